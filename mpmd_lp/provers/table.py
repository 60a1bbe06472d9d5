"""Which method answers which question. The first row that serves is taken."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from proofs_check.toolkit import MOST_GIVEN_POINTS

from ..algorithms.rules import rule_of
from ..parallel.tasks import Pool
from ..study.contender import Contender
from ..study.scope import Scope
from ..study.spaces import AnySpace, GivenSpace
from ..study.subject import Subject
from . import greedy_dual, orders, rules, totals, trees


class Prover(NamedTuple):
    method: str
    pairs: range
    modes: tuple[str, ...]
    serves: Callable[[Contender, Scope], bool]
    prove: Callable[[Subject, Scope, Pool], Any]
    journal_kind: str | None = None


def _any(contender: Contender, scope: Scope) -> bool:
    return (
        not isinstance(scope.space, GivenSpace)
        or len(scope.space.given.labels) <= MOST_GIVEN_POINTS
    )


def _pair_rule(contender: Contender, scope: Scope) -> bool:
    algorithm = contender.made()
    return algorithm is not None and rule_of(algorithm) is not None and scope.space.is_scale_free


def _greedy_dual(contender: Contender, scope: Scope) -> bool:
    return contender.is_default and scope.space.is_scale_free


def _with_its_worst_family(contender: Contender, scope: Scope) -> bool:
    return _greedy_dual(contender, scope) and scope.space.holds_every_line


def _without_signs(contender: Contender, scope: Scope) -> bool:
    return _with_its_worst_family(contender, scope) and not scope.bipartite


def _in_any_metric(contender: Contender, scope: Scope) -> bool:
    return _greedy_dual(contender, scope) and scope.space == AnySpace()


_EXACT = "auto", "exhaustive"
_BY_ORDERS = greedy_dual.by_orders, orders.ORDERS_KIND
_BY_SHAPES = greedy_dual.by_shapes, orders.SHAPES_KIND
RATIO_PROVERS = (
    Prover("theorem", range(3, 1001), ("auto",), _with_its_worst_family, greedy_dual.by_theorem),
    Prover("shapes", range(3, 6), ("exhaustive",), _without_signs, *_BY_SHAPES),
    Prover("orders", range(1, 4), _EXACT, _greedy_dual, *_BY_ORDERS),
    Prover("tree", range(1, 3), (*_EXACT, "trace"), _any, trees.settle),
    Prover("rule", range(3, 4), _EXACT, _pair_rule, rules.settle),
)
LEMMA_PROVERS = (
    Prover("tree", range(1, 3), _EXACT, _any, trees.decide),
    Prover("orders", range(3, 4), _EXACT, _in_any_metric, totals.decide),
)


def serving(table: Sequence[Prover], subject: Subject, scope: Scope, mode: str) -> list[Prover]:
    """The rows for this algorithm, variant and space, at any size."""
    return [row for row in table if mode in row.modes and row.serves(subject.contender, scope)]


def chosen(rows: Sequence[Prover], pairs: int, journal_kind: str | None = None) -> Prover | None:
    """A journal goes on with the method that began it."""
    fitting = [row for row in rows if pairs in row.pairs]
    begun = [row for row in fitting if journal_kind and row.journal_kind == journal_kind]
    return next(iter(begun + fitting), None)
