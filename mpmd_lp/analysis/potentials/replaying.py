"""A play as people read it, and as real instances.

A proof file has only the adversary's lines. Here the table is run on them, to see when the
algorithm matches and what each side pays.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Number, Table, exact

from ...algorithms.counter_states import Machine
from ...instances.instance import NUMBERED, Instance, noted
from ..amounts import Amount, pack, ticks_in, unpack
from ..measures import common_measure
from .formulas import Formula
from .lines import MOVE, REQUEST, WAIT, read_lines

# By default, one ε for each line of the play adds up to less than this share of its least length.
_EPSILON_SHARE = Fraction(1, 10**4)

_EVENTS = {
    "request": "a request at {}",
    "algorithm": "the algorithm matches {} with {}",
    "OPT": "OPT pays for the way between {} and {}",
}


class Happening(NamedTuple):
    """One event of a play.

    `who` is "request", with one point; or "algorithm" or "OPT", with the two that it matches.
    """

    is_repeated: bool
    time: Amount
    who: str
    points: tuple[int, ...]


class Play(Table):
    """The adversary's worst play: a prefix, and then a cycle that repeats without end.

    Times are in the metric's units, with ε > 0 as small as one likes. A play that ends has no
    cycle.

    Attributes
    ----------
    happenings
        For each row: whether it `is_repeated`, its `time`, `who` acts, and at which `points`.
    cycle_start
        When the prefix ends.
    period
        The cycle's duration, or None.
    online_cost, offline_cost
        What the algorithm and OPT pay for one cycle, or else for the whole play, as ε tends to 0.
    """

    columns = "part", "time", "event"

    def __init__(self, table: counter_files.CounterTable, play: counter_files.LowerBound) -> None:
        self._table = table
        self._play = play
        replay = _Replay(table, play.tick)
        replay.follow(play.prefix)
        end_of_prefix = replay.now
        self.cycle_start = unpack(end_of_prefix, play.tick)
        self.period: Amount | None = None
        if play.period:
            replay.begin_the_cycle()
            replay.follow(play.period)
            self.period = unpack(replay.now - end_of_prefix, play.tick)
        self.happenings = replay.happenings
        self.online_cost = replay.online_cost
        self.offline_cost = replay.offline_cost

    def __len__(self) -> int:
        return len(self.happenings)

    def _row(self, position: int) -> Sequence[str]:
        is_repeated, time, who, points = self.happenings[position]
        if is_repeated:
            part = "cycle"
        elif self.period is None:
            part = "once"
        else:
            part = "prefix"
        return part, Formula(time.text("ε")), _EVENTS[who].format(*points)

    def instance(self, cycles: int = 1, epsilon: Number | None = None) -> Instance:
        """The requests of the prefix and of so many cycles, with one more if their number is odd.

        Positions are the points' numbers. By default `epsilon` is tiny beside every length.
        """
        play = self._play
        size = self._default_epsilon() if epsilon is None else exact(epsilon, "epsilon")
        now = Fraction(0)
        times: list[Fraction] = []
        points: list[int] = []
        for word, numbers in read_lines(play.prefix) + read_lines(play.period) * cycles:
            if word == WAIT:
                ticks, epsilons = numbers
                now += ticks * play.tick + epsilons * size
            elif word == REQUEST:
                times.append(now)
                points.append(numbers[0])
        if len(points) % 2:
            times.append(now)
            points.append(points[-1])
        matrix = [list(row) for row in self._table.distances]
        return noted(Instance(times, points, metric=matrix), NUMBERED)

    def _default_epsilon(self) -> Fraction:
        play = self._play
        least_length = common_measure([play.tick, *self._table.distances[0]])
        digits = len(str(len(play.prefix) + len(play.period)))
        return least_length * _EPSILON_SHARE / 10**digits


class _Replay:
    """A table as it runs on a play's lines. The tick divides every limit, and times are packed."""

    def __init__(self, table: counter_files.CounterTable, tick: Fraction) -> None:
        self._table = table
        self._tick = tick
        self._machine = Machine(table.modes, [pack(limit // tick) for limit in table.limits])
        self._state = self._machine.start
        self._offline: set[int] = set()  # the points that OPT holds
        self._is_repeated = False
        self.now = 0
        self.happenings: list[Happening] = []
        self.online_cost = Fraction(0)
        self.offline_cost = Fraction(0)

    def begin_the_cycle(self) -> None:
        """What the prefix has cost does not count."""
        self._is_repeated = True
        self.online_cost = Fraction(0)
        self.offline_cost = Fraction(0)

    def follow(self, texts: Sequence[str]) -> None:
        for line in read_lines(texts):
            if line.word == WAIT:
                self._wait(line.duration)
            elif line.word == MOVE:
                self._move(*line.numbers)
            else:
                self._request(*line.numbers)

    def _request(self, point: int) -> None:
        self._record(self.now, "request", point)
        self._offline ^= {point}
        reaction, self._state = self._machine.requested(self._state, point)
        self._match(self.now, reaction)

    def _move(self, one: int, other: int) -> None:
        self._record(self.now, "OPT", one, other)
        self._offline ^= {one, other}
        self.offline_cost += self._table.distances[one][other]

    def _wait(self, duration: int) -> None:
        """A request of the algorithm's waits either throughout, or until a firing matches it."""
        self._state, fired = self._machine.elapsed(self._state, duration)
        for firing in fired:
            self._match(self.now + firing.time, firing.reaction)
            self.online_cost += 2 * len(firing.reaction.pairs) * ticks_in(firing.time) * self._tick
        length = ticks_in(duration) * self._tick
        self.online_cost += length * len(self._table.modes[self._state.mode].waiting)
        self.offline_cost += length * len(self._offline)
        self.now += duration

    def _match(self, time: int, reaction: counter_files.Reaction) -> None:
        for one, other in reaction.pairs:
            self._record(time, "algorithm", one, other)
            self.online_cost += self._table.distances[one][other]

    def _record(self, time: int, who: str, *points: int) -> None:
        self.happenings.append(Happening(self._is_repeated, unpack(time, self._tick), who, points))
