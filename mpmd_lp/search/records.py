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

from ..errors import NotLinearError
from ..instances.sketches import Sketch
from ..parallel.tasks import Pool, Task
from ..provers.forests import Scope
from ..study.contender import Contender
from ..symbolic.peaks import approach
from .cells import Cell, exact_limit, guess_rationals, located
from .climbing import Climb
from .moves import Spot

CLIMBS = 4
SEEDS = 3


class Record(NamedTuple):
    """A real run on `witness` has the ratio `ratio`. Runs on the way from it to `peak`, if there
    is one, come as near as one likes to `limit`.
    """

    limit: Any
    ratio: Any
    witness: Sketch
    peak: Sketch | None = None
    plain: str | None = None  # why the code could not be traced


def moves_at(pairs: int, budget: int | None) -> int:
    return 200 if pairs == 1 else budget or min(8000, CLIMBS * 250_000 // pairs**3)


def search(
    contender: Contender, scope: Scope, budget: int | None, seed: int, pool: Pool
) -> list[Record]:
    """The best record at each size. It stops early if the ratio is unbounded."""
    job = scope.job("search", algorithm=contender.name, seed=seed, budget=budget)
    records, seeds, first = [], list[Any](), 0
    for pairs in range(1, scope.pairs + 1):
        moves = moves_at(pairs, budget)
        climbs, size = max(CLIMBS, moves // 3000), replace(scope, pairs=pairs)
        tasks = [
            (
                size,
                seeds * (number % 4 < 3 or pairs > 4),
                [seed, pairs, number],
                -(-moves // climbs),
            )
            for number in range(climbs)
        ]
        results = (pool if pairs > 1 else pool.alone()).map(
            climb, tasks, job, _vetted, shared=contender, first=first
        )
        with contender.guarded():
            found = [(_record(contender, each, scope.space), each["top"]) for each in results]
        found.sort(key=lambda each: each[0][:2], reverse=True)
        records.append(found[0][0])
        seeds, first = [top for _, top in found[:SEEDS]], first + climbs
        if records[-1].limit == math.inf:
            break
    return records


def climb(
    contender: Contender, scope: Scope, seeds: list[Any], key: list[int], moves: int
) -> dict[str, Any]:
    climber = Climb(contender, scope, np.random.default_rng(key))
    with contender.guarded():
        top = climber.run(list(map(Sketch.from_json, seeds)), moves)
        inner, ray = top.sketch, None
        if not climber.plain:
            with contextlib.suppress(SolverError, NotLinearError):
                inner, ray = _sharpened(contender, top, scope.space)
    return {
        "top": top.sketch.to_json(),
        "inner": inner.to_json(),
        "ray": ray,
        "plain": climber.plain,
    }


def _sharpened(contender: Contender, spot: Spot, space: str) -> tuple[Sketch, list[int] | None]:
    """The top of its cell in exact numbers, and a simple instance inside; or else one very near."""
    cell = Cell(contender, spot.sketch, space, spot.offline)
    top = cell.costless_ray() if cell.height > 200 else None
    ray = guess_rationals((cell.vertex if top is None else top)[:-1].clip(0)).numerators.tolist()
    ray[0] *= not cell.scale_free
    middle = cell.centre(0.9)
    for grain in (0.6, 3, 30, 1000):
        inner = cell.sketch(middle, grain / middle[-1])
        if (
            located(inner, space)[0] == cell.case
            and exact_limit(contender, inner, ray, space) >= cell.height * 0.9999
        ):
            return inner, ray
    return max(spot.sketch, cell.sketch(cell.centre(3e-4)), key=contender.ratio), None


def _vetted(task: Task, result: dict[str, Any]) -> dict[str, Any]:
    """A stored result holds no value, only instances, and those are run again."""
    scope = task[0]
    for sketch in map(Sketch.from_json, (result["top"], result["inner"])):
        if (len(sketch.signs), any(sketch.signs)) != (2 * scope.pairs, scope.bipartite):
            raise ValueError("it is about another size or variant")
        if not sketch.lies_in(scope.space):
            raise ValueError(
                f"its instance is not on {'a line' if scope.space == 'line' else 'two points'}"
            )
    ray = result["ray"]
    if ray is not None and list(map(type, ray)) != [int] * located(sketch, scope.space)[0].width:
        raise ValueError("its ray is not one of integers")
    return {**result, "plain": result["plain"] and str(result["plain"])}


def _record(contender: Contender, result: dict[str, Any], space: str) -> Record:
    inner, ray = Sketch.from_json(result["inner"]), result["ray"]
    if ray and (limit := exact_limit(contender, inner, ray, space)):
        peak = Sketch.at(located(inner, space)[0], ray)
        if witness := approach(contender, inner, peak, limit, ray[0]):
            ratio = contender.ratio(witness)
            return Record(max(limit, ratio), ratio, witness, peak)
    ratio = contender.ratio(inner)
    return Record(ratio, ratio, inner, plain=result["plain"])


def padded(contender: Contender, sketch: Sketch, pairs: int) -> Sketch:
    """With idle pairs, each at one point after the last match. The ratio cannot fall."""
    while (count := len(sketch.signs)) < 2 * pairs:
        last = max(Fraction(time) for _, _, time in contender.play(sketch).matches)
        sketch = sketch.among(np.array([*range(count), 0, 0]))
        times = integers([*sketch.times[:count].tolist(), *[2 * math.floor(last) + 1] * 2])
        sketch = replace(sketch, times=times, signs=(*sketch.signs[:-1], -sketch.signs[0]))
    return sketch
