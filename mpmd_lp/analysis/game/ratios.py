"""The game's ratio: the least at which the first position is worth nothing to the adversary."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from proofs_check.toolkit import track

from .values import GameSolver, Values

FINE = 2**20  # more than OPT pays in any play that decides a value
NARROW = Fraction(1, 2000)  # without a limit on the requests, bounds this near are left so
PATIENCE = 10**8  # positions visited for one ratio, before a neighbour is tried in its place


class Strategy(NamedTuple):
    """Values that bound the ratio from one side."""

    ratio: Fraction
    values: Values


def solved(solver: GameSolver) -> tuple[Strategy, Strategy]:
    """The adversary's and the algorithm's.

    Trial ratios are the simplest fractions between the bounds so far, so they come upon the true
    one. It shows itself when the algorithm holds it, but not a ratio that is less by a hair.
    """
    arena = solver.arena
    rounds = min(5000, max(150, PATIENCE // arena.positions))
    low, high = Fraction(1), Fraction(5)  # the best ratio on a few points is far below 5
    lower, upper = Strategy(low, solver.solve(1, 1, rounds)), None
    if lower.values.is_final and not _is_won(solver, lower.values):
        just_below = _just_below(solver, low, rounds)  # on so coarse a tick, OPT can be matched
        assert just_below is not None
        return just_below, lower
    for step in track(itertools.count(), "trying ratios"):
        if upper and arena.pairs is None and high - low <= NARROW:
            break
        margin = (high - low) / 4 if step % 2 else 0
        trial = simplest_between(low + margin, high - margin)
        values = solver.solve(trial.numerator, trial.denominator, rounds)
        if _is_won(solver, values):
            low, lower = trial, Strategy(trial, values)
            high = high if upper else high + 1
        elif values.is_final:
            high, upper = trial, Strategy(trial, values)
            if just_below := _just_below(solver, trial, rounds // 3):
                return just_below, upper
        elif upper and high - low <= Fraction(1, 200):
            break  # so near the ratio, neither side shows soon
        else:
            rounds *= 2
    assert upper is not None and _is_won(solver, lower.values)
    return lower, upper


def _is_won(solver: GameSolver, values: Values) -> bool:
    return bool(values.value[solver.arena.start, 0] > 0)


def _just_below(solver: GameSolver, ratio: Fraction, rounds: int) -> Strategy | None:
    """The adversary's strategy for `ratio`, if it wins at any ratio below.

    A value is FINE·(b·ALG − a·OPT) + OPT, so its quotient by FINE is a value at the ratio itself.
    """
    values = solver.solve(FINE * ratio.numerator - 1, FINE * ratio.denominator, rounds)
    if not _is_won(solver, values):
        return None
    return Strategy(ratio, values._replace(value=values.value // FINE))


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator strictly between them, by continued fractions."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
