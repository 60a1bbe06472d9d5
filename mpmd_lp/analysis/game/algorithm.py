"""The algorithm's strategy in the game, as a real online algorithm.

At a tick the game may move its set anywhere, even to points at which no request waits. A real
algorithm can only match requests. So it keeps a *token* at each point of the game's set, and ties
things together with *chains*:

- an arrival lays a chain of length 0, from the request to a token at its point;
- a move between two points lays a chain between a token at each;
- two tokens at one point vanish, and their chains become one.

Once both ends of a chain are requests, they are matched. By the triangle inequality their distance
is at most what the game has paid for the chain. Until then a request has a token of its own at the
far end, so the game pays for its wait too. So the run costs no more than the play. This is "The
upper bound, at whole ticks" of docs/best-ratio.md.

The names of these classes and of their attributes are in the fingerprints of journals.
"""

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
from ...parallel import journal_versions
from ..held_sets import EMPTY, EVEN
from .arena import NOWHERE, Arena, cheapest_pairs
from .ratios import Strategy
from .strategies import replies
from .values import Values


@journal_versions.once_in_8_bits.register
def _moves_of(values: Values) -> Array:
    """A compiled solver's moves used to reach a fingerprint as it had kept them."""
    return values.move


class Setting(NamedTuple):
    """A game with its metric. `distances` are in ticks."""

    points: PointSet
    tick: Fraction
    distances: Array
    arena: Arena


class _End(NamedTuple):
    """One end of a chain: the request with this number, or else a token at this point."""

    is_request: bool
    number: int


def _token_at(point: int) -> _End:
    return _End(is_request=False, number=point)


class Optimal(OnlineAlgorithm):
    """The algorithm that keeps a game's upper bound.

    It acts at whole ticks, and a request that arrives between two waits for the next.
    """

    name = "best-ratio"
    serves_bipartite = False

    def __init__(self, setting: Setting, upper: Strategy) -> None:
        self._setting = setting
        self._upper = upper

    def start(self) -> None:
        require_linear(ledger_of(self.past).pace, "the game", AGES_MATTER)
        self._node = self._setting.arena.start
        self._held = EMPTY
        self._far_end: dict[int, _End] = {}  # for each point with a token, where its chain leads
        self._first_at: dict[int, int] = {}  # a request for each point that has had one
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
        yield from self._take_in_arrivals()
        yield from self._answer_a_tick()

    def _take_in_arrivals(self) -> Iterator[Pair]:
        arena = self._setting.arena
        for u, point in self._unseen:
            self._node = arena.after_request[self._node, point]
            assert self._node != NOWHERE
            self._held = arena.held_sets.after_request(self._held, point)
            yield from self._lay_chain(_End(is_request=True, number=u), _token_at(point))
        self._unseen.clear()

    def _answer_a_tick(self) -> Iterator[Pair]:
        """Move the tokens to the strategy's reply, by a cheapest matching of the difference."""
        _, tick, distances, arena = self._setting
        sets = arena.held_sets
        reply = int(replies(arena, self._upper, np.array([self._node]), np.array([self._held]))[0])
        has_moved = reply != self._held
        if has_moved:
            changed = sets.members(sets.difference(self._held, reply), EVEN)
            for a, b in cheapest_pairs(distances, changed):
                yield from self._lay_chain(_token_at(a), _token_at(b))
        # If the position stays as it is, so it does at each further tick, until a request comes.
        is_at_rest = not has_moved and arena.after_tick[self._node] == self._node
        self._node = arena.after_tick[self._node]
        self._held = reply
        self._due = None if is_at_rest else self.past.now + tick

    def _lay_chain(self, one: _End, other: _End) -> Iterator[Pair]:
        """Join a new chain to those that end at its tokens, and match its ends if they can be."""
        closes_a_loop = not one.is_request and self._far_end.get(one.number) == other
        if closes_a_loop:
            del self._far_end[one.number]
            del self._far_end[other.number]
            return
        one = self._joined_end(one)
        other = self._joined_end(other)
        if one.is_request and other.is_request:
            yield one.number, other.number
        for near, far in ((one, other), (other, one)):
            if not near.is_request:
                self._far_end[near.number] = far

    def _joined_end(self, end: _End) -> _End:
        """Where a new chain really ends: at a token's point, it goes on along that one's chain."""
        return end if end.is_request else self._far_end.pop(end.number, end)
