"""Random changes to an instance. They act on coordinates, so the result is always a metric.

Any metric is the Chebyshev distance between the rows of its own matrix; a line needs one
coordinate.

Bad instances tend to have requests that arrive near an earlier one, just as that is matched. So
most moves put a request near a *host*, at about the time of some event. The probabilities are
heuristic, and a seed stands for the draws in the order in which they are made here.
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
    height: float  # the run's ratio, or that at the top of its cell
    served: Array  # when each request is matched
    matched: list[Pair]
    offline: list[Pair]
    small: float  # the scale of a move's noise


class Mover:
    """An instance while it is being changed: signs, and times and points in floats."""

    def __init__(self, random: Random, sample: SmallInstance, space: Space, small: float) -> None:
        self._random = random
        self._space = space
        self._unit = sample.unit
        self._small = small
        self.signs = np.array(sample.signs)
        self.times = sample.times.astype(float)
        self.points = space.coordinates(sample).astype(float)

    def noise(self, *shape: int, scale: float = 1) -> Array:
        """Random offsets of either sign, up to `scale` small lengths."""
        return self._random.uniform(-1, 1, shape) * self._small * scale

    def shake(self, u: int | Array, scale: float) -> None:
        """Move these requests' points a little, if the space allows that."""
        if self._space.is_continuous:
            self.points[u] += self.noise(*self.points[u].shape, scale=scale)

    def put(self, u: int, point: Array, time: float) -> None:
        """Move a request to about this point and time."""
        scale = 10 ** self._random.uniform(-1, 0.7)
        self.points[u] = self._space.somewhere(self._random, point)
        self.times[u] = time + self.noise(scale=scale)
        self.shake(u, scale * self._random.choice([0.03, 0.3, 1]))

    def grow(self) -> None:
        """Add two more requests, which are still to be put somewhere."""
        sign = self._random.choice([1, -1]) * self.signs.any()  # 0 where there are no signs
        self.signs = np.append(self.signs, [sign, -sign])
        self.times = np.append(self.times, [0, 0])
        self.points = np.vstack((self.points, self.points[:2]))

    def sample(self) -> SmallInstance:
        """The instance as it is now: in integers, in order of arrival, and not before time 0."""
        order = self.times.argsort(kind="stable")
        times = np.rint(self.times[order].clip(-REACH, REACH))
        times = (times - min(0, times[0])).astype(np.int64)
        points = np.rint(self.points[order].clip(-REACH, REACH)).astype(np.int64)
        distances = abs(points[:, None] - points).max(axis=2)
        signs = tuple(self.signs[order].tolist())
        moved = SmallInstance(signs, times, distances, self._unit, delay=self._space.delay)
        return self._space.placed(moved, points)


def _moment(random: Random, spot: Spot, hosts: tuple[int, ...]) -> float:
    """The time of some event, most often the match of a host or the run's last."""
    draw = random.random()
    if draw < 0.35:
        return float(spot.served[random.choice(hosts)])
    if draw < 0.6:
        return float(spot.served.max())
    if draw < 0.75:
        return float(random.choice(spot.served))
    return float(random.choice(spot.sample.times))


def _hosts(random: Random, spot: Spot) -> tuple[int, int]:
    """Two requests to put others near: more often than not, a pair that the algorithm matched."""
    if random.random() < 0.6:
        u, v = random.permutation(spot.matched[random.integers(len(spot.matched))])
    else:
        u, v = random.integers(len(spot.served), size=2)
    return int(u), int(v)


def with_a_pair(random: Random, spot: Spot, space: Space) -> SmallInstance:
    """The instance with two more requests, near others, at about the time of some event."""
    mover = Mover(random, spot.sample, space, spot.small)
    mover.grow()
    hosts = _hosts(random, spot)
    if random.random() >= 0.6:
        hosts = hosts[0], hosts[0]
    shared_time = _moment(random, spot, hosts) + spot.small * random.random()
    for u, host in enumerate(hosts, start=len(spot.served)):
        time = shared_time if random.random() < 0.8 else _moment(random, spot, hosts)
        mover.put(u, mover.points[host], time)
    return mover.sample()


def neighbour(random: Random, spot: Spot, space: Space) -> SmallInstance:
    """The instance after one random move."""
    mover = Mover(random, spot.sample, space, spot.small)
    draw = random.random()
    if draw < 0.3:
        _jiggle(random, mover)
    elif draw < 0.6:
        _move_requests(random, mover, spot, space)
    elif draw < 0.65 and mover.signs.any():
        pair = spot.offline[random.integers(len(spot.offline))]
        mover.signs[list(pair)] *= -1
    elif draw < 0.68:
        return _with_another_unit(random, spot.sample, space)
    else:
        _move_offline_pairs(random, mover, spot)
    return mover.sample()


def _jiggle(random: Random, mover: Mover) -> None:
    """Add noise to some requests: enough to cross a few walls, or many."""
    chosen = np.flatnonzero(random.random(len(mover.times)) < random.uniform(0.1, 0.7))
    scale = 10 ** random.uniform(0, 3)
    mover.times[chosen] += mover.noise(len(chosen), scale=scale)
    mover.shake(chosen, scale * random.choice([0.01, 1]))


def _move_requests(random: Random, mover: Mover, spot: Spot, space: Space) -> None:
    """One or two requests go to, between or beyond the places of others."""
    points = mover.points.copy()  # as they were before any of them moved
    for _ in range(random.integers(1, 3)):
        u, host, other = random.integers(len(points), size=3)
        if random.random() < 0.3:
            host = u
        leaves_the_host = space.is_continuous and random.random() >= 0.5
        share = random.uniform(-1, 1) if leaves_the_host else 0
        keeps_its_time = random.random() < 0.5
        time = spot.sample.times[u] if keeps_its_time else _moment(random, spot, (host, other))
        mover.put(u, points[host] + share * (points[other] - points[host]), time)


def _with_another_unit(random: Random, sample: SmallInstance, space: Space) -> SmallInstance:
    """The instance at another scale, which matters to an algorithm with constants of its own."""
    unit = max(1, int(sample.unit * 10 ** random.uniform(-1, 1)))
    return space.placed(replace(sample, unit=unit), space.coordinates(sample))


def _move_offline_pairs(random: Random, mover: Mover, spot: Spot) -> None:
    """One or two offline pairs go, whole, to the places of requests as these are served.

    Such a pair costs OPT next to nothing, but may lead the algorithm astray.
    """
    points = mover.points.copy()  # as they were before any of them moved
    hosts = _hosts(random, spot)
    time = _moment(random, spot, hosts)
    chosen = random.permutation(len(spot.offline))[: random.integers(1, 3)]
    for host, number in zip(hosts, chosen):
        for u in spot.offline[number]:
            mover.put(u, points[host], time + spot.small * random.random())
