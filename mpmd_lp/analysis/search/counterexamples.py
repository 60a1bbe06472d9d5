"""Search for an instance on which a statement fails."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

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


class Hunt(NamedTuple):
    """With the slacks that were least, in size and as a share of the two sides."""

    counterexample: SmallInstance | None
    tried: int
    slacks: list[Fraction]
    shares: list[Fraction]


def hunt(studied: StudiedCode, scopes: list[Scope], budget: int, seed: int, pool: Pool) -> Hunt:
    """The budget is split among independent searches, so workers do not change the result.

    The first is made here. Most false statements fail in it, before a process could have started;
    and one that keeps a tally of its own shows that, and stays.
    """
    studied = studied.with_fresh_runs()
    each_size = math.ceil(budget / (len(scopes) * INSTANCES_A_TASK))
    share = math.ceil(budget / (3 * len(scopes) * each_size))
    first, *tasks = [
        (scope, share, [seed, scope.pairs, number])
        for scope in scopes
        for number in range(each_size)
    ]
    before = fingerprint(studied.statement)
    hunts = [_one_search(studied, *first)]
    if hunts[0].counterexample is None:
        if share < BRIEF or fingerprint(studied.statement).change_since(before):
            pool = pool.alone()
        job = Job({"kind": "searching"}, lambda task, result: None)
        hunts += pool.map(_one_search, studied, tasks, job, until=lambda each: each.counterexample)
    slacks = [slack for each in hunts for slack in each.slacks]
    shares = [share for each in hunts for share in each.shares]
    return Hunt(hunts[-1].counterexample, sum(each.tried for each in hunts), slacks, shares)


def _one_search(studied: StudiedCode, scope: Scope, share: int, key: list[int]) -> Hunt:
    """`share` instances each: random ones, ones near a worst case, and a climb on the slack."""
    random, space = np.random.default_rng(key), scope.space
    tightest: list[Any] = []  # the least share so far, and its sample

    def samples() -> Iterator[SmallInstance]:
        while True:
            within = space.narrowest if random.random() < 0.1 else space
            yield replace(scope, space=within).random_sample(random)

    def near_worst_cases() -> Iterator[SmallInstance]:
        try:
            algorithm = pose_in(scope, studied.runner.algorithm).studied.with_fresh_runs()
            finds = search(algorithm, scope, 2 * share, int(random.integers(2**31)), Pool(1))
        except AlgorithmError:  # a random algorithm can still be sampled; other faults recur there
            yield from samples()
        yield (witness := padded(studied.runner, finds[-1].witness, scope.pairs))
        while True:
            yield _nudged(random, witness, space)

    def near_the_tightest() -> Iterator[SmallInstance]:
        while tightest:
            yield _nudged(random, tightest[1], space)
        yield from samples()

    tried, slacks, shares, failing = 0, [], [], None
    sources = (samples, near_worst_cases, near_the_tightest)
    for sample in itertools.chain(*(itertools.islice(source(), share) for source in sources)):
        with watched(studied.runner.name):
            outcome = studied.judge(sample)
        tried += 1
        if outcome.sides is not None:
            slacks.append(outcome.slack)
            if outcome.sides.left or outcome.sides.right:
                shares.append(outcome.share)
            if not tightest or outcome.share <= tightest[0]:
                tightest[:] = outcome.share, sample
        if not outcome.holds:
            failing = sample
            break
    return Hunt(failing, tried, sorted(slacks)[:1], sorted(shares)[:1])  # type: ignore[type-var, arg-type]


def _nudged(random: Random, sample: SmallInstance, space: Space) -> SmallInstance:
    """Some times and places, moved a little."""
    size = max(1, int(sample.distances.max()), int(sample.times.max()))
    factor = 100 if size < 1000 else 1
    if size >= 10**15:
        return sample
    finer = sample.plus(factor - 1, sample) if space.is_scale_free else sample.finer(factor)
    mover = Mover(random, finer, space, max(1, factor * size * 0.3 ** random.uniform(1, 5)))
    chosen = np.flatnonzero(random.random(len(sample.signs)) < random.uniform(0.1, 0.6))
    mover.times[chosen] += mover.noise(len(chosen)) * random.integers(2)
    mover.shake(chosen, int(random.integers(2)))
    return mover.sample()
