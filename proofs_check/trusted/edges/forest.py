"""A laminar family as a forest, and the sums over it that the claims need.

Sets are numbered so that a parent follows its children, and set i < n is {i}. One extra set,
`root`, holds everything and has y = 0. Let Z(S) be the sum of y over S and its ancestors, and lca
the smallest set that holds both u and v. The sets that hold exactly one of them are those below
lca on their two ways up, so the edge's load is Z(u) + Z(v) − 2·Z(lca).

The forest may be n deep, so nothing recurses or climbs a set at a time. It is cut into *heavy
paths*, each of which goes from a set to its child with the most requests. To leave a path upwards
at least doubles the size of the set, so any climb to the root meets O(log n) paths.
"""

from typing import NamedTuple

import numpy as np

from ..base import budget
from ..base.kernels import Cells, cells, filled, kernel, pays, prepared
from ..base.numbers import Array, integers, magnitude
from ..record.parts import braces, surplus_of
from .costs import Costs

COMPILE_FROM = 20_000  # requests; on fewer, the sums are always made by plain Python
STEPS_A_SET = 3000  # charged to the budget


class Paths(NamedTuple):
    """The forest cut into heavy paths, in the form that kernels take. Each field is by set."""

    parent: Cells
    heavy: Cells  # the child with the most requests
    head: Cells  # the top of the set's path
    recent: Cells  # the highest set with y > 0 on that path, at or below this one; else -1
    above: Cells  # Z


class Forest:
    """A laminar family with its y. Arrays over sets end with the root.

    Attributes
    ----------
    parent, y, size, surplus
        Of each set.
    above, fits
        Z of each set, and whether all of them fit in 64 bits.
    order, start
        The requests in an order in which each set is an interval, and where each set starts.
    split
        `split[i]` is the smallest set that holds both `order[i - 1]` and `order[i]`.
    steps
        What the budget is charged for one sum of loads.
    """

    def __init__(self, costs: Costs, parent: Array, y: Array) -> None:
        """`parent` is -1 for a top set, and otherwise a later set."""
        self.count = count = costs.count
        self.root = len(parent)
        budget.spend(STEPS_A_SET * self.root, "the sums over the sets")
        self.parent = np.concatenate((np.where(parent < 0, self.root, parent), [self.root]))
        self.y = np.concatenate((y, [0]))
        self.steps = 1
        if y.dtype == object:
            self.steps = budget.operation_steps(magnitude(y))
            budget.reserve(8 * self.steps * self.root, "the sums over the sets")
        may_compile = y.dtype != object and count >= COMPILE_FROM
        fast = may_compile and pays(_measure, plain_seconds=count * 2e-5, compile_seconds=0.8)
        self._measure(costs, fast)
        # Z moves by less than WORD at a step, so it shows a value past WORD before it can wrap.
        if fast and not self.fits:
            self._measure(costs, fast=False)

    def _measure(self, costs: Costs, fast: bool) -> None:
        """Compute the sums and the paths: in 64 bits if `fast`, and else in Python's integers."""
        count = self.count
        sets = self.root + 1
        self._fast = fast
        self._paths = Paths(
            parent=cells(self.parent, fast),
            heavy=filled(sets, -1, fast),
            head=filled(sets, self.root, fast),
            recent=filled(sets, -1, fast),
            above=filled(sets, 0, fast),
        )
        size = filled(sets, 0, fast)
        size[:count] = filled(count, 1, fast)
        balance = filled(sets, 0, fast)
        balance[:count] = cells(costs.sign, fast)
        start = filled(sets, 0, fast)
        used = filled(sets, 0, fast)
        split = filled(count, 0, fast)
        y = cells(self.y, fast)
        prepared(_measure, fast)(self._paths, y, size, balance, start, used, split)

        self.above = integers(self._paths.above)
        self.fits = self.above.dtype != object
        self.steps = max(self.steps, 1 if self.fits else budget.PYTHON_STEP)
        self.size = np.asarray(size)
        self.surplus: Array = surplus_of(self.size, np.asarray(balance), costs.bipartite)
        self.start = np.asarray(start)
        self.order = self.start[:count].argsort()
        self.split = np.asarray(split, dtype=np.int64)

    def paths(self, fast: bool) -> Paths:
        """The heavy paths, for a compiled kernel or a plain one. `fast` needs `fits`."""
        if fast == self._fast:
            return self._paths
        return Paths(*(cells(integers(part), fast) for part in self._paths))

    def common(self, u: Array, v: Array) -> Array:
        """For each pair, the smallest set that holds both."""
        fast = self._fast
        found = filled(len(u), 0, fast)
        prepared(_common_all, fast)(self._paths, cells(u, fast), cells(v, fast), found)
        return np.asarray(found, dtype=np.int64)

    def load(self, u: Array, v: Array, common: Array) -> Array:
        """The load of each pair, given the smallest set that holds both."""
        return self.above[u] + self.above[v] - 2 * self.above[common]

    def gathered(self, values: Array, greatest: bool = False) -> Array:
        """For each set, the sum (or the greatest) of `values` over it and the sets inside it.

        The caller sees to it that int64 sums cannot overflow.
        """
        fast = self._fast and values.dtype != object
        result = cells(values, fast)
        prepared(_gather, fast)(self.paths(fast).parent, result, greatest)
        return np.asarray(result, dtype=values.dtype)

    def members(self, index: int) -> Array:
        """The requests in a set."""
        return self.order[self.start[index] : self.start[index] + self.size[index]]

    def name(self, index: int) -> str:
        """A set as a witness names it."""
        return f"set {index} = {braces(iter(self.members(index)), int(self.size[index]))}"


