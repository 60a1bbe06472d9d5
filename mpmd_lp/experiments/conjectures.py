"""Search for a counterexample to a statement about Greedy Dual, and shrink it."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import (
    FilePath,
    Number,
    exact,
    limits,
    quote,
    readable,
    requests_of,
    track,
    whole,
)

from ..certification import certify
from ..extremal.search import Random, climb, random_scene
from ..extremal.steered_instances import Scene
from ..instances.instance import Instance
from ..instances.named_points import shortest_paths
from .shrinking import shrink


@dataclass(frozen=True)
class Sides:
    """The two sides of a conjecture on one run. It is true or false like the statement itself."""

    left: Fraction
    relation: str
    right: Fraction

    def __bool__(self) -> bool:
        return self.left <= self.right if self.relation == "≤" else self.left == self.right

    def __str__(self) -> str:
        return f"{readable(self.left)} {self.relation} {readable(self.right)}"


def _strain(sides: Sides) -> Fraction:
    """How near the statement is to failing, whatever the instance's scale."""
    return (sides.left - sides.right) / (abs(sides.left) + abs(sides.right) or 1)


def at_most(left: Number, right: Number) -> Sides:
    """left ≤ right, in a form whose slack can guide `refute`."""
    return Sides(exact(left, "the left side"), "≤", exact(right, "the right side"))


def equal(left: Number, right: Number) -> Sides:
    """left = right, in a form that lets a counterexample show both sides."""
    return Sides(exact(left, "the left side"), "=", exact(right, "the right side"))


Conjecture = Callable[[Report], bool | Sides]


class ConjectureError(InputError):
    """The conjecture raised, or returned neither a truth value nor two sides, on `instance`."""

    def __init__(self, cause: str, instance: Instance) -> None:
        super().__init__(f"the conjecture {cause} on this instance:\n{_describe(instance)}")
        self.instance = instance


def _describe(instance: Instance) -> str:
    """Code that builds a small instance of the search."""
    requests = requests_of(instance)
    parts = [
        f"times={[int(time) for time in instance.times]}",
        f"positions={requests.space.points[0].tolist()}",
    ]
    if instance.signs:
        parts.append(f"signs={list(instance.signs)}")
    if requests.space.matrix is not None:
        parts.append(f"metric={requests.space.matrix.tolist()}")
    return f"Instance({', '.join(parts)})"


@dataclass(frozen=True, repr=False)
class Counterexample:
    """A certified run, under the default tie order, on which the conjecture is false."""

    instance: Instance
    report: Report
    sides: Sides | None

    @property
    def certificate(self) -> Certificate:
        return self.report.certificate

    def __repr__(self) -> str:
        report = self.report
        sides = "" if self.sides is None else f": {self.sides} is false"
        values = f"total = {report.total}, D = {report.dual}, OPT = {report.optimum}"
        return (
            f"Counterexample with m = {report.pairs}{sides}\n{values}\n{_describe(self.instance)}"
        )


def refute(
    conjecture: Conjecture,
    *,
    pairs: Iterable[int] = (1, 2, 3, 4),
    bipartite: bool = False,
    budget: int = 6000,
    seed: int = 0,
    lp: bool = False,
    out: FilePath | None = None,
) -> Counterexample | None:
    """A small counterexample, or None if the search finds none, which proves nothing.

    Parameters
    ----------
    conjecture
        A function of a `Report`. It returns a truth value, or `at_most(...)` or `equal(...)`.
    pairs
        The sizes to search, in turn. Shrinking keeps to these sizes.
    budget
        The number of instances to try. A third are random, a third lie near the worst cases
        that the LP climb finds, and a third climb on the conjecture's own slack.
    lp
        Solve the LPs for each report. OPT is always there.
    out
        Where to save the counterexample's certificate.

    Examples
    --------
    >>> refute(lambda run: run.dual == run.optimum).report.pairs
    2
    """
    sizes = sorted(
        {whole(size, "pairs", 1) for size in ([pairs] if isinstance(pairs, int) else pairs)}
    )
    limits.require_at_most(max(sizes, default=0), 20, "pairs")
    share = -(-whole(budget, "the budget", 1) // (3 * whole(len(sizes), "the number of sizes", 1)))
    options: dict[str, Any] = {} if lp else {"full_lp_limit": 0, "laminar_lp_limit": 0}

    def judge(scene: Scene) -> bool | Sides:
        instance = scene.instance()
        report = certify(instance, **options)
        try:
            outcome = conjecture(report)
        except Exception as error:
            raise ConjectureError(f"raised {error!r}", instance) from error
        if not isinstance(outcome, bool | np.bool_ | Sides):
            raise ConjectureError(f"returned {quote(outcome)}, not a truth value,", instance)
        return outcome

    random = np.random.default_rng(whole(seed, "the seed"))
    for size in track(sizes, "searching"):
        if (scene := _search(judge, random, size, bipartite, share)) is not None:
            scene = shrink(scene, lambda smaller: not judge(smaller), sizes)
            outcome, instance = judge(scene), scene.instance()
            found = Counterexample(
                instance, certify(instance), outcome if isinstance(outcome, Sides) else None
            )
            if out is not None:
                found.certificate.save(out)
            return found
    return None


def _search(
    judge: Callable[[Scene], bool | Sides], random: Random, pairs: int, bipartite: bool, share: int
) -> Scene | None:
    best: tuple[Fraction, Scene] | None = None

    def samples() -> Iterator[Scene]:
        while True:
            scene = random_scene(random, pairs, bipartite, two_points=random.random() < 0.1)
            space, time = random.choice([1, 1, 5, 20], size=2)  # coarse grids bring ties
            yield replace(scene, times=scene.times // time, distances=-(-scene.distances // space))

    def near_worst_cases() -> Iterator[Scene]:
        start = random_scene(random, pairs, bipartite, two_points=False)
        peaks = [scene for _, scene in climb(random, start, share, two_points=False)][-3:]
        for peak in itertools.cycle(reversed(peaks)):
            large = replace(peak, times=100 * peak.times, distances=100 * peak.distances)
            yield _nudged(random, large, reach=4, chance=1)

    def near_best() -> Iterator[Scene]:
        while best is not None:
            reach = max(1, int(best[1].distances.max() * 0.3 ** random.uniform(1, 4)))
            yield _nudged(random, best[1], reach, chance=random.uniform(0.05, 0.5))
        yield from samples()

    for source in (samples, near_worst_cases, near_best):
        for scene in itertools.islice(source(), share):
            if not (outcome := judge(scene)):
                return scene
            if isinstance(outcome, Sides) and (best is None or _strain(outcome) >= best[0]):
                best = _strain(outcome), scene
    return None


def _nudged(random: Random, scene: Scene, reach: int, chance: float) -> Scene:
    """Each time and distance, with that chance, moved by at most `reach`."""

    def noise(*shape: int) -> Any:
        return random.integers(-reach, reach + 1, shape) * (random.random(shape) < chance)

    count = len(scene.times)
    upper = np.triu((scene.distances + noise(count, count)).clip(0, 10**9), 1)
    times = (scene.times + noise(count)).clip(-(10**9), 10**9)
    moved = replace(scene, times=times - times.min(), distances=shortest_paths(upper + upper.T))
    return moved.among(times.argsort(kind="stable"))
