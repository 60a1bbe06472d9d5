"""A laminar family as a forest, and the sums over it that the claims need.

Sets are numbered so that a parent follows its children, and set i < n is {i}. One extra set,
`root`, holds everything and has y = 0. With Z(S) the sum of y over S and its ancestors, an
edge's load is Z(u) + Z(v) − 2·Z(lca). Nothing recurses: the forest may be n deep.
"""

from typing import NamedTuple

import numpy as np

from ..base import budget
from ..base.kernels import Cells, cells, filled, kernel, pays, prepared
from ..base.numbers import Array, integers, magnitude
from ..record.parts import braces, surplus_of
from .costs import Costs

COMPILE_FROM = 20_000
STEPS_A_SET = 3000


class Paths(NamedTuple):
    """The forest cut into heavy paths. Any climb to the root changes path O(log n) times."""

    parent: Cells
    heavy: Cells  # the child with the most requests
    head: Cells  # the top of the set's path
    recent: Cells  # the highest set with y > 0 on that path, at or below this one; else -1
    above: Cells  # Z


class Forest:
    def __init__(self, costs: Costs, parent: Array, y: Array) -> None:
        """`parent` is -1 for a top set, and otherwise a later set."""
        count, self.root = costs.count, len(parent)
        self.count = count
        budget.spend(STEPS_A_SET * self.root, "the sums over the sets")
        self.parent = np.concatenate((np.where(parent < 0, self.root, parent), [self.root]))
        self.y = np.concatenate((y, [0]))
        self.steps = 1  # of one sum of loads
        if y.dtype == object:
            self.steps = budget.operation_steps(magnitude(y))
            budget.reserve(8 * self.steps * self.root, "the sums over the sets")
        fast = y.dtype != object and count >= COMPILE_FROM and pays(_measure, count * 2e-5, 0.8)
        self._measure(costs, fast)
        # Z moves by less than WORD at a step, so it shows a value past WORD before it can wrap.
        if fast and not self.fits:
            self._measure(costs, fast=False)

    def _measure(self, costs: Costs, fast: bool) -> None:
        count, sets, self._fast = self.count, self.root + 1, fast
        heavy, head, recent = (filled(sets, value, fast) for value in (-1, self.root, -1))
        above, size, balance, start, used = (filled(sets, 0, fast) for _ in range(5))
        size[:count], balance[:count] = filled(count, 1, fast), cells(costs.sign, fast)
        split = filled(count, 0, fast)
        self._paths = Paths(cells(self.parent, fast), heavy, head, recent, above)
        prepared(_measure, fast)(
            self._paths, cells(self.y, fast), size, balance, start, used, split
        )
        self.above = integers(above)
        self.fits = self.above.dtype != object
        self.steps = max(self.steps, 1 if self.fits else budget.PYTHON_STEP)
        self.size = np.asarray(size)
        self.surplus: Array = surplus_of(self.size, np.asarray(balance), costs.bipartite)
        self.start = np.asarray(start)  # a set's members are order[start : start + size]
        self.order = self.start[:count].argsort()
        self.split = np.asarray(split, dtype=np.int64)  # the lca of order[i - 1] and order[i]

    def paths(self, fast: bool) -> Paths:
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
        return self.order[self.start[index] : self.start[index] + self.size[index]]

    def name(self, index: int) -> str:
        return f"set {index} = {braces(iter(self.members(index)), int(self.size[index]))}"


@kernel
def _measure(
    paths: Paths, y: Cells, size: Cells, balance: Cells, start: Cells, used: Cells, split: Cells
) -> None:
    parent, heavy, head, recent, above = paths
    root = len(parent) - 1
    for node in range(root):
        up = parent[node]
        size[up] += size[node]
        balance[up] += balance[node]
        if heavy[up] < 0 or size[node] > size[heavy[up]]:
            heavy[up] = node
        if y[node] > 0:
            recent[node] = node
        elif heavy[node] >= 0:
            recent[node] = recent[heavy[node]]
    for node in range(root - 1, -1, -1):
        up = parent[node]
        head[node] = head[up] if heavy[up] == node else node
        above[node] = above[up] + y[node]
        start[node] = start[up] + used[up]
        if used[up] and size[node]:
            split[start[node]] = up
        used[up] += size[node]


@kernel
def smallest_common(paths: Paths, a: int, b: int) -> int:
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
    for node in range(len(parent) - 1):
        up = parent[node]
        values[up] = max(values[up], values[node]) if greatest else values[up] + values[node]


@kernel
def _last_growth(paths: Paths, born: Cells, u: int, common: int) -> int:
    """When Y_u last rose below `common`, or when u arrived if it never did."""
    moment, node = born[u], u
    while node != common:
        top = paths.heavy[common] if paths.head[node] == paths.head[common] else paths.head[node]
        if paths.recent[top] >= node:
            moment = born[paths.parent[paths.recent[top]]]
        node = paths.parent[top]
    return moment


@kernel
def is_late(paths: Paths, born: Cells, u: int, v: int, common: int) -> bool:
    """Whether an edge that ends tight was tight for a while with its ends in different sets.

    It turned tight when its load last rose, or when it appeared. That must be the very moment
    at which its ends came together.
    """
    if common == len(paths.parent) - 1:
        return True
    return bool(
        _last_growth(paths, born, u, common) < born[common]
        and _last_growth(paths, born, v, common) < born[common]
    )
