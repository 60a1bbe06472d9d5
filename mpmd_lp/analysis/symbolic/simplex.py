"""An exact simplex method for the tiny cones of tracing.

A proof needs up to millions of LPs with a dozen variables, exact multipliers for each, and must
tell 10⁻⁹ from 0. A library solver's set-up alone costs ten times what this takes, and its floats
would still have to be turned into fractions.

Every question has one form: is there an x ≥ 0 with row·x ≥ 0 for all rows, and goal·x > 0? By
Farkas's lemma there is either such a point, or there are positive multipliers under which the goal
and some rows add up to a form with no positive coefficient. The simplex method finds one or the
other: the goal is unbounded along a ray, or its last row holds the multipliers. Strict rows become
row·x ≥ ε, with one more variable ε as the goal. The checker verifies the multipliers in a proof.

The *table* is a flat array of integers, with a row for each inequality and a last one for the goal.
A row has `width` entries, a constant and a positive denominator, and it says

    denominator · (the row's variable) = constant + Σ entry · (the column's variable).

Variables below `width` are the coordinates, and variable `width + i` is the slack of inequality i.
`labels` has the variable of each column, then that of each row, and then each row's largest entry.

The same kernel runs compiled on 64-bit integers, and in Python on integers of any size. The
compiled one gives up before a product could wrap, and the other then starts again.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from proofs_check.proof_language import Form, Row, value
from proofs_check.toolkit import Array, Cells, kernel, pays, prepared

# What the kernel returns. Any other result is the column of a ray.
OPTIMAL = -1
OVERFLOW = -2
_NONE = -1  # in place of a column or a row

LARGEST = 2**61  # a sum of two products of at most this size fits in 64 bits
_MOST_LABELS = 1024  # an LP that may need more is not given to the compiled kernel
_SPARE_ROWS = 64  # in a new region's matrix, which doubles when it is full
LONG_WORK = 60  # seconds, for `warm_up`: so long that compiling surely pays

_Ended: TypeAlias = tuple[int, Array, list[int]]  # the kernel's result, table and variables


class Answer(NamedTuple):
    """A point of the cone, or multipliers, as [row, weight, …], that show there is none."""

    point: list[int] | None
    multipliers: list[int]


class Region:
    """A cone, as a stack of rows that grows and shrinks with the path through a tree.

    Multipliers name rows by their place in `rows`. A row that the others imply keeps its number,
    but stays out of the LPs.
    """

    is_compiled = False  # for the whole process; `warm_up` sets it

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows: list[Row] = []
        self._width = len(rows[0].form)
        self._epsilon = (0,) * self._width + (1,)  # the form of one more variable, ε
        self._numbers: list[int] = []  # of the rows in the LPs
        # Those rows for the compiled kernel, each with its coefficient of ε.
        self._matrix = np.zeros((len(rows) + _SPARE_ROWS, self._width + 1), np.int64)
        self.extend(rows)

    def extend(self, rows: Sequence[Row], implied: bool = False) -> None:
        """Add rows. `implied` is the caller's word that they cut nothing off."""
        for row in rows:
            if not implied and (row.strict or min(row.form) < 0):  # else x ≥ 0 implies it
                self._add_to_matrix(row)
                self._numbers.append(len(self.rows))
            self.rows.append(row)

    def _add_to_matrix(self, row: Row) -> None:
        """Store a row for the compiled kernel, or else a stand-in that makes it decline.

        To fit in 64 bits is not enough: −2⁶³ does, but the kernel cannot take its absolute value.
        """
        at = len(self._numbers)
        if at == len(self._matrix):
            self._matrix = np.concatenate((self._matrix, self._matrix))
        is_small = min(row.form) > -LARGEST and max(row.form) < LARGEST
        self._matrix[at] = (*row.form, -row.strict) if is_small else LARGEST

    def truncate(self, length: int) -> None:
        """Keep only the first `length` rows."""
        del self.rows[length:]
        while self._numbers and self._numbers[-1] >= length:
            self._numbers.pop()

    def ray(self, goal: Form) -> Answer:
        """A point of the closure with goal·x > 0: strict rows need not hold strictly there.

        In the multipliers the goal comes last, and has the number that the next row would get.
        """
        if max(goal) <= 0:
            return Answer(None, [len(self.rows), 1])
        return self._solve(goal)

    def interior(self, *extra: Row) -> Answer:
        """A point that obeys the strict rows strictly, and these further rows too."""
        length = len(self.rows)
        self.extend(extra)
        point, multipliers = self._solve(self._epsilon)  # each strict row ≥ ε > 0
        self.truncate(length)
        # ε is no coordinate, and its goal is no row, so the answer has neither.
        return Answer(point and _reduced(point[:-1]), _reduced_weights(multipliers[:-2]))

    def typical_point(self) -> list[int]:
        """A point on no wall but those that hold the whole region, which must not be empty.

        Its coordinates differ, so that two different forms are unlikely to agree there. It is
        x + ε·shift for some x ≥ 0, and each row is at least ε·margin there. Multipliers that rule
        this out name rows and coordinates that are 0 throughout, and those are then let off.
        """
        forms = {number: self.rows[number].form for number in self._numbers}
        # Any positive numbers would do. These are small, and irregular.
        shift = [7 + at * (5 * at + 3) % 31 for at in range(self._width)]
        margins = {number: 1 + number % 5 for number in forms}
        while True:
            of_epsilon = [value(form, shift) - margins[number] for number, form in forms.items()]
            point, multipliers = self._solve(self._epsilon, of_epsilon)
            if point:
                epsilon = point[-1]
                return _reduced([x + epsilon * offset for x, offset in zip(point, shift)])
            flat_rows = multipliers[:-2:2]
            weights = tuple(multipliers[1:-2:2])
            margins |= dict.fromkeys(flat_rows, 0)
            for at, column in enumerate(zip(*(forms[number] for number in flat_rows))):
                if value(weights, column) < 0:
                    shift[at] = 0

    def _solve(self, goal: Form, of_epsilon: list[int] | None = None) -> Answer:
        """The answer for a goal, which has one more coordinate than the rows if it involves ε.

        `of_epsilon` has each row's coefficient of ε. By default that is −1 if it is strict.
        """
        ended = self._run_compiled(goal, of_epsilon) if self.is_compiled else None
        result, table, variables = ended or self._run_plain(goal, of_epsilon)
        if result == OPTIMAL:
            return Answer(None, self._multipliers(table, variables, len(goal)))
        return Answer(_ray_along(result, table, variables, len(goal)), [])

    def _run_compiled(self, goal: Form, of_epsilon: list[int] | None) -> _Ended | None:
        """The kernel's work in 64 bits, or None if the LP does not fit in those."""
        count = len(self._numbers)
        width = len(goal)
        largest = max(map(abs, (*goal, *(of_epsilon or ()))))
        if largest >= LARGEST or count + width >= _MOST_LABELS // 2:
            return None
        table = np.zeros((count + 1, width + 2), np.int64)
        table[:count, :width] = self._matrix[:count, :width]
        table[count, :width] = goal
        if of_epsilon is not None:
            table[:count, width - 1] = of_epsilon
        labels = np.zeros(_MOST_LABELS, np.int64)
        result = prepared(_maximise, True)(table.ravel(), labels, count, width, LARGEST)
        if result == OVERFLOW:
            return None
        return result, table, labels[: count + width].tolist()

    def _run_plain(self, goal: Form, of_epsilon: list[int] | None) -> _Ended:
        """The kernel's work in Python's own integers."""
        count = len(self._numbers)
        width = len(goal)
        rows = [self.rows[number] for number in self._numbers]
        if of_epsilon is None:
            of_epsilon = [-row.strict for row in rows]
        forms = [(*row.form, last)[:width] for row, last in zip(rows, of_epsilon)]
        cells = [entry for form in (*forms, goal) for entry in (*form, 0, 0)]
        labels = [0] * (2 * count + width + 1)
        result = _maximise(cells, labels, count, width, 0)
        table = np.array(cells, dtype=object).reshape(count + 1, -1)
        return result, table, labels[: count + width]

    def _multipliers(self, table: Array, variables: list[int], width: int) -> list[int]:
        """The weights in an optimal table's last row, which has no positive entry.

        A slack's entry, negated, is the weight of its row, and the denominator is the goal's.
        """
        objective = table[-1].tolist()
        multipliers: list[int] = []
        for variable, entry in zip(variables, objective[:width]):
            if entry and variable >= width:
                multipliers += (self._numbers[variable - width], -entry)
        return [*multipliers, len(self.rows), objective[-1]]


