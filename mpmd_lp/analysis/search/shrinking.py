"""Make a counterexample smaller for as long as it stays one."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from proofs_check.toolkit import integers

from ...instances.named_points import shortest_paths
from ...instances.small_instances import SmallInstance

MOST_TRIALS = 6000


def _size(sample: SmallInstance) -> tuple[int, int]:
    return len(sample.times), sum(
        [*sample.times.tolist(), *sample.distances.ravel().tolist(), sample.unit]
    )


def shrink(
    sample: SmallInstance, fails: Callable[[SmallInstance], bool], pairs: Sequence[int]
) -> SmallInstance:
    """Fewer requests first, and then smaller integers."""
    candidates = _simpler(sample, pairs)
    for _ in range(MOST_TRIALS):
        if (candidate := next(candidates, None)) is None:
            break
        candidate = replace(
            candidate, times=integers(candidate.times), distances=integers(candidate.distances)
        )
        in_order = candidate.times[0] >= 0 and (np.diff(candidate.times) >= 0).all()
        if in_order and _size(candidate) < _size(sample) and fails(candidate):
            sample, candidates = candidate, _simpler(candidate, pairs)
    return sample


def _simpler(sample: SmallInstance, pairs: Sequence[int]) -> Iterator[SmallInstance]:
    count, times, distances = (
        len(sample.times),
        sample.times.astype(object),
        sample.distances.astype(object),
    )
    if count // 2 - 1 in pairs:
        for u, v in itertools.combinations(range(count), 2):
            if sample.signs[u] == -sample.signs[v]:
                yield sample.among(np.delete(np.arange(count), [u, v]))
    yield replace(sample, times=times - times[0])
    if sample.given is not None:  # only the times can change, or the grid that they lie on
        for step in range(1, min(sample.unit // sample.given.scale, 41)):
            coarse = (2 * times * step * sample.given.scale + sample.unit) // (2 * sample.unit)
            apart = np.maximum(
                np.diff(coarse, prepend=0), np.where(np.diff(times, prepend=0) > 0, 1, 0)
            )
            for each in (coarse, apart.cumsum()):
                yield SmallInstance.on(
                    sample.given, sample.places, sample.signs, each, step, sample.delay
                )
    elif sample.delay is not None:  # it fixes the scale, so the unit must shrink with the rest
        for unit in range(1, min(sample.unit, 41)):
            coarse, near = (
                (2 * x * unit + sample.unit) // (2 * sample.unit) for x in (times, distances)
            )
            yield replace(sample, times=coarse, distances=shortest_paths(near), unit=unit)
    largest = max(1, int(times.max()), int(distances.max()))
    gaps = np.diff(times, prepend=0)
    for target in sorted({*range(1, min(largest, 40)), largest // 2, largest * 9 // 10}):
        rounded = shortest_paths((2 * distances * target + largest) // (2 * largest))
        yield replace(
            sample, times=(2 * times * target + largest) // (2 * largest), distances=rounded
        )
        # A gap that only settles a tie should shrink to 1, not to 0.
        steps = np.maximum((2 * gaps * target + largest) // (2 * largest), np.where(gaps > 0, 1, 0))
        yield replace(sample, times=steps.cumsum(), distances=rounded)
    yield from _on_finer_grids(sample)
    for u in range(1, count):
        for cut in _cuts(int(gaps[u])):
            yield replace(sample, times=times - cut * (np.arange(count) >= u).astype(object))
            yield replace(sample, times=times - cut * (np.arange(count) == u).astype(object))
    for u, v in itertools.combinations(range(count), 2):
        for cut in _cuts(int(distances[u, v])):
            nearer = distances.copy()
            nearer[u, v] = nearer[v, u] = distances[u, v] - cut
            yield replace(sample, distances=shortest_paths(nearer))


def _on_finer_grids(sample: SmallInstance) -> Iterator[SmallInstance]:
    """Values are often multiples of one step, plus offsets that settle ties. Keep the offsets."""
    times, distances = sample.times.astype(object), sample.distances.astype(object)
    values = {*times.tolist(), *distances.ravel().tolist()}
    steps = {each // parts for each in values for parts in (1, 2, 3, 4)} - {0, 1}

    def misfit(step: int) -> float:
        return sum(min(each % step, -each % step) for each in values) / step

    for step in sorted(steps, key=misfit)[:3]:
        whole_times, whole_distances = ((2 * x + step) // (2 * step) for x in (times, distances))
        for less in (step - 2**power for power in range((step - 1).bit_length())):
            nearer = shortest_paths((distances - less * whole_distances).clip(0))
            yield replace(sample, times=times - less * whole_times, distances=nearer)


def _cuts(value: int) -> list[int]:
    return sorted(
        {cut for cut in (value, value // 2, value // 8, 1) if 0 < cut <= value}, reverse=True
    )
