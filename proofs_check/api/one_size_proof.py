"""The format "mpmd-lp/proof": a worst ratio or a lemma, for all instances of m pairs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..display import proof_text
from ..display.proof_text import Roles
from ..display.rows import Match
from ..display.spelling import delay_text, json_text, printable
from ..trusted.base.errors import InputError
from ..trusted.proofs.files import ProofFile
from ..trusted.proofs.verifying import Tally, verify
from ..trusted.record.parts import StoredDelay
from .certificate import Certificate, HoldsRequests, requests_of
from .predictions import Predictions, names_its_runs
from .proof_report import ProofReport
from .saving import dumps


def to_json(file: ProofFile) -> str:
    return dumps("proof", vars(file), file.version)


def report_on(file: ProofFile, tally: Tally, is_tied: bool) -> "OneSizeReport":
    return OneSizeReport(file, tally, _roles_in(file) if is_tied else ())


def _roles_in(file: ProofFile) -> Roles:
    """The code that the file's lines describe. The checker writes Greedy Dual's programs itself."""
    algorithm = ("algorithm",) if names_its_runs(file) else ()
    return algorithm if file.statement is None else (*algorithm, "statement")


@dataclass(frozen=True, eq=False, repr=False)
class OneSizeReport(ProofReport):
    """The report on a proof about all instances of m pairs."""

    _file: ProofFile
    _tally: Tally
    _confirmed: Roles = ()

    @property
    def _roles(self) -> Roles:
        return _roles_in(self._file)

    @property
    def supremum(self) -> Fraction | float | None:
        ratio = self._file.ratio
        if not self.certified or ratio is None:
            return None
        return math.inf if ratio == "inf" else Fraction(ratio)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "certified": self.certified,
            "supremum": json_text(self.supremum),
            **proof_text.as_dict(self._file, self._tally, self._confirmed, self.unchecked),
        }

    @printable
    def __repr__(self) -> str:
        return proof_text.as_text(self._file, self._tally, self._confirmed, self.unchecked)


class Walker:
    """`Proof.walk` for one file: called with an instance, it gives the run that the file states."""

    def __init__(self, file: ProofFile) -> None:
        if not names_its_runs(file):
            raise InputError("this proof covers every tie order, so it names no one run")
        self._file = file
        self._tally = verify(file)

    @cached_property
    def _predictions(self) -> Predictions:
        return Predictions(self._file, self._tally)

    def __call__(self, instance: HoldsRequests) -> list[Match]:
        if self._tally.fault is not None:
            raise InputError(f"the proof does not hold: {self._tally.fault}")
        self._require_in_scope(instance)
        located = self._predictions.locate(instance)
        if located is None:
            scope = proof_text.scope_of(self._file)
            raise InputError(f"the proof is about other instances: {scope}")
        case_number, point = located
        matches = self._predictions.matches_at(case_number, point)
        if matches is None:
            raise InputError("the proof has no run for this instance")
        return [Match(each.u, each.v, each.time_at(point)) for each in matches]

    def _require_in_scope(self, instance: object) -> None:
        """Check what a case's coordinates do not show: the delay, and that time starts at 0."""
        if isinstance(instance, Certificate) or not isinstance(instance, HoldsRequests):
            raise InputError(f"walk needs an Instance, not a {type(instance).__name__}")
        requests = requests_of(instance)
        delay = self._file.delay_function()
        if requests.delay != delay:
            raise InputError(
                f"the proof is about {_waiting_text(delay)}, and the instance has "
                f"{_waiting_text(requests.delay)}"
            )
        if len(requests) and requests.arrival[0] < 0:
            raise InputError(
                "the proof covers arrivals from time 0 on, and this has an earlier one"
            )


def _waiting_text(delay: StoredDelay | None) -> str:
    return "linear waiting" if delay is None else f"a delay of {delay_text(delay)}"
