"""Greedy Dual's upper bound from the program of every event order, or of every shape.

An *order* says which sets merge, on which edge, and who is paired there. All runs with one order
obey the same linear inequalities, its *program*, so one LP bounds the ratio of them all. A *shape*
also forgets the order of arrivals and the unmarked edges. The checker lists both and writes their
programs (`proofs_check/trusted/proofs/`); this module only finds the multipliers.

For an order, HiGHS finds them in floats, and they are rounded to simple fractions. For a shape
they come from the exact simplex method. Either way the checker's own test is applied to them at
once, so no bound rests on a float.
"""

import functools
import itertools
import re
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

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
from .answers import bound_line, proposed_lines

# What a journal calls the two jobs.
ORDERS_KIND = "exhaustive worst case"
SHAPES_KIND = "shapes"

ORDERS_A_TASK = 250
SHAPES_A_TASK = 2000
_PLAIN_SECONDS = 0.002  # for the programs of one shape, uncompiled
_FLOOR = re.compile(r"[1-9][0-9]{0,9}(/[1-9][0-9]{0,9})?")

# One program's multipliers as a journal has them: [denominator, rows, numerators].
_StoredDual: TypeAlias = list[Any]


class Bound(NamedTuple):
    """An upper bound on the ratio. `lines` prove it, for `covered` orders or shapes.

    `floor` is the ratio up to which an order's bound was good enough, so that it was not split.
    """

    ratio: Fraction
    covered: int
    programs: int
    lines: list[str]
    floor: str | None = None


def bound_orders(scope: Scope, reached: Fraction, pool: Pool) -> Bound:
    """The bound from all event orders, given a ratio that is known to be `reached`.

    That ratio is the floor. A journal keeps the one that it began with.
    """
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
    """The greatest of the tasks' bounds and `reached`.

    A stored bound is not read: the checker will hold its lines to the ratio.
    """
    return max([reached, *(Fraction(each["bound"]) for each in results if "is_stored" not in each)])


def _lines(proofs: list[_StoredDual]) -> list[str]:
    """A `dual` line for each program. A journal has [denominator, rows, numerators] for each."""
    return [
        proof_line("dual", [below, *itertools.chain(*zip(rows, tops, strict=True))])
        for below, rows, tops in proofs
    ]


def _proposed_duals(task: Task, result: dict[str, Any]) -> dict[str, Any] | None:
    return proposed_lines(task, {**result, "lines": _lines(result["proofs"])})


def _settle_orders(scope: Scope, two_points: bool, floor: str, start: int) -> dict[str, Any]:
    """One task: the orders from number `start` on. The checker's own loop asks for each LP, so
    the multipliers come in the order in which it will read them.
    """
    proofs: list[_StoredDual] = []
    bounds: list[Fraction] = []
    for order in all_orders(scope.pairs, scope.bipartite)[start : start + ORDERS_A_TASK]:
        program = Program(order)
        propose = _proposer(program, proofs)
        try:
            bounds += order_bounds.bounds(order, program, propose, Fraction(floor), two_points)
        except Gap as gap:
            raise SolverError(str(gap)) from None
    return {"bound": str(max(bounds)), "proofs": proofs}


def _proposer(program: Program, proofs: list[_StoredDual]) -> order_bounds.Proposer:
    """A function that guesses the program's multipliers, and adds each guess to `proofs`."""
    loaded = Loaded(program)

    def propose(together: Array, unit: Array) -> Rationals:
        _, floats = loaded.solve(together, unit)
        multipliers = guess_rationals(floats)
        numerators, denominator = multipliers
        rows = np.flatnonzero(numerators)
        proofs.append([denominator, rows.tolist(), numerators[rows].tolist()])
        return multipliers

    return propose


def bound_shapes(scope: Scope, reached: Fraction, pool: Pool) -> Bound:
    """The bound from all shapes, given a ratio that is known to be `reached`."""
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
    """One task: the shapes from number `start` on."""
    own = _shapes(scope.pairs)[start : start + SHAPES_A_TASK]
    warm_up(_PLAIN_SECONDS * len(own))
    lines = []
    bound = Fraction(floor)
    for shape in own:
        bound, multipliers = _bound_shape(shape, bound)
        lines += [bound_line(bound), proof_line("empty", multipliers)]
    return {"bound": str(bound), "lines": lines}


def _bound_shape(shape: shapes.Shape, bound: Fraction) -> tuple[Fraction, list[int]]:
    """`bound`, or the shape's greatest total / D if that is higher; and multipliers that prove it.

    D ≤ OPT, so it bounds the ratio too. A ray that beats the bound so far gives the next bound.
    """
    rows, total, dual = shapes.program(shape)
    region = Region(rows)
    while True:
        goal = runs.exceeding(Total(total, 1), bound, dual)
        ray, multipliers = region.ray(goal.form)
        if ray is None:
            require_refuted([*rows, goal], multipliers)
            return bound, multipliers
        bound = Fraction(value(total, ray), value(dual, ray))
