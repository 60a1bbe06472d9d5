"""The polyhedron around one instance on which a run stays the same, and LPs over it in floats.

The code is run once on unknown numbers, with each comparison answered as the instance would. Each
answer is a *wall*, and the walls enclose the instance's *cell*. Within it the total is linear, so
one LP finds its *top*: the greatest total where one offline matching costs at most 1. The total
there is the cell's *height*. OPT is at most that matching's cost, so the ratio is no less.

The LPs only guide the search. What it reports comes from real runs, and from `exact_limit`.
"""

import functools
import threading
from dataclasses import replace
from fractions import Fraction

import numpy as np

from proofs_check.proof_language import (
    Case,
    Row,
    TimedPair,
    Total,
    contains,
    part_at,
    runs,
    triangles,
)
from proofs_check.toolkit import Array, Pair, SolverError, StoredDelay, run_solver

from ...inspection.user_code import FAILURES
from ...instances.small_instances import SmallInstance
from ...study.runner import Runner, optimum, ratio_of
from ...study.spaces import Space
from ..symbolic.linear import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Oracle
from ..symbolic.peaks import Ratio
from ..symbolic.tracer import Tracer
from ..symbolic.unknowns import matches_of, needing_plain_numbers, unknowns
from .float_programs import add_rows, empty_solver, set_objective

FAR = 2000.0  # no coordinate exceeds this, where the offline cost is 1
GRAIN = 10**9  # integers to the length 1, when a point in floats becomes an instance
_THINNEST = 20 / GRAIN  # a smaller margin might not survive that rounding
_MOST_CASES_KEPT = 100  # whose unknown numbers an oracle keeps
_MOST_WALLS_REMOVED = 6  # in one look beyond the top
_NEARLY_TIGHT = 0.02  # of the greatest distance: a triangle with less room is in the first LP

# Differences in floats that are taken for noise.
_VIOLATION = 1e-8
_NO_PRESSURE = 1e-9
RISE = 1e-6


class _Follower(Oracle):
    """The oracle that answers as one instance does. `rows` has each form, made ≥ 0 there."""

    def follow(self, point: list[int]) -> None:
        """Begin anew, at this instance."""
        self.point = np.array(point, dtype=self.unit.dtype)
        self.rows: list[Array] = []
        if len(self.unknowns) > _MOST_CASES_KEPT:
            self.unknowns.clear()

    def has_sign(self, vector: Array, signs: int) -> bool:
        self.count()
        side = vector @ self.point
        sign = POSITIVE if side > 0 else NEGATIVE if side < 0 else ZERO
        # The signs that give the same answer. At a tie, they say which sides belong to the cell.
        same = signs if signs & sign else ANY_SIGN - signs
        if side < 0 or (not side and not same & POSITIVE):
            self.rows.append(-vector)
        if side > 0 or (not side and not same & NEGATIVE):
            self.rows.append(vector)
        return bool(signs & sign)


@functools.lru_cache(maxsize=8)
def _follower(thread: int, width: int, dtype: type, requests: int) -> _Follower:
    """One oracle for each thread and size, so that its unknown numbers are made only once."""
    return _Follower(width, dtype, requests)


def traced(
    runner: Runner, case: Case, point: list[int], dtype: type, tracer: Tracer | None = None
) -> tuple[Array, Total, list[TimedPair]]:
    """The walls around the point, and the total and the matches within.

    With `dtype` object they are exact. With a tracer they are also held to a plain run.
    """
    oracle = _follower(threading.get_ident(), case.width, dtype, case.count)
    oracle.follow(point)
    try:
        with oracle.running():
            if tracer is None:
                arrivals = unknowns(case, oracle)
                clocks = runner.by_part(lambda part: arrivals.feed(part.started(arrivals.past())))
                matches = [match for clock in clocks for match in matches_of(clock, oracle)]
            else:
                trace = tracer.trace(case, oracle)
                matches = trace.matches
    except FAILURES as error:
        raise needing_plain_numbers(error) from error.__cause__ or error
    if tracer is not None:
        tracer.confirm(case, point, trace)
    sides: list[Row] = []  # further walls, within which a delay's cost is linear
    if case.delay is None:
        total = runs.total_cost(case, matches, runner.weights)
    else:
        total, sides = part_at(case, runs.online_bill(case, matches, runner.weights), point)
    walls: Array = np.array([*oracle.rows, *(row.form for row in sides)], dtype=dtype)
    return walls.reshape(-1, case.width), total, matches


