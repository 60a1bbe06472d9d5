"""The plain edge check: compute the slack of every edge, a block of rows at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base import budget
from ..base.numbers import Array, integers, magnitude
from ..base.progress import track
from ..record.parts import ListedDuals
from .costs import Costs
from .forest import Forest, is_late

BLOCK = 2**16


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
        row_places = np.arange(top, min(top + height, count - 1))[:, None]
        later = np.arange(top + 1, count) > row_places
        common = np.maximum.accumulate(forest.split[top + 1 :] * later, axis=1)
        u, v = forest.order[row_places], forest.order[top + 1 :]
        slack = costs.cost(u, v) - forest.load(u, v, common)
        yield u[:, 0], v, later & costs.is_edge(u, v), common, slack


def scan(costs: Costs, forest: Forest, born: Array | None) -> Scan:
    """Look for a violated edge and, given the sets' times of birth, for a late one."""
    least = late = None
    if born is not None:
        paths, birth = forest.paths(fast=False), born.tolist()
    for u, v, is_edge, common, slack in slack_blocks(costs, forest):
        if not is_edge.any():
            continue
        lowest = int(slack[is_edge].min())
        least = lowest if least is None else min(least, lowest)
        rows, columns = (is_edge & (slack == lowest)).nonzero()
        if lowest < 0:
            return Scan(violated=(int(u[rows[0]]), int(v[columns[0]])), slack=lowest)
        if lowest == 0 and born is not None and late is None:
            budget.spend(60 * budget.PYTHON_STEP * len(rows), "checking tight edges")
            tight = zip(u[rows].tolist(), v[columns].tolist(), common[rows, columns].tolist())
            late = next((edge[:2] for edge in tight if is_late(paths, birth, *edge)), None)
    return Scan(late=late, slack=least)


def listed_loads(duals: ListedDuals, count: int) -> Iterator[Array]:
    """For each request u in turn, the load of (u, v) for every v, under any family of sets."""
    holding: list[list[tuple[Array, int]]] = [[] for _ in range(count)]
    own = np.zeros(count, dtype=object)
    for members, y in zip(duals.sets, duals.y.tolist()):
        own[members] += y
        for u in members.tolist():
            holding[u].append((members, y))
    own = own if magnitude(duals.y) * len(duals.y) >= 2**59 else integers(own)
    for u in track(range(count), "edges") if count > 500 else range(count):
        load = own + own[u]
        for members, y in holding[u]:
            load[members] -= 2 * y
        yield load


def scan_listed(costs: Costs, duals: ListedDuals) -> Scan:
    largest = magnitude(duals.y) * len(duals.y)
    each = 2 if largest < 2**59 else budget.operation_steps(largest)
    within = sum(len(members) * (3 * each * len(members) + 2000) for members in duals.sets)
    loads = costs.count**2 * each * 2 + within
    budget.foresee(loads + costs.count**2 // 2 * costs.steps, "checking listed sets on every edge")
    budget.spend(loads, "checking listed sets on every edge")
    least = None
    everyone = np.arange(costs.count)
    for u, load in enumerate(listed_loads(duals, costs.count)):
        v = everyone[:u][costs.is_edge(everyone[u : u + 1], everyone[:u])]
        if len(v):
            slack = costs.cost(everyone[u : u + 1], v) - load[v]
            lowest = int(slack.min())
            if lowest < 0:
                return Scan(violated=(int(v[slack.argmin()]), u), slack=lowest)
            least = lowest if least is None else min(least, lowest)
    return Scan(slack=least)
