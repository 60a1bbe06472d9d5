"""The two formats of a ratio for every m, which share one report.

Each file holds an algorithm's table, a play for the lower bound, and a potential for the upper.
"mpmd-lp/potential" is about a counter algorithm, and "mpmd-lp/induction" about a state algorithm.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from ..display import every_m_text
from ..display.every_m_text import EveryMFile, synopsis_of
from ..display.proof_text import Roles
from ..display.spelling import json_text, printable
from ..trusted.base.errors import InputError
from ..trusted.proofs import counter_files, state_files
from ..trusted.proofs.counter_files import CounterFile
from ..trusted.proofs.potentials import fault_in_counter_proof
from ..trusted.proofs.state_files import StateFile
from ..trusted.proofs.verifying import Tally
from .proof_report import ProofReport
from .saving import dumps

_ROLES = ("algorithm",)  # such a proof has no statement


def verify_counters(file: CounterFile) -> Tally:
    return Tally(fault_in_counter_proof(file))


def counters_to_json(file: CounterFile) -> str:
    return dumps("potential", vars(file), counter_files.VERSION)


def states_to_json(file: StateFile) -> str:
    return dumps("induction", vars(file), state_files.VERSION)


def report_on(file: EveryMFile, tally: Tally, is_tied: bool) -> "EveryMReport":
    return EveryMReport(file, tally, _ROLES if is_tied else ())


def refuse_walk(file: EveryMFile) -> NoReturn:
    raise InputError("this proof holds the algorithm's table, and lists no runs; use mpmd_lp.run")


@dataclass(frozen=True, eq=False, repr=False)
class EveryMReport(ProofReport):
    """The report on a proof for every m. It gives both bounds, which need not meet."""

    _file: EveryMFile
    _tally: Tally
    _confirmed: Roles = ()

    @property
    def _roles(self) -> Roles:
        return _ROLES

    @property
    def lower_bound(self) -> Fraction | float | None:
        """The ratio of the play, or `math.inf`. None if the proof fails."""
        return synopsis_of(self._file).lower if self.certified else None

    @property
    def upper_bound(self) -> Fraction | float | None:
        """The ratio of the potential, or `math.inf` without one. None if the proof fails."""
        return synopsis_of(self._file).upper if self.certified else None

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
