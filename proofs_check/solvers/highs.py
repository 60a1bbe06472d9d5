"""Exact vertices of linear programs, from HiGHS, which solves them in floats.

Floats cannot hold large or fine numbers, so nothing exact is taken from HiGHS but its *basis*:
which rows are tight. The vertex at which they are tight is then solved for in rationals.

HiGHS never sees the limits of the rows. It is given each row's *room*, the limit less the row's
value at an exact point, the *centre*, and it finds the best step from there. If the vertex proves
to violate a row, by an amount that floats missed, it becomes the centre, and all room is magnified
until that amount is 1. This is iterative refinement. Moving and scaling a program do not change
which bases are optimal, so a basis for the step is one for the program itself.

Nothing here is trusted. A vertex may be wrong, and the caller verifies it.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from ..trusted.base import budget
from ..trusted.base.numbers import Array, Rationals, integers, magnitude
from ..trusted.base.progress import as_a_task
from ..trusted.lp.value import SolverError
from .elimination import Elimination, Value

if TYPE_CHECKING:
    import highspy

COMFORTABLE = 10**6  # the size at which the solver's absolute tolerances are harmless
FAR = 10**9  # more room than this is cut down to it, so that it fits a float
STEP_UNIT = 2**40  # a step in floats is rounded to multiples of its inverse
INTERIOR_FROM = 600  # variables; on long chains of sets the simplex method is 30 times slower
INTERIOR_AFTER = 50  # new rows; after no more than these, the simplex method resumes from its basis
REFINEMENTS = 150  # the most rounds; the last vertex is then returned as it is
TRIES = 2  # of one run: as the solver is set, and then afresh

# A rough model of a run's work, for the budget: about one pivot for each variable.
PIVOT_OVERHEAD = 1000  # a pivot costs as much as so many nonzeros, on top of the real ones
NONZEROS_A_STEP = 4  # within a pivot
STEPS_A_NONZERO = 2000  # once for each run


class InfeasibleError(SolverError):
    """HiGHS ran to its end, and found that no point obeys the rows."""


def new_solver() -> "highspy.Highs":
    """An empty `highspy.Highs` that maximises, in silence, by the simplex method."""
    try:
        import highspy
    except ImportError:
        raise SolverError("highspy is not installed") from None

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("solver", "simplex")
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return solver


def require_accepted(status: "highspy.HighsStatus", what: str) -> None:
    """Stop if HiGHS refused a change. It would leave that out, and solve another program."""
    import highspy

    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def run_solver(solver: "highspy.Highs") -> "highspy.HighsSolution":
    """Solve the solver's program, and return the optimal solution.

    A failure gets one more try, by the simplex method from scratch. The solver keeps the options of
    that try. If it fails too, the error is an `InfeasibleError` or another `SolverError`.
    """
    import highspy

    for _ in range(TRIES):
        solver.run()
        status = solver.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return solver.getSolution()
        solver.clearSolver()  # it forgets its basis, and keeps the program
        solver.setOptionValue("solver", "simplex")
        if status != highspy.HighsModelStatus.kInfeasible:
            # Presolve may have stopped without telling infeasible from unbounded.
            solver.setOptionValue("presolve", "off")
    error = InfeasibleError if status == highspy.HighsModelStatus.kInfeasible else SolverError
    raise error(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")


class Solver:
    """A linear program that can grow by rows: maximise gain·z subject to A·z ≤ limit.

    z is free in sign. All data are integers. Those of A and gain must be small enough for floats,
    while a limit may be of any size. `centre` is a first guess at z, which need not be feasible.

    Call `add_rows`, then `estimate`, and then `vertex` or `add_rows` again. An estimate is cheap,
    and may already show which rows are missing. A vertex is exact, and dear.
    """

    def __init__(self, gain: Array, centre: Array, presolve: bool = False) -> None:
        size = len(gain)
        self._highs = new_solver()
        self._highs.setOptionValue("presolve", "on" if presolve else "off")
        self._highs.addVars(size, np.full(size, -np.inf), np.full(size, np.inf))
        self._highs.changeColsCost(size, np.arange(size, dtype=np.int32), gain.astype(float))
        self._new_rows = 0  # since HiGHS last ran

        # The exact program. A is kept as its nonzeros, sorted by row, in three parallel arrays.
        self._gain = gain.tolist()
        self._rows = np.zeros(0, np.int64)
        self._columns = np.zeros(0, np.int64)
        self._entries = np.zeros(0, np.int64)
        self._limit = np.zeros(0, object)  # by row
        self._centre = Rationals(centre, 1)

    def add_rows(self, rows: Array, columns: Array, entries: Array, limit: Array) -> None:
        """Add a row for each limit. The first three arrays are the nonzeros, sorted by row.

        `rows` counts the new rows from 0. None may be empty, since `_room` would sum it wrongly.
        """
        count = len(limit)
        starts = rows.searchsorted(np.arange(count))  # where each row's nonzeros begin
        matrix = starts.astype(np.int32), columns.astype(np.int32), entries.astype(float)
        unbounded = np.full(count, np.inf)  # each run sets the bounds afresh
        status = self._highs.addRows(count, -unbounded, unbounded, len(columns), *matrix)
        require_accepted(status, "the rows of a program")

        self._rows = np.concatenate((self._rows, rows + len(self._limit)))
        self._columns = np.concatenate((self._columns, columns))
        self._entries = np.concatenate((self._entries, entries))
        self._limit = np.concatenate((self._limit, limit.astype(object)))
        self._new_rows += count

    @as_a_task("solving an LP")
    def estimate(self, denominator: int) -> tuple[Array, int]:
        """Solve in floats. Return z's numerators over `denominator`, and roughly how far each of
        those may be off. The centre stays where it is.
        """
        room = self._room()
        centre, centre_denominator = self._centre
        # Shrink the room to a comfortable size, but never magnify it.
        divisor = max(centre_denominator, magnitude(room) // COMFORTABLE)
        step = self._best_step(room, divisor)

        # z = (centre + step·divisor) / centre_denominator. To stay in integers, which cannot
        # overflow as floats do, both sides of that fraction are multiplied by STEP_UNIT.
        moves = np.array([round(x * STEP_UNIT) * divisor for x in step], dtype=object)
        moved = centre.astype(object) * STEP_UNIT + moves
        numerators = moved * denominator // (centre_denominator * STEP_UNIT)

        # 1 is for rounding down. The rest takes the step to be off by 1 / COMFORTABLE.
        error = 1 + divisor * denominator // (centre_denominator * COMFORTABLE)
        return integers(numerators), error

    @as_a_task("making the LP's solution exact")
    def vertex(self) -> tuple[Rationals, Rationals]:
        """After `estimate`: the exact z of HiGHS's optimal basis, and each row's multiplier.

        The basis is refined until z obeys every row, or the rounds run out; see `is_feasible`.
        Whether the multipliers are ≥ 0, and so whether z is optimal, is not tested here.
        """
        for _ in range(REFINEMENTS):
            tight_rows = self._move_to_basis()
            room = self._room()
            worst_violation = -room.min()
            if worst_violation <= 0:
                break
            try:
                self._best_step(room, worst_violation)  # only its new basis is used
            except InfeasibleError:
                # Room beyond FAR was cut down, so this does not show the true program infeasible.
                raise SolverError("HiGHS could not refine its solution") from None

        # The multipliers combine the tight rows into the gain. Any other row's is 0.
        by_tight_row = tight_rows.solve_transposed(dict(enumerate(self._gain)))
        multipliers = [by_tight_row.get(row, 0) for row in range(len(self._limit))]
        return self._centre, Rationals.of(multipliers)

    def is_feasible(self) -> bool:
        """After `vertex`: whether its z obeys every row exactly. Refining may have given up."""
        return bool(self._room().min() >= 0)

    def _best_step(self, room: Array, divisor: int) -> list[float]:
        """Run HiGHS: the step of most gain with A·step ≤ room / divisor."""
        upper = (np.minimum(room, FAR * divisor) / divisor).astype(float)
        rows = np.arange(len(upper), dtype=np.int32)
        status = self._highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), upper)
        require_accepted(status, "the limits of a program")

        is_interior = len(self._gain) >= INTERIOR_FROM and self._new_rows > INTERIOR_AFTER
        self._highs.setOptionValue("solver", "ipm" if is_interior else "simplex")
        self._new_rows = 0

        budget.spend(self._steps_a_run(), "solving the LP")
        return list(run_solver(self._highs).col_value)

    def _steps_a_run(self) -> int:
        """What the budget is charged for one run of HiGHS."""
        pivots = len(self._gain)
        nonzeros = len(self._entries)
        pivoting = pivots * (nonzeros + PIVOT_OVERHEAD) // NONZEROS_A_STEP
        return pivoting + STEPS_A_NONZERO * nonzeros

    def _room(self) -> Array:
        """limit − A·centre, times the centre's denominator. It is negative in a violated row."""
        centre, denominator = self._centre
        starts = self._rows.searchsorted(np.arange(len(self._limit)))
        terms = self._entries * centre.astype(object)[self._columns]
        return self._limit * denominator - np.add.reduceat(terms, starts)  # the sum of each row

    def _move_to_basis(self) -> Elimination:
        """Make the centre the point at which the basis's rows are tight. Return their system."""
        rows = self._basis_rows()
        try:
            system = Elimination(rows)
            step = system.solve(dict(enumerate(self._room().tolist())))  # it uses up their room
        except (ZeroDivisionError, KeyError):
            raise SolverError("HiGHS gave a singular basis") from None

        # Like the room, the step is in units of 1/denominator, and it may have fractions of those.
        centre, denominator = self._centre
        sums = [z + step.get(column, 0) for column, z in enumerate(centre.tolist())]
        moved, step_denominator = Rationals.of(sums)
        denominator *= step_denominator
        common = math.gcd(denominator, *moved.tolist())  # to bring it to lowest terms
        self._centre = Rationals(integers(moved.astype(object) // common), denominator // common)
        return system

    def _basis_rows(self) -> dict[int, dict[int, Value]]:
        """The square part of A that HiGHS's basis picks, as {row: {column: entry}}.

        A row is tight unless its slack is basic. A column moves only if it is basic: any other has
        the step 0.
        """
        import highspy

        basis = self._highs.getBasis()
        basic = int(highspy.HighsBasisStatus.kBasic)
        is_tight = np.array(list(map(int, basis.row_status))) != basic
        is_moving = np.array(list(map(int, basis.col_status))) == basic

        rows: dict[int, dict[int, Value]] = {row: {} for row in np.flatnonzero(is_tight).tolist()}
        used = is_tight[self._rows] & is_moving[self._columns]  # by nonzero
        nonzeros = (part[used].tolist() for part in (self._rows, self._columns, self._entries))
        for row, column, entry in zip(*nonzeros):
            rows[row][column] = entry
        return rows
