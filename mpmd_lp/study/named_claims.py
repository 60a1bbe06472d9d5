"""A claim's name as a statement, and several statements as one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from proofs_check import CLAIMS, InputError, Report
from proofs_check.toolkit import PAPER_NUMBERS, StoredDelay, quote

from ..algorithms.greedy_dual import MoatGrowth
from ..algorithms.primal_dual import PrimalDual
from ..errors import AbsentError, numbered, one_or_several
from ..inspection.fingerprints import fingerprint
from ..inspection.sources import described
from ..online.interface import OnlineAlgorithm, name_of
from . import claim_statements as stated
from .statements import Assertion, Statement, assertions

_ONLY_AGAINST_D = (
    "the total is bounded against D. That bounds the ratio to OPT only if the duals are feasible, "
    "which this does not prove"
)


class _Wording(NamedTuple):
    """A claim as a statement and in words, with what it needs of the algorithm and the delay."""

    statement: Callable[[Any], Iterator[Assertion]]
    words: str
    needs_duals: bool = True
    needs_merges: bool = False
    needs_linear_waiting: bool = False


_WORDINGS = {
    "greedy-dual-run": _Wording(
        stated.greedy_dual_run, "the run is one of Greedy Dual", needs_merges=True
    ),
    "laminar-family": _Wording(
        stated.laminar_family, "active sets nest and hold sur(S) free requests", needs_merges=True
    ),
    "request-load": _Wording(
        stated.request_load,
        "Y_u ≤ τ − atime(u), equal while u is free",
        needs_merges=True,
        needs_linear_waiting=True,
    ),
    "dual-feasible": _Wording(stated.dual_feasible, "y ≥ 0, and load ≤ cost on every edge"),
    "perfect-matching": _Wording(
        stated.perfect_matching, "each request is matched once, after arrival", needs_duals=False
    ),
    "waiting-equals-dual": _Wording(
        stated.waiting_equals_dual, "waiting cost = D", needs_linear_waiting=True
    ),
    "marked-boundary": _Wording(
        stated.marked_boundary, "no marked edge leaves an active set", needs_merges=True
    ),
    "spanning-trees": _Wording(
        stated.spanning_trees, "marked edges span each set", needs_merges=True
    ),
    "connection-bound": _Wording(
        stated.connection_bound,
        "dist ≤ 2D; a marked path crosses a set at most twice",
        needs_merges=True,
    ),
    "weak-duality": _Wording(stated.weak_duality, "y is feasible, and D ≤ OPT"),
    "competitive-ratio": _Wording(
        stated.competitive_ratio, "total ≤ (2m+1)·D", needs_linear_waiting=True
    ),
    "sharp-ratio": _Wording(stated.sharp_ratio, "total ≤ 2m·D", needs_linear_waiting=True),
    "exact-ratio": _Wording(
        stated.exact_ratio, "total ≤ ρ(m)·D", needs_merges=True, needs_linear_waiting=True
    ),
}


@dataclass(frozen=True)
class NamedClaim:
    """One of `CLAIMS` as a statement. On a real run, the checker's verdict must agree with it."""

    name: str

    def __call__(self, run: Any) -> list[Assertion]:
        if not isinstance(run, Report):
            return list(_WORDINGS[self.name].statement(run))
        holds = run[self.name].status == "holds"  # this refuses a claim that has to be skipped
        asserted = list(_WORDINGS[self.name].statement(run))
        if holds != all(each.content for each in asserted):
            raise SystemError(f"the checker and the statement disagree on {self.name}")
        return asserted

    @property
    def paper(self) -> str:
        """Its number in the paper, such as "Lemma 4"."""
        return PAPER_NUMBERS[self.name]

    @property
    def words(self) -> str:
        return _WORDINGS[self.name].words

    @property
    def text(self) -> str:
        """As a proof file states it. `statement_in` reads it back."""
        return f"the claim {self.name} ({self.paper}): {self.words}"

    def why_inapplicable(self, algorithm: OnlineAlgorithm, delay: StoredDelay | None) -> str | None:
        """Why the checker would skip it on every run of this algorithm, if it would."""
        wording = _WORDINGS[self.name]
        has_merges = isinstance(algorithm, MoatGrowth)
        if wording.needs_duals and not (has_merges or isinstance(algorithm, PrimalDual)):
            return "it needs duals, and the algorithm records no duals; see mp.PrimalDual"
        if wording.needs_merges and not has_merges:
            return "it needs a history of merges, which a PrimalDual does not record"
        if wording.needs_linear_waiting and delay is not None:
            return "it needs linear waiting"
        return None


