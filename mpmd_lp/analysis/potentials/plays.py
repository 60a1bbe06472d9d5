"""Search the real runs for a play that repeats, or ends, at the worst ratio.

A play is a walk in a graph. A node is a state of the algorithm's with the set that OPT holds. An
edge is a request, a wait, or a move of OPT's, and has a cost for each side. A further edge leads
from each node at which nobody holds anything back to the start. So a play that ends is a cycle too.

Under a potential V for the ratio c, each edge has

    V(target) − V(source) + the algorithm's cost ≤ c · OPT's cost.

Around a cycle V cancels. So a cycle on which the algorithm pays has the ratio c just if each of its
edges is *tight*, which means that equality holds. Likewise its ratio is unbounded just if OPT pays
on none of its edges. Either way it is enough to keep some edges, and to find a cycle among them.

docs/every-m.md has the method, under "The lower bound". Costs are in the grid's units, and are
limits as ε tends to 0.
"""

import itertools
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, Rationals, integers, scaled

from ...algorithms.counter_states import Machine
from ..amounts import pack, ticks_in
from ..held_sets import EMPTY, EVEN
from .grid import CounterGrid, Inequalities, RowList
from .lines import MOVE, WAIT, Line, write_lines
from .runs import Runs

CANDIDATES = 30  # cycles, of which the one with the shortest play is taken

_START = 0  # the node of the first state, with OPT's set empty
_RESTART = Line("restart", ())  # on an edge from an end to the start. No finished play has it


class _Edges(NamedTuple):
    """Edges, as arrays that have an entry for each."""

    source: Array
    target: Array
    line: Array  # its number among the graph's lines
    online: Array
    offline: Array


def _edges(
    source: Array, target: Array | int, line: Array | int, online: Array | int, offline: Array | int
) -> _Edges:
    """An edge for each entry of the arguments, which are broadcast against each other."""
    columns = np.broadcast_arrays(source, target, line, online, offline)
    return _Edges(*(column.ravel() for column in columns))


class _PlayLines(NamedTuple):
    """A play: what happens once, and then what repeats. A play that ends has no period."""

    prefix: list[Line]
    period: list[Line]

    @property
    def length(self) -> int:
        """How long it is to read. A line that repeats counts double."""
        return len(self.prefix) + 2 * len(self.period)


class PlayGraph:
    """All plays among the states that some `Runs` have explored so far.

    A node's number is state · (the number of sets) + the index of OPT's set.
    """

    def __init__(self, runs: Runs) -> None:
        self._runs = runs
        self._grid = runs.grid
        self._sets = runs.grid.held_sets
        self._lines = list(runs.lines)
        self._size = len(runs.states) * self._sets.count
        modes = runs.grid.table.modes
        waiting = np.array([len(modes[state.mode].waiting) for state in runs.states])  # by state
        parts = [self._requests_and_waits(waiting), *self._offline_moves(), self._restarts(waiting)]
        self._edges = _Edges(*map(np.concatenate, zip(*parts)))

    def rows(self) -> Inequalities:
        """The conditions on a potential for this graph alone, with a variable for each node."""
        edges = self._edges
        rows = RowList(self._size)
        rows.add([(edges.target, 1), (edges.source, -1)], edges.online, edges.offline)
        return rows.rows()

    def from_the_grid(self, values: Rationals) -> Rationals:
        """A potential's values at the nodes as ε tends to 0, given those at the grid's states."""
        grid = self._grid
        # For each mode, the numbers of the grid's states: by the counters, and then by OPT's set.
        numbers = [np.moveaxis(grid.states(mode), 0, -1) for mode in range(len(grid.axes))]
        nearest = []
        for mode, counters in self._runs.states:
            place = tuple(ticks_in(counters[axis]) for axis in grid.axes[mode])
            nearest.append(numbers[mode][place])
        return Rationals(values.numerators[np.concatenate(nearest)], values.denominator)

    def play_at(self, ratio: Fraction, values: Rationals) -> counter_files.LowerBound | None:
        """A play with this ratio, given the values at the nodes of a potential for it; or None."""
        edges = self._edges
        # The two sides of each edge's inequality, times both denominators.
        rise = values.numerators[edges.target] - values.numerators[edges.source]
        amortized = integers(rise + scaled(edges.online, values.denominator))
        allowed = scaled(edges.offline, ratio.numerator * values.denominator)
        is_tight = scaled(amortized, ratio.denominator) == allowed
        return self._play_among(is_tight, ratio)

    def unbounded_play(self) -> counter_files.LowerBound | None:
        """A play in which the algorithm pays and OPT does not; or None."""
        return self._play_among(self._edges.offline == 0, None)

    def _node(self, state: Array, held: Array | int) -> Array:
        return state * self._sets.count + held

    def _add_line(self, line: Line) -> int:
        self._lines.append(line)
        return len(self._lines) - 1

    def _requests_and_waits(self, waiting: Array) -> _Edges:
        """Each move of the algorithm's state, with each set of OPT's."""
        # Each of these has a row for each move, and is broadcast along OPT's sets.
        source, target, line, requested, online, ticks = np.array(self._runs.moves).T[:, :, None]
        held = self._sets.indices
        parity = waiting[source] % 2  # OPT's set has that of the algorithm's
        return _edges(
            source=self._node(source, held),
            target=self._node(target, self._sets.difference(held, requested)),
            line=line,
            online=online,
            offline=self._sets.sizes[parity, held] * ticks * self._grid.units_in_a_step,
        )

    def _offline_moves(self) -> list[_Edges]:
        """At any node, OPT may pay for the way between any two points."""
        states = np.arange(len(self._runs.states))[:, None]
        held = self._sets.indices
        return [
            _edges(
                source=self._node(states, held),
                target=self._node(states, self._sets.after_match(held, pair)),
                line=self._add_line(Line.move(*pair)),
                online=0,
                offline=self._grid.cost_of([pair]),
            )
            for pair in itertools.combinations(range(self._grid.points), 2)
        ]

    def _restarts(self, waiting: Array) -> _Edges:
        ends = self._node(np.flatnonzero(waiting == 0), EMPTY)
        return _edges(ends, _START, self._add_line(_RESTART), online=0, offline=0)

    def _play_among(
        self, is_kept: Array, ratio: Fraction | None
    ) -> counter_files.LowerBound | None:
        """A short play whose cycle has only these edges. The caller knows its ratio."""
        cycles = _paying_cycles(self._edges, np.flatnonzero(is_kept), self._size)
        if not cycles:
            return None
        prefix, period = min(map(self._as_a_play, cycles), key=lambda play: play.length)
        return counter_files.LowerBound(
            self._grid.step, write_lines(_tidied(prefix)), write_lines(_tidied(period)), ratio
        )

    def _as_a_play(self, cycle: list[int]) -> _PlayLines:
        """The play that goes round these edges: once, if one is a restart, and else for ever."""
        lines = [self._lines[number] for number in self._edges.line[cycle]]
        if _RESTART in lines:
            end = lines.index(_RESTART)
            return _PlayLines(prefix=lines[end + 1 :] + lines[:end], period=[])
        nodes = self._edges.source[cycle]
        entry = int(nodes.argmin())  # states are numbered by their distance from the start
        return _PlayLines(self._way_to(int(nodes[entry])), period=lines[entry:] + lines[:entry])

    def _way_to(self, node: int) -> list[Line]:
        """Lines that lead from the start to this node, at whatever cost."""
        state, wanted = divmod(node, self._sets.count)
        way = self._runs.way_to(state)
        held = EMPTY  # by OPT, if it only takes in the requests
        for move in way:
            held = self._sets.difference(held, move.requested)
        wrong = self._sets.members(self._sets.difference(held, wanted), EVEN)
        corrections = [Line.move(one, other) for one, other in zip(wrong[::2], wrong[1::2])]
        return [self._lines[move.line] for move in way] + corrections


