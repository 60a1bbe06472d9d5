"""A floating-point solver's answer as exact values, and whether those are feasible."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..display.spelling import printable
from ..trusted.base.numbers import Array, Rationals, first, integers, readable
from ..trusted.claims.evidence import Evidence
from ..trusted.claims.verdict import Witness
from ..trusted.lp import explicit
from ..trusted.record.parts import Requests
from .assembly import assemble

NOISE = Fraction(1, 10**11)  # of the largest value
DENOMINATORS = tuple(10**power for power in range(7))  # the limits on a guess, tried in turn
SOLVERS_TOLERANCE = Fraction(1, 1000)  # relative; SCS, the loosest of CVXPY's, stays within it
USE_SIMPLEX = (
    "CVXPY's default solver stops about this close. An exact check needs a simplex solver: "
    'problem.solve(solver="SCIPY") in CVXPY, or model.solve(pulp.HiGHS(msg=False)) in PuLP.'
)


@dataclass(frozen=True, repr=False)
class LPSolution:
    """What `LinearProgram.read` returns: a solved model, checked exactly against its program.

    Attributes
    ----------
    form
        "primal" or "dual".
    x, y
        The primal fills x, by edge, and the dual y, by set. Zeros are left out.
    value
        The program's own objective, whatever the model's had become.
    witness
        A constraint that fails, or None.
    optimum
        The program's exact optimum, if that could be proven.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> import pulp
    >>> program = mp.linear_program(mp.Instance(times=[0, 1], positions=[0, 4]))
    >>> model = program.to_pulp("primal")
    >>> status = model.solve(pulp.HiGHS(msg=False))
    >>> program.read(model).optimal
    True
    """

    form: str
    x: dict[tuple[int, int], Fraction]
    y: dict[tuple[int, ...], Fraction]
    value: Fraction
    witness: Witness | None
    optimum: Fraction | None

    @property
    def feasible(self) -> bool:
        """Whether every constraint holds exactly."""
        return self.witness is None

    @property
    def optimal(self) -> bool:
        """Whether it is feasible, and has the program's optimal value."""
        return self.feasible and self.value == self.optimum

    def __bool__(self) -> bool:
        return self.feasible

    @printable
    def __repr__(self) -> str:
        about = f"{self.form} solution of value {readable(self.value)}"
        if self.optimal:
            return f"{about}: feasible, and optimal"
        verdict = "feasible" if self.feasible else "NOT feasible"
        if self.optimum is not None and self.value != self.optimum:
            side = "above" if self.value > self.optimum else "below"
            gap = readable(abs(self.value - self.optimum), digits=2)
            verdict += f"; the optimum is {readable(self.optimum)}, and this is {gap} {side} it"
        lines = [f"{about}: {verdict}"]
        if self.witness is not None:
            lines.append(str(self.witness))
        if self._misses_narrowly():
            lines.append(USE_SIMPLEX)
        return "\n".join(lines)

    def _misses_narrowly(self) -> bool:
        """Whether a solver's tolerance could explain the fault. This only chooses the advice."""
        if self.witness is not None:
            found = Fraction(self.witness.left)
            wanted = Fraction(self.witness.right)
        elif self.optimum is not None:
            found = self.value
            wanted = self.optimum
        else:
            return False
        return abs(found - wanted) <= SOLVERS_TOLERANCE * (1 + abs(wanted))


def simplest(values: Sequence[float], scale: int) -> list[Fraction]:
    """For each float, the simplest fraction of a tick that is within noise of it."""
    ticks = [Fraction(each) * scale for each in values]
    noise = NOISE * max([Fraction(scale), *map(abs, ticks)])
    return [_simplest_near(each, noise) / scale for each in ticks]


def _simplest_near(value: Fraction, noise: Fraction) -> Fraction:
    """A fraction with a small denominator that is within noise, or else the value itself."""
    for largest in DENOMINATORS:
        guess = value.limit_denominator(largest)
        if abs(guess - value) <= noise:
            return guess
    return value


def dual_fault(requests: Requests, y: dict[tuple[int, ...], Fraction]) -> Witness | None:
    """A constraint of the dual that y violates, or None."""
    return Evidence(assemble(requests, [], y, None)).dual_fault


def primal_fault(
    facts: Evidence, inside: Array, x: dict[tuple[int, int], Fraction]
) -> Witness | None:
    """A constraint of the primal that x violates, or None. `inside` has a row for each set."""
    for edge, amount in x.items():
        if amount < 0:
            return Witness(f"edge {edge}", "x must not be negative", amount, "≥", 0)
    u, v = integers(list(x)).reshape(-1, 2).T
    amounts = Rationals.of(list(x.values()))
    surplus = explicit.surpluses(facts.costs, inside)
    missing = explicit.shortfall(inside, surplus, u, v, amounts)
    at = first(missing > 0)
    if at is None:
        return None
    needed = int(surplus[at])
    covered = needed - Fraction(int(missing[at]), amounts.denominator)
    subject = f"set {tuple(np.flatnonzero(inside[at]).tolist())}"
    return Witness(subject, "the x that leaves it must reach sur(S)", covered, "≥", needed)
