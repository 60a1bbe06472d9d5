"""Charges to the work budget for arithmetic on long integers.

The budget is that of `base/budget.py`, which refuses a file that would take too long to check. Its
unit is the *step*, about a nanosecond. The *length* of an integer is counted here in *words* of
`budget.WORD_BITS` bits, rounded down. Multiplying a words by b takes about (a + 1)·(b + 1) steps.

Each line of a proof is charged a flat rate, which covers arithmetic on short numbers. But a short
line can reuse a long number that was read earlier, and sums of fractions grow longer than any
number in the file. So products are charged by the lengths of the very numbers that they multiply.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ..base import budget

CHECKING = "checking the proof"  # what a refusal says would take too much
ORDINARY_WORDS = 4  # the flat rate covers two factors that have up to so many words together
PRODUCTS_A_FRACTION = 10  # one operation on fractions takes several products, and a gcd


def words_in(groups: Sequence[Sequence[int]]) -> int:
    """The length, in words, of the longest integer in any of the groups. No group is empty."""
    largest = max(max(map(max, groups)), -min(map(min, groups)))
    return int(largest).bit_length() // budget.WORD_BITS


def spend_on_products(count: int, left_words: int, right_words: int) -> None:
    """Charge the steps of `count` products of factors with so many words, and of their sum."""
    if left_words + right_words > ORDINARY_WORDS:
        budget.spend(2 * count * (left_words + 1) * (right_words + 1), CHECKING)


def spend_on_fractions(count: int, numbers: Iterable[Fraction | int]) -> None:
    """Charge the steps of `count` operations on fractions that are no longer than `numbers`."""
    if budget.is_in_force():  # otherwise nothing is charged, so the numbers need no measuring
        words = words_in([(each.numerator, each.denominator) for each in numbers])
        spend_on_products(PRODUCTS_A_FRACTION * count, words, words)
