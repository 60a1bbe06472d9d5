"""Exact solutions of a sparse square system and of its transpose.

Gaussian elimination factors A as L·U. Each step takes a row and a pivot column in it, and
subtracts multiples of that row from the rows still to come, until none has that column. The steps
with their multiples are L. The rows that remain are U, which is triangular in the order of the
steps. Arithmetic is exact, so a pivot is chosen only to keep the rows sparse.
"""

import heapq
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ..trusted.base import budget
from ..trusted.base.numbers import divide

Value: TypeAlias = int | Fraction

# What the budget is charged for updating one entry
STEPS_AN_INTEGER = 500
STEPS_A_FRACTION = 6000


class _PivotStep(NamedTuple):
    """One step: for each (other, multiple), that multiple of `row` was taken from the other row."""

    row: int
    column: int
    multiples: list[tuple[int, Value]]


class Elimination:
    """A factored system. It takes the shortest row first, and there the rarest column.

    `rows` has the nonzeros of A, by row and then by column. It is changed in place. A singular
    system raises `ZeroDivisionError`.
    """

    def __init__(self, rows: dict[int, dict[int, Value]]) -> None:
        self._rows = rows
        self._steps: list[_PivotStep] = []
        self._rows_with: dict[int, set[int]] = {}  # by column, the rows to come that have it
        for number, row in rows.items():
            for column in row:
                self._rows_with.setdefault(column, set()).add(number)

        # A row that changes is queued again, and its entry with the old length is passed over.
        queue = sorted((len(row), number) for number, row in rows.items())
        done = set()
        while queue:
            length, number = heapq.heappop(queue)
            if number in done or length != len(rows[number]):
                continue
            done.add(number)
            step = self._pivot_on(number)
            self._steps.append(step)
            for other, _ in step.multiples:
                heapq.heappush(queue, (len(rows[other]), other))

    def _pivot_on(self, number: int) -> _PivotStep:
        """Clear one column of this row from all rows to come."""
        row = self._rows[number]
        rows_with = self._rows_with
        if not row:
            raise ZeroDivisionError("the system is singular")
        for column in row:
            rows_with[column].remove(number)
        pivot = min(row, key=lambda column: len(rows_with[column]))
        steps = STEPS_AN_INTEGER if type(row[pivot]) is int else STEPS_A_FRACTION
        budget.spend(steps * len(row) * len(rows_with[pivot]), "solving the LP exactly")
        multiples = []
        for other in list(rows_with[pivot]):
            target = self._rows[other]
            multiple = divide(target[pivot], row[pivot])
            multiples.append((other, multiple))
            for column, entry in row.items():
                target[column] = target.get(column, 0) - multiple * entry
                if target[column]:
                    rows_with[column].add(other)
                else:
                    del target[column]
                    rows_with[column].remove(other)
        return _PivotStep(number, pivot, multiples)

    def solve(self, right: dict[int, Value]) -> dict[int, Value]:
        """By column, the z with A·z = right."""
        # Do to the right side what was done to the rows.
        right = dict(right)
        for number, _, multiples in self._steps:
            for other, multiple in multiples:
                right[other] -= multiple * right[number]
        # Besides its pivot, a row of U has only the columns of later steps.
        z: dict[int, Value] = {}
        for number, pivot, _ in reversed(self._steps):
            row = self._rows[number]
            known = sum(entry * z[column] for column, entry in row.items() if column != pivot)
            z[pivot] = divide(right[number] - known, row[pivot])
        return z

    def solve_transposed(self, right: dict[int, Value]) -> dict[int, Value]:
        """By row, the x with x·A = right."""
        # First find the weights with which the rows of U add up to the right side.
        right = dict(right)
        x: dict[int, Value] = {}
        for number, pivot, _ in self._steps:
            row = self._rows[number]
            x[number] = divide(right[pivot], row[pivot])
            for column, entry in row.items():
                right[column] -= x[number] * entry
        # Then undo the steps, which turns them into weights of the rows of A.
        for number, _, multiples in reversed(self._steps):
            x[number] -= sum(multiple * x[other] for other, multiple in multiples)
        return x
