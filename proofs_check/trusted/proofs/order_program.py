"""The linear program that every run of Greedy Dual with one event order obeys.

Its variables, all ≥ 0, are the arrival times, then the merge times, then the distances. Once the
order is fixed, all else is linear in them: a set with a surplus has y = its death − its birth, and
an edge's load is the sum of y over the sets that hold exactly one of its ends. The rows are:

1. load − cost = 0, for each marked edge;
2. load − cost ≤ 0, for each other edge;
3. requests arrive in order, and each set is born before it merges;
4. the triangle inequalities.

An upper bound needs only that real runs obey these rows. A row that is missing could make it too
high, but never false. Proof files refer to rows by number, so their order is part of the format.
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
    """A symmetric table that numbers the pairs of requests, in lexicographic order."""
    numbers = np.zeros((count, count), np.int64)
    u, v = np.triu_indices(count, 1)
    numbers[u, v] = numbers[v, u] = np.arange(len(u))
    return numbers


class Program:
    """The rows and the objective of one order. Each is an array with an entry for each variable.

    Only a solver passes `spine` or `sequence`; the checker always writes the plain program. With a
    `spine` of edges, only the triangles with a side on it are written. The optimum is the same once
    the distances are replaced by shortest paths along the spine. `sequence` lists time variables
    that must come in that order.

    Attributes
    ----------
    rows, tight
        Each row says "≤ 0", and the first `tight` of them also "= 0".
    cost, waiting
        Greedy Dual's total, and its waiting cost, which is D.
    column
        `column[u, v]` is the variable of d(u, v).
    """

    def __init__(
        self, order: Order, spine: Iterable[Pair] | None = None, sequence: Sequence[int] = ()
    ) -> None:
        self.count = count = len(order.signs)
        times = count + len(order.steps)
        self.column = times + _pair_numbers(count)
        # Row i is the form whose value is variable i.
        self._variable = np.eye(times + count * (count - 1) // 2, dtype=np.int64)
        self.waiting, connection = self._online_costs(order)
        self.cost = self.waiting + connection

        marked, unmarked, lifetimes = self._replay(order)
        in_order = [*itertools.pairwise(range(count)), *itertools.pairwise(sequence), *lifetimes]
        before, after = np.array(in_order).T
        timing = self._variable[before] - self._variable[after]
        self.tight = len(order.steps)
        self.rows = np.concatenate((marked, unmarked, timing, self._triangles(spine)))

    def _online_costs(self, order: Order) -> tuple[Array, Array]:
        """The waiting and the connection cost of the order's matches."""
        variable = self._variable
        waiting = 0 * variable[0]
        connection = 0 * variable[0]
        for merge, step in enumerate(order.steps, self.count):
            for a, b in step.pairs:
                waiting += 2 * variable[merge] - variable[a] - variable[b]
                connection += variable[self.column[a, b]]
        return waiting, connection

    def _replay(self, order: Order) -> tuple[Array, Array, list[tuple[int, int]]]:
        """Load − cost of the marked edges and of the others, and each merged set's birth and death.

        A set goes by the variable of its birth: its request's arrival, or the merge that formed it.
        A set that never merges has no surplus, and so loads no edge.
        """
        variable = self._variable
        sign = np.array(order.signs)
        first, second = np.triu(sign[:, None] == -sign, 1).nonzero()  # the ends of each edge
        excess = -self._edge_costs(first, second)
        is_marked = np.zeros(len(first), dtype=bool)
        active_set = np.arange(self.count)  # of each request
        lifetimes = []
        for merge, (u, v, _) in enumerate(order.steps, self.count):
            for born in (int(active_set[u]), int(active_set[v])):
                inside = active_set == born
                lifetimes.append((born, merge))
                surplus = sign @ inside if sign.any() else inside.sum() % 2
                if surplus != 0:
                    is_crossing = inside[first] != inside[second]
                    excess[is_crossing] += variable[merge] - variable[born]
                active_set[inside] = merge
            is_marked |= (first == u) & (second == v)
        return excess[is_marked], excess[~is_marked], lifetimes

    def _edge_costs(self, u: Array, v: Array) -> Array:
        """For each edge u < v, its distance plus the time between its arrivals."""
        return self._variable[self.column[u, v]] + self._variable[v] - self._variable[u]

    def _triangles(self, spine: Iterable[Pair] | None) -> Array:
        """The rows d(a, c) − d(a, b) − d(b, c): all of them, or those with (b, c) on the spine."""
        if spine is None:
            triples = triangles(self.count)
        else:
            sides = sorted({side for b, c in spine for side in ((b, c), (c, b))})
            triples = [(a, b, c) for b, c in sides for a in range(self.count) if a not in (b, c)]
        a, b, c = np.array(triples, dtype=np.int64).reshape(-1, 3).T
        rows = np.zeros((len(a), len(self._variable)), np.int64)
        each_row = np.arange(len(a))
        rows[each_row, self.column[a, c]] = 1
        rows[each_row, self.column[a, b]] = -1
        rows[each_row, self.column[b, c]] = -1
        return rows

    def offline_cost(self, matching: Iterable[Pair]) -> Array:
        """What these pairs cost if each is matched as soon as both have arrived."""
        u, v = np.sort(np.array(list(matching)), axis=1).T
        return self._edge_costs(u, v).sum(axis=0)

    def together(self, pairs: Iterable[Pair]) -> Array:
        """One row, "≤ 0", that puts the two requests of each pair at one point.

        It is the sum of their distances, none of which is negative.
        """
        return sum((self._variable[self.column[u, v]] for u, v in pairs), 0 * self.cost)


def same_side(sides: Sequence[int]) -> list[Pair]:
    """Each request with the next on its side. Once each pair is together, two points are left."""
    groups = ([u for u, side in enumerate(sides) if side == which] for which in (0, 1))
    return [pair for group in groups for pair in itertools.pairwise(group)]
