"""A state algorithm's lower bound for every m: its worst ratio on a few pairs, on a few metrics."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from proofs_check import Report
from proofs_check.proof_language import matchings, state_files, value
from proofs_check.toolkit import track

from ...algorithms.own_points import metric_of
from ...algorithms.states import StateAlgorithm
from ...instances.instance import Instance
from ...instances.point_sets import PointSet
from ...parallel.tasks import Pool
from ...study.checked_runs import checked_run
from ...study.posing import Question, pose
from ..provers.table import RATIO_PROVERS, exact_answer, serving
from ..provers.work import Resources, WorkLimitError
from ..search.lower_bounds import search
from ..symbolic.peaks import Ratio, Way
from ..symbolic.traced_mixtures import tracer_for

MOST_PAIRS_TRIED = 3
# A size with few paths is traced. Any other is searched, which is quicker but need not be exact. It
# is then traced only if the search has come `NEAR` the upper bound, and the paths are not too many.
FEW_PATHS = 1000
MANY_PATHS = 10_000
NEAR = Fraction(95, 100)
SEARCH_BUDGET = 400
_ON_ONE_CORE = Resources(Pool(workers=1))
_STRETCH = 10  # of each gap over the last, on the line of uneven gaps


class SmallBound(NamedTuple):
    """On the instances of `way`, the ratio tends to `ratio`. `report` is on a run of `witness`."""

    ratio: Ratio
    points: PointSet
    question: Question
    way: Way
    witness: Instance
    report: Report
    notes: tuple[str, ...]


def metrics_for(algorithm: StateAlgorithm) -> list[PointSet]:
    """Its own; or for `AnyMetric`, the uniform one, and lines with even and with uneven gaps."""
    own = metric_of(algorithm)
    if isinstance(own, PointSet):
        return [own]
    points = range(len(own))
    uneven = list(itertools.accumulate(_STRETCH**at for at in points))
    tables = (
        [[int(a != b) for b in points] for a in points],
        [[abs(a - b) for b in points] for a in points],
        [[abs(a - b) for b in uneven] for a in uneven],
    )
    distinct = dict.fromkeys(tuple(tuple(map(Fraction, row)) for row in each) for each in tables)
    return [PointSet(tuple(map(str, points)), distances) for distances in distinct]


def scopes_up_to(most_pairs: int, algorithm: StateAlgorithm) -> list[tuple[int, PointSet]]:
    """Each number of pairs with each metric, the quickest first."""
    return list(itertools.product(range(1, most_pairs + 1), metrics_for(algorithm)))


def best_of(
    algorithm: StateAlgorithm,
    wanted: Sequence[tuple[int, PointSet]],
    so_far: SmallBound | None = None,
    enough: Ratio = math.inf,
) -> SmallBound:
    """The greatest bound in these scopes, and of equal ones the first. It stops at `enough`."""
    best = so_far
    for pairs, points in track(wanted, "lower bound"):
        if best is not None and best.ratio >= enough:
            break
        found = _bound_on(pose(algorithm, pairs=pairs, metric=points), points, enough)
        if best is None or found.ratio > best.ratio:
            best = found
    assert best is not None
    return best


def _bound_on(question: Question, points: PointSet, enough: Ratio) -> SmallBound:
    paths = _estimated_paths(question, points)
    if paths > FEW_PATHS:
        searched = _searched(question, points)
        if paths > MANY_PATHS or searched.ratio < NEAR * enough:
            return searched
    try:
        return _exactly(question, points)
    except WorkLimitError:
        return _searched(question, points)


def _estimated_paths(question: Question, points: PointSet) -> float:
    """One pair counts as none, since it is always traced."""
    studied, scope = question
    if scope.pairs == 1:
        return 0
    if len(points) ** (2 * scope.pairs) > MANY_PATHS:  # each placement has a path or more
        return math.inf
    tracer = tracer_for(studied, scope.bipartite, None)
    try:
        with studied.proving(), tracer.guarded():
            return _ON_ONE_CORE.allowance(scope).estimated_paths(tracer)
    except WorkLimitError:
        return math.inf


def _exactly(question: Question, points: PointSet) -> SmallBound:
    studied, scope = question
    rows = serving(RATIO_PROVERS, studied, scope, "trace")
    _, settled = exact_answer(rows, studied, scope, _ON_ONE_CORE)
    return SmallBound(
        settled.reached,
        points,
        question,
        settled.way,
        settled.witness,
        settled.report,
        settled.notes,
    )


def _searched(question: Question, points: PointSet) -> SmallBound:
    studied, scope = question
    finds = search(studied, scope, SEARCH_BUDGET, 0, _ON_ONE_CORE.pool)
    best = max(finds, key=lambda each: each.limit)
    witness = best.witness.instance()
    report, notes = checked_run(witness, studied.runner)
    if best.way is not None:
        return SmallBound(best.limit, points, question, best.way, witness, report, notes)
    case, point = scope.space.located(best.witness)
    return SmallBound(best.ratio, points, question, Way(case, point, point), witness, report, notes)


def play_of(bound: SmallBound) -> state_files.StatePlay:
    """For the file. Divided by t, the instances point + t·ray are ray + ε·point, with ε = 1/t."""
    case, point, ray = bound.way
    times = slice(1 + case.count)  # the unit, and the gaps between arrivals
    optimal = min(matchings(case.signs), key=lambda pairs: value(case.offline_cost(pairs), ray))
    return state_files.StatePlay(
        Fraction(bound.ratio),
        bound.points.distances,
        tuple(case.places),
        tuple(map(int, ray[times])),
        tuple(map(int, point[times])),
        optimal,
    )
