"""All that must hold for a potential V to prove ALG ≤ c·OPT, for a state algorithm and every m.

The proof is an induction along a run. A state is a mode and its numbers, and X is the set of points
at which OPT holds a request. First, no run leaves the *invariant*, or goes on without end:

    it holds at the start, and each step keeps it; no number of a state is negative
    time_left is not negative; once it has passed, it is 0
    there is a time_left wherever an even number of requests wait, and at least two

A firing matches a pair, so every request is then served. Second, V pays for each step from any
state that obeys the invariant. With V′ for its value after the step:

    the start; the end     V ≤ 0; V ≥ 0 where neither side holds a request
    a request              V′ − V ≤ 0
    it fires               V′ − V + the distance matched ≤ 0, where time_left is 0
    OPT matches p, q       V′ − V ≤ c·d(p, q)
    time t passes          V′ − V + |waiting|·t ≤ c·|X|·t, for any t up to time_left

OPT can make each match as the later request arrives, so X is constant between two events. Added up
along a run, the steps give ALG − c·OPT ≤ −V ≤ 0 at its end.

This module lists those claims, each in its `Scene`, and hands them to a `Judge`. The checker's
judge reads a proof of each. The prover has one that looks for it.
"""

import itertools
from collections.abc import Iterator, Sequence
from enum import Enum
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..base import budget
from .cases import triangles
from .long_numbers import CHECKING
from .scenes import Scene
from .state_tables import Function, Held, Result, StateRules
from .sums import Sum, added, difference

STEPS_A_CALL = 20_000  # to apply a function, beside its arithmetic
UNIT: Sum = {0: 1}
ZERO: Sum = {}
_NO_POTENTIAL = Result([], [ZERO], [])  # before the start, and after the end


class StepKind(Enum):
    """What a step of the induction is."""

    START = "the start"
    ANY_STATE = "any state"  # no step: a claim about the state itself
    END = "the end"
    REQUEST = "a request"
    FIRING = "it fires"
    MOVE = "OPT moves"
    TIME = "time passes"


class Demand(Enum):
    """What is claimed of a step."""

    DEFINED = "each function has a result"
    NOT_NEGATIVE = "no number of the state is negative"
    INVARIANT = "the invariant holds"
    SERVED = "requests that wait are served"
    TIME_NOT_NEGATIVE = "time_left is not negative"
    TIME_RUNS_OUT = "time_left is 0 once it has passed"
    PAID = "the potential pays"


class Occurrence(NamedTuple):
    """One step, with the point of a request or the two points of OPT's move."""

    kind: StepKind
    points: tuple[int, ...] = ()


class Payment(NamedTuple):
    """The potential's results before and after a step, and what the two sides pay in it.

    V is a result's first value. The checker allows no more, but a prover carries V's terms along.
    """

    before: Result
    after: Result
    online: Sum
    offline: Sum


class Obligation(NamedTuple):
    """The claim that `excess` ≤ 0 throughout a scene. The rest only says which claim that is."""

    excess: Sum
    occurrence: Occurrence
    demand: Demand
    payment: Payment | None = None


class Judge(Protocol):
    def enters(self, scene: Scene) -> bool:
        """False only if the scene is shown to be empty."""

    def require(self, scene: Scene, obligation: Obligation) -> None:
        """Return only if it is shown to hold wherever the scene's minima have their true values."""


class Witnesses(NamedTuple):
    """The ratio c; and by mode the invariant, whose values must be ≥ 0, and V for each X."""

    ratio: Fraction
    invariants: Sequence[Function]
    potentials: Sequence[dict[Held, Function]]


class Topic(NamedTuple):
    """What one part of the proof is about. Without a mode, that is the start.

    Without OPT's set it is about the invariant, and otherwise about the potential.
    """

    mode: int | None
    offline: Held | None


def all_topics(rules: StateRules) -> list[Topic]:
    """The parts that a proof needs, in order."""
    modes = range(len(rules.modes))
    of_the_invariant = [Topic(mode, None) for mode in (None, *modes)]
    of_the_potential = [Topic(mode, held) for mode in modes for held in rules.offline_sets(mode)]
    return [*of_the_invariant, Topic(None, frozenset()), *of_the_potential]


class _State(NamedTuple):
    mode: int
    numbers: Sequence[Sum]


