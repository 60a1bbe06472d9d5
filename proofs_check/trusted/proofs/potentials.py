"""Verifies a potential V, which proves ALG ≤ c·OPT for a counter algorithm on every instance.

V depends on the algorithm's mode, on its counters, and on the set X of points at which OPT holds a
request. The five conditions of docs/every-m.md are:

    start; end           V = 0; V ≥ 0 where neither side holds a request
    a request            V(after) − V + the distance matched ≤ 0
    a counter is full    the same
    OPT matches p, q     V(after) − V ≤ c·d(p, q)
    time passes          |waiting| + the derivative of V ≤ c·|X|

Added up along a run, they give ALG − c·OPT ≤ −V ≤ 0 at its end.

Counters are real numbers, but finitely many checks suffice. The file gives V at the points of a
grid. Each cell is cut into Kuhn's simplices, one for each order of the axes, and V is linear on
each. A condition that is linear on a simplex holds there if it holds at the corners.

A mode's *axes* are the counters on which V depends in it; any other counter is 0 there. Its values
are an array of Python integers, V times the file's denominator, with a dimension for X and then one
for each axis. X is a bit mask with the parity of the mode's `waiting`, since both sides match
requests in pairs. So it goes by its *index*, the mask without its lowest bit.
"""

import itertools
import math
from fractions import Fraction

import numpy as np

from ..base import budget
from ..base.numbers import Array, magnitude
from ..base.progress import track
from .counter_files import CounterFile, CounterTable, Mode, UpperBound
from .counters import (
    distance_matched,
    events_in,
    is_a_set,
    verify_play,
    verify_table,
)
from .lines import Gap, require
from .long_numbers import CHECKING, spend_on_fractions

MOST_AXES = 12  # of one mode; a cell of its grid has 2 ** axes corners
OPERATIONS_A_MODE = 200  # on fractions, for the bounds that its values are held to

Axes = tuple[int, ...]  # counters, in rising order
Corner = tuple[int, ...]  # of a cell: for each axis, 0 at its low end or 1 at its high end


def fault_in_counter_proof(file: CounterFile) -> str | None:
    """Where and why a proof for every m fails, or None if all that it states holds."""
    place = "the table"
    try:
        verify_table(file.table)
        place = "the play"
        verify_play(file.table, file.lower)
        place = "the potential"
        if file.upper is not None:
            _Potential(file.table, file.upper).verify()
    except Gap as gap:
        return f"{place}: {gap}"
    return None


