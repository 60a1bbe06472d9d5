"""Make a counterexample smaller for as long as it stays one.

The search is greedy. Simpler variants are tried, the boldest first, and the first that is smaller
and still fails takes the instance's place. A variant is only a guess: the caller's test decides.
Changed distances go through `shortest_paths`, so they stay a metric.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from proofs_check.toolkit import Array, integers

from ...instances.named_points import shortest_paths
from ...instances.small_instances import SmallInstance

MOST_TRIALS = 6000  # variants, in all
_COARSEST = 40  # every grid of up to about so many steps is tried
_BEST_STEPS = 3  # of the steps that the values might be multiples of


def _size(sample: SmallInstance) -> tuple[int, int]:
    """What shrinking lowers: the number of requests, and then the sum of all integers."""
    values = [*sample.times.tolist(), *sample.distances.ravel().tolist(), sample.unit]
    return len(sample.times), sum(values)


def shrink(
    sample: SmallInstance, fails: Callable[[SmallInstance], bool], pairs: Sequence[int]
) -> SmallInstance:
    """A small instance that still `fails`: with fewer requests first, and then smaller integers.

    `pairs` are the sizes that it may have.
    """
    candidates = _simpler(sample, pairs)
    for _ in range(MOST_TRIALS):
        candidate = next(candidates, None)
        if candidate is None:
            break
        candidate = replace(
            candidate, times=integers(candidate.times), distances=integers(candidate.distances)
        )
        in_order = candidate.times[0] >= 0 and (np.diff(candidate.times) >= 0).all()
        if in_order and _size(candidate) < _size(sample) and fails(candidate):
            sample = candidate
            candidates = _simpler(sample, pairs)
    return sample


def _simpler(sample: SmallInstance, pairs: Sequence[int]) -> Iterator[SmallInstance]:
    """Variants that may be smaller, the boldest first. Some may have their times out of order."""
    if len(sample.times) // 2 - 1 in pairs:
        yield from _without_a_pair(sample)
    # In Python's own integers, no product below can wrap.
    sample = replace(
        sample, times=sample.times.astype(object), distances=sample.distances.astype(object)
    )
    yield replace(sample, times=sample.times - sample.times[0])
    if sample.given is not None:
        yield from _with_coarser_times(sample)
    elif sample.delay is not None:
        yield from _with_a_smaller_unit(sample)
    yield from _scaled_down(sample)
    yield from _on_finer_grids(sample)
    yield from _with_an_earlier_arrival(sample)
    yield from _with_a_shorter_distance(sample)


def _rescaled(values: Array, top: int, bottom: int) -> Array:
    """values · top / bottom, rounded to the nearest integers."""
    return (2 * values * top + bottom) // (2 * bottom)


def _kept_apart(gaps: Array, old_gaps: Array) -> Array:
    """The times with these gaps. One that only settles a tie should shrink to 1, and not to 0."""
    return np.maximum(gaps, np.where(old_gaps > 0, 1, 0)).cumsum()


def _without_a_pair(sample: SmallInstance) -> Iterator[SmallInstance]:
    """Without each two requests that could be matched."""
    count = len(sample.times)
    for u, v in itertools.combinations(range(count), 2):
        if sample.signs[u] == -sample.signs[v]:
            yield sample.among(np.delete(np.arange(count), [u, v]))


def _with_coarser_times(sample: SmallInstance) -> Iterator[SmallInstance]:
    """On a given metric only the times can change, or the grid that they lie on."""
    given = sample.given
    assert given is not None
    gaps = np.diff(sample.times, prepend=0)
    for step in range(1, min(sample.unit // given.scale, _COARSEST + 1)):
        coarse = _rescaled(sample.times, step * given.scale, sample.unit)
        for times in (coarse, _kept_apart(np.diff(coarse, prepend=0), gaps)):
            yield SmallInstance.on(given, sample.places, sample.signs, times, step, sample.delay)


def _with_a_smaller_unit(sample: SmallInstance) -> Iterator[SmallInstance]:
    """A delay fixes the scale, so the unit must shrink with the rest."""
    for unit in range(1, min(sample.unit, _COARSEST + 1)):
        times = _rescaled(sample.times, unit, sample.unit)
        distances = shortest_paths(_rescaled(sample.distances, unit, sample.unit))
        yield replace(sample, times=times, distances=distances, unit=unit)


def _scaled_down(sample: SmallInstance) -> Iterator[SmallInstance]:
    """Scaled and rounded so that the largest value is small, or half of what it was, or 90%."""
    largest = max(1, int(sample.times.max()), int(sample.distances.max()))
    gaps = np.diff(sample.times, prepend=0)
    for target in sorted({*range(1, min(largest, _COARSEST)), largest // 2, largest * 9 // 10}):
        distances = shortest_paths(_rescaled(sample.distances, target, largest))
        yield replace(sample, times=_rescaled(sample.times, target, largest), distances=distances)
        apart = _kept_apart(_rescaled(gaps, target, largest), gaps)
        yield replace(sample, times=apart, distances=distances)


def _on_finer_grids(sample: SmallInstance) -> Iterator[SmallInstance]:
    """Values are often multiples of one step, plus offsets that settle ties. These variants keep
    the offsets, and make the step a smaller power of two.
    """
    values = {*sample.times.tolist(), *sample.distances.ravel().tolist()}
    steps = {each // parts for each in values for parts in (1, 2, 3, 4)} - {0, 1}

    def misfit(step: int) -> float:
        return sum(min(each % step, -each % step) for each in values) / step

    for step in sorted(steps, key=misfit)[:_BEST_STEPS]:
        time_steps = _rescaled(sample.times, 1, step)
        distance_steps = _rescaled(sample.distances, 1, step)
        for power in range((step - 1).bit_length()):
            less = step - 2**power
            nearer = shortest_paths((sample.distances - less * distance_steps).clip(0))
            yield replace(sample, times=sample.times - less * time_steps, distances=nearer)


def _with_an_earlier_arrival(sample: SmallInstance) -> Iterator[SmallInstance]:
    """With one gap cut: the later requests all move up, or only the next one does."""
    requests = np.arange(len(sample.times))
    gaps = np.diff(sample.times, prepend=0)
    for u in range(1, len(requests)):
        for cut in _cuts(int(gaps[u])):
            for moves in (requests >= u, requests == u):
                yield replace(sample, times=sample.times - cut * moves.astype(object))


def _with_a_shorter_distance(sample: SmallInstance) -> Iterator[SmallInstance]:
    """With one distance cut, and with it all that it gives a short cut."""
    for u, v in itertools.combinations(range(len(sample.times)), 2):
        for cut in _cuts(int(sample.distances[u, v])):
            nearer = sample.distances.copy()
            nearer[u, v] = nearer[v, u] = sample.distances[u, v] - cut
            yield replace(sample, distances=shortest_paths(nearer))


def _cuts(value: int) -> list[int]:
    """Amounts to take off a value, from all of it down to 1."""
    return sorted(
        {cut for cut in (value, value // 2, value // 8, 1) if 0 < cut <= value}, reverse=True
    )
