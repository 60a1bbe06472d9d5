"""The checker's report on a run that is offered as a worst case."""

import math
from dataclasses import replace
from typing import Any

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import record_of

from ..algorithms.greedy_dual import is_greedy_dual
from ..algorithms.registry import resolve
from ..algorithms.running import run
from ..certification import certify
from ..errors import AlgorithmError
from ..instances.instance import Instance
from ..instances.small_instances import SmallInstance
from .expectations import expected
from .runner import Runner
from .scope import MOST_PAIRS


def ratio_in(report: Report) -> Any:
    """total / OPT, which is infinite where only OPT is 0."""
    return math.inf if report.ratio is None else report.ratio


def accepted(report: Report) -> Report:
    """A run of Greedy Dual, on which every claim must hold."""
    if report.optimum is None or report.verdict != "certified":
        raise InputError(f"the checker rejects a worst case:\n{report}")
    return report


def checked_run(witness: Instance, runner: Runner) -> tuple[Report, tuple[str, ...]]:
    """A fresh run, or an `Expectation` of a mixture's; and notes on it."""
    notes: list[str] = []

    def report_on(algorithm: Any) -> Report:
        part = replace(runner, algorithm=algorithm)
        part.empty_caches()
        with part.one_run():
            made = run(witness, algorithm)
        report, remarks = checked_record(made, part)
        notes.extend(remarks)
        return report

    return expected(runner.algorithm, report_on), tuple(dict.fromkeys(notes))


def checked_record(made: Certificate, runner: Runner) -> tuple[Report, tuple[str, ...]]:
    """The report on a run that has been made, and notes on it.

    A ratio needs the matching and OPT, but no feasible duals. So a rival's run that fails is judged
    again without its duals.
    """
    record = record_of(made)
    notes: tuple[str, ...] = ()
    is_rival = not is_greedy_dual(resolve(runner.algorithm))
    report = certify(Certificate(replace(record, algorithm=runner.name if is_rival else None)))
    if not report and is_rival:
        bare = record_of(Certificate.from_sets(made, made.matches, duals={}))
        report = certify(Certificate(replace(bare, algorithm=runner.name)))
        notes = ("the run's duals are infeasible, and left out. The ratio needs none.",)
    if report.optimum is None or not report:
        raise InputError(f"the checker rejects a worst case:\n{report}")
    return report, notes


def require_no_run_above(bound: Any, report: Report, runner: Runner) -> None:
    """A last guard on an upper bound: the real run in hand must obey it."""
    real = ratio_in(report)
    if real > bound:
        is_small = report.pairs <= MOST_PAIRS
        instance = f". The run is on {SmallInstance.of(report.instance).code()}" if is_small else ""
        raise AlgorithmError(
            f"a real run of {runner.name} has the ratio {real}, which exceeds the bound {bound} "
            "that was just proven, so there is no result and no proof is saved. The code depends "
            f"on something that cannot be seen, such as a file or state inside a library{instance}"
        )
