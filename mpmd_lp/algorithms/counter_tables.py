"""From a counter algorithm's methods to its table, and a message for each way that can fail."""

import pickle
import textwrap
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

from proofs_check import InputError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import exact, quote

from ..errors import AlgorithmError, UnfitError
from ..inspection.fingerprints import ATOMS, fingerprint
from ..inspection.user_code import FAILURES, failure
from ..instances.point_sets import PointSet
from ..online.interface import name_of

MOST_MODES = 10_000
_EVENTS_TOLD = 8


class _Unchanged:
    def __repr__(self) -> str:
        return "unchanged"

    def __reduce__(self) -> str:
        return "UNCHANGED"


UNCHANGED: Any = _Unchanged()


@dataclass(frozen=True, kw_only=True)
class Step:
    """What a `CounterAlgorithm` does at an event. What is left out does not change.

    Parameters
    ----------
    pairs
        The pairs of points to match now. A request must wait at each.
    reset
        Counters to return to 0, beside the one that is full.
    memory
        The new memory, which must be hashable.

    Examples
    --------
    >>> Step(pairs=[(0, 1)], reset=[2])
    Step(pairs=[(0, 1)], reset=[2], memory=unchanged)
    """

    pairs: Iterable[Sequence[int]] = ()
    reset: Iterable[int] = ()
    memory: Hashable = UNCHANGED


class Situation(NamedTuple):
    """A mode as the user's methods see it."""

    waiting: frozenset[int]
    memory: Hashable

    def __str__(self) -> str:
        return f"waiting = {braces(self.waiting)}, memory = {_spelled(self.memory)}"


def braces(members: Iterable[int]) -> str:
    return f"{{{', '.join(map(str, sorted(members)))}}}"


def _spelled(memory: Hashable) -> str:
    if isinstance(memory, frozenset):
        return f"{{{', '.join(sorted(map(_spelled, memory)))}}}"
    return textwrap.shorten(repr(memory), 200)


class Tabulation:
    """The table, with each mode's situation and the event that first leads to it."""

    table: counter_files.CounterTable

    def __init__(self, name: str) -> None:
        self.name = name
        self.memories: list[Hashable] = []
        self.reached: list[tuple[int, str]] = []  # an earlier mode, and an event in it

    def way_to(self, mode: int, *then: str) -> str:
        events = list(then)
        while mode:
            mode, event = self.reached[mode]
            events.insert(0, event)
        if len(events) > _EVENTS_TOLD:
            events[_EVENTS_TOLD - 2 : -1] = [f"{len(events) - _EVENTS_TOLD + 1:,} more events"]
        return f"reached by {', then '.join(events)}" if events else "the first one"

    def waits_for_ever(self, mode: int) -> AlgorithmError:
        own = self.table.modes[mode]
        cause = "the counters that run never match them all" if own.running else "no counter runs"
        return AlgorithmError(
            f"{self.name} lets a request wait for ever, if no more arrive: in the mode waiting = "
            f"{braces(own.waiting)}, memory = {own.memory}, {self.way_to(mode)}, {cause}"
        )

    @cached_property
    def _packed(self) -> bytes:
        return pickle.dumps((self.name, self.reached, self.table))

    def __reduce__(self) -> tuple[Any, ...]:
        """As one string, which a fingerprint takes in one step. A run needs no memories."""
        return _unpacked, (self._packed,)


def _unpacked(packed: bytes) -> Tabulation:
    name, reached, table = pickle.loads(packed)
    found = Tabulation(name)
    vars(found).update(reached=reached, table=table, _packed=packed)
    return found


# How a method is called: it is given the call, and the memory that the method will see.
Calling = Callable[[Callable[[], Any], Hashable], Any]


def _directly(call: Callable[[], Any], memory: Hashable) -> Any:
    return call()


def tabulate(algorithm: Any, points: PointSet, calling: Calling = _directly) -> Tabulation:
    """Call the methods in each mode that can be reached. `counter_guards` does so at the door."""
    found = _Tabulator(algorithm, points, calling).run()
    _require_a_way_out(found)
    return found