class _Transition(NamedTuple):
    """A step of the algorithm's. `left` is the time_left before it, if time passes towards that."""

    occurrence: Occurrence
    after: _State
    distance: Sum = ZERO
    duration: Sum = ZERO
    left: Sum | None = None


class Conditions:
    """The claims of one part. Its coordinates are the metric's arguments, the state, and a time.

    Each loop here is a case split: its body runs once for each case, while the scene has the rows
    of that case. So `for _ in self._assuming(…)` reads as "if that can be so".
    """

    def __init__(self, rules: StateRules, witnesses: Witnesses, topic: Topic, judge: Judge) -> None:
        self._rules = rules
        self._witnesses = witnesses
        self._topic = topic
        self._judge = judge
        size = 0 if topic.mode is None else rules.modes[topic.mode].size
        coordinates: list[Sum] = [{at: 1} for at in range(rules.metric_width + size + 1)]
        self._metric = coordinates[: rules.metric_width]
        self._numbers = coordinates[rules.metric_width : -1]
        self._time = coordinates[-1]
        self._scene = Scene(len(coordinates))

    def require_all(self) -> None:
        self._assume_a_metric()
        mode, offline = self._topic
        if mode is None:
            self._require_of_the_start(offline)
            return
        state = _State(mode, self._numbers)
        any_state = Occurrence(StepKind.ANY_STATE)
        for invariant in self._applied(self._witnesses.invariants[mode], state.numbers, any_state):
            for _ in self._assuming(*invariant.values):
                if offline is None:
                    self._require_a_way_on(state)
                else:
                    self._require_paid_steps(state, offline)

    def _assume_a_metric(self) -> None:
        """The unit and the distances are positive, and obey the triangle inequality."""
        for coordinate in self._metric:
            self._scene.add(coordinate, strict=True)
        d = self._rules.distance
        for a, b, c in triangles(len(self._rules.points)) if self._rules.free_pairs else ():
            self._scene.add(added((1, d(a, b)), (1, d(b, c)), (-1, d(a, c))))

    def _require_of_the_start(self, offline: Held | None) -> None:
        start = Occurrence(StepKind.START)
        for first in self._applied(self._rules.first_state, [], start):
            state = _State(first.labels[0], first.values)
            if offline is None:
                self._require_invariant(state, start)
                continue
            for potential in self._potential(state, offline, start):
                self._require_paid(start, Payment(_NO_POTENTIAL, potential, ZERO, ZERO))

    # The invariant

    def _require_a_way_on(self, state: _State) -> None:
        """From this state, the run goes on within the invariant, and serves those that wait."""
        any_state = Occurrence(StepKind.ANY_STATE)
        waiting = self._rules.modes[state.mode].waiting
        for left in self._time_left(state, any_state):
            if left is not None:
                self._require(difference(ZERO, left), any_state, Demand.TIME_NOT_NEGATIVE)
            elif waiting and len(waiting) % 2 == 0:
                self._require(UNIT, any_state, Demand.SERVED)
        for step in self._transitions(state):
            self._require_invariant(step.after, step.occurrence)
            if step.left is not None:
                self._require_time_to_run_out(step, step.left)

    def _require_invariant(self, state: _State, occurrence: Occurrence) -> None:
        # The numbers come first, since a function is defined only where none is negative.
        for number in state.numbers:
            self._require(difference(ZERO, number), occurrence, Demand.NOT_NEGATIVE)
        invariant = self._witnesses.invariants[state.mode]
        for result in self._applied(invariant, state.numbers, occurrence):
            for slack in result.values:
                self._require(difference(ZERO, slack), occurrence, Demand.INVARIANT)

    def _require_time_to_run_out(self, step: _Transition, left: Sum) -> None:
        """That it is not negative then is required of every state."""
        for _ in self._assuming(difference(step.duration, left)):
            for still_left in self._time_left(step.after, step.occurrence):
                excess = UNIT if still_left is None else still_left
                self._require(excess, step.occurrence, Demand.TIME_RUNS_OUT)

    # The potential

    def _require_paid_steps(self, state: _State, offline: Held) -> None:
        waiting = self._rules.modes[state.mode].waiting
        for before in self._potential(state, offline, Occurrence(StepKind.ANY_STATE)):
            if not waiting and not offline:
                self._require_paid(
                    Occurrence(StepKind.END), Payment(before, _NO_POTENTIAL, ZERO, ZERO)
                )

            for pair in itertools.combinations(self._rules.points, 2):
                move = Occurrence(StepKind.MOVE, pair)
                for after in self._potential(state, offline ^ set(pair), move):
                    self._require_paid(
                        move, Payment(before, after, ZERO, self._rules.distance(*pair))
                    )

            for step in self._transitions(state):
                online = added((1, step.distance), (len(waiting), step.duration))
                of_the_optimum = added((len(offline), step.duration))
                # A request changes OPT's set too. A firing or a wait has no points.
                held_after = offline ^ set(step.occurrence.points)
                for after in self._potential(step.after, held_after, step.occurrence):
                    self._require_paid(
                        step.occurrence, Payment(before, after, online, of_the_optimum)
                    )

    def _require_paid(self, occurrence: Occurrence, payment: Payment) -> None:
        """V′ − V + what the algorithm pays ≤ c · what OPT pays."""
        rise = difference(payment.after.values[0], payment.before.values[0])
        excess = added((1, rise), (1, payment.online), (-self._witnesses.ratio, payment.offline))
        self._judge.require(self._scene, Obligation(excess, occurrence, Demand.PAID, payment))

    # Each of these yields once for each case, while the scene has the rows of that case.

    def _transitions(self, state: _State) -> Iterator[_Transition]:
        """All that the algorithm can do next: take a request, fire, or let time pass."""
        mode = self._rules.modes[state.mode]
        for point, function in enumerate(mode.after_request):
            request = Occurrence(StepKind.REQUEST, (point,))
            for result in self._applied(function, state.numbers, request):
                yield _Transition(request, _State(result.labels[0], result.values))

        for left in self._time_left(state, Occurrence(StepKind.ANY_STATE)):
            if left is not None:
                yield from self._firings(state, left)
            yield from self._waits(state, left)

    def _firings(self, state: _State, left: Sum) -> Iterator[_Transition]:
        firing = Occurrence(StepKind.FIRING)
        for _ in self._assuming(left, difference(ZERO, left)):
            for result in self._applied(self._rules.modes[state.mode].fire, state.numbers, firing):
                distance = added(*((1, self._rules.distance(*pair)) for pair in result.matched))
                yield _Transition(firing, _State(result.labels[0], result.values), distance)

    def _waits(self, state: _State, left: Sum | None) -> Iterator[_Transition]:
        wait = Occurrence(StepKind.TIME)
        function = self._rules.modes[state.mode].after_waiting
        is_in_time = [] if left is None else [difference(left, self._time)]
        for _ in self._assuming(*is_in_time):
            for result in self._applied(function, [*state.numbers, self._time], wait):
                after = _State(result.labels[0], result.values)
                yield _Transition(wait, after, duration=self._time, left=left)

    def _time_left(self, state: _State, occurrence: Occurrence) -> Iterator[Sum | None]:
        function = self._rules.modes[state.mode].time_left
        for result in self._applied(function, state.numbers, occurrence):
            yield result.values[0] if result.values else None

    def _potential(self, state: _State, held: Held, occurrence: Occurrence) -> Iterator[Result]:
        function = self._witnesses.potentials[state.mode][held]
        return self._applied(function, state.numbers, occurrence)

    def _applied(
        self, function: Function, numbers: Sequence[Sum], occurrence: Occurrence
    ) -> Iterator[Result]:
        """The function's results. Wherever it has none, the scene must be shown to be empty."""
        budget.spend(STEPS_A_CALL, CHECKING)
        for result in self._scene.walk(function, [*self._metric, *numbers], self._enters):
            if result is None:
                self._require(UNIT, occurrence, Demand.DEFINED)
            else:
                yield result

    def _assuming(self, *not_negative: Sum) -> Iterator[None]:
        with self._scene.for_a_while():
            for expression in not_negative:
                self._scene.add(expression)
            if self._enters():
                yield

    def _enters(self) -> bool:
        return self._judge.enters(self._scene)

    def _require(self, excess: Sum, occurrence: Occurrence, demand: Demand) -> None:
        """Since the unit is positive, an excess of `UNIT` says that the scene is empty."""
        self._judge.require(self._scene, Obligation(excess, occurrence, demand))
