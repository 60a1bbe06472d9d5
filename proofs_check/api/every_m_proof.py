"""The format "mpmd-lp/potential": a counter algorithm's ratio, for every m.

The file holds the algorithm's table, a play for the lower bound, and a potential for the upper.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from ..display import every_m_text
from ..display.proof_text import Roles
from ..display.spelling import json_text, printable
from ..trusted.base.errors import InputError
from ..trusted.proofs.counter_files import VERSION, CounterFile
from ..trusted.proofs.potentials import fault_in_counter_proof
from ..trusted.proofs.verifying import Tally
from .proof_report import ProofReport
from .saving import dumps

_ROLES = ("algorithm",)  # such a proof has no statement


def verify(file: CounterFile) -> Tally:
    return Tally(fault_in_counter_proof(file))


def to_json(file: CounterFile) -> str:
    return dumps("potential", vars(file), VERSION)


def report_on(file: CounterFile, tally: Tally, is_tied: bool) -> "EveryMReport":
    return EveryMReport(file, tally, _ROLES if is_tied else ())


def refuse_walk(file: CounterFile) -> NoReturn:
    raise InputError("this proof holds the table that real runs execute; use mpmd_lp.run")


@dataclass(frozen=True, eq=False, repr=False)
class EveryMReport(ProofReport):
    """The report on a proof for every m. It gives both bounds, which need not meet."""

    _file: CounterFile
    _tally: Tally
    _confirmed: Roles = ()

    @property
    def _roles(self) -> Roles:
        return _ROLES

    @property
    def lower_bound(self) -> Fraction | float | None:
        """The ratio of the play, or `math.inf`. None if the proof fails."""
        return every_m_text.stated_lower_bound(self._file) if self.certified else None

    @property
    def upper_bound(self) -> Fraction | float | None:
        """The ratio of the potential, or `math.inf` without one. None if the proof fails."""
        return every_m_text.stated_upper_bound(self._file) if self.certified else None

    @property
    def supremum(self) -> Fraction | float | None:
        return self.lower_bound if self.lower_bound == self.upper_bound else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "certified": self.certified,
            "supremum": json_text(self.supremum),
            "lower_bound": json_text(self.lower_bound),
            "upper_bound": json_text(self.upper_bound),
            **every_m_text.as_dict(self._file, self.fault, self._confirmed, self.unchecked),
        }

    @printable
    def __repr__(self) -> str:
        return every_m_text.as_text(self._file, self.fault, self._confirmed, self.unchecked)