def _offline_cost(case: Case, pairs: list[Pair], point: list[int]) -> tuple[Array, list[Row]]:
    """The form of a matching's cost near the point, and the walls within which it holds."""
    if case.delay is None:
        return np.array(case.offline_cost(pairs), dtype=float), []
    cost, sides = part_at(case, runs.offline_bill(case, pairs), point)
    return np.array(cost.form, dtype=float) / cost.denominator, sides


def exact_limit(
    runner: Runner,
    space: Space,
    case: Case,
    inner: list[int],
    ray: list[int],
    tracer: Tracer | None = None,
) -> Ratio:
    """The limit of the ratio on inner + t·ray, if the run stays the same all the way; else 0."""
    walls, total, _ = traced(runner, case, inner, object, tracer)
    outer = SmallInstance.at(case, ray)
    direction = np.array(ray, dtype=object)
    detours = outer.distances[:, :, None] + outer.distances
    is_a_metric = (detours.min(axis=1) >= outer.distances).all()
    is_in_the_cone = contains(space.pins(case), ray) and is_a_metric
    if not is_in_the_cone or (walls @ direction < 0).any():
        return 0
    cost = Fraction(np.array(total.form, dtype=object) @ direction, total.denominator)
    if case.delay is not None and not ray[0]:  # all grows without end, and leaves the breaks behind
        outer = replace(outer, delay=StoredDelay(case.delay.slopes[-1:], ()))
    return ratio_of(cost, optimum(outer)[1])


