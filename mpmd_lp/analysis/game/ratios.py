"""The game's ratio: the least at which the first position is worth nothing to the adversary.

Each trial ratio that the adversary wins is a lower bound, and each that the algorithm holds is an
upper bound. A trial is the simplest fraction between the bounds so far. So the trials come upon the
true ratio itself, which halving the interval would only approach. It shows itself when the
algorithm holds it, but not a ratio that is less by a hair.
"""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import track

from ..held_sets import EMPTY
from .values import GameSolver, Values

FINE = 2**20  # more than OPT pays in any play that decides a value
FIRST_CEILING = Fraction(5)  # the best ratio on a few points is far below it

# Without a limit on the requests, trials take ever more rounds as they near the ratio. So the
# search ends once the bounds are NARROW apart, or NEAR_ENOUGH apart if a trial is left undecided.
NARROW = Fraction(1, 2000)
NEAR_ENOUGH = Fraction(1, 200)

# A trial gets as many rounds as visit PATIENCE positions, within these limits.
PATIENCE = 10**8
FEWEST_ROUNDS = 150
MOST_ROUNDS = 5000


class Strategy(NamedTuple):
    """One side's way to play: the bound on the ratio that it secures, and the values to play by."""

    ratio: Fraction
    values: Values

    def in_lasting_form(self) -> "Strategy":
        """The same whether or not the solver was compiled, which keeps its moves in 8 bits.

        An array's type is part of the fingerprint of an algorithm that plays by it.
        """
        move = self.values.move.astype(np.int64, copy=False)
        return self._replace(values=self.values._replace(move=move))


def solved(solver: GameSolver) -> tuple[Strategy, Strategy]:
    """The adversary's strategy and the algorithm's, which give the lower and the upper bound."""
    rounds = min(MOST_ROUNDS, max(FEWEST_ROUNDS, PATIENCE // solver.arena.positions))
    at_one = Strategy(Fraction(1), solver.solve(1, 1, rounds))
    if at_one.values.is_final and not _adversary_wins(solver, at_one.values):
        # On so coarse a tick, the algorithm pays no more than OPT.
        just_below = _win_just_below(solver, at_one.ratio, rounds)
        assert just_below is not None
        return just_below, at_one
    return _close_in(solver, at_one, rounds)


def _close_in(solver: GameSolver, lower: Strategy, rounds: int) -> tuple[Strategy, Strategy]:
    """Try ratios above `lower`, until the two bounds meet or are near enough."""
    upper: Strategy | None = None
    high = FIRST_CEILING  # a guess, until there is an upper bound
    for number in track(itertools.count(), "trying ratios"):
        gap = high - lower.ratio
        if upper is not None and solver.arena.pairs is None and gap <= NARROW:
            break
        # The simplest fraction may lie close to one end, time after time. So every other trial is
        # from the middle half.
        margin = gap / 4 if number % 2 else 0
        trial = simplest_between(lower.ratio + margin, high - margin)
        values = solver.solve(trial.numerator, trial.denominator, rounds)
        if _adversary_wins(solver, values):
            lower = Strategy(trial, values)
            if upper is None:
                high += 1
        elif values.is_final:
            upper = Strategy(trial, values)
            high = trial
            # This succeeds only at the true ratio, so it gets fewer rounds.
            just_below = _win_just_below(solver, trial, rounds // 3)
            if just_below is not None:
                return just_below, upper
        elif upper is not None and gap <= NEAR_ENOUGH:
            break
        else:
            rounds *= 2
    assert upper is not None and _adversary_wins(solver, lower.values)
    return lower, upper


def _adversary_wins(solver: GameSolver, values: Values) -> bool:
    return bool(values.value[solver.arena.start, EMPTY] > 0)


def _win_just_below(solver: GameSolver, ratio: Fraction, rounds: int) -> Strategy | None:
    """The adversary's strategy for `ratio` = a/b, if it wins at a ratio that is less by a hair.

    At (FINE·a − 1)/(FINE·b), a value is FINE·(b·ALG − a·OPT) + OPT. So its quotient by FINE is a
    value at a/b itself.
    """
    values = solver.solve(FINE * ratio.numerator - 1, FINE * ratio.denominator, rounds)
    if not _adversary_wins(solver, values):
        return None
    return Strategy(ratio, values._replace(value=values.value // FINE))


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator strictly between them, by continued fractions."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    # Both are within 1 above `whole`. So the answer is whole + 1/x, for the simplest x that fits.
    least_x = 1 / (high - whole)
    if low == whole:
        return whole + Fraction(1, math.floor(least_x) + 1)
    return whole + 1 / simplest_between(least_x, 1 / (low - whole))
