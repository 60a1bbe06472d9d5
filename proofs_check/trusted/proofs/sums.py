"""Linear expressions with exact coefficients, in which only the coordinates that occur are kept.

A `Sum` maps a coordinate to its coefficient, which is never 0. So equal expressions are equal
dicts, however many coordinates there are. No function here changes a sum that it is given.
"""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction

from ..base import budget
from .forms import Form
from .long_numbers import CHECKING, PRODUCTS_A_FRACTION, spend_on_products

Coefficient = int | Fraction  # integers are kept as they are, since they are much quicker
Sum = dict[int, Coefficient]

STEPS_A_SUM = 5000
STEPS_AN_INTEGER = 500
STEPS_A_FRACTION = 4000  # even if it is whole, and for each number of a sum that has one


def added(*terms: tuple[Coefficient, Sum]) -> Sum:
    """Σ factor·sum, of the terms (factor, sum)."""
    if budget.is_in_force():
        coefficients = [each for _, summand in terms for each in summand.values()]
        _spend_on([*coefficients, *(factor for factor, _ in terms)])
    total: Sum = {}
    for factor, summand in terms:
        for coordinate, coefficient in summand.items():
            total[coordinate] = total.get(coordinate, 0) + factor * coefficient
    return {coordinate: coefficient for coordinate, coefficient in total.items() if coefficient}


def difference(left: Sum, right: Sum) -> Sum:
    return added((1, left), (-1, right))


def substituted(expression: Sum, arguments: Sequence[Sum]) -> Sum:
    """The expression, with `arguments[i]` in the place of coordinate i."""
    return added(*((factor, arguments[coordinate]) for coordinate, factor in expression.items()))


def sum_of(form: Sequence[int], denominator: int = 1) -> Sum:
    """form·x / denominator."""
    if denominator == 1:
        return {at: entry for at, entry in enumerate(form) if entry}
    return {at: Fraction(entry, denominator) for at, entry in enumerate(form) if entry}


def form_of(expression: Sum, width: int) -> Form:
    """The expression times the least common multiple of its denominators. That keeps its sign."""
    if budget.is_in_force():
        _spend_on(expression.values())
        budget.spend(budget.PYTHON_STEP * width, CHECKING)
    common = math.lcm(*(each.denominator for each in expression.values()))
    form = [0] * width
    for coordinate, coefficient in expression.items():
        form[coordinate] = coefficient.numerator * (common // coefficient.denominator)
    return tuple(form)


def spelling_of(expression: Sum) -> str:
    """A text that only equal sums share.

    It stands for the sum in a set. A file could give thousands of numbers one hash, but not texts.
    """
    if budget.is_in_force():
        _spend_on(expression.values())
    terms = sorted(expression.items())
    return " ".join(f"{at}:{each.numerator:x}/{each.denominator:x}" for at, each in terms)


def _spend_on(numbers: Collection[Coefficient]) -> None:
    """Charge an operation for each number. A result may have all their denominators at once."""
    numerator_bits = 0
    denominator_bits = 0
    steps_each = STEPS_AN_INTEGER
    for number in numbers:
        numerator_bits = max(numerator_bits, number.numerator.bit_length())
        if not isinstance(number, int):
            denominator_bits += (number.denominator - 1).bit_length()
            steps_each = STEPS_A_FRACTION
    budget.spend(STEPS_A_SUM + len(numbers) * steps_each, CHECKING)
    words = (numerator_bits + denominator_bits) // budget.WORD_BITS
    spend_on_products(PRODUCTS_A_FRACTION * len(numbers), words, words)
