"""Greedy Dual, and the family of algorithms that differ from it in rate or pairing.

Each has two halves. `moats` grows the duals and merges sets along tight edges. `pairing` hears of
each merge, and matches free requests that now share a set. Nothing flows back from the pairing to
the growth. `MoatGrowth` joins the two, `MoatRules` holds its settings, and `GreedyDual` is the
setting of Algorithm 1 in Bienkowski, Kraska, Liu and Schmidt, arXiv:1804.08097.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from proofs_check.toolkit import Number, Pair, divide, positive, quote, whole

from ..errors import AlgorithmError
from ..online.interface import (
    OnlineAlgorithm,
    Past,
    Time,
    as_exact,
    describe,
    is_built_in,
    ledger_of,
    runs_as,
)
from .moats import Moats
from .paced_moats import PacedMoats
from .pairing import Delayed, LeastFirst, OldestFirst

# A user's function of (u, v, past). It gives a time, or as a pairing any key that can be sorted.
Rule = Callable[[int, int, Past], Any]
# The place of the edge (u, v) among edges that are tight at one instant. The lowest goes first.
Rank = Callable[[int, int], float]


@dataclass(frozen=True)
class MoatRules:
    """All that tells one moat algorithm from another.

    `rate`, `pairing` and `ready` are as for `MoatGrowth`. `ties` makes a fresh `Rank` for each
    run; without it, tight edges are taken in index order.
    """

    rate: Time | Callable[[int, int], Number] = 1
    pairing: str | Rule = "oldest"
    ready: Rule | None = None
    ties: Callable[[], Rank] | None = None

    def set_rate(self, size: int, surplus: int) -> Time:
        """The rate of a growing set of this size and surplus."""
        if callable(self.rate):
            return positive(self.rate(size, surplus), "the rate")
        return self.rate

    def new_pairing(self, past: Past) -> OldestFirst:
        """The object that pairs the free requests of one run."""
        ready = self.ready
        key = self.pairing
        sign = ledger_of(past).sign
        if ready is not None:
            return Delayed(sign, lambda u, v: as_time(ready(u, v, past), u, v))
        if callable(key):
            return LeastFirst(sign, lambda u, v: key(u, v, past))
        if key == "nearest":
            return LeastFirst(sign, past.distance)
        return OldestFirst(sign)

    @property
    def scale_free(self) -> bool:
        """Whether none of the user's code reads a time or a distance."""
        return not callable(self.pairing) and self.ready in (None, _twice_the_cost)


def _drawn_ranks(seed: int) -> Rank:
    """Random ranks. Each is drawn as its edge appears, so none depends on later requests."""
    draw = random.Random(seed).random
    return lambda u, v: draw()


class MoatGrowth(OnlineAlgorithm):
    """Grow a dual on every set with a surplus, merge on tight edges, and pair inside the sets.

    Parameters
    ----------
    rate
        How fast a growing set's y rises: a number, or a function of its size and surplus.
    pairing
        Who pairs first at a merge: "oldest", "nearest", or the least `pairing(u, v, past)`.
    ready
        In place of pairing at the merge: two free requests u < v that share a set are paired
        at the time `ready(u, v, past)`.
    tie_seed
        Take simultaneously tight edges in a seeded random order, not in index order.
    name
        For reports and tables.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), mp.MoatGrowth(rate="1/2")).total
    Fraction(14, 1)
    """

    name = "moat-growth"

    def __init__(
        self,
        *,
        rate: Number | Callable[[int, int], Number] = 1,
        pairing: str | Rule = "oldest",
        ready: Rule | None = None,
        tie_seed: int | None = None,
        name: str | None = None,
    ) -> None:
        if not callable(pairing) and pairing not in ("oldest", "nearest"):
            raise AlgorithmError(f"the pairing {quote(pairing)} is not 'oldest' or 'nearest'")
        if ready is not None and not callable(ready):
            raise AlgorithmError(f"`ready` is a function of (u, v, past), not {quote(ready)}")
        if ready is not None and pairing != "oldest":
            raise AlgorithmError("give either `pairing` or `ready`, not both")
        if not callable(rate):
            rate = divide(positive(rate, "the rate"), 1)  # an int if it is whole, which is quicker
        ties = None if tie_seed is None else partial(_drawn_ranks, whole(tie_seed, "the tie seed"))
        self._rules = MoatRules(rate, pairing, ready, ties)
        describe(
            self,
            name,
            rate=(rate, 1),
            pairing=(pairing, "oldest"),
            ready=(ready, None),
            tie_seed=(tie_seed, None),
        )

    def start(self) -> None:
        rules = self._rules
        engine = Moats if ledger_of(self.past).pace is None else PacedMoats
        rank = rules.ties() if rules.ties else None
        self._moats = engine(self.past, rules.set_rate, rank)
        self._pairs = rules.new_pairing(self.past)

    def on_arrival(self, u: int) -> None:
        self._moats.arrive(u)
        self._pairs.arrive(self._moats.singletons[u], u)

    def next_time(self) -> Time | None:
        next_merge = self._moats.next_time()
        next_match = self._pairs.next_time()
        if next_match is None:
            return next_merge
        if next_merge is None:
            return next_match
        return min(next_merge, next_match)

    def act(self) -> Iterator[Pair]:
        now = self.past.now
        for left, right, merged, _, _ in self._moats.merge_tight():
            yield from self._pairs.merge(left, right, merged, now)
        yield from self._pairs.due(now)


