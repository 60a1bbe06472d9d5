"""Exact solutions of a sparse square system and of its transpose."""

import heapq
from fractions import Fraction
from typing import TypeAlias

from ..trusted.base import budget
from ..trusted.base.numbers import divide

Value: TypeAlias = int | Fraction


class Elimination:
    """Gaussian elimination that takes the shortest row first, to keep the rows sparse."""

    def __init__(self, rows: dict[int, dict[int, Value]]) -> None:
        self._rows = rows
        self._steps: list[tuple[int, int, list[tuple[int, Value]]]] = []
        users: dict[int, set[int]] = {}
        for name, row in rows.items():
            for column in row:
                users.setdefault(column, set()).add(name)
        queue, done = sorted((len(row), name) for name, row in rows.items()), set()
        while queue:
            length, name = heapq.heappop(queue)
            row = rows[name]
            if name in done or length != len(row):
                continue
            if not row:
                raise ZeroDivisionError("the system is singular")
            done.add(name)
            for column in row:
                users[column].remove(name)
            pivot, multiples = min(row, key=lambda column: len(users[column])), []
            each = 500 if type(row[pivot]) is int else 6000  # fractions are slow
            budget.spend(each * len(row) * len(users[pivot]), "solving the LP exactly")
            for other in list(users[pivot]):
                target = rows[other]
                multiple = divide(target[pivot], row[pivot])
                multiples.append((other, multiple))
                for column, entry in row.items():
                    target[column] = target.get(column, 0) - multiple * entry
                    if target[column]:
                        users[column].add(other)
                    else:
                        del target[column]
                        users[column].remove(other)
                heapq.heappush(queue, (len(target), other))
            self._steps.append((name, pivot, multiples))

    def solve(self, right: dict[int, Value]) -> dict[int, Value]:
        """By column, the z with A·z = right."""
        right, z = dict(right), dict[int, Value]()
        for name, _, multiples in self._steps:
            for other, multiple in multiples:
                right[other] -= multiple * right[name]
        for name, pivot, _ in reversed(self._steps):
            row = self._rows[name]
            known = sum(entry * z[column] for column, entry in row.items() if column != pivot)
            z[pivot] = divide(right[name] - known, row[pivot])
        return z

    def solve_transposed(self, right: dict[int, Value]) -> dict[int, Value]:
        """By row, the x with x·A = right."""
        right, x = dict(right), dict[int, Value]()
        for name, pivot, _ in self._steps:
            x[name] = divide(right[pivot], self._rows[name][pivot])
            for column, entry in self._rows[name].items():
                right[column] -= x[name] * entry
        for name, _, multiples in reversed(self._steps):
            x[name] -= sum(multiple * x[other] for other, multiple in multiples)
        return x
