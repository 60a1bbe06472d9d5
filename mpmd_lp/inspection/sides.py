"""`at_most` and `equal`: a comparison that keeps its two sides, and the line that made it."""

import sys
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import Number, exact, printable, readable

from ..online.interface import Symbolic
from .sites import site_of


@dataclass(frozen=True)
class Sides:
    """The two sides of a statement on one run. It is true or false like the statement itself."""

    left: Fraction
    relation: str
    right: Fraction
    _site: str | None = field(default=None, repr=False, compare=False)  # if it is false

    def __bool__(self) -> bool:
        return self.left <= self.right if self.relation == "≤" else self.left == self.right

    @printable
    def __str__(self) -> str:
        left, right = map(readable, (self.left, self.right))
        if left == right and self.left != self.right:
            left, right = str(self.left), str(self.right)
        return f"{left} {self.relation} {right}"


def _sides(left: Any, relation: str, right: Any) -> Sides:
    if isinstance(left, Symbolic) or isinstance(right, Symbolic):
        # They are not compared here, since a comparison would split the traced run.
        left, right = (x if isinstance(x, Symbolic) else exact(x, "a side") for x in (left, right))
        return Sides(left, relation, right)
    sides = Sides(exact(left, "the left side"), relation, exact(right, "the right side"))
    if sides:
        return sides
    caller = sys._getframe(2)  # of `at_most` or `equal`
    return replace(sides, _site=site_of(caller))


def at_most(left: Number, right: Number) -> Sides:
    """left ≤ right, in a form that has a slack: it guides `refute`, and a sweep reports it.

    Parameters
    ----------
    left, right
        Numbers, such as a run's costs.

    Returns
    -------
    Sides
        For a statement to return or yield. It has `left` and `right`, and a truth value.

    Raises
    ------
    InputError
        If a side is not a number.

    Examples
    --------
    >>> bool(at_most(1, 2)), bool(at_most("1/2", 0))
    (True, False)
    """
    return _sides(left, "≤", right)


def equal(left: Number, right: Number) -> Sides:
    """left = right, in a form that lets a counterexample show both sides.

    Parameters
    ----------
    left, right
        Numbers, such as a run's costs.

    Returns
    -------
    Sides
        As for `at_most`.

    Raises
    ------
    InputError
        If a side is not a number.

    Examples
    --------
    >>> bool(equal(0.1, "1/10"))
    True
    """
    return _sides(left, "=", right)


def site_in(sides: Sides) -> str | None:
    """Where false sides were asserted, if that is known."""
    return sides._site
