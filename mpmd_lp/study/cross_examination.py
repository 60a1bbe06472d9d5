"""Hold an exact answer to plain runs of the code that it is about.

The guards at the door, and the tracer, rest on fingerprints and on a model of how code is called.
This rests on neither. It runs the code on seeded instances of the scope, and compares each run with
what the answer says of it. It can only refuse, so no verdict rests on these samples.
"""

import contextlib
import random
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.proof_language import Case, Predictions, value

from ..algorithms.live_counters import INSTANCES_FOR_BUILT_INS, INSTANCES_FOR_USERS_CODE
from ..algorithms.registry import resolve
from ..errors import AlgorithmError, UnfitError
from ..inspection.watchdog import Overdue, time_limit, watched
from ..instances.small_instances import SmallInstance
from .runner import Runner
from .scope import Scope
from .spaces import Space
from .studied_code import StudiedCode

INSTANCES_FOR_A_STATEMENT = 30  # fewer, since each needs the checker's report
MOST_PAIRS_EXAMINED = 6
_RUNS_OF_ONE_USE = 7  # a cache keeps what its first run put there, so many must come first
_PATIENCE_WITH_A_USED_OBJECT = 2  # seconds
_QUARTERS = (0, 0, 0, 1, 2, 2, 3, 4, 4, 4, 6, 8, 20)  # a gap, in quarters of some length
_NOT_REUSABLE = (
    "this is about a new object for each run; a used one did not run alike, so start() may not "
    "reset all of it"
)

TimedMatches = list[tuple[int, int, Fraction]]  # with real times, and sorted within each part


class Example(NamedTuple):
    """An instance, and the matches that the proof states for it, if it states any."""

    sample: SmallInstance
    stated: TimedMatches | None


def cross_examine(
    studied: StudiedCode,
    scope: Scope,
    predictions: Predictions | None,
    bound: Fraction | float | None = None,
) -> tuple[str, ...]:
    """Raise `UnfitError` if a plain run contradicts the answer. Otherwise return notes on it.

    The answer states each run's matches in `predictions`; or else only that no ratio is above
    `bound`. If there is a statement, the answer says that it holds.
    """
    if scope.pairs > MOST_PAIRS_EXAMINED:  # only a theorem about the built-in Greedy Dual
        return ()
    runner = studied.runner
    count = INSTANCES_FOR_USERS_CODE if runner.has_own_code else INSTANCES_FOR_BUILT_INS
    examples = _examples(scope, predictions, count)
    with watched(runner.name):
        if predictions is not None:
            require_stated_matches(runner, examples)
        elif bound is not None:
            _require_ratios(runner, examples, bound)
        if studied.statement is not None:
            _require_statement(studied, examples[:INSTANCES_FOR_A_STATEMENT])
    return () if _is_reusable(runner, examples[: count // 3]) else (_NOT_REUSABLE,)


def _examples(scope: Scope, predictions: Predictions | None, count: int) -> list[Example]:
    if predictions is None:
        generator = np.random.default_rng(0)
        return [Example(scope.random_sample(generator), None) for _ in range(count)]
    draw = random.Random(0)
    examples = []
    for _ in range(count):
        number = draw.randrange(len(predictions.cases))
        case = predictions.cases[number]
        point = _random_point(case, scope.space, draw)
        stated = predictions.matches_at(number, point)
        if stated is not None:  # the proof of an unbounded ratio leaves most instances open
            timed = [(match.u, match.v, match.time_at(point)) for match in stated]
            examples.append(Example(SmallInstance.at(case, point), _sorted(timed, scope.pairs)))
    return examples


def _random_point(case: Case, space: Space, draw: random.Random) -> list[int]:
    """Coordinates in the case's cone. Gaps are simple multiples of lengths, so ties are common."""
    unit, *lengths = (4 * each for each in space.random_lengths(case, draw))
    at_once = [unit, *[0] * case.count, *lengths]
    spans = [unit, *(value(case.distance(u - 1, u), at_once) for u in range(1, case.count))]
    spans += [int(unit * each) for each in case.delay.breaks] if case.delay else []
    gaps = [draw.choice(spans) * draw.choice(_QUARTERS) // 4 for _ in range(case.count)]
    return [unit, *gaps, *lengths]


def _sorted(matches: Sequence[tuple[int, int, Fraction]], pairs: int) -> TimedMatches:
    """The order within one run is no part of an answer. A mixture has one run for each part."""
    starts = range(0, len(matches), pairs)
    return [match for start in starts for match in sorted(matches[start : start + pairs])]


def _real_matches(runner: Runner, sample: SmallInstance, as_it_is: bool) -> TimedMatches:
    matches = [(u, v, time / sample.unit) for u, v, time in runner.play(sample, as_it_is).matches]
    return _sorted(matches, len(sample.signs) // 2)


def require_stated_matches(runner: Runner, examples: list[Example]) -> None:
    """Fresh runs make the matches that are stated, and so do runs that come after other runs."""
    _require_matches(runner, examples, fresh_every=1)
    _require_matches(runner, examples, fresh_every=_RUNS_OF_ONE_USE)


def _require_matches(runner: Runner, examples: list[Example], fresh_every: int) -> None:
    """Only every so many runs are fresh. The others find what the runs before have left."""
    for number, (sample, stated) in enumerate(examples):
        as_it_is = number % fresh_every != 0
        real = _real_matches(runner, sample, as_it_is)
        if real != stated:
            run = "a run after other runs" if as_it_is else "a fresh run"
            finding = f"{run} matches {_told(real)}, and the proof says {_told(stated or [])}"
            raise _contradiction(runner, finding, sample)


def _require_ratios(runner: Runner, examples: list[Example], bound: Fraction | float) -> None:
    for sample, _ in examples:
        ratio = runner.ratio(sample)
        if ratio > bound:
            raise _contradiction(runner, f"a run has the ratio {ratio}, above {bound}", sample)


def _require_statement(studied: StudiedCode, examples: list[Example]) -> None:
    for sample, _ in examples:
        if not studied.judge(sample).holds:
            raise _contradiction(studied.runner, "the statement is false of a plain run", sample)


def _is_reusable(runner: Runner, examples: list[Example]) -> bool:
    """Whether one object of a user's class can serve many runs. The answer does not say that it
    can, since each run of a class makes a new object.
    """
    if not isinstance(runner.algorithm, type) or not runner.has_own_code:
        return True
    with contextlib.suppress(AlgorithmError, Overdue), time_limit(_PATIENCE_WITH_A_USED_OBJECT):
        for start in range(0, len(examples), _RUNS_OF_ONE_USE):
            used = Runner(resolve(runner.algorithm))
            _require_matches(used, examples[start : start + _RUNS_OF_ONE_USE], _RUNS_OF_ONE_USE)
        return True
    return False


def _told(matches: TimedMatches) -> str:
    return " and ".join(f"({u}, {v}) at {time}" for u, v, time in matches) or "nothing"


def _contradiction(runner: Runner, finding: str, sample: SmallInstance) -> UnfitError:
    return UnfitError(
        f"{runner.name} contradicts what was traced of it, so nothing is proven: {finding}, on "
        f"{sample.code()}. The code depends on something that cannot be seen, such as a file, a "
        "cache or state inside a library"
    )
