"""Greedy Dual's upper bound from the program of every event order, or of every shape."""

import functools
import itertools
import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check.proof_language import (
    Gap,
    Program,
    Total,
    all_orders,
    order_bounds,
    runs,
    shapes,
    value,
)
from proofs_check.toolkit import Array, Rationals, SolverError

from ...parallel.journal import Job, Task, stored_job
from ...parallel.tasks import Pool
from ...study.scope import Scope
from ..search.float_programs import Loaded, guess_rationals
from ..symbolic.branching import proof_line, require_refuted
from ..symbolic.simplex import Region, warm_up
from .answers import proposed_lines

ORDERS_KIND, SHAPES_KIND = "exhaustive worst case", "shapes"
ORDERS_A_TASK = 250
SHAPES_A_TASK = 2000
_FLOOR = re.compile(r"[1-9][0-9]{0,9}(/[1-9][0-9]{0,9})?")


class Bound(NamedTuple):
    """No instance has a higher ratio. `lines` prove it, for `covered` orders or shapes."""

    ratio: Fraction
    covered: int
    programs: int
    lines: list[str]
    floor: str | None = None


def bound_orders(scope: Scope, reached: Fraction, pool: Pool) -> Bound:
    """The floor is a ratio that is known to occur. A journal keeps the one that it began with."""
    earlier = str(stored_job(pool.journal).get("floor"))
    floor = earlier if _FLOOR.fullmatch(earlier) else str(reached)
    two_points = "two_points" in scope.space.arguments
    fields = {"pairs": scope.pairs, "bipartite": scope.bipartite, "two_points": two_points}
    job = Job({**fields, "kind": ORDERS_KIND, "floor": floor}, _proposed_duals)
    count = len(all_orders(scope.pairs, scope.bipartite))
    tasks = [(two_points, floor, start) for start in range(0, count, ORDERS_A_TASK)]
    results = pool.map(_settle_orders, scope, tasks, job)
    lines = [text for result in results for text in _lines(result["proofs"])]
    return Bound(_greatest(reached, results), count, len(lines), lines, floor)


def _greatest(reached: Fraction, results: list[dict[str, Any]]) -> Fraction:
    """A stored bound is not read: the checker will hold its lines to the ratio."""
    return max([reached, *(Fraction(each["bound"]) for each in results if "is_stored" not in each)])


def _lines(proofs: list[Any]) -> list[str]:
    """A journal has [denominator, rows, numerators] for each program."""
    return [
        proof_line("dual", [below, *itertools.chain(*zip(rows, tops, strict=True))])
        for below, rows, tops in proofs
    ]


def _proposed_duals(task: Task, result: dict[str, Any]) -> dict[str, Any] | None:
    return proposed_lines(task, {**result, "lines": _lines(result["proofs"])})


def _settle_orders(scope: Scope, two_points: bool, floor: str, start: int) -> dict[str, Any]:
    proofs: list[Any] = []
    bounds: list[Fraction] = []
    for order in all_orders(scope.pairs, scope.bipartite)[start : start + ORDERS_A_TASK]:
        propose = _solving(program := Program(order), proofs)
        try:
            bounds += order_bounds.bounds(order, program, propose, Fraction(floor), two_points)
        except Gap as gap:
            raise SolverError(str(gap)) from None
    return {"bound": str(max(bounds)), "proofs": proofs}


def _solving(program: Program, proofs: list[Any]) -> order_bounds.Proposer:
    loaded = Loaded(program)

    def propose(together: Array, unit: Array) -> Rationals:
        numerators, denominator = found = guess_rationals(loaded.solve(together, unit)[1])
        rows = np.flatnonzero(numerators)
        proofs.append([denominator, rows.tolist(), numerators[rows].tolist()])
        return found

    return propose


def bound_shapes(scope: Scope, reached: Fraction, pool: Pool) -> Bound:
    count = len(_shapes(scope.pairs))
    tasks = [(str(reached), start) for start in range(0, count, SHAPES_A_TASK)]
    job = Job({"kind": SHAPES_KIND, **scope.fields}, proposed_lines)
    results = pool.map(_settle_shapes, scope, tasks, job)
    lines = [text for result in results for text in result["lines"]]
    return Bound(_greatest(reached, results), count, count, lines)


@functools.lru_cache(maxsize=1)
def _shapes(pairs: int) -> list[shapes.Shape]:
    return list(shapes.all_shapes(pairs))


def _settle_shapes(scope: Scope, floor: str, start: int) -> dict[str, Any]:
    lines, bound = [], Fraction(floor)
    own = _shapes(scope.pairs)[start : start + SHAPES_A_TASK]
    warm_up(0.002 * len(own))
    for shape in own:
        rows, total, dual = shapes.program(shape)
        region = Region(rows)
        while True:
            goal = runs.exceeding(Total(total, 1), bound, dual)
            ray, multipliers = region.ray(goal.form)
            if ray is None:
                break
            bound = Fraction(value(total, ray), value(dual, ray))
        require_refuted([*rows, goal], multipliers)
        lines += [proof_line("bound", bound.as_integer_ratio()), proof_line("empty", multipliers)]
    return {"bound": str(bound), "lines": lines}
