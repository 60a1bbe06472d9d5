"""The algorithm under study, and its runs on small plain instances."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

from proofs_check.toolkit import Array, Pair, Rationals, divide, scaled

from ..algorithms.greedy_dual import MoatRules, rules_of
from ..algorithms.mixtures import Mixture, title_of, whole_weights
from ..algorithms.registry import AlgorithmLike, is_scale_free, resolve
from ..algorithms.rules import rule_of
from ..errors import AlgorithmError, NotLinearError, UnfitError, numbered
from ..inspection.fingerprints import Fingerprint, fingerprint
from ..inspection.shared_state import SharedState, state_of
from ..inspection.user_code import FAILURES, failure
from ..inspection.watchdog import count_a_run
from ..instances.small_instances import SmallInstance, naming
from ..offline.blossom import complete_matcher
from ..online.arrivals import Arrivals, in_units
from ..online.clock import Clock
from ..online.delay import pace_of
from ..online.exact import as_given
from ..online.interface import OnlineAlgorithm, Past, parameters_of

Result = TypeVar("Result")


class SampleRun(NamedTuple):
    """A run on a small instance. Times and the total are in the sample's integers."""

    matches: list[tuple[int, int, Any]]
    total: Fraction


@dataclass(frozen=True)
class Runner:
    """Makes an algorithm, and runs it. A name or a class gives a new object for each run.

    A search does not require that the code keeps nothing between runs. There `puts_state_back`
    undoes what each run has changed, so that the next is a fresh one all the same.
    """

    algorithm: AlgorithmLike
    puts_state_back: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Runner, (self.algorithm, self.puts_state_back)

    @cached_property
    def name(self) -> str:
        return title_of(self.algorithm)

    @cached_property
    def parameters(self) -> str:
        """What a heading adds to the name of a user's class, such as "(theta=1/2)"."""
        listed = (
            parameters_of(self.algorithm) if isinstance(self.algorithm, OnlineAlgorithm) else ""
        )
        return f"({listed})" if listed else ""

    @property
    def title(self) -> str:
        """The name with the parameters, for people. Files and tables go by the name."""
        return self.name + self.parameters

    @cached_property
    def parts(self) -> list["Runner"]:
        """The deterministic algorithms of a mixture; or else itself. Only a part has runs."""
        if not isinstance(self.algorithm, Mixture):
            return [self]
        return [Runner(each, self.puts_state_back) for each in self.algorithm.algorithms]

    def by_part(self, function: Callable[["Runner"], Result]) -> list[Result]:
        """Only one part of a mixture ever runs, so none sees what another has left behind."""
        if not self.is_mixture:
            return [function(self)]
        return self._shared.in_turn(function, self.parts)

    @property
    def names_of_parts(self) -> tuple[str, ...]:
        return tuple(numbered(self.by_part(lambda part: part.name)))

    @property
    def identity(self) -> str | None:
        """The same for the same code with the same parameters. None if that cannot be seen."""
        digests = self.by_part(lambda part: part.fingerprint(False).digest)
        return None if None in digests else repr((digests, self.weights))

    @cached_property
    def _shared(self) -> SharedState:
        return SharedState([part.algorithm for part in self.parts])

    @cached_property
    def weights(self) -> list[int]:
        return whole_weights(self.algorithm)

    @property
    def is_mixture(self) -> bool:
        return isinstance(self.algorithm, Mixture)

    def made(self) -> OnlineAlgorithm | None:
        """None for a mixture."""
        return None if self.is_mixture else resolve(self.algorithm)

    @property
    def is_default(self) -> bool:
        """Whether it is Greedy Dual with the default ties and pairing."""
        return (algorithm := self.made()) is not None and rules_of(algorithm) == MoatRules()

    @property
    def is_a_pair_rule(self) -> bool:
        """Whether a rule that gives each edge its time is all there is to it."""
        algorithm = self.made()
        return algorithm is not None and rule_of(algorithm) is not None

    @cached_property
    def _is_scale_free(self) -> bool:
        return is_scale_free(resolve(self.algorithm))

    @cached_property
    def _code(self) -> Fingerprint:
        return fingerprint(self.algorithm)

    @property
    def has_own_code(self) -> bool:
        return bool(self._code.definitions)

    @property
    def reads_positions(self) -> bool:
        return "position" in self._code.words

    def empties(self, cache: object) -> bool:
        """Whether `empty_caches` covers this cached function."""
        code = self._code
        return not code.reads_its_caches and any(cache is each for each in code.caches)

    def empty_caches(self) -> None:
        """Each run is as in a fresh process, even if a cached function is not pure."""
        self._code.empty_caches()

    def started(self, past: Past, as_it_is: bool = False) -> Clock:
        """A new run. `as_it_is` leaves in the caches what earlier runs put there, as `run` does."""
        count_a_run()
        if not as_it_is:
            self.empty_caches()
        return Clock(resolve(self.algorithm), past)

    def fingerprint(self, bipartite: bool, as_it_is: bool = False) -> Fingerprint:
        """Just after `start`, when nothing of earlier runs should be left."""
        with self.blamed():
            return fingerprint(self.started(Past(bipartite, max), as_it_is).algorithm)

    def arrivals(
        self, sample: SmallInstance, number: Callable[[Fraction], Any] = as_given
    ) -> tuple[Arrivals, int | Fraction]:
        """The sample as an algorithm is fed it, and how long its integer 1 is on the clock.

        A built-in acts alike at any scale, so it runs on integers, which is quicker. They are
        doubled, so that half of a cost is whole too. Other code gets the true values.
        """
        instance = cache(sample.instance)

        def position(u: int) -> Any:
            return sample.label_of(u) if sample.given else instance().positions[u]

        factor = 2 if self._is_scale_free else 1
        rows = [sample.times.tolist(), *sample.distances.tolist()]
        times, *table = ([factor * each for each in row] for row in rows)
        arrivals = Arrivals(
            any(sample.signs),
            times,
            sample.signs,
            lambda u, v: table[u][v],
            position,
            named_points=naming(sample.given),
        )
        if self._is_scale_free:
            pace = pace_of(sample.delay, factor * sample.unit)
            return arrivals._replace(distances=lambda v: table[v][:v], pace=pace), factor
        shown = in_units(sample.unit, number)
        pace = pace_of(sample.delay)
        return arrivals._replace(shown=shown, pace=pace), Fraction(1, sample.unit)

    @contextmanager
    def blamed(self, sample: SmallInstance | None = None) -> Iterator[None]:
        """A failure within the block is the algorithm's, on this instance."""
        try:
            yield
        except (NotLinearError, UnfitError):
            raise
        except FAILURES as error:
            is_explained = isinstance(error, AlgorithmError)
            cause = str(error) if is_explained else f"{self.name} {failure(error)}"
            instance = "" if sample is None else f", on this instance:\n{sample.code()}"
            raise AlgorithmError(cause + instance) from error

    @contextmanager
    def one_run(self, sample: SmallInstance | None = None) -> Iterator[None]:
        """Around a whole run on plain numbers. A failure in it is `blamed` on the algorithm."""
        is_put_back = self.puts_state_back and self.has_own_code
        restore = self._first_state.restore if is_put_back else lambda: None
        restore()  # a traced run may have come between
        try:
            with self.blamed(sample):
                yield
        finally:
            restore()

    @cached_property
    def _first_state(self) -> SharedState:
        return state_of(self.algorithm)

    def play(self, sample: SmallInstance, as_it_is: bool = False) -> SampleRun:
        """A fresh run. For a mixture, the matches of each part in turn, and the expected total."""
        if self.is_mixture:
            plays = self.by_part(lambda part: part.play(sample, as_it_is))
            total = sum(weight * play.total for weight, play in zip(self.weights, plays))
            matches = [match for play in plays for match in play.matches]
            return SampleRun(matches, Fraction(total, sum(self.weights)))
        arrivals, tick = self.arrivals(sample)
        with self.one_run(sample):
            made = arrivals.feed(self.started(arrivals.past(), as_it_is)).matches
        matches = [(u, v, Fraction(time, tick)) for u, v, time in made]
        times = sample.times.tolist()
        waiting: Any = sum(
            sample.waiting(time - times[end]) for *ends, time in matches for end in ends
        )
        connection = sum(int(sample.distances[u, v]) for u, v, _ in made)
        return SampleRun(matches, waiting + connection)

    def ratio(self, sample: SmallInstance) -> Fraction | float:
        return ratio_of(self.play(sample).total, optimum(sample)[1])


def optimum(sample: SmallInstance) -> tuple[list[Pair], Fraction | int]:
    """An optimal matching and its cost."""
    times: Array = sample.times
    gaps = abs(times[:, None] - times)
    grain = 1  # the denominator of all costs
    if sample.delay is not None:  # the matcher takes whole numbers
        waiting = Rationals.of([sample.waiting(gap) for gap in gaps.ravel().tolist()])
        gaps = waiting.numerators.reshape(gaps.shape)
        grain = waiting.denominator
    cost = (scaled(sample.distances, grain) + gaps).tolist()
    pairs = [(u, v) for u, v in enumerate(complete_matcher(cost, sample.signs).mate) if u < v]
    return pairs, divide(sum(cost[u][v] for u, v in pairs), grain)


def ratio_of(total: Fraction, bound: Fraction | int) -> Fraction | float:
    """total / bound, where 0 / 0 counts as 1."""
    if bound == 0:
        return math.inf if total else Fraction(1)
    return total / bound
