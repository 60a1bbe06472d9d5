"""Choose a tick, or say why a given one will not do."""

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
# What is solved in a few seconds, with a limit on the requests and without.
QUICK_POSITIONS, QUICK_FOR_ANY_NUMBER, QUICK_TICKS = 1_000_000, 120_000, 200
_DIVISIONS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 125, 160, 200)


def coarsest_tick(points: PointSet) -> Fraction:
    return common_measure([length for row in points.distances for length in row])


def _setting(points: PointSet, pairs: int | None, tick: Fraction, most: int) -> Setting:
    if max(map(max, points.distances)) > MOST_TICKS * tick:
        raise TooLarge
    distances = np.array([[int(length / tick) for length in row] for row in points.distances])
    return Setting(points, tick, distances, build(distances, pairs, most))


def _quick(points: PointSet, pairs: int | None) -> Setting | None:
    found, coarsest = None, coarsest_tick(points)
    most = QUICK_FOR_ANY_NUMBER if pairs is None else QUICK_POSITIONS
    with contextlib.suppress(TooLarge), show_progress(False):
        for tick in (coarsest / parts for parts in _DIVISIONS):
            if max(map(max, points.distances)) > QUICK_TICKS * tick:
                break
            found = _setting(points, pairs, tick, most)
    return found


def setting_for(points: PointSet, pairs: int | None, tick: Fraction | None, factor: int) -> Setting:
    """Without a tick, the finest that is quick; or else the coarsest, if that fits at all."""
    coarsest = coarsest_tick(points)
    if tick is None and (found := _quick(points, pairs)):
        return found
    tick = coarsest if tick is None else tick
    if (coarsest / tick).denominator != 1:
        nearest = coarsest / math.ceil(coarsest / tick)
        raise InputError(
            f"the distances are not whole ticks of {exact_text(tick)}, and nothing is rounded. "
            f"--tick {exact_text(nearest)} (tick=) fits"
        )
    try:
        with progress_by_default():
            return _setting(points, pairs, tick, MOST_POSITIONS * factor)
    except TooLarge:
        advice = "No coarser tick fits these distances: round them, or take fewer pairs or points"
        if tick != coarsest and (found := _quick(points, pairs)):
            advice = f"--tick {exact_text(found.tick)} (tick=) fits"
        raise LimitError(
            f"with a tick of {exact_text(tick)} the game has over {MOST_POSITIONS * factor:,} "
            f"positions, or over {MOST_TICKS:,} ticks between two points. {advice}. --work-limit N "
            "(work_limit=) allows N times as many positions"
        ) from None
