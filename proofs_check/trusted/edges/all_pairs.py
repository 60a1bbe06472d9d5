"""The plain edge check: compute the slack of every edge, a block of rows at a time.

It looks for two faults. An edge is *violated* if its load exceeds its cost, which makes the duals
infeasible. It is *late* if it was tight while its ends stayed in different sets, which Greedy Dual
does not allow. `scan` is for a laminar family, and `scan_listed` for any sets.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base import budget
from ..base.kernels import Cells, cells, kernel, pays, prepared
from ..base.numbers import WORD, Array, integers, magnitude
from ..base.progress import track
from ..record.parts import ListedDuals
from .costs import Costs
from .forest import Forest, Paths, is_late

BLOCK = 2**16  # pairs of requests at a time


class Scan(NamedTuple):
    """What a pass over all edges found."""

    violated: tuple[int, int] | None = None  # an edge whose load exceeds its cost
    late: tuple[int, int] | None = None  # a tight edge that was not merged at once
    slack: int | None = None  # the least slack, where the pass knows it


def slack_blocks(
    costs: Costs, forest: Forest
) -> Iterator[tuple[Array, Array, Array, Array, Array]]:
    """Yield (rows, columns, is an edge, smallest common set, slack), covering each edge once.

    In `forest.order` every set is an interval, so the smallest set that holds two requests is
    the greatest `split` between them.
    """
    count = costs.count
    edges = count * count // 2
    budget.foresee(edges * (costs.steps + 5 * forest.steps), "checking every edge")
    budget.spend(edges * 5 * forest.steps, "checking every edge")
    height = max(1, BLOCK // max(count, 1))
    tops = range(0, count - 1, height)
    for top in track(tops, "edges") if count > 2000 else tops:
        # Rows and columns are places in `forest.order`. A pair counts where its column is later.
        row_places = np.arange(top, min(top + height, count - 1))[:, None]
        later = np.arange(top + 1, count) > row_places
        common = np.maximum.accumulate(forest.split[top + 1 :] * later, axis=1)
        u = forest.order[row_places]
        v = forest.order[top + 1 :]
        slack = costs.cost(u, v) - forest.load(u, v, common)
        yield u[:, 0], v, later & costs.is_edge(u, v), common, slack


def scan(costs: Costs, forest: Forest, born: Array | None) -> Scan:
    """Look for a violated edge and, given the sets' times of birth, for a late one."""
    least = late = None
    tight_edges = None if born is None else _TightEdges(forest, born)
    for u, v, is_edge, common, slack in slack_blocks(costs, forest):
        if not is_edge.any():
            continue
        lowest = int(slack[is_edge].min())
        least = lowest if least is None else min(least, lowest)
        rows, columns = (is_edge & (slack == lowest)).nonzero()
        if lowest < 0:
            return Scan(violated=(int(u[rows[0]]), int(v[columns[0]])), slack=lowest)
        if lowest == 0 and tight_edges is not None and late is None:
            late = tight_edges.first_late(u[rows], v[columns], common[rows, columns])
    return Scan(late=late, slack=least)


class _TightEdges:
    """Tests tight edges for lateness. In a crowd most edges are tight, and then it compiles."""

    def __init__(self, forest: Forest, born: Array) -> None:
        self._forest = forest
        self._born = born
        self._fits = forest.fits and born.dtype != object
        self._use(fast=False)

    def _use(self, fast: bool) -> None:
        self._fast = fast
        self._history = self._forest.paths(fast), cells(self._born, fast)

    def first_late(self, u: Array, v: Array, common: Array) -> tuple[int, int] | None:
        budget.spend(60 * budget.PYTHON_STEP * len(u), "checking tight edges")
        if self._fits and not self._fast and pays(_first_late, 1e-6 * len(u), 0.8):
            self._use(fast=True)
        edges = (cells(part, self._fast) for part in (u, v, common))
        at = prepared(_first_late, self._fast)(*self._history, *edges)
        return None if at < 0 else (int(u[at]), int(v[at]))


@kernel
def _first_late(paths: Paths, born: Cells, u: Cells, v: Cells, common: Cells) -> int:
    """The position of the first of these tight edges that is late, or -1."""
    for at in range(len(u)):
        if is_late(paths, born, u[at], v[at], common[at]):
            return at
    return -1


def listed_loads(duals: ListedDuals, count: int) -> Iterator[Array]:
    """For each request u in turn, the load of (u, v) for every v, under any family of sets."""
    holding: list[list[tuple[Array, int]]] = [[] for _ in range(count)]
    own = np.zeros(count, dtype=object)  # for each request, the y of all sets that hold it
    for members, y in zip(duals.sets, duals.y.tolist()):
        own[members] += y
        for u in members.tolist():
            holding[u].append((members, y))
    if magnitude(duals.y) * len(duals.y) < WORD:  # then no sum of y can wrap
        own = integers(own)
    for u in track(range(count), "edges") if count > 500 else range(count):
        load = own + own[u]  # this counts twice each set that holds both ends, and it must not
        for members, y in holding[u]:
            load[members] -= 2 * y
        yield load


def scan_listed(costs: Costs, duals: ListedDuals) -> Scan:
    """Look for a violated edge, under sets that need not be laminar."""
    _spend_on_listed(costs, duals)
    least = None
    everyone = np.arange(costs.count)
    for u, load in enumerate(listed_loads(duals, costs.count)):
        just_u = everyone[u : u + 1]
        earlier = everyone[:u]
        v = earlier[costs.is_edge(just_u, earlier)]
        if len(v):
            slack = costs.cost(just_u, v) - load[v]
            lowest = int(slack.min())
            if lowest < 0:
                return Scan(violated=(int(v[slack.argmin()]), u), slack=lowest)
            least = lowest if least is None else min(least, lowest)
    return Scan(slack=least)


def _spend_on_listed(costs: Costs, duals: ListedDuals) -> None:
    """Charge the budget for all loads. The costs must fit too, but are charged as they come."""
    largest = magnitude(duals.y) * len(duals.y)
    steps_a_sum = 2 if largest < WORD else budget.operation_steps(largest)
    within = sum(len(members) * (3 * steps_a_sum * len(members) + 2000) for members in duals.sets)
    loads = costs.count**2 * steps_a_sum * 2 + within
    budget.foresee(loads + costs.count**2 // 2 * costs.steps, "checking listed sets on every edge")
    budget.spend(loads, "checking listed sets on every edge")
