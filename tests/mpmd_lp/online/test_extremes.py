import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mpmd_lp as mp


def test_on_plain_numbers_they_are_min_and_max():
    draw = random.Random(0)
    for count in [1, 2, 3, 7] * 10:
        numbers = [Fraction(draw.randint(-9, 9), draw.randint(1, 4)) for _ in range(count)]
        for ours, built_in in (mp.least, min), (mp.greatest, max):
            assert ours(*numbers) == ours(numbers) == ours(iter(numbers)) == built_in(numbers)


@pytest.mark.parametrize(
    ("numbers", "least", "greatest"),
    [
        ((0.1, 1), Fraction(1, 10), 1),
        ((Decimal("0.3"), "1/3"), Fraction(3, 10), Fraction(1, 3)),
        ((np.array([3, -2]),), -2, 3),
        (("12",), 12, 12),
        ((10**30, 10**30 + 1), 10**30, 10**30 + 1),
        ((math.inf, 2), 2, math.inf),
        ((-math.inf, 2), -math.inf, 2),
        ((math.inf, -math.inf), -math.inf, math.inf),
        ((math.inf,), math.inf, math.inf),
    ],
)
def test_numbers_are_read_exactly(numbers, least, greatest):
    found = mp.least(*numbers), mp.greatest(*numbers)
    assert found == (least, greatest)
    assert all(isinstance(each, Fraction) or math.isinf(each) for each in found)


@pytest.mark.parametrize("name", ["least", "greatest"])
@pytest.mark.parametrize("numbers", [(), ([],), (1, None), (1, math.nan), ("x",), ([1], [2])])
def test_what_is_no_number_is_refused(name, numbers):
    with pytest.raises(mp.InputError, match=f"mp.{name}"):
        getattr(mp, name)(*numbers)
