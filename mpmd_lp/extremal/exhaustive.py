"""An upper bound on the ratio, from a verified dual solution for every branch of every order.

An order is first bounded with D ≤ 1 in place of an offline matching. D is at most the cost of
each matching, so a bound that is low enough there settles them all. Otherwise the order splits
by matching and then, on two points, by who is where.
"""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check.toolkit import Array, Rationals, SolverError, integers

from .order_program import Program, same_side
from .orders import Order, Pair, all_orders, matchings
from .solving import Loaded, guess_rationals, proven_bound

ORDERS_A_TASK = 250
LEADS_A_TASK = 20

Prover = Callable[[Array, Array], Rationals]
Branch = tuple[Fraction, tuple[Pair, ...], list[int] | None]


def _branches(
    order: Order, program: Program, prove: Prover, floor: Fraction, two_points: bool
) -> Iterator[Branch]:
    """Bounds that between them cover every instance with this order."""

    def bound(unit: Array, sides: list[int] | None = None) -> Fraction:
        together = program.together(same_side(sides or []))
        if (value := proven_bound(program, together, unit, prove(together, unit))) is None:
            raise SolverError(f"a dual solution fails verification, for {order}")
        return value

    if (value := bound(program.waiting)) <= floor:
        yield value, (), None
        return
    for matching in matchings(order.signs):
        unit = program.offline_cost(matching)
        if (value := bound(unit)) <= floor or not two_points:
            yield value, matching, None
            continue
        for rest in itertools.product((0, 1), repeat=program.count - 1):
            yield bound(unit, [0, *rest]), matching, [0, *rest]


def settle(
    pairs: int,
    bipartite: bool,
    two_points: bool,
    floor: str,
    start: int,
    stored: list[Any] | None = None,
) -> dict[str, Any]:
    """Bound a slice of the orders. With `stored` proofs, verify those and solve nothing.

    A proof is [denominator, rows, numerators]: the nonzero multipliers of one program.
    """
    proofs: list[Any] = []
    found: list[tuple[Fraction, int, Any, Any]] = []
    orders = all_orders(pairs, bipartite)[start : start + ORDERS_A_TASK]
    for number, order in enumerate(orders, start):
        program = Program(order)
        prove = _solving(program, proofs) if stored is None else _recalling(program, proofs, stored)
        for value, matching, sides in _branches(order, program, prove, Fraction(floor), two_points):
            found.append((value, number, matching, sides))
    bound = max(value for value, *_ in found)
    leads = [lead for value, *lead in found if value == bound > Fraction(floor)]
    return {"bound": str(bound), "leads": leads[:LEADS_A_TASK], "proofs": proofs}


def _solving(program: Program, proofs: list[Any]) -> Prover:
    loaded = Loaded(program)

    def prove(together: Array, unit: Array) -> Rationals:
        multipliers = guess_rationals(loaded.solve(together, unit)[1])
        rows = np.flatnonzero(multipliers.numerators)
        proofs.append(
            [multipliers.denominator, rows.tolist(), multipliers.numerators[rows].tolist()]
        )
        return multipliers

    return prove


def _recalling(program: Program, proofs: list[Any], stored: list[Any]) -> Prover:
    def prove(together: Array, unit: Array) -> Rationals:
        denominator, rows, numerators = proof = stored[len(proofs)]
        if {type(number) for number in (denominator, *rows, *numerators)} != {int}:
            raise ValueError("a proof holds something other than integers")
        weights = np.zeros(len(program.rows) + 2, dtype=object)
        weights[rows] = numerators
        proofs.append(proof)
        return Rationals(integers(weights), denominator)

    return prove


def verify(task: tuple[Any, ...], result: dict[str, Any]) -> dict[str, Any]:
    """A journal's result is not believed: its bound is derived again from its proofs."""
    try:
        return settle(*task, stored=list(result["proofs"]))  # type: ignore[misc]
    except SolverError as error:
        raise ValueError(str(error)) from None
