"""LPs in floats, by HiGHS. They only propose: exact code verifies what is taken from them."""

import functools
import threading
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from proofs_check.proof_language import Program
from proofs_check.toolkit import Array, Rationals, new_solver, require_accepted, run_solver

_DIGITS = 11  # floats that agree so far share an entry of the cache
_Bounds: TypeAlias = float | Sequence[float] | Array  # one for all rows, or one for each


def guess_rationals(values: Array, largest: int = 10**5) -> Rationals:
    """The simple fractions that these floats appear to be, with denominators up to `largest`."""
    return Rationals.of([_simple(round(value, _DIGITS), largest) for value in values.tolist()])


@functools.lru_cache(maxsize=2**14)
def _simple(value: float, largest: int) -> Fraction:
    return Fraction(value).limit_denominator(largest)


def empty_solver(size: int, upper: float = np.inf) -> Any:
    """This thread's solver, cleared, to maximise over variables from 0 to `upper`."""
    import highspy

    highs = _solver_of(threading.get_ident())
    highs.clearModel()
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.addVars(size, np.zeros(size), np.full(size, upper))
    return highs


@functools.cache
def _solver_of(thread: int) -> Any:
    """One solver for each thread, since making one costs as much as a small solve."""
    return new_solver()


def set_objective(highs: Any, gain: Array) -> None:
    """Have the solver maximise gain·x."""
    highs.changeColsCost(len(gain), np.arange(len(gain), dtype=np.int32), gain.astype(float))


def add_rows(highs: Any, rows: Array, lower: _Bounds, upper: _Bounds) -> None:
    """Add lower ≤ rows·x ≤ upper. HiGHS takes the nonzero entries, and where each row starts."""
    row, column = rows.nonzero()
    starts = row.searchsorted(np.arange(len(rows))).astype(np.int32)
    bounds = (np.broadcast_to(each, len(rows)).astype(float) for each in (lower, upper))
    entries = rows[row, column].astype(float)
    status = highs.addRows(len(rows), *bounds, len(row), starts, column.astype(np.int32), entries)
    require_accepted(status, "the rows of a program")


class Loaded:
    """An event order's program in this thread's solver, to be solved with several endings.

    Its last two rows vary: `together` ≤ 0 and `unit` ≤ 1.
    """

    def __init__(self, program: Program) -> None:
        self._fixed, size = program.rows.shape
        self._highs = empty_solver(size)
        set_objective(self._highs, program.cost)
        # The first rows are tight, and so equations.
        lower = np.where(np.arange(self._fixed) < program.tight, 0, -np.inf)
        add_rows(self._highs, program.rows, lower, 0)

    def solve(self, together: Array, unit: Array) -> tuple[Array, Array]:
        """An optimal point, and each row's multiplier. The last multiplier is the optimum."""
        if self._highs.getNumRow() > self._fixed:
            self._highs.deleteRows(2, np.arange(self._fixed, self._fixed + 2, dtype=np.int32))
        add_rows(self._highs, np.stack((together, unit)), -np.inf, [0, 1])
        solution = run_solver(self._highs)
        return np.array(solution.col_value), np.array(solution.row_dual)
