"""Search for a counterexample to a statement about an algorithm, and shrink it."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import Certificate, Report
from proofs_check.toolkit import (
    FilePath,
    announce,
    limits,
    printable,
    progress_by_default,
    readable,
    track,
    whole,
)

from ..algorithms.registry import AlgorithmLike
from ..certification import certify
from ..errors import AlgorithmError
from ..instances.instance import Instance
from ..instances.sketches import Sketch, random_sketch
from ..parallel.tasks import Pool
from ..provers.forests import Scope, scope_of
from ..search.moves import Mover, Random
from ..search.records import padded, search
from ..search.shrinking import shrink
from ..study.contender import Contender
from ..study.statements import Judgement, Sides, Statement, judged, require_statement
from ..study.user_code import Pulse, watched


@dataclass(frozen=True, repr=False)
class Counterexample:
    """An instance on which the statement is false of a fresh run, with the report on that run."""

    instance: Instance
    report: Report
    sides: Sides | None

    @property
    def certificate(self) -> Certificate:
        return self.report.certificate

    @printable
    def __repr__(self) -> str:
        report = self.report
        sides = "" if self.sides is None else f": {self.sides} is false"
        dual = f", D = {report.dual}" * report.certificate.has_run
        values = f"total = {report.total}{dual}, OPT = {report.optimum}"
        code = Sketch.of(self.instance).code()
        return f"Counterexample with m = {report.pairs}{sides}\n{values}\n{code}"


@dataclass(frozen=True, repr=False)
class Trial:
    """How a statement fared on the `tried` instances of a search.

    `least_slack` is the least right − left of its `at_most` and `equal`, and `least_share` the
    least of that divided by |left| + |right|, among instances on which the sides are not both 0.
    """

    counterexample: Counterexample | None
    tried: int
    least_slack: Fraction | None
    least_share: Fraction | None

    def __bool__(self) -> bool:
        """Whether the statement survived."""
        return self.counterexample is None

    @printable
    def __repr__(self) -> str:
        if self.counterexample:
            return repr(self.counterexample)
        text = f"no counterexample in {self.tried:,} instances, which proves nothing"
        if self.least_slack is not None:
            text += f"; the least slack was {readable(self.least_slack)}"
        if self.least_share:
            text += f", and {float(self.least_share):.2%} of the two sides"
        return text


@dataclass(frozen=True)
class Tester:
    """Runs the algorithm afresh, and judges the statement on the checker's report."""

    statement: Statement
    contender: Contender
    lp: bool = False

    def __call__(self, sketch: Sketch) -> Judgement:
        Pulse.beats += 1
        options: dict[str, Any] = {} if self.lp else {"full_lp_limit": 0, "laminar_lp_limit": 0}
        try:
            report = certify(sketch.instance(), self.contender.algorithm, **options)
        except Exception:
            self.contender.play(sketch)  # says what failed, and on which instance
            raise
        return judged(self.statement, report)

    def counterexample(self, sketch: Sketch, sizes: Sequence[int], space: str) -> Counterexample:
        sketch = shrink(sketch, lambda each: each.lies_in(space) and not self(each).holds, sizes)
        instance = sketch.instance()
        return Counterexample(
            instance, certify(instance, self.contender.algorithm), self(sketch).sides
        )


