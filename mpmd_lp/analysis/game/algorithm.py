"""The algorithm's strategy as a real online algorithm."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Pair

from ...errors import AlgorithmError
from ...instances.point_lookup import point_of_request
from ...instances.point_sets import PointSet
from ...online.delay import AGES_MATTER, require_linear
from ...online.interface import OnlineAlgorithm, Time, ledger_of
from .arena import NOWHERE, Arena, cheapest_pairs, flipped, members
from .ratios import Strategy
from .strategies import replies


class Setting(NamedTuple):
    """A game with its metric. `distances` are in ticks."""

    points: PointSet
    tick: Fraction
    distances: Array
    arena: Arena


class _End(NamedTuple):
    """Of a chain: a request, or else a token at a point."""

    is_request: bool
    number: int


class Optimal(OnlineAlgorithm):
    """It acts at whole ticks, and a request between two waits for the next.

    The game moves its set of points freely. To make that real, an arrival is a chain from the
    request to a token at its point, and a move is a chain between two tokens. Two tokens at one
    point join their chains. A chain between two requests has paid for their distance, and they are
    matched.
    """

    name = "best-ratio"
    serves_bipartite = False

    def __init__(self, setting: Setting, upper: Strategy) -> None:
        self._setting, self._upper = setting, upper

    def start(self) -> None:
        require_linear(ledger_of(self.past).pace, "the game", AGES_MATTER)
        self._node, self._held = self._setting.arena.start, 0
        self._far_end: dict[int, _End] = {}  # of the chain of each point's token
        self._first_at: dict[int, int] = {}  # a request for each point
        self._unseen: list[tuple[int, int]] = []  # arrivals since the last tick, with their points
        self._due: Time | None = None

    def on_arrival(self, u: int) -> None:
        points, tick, _, arena = self._setting
        point = point_of_request(u, self.past, points, self._first_at, "the game")
        if arena.pairs is not None and u >= 2 * arena.pairs:
            raise AlgorithmError(
                f"this algorithm is for at most {arena.pairs} pair(s); best_ratio without `pairs` "
                "gives one for any number"
            )
        self._unseen.append((u, point))
        self._due = math.ceil(Fraction(self.past.now) / tick) * tick

    def next_time(self) -> Time | None:
        return self._due

    def act(self) -> Iterator[Pair]:
        _, tick, distances, arena = self._setting
        for u, point in self._unseen:
            self._node = arena.after_request[self._node, point]
            self._held = flipped(self._held, point)
            assert self._node != NOWHERE
            yield from self._chain(_End(True, u), _End(False, point))
        self._unseen.clear()
        reply = int(replies(arena, self._upper, np.array([self._node]), np.array([self._held]))[0])
        if moved := members(self._held ^ reply, 0):
            for a, b in cheapest_pairs(distances, moved):
                yield from self._chain(_End(False, a), _End(False, b))
        is_at_rest = not moved and arena.after_tick[self._node] == self._node
        self._node, self._held = arena.after_tick[self._node], reply
        self._due = None if is_at_rest else self.past.now + tick

    def _chain(self, one: _End, other: _End) -> Iterator[Pair]:
        if not one.is_request and self._far_end.get(one.number) == other:  # it closes a loop
            del self._far_end[one.number], self._far_end[other.number]
            return
        one, other = (
            end if end.is_request else self._far_end.pop(end.number, end) for end in (one, other)
        )
        if one.is_request and other.is_request:
            yield one.number, other.number
        for near, far in ((one, other), (other, one)):
            if not near.is_request:
                self._far_end[near.number] = far
