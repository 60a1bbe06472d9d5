"""A counter algorithm's ratio for every m, and the holding of its proof file to code."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from proofs_check import LimitError, Proof, Report
from proofs_check.proof_language import (
    counter_files,
)
from proofs_check.toolkit import note_lines, printable, readable

from ...algorithms.counters import CounterAlgorithm, table_of
from ...algorithms.own_points import points_of
from ...algorithms.running import run
from ...instances.instance import Instance
from ...study.checked_runs import checked_record, ratio_in, require_no_run_above
from ...study.posing import prepare
from ...study.runner import Runner
from ..potentials.bounds import bounds_of
from ..potentials.formulas import Potential
from ..potentials.replaying import Play
from ..provers.methods import POTENTIAL
from .results import WorstCase, bound_of, caveats_on, heading_of

CLOSE = Fraction(99, 100)  # a witness reaches this share of the ratio,
HIGH = 100  # or passes this ratio, if there is no bound
MOST_CYCLES = 2**17


@dataclass(frozen=True, repr=False)
class ForEveryM(WorstCase):
    """A `WorstCase` whose `pairs` is None."""

    @property
    def pairs(self) -> None:
        return None

    @property
    def lower_bound(self) -> Any:
        return self._limit

    def to_dict(self) -> dict[str, Any]:
        tables = {"potential": self.potential, "play": self.play}
        rows = {
            name: table and table.to_frame().to_dict("records") for name, table in tables.items()
        }
        return {**super().to_dict(), **rows}

    @property
    def _play_costs(self) -> str:
        play = cast(Play, self.play)
        costs = f"the algorithm pays {play.online_cost} and OPT {play.offline_cost}"
        if play.period is None:
            return f"a play in which {costs}, as ε → 0"
        return f"a play with a cycle of {play.period.text('ε')}, in which {costs}, as ε → 0"

    @printable
    def __repr__(self) -> str:
        heading = heading_of(self)
        lines = [
            f"{heading.text}: the ratio {bound_of(self).predicate()}",
            *heading.lines_on_the_points,
            f"lower bound: {self._play_costs}",
            f"witness: a certified run on {2 * self.report.pairs:,} requests, with total "
            f"{readable(self.report.total)} and OPT {readable(self.report.optimum or Fraction(0))}",
        ]
        if self.potential is not None:
            lines.append(
                f"upper bound: {self.upper_bound}, by the potential V, in continuous time and with "
                "no additive constant"
            )
        elif self.lower_bound != math.inf:
            lines.append("upper bound: none, since no potential was found")
        lines += [text for note in caveats_on(self) for text in note_lines(note)]
        tables = (table for table in (self.potential, self.play) if table is not None)
        return "\n\n".join(["\n".join(lines), *map(repr, tables)])


def by_counters(
    runner: Runner, algorithm: CounterAlgorithm, source: str | None, work_limit: int
) -> ForEveryM:
    """Both bounds, from the table that `prepare` has made."""
    points = points_of(algorithm)
    found = table_of(algorithm)
    lower, upper, notes = bounds_of(found.table, work_limit)
    file = counter_files.CounterFile(runner.name, points.labels, found.table, lower, upper, source)
    play = Play(found.table, lower)
    witness, report = _witness(runner, play, lower.ratio)  # first, as it names a stall
    proof = Proof(file, _is_tied=True)
    if not (checked := proof.check(work_limit=None)):
        raise SystemError(f"the checker rejects the proof for every m: {checked.fault}")
    require_no_run_above(checked.upper_bound, report, runner)
    return ForEveryM(
        report,
        checked.upper_bound,
        algorithm=runner.name,
        witness=witness,
        method=POTENTIAL.name,
        proof=proof,
        notes=(*points.notes, *notes),
        _limit=checked.lower_bound or 0,
        metric=points.matrix,
        potential=None if upper is None else Potential(found.table, upper, found.memories),
        play=play,
    )


def _witness(runner: Runner, play: Play, ratio: Fraction | None) -> tuple[Instance, Report]:
    """With enough cycles for the prefix not to matter."""
    cycles = 1
    while cycles <= MOST_CYCLES:
        witness = play.instance(cycles)
        report = checked_record(run(witness, runner.algorithm), runner)[0]
        if ratio_in(report) > HIGH if ratio is None else ratio_in(report) >= CLOSE * ratio:
            return witness, report
        if play.period is None:
            break
        cycles *= 2
    raise LimitError(
        f"no real run of {runner.name} on up to {MOST_CYCLES:,} cycles comes near the ratio of "
        "its table. Its methods may give another table each time"
    )


def departure_of_counters(
    stated: counter_files.CounterTable, algorithm: CounterAlgorithm
) -> str | None:
    """Where the algorithm departs from a table; None if it does not. It is tabulated afresh."""
    prepare(algorithm)
    found = table_of(algorithm)
    own = found.table
    if own == stated:
        return None
    if own.distances != stated.distances:
        return f"{found.name} is on another metric than the proof"
    if own.limits != stated.limits:
        ours, theirs = (", ".join(map(str, each.limits)) for each in (own, stated))
        return f"{found.name} has the limits [{ours}], and the proof has [{theirs}]"
    pairs = enumerate(zip(own.modes, stated.modes))
    first = next((number for number, (ours, theirs) in pairs if ours != theirs), 0)
    return f"{found.name} departs from the proof's table in the mode that is {found.way_to(first)}"
