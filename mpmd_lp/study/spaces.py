"""Where requests may lie. Each space is one class, which tells a search all that it needs.

An instance has two forms here. A `SmallInstance`, called a sample, is plain integers. The checker
sees a space as some cones, each a `Case`, and an instance as a point of one: a unit, the gaps
between arrivals, and some lengths from which the distances follow. `located` goes from a sample to
its point, and `rounded` comes back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, ClassVar

import numpy as np

from proofs_check.proof_language import (
    AnyGeometry,
    Case,
    Geometry,
    GivenGeometry,
    LineGeometry,
    Placement,
    Row,
    TwoPointGeometry,
)
from proofs_check.toolkit import Array, StoredDelay, integers

from ..instances.named_points import shortest_paths
from ..instances.point_sets import PointSet
from ..instances.small_instances import SmallInstance, matrix_of

# To draw from. A value that is listed twice comes twice as often.
_UNITS = (1, 1, 1, 2, 10, 100)
_SIDES = (2, 3, 3, 5, 10, 100, 10_000)  # small ones bring ties, and large ones pass thresholds
_DIMENSIONS = [1, 2, 5]  # of random points in any metric
_CHANCE_OF_A_JUMP = 0.4  # to a random one of the given points


@dataclass(frozen=True)
class Space:
    """A family of metrics, with the cost of waiting. The default methods suit a line."""

    phrase: ClassVar[str]  # such as "on a line"
    is_continuous: ClassVar[bool] = True  # whether a request can move a little
    holds_every_line: ClassVar[bool] = True  # whether any points on a line are among its metrics
    has_triangles: ClassVar[bool] = False  # whether its lengths must be made to obey them

    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)  # on how it was read
    delay: StoredDelay | None = field(default=None, kw_only=True)

    @property
    def is_scale_free(self) -> bool:
        """Whether it holds each multiple of its instances, at that multiple of their costs."""
        return self.delay is None and not isinstance(self, GivenSpace)

    @property
    def geometry(self) -> Geometry:
        """The checker's account of the space."""
        raise NotImplementedError

    @property
    def fields(self) -> dict[str, Any]:
        """As journals and proof files state it."""
        return {"space": self.geometry.name}

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of `worst_case` that choose it."""
        return {}

    @property
    def narrowest(self) -> "Space":
        """A part of it that is rich in ties."""
        return TwoPointSpace(delay=self.delay)

    def holds(self, sample: SmallInstance) -> bool:
        """Whether the sample is one of its instances."""
        return sample.delay == self.delay and self._has_room_for(sample)

    def _has_room_for(self, sample: SmallInstance) -> bool:
        raise NotImplementedError

    def locate(self, sample: SmallInstance) -> tuple[Placement, list[int]]:
        """The places and the lengths of a cone that holds the sample."""
        raise NotImplementedError

    def rounded(self, case: Case, times: Array, lengths: Array, unit: int) -> SmallInstance:
        """An instance of the space, from coordinates that were rounded."""
        # The lengths are the gaps between neighbours, and a request's place is its rank.
        from_the_left = np.concatenate(([0], lengths.cumsum()))
        positions = from_the_left[list(case.places)]
        distances = abs(positions[:, None] - positions)
        return SmallInstance(case.signs, times, distances, unit, delay=self.delay)

    def pins(self, case: Case) -> Sequence[Row]:
        """The cone's own rows, but for its triangles and its positive unit."""
        return ()

    def placed(self, sample: SmallInstance, points: Array) -> SmallInstance:
        """The sample, with its requests at these rows of `coordinates`.

        The caller has worked out its distances from them, which serves all but a given metric.
        """
        return sample

    def drawn(self, sample: SmallInstance, points: Array, side: int) -> SmallInstance:
        """As `placed`, for `random_points`. Its times were drawn for distances of about `side`."""
        return sample

    def somewhere(self, random: np.random.Generator, near: Array) -> Array:
        """Coordinates to try in place of these."""
        return near

    def coordinates(self, sample: SmallInstance) -> Array:
        """A row for each request, such that the metric is the rows' Chebyshev distance."""
        positions: Any = sample.positions_on_a_line()
        return positions[:, None]

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        """Rows of coordinates, for the Manhattan distance."""
        return random.integers(side, size=(count, 1))

    def random_lengths(self, case: Case, draw: Random) -> list[int]:
        """A unit and then lengths, as a point of the case's cone has them."""
        side = draw.choice(_SIDES)
        lengths = [draw.randint(0, side) for _ in range(case.geometry.lengths(case.count))]
        return [draw.choice(_UNITS), *lengths]

    def located(self, sample: SmallInstance) -> tuple[Case, list[int]]:
        """A cone that holds the sample, and its coordinates there."""
        places, lengths = self.locate(sample)
        gaps = np.diff(sample.times, prepend=0).tolist()
        case = Case(sample.signs, self.geometry, places, self.delay)
        return case, [sample.unit, *gaps, *lengths]


