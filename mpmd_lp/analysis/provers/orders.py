"""Bound Greedy Dual's ratio from above, by one linear program for each kind of run.

Runs are sorted into finitely many kinds. All runs of a kind obey the same linear inequalities, its
*program*. Multipliers combine those into a bound on the ratio of all its runs, and the greatest of
these bounds holds for every run. There are two ways to sort them:

- `bound_orders`. An *order* says which sets merge, on which edge, and who is paired there. HiGHS
  finds the multipliers in floats, and they are rounded to simple fractions.
- `bound_shapes`. A *shape* is one tree of merges with its marked edges, without the order of
  arrivals, so there are far fewer. The multipliers come from the exact simplex method.

The checker lists the kinds and writes their programs (`orders.py`, `order_bounds.py` and
`shapes.py` in `proofs_check/trusted/proofs/`). This module only finds the multipliers. The
checker's own test is applied to them at once, so no bound rests on a float.

The list is cut into tasks, whose results a journal may keep. A result that comes back from one is
not trusted: the caller, `greedy_dual`, then has the checker verify the whole file. The tasks' sizes
and the keys of their results are part of what a journal holds, so they must not change.
"""

import functools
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

# A floor as a journal may state it: a positive fraction, short enough to be cheap to compute with.
_FLOOR = re.compile(r"[1-9][0-9]{0,9}(/[1-9][0-9]{0,9})?")

# A task's result, as JSON. It has its greatest "bound", and "proofs" (orders) or "lines" (shapes).
# One from a journal also has "is_stored".
_Result: TypeAlias = dict[str, Any]

# One of the "proofs": a program's nonzero multipliers, as [denominator, rows, numerators].
_StoredDual: TypeAlias = list[Any]


class Bound(NamedTuple):
    """An upper bound on the ratio, with the lines of a proof file that prove it."""

    ratio: Fraction
    covered: int  # orders or shapes
    programs: int  # sets of multipliers; an order may need several
    lines: list[str]
    floor: str | None = None  # for orders; see `bound_orders`


def _greatest_bound(reached: Fraction, results: list[_Result]) -> Fraction:
    """The greatest of `reached` and the bounds that were verified in this job.

    A bound from a journal is only a claim, and is left out. If its lines prove no bound as low as
    this one, the checker will reject the file.
    """
    verified = [Fraction(result["bound"]) for result in results if "is_stored" not in result]
    return max([reached, *verified])


# Orders


def bound_orders(scope: Scope, reached: Fraction, pool: Pool) -> Bound:
    """The bound from all event orders, given a ratio that some run is known to have `reached`.

    An order is bounded roughly at first, and by more programs only if that bound is above the
    *floor*. No bound on all runs can be below `reached`, so that serves as the floor.
    """
    floor = _floor_of_journal(pool) or str(reached)
    two_points = "two_points" in scope.space.arguments
    fields = {"pairs": scope.pairs, "bipartite": scope.bipartite, "two_points": two_points}
    job = Job({**fields, "kind": ORDERS_KIND, "floor": floor}, _revive_orders)

    count = len(all_orders(scope.pairs, scope.bipartite))
    tasks = [(two_points, floor, start) for start in range(0, count, ORDERS_A_TASK)]
    results = pool.map(_settle_orders, scope, tasks, job)

    lines = [line for result in results for line in _dual_lines(result["proofs"])]
    ratio = _greatest_bound(reached, results)
    return Bound(ratio, covered=count, programs=len(lines), lines=lines, floor=floor)


def _floor_of_journal(pool: Pool) -> str | None:
    """The floor with which the pool's journal was begun, if it has one.

    The job must go on with it, since the floor decides which programs the stored results are for.
    Any floor gives a sound proof.
    """
    floor = str(stored_job(pool.journal).get("floor"))
    return floor if _FLOOR.fullmatch(floor) else None


def _revive_orders(task: Task, result: _Result) -> _Result | None:
    """A journal's result, marked as stored. Writing its lines raises if it is malformed."""
    return proposed_lines(task, {**result, "lines": _dual_lines(result["proofs"])})


