"""Both bounds of the game against every algorithm, from potentials. See docs/proof-files.md.

A set of points is a bit mask. Among the sets of one parity it goes by its *index*, the mask
without its lowest bit. With the ratio a/b, all amounts are b·ALG − a·OPT.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..base import budget
from ..base.numbers import Array
from .lines import require

LARGEST = 2**24  # of a distance, a work function's value and a ratio's terms, so nothing wraps
MOST_POINTS, MOST_PAIRS = 6, 1000
MISSING = -1


@dataclass(frozen=True, eq=False)
class GameBound:
    """`work` has a row for each work function: its parity, and its value at each index.

    A position is the number (row · sets + index of the held set) · (2m + 1) + requests left. With
    any number of requests, m and the requests left count as 0. Only a lower bound has `moves`: a
    point to request, the number of points for a tick, or one more to stop.
    """

    ratio: Fraction
    work: Array
    positions: Array
    potentials: Array
    moves: Array | None = None


class Rules:
    """The game on one metric, in whole ticks. `pairs` is None for any number of requests."""

    def __init__(self, distances: Array, pairs: int | None) -> None:
        self.points = len(distances)
        require(2 <= self.points <= MOST_POINTS, "the game needs from 2 to 6 points")
        require(pairs is None or 1 <= pairs <= MOST_PAIRS, "the number of pairs is out of range")
        require(np.array_equal(distances, distances.T), "the distances are not symmetric")
        apart = distances[~np.eye(self.points, dtype=bool)]
        is_in_range = ((apart > 0) & (apart < LARGEST)).all() and not distances.diagonal().any()
        require(is_in_range, "a distance is out of range")
        for a, b, c in itertools.permutations(range(self.points), 3):
            require(distances[a, c] <= distances[a, b] + distances[b, c], "they are no metric")
        self.distances, self.is_limited = distances, pairs is not None
        self.requests = 2 * (pairs or 0)
        self.sets = 2 ** (self.points - 1)
        self.indices = np.arange(self.sets)
        masks = [[_mask(index, parity) for index in range(self.sets)] for parity in (0, 1)]
        self.size = np.array([[mask.bit_count() for mask in row] for row in masks])
        self.join = np.array([self._cheapest_matching(mask) for mask in masks[0]])

    def _cheapest_matching(self, mask: int) -> int:
        """J, of an even set."""
        if mask == 0:
            return 0
        first, *others = (point for point in range(self.points) if mask >> point & 1)
        return min(
            int(self.distances[first, other]) + self._cheapest_matching(mask ^ 2**first ^ 2**other)
            for other in others
        )

    def after_request(self, work: Array, point: int) -> Array:
        """w′(X) = w(X △ {point})."""
        return np.column_stack((1 - work[:, 0], work[:, 1:][:, self.indices ^ (2**point >> 1)]))

    def after_tick(self, work: Array) -> tuple[Array, Array]:
        """w′(X) = min over Y of w(Y) + |Y| + J(X △ Y), less its minimum; and that minimum."""
        waited = work[:, 1:] + self.size[work[:, 0]]
        values = np.column_stack(
            [(waited + self.join[self.indices ^ x]).min(1) for x in self.indices]
        )
        paid = values.min(axis=1)
        return np.column_stack((work[:, 0], values - paid[:, None])), paid


def _mask(index: int, parity: int) -> int:
    return 2 * index + (index.bit_count() + parity) % 2


class Positions:
    """Those that a bound lists, and where each move leads from each: to a number, or MISSING."""

    def __init__(self, rules: Rules, bound: GameBound) -> None:
        self.rules, self.bound, work = rules, bound, bound.work
        steps_a_row = 600 * max(rules.sets, 8)  # looking one up is no quicker on fewer points
        steps = 60 * rules.sets * len(bound.positions) + steps_a_row * len(work)
        budget.spend(steps, "checking the game")
        budget.reserve(200 * len(bound.positions) + 60 * work.size, "checking the game")
        self.a, self.b = bound.ratio.numerator, bound.ratio.denominator
        require(max(self.a, self.b) < LARGEST, "the ratio's terms are too large")
        require(work.shape[1] == 1 + rules.sets, "a work function has the wrong length")
        require(np.isin(work[:, 0], (0, 1)).all(), "a parity is neither 0 nor 1")
        require((abs(work) < LARGEST).all(), "a work function is out of range")
        require(len(bound.potentials) == len(bound.positions), "each position needs a potential")
        require((np.diff(bound.positions) > 0).all(), "the positions do not increase")
        rest, self.left = np.divmod(bound.positions, rules.requests + 1)
        self.row, self.held = np.divmod(rest, rules.sets)
        require(((self.row >= 0) & (self.row < len(work))).all(), "a position has no work function")
        self.is_even = work[self.row, 0] == 0
        self.may_request = (self.left > 0) | (not rules.is_limited)
        self._rows = {each.tobytes(): row for row, each in enumerate(work)}

    def _rows_of(self, work: Array) -> Array:
        return np.array([self._rows.get(each.tobytes(), MISSING) for each in work])

    def _find(self, row: Array, held: Array | int, left: Array | int) -> Array:
        """A missing row gives a negative number, which is no position."""
        wanted = (row * self.rules.sets + held) * (self.rules.requests + 1) + left
        listed = self.bound.positions
        at = listed.searchsorted(wanted).clip(max=len(listed) - 1)
        return np.where(listed[at] == wanted, at, MISSING)

    def start(self) -> int:
        row = self._rows_of(np.array([[0, *self.rules.join]]))
        start = int(self._find(row, 0, self.rules.requests)[0])
        require(start != MISSING, "the first position is not listed")
        return start

    def after_request(self, point: int) -> Array:
        row = self._rows_of(self.rules.after_request(self.bound.work, point))[self.row]
        left = self.left - 1 if self.rules.is_limited else self.left
        return self._find(row, self.held ^ (2**point >> 1), left)

    @cached_property
    def _ticked(self) -> tuple[Array, Array]:
        work, paid = self.rules.after_tick(self.bound.work)
        return self._rows_of(work)[self.row], paid[self.row]

    def after_tick(self, reply: int) -> tuple[Array, Array]:
        """If the algorithm goes to the set of this index; with the tick's amount."""
        row, paid = self._ticked
        waiting = np.where(self.is_even, self.rules.size[0, reply], self.rules.size[1, reply])
        cost = self.rules.join[self.held ^ reply] + waiting
        return self._find(row, reply, self.left), self.b * cost - self.a * paid

    def amount_of_stopping(self) -> Array:
        """It has a meaning where the parity is even."""
        return self.b * self.rules.join[self.held] - self.a * self.bound.work[self.row, 1]