@functools.lru_cache(maxsize=4)
def _triangles(count: int) -> Array:
    """For each triangle d(a, c) ≤ d(a, b) + d(b, c), the columns of these three distances."""
    column = np.zeros((count, count), np.int64)
    column[np.tril_indices(count, -1)] = 1 + count + np.arange(count * (count - 1) // 2)
    column += column.T
    a, b, c = np.array(triangles(count), dtype=np.int64).reshape(-1, 3).T
    return np.stack((column[a, c], column[a, b], column[b, c]))


def _distinct_walls(walls: Array) -> Array:
    """Each wall once, scaled to a greatest entry of 1, without those that x ≥ 0 implies."""
    needed = walls[walls.min(axis=1, initial=0) < 0]
    scaled = needed / abs(needed).max(axis=1, keepdims=True) + 0.0  # the sum turns −0.0 into 0.0
    distinct = {row.tobytes(): row for row in scaled}
    return np.array(list(distinct.values())).reshape(-1, walls.shape[1])


def _with_margin(walls: Array) -> Array:
    """The rows of wall·x − margin."""
    return np.hstack((walls, np.full((len(walls), 1), -1)))


class Cell:
    """The LP over one instance's cell. Its top is `vertex`, and the total there is `height`.

    The variables are the case's coordinates and a last one, the margin, which is kept from every
    wall. It is 0 but in `centre`. The rows are the walls, the offline cost, the total, and the
    space's own. Triangle inequalities are many, so they are added as they are violated.

    The solver is shared, so a thread can use only its latest cell.
    """

    def __init__(
        self, runner: Runner, sample: SmallInstance, space: Space, offline: list[Pair]
    ) -> None:
        self._space = space
        self.case, point = space.located(sample)
        walls, total, _ = traced(runner, self.case, point, float)
        offline_cost, sides = _offline_cost(self.case, offline, point)
        walls = np.vstack([walls, *(np.array(row.form, dtype=float) for row in sides)])
        walls = _distinct_walls(walls)
        has_constants = walls[:, 0].any() or total.form[0]
        self.scale_free = space.is_scale_free and not has_constants
        self._gain = np.array([*total.form, 0], dtype=float) / total.denominator
        self._load(walls, offline_cost)

        self._triangles = _triangles(self.case.count if space.has_triangles else 0)
        self._is_absent = np.ones(self._triangles.shape[1], dtype=bool)  # from the LP
        self._keeps_off_the_axes = False
        room = _NEARLY_TIGHT * float(sample.distances.max())
        self._add_triangles(np.array(point, dtype=float), room, most=6 * self.case.width)
        self.vertex = self._top()
        self.height = float(self._gain @ self.vertex)

    def _load(self, walls: Array, offline_cost: Array) -> None:
        """Give the solver all rows but the triangles."""
        self._wall_count = len(walls)
        self._offline_row = len(walls)
        self._total_row = len(walls) + 1
        self._margin_column = self.case.width
        self._highs = empty_solver(self.case.width + 1, FAR)
        add_rows(self._highs, _with_margin(walls), 0, np.inf)
        add_rows(self._highs, np.array([[*offline_cost, 0]]), -np.inf, 1)
        add_rows(self._highs, self._gain[None], -np.inf, np.inf)  # only `centre` bounds it
        for pin in self._space.pins(self.case):
            add_rows(self._highs, np.array([[*pin.form, 0]]), 0, np.inf)

    def _add_triangles(self, point: Array, margin: float, most: int) -> bool:
        """Add the tightest triangles that lack this margin at the point. False if none does."""
        long, one, other = point[self._triangles]
        room = one + other - long - margin
        new = np.flatnonzero((room < -_VIOLATION) & self._is_absent)
        new = new[room[new].argsort(kind="stable")[:most]]
        rows = np.zeros((len(new), len(self._gain)))
        rows[np.arange(len(new)), self._triangles[:, new]] = [[-1], [1], [1]]
        rows[:, self._margin_column] = -1
        add_rows(self._highs, rows, 0, np.inf)
        self._is_absent[new] = False
        return bool(len(new))

    def _solve(self) -> Array:
        """An optimal point that obeys every triangle. It notes how hard each wall holds it back."""
        while True:
            solution = run_solver(self._highs)
            point = np.array(solution.col_value)
            if not self._add_triangles(point, point[-1], most=3 * len(point)):
                self._pressures = abs(np.array(solution.row_dual[: self._wall_count]))
                return point

    def _top(self) -> Array:
        """The point with the greatest total, with no margin."""
        self._highs.changeColBounds(self._margin_column, 0, 0)
        self._highs.changeRowBounds(self._total_row, -np.inf, np.inf)
        set_objective(self._highs, self._gain)
        return self._solve()

    def beyond(self, random: np.random.Generator) -> Array | None:
        """A higher vertex, found by taking away a few of the walls that hold this one.

        A wall that holds it back harder is likelier to go. All are then put back.
        """
        removed: list[int] = []
        found = None
        while len(removed) < _MOST_WALLS_REMOVED and self._pressures.sum() > _NO_PRESSURE:
            weights = self._pressures**0.5
            wall = int(random.choice(self._wall_count, p=weights / weights.sum()))
            removed.append(wall)
            self._highs.changeRowBounds(wall, -np.inf, np.inf)
            point = self._solve()
            if self._gain @ point > self.height + RISE:
                found = point
                break
        for wall in removed:
            self._highs.changeRowBounds(wall, 0, np.inf)
        self._solve()
        return found

    def costless_ray(self) -> Array | None:
        """A direction in which the total grows and the offline cost does not."""
        self._highs.changeRowBounds(self._offline_row, -np.inf, 0)
        point = self._top()
        self._highs.changeRowBounds(self._offline_row, -np.inf, 1)
        return point / FAR if self._gain @ point > 1 else None

    def centre(self, loss: float) -> Array:
        """The point furthest from all walls whose total is within this share of the greatest.

        Its last entry is its margin.
        """
        if not self._keeps_off_the_axes:  # each coordinate ≥ 0 is a wall too
            add_rows(self._highs, _with_margin(np.eye(self.case.width)), 0, np.inf)
            self._keeps_off_the_axes = True
        self._highs.changeColBounds(self._margin_column, 0, 1)
        self._highs.changeRowBounds(self._total_row, (1 - loss) * self.height, np.inf)
        set_objective(self._highs, np.eye(len(self._gain))[self._margin_column])
        point = self._solve()
        if point[self._margin_column] < _THINNEST:
            raise SolverError("the cell is too thin")
        return point

    def sample(self, point: Array, grain: float = GRAIN) -> SmallInstance:
        """The instance at a point of the LP, with `grain` integers to its length 1.

        It has the unit 1, unless the algorithm has constants of its own.
        """
        whole = np.rint(point[:-1].clip(0) * grain).astype(np.int64)
        gaps, lengths = np.split(whole[1:], [self.case.count])
        unit = 1 if self.scale_free else max(1, int(whole[0]))
        return self._space.rounded(self.case, gaps.cumsum(), lengths, unit)
