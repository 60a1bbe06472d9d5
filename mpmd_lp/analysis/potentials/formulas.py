"""A potential as a function and as formulas.

What is linear on each of Kuhn's simplices is a sum with one term for each point of the grid: a
constant, a counter, a hinge in one counter, or the least of several counters' ramps.
"""

import functools
import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from proofs_check import InputError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, Number, Table, exact, printable, quote, render

from ...algorithms.counter_tables import Situation, braces
from .grid import offline_sets

if TYPE_CHECKING:
    from scipy.sparse import csr_array

GridPoint = tuple[int, ...]  # a point of the grid


class Terms(NamedTuple):
    """`from_values` takes the values at the places to the coefficients of their terms."""

    places: list[GridPoint]
    from_values: "csr_array"
    is_affine: Array


@functools.lru_cache(maxsize=64)
def terms_on(sides: tuple[int, ...]) -> Terms:
    from scipy.sparse import coo_array

    places = list(itertools.product(*map(range, sides)))
    number = {place: at for at, place in enumerate(places)}
    cells = [
        (factor, number[place], number[other])
        for place in places
        for other, factor in _difference_at(place)
    ]
    entries, rows, columns = zip(*cells)
    is_affine = np.array([sum(place) <= 1 for place in places])
    return Terms(places, coo_array((entries, (rows, columns))).tocsr(), is_affine)


def _difference_at(place: GridPoint) -> Iterator[tuple[GridPoint, int]]:
    """The mixed difference along the axes that are not at 0; or, for a hinge, the second one."""
    if _is_a_hinge(place):
        for back, factor in enumerate((1, -2, 1)):
            yield tuple(max(0, at - back) for at in place), factor
        return
    for backs in itertools.product(*((0, 1) if at else (0,) for at in place)):
        yield tuple(at - back for at, back in zip(place, backs)), (-1) ** sum(backs)


def _is_a_hinge(place: GridPoint) -> bool:
    return 1 < sum(place) == max(place)


