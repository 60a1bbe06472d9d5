"""Every position of the game that can occur, and where each of the adversary's moves leads.

All that the past means for OPT is its *work function* w: for each set X of points, w(X) is the
least offline cost so far after which just X still waits. With J(X) the cost of the cheapest perfect
matching of X, play starts from w = J, and

- a request at p gives w′(X) = w(X △ {p});
- a tick gives w′(X) = min over Y of w(Y) + |Y| + J(X △ Y). The minimum of w′ is then taken out, and
  charged to OPT.

So the values are whole numbers of ticks, the least is 0, and two differ by at most a J. That leaves
finitely many work functions, and `build` finds them all, breadth first. They do not depend on what
the algorithm does. So moves are stored by *node*, which is a work function with a number of
requests left. A *position* is a node with the set that the algorithm holds.

A work function is stored as one row: the parity of its sets, and then its value for each, in the
order of `HeldSets`. The rules are from docs/best-ratio.md. The checker computes all this again,
with code of its own.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Pair, track

from ...offline.blossom import complete_matcher
from ..held_sets import EMPTY, EVEN, HeldSets

NOWHERE = -1  # where a request leads if none is left

# The columns of a work function's row.
_PARITY = 0
_VALUES = slice(1, None)


class TooLarge(Exception):
    """The game has more positions than were allowed."""


@dataclass(frozen=True, eq=False)
class Arena:
    """The nodes of a game, and the moves between them. Costs are in ticks.

    The names, order and types of the fields are in the fingerprint of a game's algorithm, by which
    a journal knows it.
    """

    points: int
    pairs: int | None  # the most that may be requested, or None for any number
    join: Array  # J, by the index of an even set
    size: Array  # |S|, by parity and index
    work: Array  # a row for each work function
    row: Array  # by node: its work function's row in `work`
    left: Array  # by node: how many requests may still come; 0 if `pairs` is None
    after_request: Array  # by node and point: the next node, or NOWHERE
    after_tick: Array  # by node: the next node
    paid: Array  # by node: what OPT is charged for a tick
    order: Array  # all nodes. Moves lead to earlier ones, as far as that can be
    start: int  # the first node

    @cached_property
    def held_sets(self) -> HeldSets:
        return HeldSets(self.points)

    @cached_property
    def moving_cost(self) -> Array:
        """J(S △ S′), by S and S′: what it costs to go from holding one set to holding the other."""
        return _moving_costs(self.held_sets, self.join).astype(np.int64)

    @property
    def sets(self) -> int:
        """The number of positions that a node has."""
        return len(self.join)

    @property
    def positions(self) -> int:
        return len(self.row) * self.sets

    @property
    def tick_move(self) -> int:
        """The number of the move that lets a tick pass. A lower one is a request at that point."""
        return self.points

    @property
    def stop_move(self) -> int:
        """The number of the move that ends the play."""
        return self.points + 1

    def parity(self, nodes: Array | int) -> Array:
        """The parity of the number of requests so far, and so of each side's set."""
        return self.work[self.row[nodes], _PARITY]

    def offline_cost_of_stopping(self, nodes: Array | int) -> Array:
        """w(∅). At an odd node it is w({0}): the cost after one more request, at point 0.

        The input cannot end after an odd number of requests, so one more must come.
        """
        return self.work[:, _VALUES][self.row[nodes], EMPTY]


def build(distances: Array, pairs: int | None, most_positions: int) -> Arena:
    """The arena on these distances, which are in ticks. It raises `TooLarge` as soon as it is."""
    rules = _Rules(distances)
    found = _explore(rules, pairs, most_positions)
    nodes = _Nodes(found, pairs)
    return Arena(
        points=len(distances),
        pairs=pairs,
        join=rules.join,
        size=rules.size,
        work=found.work,
        row=nodes.row,
        left=nodes.left,
        after_request=nodes.after_request(),
        after_tick=nodes.after_tick(),
        paid=found.paid[nodes.row],
        order=nodes.order(),
        start=nodes.start,
    )


