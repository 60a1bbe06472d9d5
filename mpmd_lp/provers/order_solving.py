"""Greedy Dual's upper bound from the program of every event order, or of every shape."""

import functools
import itertools
import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import (
    Array,
    Gap,
    Lines,
    Program,
    Rationals,
    SolverError,
    all_orders,
    order_bounds,
    run_solver,
    shapes,
    trees,
    value,
)

from ..parallel.journal import stored_job
from ..parallel.tasks import Pool, Task
from ..search.cells import add_rows, empty_solver, guess_rationals, set_objective
from ..symbolic.branching import line
from ..symbolic.simplex import Region
from .forests import Scope

ORDERS_A_TASK = 250
SHAPES_A_TASK = 2000


class Bound(NamedTuple):
    """No instance has a higher ratio. `lines` prove it, for `covered` orders or shapes."""

    ratio: Fraction
    covered: int
    programs: int
    lines: list[str]
    floor: str | None = None


class Loaded:
    """A program in the solver. Its last two rows vary: `together` ≤ 0 and `unit` ≤ 1."""

    def __init__(self, program: Program) -> None:
        self._fixed, size = program.rows.shape
        self._highs = empty_solver(size)
        set_objective(self._highs, program.cost)
        lower = np.where(np.arange(self._fixed) < program.tight, 0, -np.inf)
        add_rows(self._highs, program.rows, lower, 0)

    def solve(self, together: Array, unit: Array) -> tuple[Array, Array]:
        """An optimal point, and each row's multiplier. The last multiplier is the optimum."""
        if self._highs.getNumRow() > self._fixed:
            self._highs.deleteRows(2, np.arange(self._fixed, self._fixed + 2, dtype=np.int32))
        add_rows(self._highs, np.stack((together, unit)), -np.inf, [0, 1])
        solution = run_solver(self._highs)
        return np.array(solution.col_value), np.array(solution.row_dual)


def by_orders(scope: Scope, floor: Fraction, pool: Pool) -> Bound:
    """`floor` is a ratio that is known to occur. A journal keeps the one that it began with."""
    shape = scope.pairs, scope.bipartite, scope.space == "two-points"
    job: dict[str, Any] = dict(zip(("pairs", "bipartite", "two_points"), shape))
    earlier = str(stored_job(pool.journal).get("floor"))
    start = earlier if re.fullmatch(r"[1-9][0-9]{0,9}(/[1-9][0-9]{0,9})?", earlier) else str(floor)
    job |= {"kind": "exhaustive worst case", "floor": start}
    count = len(all_orders(scope.pairs, scope.bipartite))
    tasks = [(*shape, start, first) for first in range(0, count, ORDERS_A_TASK)]
    results = pool.map(_settle_orders, tasks, job, _orders_again)
    lines = [text for result in results for text in _lines(result["proofs"])]
    return Bound(
        max(Fraction(result["bound"]) for result in results), count, len(lines), lines, start
    )


def _lines(proofs: list[Any]) -> list[str]:
    """A journal has [denominator, rows, numerators] for each program."""
    return [
        line("dual", [below, *itertools.chain(*zip(rows, tops, strict=True))])
        for below, rows, tops in proofs
    ]


def _settle_orders(
    pairs: int,
    bipartite: bool,
    two_points: bool,
    floor: str,
    start: int,
    stored: Lines | None = None,
) -> dict[str, Any]:
    proofs: list[Any] = []
    bounds = []
    for order in all_orders(pairs, bipartite)[start : start + ORDERS_A_TASK]:
        program = Program(order)
        prove = (
            _solving(program, proofs) if stored is None else order_bounds.reading(program, stored)
        )
        try:
            found = order_bounds.branches(order, program, prove, Fraction(floor), two_points)
            bounds += [bound for bound, _, _ in found]
        except Gap as gap:
            raise (SolverError if stored is None else ValueError)(str(gap)) from None
    return {"bound": str(max(bounds)), "proofs": proofs}


def _solving(program: Program, proofs: list[Any]) -> order_bounds.Prover:
    loaded = Loaded(program)

    def prove(together: Array, unit: Array) -> Rationals:
        numerators, denominator = found = guess_rationals(loaded.solve(together, unit)[1])
        rows = np.flatnonzero(numerators)
        proofs.append([denominator, rows.tolist(), numerators[rows].tolist()])
        return found

    return prove


def _orders_again(task: Task, result: dict[str, Any]) -> dict[str, Any]:
    """A journal's result is not believed: its bound is derived again from its proofs."""
    stored = Lines(_lines(result["proofs"]))
    bound = _settle_orders(*task, stored=stored)["bound"]  # type: ignore[misc]
    return {"bound": bound, "proofs": result["proofs"][: stored.position]}


def by_shapes(scope: Scope, floor: Fraction, pool: Pool) -> Bound:
    count = len(_shapes(scope.pairs))
    tasks = [(scope.pairs, str(floor), start) for start in range(0, count, SHAPES_A_TASK)]
    results = pool.map(_settle_shapes, tasks, scope.job("shapes"), _shapes_again)
    lines = [text for result in results for text in result["lines"]]
    return Bound(max(Fraction(result["bound"]) for result in results), count, count, lines)


@functools.lru_cache(maxsize=1)
def _shapes(pairs: int) -> list[shapes.Shape]:
    return list(shapes.all_shapes(pairs))


def _settle_shapes(pairs: int, floor: str, start: int) -> dict[str, Any]:
    lines, bound = [], Fraction(floor)
    for shape in _shapes(pairs)[start : start + SHAPES_A_TASK]:
        rows, total, dual = shapes.program(shape)
        region = Region(rows)
        while (answer := region.ray((goal := trees.exceeding((total, 1), bound, dual)).form)).point:
            bound = Fraction(value(total, answer.point), value(dual, answer.point))
        lines += [line("bound", bound.as_integer_ratio()), line("empty", answer.multipliers)]
        Lines(lines[-1:]).require_empty([*rows, goal])
    return {"bound": str(bound), "lines": lines}


def _shapes_again(task: Task, result: dict[str, Any]) -> dict[str, Any]:
    pairs, _, start = task
    top, _, bottom = result["bound"].partition("/")
    lines, bound = Lines(result["lines"]), Fraction(int(top), int(bottom or 1))
    try:
        for shape in _shapes(pairs)[start : start + SHAPES_A_TASK]:
            shapes.verify_shape(shape, lines, bound)
        lines.require_end()
    except Gap as gap:
        raise ValueError(str(gap)) from None
    return {"bound": str(bound), "lines": result["lines"]}