class _Illegal(Exception):
    pass


def _look_of(memory: Any) -> object:
    """What tells a memory from others that Python calls equal to it, as it does False and 0."""
    kind = type(memory)
    if kind is tuple:
        return tuple(map(_look_of, memory))
    if kind is frozenset:
        return frozenset((each, _look_of(each)) for each in memory)
    return kind if kind in ATOMS else tuple(fingerprint(memory).entries)


class _Tabulator:
    """Equal memories make one mode. A *twin* of a mode has a memory that is equal to the mode's,
    but that the code could tell from it. So the methods are asked about each twin too.
    """

    def __init__(self, algorithm: Any, points: PointSet, calling: Calling) -> None:
        self._algorithm = algorithm
        self._points = points
        self._calling = calling
        self._found = Tabulation(name_of(algorithm))
        self._situations: list[Situation] = []  # by the number of their mode
        self._numbers: dict[Situation, int] = {}
        self._twins: list[tuple[int, Situation]] = []
        self._looks: set[tuple[int, Hashable]] = set()  # of each mode and its twins
        self._reactions: dict[Hashable, counter_files.Reaction] = {}

    def run(self) -> Tabulation:
        self._limits = self._asked(self._read_limits, lambda: "in limits()")
        self._first_memory = self._algorithm.memory
        first = Situation(frozenset(), self._first_memory)
        self._asked(lambda: self._number(first, 0, ""), lambda: "at the start")
        # Both lists grow while they are read.
        modes = [self._mode(number, each) for number, each in enumerate(self._situations)]
        for number, twin in self._twins:
            if self._mode(number, twin) != modes[number]:
                raise self._told_apart(number, twin)
        self._found.memories = [each.memory for each in self._situations]
        distances = self._points.distances
        self._found.table = counter_files.CounterTable(distances, self._limits, tuple(modes))
        return self._found

    def _told_apart(self, number: int, twin: Situation) -> UnfitError:
        ours, theirs = (_spelled(each.memory) for each in (self._situations[number], twin))
        return UnfitError(
            f"{self._found.name} acts differently on the memories {ours} and {theirs}, which are "
            f"equal in Python, where waiting = {braces(twin.waiting)}. Equal memories are one "
            "mode, so use values that differ, such as None and 0"
        )

    def _look(self, memory: Hashable) -> Hashable:
        return memory is self._first_memory, _look_of(memory)

    def _asked(self, question: Callable[[], Any], place: Callable[[], str]) -> Any:
        try:
            return question()
        except UnfitError:
            raise
        except (_Illegal, InputError) as error:
            raise AlgorithmError(f"{self._found.name}, {place()}: {error}") from None
        except FAILURES as error:
            raise AlgorithmError(f"{self._found.name}, {place()}: it {failure(error)}") from error

    def _read_limits(self) -> tuple[Fraction, ...]:
        given = self._calling(lambda: _listed(self._algorithm.limits(), "the limits"), None)
        limits = tuple(exact(each, f"the limit of counter {at}") for at, each in enumerate(given))
        for at, limit in enumerate(limits):
            if limit <= 0:
                raise _Illegal(f"the limit of counter {at} must be positive, not {limit}")
        if len(limits) > counter_files.MOST_COUNTERS:
            raise _Illegal(f"there may be at most {counter_files.MOST_COUNTERS} counters")
        return limits

    def _mode(self, number: int, situation: Situation) -> counter_files.Mode:
        waiting, memory = situation

        def read_running() -> tuple[int, ...]:
            return self._counters(self._algorithm.running(waiting, memory), "the running counters")

        running = self._asked(
            lambda: self._calling(read_running, memory),
            lambda: f"in the mode {situation}, {self._found.way_to(number)}",
        )
        on_request = tuple(
            self._reaction(
                number, Situation(waiting ^ {point}, memory), None, f"a request at {point}"
            )
            for point in range(len(self._points))
        )
        on_full = tuple(
            self._reaction(number, situation, full, f"counter {full} at its limit")
            for full in running
        )
        return counter_files.Mode(
            tuple(sorted(waiting)), _spelled(memory), running, on_request, on_full
        )

    def _reaction(
        self, source: int, situation: Situation, full: int | None, event: str
    ) -> counter_files.Reaction:
        def read_step() -> tuple[Any, tuple[int, ...], Situation]:
            step = self._algorithm.react(*situation, full)
            if not isinstance(step, Step):
                raise _Illegal(f"react must return a Step, such as mp.Step(), not {quote(step)}")
            pairs = _legal_pairs(step, situation.waiting)
            reset = self._counters(step.reset, "the counters to reset")
            memory = situation.memory if step.memory is UNCHANGED else step.memory
            return pairs, reset, Situation(situation.waiting.difference(*pairs), memory)

        def react() -> counter_files.Reaction:
            pairs, reset, after = self._calling(read_step, situation.memory)
            return counter_files.Reaction(pairs, reset, self._number(after, source, event))

        key = situation, self._look(situation.memory), full
        if key not in self._reactions:
            self._reactions[key] = self._asked(
                react, lambda: f"in the mode {situation}, {self._found.way_to(source, event)}"
            )
        return self._reactions[key]

    def _number(self, situation: Situation, source: int, event: str) -> int:
        try:
            number = self._numbers.setdefault(situation, len(self._numbers))
        except TypeError:
            raise _Illegal(
                f"the memory {quote(situation.memory)} is not hashable; use a tuple or a frozenset"
            ) from None
        look = number, self._look(situation.memory)
        if look in self._looks:
            return number
        self._looks.add(look)
        if max(number, len(self._twins)) == MOST_MODES:
            raise _Illegal(
                f"the table does not close within {MOST_MODES:,} modes. The memory must take "
                "few values, so it cannot count without a bound"
            )
        if number < len(self._situations):
            self._twins.append((number, situation))
        else:
            self._situations.append(situation)
            self._found.reached.append((source, event))
        return number

    def _counters(self, given: Any, what: str) -> tuple[int, ...]:
        listed, count = _listed(given, what), len(self._limits)
        for each in listed:
            if not _is_a_number(each) or not 0 <= each < count:
                raise _Illegal(f"{what} hold {quote(each)}, but limits() gives {count} counter(s)")
        return tuple(sorted(set(map(int, listed))))


