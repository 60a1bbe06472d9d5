"""From a counter algorithm's methods to its table, and a message for each way that can fail.

`tabulate` searches the modes breadth first, from the one in which nothing waits. In each mode it
asks `running`, and then asks `react` about a request at each point and about each running
counter's being full. An answer that leads to a new mode adds that mode to the search.

The counters' values play no part in the search. So the table has every mode that a run can reach,
and may have some that none does. Each mode keeps the event that first led to it, so that a
message can tell the way to a fault.
"""

import pickle
import textwrap
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias, TypeVar

from proofs_check import InputError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import exact, quote

from ..errors import AlgorithmError, UnfitError
from ..inspection.fingerprints import ATOMS, fingerprint
from ..inspection.identities import Identities
from ..inspection.user_code import FAILURES, failure
from ..instances.point_sets import PointSet
from ..online.interface import name_of

MOST_MODES = 10_000  # where the search gives up, as it must if a memory counts without a bound
_EVENTS_TOLD = 8  # the most items in a message's way to a mode
_MEMORY_WIDTH = 200  # characters, to which a memory's repr is cut

Answer = TypeVar("Answer")
PointPairs: TypeAlias = tuple[tuple[int, ...], ...]


class _Unchanged:
    """The default of `Step.memory`. None would not do, since that is a memory like any other."""

    def __repr__(self) -> str:
        return "unchanged"

    def __reduce__(self) -> str:
        return "UNCHANGED"  # pickled by name, so that `is` still knows it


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
        return f"waiting = {braces(self.waiting)}, memory = {memory_text(self.memory)}"


def braces(members: Iterable[int]) -> str:
    """Numbers as the text of a set, in order: "{0, 2}"."""
    return f"{{{', '.join(map(str, sorted(members)))}}}"


def memory_text(memory: Hashable) -> str:
    """A memory as text. A set's members are sorted, so that it reads the same in each process."""
    if isinstance(memory, frozenset):
        return f"{{{', '.join(sorted(map(memory_text, memory)))}}}"
    return textwrap.shorten(repr(memory), _MEMORY_WIDTH)


class Tabulation:
    """The table of the algorithm `name`, with each mode's memory and the first way to it."""

    table: counter_files.CounterTable

    def __init__(self, name: str) -> None:
        self.name = name
        self.memories: list[Hashable] = []  # by mode
        self.reached: list[tuple[int, str]] = []  # by mode: an earlier one, and an event in it

    def way_to(self, mode: int, *then: str) -> str:
        """For a message: the events that lead from the start to a mode, and `then` some more."""
        events = list(then)
        while mode:
            mode, event = self.reached[mode]
            events.insert(0, event)
        if len(events) > _EVENTS_TOLD:
            first_events = events[: _EVENTS_TOLD - 2]
            left_out = len(events) - len(first_events) - 1
            events = [*first_events, f"{left_out:,} more events", events[-1]]
        return f"reached by {', then '.join(events)}" if events else "the first one"

    def waits_for_ever(self, mode: int) -> AlgorithmError:
        """The error for a mode in which the requests that wait are never all matched."""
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
        """Pickle it as one string, which a fingerprint takes in one step.

        The memories are left out, since a run needs none.
        """
        return _unpacked, (self._packed,)


def _unpacked(packed: bytes) -> Tabulation:
    """The inverse of `Tabulation.__reduce__`."""
    name, reached, table = pickle.loads(packed)
    tabulation = Tabulation(name)
    vars(tabulation).update(reached=reached, table=table, _packed=packed)
    return tabulation


# A wrapper around each call of a user's method, through which a guard can watch it. It is given
# the call to make, and the memory that the method will see, and returns what the call does.
Calling = Callable[[Callable[[], Any], Hashable], Any]


def _directly(call: Callable[[], Any], memory: Hashable) -> Any:
    return call()


def tabulate(algorithm: Any, points: PointSet, calling: Calling = _directly) -> Tabulation:
    """The table of a `CounterAlgorithm`, from a call of its methods in each mode.

    That the methods are pure is taken on trust here. `counter_guards` checks it around this call.
    """
    tabulation = _Tabulator(algorithm, points, calling).run()
    _require_a_way_out(tabulation)
    return tabulation


class _Illegal(Exception):
    """A method's answer breaks the rules. `_Tabulator._ask` adds where that happened."""


def look_of(memory: Any) -> object:
    """What tells a memory from others that Python calls equal to it, as it does False and 0."""
    kind = type(memory)
    if kind is tuple:
        return tuple(map(look_of, memory))
    if kind is frozenset:
        # Equal sets can list their members in different orders.
        return kind, tuple((each, look_of(each)) for each in memory)
    if kind is float:
        return repr(memory)  # 0.0 and -0.0 are equal
    return kind if kind in ATOMS else tuple(fingerprint(memory).entries)