def _ray_along(column: int, table: Array, variables: list[int], width: int) -> list[int]:
    """How the coordinates move, in whole numbers, as this column's variable grows for ever."""
    entries = table[:-1, column].tolist()
    denominators = table[:-1, -1].tolist()
    moving = [
        (variable, entry, denominator)
        for variable, entry, denominator in zip(variables[width:], entries, denominators)
        if variable < width and entry
    ]
    common = math.lcm(*(denominator for _, _, denominator in moving))
    ray = [0] * width
    for variable, entry, denominator in moving:
        ray[variable] = entry * (common // denominator)
    if variables[column] < width:
        ray[variables[column]] = common
    return _reduced(ray)


def _reduced(values: list[int]) -> list[int]:
    """The values, divided by their common factor."""
    shared = math.gcd(*values) or 1
    return [each // shared for each in values]


def _reduced_weights(multipliers: list[int]) -> list[int]:
    multipliers[1::2] = _reduced(multipliers[1::2])
    return multipliers


def warm_up(plain_seconds: float) -> None:
    """Compile the kernel if that pays, before work whose LPs would take so long uncompiled.

    Compiling happens here if at all, while nobody takes a long pause for a run that hangs.
    """
    if not Region.is_compiled and pays(_maximise, plain_seconds, 1):
        Region.is_compiled = True
        Region([Row((1, 0), strict=True)]).interior()


@kernel
def _tidy(table: Cells, start: int, stride: int) -> int:
    """Divide a row by its common factor, and return its largest entry."""
    shared = table[start + stride - 1]  # the denominator
    largest = 1
    for at in range(start, start + stride):
        if shared > 1 and table[at]:
            shared = math.gcd(shared, table[at])
        largest = max(largest, abs(table[at]))
    if shared > 1:
        for at in range(start, start + stride):
            table[at] //= shared
    return int(largest // shared)


@kernel
def _entering_column(table: Cells, labels: Cells, goal: int, width: int, is_bland: bool) -> int:
    """A column that raises the goal, whose row starts at `goal`; or `_NONE`.

    It is the one with the greatest entry, or by Bland's rule the one with the least variable.
    """
    column = _NONE
    for at in range(width):
        if table[goal + at] <= 0:
            continue
        if column == _NONE:
            is_better = True
        elif is_bland:
            is_better = labels[at] < labels[column]
        else:
            is_better = table[goal + at] > table[goal + column]
        if is_better:
            column = at
    return column


@kernel
def _leaving_row(
    table: Cells, labels: Cells, count: int, width: int, column: int, limit: int
) -> int:
    """The row whose variable first falls to 0 as the column's grows; or `_NONE`, or `OVERFLOW`.

    That is the least constant / −entry. Of equal ones it is the least variable, as Bland's rule
    requires.
    """
    stride = width + 2
    sizes = width + count
    best = _NONE
    for row in range(count):
        if table[row * stride + column] >= 0:
            continue
        if best != _NONE:
            if limit and labels[sizes + row] > limit // labels[sizes + best]:
                return OVERFLOW
            # Both entries are negative, so the lesser product belongs to the greater quotient.
            here = table[row * stride + width] * table[best * stride + column]
            there = table[best * stride + width] * table[row * stride + column]
            if here < there or (here == there and labels[width + row] > labels[width + best]):
                continue
        best = row
    return best


@kernel
def _pivot(
    table: Cells, labels: Cells, count: int, width: int, column: int, leaving: int, limit: int
) -> bool:
    """Exchange the variables of a column and a row. False if a product could exceed the limit."""
    stride = width + 2
    sizes = width + count
    source = leaving * stride
    most = limit // labels[sizes + leaving]

    # Solve the leaving row for the column's variable.
    pivot = -table[source + column]
    table[source + column] = -table[source + width + 1]
    table[source + width + 1] = pivot

    # Put that into every other row that has the variable, the goal's included.
    for row in range(count + 1):
        start = row * stride
        factor = table[start + column]
        if row == leaving or not factor:
            continue
        if limit and labels[sizes + row] > most:
            return False
        table[start + column] = 0
        for at in range(width + 1):
            table[start + at] = table[start + at] * pivot + factor * table[source + at]
        table[start + width + 1] *= pivot
        labels[sizes + row] = _tidy(table, start, stride)
    labels[column], labels[width + leaving] = labels[width + leaving], labels[column]
    return True


@kernel
def _maximise(table: Cells, labels: Cells, count: int, width: int, limit: int) -> int:
    """Maximise the last row over x ≥ 0 and the others ≥ −1, −2, …: the cone, a little widened.

    Widening changes neither the rays nor the multipliers, and spares most degenerate steps. It
    starts at x = 0, which is always feasible. The caller fills in only the entries of the table.
    Products stay within `limit`, if that is not 0.
    """
    stride = width + 2
    sizes = width + count  # the number of variables, and so where the rows' sizes start in `labels`
    for at in range(sizes):
        labels[at] = at
    for row in range(count + 1):
        table[row * stride + width] = 1 + row * 5 % 7 if row < count else 0  # irregular widths
        table[row * stride + width + 1] = 1
        labels[sizes + row] = _tidy(table, row * stride, stride)
        if limit and labels[sizes + row] >= limit:
            return OVERFLOW
    steps = 0
    while True:
        steps += 1
        is_bland = steps > 2 * sizes  # Bland's rule is slow, but it cannot cycle
        column = _entering_column(table, labels, count * stride, width, is_bland)
        if column == _NONE:
            return OPTIMAL
        leaving = _leaving_row(table, labels, count, width, column, limit)
        if leaving == _NONE:
            return column
        if leaving == OVERFLOW:
            return OVERFLOW
        if not _pivot(table, labels, count, width, column, leaving, limit):
            return OVERFLOW
