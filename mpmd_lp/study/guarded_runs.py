"""Whole runs of the studied code, each through the door.

`admit` tries the code on a few plain instances when a question is posed. That proves nothing, but
it refuses most unfit code before any long work, and before an unknown number can get into its
state. A method then makes each run that its answer rests on with `GuardedRuns`.
"""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from proofs_check.proof_language import MOST_TRACED_PAIRS
from proofs_check.toolkit import StoredDelay

from ..errors import RandomCodeError, StateError
from ..inspection.door import Door, Naming, undone_if_refused
from ..inspection.fingerprints import Fingerprint, fingerprint
from ..inspection.user_code import FAILURES
from ..inspection.watchdog import watched
from ..instances.small_instances import SmallInstance
from ..online.arrivals import Arrivals
from ..online.clock import Clock
from ..online.delay import pace_of
from ..online.interface import Past
from .exact_reports import ShownReport
from .runner import Runner
from .scope import Scope
from .statements import asserted_on
from .studied_code import StudiedCode

SAMPLES = 4


class GuardedRuns:
    """Runs of one deterministic algorithm, and of a statement about it, that are held to the state
    in which the first of them started.
    """

    def __init__(self, studied: StudiedCode, bipartite: bool, delay: StoredDelay | None) -> None:
        self._studied = studied
        self._runner = studied.runner
        self._no_requests = Arrivals(bipartite, (), (), max, pace=pace_of(delay))
        self._earlier: SmallInstance | None = None  # another instance than the one at hand
        self.door = Door(self._state(self._started_unguarded()))
        # The runner empties the algorithm's caches at each start. The door also knows those of the
        # statement, and those that only `start` brings within reach.
        code = self.door.code
        others = [cache for cache in code.caches if not self._runner.empties(cache)]
        self._rest_of_the_code = replace(code, caches=others)

    def _started_unguarded(self) -> Clock:
        with self._runner.blamed():
            return self._runner.started(self._no_requests.past())

    def _state(self, clock: Clock) -> Fingerprint:
        return fingerprint(clock.algorithm, clock.past, self._studied.statement)

    def started(self, past: Past | None = None) -> Clock:
        """A new run, just after `start`, and in the same state as every other run was then."""
        self._rest_of_the_code.empty_caches()
        with self._runner.blamed(), self.door.calling():
            clock = self._runner.started(self._no_requests.past() if past is None else past)
        if self.door.is_users:
            self.door.require_same_start(self._state(clock))
        return clock

    def tidy_up(self) -> None:
        """Leave nothing of the last run in the user's objects, and so no unknown number."""
        self._rest_of_the_code.empty_caches()
        self._started_unguarded()

    def kept_state(self, clock: Clock) -> str | None:
        """The name of something that has changed since the start of this run, if there is any."""
        return self.door.kept_state(self._state(clock)) if self.door.is_users else None

    def require_no_chance(self, sample: SmallInstance) -> None:
        """This instance has only one run. What else the code keeps between runs is let pass."""
        arrivals = self._runner.arrivals(sample)[0]

        def run() -> None:
            with self._runner.one_run(sample):
                with self.door.calling():
                    clock = self._runner.started(arrivals.past())
                self.door.require_no_generator_ran_on(self._state(clock))
                with self.door.calling():
                    arrivals.feed(clock)
            self._judge(sample)

        if self.door.is_users:
            self.door.without_chance(run)

    def state_left_behind(self) -> StateError | None:
        """Why the next run might not start as the first did, if it might not."""
        try:
            self.door.require_visible()
            self.started()
        except StateError as error:
            return error
        return None

    def _judge(self, sample: SmallInstance) -> None:
        if self._studied.statement is not None:
            report = ShownReport(self._studied.report(sample))
            with self.door.calling():
                asserted_on(self._studied.statement, report)

    def require_names_as_names(self, sample: SmallInstance) -> None:
        """On a given metric, neither the algorithm nor the statement misreads a point's name."""
        if sample.given is None:
            return
        runner = self._runner
        statement = self._studied.statement
        if runner.reads_positions:
            plain = runner.arrivals(sample)[0]

            def matches_with(naming: Naming) -> object:
                arrivals = plain._replace(position=lambda u: naming(sample.label_of(u)))
                return arrivals.feed(runner.started(arrivals.past())).matches

            self.door.require_names_as_names(matches_with)
        if statement is not None and "positions" in self.door.code.words:
            report = self._studied.report(sample)

            def assertions_with(naming: Naming) -> object:
                found = asserted_on(statement, ShownReport(report, name=naming))
                return [each.content for each in found]

            self.door.require_names_as_names(assertions_with)

    def require_no_stale_entries(self, sample: SmallInstance) -> None:
        """`run` empties no cache, so what another run has left in one must make no difference."""
        runner = self._runner
        earlier = self._earlier or _another_like(sample)
        self._earlier = sample
        fresh = runner.play(sample).matches
        runner.play(earlier)
        name = self.door.doubtful_cache() or "functools"
        used = None
        with suppress(*FAILURES):
            used = runner.play(sample, as_it_is=True).matches
        if used != fresh:
            raise StateError(
                f"{self.door.use_of(name)}: the cache of `{name}` carries something from one "
                "run to the next, and that changes the matches. Call its cache_clear() in start(), "
                f"or take the cache off. It differs on {sample.code()}"
            )


