"""Solve an order's program in floats, and verify the bound that its duals give, exactly."""

import functools
import threading
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check.toolkit import Array, Rationals, magnitude, new_solver, run_solver

from .order_program import Program


def guess_rationals(values: Array, largest: int = 10**5) -> Rationals:
    """The simple fractions that these floats appear to be."""
    return Rationals.of([_simple(round(value, 11), largest) for value in values.tolist()])


@functools.lru_cache(maxsize=2**14)
def _simple(value: float, largest: int) -> Fraction:
    return Fraction(value).limit_denominator(largest)


@functools.cache
def _solver_of(thread: int) -> Any:
    """One solver for each thread, reused: making one costs as much as a small solve."""
    return new_solver()


class Loaded:
    """A program in the solver. Its last two rows vary: `together` ≤ 0 and `unit` ≤ 1."""

    def __init__(self, program: Program) -> None:
        import highspy

        self._highs = highs = _solver_of(threading.get_ident())
        self._fixed, size = program.rows.shape
        highs.clearModel()
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highs.addVars(size, np.zeros(size), np.full(size, np.inf))
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), program.cost.astype(float))
        lower = np.where(np.arange(self._fixed) < program.tight, 0, -np.inf)
        self._add(program.rows, lower, np.zeros(self._fixed))

    def _add(self, rows: Array, lower: Array, upper: Array) -> None:
        row, column = rows.nonzero()
        starts = row.searchsorted(np.arange(len(rows))).astype(np.int32)
        entries = rows[row, column].astype(float)
        self._highs.addRows(
            len(rows), lower, upper, len(row), starts, column.astype(np.int32), entries
        )

    def solve(self, together: Array, unit: Array) -> tuple[Array, Array]:
        """An optimal point, and each row's multiplier. The last multiplier is the optimum."""
        if self._highs.getNumRow() > self._fixed:
            self._highs.deleteRows(2, np.arange(self._fixed, self._fixed + 2, dtype=np.int32))
        self._add(np.stack((together, unit)), np.full(2, -np.inf), np.array([0.0, 1.0]))
        solution = run_solver(self._highs)
        return np.array(solution.col_value), np.array(solution.row_dual)


def proven_bound(
    program: Program, together: Array, unit: Array, multipliers: Rationals
) -> Fraction | None:
    """The ρ for which these multipliers prove cost ≤ ρ·unit, or None if they prove nothing.

    If λ ≥ 0 on the inequalities and λ·rows ≥ cost in each column, then for any feasible x ≥ 0,
    cost·x ≤ λ·rows·x ≤ ρ·(unit·x), where ρ is the last multiplier.
    """
    weights, denominator = multipliers
    rows, cost = np.vstack((program.rows, together, unit)), program.cost
    if len(weights) != len(rows) or denominator < 1 or (weights[program.tight :] < 0).any():
        return None
    if max(magnitude(weights), denominator) >= 2**32:
        weights, cost = weights.astype(object), cost.astype(object)
    if (weights @ rows < cost * denominator).any():
        return None
    return Fraction(int(weights[-1]), denominator)
