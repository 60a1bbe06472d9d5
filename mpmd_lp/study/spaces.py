"""Where requests may lie. Each space is one class, which tells a search all that it needs."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from proofs_check.toolkit import (
    AnyGeometry,
    Array,
    Case,
    Geometry,
    LineGeometry,
    Placement,
    TwoPointGeometry,
)

from ..instances.named_points import shortest_paths
from ..instances.sketches import Sketch


@dataclass(frozen=True)
class Space:
    """`geometry` is the checker's account of it. The defaults suit a line."""

    geometry: ClassVar[Geometry]
    phrase: ClassVar[str]
    is_continuous: ClassVar[bool] = True  # whether a request can move a little
    holds_every_line: ClassVar[bool] = True
    has_triangles: ClassVar[bool] = False  # whether its lengths must be made to obey them

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of `worst_case` that choose it."""
        return {}

    @property
    def narrowest(self) -> "Space":
        """A part of it that is rich in ties."""
        return TwoPointSpace()

    def holds(self, sketch: Sketch) -> bool:
        raise NotImplementedError

    def locate(self, sketch: Sketch) -> tuple[Placement, list[int]]:
        """The places and the lengths of a cone that holds the sketch."""
        raise NotImplementedError

    def distances(self, case: Case, lengths: Array) -> Array:
        """A metric from lengths that were rounded."""
        positions = np.concatenate(([0], lengths.cumsum()))[list(case.places)]
        return abs(positions[:, None] - positions)

    def coordinates(self, sketch: Sketch) -> Array:
        """A row for each request, such that the metric is the rows' Chebyshev distance."""
        positions: Any = sketch.positions_on_a_line()
        return positions[:, None]

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        """Rows of coordinates, for the Manhattan distance."""
        return random.integers(side, size=(count, 1))

    def located(self, sketch: Sketch) -> tuple[Case, list[int]]:
        """A cone that holds the sketch, and its coordinates there."""
        places, lengths = self.locate(sketch)
        gaps = np.diff(sketch.times, prepend=0).tolist()
        return Case(sketch.signs, self.geometry, places), [sketch.unit, *gaps, *lengths]


class AnySpace(Space):
    geometry, phrase, has_triangles = AnyGeometry(), "in any metric", True

    def holds(self, sketch: Sketch) -> bool:
        return True

    def locate(self, sketch: Sketch) -> tuple[Placement, list[int]]:
        return (), sketch.distances[np.tril_indices(len(sketch.times), -1)].tolist()

    def distances(self, case: Case, lengths: Array) -> Array:
        lower = np.zeros((case.count, case.count), np.int64)
        lower[np.tril_indices(case.count, -1)] = lengths
        return shortest_paths(lower + lower.T)

    def coordinates(self, sketch: Sketch) -> Array:
        return sketch.distances

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        return random.integers(side, size=(count, random.choice([1, 2, 5])))


class LineSpace(Space):
    geometry, phrase = LineGeometry(), "on a line"

    @property
    def arguments(self) -> dict[str, Any]:
        return {"line": True}

    def holds(self, sketch: Sketch) -> bool:
        return sketch.positions_on_a_line() is not None

    def locate(self, sketch: Sketch) -> tuple[Placement, list[int]]:
        positions = self.coordinates(sketch).ravel()
        ranks = positions.argsort(kind="stable").argsort()
        return tuple(ranks.tolist()), np.diff(np.sort(positions)).tolist()


class TwoPointSpace(Space):
    geometry, phrase = TwoPointGeometry(), "on two points"
    is_continuous = holds_every_line = False

    @property
    def arguments(self) -> dict[str, Any]:
        return {"two_points": True}

    def holds(self, sketch: Sketch) -> bool:
        positions = sketch.positions_on_a_line()
        return positions is not None and len(set(positions)) <= 2

    def locate(self, sketch: Sketch) -> tuple[Placement, list[int]]:
        sides = (sketch.distances[0] > 0).astype(int)
        return tuple(sides.tolist()), [int(sketch.distances.max())]

    def random_points(self, random: np.random.Generator, count: int, side: int) -> Array:
        return side * (super().random_points(random, count, side) % 2)
