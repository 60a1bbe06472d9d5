"""A ratio for any number of requests, by the method that fits the kind of algorithm."""

from dataclasses import replace
from typing import Any

from proofs_check.proof_language import EveryMReport, counter_files, parts_of, state_files

from ...algorithms.counters import CounterAlgorithm, is_only_a_table
from ...algorithms.greedy_dual import is_greedy_dual
from ...algorithms.own_points import OnOwnPoints
from ...algorithms.registry import AlgorithmLike, is_on, on_points
from ...algorithms.states import StateAlgorithm
from ...algorithms.work_function import WorkFunction
from ...errors import AlgorithmError, NotLinearError
from ...inspection.fingerprints import fingerprint
from ...inspection.sources import described
from ...instances.any_metric import AnyMetric
from ...instances.point_sets import PointSet
from ...online.interface import runs_as
from ...study.posing import prepare
from ...study.runner import Runner
from ..induction.rechecking import departure_of_states
from .by_counters import by_counters, departure_of_counters
from .by_induction import by_induction
from .results import WorstCase


def for_every_m(runner: Runner, metric: Any, work_limit: int) -> WorstCase:
    """The runner's algorithm has been prepared on `metric`, which may be None."""
    algorithm = _provable_algorithm(runner)
    if metric is not None and not is_on(algorithm, metric):
        raise AlgorithmError(f"`metric` is another metric than that of {runner.name}; leave it out")
    source = _source_of(algorithm)
    if isinstance(algorithm, StateAlgorithm):
        return by_induction(runner, algorithm, source, work_limit)
    return by_counters(runner, algorithm, source, work_limit)


def _provable_algorithm(runner: Runner) -> CounterAlgorithm | StateAlgorithm:
    """The algorithm, if it is of one of the two kinds, and is run as that kind is."""
    algorithm = runner.made()
    if isinstance(algorithm, CounterAlgorithm | StateAlgorithm):
        kind = CounterAlgorithm if isinstance(algorithm, CounterAlgorithm) else StateAlgorithm
        if runs_as(algorithm, kind):
            return algorithm
        fact = f"{runner.name} replaces a method that executes its table, so it is not that table"
    elif algorithm is not None and is_greedy_dual(algorithm):
        fact = "Greedy Dual's ratio is unbounded in m: it is 2m + 2 − min over k of (k + m/k)"
    else:
        fact = f"{runner.name} is not one"
    raise AlgorithmError(
        f"a ratio for every m is found for a StateAlgorithm or a CounterAlgorithm, and {fact}. For "
        "a given number of pairs, worst_case(m, algorithm) (--pairs M) is exact where m is small, "
        "and a lower bound beyond. best_ratio(metric) bounds every algorithm from below"
    )


def _source_of(algorithm: OnOwnPoints) -> str | None:
    found = fingerprint(algorithm)
    return described(found) if found.definitions else None


def held_to_its_table(
    report: EveryMReport, given: AlgorithmLike | None, work_limit: int | None
) -> EveryMReport:
    """Tabulate the algorithm again, and compare. The built-in state algorithm need not be given."""
    file, tally = parts_of(report)
    if given is None:
        is_about_states = isinstance(file, state_files.StateFile)
        if not (is_about_states and file.algorithm == WorkFunction.name and file.source is None):
            return report
        given = WorkFunction
    runner = Runner(on_points(given, _metric_in(file)))
    algorithm: Any = runner.made()
    try:
        fault = _departure(file, runner, work_limit)
    except NotLinearError:
        raise
    except AlgorithmError as error:
        fault = str(error)
    if fault is not None:
        return EveryMReport(file, replace(tally, fault=fault))
    about = replace(file, algorithm=runner.name, source=_source_of(algorithm))
    return EveryMReport(about, tally, _confirmed=("algorithm",))


def _metric_in(file: counter_files.CounterFile | state_files.StateFile) -> PointSet | AnyMetric:
    if isinstance(file, counter_files.CounterFile):
        return PointSet(file.labels, file.table.distances)
    if file.table.distances is None:
        return AnyMetric(file.table.points)
    return PointSet(tuple(map(str, range(file.table.points))), file.table.distances)


def _departure(
    file: counter_files.CounterFile | state_files.StateFile, runner: Runner, work_limit: int | None
) -> str | None:
    """Why the proof is not about this algorithm; None if it is."""
    algorithm = runner.made()
    if isinstance(file, counter_files.CounterFile):
        if is_only_a_table(algorithm):
            return departure_of_counters(file.table, algorithm)
        return f"the proof is about a counter algorithm, which {runner.name} is not"
    if isinstance(algorithm, StateAlgorithm) and runs_as(algorithm, StateAlgorithm):
        prepare(algorithm)
        return departure_of_states(file.table, runner, algorithm, work_limit)
    return f"the proof is about a state algorithm, which {runner.name} is not"