def _is_a_number(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _listed(given: Any, what: str) -> list[Any]:
    if not isinstance(given, Iterable) or isinstance(given, str | dict):
        raise _Illegal(f"{what} must be a list, not {quote(given)}")
    return list(given)


def _legal_pairs(step: Step, waiting: frozenset[int]) -> tuple[tuple[int, ...], ...]:
    pairs, left = [], set(waiting)
    for pair in _listed(step.pairs, "the pairs"):
        ends = list(pair) if isinstance(pair, Iterable) else []
        if len(ends) != 2 or not all(map(_is_a_number, ends)):
            raise _Illegal(f"the step is illegal: {quote(pair)} is not a pair of points' numbers")
        for end in ends:
            if end not in left:
                cause = "matches a point twice" if end in waiting else f"no request waits at {end}"
                raise _Illegal(f"the step is illegal: it has {quote(pair)}, and {cause}")
            left.remove(end)
        pairs.append(tuple(sorted(map(int, ends))))
    return tuple(sorted(pairs))


def _require_a_way_out(found: Tabulation) -> None:
    """The input may end wherever an even number of requests wait."""
    modes = found.table.modes
    sources: list[list[int]] = [[] for _ in modes]
    for number, mode in enumerate(modes):
        for reaction in mode.on_full:
            sources[reaction.next].append(number)
    pending = [number for number, mode in enumerate(modes) if not mode.waiting]
    can_end = set(pending)
    while pending:
        fresh = set(sources[pending.pop()]) - can_end
        can_end |= fresh
        pending += fresh
    for number, mode in enumerate(modes):
        if len(mode.waiting) % 2 == 0 and number not in can_end:
            raise found.waits_for_ever(number)
