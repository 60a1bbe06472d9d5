"""Verifies a counter algorithm's table, and the play that bounds its ratio from below.

The table is the whole algorithm. Each *mode* says at which points a request waits, which counters
run, and how the algorithm reacts to each *event*: a request, or a running counter at its limit.

A *play* says when requests arrive and what an offline solution does with them. The table is run on
it here, so neither cost is taken from the file. The offline cost is at least OPT, so the quotient
of the two is at most the ratio. A play may have a period, after which the whole state must return.
It can then be repeated until what is paid before and after it counts for as little as one likes.

The worst case often needs a request just after a counter fires. So times are a + bε, and the play
stands for real instances with any small enough ε > 0. See docs/every-m.md.
"""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import budget
from .counter_files import CounterTable, LowerBound, Mode, Reaction
from .lines import Lines, require
from .long_numbers import CHECKING, spend_on_fractions

# What one event of a play is charged to the budget.
STEPS_A_COUNTER = 15_000
OPERATIONS_A_COUNTER = 10  # on fractions, which are charged further if they are long
OVERHEAD = 4  # the rest of an event costs as much as so many counters


def is_a_set(members: Sequence[int], count: int) -> bool:
    """Whether these numbers rise strictly and stay below `count`. None was read as negative."""
    return all(a < b for a, b in zip(members, (*members[1:], count)))


class Event(NamedTuple):
    """A request at `point`, or else the counter `full` at its limit, with the reaction to it."""

    point: int | None
    full: int | None
    reaction: Reaction

    @property
    def cleared(self) -> set[int | None]:
        """The counters that return to 0. At a request it also holds None, which is no counter."""
        return {self.full, *self.reaction.reset}


def events_in(mode: Mode) -> Iterator[Event]:
    """All that can happen in a mode: a request at each point, and each running counter's limit."""
    yield from (Event(point, None, each) for point, each in enumerate(mode.on_request))
    yield from (Event(None, full, each) for full, each in zip(mode.running, mode.on_full))


def distance_matched(table: CounterTable, reaction: Reaction) -> Fraction:
    """The connection cost of the pairs that a reaction matches."""
    return sum((table.distances[a][b] for a, b in reaction.pairs), Fraction(0))


def verify_table(table: CounterTable) -> None:
    """Require that the table is an algorithm: it has a legal reaction to every event."""
    points = len(table.distances)
    counters = len(table.limits)
    require(all(table.limits), "a limit is not positive")  # none was read as negative
    require(table.modes and not table.modes[0].waiting, "it must start with no request waiting")
    for number, mode in enumerate(table.modes):
        is_in_range = is_a_set(mode.waiting, points) and is_a_set(mode.running, counters)
        require(is_in_range, f"mode {number} does not list its points and counters in order")
        is_complete = len(mode.on_request) == points and len(mode.on_full) == len(mode.running)
        require(is_complete, f"mode {number} needs one reaction for each event")
        for event in events_in(mode):
            _verify_reaction(table, number, event)


def _verify_reaction(table: CounterTable, number: int, event: Event) -> None:
    """Require that each request held in mode `number` is matched once, or else waits on."""
    reaction = event.reaction
    require(reaction.next < len(table.modes), f"mode {number} leads out of the table")
    resets_counters = is_a_set(reaction.reset, len(table.limits))
    require(resets_counters, f"mode {number} resets no set of counters")
    require(set(map(len, reaction.pairs)) <= {2}, f"mode {number} matches no pair")
    held = set(table.modes[number].waiting)
    if event.point is not None:
        held ^= {event.point}  # two requests at one point are matched at once, at no cost
    matched = [end for pair in reaction.pairs for end in pair]
    still_waiting = table.modes[reaction.next].waiting
    is_accounted_for = sorted([*matched, *still_waiting]) == sorted(held)
    require(is_accounted_for, f"mode {number} loses a request, or matches one that does not wait")


class _Time(NamedTuple):
    """The time whole + small·ε. Tuples compare as these do for every small enough ε > 0."""

    whole: Fraction
    small: int

    def plus(self, other: "_Time") -> "_Time":
        return _Time(self.whole + other.whole, self.small + other.small)

    def minus(self, other: "_Time") -> "_Time":
        return _Time(self.whole - other.whole, self.small - other.small)


_ZERO = _Time(Fraction(0), 0)


