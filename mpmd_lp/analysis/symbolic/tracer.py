"""Tie a run on unknown numbers to what the code really does.

Three things make a leaf of a proof true of the code. Every run starts from one state, and chance
has no part in it: the door sees to both. And at a point inside the leaf, a run on plain numbers
takes the same steps through the user's bytecode, to the same results.

The last is needed because code can tell the two kinds of number apart without a comparison, by
`type(x)` or `is`. The traced run would then describe a branch that no real run takes.

A prover uses a tracer like this; docs/trust.md says what is still trusted.

    with tracer.guarded():
        for trace in tracer.paths(case, explorer):
            tracer.confirm(case, explorer.region.typical_point(), trace)
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn, TypeVar

from proofs_check.proof_language import Case, Form, TimedPair
from proofs_check.toolkit import Pair, StoredDelay

from ...algorithms.rules import PairRule, rule_of
from ...errors import SEED_IT, AlgorithmError, NotLinearError, StateError, UnfitError
from ...inspection.door import CACHE_NOTE
from ...inspection.observing import Instructions, Recording, is_watched_by_another, parting
from ...inspection.user_code import FAILURES, Location, where
from ...inspection.watchdog import watched
from ...instances.small_instances import SmallInstance
from ...online.arrivals import Arrivals
from ...online.clock import Clock
from ...online.exact import as_given
from ...online.interface import Past
from ...study.exact_reports import ShownReport
from ...study.guarded_runs import GuardedRuns
from ...study.named_claims import caveats_of
from ...study.statements import Assertion, Sides, asserted_on, assertions
from ...study.studied_code import StudiedCode
from .branching import Explorer, Unrepeatable
from .linear import FLOATS, Oracle, Traced
from .stand_ins import TracedRun
from .unknowns import claims_of, matches_of, needing_plain_numbers, unknowns

Value = TypeVar("Value")
ASSERTED = "it asserted something"  # a remark for `notes_from`


class StatementOutcome(NamedTuple):
    """What a statement asserted, when it was told of this optimal matching."""

    optimal: list[Pair] | None
    asserted: list[Assertion]
    steps: Instructions


@dataclass
class Trace:
    """One path: its matches, and forms that must not be negative if the statement is to hold."""

    matches: list[TimedPair] = field(default_factory=list)
    steps: Instructions = field(default_factory=list)  # through the algorithm's bytecode
    readings: list[StatementOutcome] = field(default_factory=list)  # of the statement
    claims: list[Form] = field(default_factory=list)
    parts: list["Trace"] = field(default_factory=list)  # of a mixture
    remarks: set[str] = field(default_factory=set)  # the oracle's


VACUOUS = "the statement asserted nothing, on any instance"


def notes_from(remarks: set[str], studied: StudiedCode) -> list[str]:
    """A result's notes, from the remarks of all its traced runs."""
    notes = sorted(remarks - {ASSERTED})
    if studied.statement is not None and ASSERTED not in remarks:
        notes.append(VACUOUS)
    return [*notes, *caveats_of(studied.statement)]


