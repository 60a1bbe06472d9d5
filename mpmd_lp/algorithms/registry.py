"""Algorithms by name."""

from collections.abc import Callable
from typing import TypeAlias

from proofs_check.toolkit import quote

from ..errors import AlgorithmError
from ..online.interface import OnlineAlgorithm, is_built_in
from .greedy_dual import DelayedDual, GreedyDual, Rule, rules_of
from .rules import Budget, Greedy, Hemisphere, PairRule
from .tree_based import TreeBased

AlgorithmLike: TypeAlias = str | OnlineAlgorithm | type[OnlineAlgorithm] | Rule

_BUILT_IN: dict[str, Callable[[], OnlineAlgorithm]] = {
    kind.name: kind for kind in (GreedyDual, Greedy, Budget, Hemisphere, DelayedDual, TreeBased)
}
ALGORITHMS = tuple(_BUILT_IN)


def resolve(algorithm: AlgorithmLike) -> OnlineAlgorithm:
    if isinstance(algorithm, OnlineAlgorithm):
        return algorithm
    if isinstance(algorithm, str) and algorithm in _BUILT_IN:
        return _BUILT_IN[algorithm]()
    if isinstance(algorithm, type):
        if issubclass(algorithm, OnlineAlgorithm):
            return algorithm()
    elif callable(algorithm):
        return PairRule(algorithm)
    raise AlgorithmError(
        f"{quote(algorithm)} is none of {', '.join(ALGORITHMS)}, nor an OnlineAlgorithm or a rule"
    )


def is_scale_free(algorithm: OnlineAlgorithm) -> bool:
    """Whether it may be run in integer ticks. A user's code always sees the user's units."""
    if rules := rules_of(algorithm):
        return rules.scale_free
    return is_built_in(algorithm) and type(algorithm) is not PairRule
