"""One climb of the search, which knows nothing about the algorithm but its runs.

It stands near the top of the current cell. A move changes the instance, or steps through one of
the walls that hold the top. If a real run is promising there, the new cell is traced and its LP
solved, and simulated annealing decides whether to go. Code that cannot be traced climbs on real
runs alone.
"""

import contextlib

import numpy as np

from proofs_check.toolkit import SolverError

from ...errors import NotLinearError
from ...instances.generators import Random
from ...instances.small_instances import SmallInstance
from ...study.runner import Runner, optimum, ratio_of
from ...study.scope import Scope
from .cells import Cell
from .moves import Mover, Spot, neighbour, with_a_pair

LOSS = 0.01  # of the height, given up to stand clear of the walls
TEMPERATURE = 0.015
SCREENED = 6  # real runs, of which the best is traced
PUSHES = 3
SIZE = 10**9  # of the integers


class Climb:
    def __init__(self, runner: Runner, scope: Scope, random: Random, plain: str | None) -> None:
        self._runner, self._scope, self._random = runner, scope, random
        self.plain = plain  # why the code cannot be traced, if it cannot
        self.best: Spot | None = None

    def spot(
        self, sample: SmallInstance, height: float | None = None, small: float | None = None
    ) -> Spot:
        play, (offline, least) = self._runner.play(sample), optimum(sample)
        served = np.zeros(len(sample.times))
        for u, v, time in play.matches:
            served[[u, v]] = float(time)
        if height is None:
            height = min(float(ratio_of(play.total, least)), 1e9)
        small = small or max(least, 10**6) * 10 ** self._random.uniform(-4, -2)
        return Spot(sample, height, served, [match[:2] for match in play.matches], offline, small)

    def fresh(self) -> SmallInstance:
        """A random instance in large integers, shaken free of ties."""
        scope = self._scope
        rough = scope.random_sample(self._random)
        factor = SIZE // (1 + int(max(rough.times.max(), rough.distances.max())))
        mover = Mover(self._random, rough.finer(max(1, factor)), scope.space, SIZE / 1000)
        mover.times += mover.noise(2 * scope.pairs)
        mover.shake(np.arange(2 * scope.pairs), 1)
        return mover.sample()

    def polished(self, spot: Spot, worth: float = 0) -> Spot:
        """The top of its cell, and of the cells beyond while they rise. Below `worth`, itself."""
        if not self.plain:
            try:
                with contextlib.suppress(SolverError):  # a search may pass a cell by
                    spot = self._ascended(spot, worth)
            except NotLinearError as error:
                self.plain = str(error)
        if self.best is None or spot.height > self.best.height:
            self.best = spot
        return spot

    def _ascended(self, spot: Spot, worth: float) -> Spot:
        reached, runner = None, self._runner
        for _ in range(30):
            cell = Cell(runner, spot.sample, self._scope.space, spot.offline)
            if cell.height < (worth if reached is None else reached.height - 1e-7):
                break
            rising = reached is None or cell.height > reached.height + 1e-6
            targets = [cell.beyond(self._random) for _ in range(PUSHES if rising else 1)]
            try:
                centre = cell.centre(LOSS)
            except SolverError:
                break
            reached = self.spot(cell.sample(centre), cell.height, 3 * centre[-1] * SIZE)
            steps = (
                cell.sample(centre + share * (target - centre))
                for target in targets
                if target is not None
                for share in (0.9, 10 ** self._random.uniform(-2, 0))
            )
            spot = max(map(self.spot, steps), key=lambda each: each.height, default=spot)
            if spot.height <= cell.height * (1 - LOSS) + 1e-6 or all(t is None for t in targets):
                break
        return reached or spot

    def run(self, seeds: list[SmallInstance], moves: int) -> Spot:
        """Start from a seed of one pair less, if there is any. A move is one real run."""
        random, space, tries = self._random, self._scope.space, max(1, moves // 5)
        spots = [self.spot(seed) for seed in seeds]
        starts = [
            self.spot(with_a_pair(random, spots[at % len(spots)], space) if spots else self.fresh())
            for at in range(tries)
        ]
        starts.sort(key=lambda each: -each.height)
        here = max(map(self.polished, starts[: 1 + tries // 15]), key=lambda each: each.height)
        for step in range(rounds := (moves - tries) // SCREENED):
            options = [self.spot(neighbour(random, here, space)) for _ in range(SCREENED)]
            changed = [each for each in options if self.plain or _differs(each, here)] or options
            cooling = 0.1 * (1 - step / rounds) if self.plain else 1
            worth = here.height * (1 - random.exponential(TEMPERATURE * cooling))
            there = self.polished(max(changed, key=lambda each: each.height), worth)
            if there.height >= worth:
                here = there
        return self.best or here


def _differs(one: Spot, other: Spot) -> bool:
    return one.matched != other.matched or one.offline != other.offline
