"""A report as a statement is shown it.

It differs from the checker's in two ways. A float that meets one of its numbers is an exact
decimal, as it is in a proof, so `0.1 * run.total * 10 == run.total`. And what the run does not have
is refused: see `absences`.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn

from proofs_check import CLAIMS, Certificate, Cost, DualSet, LPValue, Match, Report, Verdict, check
from proofs_check.toolkit import DualTable, MatchTable, Pair, record_of, requests_of

from ..errors import AbsentError
from ..inspection.door import Naming
from ..instances.instance import Instance
from ..online.exact import as_given
from . import absences

_WITHOUT_DUALS = ("perfect-matching",)  # the claims that mean something where none are recorded
_HISTORY = ["born", "died", "children", "marked_edge"]  # among the columns of the sets


def _given(value: Fraction | None) -> Any:
    return None if value is None else as_given(value)


class _ExactMatches(MatchTable):
    def _item(self, position: int) -> Match:
        u, v, time = super()._item(position)
        return Match(u, v, as_given(time))


class _ShownListedSet(absences.WithoutHistory, DualSet):
    def __init__(self, plain: DualSet, access: "_Access") -> None:
        known = {name: getattr(plain, name) for name in ("index", "surplus", "size", "_family")}
        vars(self).update(known, y=access.number(plain.y))  # the fields of a set are frozen
        self._plain = plain
        self._access = access

    def _refuse(self, error: AbsentError) -> NoReturn:
        self._access.refuse(error)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ShownListedSet) and self._plain == other._plain

    def __hash__(self) -> int:
        return hash(self._plain)

    def __repr__(self) -> str:
        return repr(self._plain)


class _ShownDuals(DualTable):
    def __init__(self, access: "_Access") -> None:
        certificate = access.plain.certificate
        super().__init__(requests_of(certificate), record_of(certificate).family)
        self._access = access

    def _item(self, position: int) -> DualSet:
        plain = super()._item(position)
        if plain.born is None:
            return _ShownListedSet(plain, self._access)
        number = self._access.number
        return replace(plain, y=number(plain.y), born=number(plain.born), died=number(plain.died))

    def _row(self, position: int) -> Sequence[Any]:
        """For printing, which reads nothing that is absent."""
        return self._access.plain.certificate.duals._row(position)

    def to_frame(self) -> Any:
        """A column that would be empty for want of a history is left out."""
        frame = super().to_frame()
        return frame if self._access.plain.certificate.has_run else frame.drop(columns=_HISTORY)


class _ExactInstance(Instance):
    def __init__(self, plain: Instance, name: Naming | None) -> None:
        if name is not None:
            self.positions = tuple(map(name, plain.positions))
        self._requests = requests_of(plain)
        self.times = tuple(map(as_given, plain.times))

    def distance(self, u: int, v: int) -> Fraction:
        return as_given(super().distance(u, v))


class _Access:
    """What one statement may read of one run.

    A refusal is kept, so that it counts even if the statement catches the exception.
    """

    def __init__(self, plain: Report, is_bare: bool) -> None:
        self.plain = plain
        self.is_bare = is_bare
        self.has_duals = plain.certificate.has_run or len(plain.certificate.duals) > 0
        self.refusal: AbsentError | None = None

    def refuse(self, error: AbsentError) -> NoReturn:
        self.refusal = self.refusal or error
        raise error

    def require_duals(self, what: str) -> None:
        if not self.has_duals:
            self.refuse(absences.no_duals(what))

    def require_history(self, what: str) -> None:
        if not self.plain.certificate.has_run:
            self.refuse(absences.no_history(what))

    def number(self, value: Fraction | None) -> Any:
        return value if self.is_bare else _given(value)


class _ShownCertificate(absences.GuardedGraphs, Certificate):
    def __init__(self, access: _Access) -> None:
        super().__init__(record_of(access.plain.certificate))
        self._access = access

    def _refuse(self, error: AbsentError) -> NoReturn:
        self._access.refuse(error)

    @cached_property
    def matches(self) -> MatchTable:
        kind = MatchTable if self._access.is_bare else _ExactMatches
        return kind(record_of(self).matches, requests_of(self).scale)

    @cached_property
    def duals(self) -> DualTable:
        self._access.require_duals("the sets")
        return _ShownDuals(self._access)

    @property
    def marked_edges(self) -> list[Pair]:
        self._access.require_history("the marked edges")
        return super().marked_edges

    def __repr__(self) -> str:
        return repr(self._access.plain.certificate)


class _Unjudged(Verdict):
    """A claim that had to be skipped. It has a name and a reason, but no outcome to read."""

    def __init__(self, skipped: Verdict, access: _Access) -> None:
        vars(self).update(name=skipped.name, paper=skipped.paper, reason=skipped.reason)
        self._access = access

    def _refuse(self) -> NoReturn:
        self._access.refuse(absences.no_verdict(self.name, self.reason))

    status = count = slack = witness = property(_refuse)


class ShownReport(Report):
    """What a statement gets as its argument, on plain numbers.

    `optimal` is the optimal matching to tell of, if there are several. If `is_bare`, the numbers
    stay Python's own fractions, for a statement that tests their type. `name` makes the name of
    each point.
    """

    def __init__(
        self,
        plain: Report,
        optimal: list[Pair] | None = None,
        is_bare: bool = False,
        name: Naming | None = None,
    ) -> None:
        self._plain = plain
        self._optimal = optimal
        self._name = name
        self._access = access = _Access(plain, is_bare)
        vars(self).update(  # the fields of a report are frozen
            certificate=_ShownCertificate(access),
            cost=Cost(access.number(plain.cost.waiting), access.number(plain.cost.connection)),
            optimum=access.number(plain.optimum),
            full_lp=plain.full_lp,
            omitted=plain.omitted,
            required=plain.required,
            offline_cost=plain.offline_cost,
        )

    @cached_property
    def instance(self) -> Instance:
        plain = self._plain.instance
        return plain if self._access.is_bare else _ExactInstance(plain, self._name)

    @property
    def optimal_matching(self) -> list[Pair] | None:
        own = self._plain.optimal_matching
        return own if self._optimal is None or sorted(own or ()) == self._optimal else self._optimal

    @cached_property
    def events(self) -> list[Any]:
        if self._access.has_duals and not self.certificate.has_run:
            self._access.refuse(absences.no_events())
        return super().events

    # What rests on the duals

    @cached_property
    def dual(self) -> Fraction | None:
        self._access.require_duals("D")
        return self._access.number(self._plain.dual)

    @property
    def restricted_lp(self) -> LPValue | None:
        self._access.require_duals("the LP over the recorded sets")
        return self._plain.restricted_lp

    @property
    def _proven_dual(self) -> Fraction | None:
        dual = self.dual
        return dual if self["dual-feasible"].status == "holds" else None

    # The claims

    def __getitem__(self, name: str) -> Verdict:
        verdict = self._plain[name]
        if not self._access.has_duals and name not in _WITHOUT_DUALS:
            verdict = replace(verdict, status="skipped", reason="the algorithm records no duals")
        elif verdict.status == "skipped":
            verdict = self._judged_now[name]
        return _Unjudged(verdict, self._access) if verdict.status == "skipped" else verdict

    @cached_property
    def _judged_now(self) -> Report:
        return on_skipped_claims(self._plain)

    @property
    def claims(self) -> tuple[Verdict, ...]:
        return tuple(self[name] for name in CLAIMS)

    # The report as a whole is the checker's, on the claims that it was asked about.

    @property
    def verdict(self) -> Any:
        return self._plain.verdict

    @property
    def failures(self) -> tuple[Verdict, ...]:
        return self._plain.failures

    def to_frame(self) -> Any:
        for claim in self.claims:
            claim.status  # noqa: B018 (a table would show it as skipped)
        return super().to_frame()

    def __repr__(self) -> str:
        return repr(self._plain)


def on_skipped_claims(report: Report) -> Report:
    """The checker's report on the claims that this one leaves out, as far as they can be judged."""
    skipped = [claim.name for claim in report.claims if claim.status == "skipped"]
    return check(report.certificate, claims=skipped, work_limit=None)


def refusal_in(report: Report) -> AbsentError | None:
    """The first thing that a statement has read of this report, and that the run does not have."""
    return report._access.refusal if isinstance(report, ShownReport) else None
