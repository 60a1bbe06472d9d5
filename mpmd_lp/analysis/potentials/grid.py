"""The states of a grid, and the rows that a potential on it must obey.

They are written here for the solver. The checker writes them again, in its own way.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, track

from ..measures import common_measure

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Chain = tuple[tuple[int, int], ...]  # corners of a cell as masks, each with 1 or −1


class Inequalities(NamedTuple):
    """matrix·V + online ≤ ratio·offline. The costs are whole numbers of a unit."""

    matrix: "csr_array"
    online: Array
    offline: Array


class RowList:
    def __init__(self, width: int) -> None:
        self._width, self._count = width, 0
        self._cells: list[Array] = []
        self._costs: list[Array] = []

    def add(
        self, terms: Sequence[tuple[Array, int]], online: Array | int, offline: Array | int
    ) -> None:
        """A row for each entry of the arrays. A term is the columns and their one coefficient."""
        parts = np.broadcast_arrays(online, offline, *(columns for columns, _ in terms))
        numbers = self._count + np.arange(parts[0].size)
        for columns, (_, factor) in zip(parts[2:], terms):
            self._cells.append(np.stack((np.full_like(numbers, factor), numbers, columns.ravel())))
        self._costs.append(np.stack((parts[0].ravel(), parts[1].ravel())))
        self._count += len(numbers)

    def rows(self) -> Inequalities:
        from scipy.sparse import coo_array

        entries, numbers, columns = np.hstack(self._cells)
        matrix = coo_array((entries, (numbers, columns)), (self._count, self._width)).tocsr()
        return Inequalities(matrix, *np.hstack(self._costs))


def offline_sets(mode: counter_files.Mode) -> Array:
    """The masks of the mode's parity. The index of one is its mask without the lowest bit."""
    masks = range(2 ** len(mode.on_request))
    return np.array([each for each in masks if (each.bit_count() + len(mode.waiting)) % 2 == 0])


class CounterGrid:
    """A state is a mode, the set at which OPT holds requests, and each counter in whole steps."""

    def __init__(self, table: counter_files.CounterTable, divisions: int = 1) -> None:
        lengths = [length for row in table.distances for length in row]
        self.table, self.points = table, len(table.distances)
        self.step = common_measure(table.limits or lengths) / divisions
        self.unit = common_measure([self.step, *lengths])  # of all costs
        self.tops = [int(limit / self.step) for limit in table.limits]
        self.axes = _axes(table)
        sets = 2 ** (self.points - 1)
        self.shapes = [(sets, *(self.tops[axis] + 1 for axis in axes)) for axes in self.axes]
        self.starts = [0, *itertools.accumulate(map(math.prod, self.shapes))]

    @property
    def size(self) -> int:
        return self.starts[-1]

    def estimated_rows(self) -> int:
        events = self.points + math.comb(self.points, 2)
        rows = self.size * events
        for mode, axes, (sets, *sides) in zip(self.table.modes, self.axes, self.shapes):
            chains = _chain_count(len(mode.running), len(axes) - len(mode.running))
            rows += sets * math.prod(side - 1 for side in sides) * chains
        return rows

    def states(self, mode: int) -> Array:
        return np.arange(self.starts[mode], self.starts[mode + 1]).reshape(self.shapes[mode])

    def cost_of(self, pairs: Sequence[Sequence[int]]) -> int:
        """In units."""
        return int(sum(self.table.distances[a][b] for a, b in pairs) / self.unit)

    def rows(self) -> Inequalities:
        rows = RowList(self.size)
        rows.add([(np.zeros(1, int), 1)], 0, 0)
        for number, mode in enumerate(track(self.table.modes, "writing the program")):
            own, held = self.states(number), offline_sets(mode)
            if not mode.waiting:
                rows.add([(own[:1], -1)], 0, 0)
            for point, reaction in enumerate(mode.on_request):
                after = self._after(number, reaction, None)[(held ^ 1 << point) >> 1]
                rows.add([(after, 1), (own, -1)], self.cost_of(reaction.pairs), 0)
            for full, reaction in zip(mode.running, mode.on_full):
                axis = 1 + self.axes[number].index(full)
                after, before = self._after(number, reaction, full), own
                terms = [(after.take(-1, axis), 1), (before.take(-1, axis), -1)]
                rows.add(terms, self.cost_of(reaction.pairs), 0)
            for p, q in itertools.combinations(range(self.points), 2):
                after = own[(held ^ 1 << p ^ 1 << q) >> 1]
                rows.add([(after, 1), (own, -1)], 0, self.cost_of([(p, q)]))
            self._add_time(rows, number, held)
        return rows.rows()

    def _after(self, mode: int, reaction: counter_files.Reaction, full: int | None) -> Array:
        """For each state of the mode, the one that the reaction leads to."""
        sets, *places = np.indices(self.shapes[mode])
        cleared = {full, *reaction.reset}
        kept = {axis: at for axis, at in zip(self.axes[mode], places) if axis not in cleared}
        return self.states(reaction.next)[sets, *(kept.get(a, 0) for a in self.axes[reaction.next])]

    def _add_time(self, rows: RowList, number: int, held: Array) -> None:
        mode, axes, own = self.table.modes[number], self.axes[number], self.states(number)

        def at(corner: int) -> Array:
            sides = (slice(1, None) if corner >> i & 1 else slice(-1) for i in range(len(axes)))
            return own[:, *sides]

        step = int(self.step / self.unit)
        offline = (np.bitwise_count(held).astype(int) * step).reshape(-1, *[1] * len(axes))
        running = sum(1 << axes.index(counter) for counter in mode.running)
        for chain in _chains(len(axes), running):
            terms = [(at(corner), factor) for corner, factor in chain]
            rows.add(terms, len(mode.waiting) * step, offline)


def _axes(table: counter_files.CounterTable) -> list[tuple[int, ...]]:
    """For each mode, the counters that may be other than 0 in it."""
    axes = [set(mode.running) for mode in table.modes]
    pending = set(range(len(axes)))
    while pending:
        mode = table.modes[number := pending.pop()]
        events = [*((None, each) for each in mode.on_request), *zip(mode.running, mode.on_full)]
        for full, reaction in events:
            if fresh := axes[number] - {full, *reaction.reset} - axes[reaction.next]:
                axes[reaction.next] |= fresh
                pending.add(reaction.next)
    return [tuple(sorted(each)) for each in axes]


def _subsets(mask: int) -> Iterator[int]:
    """All but the empty one."""
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask


@functools.cache
def _chains(count: int, running: int) -> list[Chain]:
    """V's rise along the running axes, on each staircase through a cell. Steps of one kind in a row
    can be taken as one, so a staircase has blocks of running axes and of others in turn.
    """
    everything = 2**count - 1

    def onwards(corner: int, runs_next: bool) -> Iterator[Chain]:
        if not running & ~corner:
            yield ()
            return
        for block in _subsets((running if runs_next else everything & ~running) & ~corner):
            rise = ((corner | block, 1), (corner, -1)) if runs_next else ()
            yield from ((*rise, *rest) for rest in onwards(corner | block, not runs_next))

    return [*onwards(0, True), *onwards(0, False)] if running else [()]


@functools.cache
def _chain_count(running: int, others: int, runs_next: bool | None = None) -> int:
    if not running:
        return 1
    if runs_next is None:
        return _chain_count(running, others, True) + _chain_count(running, others, False)
    left = running if runs_next else others
    return sum(
        math.comb(left, size)
        * _chain_count(
            running - size if runs_next else running,
            others if runs_next else others - size,
            not runs_next,
        )
        for size in range(1, left + 1)
    )
