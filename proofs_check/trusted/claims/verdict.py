"""What a claim comes to."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from ..base.numbers import readable

CLOSE = Fraction(1, 10**7)  # relative; sides that are nearer may look alike once rounded


@dataclass(frozen=True)
class Witness:
    """Where a claim fails: `left relation right` should be true of `subject`, and is not.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> pair = mp.Instance(times=[0, 1], positions=[0, 4])
    >>> forged = mp.Certificate.from_sets(pair, [(0, 1, 3)], duals={(0,): 4, (1,): 2})
    >>> witness = mp.check(forged)["dual-feasible"].witness
    >>> witness.left, witness.relation, witness.right
    (Fraction(6, 1), '≤', Fraction(5, 1))
    """

    subject: str
    statement: str
    left: Fraction | int
    relation: str
    right: Fraction | int

    def __str__(self) -> str:
        left = readable(self.left)
        right = readable(self.right)
        text = f"{self.subject}: {self.statement}, but {left} {self.relation} {right} is false"
        gap = abs(Fraction(self.left) - self.right)
        if 0 < gap < CLOSE * abs(Fraction(self.right)):
            text += f" (they differ by {readable(gap, digits=2)})"
        return text


@dataclass(frozen=True)
class Verdict:
    """One claim's outcome, as in `report["dual-feasible"]`.

    Attributes
    ----------
    name, paper
        The claim, and its number in the paper.
    status
        "holds"; "fails", with a `witness`; or "skipped", with a `reason`.
    count
        The number of edges, sets, requests or inequalities that were covered.
    slack
        The least room in an inequality, for the claims that measure one.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]))["competitive-ratio"].slack
    Fraction(6, 1)
    """

    name: str
    paper: str
    status: Literal["holds", "fails", "skipped"]
    count: int = 0
    slack: Fraction | None = None
    witness: Witness | None = None
    reason: str | None = None


class Holds(NamedTuple):
    """A claim is true: of so many things, and with this least room if it measures any."""

    covered: int
    slack: Fraction | None = None


class Skipped(Exception):
    """The claim does not apply, or rests on something that fails. The argument says which."""


Outcome = Holds | Witness