def stress(
    statement: Statement,
    *,
    algorithm: AlgorithmLike = "greedy-dual",
    pairs: Iterable[int] = (1, 2, 3, 4),
    bipartite: bool = False,
    two_points: bool = False,
    line: bool = False,
    budget: int = 6000,
    seed: int = 0,
    lp: bool = False,
) -> Trial:
    """`refute`, with a result also for a statement that survives: the number of instances that
    were tried, and the least slack. The arguments are the same.
    """
    sizes = sorted(
        {whole(m, "pairs", 1) for m in (pairs if isinstance(pairs, Iterable) else [pairs])}
    )
    limits.require_at_most(max(sizes, default=0), 20, "pairs")
    share = -(-whole(budget, "the budget", 1) // (3 * whole(len(sizes), "the number of sizes", 1)))
    tester = Tester(require_statement(statement), Contender(algorithm), lp)
    random, seen = np.random.default_rng(whole(seed, "the seed")), list[Judgement]()
    found = None
    with progress_by_default():
        for size in track(sizes, "searching"):
            scope = scope_of(size, bipartite, two_points, line)
            if (sketch := _search(tester, random, scope, share, seen)) is not None:
                found = tester.counterexample(sketch, sizes, scope.space)
                break
    slacks = [each.slack for each in seen if each.slack is not None]
    shares = [
        -(each.strain or 0)
        for each in seen
        if each.sides is not None and (each.sides.left or each.sides.right)
    ]
    return Trial(
        found, len(seen), min(slacks, default=None), min(map(Fraction, shares), default=None)
    )


def refute(
    conjecture: Statement,
    *,
    algorithm: AlgorithmLike = "greedy-dual",
    pairs: Iterable[int] = (1, 2, 3, 4),
    bipartite: bool = False,
    two_points: bool = False,
    line: bool = False,
    budget: int = 6000,
    seed: int = 0,
    lp: bool = False,
    out: FilePath | None = None,
) -> Counterexample | None:
    """A small counterexample; or None, which proves nothing. It then prints how many instances
    it tried and the least slack, which `stress` returns as values.

    Parameters
    ----------
    conjecture
        A function of a `Report`. It returns a truth value, `at_most(...)` or `equal(...)`, or
        several of those.
    algorithm, two_points, line
        As for `worst_case`.
    pairs
        The sizes to search, in turn. Shrinking keeps to these sizes.
    budget
        The number of instances to try. A third are random, a third lie near the worst cases
        that the search finds, and a third climb on the conjecture's own slack.
    lp
        Solve the LPs for each report. OPT is always there.
    out
        Where to save the counterexample's certificate.

    Examples
    --------
    >>> refute(lambda run: run.dual == run.optimum, pairs=[2, 3]).report.pairs
    2
    """
    options = {key: each for key, each in locals().items() if key not in ("conjecture", "out")}
    if (found := (trial := stress(conjecture, **options)).counterexample) is None:
        announce(repr(trial))
    elif out is not None:
        found.certificate.save(out)
    return found


def _search(
    tester: Tester, random: Random, scope: Scope, share: int, seen: list[Judgement]
) -> Sketch | None:
    best: tuple[Fraction, Sketch] | None = None

    def samples() -> Iterator[Sketch]:
        while True:
            space = "two-points" if random.random() < 0.1 else scope.space
            yield random_sketch(random, scope.pairs, scope.bipartite, space)

    def near_worst_cases() -> Iterator[Sketch]:
        try:
            worst = search(
                tester.contender, scope, 2 * share, int(random.integers(2**31)), Pool(1)
            )[-1]
        except AlgorithmError:  # a random algorithm can still be sampled; other faults recur there
            yield from samples()
        yield (witness := padded(tester.contender, worst.witness, scope.pairs))
        while True:
            yield _nudged(random, witness, scope.space)

    def near_best() -> Iterator[Sketch]:
        while best is not None:
            yield _nudged(random, best[1], scope.space)
        yield from samples()

    for source in (samples, near_worst_cases, near_best):
        for sketch in itertools.islice(source(), share):
            with watched(tester.contender.name):
                seen.append(outcome := tester(sketch))
            if not outcome.holds:
                return sketch
            if (strain := outcome.strain) is not None and (best is None or strain >= best[0]):
                best = strain, sketch
    return None


def _nudged(random: Random, sketch: Sketch, space: str) -> Sketch:
    """Some times and places, moved a little."""
    size = max(1, int(sketch.distances.max()), int(sketch.times.max()))
    factor = 100 if size < 1000 else 1
    if size >= 10**15:
        return sketch
    finer = sketch.plus(factor - 1, sketch)
    mover = Mover(random, finer, space, max(1, factor * size * 0.3 ** random.uniform(1, 5)))
    chosen = np.flatnonzero(random.random(len(sketch.signs)) < random.uniform(0.1, 0.6))
    mover.times[chosen] += mover.noise(len(chosen)) * random.integers(2)
    mover.shake(chosen, int(random.integers(2)))
    return mover.sketch()
