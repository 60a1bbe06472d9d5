"""Costs under a delay function. They are linear once it is known in which piece each wait ends."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import budget
from .cases import Case
from .forms import Form, Row, combined, contains, negated
from .long_numbers import CHECKING, spend_on_fractions

STEPS_A_PIECE = (
    30_000  # to test whether a wait ends in it, where no line of the proof pays for that
)

# It yields once, with these rows added to those in hand; or not at all, if nothing obeys them.
Within = Callable[[list[Row]], Iterable[None]]


class Total(NamedTuple):
    """The cost form·x / denominator."""

    form: Form
    denominator: int


class Bill(NamedTuple):
    """Distances, plus Σ share·f(wait). No wait is negative."""

    distances: Total
    waits: Sequence[tuple[Fraction, Total]]


def weighted_sum(*terms: tuple[Fraction | int, Total]) -> Total:
    numbers = (number for factor, each in terms for number in (factor, each.denominator))
    spend_on_fractions(2 * len(terms), numbers)
    factors = [Fraction(factor, each.denominator) for factor, each in terms]
    common = math.lcm(*(factor.denominator for factor in factors))
    whole = ((int(factor * common), each.form) for factor, (_, each) in zip(factors, terms))
    return Total(combined(*whole), common)


def linear_parts(case: Case, bill: Bill, within: Within) -> Iterator[Total]:
    """The bill on each part of a polyhedron. f is continuous, so the parts may share their
    sides.
    """
    assert case.delay is not None
    if not bill.waits:
        yield bill.distances
        return
    (share, wait), *rest = bill.waits
    unit = Total(case.unit, 1)
    past_the_start: list[Row] = []
    for (slope, offset), end in zip(case.delay_lines, (*case.delay.breaks, None)):
        sides = past_the_start
        if end is not None:
            past_the_end = weighted_sum((1, wait), (-end, unit)).form
            sides = [*sides, Row(negated(past_the_end))]
            past_the_start = [Row(past_the_end)]
        for _ in within(sides):
            known = weighted_sum((1, bill.distances), (share * slope, wait), (share * offset, unit))
            yield from linear_parts(case, Bill(known, rest), within)


def part_at(case: Case, bill: Bill, point: Sequence[int]) -> tuple[Total, list[Row]]:
    """A part that holds the point, with its sides. Where the unit is 0, the cost is its limit."""
    walls: list[Row] = []

    def within(sides: list[Row]) -> Iterator[None]:
        budget.spend(STEPS_A_PIECE, CHECKING)
        if contains(sides, point):
            walls.extend(sides)
            yield

    return next(linear_parts(case, bill, within)), walls
