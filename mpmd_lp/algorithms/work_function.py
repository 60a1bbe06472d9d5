"""`WorkFunction`, a state algorithm with the potential that proves its ratio.

It is written as a user would write it. docs/proofs.md has the argument by hand.
"""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations
from typing import Any

from proofs_check.toolkit import Pair

from ..inspection.sides import Sides, at_most
from ..online.extremes import least
from .state_calls import Waiting, perfect_matchings
from .states import StateAlgorithm

NONE: Waiting = frozenset()
Work = dict[Any, Fraction]  # by set of points


class WorkFunction(StateAlgorithm):
    """Match all that wait, once being left with them has become as costly as it can be.

    w[X] is a simplified work function, for being left with requests at the points X. It rests while
    an odd number wait, and otherwise rises at rate 2, up to w[∅] and the cost of matching X.

    On any metric of K points, its potential gives the ratio 2⌊K/2⌋ + 1. On three points that is 3,
    which no deterministic algorithm beats. This has had no peer review.

    Parameters
    ----------
    metric
        As for `StateAlgorithm`.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.worst_case(None, mp.WorkFunction(mp.AnyMetric(2))).supremum
    Fraction(3, 1)
    """

    name = "work-function"

    def first_state(self) -> Work:
        sizes = range(0, len(self.points) + 1, 2)
        sets = (frozenset(each) for size in sizes for each in combinations(self.points, size))
        return {held: self.join(held) for held in sets}

    def after_request(self, w: Work, waiting: Waiting, point: int) -> Work:
        return {held ^ {point}: w[held] for held in w}

    def after_waiting(self, w: Work, waiting: Waiting, time: Fraction) -> Work:
        if len(waiting) % 2:
            return w
        return {held: least(w[held] + 2 * time, w[NONE] + self.join(held)) for held in w}

    def time_left(self, w: Work, waiting: Waiting) -> Fraction | None:
        if not waiting or len(waiting) % 2:
            return None
        return (w[NONE] + self.join(waiting) - w[waiting]) / 2

    def fire(self, w: Work, waiting: Waiting) -> tuple[list[Pair], Work]:
        def cost(pairs: list[Pair]) -> Fraction | int:
            return sum(self.distance(a, b) for a, b in pairs)

        return min(perfect_matchings(sorted(waiting)), key=cost), w

    def invariant(self, w: Work, waiting: Waiting) -> list[Sides]:
        return [at_most(w[a], w[b] + self.join(a ^ b)) for a, b in permutations(w, 2)]

    def potential(self, w: Work, waiting: Waiting, offline: Waiting) -> Fraction:
        ratio = len(self.points) // 2 * 2 + 1
        pairs = combinations_with_replacement(w, 2)
        spread: Fraction = least(w[a] + w[b] - self.join(a ^ b) for a, b in pairs)
        return ratio * w[offline] + w[waiting] - (ratio + 1) // 2 * spread