def verify_upper(rules: Rules, bound: GameBound) -> None:
    """Every move has a reply, after which the amount and the next potential are within this one."""
    board, potential = Positions(rules, bound), bound.potentials
    require(potential[board.start()] <= 0, "the first potential is positive")
    is_dearer = board.amount_of_stopping() > potential
    require(not (board.is_even & is_dearer).any(), "stopping costs more than a potential")
    for point in range(rules.points):
        after = board.after_request(point)
        is_answered = (after != MISSING) & (potential[after] <= potential)
        require(is_answered[board.may_request].all(), "a request has no answer")
    is_answered = np.zeros(len(potential), dtype=bool)
    for reply in range(rules.sets):
        after, amount = board.after_tick(reply)
        is_answered |= (after != MISSING) & (amount + potential[after] <= potential)
    require(is_answered.all(), "a tick has no answer")


def verify_lower(rules: Rules, bound: GameBound) -> None:
    """Each position's move keeps its potential against every reply, and no play is free."""
    board, potential, moves = Positions(rules, bound), bound.potentials, bound.moves
    assert moves is not None
    require(len(moves) == len(potential), "each position needs a move")
    require(((moves >= 0) & (moves <= rules.points + 1)).all(), "a move is out of range")
    require(potential[start := board.start()] >= 0, "the first potential is negative")
    stops, ticks = moves == rules.points + 1, moves == rules.points
    require(board.is_even[stops].all(), "it stops at an odd count")
    require((board.amount_of_stopping() >= potential)[stops].all(), "a stop gains too little")
    holds_nothing = board.is_even & (board.held == 0)
    free_step = np.arange(len(moves))  # where a move leads if it costs the algorithm nothing
    for point in range(rules.points):
        chosen, after = moves == point, board.after_request(point)
        require(board.may_request[chosen].all(), "it makes too many requests")
        is_kept = (after != MISSING) & (potential[after] >= potential)
        require(is_kept[chosen].all(), "a request gains too little")
        free_step[chosen] = after[chosen]
    for reply in range(rules.sets):
        after, amount = board.after_tick(reply)
        is_kept = (after != MISSING) & (amount + potential[after] >= potential)
        require(is_kept[ticks].all(), "a tick gains too little")
    idles = ticks & holds_nothing
    free_step[idles] = board.after_tick(0)[0][idles]
    for _ in range(len(moves).bit_length()):  # now it leads to where the free moves end
        free_step = free_step[free_step]
    ends_free_moves = stops | (ticks & ~holds_nothing)
    require(ends_free_moves[free_step].all(), "a play loops at no cost")
    require(not holds_nothing[free_step[start]], "a play stops at no cost")
