"""Where the metric lies among the arguments of a traced method.

The checker has its own account of this, in `state_tables.py` and `conditions.py`. A method is
traced before there is a table to ask.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from proofs_check.proof_language import Row, contains, triangles

from ...algorithms.own_points import metric_of
from ...algorithms.state_calls import Length, Lengths
from ...algorithms.states import StateAlgorithm
from ...instances.point_sets import PointSet
from ...online.exact import as_constant


class MetricLayout:
    """The first `width` arguments: the unit, and the distance of each of the `free_pairs`.

    Those are all pairs of the `count` points on `AnyMetric`, and none on a `given` metric.
    """

    def __init__(self, algorithm: StateAlgorithm) -> None:
        metric = metric_of(algorithm)
        self.count = len(metric)
        self.given = metric if isinstance(metric, PointSet) else None
        self.distances = self.given.distances if self.given else None  # as a table has them
        self.free_pairs = [] if self.given else list(combinations(range(self.count), 2))
        self.width = 1 + len(self.free_pairs)

    def cone(self, width: int) -> list[Row]:
        """The rows that every metric obeys, as forms of this width."""

        def form(*terms: tuple[int, int]) -> tuple[int, ...]:
            coefficients = dict(terms)
            return tuple(coefficients.get(at, 0) for at in range(width))

        def side(a: int, b: int) -> int:
            return 1 + self.free_pairs.index((min(a, b), max(a, b)))

        rows = [Row(form((at, 1)), strict=True) for at in range(self.width)]
        for a, b, c in triangles(self.count) if self.free_pairs else ():
            rows.append(Row(form((side(a, b), 1), (side(b, c), 1), (side(a, c), -1))))
        return rows

    def holds(self, point: Sequence[int]) -> bool:
        """Whether the point's first coordinates are a unit and a metric."""
        return contains(self.cone(self.width), point[: self.width])

    def lengths(
        self, free: Sequence[Length], number: Callable[[Any], Any] = as_constant
    ) -> Lengths:
        """The metric in which the free distances have these values. `number` makes the others."""
        if self.given is not None:
            return Lengths([list(map(number, row)) for row in self.given.distances], self.given)
        table = [[number(0)] * self.count for _ in range(self.count)]
        for (a, b), length in zip(self.free_pairs, free):
            table[a][b] = table[b][a] = length
        return Lengths(table)
