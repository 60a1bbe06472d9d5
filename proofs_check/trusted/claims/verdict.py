"""What a claim comes to."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple


@dataclass(frozen=True)
class Witness:
    """Where a claim fails: `left relation right` should be true of `subject`, and is not."""

    subject: str
    statement: str
    left: Fraction | int
    relation: str
    right: Fraction | int

    def __str__(self) -> str:
        return (
            f"{self.subject}: {self.statement}, "
            f"but {self.left} {self.relation} {self.right} is false"
        )


@dataclass(frozen=True)
class Verdict:
    """One claim's outcome.

    `count` is the number of edges, sets, requests or inequalities that were covered. `slack`
    is the least room in an inequality, for the claims that measure one.
    """

    name: str
    paper: str
    status: Literal["holds", "fails", "skipped"]
    count: int = 0
    slack: Fraction | None = None
    witness: Witness | None = None
    reason: str | None = None


class Holds(NamedTuple):
    covered: int
    slack: Fraction | None = None


class Skipped(Exception):
    """The claim does not apply, or rests on something that fails. The argument says which."""


Outcome = Holds | Witness
