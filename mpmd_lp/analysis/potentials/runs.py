"""The states that real runs of a table reach."""

from typing import NamedTuple

from proofs_check.proof_language import counter_files

from ...algorithms.counter_states import Machine, State
from .grid import CounterGrid

STEP = 1000  # in ε


def whole_and_small(time: int) -> tuple[int, int]:
    whole, small = divmod(time + STEP // 2, STEP)
    return whole, small - STEP // 2


class _Move(NamedTuple):
    """Of the algorithm's state. `online` is its cost in units, and `steps` its whole duration."""

    source: int
    target: int
    line: int  # its number among `Runs.lines`
    flipped: int  # the mask of the point that is requested
    online: int
    steps: int


class Runs:
    """The algorithm's states, nearest first, whose counters are within `spread` ε of the grid."""

    def __init__(self, grid: CounterGrid, spread: int) -> None:
        self.grid, self._spread = grid, spread
        self._machine = Machine(grid.table.modes, [top * STEP for top in grid.tops])
        self._waits = [STEP - small for small in range(spread + 1)] + ([1] if spread else [])
        self.lines = [f"request {point}" for point in range(grid.points)]
        self.lines += ["wait {} {}".format(*whole_and_small(wait)) for wait in self._waits]
        self.states, self._numbers = [self._machine.start], {self._machine.start: 0}
        self.moves: list[_Move] = []
        self._first_moves: list[_Move | None] = [None]
        self._explored = 0
        self._costs: dict[tuple[tuple[int, ...], ...], int] = {}

    @property
    def is_whole(self) -> bool:
        return self._explored == len(self.states)

    def explore(self, count: int) -> None:
        step = int(self.grid.step / self.grid.unit)
        while self._explored < min(count, len(self.states)):
            state = self.states[source := self._explored]
            self._explored += 1
            for point in range(self.grid.points):
                reaction, after = self._machine.requested(state, point)
                self._add(source, after, point, 1 << point, self._cost(reaction), 0)
            for line, wait in enumerate(self._waits, self.grid.points):
                after, fired = self._machine.elapsed(state, wait)
                steps = whole_and_small(wait)[0]
                cost = steps * step * len(self._machine.modes[after.mode].waiting)
                for firing in fired:
                    waited = 2 * len(firing.reaction.pairs) * whole_and_small(firing.time)[0]
                    cost += self._cost(firing.reaction) + waited * step
                self._add(source, after, line, 0, cost, steps)

    def _cost(self, reaction: counter_files.Reaction) -> int:
        if reaction.pairs not in self._costs:
            self._costs[reaction.pairs] = self.grid.cost_of(reaction.pairs)
        return self._costs[reaction.pairs]

    def _add(self, source: int, after: State, *rest: int) -> None:
        if any(abs(whole_and_small(each)[1]) > self._spread for each in after.counters):
            return
        move = _Move(source, self._numbers.setdefault(after, len(self.states)), *rest)
        if move.target == len(self.states):
            self.states.append(after)
            self._first_moves.append(move)
        self.moves.append(move)

    def way_to(self, state: int) -> list[_Move]:
        way: list[_Move] = []
        while (move := self._first_moves[state]) is not None:
            way.append(move)
            state = move.source
        return way[::-1]