class _Run:
    """The algorithm and the offline solution, part of the way through a play.

    The two costs are their limits as ε tends to 0.
    """

    def __init__(self, table: CounterTable, tick: Fraction) -> None:
        self._table = table
        self._tick = tick
        self.mode = 0
        self.counters = [_ZERO] * len(table.limits)
        self.offline_held = 0  # the points at which the offline solution holds a request, as bits
        self.online_cost = Fraction(0)
        self.offline_cost = Fraction(0)

    def state(self) -> tuple[int, tuple[_Time, ...], int]:
        """All on which the further course of a play and its costs depend."""
        return self.mode, tuple(self.counters), self.offline_held

    def follow(self, texts: Sequence[str]) -> None:
        """Play these lines: `request p`, `move p q` and `wait a b`."""
        lines = Lines(texts)
        for _ in texts:
            word, numbers = lines.take("request", "move", "wait")
            self._spend_on_an_event()
            require(len(numbers) == (1 if word == "request" else 2), f"`{word}` has other numbers")
            if word == "wait":
                ticks, epsilons = numbers
                self._wait(_Time(ticks * self._tick, epsilons))
                continue
            points = len(self._table.distances)
            require(all(0 <= point < points for point in numbers), "it names no point")
            if word == "move":
                self._move_offline(*numbers)
            else:
                self._request(*numbers)

    def _request(self, point: int) -> None:
        self.offline_held ^= 1 << point
        self._react(self._table.modes[self.mode].on_request[point])

    def _move_offline(self, p: int, q: int) -> None:
        """The offline solution pays d(p, q) to match two requests, or to carry one over.

        Neither point need hold a request. In the end the moves and waits form paths whose odd ends
        are the requests, and those cost no less than a perfect matching.
        """
        self.offline_held ^= (1 << p) ^ (1 << q)
        self.offline_cost += self._table.distances[p][q]

    def _wait(self, duration: _Time) -> None:
        """Let time pass, from one full counter to the next."""
        require(duration > _ZERO, "a wait is not positive")
        self.offline_cost += self.offline_held.bit_count() * duration.whole
        remaining = duration
        while remaining > _ZERO:
            self._spend_on_an_event(remaining)
            mode = self._table.modes[self.mode]
            until_full = [self._time_until_full(counter) for counter in mode.running]
            passed = min([remaining, *until_full])
            for counter in mode.running:
                self.counters[counter] = self.counters[counter].plus(passed)
            self.online_cost += len(mode.waiting) * passed.whole
            remaining = remaining.minus(passed)
            # A counter that is full at the very end does not fire yet: requests come first.
            if remaining > _ZERO:
                firing = until_full.index(passed)  # at a tie, the lowest counter
                self.counters[mode.running[firing]] = _ZERO
                self._react(mode.on_full[firing])

    def _time_until_full(self, counter: int) -> _Time:
        return _Time(self._table.limits[counter], 0).minus(self.counters[counter])

    def _react(self, reaction: Reaction) -> None:
        for counter in reaction.reset:
            self.counters[counter] = _ZERO
        self.mode = reaction.next
        self.online_cost += distance_matched(self._table, reaction)

    def _spend_on_an_event(self, remaining: _Time = _ZERO) -> None:
        """Charge the budget for one event, by the longest number that it can touch."""
        table = self._table
        counters = OVERHEAD + len(table.limits)
        budget.spend(STEPS_A_COUNTER * counters, CHECKING)
        numbers: list[Fraction | int] = [self._tick, self.online_cost, self.offline_cost]
        numbers += itertools.chain(remaining, table.limits, *self.counters, *table.distances)
        spend_on_fractions(OPERATIONS_A_COUNTER * counters, numbers)


def verify_play(table: CounterTable, play: LowerBound) -> None:
    """Require that real runs come as near to the play's ratio as one likes.

    A play without a ratio must show that they pass any ratio.
    """
    run = _Run(table, play.tick)
    run.follow(play.prefix)
    if play.period:
        before = run.state()
        run.online_cost = run.offline_cost = Fraction(0)  # only the period's costs count
        run.follow(play.period)
        require(run.state() == before, "the state does not return")
    else:
        is_over = not table.modes[run.mode].waiting and not run.offline_held
        require(is_over, "it has no period, and ends while a request waits")
    require(run.online_cost > 0, "the algorithm pays nothing")
    if play.ratio is None:
        require(run.offline_cost == 0, "OPT pays too, so the ratio may be bounded")
    else:
        require(run.online_cost >= play.ratio * run.offline_cost, "it does not reach its ratio")
