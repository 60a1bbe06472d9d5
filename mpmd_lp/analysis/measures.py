"""The common measure of some lengths: the coarsest unit in which all are whole numbers."""

import math
from collections.abc import Sequence
from fractions import Fraction


def common_measure(lengths: Sequence[Fraction]) -> Fraction:
    """The greatest number of which each length is a whole multiple.

    >>> common_measure([Fraction(3, 2), Fraction(9, 4), Fraction(0)])
    Fraction(3, 4)
    """
    denominator = math.lcm(*(length.denominator for length in lengths))
    numerators = (int(length * denominator) for length in lengths)
    return Fraction(math.gcd(*numerators), denominator)
