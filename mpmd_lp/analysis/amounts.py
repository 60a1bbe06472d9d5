"""Numbers of the form a + bε, where ε > 0 is as small as one likes.

A worst case is often only approached: a request must come *just after* a match. Its times and costs
are then such numbers.

A result holds one as an `Amount`. To run a table of counters on them, which takes sums, comparisons
and remainders, a time of whole ticks and whole ε is *packed* into one integer, as if ε were a tiny
part of a tick. Packed times add and compare as they would for any smaller ε too.
"""

from fractions import Fraction
from typing import NamedTuple

# Packing is faithful while a time has fewer than half so many ε. A move of a play adds only a few.
_EPSILONS_IN_A_TICK = 10**9
_HALF_A_TICK = _EPSILONS_IN_A_TICK // 2


class Amount(NamedTuple):
    """The number `whole` + `steps`·ε. For instances that grow without end, a large N stands in the
    place of ε.
    """

    whole: Fraction
    steps: Fraction

    def text(self, symbol: str) -> str:
        """The amount as people write it, with this symbol for ε.

        >>> Amount(Fraction(2), Fraction(-3, 2)).text("ε")
        '2 − 3ε/2'
        """
        if self.steps == 0:
            return str(self.whole)
        size = abs(self.steps)
        factor = "" if size.numerator == 1 else str(size.numerator)
        divisor = "" if size.denominator == 1 else f"/{size.denominator}"
        term = f"{factor}{symbol}{divisor}"
        if self.whole == 0:
            return term if self.steps > 0 else f"−{term}"
        sign = "+" if self.steps > 0 else "−"
        return f"{self.whole} {sign} {term}"


def pack(ticks: int, epsilons: int = 0) -> int:
    """The time of so many ticks and so many ε, as one integer."""
    return ticks * _EPSILONS_IN_A_TICK + epsilons


def ticks_in(packed: int) -> int:
    """The whole ticks of a packed time, which are its limit as ε tends to 0."""
    return (packed + _HALF_A_TICK) // _EPSILONS_IN_A_TICK


def epsilons_in(packed: int) -> int:
    """By how many ε a packed time is after its whole ticks. It is negative if it is before them."""
    return (packed + _HALF_A_TICK) % _EPSILONS_IN_A_TICK - _HALF_A_TICK


def unpack(packed: int, tick: Fraction) -> Amount:
    """A packed time as an amount, given the length of a tick.

    >>> unpack(pack(3, -1) + pack(2), tick=Fraction(1, 2)).text("ε")
    '5/2 − ε'
    """
    return Amount(ticks_in(packed) * tick, Fraction(epsilons_in(packed)))
