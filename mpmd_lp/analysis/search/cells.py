"""The polyhedron around one instance on which a run stays the same, and LPs over it in floats.

These only guide the search. What it reports comes from real runs, and from `exact_limit`.
"""

import functools
import threading
from dataclasses import replace
from fractions import Fraction
from typing import Any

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
from ..symbolic.tracer import Tracer
from ..symbolic.unknowns import matches_of, needing_plain_numbers, unknowns
from .float_programs import add_rows, empty_solver, set_objective

FAR = 2000.0  # no coordinate exceeds this, where the offline cost is 1
GRAIN = 10**9


class _Follower(Oracle):
    """Answers as one instance does, and keeps each form, turned so that it is ≥ 0 there."""

    def follow(self, point: list[int]) -> None:
        self.point = np.array(point, dtype=self.unit.dtype)
        self.rows: list[Array] = []
        if len(self.unknowns) > 100:
            self.unknowns.clear()

    def has_sign(self, vector: Array, signs: int) -> bool:
        self.count()
        side = vector @ self.point
        sign = POSITIVE if side > 0 else NEGATIVE if side < 0 else ZERO
        same = signs if signs & sign else ANY_SIGN - signs
        if side < 0 or (not side and not same & POSITIVE):
            self.rows.append(-vector)
        if side > 0 or (not side and not same & NEGATIVE):
            self.rows.append(vector)
        return bool(signs & sign)


@functools.lru_cache(maxsize=8)
def _follower(thread: int, width: int, dtype: type, requests: int) -> _Follower:
    return _Follower(width, dtype, requests)


def traced(
    runner: Runner, case: Case, point: list[int], dtype: type, tracer: Tracer | None = None
) -> tuple[Array, Total, list[TimedPair]]:
    """The walls around the point, and the total and the matches within. A tracer confirms them."""
    oracle = _follower(threading.get_ident(), case.width, dtype, case.count)
    oracle.follow(point)
    try:
        with oracle.running():
            if tracer is None:
                arrivals = unknowns(case, oracle)
                clocks = runner.by_part(lambda part: arrivals.feed(part.started(arrivals.past())))
                matches = [match for clock in clocks for match in matches_of(clock, oracle)]
            else:
                matches = (trace := tracer.trace(case, oracle)).matches
    except FAILURES as error:
        raise needing_plain_numbers(error) from error.__cause__ or error
    if tracer is not None:
        tracer.confirm(case, point, trace)
    if case.delay is None:
        total, sides = runs.total_cost(case, matches, runner.weights), list[Row]()
    else:
        total, sides = part_at(case, runs.online_bill(case, matches, runner.weights), point)
    walls: Array = np.array([*oracle.rows, *(row.form for row in sides)], dtype=dtype)
    return walls.reshape(-1, case.width), total, matches


def _offline_cost(case: Case, pairs: list[Pair], point: list[int]) -> tuple[Array, list[Row]]:
    """Its coefficients near the point, and the walls within which they hold."""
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
) -> Any:
    """The limit of the ratio on inner + t·ray, if the run stays the same all the way; else 0."""
    walls, total, _ = traced(runner, case, inner, object, tracer)
    outer, point = SmallInstance.at(case, ray), np.array(ray, dtype=object)
    detours = outer.distances[:, :, None] + outer.distances
    is_in_the_cone = (
        contains(space.pins(case), ray) and (detours.min(axis=1) >= outer.distances).all()
    )
    if not is_in_the_cone or (walls @ point < 0).any():
        return 0
    cost = Fraction(np.array(total.form, dtype=object) @ point, total.denominator)
    if case.delay is not None and not ray[0]:  # all grows without end, and leaves the breaks behind
        outer = replace(outer, delay=StoredDelay(case.delay.slopes[-1:], ()))
    return ratio_of(cost, optimum(outer)[1])