def _dual_lines(proofs: list[_StoredDual]) -> list[str]:
    """A `dual` line for each program: the denominator, and then each row with its numerator."""
    lines = []
    for denominator, rows, numerators in proofs:
        numbers = [denominator]
        for row, numerator in zip(rows, numerators, strict=True):
            numbers += [row, numerator]
        lines.append(proof_line("dual", numbers))
    return lines


def _settle_orders(scope: Scope, two_points: bool, floor: str, start: int) -> _Result:
    """One task: bound the orders from number `start` on.

    It runs the checker's own loop, with a solver in the place of a file. So each guess is verified
    as it is made, and they are made in the order in which the checker will read them.
    """
    proofs: list[_StoredDual] = []
    bounds: list[Fraction] = []
    for order in all_orders(scope.pairs, scope.bipartite)[start : start + ORDERS_A_TASK]:
        program = Program(order)
        propose = _proposer(program, proofs)
        try:
            bounds += order_bounds.bounds(order, program, propose, Fraction(floor), two_points)
        except Gap as gap:  # the rounded multipliers prove nothing
            raise SolverError(str(gap)) from None
    return {"bound": str(max(bounds)), "proofs": proofs}


def _proposer(program: Program, proofs: list[_StoredDual]) -> order_bounds.Proposer:
    """A function that guesses the program's multipliers, and adds each guess to `proofs`."""
    loaded = Loaded(program)

    def propose(together: Array, unit: Array) -> Rationals:
        """Maximise the cost under the two rows that vary: `together` ≤ 0 and `unit` ≤ 1."""
        _point, float_multipliers = loaded.solve(together, unit)
        multipliers = guess_rationals(float_multipliers)
        numerators, denominator = multipliers
        rows = np.flatnonzero(numerators)
        proofs.append([denominator, rows.tolist(), numerators[rows].tolist()])
        return multipliers

    return propose


# Shapes


def bound_shapes(scope: Scope, reached: Fraction, pool: Pool) -> Bound:
    """The bound from all shapes, given a ratio that some run is known to have `reached`."""
    job = Job({"kind": SHAPES_KIND, **scope.fields}, proposed_lines)

    count = len(_all_shapes(scope.pairs))
    tasks = [(str(reached), start) for start in range(0, count, SHAPES_A_TASK)]
    results = pool.map(_settle_shapes, scope, tasks, job)

    lines = [line for result in results for line in result["lines"]]
    ratio = _greatest_bound(reached, results)
    return Bound(ratio, covered=count, programs=count, lines=lines)


@functools.lru_cache(maxsize=1)
def _all_shapes(pairs: int) -> list[shapes.Shape]:
    """The checker's list of shapes. A process makes it once for all its tasks."""
    return list(shapes.all_shapes(pairs))


def _settle_shapes(scope: Scope, reached: str, start: int) -> _Result:
    """One task: bound the shapes from number `start` on.

    Each gets two lines: the greatest bound so far, and multipliers that show that no run of the
    shape exceeds it.
    """
    batch = _all_shapes(scope.pairs)[start : start + SHAPES_A_TASK]
    warm_up(_PLAIN_SECONDS * len(batch))
    lines = []
    bound = Fraction(reached)
    for shape in batch:
        bound, multipliers = _bound_shape(shape, bound)
        lines += [bound_line(bound), proof_line("empty", multipliers)]
    return {"bound": str(bound), "lines": lines}


def _bound_shape(shape: shapes.Shape, bound: Fraction) -> tuple[Fraction, list[int]]:
    """`bound`, or the shape's greatest total / D if that is higher; and multipliers that prove it.

    D is the dual value. It is at most OPT, so a bound on total / D bounds the ratio too.

    A quotient is no linear goal, so this is Dinkelbach's method: look for a solution of the program
    with total > bound·D, and take its quotient as the next bound, until there is none.
    """
    rows, total, dual_value = shapes.program(shape)
    region = Region(rows)
    while True:
        exceeds_bound = runs.exceeding(Total(total, 1), bound, dual_value)
        ray, multipliers = region.ray(exceeds_bound.form)
        if ray is None:
            require_refuted([*rows, exceeds_bound], multipliers)
            return bound, multipliers
        bound = Fraction(value(total, ray), value(dual_value, ray))