def _paying_cycles(edges: _Edges, kept: Array, size: int) -> list[list[int]]:
    """Cycles among the kept edges on which the algorithm pays, each as the numbers of its edges.

    They are the shortest through each of the first few paying edges that lie on a cycle at all.
    `size` is the number of nodes.
    """
    from scipy.sparse import coo_array, csgraph

    # csgraph never ends on a repeated edge. `tocsr` merges those in every version of scipy,
    # and the constructor of `csr_array` does not.
    ends = edges.source[kept], edges.target[kept]
    graph = coo_array((np.ones(len(kept), bool), ends), (size, size)).tocsr()

    # An edge lies on a cycle just if its ends are in one strong component.
    _, component = csgraph.connected_components(graph, connection="strong")
    on_a_cycle = kept[component[ends[0]] == component[ends[1]]]
    paying = on_a_cycle[edges.online[on_a_cycle] > 0]
    nearest_first = paying[edges.source[paying].argsort(kind="stable")]

    # To find an edge by its ends. Of parallel ones, that on which the algorithm pays most is first.
    keys = edges.source[on_a_cycle] * size + edges.target[on_a_cycle]
    order = np.lexsort((-edges.online[on_a_cycle], keys))
    sorted_keys = keys[order]
    sorted_edges = on_a_cycle[order]

    def cycle_ending_with(last: int) -> list[int]:
        first_node = int(edges.target[last])
        _, predecessor = csgraph.breadth_first_order(graph, first_node)
        backwards = [last]
        node = int(edges.source[last])
        while node != first_node:
            before = int(predecessor[node])
            backwards.append(int(sorted_edges[sorted_keys.searchsorted(before * size + node)]))
            node = before
        return backwards[::-1]

    return [cycle_ending_with(last) for last in nearest_first[:CANDIDATES].tolist()]


def _tidied(lines: list[Line]) -> list[Line]:
    """The same play, with waits in a row as one, and at each instant OPT's moves last."""
    tidy: list[Line] = []
    for are_waits, group in itertools.groupby(lines, key=lambda line: line.word == WAIT):
        if are_waits:
            tidy.append(Line.wait(sum(line.duration for line in group)))
        else:
            tidy += sorted(group, key=lambda line: line.word == MOVE)
    return tidy


def one_pair(grid: CounterGrid) -> counter_files.LowerBound:
    """A play that every table has: two requests at once, which OPT matches at once.

    Its ratio is at least 1. It lasts until just after the algorithm has matched them too.
    """
    machine = Machine(grid.table.modes, grid.tops)
    state = machine.start
    for point in (0, 1):
        _, state = machine.requested(state, point)
    ticks = 0
    if machine.modes[state.mode].waiting:
        # Firings that repeat never match. The run of the witness then names that stall.
        decisive = (each for each in machine.firings(state) if each.reaction.pairs or each.period)
        ticks = next((each.time for each in decisive), 0)
    lines = Line.request(0), Line.request(1), Line.move(0, 1), Line.wait(pack(ticks, 1))
    return counter_files.LowerBound(grid.step, write_lines(lines), (), Fraction(1))
