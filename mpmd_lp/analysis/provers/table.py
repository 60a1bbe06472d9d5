"""Which method answers which question, and the one way in which any of them is asked.

A new method is an entry in `methods`, and a row in one of the two tables here, where the cheapest
comes first. `serving` picks the rows that fit a question, and `exact_answer` tries them in turn.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...errors import AlgorithmError, UnfitError
from ...study.cross_examination import cross_examine
from ...study.runner import Runner
from ...study.scope import Scope
from ...study.spaces import AnySpace
from ...study.studied_code import StudiedCode
from . import greedy_dual, orders, rules, totals, trees
from .answers import Decided, Settled
from .methods import ORDERS, RULE, SHAPES, THEOREM, TREE, Method
from .work import Resources, WorkLimitError


class Prover(NamedTuple):
    """One method, with the questions that it answers.

    It is offered for these numbers of `pairs` and these `modes`, if it also `serves` the algorithm
    and the scope. `journal_kind` is the kind of job by which a journal of it is known.
    """

    method: Method
    pairs: range
    modes: tuple[str, ...]
    serves: Callable[[Runner, Scope], bool]
    prove: Callable[[StudiedCode, Scope, Resources], Settled | Decided]
    journal_kind: str | None = None


def _any(runner: Runner, scope: Scope) -> bool:
    return True


def _pair_rule(runner: Runner, scope: Scope) -> bool:
    return runner.is_a_pair_rule and scope.space.is_scale_free


def _greedy_dual(runner: Runner, scope: Scope) -> bool:
    return runner.is_default and scope.space.is_scale_free


def _with_its_worst_family(runner: Runner, scope: Scope) -> bool:
    return _greedy_dual(runner, scope) and scope.space.holds_every_line


def _without_signs(runner: Runner, scope: Scope) -> bool:
    return _with_its_worst_family(runner, scope) and not scope.bipartite


def _in_any_metric(runner: Runner, scope: Scope) -> bool:
    return _greedy_dual(runner, scope) and scope.space == AnySpace()


_EXACT = "auto", "exhaustive"
_ANY_SIZE = range(1, sys.maxsize)  # its work is the limit
RATIO_PROVERS = (
    Prover(THEOREM, range(3, 1001), ("auto",), _with_its_worst_family, greedy_dual.by_theorem),
    Prover(
        SHAPES,
        range(3, 6),
        ("exhaustive",),
        _without_signs,
        greedy_dual.by_shapes,
        orders.SHAPES_KIND,
    ),
    Prover(ORDERS, range(1, 4), _EXACT, _greedy_dual, greedy_dual.by_orders, orders.ORDERS_KIND),
    Prover(RULE, range(1, 4), _EXACT, _pair_rule, rules.settle, rules.RULE_KIND),
    Prover(TREE, _ANY_SIZE, (*_EXACT, "trace"), _any, trees.settle, trees.RATIO_KIND),
)
LEMMA_PROVERS = (
    Prover(ORDERS, range(3, 4), _EXACT, _in_any_metric, totals.decide),
    Prover(TREE, _ANY_SIZE, _EXACT, _any, trees.decide),
)


def serving(
    table: Sequence[Prover],
    studied: StudiedCode,
    scope: Scope,
    mode: str,
    journal_kind: object = None,
) -> list[Prover]:
    """The rows that can answer this question, in the order in which to try them.

    A journal goes on with the method that began it, so the row of its kind comes first.
    """
    rows = [
        row
        for row in table
        if scope.pairs in row.pairs and mode in row.modes and row.serves(studied.runner, scope)
    ]
    return sorted(rows, key=lambda row: not journal_kind or row.journal_kind != journal_kind)


def exact_answer(
    rows: list[Prover], studied: StudiedCode, scope: Scope, resources: Resources
) -> tuple[Method, Any]:
    """The first method that can follow the code, and its answer.

    No method needs guards of its own: the code was admitted when the question was posed, and
    whatever is proven of it is cross-examined here.
    """
    with studied.proving():
        method, answer = _first_answer(rows, studied, scope, resources)
        if isinstance(answer, Decided) and answer.proof is None:
            return method, answer
        bound = answer.bound if isinstance(answer, Settled) else None
        notes = cross_examine(studied, scope, answer.predictions, bound)
    return method, answer._replace(notes=(*answer.notes, *notes))


def _first_answer(
    rows: list[Prover], studied: StudiedCode, scope: Scope, resources: Resources
) -> tuple[Method, Settled | Decided]:
    """The first row's method and answer. One that cannot follow the code gives way to the next.

    Code that is unfit for every method is refused at once. If the next method is too much work,
    the error gives both causes.
    """
    first, *rest = rows
    try:
        return first.method, first.prove(studied, scope, resources)
    except AlgorithmError as error:
        if not rest or isinstance(error, UnfitError):
            raise
        try:
            return _first_answer(rest, studied, scope, resources)
        except WorkLimitError as too_much:
            raise type(error)(
                f"{error}. As for tracing whole runs, {too_much}"
            ) from error.__cause__
