"""What the checker found, and the one word that it comes to."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from .claims.verdict import Verdict
from .lp.value import LPValue


@dataclass(frozen=True)
class Cost:
    """What a run pays.

    Attributes
    ----------
    waiting, connection
        The cost of all waits, and the sum of the pairs' distances.

    Examples
    --------
    >>> Cost(waiting=5, connection=4).total
    9
    """

    waiting: Fraction
    connection: Fraction

    @property
    def total(self) -> Fraction:
        """Their sum."""
        return self.waiting + self.connection


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The verdict on each claim, and the values that were verified on the way."""

    claims: tuple[Verdict, ...]
    dual: Fraction | None
    cost: Cost
    optimum: Fraction | None
    restricted_lp: LPValue | None
    full_lp: LPValue | None
    omitted: dict[str, str]  # why OPT or an LP is missing
    required: tuple[str, ...]  # the claims that were asked for by name
    offline_cost: Fraction | None  # of the best perfect matching that was verified

    @property
    def verdict(self) -> Literal["certified", "partial", "failed"]:
        """ "failed" if a claim fails, none holds, or one that was asked for by name was skipped.

        Otherwise "certified" if the run and all its lemmas hold, and "partial" if some were
        skipped. Only `weak-duality`, which needs an LP or OPT, may be skipped in a full verdict.
        """
        held = {claim.name for claim in self.claims if claim.status == "holds"}
        if self.failures or not held or not held.issuperset(self.required):
            return "failed"
        return "certified" if len(held | {"weak-duality"}) == len(self.claims) else "partial"

    @property
    def certified(self) -> bool:
        """Whether the verdict is "certified" or "partial". Skipped claims are not vouched for."""
        return self.verdict != "failed"

    def __bool__(self) -> bool:
        """`assert check(...)` must not pass on a forgery."""
        return self.certified

    def __getitem__(self, name: str) -> Verdict:
        return {claim.name: claim for claim in self.claims}[name]

    @property
    def failures(self) -> tuple[Verdict, ...]:
        """The claims that fail, each with its witness."""
        return tuple(claim for claim in self.claims if claim.status == "fails")

    @property
    def total(self) -> Fraction:
        """Waiting plus connection."""
        return self.cost.total

    @property
    def ratio(self) -> Fraction | None:
        """total / OPT. None if OPT is unknown, or is 0 while the total is not."""
        return cost_ratio(self.total, self.optimum)

    @property
    def certified_ratio(self) -> Fraction | None:
        """total / D, an upper bound on the ratio. None unless the duals are proven feasible."""
        return cost_ratio(self.total, self._proven_dual)

    @property
    def _proven_dual(self) -> Fraction | None:
        return self.dual if self["dual-feasible"].status == "holds" else None

    @property
    def optimum_bounds(self) -> tuple[Fraction, Fraction] | None:
        """An interval that holds OPT: from the best proven bound to the best matching known."""
        if self.optimum is not None:
            return self.optimum, self.optimum
        if self._proven_dual is None or self.offline_cost is None:
            return None
        proven = [lp.dual for lp in (self.restricted_lp, self.full_lp) if lp and lp.exact]
        return max([self._proven_dual, *proven]), self.offline_cost


def cost_ratio(total: Fraction, bound: Fraction | None) -> Fraction | None:
    """total / bound, with 0 / 0 as 1. None if there is no bound, or the quotient is infinite."""
    if bound is None or (bound == 0 and total != 0):
        return None
    return total / bound if bound else Fraction(1)
