"""Choose the game's tick, or say why a given one will not do.

A tick must divide every distance. A finer one gives the adversary more to choose from, and makes
the arena larger. How much larger is found out by building it, up to a limit.
"""

import contextlib
import math
from fractions import Fraction

import numpy as np

from proofs_check import InputError, LimitError, show_progress
from proofs_check.toolkit import exact_text, progress_by_default

from ...instances.point_sets import PointSet
from ..measures import common_measure
from .algorithm import Setting
from .arena import TooLarge, build

MOST_POSITIONS = 12_000_000
MOST_TICKS = 10_000  # between two points

# What is solved in a few seconds.
QUICK_POSITIONS = 1_000_000
QUICK_FOR_ANY_NUMBER = 120_000  # of requests. A trial ratio then takes many rounds, and not one
QUICK_TICKS = 200  # between two points

# Into how many parts the coarsest tick is cut, in the search for the finest that is quick.
_DIVISIONS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 125, 160, 200)


def setting_for(points: PointSet, pairs: int | None, tick: Fraction | None, factor: int) -> Setting:
    """The game on this tick, which may have `factor` times the usual number of positions.

    Without a tick, it takes the finest that is quick; or else the coarsest, if that fits at all.
    """
    if tick is None:
        quick = _finest_quick_setting(points, pairs)
        if quick is not None:
            return quick
        tick = _coarsest_tick(points)
    _require_whole_ticks(points, tick)
    most_positions = MOST_POSITIONS * factor
    try:
        with progress_by_default():
            return _build_setting(points, pairs, tick, most_positions)
    except TooLarge:
        raise LimitError(
            f"with a tick of {exact_text(tick)} the game has over {most_positions:,} positions, or "
            f"over {MOST_TICKS:,} ticks between two points. {_advice(points, pairs, tick)}. "
            "--work-limit N (work_limit=) allows N times as many positions"
        ) from None


def _coarsest_tick(points: PointSet) -> Fraction:
    return common_measure([length for row in points.distances for length in row])


def _diameter(points: PointSet) -> Fraction:
    return max(map(max, points.distances))


def _require_whole_ticks(points: PointSet, tick: Fraction) -> None:
    coarsest = _coarsest_tick(points)
    parts = coarsest / tick
    if parts.denominator != 1:
        next_finer = coarsest / math.ceil(parts)
        raise InputError(
            f"the distances are not whole ticks of {exact_text(tick)}, and nothing is rounded. "
            f"--tick {exact_text(next_finer)} (tick=) fits"
        )


def _build_setting(
    points: PointSet, pairs: int | None, tick: Fraction, most_positions: int
) -> Setting:
    if _diameter(points) > MOST_TICKS * tick:
        raise TooLarge
    distances = np.array([[int(length / tick) for length in row] for row in points.distances])
    return Setting(points, tick, distances, build(distances, pairs, most_positions))


def _finest_quick_setting(points: PointSet, pairs: int | None) -> Setting | None:
    """The last that is quick, of games on ever finer ticks. None if even the coarsest is not."""
    coarsest = _coarsest_tick(points)
    most_positions = QUICK_FOR_ANY_NUMBER if pairs is None else QUICK_POSITIONS
    finest = None
    with contextlib.suppress(TooLarge), show_progress(False):
        for parts in _DIVISIONS:
            tick = coarsest / parts
            if _diameter(points) > QUICK_TICKS * tick:
                break
            finest = _build_setting(points, pairs, tick, most_positions)
    return finest


def _advice(points: PointSet, pairs: int | None, tick: Fraction) -> str:
    """What to do about a game that is too large on this tick."""
    if tick != _coarsest_tick(points):
        quick = _finest_quick_setting(points, pairs)
        if quick is not None:
            return f"--tick {exact_text(quick.tick)} (tick=) fits"
    return "No coarser tick fits these distances: round them, or take fewer pairs or points"