class _Potential:
    """A stated V, shaped into one array for each mode of a table that has been verified."""

    def __init__(self, table: CounterTable, bound: UpperBound) -> None:
        self._table = table
        self._bound = bound
        self._sets = 2 ** (len(table.distances) - 1)  # of one parity
        require(bound.step > 0 and bound.denominator > 0, "its step or its denominator is 0")
        require(not any(limit % bound.step for limit in table.limits), "its step divides no limit")
        covers_each_mode = len(bound.axes) == len(bound.values) == len(table.modes)
        require(covers_each_mode, "it needs axes and values for each mode")
        numbers: list[Fraction | int] = [bound.ratio, bound.step, bound.denominator, *table.limits]
        numbers += itertools.chain(*table.distances)
        spend_on_fractions(OPERATIONS_A_MODE * len(table.modes), numbers)
        self._values = [self._on_grid(axes, flat) for axes, flat in zip(bound.axes, bound.values)]
        self._steps_a_sum = budget.operation_steps(max(map(magnitude, bound.values)))

    def _on_grid(self, axes: Axes, flat: Array) -> Array:
        """One mode's values, by the index of X and then by each axis from 0 to its limit."""
        limits = self._table.limits
        require(is_a_set(axes, len(limits)) and len(axes) <= MOST_AXES, "its axes are no counters")
        shape = self._sets, *(limits[axis] // self._bound.step + 1 for axis in axes)
        require(len(flat) == math.prod(shape), "it needs a value at each point of the grid")
        return flat.astype(object).reshape(shape)

    def verify(self) -> None:
        """Require the five conditions."""
        # A run starts in mode 0, with X = ∅ and every counter at 0.
        require(self._values[0].flat[0] == 0, "it is not 0 at the start")
        for number, mode in enumerate(track(self._table.modes, "checking")):
            values = self._values[number]
            axes = self._bound.axes[number]
            self._spend_on_mode(mode, values, axes)
            offline_sets = self._offline_sets(mode)
            try:
                require(set(mode.running) <= set(axes), "a counter runs, but has no axis")
                # A run can end only where nothing waits. X is even there, so index 0 is ∅.
                require(mode.waiting or np.min(values[:1]) >= 0, "it is negative at an end")
                self._verify_events(mode, values, axes, offline_sets)
                self._verify_offline_moves(values, offline_sets)
                self._verify_time(mode, values, axes, offline_sets)
            except Gap as gap:
                raise Gap(f"in mode {number}, {gap}") from None

    def _spend_on_mode(self, mode: Mode, values: Array, axes: Axes) -> None:
        """Charge the budget for the sums over one mode's grid, and for numpy's passes over it."""
        passes = 30 + len(mode.running) + len(axes) * 2 ** len(axes)
        cells = math.prod(length - 1 for length in values.shape[1:])
        sums = values.size * (30 + len(axes)) + cells * self._sets * 4 * passes
        budget.spend(self._steps_a_sum * sums + 200_000 * passes, CHECKING)

    def _offline_sets(self, mode: Mode) -> list[int]:
        """The mask of each X that OPT can hold in this mode, in order of index."""
        masks = range(2 * self._sets)
        return [mask for mask in masks if (mask.bit_count() + len(mode.waiting)) % 2 == 0]

    def _verify_events(
        self, mode: Mode, values: Array, axes: Axes, offline_sets: list[int]
    ) -> None:
        """Require V(after) − V + the distance matched ≤ 0, at each request and full counter.

        A reaction changes counters only by setting some to 0. That maps a simplex linearly onto a
        simplex, so V(after) is linear wherever V is, and the grid's points are enough.
        """
        # Each of these has the shape of `values`, and gives one coordinate of every entry.
        set_index, *readings = np.indices(values.shape)
        for event in events_in(mode):
            next_values = self._values[event.reaction.next]
            next_axes = self._bound.axes[event.reaction.next]
            carried = {axis: at for axis, at in zip(axes, readings) if axis not in event.cleared}
            # This keeps true that a counter with no axis is 0.
            require(carried.keys() <= set(next_axes), "a counter loses its axis")

            arrived = 0 if event.point is None else 1 << event.point
            next_set_index = (np.array(offline_sets)[set_index] ^ arrived) >> 1
            next_readings = (carried.get(axis, 0) for axis in next_axes)
            rise = next_values[next_set_index, *next_readings] - values
            if event.full is not None:  # it fires only at its limit, the last point of its axis
                rise = rise.take([-1], axis=1 + axes.index(event.full))

            cost = distance_matched(self._table, event.reaction) * self._bound.denominator
            what = "a request" if event.full is None else "a full counter"
            require(rise.max() + cost <= 0, f"it does not pay for {what}")

    def _verify_offline_moves(self, values: Array, offline_sets: list[int]) -> None:
        """Require V(after) − V ≤ c·d(p, q), where OPT goes from X to X △ {p, q}."""
        distances = self._table.distances
        for p, q in itertools.combinations(range(len(distances)), 2):
            pair = (1 << p) | (1 << q)
            next_set_index = [(mask ^ pair) >> 1 for mask in offline_sets]
            rise = values[next_set_index] - values
            allowed = self._bound.ratio * distances[p][q] * self._bound.denominator
            require(rise.max() <= allowed, "it rises too much at a move of OPT's")

    def _verify_time(self, mode: Mode, values: Array, axes: Axes, offline_sets: list[int]) -> None:
        """Require |waiting| + the derivative of V ≤ c·|X|, on every simplex."""
        bound = self._bound
        rises = _steepest_rises(values, axes, mode.running).reshape(self._sets, -1)
        for mask, rise in zip(offline_sets, rises.max(axis=1)):
            rate = bound.ratio * mask.bit_count() - len(mode.waiting)
            require(rise <= rate * bound.step * bound.denominator, "it does not pay for waiting")


def _steepest_rises(values: Array, axes: Axes, running: tuple[int, ...]) -> Array:
    """For each X and each cell, the greatest derivative of V in time, times the grid's step.

    A simplex is a staircase from the cell's lowest corner to its highest, with one stair along each
    axis. V's rise on that stair is its slope along that axis, times the step. Running counters grow
    at rate 1, so the derivative is the sum of their slopes. The greatest sum over all staircases is
    a longest path through the corners, which is found one corner at a time.
    """

    def at(corner: Corner) -> Array:
        """The value at this corner of every cell."""
        return values[:, *(slice(1, None) if is_high else slice(-1) for is_high in corner)]

    # In this order, a corner comes after all those below it.
    lowest, *others = itertools.product((0, 1), repeat=len(axes))
    steepest_to = {lowest: 0 * at(lowest)}
    for corner in others:
        sums = []
        for last_stair in np.flatnonzero(corner).tolist():
            below = (*corner[:last_stair], 0, *corner[last_stair + 1 :])
            rise = at(corner) - at(below) if axes[last_stair] in running else 0
            sums.append(steepest_to[below] + rise)
        steepest_to[corner] = np.maximum.reduce(sums)
    highest = (1,) * len(axes)
    return steepest_to[highest]