class _Tabulator:
    """The search through the modes of one algorithm.

    Equal memories make one mode. A *twin* of a mode has a memory that is equal to the mode's, but
    that the code could tell from it, as it can False from 0. So the methods are asked about each
    twin too, and must answer as they do for its mode.
    """

    def __init__(self, algorithm: Any, points: PointSet, calling: Calling) -> None:
        self._algorithm = algorithm
        self._points = points
        self._calling = calling
        self._tabulation = Tabulation(name_of(algorithm))
        self._identities = Identities(fingerprint(algorithm))
        self._situations: list[Situation] = []  # by the number of their mode
        self._numbers: dict[Situation, int] = {}
        self._twins: list[tuple[int, Situation]] = []  # each with the number of its mode
        self._looks: set[tuple[int, Hashable]] = set()  # of each mode and its twins
        # An arrival may bring about one situation from several modes, and is asked about once.
        self._reactions: dict[Hashable, counter_files.Reaction] = {}

    def run(self) -> Tabulation:
        """Read the limits, then every mode, and then compare each twin with its mode."""
        self._limits = self._ask(self._read_limits, lambda: "in limits()")
        self._first_memory = self._algorithm.memory
        first = Situation(frozenset(), self._first_memory)
        self._ask(lambda: self._number(first, 0, ""), lambda: "at the start")
        # Both lists grow while they are read, since `_number` adds each new situation to one.
        modes = [self._read_mode(number, each) for number, each in enumerate(self._situations)]
        for number, twin in self._twins:
            if self._read_mode(number, twin) != modes[number]:
                raise self._told_apart(number, twin)
        self._tabulation.memories = [each.memory for each in self._situations]
        distances = self._points.distances
        self._tabulation.table = counter_files.CounterTable(distances, self._limits, tuple(modes))
        return self._tabulation

    def _told_apart(self, number: int, twin: Situation) -> UnfitError:
        """The error for a twin on which the methods answer otherwise than on its mode."""
        ours, theirs = (memory_text(each.memory) for each in (self._situations[number], twin))
        return UnfitError(
            f"{self._tabulation.name} acts differently on the memories {ours} and {theirs}, which "
            f"are equal in Python, where waiting = {braces(twin.waiting)}. Equal memories are one "
            "mode, so use values that differ, such as None and 0"
        )

    def _look(self, memory: Hashable) -> Hashable:
        """What code could tell a memory by: its types, and which objects it `is` made of."""
        return memory is self._first_memory, look_of(memory), self._identities.of(memory)

    def _ask(self, question: Callable[[], Answer], place: Callable[[], str]) -> Answer:
        """Run a question to the user's code. A failure is told with its `place()` in the table."""
        try:
            return question()
        except UnfitError:
            raise
        except (_Illegal, InputError) as error:
            raise AlgorithmError(f"{self._tabulation.name}, {place()}: {error}") from None
        except FAILURES as error:
            raise AlgorithmError(
                f"{self._tabulation.name}, {place()}: it {failure(error)}"
            ) from error

    def _read_limits(self) -> tuple[Fraction, ...]:
        """What `limits()` gives, as positive exact numbers."""
        given = self._calling(lambda: _as_list(self._algorithm.limits(), "the limits"), None)
        limits = tuple(exact(each, f"the limit of counter {at}") for at, each in enumerate(given))
        for at, limit in enumerate(limits):
            if limit <= 0:
                raise _Illegal(f"the limit of counter {at} must be positive, not {limit}")
        if len(limits) > counter_files.MOST_COUNTERS:
            raise _Illegal(f"there may be at most {counter_files.MOST_COUNTERS} counters")
        return limits

    def _read_mode(self, number: int, situation: Situation) -> counter_files.Mode:
        """One row of the table: the counters that run, and the reaction to each event."""
        waiting, memory = situation

        def read_running() -> tuple[int, ...]:
            what = "the running counters"
            listed = _as_list(self._algorithm.running(waiting, memory), what)
            counters = self._read_counters(listed, what)
            if len(counters) < len(listed):  # the user may expect it to run twice as fast
                raise _Illegal(f"{what}, {quote(listed)}, name a counter twice")
            return counters

        running = self._ask(
            lambda: self._calling(read_running, memory),
            lambda: f"in the mode {situation}, {self._tabulation.way_to(number)}",
        )
        on_request = []
        for point in range(len(self._points)):
            # The new request waits, or else it is matched at once with the one that did.
            after_arrival = Situation(waiting ^ {point}, memory)
            on_request.append(self._reaction(number, after_arrival, None, f"a request at {point}"))
        on_full = tuple(
            self._reaction(number, situation, full, f"counter {full} at its limit")
            for full in running
        )
        return counter_files.Mode(
            tuple(sorted(waiting)), memory_text(memory), running, tuple(on_request), on_full
        )

    def _reaction(
        self, source: int, situation: Situation, full: int | None, event: str
    ) -> counter_files.Reaction:
        """What `react` does in this situation, at an `event` in the mode numbered `source`."""

        def read_step() -> tuple[PointPairs, tuple[int, ...], Situation]:
            step = self._algorithm.react(*situation, full)
            if not isinstance(step, Step):
                raise _Illegal(f"react must return a Step, such as mp.Step(), not {quote(step)}")
            pairs = _legal_pairs(step, situation.waiting)
            reset = self._read_counters(step.reset, "the counters to reset")
            memory = situation.memory if step.memory is UNCHANGED else step.memory
            still_waiting = situation.waiting.difference(*pairs)
            return pairs, reset, Situation(still_waiting, memory)

        def react() -> counter_files.Reaction:
            pairs, reset, after = self._calling(read_step, situation.memory)
            return counter_files.Reaction(pairs, reset, self._number(after, source, event))

        key = situation, self._look(situation.memory), full
        if key not in self._reactions:
            self._reactions[key] = self._ask(
                react, lambda: f"in the mode {situation}, {self._tabulation.way_to(source, event)}"
            )
        return self._reactions[key]

    def _number(self, situation: Situation, source: int, event: str) -> int:
        """The number of a situation's mode. A new mode or a new twin is queued to be read.

        `event`, in the mode `source`, is what has led to the situation.
        """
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
        if number < len(self._situations):  # a known mode, with a new look
            self._twins.append((number, situation))
        else:
            self._situations.append(situation)
            self._tabulation.reached.append((source, event))
        return number

    def _read_counters(self, given: object, what: str) -> tuple[int, ...]:
        """The numbers of counters that a method gave, in order and once each."""
        listed = _as_list(given, what)
        count = len(self._limits)
        for each in listed:
            if not _is_an_integer(each) or not 0 <= each < count:
                raise _Illegal(f"{what} hold {quote(each)}, but limits() gives {count} counter(s)")
        return tuple(sorted(set(map(int, listed))))