@kernel
def _measure(
    paths: Paths, y: Cells, size: Cells, balance: Cells, start: Cells, used: Cells, split: Cells
) -> None:
    """Fill in the paths and the other arrays, in one pass up the forest and one down.

    `size` and `balance`, the sum of the signs, come with the singletons' values. `used` is scratch:
    how much of a set's interval its children have taken so far.
    """
    parent, heavy, head, recent, above = paths
    root = len(parent) - 1
    for node in range(root):  # children first, so a set is complete when its turn comes
        up = parent[node]
        size[up] += size[node]
        balance[up] += balance[node]
        if heavy[up] < 0 or size[node] > size[heavy[up]]:
            heavy[up] = node
        if y[node] > 0:
            recent[node] = node
        elif heavy[node] >= 0:
            recent[node] = recent[heavy[node]]
    for node in range(root - 1, -1, -1):  # parents first
        up = parent[node]
        head[node] = head[up] if heavy[up] == node else node
        above[node] = above[up] + y[node]
        start[node] = start[up] + used[up]
        if used[up] and size[node]:  # the request before this set is in a sibling
            split[start[node]] = up
        used[up] += size[node]


@kernel
def smallest_common(paths: Paths, a: int, b: int) -> int:
    """The smallest set that holds the sets a and b.

    Of two different paths, the one with the lower head cannot hold that set, so it is left. Once
    both are on one path, the higher of the two holds the other.
    """
    head, parent = paths.head, paths.parent
    while head[a] != head[b]:
        if head[a] < head[b]:
            a = parent[head[a]]
        else:
            b = parent[head[b]]
    return max(a, b)


@kernel
def _common_all(paths: Paths, u: Cells, v: Cells, found: Cells) -> None:
    for at in range(len(u)):
        found[at] = smallest_common(paths, u[at], v[at])


@kernel
def _gather(parent: Cells, values: Cells, greatest: bool) -> None:
    """Fold each set's value into its parent's, children first."""
    for node in range(len(parent) - 1):
        up = parent[node]
        values[up] = max(values[up], values[node]) if greatest else values[up] + values[node]


@kernel
def _last_growth(paths: Paths, born: Cells, u: int, common: int) -> int:
    """When the last set with y > 0 that holds u below `common` died; or else when u arrived."""
    moment = born[u]
    node = u
    while node != common:
        # Climb this heavy path, from `node` to `top`, but stay below `common`.
        top = paths.heavy[common] if paths.head[node] == paths.head[common] else paths.head[node]
        grown = paths.recent[top]
        if grown >= node:  # a set further down the path does not hold u
            moment = born[paths.parent[grown]]  # a set dies when its parent is born
        node = paths.parent[top]
    return moment


@kernel
def is_late(paths: Paths, born: Cells, u: int, v: int, common: int) -> bool:
    """Whether an edge that ends tight was tight for a while with its ends in different sets.

    It turned tight when its load last rose, or when it appeared. That must be the very moment
    at which its ends came together.
    """
    if common == len(paths.parent) - 1:  # the root: its ends never came together
        return True
    return bool(
        _last_growth(paths, born, u, common) < born[common]
        and _last_growth(paths, born, v, common) < born[common]
    )
