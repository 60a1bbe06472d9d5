"""Plain runs that find what no mode can answer for: chance, and a name taken for a coordinate."""

import contextlib
from collections.abc import Callable

import numpy as np

from ..inspection.chance import Chance, numpy_global_state, random_code
from ..inspection.fingerprints import Fingerprint, fingerprint
from ..inspection.point_names import DISGUISES, Misuse
from ..inspection.user_code import FAILURES
from ..inspection.watchdog import watched
from ..instances.small_instances import SmallInstance
from .exact_reports import ShownReport
from .runner import Runner
from .scope import Scope
from .statements import asserted_on
from .studied_code import StudiedCode

SAMPLES = 4


def vet(studied: StudiedCode, sample: SmallInstance) -> None:
    """Raise `UnfitError` unless the algorithm's run on this instance is its only one."""
    require_names_as_names(studied, sample)
    studied.runner.by_part(lambda part: require_no_chance(part, sample))


def vet_on_samples(
    studied: StudiedCode, scope: Scope, test: Callable[[StudiedCode, SmallInstance], None] = vet
) -> None:
    """They prove nothing, but they refuse most unfit code before any long work."""
    random = np.random.default_rng(0)
    with watched(studied.runner.name):
        for _ in range(SAMPLES):
            test(studied, scope.random_sample(random))


def require_no_chance(runner: Runner, sample: SmallInstance) -> None:
    """A generator that no hook sees shows in its state, which differs between two runs."""
    if not runner.has_own_code:
        return
    arrivals, starts, ends = runner.arrivals(sample)[0], list[Fingerprint](), []
    for _ in range(2):
        chance = Chance()
        with runner.blamed(sample):
            with chance.watching():
                clock = runner.started(arrivals.past())
            starts.append(fingerprint(clock.algorithm))
            with chance.watching():
                arrivals.feed(clock)
        chance.require_none()
        ends.append(numpy_global_state())
    code = starts[1]
    if (name := code.generator_changed_since(starts[0])) is not None:
        raise random_code(code.use_of(name), f"`{name}` is a generator that runs on")
    if ends[0] != ends[1]:
        raise random_code(code.use_of("random"), "it draws from numpy's global generator")


def require_names_as_names(studied: StudiedCode, sample: SmallInstance) -> None:
    if sample.given is None:
        return
    studied.runner.by_part(lambda part: _try_on_the_algorithm(part, sample))
    statement = studied.statement
    if statement is not None and "positions" in studied.statement_code.words:
        report = studied.report(sample)
        _try_names(lambda name: asserted_on(statement, ShownReport(report, name=name)))


def _try_on_the_algorithm(runner: Runner, sample: SmallInstance) -> None:
    if not runner.reads_positions:
        return
    plain = runner.arrivals(sample)[0]

    def run_with(name: Callable[[str], str]) -> None:
        arrivals = plain._replace(position=lambda u: name(sample.label_of(u)))
        arrivals.feed(runner.started(arrivals.past()))

    _try_names(run_with)


def _try_names(work: Callable[[Callable[[str], str]], object]) -> None:
    for disguise in DISGUISES:
        misuse = Misuse(disguise)
        with contextlib.suppress(*FAILURES):  # a real failure shows in the real run
            work(misuse.name)
        misuse.require_none()
        if not misuse.has_hashed:
            return
