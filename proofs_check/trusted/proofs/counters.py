"""A counter algorithm's table is legal, and a play on it reaches a ratio."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import budget
from .counter_files import CounterTable, LowerBound, Mode, Reaction
from .lines import Lines, require
from .long_numbers import CHECKING, spend_on_fractions

STEPS_A_COUNTER = 15_000  # in one event of a play
OPERATIONS_A_COUNTER = 10  # on fractions, likewise
OVERHEAD = 4  # the rest of an event costs as much as so many counters


def is_a_set(members: Sequence[int], count: int) -> bool:
    """Of numbers below `count`, in rising order."""
    return all(a < b for a, b in zip(members, (*members[1:], count)))


class Event(NamedTuple):
    """A request at the point `point`, or else the counter `full` at its limit."""

    point: int | None
    full: int | None
    reaction: Reaction

    @property
    def cleared(self) -> set[int | None]:
        return {self.full, *self.reaction.reset}


def events_in(mode: Mode) -> Iterator[Event]:
    yield from (Event(point, None, each) for point, each in enumerate(mode.on_request))
    yield from (Event(None, full, each) for full, each in zip(mode.running, mode.on_full))


def distance_matched(table: CounterTable, reaction: Reaction) -> Fraction:
    return sum((table.distances[a][b] for a, b in reaction.pairs), Fraction(0))


def verify_table(table: CounterTable) -> None:
    """It says what to do at every event, and matches only requests that wait."""
    points, counters = len(table.distances), len(table.limits)
    require(all(table.limits), "a limit is not positive")
    require(table.modes and not table.modes[0].waiting, "it must start with no request waiting")
    for number, mode in enumerate(table.modes):
        is_in_range = is_a_set(mode.waiting, points) and is_a_set(mode.running, counters)
        require(is_in_range, f"mode {number} does not list its points and counters in order")
        is_whole = (len(mode.on_request), len(mode.on_full)) == (points, len(mode.running))
        require(is_whole, f"mode {number} needs one reaction for each event")
        for point, _, reaction in events_in(mode):
            require(reaction.next < len(table.modes), f"mode {number} leads out of the table")
            require(is_a_set(reaction.reset, counters), f"mode {number} resets no set of counters")
            require(set(map(len, reaction.pairs)) <= {2}, f"mode {number} matches no pair")
            held = set(mode.waiting) ^ (set() if point is None else {point})
            matched = [end for pair in reaction.pairs for end in pair]
            is_kept = sorted([*matched, *table.modes[reaction.next].waiting]) == sorted(held)
            require(is_kept, f"mode {number} loses a request, or matches one that does not wait")


class _Time(NamedTuple):
    """whole + small·ε. Tuples compare as these do for every small enough ε > 0."""

    whole: Fraction
    small: int

    def plus(self, other: "_Time", sign: int = 1) -> "_Time":
        return _Time(self.whole + sign * other.whole, self.small + sign * other.small)


_ZERO = _Time(Fraction(0), 0)


class _Run:
    """The table on a play. The two costs are their limits as ε tends to 0."""

    def __init__(self, table: CounterTable, tick: Fraction) -> None:
        self._table, self._tick = table, tick
        self.mode, self.counters, self.offline = 0, [_ZERO] * len(table.limits), 0
        self.online_cost = self.offline_cost = Fraction(0)

    def _spend_on_an_event(self, left: _Time = _ZERO) -> None:
        """`left` is what remains of a wait."""
        table = self._table
        counters = OVERHEAD + len(table.limits)
        budget.spend(STEPS_A_COUNTER * counters, CHECKING)
        costs = self.online_cost, self.offline_cost
        numbers: list[Fraction | int] = [self._tick, *costs, *left, *table.limits]
        numbers += itertools.chain(*self.counters, *table.distances)
        spend_on_fractions(OPERATIONS_A_COUNTER * counters, numbers)

    def follow(self, texts: Sequence[str]) -> None:
        lines, table = Lines(texts), self._table
        for _ in texts:
            word, numbers = lines.take("request", "move", "wait")
            self._spend_on_an_event()
            require(len(numbers) == (1 if word == "request" else 2), f"`{word}` has other numbers")
            if word == "wait":
                self._wait(_Time(numbers[0] * self._tick, numbers[1]))
                continue
            require(all(0 <= each < len(table.distances) for each in numbers), "it names no point")
            for point in numbers:
                self.offline ^= 1 << point
            if word == "move":
                self.offline_cost += table.distances[numbers[0]][numbers[1]]
            else:
                self._react(table.modes[self.mode].on_request[numbers[0]])

    def _wait(self, left: _Time) -> None:
        """A counter that is full at the very end has not yet fired: requests come first."""
        require(left > _ZERO, "a wait is not positive")
        self.offline_cost += self.offline.bit_count() * left.whole
        while left > _ZERO:
            self._spend_on_an_event(left)
            mode = self._table.modes[self.mode]
            rooms = [self._room_in(counter) for counter in mode.running]
            passed = min([left, *rooms])
            for counter in mode.running:
                self.counters[counter] = self.counters[counter].plus(passed)
            self.online_cost += len(mode.waiting) * passed.whole
            if (left := left.plus(passed, -1)) > _ZERO:
                first = rooms.index(passed)
                self.counters[mode.running[first]] = _ZERO
                self._react(mode.on_full[first])

    def _room_in(self, counter: int) -> _Time:
        return _Time(self._table.limits[counter], 0).plus(self.counters[counter], -1)

    def _react(self, reaction: Reaction) -> None:
        for counter in reaction.reset:
            self.counters[counter] = _ZERO
        self.mode = reaction.next
        self.online_cost += distance_matched(self._table, reaction)


def verify_play(table: CounterTable, play: LowerBound) -> None:
    """Real runs come as near to its ratio as one likes, or pass any ratio if it has none."""
    run = _Run(table, play.tick)
    run.follow(play.prefix)
    if play.period:
        before = run.mode, run.counters.copy(), run.offline
        run.online_cost = run.offline_cost = Fraction(0)
        run.follow(play.period)
        require((run.mode, run.counters, run.offline) == before, "the state does not return")
    else:
        is_over = not table.modes[run.mode].waiting and not run.offline
        require(is_over, "it has no period, and ends while a request waits")
    require(run.online_cost > 0, "the algorithm pays nothing")
    if play.ratio is None:
        require(run.offline_cost == 0, "OPT pays too, so the ratio may be bounded")
    else:
        require(run.online_cost >= play.ratio * run.offline_cost, "it does not reach its ratio")
