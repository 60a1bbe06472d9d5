"""A potential V proves ALG ≤ ratio·OPT for a counter algorithm, on every instance.

V is linear on each of Kuhn's simplices of a grid. For one mode it is an array of Python integers:
the first index is the set X at which OPT holds requests, and the others are the mode's axes.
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

MOST_AXES = 12
OPERATIONS_A_MODE = 200  # on fractions, for the bounds that its values are held to


def fault_in_counter_proof(file: CounterFile) -> str | None:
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
    def __init__(self, table: CounterTable, bound: UpperBound) -> None:
        self._table, self._bound, self._sets = table, bound, 2 ** (len(table.distances) - 1)
        require(bound.step > 0 and bound.denominator > 0, "its step or its denominator is 0")
        require(not any(limit % bound.step for limit in table.limits), "its step divides no limit")
        is_whole = len(bound.axes) == len(bound.values) == len(table.modes)
        require(is_whole, "it needs axes and values for each mode")
        numbers: list[Fraction | int] = [bound.ratio, bound.step, bound.denominator, *table.limits]
        numbers += itertools.chain(*table.distances)
        spend_on_fractions(OPERATIONS_A_MODE * len(table.modes), numbers)
        self._values = [self._shaped(*each) for each in zip(bound.axes, bound.values)]
        self._steps = budget.operation_steps(max(map(magnitude, bound.values)))

    def _shaped(self, axes: tuple[int, ...], values: Array) -> Array:
        limits = self._table.limits
        require(is_a_set(axes, len(limits)) and len(axes) <= MOST_AXES, "its axes are no counters")
        shape = self._sets, *(limits[axis] // self._bound.step + 1 for axis in axes)
        require(len(values) == math.prod(shape), "it needs a value at each point of the grid")
        return values.astype(object).reshape(shape)

    def verify(self) -> None:
        require(self._values[0].flat[0] == 0, "it is not 0 at the start")
        for number, mode in enumerate(track(self._table.modes, "checking")):
            own, axes = self._values[number], self._bound.axes[number]
            passes = 30 + len(mode.running) + len(axes) * 2 ** len(axes)
            cells = (
                own.size * (30 + len(axes))
                + math.prod(n - 1 for n in own.shape[1:]) * self._sets * 4 * passes
            )
            budget.spend(self._steps * cells + 200_000 * passes, CHECKING)
            # The sets of the mode's parity. The index of one is its mask without the lowest bit.
            held = [
                each
                for each in range(2 * self._sets)
                if (each.bit_count() + len(mode.waiting)) % 2 == 0
            ]
            try:
                require(set(mode.running) <= set(axes), "a counter runs, but has no axis")
                require(mode.waiting or np.min(own[:1]) >= 0, "it is negative at an end")
                self._verify_events(mode, own, axes, held)
                self._verify_offline_moves(own, held)
                self._verify_time(mode, own, axes, held)
            except Gap as gap:
                raise Gap(f"in mode {number}, {gap}") from None

    def _verify_events(
        self, mode: Mode, own: Array, axes: tuple[int, ...], held: list[int]
    ) -> None:
        """V(after) − V + the distance matched ≤ 0. Setting counters to 0 maps a simplex linearly
        onto a simplex, so the grid's points are enough.
        """
        sets, *places = np.indices(own.shape)
        for event in events_in(mode):
            after = event.reaction.next
            kept = {axis: at for axis, at in zip(axes, places) if axis not in event.cleared}
            require(kept.keys() <= set(self._bound.axes[after]), "a counter loses its axis")
            arrived = 0 if event.point is None else 1 << event.point
            index = (np.array(held)[sets] ^ arrived) >> 1
            rise = self._values[after][index, *(kept.get(a, 0) for a in self._bound.axes[after])]
            rise = rise - own
            if event.full is not None:
                rise = rise.take([-1], axis=1 + axes.index(event.full))
            cost = distance_matched(self._table, event.reaction) * self._bound.denominator
            what = "a request" if event.full is None else "a full counter"
            require(rise.max() + cost <= 0, f"it does not pay for {what}")

    def _verify_offline_moves(self, own: Array, held: list[int]) -> None:
        """V(after) − V ≤ ratio·d(p, q)."""
        distances, bound = self._table.distances, self._bound
        for p, q in itertools.combinations(range(len(distances)), 2):
            rise = own[[(each ^ 1 << p ^ 1 << q) >> 1 for each in held]] - own
            allowed = bound.ratio * distances[p][q] * bound.denominator
            require(rise.max() <= allowed, "it rises too much at a move of OPT's")

    def _verify_time(self, mode: Mode, own: Array, axes: tuple[int, ...], held: list[int]) -> None:
        """|waiting| + the derivative ≤ ratio·|X|.

        A simplex is a staircase through a cell, and its derivative is the sum of V's rises along
        the running counters. `steepest` has, in each cell, the greatest such sum up to each corner.
        """

        def at(corner: tuple[int, ...]) -> Array:
            return own[:, *(slice(1, None) if is_up else slice(-1) for is_up in corner)]

        first, *corners = itertools.product((0, 1), repeat=len(axes))
        steepest = {first: 0 * at(first)}
        for corner in corners:
            ways = []
            for place in np.flatnonzero(corner).tolist():
                lower = (*corner[:place], 0, *corner[place + 1 :])
                rise = at(corner) - at(lower) if axes[place] in mode.running else 0
                ways.append(steepest[lower] + rise)
            steepest[corner] = np.maximum.reduce(ways)
        rises, bound = steepest[(1,) * len(axes)].reshape(self._sets, -1), self._bound
        for offline, rise in zip(held, rises.max(axis=1)):
            rate = bound.ratio * offline.bit_count() - len(mode.waiting)
            require(rise <= rate * bound.step * bound.denominator, "it does not pay for waiting")
