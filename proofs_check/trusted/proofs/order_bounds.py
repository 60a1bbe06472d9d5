"""The method `orders`, for a ratio: bounds Greedy Dual's cost in the program of one event order.

Every run has one of the orders of `orders.py`, and obeys that order's program. A dual solution of
the program bounds the cost of all those runs by ρ times a *unit*: D, or the cost of one offline
matching. The checker writes the program and decides which bounds are needed. The file gives only
multipliers, and `proven_bound` works out what they prove.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..base.numbers import Array, Rationals, integers, magnitude
from .cases import Placement, TwoPointGeometry, matchings
from .lines import Gap, Lines, require
from .order_program import Program, same_side
from .orders import Order

# Gives multipliers for a program, given its last two rows: `together` and the unit. It is a file's
# lines when a proof is checked, and a solver when one is made. It is not trusted.
Proposer = Callable[[Array, Array], Rationals]

LONG_MULTIPLIER = 2**32  # rows have small entries, so below this their 64-bit sums cannot wrap


def bounds(
    order: Order, program: Program, propose: Proposer, floor: Fraction, two_points: bool
) -> Iterator[Fraction]:
    """Proven bounds, the greatest of which is at least total / OPT in every run with this order.

    The cost is first bounded against D. D is at most the cost of each matching, so a bound up to
    `floor` settles them all. Otherwise there is a bound against each matching, one of which is
    optimal. On two points, one that is still above `floor` is split by who is at which point.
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

    This is weak duality. Suppose that λ ≥ 0 on the inequalities, and that λ·rows ≥ cost in each
    column. Then any x ≥ 0 has cost·x ≤ λ·rows·x. If x is feasible, no row but the last adds
    anything positive to that sum, so it is at most ρ·(unit·x), where ρ is the last multiplier.
    """
    weights, denominator = multipliers
    rows = np.vstack((program.rows, together, unit))
    cost = program.cost
    if denominator < 1 or (weights[program.tight :] < 0).any():
        return None
    if max(magnitude(weights), denominator) >= LONG_MULTIPLIER:
        weights = weights.astype(object)
        cost = cost.astype(object)
    if (weights @ rows < cost * denominator).any():
        return None
    return Fraction(int(weights[-1]), denominator)


def reading(program: Program, lines: Lines) -> Proposer:
    """The proposer that reads `dual` lines: a denominator, and then rows with their numerators."""

    def propose(together: Array, unit: Array) -> Rationals:
        _, numbers = lines.take("dual")
        require(len(numbers) % 2 == 1, "a dual solution is a denominator and pairs of integers")
        weights = [0] * (len(program.rows) + 2)  # the last two are for `together` and `unit`
        for row, numerator in zip(numbers[1::2], numbers[2::2]):
            require(0 <= row < len(weights), "the program has no such row")
            weights[row] = numerator
        lines.refutations += 1
        return Rationals(integers(weights), denominator=numbers[0])

    return propose
