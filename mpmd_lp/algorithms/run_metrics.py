"""The metric of one run of a state algorithm, and the point of each request in it.

An algorithm on `AnyMetric(K)` is told the distances between the points that the instance names.
They are numbered in the order of their names, which says nothing of the order of the requests. If
they are fewer than K, unused points are added. So each run is one on a metric of exactly K points,
which is what a proof is about.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check import InputError, LimitError
from proofs_check.toolkit import exact

from ..errors import AlgorithmError
from ..instances.any_metric import AnyMetric
from ..instances.point_lookup import point_of_request
from ..instances.point_sets import MOST_POINTS, PointSet
from ..online.interface import Past, ledger_of


class RunMetric(NamedTuple):
    """The points of a run, and a function from a request to the number of its point."""

    points: PointSet
    point_of: Callable[[int], int]


def metric_of_the_run(own: PointSet | AnyMetric, past: Past, owner: str) -> RunMetric:
    """The points of a run, for an algorithm that was made for `own`. `owner` is its name."""
    if isinstance(own, PointSet):
        first_at: dict[int, int] = {}
        return RunMetric(own, lambda u: point_of_request(u, past, own, first_at, owner))

    distances = _named_distances(own, past, owner)
    distinct: list[Any] = []
    numbers = {}
    for name in sorted(distances, key=_order_of):
        if all(distances[name][other] > 0 for other in distinct):  # else it is a second name
            distinct.append(name)
        # The number of the distinct point that is 0 away: itself, or the one that it names again.
        numbers[name] = [distances[name][other] for other in distinct].index(Fraction(0))
    if len(distinct) > len(own):
        raise AlgorithmError(f"{owner} is on {own}, and the instance has {len(distinct)} points")
    table = tuple(tuple(distances[a][b] for b in distinct) for a in distinct)
    points = padded(PointSet(tuple(map(str, distinct)), table), len(own))
    return RunMetric(points, lambda u: numbers[past.position(u)])


def padded(points: PointSet, count: int) -> PointSet:
    """The metric with unused points, up to `count`. Each is its diameter away from all others."""
    far = max(map(max, points.distances)) or Fraction(1)

    def distance(a: int, b: int) -> Fraction:
        if max(a, b) < len(points):
            return points.distances[a][b]
        return Fraction(0) if a == b else far

    labels = (*points.labels, *(f"unused point {at}" for at in range(len(points), count)))
    table = tuple(tuple(distance(a, b) for b in range(count)) for a in range(count))
    return PointSet(labels, table, points.notes)


def _named_distances(own: AnyMetric, past: Past, owner: str) -> Mapping[Any, Mapping[Any, Any]]:
    list_named_points = ledger_of(past).named_points
    if list_named_points is None:
        raise AlgorithmError(
            f"{owner} is on {own}, so it must be told its points beforehand, and here they are "
            "not known. Give metric=, as a matrix or a graph"
        )
    try:
        return list_named_points().distances
    except LimitError:
        raise AlgorithmError(
            f"{owner} is on {own}, and the instance has over {MOST_POINTS} points"
        ) from None


def _order_of(name: Any) -> tuple[bool, Any, str]:
    """Coordinates, and names that are numbers, go by value. Other names follow them, as text."""
    if not isinstance(name, str):
        return False, name, ""
    try:
        return False, (exact(name),), name
    except InputError:
        return True, (), name
