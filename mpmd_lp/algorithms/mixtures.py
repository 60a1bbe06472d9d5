"""Randomized algorithms, as finite mixtures of deterministic ones.

A `Mixture` draws one of its *parts* before the first request, so its expected cost is the weighted
sum of theirs. The functions below it take any algorithm, and treat a deterministic one as a
mixture of one part. So their callers need no case for each.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Mapping, Set
from fractions import Fraction
from typing import Any, TypeVar

from proofs_check.toolkit import Number, exact, quote, whole

from ..errors import AlgorithmError, numbered, one_or_several
from ..inspection.shared_state import SharedState
from ..online.interface import Randomized, name_of
from .registry import AlgorithmLike, resolve

Result = TypeVar("Result")


class Mixture(Randomized):
    """It picks one of its algorithms before the first request.

    `worst_case`, `compare` and `sweep` give its exact expected cost, against an adversary that
    does not see the pick. Where one run is needed, use `pick`.

    Parameters
    ----------
    algorithms
        Names, rules, classes or other mixtures; or a dict from those to their weights.
    weights
        Exact numbers, by default all equal. They are divided by their sum.

    Examples
    --------
    >>> Mixture(["greedy", "hemisphere"], [3, 1])
    mixture(3/4 greedy, 1/4 hemisphere)
    """

    def __init__(
        self,
        algorithms: Iterable[AlgorithmLike] | Mapping[Any, Number],
        weights: Iterable[Number] | None = None,
    ) -> None:
        listed, given = _with_weights(algorithms, weights)
        shares = [exact(each, f"weights[{at}]") for at, each in enumerate(given)]
        if len(shares) != len(listed):
            raise AlgorithmError(f"there are {len(listed)} algorithms but {len(shares)} weights")
        if not any(shares) or min(shares) < 0:
            raise AlgorithmError("a mixture needs a positive weight, and no negative one")
        # A mixture among the algorithms is flattened into its parts. A weight of 0 is left out.
        total = sum(shares)
        parts = [
            (share * inner_weight / total, part)
            for share, algorithm in zip(shares, listed)
            if share
            for inner_weight, part in parts_of(algorithm)
        ]
        self.weights: tuple[Fraction, ...] = tuple(weight for weight, _ in parts)
        self.algorithms: tuple[Any, ...] = tuple(part for _, part in parts)
        names = by_part(self, title_of)
        self._name = ", ".join(f"{weight} {name}" for weight, name in zip(self.weights, names))

    def pick(self, seed: int) -> Any:
        """One of the algorithms, drawn with its weight."""
        tickets = whole_weights(self)  # a lottery in whole numbers, so the odds are exact
        drawn = random.Random(whole(seed, "the seed")).randrange(sum(tickets))
        for count, algorithm in zip(tickets, self.algorithms):
            if drawn < count:
                return algorithm
            drawn -= count
        raise AssertionError("every ticket belongs to some algorithm")

    def __repr__(self) -> str:
        return f"mixture({self._name})"


def _with_weights(algorithms: Any, weights: Any) -> tuple[list[Any], list[Any]]:
    """The arguments of `Mixture`, in any of their forms, as two lists."""
    if isinstance(algorithms, Mapping) and weights is None:
        return list(algorithms), list(algorithms.values())
    if weights is None:
        listed = one_or_several(algorithms)
        return listed, [1] * len(listed)
    if any(isinstance(each, Mapping | Set) for each in (algorithms, weights)):
        raise AlgorithmError(
            "give the algorithms and their weights as two lists in the same order, or as one dict "
            "from each algorithm to its weight"
        )
    return one_or_several(algorithms), one_or_several(weights)


def by_part(algorithm: Any, function: Callable[[Any], Result]) -> list[Result]:
    """What the function gives for each part of an algorithm.

    Only one part of a mixture ever runs, so none may see what another has left behind in state
    that they share. `SharedState` sees to that.
    """
    if not isinstance(algorithm, Mixture):
        return [function(algorithm)]
    return SharedState(algorithm.algorithms).in_turn(function, algorithm.algorithms)


def parts_of(algorithm: Any) -> list[tuple[Fraction, Any]]:
    """Each deterministic algorithm, with its weight. All but a mixture is its own only part."""
    if isinstance(algorithm, Mixture):
        return list(zip(algorithm.weights, algorithm.algorithms))
    return [(Fraction(1), algorithm)]


def whole_weights(algorithm: Any) -> list[int]:
    """The least whole numbers in the proportion of the parts' weights."""
    weights = [weight for weight, _ in parts_of(algorithm)]
    common = math.lcm(*(weight.denominator for weight in weights))
    return [int(weight * common) for weight in weights]


def serves_bipartite(algorithm: Any) -> bool:
    """Whether every part handles requests with signs."""
    return all(by_part(algorithm, lambda part: resolve(part).serves_bipartite))


def title_of(algorithm: Any) -> str:
    """The name under which an algorithm or a mixture appears in reports and tables."""
    return repr(algorithm) if isinstance(algorithm, Mixture) else name_of(resolve(algorithm))


def by_title(given: Any) -> dict[str, Any]:
    """Algorithms by their titles, from one, a list, or a dict that names them itself.

    Those that would have one title are numbered.
    """
    if isinstance(given, Mapping):
        strange = [name for name in given if not isinstance(name, str)]
        if strange:
            raise AlgorithmError(
                f"a dict of algorithms goes from names to them, and {quote(strange[0])} is no "
                "name. For weights, use Mixture"
            )
        return dict(given)
    algorithms = one_or_several(given)
    titles = numbered([title_of(each) for each in algorithms])
    return dict(zip(titles, algorithms))
