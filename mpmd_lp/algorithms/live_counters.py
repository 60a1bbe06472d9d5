"""Cross-examine a counter algorithm's table, by calling its methods live.

Runs and proofs both use the table, so they agree with each other even where it is not the
algorithm that the user wrote. Here `running` and `react` are called as the events come, and the
matches are compared with the table's. That rests on no fingerprint, and it can only refuse.
"""

import math
import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.proof_language import counter_files

from ..errors import UnfitError
from ..inspection.user_code import FAILURES, failure
from ..inspection.watchdog import count_a_run
from ..online.interface import OnlineAlgorithm, name_of
from .counter_states import Machine
from .counter_tables import UNCHANGED

INSTANCES_FOR_USERS_CODE = 200
INSTANCES_FOR_BUILT_INS = 30
MOST_PAIRS_LIVE = 8
FRESH_EVERY = 4  # instances; the rest are run only on the used object
MOST_FIRINGS = 100  # in one live run, since an idle counter may fill very often
_PARTS = 8  # of a limit. A gap is a few of them, or one tick more or less
_GAPS = (0, 0, 0, 2, 4, 4, 6, 8, 8, 8, 12, 16, 40)  # in parts; many are ties


class Request(NamedTuple):
    time: int
    point: int


class PointMatch(NamedTuple):
    """Two points that are matched across."""

    time: int
    points: tuple[int, ...]


def copy_of(algorithm: OnlineAlgorithm) -> OnlineAlgorithm:
    """Another object in the same state. It shares no list, dict or set attribute with this one."""
    twin = object.__new__(type(algorithm))
    state: Any = object.__getstate__(algorithm)
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    for name, value in {**attributes, **slots}.items():
        object.__setattr__(twin, name, value.copy() if type(value) in (list, dict, set) else value)
    return twin


def require_live_runs_alike(
    algorithm: OnlineAlgorithm,
    fresh: Callable[[], OnlineAlgorithm],
    table: counter_files.CounterTable,
    count: int,
) -> None:
    """On so many seeded instances, on the algorithm as it is and on objects that `fresh` gives."""
    ticks = _PARTS * math.lcm(*(limit.denominator for limit in table.limits))  # in a unit of time
    limits = [int(limit * ticks) for limit in table.limits]
    machine = Machine(table.modes, limits)
    draw = random.Random(0)
    for number in range(count):
        requests = _drawn_requests(draw, len(table.distances), limits or [ticks])
        subjects = [algorithm] if number % FRESH_EVERY else [fresh(), algorithm]
        for subject in subjects:
            difference = _difference(subject, machine, requests, ticks)
            if difference is not None:
                raise UnfitError(
                    f"{name_of(algorithm)} is not its table: {difference}, on "
                    f"{_as_code(table, requests, ticks)}. Its methods must depend only on "
                    "`waiting`, `memory` and `full`, and on no cache, file or library's state"
                )


def _drawn_requests(draw: random.Random, points: int, limits: Sequence[int]) -> list[Request]:
    requests = []
    time = 0
    for _ in range(2 * draw.randint(1, MOST_PAIRS_LIVE)):
        gap = draw.choice(limits) * draw.choice(_GAPS) // _PARTS
        time += max(0, gap + draw.choice((-1, 0, 0, 0, 1)))
        requests.append(Request(time, draw.randrange(points)))
    return requests


def _difference(
    algorithm: Any, machine: Machine, requests: list[Request], ticks: int
) -> str | None:
    count_a_run()
    live = _LiveRun(algorithm, machine.limits)
    try:
        end = live.follow(requests)
    except FAILURES as error:
        return f"called live, it {failure(error)}"
    real = [match for match in live.matches if match.time < end]
    stated = _matches_of_the_table(machine, requests, end)
    if real == stated:
        return None

    def told(matches: list[PointMatch]) -> str:
        each = (f"{match.points} at {Fraction(match.time, ticks)}" for match in matches)
        return " and ".join(each) or "none"

    return f"called live, it matches the points {told(real)}, and the table says {told(stated)}"


class _LiveRun:
    """One run, by the definition in the docstring of `CounterAlgorithm`."""

    def __init__(self, algorithm: Any, limits: Sequence[int]) -> None:
        self._algorithm = algorithm
        self._limits = limits
        self._counters = [0] * len(limits)
        self._waiting: frozenset[int] = frozenset()
        self._memory: Any = algorithm.memory
        self._now = 0
        self._firings = 0
        self.matches: list[PointMatch] = []

    def follow(self, requests: list[Request]) -> int:
        """Return the time before which the run is complete."""
        for time, point in requests:
            self._pass_time_until(time)
            if self._firings == MOST_FIRINGS:
                return self._now
            self._waiting ^= {point}
            self._react(None)
        while self._waiting and self._firings < MOST_FIRINGS and self._running():
            self._pass_time_until(self._now + max(self._limits) + 1)
        return self._now

    def _running(self) -> list[int]:
        return sorted(set(self._algorithm.running(self._waiting, self._memory)))

    def _pass_time_until(self, time: int) -> None:
        """A counter that is full at that very time waits, since arrivals come first."""
        while self._now < time and self._firings < MOST_FIRINGS:
            running = self._running()
            rooms = [self._limits[counter] - self._counters[counter] for counter in running]
            duration = min([time - self._now, *rooms])
            for counter in running:
                self._counters[counter] += duration
            self._now += duration
            if self._now < time:
                full = running[rooms.index(duration)]
                self._counters[full] = 0
                self._firings += 1
                self._react(full)

    def _react(self, full: int | None) -> None:
        step = self._algorithm.react(self._waiting, self._memory, full)
        for pair in sorted(tuple(sorted(map(int, each))) for each in step.pairs):
            self.matches.append(PointMatch(self._now, pair))
            self._waiting -= set(pair)
        for counter in step.reset:
            self._counters[counter] = 0
        if step.memory is not UNCHANGED:
            self._memory = step.memory


def _matches_of_the_table(machine: Machine, requests: list[Request], end: int) -> list[PointMatch]:
    """Those before the time `end`."""
    matches: list[PointMatch] = []
    state = machine.start
    now = 0
    for time, point in [*(each for each in requests if each.time < end), (end, None)]:
        state, firings = machine.elapsed(state, time - now)
        for firing in firings:
            matches += (PointMatch(now + firing.time, pair) for pair in firing.reaction.pairs)
        now = time
        if point is not None:
            reaction, state = machine.requested(state, point)
            matches += (PointMatch(now, pair) for pair in reaction.pairs)
    return matches


def _as_code(table: counter_files.CounterTable, requests: list[Request], ticks: int) -> str:
    times = [str(Fraction(time, ticks)) for time, _ in requests]
    matrix = [list(map(str, row)) for row in table.distances]
    return f"Instance(times={times}, positions={[point for _, point in requests]}, metric={matrix})"