class Potential(Table):
    """V, which proves the upper bound. Call it for a value, and print it for its formulas.

    It has a row for each mode and each set of points at which OPT holds requests. Where V depends
    only on how that set differs from `waiting`, there is one row for each difference. x0, x1, … are
    the counters.
    """

    def __init__(
        self,
        table: counter_files.CounterTable,
        bound: counter_files.UpperBound,
        memories: Sequence[Hashable],
    ) -> None:
        self._table, self._bound = table, bound
        self._modes = {
            Situation(frozenset(mode.waiting), memory): number
            for number, (mode, memory) in enumerate(zip(table.modes, memories))
        }
        self._sets = 2 ** (len(table.distances) - 1)

    def __call__(
        self,
        waiting: Iterable[int],
        memory: Hashable,
        offline: Iterable[int],
        counters: Iterable[Number],
    ) -> Fraction:
        """V in the mode (`waiting`, `memory`), if OPT holds requests at the points `offline`."""
        situation, held = Situation(frozenset(waiting), memory), set(offline)
        if (mode := self._modes.get(situation)) is None:
            raise InputError(f"the algorithm never has {situation}")
        is_in_range = held <= set(range(len(self._table.distances)))
        if not is_in_range or (len(held) + len(situation.waiting)) % 2:
            raise InputError(
                f"OPT cannot hold {quote(sorted(held))} while {len(situation.waiting)} request(s) "
                "wait: give points' numbers, as many as wait but for pairs"
            )
        values = self._values(mode)[sum(1 << point for point in held) >> 1]
        return self._between(values, self._steps(mode, counters))

    def _steps(self, mode: int, counters: Iterable[Number]) -> list[Fraction]:
        given, limits = [exact(each, "a counter") for each in counters], self._table.limits
        if len(given) != len(limits):
            raise InputError(f"there are {len(limits)} counter(s), not {len(given)}")
        axes = self._bound.axes[mode]
        for at, (value, limit) in enumerate(zip(given, limits)):
            if not 0 <= value <= (most := limit if at in axes else 0):
                raise InputError(f"in this mode counter {at} is from 0 to {most}, and not {value}")
        return [given[axis] / self._bound.step for axis in axes]

    def _between(self, values: Array, steps: list[Fraction]) -> Fraction:
        """Up the staircase of the simplex that holds the point."""
        corner = [math.floor(each) for each in steps]
        total = Fraction(values[*corner])
        for axis in sorted(range(len(steps)), key=lambda axis: -(steps[axis] % 1)):
            if share := steps[axis] % 1:
                below, corner[axis] = values[*corner], corner[axis] + 1
                total += share * (values[*corner] - below)
        return total / self._bound.denominator

    def _values(self, mode: int) -> Array:
        tops = (self._table.limits[axis] // self._bound.step for axis in self._bound.axes[mode])
        return self._bound.values[mode].astype(object).reshape(self._sets, *(n + 1 for n in tops))

    @functools.cached_property
    def _listing(self) -> tuple[list[str], list[list[Any]]]:
        rows = []
        for number, mode in enumerate(self._table.modes):
            for index, mask in enumerate(offline_sets(mode).tolist()):
                held = {point for point in range(len(mode.on_request)) if mask >> point & 1}
                rows.append((mode.memory, set(mode.waiting), held, self._formula(number, index)))
        by_difference = dict.fromkeys((a, braces(ours ^ theirs), v) for a, ours, theirs, v in rows)
        if len({row[:2] for row in by_difference}) == len(by_difference):
            header, cells = ["waiting △ OPT's"], [list(row) for row in by_difference]
        else:
            header = ["waiting", "OPT's"]
            cells = [[a, braces(ours), braces(theirs), v] for a, ours, theirs, v in rows]
        first = 0 if len({row[0] for row in rows}) > 1 else 1  # one memory needs no column
        listed = [[*row[first:-1], Formula(row[-1])] for row in cells]
        return ["memory", *header, "V"][first:], listed

    @property
    def columns(self) -> Sequence[str]:  # type: ignore[override]
        return self._listing[0]

    def __len__(self) -> int:
        return len(self._listing[1])

    def _row(self, position: int) -> Sequence[Any]:
        return self._listing[1][position]

    @printable
    def __str__(self) -> str:
        """Every row, where `repr` shows the first few."""
        return render(*self._listing)

    def _formula(self, mode: int, index: int) -> str:
        values = self._values(mode)[index, ...]
        terms, text = terms_on(values.shape), ""
        cells, sums = terms.from_values.tocoo(), np.zeros(values.size, object)
        np.add.at(sums, cells.row, cells.data * values.ravel()[cells.col])
        for place, top in sorted(zip(terms.places, sums), key=lambda each: _rank(each[0])):
            if top:
                factor = Fraction(top, self._bound.denominator)
                factor /= self._bound.step if any(place) else 1
                term = _product(
                    abs(factor), self._term(self._bound.axes[mode], place, values.shape)
                )
                text += (" − " if top < 0 else " + ") + term
        return f"−{text[3:]}" if text.startswith(" − ") else text[3:] or "0"

    def _term(self, axes: Sequence[int], place: GridPoint, sides: Sequence[int]) -> str:
        step = self._bound.step
        ramps = [
            f"x{axis}" if at == 1 else f"x{axis} − {(at - 1) * step}"
            for axis, at in zip(axes, place)
            if at
        ]
        if len(ramps) > 1:
            is_capped = any(at == side - 1 for at, side in zip(place, sides))  # by a limit
            ramps = [f"min({', '.join(ramps if is_capped else [*ramps, str(step)])})"]
        return f"max(0, {ramps[0]})" if max(place, default=0) > 1 else "".join(ramps)


Profile = tuple[tuple[Fraction, Fraction], ...]


def profiles(potential: Potential, counter: int) -> dict[Profile, list[str]]:
    """V along one counter, with the others at 0; and the states on which it is so."""
    table, bound = potential._table, potential._bound
    if counter not in range(len(table.limits)):
        raise InputError(f"there is no counter {quote(counter)}; there are {len(table.limits)}")
    found: dict[Profile, list[str]] = {}
    for number, (mode, axes) in enumerate(zip(table.modes, bound.axes)):
        line = potential._values(number)[:, *(slice(None) if a == counter else 0 for a in axes)]
        for mask, values in zip(offline_sets(mode).tolist(), line) if counter in axes else ():
            points = (
                (at * bound.step, Fraction(v, bound.denominator)) for at, v in enumerate(values)
            )
            held = braces(point for point in range(len(table.distances)) if mask >> point & 1)
            memory = "" if mode.memory == "None" else f"memory {mode.memory}, "
            state = f"{memory}waiting {braces(mode.waiting)}, OPT's {held}"
            found.setdefault(tuple(points), []).append(state)
    return found


class Formula(str):
    """Text that `to_latex` sets as mathematics."""


def _rank(place: GridPoint) -> tuple[int, list[int]]:
    return sum(place), [-at for at in place]


def _product(factor: Fraction, term: str) -> str:
    if not term:
        return str(factor)
    return term if factor == 1 else f"{factor}·{term}"
