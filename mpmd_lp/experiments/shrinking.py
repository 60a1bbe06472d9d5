"""Make a counterexample smaller for as long as it stays one."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..extremal.steered_instances import Scene
from ..instances.named_points import shortest_paths

MOST_TRIALS = 20_000


def _size(scene: Scene) -> tuple[int, int]:
    return len(scene.times), int(scene.times.sum() + scene.distances.sum())


def shrink(scene: Scene, fails: Callable[[Scene], bool], pairs: Sequence[int]) -> Scene:
    """Fewer requests first, and then smaller integers."""
    candidates = _simpler(scene, pairs)
    for _ in range(MOST_TRIALS):
        if (candidate := next(candidates, None)) is None:
            break
        if _size(candidate) < _size(scene) and fails(candidate):
            scene, candidates = candidate, _simpler(candidate, pairs)
    return scene


def _simpler(scene: Scene, pairs: Sequence[int]) -> Iterator[Scene]:
    count, times, distances = len(scene.times), scene.times, scene.distances
    if count // 2 - 1 in pairs:
        for u, v in itertools.combinations(range(count), 2):
            if scene.signs[u] == -scene.signs[v]:
                yield scene.among(np.delete(np.arange(count), [u, v]))
    yield replace(scene, times=times - times[0])
    largest = max(1, int(times.max()), int(distances.max()))
    gaps = np.diff(times, prepend=0)
    for target in sorted({*range(1, min(largest, 40)), largest // 2, largest * 9 // 10}):
        rounded = shortest_paths((2 * distances * target + largest) // (2 * largest))
        yield replace(
            scene, times=(2 * times * target + largest) // (2 * largest), distances=rounded
        )
        # A gap that only settles a tie should shrink to 1, not to 0.
        steps = np.maximum((2 * gaps * target + largest) // (2 * largest), gaps > 0)
        yield replace(scene, times=steps.cumsum(), distances=rounded)
    for u in range(1, count):
        for cut in _cuts(int(gaps[u])):
            yield replace(scene, times=times - cut * (np.arange(count) >= u))
            yield replace(scene, times=times - cut * (np.arange(count) == u))
    for u, v in itertools.combinations(range(count), 2):
        for cut in _cuts(int(distances[u, v])):
            nearer = distances.copy()
            nearer[u, v] = nearer[v, u] = distances[u, v] - cut
            yield replace(scene, distances=shortest_paths(nearer))


def _cuts(value: int) -> list[int]:
    return sorted(
        {cut for cut in (value, value // 2, value // 8, 1) if 0 < cut <= value}, reverse=True
    )
