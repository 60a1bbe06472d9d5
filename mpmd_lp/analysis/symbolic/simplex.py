"""An exact simplex method for the tiny cones of tracing.

A proof needs up to millions of LPs with a dozen variables, exact multipliers for each, and must
tell 10⁻⁹ from 0. A library solver's set-up alone costs ten times what this takes, and its floats
would still have to be turned into fractions.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from proofs_check.proof_language import Form, Row, value
from proofs_check.toolkit import Cells, kernel, pays, prepared

OPTIMAL, OVERFLOW = -1, -2  # any other result is the column of a ray
LARGEST = 2**61
LONG_WORK = 60  # seconds, for `warm_up`: so long that compiling surely pays


class Answer(NamedTuple):
    """A point of the cone, or multipliers, as [row, weight, …], that show there is none."""

    point: list[int] | None
    multipliers: list[int]


class Region:
    """A stack of rows. One that the others imply keeps its number, but stays out of the LPs."""

    is_compiled = False

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows: list[Row] = []
        self._width = len(rows[0].form)
        self._numbers: list[int] = []  # of the rows in the LPs
        self._matrix = np.zeros((len(rows) + 64, self._width + 1), np.int64)
        self.extend(rows)

    def extend(self, rows: Sequence[Row], implied: bool = False) -> None:
        for row in rows:
            if not implied and (row.strict or min(row.form) < 0):
                if (at := len(self._numbers)) == len(self._matrix):
                    self._matrix = np.concatenate((self._matrix, self._matrix))
                try:
                    self._matrix[at] = (*row.form, -row.strict)
                except OverflowError:
                    self._matrix[at] = LARGEST  # the kernel will decline
                self._numbers.append(len(self.rows))
            self.rows.append(row)

    def truncate(self, length: int) -> None:
        del self.rows[length:]
        while self._numbers and self._numbers[-1] >= length:
            self._numbers.pop()

    def ray(self, goal: Form) -> Answer:
        """A point of the closure with goal·x > 0. In the multipliers, the goal is the next row."""
        if max(goal) <= 0:
            return Answer(None, [len(self.rows), 1])
        return self._solve(goal)

    def interior(self, *extra: Row) -> Answer:
        """A point that obeys the strict rows strictly, and these further rows too."""
        length = len(self.rows)
        self.extend(extra)
        point, multipliers = self._solve((0,) * self._width + (1,))  # each strict row ≥ ε > 0
        self.truncate(length)
        return Answer(point and _reduced(point[:-1]), _reduced_weights(multipliers[:-2]))

    def typical_point(self) -> list[int]:
        """A point on no wall but those that hold the whole region, which must not be empty.

        Its coordinates differ, so that two different forms are unlikely to agree there. It is
        x + ε·shift for some x ≥ 0. Multipliers that rule this out name rows and coordinates that
        are 0 throughout, and those are then let off.
        """
        rows = {number: self.rows[number].form for number in self._numbers}
        shift = [7 + at * (5 * at + 3) % 31 for at in range(self._width)]
        margins = {number: 1 + number % 5 for number in rows}
        while True:
            last = [value(form, shift) - margins[number] for number, form in rows.items()]
            point, multipliers = self._solve((0,) * self._width + (1,), last)
            if point:
                return _reduced([x + point[-1] * offset for x, offset in zip(point, shift)])
            numbers, weights = multipliers[:-2:2], tuple(multipliers[1:-2:2])
            margins |= dict.fromkeys(numbers, 0)
            for at, column in enumerate(zip(*(rows[number] for number in numbers))):
                if value(weights, column) < 0:
                    shift[at] = 0

    def _solve(self, goal: Form, last: list[int] | None = None) -> Answer:
        """`last` has each row's coefficient of ε, by default −1 if it is strict."""
        count, width = len(self._numbers), len(goal)
        table, labels, result = np.zeros((count + 1, width + 2), np.int64), _labels(), OVERFLOW
        is_small = (
            max(map(abs, (*goal, *(last or ())))) < LARGEST and count + width < len(labels) // 2
        )
        if self.is_compiled and is_small:
            table[:count, :width], table[count, :width] = self._matrix[:count, :width], goal
            if last is not None:
                table[:count, width - 1] = last
            labels = labels.copy()
            result = prepared(_maximise, True)(table.ravel(), labels, count, width, LARGEST)
            objective, names = table[count].tolist(), labels[: count + width].tolist()
        if result == OVERFLOW:
            rows = [self.rows[number] for number in self._numbers]
            last = [-row.strict for row in rows] if last is None else last
            forms = [*((*row.form, end)[:width] for row, end in zip(rows, last)), goal]
            cells = [entry for form in forms for entry in (*form, 0, 0)]
            names = [0] * (2 * count + width + 1)
            result = _maximise(cells, names, count, width, 0)
            table = np.array(cells, dtype=object).reshape(count + 1, -1)
            objective = table[count].tolist()
        if result == OPTIMAL:
            used = [
                (self._numbers[name - width], -entry)
                for name, entry in zip(names, objective[:width])
                if entry and name >= width
            ]
            return Answer(
                None, [x for pair in (*used, (len(self.rows), objective[-1])) for x in pair]
            )
        column, below = table[:count, result].tolist(), table[:count, -1].tolist()
        moving = [each for each in zip(names[width:], column, below) if each[0] < width and each[1]]
        common, point = math.lcm(*(each[2] for each in moving)), [0] * width
        for name, top, bottom in moving:
            point[name] = top * (common // bottom)
        if names[result] < width:
            point[names[result]] = common
        return Answer(_reduced(point), [])


def _reduced(values: list[int]) -> list[int]:
    shared = math.gcd(*values) or 1
    return [each // shared for each in values]


def _reduced_weights(multipliers: list[int]) -> list[int]:
    multipliers[1::2] = _reduced(multipliers[1::2])
    return multipliers


@functools.cache
def _labels() -> Cells:
    return np.zeros(1024, np.int64)


def warm_up(plain_seconds: float) -> None:
    """Before work whose LPs would take so long uncompiled. Compiling happens here if at all,
    while nobody takes a long pause for a run that hangs.
    """
    if not Region.is_compiled and pays(_maximise, plain_seconds, 1):
        Region.is_compiled = True
        Region([Row((1, 0), strict=True)]).interior()


@kernel
def _tidy(table: Cells, start: int, stride: int) -> int:
    """Divide a row by its common factor, and return its largest entry."""
    shared, largest = table[start + stride - 1], 1
    for at in range(start, start + stride):
        if shared > 1 and table[at]:
            shared = math.gcd(shared, table[at])
        largest = max(largest, abs(table[at]))
    if shared > 1:
        for at in range(start, start + stride):
            table[at] //= shared
    return int(largest // shared)


@kernel
def _maximise(table: Cells, labels: Cells, count: int, width: int, limit: int) -> int:
    """Maximise the last row over x ≥ 0 and the others ≥ −1, −2, …: the cone, a little widened.

    Widening changes neither the rays nor the multipliers, and spares most degenerate steps. A row
    says last·(its basic variable) = next-to-last + Σ entry·(the column's variable). `labels` has
    the variable of each column, then of each row, and then each row's largest entry. Products
    stay below `limit`, if that is not 0.
    """
    stride, sizes, steps = width + 2, width + count, 0
    for at in range(sizes):
        labels[at] = at
    for row in range(count + 1):
        table[row * stride + width] = 1 + row * 5 % 7 if row < count else 0
        table[row * stride + width + 1] = 1
        labels[sizes + row] = _tidy(table, row * stride, stride)
        if limit and labels[sizes + row] >= limit:
            return OVERFLOW
    while True:
        steps += 1
        column, goal, bland = -1, count * stride, steps > 2 * sizes  # Bland's rule cannot cycle
        for at in range(width):
            if table[goal + at] > 0 and (
                column < 0
                or (
                    labels[at] < labels[column]
                    if bland
                    else table[goal + at] > table[goal + column]
                )
            ):
                column = at
        if column < 0:
            return OPTIMAL
        best = -1
        for row in range(count):
            if table[row * stride + column] >= 0:
                continue
            if best >= 0:
                if limit and labels[sizes + row] > limit // labels[sizes + best]:
                    return OVERFLOW
                here = table[row * stride + width] * table[best * stride + column]
                there = table[best * stride + width] * table[row * stride + column]
                if here < there or (here == there and labels[width + row] > labels[width + best]):
                    continue
            best = row
        if best < 0:
            return column
        source = best * stride
        pivot, most = -table[source + column], limit // labels[sizes + best]
        table[source + column], table[source + width + 1] = -table[source + width + 1], pivot
        for row in range(count + 1):
            start = row * stride
            if row == best or not table[start + column]:
                continue
            if limit and labels[sizes + row] > most:
                return OVERFLOW
            factor, table[start + column] = table[start + column], 0
            for at in range(width + 1):
                table[start + at] = table[start + at] * pivot + factor * table[source + at]
            table[start + width + 1] *= pivot
            labels[sizes + row] = _tidy(table, start, stride)
        labels[column], labels[width + best] = labels[width + best], labels[column]
