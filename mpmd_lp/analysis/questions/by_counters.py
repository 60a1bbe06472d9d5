"""A ratio for any number of requests."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, cast

from proofs_check import LimitError, Proof, Report
from proofs_check.proof_language import (
    EveryMReport,
    counter_files,
    parts_of,
)
from proofs_check.toolkit import note_lines, printable, readable

from ...algorithms.counter_tables import Tabulation
from ...algorithms.counters import CounterAlgorithm, is_only_a_table, table_of
from ...algorithms.greedy_dual import is_greedy_dual
from ...algorithms.own_points import points_of
from ...algorithms.registry import AlgorithmLike, on_points
from ...algorithms.running import run
from ...errors import AlgorithmError, NotLinearError
from ...inspection.fingerprints import fingerprint
from ...inspection.sources import described
from ...instances.instance import Instance
from ...instances.point_sets import PointSet
from ...study.checked_runs import checked_record, ratio_in, require_no_run_above
from ...study.posing import prepare
from ...study.runner import Runner
from ..potentials.bounds import bounds_of
from ..potentials.formulas import Potential
from ..potentials.replaying import Play
from .results import WorstCase, bound_of, caveats_on, heading_of

CLOSE, HIGH = (
    Fraction(99, 100),
    100,
)  # a witness reaches this share of the ratio, or passes this one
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


def for_every_m(runner: Runner, metric: Any, work_limit: int) -> ForEveryM:
    algorithm = _as_a_table(runner)
    points = points_of(algorithm)
    if metric is not None and PointSet.of(metric).distances != points.distances:
        raise AlgorithmError(f"`metric` is another metric than that of {runner.name}; leave it out")
    found = table_of(algorithm)
    lower, upper, notes = bounds_of(found.table, work_limit)
    file = counter_files.CounterFile(
        runner.name, points.labels, found.table, lower, upper, _source_of(algorithm)
    )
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
        method="potential",
        proof=proof,
        notes=(*points.notes, *notes),
        _limit=checked.lower_bound or 0,
        metric=points.matrix,
        potential=None if upper is None else Potential(found.table, upper, found.memories),
        play=play,
    )


def _as_a_table(runner: Runner) -> CounterAlgorithm:
    algorithm = runner.made()
    if is_only_a_table(algorithm):
        return cast(CounterAlgorithm, algorithm)
    if isinstance(algorithm, CounterAlgorithm):
        fact = f"{runner.name} replaces a method that executes its table, so it is not that table"
    elif algorithm is not None and is_greedy_dual(algorithm):
        fact = "Greedy Dual's ratio is unbounded in m: it is 2m + 2 − min over k of (k + m/k)"
    else:
        fact = f"{runner.name} is not one"
    raise AlgorithmError(
        f"a ratio for every m is found for a CounterAlgorithm, and {fact}. For a given number of "
        "pairs, worst_case(m, algorithm) (--pairs M) is exact where m is small, and a lower bound "
        "beyond. best_ratio(metric) bounds every algorithm from below"
    )


def _source_of(algorithm: CounterAlgorithm) -> str | None:
    found = fingerprint(algorithm)
    return described(found) if found.definitions else None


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


def held_to_its_table(report: EveryMReport, given: AlgorithmLike) -> EveryMReport:
    """Tabulate the algorithm again, and compare."""
    file, tally = parts_of(report)
    runner = Runner(on_points(given, PointSet(file.labels, file.table.distances)))
    algorithm: Any = runner.made()
    if not is_only_a_table(algorithm):
        fault: str | None = f"the proof is about a counter algorithm, which {runner.name} is not"
    else:
        try:
            prepare(algorithm)
            fault = _difference(table_of(algorithm), file.table)
        except NotLinearError:
            raise
        except AlgorithmError as error:
            fault = str(error)
    if fault is not None:
        return EveryMReport(file, replace(tally, fault=fault))
    about = replace(file, algorithm=runner.name, source=_source_of(algorithm))
    return EveryMReport(about, tally, ("algorithm",))


def _difference(found: Tabulation, stated: counter_files.CounterTable) -> str | None:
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
