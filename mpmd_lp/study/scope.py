"""The instances that a question is about."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import InputError
from proofs_check.proof_language import Case, GivenGeometry, ProofFile, all_cases
from proofs_check.toolkit import delay_json, delay_text, scope_text, whole

from ..instances.point_sets import PointSet
from ..instances.small_instances import SmallInstance
from ..online.delay import public, stored
from .spaces import AnySpace, GivenSpace, LineSpace, Space, TwoPointSpace

MOST_PAIRS = 20  # in a search
_SPREADS = [3, 10, 50, 1000]  # of the positions and of the times of a random instance


@dataclass(frozen=True)
class Scope:
    """All instances with this many pairs, in one variant and one space."""

    pairs: int
    bipartite: bool = False
    space: Space = field(default_factory=AnySpace)

    @classmethod
    def of(
        cls, pairs: Any, bipartite: Any, two_points: Any, line: Any, metric: Any, delay: Any = None
    ) -> "Scope":
        """From a user's arguments. Two points lie on a line too."""
        space = _space_of(two_points, line, metric)
        return cls(whole(pairs, "pairs", 1), bool(bipartite), replace(space, delay=stored(delay)))

    @classmethod
    def stated_in(cls, file: ProofFile) -> "Scope":
        """The scope that a proof covers."""
        delay = file.delay_function()
        geometry = file.geometry()
        if isinstance(geometry, GivenGeometry):
            return cls(file.pairs, file.bipartite, GivenSpace(geometry, delay=delay))
        two_points = file.space == "two-points"
        line = file.space == "line"
        return cls.of(file.pairs, file.bipartite, two_points, line, None, public(delay))

    @property
    def fields(self) -> dict[str, Any]:
        """As journals and proof files state it."""
        where = self.space.fields | delay_json(self.space.delay)
        return {"pairs": self.pairs, "bipartite": self.bipartite, **where}

    def cases(self) -> list[Case]:
        """The cones that together hold every instance, but for symmetry."""
        return all_cases(self.pairs, self.bipartite, self.space.geometry, self.space.delay)

    def text(self, algorithm: str) -> str:
        """A result's heading, in the same words as the checker's."""
        return scope_text(
            algorithm, self.pairs, self.bipartite, **self.space.fields, delay=self.space.delay
        )

    @property
    def restriction(self) -> str:
        """Such as "on a line, with signs"."""
        parts = [self.space.phrase]
        if self.bipartite:
            parts.append("with signs")
        if self.space.delay is not None:
            parts.append(f"under a delay of {delay_text(self.space.delay)}")
        return ", ".join(parts)

    def sample_from(self, data: Any) -> SmallInstance:
        return SmallInstance.from_json(data, self.space.geometry, self.space.delay)

    def require(self, sample: SmallInstance) -> None:
        """For an instance that comes from a journal."""
        if (len(sample.signs), any(sample.signs)) != (2 * self.pairs, self.bipartite):
            raise ValueError("it is about another size or variant")
        if not self.space.holds(sample):
            raise ValueError(f"its instance is not {self.space.phrase}")

    def random_sample(self, random: np.random.Generator) -> SmallInstance:
        """Of varied spread. Coarse grids come often, since they bring ties."""
        count = 2 * self.pairs
        side, span = random.choice(_SPREADS, size=2)
        points = self.space.random_points(random, count, side)
        signs = random.permutation(np.resize([1, -1], count)).tolist()
        # Half of the time, the gaps between arrivals are about as long as the distances.
        horizon = span if random.random() < 0.5 else side * self.pairs
        times = np.sort(random.integers(horizon, size=count))
        distances = abs(points[:, None] - points).sum(axis=2)
        sample = SmallInstance(
            tuple(signs) if self.bipartite else (0,) * count,
            times,
            distances,
            delay=self.space.delay,
        )
        if sample.delay is not None and sample.delay.breaks:
            sample = _scaled_to_a_break(sample, sample.delay.breaks, int(side), random)
        return self.space.drawn(sample, points, side)


def _space_of(two_points: Any, line: Any, metric: Any) -> Space:
    if metric is not None:
        if two_points or line:
            raise InputError(
                "`metric` already says where requests lie; leave out line and two_points"
            )
        return GivenSpace.of(PointSet.of(metric))
    if two_points:
        return TwoPointSpace()
    return LineSpace() if line else AnySpace()


def _scaled_to_a_break(
    sample: SmallInstance, breaks: Sequence[Fraction], side: int, random: np.random.Generator
) -> SmallInstance:
    """So that some waits end near a break of the delay: `side` becomes 0.2 to 20 times that."""
    chosen = breaks[int(random.integers(len(breaks)))]
    stretch = chosen * Fraction(10 ** random.uniform(-0.7, 1.3)) / side
    # Integers are stretched by multiplying them, and shrunk by a larger unit.
    return replace(sample.plus(int(stretch), sample), unit=math.ceil(1 / stretch))
