"""What a wait costs under a delay function, for whole arrays of waits, in ticks."""

import numpy as np

from ..base import budget
from ..base.numbers import WORD, Array, integers, magnitude
from ..record.parts import StoredDelay


class DelayInTicks:
    """A delay function f, held as the integer lines of grain·f.

    `grain` is the least common denominator of the slopes. A well-formed instance has each arrival
    and each break at a multiple of `grain` ticks, so f itself is whole between two arrivals.
    """

    def __init__(self, stored: StoredDelay, scale: int) -> None:
        self.grain = stored.grain
        lines = stored.lines()
        self._breaks = integers([int(each * scale) for each in stored.breaks])
        self._slopes = integers([int(slope * self.grain) for slope, _ in lines])
        self._offsets = integers([int(offset * scale * self.grain) for _, offset in lines])
        self._steepest = magnitude(self._slopes)
        self._highest = magnitude(self._offsets)

    def _bound(self, wait: int) -> int:
        """A bound on the grain, each slope and offset, and grain·f of waits up to this one."""
        return (wait + 1) * self._steepest + self._highest + self.grain

    def steps(self, longest_wait: int) -> int:
        """What the budget is charged for the cost of one wait."""
        largest = max(self._bound(longest_wait), magnitude(self._breaks))
        return 60 if largest < WORD else 15 * budget.operation_steps(largest, product=True)

    def size(self, longest_wait: int) -> int:
        """The bytes that hold the cost of one wait."""
        return 8 + self._bound(longest_wait).bit_length() // 7

    def times_grain(self, waits: Array) -> Array:
        """grain·f(wait), which is whole for any wait."""
        if waits.dtype == object or self._bound(magnitude(waits)) >= WORD:
            waits = waits.astype(object)
        breaks = self._breaks.astype(object) if waits.dtype == object else self._breaks
        piece = breaks.searchsorted(waits)
        return np.asarray(self._slopes[piece] * waits + self._offsets[piece])

    def of(self, waits: Array) -> Array:
        """f(wait), for waits that are multiples of the grain, where the division is exact."""
        return self.times_grain(waits) // self.grain
