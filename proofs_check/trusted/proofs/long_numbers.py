"""What arithmetic on long numbers takes of the budget.

A line of a proof pays for the ordinary arithmetic that it causes. But a short line can reuse a
long number that was read earlier, and sums of fractions grow longer than any number in the file.
So products are charged by the lengths of the very numbers that they multiply.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ..base import budget

CHECKING = "checking the proof"
ORDINARY_WORDS = 4  # in the two factors together
PRODUCTS_A_FRACTION = 10  # an operation on fractions takes several, and a gcd


def words_in(groups: Sequence[Sequence[int]]) -> int:
    """The length of the longest of these integers. No group is empty."""
    largest = max(max(map(max, groups)), -min(map(min, groups)))
    return int(largest).bit_length() // budget.WORD_BITS


def spend_on_products(count: int, left_words: int, right_words: int) -> None:
    """For so many products of numbers of these lengths, and for adding them up."""
    if left_words + right_words > ORDINARY_WORDS:
        budget.spend(2 * count * (left_words + 1) * (right_words + 1), CHECKING)


def spend_on_fractions(count: int, numbers: Iterable[Fraction | int]) -> None:
    """For so many operations on fractions that are no longer than these."""
    if budget.is_in_force():
        words = words_in([(each.numerator, each.denominator) for each in numbers])
        spend_on_products(PRODUCTS_A_FRACTION * count, words, words)
