"""Climb between neighbouring event orders, solving the program at each.

A climb starts from a random instance. It stands at the instance that its order's program found
worst, where many edges are tight at once. A move changes that instance or its tie order a
little, Greedy Dual is run to get the new order, and its program is solved.
"""

import contextlib
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from proofs_check.toolkit import Array, SolverError

from .orders import Pair, canonical
from .steered_instances import Scene, worst_scene

Random = np.random.Generator
TEMPERATURE = 0.06
SCREEN = 0.8


def random_scene(random: Random, pairs: int, bipartite: bool, two_points: bool) -> Scene:
    count = 2 * pairs
    points = (
        50 * random.integers(2, size=(count, 1))
        if two_points
        else random.integers(50, size=(count, 2))
    )
    signs = random.permutation(np.resize([1, -1], count)) * bipartite
    distances = abs(points[:, None] - points).sum(axis=2)
    times = np.sort(random.integers(10 * count, size=count))
    return Scene(
        tuple(signs.tolist()), times, distances, *(_symmetric(random, count) for _ in "12")
    )


def _symmetric(random: Random, count: int) -> Array:
    upper = np.triu(random.random((count, count)))
    return upper + upper.T


def neighbour(
    random: Random,
    scene: Scene,
    served: list[Fraction],
    offline: list[Pair],
    matched: list[Pair],
    two_points: bool,
) -> Scene:
    """One random change. `served` and `matched` describe the scene's run, `offline` its optimum."""
    count, signs = len(scene.signs), np.array(scene.signs)
    times, distances = 4 * scene.times, 4 * scene.distances
    rank = np.where(scene.rank > 1, 1 + _symmetric(random, count), scene.rank)
    keenness = scene.keenness + _symmetric(random, count) / 2
    moments = [*times.tolist(), *(int(4 * time) for time in served)]

    def unsettle(u: int) -> None:
        rank[u] = rank[:, u] = random.random(count) * random.choice([1, 2]) + random.random()
        keenness[u] = keenness[:, u] = random.random(count)

    def put(u: int, row: Array, time: int) -> None:
        distances[u] = distances[:, u] = row
        distances[u, u], times[u] = 0, time
        unsettle(u)

    def any_request() -> int:
        return int(random.integers(count))

    move = random.random()
    if move < 0.15:  # another tie order
        for _ in range(random.integers(1, 4)):
            unsettle(any_request())
    elif move < 0.5:  # one request goes to, or between, the places of others
        for _ in range(random.integers(1, 3)):
            u, a, b = any_request(), any_request(), any_request()
            a = u if random.random() < 0.3 else a
            b = a if two_points or random.random() < 0.5 else b
            time = times[u] if random.random() < 0.5 else random.choice(moments)
            put(u, (distances[a] + distances[b] + 1) // 2, time)
    elif move < 0.55 and signs.any():
        signs[list(offline[random.integers(len(offline))])] *= -1
    else:  # offline pairs go, whole, to the places of requests as these are served
        hosts = (
            matched[random.integers(len(matched))]
            if random.random() < 0.7
            else (any_request(), any_request())
        )
        chosen = random.permutation(len(offline))[: random.integers(1, 3)]
        when = random.choice(moments) if random.random() < 0.3 else None
        for host, (u, v) in zip(random.permutation(hosts), (offline[at] for at in chosen)):
            time = int(4 * served[host]) if when is None else when
            put(u, distances[host].copy(), time)
            put(v, distances[u].copy(), time)
    order = np.lexsort((random.random(count) if random.random() < 0.3 else np.arange(count), times))
    return Scene(tuple(signs.tolist()), times, distances, rank, keenness).among(order)


def climb(
    random: Random, scene: Scene, steps: int, two_points: bool
) -> Iterator[tuple[Fraction, Scene]]:
    """Yield each scene that sets a new record, with its exact ratio."""
    record, height = Fraction(0), 0.0
    count, solved = len(scene.signs), set()
    candidate = scene
    for _ in range(steps):
        order, _times, total = candidate.play()
        matching, optimum = candidate.optimum(random.integers(16, size=(count, count)))
        sides = candidate.sides() if two_points else None
        key = hash((canonical(order.signs, list(order.steps)), *matching, *(sides or ())))
        promising = total >= SCREEN * height * optimum or random.random() < 0.1
        if key not in solved and (promising or not height):
            solved.add(key)
            value, worst = 0.0, None
            with contextlib.suppress(SolverError):  # a search may pass an order by
                value, worst = worst_scene(order, matching, sides)
            if not height or value >= height - random.exponential(TEMPERATURE):
                scene, height, offline = worst or candidate, max(value, 1), matching
                order, served, _ = scene.play()
                matched = [pair for step in order.steps for pair in step.pairs]
                if height > record + 1e-9 and (ratio := scene.ratio()) > record:
                    record = ratio
                    yield record, scene
        candidate = neighbour(random, scene, served, offline, matched, two_points)
