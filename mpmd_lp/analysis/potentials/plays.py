"""Search the real runs for a play that repeats, or ends, at the worst ratio.

A play's times are whole steps of the grid plus a few ε, held as one integer. Under a potential no
move gains anything for the adversary, so a play has that potential's ratio just if each of its
moves is *tight*. The worst play is therefore a cycle of tight moves.
"""

import functools
import itertools
import operator
from fractions import Fraction

import numpy as np

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, Rationals, integers, scaled

from ...algorithms.counter_states import Machine
from .grid import CounterGrid, Inequalities, RowList
from .runs import Runs, whole_and_small

RESTART = "restart"  # from an end to the start, which makes a play that ends a cycle too
CANDIDATES = 30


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
