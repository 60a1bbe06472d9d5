"""Moat growth as in Algorithm 1: active sets, their duals and the marked edges.

It depends on each set's surplus and never on who was paired with whom. This is the plain form,
which is online and takes any exact numbers. `indexed_moats` is held to it by tests.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from proofs_check.toolkit import divide

from ..online.interface import Past, Time, costs_to, entry_kind, ledger_of

# (room, rank, u, v): the next edge to turn tight between two sets. Its slack is the room less
# the y of both sets. All edges between them lose slack together, so the least stays the least.
NextEdge: TypeAlias = tuple[Time, float, int, int]


@dataclass(slots=True, eq=False)
class Moat:
    number: int  # in order of creation
    members: list[int]
    balance: int  # the sum of the signs
    born: Time
    rate: Time = 0
    y: Time | None = None  # set when it becomes inactive
    gaps: dict["Moat", NextEdge] = field(default_factory=dict)
    progress: Callable[[Time], Time] | None = None  # by each time; by default, the set's own age

    def dual(self, now: Time) -> Time:
        if self.y is not None:
            return self.y
        if self.progress is None:
            return self.rate * (now - self.born)
        return self.rate * self.progress(now)


class Merge(NamedTuple):
    left: Moat
    right: Moat
    merged: Moat
    u: int
    v: int


class Moats:
    """`rate(size, surplus)` is the speed of a growing set; `rank(u, v)` orders tight edges."""

    def __init__(
        self,
        past: Past,
        rate: Callable[[int, int], Time],
        rank: Callable[[int, int], float] | None = None,
    ) -> None:
        self.past, self._rate, self._rank = past, rate, rank
        self.sets: list[Moat] = []
        self.singletons: list[Moat] = []
        self.merges: list[Merge] = []
        self._active: list[Moat] = []  # A(u)
        self._load: list[Time] = []  # Y_u, without the y of A(u)
        self._events: list[tuple[Time, float, int, int, int, int]] = []

    @property
    def recorded_sets(self) -> list[Moat]:
        """All sets as a certificate numbers them: the singletons, and then those of the merges."""
        return [*self.singletons, *(merge.merged for merge in self.merges)]

    def arrive(self, v: int) -> None:
        """Request arrival event: {v} becomes active, and its edges appear."""
        past, rank, load = self.past, self._rank, self._load
        sign = ledger_of(past).sign
        gaps: dict[Moat, NextEdge] = {}
        entry, partners_sign = entry_kind(past.now), -sign[v]
        for u, (cost, other) in enumerate(zip(costs_to(past, v), self._active)):
            if sign[u] == partners_sign:
                room, order = cost - load[u], rank(u, v) if rank else 0
                least = gaps.get(other)
                # u rises, so only a lower rank wins a tie.
                if least is None or (room <= least[0] if order < least[1] else room < least[0]):
                    gaps[other] = entry((room, order, u, v))
        self.singletons.append(self._activate([v], sign[v], gaps))
        self._active.append(self.singletons[v])
        load.append(0)

    def next_time(self) -> Time | None:
        """When an edge between two active sets next turns tight."""
        events, sets = self._events, self.sets
        while events:
            time, _, _, _, owner, other = events[0]
            if sets[owner].y is None and sets[other].y is None:
                return time
            heapq.heappop(events)
            if sets[owner].y is None:
                self._schedule(sets[owner])
        return None

    def merge_tight(self) -> Iterator[Merge]:
        """Tight constraint event: while an edge between two active sets is tight, merge them."""
        entry = entry_kind(now := self.past.now)
        while self.next_time() == now:
            _, _, u, v, _, _ = heapq.heappop(self._events)
            left, right = self._active[u], self._active[v]
            gaps: dict[Moat, NextEdge] = {}
            for old in (left, right):
                old.y = y = old.dual(now)
                for w in old.members:
                    self._load[w] += y
                for other, (room, rank, a, b) in old.gaps.items():
                    del other.gaps[old]
                    gap = entry((room - y, rank, a, b))
                    if other is not right and (other not in gaps or gap < gaps[other]):
                        gaps[other] = gap
            merged = self._activate(
                left.members + right.members, left.balance + right.balance, gaps, (left, right)
            )
            for w in merged.members:
                self._active[w] = merged
            left.members, left.gaps, right.members, right.gaps = [], {}, [], {}
            self.merges.append(Merge(left, right, merged, u, v))
            yield self.merges[-1]

    def _activate(
        self,
        members: list[int],
        balance: int,
        gaps: dict[Moat, NextEdge],
        parts: tuple[Moat, ...] = (),
    ) -> Moat:
        surplus = abs(balance) if self.past.bipartite else len(members) % 2
        rate = self._rate(len(members), surplus) if surplus else 0
        moat = Moat(len(self.sets), members, balance, self.past.now, rate, None, gaps)
        self.sets.append(moat)
        for other, gap in gaps.items():
            other.gaps[moat] = gap
        self._begin(moat, parts)
        return moat

    def _begin(self, moat: Moat, parts: tuple[Moat, ...]) -> None:
        self._schedule(moat)

    def _schedule(self, moat: Moat) -> None:
        """Queue the first meeting of a set with an older one. Each keeps one rate all its life."""
        now, rate, number = self.past.now, moat.rate, moat.number
        y, meetings = moat.dual(now), []
        for other, (room, rank, u, v) in moat.gaps.items():
            if other.number > number:  # newer sets come last
                break
            slack, speed = room - y - other.rate * (now - other.born), rate + other.rate
            if slack <= 0:
                meetings.append((now, rank, u, v, number, other.number))
            elif speed:
                wait = slack if speed == 1 else divide(slack, speed)
                meetings.append((now + wait, rank, u, v, number, other.number))
        if meetings:
            heapq.heappush(self._events, min(map(entry_kind(now), meetings)))
