"""Random changes to an instance. They act on coordinates, so the result is always a metric.

Any metric is the Chebyshev distance between the rows of its own matrix; a line needs one
coordinate.
"""

from dataclasses import dataclass, replace

import numpy as np

from proofs_check.toolkit import Array, Pair

from ...instances.generators import Random
from ...instances.small_instances import SmallInstance
from ...study.spaces import Space

REACH = 2.0**56  # a move towards a very late match stops here, within 64 bits


@dataclass(frozen=True)
class Spot:
    """Where a climb stands: an instance with its run, its optimum, and a length that is small."""

    sample: SmallInstance
    height: float
    served: Array  # when each request is matched
    matched: list[Pair]
    offline: list[Pair]
    small: float


class Mover:
    def __init__(self, random: Random, sample: SmallInstance, space: Space, small: float) -> None:
        self._random, self._space, self._unit, self._small = random, space, sample.unit, small
        self.signs, self.times = np.array(sample.signs), sample.times.astype(float)
        self.points = space.coordinates(sample).astype(float)

    def noise(self, *shape: int, scale: float = 1) -> Array:
        return self._random.uniform(-1, 1, shape) * self._small * scale

    def shake(self, u: int | Array, scale: float) -> None:
        if self._space.is_continuous:
            self.points[u] += self.noise(*self.points[u].shape, scale=scale)

    def put(self, u: int, point: Array, time: float) -> None:
        scale = 10 ** self._random.uniform(-1, 0.7)
        self.points[u] = self._space.somewhere(self._random, point)
        self.times[u] = time + self.noise(scale=scale)
        self.shake(u, scale * self._random.choice([0.03, 0.3, 1]))

    def grow(self) -> None:
        """Two more requests, which are still to be put somewhere."""
        sign = self._random.choice([1, -1]) * self.signs.any()
        self.signs = np.append(self.signs, [sign, -sign])
        self.times, self.points = (
            np.append(self.times, [0, 0]),
            np.vstack((self.points, self.points[:2])),
        )

    def sample(self) -> SmallInstance:
        order = self.times.argsort(kind="stable")
        times, points = (np.rint(x[order].clip(-REACH, REACH)) for x in (self.times, self.points))
        points = points.astype(np.int64)
        distances = abs(points[:, None] - points).max(axis=2)
        times = (times - min(0, times[0])).astype(np.int64)
        moved = SmallInstance(
            tuple(self.signs[order].tolist()), times, distances, self._unit, delay=self._space.delay
        )
        return self._space.placed(moved, points)


def _moment(random: Random, spot: Spot, hosts: tuple[int, ...]) -> float:
    """The time of some event, most often the match of a host or the run's last."""
    draw, served = random.random(), spot.served
    if draw < 0.6:
        return float(served[random.choice(hosts)] if draw < 0.35 else served.max())
    return float(random.choice(served if draw < 0.75 else spot.sample.times))


def _hosts(random: Random, spot: Spot) -> tuple[int, int]:
    if random.random() < 0.6:
        u, v = random.permutation(spot.matched[random.integers(len(spot.matched))])
    else:
        u, v = random.integers(len(spot.served), size=2)
    return int(u), int(v)


def with_a_pair(random: Random, spot: Spot, space: Space) -> SmallInstance:
    """Two more requests, at the places of others, about when something happens."""
    mover, count = Mover(random, spot.sample, space, spot.small), len(spot.served)
    mover.grow()
    hosts = _hosts(random, spot)
    hosts = hosts if random.random() < 0.6 else (hosts[0], hosts[0])
    time = _moment(random, spot, hosts) + spot.small * random.random()
    for u, host in enumerate(hosts, count):
        mover.put(
            u, mover.points[host], time if random.random() < 0.8 else _moment(random, spot, hosts)
        )
    return mover.sample()


def neighbour(random: Random, spot: Spot, space: Space) -> SmallInstance:
    mover, count = Mover(random, spot.sample, space, spot.small), len(spot.served)
    points, times, move = mover.points.copy(), spot.sample.times, random.random()
    if move < 0.3:  # across a few walls, or many
        chosen = np.flatnonzero(random.random(count) < random.uniform(0.1, 0.7))
        scale = 10 ** random.uniform(0, 3)
        mover.times[chosen] += mover.noise(len(chosen), scale=scale)
        mover.shake(chosen, scale * random.choice([0.01, 1]))
    elif move < 0.6:  # a request goes to, between or beyond the places of others
        for _ in range(random.integers(1, 3)):
            u, a, b = random.integers(count, size=3)
            a = u if random.random() < 0.3 else a
            between = space.is_continuous and random.random() >= 0.5
            share = random.uniform(-1, 1) if between else 0
            time = times[u] if random.random() < 0.5 else _moment(random, spot, (a, b))
            mover.put(u, points[a] + share * (points[b] - points[a]), time)
    elif move < 0.65 and mover.signs.any():
        mover.signs[list(spot.offline[random.integers(count // 2)])] *= -1
    elif move < 0.68:  # matters to an algorithm with constants of its own
        unit = max(1, int(spot.sample.unit * 10 ** random.uniform(-1, 1)))
        return space.placed(replace(spot.sample, unit=unit), space.coordinates(spot.sample))
    else:  # offline pairs go, whole, to the places of requests as these are served
        hosts = _hosts(random, spot)
        time = _moment(random, spot, hosts)
        for host, at in zip(hosts, random.permutation(count // 2)[: random.integers(1, 3)]):
            for u in spot.offline[at]:
                mover.put(u, points[host], time + spot.small * random.random())
    return mover.sample()
