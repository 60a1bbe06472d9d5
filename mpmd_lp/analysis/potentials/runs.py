"""The states that real runs of a table reach, near the points of a grid.

The adversary may make a request, or wait. Here a tick is one step of the grid, and a wait is a
tick, a tick less a few ε, or one ε. With these it can arrive just before a counter is full, or just
after. Only states whose counters are all within `spread` ε of the grid are kept, which leaves
finitely many. Times and counters are packed, as `amounts` explains.

OPT has no part in this. `plays` adds it.
"""

from typing import NamedTuple

from proofs_check.proof_language import counter_files

from ...algorithms.counter_states import Firing, Machine, State
from ..amounts import epsilons_in, pack, ticks_in
from ..held_sets import EMPTY
from .grid import CounterGrid
from .lines import Line


class Move(NamedTuple):
    """A request or a wait, which takes the algorithm from one state to another."""

    source: int  # the numbers of the states
    target: int
    line: int  # its number among `Runs.lines`
    requested: int  # the index of the set of the requested point; EMPTY for a wait
    online: int  # what the algorithm pays, in the grid's units, as ε tends to 0
    ticks: int  # how long it lasts, likewise


class Runs:
    """The algorithm's states, explored breadth first from the start, which is state 0.

    Attributes
    ----------
    states
        All that have been reached. The last may not have been explored yet, and so have no moves.
    moves
        From each state that has been explored.
    lines
        What a move can be: first a request at each point, and then the waits.
    """

    def __init__(self, grid: CounterGrid, spread: int) -> None:
        self.grid = grid
        self._spread = spread
        self._machine = Machine(grid.table.modes, [pack(top) for top in grid.tops])
        self._waits = [pack(1, -short) for short in range(spread + 1)]
        if spread:
            self._waits.append(pack(0, 1))
        self.lines = [*map(Line.request, range(grid.points)), *map(Line.wait, self._waits)]
        self.states = [self._machine.start]
        self.moves: list[Move] = []
        self._number_of = {self._machine.start: 0}
        self._reached_by: list[Move | None] = [None]  # by state: the move that found it
        self._explored = 0
        self._requested = [grid.held_sets.index_of([point]) for point in range(grid.points)]
        self._matching_costs: dict[tuple[tuple[int, ...], ...], int] = {}

    @property
    def is_whole(self) -> bool:
        """Whether every state has been explored."""
        return self._explored == len(self.states)

    def explore(self, count: int) -> None:
        """Go on until so many states have been explored in all, or none is left."""
        while self._explored < min(count, len(self.states)):
            self._add_moves_from(self._explored)
            self._explored += 1

    def way_to(self, state: int) -> list[Move]:
        """The fewest moves from the start to the state with this number."""
        way: list[Move] = []
        move = self._reached_by[state]
        while move is not None:
            way.append(move)
            move = self._reached_by[move.source]
        return way[::-1]

    def _add_moves_from(self, source: int) -> None:
        state = self.states[source]
        for point, requested in enumerate(self._requested):
            reaction, after = self._machine.requested(state, point)
            cost = self._matching_cost(reaction)
            self._add(source, after, line=point, requested=requested, online=cost, ticks=0)
        for line, wait in enumerate(self._waits, start=self.grid.points):
            after, fired = self._machine.elapsed(state, wait)
            ticks = ticks_in(wait)
            cost = self._cost_of_a_wait(ticks, after, fired)
            self._add(source, after, line=line, requested=EMPTY, online=cost, ticks=ticks)

    def _cost_of_a_wait(self, ticks: int, after: State, fired: list[Firing]) -> int:
        """A request waits either throughout, or until the firing that matches it."""
        ticks_waited = ticks * len(self._machine.modes[after.mode].waiting)
        matching = 0
        for firing in fired:
            ticks_waited += 2 * len(firing.reaction.pairs) * ticks_in(firing.time)
            matching += self._matching_cost(firing.reaction)
        return ticks_waited * self.grid.units_in_a_step + matching

    def _matching_cost(self, reaction: counter_files.Reaction) -> int:
        if reaction.pairs not in self._matching_costs:
            self._matching_costs[reaction.pairs] = self.grid.cost_of(reaction.pairs)
        return self._matching_costs[reaction.pairs]

    def _add(
        self, source: int, after: State, line: int, requested: int, online: int, ticks: int
    ) -> None:
        """Keep the move, unless it leads too far from the grid."""
        if any(abs(epsilons_in(counter)) > self._spread for counter in after.counters):
            return
        target = self._number_of.setdefault(after, len(self.states))
        move = Move(source, target, line, requested, online, ticks)
        self.moves.append(move)
        if target == len(self.states):
            self.states.append(after)
            self._reached_by.append(move)
