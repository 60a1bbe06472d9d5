"""A lower bound on any algorithm's ratio, by climbs at 1, 2, …, m pairs.

Each size starts from the best instances of the size before, and what it does depends on no later
size. An instance also serves for every larger size, with idle pairs after its last match. So the
bound cannot fall as m grows.

A climb is a task. It works in floats, and returns only instances and a ray, never a value. This
process runs those again in exact numbers, so neither a float nor a journal can raise the bound.
"""

import contextlib
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypedDict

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
from ..symbolic.peaks import Ratio, Way, approach
from ..symbolic.traced_mixtures import tracer_for
from .cells import Cell, exact_limit
from .climbing import Climb
from .float_programs import guess_rationals
from .moves import Spot

SEARCH_KIND = "search"  # what a journal calls the job
CLIMBS = 4  # at each size, at least
MOVES_A_CLIMB = 3000  # a larger budget goes into more climbs, and not into longer ones
SEEDS = 3  # of a size's best instances start the climbs of the next
_AFRESH_EVERY = 4  # one climb in so many does without seeds,
_AFRESH_UP_TO = 4  # up to so many pairs
_PERHAPS_UNBOUNDED = 200  # a higher cell is searched for a ray that costs OPT nothing
_GRAINS = 0.6, 3, 30, 1000  # integers to a cell's margin; the coarsest gives the simplest instance
_NEARLY = 0.9999  # of a height in floats, which the exact limit must reach


class _ClimbResult(TypedDict):
    """What a climb returns, and a journal stores. The instances are JSON."""

    top: object  # where it ended, which may seed the next size
    inner: object  # an instance within that cell
    ray: list[int] | None  # from there to the cell's top, if one was found in exact numbers
    plain: str | None  # why the code could not be traced


class Find(NamedTuple):
    """The best that a search found at one size.

    A real run on `witness` has the ratio `ratio`. Runs on the way from it to `peak`, if there is
    one, come as near as one likes to `limit`.
    """

    limit: Ratio
    ratio: Ratio
    witness: SmallInstance
    peak: SmallInstance | None = None
    plain: str | None = None  # why the code could not be traced
    way: Way | None = None


