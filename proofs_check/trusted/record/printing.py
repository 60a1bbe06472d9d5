"""Charges to the work budget for what a report will quote from a file. They are made on reading.

Text is screened a character at a time, so that it cannot pose as a verdict. That is a thousand
times slower than parsing it.
"""

from collections.abc import Iterable, Sequence

from ..base import budget

PRINTING = "printing the file's names, notes and numbers"
STEPS_A_CHARACTER = 5000
STEPS_A_NUMBER = 10_000
STEPS_A_BIT = 1000  # a bit of a denominator can take a whole digit of a decimal


def spend_on_texts(texts: Iterable[str | None], times: int = 1) -> None:
    """Charge for texts that are each printed so many times."""
    characters = sum(len(text) + 1 for text in texts if text is not None)
    budget.spend(STEPS_A_CHARACTER * characters * times, PRINTING)


def spend_on_numbers(count: int, *terms: int) -> None:
    """Charge for `count` fractions, whose numerator and denominator are as long as these terms."""
    bits = sum(term.bit_length() for term in terms)
    budget.spend(count * (STEPS_A_NUMBER + STEPS_A_BIT * bits), PRINTING)


def spend_on_distances(labels: Sequence[str], *terms: int) -> None:
    """Charge for the distance between each two points, printed beside their labels."""
    spend_on_texts(labels, times=len(labels))
    spend_on_numbers(len(labels) ** 2 // 2, *terms)