def cheapest_pairs(distances: Array, points: list[int]) -> list[Pair]:
    """A cheapest perfect matching of an even number of points."""
    among_them = distances[np.ix_(points, points)].tolist()
    mate = complete_matcher(among_them, [0] * len(points)).mate
    return [(points[a], points[b]) for a, b in enumerate(mate) if a < b]


def _matching_cost(distances: Array, points: list[int]) -> int:
    """J, of an even set."""
    if not points:
        return 0
    return sum(int(distances[pair]) for pair in cheapest_pairs(distances, points))


def _moving_costs(sets: HeldSets, join: Array) -> Array:
    """J(S △ S′), by S and S′."""
    return join[sets.difference(sets.indices[:, None], sets.indices)]


class _Rules:
    """What the adversary's moves do to work functions. A method takes many rows at once.

    Every row is of 32-bit integers, since `_Numbering` compares their bytes.
    """

    def __init__(self, distances: Array) -> None:
        self.sets = HeldSets(len(distances))
        self.size = self.sets.sizes.astype(np.int32)
        costs = [_matching_cost(distances, points) for points in self.sets.all_members(EVEN)]
        self.join = np.array(costs, dtype=np.int32)
        self._moving_cost = _moving_costs(self.sets, self.join)

    def at_the_start(self) -> Array:
        """w = J, as the only row."""
        return np.array([[EVEN, *self.join]], dtype=np.int32)

    def after_request(self, work: Array, point: int) -> Array:
        """w′(X) = w(X △ {point})."""
        other_parity = 1 - work[:, _PARITY]
        with_the_point = self.sets.after_request(self.sets.indices, point)
        return np.column_stack((other_parity, work[:, _VALUES][:, with_the_point]))

    def after_tick(self, work: Array) -> tuple[Array, Array]:
        """w′(X) = min over Y of w(Y) + |Y| + J(X △ Y), less its minimum; and that minimum."""
        parity = work[:, _PARITY]
        waited = work[:, _VALUES] + self.size[parity]
        # One Y at a time, so that no array has a cell for each row, X and Y.
        values = waited[:, [0]] + self._moving_cost[0]
        for held in range(1, self.sets.count):
            np.minimum(values, waited[:, [held]] + self._moving_cost[held], out=values)
        paid = values.min(axis=1)
        return np.column_stack((parity, values - paid[:, None])), paid


class _Numbering:
    """Numbers the work functions in the order in which they are first seen."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}

    def add(self, work: Array) -> tuple[Array, Array]:
        """Each row's number; and the rows that are new, once each, in the order of theirs."""
        known = self._numbers
        first_new = len(known)
        row_as_bytes = f"V{work[0].nbytes}"
        keys = np.ascontiguousarray(work).view(row_as_bytes).ravel().tolist()
        numbers = np.array([known.setdefault(key, len(known)) for key in keys])
        distinct, first_seen = np.unique(numbers, return_index=True)
        return numbers, work[first_seen[distinct >= first_new]]


class _WorkFunctions(NamedTuple):
    """All that can occur. Each array is by a work function's number, and moves lead to numbers."""

    work: Array
    depth: Array  # the fewest requests that reach it
    after_tick: Array
    paid: Array  # by OPT, for a tick
    after_request: Array  # also by point. It lacks those whose depth leaves no request


