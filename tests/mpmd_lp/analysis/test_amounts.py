"""Packed times, against pairs (a, b), which compare as a + bε does."""

import itertools
from fractions import Fraction

import pytest

from mpmd_lp.analysis.amounts import Amount, pack, unpack

TIMES = list(itertools.product((0, 1, 7), (-5000, -1, 0, 1, 5000)))


def test_packed_times_compare_and_subtract_as_for_any_small_epsilon():
    for one, other in itertools.product(TIMES, repeat=2):
        assert (pack(*one) < pack(*other)) == (one < other)
        difference = unpack(pack(*one) - pack(*other), tick=Fraction(1, 3))
        assert difference == (Fraction(one[0] - other[0], 3), one[1] - other[1])


@pytest.mark.parametrize(
    ("whole", "steps", "text"),
    [(0, 0, "0"), (0, 1, "ε"), (0, -2, "−2ε"), ("1/2", "1/3", "1/2 + ε/3"), (4, -1, "4 − ε")],
)
def test_an_amount_is_written_without_needless_ones_and_zeros(whole, steps, text):
    assert Amount(Fraction(whole), Fraction(steps)).text("ε") == text
