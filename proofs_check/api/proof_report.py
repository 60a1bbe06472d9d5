"""What the reports on proofs about an algorithm have in common.

Such a proof is checked in two steps. The checker verifies its arithmetic. But the file only says
that it describes some code, and the checker never runs code: `mpmd_lp` confirms that, role by
role. Until every role is confirmed, the verdict is "partial".
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, Literal, Protocol, TypeVar

from ..display.proof_text import Roles
from ..trusted.proofs.verifying import Tally


class ProofReport(ABC):
    """What `check` returns for a proof: whether it shows what it claims, and about which code.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.check(mp.worst_case(1, "greedy").proof)
    >>> report.verdict, report.supremum
    ('certified', Fraction(2, 1))
    """

    # Each format has a subclass, which stores these two beside its own kind of file.
    _tally: Tally
    _confirmed: Roles

    @property
    @abstractmethod
    def _roles(self) -> Roles:
        """The code that the file describes."""

    @property
    def fault(self) -> str | None:
        """Where the proof fails; otherwise None."""
        return self._tally.fault

    @property
    def unchecked(self) -> tuple[str, ...]:
        """Which of "algorithm" and "statement" the proof was not held to."""
        return tuple(role for role in self._roles if role not in self._confirmed)

    @property
    def verdict(self) -> Literal["certified", "partial", "failed"]:
        """It is "partial" if the arithmetic holds, but may be about other code."""
        if self.fault is not None:
            return "failed"
        return "partial" if self.unchecked else "certified"

    @property
    def certified(self) -> bool:
        """Whether the verdict is "certified" or "partial", as for a `Report`."""
        return self.fault is None

    def __bool__(self) -> bool:
        return self.certified

    @property
    @abstractmethod
    def supremum(self) -> Fraction | float | None:
        """The worst ratio, or `math.inf`.

        None for a lemma, for bounds that do not meet, and for a proof that fails.
        """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""


_File_co = TypeVar("_File_co", covariant=True)


class _ReportOn(Protocol[_File_co]):
    """A subclass of `ProofReport`, seen by the kind of file that it holds."""

    @property
    def _file(self) -> _File_co: ...
    @property
    def _tally(self) -> Tally: ...


def parts_of(report: _ReportOn[_File_co]) -> tuple[_File_co, Tally]:
    """The decoded file and the tally, for the code that holds a proof to an algorithm."""
    return report._file, report._tally  # noqa: SLF001
