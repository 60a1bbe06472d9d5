"""One climb of the search, which knows nothing about the algorithm but its runs.

It stands near the top of the current cell. A move changes the instance, or steps through one of
the walls that hold the top. If a real run is promising there, the new cell is traced and its LP
solved, and simulated annealing decides whether to go. Code that cannot be traced climbs on real
runs alone.

The constants are heuristic. They decide how soon a bad instance is found, and never whether what
is reported is true. A seed stands for the draws in the order in which they are made here.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from proofs_check.toolkit import Array, SolverError

from ...errors import NotLinearError
from ...instances.generators import Random
from ...instances.small_instances import SmallInstance
from ...study.runner import Runner, optimum, ratio_of
from ...study.scope import Scope
from .cells import RISE, Cell
from .moves import Mover, Spot, neighbour, with_a_pair

LOSS = 0.01  # of the height, given up to stand clear of the walls
TEMPERATURE = 0.015  # the share of its height that a step may lose, on average
PLAIN_COOLING = 0.1  # times that at first, on real runs alone; it then falls to 0
SCREENED = 6  # real runs, of which the best is traced
PUSHES = 3  # looks beyond the top of a cell, as long as the cells rise
MOST_CELLS = 30  # in one ascent
MOVES_A_START = 5  # one move in so many is spent on finding a start
STARTS_A_POLISH = 15  # one start in so many is taken to the top of its cell
SIZE = 10**9  # of the integers
HIGHEST = 1e9  # stands for any greater ratio, and for an unbounded one
_FALL = 1e-7  # a smaller loss of height is taken for noise


class Climb:
    """One seeded climb at one size. `best` is the highest spot that it has polished.

    `plain` says why the code cannot be traced, if it cannot. The climb may find that out itself.
    """

    def __init__(self, runner: Runner, scope: Scope, random: Random, plain: str | None) -> None:
        self._runner = runner
        self._scope = scope
        self._random = random
        self.plain = plain
        self.best: Spot | None = None

    def run(self, seeds: list[SmallInstance], moves: int) -> Spot:
        """The best spot found. Seeds have one pair less, and a move is one real run."""
        tries = max(1, moves // MOVES_A_START)
        here = self._start(seeds, tries)
        rounds = (moves - tries) // SCREENED
        for step in range(rounds):
            proposal = self._best_neighbour(here)
            cooling = PLAIN_COOLING * (1 - step / rounds) if self.plain else 1
            worth = here.height * (1 - self._random.exponential(TEMPERATURE * cooling))
            there = self._polish(proposal, worth)
            if there.height >= worth:
                here = there
        return self.best or here

    def _start(self, seeds: list[SmallInstance], tries: int) -> Spot:
        """The best of so many instances: the seeds in turn with one more pair, or random ones."""
        parents = [self._spot(seed) for seed in seeds]
        starts = []
        for at in range(tries):
            if parents:
                sample = with_a_pair(self._random, parents[at % len(parents)], self._scope.space)
            else:
                sample = self._random_sample()
            starts.append(self._spot(sample))
        starts.sort(key=lambda each: -each.height)
        promising = starts[: 1 + tries // STARTS_A_POLISH]
        return max(map(self._polish, promising), key=_height)

    def _best_neighbour(self, here: Spot) -> Spot:
        """The highest of a few random moves. Those that change a matching are preferred, since the
        others mostly lead back to the same top.
        """
        space = self._scope.space
        options = [self._spot(neighbour(self._random, here, space)) for _ in range(SCREENED)]
        changed = [each for each in options if self.plain or _differs(each, here)]
        return max(changed or options, key=_height)

    def _spot(
        self, sample: SmallInstance, height: float | None = None, small: float | None = None
    ) -> Spot:
        """Run the algorithm on an instance. By default the height is that run's ratio, and a small
        length is a random small share of OPT.
        """
        play = self._runner.play(sample)
        offline, least = optimum(sample)
        served = np.zeros(len(sample.times))
        for u, v, time in play.matches:
            served[[u, v]] = float(time)
        if height is None:
            height = min(float(ratio_of(play.total, least)), HIGHEST)
        if not small:
            small = max(least, SIZE // 1000) * 10 ** self._random.uniform(-4, -2)
        matched = [(u, v) for u, v, _ in play.matches]
        return Spot(sample, height, served, matched, offline, small)

    def _random_sample(self) -> SmallInstance:
        """A random instance in large integers, shaken free of ties."""
        scope = self._scope
        rough = scope.random_sample(self._random)
        factor = SIZE // (1 + int(max(rough.times.max(), rough.distances.max())))
        mover = Mover(self._random, rough.finer(max(1, factor)), scope.space, SIZE / 1000)
        mover.times += mover.noise(2 * scope.pairs)
        mover.shake(np.arange(2 * scope.pairs), 1)
        return mover.sample()

    def _polish(self, spot: Spot, worth: float = 0) -> Spot:
        """Ascend from the spot if the code can be traced, and keep the result if it is the best."""
        if not self.plain:
            try:
                with contextlib.suppress(SolverError):  # a search may pass a cell by
                    spot = self._ascend(spot, worth)
            except NotLinearError as error:
                self.plain = str(error)
        if self.best is None or spot.height > self.best.height:
            self.best = spot
        return spot

    def _ascend(self, spot: Spot, worth: float) -> Spot:
        """Near the top of the spot's cell, and of the cells beyond while they rise.

        If the first cell is lower than `worth`, it is the spot itself.
        """
        reached = None
        for _ in range(MOST_CELLS):
            cell = Cell(self._runner, spot.sample, self._scope.space, spot.offline)
            if cell.height < (worth if reached is None else reached.height - _FALL):
                break
            is_rising = reached is None or cell.height > reached.height + RISE
            looks = [cell.beyond(self._random) for _ in range(PUSHES if is_rising else 1)]
            targets = [target for target in looks if target is not None]
            try:
                centre = cell.centre(LOSS)
            except SolverError:
                break
            margin = centre[-1]
            reached = self._spot(cell.sample(centre), cell.height, small=3 * margin * SIZE)
            if not targets:
                break
            spot = max(self._steps_towards(targets, cell, centre), key=_height)
            if spot.height <= cell.height * (1 - LOSS) + RISE:  # no better than the centre
                break
        return reached or spot

    def _steps_towards(self, targets: list[Array], cell: Cell, centre: Array) -> Iterator[Spot]:
        """Real runs on the way from the centre to each target: most of it, and a random share."""
        for target in targets:
            for share in (0.9, 10 ** self._random.uniform(-2, 0)):
                yield self._spot(cell.sample(centre + share * (target - centre)))


def _height(spot: Spot) -> float:
    return spot.height


def _differs(one: Spot, other: Spot) -> bool:
    """Whether the algorithm's matches or the optimal ones are other pairs, or in another order."""
    return one.matched != other.matched or one.offline != other.offline
