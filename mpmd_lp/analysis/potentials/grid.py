"""The states of a grid, and the inequalities that a potential on it must obey.

A potential V depends on the algorithm's mode, the set that OPT holds, and the counters. It proves
the ratio c if, at every event,

    V(after) − V(before) + what the algorithm pays ≤ c · what OPT pays.

V is given by its values on a grid whose step divides every limit. Each cell is cut into Kuhn's
simplices, one for each order of the axes, and V is linear on each. An instant event maps simplices
onto simplices, so it needs a row only at each point of the grid. While time passes, V's slope is
constant on a simplex, so that needs a row for each simplex. docs/every-m.md has the conditions,
under "The upper bound".

The rows are written here for the solver. The checker writes them again, in its own way.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, track

from ..held_sets import EMPTY, HeldSets
from ..measures import common_measure

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A corner of a cell has bit i set if it is at the far end of the cell's i-th axis.
CornerMask = int
# A sum of V's values at some corners, each with the factor 1 or −1.
Rise = tuple[tuple[CornerMask, int], ...]


class Inequalities(NamedTuple):
    """The rows matrix·V + online ≤ ratio·offline. The costs are whole numbers of a unit."""

    matrix: "csr_array"
    online: Array
    offline: Array


class RowList:
    """Collects `Inequalities` on so many variables, many rows at a time."""

    def __init__(self, width: int) -> None:
        self._width = width
        self._count = 0
        self._cells: list[Array] = []  # each has three rows: coefficients, rows and columns
        self._costs: list[Array] = []  # each has two: online and offline

    def add(
        self, terms: Sequence[tuple[Array, int]], online: Array | int, offline: Array | int
    ) -> None:
        """Add a row for each entry of the arrays, which are broadcast against each other.

        A term is an array with a variable for each row, and the coefficient that they all have.
        """
        arrays = np.broadcast_arrays(online, offline, *(variables for variables, _ in terms))
        online_by_row, offline_by_row, *columns_by_term = (each.ravel() for each in arrays)
        numbers = self._count + np.arange(len(online_by_row))
        for columns, (_, coefficient) in zip(columns_by_term, terms):
            self._cells.append(np.stack((np.full_like(numbers, coefficient), numbers, columns)))
        self._costs.append(np.stack((online_by_row, offline_by_row)))
        self._count += len(numbers)

    def rows(self) -> Inequalities:
        from scipy.sparse import coo_array

        entries, numbers, columns = np.hstack(self._cells)
        matrix = coo_array((entries, (numbers, columns)), (self._count, self._width)).tocsr()
        online, offline = np.hstack(self._costs)
        return Inequalities(matrix, online, offline)


def parity_of(mode: counter_files.Mode) -> int:
    """The parity of the algorithm's set in this mode, which OPT's set has too."""
    return len(mode.waiting) % 2


class CounterGrid:
    """The states at which a potential has its values, which are the variables of the program.

    A state is a mode, the set that OPT holds, and each counter in whole steps. The step is the
    coarsest that divides every limit, cut into so many `divisions`.

    Attributes
    ----------
    unit
        The length of which the step and every distance are whole multiples. Costs are in it.
    tops
        Each counter's limit, in steps.
    axes
        For each mode, the counters that may be other than 0 in it.
    shapes
        For each mode, its number of OPT's sets, and then of the grid's points along each axis.
    starts
        The number of each mode's first state, and then the number of all states.
    """

    def __init__(self, table: counter_files.CounterTable, divisions: int = 1) -> None:
        lengths = [length for row in table.distances for length in row]
        self.table = table
        self.points = len(table.distances)
        self.held_sets = HeldSets(self.points)
        self.step = common_measure(table.limits or lengths) / divisions
        self.unit = common_measure([self.step, *lengths])
        self.units_in_a_step = int(self.step / self.unit)
        self.tops = [int(limit / self.step) for limit in table.limits]
        self.axes = _axes_by_mode(table)
        self.shapes = [
            (self.held_sets.count, *(self.tops[axis] + 1 for axis in axes)) for axes in self.axes
        ]
        self.starts = [0, *itertools.accumulate(map(math.prod, self.shapes))]

    @property
    def size(self) -> int:
        """The number of states."""
        return self.starts[-1]

    def estimated_rows(self) -> int:
        """About how many rows there are. It omits those for the start, ends and full counters."""
        requests_and_moves = self.points + math.comb(self.points, 2)
        rows = self.size * requests_and_moves
        for mode, axes, (sets, *sides) in zip(self.table.modes, self.axes, self.shapes):
            cells = math.prod(side - 1 for side in sides)
            running = len(mode.running)
            rows += sets * cells * _rise_count(running, len(axes) - running)
        return rows

    def states(self, mode: int) -> Array:
        """The numbers of this mode's states: by OPT's set, and then by the steps on each axis."""
        return np.arange(self.starts[mode], self.starts[mode + 1]).reshape(self.shapes[mode])

    def cost_of(self, pairs: Sequence[Sequence[int]]) -> int:
        """The distances of these pairs of points together, in units."""
        return int(sum(self.table.distances[a][b] for a, b in pairs) / self.unit)

    def rows(self) -> Inequalities:
        """All conditions on a potential."""
        rows = RowList(self.size)
        first_state = np.zeros(1, int)
        rows.add([(first_state, 1)], online=0, offline=0)  # V ≤ 0 at the start
        for mode in track(range(len(self.table.modes)), "writing the program"):
            self._add_ends(rows, mode)
            self._add_requests(rows, mode)
            self._add_full_counters(rows, mode)
            self._add_offline_moves(rows, mode)
            self._add_time(rows, mode)
        return rows.rows()

    def _add_ends(self, rows: RowList, mode: int) -> None:
        """V ≥ 0 where neither side holds a request."""
        if not self.table.modes[mode].waiting:
            rows.add([(self.states(mode)[[EMPTY]], -1)], online=0, offline=0)

    def _add_requests(self, rows: RowList, mode: int) -> None:
        """A request changes OPT's set, and the algorithm reacts."""
        before = self.states(mode)
        for point, reaction in enumerate(self.table.modes[mode].on_request):
            held = self.held_sets.after_request(self.held_sets.indices, point)
            after = self._after_reaction(mode, reaction, full=None)[held]
            rows.add([(after, 1), (before, -1)], online=self.cost_of(reaction.pairs), offline=0)

    def _add_full_counters(self, rows: RowList, mode: int) -> None:
        """The algorithm reacts where a running counter is at its limit."""
        rules = self.table.modes[mode]
        for full, reaction in zip(rules.running, rules.on_full):
            axis = 1 + self.axes[mode].index(full)  # OPT's set comes first
            before = self.states(mode).take(-1, axis)
            after = self._after_reaction(mode, reaction, full).take(-1, axis)
            rows.add([(after, 1), (before, -1)], online=self.cost_of(reaction.pairs), offline=0)

    def _add_offline_moves(self, rows: RowList, mode: int) -> None:
        """OPT pays for the way between two points, and its set changes at both."""
        before = self.states(mode)
        for pair in itertools.combinations(range(self.points), 2):
            after = before[self.held_sets.after_match(self.held_sets.indices, pair)]
            rows.add([(after, 1), (before, -1)], online=0, offline=self.cost_of([pair]))

    def _add_time(self, rows: RowList, mode: int) -> None:
        """For one step of time, each side pays for what it holds, and V rises along a simplex."""
        rules = self.table.modes[mode]
        axes = self.axes[mode]
        states = self.states(mode)

        def in_every_cell(corner: CornerMask) -> Array:
            near, far = slice(None, -1), slice(1, None)
            return states[:, *(far if (corner >> i) & 1 else near for i in range(len(axes)))]

        online = len(rules.waiting) * self.units_in_a_step
        offline_by_set = self.held_sets.sizes[parity_of(rules)] * self.units_in_a_step
        offline = offline_by_set.reshape(-1, *[1] * len(axes))  # the same in every cell
        running = sum(1 << axes.index(counter) for counter in rules.running)
        for rise in _rises(len(axes), running):
            rows.add([(in_every_cell(corner), sign) for corner, sign in rise], online, offline)

    def _after_reaction(
        self, mode: int, reaction: counter_files.Reaction, full: int | None
    ) -> Array:
        """For each state of the mode, the one that the reaction leads to, with OPT's index kept."""
        held, *steps = np.indices(self.shapes[mode])
        cleared = {full, *reaction.reset}
        kept = {axis: at for axis, at in zip(self.axes[mode], steps) if axis not in cleared}
        next_steps = (kept.get(axis, 0) for axis in self.axes[reaction.next])
        return self.states(reaction.next)[held, *next_steps]


