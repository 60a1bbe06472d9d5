"""The algorithm under study: its runs on plain numbers and on unknown ones, and their failures."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Case, Pair, trees

from ..algorithms.registry import AlgorithmLike, is_scale_free, resolve
from ..errors import AlgorithmError, NotLinearError
from ..instances.sketches import Sketch, random_sketch
from ..offline.blossom import complete_matcher
from ..online.clock import Clock
from ..online.interface import Past, name_of
from ..symbolic.branching import Explorer, Unrepeatable
from ..symbolic.linear import Oracle, as_form
from .user_code import Pulse, raised_at, watched, where


class Play(NamedTuple):
    """A run on a sketch. Times and the total are in the sketch's integers."""

    matches: list[tuple[int, int, Any]]
    total: Fraction


@dataclass(frozen=True)
class Contender:
    """A name or a class gives a new object for each run, as it does in `run`."""

    algorithm: AlgorithmLike

    @property
    def name(self) -> str:
        return name_of(resolve(self.algorithm))

    def clocked(self, sketch: Sketch) -> tuple[Clock, int | Fraction]:
        """The finished run, and the length of the sketch's integer 1 on its clock."""
        Pulse.beats += 1
        try:
            algorithm = resolve(self.algorithm)
            tick = 2 if is_scale_free(algorithm) else Fraction(1, sketch.unit)
            table = [[each * tick for each in row] for row in sketch.distances.tolist()]
            past = Past(any(sketch.signs), lambda u, v: table[u][v], lambda v: table[v][:v])
            clock = Clock(algorithm, past)
            for time, sign in zip(sketch.times.tolist(), sketch.signs):
                clock.arrive(time * tick, sign)
            clock.serve()
        except Exception as error:
            cause = str(error)
            if not isinstance(error, AlgorithmError):
                cause = f"{self.name} raised {error!r} at {where(raised_at(error))}"
            raise AlgorithmError(f"{cause}, on this instance:\n{sketch.code()}") from error
        return clock, tick

    def play(self, sketch: Sketch) -> Play:
        clock, tick = self.clocked(sketch)
        matches = [(u, v, Fraction(time, tick)) for u, v, time in clock.matches]
        waiting = Fraction(2 * sum(time for _, _, time in clock.matches), tick)
        connection = sum(int(sketch.distances[u, v]) for u, v, _ in matches)
        return Play(matches, waiting - sum(sketch.times.tolist()) + connection)

    def ratio(self, sketch: Sketch) -> Fraction | float:
        return ratio_of(self.play(sketch).total, optimum(sketch)[1])

    def traced_run(self, case: Case, oracle: Oracle) -> Clock:
        """The finished run on the unknown numbers of a cone."""
        Pulse.beats += 1
        times, table = unknowns(case, oracle)
        past = Past(any(case.signs), lambda u, v: table[u][v], lambda v: table[v][:v])
        clock = Clock(resolve(self.algorithm), past)
        for time, sign in zip(times, case.signs):
            clock.arrive(time, sign)
        clock.serve()
        return clock

    def require_repeatable(self, pairs: int, bipartite: bool, space: str) -> None:
        """Refuse an algorithm that is random, fails or does not stop on a few plain instances."""
        Clock(resolve(self.algorithm), Past(bipartite, max))  # refuses a variant it does not serve
        draw = np.random.default_rng(0)
        with self.guarded():
            for _ in range(30):
                sketch = random_sketch(draw, pairs, bipartite, space)
                if self.play(sketch) != self.play(sketch):
                    raise Unrepeatable

    @contextmanager
    def guarded(self) -> Iterator[None]:
        before = _generators()
        try:
            with watched(self.name):
                yield
            if _generators() != before:
                raise Unrepeatable
        except Unrepeatable:
            raise AlgorithmError(
                f"{self.name} is random, or keeps something from one run to the next: two runs "
                "on the same input differ, or it drew from a global generator. Only a "
                "deterministic algorithm has one worst case; seed it and reset it in start()"
            ) from None

    @contextmanager
    def explained(
        self, case: Case, explorer: Explorer, afresh: Callable[[Sketch], Any] | None = None
    ) -> Iterator[None]:
        """An exception on unknown numbers is a real failure if it recurs on a plain instance of
        the same path. Otherwise the code did something that only plain numbers allow.
        """
        try:
            with self.guarded():
                try:
                    yield
                except NotLinearError:
                    raise
                except Exception as error:
                    if explorer.fault:
                        raise explorer.fault from None
                    sketch = Sketch.at(case, explorer.region.interior().point or ())
                    (afresh or self.play)(sketch)
                    raise needing_plain_numbers(error) from error
        except NotLinearError as error:
            raise NotLinearError(f"{error}. {_ADVICE}") from error.__cause__


_ADVICE = (
    "Exact answers need sums, constant multiples and comparisons only. "
    'refute, and worst_case with mode="search" (--mode search), also work on plain numbers'
)


def needing_plain_numbers(error: Exception) -> NotLinearError:
    return NotLinearError(f"{where(raised_at(error))}: this needs a plain number ({error})")


def _generators() -> tuple[Any, ...]:
    state: Any = np.random.get_state()
    return random.getstate(), state[1].tobytes(), state[2]


def unknowns(case: Case, oracle: Oracle) -> tuple[list[Any], list[list[Any]]]:
    """The arrivals and the distances. They are made once for each oracle."""
    if (key := (case.space, case.places)) not in oracle.unknowns:
        everyone = range(len(case.signs))
        table = [[oracle.number(case.distance(u, v)) for v in range(u + 1)] for u in everyone]
        for u, v in itertools.combinations(everyone, 2):
            table[u].append(table[v][u])
        oracle.unknowns[key] = [oracle.number(case.arrival(u)) for u in everyone], table
    return oracle.unknowns[key]


def matches_of(clock: Clock, oracle: Oracle) -> list[trees.Match]:
    return [trees.Match(u, v, *as_form(time, oracle)) for u, v, time in clock.matches]


def optimum(sketch: Sketch) -> tuple[list[Pair], int]:
    """An optimal matching and its cost."""
    times: Array = sketch.times
    cost = (sketch.distances + abs(times[:, None] - times)).tolist()
    pairs = [(u, v) for u, v in enumerate(complete_matcher(cost, sketch.signs).mate) if u < v]
    return pairs, sum(cost[u][v] for u, v in pairs)


def ratio_of(total: Fraction, bound: Fraction | int) -> Fraction | float:
    return total / bound if bound else math.inf if total else Fraction(1)
