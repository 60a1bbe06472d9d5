"""Greedy Dual's ratio, or a statement about its totals, from the program of every event order."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..base.numbers import Array, Rationals, integers, magnitude
from .cases import Pair, Row, matchings
from .lines import Gap, Lines, require
from .order_program import Program, same_side
from .orders import Order
from .trees import leaves

Prover = Callable[[Array, Array], Rationals]
Branch = tuple[Fraction, tuple[Pair, ...], list[int] | None]
TOTALS = (Row((1, 0, 0, 0), strict=True),)  # the cone of (unit, waiting, connection, OPT)


def branches(
    order: Order, program: Program, prove: Prover, floor: Fraction, two_points: bool
) -> Iterator[Branch]:
    """Bounds that between them cover every instance with this order.

    It is first bounded with D ≤ 1 in place of an offline matching. D is at most the cost of each
    matching, so a bound up to `floor` settles them all. Otherwise the order splits by matching
    and then, on two points, by who is where.
    """

    def bound(unit: Array, sides: list[int] | None = None) -> Fraction:
        together = program.together(same_side(sides or []))
        if (value := proven_bound(program, together, unit, prove(together, unit))) is None:
            raise Gap(f"a dual solution fails verification, for {order}")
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


def proven_bound(
    program: Program, together: Array, unit: Array, multipliers: Rationals
) -> Fraction | None:
    """The ρ for which these multipliers prove cost ≤ ρ·unit, or None if they prove nothing.

    If λ ≥ 0 on the inequalities and λ·rows ≥ cost in each column, then for any feasible x ≥ 0,
    cost·x ≤ λ·rows·x ≤ ρ·(unit·x), where ρ is the last multiplier.
    """
    weights, denominator = multipliers
    rows, cost = np.vstack((program.rows, together, unit)), program.cost
    if len(weights) != len(rows) or denominator < 1 or (weights[program.tight :] < 0).any():
        return None
    if max(magnitude(weights), denominator) >= 2**32:
        weights, cost = weights.astype(object), cost.astype(object)
    if (weights @ rows < cost * denominator).any():
        return None
    return Fraction(int(weights[-1]), denominator)


def reading(program: Program, lines: Lines) -> Prover:
    """A line gives the multipliers' denominator, and then rows with their numerators."""

    def prove(together: Array, unit: Array) -> Rationals:
        numbers, weights = lines.take("dual")[1], [0] * (len(program.rows) + 2)
        require(len(numbers) % 2, "a dual solution is a denominator and pairs of integers")
        for row, numerator in zip(numbers[1::2], numbers[2::2]):
            require(0 <= row < len(weights), "the program has no such row")
            weights[row] = numerator
        lines.refutations += 1
        return Rationals(integers(weights), numbers[0])

    return prove


def failing_regions(lines: Lines) -> list[list[Row]]:
    """Where a statement is false, from its tree over the totals."""
    return [
        list(rows) for rows, word, _ in leaves(lines, TOTALS, "end", "fails") if word == "fails"
    ]


def rows_with_totals(order: Order, region: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """The order's program and a region of totals, over the unit, OPT and the program's variables.

    OPT is held between D and the cost of each matching. The second list has a row for each
    matching that makes it the optimum, so one of those holds.
    """
    program = Program(order)
    costs = np.array([program.offline_cost(each) for each in matchings(order.signs)])
    own = np.vstack((-program.rows, program.rows[: program.tight]))
    rows = [Row((0, 0, *form)) for form in own.tolist()]
    rows += [Row((0, -1, *form)) for form in costs.tolist()]
    rows.append(Row((0, 1, *(-program.waiting).tolist())))
    totals = list(zip(program.waiting.tolist(), (program.cost - program.waiting).tolist()))
    for (unit, waiting, connection, optimum), strict in region:
        rows.append(
            Row((unit, optimum, *(waiting * w + connection * c for w, c in totals)), strict)
        )
    return rows, [Row((0, 1, *form)) for form in (-costs).tolist()]


def verify_totals(order: Order, regions: Sequence[Sequence[Row]], lines: Lines) -> None:
    """No run with this order has its totals in any of the regions."""
    for region in regions:
        rows, optimal = rows_with_totals(order, region)
        word, numbers = lines.take("empty", "split")
        if word == "empty":
            lines.require_empty(rows, numbers)
        for row in optimal if word == "split" else ():
            lines.require_empty([*rows, row])
