"""From a false claim to a `Failure`: the user's methods take the step again, on plain numbers.

Nothing that is reported comes from the traced functions. They only say where to look.
"""

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

from proofs_check.proof_language import Demand, StepKind

from ...algorithms.counter_tables import braces
from ...algorithms.state_calls import StateCalls, StateDict, Waiting, is_a_number
from ...algorithms.states import StateAlgorithm, fault_in_time_left
from ...errors import AlgorithmError, NotLinearError
from ...inspection.sides import Sides
from ...inspection.sites import first_false
from ...inspection.user_code import FAILURES, failure, raised_at, where
from ...inspection.watchdog import watched
from ...online.exact import as_given
from ...online.interface import name_of
from ...study.statements import Assertion, assertions
from .calls import MetricLayout
from .failures import Failure, state_text
from .proving import Refuted
from .shapes import StateShape, text_of
from .small_points import small_point
from .tabulating import ModesDoNotClose, StateTabulation
from .witnesses import AS_WRITTEN, AffineTerm, has_a_potential, terms_in

_MAY_NOT_OCCUR = "This state obeys the invariant, but it may never occur in a run. So either"
_AT_THE_START = "This is the first state, so"


def failure_of_the_modes(error: ModesDoNotClose) -> Failure:
    return Failure(
        "modes",
        None,
        f"The modes do not close: there are more than {error.limit:,}.",
        "The keys of a state, and its values that are no numbers, may take only finitely many "
        "forms, whatever the numbers are. Keep what counts or grows as a number. If they do close "
        "later, raise --work-limit (work_limit=).",
        _story=[("a late mode", str(shape)) for shape in error.latest],
    )


def confirmed_failure(
    algorithm: StateAlgorithm, tabulation: StateTabulation, refuted: Refuted
) -> Failure:
    """The failure in small numbers if some are found, and otherwise at the prover's own point."""
    claim = refuted.claim
    own_point = claim.point[: len(claim.point) - claim.minima]
    with watched(name_of(algorithm)):
        for point in filter(None, (small_point(claim), own_point)):
            found = _PlainStep(algorithm, tabulation, refuted, point).failure()
            if found is not None:
                return found
    raise NotLinearError(
        f"{name_of(algorithm)} runs differently on plain and on unknown numbers: a step that fails "
        f"when it is traced ({claim.obligation.occurrence.kind.value}) does not on plain "
        "ones. Its invariant and its potential must depend only on their arguments, and not on the "
        "order of the state's keys or on the type of a number"
    )


class _NotThisStep(Exception):
    """The point does not obey what the claim assumes."""