def _explore(rules: _Rules, pairs: int | None, most_positions: int) -> _WorkFunctions:
    """Find the work functions, by depth: all that ticks lead to, and then one request more.

    Each batch of new rows is listed before the next is numbered, so a row's place is its number.
    """
    work: list[Array] = []
    depths: list[Array] = []
    after_tick: list[Array] = []
    paid: list[Array] = []
    after_request: list[Array] = []
    points = rules.sets.points
    positions = 0
    numbering = _Numbering()
    _, fresh = numbering.add(rules.at_the_start())
    most_requests = None if pairs is None else 2 * pairs
    all_depths = itertools.count() if most_requests is None else range(most_requests + 1)
    for depth in track(all_depths, "work functions"):
        first_batch = len(work)
        while len(fresh):
            positions += len(fresh) * _node_count(depth, pairs) * rules.sets.count
            if positions > most_positions:
                raise TooLarge
            work.append(fresh)
            depths.append(np.full(len(fresh), depth))
            ticked, cost = rules.after_tick(fresh)
            numbers, fresh = numbering.add(ticked)
            after_tick.append(numbers)
            paid.append(cost)
        if len(work) == first_batch or depth == most_requests:
            break
        at_this_depth = np.concatenate(work[first_batch:])
        requested = [rules.after_request(at_this_depth, point) for point in range(points)]
        numbers, fresh = numbering.add(np.concatenate(requested))
        after_request.append(numbers.reshape(points, -1).T)
    return _WorkFunctions(*map(np.concatenate, (work, depths, after_tick, paid, after_request)))


def _node_count(depth: int, pairs: int | None) -> int:
    """How many nodes a work function of this depth has.

    Two requests at one point change no work function. So it occurs with 2m − depth requests left,
    with two fewer, and so on down to 1 or 0. Without a limit, requests are not counted.
    """
    return 1 if pairs is None else (2 * pairs - depth) // 2 + 1


class _Nodes:
    """The nodes, numbered so that those of one work function are in a row, by requests left."""

    def __init__(self, found: _WorkFunctions, pairs: int | None) -> None:
        self._found = found
        self._is_limited = pairs is not None
        count_by_depth = [_node_count(depth, pairs) for depth in range(found.depth.max() + 1)]
        counts = np.array(count_by_depth)[found.depth]
        self._first_node = counts.cumsum() - counts  # by work function
        self.row = np.repeat(np.arange(len(found.work)), counts)
        self.left = np.zeros_like(self.row)
        if self._is_limited:
            pairs_left = np.arange(len(self.row)) - self._first_node[self.row]
            self.left = 2 * pairs_left + found.work[self.row, _PARITY]
        self.start = int(counts[0]) - 1  # the first work function, with all requests left

    def _node(self, row: Array, left: Array) -> Array:
        return self._first_node[row] + left // 2

    def after_tick(self) -> Array:
        return self._node(self._found.after_tick[self.row], self.left)

    def after_request(self) -> Array:
        if not self._is_limited:
            return self._found.after_request  # a node is then just a work function
        may_request = self.left > 0
        next_rows = self._found.after_request[self.row[may_request]]
        after = np.full((len(self.row), next_rows.shape[1]), NOWHERE)
        after[may_request] = self._node(next_rows, self.left[may_request, None] - 1)
        return after

    def order(self) -> Array:
        """The nodes, with those near the end of a play first.

        With a limit, a request leaves fewer requests, and a tick comes nearer to rest or stays
        there. So no move leads to a later node. Without a limit there are cycles, and the deepest
        nodes come first.
        """
        by_requests = self.left if self._is_limited else -self._found.depth[self.row]
        by_ticks = _ticks_until_rest(self._found.after_tick)[self.row]
        return np.lexsort((by_ticks, by_requests))  # the last key decides first


def _ticks_until_rest(after_tick: Array) -> Array:
    """For each work function, how many ticks pass until they no longer change it.

    That comes about, since in the long run OPT does best to sit on a smallest set. The count is by
    pointer doubling: after k rounds, `ahead` is where 2^k ticks lead, and `changes` says how many
    of those change the work function.
    """
    ahead = after_tick
    changes = (after_tick != np.arange(len(after_tick))).astype(np.int64)
    while True:
        twice_as_far = ahead[ahead]
        if np.array_equal(twice_as_far, ahead):
            return changes
        changes = changes + changes[ahead]
        ahead = twice_as_far
