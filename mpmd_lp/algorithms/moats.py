"""Moat growth: the active sets of Algorithm 1, their duals y_S, and the edges that merge them.

The requests are partitioned into *active sets*, and A(u) is the one that holds u. A set with a
surplus raises its y_S. Y_u is the sum of y_S over all sets that have held u. An edge between two
active sets has the slack opt-cost(u, v) − Y_u − Y_v, and is *tight* when that is 0. Its two sets
then stop for good, and their union becomes active. So no slack is ever negative. The source is
Bienkowski, Kraska, Liu and Schmidt, arXiv:1804.08097.

Two facts spare us from watching every edge:

- All edges between two sets lose slack together, so the least stays the least. Only that one is
  kept, in `Moat.gaps`.
- A set keeps one rate all its life, so the time at which two sets meet is known as soon as both
  exist. Each set queues its first meeting with an older set, which covers every pair.

Growth depends on each set's surplus and never on who was paired with whom, which is left to
`pairing`. This is the plain engine: it is online, and takes any exact numbers. `indexed_moats`
is held to it by tests.

In a proof those numbers are unknowns, and each comparison of two is a branch of the proof file.
To reorder comparisons here is to change those files. `entry_kind` is there for the same reason:
it makes tuples that sort with one comparison of their first items.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from proofs_check.toolkit import divide

from ..online.interface import Past, Time, costs_to, entry_kind, ledger_of

# (room, rank, u, v): the next edge to turn tight between two active sets. The room is its
# opt-cost less the y of the inactive sets around u and v. Its slack is the room less the y of the
# two active sets.
NextEdge: TypeAlias = tuple[Time, float, int, int]

# (time, rank, u, v, newer, older): the edge (u, v) turns tight between the sets of these numbers.
Meeting: TypeAlias = tuple[Time, float, int, int, int, int]


@dataclass(slots=True, eq=False)
class Moat:
    """A set S of requests with its dual y_S. Once inactive, it keeps no `members` or `gaps`."""

    number: int  # in order of creation
    members: list[int]
    balance: int  # the sum of the signs
    born: Time
    rate: Time = 0  # 0 for a set without a surplus, which rests
    y: Time | None = None  # set when it becomes inactive
    gaps: dict["Moat", NextEdge] = field(default_factory=dict)  # by the other active set
    # What the rate multiplies, as a function of the time. By default it is the set's own age.
    progress: Callable[[Time], Time] | None = None

    def dual(self, now: Time) -> Time:
        """y_S at this time."""
        if self.y is not None:
            return self.y
        if self.progress is None:
            return self.rate * (now - self.born)
        return self.rate * self.progress(now)


class Merge(NamedTuple):
    """The edge (u, v) turned tight, so A(u) = `left` and A(v) = `right` became `merged`."""

    left: Moat
    right: Moat
    merged: Moat
    u: int
    v: int


class Moats:
    """All the sets of one run, with a queue of the meetings to come.

    `rate(size, surplus)` is the speed of a growing set. Edges that are tight at one instant are
    taken by `rank(u, v)`, if that is given, and then in index order.
    """

    def __init__(
        self,
        past: Past,
        rate: Callable[[int, int], Time],
        rank: Callable[[int, int], float] | None = None,
    ) -> None:
        self.past = past
        self._rate = rate
        self._rank = rank
        self.sets: list[Moat] = []  # by number
        self.singletons: list[Moat] = []  # by request
        self.merges: list[Merge] = []
        self._active: list[Moat] = []  # A(u)
        self._load: list[Time] = []  # Y_u, without the y of A(u)
        self._events: list[Meeting] = []  # a heap; those of inactive sets are dropped at its top

    @property
    def recorded_sets(self) -> list[Moat]:
        """All sets as a certificate numbers them: the singletons, and then those of the merges."""
        return [*self.singletons, *(merge.merged for merge in self.merges)]

    def arrive(self, v: int) -> None:
        """Request arrival event: {v} becomes active, and its edges appear."""
        sign = ledger_of(self.past).sign
        singleton = self._activate([v], sign[v], self._gaps_of_newcomer(v))
        self.singletons.append(singleton)
        self._active.append(singleton)
        self._load.append(0)

    def _gaps_of_newcomer(self, v: int) -> dict[Moat, NextEdge]:
        """For each active set that holds a possible partner of v, its edge to v of least room."""
        rank_of = self._rank
        load = self._load
        sign = ledger_of(self.past).sign
        partners_sign = -sign[v]  # without signs all are 0, so everyone is a partner
        entry = entry_kind(self.past.now)
        gaps: dict[Moat, NextEdge] = {}
        for u, (cost, other) in enumerate(zip(costs_to(self.past, v), self._active)):
            if sign[u] == partners_sign:
                room = cost - load[u]
                rank = rank_of(u, v) if rank_of else 0
                least = gaps.get(other)
                # The edges come in index order, so only a lower rank wins a tie in room.
                if least is None or (room <= least[0] if rank < least[1] else room < least[0]):
                    gaps[other] = entry((room, rank, u, v))
        return gaps

    def next_time(self) -> Time | None:
        """When an edge between two active sets next turns tight. That meeting is then on top."""
        events = self._events
        sets = self.sets
        while events:
            time, _, _, _, newer, older = events[0]
            if sets[newer].y is None and sets[older].y is None:  # both are still active
                return time
            heapq.heappop(events)
            if sets[newer].y is None:  # it has lost its only entry in the queue
                self._schedule(sets[newer])
        return None

    def merge_tight(self) -> Iterator[Merge]:
        """Tight constraint event: while an edge between two active sets is tight, merge them."""
        now = self.past.now
        while self.next_time() == now:
            _, _, u, v, _, _ = heapq.heappop(self._events)
            yield self._merge(u, v)

    def _merge(self, u: int, v: int) -> Merge:
        """Put the union of A(u) and A(v) in their place."""
        left, right = self._active[u], self._active[v]
        gaps = self._deactivate(left, right)
        members = left.members + right.members
        merged = self._activate(members, left.balance + right.balance, gaps, (left, right))
        for w in members:
            self._active[w] = merged
        for part in (left, right):
            part.members = []
            part.gaps = {}
        merge = Merge(left, right, merged, u, v)
        self.merges.append(merge)
        return merge

    def _deactivate(self, left: Moat, right: Moat) -> dict[Moat, NextEdge]:
        """Fix the y of two sets, and return the gaps of their union: the lesser to each set."""
        now = self.past.now
        entry = entry_kind(now)
        gaps: dict[Moat, NextEdge] = {}
        for part in (left, right):
            part.y = y = part.dual(now)
            for w in part.members:
                self._load[w] += y
            for other, (room, rank, u, v) in part.gaps.items():
                del other.gaps[part]  # so `left` is gone from the gaps of `right` by its turn
                gap = entry((room - y, rank, u, v))
                if other is not right and (other not in gaps or gap < gaps[other]):
                    gaps[other] = gap
        return gaps

    def _activate(
        self,
        members: list[int],
        balance: int,
        gaps: dict[Moat, NextEdge],
        parts: tuple[Moat, ...] = (),
    ) -> Moat:
        """Make a new active set: a singleton, or else the union of `parts`."""
        surplus = abs(balance) if self.past.bipartite else len(members) % 2
        rate = self._rate(len(members), surplus) if surplus else 0
        moat = Moat(len(self.sets), members, balance, self.past.now, rate, None, gaps)
        self.sets.append(moat)
        for other, gap in gaps.items():
            other.gaps[moat] = gap
        self._begin(moat, parts)
        return moat

    def _begin(self, moat: Moat, parts: tuple[Moat, ...]) -> None:
        """Set a new set going. `PacedMoats` has more to do here, and needs the parts for it."""
        self._schedule(moat)

    def _schedule(self, moat: Moat) -> None:
        """Queue the first meeting of a set with an older one, if there will be any."""
        now = self.past.now
        rate = moat.rate
        number = moat.number
        y = moat.dual(now)
        meetings: list[Meeting] = []
        for other, (room, rank, u, v) in moat.gaps.items():
            if other.number > number:  # newer sets were added last, so only those are left
                break
            slack = room - y - other.rate * (now - other.born)
            speed = rate + other.rate
            if slack <= 0:
                meetings.append((now, rank, u, v, number, other.number))
            elif speed:
                wait = slack if speed == 1 else divide(slack, speed)
                meetings.append((now + wait, rank, u, v, number, other.number))
        if meetings:
            heapq.heappush(self._events, min(map(entry_kind(now), meetings)))
