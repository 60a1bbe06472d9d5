"""HiGHS proposes a vertex, and rational arithmetic computes it. The caller verifies it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..trusted.base import budget
from ..trusted.base.numbers import Array, Rationals, integers, magnitude
from ..trusted.lp.value import SolverError
from .elimination import Elimination, Value

if TYPE_CHECKING:
    import highspy

COMFORTABLE = 10**6  # the size at which the solver's absolute tolerances are harmless
FAR = 10**9
INTERIOR_FROM = 600  # variables; on long chains of sets the simplex method is 30 times slower
REFINEMENTS = 150


class InfeasibleError(SolverError):
    """HiGHS ran to its end, and found that no point obeys the rows."""


def new_solver() -> Any:
    try:
        import highspy
    except ImportError:
        raise SolverError("highspy is not installed") from None

    solver = highspy.Highs()
    for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
        solver.setOptionValue(option, value)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return solver


def require_accepted(status: "highspy.HighsStatus", what: str) -> None:
    """HiGHS leaves out what it refuses, and would go on to solve another program."""
    import highspy

    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def run_solver(solver: Any) -> Any:
    """The optimal solution. A failure gets one more try, by the simplex method from scratch."""
    import highspy

    for _ in range(2):
        solver.run()
        status = solver.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return solver.getSolution()
        solver.clearSolver()
        solver.setOptionValue("solver", "simplex")
        if status != highspy.HighsModelStatus.kInfeasible:
            solver.setOptionValue("presolve", "off")  # it cannot tell infeasible from unbounded
    error = InfeasibleError if status == highspy.HighsModelStatus.kInfeasible else SolverError
    raise error(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")


class Solver:
    """Maximise gain·z subject to A·z ≤ limit. A and gain are small; limit may be any size.

    Floats cannot hold large limits, so HiGHS is given each row's room at an exact centre. If
    its vertex proves infeasible, that vertex becomes the centre and the room is magnified.
    """

    def __init__(self, gain: Array, centre: Array, presolve: bool = False) -> None:
        self._highs, size = new_solver(), len(gain)
        self._highs.setOptionValue("presolve", "on" if presolve else "off")
        self._highs.addVars(size, np.full(size, -np.inf), np.full(size, np.inf))
        self._highs.changeColsCost(size, np.arange(size, dtype=np.int32), gain.astype(float))
        self._gain, self._centre = gain.tolist(), Rationals(centre, 1)
        self._rows = self._columns = self._entries = np.zeros(0, np.int64)
        self._limit = np.zeros(0, object)
        self._unsolved = 0

    def add_rows(self, rows: Array, columns: Array, entries: Array, limit: Array) -> None:
        """Add a row for each limit, from nonzeros sorted by row. No row may be empty."""
        starts, free = rows.searchsorted(np.arange(len(limit))), np.full(len(limit), np.inf)
        matrix = starts.astype(np.int32), columns.astype(np.int32), entries.astype(float)
        status = self._highs.addRows(len(limit), -free, free, len(columns), *matrix)
        require_accepted(status, "the rows of a program")
        self._rows = np.concatenate((self._rows, rows + len(self._limit)))
        self._columns = np.concatenate((self._columns, columns))
        self._entries = np.concatenate((self._entries, entries))
        self._limit = np.concatenate((self._limit, limit.astype(object)))
        self._unsolved += len(limit)

    def estimate(self, denominator: int) -> tuple[Array, int]:
        """Solve in floats. Return z's numerators, and roughly how far each may be off."""
        room, (centre, below) = self._room(), self._centre
        zoom = max(below, magnitude(room) // COMFORTABLE)
        step = self._run(room, zoom)
        moves = np.array([round(x * 2**40) * zoom for x in step], dtype=object)
        point = (centre.astype(object) * 2**40 + moves) * denominator // (below * 2**40)
        return integers(point), 1 + zoom * denominator // (below * COMFORTABLE)

    def vertex(self) -> tuple[Rationals, Rationals]:
        """After `estimate`: an optimal z, and each row's multiplier."""
        for _ in range(REFINEMENTS):
            system = self._move_to_basis()
            if (worst := (room := self._room()).min()) >= 0:
                break
            try:
                self._run(room, -worst)
            except InfeasibleError:  # of the magnified program, whose far rows are drawn in
                raise SolverError("HiGHS could not refine its solution") from None
        x = system.solve_transposed(dict(enumerate(self._gain)))
        return self._centre, Rationals.of([x.get(row, 0) for row in range(len(self._limit))])

    def is_feasible(self) -> bool:
        """After `vertex`: whether its z obeys every row exactly. Refining may have given up."""
        return bool(self._room().min() >= 0)

    def _run(self, room: Array, zoom: int) -> list[float]:
        upper = (np.minimum(room, FAR * zoom) / zoom).astype(float)
        rows = np.arange(len(upper), dtype=np.int32)
        status = self._highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), upper)
        require_accepted(status, "the limits of a program")
        interior = len(self._gain) >= INTERIOR_FROM and self._unsolved > 50
        self._highs.setOptionValue("solver", "ipm" if interior else "simplex")
        self._unsolved = 0
        size = len(self._gain) * (len(self._entries) + 1000)  # pivots, times the work of each
        budget.spend(size // 4 + 2000 * len(self._entries), "solving the LP")
        return list(run_solver(self._highs).col_value)

    def _room(self) -> Array:
        centre, below = self._centre
        starts = self._rows.searchsorted(np.arange(len(self._limit)))
        terms = self._entries * centre.astype(object)[self._columns]
        return self._limit * below - np.add.reduceat(terms, starts)

    def _move_to_basis(self) -> Elimination:
        """Make the centre the point at which the basis's rows are tight."""
        import highspy

        basis, basic = self._highs.getBasis(), int(highspy.HighsBasisStatus.kBasic)
        tight = np.array(list(map(int, basis.row_status))) != basic
        moving = np.array(list(map(int, basis.col_status))) == basic
        rows: dict[int, dict[int, Value]] = {row: {} for row in np.flatnonzero(tight).tolist()}
        used = tight[self._rows] & moving[self._columns]
        nonzeros = (part[used].tolist() for part in (self._rows, self._columns, self._entries))
        for row, column, entry in zip(*nonzeros):
            rows[row][column] = entry
        try:
            system = Elimination(rows)
            step = system.solve(dict(enumerate(self._room().tolist())))
        except (ZeroDivisionError, KeyError):
            raise SolverError("HiGHS gave a singular basis") from None
        centre, below = self._centre
        moved, finer = Rationals.of([z + step.get(at, 0) for at, z in enumerate(centre.tolist())])
        common = math.gcd(below * finer, *moved.tolist())
        self._centre = Rationals(integers(moved.astype(object) // common), below * finer // common)
        return system
