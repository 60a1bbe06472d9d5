"""The metric that a user chose, and positions read under it."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check import MetricError
from proofs_check.toolkit import Number, first, integers, limits, positive, quote

from ..errors import InstanceError
from .any_metric import require_one_metric
from .exact_columns import Column, Place, exact_column, stacked
from .graphs import GraphMetric
from .matrices import MatrixMetric
from .named_points import FiniteMetric, FunctionMetric, Reading

METRICS = ("euclidean", "manhattan", "chebyshev", "geographic", "uniform", "ring")
EARTH_RADIUS_KM = 6371.0088
RESOLUTION = Fraction(1, 10**6)
GEOGRAPHIC_RESOLUTION = Fraction(1, 1000)


class Places(NamedTuple):
    """Coordinates with a row for each axis, or numbers of named points in one row."""

    points: Column
    names: list[Hashable] | None = None


@dataclass(frozen=True)
class Metric:
    kind: str
    weight: Fraction
    resolution: Fraction | None
    circumference: Fraction | None
    finite: FiniteMetric | None

    @classmethod
    def of(
        cls,
        metric: Any,
        distance_weight: Number = 1,
        resolution: Number | None = None,
        circumference: Number | None = None,
        reading: Reading | None = None,
    ) -> "Metric":
        require_one_metric(metric)
        finite: FiniteMetric | None = None
        reading = reading or Reading()
        if isinstance(metric, str):
            if metric.lower() not in METRICS:
                raise MetricError(
                    f"the metric {quote(metric)} is none of {', '.join(METRICS)}, "
                    "nor a matrix, a graph or a function"
                )
        elif hasattr(metric, "is_directed"):
            finite = GraphMetric(metric, reading)
        else:
            finite = (FunctionMetric if callable(metric) else MatrixMetric)(metric, reading)
        kind = "matrix" if finite else metric.lower()
        if (kind == "ring") != (circumference is not None):
            raise MetricError(
                "the ring metric, and no other, takes --circumference (circumference=)"
            )
        return cls(
            kind,
            positive(distance_weight, "the distance weight"),
            None if resolution is None else positive(resolution, "the resolution"),
            None if circumference is None else positive(circumference, "the circumference"),
            finite,
        )

    @property
    def named(self) -> bool:
        """Whether a position is a name, and not coordinates."""
        return self.kind in ("uniform", "matrix")

    @property
    def step(self) -> Fraction:
        """What irrational distances are rounded up to a multiple of."""
        return self.resolution or (
            GEOGRAPHIC_RESOLUTION if self.kind == "geographic" else RESOLUTION
        )

    def locate(self, positions: Any, place: Place) -> Places:
        if self.named:
            return self._number(positions, place)
        axes = _axes(positions, place, 2 if self.kind == "geographic" else 1)
        return self.coordinates(axes, lambda row, _: place(row))

    def coordinates(self, axes: list[Column], place: Callable[[int, int], str]) -> Places:
        limits.require_at_most(len(axes), limits.DIMENSIONS, "dimensions")
        wanted = {"ring": 1, "geographic": 2}.get(self.kind, max(len(axes), 1))
        if len(axes) != wanted:
            raise InstanceError(
                f"the {self.kind} metric takes {wanted} coordinate(s), not {len(axes)}"
            )
        if self.kind == "geographic":
            return Places(self._on_the_globe(axes, place))
        return Places(stacked(axes))

    def name_of(self, position: Any, where: str) -> Hashable:
        if isinstance(position, np.ndarray | np.generic):
            position = position.tolist()
        if isinstance(position, list):
            position = tuple(position)
        try:
            hash(position)
            empty = position is None or position == "" or bool(position != position)
            empty = empty or (
                isinstance(position, tuple) and any(x is None or x != x for x in position)
            )
        except TypeError:
            raise InstanceError(f"{where}: {quote(position)} cannot name a point") from None
        if empty:
            raise InstanceError(f"{where} is empty")
        if self.finite and not self.finite.knows(position):
            hint = f"; {self.finite.numbering}" if self.finite.numbering else ""
            raise InstanceError(f"{where}: the metric has no point {quote(position)}{hint}")
        return position

    def _number(self, positions: Any, place: Place) -> Places:
        numbers: dict[Hashable, int] = {}
        column = []
        plain = positions.tolist() if isinstance(positions, np.ndarray) else positions
        for at, position in enumerate(plain):
            if type(position) not in (int, str) or position not in numbers:
                position = self.name_of(position, place(at))
            column.append(numbers.setdefault(position, len(numbers)))
        if self.finite:
            limits.require_at_most(len(numbers), limits.MATRIX_POINTS, "distinct points")
        return Places(Column(integers([column]), 1), list(numbers))

    def _on_the_globe(self, axes: list[Column], place: Callable[[int, int], str]) -> Column:
        """Floats enter here, once. From then on the integer points are the instance."""
        angles = []
        for which, (name, limit) in enumerate((("latitude", 90), ("longitude", 360))):
            axis = axes[which]
            degrees = axis.numerators.astype(object)
            if (at := first(abs(degrees) > limit * axis.denominator)) is not None:
                raise InstanceError(f"{place(at, which)}: the {name} is outside ±{limit}")
            angles.append(np.radians((degrees / axis.denominator).astype(float)))
        north, east = angles
        if self.step < Fraction(1, 10**12):
            raise MetricError("the geographic resolution must be at least 1e-12 km")
        unit = np.stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
        steps = np.rint(unit * float(Fraction(EARTH_RADIUS_KM) / self.step)).astype(np.int64)
        return Column(integers(steps.astype(object) * self.step.numerator), self.step.denominator)

    def point(self, position: Any, where: str) -> Any:
        """One position, in the form that `between` takes."""
        if self.named:
            return self.name_of(position, where)
        points = self.locate([position], lambda _: where).points
        return tuple(Fraction(int(axis[0]), points.denominator) for axis in points.numerators)

    def between(self, a: Any, b: Any) -> Fraction:
        """The weighted distance of two points, for requests that come one at a time."""
        if self.named:
            return self.weight * (self.finite.between(a, b) if self.finite else int(a != b))
        apart: list[Fraction] = [abs(p - q) for p, q in zip(a, b)]
        if self.circumference is not None:
            length = min(apart[0] % self.circumference, -apart[0] % self.circumference)
        elif self.kind == "chebyshev" or len(apart) == 1:
            length = max(apart)
        elif self.kind == "manhattan":
            length = sum(apart, Fraction(0))
        else:
            square = math.ceil(sum(each * each for each in apart) / self.step**2)
            length = self.step * (math.isqrt(square - 1) + 1 if square else 0)
        return self.weight * length


def coordinate_column(values: Any, place: Place) -> Column:
    """One coordinate of each position. At a word, the error says how positions can be names."""
    advice = "If positions are names, give --metric uniform (metric=), a matrix or a graph"
    return exact_column(values, place, advice_on_a_word=advice)


def _axes(positions: Any, place: Place, if_empty: int) -> list[Column]:
    if not len(positions):
        return [coordinate_column([], place)] * if_empty
    if isinstance(positions, np.ndarray) and positions.ndim == 2:
        return [coordinate_column(axis, place) for axis in positions.T]
    sequences = list | tuple | np.ndarray
    if not isinstance(positions[0], sequences):
        return [coordinate_column(positions, place)]
    for at, position in enumerate(positions):
        if not isinstance(position, sequences) or len(position) != len(positions[0]):
            raise InstanceError(f"{place(at)}: expected {len(positions[0])} coordinates")
    return [coordinate_column(axis, place) for axis in zip(*positions)]
