"""From a state algorithm's methods to its table, by a search through its modes.

The search starts at the first state, and traces the four other methods in each mode that it meets.
It does not use the invariant, so the table depends on the algorithm alone. It has every mode that a
run can reach, and may have some that none does.

States that Python calls equal can still look different to code: their keys may be in another order,
or one may hold False where the other holds 0. Such *twins* are one mode only if the methods, traced
on each, give the same functions. Otherwise the search starts again, with a mode for each look.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from proofs_check.proof_language import state_files
from proofs_check.toolkit import Pair, track

from ...algorithms.state_calls import StateDict, Waiting
from .calls import Asking, MethodAnswer, MethodCall, MethodTracer
from .functions import TracedFunction
from .shapes import StateShape, text_of

MOST_MODES = 400  # where the search gives up, as it must if a mode counts without a bound


class KnownMode(NamedTuple):
    """The first shape that was met of a mode, and the order of its numbers in the table."""

    shape: StateShape
    keys: list[Hashable]


class StateTabulation(NamedTuple):
    """The table, its modes, and for each look of a state the number of its mode."""

    table: state_files.StateTable
    modes: list[KnownMode]
    mode_by_look: dict[Hashable, int]


class ModesDoNotClose(Exception):
    """There are too many modes. It has the limit, and the last shapes that were met."""

    def __init__(self, limit: int, latest: list[StateShape]) -> None:
        self.limit = limit
        self.latest = latest


def first_state_call(read: Callable[[StateDict], MethodAnswer]) -> MethodCall:
    no_state = StateShape(frozenset(), ())
    return MethodCall("first_state", lambda calls, *_: calls.first_state(), read, no_state, [])


def tabulate_states(tracer: MethodTracer, most_modes: int) -> StateTabulation:
    found = _ModeSearch(tracer, most_modes, merges_twins=True).run()
    found = found or _ModeSearch(tracer, most_modes, merges_twins=False).run()
    assert found is not None
    return found


class _ModeSearch:
    def __init__(self, tracer: MethodTracer, most_modes: int, merges_twins: bool) -> None:
        self._tracer = tracer
        self._most_modes = most_modes
        self._merges_twins = merges_twins
        self._modes: list[KnownMode] = []
        self._numbers: dict[Hashable, int] = {}  # of the modes
        self._looks: set[Hashable] = set()  # each with the identities of its objects
        self._mode_by_look: dict[Hashable, int] = {}
        self._queue: list[tuple[int, StateShape]] = []  # each look, with the number of its mode

    def run(self) -> StateTabulation | None:
        """The table; or None if a twin differs from its mode."""
        first = self._tracer.trace(first_state_call(lambda state: self._event(state, frozenset())))
        rows: dict[int, state_files.StateMode] = {}
        # The queue grows while it is read, so progress is told no length. A mode's own shape comes
        # before its twins.
        for number, shape in track(iter(self._queue), "tracing"):
            row = self._read_mode(shape, self._modes[number].keys)
            if rows.setdefault(number, row) != row:
                return None
        layout = self._tracer.layout
        modes = tuple(rows.values())
        table = state_files.StateTable(layout.count, first.text(), modes, layout.distances)
        return StateTabulation(table, self._modes, self._mode_by_look)

    def _read_mode(self, shape: StateShape, keys: list[Hashable]) -> state_files.StateMode:
        waiting = shape.waiting

        def traced(
            name: str, ask: Asking, read: Callable[[Any], MethodAnswer], takes_a_time: bool = False
        ) -> TracedFunction:
            function = self._tracer.trace(MethodCall(name, ask, read, shape, keys, takes_a_time))
            if len(self._modes) > self._most_modes:
                raise ModesDoNotClose(self._most_modes, [each.shape for each in self._modes[-2:]])
            return function

        def request_at(point: int) -> TracedFunction:
            changed = waiting ^ {point}
            return traced(
                "after_request",
                lambda calls, state, _: calls.after_request(state, changed, point),
                lambda after: self._event(after, changed),
            )

        def read_firing(answer: tuple[list[Pair], StateDict]) -> MethodAnswer:
            pairs, after = answer
            return self._event(after, waiting.difference(*pairs), pairs)

        requests = tuple(request_at(point).text() for point in range(self._tracer.layout.count))
        after_waiting = traced(
            "after_waiting",
            lambda calls, state, time: calls.after_waiting(state, waiting, time),
            lambda after: self._event(after, waiting),
            takes_a_time=True,
        )
        left = traced(
            "time_left",
            lambda calls, state, _: calls.time_left(state, waiting),
            lambda time: MethodAnswer([] if time is None else [time], []),
        )
        can_fire = len(waiting) >= 2 and any(result.values for result in left.results)
        fire: state_files.Text = ("open",)
        if can_fire:
            fire = traced(
                "fire", lambda calls, state, _: calls.fire(state, waiting), read_firing
            ).text()
        return state_files.StateMode(
            tuple(sorted(waiting)),
            shape.memory,
            tuple(map(text_of, keys)),
            requests,
            after_waiting.text(),
            left.text(),
            fire,
        )

    def _event(
        self, state: StateDict, waiting: Waiting, pairs: list[Pair] | None = None
    ) -> MethodAnswer:
        """An event's answer. Its mode is numbered, and queued if it has a new look."""
        shape = StateShape.of(state, waiting)
        look = shape.look, self._tracer.identities.of(shape.kept)
        number = self._numbers.setdefault(
            shape.mode if self._merges_twins else look, len(self._modes)
        )
        if number == len(self._modes):
            self._modes.append(KnownMode(shape, shape.keys_of_numbers))
        if look not in self._looks:
            self._looks.add(look)
            self._mode_by_look.setdefault(shape.look, number)
            self._queue.append((number, shape))
        ends = [end for pair in pairs or () for end in pair]
        return MethodAnswer([state[key] for key in self._modes[number].keys], [number, *ends], look)
