"""The value of every position, for one trial ratio a/b.

Amounts are the whole numbers b·ALG − a·OPT. A position's value is the most that the adversary can
secure from there on, in a play that ends. It is the greatest of what the moves bring:

- stop, at an even count: b·J(S) − a·w(∅);
- a request: the value of the next position;
- a tick: the least, over the algorithm's replies S′, of b·(J(S △ S′) + |S′|) − a·(OPT's charge) and
  the value of the next position.

This is value iteration from below. A *round* applies these equations to each node in turn. Values
only rise, and at any time the recorded moves secure them. So a positive value at the start shows
that no algorithm has the ratio a/b, even before the values stand still. If they stand still and it
is not positive, they are a potential by which the algorithm keeps the ratio.
"""

from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Cells, cells, filled, kernel, pays, prepared

from ..held_sets import EMPTY, EVEN
from .arena import NOWHERE, Arena

# Below and above every real value, with room in 64 bits to add a cost.
UNKNOWN = -(2**61)
ENDLESS = 2**61
NONE = -1  # in the kernels, in the place of a move or a reply

COMPILE_SECONDS = 2
SECONDS_A_REPLY = 4e-7  # uncompiled; a round tries each reply and each request in each position


class Values(NamedTuple):
    """What the adversary can secure, and by which move. Both arrays are by node and set.

    A move is a point to request, or the arena's `tick_move` or `stop_move`. If `is_final`, no more
    can be secured.
    """

    value: Array
    move: Array
    is_final: bool


class _Board(NamedTuple):
    """The arena as the kernels take it, with each table flattened row by row."""

    points: int
    sets: int
    tick_move: int
    stop_move: int
    join: Cells  # by set
    size: Cells  # by parity and set
    moving_cost: Cells  # by set and reply
    held_after_request: Cells  # by set and point
    parity: Cells  # by node
    offline_cost_of_stopping: Cells  # by node
    after_request: Cells  # by node and point
    after_tick: Cells  # by node
    paid: Cells  # by node
    order: Cells


def _board_of(arena: Arena, is_compiled: bool) -> _Board:
    sets = arena.held_sets
    nodes = np.arange(len(arena.row))
    by_point = [sets.after_request(sets.indices, point) for point in range(arena.points)]
    return _Board(
        points=arena.points,
        sets=arena.sets,
        tick_move=arena.tick_move,
        stop_move=arena.stop_move,
        join=cells(arena.join, is_compiled),
        size=cells(arena.size, is_compiled),
        moving_cost=cells(arena.moving_cost, is_compiled),
        held_after_request=cells(np.column_stack(by_point), is_compiled),
        parity=cells(arena.parity(nodes), is_compiled),
        offline_cost_of_stopping=cells(arena.offline_cost_of_stopping(nodes), is_compiled),
        after_request=cells(arena.after_request, is_compiled),
        after_tick=cells(arena.after_tick, is_compiled),
        paid=cells(arena.paid, is_compiled),
        order=cells(arena.order, is_compiled),
    )


class GameSolver:
    """Solves one arena for one trial ratio after another, and compiles once that pays."""

    def __init__(self, arena: Arena) -> None:
        self.arena = arena
        self._boards: dict[bool, _Board] = {}

    def solve(self, a: int, b: int, most_rounds: int) -> Values:
        """The values at the ratio a/b, as far as so many rounds raise them.

        With a limit on the requests one round does it, thanks to the arena's order. Otherwise
        rounds go on until the values stand still, or the first is positive. The adversary could
        then repeat its play, so that value would rise for ever.
        """
        arena = self.arena
        first_position = arena.start * arena.sets + EMPTY
        is_compiled = self._compiling_pays()
        value = filled(arena.positions, UNKNOWN, is_compiled)
        move: Cells = np.zeros(arena.positions, np.int8) if is_compiled else [0] * arena.positions
        is_final = False
        for _ in range(most_rounds):
            gain = filled(arena.sets, 0, is_compiled)
            onward = filled(arena.sets, 0, is_compiled)
            one_round = prepared(_round, is_compiled)
            has_risen = one_round(self._board(is_compiled), value, move, gain, onward, a, b)
            is_final = arena.pairs is not None or not has_risen
            if is_final or value[first_position] > 0:
                break
            if not is_compiled and self._compiling_pays():
                is_compiled = True
                value = np.array(value, np.int64)
                move = np.array(move, np.int8)
        by_node_and_set = (-1, arena.sets)
        return Values(
            np.reshape(value, by_node_and_set), np.reshape(move, by_node_and_set), is_final
        )

    def _compiling_pays(self) -> bool:
        """Ask once before each uncompiled round, since `pays` adds up their times."""
        arena = self.arena
        round_seconds = arena.positions * SECONDS_A_REPLY * (arena.sets + arena.points)
        return pays(_round, round_seconds, COMPILE_SECONDS)

    def _board(self, is_compiled: bool) -> _Board:
        if is_compiled not in self._boards:
            self._boards[is_compiled] = _board_of(self.arena, is_compiled)
        return self._boards[is_compiled]


