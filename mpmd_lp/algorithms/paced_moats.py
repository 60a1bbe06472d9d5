"""Moat growth under a delay f: a set grows as fast as Y_u ≤ f(age(u)) allows for all its members.

A member's *allowance* at the time t is f(t − atime(u)), less what its earlier sets grew by. The
*growth* of a set by then is the least allowance of its members, and its y is its rate times that.

Sets, gaps and merges are those of `moats`. What differs is the time at which two sets meet, since
growth is now piecewise linear: f is, and the member with the least allowance can change.
"""

import bisect
import heapq
from collections.abc import Callable
from typing import NamedTuple

from proofs_check.toolkit import divide

from ..online.delay import Pace
from ..online.interface import Past, Time, entry_kind, ledger_of
from .moats import Meeting, Moat, Moats, NextEdge


class _Member(NamedTuple):
    """A request in a set."""

    number: int
    arrival: Time
    used: Time  # the growth of the sets that held it before


class _Envelope:
    """A set's growth as a function of the time: the least allowance of its members.

    It is given the members oldest first, and keeps those that can still come to be the least.
    """

    def __init__(self, pace: Pace, members: list[_Member], now: Time) -> None:
        self._pace = pace
        self.members = members
        # Past the last break of f all allowances rise alike, so the least stays the least.
        last_break = pace.starts[-1]
        old_count = bisect.bisect_right(members, now - last_break, key=lambda each: each.arrival)
        if old_count > 1:
            least = min(members[:old_count], key=lambda each: self._allowance(each, now))
            self.members = [least, *members[old_count:]]

    def _allowance(self, member: _Member, time: Time) -> Time:
        return self._pace.cost(time - member.arrival) - member.used

    def __call__(self, time: Time) -> Time:
        return min(self._allowance(each, time) for each in self.members)

    def reaches(self, growth: Time) -> Time:
        """When the set has grown by so much, which is when the last member allows it."""
        return max(each.arrival + self._pace.wait(growth + each.used) for each in self.members)

    def ahead(self, time: Time) -> tuple[Time, Time, list[Time]]:
        """A line that the growth touches at this time, and does not exceed for a while.

        It is the present piece of the least allowance, as (growth, slope, ends). `ends` holds the
        time at which that piece ends, or nothing if it is the last one.
        """
        allowances = ((self._allowance(each, time), each) for each in self.members)
        growth, member = min(allowances, key=lambda each: each[0])
        starts = self._pace.starts
        next_piece = bisect.bisect_right(starts, time - member.arrival, 1)
        ends = [member.arrival + starts[next_piece]] if next_piece < len(starts) else []
        return growth, self._pace.slopes[next_piece - 1], ends


class PacedMoats(Moats):
    """`Moats` for a `Past` with a delay. Each active set has an `_Envelope`, even one at rest."""

    def __init__(
        self,
        past: Past,
        rate: Callable[[int, int], Time],
        rank: Callable[[int, int], float] | None = None,
    ) -> None:
        super().__init__(past, rate, rank)
        self._envelopes: dict[Moat, _Envelope] = {}

    def _begin(self, moat: Moat, parts: tuple[Moat, ...]) -> None:
        pace = ledger_of(self.past).pace
        assert pace is not None
        members = [] if parts else [_Member(moat.members[0], moat.born, used=0)]
        for part in parts:
            members += self._take_members(part, moat.born)
        members.sort(key=lambda each: each.number)
        envelope = _Envelope(pace, members, moat.born)
        self._envelopes[moat] = envelope
        moat.progress = envelope if moat.rate else None
        self._schedule(moat)

    def _take_members(self, part: Moat, now: Time) -> list[_Member]:
        """Drop the envelope of a set that has merged. Its members have now used its growth too."""
        members = self._envelopes.pop(part).members
        part.progress = None
        if not part.rate:
            return members
        growth = divide(part.dual(now), part.rate)
        return [_Member(u, arrival, used + growth) for u, arrival, used in members]

    def _schedule(self, moat: Moat) -> None:
        """Queue the first meeting of a set with an older one, if there will be any."""
        entry = entry_kind(self.past.now)
        first: Meeting | None = None
        for (room, rank, u, v), other in self._candidates(moat):
            growing = [each for each in (moat, other) if each.rate]
            time = self._meeting_time(growing, room, latest=None if first is None else first[0])
            if time is not None:
                meeting = entry((time, rank, u, v, moat.number, other.number))
                first = meeting if first is None else min(first, meeting)
        if first is not None:
            heapq.heappush(self._events, first)

    def _candidates(self, moat: Moat) -> list[tuple[NextEdge, Moat]]:
        """The older sets that it may meet first: the nearest that rests, and all that grow."""
        older = [(gap, other) for other, gap in moat.gaps.items() if other.number < moat.number]
        resting = [(gap, other) for gap, other in older if not other.rate]
        growing = [(gap, other) for gap, other in older if other.rate]
        if not resting:
            return growing
        return [min(resting, key=lambda each: each[0]), *growing]

    def _meeting_time(self, growing: list[Moat], room: Time, latest: Time | None) -> Time | None:
        """When the y of these sets, none to two of them, add up to the room; None for never.

        A time after `latest` is of no use to the caller, and may be given as None too.
        """
        now = self.past.now
        if not growing:
            return now if room <= 0 else None
        if len(growing) == 1:
            (moat,) = growing
            return max(now, self._envelopes[moat].reaches(divide(room, moat.rate)))
        if latest is not None and sum(each.dual(latest) for each in growing) < room:
            return None
        return self._step_to_meeting(growing, room)

    def _step_to_meeting(self, growing: list[Moat], room: Time) -> Time:
        """When two growing sets fill the room, found piece by piece.

        Each step follows the lines of `_Envelope.ahead`, until they fill the room or one ends.
        The sets grow no faster than those lines, so no step passes the meeting. Each step leaves
        a pair of pieces behind for good, so there are finitely many.
        """
        time = self.past.now
        while True:
            slack = room
            speed: Time = 0
            breaks: list[Time] = []
            for moat in growing:
                growth, slope, ends = self._envelopes[moat].ahead(time)
                slack = slack - moat.rate * growth
                speed = speed + moat.rate * slope
                breaks += ends
            if slack <= 0:
                return time
            time = min([time + divide(slack, speed), *breaks])
