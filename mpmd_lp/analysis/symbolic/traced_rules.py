"""One call of a pair rule on unknown numbers, tied to the code as a whole run is.

The method `rule` asks the rule about each edge alone, in a run in which nothing is ever matched.
That is the rule's answer in every real run only if it is a pure function of the requests so far.
So it may not ask who is free, and it may keep no trace of its calls.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NoReturn

from proofs_check.proof_language import Case, TimedPair
from proofs_check.toolkit import Pair

from ...algorithms.greedy_dual import as_time
from ...algorithms.rules import PairRule, rule_of
from ...errors import StateError
from ...inspection.observing import Instructions, is_watched_by_another
from ...instances.small_instances import SmallInstance
from ...online.arrivals import Arrivals
from ...online.clock import Clock
from ...online.exact import as_given
from ...online.interface import Past, ledger_of
from .branching import Explorer
from .linear import Oracle
from .tracer import Tracer, is_rounding
from .unknowns import unknowns

RecordedTime = tuple[
    Any, Instructions
]  # the time for an edge, or None; and the steps that led to it

_AS_A_CLASS = "so like a class, it must be traced in whole runs"


class _WhoIsFree:
    """Stands in the ledger for the free requests, however the rule gets at them."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle

    def _refuse(self, *_: Any) -> NoReturn:
        self._oracle.refuse(f"the rule asks who is free, {_AS_A_CLASS}")

    __contains__ = __iter__ = __reversed__ = __len__ = __getitem__ = __getattr__ = _refuse


@contextmanager
def _hiding_who_is_free(past: Past, oracle: Oracle) -> Iterator[None]:
    ledger = ledger_of(past)
    free = ledger.free
    ledger.free = _WhoIsFree(oracle)  # type: ignore[assignment]
    try:
        yield
    finally:
        ledger.free = free


class _Asking(PairRule):
    """It asks its rule about every pair, since no request is ever matched."""

    def on_arrival(self, v: int) -> None:
        for u in range(v):
            self._ready(u, v, self.past)


def _ask(
    tracer: Tracer, arrivals: Arrivals, edge: Pair, call: Callable[[Callable[[], Any], Past], Any]
) -> Any:
    """Let requests arrive up to the edge's later end, and have `call` ask the rule about it."""
    past = arrivals.past()
    clock = tracer.runs.started(past)
    rule: Any = rule_of(clock.algorithm)
    answers = []

    def time_of_the_edge() -> Any:
        time = rule(*edge, past)
        return None if time is None else max(past.now, as_time(time, *edge))

    def only_the_edge(u: int, v: int, past: Past) -> None:
        if (u, v) == edge:
            answers.append(call(time_of_the_edge, past))

    arrivals.release(Clock(_Asking(only_the_edge), past), edge[1] + 1)
    name = tracer.runs.kept_state(clock)
    if name is not None:
        place = tracer.door.use_of(name)
        raise StateError(f"{place}: the rule can remember its calls in `{name}`, {_AS_A_CLASS}")
    return answers[0]


def _recorded(tracer: Tracer, ask: Callable[[], Any]) -> RecordedTime:
    steps = Instructions()
    with tracer.door.calling(), tracer.recording(steps):
        return ask(), steps


def pieces(
    tracer: Tracer,
    case: Case,
    edge: Pair,
    explorer: Explorer,
    accepts: Callable[[TimedPair | None], bool] = lambda match: True,
) -> Iterator[tuple[TimedPair | None, bool]]:
    """For each path of the rule, its time, and whether `accepts` agrees with that time."""
    arrivals = unknowns(case, explorer)

    def on_unknowns(ask: Callable[[], Any], past: Past) -> RecordedTime:
        with _hiding_who_is_free(past, explorer):
            return _recorded(tracer, ask)

    def on_plain_numbers(ask: Callable[[], Any], past: Past) -> RecordedTime:
        # The one call must be free of chance by itself. A generator that was seeded before it
        # would be a memory of the calls so far.
        return tracer.door.without_chance(lambda: _recorded(tracer, ask))

    def traced() -> tuple[TimedPair | None, Instructions, bool]:
        time, steps = _ask(tracer, arrivals, edge, on_unknowns)
        match = None if time is None else TimedPair(*edge, *explorer.lifted(time).lowest_terms())
        return match, steps, accepts(match)

    def plain(point: list[int], number: Any = as_given) -> tuple[Fraction | None, Instructions]:
        """The time is in the point's own units."""
        sample = SmallInstance.at(case, point)
        given, tick = tracer.runner.arrivals(sample, number)
        with tracer.runner.blamed(sample):
            time, steps = _ask(tracer, given, edge, on_plain_numbers)
        return None if time is None else Fraction(time) / (tick * sample.unit), steps

    for found in explorer.paths(lambda: tracer.attempt(explorer, traced, plain)):
        assert found is not None
        match, steps, is_accepted = found
        point = explorer.region.typical_point()
        sample = SmallInstance.at(case, point)
        expected = None if match is None else match.time_at(point)
        for number in tracer.numbers:
            real, real_steps = plain(point, number)
            is_same = expected == real or is_rounding(number, explorer.remarks)
            tracer.require_alike(steps, real_steps, is_same, sample.code)
        if is_watched_by_another():  # it sees nothing of a call that is being recorded
            _ask(tracer, tracer.runner.arrivals(sample)[0], edge, lambda ask, past: ask())
        yield match, is_accepted