def _another_like(sample: SmallInstance) -> SmallInstance:
    """A different instance of the same scope. On a given metric, the distances cannot change."""
    if sample.given is None:
        return sample.plus(1, sample)
    backwards = sample.among(np.arange(len(sample.signs))[::-1])
    return replace(backwards, times=sample.plus(1, sample).times)


def admit(studied: StudiedCode, scope: Scope, allows_chance: bool = False) -> StateError | None:
    """Try the code on a few instances of the scope.

    Chance and a misread name leave no method anything to answer, so they are raised. Code that
    keeps state between runs can still be searched, so that error is returned for a prover to raise.

    This must come before any other run, which might set a flag for good, unseen.
    """
    random = np.random.default_rng(0)
    small = replace(scope, pairs=min(scope.pairs, MOST_TRACED_PAIRS))
    samples = [small.random_sample(random) for _ in range(SAMPLES)]

    def admit_part(runs: GuardedRuns) -> None:
        kept_state = None
        for sample in samples:
            runs.require_names_as_names(sample)
            with suppress(RandomCodeError) if allows_chance else nullcontext():
                runs.require_no_chance(sample)
                kept_state = kept_state or runs.state_left_behind()
        if kept_state is not None:
            raise kept_state

    return _for_each_part(studied, samples[0], admit_part)


def vet(studied: StudiedCode, sample: SmallInstance) -> None:
    """Refuse code that takes a name for a coordinate on this instance, or draws on chance.

    This is for an answer that is one real run, so state between runs is not looked at.
    """

    def vet_part(runs: GuardedRuns) -> None:
        runs.require_names_as_names(sample)
        runs.require_no_chance(sample)

    _for_each_part(studied, sample, vet_part)


def _for_each_part(
    studied: StudiedCode, sample: SmallInstance, test: Callable[[GuardedRuns], None]
) -> StateError | None:
    """Test each part that has code of the user's. The sample tells the variant and the delay.

    An error about state is returned, since another part may yet be unfit even for a search.
    """

    def test_part(part: Runner) -> StateError | None:
        if not part.has_own_code and studied.statement is None:
            return None
        try:
            with undone_if_refused(part.algorithm, studied.statement):
                test(GuardedRuns(replace(studied, runner=part), any(sample.signs), sample.delay))
        except StateError as error:
            return error
        return None

    with watched(studied.runner.name):
        return next(filter(None, studied.runner.by_part(test_part)), None)