@dataclass(frozen=True)
class AllOf:
    """The statement that each of these holds. They share one tracing, and one proof."""

    statements: tuple[Statement, ...]

    def __call__(self, run: Any) -> list[Assertion]:
        return [each for statement in self.statements for each in assertions(statement(run))]


def is_several(given: Any) -> bool:
    """Whether a user's argument lists statements, and is not one itself."""
    return isinstance(given, Iterable) and not isinstance(given, str) and not callable(given)


def as_statement(given: Any) -> Statement:
    """One statement, made of a function of a run, a claim's name, or a list or dict of those."""
    if is_several(given):
        statements = tuple(by_name(given).values())
        if not statements:
            raise InputError("the list of statements is empty")
        return AllOf(statements)
    if isinstance(given, str):
        if given not in CLAIMS:
            raise InputError(
                f"no claim is named {quote(given)}; choose from {', '.join(CLAIMS)}. A statement "
                "of your own is a function of a run"
            )
        return NamedClaim(given)
    if not callable(given):
        raise InputError(
            f"a statement is a function of a run or a claim's name, not {quote(given)}"
        )
    return given


def by_name(statements: Any) -> dict[str, Statement]:
    """A dict from names to statements, made of a dict, a list or one. Namesakes are numbered."""
    if statements is None:
        return {}
    if isinstance(statements, Mapping):
        return {str(name): as_statement(each) for name, each in statements.items()}
    listed = list(map(as_statement, one_or_several(statements)))
    names = numbered(list(map(_name_of, listed)), "{name}{place}")  # they name CSV columns
    return dict(zip(names, listed))


def _name_of(statement: Statement) -> str:
    if isinstance(statement, NamedClaim):
        return statement.name
    return str(getattr(statement, "__name__", "statement")).strip("<>")


def conjuncts_of(statement: Statement | None) -> list[Statement]:
    """The single statements of which it consists."""
    if isinstance(statement, AllOf):
        return [each for inner in statement.statements for each in conjuncts_of(inner)]
    return [] if statement is None else [statement]


def claims_in(statement: Statement | None) -> list[NamedClaim]:
    return [each for each in conjuncts_of(statement) if isinstance(each, NamedClaim)]


def caveats_of(statement: Statement | None) -> list[str]:
    """What a reader must be told, so as not to take a proof of this statement for more."""
    names = {claim.name for claim in claims_in(statement)}
    bounds_the_total = not names.isdisjoint(("competitive-ratio", "sharp-ratio", "exact-ratio"))
    bounds_the_dual = not names.isdisjoint(("dual-feasible", "weak-duality"))
    return [_ONLY_AGAINST_D] if bounds_the_total and not bounds_the_dual else []


def require_applicable(
    claims: Iterable[NamedClaim], algorithm: OnlineAlgorithm, delay: StoredDelay | None
) -> None:
    for claim in claims:
        reason = claim.why_inapplicable(algorithm, delay)
        if reason is not None:
            raise AbsentError(f"{claim.name} does not apply to {name_of(algorithm)}: {reason}")


def text_of(statement: Statement) -> str:
    """For the reader of a proof: a claim in words, and a user's function as its source."""
    return "\n".join(
        each.text if isinstance(each, NamedClaim) else described(fingerprint(each))
        for each in conjuncts_of(statement)
    )


def statement_in(text: str) -> Statement | None:
    """The claims that a proof file's text states, if it states nothing else. No text is run."""
    known = {claim.text: claim for claim in map(NamedClaim, CLAIMS)}
    lines = text.splitlines()
    if not lines or len(lines) > len(known) or not known.keys() >= set(lines):
        return None
    return AllOf(tuple(known[line] for line in lines))
