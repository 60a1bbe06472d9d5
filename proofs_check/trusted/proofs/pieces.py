"""Costs under a delay function f, which is continuous and piecewise linear.

A cost is then linear only once it is known in which piece of f each wait ends. So a polyhedron is
split into *parts*, one for each choice of a piece for each wait. Neighbouring parts share their
sides, where both pieces give the same value.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import budget
from .cases import Case
from .forms import Form, Row, combined, contains, negated
from .long_numbers import CHECKING, spend_on_fractions

# To test whether a wait ends in a piece, where no line of the proof pays for that.
STEPS_A_PIECE = 30_000

# Decides whether to enter a part, given the rows that bound it. To enter, it yields once, with
# those rows added to the ones in hand. To pass the part over, it yields nothing.
Within = Callable[[list[Row]], Iterable[None]]


class Total(NamedTuple):
    """The cost form·x / denominator."""

    form: Form
    denominator: int


class Bill(NamedTuple):
    """A cost under a delay: distances + Σ share·f(wait). No wait is negative."""

    distances: Total
    waits: Sequence[tuple[Fraction, Total]]


def weighted_sum(*terms: tuple[Fraction | int, Total]) -> Total:
    """Σ factor·total, over a common denominator."""
    numbers = (number for factor, total in terms for number in (factor, total.denominator))
    spend_on_fractions(2 * len(terms), numbers)
    factors = [Fraction(factor, total.denominator) for factor, total in terms]
    common = math.lcm(*(factor.denominator for factor in factors))
    whole_factors = [int(factor * common) for factor in factors]
    forms = [total.form for _, total in terms]
    return Total(combined(*zip(whole_factors, forms)), common)


def linear_parts(case: Case, bill: Bill, within: Within) -> Iterator[Total]:
    """The bill as a linear cost, on each part of a polyhedron that `within` enters.

    It splits on the first wait, moves that wait's cost into the linear term, and recurses.
    """
    assert case.delay is not None
    if not bill.waits:
        yield bill.distances
        return
    (share, wait), *other_waits = bill.waits
    unit = Total(case.unit, 1)
    ends = (*case.delay.breaks, None)  # the last piece has no end
    past_the_start: list[Row] = []  # the first piece needs no such row, as no wait is negative
    for (slope, offset), end in zip(case.delay_lines, ends):
        sides = past_the_start
        if end is not None:
            past_the_end = weighted_sum((1, wait), (-end, unit)).form
            sides = [*sides, Row(negated(past_the_end))]
            past_the_start = [Row(past_the_end)]  # of the next piece
        for _ in within(sides):
            # In this piece, f(wait) = slope·wait + offset.
            known = weighted_sum((1, bill.distances), (share * slope, wait), (share * offset, unit))
            yield from linear_parts(case, Bill(known, other_waits), within)


def part_at(case: Case, bill: Bill, point: Sequence[int]) -> tuple[Total, list[Row]]:
    """The bill as a linear cost on a part that holds the point, and the rows that bound that part.

    A point whose unit is 0 is a direction, along which a wait costs the last slope.
    """
    walls: list[Row] = []

    def within(sides: list[Row]) -> Iterator[None]:
        budget.spend(STEPS_A_PIECE, CHECKING)
        if contains(sides, point):
            walls.extend(sides)
            yield

    return next(linear_parts(case, bill, within)), walls