class Tracer:
    """Runs the studied code on unknown numbers, and then holds each such run to a plain one.

    The plain one is on the `numbers` of every real run. Code that tests a number's type was written
    for Python's own fractions, so it must take the same steps on those too.
    """

    numbers: list[Callable[[Fraction], Any]]

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        self.studied = studied
        self.runner = studied.runner
        self.runs = GuardedRuns(studied, bipartite, delay)
        self.door = self.runs.door
        self.numbers = [as_given, Fraction] if self.door.code.tests_types else [as_given]

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Around all work with the tracer: it watches for hangs, and refuses state that is hidden.

        It leaves no unknown number in the user's objects.
        """
        try:
            with watched(self.runner.name):
                self.require_visible()
                yield
        except Unrepeatable:
            raise self._unrepeatable() from None
        finally:
            self.tidy_up()

    def require_visible(self) -> None:
        self.door.require_visible()

    def tidy_up(self) -> None:
        self.runs.tidy_up()

    def _unrepeatable(self) -> AlgorithmError:
        return AlgorithmError(
            f"{self.runner.name} is random, or keeps something from one run to the next: two "
            f"runs on the same input differ. {SEED_IT}"
        )

    def recording(self, steps: Instructions) -> AbstractContextManager[None]:
        """Around a call of the user's code: add the steps that it takes."""
        return Recording(steps, self.door.code) if self.door.is_users else nullcontext()

    def attempt(
        self, explorer: Explorer, computation: Callable[[], Value], afresh: Callable[[Any], Any]
    ) -> Value:
        """Do one run of a computation on unknown numbers, and tell whose fault an exception is.

        It is a real failure if it recurs in `afresh`, on plain numbers at a point of the same path.
        Otherwise the code did something that only plain numbers allow.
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
        """Run the algorithm and then the statement along one path. The oracle must be running."""
        trace = Trace()
        clock = self._observed_run(unknowns(case, oracle), trace.steps)
        trace.matches = matches_of(clock, oracle)
        # A statement that asks for the optimal matching must hold with each, if several are tied.
        # How many there are is known only once it has asked.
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
        """Remark on a cache that could carry something from one run to the next."""
        if self.door.doubtful_cache() is not None:
            trace.remarks.add(CACHE_NOTE)

    def read(self, run: Any, oracle: Oracle) -> tuple[list[Assertion], Instructions]:
        """What the statement asserts of a stand-in for a run, and by which steps."""
        assert self.studied.statement is not None
        steps = Instructions()
        with self.recording(steps):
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

    def run_afresh(self, sample: SmallInstance) -> object:
        """An ordinary run, with the statement if there is one. Nothing records its steps."""
        if self.studied.statement is None:
            return self.runner.play(sample)
        return self.studied.judge(sample)

    def confirm(self, case: Case, point: Sequence[int], trace: Trace) -> None:
        """Refuse the code unless its plain run at a point of the trace's polyhedron is the same."""
        sample = SmallInstance.at(case, point)
        self.runs.require_names_as_names(sample)
        for number in self.numbers:
            self._confirm_on(number, sample, point, trace)
        self._note_memory(trace)
        if CACHE_NOTE in trace.remarks:
            self.runs.require_no_stale_entries(sample)
        if self.door.is_users and is_watched_by_another():  # a debugger sees no recorded run
            self.run_afresh(sample)

    def _confirm_on(
        self,
        number: Callable[[Fraction], Any],
        sample: SmallInstance,
        point: Sequence[int],
        trace: Trace,
    ) -> None:
        """As `confirm`, on one kind of plain `number`: the steps, matches and assertions agree."""
        arrivals, tick = self.runner.arrivals(sample, number)

        def plain_run() -> tuple[Clock, Instructions, list[StatementOutcome]]:
            steps = Instructions()
            with self.runner.blamed(sample):
                clock = self._observed_run(arrivals, steps)
            return clock, steps, self._plain_readings(sample, trace.readings, number is Fraction)

        clock, steps, readings = self.door.without_chance(plain_run)
        unit = tick * sample.unit  # the length of the time 1 on the plain run's clock
        expected = [(match.u, match.v, match.time_at(point) * unit) for match in trace.matches]
        rounds = is_rounding(number, trace.remarks)
        self.require_alike(trace.steps, steps, rounds or expected == clock.matches, sample.code)
        for traced, plain in zip(trace.readings, readings):
            is_same = values_at(traced.asserted, point) == values_at(plain.asserted, point)
            self.require_alike(traced.steps, plain.steps, rounds or is_same, sample.code)

    def _observed_run(self, arrivals: Arrivals, steps: Instructions) -> Clock:
        """A whole run, which adds the steps of the user's code to `steps`.

        Hooks slow all Python down, so they are on only while the user's code can be running. For a
        pair rule, that is only within the rule.
        """
        clock = self.runs.started(arrivals.past())
        if not self.runner.has_own_code:
            return arrivals.feed(clock)
        rule = rule_of(clock.algorithm)
        if rule is None:
            with self.door.calling(), self.recording(steps):
                return arrivals.feed(clock)

        def observed_rule(u: int, v: int, past: Past) -> Any:
            with self.door.calling(), self.recording(steps):
                return rule(u, v, past)

        return arrivals.feed(Clock(PairRule(observed_rule, self.runner.name), clock.past))

    def _plain_readings(
        self, sample: SmallInstance, like: list[StatementOutcome], is_bare: bool
    ) -> list[StatementOutcome]:
        """The statement on a real run, once for each optimal matching that it was told of."""
        statement = self.studied.statement
        if statement is None:
            return []
        report = self.studied.report(sample)
        readings = []
        for traced in like:
            run = ShownReport(report, traced.optimal, is_bare)
            steps = Instructions()
            with self.door.calling(), self.recording(steps):
                asserted = asserted_on(statement, run)
            readings.append(StatementOutcome(traced.optimal, asserted, steps))
        return readings

    def require_alike(
        self,
        traced: Instructions,
        plain: Instructions,
        same_results: bool,
        instance: Callable[[], str],
    ) -> None:
        """Refuse the code, at the line where the two runs part, unless they agree in full."""
        if traced != plain or not same_results:
            self._refuse_unlike(parting(traced, plain), instance())

    def _refuse_unlike(self, location: Location | None, instance: str) -> NoReturn:
        raise NotLinearError(
            f"{where(location)}: the code runs differently on plain and on unknown numbers, so "
            "nothing is proven. Write isinstance(x, Fraction) for a test of type(x), == for `is`, "
            f"and a list for a set whose order matters. It differs on {instance}"
        )


def is_rounding(number: Callable[[Fraction], Any], remarks: set[str]) -> bool:
    """Whether a plain run on this kind of number may have rounded.

    With a float, Python's own fractions give rounded results. Only their steps can then agree.
    """
    return number is Fraction and FLOATS in remarks


def values_at(asserted: list[Assertion], point: Sequence[int]) -> list[object]:
    """The assertions on one instance, in plain numbers, so that two runs' can be compared."""

    def at(number: Any) -> Fraction:
        return number.at(point) if isinstance(number, Traced) else number

    return [
        (at(each.left), each.relation, at(each.right)) if isinstance(each, Sides) else each
        for each, _ in asserted
    ]
