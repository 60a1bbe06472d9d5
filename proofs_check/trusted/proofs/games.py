"""Verifies both bounds on the ratio of the game between an adversary and every algorithm.

The game is played on a few points, in whole ticks. A *position* has the set S of points at which
the algorithm holds a request, and the *work function* w: w(X) is the least offline cost so far
after which the set X still waits, less what OPT has been charged. J(X) is the cost of the cheapest
perfect matching of X, and △ is the symmetric difference. The adversary has three kinds of move:

    move            then                               ALG pays            OPT pays
    request at p    S′ = S △ {p}                       0                   0
    tick            the algorithm *replies* with S′    J(S △ S′) + |S′|    min w′
    stop            (only if |S| is even)              J(S)                w(∅)

For a ratio a/b, the *amount* of a move is b·(what ALG pays) − a·(what OPT pays). A bound lists
positions, each with a potential Φ, and compares amount + next Φ with Φ at every move. Along a play
the potentials cancel, and what remains compares b·ALG with a·OPT.

The file is not trusted to say where a move leads. That is computed here, and a move counts only if
it leads to a listed position. So from the start on, every work function in a play is the true one.

A set of points is a bit mask. Its parity is always known, and fixes the lowest bit, so a set goes
by its *index*: the mask without that bit. The index of X △ Y is the XOR of their indices.

docs/best-ratio.md leads from the game to real runs, and docs/proof-files.md has the format.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..base import budget
from ..base.numbers import Array
from .lines import require

# Distances, values of work functions and a ratio's terms are below this. An amount is then below
# 2⁵³, and a potential is below 2⁵⁹ as it was read, so their sum cannot wrap in 64 bits.
LARGEST = 2**24
MOST_POINTS = 6
MOST_PAIRS = 1000
MISSING = -1  # in place of a work function or a position that the bound does not list
EMPTY_SET = 0  # its index, among the even sets


@dataclass(frozen=True, eq=False)
class GameBound:
    """One bound as the file states it: a ratio, and positions with their potentials.

    `work` has a row for each work function: its parity, and then its value at each index. A
    position is coded as (row · sets + index of S) · (2m + 1) + requests left. With any number of
    requests, m and the requests left count as 0. Only a lower bound has `moves`, one for each
    position: a point to request, the number of points for a tick, or one more to stop.
    """

    ratio: Fraction
    work: Array
    positions: Array
    potentials: Array
    moves: Array | None = None


class Rules:
    """The game on one metric, in whole ticks. `pairs` is None for any number of requests.

    Attributes
    ----------
    sets, indices
        How many sets there are of one parity, and the index of each.
    size
        `size[parity, index]` is the number of points in that set.
    join
        `join[index]` is J of that even set.
    """

    def __init__(self, distances: Array, pairs: int | None) -> None:
        self.points = len(distances)
        require(2 <= self.points <= MOST_POINTS, "the game needs from 2 to 6 points")
        require(pairs is None or 1 <= pairs <= MOST_PAIRS, "the number of pairs is out of range")
        _require_metric(distances)
        self.distances = distances
        self.is_limited = pairs is not None
        self.requests = 2 * (pairs or 0)
        self.sets = 2 ** (self.points - 1)
        self.indices = np.arange(self.sets)
        even = [_mask(index, parity=0) for index in range(self.sets)]
        odd = [_mask(index, parity=1) for index in range(self.sets)]
        self.size = np.array([[mask.bit_count() for mask in masks] for masks in (even, odd)])
        self.join = np.array([self._cheapest_matching(mask) for mask in even])

    def _cheapest_matching(self, mask: int) -> int:
        """J of an even set, by trying each partner for its first point."""
        if mask == 0:
            return 0
        first, *others = (point for point in range(self.points) if mask >> point & 1)
        return min(
            int(self.distances[first, other]) + self._cheapest_matching(mask ^ 2**first ^ 2**other)
            for other in others
        )

    def after_request(self, work: Array, point: int) -> Array:
        """Each work function after a request: w′(X) = w(X △ {point}), of the other parity."""
        parity = work[:, 0]
        values = work[:, 1:]
        return np.column_stack((1 - parity, values[:, self.indices ^ _index_of_point(point)]))

    def after_tick(self, work: Array) -> tuple[Array, Array]:
        """Each work function after a tick, and what OPT pays for that tick.

        w′(X) is the least w(Y) + |Y| + J(X △ Y): OPT holds Y through the tick, and then goes to X.
        The minimum of w′ is what OPT pays, and is taken out of every value.
        """
        parity = work[:, 0]
        waited = work[:, 1:] + self.size[parity]  # w(Y) + |Y|, with a column for each Y
        values = np.column_stack(
            [(waited + self.join[self.indices ^ target]).min(axis=1) for target in self.indices]
        )
        paid = values.min(axis=1)
        return np.column_stack((parity, values - paid[:, None])), paid


def _require_metric(distances: Array) -> None:
    """Require a metric in which distinct points are apart, so that no match across is free."""
    points = len(distances)
    require(np.array_equal(distances, distances.T), "the distances are not symmetric")
    apart = distances[~np.eye(points, dtype=bool)]
    is_in_range = ((apart > 0) & (apart < LARGEST)).all() and not distances.diagonal().any()
    require(is_in_range, "a distance is out of range")
    for a, b, c in itertools.permutations(range(points), 3):
        require(distances[a, c] <= distances[a, b] + distances[b, c], "they are no metric")


def _mask(index: int, parity: int) -> int:
    """The set with this index and parity. It holds point 0 if the parity needs one more."""
    return 2 * index + (index.bit_count() + parity) % 2


def _index_of_point(point: int) -> int:
    """The index of the set {point}. For point 0 it is 0: that point shows only in the parity."""
    return (1 << point) >> 1


class Positions:
    """The positions that a bound lists, and where each move leads from each of them.

    Every array here has an entry for each position. A move leads to a *place* in that list, or to
    MISSING. numpy reads MISSING as the last place, so a caller must test for it.
    """

    def __init__(self, rules: Rules, bound: GameBound) -> None:
        self.rules = rules
        self.bound = bound
        work = bound.work
        _spend_on_bound(rules, bound)
        self._online_weight = bound.ratio.denominator  # b
        self._offline_weight = bound.ratio.numerator  # a
        largest_term = max(self._offline_weight, self._online_weight)
        require(largest_term < LARGEST, "the ratio's terms are too large")
        require(work.shape[1] == 1 + rules.sets, "a work function has the wrong length")
        require(np.isin(work[:, 0], (0, 1)).all(), "a parity is neither 0 nor 1")
        require((abs(work) < LARGEST).all(), "a work function is out of range")
        require(len(bound.potentials) == len(bound.positions), "each position needs a potential")
        require((np.diff(bound.positions) > 0).all(), "the positions do not increase")

        # Take each position's code apart. `_places_of` puts codes together.
        row_and_held, self.requests_left = np.divmod(bound.positions, rules.requests + 1)
        self.row, self.held = np.divmod(row_and_held, rules.sets)
        require(((self.row >= 0) & (self.row < len(work))).all(), "a position has no work function")
        self.is_even = work[self.row, 0] == 0
        self.may_request = (self.requests_left > 0) | (not rules.is_limited)
        self._row_by_content = {each.tobytes(): row for row, each in enumerate(work)}

    def _rows_of(self, work: Array) -> Array:
        """The row at which the bound lists each of these work functions, or MISSING."""
        return np.array([self._row_by_content.get(each.tobytes(), MISSING) for each in work])

    def _places_of(self, row: Array, held: Array | int, requests_left: Array | int) -> Array:
        """The place of each of these positions, or MISSING.

        A row that is MISSING gives a negative code, and no listed code is negative.
        """
        wanted = (row * self.rules.sets + held) * (self.rules.requests + 1) + requests_left
        listed = self.bound.positions
        places = listed.searchsorted(wanted).clip(max=len(listed) - 1)
        return np.where(listed[places] == wanted, places, MISSING)

    def start(self) -> int:
        """The place of the first position: w = J, S = ∅, and all requests still to come."""
        row = self._rows_of(np.array([[0, *self.rules.join]]))
        start = int(self._places_of(row, EMPTY_SET, self.rules.requests)[0])
        require(start != MISSING, "the first position is not listed")
        return start

    def after_request(self, point: int) -> Array:
        """Where a request at this point leads. It has a meaning only where `may_request`."""
        row = self._rows_of(self.rules.after_request(self.bound.work, point))[self.row]
        requests_left = self.requests_left - 1 if self.rules.is_limited else self.requests_left
        return self._places_of(row, self.held ^ _index_of_point(point), requests_left)

    @cached_property
    def _offline_tick(self) -> tuple[Array, Array]:
        """The work function's row after a tick, and what OPT pays. No reply changes either."""
        work, paid = self.rules.after_tick(self.bound.work)
        return self._rows_of(work)[self.row], paid[self.row]

    def after_tick(self, reply: int) -> tuple[Array, Array]:
        """Where a tick leads, and its amount, if the algorithm goes to the set of index `reply`."""
        row, offline_cost = self._offline_tick
        waiting = np.where(self.is_even, self.rules.size[0, reply], self.rules.size[1, reply])
        online_cost = self.rules.join[self.held ^ reply] + waiting
        after = self._places_of(row, reply, self.requests_left)
        return after, self._amount(online_cost, offline_cost)

    def amount_of_stopping(self) -> Array:
        """b·J(S) − a·w(∅). It has a meaning only where `is_even`."""
        offline_cost = self.bound.work[self.row, 1 + EMPTY_SET]  # column 0 is the parity
        return self._amount(self.rules.join[self.held], offline_cost)

    def _amount(self, online_cost: Array, offline_cost: Array) -> Array:
        return self._online_weight * online_cost - self._offline_weight * offline_cost