@functools.lru_cache(maxsize=4)
def _triangles(count: int) -> Array:
    """The columns of d(a, c), d(a, b) and d(b, c)."""
    column = np.zeros((count, count), np.int64)
    column[np.tril_indices(count, -1)] = 1 + count + np.arange(count * (count - 1) // 2)
    column += column.T
    a, b, c = np.array(triangles(count), dtype=np.int64).reshape(-1, 3).T
    return np.stack((column[a, c], column[a, b], column[b, c]))


class Cell:
    """Maximises the total where the cost of one offline matching is at most 1.

    A last variable, the margin, is kept from every wall. It is 0 but in `centre`. Triangle
    inequalities are added as they are violated. A thread can use only its latest cell.
    """

    def __init__(
        self, runner: Runner, sample: SmallInstance, space: Space, offline: list[Pair]
    ) -> None:
        self.case, point = space.located(sample)
        rows, (total, below), _ = traced(runner, self.case, point, float)
        offline_cost, sides = _offline_cost(self.case, offline, point)
        rows = np.vstack([rows, *(np.array(row.form, dtype=float) for row in sides)])
        rows = rows[rows.min(axis=1, initial=0) < 0]
        scaled = rows / abs(rows).max(axis=1, keepdims=True) + 0.0  # the sum turns −0.0 into 0.0
        rows = np.array(list({row.tobytes(): row for row in scaled}.values()))
        self._space = space
        self._walls, width = len(rows), self.case.width
        rows = rows.reshape(-1, width)
        self.scale_free = space.is_scale_free and not (rows[:, 0].any() or total[0])
        self._gain = np.array([*total, 0], dtype=float) / below
        self._highs = highs = empty_solver(width + 1, FAR)
        add_rows(highs, np.hstack((rows, np.full((len(rows), 1), -1))), 0, np.inf)
        add_rows(highs, np.array([[*offline_cost, 0]]), -np.inf, 1)
        add_rows(highs, self._gain[None], -np.inf, np.inf)
        for pin in space.pins(self.case):
            add_rows(highs, np.array([[*pin.form, 0]]), 0, np.inf)
        self._triangles = _triangles(self.case.count if space.has_triangles else 0)
        self._absent, self._margins = np.ones(self._triangles.shape[1], dtype=bool), False
        self._add_triangles(
            np.array(point, dtype=float),
            0.02 * float(sample.distances.max()),
            6 * width,
        )
        self.vertex = self._top()
        self.height = float(self._gain @ self.vertex)

    def _add_triangles(self, point: Array, margin: float, most: int) -> bool:
        long, one, other = point[self._triangles]
        room = one + other - long - margin
        new = np.flatnonzero((room < -1e-8) & self._absent)
        new = new[room[new].argsort(kind="stable")[:most]]
        rows = np.zeros((len(new), len(self._gain)))
        rows[np.arange(len(new)), self._triangles[:, new]], rows[:, -1] = [[-1], [1], [1]], -1
        add_rows(self._highs, rows, 0, np.inf)
        self._absent[new] = False
        return bool(len(new))

    def _solve(self) -> Array:
        while True:
            solution = run_solver(self._highs)
            point = np.array(solution.col_value)
            if not self._add_triangles(point, point[-1], 3 * len(point)):
                self._duals = abs(np.array(solution.row_dual[: self._walls]))
                return point

    def _top(self) -> Array:
        self._highs.changeColBounds(len(self._gain) - 1, 0, 0)
        self._highs.changeRowBounds(self._walls + 1, -np.inf, np.inf)
        set_objective(self._highs, self._gain)
        return self._solve()

    def beyond(self, random: np.random.Generator) -> Array | None:
        """A higher vertex, found by taking away a few of the walls that hold this one."""
        removed, found = list[int](), None
        while len(removed) < 6 and found is None and self._duals.sum() > 1e-9:
            weights = self._duals**0.5
            removed.append(int(random.choice(self._walls, p=weights / weights.sum())))
            self._highs.changeRowBounds(removed[-1], -np.inf, np.inf)
            if self._gain @ (point := self._solve()) > self.height + 1e-6:
                found = point
        for row in removed:
            self._highs.changeRowBounds(row, 0, np.inf)
        self._solve()
        return found

    def costless_ray(self) -> Array | None:
        """A direction in which the total grows and the offline cost does not."""
        self._highs.changeRowBounds(self._walls, -np.inf, 0)
        point = self._top()
        self._highs.changeRowBounds(self._walls, -np.inf, 1)
        return point / FAR if self._gain @ point > 1 else None

    def centre(self, loss: float) -> Array:
        """The point furthest from all walls whose total is within this share of the greatest."""
        size = len(self._gain)
        if not self._margins:
            add_rows(
                self._highs, np.hstack((np.eye(size - 1), np.full((size - 1, 1), -1))), 0, np.inf
            )
        self._margins = True
        self._highs.changeColBounds(size - 1, 0, 1)
        self._highs.changeRowBounds(self._walls + 1, (1 - loss) * self.height, np.inf)
        set_objective(self._highs, np.eye(size)[-1])
        point = self._solve()
        if point[-1] < 20 / GRAIN:
            raise SolverError("the cell is too thin")
        return point

    def sample(self, point: Array, grain: float = GRAIN) -> SmallInstance:
        """With the unit 1, unless the algorithm has constants of its own."""
        whole = np.rint(point[:-1].clip(0) * grain).astype(np.int64)
        times, lengths = np.split(whole[1:], [self.case.count])
        unit = 1 if self.scale_free else max(1, int(whole[0]))
        return self._space.rounded(self.case, times.cumsum(), lengths, unit)
