"""A potential as a function and as formulas.

For one mode and one set of OPT's, V is given by its values on a grid, and is linear on each of
Kuhn's simplices. Such a function is a sum with one *term* for each place of the grid. With a step
of 1:

- the origin has the constant 1, and its coefficient is V there;
- the place 1 on one axis has that counter x, with a first difference of V;
- the place a > 1 on one axis has the *hinge* max(0, x − (a − 1)), with a second difference;
- the place a, b, … on several axes has the least of the *ramps* x − (a − 1), y − (b − 1), …, kept
  between 0 and 1, with the mixed difference along those axes.

Each term is linear on every simplex. So the sum is V everywhere, as it is V on the grid.
"""

import functools
import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from proofs_check import InputError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Array, Number, Table, exact, printable, quote, render

from ...algorithms.counter_tables import Situation, braces
from ..held_sets import HeldSets
from .grid import parity_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array

GridPoint = tuple[int, ...]  # a place of the grid: the steps along each axis
Profile = tuple[tuple[Fraction, Fraction], ...]  # a counter's values on the grid, each with V

LONGEST_READABLE = 200  # characters of one formula
_DIFFERENCE = "waiting △ OPT's"  # the heading of a column


class Formula(str):
    """Text that `to_latex` sets as mathematics."""


class Terms(NamedTuple):
    """The terms of the formulas on one grid, of which there is one for each place."""

    places: list[GridPoint]
    from_values: "csr_array"  # takes the values at the places to the coefficients of their terms
    is_affine: Array  # by place: whether its term is a constant or a counter


@functools.lru_cache(maxsize=64)
def terms_on(sides: tuple[int, ...]) -> Terms:
    """The terms on a grid with so many places along each axis."""
    from scipy.sparse import coo_array

    places = list(itertools.product(*map(range, sides)))
    number_of = {place: number for number, place in enumerate(places)}
    cells = [
        (factor, number_of[place], number_of[other])
        for place in places
        for other, factor in _difference_at(place)
    ]
    entries, rows, columns = zip(*cells)
    is_affine = np.array([sum(place) <= 1 for place in places])
    return Terms(places, coo_array((entries, (rows, columns))).tocsr(), is_affine)


def _difference_at(place: GridPoint) -> Iterator[tuple[GridPoint, int]]:
    """The places, with their factors, whose values add up to this one's coefficient."""
    is_a_hinge = 1 < sum(place) == max(place)
    if is_a_hinge:
        for back, factor in enumerate((1, -2, 1)):
            yield tuple(max(0, at - back) for at in place), factor
        return
    # One step back, or none, along each axis on which the place is not at 0.
    for backs in itertools.product(*((0, 1) if at else (0,) for at in place)):
        yield tuple(at - back for at, back in zip(place, backs)), (-1) ** sum(backs)


class _Case(NamedTuple):
    """A mode with a set of OPT's, and V's formula for them."""

    memory: str
    waiting: set[int]
    offline: set[int]
    formula: Formula