def _spend_on_bound(rules: Rules, bound: GameBound) -> None:
    """Charge the budget for all the time and memory that verifying this bound takes."""
    steps_a_position = 60 * rules.sets
    steps_a_row = 600 * max(rules.sets, 8)  # looking one up is no quicker on fewer points
    steps = steps_a_position * len(bound.positions) + steps_a_row * len(bound.work)
    budget.spend(steps, "checking the game")
    budget.reserve(200 * len(bound.positions) + 60 * bound.work.size, "checking the game")


def verify_upper(rules: Rules, bound: GameBound) -> None:
    """Require that some algorithm keeps b·ALG ≤ a·OPT in every play.

    Every legal move must have a reply with amount + next Φ ≤ Φ, where Φ is 0 after a stop. The
    algorithm makes those replies. The amounts of a play then add up to at most the first Φ ≤ 0.
    """
    positions = Positions(rules, bound)
    potential = bound.potentials
    require(potential[positions.start()] <= 0, "the first potential is positive")

    is_dearer = positions.amount_of_stopping() > potential
    require(not (positions.is_even & is_dearer).any(), "stopping costs more than a potential")

    for point in range(rules.points):  # a request has the amount 0, and leaves no choice
        after = positions.after_request(point)
        is_answered = (after != MISSING) & (potential[after] <= potential)
        require(is_answered[positions.may_request].all(), "a request has no answer")

    is_answered = np.zeros(len(potential), dtype=bool)
    for reply in range(rules.sets):  # one good reply to a tick is enough
        after, amount = positions.after_tick(reply)
        is_answered |= (after != MISSING) & (amount + potential[after] <= potential)
    require(is_answered.all(), "a tick has no answer")


