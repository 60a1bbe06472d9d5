"""Every work function that can occur, and where each of the adversary's moves leads.

A set of points goes by its *index*: its bit mask without the lowest bit, which its parity gives.
The checker computes all this again, with code of its own.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from proofs_check.toolkit import Array, track

from ...offline.blossom import complete_matcher

NOWHERE = -1


class TooLarge(Exception):
    """The game has more positions than were allowed."""


@dataclass(frozen=True, eq=False)
class Arena:
    """A *node* is a work function with a number of requests left. A position is a node and a set.

    `order` lists the nodes such that moves lead to earlier ones, as far as that can be.
    """

    points: int
    pairs: int | None
    join: Array  # J, by the index of an even set
    size: Array  # |S|, by parity and index
    work: Array  # a row for each work function: its parity, and its values
    row: Array  # by node
    left: Array
    after_request: Array  # by node and point
    after_tick: Array
    paid: Array  # by OPT, for a tick
    order: Array
    start: int

    @property
    def sets(self) -> int:
        return len(self.join)

    @property
    def positions(self) -> int:
        return len(self.row) * self.sets


def flipped(index: Any, point: int) -> Any:
    """The index of S △ {point}."""
    return index ^ (1 << point >> 1)


def members(index: int, parity: int) -> list[int]:
    rest = [point + 1 for point in range(index.bit_length()) if index >> point & 1]
    return rest if len(rest) % 2 == parity else [0, *rest]


def cheapest_pairs(distances: Array, points: list[int]) -> list[tuple[int, int]]:
    mate = complete_matcher(distances[np.ix_(points, points)].tolist(), [0] * len(points)).mate
    return [(points[a], points[b]) for a, b in enumerate(mate) if a < b]


class _Table:
    """Work functions, numbered as they are found."""

    def __init__(self, distances: Array) -> None:
        self.indices = np.arange(2 ** (len(distances) - 1))
        sets = [[members(index, parity) for index in range(len(self.indices))] for parity in (0, 1)]
        self.size = np.array([list(map(len, each)) for each in sets], dtype=np.int32)
        costs = (
            [distances[pair] for pair in cheapest_pairs(distances, each)] for each in sets[0][1:]
        )
        self.join = np.array([0, *map(sum, costs)], dtype=np.int32)
        self.numbers: dict[bytes, int] = {}

    def number(self, work: Array) -> tuple[Array, Array]:
        """Each row's number, and the rows that are new, in the order of their numbers."""
        known, numbers = len(self.numbers), self.numbers
        keys = np.ascontiguousarray(work).view(f"V{work[0].nbytes}").ravel().tolist()
        found = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        distinct, first = np.unique(found, return_index=True)
        return found, work[first[distinct >= known]]

    def requested(self, work: Array, point: int) -> Array:
        return np.column_stack((1 - work[:, 0], work[:, 1 + flipped(self.indices, point)]))

    def ticked(self, work: Array) -> tuple[Array, Array]:
        waited = work[:, 1:] + self.size[work[:, 0]]
        values = waited[:, :1] + self.join
        for index in self.indices[1:]:
            np.minimum(values, waited[:, [index]] + self.join[self.indices ^ index], out=values)
        paid = values.min(axis=1)
        return np.column_stack((work[:, 0], values - paid[:, None])), paid


def build(distances: Array, pairs: int | None, most_positions: int) -> Arena:
    """Level k holds the work functions that take k requests to reach."""
    table, points = _Table(distances), len(distances)
    fresh = table.number(np.array([[0, *table.join]], dtype=np.int32))[1]
    work, depth, ticks, paid, requests = (list[Array]() for _ in range(5))
    nodes = 0
    levels = range(10**6 if pairs is None else 2 * pairs + 1)
    for level in track(levels, "work functions", 0 if pairs is None else None):
        first = len(work)
        while len(fresh):
            nodes += len(fresh) * (1 if pairs is None else (2 * pairs - level) // 2 + 1)
            if nodes * len(table.join) > most_positions:
                raise TooLarge
            work.append(fresh)
            depth.append(np.full(len(fresh), level))
            later, cost = table.ticked(fresh)
            numbers, fresh = table.number(later)
            ticks.append(numbers)
            paid.append(cost)
        if len(work) == first or level == levels[-1]:
            break
        own = np.concatenate(work[first:])
        numbers, fresh = table.number(
            np.concatenate([table.requested(own, p) for p in range(points)])
        )
        requests.append(numbers.reshape(points, -1).T)
    parts = (np.concatenate(each) for each in (work, depth, ticks, paid, requests))
    return _with_requests_left(table, points, pairs, *parts)


def _with_requests_left(
    table: _Table,
    points: int,
    pairs: int | None,
    work: Array,
    depth: Array,
    ticks: Array,
    paid: Array,
    requests: Array,
) -> Arena:
    """Two requests at one point change no work function, so each has a node for every count of
    its parity up to 2m − depth.
    """
    copies = np.ones_like(depth) if pairs is None else (2 * pairs - depth) // 2 + 1
    first = copies.cumsum() - copies
    row = np.repeat(np.arange(len(work)), copies)
    left = (
        np.zeros_like(row)
        if pairs is None
        else 2 * (np.arange(len(row)) - first[row]) + work[row, 0]
    )
    may_request = (left > 0) | (pairs is None)
    after_request = np.full((len(row), points), NOWHERE)
    fewer = np.maximum(left[may_request] - 1, 0) // 2
    after_request[may_request] = first[requests[row[may_request]]] + fewer[:, None]
    to_rest, ahead = (ticks != np.arange(len(ticks))).astype(np.int64), ticks
    while not np.array_equal(ahead, further := ahead[ahead]):  # ticks until nothing changes
        to_rest, ahead = to_rest + to_rest[ahead], further
    order = np.lexsort((to_rest[row], -depth[row] if pairs is None else left))
    after_tick = first[ticks[row]] + left // 2
    moves = after_request, after_tick, paid[row]
    return Arena(points, pairs, table.join, table.size, work, row, left, *moves, order, pairs or 0)