def moves_at(pairs: int, budget: int | None) -> int:
    """The real runs for all climbs of one size. By default, larger and slower runs are fewer."""
    if pairs == 1:
        return 200  # there is little to find, whatever the budget
    return budget or min(8000, CLIMBS * 250_000 // pairs**3)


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
    plain = None if unfit is None else str(unfit)
    finds = []
    seeds: list[object] = []
    first = 0  # the journal's number for a size's first task
    for pairs in range(1, scope.pairs + 1):
        size = replace(scope, pairs=pairs)
        tasks = _climbs_at(size, seeds, budget, seed, plain)
        workers = pool if pairs > 1 else pool.alone()
        results: list[_ClimbResult] = workers.map(climb, runner, tasks, job, first=first)
        first += len(tasks)
        found = [(_exact_find(runner, each, size), each["top"]) for each in results]
        found.sort(key=lambda each: (each[0].limit, each[0].ratio), reverse=True)
        finds.append(found[0][0])
        seeds = [top for _, top in found[:SEEDS]]
        if finds[-1].limit == math.inf:
            if unfit:  # "unbounded" is an exact answer, and leftover state may be all its cause
                raise unfit
            break
    return finds


def _climbs_at(
    scope: Scope, seeds: list[object], budget: int | None, seed: int, plain: str | None
) -> list[Task]:
    """The arguments of each `climb` at one size. Each has a stream of random numbers of its own."""
    moves = moves_at(scope.pairs, budget)
    climbs = max(CLIMBS, moves // MOVES_A_CLIMB)
    share = math.ceil(moves / climbs)
    tasks: list[Task] = []
    for number in range(climbs):
        starts_afresh = scope.pairs <= _AFRESH_UP_TO and (number + 1) % _AFRESH_EVERY == 0
        key = [seed, scope.pairs, number]
        tasks.append((scope, [] if starts_afresh else seeds, key, share, plain))
    return tasks


def climb(
    runner: Runner,
    scope: Scope,
    seeds: list[object],
    key: list[int],
    moves: int,
    plain: str | None,
) -> _ClimbResult:
    """One task: a climb with the random numbers of `key`, and the exact top of its best cell."""
    climber = Climb(runner, scope, np.random.default_rng(key), plain)
    with watched(runner.name):
        top = climber.run(list(map(scope.sample_from, seeds)), moves)
        inner = top.sample
        ray = None
        if not climber.plain:
            with contextlib.suppress(SolverError, NotLinearError):
                inner, ray = _exact_top(runner, top, scope.space)
    return {
        "top": top.sample.to_json(),
        "inner": inner.to_json(),
        "ray": ray,
        "plain": climber.plain,
    }


def _exact_top(runner: Runner, spot: Spot, space: Space) -> tuple[SmallInstance, list[int] | None]:
    """A simple instance inside the spot's cell, and the cell's top as a ray in exact numbers.

    If the floats suggest no ray that holds, it is an instance very near the top, and None.
    """
    cell = Cell(runner, spot.sample, space, spot.offline)
    costless = cell.costless_ray() if cell.height > _PERHAPS_UNBOUNDED else None
    top = cell.vertex if costless is None else costless
    ray = guess_rationals(top[:-1].clip(0)).numerators.tolist()
    if cell.scale_free:
        ray[0] = 0
    middle = cell.centre(loss=0.9)
    margin = middle[-1]
    for grain in _GRAINS:
        inner = cell.sample(middle, grain / margin)
        case, point = space.located(inner)
        if case != cell.case:  # rounding has led into another cone
            continue
        if exact_limit(runner, space, case, point, ray) >= cell.height * _NEARLY:
            return inner, ray
    near_the_top = cell.sample(cell.centre(loss=3e-4))
    return max(spot.sample, near_the_top, key=runner.ratio), None


def _stored_instances(task: Task, result: dict[str, Any]) -> dict[str, Any]:
    """A journal's result, once it is well formed. It holds only instances, which are run again."""
    scope = task[0]
    ray = result["ray"]
    scope.require(scope.sample_from(result["top"]))
    inner = scope.sample_from(result["inner"])
    scope.require(inner)
    if ray is not None:
        case, _ = scope.space.located(inner)
        if list(map(type, ray)) != [int] * case.width:
            raise ValueError("its ray is not one of integers")
    return {**result, "plain": result["plain"] and str(result["plain"])}


def _exact_find(runner: Runner, result: _ClimbResult, scope: Scope) -> Find:
    """What a climb's instance and ray are worth, in exact numbers.

    A limit rests on a traced run, so that run is tied to the code as in a proof. It counts only if
    a real run comes close to it too. Otherwise the find is the instance's own ratio.
    """
    inner = scope.sample_from(result["inner"])
    ray = result["ray"] or []
    plain = result["plain"]
    limit: Ratio = 0
    tracer = tracer_for(StudiedCode(runner), scope.bipartite, scope.space.delay)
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
            witness = approach(runner, inner, peak, limit, ray[0])
            if witness is not None:
                ratio = runner.ratio(witness)
                return Find(max(limit, ratio), ratio, witness, peak, way=Way(case, point, ray))
        ratio = runner.ratio(inner)
    return Find(ratio, ratio, inner, plain=plain)


def padded(runner: Runner, sample: SmallInstance, pairs: int) -> SmallInstance:
    """The instance, filled up to so many pairs with idle ones. The ratio cannot fall.

    An idle pair arrives at once at request 0's point, after the last match, so OPT pays nothing.
    """
    while len(sample.signs) < 2 * pairs:
        count = len(sample.signs)
        last_match = max(Fraction(time) for _, _, time in runner.play(sample).matches)
        later = 2 * math.floor(last_match) + 1
        sample = sample.among(np.array([*range(count), 0, 0]))  # two more copies of request 0
        times = integers([*sample.times[:count].tolist(), later, later])
        sample = replace(sample, times=times, signs=(*sample.signs[:-1], -sample.signs[0]))
    return sample