@kernel
def _round(
    board: _Board, value: Cells, move: Cells, gain: Cells, onward: Cells, a: int, b: int
) -> bool:
    """Try every move in every position, and say whether a value has risen.

    A move replaces another only if it is strictly better, so moves that gain nothing form no loop.
    `gain` and `onward` are room for two numbers for each reply, at the node in hand: what a tick in
    that set brings the adversary, and the value after it.
    """
    sets = board.sets
    points = board.points
    has_risen = False
    for node in board.order:
        here = node * sets  # the node's first position
        parity = board.parity[node]

        # The moves that take no time: to stop, or a request.
        for held in range(sets):
            best = value[here + held]
            chosen = NONE
            stopping = b * board.join[held] - a * board.offline_cost_of_stopping[node]
            if parity == EVEN and stopping > best:
                best = stopping
                chosen = board.stop_move
            for point in range(points):
                after = board.after_request[node * points + point]
                if after != NOWHERE:
                    held_after = board.held_after_request[held * points + point]
                    requesting = value[after * sets + held_after]
                    if requesting > best:
                        best = requesting
                        chosen = point
            if chosen != NONE:
                value[here + held] = best
                move[here + held] = chosen
                has_risen = True

        # A tick, against the algorithm's best reply.
        for reply in range(sets):
            gain[reply] = b * board.size[parity * sets + reply] - a * board.paid[node]
            onward[reply] = value[board.after_tick[node] * sets + reply]
        if board.after_tick[node] == node:
            _outwait(board, value, here, gain, onward, b)
        for held in range(sets):
            ticking = _after_best_reply(board, gain, onward, held, b, NONE)
            is_known = ticking > UNKNOWN // 2  # or else a reply leads where there is no value yet
            if is_known and ticking > value[here + held]:
                value[here + held] = ticking
                move[here + held] = board.tick_move
                has_risen = True
    return has_risen


@kernel
def _after_best_reply(
    board: _Board, gain: Cells, onward: Cells, held: int, b: int, barred: int
) -> int:
    """What a tick brings the adversary, if the algorithm may go from `held` to all but `barred`."""
    least = ENDLESS
    for reply in range(board.sets):
        if reply != barred:
            moving = b * board.moving_cost[held * board.sets + reply]
            least = min(least, moving + gain[reply] + onward[reply])
    return least


@kernel
def _outwait(board: _Board, value: Cells, here: int, gain: Cells, onward: Cells, b: int) -> None:
    """Raise `onward` to what any number of ticks bring, at a node that ticks no longer change.

    In a set where a tick gains something, the adversary can wait until the algorithm leaves. Rounds
    would find that out one tick at a time. But the algorithm's best way out is a shortest path, so
    it is found at once, from above, as by Bellman and Ford.
    """
    for held in range(board.sets):
        if gain[held] > 0:
            onward[held] = ENDLESS
    for _ in range(board.sets):
        for held in range(board.sets):
            if gain[held] > 0:
                leaving = _after_best_reply(board, gain, onward, held, b, held)
                onward[held] = max(value[here + held], leaving)
