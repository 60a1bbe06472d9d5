"""The lines of a proof, and its one rule of inference: a sum of rows that cannot hold.

To prove an inequality on a polyhedron, the checker adds its negation as a last row, and asks for
multipliers that show the result to be empty (Farkas' lemma). The checker writes that row itself, so
a wrong line can make a proof fail, but cannot make it prove something else.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from ..base import budget
from .forms import Row
from .long_numbers import CHECKING, spend_on_products, words_in


class Gap(Exception):
    """The proof does not show what it claims. The argument says why."""


def require(condition: object, fault: str) -> None:
    """Raise a `Gap` with this reason, unless the condition holds."""
    if not condition:
        raise Gap(fault)


def refutes(rows: Sequence[Row], multipliers: Sequence[int]) -> bool:
    """Whether [row, weight, row, weight, …] shows that no x ≥ 0 obeys the rows.

    With positive weights, one of them on a strict row, the weighted sum of the forms is positive
    at any such x. That is impossible if the sum has no positive coefficient.
    """
    numbers = multipliers[::2]
    weights = tuple(multipliers[1::2])
    if not weights or len(numbers) != len(weights) or min(weights) <= 0:
        return False
    if min(numbers) < 0 or max(numbers) >= len(rows):
        return False
    used = [rows[number] for number in numbers]
    forms = [row.form for row in used]
    if budget.is_in_force():
        spend_on_products(len(forms) * len(forms[0]), words_in([weights]), words_in(forms))
    has_a_strict_row = any(row.strict for row in used)
    return has_a_strict_row and all(sum(map(mul, weights, column)) <= 0 for column in zip(*forms))


class Lines:
    """A reader of a proof's lines, each a word and integers. All must be used, in order.

    `position` counts the lines that have been read, and `refutations` the multipliers verified.
    """

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self.position = 0
        self.refutations = 0

    def take(self, *words: str) -> tuple[str, list[int]]:
        """The next line's word, which must be one of these, and its integers."""
        require(self.position < len(self._lines), "it ends while a branch is missing")
        text = self._lines[self.position]
        self.position += 1
        budget.spend(len(text) * (50 + len(text)), CHECKING)  # reading digits is quadratic
        word, *numbers = text.split(" ")
        if word not in words:
            raise Gap(f"a line that starts with {' or '.join(words)} is due")
        try:
            return word, list(map(int, numbers))
        except ValueError:
            raise Gap("the line holds something other than integers") from None

    def require_empty(self, rows: Sequence[Row], multipliers: Sequence[int]) -> None:
        """Require that the multipliers show that no point obeys the rows."""
        require(refutes(rows, multipliers), "the multipliers do not show that the case is empty")
        self.refutations += 1

    def refute(self, rows: list[Row], last: Row) -> None:
        """Require that the next line shows that `last` holds nowhere within the rows.

        To save a copy, `last` is put on the caller's list for the while.
        """
        rows.append(last)
        self.require_empty(rows, self.take("empty")[1])
        rows.pop()

    def take_bound(self, ratio: Fraction) -> Fraction:
        """Read the bound for which the next multipliers are meant. It may be below the claim.

        No cost is negative, so what is proved for the bound holds for `ratio` too.
        """
        _, numbers = self.take("bound")
        require(len(numbers) == 2 and numbers[1] > 0, "a bound is a fraction")
        bound = Fraction(*numbers)
        require(bound <= ratio, "the bound exceeds the claimed ratio")
        return bound

    def require_end(self) -> None:
        require(self.position == len(self._lines), "more lines follow the last branch")