def _axes_by_mode(table: counter_files.CounterTable) -> list[tuple[int, ...]]:
    """For each mode, the counters that may be other than 0 in it.

    They are those that run there, and those that a reaction carries in without clearing them.
    """
    axes = [set(mode.running) for mode in table.modes]
    pending = set(range(len(axes)))  # the modes whose axes have yet to be carried onward
    while pending:
        number = pending.pop()
        mode = table.modes[number]
        events = [*((None, each) for each in mode.on_request), *zip(mode.running, mode.on_full)]
        for full, reaction in events:
            carried = axes[number] - {full, *reaction.reset}
            if not carried <= axes[reaction.next]:
                axes[reaction.next] |= carried
                pending.add(reaction.next)
    return [tuple(sorted(each)) for each in axes]


def _nonempty_subsets(mask: int) -> Iterator[int]:
    """Of a set of axes, as bit masks, from the largest down."""
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask


@functools.cache
def _rises(axis_count: int, running: int) -> list[Rise]:
    """How much V rises in one step of time, on each simplex of a cell. `running` is a mask of axes.

    A simplex is a staircase from the near corner to the far one, with one stair along each axis.
    V's rise is the sum over the stairs along running axes. Such stairs in a row telescope, and the
    order of other stairs in a row does not matter. So it is enough to take *blocks* of running axes
    and of others in turn, until no running one is left.
    """
    if not running:
        return [()]
    others = (2**axis_count - 1) & ~running

    def onwards(corner: CornerMask, runs_next: bool) -> Iterator[Rise]:
        if not running & ~corner:
            yield ()
            return
        available = (running if runs_next else others) & ~corner
        for block in _nonempty_subsets(available):
            rise = ((corner | block, 1), (corner, -1)) if runs_next else ()
            for rest in onwards(corner | block, not runs_next):
                yield (*rise, *rest)

    return [*onwards(0, runs_next=True), *onwards(0, runs_next=False)]


def _rise_count(running: int, others: int) -> int:
    """How many `_rises` there are, with so many running axes and others, without listing them."""
    if not running:
        return 1
    return _ways_onwards(running, others, True) + _ways_onwards(running, others, False)


@functools.cache
def _ways_onwards(running: int, others: int, runs_next: bool) -> int:
    """In how many ways blocks can take up the running axes, with so many of each kind left."""
    if not running:
        return 1
    if runs_next:
        return sum(
            math.comb(running, size) * _ways_onwards(running - size, others, False)
            for size in range(1, running + 1)
        )
    return sum(
        math.comb(others, size) * _ways_onwards(running, others - size, True)
        for size in range(1, others + 1)
    )
