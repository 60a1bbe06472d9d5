"""From a false claim to a `Failure`: the step is taken again on plain numbers, and judged there.

Nothing that is reported comes from the traced functions. They only say where to look. There is a
function for each `Demand` of the checker's, which returns None if the step meets it after all.
"""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from proofs_check.proof_language import Demand, StepKind

from ...algorithms.counter_tables import braces
from ...algorithms.state_calls import is_a_number
from ...algorithms.states import StateAlgorithm
from ...errors import AlgorithmError, NotLinearError
from ...inspection.sides import Sides
from ...inspection.user_code import failure, raised_at, where
from ...inspection.watchdog import watched
from ...online.interface import name_of
from .failures import Failure, state_text
from .plain_steps import MethodRaised, NotThisStep, PlainStep
from .proving import Refuted
from .shapes import text_of
from .small_points import small_point
from .tabulating import ModesDoNotClose, StateTabulation
from .witnesses import named_weights

_MAY_NOT_OCCUR = "This state obeys the invariant, but may never occur in a run. So either"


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
    for point in filter(None, (small_point(claim), own_point)):
        with watched(name_of(algorithm)), suppress(NotThisStep):
            found = _failure_of(PlainStep(algorithm, tabulation, claim, point), refuted)
            if found is not None:
                return found
    step = claim.obligation.occurrence.kind.value
    raise NotLinearError(
        f"{name_of(algorithm)} runs differently on plain and on unknown numbers: a step that fails "
        f"when it is traced ({step}) does not on plain ones. Its invariant and its potential must "
        "depend only on their arguments, and not on the order of the state's keys or on the type "
        "of a number"
    )


def _failure_of(step: PlainStep, refuted: Refuted) -> Failure | None:
    try:
        step.take()
        return _JUDGES[refuted.claim.obligation.demand](step, refuted)
    except MethodRaised as raised:
        return _has_no_answer(step, raised)


def _undefined(step: PlainStep, refuted: Refuted) -> None:
    """Call each other method that the claim may be about. One of them should raise."""
    for state, waiting in ((step.state, step.waiting), (step.after, step.waiting_after)):
        if state is not None and step.broken_assertion(state, waiting) is None:
            step.time_left(state, waiting)
    if step.offline is not None:
        step.potentials(refuted.weights)


def _has_no_answer(step: PlainStep, raised: MethodRaised) -> Failure:
    error = raised.error
    cause = f"it {failure(error)}"
    if isinstance(error, AlgorithmError):
        location = raised_at(error)
        cause = f"{error}" if location is None else f"{error}, at {where(location)}"
    step.story.append(("error", cause))
    advice = _method_or_invariant(step, raised.method)
    if raised.method == "invariant":
        advice = "It must answer of every state, even of one that it rules out."
    headline = f'{raised.method} has no answer at the step "{step.kind.value}".'
    return _failure(step, "exception", headline, advice)


def _unpaid(step: PlainStep, refuted: Refuted) -> Failure | None:
    before, after = step.potentials(refuted.weights)
    left = Fraction(after - before + step.online_cost)
    right = Fraction(refuted.ratio * step.offline_cost)
    if left <= right:
        return None
    weights = named_weights(refuted.weights)
    if weights:
        step.story.append(("weights", state_text(weights)))
    if step.kind is StepKind.START:
        step.story.append(("false", f"V ≤ 0 at the start, but V = {after}"))
    elif step.kind is StepKind.END:
        step.story.append(("false", f"V ≥ 0 where nothing waits, but V = {before}"))
    else:
        costs = f"the algorithm pays {step.online_cost}, and OPT pays {step.offline_cost}"
        with_c = f"with c = {refuted.ratio}" if step.offline_cost else "whatever c is"
        step.story += [
            ("costs", f"V goes from {before} to {after}; {costs}"),
            ("false", f"V′ − V + ALG ≤ c·OPT, which here is {left} ≤ {right}, {with_c}"),
        ]
    headline = f'The potential fails at the step "{step.kind.value}".'
    advice = _why_nothing_else_works(step, refuted) + _method_or_invariant(step, "the potential")
    numbers = {"left": left, "right": right, "ratio": refuted.ratio, "weights": weights}
    return _failure(step, "potential", headline, advice, **numbers)


