"""A few named points with all their distances: the metric that a question is asked on."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Number
from typing import Any

from proofs_check import MetricError
from proofs_check.toolkit import exact, exact_text, limits, quote

from .any_metric import require_one_metric
from .instance import Instance
from .metric import RESOLUTION, Metric
from .named_points import Reading

MOST_POINTS = 200


@dataclass(frozen=True)
class PointSet:
    """A point is known by its label, which is text, as in `Instance.positions`."""

    labels: tuple[str, ...]
    distances: tuple[tuple[Fraction, ...], ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, metric: Any, reading: Reading | None = None) -> "PointSet":
        """From a matrix or a graph, as `Instance` takes them; or from positions on a line, or
        a list of tuples of coordinates.
        """
        if isinstance(metric, PointSet):
            return metric
        require_one_metric(metric)
        if isinstance(metric, str) or not isinstance(metric, Iterable):
            raise MetricError(
                f"{quote(metric)} lists no points. Give a matrix, a networkx graph, or positions "
                "on a line such as [0, 1, 2]"
            )
        notes: list[str] = []
        if _lists_coordinates(metric):
            metric, notes = _euclidean(list(metric))
        elif isinstance(metric, list) and metric and isinstance(metric[0], tuple):
            notes = ["the tuples were read as the rows of a distance matrix"]
        elif _is_flat(metric):
            places = [exact(each, f"point {at}") for at, each in enumerate(metric)]
            if len(set(places)) < len(places):
                raise MetricError("the line lists a point twice")
            metric = {exact_text(a): {exact_text(b): abs(a - b) for b in places} for a in places}
        finite = Metric.of(metric, reading=reading).finite
        assert finite is not None
        points: list[Hashable] = finite.points()
        if not points:
            raise MetricError("the metric has no points")
        limits.require_at_most(len(points), MOST_POINTS, "points")
        if len(set(labels := tuple(map(str, points)))) < len(labels):
            raise MetricError("two points have names that read alike, such as 1 and '1'")
        table, below = finite.table(points)
        distances = tuple(tuple(Fraction(each, below) for each in row) for row in table.tolist())
        if any(row.count(Fraction(0)) > 1 for row in distances):
            raise MetricError("two of the points are at distance 0; list only one of them")
        return cls(labels, distances, (*notes, *finite.notes))

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def matrix(self) -> dict[str, dict[str, Fraction]]:
        """For `Instance` and `Session`."""
        return {a: dict(zip(self.labels, row)) for a, row in zip(self.labels, self.distances)}


def _is_flat(metric: Any) -> bool:
    is_a_list = isinstance(metric, list | tuple | range) or getattr(metric, "ndim", 0) == 1
    return is_a_list and len(metric) > 0 and all(isinstance(x, Number | str) for x in metric)


def _lists_coordinates(metric: Any) -> bool:
    """Tuples are still the rows of a matrix if they form a triangle, or from three rows on, a
    symmetric square with zeros down its diagonal.
    """
    if not isinstance(metric, list) or not all(isinstance(each, tuple) for each in metric):
        return False
    if len({len(each) for each in metric}) != 1:
        return False
    is_symmetric = len(metric) > 2 and list(zip(*metric)) == metric
    return not (is_symmetric and all(row[at] == 0 for at, row in enumerate(metric)))


def name_of_place(coordinates: tuple[Fraction, ...]) -> str:
    texts = ", ".join(map(exact_text, coordinates))
    return texts if len(coordinates) == 1 else f"({texts})"


def _euclidean(places: list[tuple[Any, ...]]) -> tuple[dict[str, dict[str, Fraction]], list[str]]:
    """The distances that an `Instance` on these points has, and notes on them."""
    limits.require_at_most(len(places), MOST_POINTS, "points")
    twice = Instance([0] * 2 * len(places), places * 2)
    names = [name_of_place(position) for position in twice.positions[: len(places)]]
    if len(set(names)) < len(names):
        raise MetricError("the list has a point twice")
    matrix = {
        a: {b: twice.distance(u, v) for v, b in enumerate(names)} for u, a in enumerate(names)
    }
    said = "the tuples were read as Euclidean coordinates; for a matrix, give its rows as lists"
    return matrix, [
        said,
        f"distances may be rounded up, by less than {exact_text(RESOLUTION)}",
    ]
