"""The lines of a proof, and the one rule of inference: a sum of rows that cannot hold."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from ..base import budget
from .cases import Form, Row


class Gap(Exception):
    """The proof does not show what it claims. The argument says why."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Gap(fault)


def value(form: Form, point: Sequence[int]) -> int:
    return int(sum(map(mul, form, point)))


def contains(rows: Sequence[Row], point: Sequence[int], closed: bool = False) -> bool:
    """Whether an integer point obeys the rows; if `closed`, with ≥ in place of >."""
    return min(point) >= 0 and all(value(f, point) >= (strict > closed) for f, strict in rows)


def refutes(rows: Sequence[Row], multipliers: Sequence[int]) -> bool:
    """Whether [row, weight, row, weight, …] shows that no x ≥ 0 obeys the rows.

    With positive weights, one of them on a strict row, the weighted sum of the forms is positive
    at any such x. That is impossible if the sum has no positive coefficient.
    """
    numbers, weights = multipliers[::2], multipliers[1::2]
    if not weights or len(numbers) != len(weights) or min(weights) <= 0:
        return False
    if min(numbers) < 0 or max(numbers) >= len(rows):
        return False
    forms, strict = zip(*map(rows.__getitem__, numbers))
    return any(strict) and all(sum(map(mul, column, weights)) <= 0 for column in zip(*forms))


class Lines:
    """Each line is a word and integers. They are read in order, and all must be used."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines, self.position, self.refutations = lines, 0, 0

    def take(self, *words: str) -> tuple[str, list[int]]:
        require(self.position < len(self._lines), "it ends while a branch is missing")
        line = self._lines[self.position]
        self.position += 1
        budget.spend(len(line) * (50 + len(line)), "checking the proof")
        word, *numbers = line.split(" ")
        require(word in words, f"a line that starts with {' or '.join(words)} is due")
        try:
            return word, list(map(int, numbers))
        except ValueError:
            raise Gap("the line holds something other than integers") from None

    def require_empty(self, rows: Sequence[Row], multipliers: Sequence[int] | None = None) -> None:
        """By these multipliers, or by those of the next line."""
        multipliers = self.take("empty")[1] if multipliers is None else multipliers
        require(refutes(rows, multipliers), "the multipliers do not show that the case is empty")
        self.refutations += 1

    def take_bound(self, ratio: Fraction) -> Fraction:
        """The bound for which the next multipliers are meant. It may be below the claim."""
        numbers = self.take("bound")[1]
        require(len(numbers) == 2 and numbers[1] > 0, "a bound is a fraction")
        require((bound := Fraction(*numbers)) <= ratio, "the bound exceeds the claimed ratio")
        return bound

    def require_end(self) -> None:
        require(self.position == len(self._lines), "more lines follow the last branch")
