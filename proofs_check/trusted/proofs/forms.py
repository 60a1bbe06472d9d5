"""Linear forms with integer coefficients, and the inequalities that they make.

A *form* f has a coefficient for each coordinate of a point x, and stands for f·x. All arithmetic is
in Python's integers, so nothing wraps or is rounded.
"""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

from ..base import budget
from .long_numbers import spend_on_products, words_in

Form = tuple[int, ...]


class Row(NamedTuple):
    """The inequality form·x ≥ 0, or form·x > 0 if it is strict."""

    form: Form
    strict: bool = False


def combined(*terms: tuple[int, Form]) -> Form:
    """The form Σ factor·form, of one or more terms (factor, form) of equal width."""
    if budget.is_in_force():
        factors, forms = zip(*terms)
        spend_on_products(len(forms) * len(forms[0]), words_in([factors]), words_in(forms))
    (factor, form), *rest = terms
    result = [factor * entry for entry in form]
    for factor, form in rest:
        result = [so_far + factor * entry for so_far, entry in zip(result, form)]
    return tuple(result)


def negated(form: Form) -> Form:
    return tuple([-entry for entry in form])


def value(form: Form, point: Sequence[int]) -> int:
    """form·point."""
    if budget.is_in_force():
        spend_on_products(len(form), words_in([form]), words_in([point]))
    return int(sum(map(mul, form, point)))


def contains(rows: Iterable[Row], point: Sequence[int]) -> bool:
    """Whether the point is ≥ 0 and obeys the rows."""
    for form, strict in rows:
        side = value(form, point)
        if side < 0 or (strict and side == 0):
            return False
    return min(point) >= 0


def closure(rows: Iterable[Row]) -> list[Row]:
    """The rows with ≥ in place of >."""
    return [Row(row.form) for row in rows]
