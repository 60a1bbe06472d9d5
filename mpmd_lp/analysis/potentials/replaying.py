"""A play as people read it, and as real instances."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Table, exact

from ...algorithms.counter_states import Machine
from ...instances.instance import NUMBERED, Instance, noted
from ..amounts import Amount
from ..measures import common_measure
from .formulas import Formula

_FINE = 10**9  # ε in a tick, so many that no play's ε add up to one


class Happening(NamedTuple):
    """`who` is "request" with one point, or else "algorithm" or "OPT" with the two that it
    matches.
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
    period
        The cycle's duration, or None.
    online_cost, offline_cost
        What the algorithm and OPT pay for one cycle, or else for the whole play, as ε tends to 0.
    """

    columns = "part", "time", "event"

    def __init__(self, table: counter_files.CounterTable, play: counter_files.LowerBound) -> None:
        self._table, self._play = table, play
        self._machine = Machine(table.modes, [limit / play.tick * _FINE for limit in table.limits])
        self._state, self._now, self._offline = self._machine.start, 0, set[int]()
        self.happenings: list[Happening] = []
        self.period: Amount | None = None
        self._follow(play.prefix, False)
        self.cycle_start = self._amount(start := self._now)
        if play.period:
            self._follow(play.period, True)
            self.period = self._amount(self._now - start)

    def _amount(self, time: Any) -> Amount:
        whole = round(Fraction(time, _FINE))
        return Amount(whole * self._play.tick, Fraction(time - whole * _FINE))

    def _follow(self, lines: Sequence[str], is_repeated: bool) -> None:
        self.online_cost = self.offline_cost = Fraction(0)

        def matched(who: str, time: Any, pair: Sequence[int]) -> Fraction:
            self.happenings.append(Happening(is_repeated, self._amount(time), who, tuple(pair)))
            return self._table.distances[pair[0]][pair[-1]]

        for word, numbers in _read(lines):
            if word == "wait":
                duration, whole = numbers[0] * _FINE + numbers[1], numbers[0] * self._play.tick
                self._state, fired = self._machine.elapsed(self._state, duration)
                self.online_cost += whole * len(self._table.modes[self._state.mode].waiting)
                self.offline_cost += whole * len(self._offline)
                for firing in fired:
                    for pair in firing.reaction.pairs:
                        self.online_cost += matched("algorithm", self._now + firing.time, pair)
                        self.online_cost += 2 * self._amount(firing.time).whole
                self._now += duration
                continue
            self._offline ^= set(numbers)
            self.offline_cost += matched("OPT" if word == "move" else word, self._now, numbers)
            if word == "request":
                reaction, self._state = self._machine.requested(self._state, numbers[0])
                for pair in reaction.pairs:
                    self.online_cost += matched("algorithm", self._now, pair)

    def __len__(self) -> int:
        return len(self.happenings)

    def _row(self, position: int) -> Sequence[Any]:
        is_repeated, time, who, points = self.happenings[position]
        event = {
            "request": "a request at {}",
            "algorithm": "the algorithm matches {} with {}",
            "OPT": "OPT pays for the way between {} and {}",
        }[who].format(*points)
        part = "cycle" if is_repeated else "once" if self.period is None else "prefix"
        return part, Formula(time.text("ε")), event

    def instance(self, cycles: int = 1, epsilon: Any = None) -> Instance:
        """The requests of the prefix and of so many cycles, with one more if their number is
        odd.
        """
        table, play = self._table, self._play
        if epsilon is None:
            shortest = common_measure([play.tick, *table.distances[0]])
            epsilon = shortest / 10 ** (4 + len(str(len(play.prefix) + len(play.period))))
        now, times, points = Fraction(0), [], []
        for word, numbers in _read([*play.prefix, *play.period * cycles]):
            if word == "wait":
                now += numbers[0] * play.tick + numbers[1] * exact(epsilon, "epsilon")
            elif word == "request":
                times.append(now)
                points.append(numbers[0])
        if len(points) % 2:
            times.append(now)
            points.append(points[-1])
        return noted(Instance(times, points, metric=list(map(list, table.distances))), NUMBERED)


def _read(lines: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
    for line in lines:
        word, *numbers = line.split()
        yield word, list(map(int, numbers))
