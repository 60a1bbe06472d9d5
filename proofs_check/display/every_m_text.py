"""The report on a proof for every m, as text and as JSON. Nothing here decides anything."""

import math
from fractions import Fraction
from typing import Any

from ..trusted.proofs.counter_files import CounterFile
from .proof_text import Roles
from .spelling import distance_lines, harmless_name, quoted_lines, ratio_predicate

_HOW_TO_CHECK = "mpmd-lp check FILE --algorithm FILE.py:NAME"


def stated_lower_bound(file: CounterFile) -> Fraction | float:
    """A play without a ratio claims that there is no bound."""
    return math.inf if file.lower.ratio is None else file.lower.ratio


def stated_upper_bound(file: CounterFile) -> Fraction | float:
    """A file without a potential claims none."""
    return math.inf if file.upper is None else file.upper.ratio


def every_m_scope(algorithm: str, points: int) -> str:
    """What a result for every m is about."""
    return f"{harmless_name(algorithm)}, every m, non-bipartite, on {points} given points"


def title(file: CounterFile) -> str:
    return f"{_scope(file)}: {_claim(file)}"


def as_text(file: CounterFile, fault: str | None, confirmed: Roles, unchecked: Roles) -> str:
    lines = [_scope(file)]
    lines += distance_lines(file.labels, file.table.distances, Fraction(1))
    if file.source:
        lines += ["the algorithm:", *quoted_lines(file.source)]
    if fault is None:
        steps = len(file.lower.prefix) + len(file.lower.period)
        states = sum(map(len, file.upper.values)) if file.upper else 0
        lines.append(
            f"verified: a table of {len(file.table.modes):,} modes, a play of {steps:,} steps, "
            f"and a potential at {states:,} states"
        )
        lines += [f"held to the code of: the {role}" for role in confirmed]
    lines.append(_verdict_line(file, fault, unchecked))
    return "\n".join(lines)


def as_dict(
    file: CounterFile, fault: str | None, confirmed: Roles, unchecked: Roles
) -> dict[str, Any]:
    return {
        "algorithm": file.algorithm,
        "source": file.source,
        "pairs": None,
        "bipartite": False,
        "method": "potential",
        "points": list(file.labels),
        "distances": [list(map(str, row)) for row in file.table.distances],
        "modes": len(file.table.modes),
        "claim": _claim(file),
        "fault": fault,
        "held_to_code": list(confirmed),
        "unchecked": list(unchecked),
        "how_to_check": _HOW_TO_CHECK if unchecked else None,
        "summary": _verdict_line(file, fault, unchecked),
    }


def _scope(file: CounterFile) -> str:
    return every_m_scope(file.algorithm, len(file.labels))


def _claim(file: CounterFile) -> str:
    return f"the ratio {ratio_predicate(stated_lower_bound(file), stated_upper_bound(file))}"


def _verdict_line(file: CounterFile, fault: str | None, unchecked: Roles) -> str:
    if fault is not None:
        return f"NOT PROVED: {' '.join(fault.split())}"
    claim = f"{_claim(file)}, with no additive constant"
    if unchecked:
        return (
            f"CHECKED IN PART: for the table in the file, {claim}. Not checked: that it is the "
            f"algorithm's. To check that: {_HOW_TO_CHECK}"
        )
    return f"PROVED: {claim}"
