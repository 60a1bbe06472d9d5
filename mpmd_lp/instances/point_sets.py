"""A few named points with all their distances: the metric that a question is asked on."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Number
from typing import Any

from proofs_check import MetricError
from proofs_check.toolkit import exact, exact_text, limits, quote

from .metric import Metric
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
        """From a matrix or a graph, as `Instance` takes them; or from positions on a line."""
        if isinstance(metric, PointSet):
            return metric
        if isinstance(metric, str) or not isinstance(metric, Iterable):
            raise MetricError(
                f"{quote(metric)} lists no points. Give a matrix, a networkx graph, or positions "
                "on a line such as [0, 1, 2]"
            )
        if _is_flat(metric):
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
        return cls(labels, distances, tuple(finite.notes))

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def matrix(self) -> dict[str, dict[str, Fraction]]:
        """For `Instance` and `Session`."""
        return {a: dict(zip(self.labels, row)) for a, row in zip(self.labels, self.distances)}

    def number_of(self, position: Any) -> int | None:
        """Of a name, or of a coordinate on a line whose points are named by theirs."""
        is_on_a_line = isinstance(position, tuple) and len(position) == 1
        label = exact_text(position[0]) if is_on_a_line else position
        return self.labels.index(label) if label in self.labels else None


def _is_flat(metric: Any) -> bool:
    is_a_list = isinstance(metric, list | tuple | range) or getattr(metric, "ndim", 0) == 1
    return is_a_list and len(metric) > 0 and all(isinstance(x, Number | str) for x in metric)
