"""Numbers of the form a + bε."""

from fractions import Fraction
from typing import NamedTuple


class Amount(NamedTuple):
    """whole + steps·ε."""

    whole: Fraction
    steps: Fraction

    def text(self, symbol: str) -> str:
        size = abs(self.steps)
        term = f"{'' if size.numerator == 1 else size.numerator}{symbol}"
        term += "" if size.denominator == 1 else f"/{size.denominator}"
        if self.steps == 0:
            return str(self.whole)
        if self.whole == 0:
            return term if self.steps > 0 else f"−{term}"
        return f"{self.whole} {'+' if self.steps > 0 else '−'} {term}"
