"""The optimum of a pair of programs, and how far it can be trusted."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..base.numbers import Array, Rationals


class SolverError(RuntimeError):
    """The solver gave no optimum."""


class Solution(NamedTuple):
    """What a solver proposes: x on the edges (u, v), and y, in ticks, on each set of a family."""

    u: Array
    v: Array
    x: Rationals
    y: Rationals

    def is_sound(self, is_edge: Array, sets: int) -> bool:
        """Whether there is a value, not negative, for each of these edges and sets."""
        x, y = self.x, self.y
        fitting = len(x.numerators) == len(is_edge) and len(y.numerators) == sets
        positive = min(x.denominator, y.denominator) > 0
        signs = (x.numerators >= 0).all() and (y.numerators >= 0).all()
        return bool(fitting and positive and signs and is_edge.all())


@dataclass(frozen=True)
class LPValue:
    """The values of the primal and the dual over one family: "all", "laminar" or "listed".

    `exact` means that both solutions were verified feasible in rational arithmetic and have the
    same value. Otherwise the values are the solver's, and no verdict uses them.
    """

    sets: str
    primal: Fraction
    dual: Fraction
    exact: bool
