"""A lower bound on any algorithm's ratio, by climbs at 1, 2, …, m pairs.

Each size starts from the best instances of the size before, and what it does depends on no later
size. An instance also serves for every larger size, with idle pairs after its last match. So the
bound cannot fall as m grows.
"""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import SolverError, integers

from ...errors import NotLinearError
from ...inspection.watchdog import watched
from ...instances.small_instances import SmallInstance
from ...parallel.journal import Task, job_about
from ...parallel.tasks import Pool
from ...study.guarded_runs import vet
from ...study.runner import Runner
from ...study.scope import Scope
from ...study.spaces import Space
from ...study.studied_code import StudiedCode
from ..symbolic.peaks import Way, approach
from ..symbolic.tracer import tracer_for
from .cells import Cell, exact_limit
from .climbing import Climb
from .float_programs import guess_rationals
from .moves import Spot

SEARCH_KIND = "search"
CLIMBS = 4
SEEDS = 3


class Find(NamedTuple):
    """A real run on `witness` has the ratio `ratio`. Runs on the way from it to `peak`, if there
    is one, come as near as one likes to `limit`.
    """

    limit: Any
    ratio: Any
    witness: SmallInstance
    peak: SmallInstance | None = None
    plain: str | None = None  # why the code could not be traced
    way: Way | None = None


def moves_at(pairs: int, budget: int | None) -> int:
    return 200 if pairs == 1 else budget or min(8000, CLIMBS * 250_000 // pairs**3)


def search(
    studied: StudiedCode, scope: Scope, budget: int | None, seed: int, pool: Pool
) -> list[Find]:
    """The best find at each size. It stops early if the ratio is unbounded.

    Code that keeps state is searched on plain numbers.
    """
    runner = studied.runner
    job = job_about(studied, scope, SEARCH_KIND, _stored_instances, seed=seed, budget=budget)
    job = replace(job, unchecked="Its instances are run again, but may be bad only for other code")
    unfit = studied.unprovable
    finds, seeds, first = [], list[Any](), 0
    for pairs in range(1, scope.pairs + 1):
        moves = moves_at(pairs, budget)
        climbs, size, tasks = max(CLIMBS, moves // 3000), replace(scope, pairs=pairs), []
        for number in range(climbs):
            starts_afresh = pairs <= 4 and number % 4 == 3
            key, share = [seed, pairs, number], math.ceil(moves / climbs)
            tasks.append((size, [] if starts_afresh else seeds, key, share, unfit and str(unfit)))
        results = (pool if pairs > 1 else pool.alone()).map(climb, runner, tasks, job, first=first)
        found = [(_find(runner, each, size), each["top"]) for each in results]
        found.sort(key=lambda each: each[0][:2], reverse=True)
        finds.append(found[0][0])
        seeds, first = [top for _, top in found[:SEEDS]], first + climbs
        if finds[-1].limit == math.inf:
            if unfit:  # "unbounded" is an exact answer, and leftover state may be all its cause
                raise unfit
            break
    return finds


def climb(
    runner: Runner,
    scope: Scope,
    seeds: list[Any],
    key: list[int],
    moves: int,
    plain: str | None,
) -> dict[str, Any]:
    climber = Climb(runner, scope, np.random.default_rng(key), plain)
    with watched(runner.name):
        top = climber.run(list(map(scope.sample_from, seeds)), moves)
        inner, ray = top.sample, None
        if not climber.plain:
            with contextlib.suppress(SolverError, NotLinearError):
                inner, ray = _sharpened(runner, top, scope.space)
    samples = {"top": top.sample.to_json(), "inner": inner.to_json()}
    return {**samples, "ray": ray, "plain": climber.plain}


def _sharpened(runner: Runner, spot: Spot, space: Space) -> tuple[SmallInstance, list[int] | None]:
    """The top of its cell in exact numbers, and a simple instance inside; or else one very near."""
    cell = Cell(runner, spot.sample, space, spot.offline)
    top = cell.costless_ray() if cell.height > 200 else None
    ray = guess_rationals((cell.vertex if top is None else top)[:-1].clip(0)).numerators.tolist()
    if cell.scale_free:
        ray[0] = 0
    middle = cell.centre(0.9)
    for grain in (0.6, 3, 30, 1000):
        inner = cell.sample(middle, grain / middle[-1])
        case, point = space.located(inner)
        if (
            case == cell.case
            and exact_limit(runner, space, case, point, ray) >= cell.height * 0.9999
        ):
            return inner, ray
    return max(spot.sample, cell.sample(cell.centre(3e-4)), key=runner.ratio), None


def _stored_instances(task: Task, result: dict[str, Any]) -> dict[str, Any]:
    """A stored result holds no value, only instances, and those are run again."""
    scope, ray = task[0], result["ray"]
    for sample in map(scope.sample_from, (result["top"], result["inner"])):
        scope.require(sample)
    if ray is not None and list(map(type, ray)) != [int] * scope.space.located(sample)[0].width:
        raise ValueError("its ray is not one of integers")
    return {**result, "plain": result["plain"] and str(result["plain"])}


def _find(runner: Runner, result: dict[str, Any], scope: Scope) -> Find:
    """A limit rests on a traced run, so that run is tied to the code as in a proof."""
    inner, ray, plain = scope.sample_from(result["inner"]), result["ray"], result["plain"]
    limit, tracer = 0, tracer_for(StudiedCode(runner), scope.bipartite, scope.space.delay)
    case, point = scope.space.located(inner)
    vet(StudiedCode(runner), inner)  # the unluckiest draw is what a search would keep
    if ray:
        try:
            with tracer.guarded():
                limit = exact_limit(runner, scope.space, case, point, ray, tracer)
        except NotLinearError as error:
            plain = str(error)
    with watched(runner.name):
        if limit:
            peak = SmallInstance.at(case, ray)
            if witness := approach(runner, inner, peak, limit, ray[0]):
                ratio = runner.ratio(witness)
                return Find(max(limit, ratio), ratio, witness, peak, way=Way(case, point, ray))
        ratio = runner.ratio(inner)
    return Find(ratio, ratio, inner, plain=plain)


def padded(runner: Runner, sample: SmallInstance, pairs: int) -> SmallInstance:
    """With idle pairs, each at one point after the last match. The ratio cannot fall."""
    while (count := len(sample.signs)) < 2 * pairs:
        last = max(Fraction(time) for _, _, time in runner.play(sample).matches)
        sample = sample.among(np.array([*range(count), 0, 0]))
        times = integers([*sample.times[:count].tolist(), *[2 * math.floor(last) + 1] * 2])
        sample = replace(sample, times=times, signs=(*sample.signs[:-1], -sample.signs[0]))
    return sample
