"""One step of the induction, taken by the user's own methods on plain numbers."""

from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from proofs_check.proof_language import StepKind

from ...algorithms.counter_tables import braces
from ...algorithms.state_calls import Length, StateCalls, StateDict, Waiting
from ...algorithms.states import StateAlgorithm, fault_in_time_left
from ...errors import AlgorithmError
from ...inspection.sites import first_false
from ...inspection.user_code import FAILURES
from ...online.exact import as_given
from ...study.statements import Assertion, assertions
from .failures import state_text
from .listing import affine_formula
from .metric_layout import MetricLayout
from .refuting import FalseClaim
from .shapes import StateShape, text_of
from .tabulating import StateTabulation
from .witnesses import AffineTerm, has_a_potential, terms_in

Answer = TypeVar("Answer")


class NotThisStep(Exception):
    """The point does not obey what the claim assumes."""


class MethodRaised(Exception):
    """The user's `method` has raised `error`, or has given an illegal answer."""

    def __init__(self, method: str, error: BaseException) -> None:
        self.method = method
        self.error = error


class PlainStep:
    """The step of a claim, at a point of its coordinates: the metric, the state and a time.

    `state` is None before the start, and `offline` if the claim is not about the potential. The
    attributes from `after` on are filled in by `take`.
    """

    def __init__(
        self,
        algorithm: StateAlgorithm,
        tabulation: StateTabulation,
        claim: FalseClaim,
        point: list[int],
    ) -> None:
        layout = MetricLayout(algorithm)
        if min(point) < 0 or not layout.holds(point):
            raise NotThisStep
        unit, *others = point
        values = [as_given(Fraction(each, unit)) for each in others]
        self._free_pairs = layout.free_pairs
        free = len(layout.free_pairs)
        self._free_distances = values[:free]
        self._calls = StateCalls(algorithm, layout.lengths(self._free_distances))
        self._tabulation = tabulation
        self.has_a_potential = has_a_potential(algorithm)
        self.distances = self._calls.lengths.distances
        self.kind, self.points = claim.obligation.occurrence
        self.time = values[-1]

        mode, self.offline = claim.topic
        self.state: StateDict | None = None
        self.waiting: Waiting = frozenset()
        if mode is not None:
            shape, keys = tabulation.modes[mode]
            self.state = shape.filled(keys, values[free:])
            self.waiting = shape.waiting

        self.after: StateDict | None = None  # if the step is the algorithm's
        self.waiting_after = self.waiting
        self.online_cost = Fraction(0)
        self.offline_cost = Fraction(0)
        self.story: list[tuple[str, str]] = []  # what has happened, each line with its label

    def take(self) -> None:
        state = self.state
        if state is None:
            self.after = _answer_of("first_state", self._calls.first_state)
        elif self.broken_assertion(state, self.waiting) is not None:
            raise NotThisStep
        elif self.kind is StepKind.REQUEST:
            self._request(state, *self.points)
        elif self.kind is StepKind.FIRING:
            self._fire(state)
        elif self.kind is StepKind.TIME:
            self._wait(state)
        elif self.kind is StepKind.MOVE:
            p, q = self.points
            self.story.append(("step", f"OPT pays for the way between {p} and {q}"))
            self.offline_cost = self.distances[p][q]
        if self.after is not None:
            label = "first state" if state is None else "next state"
            self.story.append((label, state_text(self.after)))

    def _request(self, state: StateDict, point: int) -> None:
        self.story.append(("step", f"a request arrives at {point}"))
        waiting = self.waiting_after = self.waiting ^ {point}
        self.after = _answer_of("after_request", self._calls.after_request, state, waiting, point)

    def _fire(self, state: StateDict) -> None:
        left = self.time_left(state, self.waiting)
        if left != 0:
            raise NotThisStep
        fault = fault_in_time_left(self.waiting, left)
        if fault is not None:
            raise MethodRaised("time_left", AlgorithmError(fault))
        pairs, self.after = _answer_of("fire", self._calls.fire, state, self.waiting)
        self.story.append(("step", f"it fires, and matches {', '.join(map(str, pairs))}"))
        self.waiting_after = self.waiting.difference(*pairs)
        self.online_cost = self._calls.lengths.cost(pairs)

    def _wait(self, state: StateDict) -> None:
        left = self.time_left(state, self.waiting)
        if left is not None and self.time > left:
            raise NotThisStep
        self.story.append(("step", f"the time {self.time} passes, where time_left is {left}"))
        arguments = state, self.waiting, self.time
        self.after = _answer_of("after_waiting", self._calls.after_waiting, *arguments)
        self.online_cost = len(self.waiting) * self.time
        self.offline_cost = len(self.offline or ()) * self.time

    def time_left(self, state: StateDict, waiting: Waiting) -> Length | None:
        return _answer_of("time_left", self._calls.time_left, state, waiting)

    def broken_assertion(self, state: StateDict, waiting: Waiting) -> Assertion | None:
        """The first assertion of the invariant that is false of a state, if any is."""

        def first_false_in(answer: Any) -> Assertion | None:
            return next((each for each in assertions(answer) if not each.content), None)

        with first_false() as sites:  # for a plain False, which does not know its own line
            broken = self._read_only("invariant", first_false_in, state, waiting)
        if broken is None or broken.site is not None or not sites:
            return broken
        return broken._replace(site=sites[0])

    def potentials(self, weights: Mapping[Hashable, Fraction]) -> tuple[Fraction, Fraction]:
        """V before and after the step, which has been taken. Outside a run it counts as 0."""
        assert self.offline is not None
        before = after = Fraction(0)
        if self.state is not None:
            before = self._potential(self.state, self.waiting, self.offline, weights)
        state_after = self.state if self.kind is StepKind.MOVE else self.after
        if state_after is not None:
            offline_after = self.offline ^ set(self.points)
            after = self._potential(state_after, self.waiting_after, offline_after, weights)
        return before, after

    def _potential(
        self,
        state: StateDict,
        waiting: Waiting,
        offline: Waiting,
        weights: Mapping[Hashable, Fraction],
    ) -> Fraction:
        if not self.has_a_potential:
            return self._affine_potential(state, waiting, offline, weights)
        terms = self._read_only("potential", terms_in, state, waiting, offline)
        if not terms.keys() <= weights.keys():
            raise NotThisStep
        return Fraction(sum(weights[name] * term for name, term in terms.items()))

    def _affine_potential(
        self,
        state: StateDict,
        waiting: Waiting,
        offline: Waiting,
        weights: Mapping[Hashable, Fraction],
    ) -> Fraction:
        """The user did not write it, so its formula goes into the story."""
        mode = self._tabulation.mode_by_look.get(StateShape.of(state, waiting).look)
        if mode is None:
            raise NotThisStep
        keys = self._tabulation.modes[mode].keys
        formula = affine_formula(weights, mode, offline, self._free_pairs, list(map(text_of, keys)))
        where = f"waiting = {braces(waiting)} and OPT holds {braces(offline)}"
        self.story.append(("V tried", f"{formula}, where {where}"))
        terms: list[Length] = [1, *self._free_distances, *(state[key] for key in keys)]
        factors = (weights[AffineTerm(mode, offline, at)] for at in range(len(terms)))
        return Fraction(sum(factor * term for factor, term in zip(factors, terms)))

    def _read_only(self, method: str, read: Callable[[Any], Answer], *arguments: Any) -> Answer:
        return _answer_of(method, self._calls.read_only, method, read, *arguments)


def _answer_of(method: str, call: Callable[..., Answer], *arguments: Any) -> Answer:
    """Only what goes wrong within this call is the user's fault."""
    try:
        return call(*arguments)
    except FAILURES as error:
        raise MethodRaised(method, error) from error
