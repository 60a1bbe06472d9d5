"""Greedy Dual's ratio, from the program of every event order."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..base.numbers import Array, Rationals, integers, magnitude
from .cases import Placement, TwoPointGeometry, matchings
from .lines import Gap, Lines, require
from .order_program import Program, same_side
from .orders import Order

Proposer = Callable[[Array, Array], Rationals]  # multipliers, given a program's last two rows


def bounds(
    order: Order, program: Program, propose: Proposer, floor: Fraction, two_points: bool
) -> Iterator[Fraction]:
    """Bounds that between them cover every instance with this order.

    It is first bounded with D ≤ 1 in place of an offline matching. D is at most the cost of each
    matching, so a bound up to `floor` settles them all. Otherwise the order splits by matching
    and then, on two points, by who is where.
    """

    def bound(unit: Array, sides: Placement = ()) -> Fraction:
        together = program.together(same_side(sides))
        proven = proven_bound(program, together, unit, propose(together, unit))
        if proven is None:
            raise Gap(f"a dual solution fails verification, for {order}")
        return proven

    against_dual = bound(program.waiting)
    if against_dual <= floor:
        yield against_dual
        return
    for matching in matchings(order.signs):
        unit = program.offline_cost(matching)
        against_matching = bound(unit)
        if two_points and against_matching > floor:
            for sides in TwoPointGeometry().layouts(program.count):
                yield bound(unit, sides)
        else:
            yield against_matching


def proven_bound(
    program: Program, together: Array, unit: Array, multipliers: Rationals
) -> Fraction | None:
    """The ρ for which these multipliers prove cost ≤ ρ·unit, or None if they prove nothing.

    If λ ≥ 0 on the inequalities and λ·rows ≥ cost in each column, then for any feasible x ≥ 0,
    cost·x ≤ λ·rows·x ≤ ρ·(unit·x), where ρ is the last multiplier.
    """
    weights, denominator = multipliers
    rows, cost = np.vstack((program.rows, together, unit)), program.cost
    if denominator < 1 or (weights[program.tight :] < 0).any():
        return None
    if max(magnitude(weights), denominator) >= 2**32:  # 64-bit sums could wrap
        weights, cost = weights.astype(object), cost.astype(object)
    if (weights @ rows < cost * denominator).any():
        return None
    return Fraction(int(weights[-1]), denominator)


def reading(program: Program, lines: Lines) -> Proposer:
    """A line gives the multipliers' denominator, and then rows with their numerators."""

    def propose(together: Array, unit: Array) -> Rationals:
        numbers, weights = lines.take("dual")[1], [0] * (len(program.rows) + 2)
        require(len(numbers) % 2 == 1, "a dual solution is a denominator and pairs of integers")
        for row, numerator in zip(numbers[1::2], numbers[2::2]):
            require(0 <= row < len(weights), "the program has no such row")
            weights[row] = numerator
        lines.refutations += 1
        return Rationals(integers(weights), numbers[0])

    return propose
