"""Search the real runs for a play that repeats, or ends, at the worst ratio.

A play's times are whole steps of the grid plus a few ε, held as one integer. Under a potential no
move gains anything for the adversary, so a play has that potential's ratio just if each of its
moves is *tight*. The worst play is therefore a cycle of tight moves.
"""

import functools
import itertools
import operator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, Rationals, integers, scaled

from ...algorithms.counter_states import Machine, State
from .grid import CounterGrid, Inequalities, RowList

STEP = 1000  # in ε
RESTART = "restart"  # from an end to the start, which makes a play that ends a cycle too
CANDIDATES = 30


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


class PlayGraph:
    """A node is a state of the algorithm's with the index of a set of OPT's. Costs are in units."""

    def __init__(self, runs: Runs) -> None:
        self._runs, grid = runs, runs.grid
        self._sets = sets = 2 ** (grid.points - 1)
        self.size, self._lines = len(runs.states) * sets, list(runs.lines)
        waiting = np.array([len(grid.table.modes[state.mode].waiting) for state in runs.states])
        index = np.arange(sets)
        self._held = 2 * index + (np.bitwise_count(index) + waiting[:, None]) % 2
        nodes = np.arange(self.size).reshape(-1, sets)
        source, target, line, flipped, online, steps = np.array(runs.moves).T[:, :, None]
        held = self._held[source[:, 0]]
        offline = np.bitwise_count(held) * steps * int(grid.step / grid.unit)
        edges = [
            (source * sets + index, target * sets + ((held ^ flipped) >> 1), line, online, offline)
        ]
        for p, q in itertools.combinations(range(grid.points), 2):
            moved = nodes - index + ((self._held ^ 1 << p ^ 1 << q) >> 1)
            edges.append((nodes, moved, self._line(f"move {p} {q}"), 0, grid.cost_of([(p, q)])))
        edges.append((nodes[waiting == 0, 0], 0, self._line(RESTART), 0, 0))
        columns = [[part.ravel() for part in np.broadcast_arrays(*each)] for each in edges]
        self.source, self.target, self._numbers, self.online, self.offline = np.hstack(columns)

    def _line(self, text: str) -> int:
        self._lines.append(text)
        return len(self._lines) - 1

    def rows(self) -> Inequalities:
        """For the least ratio of this graph alone."""
        rows = RowList(self.size)
        rows.add([(self.target, 1), (self.source, -1)], self.online, self.offline)
        return rows.rows()

    def from_the_grid(self, values: Rationals) -> Rationals:
        """A potential's values at the nodes, as ε tends to 0."""
        grid, found = self._runs.grid, []
        numbers = [np.moveaxis(grid.states(mode), 0, -1) for mode in range(len(grid.axes))]
        for mode, counters in self._runs.states:
            place = (whole_and_small(counters[axis])[0] for axis in grid.axes[mode])
            found.append(numbers[mode][tuple(place)])
        return Rationals(values.numerators[np.concatenate(found)], values.denominator)

    def play_at(self, ratio: Fraction, values: Rationals) -> counter_files.LowerBound | None:
        rise = values.numerators[self.target] - values.numerators[self.source]
        online = scaled(integers(rise + scaled(self.online, values.denominator)), ratio.denominator)
        return self._play(
            online == scaled(self.offline, ratio.numerator * values.denominator), ratio
        )

    def unbounded_play(self) -> counter_files.LowerBound | None:
        return self._play(self.offline == 0, None)

    def _play(self, is_tight: Array, ratio: Fraction | None) -> counter_files.LowerBound | None:
        if not (cycles := self._cycles(np.flatnonzero(is_tight))):
            return None
        plays = (self._as_a_play(cycle) for cycle in cycles)
        prefix, period = min(plays, key=lambda play: len(play[0]) + 2 * len(play[1]))
        return counter_files.LowerBound(
            self._runs.grid.step, _joined(prefix), _joined(period), ratio
        )

    def _cycles(self, tight: Array) -> list[list[int]]:
        """The shortest through each of the first few edges on which the algorithm pays."""
        from scipy.sparse import coo_array, csgraph

        ends = self.source[tight], self.target[tight]
        # csgraph never ends on a repeated edge. `tocsr` merges those in every version of scipy,
        # and the constructor of `csr_array` does not.
        graph = coo_array((np.ones(len(tight), bool), ends), (self.size, self.size)).tocsr()
        _, component = csgraph.connected_components(graph, connection="strong")
        tight = tight[component[ends[0]] == component[ends[1]]]
        paying = tight[self.online[tight] > 0]
        keys = self.source[tight] * self.size + self.target[tight]
        order = np.lexsort((-self.online[tight], keys))
        cycles = []
        for last in paying[self.source[paying].argsort(kind="stable")[:CANDIDATES]].tolist():
            before = csgraph.breadth_first_order(graph, self.target[last])[1]
            cycle, node = [last], int(self.source[last])
            while node != self.target[last]:
                key, node = int(before[node]) * self.size + node, int(before[node])
                cycle.append(int(tight[order[keys[order].searchsorted(key)]]))
            cycles.append(cycle[::-1])
        return cycles

    def _as_a_play(self, cycle: list[int]) -> tuple[list[str], list[str]]:
        lines = [self._lines[number] for number in self._numbers[cycle]]
        if RESTART in lines:
            end = lines.index(RESTART)
            return [*lines[end + 1 :], *lines[:end]], []
        first = int(self.source[cycle].argmin())
        state, index = divmod(int(self.source[cycle[first]]), self._sets)
        way = self._runs.way_to(state)
        odd = functools.reduce(
            operator.xor, (move.flipped for move in way), self._held[state, index]
        )
        points = [point for point in range(self._runs.grid.points) if odd >> point & 1]
        moves = [f"move {p} {q}" for p, q in zip(points[::2], points[1::2])]
        return [*(self._lines[move.line] for move in way), *moves], lines[first:] + lines[:first]


def _joined(lines: list[str]) -> tuple[str, ...]:
    """With waits in a row as one, and at each instant OPT's moves after the requests."""
    joined: list[str] = []
    for is_a_wait, group in itertools.groupby(lines, key=lambda line: line.startswith("wait")):
        if not is_a_wait:
            joined += sorted(group, key=lambda line: line.startswith("move"))
            continue
        parts = zip(*(map(int, line.split()[1:]) for line in group))
        joined.append("wait {} {}".format(*map(sum, parts)))
    return tuple(joined)


def one_pair(grid: CounterGrid) -> counter_files.LowerBound:
    """A play that every table has: two requests at once. Its ratio is at least 1."""
    machine = Machine(grid.table.modes, grid.tops)
    _, state = machine.requested(machine.requested(machine.start, 0)[1], 1)
    firings = machine.firings(state) if machine.modes[state.mode].waiting else iter(())
    last = next((each.time for each in firings if each.reaction.pairs or each.period), 0)
    lines = "request 0", "request 1", "move 0 1", f"wait {last} 1"
    return counter_files.LowerBound(grid.step, lines, (), Fraction(1))
