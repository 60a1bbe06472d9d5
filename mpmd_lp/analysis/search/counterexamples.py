"""Search for an instance on which a statement fails.

Each instance is judged on a real run, so any Python will do, and finding nothing proves nothing.
A search tries three kinds of instance in equal numbers: random ones, ones near a worst case of the
algorithm, and ones near the instance on which the statement has come closest to failing.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...errors import AlgorithmError
from ...inspection.fingerprints import fingerprint
from ...inspection.watchdog import watched
from ...instances.generators import Random
from ...instances.small_instances import SmallInstance
from ...parallel.journal import Job
from ...parallel.tasks import Pool
from ...study.posing import pose_in
from ...study.scope import Scope
from ...study.spaces import Space
from ...study.studied_code import StudiedCode
from .lower_bounds import padded, search
from .moves import Mover

INSTANCES_A_TASK = 1500
BRIEF = 200  # of each kind in a task; fewer are done before processes have started
_KINDS = 3  # of instance in a search
_NARROW_SHARE = 0.1  # of the random instances lie in a part of the space that is rich in ties
_TOO_LARGE = 10**15  # to be nudged: floats would soon no longer hold its integers


class Hunt(NamedTuple):
    """What some searches found, after trying so many instances.

    Each search that saw an inequality adds its least slack: to `slacks` in size, and to `shares`
    as a share of the two sides.
    """

    counterexample: SmallInstance | None
    tried: int
    slacks: list[Fraction]
    shares: list[Fraction]


def hunt(studied: StudiedCode, scopes: list[Scope], budget: int, seed: int, pool: Pool) -> Hunt:
    """Try about `budget` instances of these scopes, up to the first on which the statement fails.

    The budget is split among independent searches, so workers do not change the result. The first
    is made here. Most false statements fail in it, before a process could have started; and one
    that keeps a tally of its own shows that, and stays in this process.
    """
    studied = studied.with_fresh_runs()
    searches_a_scope = math.ceil(budget / (len(scopes) * INSTANCES_A_TASK))
    of_each_kind = math.ceil(budget / (_KINDS * len(scopes) * searches_a_scope))
    first, *tasks = [
        (scope, of_each_kind, [seed, scope.pairs, number])
        for scope in scopes
        for number in range(searches_a_scope)
    ]
    before = fingerprint(studied.statement)
    hunts = [_one_search(studied, *first)]
    if hunts[0].counterexample is None:
        if of_each_kind < BRIEF or fingerprint(studied.statement).change_since(before):
            pool = pool.alone()
        job = Job({"kind": "searching"}, lambda task, result: None)
        hunts += pool.map(_one_search, studied, tasks, job, until=lambda each: each.counterexample)
    slacks = [slack for each in hunts for slack in each.slacks]
    shares = [share for each in hunts for share in each.shares]
    return Hunt(hunts[-1].counterexample, sum(each.tried for each in hunts), slacks, shares)


class _Candidates:
    """The instances of one search. The search keeps `tightest` up to date as it judges them."""

    def __init__(self, studied: StudiedCode, scope: Scope, key: list[int]) -> None:
        self._runner = studied.runner
        self._scope = scope
        self._random = np.random.default_rng(key)
        self.tightest: SmallInstance | None = None

    def of_each_kind(self, count: int) -> Iterator[SmallInstance]:
        """So many of each kind, one kind after another. Each is made only when it is asked for."""
        yield from itertools.islice(self._at_random(), count)
        yield from itertools.islice(self._near_a_worst_case(budget=2 * count), count)
        yield from itertools.islice(self._near_the_tightest(), count)

    def _at_random(self) -> Iterator[SmallInstance]:
        space = self._scope.space
        while True:
            within = space.narrowest if self._random.random() < _NARROW_SHARE else space
            yield replace(self._scope, space=within).random_sample(self._random)

    def _near_a_worst_case(self, budget: int) -> Iterator[SmallInstance]:
        scope = self._scope
        try:
            algorithm = pose_in(scope, self._runner.algorithm).studied.with_fresh_runs()
            finds = search(algorithm, scope, budget, int(self._random.integers(2**31)), Pool(1))
        except AlgorithmError:  # a random algorithm can still be sampled; other faults recur there
            yield from self._at_random()
            return
        witness = padded(self._runner, finds[-1].witness, scope.pairs)
        yield witness
        while True:
            yield _nudged(self._random, witness, scope.space)

    def _near_the_tightest(self) -> Iterator[SmallInstance]:
        while self.tightest is not None:
            yield _nudged(self._random, self.tightest, self._scope.space)
        yield from self._at_random()  # a statement of plain truth values has no slack to follow


def _one_search(studied: StudiedCode, scope: Scope, of_each_kind: int, key: list[int]) -> Hunt:
    """One task: judge the candidates that `key` seeds, up to the first that fails."""
    candidates = _Candidates(studied, scope, key)
    tried = 0
    slacks = []
    shares = []
    least_share = None
    failing = None
    for sample in candidates.of_each_kind(of_each_kind):
        with watched(studied.runner.name):
            outcome = studied.judge(sample)
        tried += 1
        if outcome.sides is not None:
            slack = outcome.slack
            share = outcome.share
            assert slack is not None and share is not None
            slacks.append(slack)
            if outcome.sides.left or outcome.sides.right:  # 0 against 0 has no share to report
                shares.append(share)
            if least_share is None or share <= least_share:
                least_share = share
                candidates.tightest = sample
        if not outcome.holds:
            failing = sample
            break
    return Hunt(failing, tried, sorted(slacks)[:1], sorted(shares)[:1])


def _nudged(random: Random, sample: SmallInstance, space: Space) -> SmallInstance:
    """The instance with some of its times and places moved a little."""
    size = max(1, int(sample.distances.max()), int(sample.times.max()))
    if size >= _TOO_LARGE:
        return sample
    factor = 100 if size < 1000 else 1  # small integers leave no room for a small move
    finer = sample.plus(factor - 1, sample) if space.is_scale_free else sample.finer(factor)
    small = max(1, factor * size * 0.3 ** random.uniform(1, 5))
    mover = Mover(random, finer, space, small)
    chosen = np.flatnonzero(random.random(len(sample.signs)) < random.uniform(0.1, 0.6))
    # The times and the places each stay as they are half of the time, which keeps their ties.
    mover.times[chosen] += mover.noise(len(chosen)) * random.integers(2)
    mover.shake(chosen, int(random.integers(2)))
    return mover.sample()