def _is_an_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _as_list(given: object, what: str) -> list[Any]:
    """The items that a method gave. `what` names them in a complaint."""
    if not isinstance(given, Iterable) or isinstance(given, str | dict):
        raise _Illegal(f"{what} must be a list, not {quote(given)}")
    return list(given)


def _legal_pairs(step: Step, waiting: frozenset[int]) -> PointPairs:
    """A step's pairs, sorted. Each end must be a point where a request waits, and be used once."""
    pairs = []
    unmatched = set(waiting)
    for pair in _as_list(step.pairs, "the pairs"):
        ends = list(pair) if isinstance(pair, Iterable) else []
        if len(ends) != 2 or not all(map(_is_an_integer, ends)):
            raise _Illegal(f"the step is illegal: {quote(pair)} is not a pair of points' numbers")
        for end in ends:
            if end not in unmatched:
                cause = "matches a point twice" if end in waiting else f"no request waits at {end}"
                raise _Illegal(f"the step is illegal: it has {quote(pair)}, and {cause}")
            unmatched.remove(end)
        pairs.append(tuple(sorted(map(int, ends))))
    return tuple(sorted(pairs))


def _require_a_way_out(tabulation: Tabulation) -> None:
    """Refuse a table with a mode from which no firings of counters match all that wait.

    The input may end wherever an even number of requests wait, so only those modes need a way
    out. Whether the counters do fire in that order depends on their values, which a run sees.
    """
    modes = tabulation.table.modes
    sources: list[list[int]] = [[] for _ in modes]  # the modes that lead to each by one firing
    for number, mode in enumerate(modes):
        for reaction in mode.on_full:
            sources[reaction.next].append(number)

    # Search backwards from the modes in which nothing waits.
    pending = [number for number, mode in enumerate(modes) if not mode.waiting]
    can_end = set(pending)
    while pending:
        fresh = set(sources[pending.pop()]) - can_end
        can_end |= fresh
        pending += fresh

    for number, mode in enumerate(modes):
        if len(mode.waiting) % 2 == 0 and number not in can_end:
            raise tabulation.waits_for_ever(number)
