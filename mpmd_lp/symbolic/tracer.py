"""Tie a run on unknown numbers to what the code really does.

Three things make a leaf of a proof true of the code. Every run starts from one state, by the
code's fingerprint just after `start`. Chance has no part in it. And at a point inside the leaf, a
run on plain numbers takes the same steps through the user's bytecode, to the same results.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from proofs_check.proof_language import Case, Form, TimedPair
from proofs_check.toolkit import Pair, StoredDelay

from ..algorithms.greedy_dual import Rule
from ..algorithms.registry import resolve
from ..algorithms.rules import PairRule, rule_of
from ..errors import AlgorithmError, NotLinearError, UnfitError
from ..inspection.caches import Caches
from ..inspection.chance import SEED_IT, Chance, numpy_global_state, random_code
from ..inspection.fingerprints import Fingerprint, fingerprint
from ..inspection.observing import Recording, Steps, is_watched_by_another, parting, profiling
from ..inspection.user_code import FAILURES, Location, where
from ..inspection.watchdog import watched
from ..instances.small_instances import SmallInstance
from ..online.arrivals import Arrivals
from ..online.clock import Clock
from ..online.delay import pace_of
from ..online.exact import as_given
from ..online.interface import Past
from ..study.exact_reports import ShownReport
from ..study.scope import Scope
from ..study.statements import Assertion, Sides, asserted_on, assertions
from ..study.studied_code import StudiedCode
from ..study.vetting import require_names_as_names, require_no_chance, vet_on_samples
from .branching import Explorer, Unrepeatable
from .linear import FLOATS, Oracle, Traced
from .stand_ins import TracedRun
from .unknowns import claims_of, matches_of, needing_plain_numbers, unknowns

Value = TypeVar("Value")
CACHES = "a cache holds more than constants, so this is about runs that start with it empty"
ASSERTED = "it asserted something"  # a remark for `notes_from`


class StateError(NotLinearError):
    """The code keeps something from one run to the next."""


class StatementOutcome(NamedTuple):
    """What a statement asserted, when it was told of this optimal matching."""

    optimal: list[Pair] | None
    asserted: list[Assertion]
    steps: Steps


@dataclass
class Trace:
    """One path: its matches, and forms that must not be negative if the statement is to hold."""

    matches: list[TimedPair] = field(default_factory=list)
    steps: Steps = field(default_factory=list)
    readings: list[StatementOutcome] = field(default_factory=list)
    claims: list[Form] = field(default_factory=list)
    parts: list["Trace"] = field(default_factory=list)  # of a mixture
    remarks: set[str] = field(default_factory=set)  # the oracle's


def notes_from(remarks: set[str], studied: StudiedCode) -> list[str]:
    notes = sorted(remarks - {ASSERTED})
    if studied.statement is not None and ASSERTED not in remarks:
        notes.append("the statement asserted nothing, on any instance")
    return notes


class Tracer:
    """Runs the studied code on unknown numbers, and then holds each such run to a plain one.

    The plain one is on the `numbers` of every real run. Code that tests a number's type was written
    for Python's own fractions, so it must take the same steps on those too.
    """

    numbers: list[Callable[[Fraction], Any]]

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        self.studied, self.runner = studied, studied.runner
        self._no_requests = Arrivals(bipartite, (), (), max, pace=pace_of(delay))
        with self.runner.blamed():
            self.code = self.state(self.runner.started(self._no_requests.past()))
        self._is_own = bool(self.code.definitions)
        self._caches = Caches(self.code)
        self._earlier: SmallInstance | None = None  # another instance than the one at hand
        self.numbers = [as_given, Fraction] if self.code.tests_types else [as_given]

    def state(self, clock: Clock) -> Fingerprint:
        return fingerprint(clock.algorithm, clock.past, self.studied.statement)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """For all work with the tracer. It leaves no unknown number in the user's objects."""
        try:
            with watched(self.runner.name):
                self.require_visible()
                yield
        except Unrepeatable:
            raise self._unrepeatable() from None
        finally:
            self.tidy_up()

    def require_visible(self) -> None:
        if self.code.obstacle:
            name, what = self.code.obstacle
            raise StateError(
                f"{self.use_of(name)}: the code reaches {what}, whose state cannot be seen, so "
                "nothing can be proven. Give it plain values in its place"
            )

    def tidy_up(self) -> None:
        self.code.empty_caches()
        with self.runner.blamed():
            self.runner.started(self._no_requests.past())

    def _unrepeatable(self) -> AlgorithmError:
        return AlgorithmError(
            f"{self.runner.name} is random, or keeps something from one run to the next: two "
            f"runs on the same input differ. {SEED_IT}"
        )

    def use_of(self, name: str) -> str:
        return where(self.code.use_of(name))

    def started(self, past: Past, chance: Chance | None = None) -> Clock:
        """Just after `start`, and in the same state as every other run was then."""
        self.code.empty_caches()
        with self.runner.blamed(), self.watching(chance):
            clock = self.runner.started(past)
        if self._is_own and (name := (now := self.state(clock)).change_since(self.code)):
            if chance is not None:
                chance.require_none()
            if (generator := now.generator_changed_since(self.code)) is not None:
                deed = f"`{generator}` is a generator that runs on"
                raise random_code(self.code.use_of(generator), deed)
            raise StateError(
                f"{self.use_of(name)}: `{name}` is not the same at the start of each run, so one "
                "run can depend on another. Reset it in start(), keep it in an attribute of a "
                "class, or use functools.cache for a table of constants"
            )
        return clock

    def begin_afresh(self) -> None:
        self.started(self._no_requests.past())

    def require_no_memory(self, clock: Clock, consequence: str) -> None:
        """Nothing has changed since `start`."""
        if not self._is_own:
            return
        name = self.state(clock).change_since(self.code) or self._caches.memory()
        if name is not None:
            raise StateError(
                f"{self.use_of(name)}: the rule can remember its calls in `{name}`, {consequence}"
            )

    def recording(self, steps: Steps) -> AbstractContextManager[None]:
        return Recording(steps, self.code) if self._is_own else nullcontext()

    def watching(self, chance: Chance | None) -> AbstractContextManager[None]:
        if chance is None or not self._is_own:
            return nullcontext()

        def on_event(*event: Any) -> None:
            chance.on_event(*event)
            self._caches.on_event(*event)

        return profiling(on_event if self._caches else chance.on_event)

    def attempt(
        self, explorer: Explorer, computation: Callable[[], Value], afresh: Callable[[Any], Any]
    ) -> Value:
        """An exception on unknown numbers is a real failure if it recurs at a point of the same
        path. Otherwise the code did something that only plain numbers allow.
        """
        try:
            with explorer.running():
                return computation()
        except (StateError, UnfitError):
            raise
        except FAILURES as error:
            afresh(explorer.region.interior().point)
            raise needing_plain_numbers(error) from error.__cause__ or error

    def trace(self, case: Case, oracle: Oracle) -> Trace:
        """One path. The oracle must be running."""
        arrivals, trace = unknowns(case, oracle), Trace()
        clock = self._observed_run(arrivals, trace.steps)
        trace.matches = matches_of(clock, oracle)
        choices = 0 if self.studied.statement is None else 1
        while len(trace.readings) < choices:
            run = TracedRun(case, clock, oracle, len(trace.readings))
            asserted, steps = self.read(run, oracle)
            trace.readings.append(StatementOutcome(run.told, asserted, steps))
            trace.claims += claims_of(asserted, oracle)
            choices = run.choices
        trace.remarks = oracle.remarks
        self._note_memory(trace)
        return trace

    def _note_memory(self, trace: Trace) -> None:
        if self._caches.memory() is not None:
            trace.remarks.add(CACHES)

    def read(self, run: Any, oracle: Oracle) -> tuple[list[Assertion], Steps]:
        """What the statement asserts of a stand-in for a run, and by which steps."""
        assert self.studied.statement is not None
        with self.recording(steps := Steps()):
            asserted = list(assertions(self.studied.statement(run)))
        if asserted:
            oracle.remarks.add(ASSERTED)
        return asserted, steps

    def paths(
        self, case: Case, explorer: Explorer, then: Callable[[Trace], Any] = lambda trace: trace
    ) -> Iterator[Any]:
        """Each path's trace, or what `then` makes of it with further comparisons."""

        def one_path() -> Any:
            return self.attempt(
                explorer,
                lambda: then(self.trace(case, explorer)),
                lambda point: self.run_afresh(SmallInstance.at(case, point)),
            )

        return explorer.paths(one_path)

    def run_afresh(self, sample: SmallInstance) -> Any:
        if self.studied.statement is None:
            return self.runner.play(sample)
        return self.studied.judge(sample)

    @contextmanager
    def replaying(self, sample: SmallInstance | None = None) -> Iterator[Chance]:
        """A plain run. If it moves numpy's generator, it must have seeded that."""
        chance, before = Chance(), self._is_own and numpy_global_state()
        yield chance
        chance.require_none()
        if self._is_own and numpy_global_state() != before:
            if sample is not None and self.studied.statement is None:
                return require_no_chance(self.runner, sample)
            raise random_code(self.code.use_of("random"), "it draws from numpy's global generator")
        return None

    def confirm(self, case: Case, point: Sequence[int], trace: Trace) -> None:
        """The plain run at a point of the trace's polyhedron is the same run."""
        sample = SmallInstance.at(case, point)
        require_names_as_names(self.studied, sample)
        for number in self.numbers:
            self._confirm_on(number, sample, point, trace)
        self._note_memory(trace)
        if CACHES in trace.remarks:
            self._require_no_stale_entries(sample)
        if self._is_own and is_watched_by_another():
            self.run_afresh(sample)

    def _confirm_on(
        self,
        number: Callable[[Fraction], Any],
        sample: SmallInstance,
        point: Sequence[int],
        trace: Trace,
    ) -> None:
        arrivals, tick = self.runner.arrivals(sample, number)
        with self.replaying(sample) as chance:
            clock, steps = self._plain_run(sample, arrivals, chance)
            readings = self._plain_readings(sample, trace.readings, chance, number is Fraction)
        unit = tick * sample.unit
        expected = [(match.u, match.v, match.time_at(point) * unit) for match in trace.matches]
        rounds = is_rounding(number, trace.remarks)
        self.require_alike(trace.steps, steps, rounds or expected == clock.matches, sample.code)
        for traced, plain in zip(trace.readings, readings):
            is_same = values_at(traced.asserted, point) == values_at(plain.asserted, point)
            self.require_alike(traced.steps, plain.steps, rounds or is_same, sample.code)

    def _require_no_stale_entries(self, sample: SmallInstance) -> None:
        """`run` empties no cache, so what another run has left in one must make no difference."""
        earlier, self._earlier = self._earlier or sample.plus(1, sample), sample
        arrivals = self.runner.arrivals(sample)[0]
        with self.runner.blamed(sample):
            fresh = arrivals.feed(self.runner.started(arrivals.past())).matches
        self.runner.play(earlier)
        name, later = self._caches.memory(), None
        with suppress(*FAILURES):
            later = arrivals.feed(Clock(resolve(self.runner.algorithm), arrivals.past())).matches
        if later != fresh:
            raise StateError(
                f"{self.use_of(name or '')}: the cache of `{name}` carries something from one run "
                "to the next, and that changes the matches. Call its cache_clear() in start(), or "
                "take the cache off"
            )

    def _plain_run(
        self, sample: SmallInstance, arrivals: Arrivals, chance: Chance
    ) -> tuple[Clock, Steps]:
        with self.runner.blamed(sample):
            return self._observed_run(arrivals, steps := Steps(), chance), steps

    def _observed_run(
        self, arrivals: Arrivals, steps: Steps, chance: Chance | None = None
    ) -> Clock:
        """Hooks slow all Python down, so they are on only while the user's code can be running."""
        clock = self.started(arrivals.past(), chance)
        if not self.runner.has_own_code:
            return arrivals.feed(clock)
        if (rule := rule_of(clock.algorithm)) is None:
            with self.watching(chance), self.recording(steps):
                return arrivals.feed(clock)
        observed = PairRule(self.observed(rule, steps, chance), self.runner.name)
        return arrivals.feed(Clock(observed, clock.past))

    def observed(self, rule: Any, steps: Steps, chance: Chance | None) -> Rule:
        def observed_rule(u: int, v: int, past: Past) -> Any:
            with self.watching(chance), self.recording(steps):
                return rule(u, v, past)

        return observed_rule

    def _plain_readings(
        self,
        sample: SmallInstance,
        like: list[StatementOutcome],
        chance: Chance,
        is_bare: bool = False,
    ) -> list[StatementOutcome]:
        if (statement := self.studied.statement) is None:
            return []
        report, readings = self.studied.report(sample), []
        for optimal, _, _ in like:
            run, steps = ShownReport(report, optimal, is_bare), Steps()
            with self.watching(chance), self.recording(steps):
                readings.append(StatementOutcome(optimal, asserted_on(statement, run), steps))
        return readings

    def require_alike(
        self, traced: Steps, plain: Steps, same_results: bool, instance: Callable[[], str]
    ) -> None:
        if traced != plain or not same_results:
            self._refuse_unlike(parting(traced, plain), instance())

    def _refuse_unlike(self, location: Location | None, instance: str) -> NoReturn:
        raise NotLinearError(
            f"{where(location)}: the code runs differently on plain and on unknown numbers, so "
            "nothing is proven. Write isinstance(x, Fraction) for a test of type(x), == for `is`, "
            f"and a list for a set whose order matters. It differs on {instance}"
        )

    def try_out(self, scope: Scope) -> None:
        """Plain runs. They prove nothing, but they refuse most unfit code before any unknown
        number can get into its state.
        """
        vet_on_samples(self.studied, scope)
        self._earlier = sample = scope.random_sample(np.random.default_rng(0))
        arrivals = self.runner.arrivals(sample)[0]
        self.run_afresh(sample)
        with self.replaying(sample) as chance:
            self._plain_run(sample, arrivals, chance)
            self._plain_readings(sample, [StatementOutcome(None, [], [])], chance)


