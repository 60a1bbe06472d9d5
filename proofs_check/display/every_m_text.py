"""The report on a proof for every m, as text and as JSON. Nothing here decides anything."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..trusted.proofs.counter_files import CounterFile, DistanceTable
from ..trusted.proofs.state_files import StateFile
from .proof_text import Roles
from .spelling import distance_lines, harmless_name, quoted_lines, ratio_predicate

EveryMFile = CounterFile | StateFile

_HOW_TO_CHECK = "mpmd-lp check FILE --algorithm FILE.py:NAME"


class Synopsis(NamedTuple):
    """What a file of either format states. Without `distances`, it is about any metric."""

    method: str
    labels: Sequence[str]
    distances: DistanceTable | None
    lower: Fraction | float
    upper: Fraction | float
    evidence: str  # what is verified, beside the table


def synopsis_of(file: EveryMFile) -> Synopsis:
    if isinstance(file, StateFile):
        numbers = list(map(str, range(file.table.points)))
        evidence = (
            f"a run on {len(file.lower.places):,} requests, and an induction in "
            f"{len(file.upper.parts):,} parts"
        )
        bounds = file.lower.ratio, file.upper.ratio
        return Synopsis("induction", numbers, file.table.distances, *bounds, evidence)
    # A play without a ratio claims that there is no bound, and a file without a potential none.
    lower = math.inf if file.lower.ratio is None else file.lower.ratio
    upper = math.inf if file.upper is None else file.upper.ratio
    steps = len(file.lower.prefix) + len(file.lower.period)
    states = sum(map(len, file.upper.values)) if file.upper else 0
    evidence = f"a play of {steps:,} steps, and a potential at {states:,} states"
    return Synopsis("potential", file.labels, file.table.distances, lower, upper, evidence)


def every_m_scope(algorithm: str, points: int, is_given: bool = True) -> str:
    """What a result for every m is about."""
    where = f"on {points} given points" if is_given else any_metric_text(points)
    return f"{harmless_name(algorithm)}, every m, non-bipartite, {where}"


def any_metric_text(points: int) -> str:
    return f"in any metric on {points} points"


def title(file: EveryMFile) -> str:
    return f"{_scope(file)}: {_claim(file)}"


def as_text(file: EveryMFile, fault: str | None, confirmed: Roles, unchecked: Roles) -> str:
    stated = synopsis_of(file)
    lines = [_scope(file)]
    if stated.distances is not None:
        lines += distance_lines(stated.labels, stated.distances, Fraction(1))
    if file.source:
        lines += ["the algorithm:", *quoted_lines(file.source)]
    if fault is None:
        lines.append(f"verified: a table of {len(file.table.modes):,} modes, {stated.evidence}")
        lines += [f"held to the code of: the {role}" for role in confirmed]
    lines.append(_verdict_line(file, fault, unchecked))
    return "\n".join(lines)


def as_dict(
    file: EveryMFile, fault: str | None, confirmed: Roles, unchecked: Roles
) -> dict[str, Any]:
    stated = synopsis_of(file)
    return {
        "algorithm": file.algorithm,
        "source": file.source,
        "pairs": None,
        "bipartite": False,
        "method": stated.method,
        "points": list(stated.labels),
        "distances": stated.distances and [list(map(str, row)) for row in stated.distances],
        "modes": len(file.table.modes),
        "claim": _claim(file),
        "fault": fault,
        "held_to_code": list(confirmed),
        "unchecked": list(unchecked),
        "how_to_check": _HOW_TO_CHECK if unchecked else None,
        "summary": _verdict_line(file, fault, unchecked),
    }


def _scope(file: EveryMFile) -> str:
    stated = synopsis_of(file)
    return every_m_scope(file.algorithm, len(stated.labels), stated.distances is not None)


def _claim(file: EveryMFile) -> str:
    stated = synopsis_of(file)
    return f"the ratio {ratio_predicate(stated.lower, stated.upper)}"


def _verdict_line(file: EveryMFile, fault: str | None, unchecked: Roles) -> str:
    if fault is not None:
        return f"NOT PROVED: {' '.join(fault.split())}"
    claim = f"{_claim(file)}, with no additive constant"
    if unchecked:
        return (
            f"CHECKED IN PART: for the table in the file, {claim}. Not checked: that it is the "
            f"algorithm's. To check that: {_HOW_TO_CHECK}"
        )
    return f"PROVED: {claim}"
