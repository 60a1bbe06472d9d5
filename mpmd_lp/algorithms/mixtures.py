"""Randomized algorithms, as finite mixtures of deterministic ones."""

import math
import random
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import Number, exact, whole

from ..errors import AlgorithmError, one_or_several
from ..online.interface import Randomized, name_of
from .registry import AlgorithmLike, resolve


class Mixture(Randomized):
    """It picks one of its algorithms before the first request.

    `worst_case`, `compare` and `sweep` give its exact expected cost, against an adversary that
    does not see the pick. Where one run is needed, use `pick`.

    Parameters
    ----------
    algorithms
        Names, rules, classes or other mixtures.
    weights
        Exact numbers, by default all equal. They are divided by their sum.

    Examples
    --------
    >>> Mixture(["greedy", "hemisphere"], [3, 1])
    mixture(3/4 greedy, 1/4 hemisphere)
    """

    def __init__(
        self, algorithms: Iterable[AlgorithmLike], weights: Iterable[Number] | None = None
    ) -> None:
        listed = one_or_several(algorithms)
        given = [1] * len(listed) if weights is None else one_or_several(weights)
        shares = [exact(each, f"weights[{at}]") for at, each in enumerate(given)]
        if len(shares) != len(listed):
            raise AlgorithmError(f"there are {len(listed)} algorithms but {len(shares)} weights")
        if not any(shares) or min(shares) < 0:
            raise AlgorithmError("a mixture needs a positive weight, and no negative one")
        parts = [
            (share * inner / sum(shares), part)
            for share, algorithm in zip(shares, listed)
            for inner, part in parts_of(algorithm)
            if share
        ]
        self.weights: tuple[Fraction, ...] = tuple(weight for weight, _ in parts)
        self.algorithms: tuple[Any, ...] = tuple(part for _, part in parts)
        self._name = ", ".join(f"{weight} {name_of(resolve(part))}" for weight, part in parts)

    def pick(self, seed: int) -> Any:
        """One of the algorithms, drawn with its weight."""
        tickets = whole_weights(self)
        ticket = random.Random(whole(seed, "the seed")).randrange(sum(tickets))
        for count, algorithm in zip(tickets, self.algorithms):
            if (ticket := ticket - count) < 0:
                return algorithm
        raise AssertionError

    def __repr__(self) -> str:
        return f"mixture({self._name})"


def parts_of(algorithm: Any) -> list[tuple[Fraction, Any]]:
    """Each deterministic algorithm, with its weight. All but a mixture is its own only part."""
    if isinstance(algorithm, Mixture):
        return list(zip(algorithm.weights, algorithm.algorithms))
    return [(Fraction(1), algorithm)]


def whole_weights(algorithm: Any) -> list[int]:
    weights = [weight for weight, _ in parts_of(algorithm)]
    common = math.lcm(*(weight.denominator for weight in weights))
    return [int(weight * common) for weight in weights]


def serves_bipartite(algorithm: Any) -> bool:
    return all(resolve(part).serves_bipartite for _, part in parts_of(algorithm))


def title_of(algorithm: Any) -> str:
    return repr(algorithm) if isinstance(algorithm, Mixture) else name_of(resolve(algorithm))


def distinct_titles(algorithms: list[Any]) -> list[str]:
    """Namesakes are numbered."""
    names = list(map(title_of, algorithms))
    return [
        f"{name} #{names[: at + 1].count(name)}" if names.count(name) > 1 else name
        for at, name in enumerate(names)
    ]
