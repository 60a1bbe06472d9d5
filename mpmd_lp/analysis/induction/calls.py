"""One method of a state algorithm, called on unknown numbers and tied to what it really does.

The method is run once for each path through its comparisons. Three things make the resulting
function true of the code, as for whole runs (`symbolic/tracer.py`):

1. No call draws on chance, or changes anything. `guards` sees to that.
2. An unknown number refuses whatever is not linear.
3. At a point of each path, a call on plain numbers takes the same steps, to the same answer.

The invariant and the potential need only the first two: the checker would accept any function in
their place that does the job.
"""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.proof_language import Sum, state_plays, state_tables

from ...algorithms.state_calls import Length, StateCalls, StateDict
from ...errors import NotLinearError, UnfitError
from ...inspection.observing import Instructions, parting
from ...inspection.user_code import where
from ...online.exact import as_constant, as_given
from ...online.interface import name_of
from ..symbolic.branching import Unrepeatable
from ..symbolic.tracer import NumberKind, is_rounding
from ..symbolic.unknowns import needing_plain_numbers
from .functions import LeafResult, TracedFunction
from .guards import CallGuard, CallOutcome
from .metric_layout import MetricLayout
from .minima import MinimaExplorer, TooNarrow
from .shapes import StateShape
from .work import Workload

_FIRST_SPARE = 8  # coordinates for minima; they are doubled until they are enough


class MethodAnswer(NamedTuple):
    """What a method gave, in a form in which a traced call and a plain one can be compared.

    `numbers` and `labels` become the values and the labels of a leaf. `look` is that of the next
    state, if the method gives one.
    """

    numbers: Sequence[Length]
    labels: list[int]
    look: Hashable = None


# Calls a method on a state. The last argument is a time, which only `after_waiting` uses.
Asking = Callable[[StateCalls, StateDict, Length], Any]


class MethodCall(NamedTuple):
    """A method in one mode. `keys` gives the order of the state's numbers among its arguments.

    `read` makes a `MethodAnswer` of what `ask` returns. It is kept apart, since it may hash the
    user's objects, and those steps are no part of the method's. `needs_a_tie` is False for the
    invariant and the potential, which get no plain call.
    """

    name: str
    ask: Asking
    read: Callable[[Any], MethodAnswer]
    shape: StateShape
    keys: Sequence[Hashable]
    takes_a_time: bool = False
    needs_a_tie: bool = True


