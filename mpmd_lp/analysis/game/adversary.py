"""The adversary's strategy, played against a real algorithm in continuous time.

The game lets the algorithm act once a tick, but a real one may match at any time, and so pass
through several sets within a tick. The adversary watches the tick, and takes a smallest of those
sets for the reply. The algorithm has then paid at least what the game charges. docs/best-ratio.md
has the argument, under "The lower bound, in continuous time".

Without a limit on the requests, the strategy may never stop, and its ratio only tends to the bound.
So there are ever longer plays, and the caller takes the first that comes near enough.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from proofs_check import Certificate

from ...algorithms.registry import AlgorithmLike
from ...algorithms.running import run
from ...instances.instance import Instance
from ...session import Session, run_up_to
from ..held_sets import EMPTY, ODD
from .algorithm import Setting
from .ratios import Strategy

SHORTFALL = Fraction(1, 2000)  # below the bound, at which a play that would never end is cut off

# Numbers of requests. They are even, and stay so as they are multiplied.
FIRST_LOOK = 32  # at the play so far. The next look is after twice as many
LONGEST_REPETITION = 2**15  # a pattern is not carried on from here
GROWTH = 4  # of a play, each time that its pattern is carried on


class _Request(NamedTuple):
    time: Fraction
    label: str


# Requests that repeat: for each, the time since the one before, and its point's label.
_Pattern = list[tuple[Fraction, str]]


def plays(setting: Setting, lower: Strategy, algorithm: AlgorithmLike) -> Iterator[Certificate]:
    """Ever longer runs of the algorithm, of which the last reaches the bound but for SHORTFALL.

    A play may need thousands of requests, which a session takes long to serve. So where it has
    begun to repeat itself, that pattern is also tried at length in a plain run.
    """
    matrix = setting.points.matrix

    def run_on(requests: list[_Request]) -> Certificate:
        times, labels = zip(*requests)
        return run(Instance(times, labels, metric=matrix), algorithm)

    live = Session(algorithm, metric=matrix)
    requests: list[_Request] = []
    next_look = FIRST_LOOK
    # Patterns are kept as sets, since one may start anywhere.
    tried: set[frozenset[tuple[Fraction, str]]] = set()
    for request in _Adversary(setting, lower, live).requests():
        requests.append(request)
        if len(requests) < next_look:
            continue
        next_look *= 2
        yield run_on(requests)
        pattern = _pattern_in(requests)
        if pattern is not None and frozenset(pattern) not in tried:
            tried.add(frozenset(pattern))
            yield from map(run_on, _carried_on(requests, pattern))
    live.finish()
    yield live.certificate()


def _pattern_in(requests: list[_Request]) -> _Pattern | None:
    """The shortest pattern that the second half repeats, from where it would go on; or None."""
    second_half = requests[len(requests) // 2 :]
    steps = [
        (request.time - before.time, request.label)
        for before, request in itertools.pairwise(second_half)
    ]
    for period in range(1, len(steps) // 2):
        if steps[period:] == steps[:-period]:
            return steps[-period:]
    return None


def _carried_on(requests: list[_Request], pattern: _Pattern) -> Iterator[list[_Request]]:
    """The requests, followed by ever more repetitions of their pattern."""
    while len(requests) < LONGEST_REPETITION:
        more = (GROWTH - 1) * len(requests)
        requests = requests.copy()
        for gap, label in itertools.islice(itertools.cycle(pattern), more):
            requests.append(_Request(requests[-1].time + gap, label))
        pattern = _pattern_in(requests) or pattern  # it may have stopped in mid-pattern
        yield requests


class _Adversary:
    """One play against a live session, and the position of the game that stands for it."""

    def __init__(self, setting: Setting, lower: Strategy, live: Session) -> None:
        self._setting = setting
        self._arena = setting.arena
        self._lower = lower
        self._live = live
        # The real run.
        self._now = Fraction(0)
        self._point_of: list[int] = []  # by request
        self._really_held: frozenset[int] = frozenset()
        # The game, and what it has charged each side, in ticks.
        self._node = self._arena.start
        self._held = EMPTY
        self._paid_online = 0
        self._paid_offline = 0

    def requests(self) -> Iterator[_Request]:
        """Play, and yield each request once the session has it. Their number is even."""
        arena = self._arena
        visited: set[tuple[int, int]] = set()
        while True:
            position = self._node, self._held
            move = int(self._lower.values.move[position])
            if move == arena.stop_move:
                return
            if position in visited and self._is_near_the_bound():
                if arena.parity(self._node) == ODD:
                    yield self._request(0)
                return
            visited.add(position)
            if move == arena.tick_move:
                self._watch_a_tick()
            else:
                yield self._request(move)

    def _is_near_the_bound(self) -> bool:
        """Whether to stop now would lose at most SHORTFALL.

        An odd play first gets a request at point 0. That changes no set's index, so the costs of
        stopping are read in the same way.
        """
        online = self._paid_online + int(self._arena.join[self._held])
        offline = self._paid_offline + int(self._arena.offline_cost_of_stopping(self._node))
        return online >= (self._lower.ratio - SHORTFALL) * offline

    def _request(self, point: int) -> _Request:
        request = _Request(self._now, self._setting.points.labels[point])
        self._live.add(request.time, request.label)
        self._point_of.append(point)
        self._really_held ^= {point}
        self._node = int(self._arena.after_request[self._node, point])
        self._held = self._arena.held_sets.after_request(self._held, point)
        return request

    def _watch_a_tick(self) -> None:
        """Let a tick pass. The reply is the last of the smallest sets that the algorithm held."""
        arena = self._arena
        self._now += self._setting.tick
        smallest = self._really_held
        for u, v, _ in run_up_to(self._live, self._now):
            # One end at a time, since both may be at one point.
            self._really_held ^= {self._point_of[u]}
            self._really_held ^= {self._point_of[v]}
            if len(self._really_held) <= len(smallest):
                smallest = self._really_held
        reply = arena.held_sets.index_of(smallest)
        self._paid_online += int(arena.moving_cost[self._held, reply]) + len(smallest)
        self._paid_offline += int(arena.paid[self._node])
        self._node = int(arena.after_tick[self._node])
        self._held = reply
