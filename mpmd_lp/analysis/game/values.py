"""The value of every position for one trial ratio a/b, in whole numbers: b·ALG − a·OPT."""

from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Cells, cells, filled, kernel, pays, prepared

from .arena import Arena

UNKNOWN, ENDLESS = -(2**61), 2**61
COMPILE_SECONDS = 2
SECONDS_A_REPLY = 4e-7  # uncompiled; a round tries each reply and each request in each position


class Values(NamedTuple):
    """By node and set. A move is a point to request, the number of points for a tick, or one more
    to stop. The values are ones that the adversary can secure; if `is_final`, the greatest.
    """

    value: Array
    move: Array
    is_final: bool


class _Board(NamedTuple):
    points: int
    sets: int
    join: Cells
    size: Cells
    parity: Cells  # by node
    at_rest: Cells  # w(∅)
    after_request: Cells
    after_tick: Cells
    paid: Cells
    order: Cells


class GameSolver:
    def __init__(self, arena: Arena) -> None:
        self.arena, self._boards = arena, dict[bool, _Board]()

    def _board(self, fast: bool) -> _Board:
        arena = self.arena
        if fast not in self._boards:
            parts = arena.join, arena.size, arena.work[arena.row, 0], arena.work[arena.row, 1]
            moves = arena.after_request, arena.after_tick, arena.paid, arena.order
            flat = (cells(each, fast) for each in (*parts, *moves))
            self._boards[fast] = _Board(arena.points, arena.sets, *flat)
        return self._boards[fast]

    def solve(self, a: int, b: int, most_rounds: int) -> Values:
        """With a limit on the requests, one round does it. Otherwise values rise from those of
        stopping at once, until they stand still, or the first is positive and so has no bound.
        """
        arena = self.arena
        round_seconds = arena.positions * SECONDS_A_REPLY * (arena.sets + arena.points)
        fast = pays(_round, round_seconds, COMPILE_SECONDS)
        value = filled(arena.positions, UNKNOWN, fast)
        move: Any = np.zeros(arena.positions, np.int8) if fast else [0] * arena.positions
        spare, is_final = filled(2 * arena.sets, 0, fast), False
        for _ in range(most_rounds):
            has_risen = prepared(_round, fast)(self._board(fast), value, move, spare, a, b)
            is_final = arena.pairs is not None or not has_risen
            if is_final or value[arena.start * arena.sets] > 0:
                break
            if not fast and pays(_round, round_seconds, COMPILE_SECONDS):
                fast = True
                value = np.array(value, np.int64)
                move = np.array(move, np.int8)
                spare = np.array(spare, np.int64)
        shape = -1, arena.sets
        return Values(np.reshape(value, shape), np.reshape(move, shape), is_final)


@kernel
def _round(board: _Board, value: Cells, move: Cells, spare: Cells, a: int, b: int) -> bool:
    """A move replaces another only if it is better, so moves that gain nothing form no loop."""
    sets, has_risen = board.sets, False
    for node in board.order:
        here, parity = node * sets, board.parity[node]
        for held in range(sets):
            best, chosen = value[here + held], -1
            stopping = b * board.join[held] - a * board.at_rest[node]
            if parity == 0 and stopping > best:
                best, chosen = stopping, board.points + 1
            for point in range(board.points):
                after = board.after_request[node * board.points + point]
                if after >= 0 and value[after * sets + (held ^ (1 << point >> 1))] > best:
                    best, chosen = value[after * sets + (held ^ (1 << point >> 1))], point
            if chosen >= 0:
                value[here + held], move[here + held], has_risen = best, chosen, True
        for reply in range(sets):  # the second half of `spare` is what a tick in each set gains
            spare[sets + reply] = b * board.size[parity * sets + reply] - a * board.paid[node]
            spare[reply] = value[board.after_tick[node] * sets + reply]
        if board.after_tick[node] == node:
            _wait(board, value, here, spare, b)
        for held in range(sets):
            least = _best_reply(board, spare, held, b, -1)
            if least > value[here + held] and least > UNKNOWN // 2:
                value[here + held], move[here + held], has_risen = least, board.points, True
    return has_risen


@kernel
def _best_reply(board: _Board, spare: Cells, held: int, b: int, barred: int) -> int:
    least = ENDLESS
    for reply in range(board.sets):
        if reply != barred:
            amount = b * board.join[held ^ reply] + spare[board.sets + reply]
            least = min(least, amount + spare[reply])
    return least


@kernel
def _wait(board: _Board, value: Cells, here: int, spare: Cells, b: int) -> None:
    """Ticks no longer change the work function. Where one gains something, the adversary can wait
    until the algorithm leaves. That is a shortest path, found from above.
    """
    for held in range(board.sets):
        if spare[board.sets + held] > 0:
            spare[held] = ENDLESS
    for _ in range(board.sets):
        for held in range(board.sets):
            if spare[board.sets + held] > 0:
                spare[held] = max(value[here + held], _best_reply(board, spare, held, b, held))