class AnySpace(Space):
    """All metrics. The lengths are the distances themselves, from below the diagonal."""

    geometry = AnyGeometry()
    phrase = "in any metric"
    has_triangles = True

    def _has_room_for(self, sample: SmallInstance) -> bool:
        return True

    def locate(self, sample: SmallInstance) -> tuple[Placement, list[int]]:
        below_the_diagonal = np.tril_indices(len(sample.times), -1)
        return (), sample.distances[below_the_diagonal].tolist()

    def rounded(self, case: Case, times: Array, lengths: Array, unit: int) -> SmallInstance:
        lower = np.zeros((case.count, case.count), np.int64)
        lower[np.tril_indices(case.count, -1)] = lengths
        distances = shortest_paths(lower + lower.T)  # rounding may have broken a triangle
        return SmallInstance(case.signs, times, distances, unit, delay=self.delay)

    def coordinates(self, sample: SmallInstance) -> Array:
        return sample.distances  # any metric is the Chebyshev distance of its own rows

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        return random.integers(side, size=(count, random.choice(_DIMENSIONS)))

    def random_lengths(self, case: Case, draw: Random) -> list[int]:
        unit, *lengths = super().random_lengths(case, draw)
        at_once = np.zeros(case.count, np.int64)
        in_a_metric = self.rounded(case, at_once, integers(lengths), unit)
        _, mended_lengths = self.locate(in_a_metric)
        return [unit, *mended_lengths]


class LineSpace(Space):
    """A cone for each order of the requests along the line."""

    geometry = LineGeometry()
    phrase = "on a line"

    @property
    def arguments(self) -> dict[str, Any]:
        return {"line": True}

    def _has_room_for(self, sample: SmallInstance) -> bool:
        return sample.positions_on_a_line() is not None

    def locate(self, sample: SmallInstance) -> tuple[Placement, list[int]]:
        positions = self.coordinates(sample).ravel()
        ranks = positions.argsort(kind="stable").argsort()
        return tuple(ranks.tolist()), np.diff(np.sort(positions)).tolist()


class TwoPointSpace(Space):
    """A request's place is 0 if it lies with the first, and else 1. There is one length."""

    geometry = TwoPointGeometry()
    phrase = "on two points"
    is_continuous = False
    holds_every_line = False

    @property
    def arguments(self) -> dict[str, Any]:
        return {"two_points": True}

    def _has_room_for(self, sample: SmallInstance) -> bool:
        positions = sample.positions_on_a_line()
        return positions is not None and len(set(positions)) <= 2

    def locate(self, sample: SmallInstance) -> tuple[Placement, list[int]]:
        sides = (sample.distances[0] > 0).astype(int)
        return tuple(sides.tolist()), [int(sample.distances.max())]

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        return side * (super().random_points(random, count, side) % 2)


@dataclass(frozen=True)
class GivenSpace(Space):
    """The points of one metric. A request's one coordinate is the number of its point.

    The metric is a table of integers over `given.scale`. A cone's one length is the step: how many
    of a sample's integers make 1 in that table. So the sample's unit is the step times the scale.
    """

    given: GivenGeometry
    phrase = "on the given points"
    is_continuous = False
    holds_every_line = False

    @classmethod
    def of(cls, points: PointSet) -> "GivenSpace":
        scale = math.lcm(*(length.denominator for row in points.distances for length in row))
        table = tuple(tuple(int(length * scale) for length in row) for row in points.distances)
        return cls(GivenGeometry(points.labels, table, scale), notes=points.notes)

    @property
    def geometry(self) -> Geometry:
        return self.given

    @property
    def fields(self) -> dict[str, Any]:
        given = self.given
        stated = {"labels": list(given.labels), "table": list(map(list, given.table))}
        return {"space": given.name, "metric": {**stated, "scale": given.scale}}

    @property
    def arguments(self) -> dict[str, Any]:
        return {"metric": matrix_of(self.given)}

    @property
    def narrowest(self) -> Space:
        return self

    def _has_room_for(self, sample: SmallInstance) -> bool:
        return sample.given == self.given and sample.is_in_its_metric

    def locate(self, sample: SmallInstance) -> tuple[Placement, list[int]]:
        return sample.places, [sample.unit // self.given.scale]

    def rounded(self, case: Case, times: Array, lengths: Array, unit: int) -> SmallInstance:
        step = max(1, int(lengths[0]))
        return SmallInstance.on(self.given, case.places, case.signs, times, step, self.delay)

    def pins(self, case: Case) -> Sequence[Row]:
        return case.rows[1:]

    def coordinates(self, sample: SmallInstance) -> Array:
        return np.array(sample.places)[:, None]

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        return random.integers(len(self.given.labels), size=(count, 1))

    def random_lengths(self, case: Case, draw: Random) -> list[int]:
        step = draw.choice(_UNITS)
        return [step * self.given.scale, step]

    def placed(self, sample: SmallInstance, points: Array) -> SmallInstance:
        step = max(1, sample.unit // self.given.scale)
        places = tuple(points.ravel().tolist())
        return SmallInstance.on(self.given, places, sample.signs, sample.times, step, self.delay)

    def drawn(self, sample: SmallInstance, points: Array, side: int) -> SmallInstance:
        # The distances are fixed, so it is the times or the unit that are scaled to suit `side`.
        diameter = max(1, *map(max, self.given.table))
        times = integers(sample.times.astype(object) * max(1, diameter // int(side)))
        unit = max(1, int(side) // diameter) * self.given.scale
        return self.placed(replace(sample, times=times, unit=unit), points)

    def somewhere(self, random: np.random.Generator, near: Array) -> Array:
        if random.random() >= _CHANCE_OF_A_JUMP:
            return near
        return self.random_points(random, count=1, side=0)[0]
