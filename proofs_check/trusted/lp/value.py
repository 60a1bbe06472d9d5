"""The optimum of a pair of programs, and how far it can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..base.numbers import Array, Rationals

ByEdge = dict[tuple[int, int], Fraction]
BySet = dict[tuple[int, ...], Fraction]  # a set is its members, in rising order


class SolverError(RuntimeError):
    """The solver gave no optimum."""


class Solution(NamedTuple):
    """What a solver proposes: x on the edges (u, v), and y, in ticks, on each set of a family."""

    u: Array
    v: Array
    x: Rationals
    y: Rationals

    def by_name(self, scale: int, members: Callable[[int], Array]) -> tuple[ByEdge, BySet]:
        """x and y as `LPValue` holds them: without zeros, and with y no longer in ticks."""
        amounts = self.x.numerators
        edges = sorted(
            (int(self.u[at]), int(self.v[at]), int(amounts[at])) for at in amounts.nonzero()[0]
        )
        x = {(u, v): Fraction(amount, self.x.denominator) for u, v, amount in edges}
        y: BySet = {}
        for at in self.y.numerators.nonzero()[0].tolist():
            key = tuple(sorted(members(at).tolist()))
            value = Fraction(int(self.y.numerators[at]), self.y.denominator * scale)
            y[key] = y.get(key, 0) + value  # a family may list a set twice
        return x, y

    def is_sound(self, is_edge: Array, sets: int) -> bool:
        """Whether x is on edges only, and there is a value ≥ 0 for each of those and of `sets`."""
        x = self.x
        y = self.y
        has_each_value = len(x.numerators) == len(is_edge) and len(y.numerators) == sets
        has_positive_denominators = min(x.denominator, y.denominator) > 0
        has_no_negative = (x.numerators >= 0).all() and (y.numerators >= 0).all()
        return bool(
            has_each_value and has_positive_denominators and has_no_negative and is_edge.all()
        )


@dataclass(frozen=True)
class LPValue:
    """The optimum of the primal and the dual, as in `report.full_lp`.

    Attributes
    ----------
    sets
        The family: "all", "laminar" or "listed".
    primal, dual
        The two values.
    exact
        Whether both solutions were verified feasible in rational arithmetic, and have the same
        value. Otherwise the values are the solver's, and no verdict uses them.
    x, y
        The primal solution by edge (u, v), and the dual one by the members of each set. Zeros are
        left out.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> program = mp.linear_program(mp.Instance(times=[0, 1], positions=[0, 4]))
    >>> program.solve().x
    {(0, 1): Fraction(1, 1)}
    """

    sets: str
    primal: Fraction
    dual: Fraction
    exact: bool
    x: dict[tuple[int, int], Fraction] = field(default_factory=dict, compare=False, repr=False)
    y: dict[tuple[int, ...], Fraction] = field(default_factory=dict, compare=False, repr=False)
