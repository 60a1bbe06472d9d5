"""A proof about all instances of one size, and the checker's report on it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from ..display import proof_text
from ..display.rows import Match
from ..display.spelling import delay_text, printable
from ..trusted.base.budget import budgeted
from ..trusted.base.errors import InputError
from ..trusted.proofs.files import ProofFile
from ..trusted.proofs.verifying import Tally, verify
from ..trusted.record.decoding import parse
from ..trusted.record.unpacking import FilePath, read_bytes
from .certificate import Certificate, HoldsRequests, naming, requests_of
from .predictions import Predictions, names_its_runs
from .saving import dumps, write_text


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """An exact worst case or a lemma, with all that `check` needs to verify it.

    Get one from a result's `proof`, or from `load`. docs/proof-files.md has the format.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> proof = mp.worst_case(1, "greedy").proof
    >>> proof.walk(mp.Instance(times=[0, 1], positions=[0, 4]))
    [Match(u=0, v=1, time=Fraction(5, 2))]
    """

    _file: ProofFile
    _is_tied: bool = False  # whether this process made it from the code, and held it to that

    @classmethod
    def load(cls, path: FilePath, *, work_limit: int | None = 1) -> "Proof":
        """Read a .json or .json.gz file. `work_limit` is as for `check`."""
        from .checking import proof_in  # it knows every kind of proof, and so imports this

        with budgeted(work_limit):
            data = read_bytes(path)
            with naming(path):
                return proof_in(parse(data))

    def to_json(self) -> str:
        """The text that `save` writes."""
        return dumps("proof", vars(self._file), self._file.version)

    def save(self, path: FilePath) -> None:
        """Write one JSON file, packed if the name ends in .gz."""
        write_text(path, self.to_json())

    def check(self, *, work_limit: int | None = 1) -> "ProofReport":
        """Verify it in integers, with no solver. `mpmd_lp.check` also holds it to code."""
        with budgeted(work_limit):
            tally = verify(self._file)
        return ProofReport(self._file, tally, roles_in(self._file) if self._is_tied else ())

    @cached_property
    def _tally(self) -> Tally:
        return verify(self._file)

    @cached_property
    def _predictions(self) -> Predictions:
        return Predictions(self._file, self._tally)

    def walk(self, instance: Any) -> list[Match]:
        """The matches that the proof says the algorithm makes on an `mpmd_lp.Instance`; for a
        mixture, those of each part in turn. An instance outside the proof's scope is refused.
        """
        file = self._file
        if not names_its_runs(file):
            raise InputError("this proof covers every tie order, so it names no one run")
        if self._tally.fault is not None:
            raise InputError(f"the proof does not hold: {self._tally.fault}")
        _require_in_scope(file, instance)
        located = self._predictions.locate(instance)
        if located is None:
            raise InputError(f"the proof is about other instances: {proof_text.scope_of(file)}")
        number, point = located
        matches = self._predictions.matches_at(number, point)
        if matches is None:
            raise InputError("the proof has no run for this instance")
        return [Match(each.u, each.v, each.time_at(point)) for each in matches]

    @printable
    def __repr__(self) -> str:
        return f"Proof({proof_text.scope_of(self._file)}: {proof_text.claim(self._file)})"


def parts_of(report: "ProofReport") -> tuple[Any, Tally]:
    return report._file, report._tally


def roles_in(file: ProofFile) -> tuple[str, ...]:
    """The code that the file's lines describe. The checker writes Greedy Dual's programs itself."""
    algorithm = ("algorithm",) if names_its_runs(file) else ()
    return algorithm if file.statement is None else (*algorithm, "statement")


def _require_in_scope(file: ProofFile, instance: Any) -> None:
    """What a case's coordinates do not show: the delay, and that time starts at 0."""
    if isinstance(instance, Certificate) or not isinstance(instance, HoldsRequests):
        raise InputError(f"walk needs an Instance, not a {type(instance).__name__}")
    requests = requests_of(instance)
    if requests.delay != file.delay_function():
        ours, theirs = (
            "linear waiting" if delay is None else f"a delay of {delay_text(delay)}"
            for delay in (file.delay_function(), requests.delay)
        )
        raise InputError(f"the proof is about {ours}, and the instance has {theirs}")
    if len(requests) and requests.arrival[0] < 0:
        raise InputError("the proof covers arrivals from time 0 on, and this has an earlier one")


@dataclass(frozen=True, eq=False, repr=False)
class ProofReport:
    """What `check` returns for a proof: whether it shows what it claims, and about which code.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.check(mp.worst_case(1, "greedy").proof)
    >>> report.verdict, report.supremum
    ('certified', Fraction(2, 1))
    """

    _file: ProofFile
    _tally: Tally
    _confirmed: tuple[str, ...] = ()

    @property
    def fault(self) -> str | None:
        """Where the proof fails; otherwise None."""
        return self._tally.fault

    @property
    def unchecked(self) -> tuple[str, ...]:
        """Which of "algorithm" and "statement" the proof was not held to."""
        return tuple(role for role in roles_in(self._file) if role not in self._confirmed)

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
    def supremum(self) -> Fraction | float | None:
        """The worst ratio, or `math.inf`. None for a lemma, and for a proof that fails."""
        if not self.certified or (ratio := self._file.ratio) is None:
            return None
        return math.inf if ratio == "inf" else Fraction(ratio)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "verdict": self.verdict,
            "certified": self.certified,
            "supremum": None if self.supremum is None else str(self.supremum),
            **proof_text.as_dict(self._file, self._tally, self._confirmed, self.unchecked),
        }

    @printable
    def __repr__(self) -> str:
        return proof_text.as_text(self._file, self._tally, self._confirmed, self.unchecked)