def rules_of(algorithm: OnlineAlgorithm) -> MoatRules | None:
    """The rules of a moat algorithm; None for any other, and for a user's subclass."""
    is_ours = is_built_in(algorithm) and runs_as(algorithm, MoatGrowth)
    return algorithm._rules if isinstance(algorithm, MoatGrowth) and is_ours else None


def moats_of(algorithm: OnlineAlgorithm) -> Moats | None:
    """The sets of the run in progress, if the algorithm grows any."""
    return algorithm._moats if isinstance(algorithm, MoatGrowth) else None


def is_greedy_dual(algorithm: OnlineAlgorithm) -> bool:
    """Whether it is Greedy Dual, under some order of ties and some pairing rule."""
    rules = rules_of(algorithm)
    return rules is not None and rules.rate == 1 and rules.ready is None


def as_time(value: object, u: int, v: int) -> Time:
    """What a user's rule returned for the requests u and v, as an exact time."""
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, bool):
        raise AlgorithmError(
            f"the rule returned {value}, but a rule says when, not whether: return the time at "
            "which u and v may be matched, such as past.arrival(u) + past.distance(u, v)"
        )
    return as_exact(value, f"the time that the rule gave for requests {u} and {v}")


class GreedyDual(MoatGrowth):
    """The paper's algorithm, which is (2m + 1)-competitive.

    Each set with a free request grows its y_S. Two sets merge when an edge between them is tight,
    and free requests in one set are matched.

    Parameters
    ----------
    pairing, tie_seed
        As for `MoatGrowth`. Each choice gives a legal run.
    name
        For reports and tables.

    References
    ----------
    Algorithm 1 of Bienkowski, Kraska, Liu and Schmidt, arXiv:1804.08097.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> list(mp.run(mp.Instance(times=[0, 1], positions=[0, 4]), mp.GreedyDual()).matches)
    [Match(u=0, v=1, time=Fraction(3, 1))]
    """

    name = "greedy-dual"

    def __init__(
        self,
        *,
        pairing: str | Rule = "oldest",
        tie_seed: int | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(pairing=pairing, tie_seed=tie_seed, name=name)


class SteeredGreedyDual(GreedyDual):
    """Greedy Dual with the ties that the paper leaves open settled by two functions."""

    def __init__(self, rank: Rank, pairing: str | Rule = "oldest") -> None:
        self._rules = MoatRules(pairing=pairing, ties=lambda: rank)


def _twice_the_cost(u: int, v: int, past: Past) -> Time:
    """The time at which `DelayedDual` lets u < v pair."""
    return past.arrival(u) + 2 * past.cost(u, v)


class DelayedDual(MoatGrowth):
    """A moat algorithm that grows slowly, and lets requests wait on inside their set.

    Odd sets grow at rate 1/32. Two requests of one set pair once the earlier has waited twice
    their opt-cost (Ahmadian, Chawla, Kumar, Purohit and Zhang; see docs/extending.md).
    """

    name = "delayed-dual"
    serves_bipartite = False

    def __init__(self) -> None:
        super().__init__(rate=Fraction(1, 32), ready=_twice_the_cost, name=self.name)
