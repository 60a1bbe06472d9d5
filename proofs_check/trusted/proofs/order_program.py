"""The linear program of one event order.

Its variables, all ≥ 0, are the arrival times, the merge times and the distances. Every row is
"≤ 0" or "= 0", apart from one that fixes the unit: an offline cost, or D, of at most 1.
"""

import functools
import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from ..base.numbers import Array
from ..edges.marked_paths import Pair
from .cases import triangles
from .orders import Order


@functools.cache
def _pair_numbers(count: int) -> Array:
    numbers = np.zeros((count, count), np.int64)
    u, v = np.triu_indices(count, 1)
    numbers[u, v] = numbers[v, u] = np.arange(len(u))
    return numbers


class Program:
    """`rows[:tight]` are equalities. `cost` is Greedy Dual's total, and `waiting` is D.

    With a `spine` of edges, only the triangles with a side on it are written. The optimum is the
    same once the distances are replaced by shortest paths along the spine. `sequence` lists time
    variables that must come in that order.
    """

    def __init__(
        self, order: Order, spine: Iterable[Pair] | None = None, sequence: Sequence[int] = ()
    ) -> None:
        self.count = count = len(order.signs)
        self.column = count + len(order.steps) + _pair_numbers(count)  # of each distance
        self._unit = unit = np.eye(
            count + len(order.steps) + count * (count - 1) // 2, dtype=np.int64
        )
        sign = np.array(order.signs)
        first, second = np.triu(sign[:, None] == -sign, 1).nonzero()
        # For each edge, load − opt-cost. A set's y is added to the edges that it separates.
        excess = -self._offline(first, second)
        self.waiting, self.cost = 0 * unit[0], 0 * unit[0]
        earlier = [*itertools.pairwise(range(count)), *itertools.pairwise(sequence)]
        active = np.arange(count)  # a set goes by the variable of its birth
        marked = np.zeros(len(first), dtype=bool)
        for merge, (u, v, pairs) in enumerate(order.steps, count):
            for born in (int(active[u]), int(active[v])):
                inside = active == born
                earlier.append((born, merge))
                surplus = sign @ inside if sign.any() else inside.sum() % 2
                if surplus != 0:
                    excess[inside[first] != inside[second]] += unit[merge] - unit[born]
                active[inside] = merge
            marked |= (first == u) & (second == v)
            for a, b in pairs:
                self.waiting += 2 * unit[merge] - unit[a] - unit[b]
                self.cost += unit[self.column[a, b]]
        self.cost += self.waiting
        before, after = np.array(earlier).T
        self.tight = len(order.steps)
        parts = excess[marked], excess[~marked], unit[before] - unit[after], self._triangles(spine)
        self.rows = np.concatenate(parts)

    def _offline(self, u: Array, v: Array) -> Array:
        return self._unit[self.column[u, v]] + self._unit[v] - self._unit[u]

    def _triangles(self, spine: Iterable[Pair] | None) -> Array:
        """d(a, c) ≤ d(a, b) + d(b, c), for (b, c) on the spine."""
        everyone = range(self.count)
        if spine is None:
            triples = triangles(self.count)
        else:
            sides = sorted({side for b, c in spine for side in ((b, c), (c, b))})
            triples = [(a, b, c) for b, c in sides for a in everyone if a not in (b, c)]
        a, b, c = np.array(triples, dtype=np.int64).reshape(-1, 3).T
        rows, at = np.zeros((len(a), len(self._unit)), np.int64), np.arange(len(a))
        rows[at, self.column[a, c]] = 1
        rows[at, self.column[a, b]] = rows[at, self.column[b, c]] = -1
        return rows

    def offline_cost(self, matching: Iterable[Pair]) -> Array:
        u, v = np.sort(np.array(list(matching)), axis=1).T
        return self._offline(u, v).sum(axis=0)

    def together(self, pairs: Iterable[Pair]) -> Array:
        """One row, "≤ 0", that puts the two requests of each pair at one point."""
        return sum((self._unit[self.column[u, v]] for u, v in pairs), 0 * self.cost)


def same_side(sides: Sequence[int]) -> list[Pair]:
    """Pairs that, put together, leave two points."""
    groups = ([u for u, side in enumerate(sides) if side == which] for which in (0, 1))
    return [pair for group in groups for pair in itertools.pairwise(group)]