class MethodTracer:
    """Traces the methods of one algorithm. `remarks` gathers what the result should tell."""

    def __init__(self, guard: CallGuard, workload: Workload) -> None:
        self._guard = guard
        self._workload = workload
        self._spare = _FIRST_SPARE
        self.name = name_of(guard.algorithm)
        self.layout = MetricLayout(guard.algorithm)
        self.identities = guard.identities
        self.remarks: set[str] = set()
        self.last_failure: BaseException | None = None  # of a path on which a method raises

    def trace(self, call: MethodCall) -> TracedFunction:
        width = self.layout.width + len(call.keys) + call.takes_a_time
        while True:
            try:
                return self._all_paths(call, width)
            except TooNarrow:
                self._spare *= 2
            except Unrepeatable:
                raise UnfitError(
                    f"{call.name} of {self.name} gives another answer each time. It depends on "
                    "something that cannot be seen, such as a file or state inside a library"
                ) from None

    def _all_paths(self, call: MethodCall, width: int) -> TracedFunction:
        explorer = MinimaExplorer(self.layout.cone(width), self._spare)
        paths = []
        for leaf in explorer.paths(lambda: self._one_path(call, explorer, width)):
            self._workload.count_a_path()
            paths.append(([turn for turn in explorer.path if not turn.forced], leaf))
        self.remarks |= explorer.remarks
        return TracedFunction.of(width, paths)

    def _one_path(self, call: MethodCall, explorer: MinimaExplorer, width: int) -> LeafResult:
        """The method's result on the explorer's present path, or None if it raises there."""
        unknown = [explorer.coordinate(at) for at in range(1, width)]

        def ask() -> Any:
            explorer.start_over()
            with explorer.running():
                return self._ask(call, unknown, as_constant)

        returned, steps = self._guard.call(call.name, call.shape, ask)
        if isinstance(returned, BaseException):
            self._confirm_failure(call, explorer.region.typical_point(), returned, steps)
            self.last_failure = returned
            return None
        with explorer.running():
            answer = call.read(returned)
            result = explorer.result_of(map(explorer.sum_of, answer.numbers), answer.labels)
        if self._guard.is_users and call.needs_a_tie:
            point = explorer.region.typical_point()
            expected = answer._replace(numbers=_values_at(result, point))
            self._confirm(call, point, CallOutcome(expected, steps), explorer.remarks)
        return result

    def _ask(self, call: MethodCall, arguments: Sequence[Length], constant: NumberKind) -> Any:
        """The arguments are the free distances, the state's numbers, and perhaps a time."""
        free = len(self.layout.free_pairs)
        calls = StateCalls(self._guard.algorithm, self.layout.lengths(arguments[:free], constant))
        state = call.shape.filled(call.keys, arguments[free:])
        return call.ask(calls, state, arguments[-1] if call.takes_a_time else None)

    def _ask_plainly(
        self, call: MethodCall, point: Sequence[int], kind: NumberKind
    ) -> CallOutcome[MethodAnswer]:
        unit, *others = point
        arguments = [kind(Fraction(each, unit)) for each in others]
        constant = as_constant if kind is as_given else kind
        returned, steps = self._guard.call(
            call.name, call.shape, lambda: self._ask(call, arguments, constant)
        )
        is_raised = isinstance(returned, BaseException)
        return CallOutcome(returned if is_raised else call.read(returned), steps)

    def _confirm(
        self,
        call: MethodCall,
        point: Sequence[int],
        traced: CallOutcome[MethodAnswer],
        remarks: set[str],
    ) -> None:
        """Refuse the code unless a plain call at the point has this outcome.

        Code that tests a number's type was written for Python's own fractions, so it must act alike
        on those too.
        """
        kinds: list[Any] = [as_given, Fraction] if self._guard.tests_types else [as_given]
        for kind in kinds:
            plain = self._ask_plainly(call, point, kind)
            may_differ = is_rounding(kind, remarks) and isinstance(plain.answer, MethodAnswer)
            if plain.steps == traced.steps:
                _require_one_look(call.name, traced.answer, plain.answer)
            if plain.steps != traced.steps or not (may_differ or plain.answer == traced.answer):
                raise _unlike(call.name, traced.steps, plain.steps)

    def _confirm_failure(
        self, call: MethodCall, point: Sequence[int], error: BaseException, steps: Instructions
    ) -> None:
        """An exception is the method's own only if plain numbers bring it about too."""
        plain = self._ask_plainly(call, point, as_given)
        if type(plain.answer) is not type(error) or plain.steps != steps:
            raise needing_plain_numbers(error) from error


def _require_one_look(method: str, traced: object, plain: object) -> None:
    """Two calls that take the same steps must give states that are equal, but for their numbers."""
    if (
        isinstance(traced, MethodAnswer)
        and isinstance(plain, MethodAnswer)
        and traced.look != plain.look
    ):
        raise UnfitError(
            f"{method} gives another state each time that it is called alike. An object that it "
            "makes for the state must equal the next one that it makes: use a tuple, a string or "
            "a frozen dataclass"
        )


def _unlike(method: str, traced: Instructions, plain: Instructions) -> NotLinearError:
    return NotLinearError(
        f"{where(parting(traced, plain))}: {method} runs differently on plain and on unknown "
        "numbers, so nothing is proven. Write isinstance(x, Fraction) for a test of type(x), and "
        "== for `is`. It must not depend on a file or on state inside a library"
    )


def _values_at(result: state_tables.Result, point: Sequence[int]) -> list[Fraction]:
    """A leaf's values at a point, by the checker's own reading of it."""
    function = state_tables.Function(state_tables.TreeNode([], result=result), [result])
    arguments: list[Sum] = [{0: Fraction(each, point[0])} for each in point]
    found = state_plays.result_at(function, arguments)
    assert found is not None
    return [Fraction(each.get(0, 0)) for each in found.values]