class _PlainStep:
    """One step, at one point of the claim's coordinates."""

    def __init__(
        self,
        algorithm: StateAlgorithm,
        tabulation: StateTabulation,
        refuted: Refuted,
        point: list[int],
    ) -> None:
        self._tabulation = tabulation
        self._refuted = refuted
        self._is_written = has_a_potential(algorithm)
        self._occurrence = refuted.claim.obligation.occurrence
        mode, self._offline = refuted.claim.topic
        layout = MetricLayout(algorithm)
        self._is_in_the_cone = min(point) >= 0 and layout.holds(point)
        _, *values = (as_given(Fraction(each, point[0] or 1)) for each in point)
        self._free_distances = values[: layout.width - 1]
        self._calls = StateCalls(algorithm, layout.lengths(self._free_distances))
        self._time = values[-1]

        self._state: StateDict | None = None
        self._waiting: Waiting = frozenset()
        if mode is not None:
            shape, keys = tabulation.modes[mode]
            self._state = shape.filled(keys, values[layout.width - 1 :])
            self._waiting = shape.waiting
        # These are filled in as the step is taken.
        self._after: StateDict | None = None
        self._waiting_after = self._waiting
        self._online_cost = self._offline_cost = Fraction(0)
        self._story: list[tuple[str, str]] = []

    def failure(self) -> Failure | None:
        """None if the claim is not false here after all."""
        if not self._is_in_the_cone:
            return None
        demand = self._refuted.claim.obligation.demand
        try:
            if self._state is not None and self._broken(self._state, self._waiting) is not None:
                return None
            self._take_the_step()
            if demand is Demand.DEFINED:
                self._call_the_rest()
                return None
            judges = {
                Demand.PAID: self._unpaid,
                Demand.INVARIANT: self._not_kept,
                Demand.NOT_NEGATIVE: self._negative,
                Demand.SERVED: self._never_served,
                Demand.TIME_NOT_NEGATIVE: self._time_is_negative,
                Demand.TIME_RUNS_OUT: self._time_does_not_run_out,
            }
            return judges[demand]()
        except _NotThisStep:
            return None
        except FAILURES as error:
            return self._raises(error)

    # The step

    def _take_the_step(self) -> None:
        step_kind, points = self._occurrence
        calls = self._calls
        if self._state is None:
            self._after = calls.first_state()
        elif step_kind is StepKind.REQUEST:
            self._story.append(("step", f"a request arrives at {points[0]}"))
            self._waiting_after = frozenset(sorted(self._waiting ^ set(points)))
            self._after = calls.after_request(self._state, self._waiting_after, points[0])
        elif step_kind is StepKind.FIRING:
            self._fire(self._state)
        elif step_kind is StepKind.TIME:
            self._wait(self._state)
        elif step_kind is StepKind.MOVE:
            self._story.append(
                ("step", f"OPT pays for the way between {points[0]} and {points[1]}")
            )
            self._offline_cost = calls.lengths.distances[points[0]][points[1]]
        if self._after is not None:
            label = "first state" if self._state is None else "next state"
            self._story.append((label, state_text(self._after)))

    def _fire(self, state: StateDict) -> None:
        left = self._calls.time_left(state, self._waiting)
        if left != 0:
            raise _NotThisStep
        fault = fault_in_time_left(self._waiting, left)
        if fault is not None:
            raise AlgorithmError(fault)
        pairs, self._after = self._calls.fire(state, self._waiting)
        self._story.append(("step", f"it fires, and matches {', '.join(map(str, pairs))}"))
        self._waiting_after = self._waiting.difference(*pairs)
        self._online_cost = self._calls.lengths.cost(pairs)

    def _wait(self, state: StateDict) -> None:
        self._left = self._calls.time_left(state, self._waiting)
        if self._left is not None and self._time > self._left:
            raise _NotThisStep
        self._story.append(
            ("step", f"the time {self._time} passes, where time_left is {self._left}")
        )
        self._after = self._calls.after_waiting(state, self._waiting, self._time)
        self._online_cost = len(self._waiting) * self._time
        self._offline_cost = len(self._offline or ()) * self._time

    def _call_the_rest(self) -> None:
        """All other methods that the claim may be about, to see which of them raises."""
        for state, waiting in ((self._state, self._waiting), (self._after, self._waiting_after)):
            if state is not None and self._broken(state, waiting) is None:
                self._calls.time_left(state, waiting)
        if self._offline is not None:
            self._potentials(self._offline)

    def _broken(self, state: StateDict, waiting: Waiting) -> Assertion | None:
        """The first assertion of the invariant that is false of a state."""

        def read(answer: Any) -> Assertion | None:
            return next((each for each in assertions(answer) if not each.content), None)

        with first_false() as sites:
            broken = self._calls.reading("invariant", read, state, waiting)
        if broken is None or broken.site is not None:
            return broken
        return broken._replace(site=sites[0] if sites else None)

    def _potentials(self, offline: Waiting) -> tuple[Fraction, Fraction]:
        """V before and after the step. Outside a run it counts as 0."""
        if self._state is None:
            assert self._after is not None
            return Fraction(0), self._potential(self._after, self._waiting, offline)
        before = self._potential(self._state, self._waiting, offline)
        if self._occurrence.kind in (StepKind.END, StepKind.NOTHING):
            return before, Fraction(0)
        after = self._state if self._after is None else self._after
        held_after = offline ^ set(self._occurrence.points)
        return before, self._potential(after, self._waiting_after, held_after)

    def _potential(self, state: StateDict, waiting: Waiting, offline: Waiting) -> Fraction:
        terms: dict[Hashable, Any]
        if self._is_written:
            terms = self._calls.reading("potential", terms_in, state, waiting, offline)
        else:
            mode = self._tabulation.numbers[StateShape.of(state, waiting).look]
            numbers = (state[key] for key in self._tabulation.modes[mode].keys)
            arguments = enumerate([1, *self._free_distances, *numbers])
            terms = {AffineTerm(mode, offline, at): each for at, each in arguments}
        weights = self._refuted.weights
        if not terms.keys() <= weights.keys():
            raise _NotThisStep
        return Fraction(sum(weights[name] * term for name, term in terms.items()))

    # For each demand, the failure to meet it; or None

    def _unpaid(self) -> Failure | None:
        assert self._offline is not None
        before, after = self._potentials(self._offline)
        ratio = self._refuted.ratio
        left = after - before + self._online_cost
        right = ratio * self._offline_cost
        if left <= right:
            return None
        named = self._refuted.weights.items() if self._is_written else ()
        weights = {name: weight for name, weight in named if name is not AS_WRITTEN}
        if weights:
            self._story.append(("weights", state_text(weights)))
        step_kind = self._occurrence.kind
        if step_kind is StepKind.START:
            self._story.append(("false", f"V ≤ 0 at the start, but V = {after}"))
        elif step_kind is StepKind.END:
            self._story.append(("false", f"V ≥ 0 where nothing waits, but V = {before}"))
        else:
            costs = f"the algorithm pays {self._online_cost}, and OPT pays {self._offline_cost}"
            with_c = f", with c = {ratio}" if self._offline_cost else ", whatever c is"
            self._story += [
                ("costs", f"V goes from {before} to {after}; {costs}"),
                ("false", f"V′ − V + ALG ≤ c·OPT, which here is {left} ≤ {right}{with_c}"),
            ]
        advice = self._advice(
            "the potential needs work", "the potential or the invariant needs work"
        )
        return self._failure(
            "potential",
            f'The potential fails at the step "{step_kind.value}".',
            f"{self._why_nothing_else_works()}{advice}",
            left=Fraction(left),
            right=Fraction(right),
            ratio=ratio,
            weights=weights,
        )

    def _why_nothing_else_works(self) -> str:
        rivals = self._refuted.rivals
        if len(self._refuted.weights) == 1:
            near = "No greater c would do, since near here OPT pays ever less. "
            return near if self._offline_cost else ""
        what = "weights" if self._is_written else "affine potential"
        if not rivals:
            return f"No other {what} would do. "
        counts = Counter(each.obligation.occurrence.kind.value for each in rivals)
        steps = ", ".join(f'{count} at "{step}"' for step, count in counts.items())
        return (
            f"No other {what} would do: this example contradicts others that were found ({steps}), "
            "whose states obey the invariant too. "
        )

    def _not_kept(self) -> Failure | None:
        assert self._after is not None
        broken = self._broken(self._after, self._waiting_after)
        if broken is None:
            return None
        sides = broken.content if isinstance(broken.content, Sides) else None
        if sides is not None:
            self._story.append(("false", f"{sides.left} {sides.relation} {sides.right}"))
        if broken.site is not None:
            self._story.append(("asserted at", broken.site))
        step = self._occurrence.kind.value
        return self._failure(
            "invariant",
            f'The invariant is broken at the step "{step}".',
            self._advice(
                "the invariant is false of this algorithm",
                "the invariant is false, or it must say more in order to rule this state out",
            ),
            left=sides.left if sides is not None else None,
            right=sides.right if sides is not None else None,
        )

    def _negative(self) -> Failure | None:
        assert self._after is not None
        for key, value in self._after.items():
            if is_a_number(value) and value < 0:
                advice = "the algorithm must keep it from falling below 0"
                return self._failure(
                    "negative",
                    f"The state's number {text_of(key)} becomes negative at the step "
                    f'"{self._occurrence.kind.value}".',
                    self._advice(advice, f"{advice}, or the invariant must say more"),
                    left=Fraction(0),
                    right=Fraction(value),
                )
        return None

    def _never_served(self) -> Failure | None:
        assert self._state is not None
        if self._calls.time_left(self._state, self._waiting) is not None:
            return None
        return self._failure(
            "never served",
            f"A request is never served: time_left is None while {braces(self._waiting)} wait, "
            "and the input may end there.",
            self._algorithm_or_invariant("time_left"),
        )

    def _time_is_negative(self) -> Failure | None:
        assert self._state is not None
        left = self._calls.time_left(self._state, self._waiting)
        if left is None or left >= 0:
            return None
        return self._failure(
            "time_left",
            f"time_left is negative: it is {left}.",
            self._algorithm_or_invariant("time_left"),
            left=Fraction(0),
            right=Fraction(left),
        )

    def _time_does_not_run_out(self) -> Failure | None:
        assert self._after is not None
        still_left = self._calls.time_left(self._after, self._waiting)
        if self._time != self._left or still_left == 0:
            return None
        return self._failure(
            "time_left",
            f"time_left must be 0 once it has passed, but it is then {still_left}.",
            self._algorithm_or_invariant("time_left or after_waiting"),
        )

    def _raises(self, error: BaseException) -> Failure:
        cause = f"it {failure(error)}"
        if isinstance(error, AlgorithmError):
            location = raised_at(error)
            cause = f"{error}" if location is None else f"{error}, at {where(location)}"
        self._story.append(("error", cause))
        return self._failure(
            "exception",
            f'A method has no answer at the step "{self._occurrence.kind.value}".',
            self._algorithm_or_invariant("that method"),
        )

    def _algorithm_or_invariant(self, method: str) -> str:
        return self._advice(f"{method} needs work", f"{method} or the invariant needs work")

    def _advice(self, at_the_start: str, elsewhere: str) -> str:
        if self._state is None:
            return f"{_AT_THE_START} {at_the_start}."
        return f"{_MAY_NOT_OCCUR} {elsewhere}."

    def _failure(self, kind: str, headline: str, advice: str, **more: Any) -> Failure:
        step_kind, points = self._occurrence
        return Failure(
            kind,
            step_kind.value,
            headline,
            advice,
            metric=[list(map(Fraction, row)) for row in self._calls.lengths.distances],
            state=self._state,
            waiting=None if self._state is None else self._waiting,
            offline=self._offline,
            points=points,
            time=Fraction(self._time) if step_kind is StepKind.TIME else None,
            after=self._after,
            _story=self._story,
            **more,
        )