def verify_lower(rules: Rules, bound: GameBound) -> None:
    """Require that the bound's moves force the ratio a/b on every algorithm.

    Each position's move must have amount + next Φ ≥ Φ against every reply, where Φ is 0 after a
    stop. As the first Φ ≥ 0, a play that stops has b·ALG ≥ a·OPT. One that goes on falls short of
    that by at most the greatest Φ. Either proves the ratio only if ALG pays, which is checked last.
    """
    positions = Positions(rules, bound)
    potential = bound.potentials
    moves = bound.moves
    assert moves is not None
    tick = rules.points
    stop = rules.points + 1
    require(len(moves) == len(potential), "each position needs a move")
    require(((moves >= 0) & (moves <= stop)).all(), "a move is out of range")
    start = positions.start()
    require(potential[start] >= 0, "the first potential is negative")

    stops = moves == stop
    require(positions.is_even[stops].all(), "it stops at an odd count")
    require((positions.amount_of_stopping() >= potential)[stops].all(), "a stop gains too little")

    after_free_move = np.arange(len(moves))  # a position with no free move leads to itself
    for point in range(rules.points):
        requests = moves == point
        after = positions.after_request(point)
        require(positions.may_request[requests].all(), "it makes too many requests")
        gains_enough = (after != MISSING) & (potential[after] >= potential)
        require(gains_enough[requests].all(), "a request gains too little")
        after_free_move[requests] = after[requests]

    ticks = moves == tick
    for reply in range(rules.sets):
        after, amount = positions.after_tick(reply)
        gains_enough = (after != MISSING) & (amount + potential[after] >= potential)
        require(gains_enough[ticks].all(), "a tick gains too little")

    # A move is *free* if the algorithm can answer it at no cost: a request, or a tick through which
    # it goes on holding nothing. In any other tick it waits or matches, and pays at least 1.
    holds_nothing = positions.is_even & (positions.held == EMPTY_SET)
    free_ticks = ticks & holds_nothing
    after_holding_nothing, _ = positions.after_tick(EMPTY_SET)
    after_free_move[free_ticks] = after_holding_nothing[free_ticks]
    after_free_moves = _ends_of_walks(after_free_move)

    # Free moves always come to an end, so ALG grows without bound in a play that never stops.
    has_no_free_move = stops | (ticks & ~holds_nothing)
    require(has_no_free_move[after_free_moves].all(), "a play loops at no cost")
    # The first move that is not free finds the algorithm holding a request, so ALG > 0.
    require(not holds_nothing[after_free_moves[start]], "a play stops at no cost")


def _ends_of_walks(successor: Array) -> Array:
    """Where each place is after more steps to its successor than there are places.

    By then a walk has come to rest, or is on a loop. Each round doubles the number of steps.
    """
    reached = successor
    for _ in range(len(successor).bit_length()):
        reached = reached[reached]
    return reached
