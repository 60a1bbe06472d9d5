"""Sets of points at which requests are held, numbered so that they can index an array.

Two requests at one point can be matched at no cost. So all that the game and the potentials need to
know of a side, be it the algorithm or OPT, is the set of points at which it holds an odd number.

The size of that set has the parity of the number of requests so far, which the caller knows anyway.
So whether point 0 is a member follows from the other points, and need not be stored. The *index* of
a set has bit p − 1 for each member p ≥ 1. On K points, the sets of either parity then have the
indices 0 to 2^(K−1) − 1, and the index of a symmetric difference is the exclusive or of two.

Proof files list sets in this order. The checker has its own code for it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from proofs_check.toolkit import Array

EVEN, ODD = 0, 1  # the parities
EMPTY = 0  # the index of the empty set, which is even

Index = TypeVar("Index", int, Array)  # of one set, or of many at once


@dataclass(frozen=True)
class HeldSets:
    """All sets of held points among the points 0 to `points` − 1. A set is given by its index.

    Examples
    --------
    >>> sets = HeldSets(points=3)
    >>> held = sets.after_request(sets.index_of([0, 1]), 2)
    >>> sets.members(held, ODD)
    [0, 1, 2]
    >>> sets.members(sets.after_match(held, [1, 2]), ODD)
    [0]
    """

    points: int

    @property
    def count(self) -> int:
        """The number of sets of one parity."""
        return 1 << (self.points - 1)

    @property
    def indices(self) -> Array:
        """Every index, in rising order."""
        return np.arange(self.count)

    @cached_property
    def sizes(self) -> Array:
        """How many points each set has, by parity and index."""
        return np.array([list(map(len, self.all_members(parity))) for parity in (EVEN, ODD)])

    def index_of(self, points: Iterable[int]) -> int:
        """The index of the set that requests at these points leave. Two at one point cancel."""
        held = EMPTY
        for point in points:
            held = self.after_request(held, point)
        return held

    def members(self, held: int, parity: int) -> list[int]:
        """The points of the set with this index and parity, in rising order."""
        others = [point for point in range(1, self.points) if (held >> (point - 1)) & 1]
        return others if len(others) % 2 == parity else [0, *others]

    def all_members(self, parity: int) -> list[list[int]]:
        """The points of each set of this parity, by index."""
        return [self.members(held, parity) for held in range(self.count)]

    def after_request(self, held: Index, point: int) -> Index:
        """S △ {point}, which has the other parity."""
        bit = (1 << point) >> 1  # point 0 has none
        return held ^ bit

    def after_match(self, held: Index, ends: Iterable[int]) -> Index:
        """S △ `ends`, which are the ends of some pairs. An end that was not held becomes so."""
        return held ^ self.index_of(ends)

    def difference(self, one: Index, other: Index) -> Index:
        """The points that are in just one of two sets. It is even if they have one parity."""
        return one ^ other
