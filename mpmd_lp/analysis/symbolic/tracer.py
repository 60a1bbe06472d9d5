"""Run the studied code on unknown numbers, and tie that run to what the code really does.

A *traced* run is one on unknown numbers. An oracle answers its comparisons, and the answers are its
*path*. The instances that would give those answers form a polyhedron, which is a leaf of a proof.
The claim is that on each of them, the real code makes the matches of the traced run. The checker
cannot see that, so it rests on three things here:

1. Every run starts from one state. `GuardedRuns` sees to that.
2. Chance has no part in a run. The door (`inspection/door.py`) sees to that.
3. The code does not tell unknown numbers from plain ones. It could, without a comparison, by
   `type(x)` or `is`, and the traced run would then describe a branch that no real run takes. So
   `confirm` makes a *plain* run, on the numbers at one point of the polyhedron. It must take the
   same *steps*, which are instructions of the user's bytecode, to the same results.

A prover uses a tracer like this; docs/trust.md says what is still trusted.

    with tracer.guarded():
        for trace in tracer.paths(case, explorer):
            tracer.confirm(case, explorer.region.typical_point(), trace)

Read `Tracer.trace` first, and then `Tracer.confirm`. `traced_mixtures` extends them to a mixture.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

from proofs_check import Report
from proofs_check.proof_language import Case, Form, TimedPair
from proofs_check.toolkit import Pair, StoredDelay

from ...algorithms.rules import PairRule, rule_of
from ...errors import SEED_IT, AlgorithmError, NotLinearError, StateError, UnfitError
from ...inspection.door import CACHE_NOTE
from ...inspection.observing import Instructions, Recording, is_watched_by_another, parting
from ...inspection.user_code import FAILURES, where
from ...inspection.watchdog import watched
from ...instances.small_instances import SmallInstance
from ...online.arrivals import Arrivals
from ...online.clock import Clock
from ...online.exact import as_given
from ...online.interface import Past, Time
from ...study.exact_reports import ShownReport
from ...study.guarded_runs import GuardedRuns
from ...study.named_claims import caveats_of
from ...study.statements import Assertion, Sides, asserted_on, assertions
from ...study.studied_code import StudiedCode
from .branching import Explorer, Unrepeatable
from .linear import FLOATS, Oracle, Traced
from .stand_ins import TracedRun, TracedTotals
from .unknowns import claims_of, matches_of, needing_plain_numbers, unknowns

Value = TypeVar("Value")
NumberKind: TypeAlias = Callable[[Fraction], Fraction]  # makes the numbers of a plain run

# A *remark* is something that a run notices and the result should tell. `ASSERTED` is never shown:
# if no run has it, `VACUOUS` is.
ASSERTED = "it asserted something"
VACUOUS = "the statement asserted nothing, on any instance"


class StatementReading(NamedTuple):
    """One call of the statement on a finished run: what it asserted, and by which steps."""

    optimal: list[Pair] | None  # the optimal matching that it was told of; None if it did not ask
    asserted: list[Assertion]
    steps: Instructions


@dataclass
class Trace:
    """What the code did on one path. Times and claims are linear forms in the instance."""

    matches: list[TimedPair] = field(default_factory=list)
    steps: Instructions = field(default_factory=list)  # through the algorithm's bytecode
    readings: list[StatementReading] = field(default_factory=list)  # none if there is no statement
    claims: list[Form] = field(default_factory=list)  # the statement holds where none is negative
    parts: list["Trace"] = field(default_factory=list)  # of a mixture; it has only matches besides
    remarks: set[str] = field(default_factory=set)  # the oracle's own set, and not a copy


class _PlainRun(NamedTuple):
    """What the code did on plain numbers, to be compared with a `Trace`."""

    clock: Clock
    steps: Instructions
    readings: list[StatementReading]


class Tracer:
    """Runs the studied code on unknown numbers, and then holds each such run to a plain one.

    `numbers` are the kinds of number on which plain runs are made. Every real run has those of
    `as_given`. Code that tests a number's type was written for Python's own fractions, so it must
    take the same steps on those too.

    Provers of whole runs need `guarded`, `paths` and `confirm`. `traced_rules` and `traced_totals`
    make runs of their own, from `attempt`, `recording`, `read` and `require_alike`.
    """

    numbers: list[NumberKind]

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        self.studied = studied
        self.runner = studied.runner
        self.runs = GuardedRuns(studied, bipartite, delay)
        self.door = self.runs.door
        self.numbers = [as_given, Fraction] if self.door.code.tests_types else [as_given]

    # Before and after all runs

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Around all work with the tracer: it watches for hangs, and refuses state that is hidden.

        It leaves no unknown number in the user's objects.
        """
        try:
            with watched(self.runner.name):
                self.require_visible()
                yield
        except Unrepeatable:  # the same answers led the code to another comparison
            raise AlgorithmError(
                f"{self.runner.name} is random, or keeps something from one run to the next: two "
                f"runs on the same input differ. {SEED_IT}"
            ) from None
        finally:
            self.tidy_up()

    def require_visible(self) -> None:
        """Refuse code that reaches state in which a change could not be seen."""
        self.door.require_visible()

    def tidy_up(self) -> None:
        """Leave nothing of the last run in the user's objects."""
        self.runs.tidy_up()

    # Runs on unknown numbers

    def paths(
        self, case: Case, explorer: Explorer, then: Callable[[Trace], Any] = lambda trace: trace
    ) -> Iterator[Any]:
        """The trace of each path in turn, or what `then` makes of it.

        `then` runs as a part of the path, so its own comparisons can split the polyhedron. A path
        that the explorer cuts short, to leave it for a later task, gives None.
        """

        def traced() -> object:
            return then(self.trace(case, explorer))

        def afresh(point: list[int]) -> object:
            return self.run_afresh(SmallInstance.at(case, point))

        return explorer.paths(lambda: self.attempt(explorer, traced, afresh))

    def attempt(
        self, explorer: Explorer, computation: Callable[[], Value], afresh: Callable[[Any], object]
    ) -> Value:
        """Do one run of a computation on unknown numbers, and tell whose fault an exception is.

        It is a real failure if it recurs in `afresh`, on plain numbers at a point of the same path.
        Otherwise the code did something that only plain numbers allow.
        """
        try:
            with explorer.running():
                return computation()
        except (StateError, UnfitError):  # a guard's refusal, which names its cause already
            raise
        except FAILURES as error:
            afresh(explorer.region.interior().point)  # a real failure is raised from here
            raise needing_plain_numbers(error) from error.__cause__ or error

    def trace(self, case: Case, oracle: Oracle) -> Trace:
        """Run the algorithm and then the statement along one path. The oracle must be running."""
        trace = Trace(remarks=oracle.remarks)
        clock = self._observed_run(unknowns(case, oracle), trace.steps)
        trace.matches = matches_of(clock, oracle)
        if self.studied.statement is not None:
            self._add_readings(trace, case, clock, oracle)
        self._remark_on_caches(trace)
        return trace

    def _add_readings(self, trace: Trace, case: Case, clock: Clock, oracle: Oracle) -> None:
        """Call the statement on a finished run, and add its readings and claims to the trace.

        A statement that asks for the optimal matching must hold with each, if several are tied.
        How many there are is known only once it has asked.
        """
        choice = 0
        choices = 1
        while choice < choices:
            run = TracedRun(case, clock, oracle, choice)
            asserted, steps = self.read(run, oracle)
            trace.readings.append(StatementReading(run.told, asserted, steps))
            trace.claims += claims_of(asserted, oracle)
            choices = run.choices
            choice += 1

    def read(self, run: TracedTotals, oracle: Oracle) -> tuple[list[Assertion], Instructions]:
        """What the statement asserts of a stand-in for a run, and by which steps."""
        assert self.studied.statement is not None
        as_report = cast(Report, run)  # it has a report's names, though it is none
        steps = Instructions()
        with self.recording(steps):
            asserted = list(assertions(self.studied.statement(as_report)))
        if asserted:
            oracle.remarks.add(ASSERTED)
        return asserted, steps

    # Runs on plain numbers

    def confirm(self, case: Case, point: Sequence[int], trace: Trace) -> None:
        """Refuse the code unless its plain run at a point of the trace's polyhedron is the same."""
        sample = SmallInstance.at(case, point)
        self.runs.require_names_as_names(sample)
        for number in self.numbers:
            self._confirm_on(number, sample, point, trace)

        # Each run so far began with empty caches. A user's own runs do not.
        self._remark_on_caches(trace)
        if CACHE_NOTE in trace.remarks:
            self.runs.require_no_stale_entries(sample)

        # Coverage or a debugger may see nothing of a recorded run, so they get one of their own.
        if self.door.is_users and is_watched_by_another():
            self.run_afresh(sample)

    def _confirm_on(
        self, number: NumberKind, sample: SmallInstance, point: Sequence[int], trace: Trace
    ) -> None:
        """As `confirm`, on one kind of plain `number`: the steps, matches and assertions agree."""
        arrivals, tick = self.runner.arrivals(sample, number)

        def plain_run() -> _PlainRun:
            steps = Instructions()
            with self.runner.blamed(sample):
                clock = self._observed_run(arrivals, steps)
            readings = self._plain_readings(sample, trace.readings, is_bare=number is Fraction)
            return _PlainRun(clock, steps, readings)

        plain = self.door.without_chance(plain_run)
        only_steps_count = is_rounding(number, trace.remarks)

        # The algorithm
        unit = tick * sample.unit  # the length of the time 1 on the plain run's clock
        expected = [(match.u, match.v, match.time_at(point) * unit) for match in trace.matches]
        same_matches = only_steps_count or expected == plain.clock.matches
        self.require_alike(trace.steps, plain.steps, same_matches, sample.code)

        # The statement
        for traced, real in zip(trace.readings, plain.readings):
            is_same = values_at(traced.asserted, point) == values_at(real.asserted, point)
            self.require_alike(traced.steps, real.steps, only_steps_count or is_same, sample.code)

    def _plain_readings(
        self, sample: SmallInstance, traced_readings: list[StatementReading], is_bare: bool
    ) -> list[StatementReading]:
        """The statement on a real run, told of the same optimal matching as in each traced reading.

        If `is_bare`, it is shown Python's own fractions.
        """
        statement = self.studied.statement
        if statement is None:
            return []
        report = self.studied.report(sample)
        readings = []
        for traced in traced_readings:
            run = ShownReport(report, traced.optimal, is_bare)
            steps = Instructions()
            with self.door.calling(), self.recording(steps):
                asserted = asserted_on(statement, run)
            readings.append(StatementReading(traced.optimal, asserted, steps))
        return readings

    def require_alike(
        self,
        traced: Instructions,
        plain: Instructions,
        same_results: bool,
        instance: Callable[[], str],
    ) -> None:
        """Refuse the code, at the line where the two runs part, unless they agree in full.

        `instance` writes the instance for the message. It is called only then.
        """
        if traced == plain and same_results:
            return
        location = parting(traced, plain)
        raise NotLinearError(
            f"{where(location)}: the code runs differently on plain and on unknown numbers, so "
            "nothing is proven. Write isinstance(x, Fraction) for a test of type(x), == for `is`, "
            f"and a list for a set whose order matters. It differs on {instance()}"
        )

    def run_afresh(self, sample: SmallInstance) -> object:
        """An ordinary run, with the statement if there is one. Nothing records its steps."""
        if self.studied.statement is None:
            return self.runner.play(sample)
        return self.studied.judge(sample)

    # Watching a run of either kind

    def recording(self, steps: Instructions) -> AbstractContextManager[None]:
        """Around a call of the user's code: add the steps that it takes to `steps`."""
        return Recording(steps, self.door.code) if self.door.is_users else nullcontext()

    def _observed_run(self, arrivals: Arrivals, steps: Instructions) -> Clock:
        """A whole run of the algorithm, which adds the steps of the user's code to `steps`.

        The hooks that watch it slow all Python down, so they are on only while the user's code can
        be running.
        """
        clock = self.runs.started(arrivals.past())
        if not self.runner.has_own_code:  # a built-in: never
            return arrivals.feed(clock)

        rule = rule_of(clock.algorithm)
        if rule is None:  # a class: throughout the run
            with self.door.calling(), self.recording(steps):
                return arrivals.feed(clock)

        # A pair rule: only within the rule. So the run is that of a wrapper, on the same past.
        def observed_rule(u: int, v: int, past: Past) -> Time | None:
            with self.door.calling(), self.recording(steps):
                return rule(u, v, past)

        return arrivals.feed(Clock(PairRule(observed_rule, self.runner.name), clock.past))

    def _remark_on_caches(self, trace: Trace) -> None:
        """Remark on a cache that could carry something from one run to the next."""
        if self.door.doubtful_cache() is not None:
            trace.remarks.add(CACHE_NOTE)


def is_rounding(number: NumberKind, remarks: set[str]) -> bool:
    """Whether a plain run on this kind of number may have rounded, so that only its steps count.

    Unknown numbers, and those of a real run, read a float constant as an exact decimal. Python's
    own fractions do not: with a float they give a float.
    """
    return number is Fraction and FLOATS in remarks


def values_at(asserted: list[Assertion], point: Sequence[int]) -> list[object]:
    """The assertions on one instance, in plain numbers, so that two runs' can be compared.

    Each becomes (left side, relation, right side), or stays a truth value.
    """

    def at(number: Traced | Fraction) -> Fraction:
        return number.at(point) if isinstance(number, Traced) else number

    values: list[object] = []
    for content, _site in asserted:
        if isinstance(content, Sides):
            values.append((at(content.left), content.relation, at(content.right)))
        else:
            values.append(content)
    return values


def notes_from(remarks: set[str], studied: StudiedCode) -> list[str]:
    """A result's notes, from the remarks of all its traced runs."""
    notes = sorted(remarks - {ASSERTED})
    if studied.statement is not None and ASSERTED not in remarks:
        notes.append(VACUOUS)
    return [*notes, *caveats_of(studied.statement)]
