"""Small instances as plain integers: what searches move between, and counterexamples shrink."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from proofs_check.toolkit import Array, Case, Signs, integers, value

from .instance import Instance


@dataclass(frozen=True)
class Sketch:
    """Times, in order, and a metric. The real values are these divided by `unit`."""

    signs: Signs
    times: Array
    distances: Array
    unit: int = 1

    @classmethod
    def at(cls, case: Case, point: Sequence[int]) -> "Sketch":
        everyone = range(len(case.signs))
        times = [value(case.arrival(u), point) for u in everyone]
        distances = [[value(case.distance(u, v), point) for v in everyone] for u in everyone]
        return cls(case.signs, integers(times), integers(distances), point[0] or 1)

    @classmethod
    def of(cls, instance: Instance) -> "Sketch":
        count = len(instance)
        lengths = [instance.distance(u, v) for u in range(count) for v in range(count)]
        unit = math.lcm(*(each.denominator for each in (*instance.times, *lengths)))
        times, table = (integers([int(x * unit) for x in xs]) for xs in (instance.times, lengths))
        return cls(instance.signs or (0,) * count, times, table.reshape(count, count), unit)

    def among(self, requests: Array) -> Self:
        """Only these requests, renumbered in this order."""
        signs, both = tuple(self.signs[u] for u in requests), np.ix_(requests, requests)
        return replace(
            self, signs=signs, times=self.times[requests], distances=self.distances[both]
        )

    def plus(self, factor: int, other: "Sketch") -> "Sketch":
        """Its integers, plus `factor` times the other's. The unit stays."""
        times, distances = (
            integers(ours + factor * theirs.astype(object))
            for ours, theirs in ((self.times, other.times), (self.distances, other.distances))
        )
        return Sketch(self.signs, times, distances, self.unit)

    def positions_on_a_line(self) -> Array | None:
        """None unless the requests lie on one."""
        positions = self.distances[self.distances[0].argmax()]
        return positions if (abs(positions[:, None] - positions) == self.distances).all() else None

    def arguments(self) -> dict[str, Any]:
        """For `Instance`: positions on a line where that is possible, and otherwise a matrix."""

        def real(values: Array) -> Any:
            if self.unit == 1:
                return values.tolist()
            return np.vectorize(lambda x: str(Fraction(int(x), self.unit)))(values).tolist()

        given: dict[str, Any] = {"times": real(self.times)}
        if (line := self.positions_on_a_line()) is not None:
            given["positions"] = real(line)
        else:  # requests 0 apart share one point
            points, numbers = np.unique((self.distances == 0).argmax(axis=1), return_inverse=True)
            given |= {
                "positions": numbers.tolist(),
                "metric": real(self.distances[np.ix_(points, points)]),
            }
        return given | ({"signs": list(self.signs)} if any(self.signs) else {})

    def instance(self) -> Instance:
        return Instance(**self.arguments())

    def code(self) -> str:
        """Python that builds the instance."""
        return f"Instance({', '.join(f'{key}={each}' for key, each in self.arguments().items())})"

    def to_json(self) -> list[Any]:
        return [list(self.signs), self.times.tolist(), self.distances.tolist(), self.unit]

    @classmethod
    def from_json(cls, data: Any) -> "Sketch":
        signs, times, distances, unit = data
        if {*map(type, (*signs, *times, *(x for row in distances for x in row), unit))} != {int}:
            raise ValueError("an instance holds something other than integers")
        sketch = cls(tuple(signs), integers(times), integers(distances), unit)
        sketch.instance()  # refuses what is no instance
        if times != sorted(times) or min(unit - 1, *times) < 0:
            raise ValueError("an instance's times are not in order from 0 on")
        return sketch
