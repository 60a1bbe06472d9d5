"""The lines of a proof, and the one rule of inference: a sum of rows that cannot hold."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from ..base import budget
from .forms import Row
from .long_numbers import CHECKING, spend_on_products, words_in


class Gap(Exception):
    """The proof does not show what it claims. The argument says why."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Gap(fault)


def refutes(rows: Sequence[Row], multipliers: Sequence[int]) -> bool:
    """Whether [row, weight, row, weight, …] shows that no x ≥ 0 obeys the rows.

    With positive weights, one of them on a strict row, the weighted sum of the forms is positive
    at any such x. That is impossible if the sum has no positive coefficient.
    """
    numbers, weights = multipliers[::2], tuple(multipliers[1::2])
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
    """Each line is a word and integers. They are read in order, and all must be used."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self.position = 0
        self.refutations = 0

    def take(self, *words: str) -> tuple[str, list[int]]:
        require(self.position < len(self._lines), "it ends while a branch is missing")
        text = self._lines[self.position]
        self.position += 1
        budget.spend(len(text) * (50 + len(text)), CHECKING)
        word, *numbers = text.split(" ")
        if word not in words:
            raise Gap(f"a line that starts with {' or '.join(words)} is due")
        try:
            return word, list(map(int, numbers))
        except ValueError:
            raise Gap("the line holds something other than integers") from None

    def require_empty(self, rows: Sequence[Row], multipliers: Sequence[int]) -> None:
        require(refutes(rows, multipliers), "the multipliers do not show that the case is empty")
        self.refutations += 1

    def refute(self, rows: list[Row], last: Row) -> None:
        """The next line shows that `last` holds nowhere within the rows. They are not copied."""
        rows.append(last)
        self.require_empty(rows, self.take("empty")[1])
        rows.pop()

    def take_bound(self, ratio: Fraction) -> Fraction:
        """The bound for which the next multipliers are meant. It may be below the claim."""
        numbers = self.take("bound")[1]
        require(len(numbers) == 2 and numbers[1] > 0, "a bound is a fraction")
        bound = Fraction(*numbers)
        require(bound <= ratio, "the bound exceeds the claimed ratio")
        return bound

    def require_end(self) -> None:
        require(self.position == len(self._lines), "more lines follow the last branch")