class _Listing(NamedTuple):
    header: list[str]
    rows: list[list[str]]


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
        self._table = table
        self._bound = bound
        self._modes = {
            Situation(frozenset(mode.waiting), memory): number
            for number, (mode, memory) in enumerate(zip(table.modes, memories))
        }
        self._sets = HeldSets(len(table.distances))

    def __call__(
        self,
        waiting: Iterable[int],
        memory: Hashable,
        offline: Iterable[int],
        counters: Iterable[Number],
    ) -> Fraction:
        """V in the mode (`waiting`, `memory`), if OPT holds requests at the points `offline`."""
        situation = Situation(frozenset(waiting), memory)
        held = set(offline)
        mode = self._modes.get(situation)
        if mode is None:
            raise InputError(f"the algorithm never has {situation}")
        is_in_range = held <= set(range(self._sets.points))
        if not is_in_range or len(held) % 2 != len(situation.waiting) % 2:
            raise InputError(
                f"OPT cannot hold {quote(sorted(held))} while {len(situation.waiting)} request(s) "
                "wait: give points' numbers, as many as wait but for pairs"
            )
        numerators = self._numerators(mode)[self._sets.index_of(held), ...]
        return _interpolated(numerators, self._in_steps(mode, counters)) / self._bound.denominator

    def _in_steps(self, mode: int, counters: Iterable[Number]) -> list[Fraction]:
        """Where the counters are along the mode's axes. It refuses values that they cannot have."""
        given = [exact(each, "a counter") for each in counters]
        limits = self._table.limits
        if len(given) != len(limits):
            raise InputError(f"there are {len(limits)} counter(s), not {len(given)}")
        axes = self._bound.axes[mode]
        for counter, (value, limit) in enumerate(zip(given, limits)):
            most = limit if counter in axes else 0
            if not 0 <= value <= most:
                raise InputError(
                    f"in this mode counter {counter} is from 0 to {most}, and not {value}"
                )
        return [given[axis] / self._bound.step for axis in axes]

    def _numerators(self, mode: int) -> Array:
        """V times the bound's denominator: by OPT's set, and then by the steps on each axis."""
        bound = self._bound
        sides = (self._table.limits[axis] // bound.step + 1 for axis in bound.axes[mode])
        return bound.values[mode].astype(object).reshape(self._sets.count, *sides)

    def _offline_sets(self, mode: int) -> list[list[int]]:
        """The sets that OPT can hold in this mode, by index."""
        return self._sets.all_members(parity_of(self._table.modes[mode]))

    def _cases(self) -> Iterator[_Case]:
        for number, mode in enumerate(self._table.modes):
            numerators = self._numerators(number)
            for index, offline in enumerate(self._offline_sets(number)):
                formula = _formula(numerators[index, ...], self._bound.axes[number], self._bound)
                yield _Case(mode.memory, set(mode.waiting), set(offline), formula)

    @functools.cached_property
    def _listing(self) -> _Listing:
        cases = list(self._cases())
        header, rows = _by_difference(cases) or _in_full(cases)
        if len({case.memory for case in cases}) == 1:  # one memory needs no column
            return _Listing(header[1:], [row[1:] for row in rows])
        return _Listing(header, rows)

    @property
    def columns(self) -> Sequence[str]:  # type: ignore[override]
        return self._listing.header

    def __len__(self) -> int:
        return len(self._listing.rows)

    def _row(self, position: int) -> Sequence[str]:
        return self._listing.rows[position]

    def _remarks(self) -> list[str]:
        """What the symbols mean."""
        symbols = [
            "V is the potential, and x0, x1, … are the counters",
            "waiting and OPT's are the points at which the algorithm and OPT hold requests",
        ]
        if _DIFFERENCE in self.columns:
            symbols.append("△ gives those that are in just one of the two")
        return ["; ".join(symbols)]

    @printable
    def __str__(self) -> str:
        """Every row, where `repr` shows the first few, or only a summary."""
        return "\n".join([*self._remarks(), render(*self._listing)])

    def __repr__(self) -> str:
        return summary_of(self) or super().__repr__()

    def _repr_html_(self) -> str:
        summary = summary_of(self)
        return super()._repr_html_() if summary is None else f"<p>{summary}</p>"


def summary_of(potential: Potential) -> str | None:
    """What stands in for a potential that is too long to read; None for any other."""
    longest = max(len(formula) for *_, formula in potential._listing.rows)
    if longest <= LONGEST_READABLE:
        return None
    return (
        f"The potential V is too long to read: it has {len(potential):,} formulas, of up to "
        f"{longest:,} characters. print(result.potential) gives it whole, as does --json."
    )


def _name_of_a_row(potential: Potential, memory: str, waiting: set[int], offline: set[int]) -> str:
    """In the words of the printed table."""
    cells = {
        "memory": memory,
        "waiting": braces(waiting),
        "OPT's": braces(offline),
        _DIFFERENCE: braces(waiting ^ offline),
    }
    return ", ".join(f"{column} = {cells[column]}" for column in potential.columns[:-1])


def profiles(potential: Potential, counter: int) -> dict[Profile, list[str]]:
    """V along one counter, with the others at 0; and the table's rows that have each such curve."""
    table = potential._table
    bound = potential._bound
    if counter not in range(len(table.limits)):
        raise InputError(f"there is no counter {quote(counter)}; there are {len(table.limits)}")
    found: dict[Profile, list[str]] = {}
    for number, (mode, axes) in enumerate(zip(table.modes, bound.axes)):
        if counter not in axes:
            continue
        along_the_counter = (slice(None) if axis == counter else 0 for axis in axes)
        curves = potential._numerators(number)[:, *along_the_counter]
        for offline, numerators in zip(potential._offline_sets(number), curves):
            profile = tuple(
                (steps * bound.step, Fraction(numerator, bound.denominator))
                for steps, numerator in enumerate(numerators)
            )
            name = _name_of_a_row(potential, mode.memory, set(mode.waiting), set(offline))
            names = found.setdefault(profile, [])
            if name not in names:
                names.append(name)
    return found


def _interpolated(values: Array, steps: list[Fraction]) -> Fraction:
    """The value between the grid's points, by the staircase of the simplex that holds the place.

    That starts at the cell's near corner, and takes the axes by how far along each the place is.
    """
    corner = [math.floor(each) for each in steps]
    shares = [each % 1 for each in steps]
    total = Fraction(values[*corner])
    for axis in sorted(range(len(steps)), key=lambda axis: -shares[axis]):
        if shares[axis]:  # or else the next corner may be beyond the limit
            below = values[*corner]
            corner[axis] += 1
            total += shares[axis] * (values[*corner] - below)
    return total


def _in_full(cases: list[_Case]) -> _Listing:
    rows = [
        [case.memory, braces(case.waiting), braces(case.offline), case.formula] for case in cases
    ]
    return _Listing(["memory", "waiting", "OPT's", "V"], rows)


def _by_difference(cases: list[_Case]) -> _Listing | None:
    """A row for each memory and each difference of the two sets; None if those do not decide V."""
    formulas: dict[tuple[str, str], Formula] = {}
    for case in cases:
        key = case.memory, braces(case.waiting ^ case.offline)
        if formulas.setdefault(key, case.formula) != case.formula:
            return None
    rows = [[memory, difference, formula] for (memory, difference), formula in formulas.items()]
    return _Listing(["memory", _DIFFERENCE, "V"], rows)


def _formula(numerators: Array, axes: Sequence[int], bound: counter_files.UpperBound) -> Formula:
    """The sum of terms that has these values on the grid, such as "3 − 2·x0"."""
    terms = terms_on(numerators.shape)
    # This is from_values·numerators, which scipy cannot do on Python's integers.
    cells = terms.from_values.tocoo()
    differences = np.zeros(numerators.size, object)
    np.add.at(differences, cells.row, cells.data * numerators.ravel()[cells.col])

    text = ""
    for place, difference in sorted(
        zip(terms.places, differences), key=lambda each: _rank(each[0])
    ):
        if difference == 0:
            continue
        size = Fraction(abs(difference), bound.denominator)
        if any(place):
            term = _term(place, axes, numerators.shape, bound.step)
            factor = size / bound.step  # the term is in the metric's units, and not in steps
            product = term if factor == 1 else f"{factor}·{term}"
        else:
            product = str(size)
        if text:
            text += f" − {product}" if difference < 0 else f" + {product}"
        else:
            text = f"−{product}" if difference < 0 else product
    return Formula(text or "0")


def _rank(place: GridPoint) -> tuple[int, list[int]]:
    """The order of terms: those nearer to the origin first, and then x0 before x1."""
    return sum(place), [-at for at in place]


def _term(place: GridPoint, axes: Sequence[int], sides: Sequence[int], step: Fraction) -> str:
    """The term of a place other than the origin, without any bound that could never bind."""
    ramps = [
        f"x{axis}" if at == 1 else f"x{axis} − {(at - 1) * step}"
        for axis, at in zip(axes, place)
        if at
    ]
    if len(ramps) == 1:
        term = ramps[0]
    else:
        is_capped_by_a_limit = any(at == side - 1 for at, side in zip(place, sides))
        arguments = ramps if is_capped_by_a_limit else [*ramps, str(step)]
        term = f"min({', '.join(arguments)})"
    may_be_negative = max(place) > 1
    return f"max(0, {term})" if may_be_negative else term