class _MixtureTracer(Tracer):
    """A mixture's parts are traced on one path, so that their trees refine each other."""

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        self.studied, self.runner = studied, studied.runner
        self._tracers = self.runner.by_part(
            lambda part: Tracer(StudiedCode(part), bipartite, delay)
        )

    def _by_part(self, function: Callable[..., Value], *columns: Sequence[Any]) -> list[Value]:
        rows = zip(self._tracers, *columns)
        return self.runner.by_part(lambda _: function(*next(rows)))

    def require_visible(self) -> None:
        self._by_part(Tracer.require_visible)

    def tidy_up(self) -> None:
        self._by_part(Tracer.tidy_up)

    def trace(self, case: Case, oracle: Oracle) -> Trace:
        traces = self._by_part(lambda tracer: tracer.trace(case, oracle))
        return Trace([match for each in traces for match in each.matches], parts=traces)

    def confirm(self, case: Case, point: Sequence[int], trace: Trace) -> None:
        def confirm_part(tracer: Tracer, own: Trace) -> None:
            tracer.confirm(case, point, own)
            tracer.begin_afresh()  # what it leaves for its own next run is about to be wiped

        self._by_part(confirm_part, trace.parts)

    def try_out(self, scope: Scope) -> None:
        self._by_part(lambda tracer: tracer.try_out(scope))


def is_rounding(number: Callable[[Fraction], Any], remarks: set[str]) -> bool:
    """With a float, Python's own fractions give rounded results. Only their steps can agree."""
    return number is Fraction and FLOATS in remarks


def tracer_for(studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> Tracer:
    return (_MixtureTracer if studied.runner.is_mixture else Tracer)(studied, bipartite, delay)


def values_at(asserted: list[Assertion], point: Sequence[int]) -> list[Any]:
    def at(number: Any) -> Fraction:
        return number.at(point) if isinstance(number, Traced) else number

    return [
        (at(each.left), each.relation, at(each.right)) if isinstance(each, Sides) else each
        for each, _ in asserted
    ]