def _why_nothing_else_works(step: PlainStep, refuted: Refuted) -> str:
    """The example is about one c and one set of weights. This says why all others fail too."""
    if step.has_a_potential and not named_weights(refuted.weights):
        if step.offline_cost == 0:
            return ""
        return "No greater c would do: in other states the step fails while OPT pays ever less. "
    what = "weights" if step.has_a_potential else "affine potential"
    if not refuted.rivals:
        return f"No other {what} would do. "
    counts = Counter(each.obligation.occurrence.kind.value for each in refuted.rivals)
    steps = ", ".join(f'{count} at "{kind}"' for kind, count in counts.items())
    return (
        f"No other {what} would do: those that mend this step fail others that were found "
        f"({steps}). "
    )


def _not_kept(step: PlainStep, refuted: Refuted) -> Failure | None:
    assert step.after is not None
    broken = step.broken_assertion(step.after, step.waiting_after)
    if broken is None:
        return None
    numbers = {}
    if isinstance(broken.content, Sides):
        sides = broken.content
        step.story.append(("false", f"{sides.left} {sides.relation} {sides.right}"))
        numbers = {"left": sides.left, "right": sides.right}
    if broken.site is not None:
        step.story.append(("asserted at", broken.site))
    advice = f"{_MAY_NOT_OCCUR} the invariant is false, or it must say more to rule this state out."
    if step.state is None:
        advice = "This is the first state, so the invariant is false of this algorithm."
    headline = f'The invariant is broken at the step "{step.kind.value}".'
    return _failure(step, "invariant", headline, advice, **numbers)


def _negative(step: PlainStep, refuted: Refuted) -> Failure | None:
    assert step.after is not None
    for key, value in step.after.items():
        if is_a_number(value) and value < 0:
            headline = (
                f"The state's number {text_of(key)} becomes negative at the step "
                f'"{step.kind.value}".'
            )
            advice = _method_or_invariant(step, "the algorithm")
            return _failure(step, "negative", headline, advice, **_not_below_zero(value))
    return None


def _never_served(step: PlainStep, refuted: Refuted) -> Failure | None:
    assert step.state is not None
    if step.time_left(step.state, step.waiting) is not None:
        return None
    headline = (
        f"A request is never served: time_left is None while {braces(step.waiting)} wait, and the "
        "input may end there."
    )
    return _failure(step, "never served", headline, _method_or_invariant(step, "time_left"))


def _time_is_negative(step: PlainStep, refuted: Refuted) -> Failure | None:
    assert step.state is not None
    left = step.time_left(step.state, step.waiting)
    if left is None or left >= 0:
        return None
    headline = f"time_left is negative: it is {left}."
    advice = _method_or_invariant(step, "time_left")
    return _failure(step, "time_left", headline, advice, **_not_below_zero(left))


def _time_does_not_run_out(step: PlainStep, refuted: Refuted) -> Failure | None:
    assert step.state is not None and step.after is not None
    still_left = step.time_left(step.after, step.waiting)
    if step.time != step.time_left(step.state, step.waiting) or still_left == 0:
        return None
    headline = f"time_left must be 0 once it has passed, but it is then {still_left}."
    advice = _method_or_invariant(step, "time_left, after_waiting")
    return _failure(step, "time_left", headline, advice)


_JUDGES: dict[Demand, Callable[[PlainStep, Refuted], Failure | None]] = {
    Demand.DEFINED: _undefined,
    Demand.PAID: _unpaid,
    Demand.INVARIANT: _not_kept,
    Demand.NOT_NEGATIVE: _negative,
    Demand.SERVED: _never_served,
    Demand.TIME_NOT_NEGATIVE: _time_is_negative,
    Demand.TIME_RUNS_OUT: _time_does_not_run_out,
}


def _not_below_zero(number: Fraction) -> dict[str, Fraction]:
    """The sides of 0 ≤ number."""
    return {"left": Fraction(0), "right": Fraction(number)}


def _method_or_invariant(step: PlainStep, method: str) -> str:
    if step.state is None:
        return f"This is the first state, so {method} needs work."
    return f"{_MAY_NOT_OCCUR} {method} or the invariant needs work."


def _failure(step: PlainStep, kind: str, headline: str, advice: str, **numbers: Any) -> Failure:
    return Failure(
        kind,
        step.kind.value,
        headline,
        advice,
        metric=[list(map(Fraction, row)) for row in step.distances],
        state=step.state,
        waiting=None if step.state is None else step.waiting,
        offline=step.offline,
        points=step.points,
        time=Fraction(step.time) if step.kind is StepKind.TIME else None,
        after=step.after,
        _story=step.story,
        **numbers,
    )
