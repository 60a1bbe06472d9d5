"""One method of a state algorithm, called on unknown numbers and tied to what it really does.

The method is run once for each path through its comparisons. Three things make the resulting
function true of the code, as for whole runs (`symbolic/tracer.py`):

1. No call draws on chance, or changes anything. The door sees to that, call by call.
2. An unknown number refuses whatever is not linear.
3. At a point of each path, a call on plain numbers takes the same steps, to the same answer.

The invariant and the potential need only the first two: the checker would accept any function in
their place that does the job.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple, NoReturn

from proofs_check.proof_language import Row, Sum, contains, state_plays, state_tables, triangles

from ...algorithms.counter_guards import set_up_constants
from ...algorithms.own_points import apart_from_its_runs, metric_of
from ...algorithms.state_calls import Length, Lengths, StateCalls, StateDict
from ...algorithms.states import StateAlgorithm
from ...errors import NotLinearError, UnfitError
from ...inspection.door import Door, undone_if_refused
from ...inspection.fingerprints import fingerprint
from ...inspection.observing import Instructions, Recording, parting
from ...inspection.user_code import FAILURES, raised_at, where
from ...inspection.watchdog import count_a_run, watched
from ...instances.point_sets import PointSet
from ...online.exact import as_given
from ...online.interface import Past, name_of
from ..symbolic.branching import Unrepeatable
from ..symbolic.unknowns import needing_plain_numbers
from .functions import LeafResult, TracedFunction
from .minima import MinimaExplorer, TooNarrow
from .shapes import StateShape
from .work import Workload

_FIRST_SPARE = 8  # coordinates for minima; they are doubled until they are enough


class MethodAnswer(NamedTuple):
    """What a method gave: its numbers, and all the rest in a form that can be compared."""

    numbers: Sequence[Length]
    labels: list[int]
    look: Hashable = None


# Calls a method on a state. The last argument is a time, which only `after_waiting` uses.
Asking = Callable[[StateCalls, StateDict, Length], MethodAnswer]


class MethodCall(NamedTuple):
    """A method in one mode. `keys` gives the order of the state's numbers among its arguments."""

    name: str
    ask: Asking
    shape: StateShape
    keys: Sequence[Hashable]
    takes_a_time: bool = False
    is_a_witness: bool = False


class MetricLayout:
    """The coordinates of the metric, as the checker has them: the unit, and any free distances."""

    def __init__(self, algorithm: StateAlgorithm) -> None:
        metric = metric_of(algorithm)
        self.count = len(metric)
        self.given = metric if isinstance(metric, PointSet) else None
        self.free_pairs = [] if self.given else list(combinations(range(self.count), 2))
        self.width = 1 + len(self.free_pairs)

    def cone(self, width: int) -> list[Row]:
        """The rows that every metric obeys, as forms of this width."""

        def form(*terms: tuple[int, int]) -> tuple[int, ...]:
            coefficients = dict(terms)
            return tuple(coefficients.get(at, 0) for at in range(width))

        def side(a: int, b: int) -> int:
            return 1 + self.free_pairs.index((min(a, b), max(a, b)))

        rows = [Row(form((at, 1)), strict=True) for at in range(self.width)]
        for a, b, c in triangles(self.count) if self.free_pairs else ():
            rows.append(Row(form((side(a, b), 1), (side(b, c), 1), (side(a, c), -1))))
        return rows

    def holds(self, point: Sequence[int]) -> bool:
        """Whether the point's first coordinates are a unit and a metric."""
        return contains(self.cone(self.width), point[: self.width])

    def lengths(self, free: Sequence[Length], number: Callable[[Any], Any] = as_given) -> Lengths:
        """The metric in which the free distances have these values."""
        if self.given is not None:
            return Lengths([list(map(number, row)) for row in self.given.distances], self.given)
        table = [[number(0)] * self.count for _ in range(self.count)]
        for (a, b), length in zip(self.free_pairs, free):
            table[a][b] = table[b][a] = length
        return Lengths(table)


class _NoPast(Past):
    """Stands for `self.past` while methods are traced. It notes a look, which code may catch."""

    def __getattribute__(self, name: str) -> Any:
        if name.startswith("__"):
            return object.__getattribute__(self, name)
        error = UnfitError("a method reads self.past")
        vars(self)["was_read"] = error
        raise error

    def __init__(self) -> None:
        pass


class MethodTracer:
    """Traces the methods of one algorithm. Use it within `tracing`."""

    def __init__(self, algorithm: StateAlgorithm, workload: Workload) -> None:
        self._algorithm = algorithm
        self._workload = workload
        self.name = name_of(algorithm)
        self.layout = MetricLayout(algorithm)
        self.remarks: set[str] = set()
        self.last_failure: BaseException | None = None  # of a path on which the method raises
        self._spare = _FIRST_SPARE
        self._door = Door(fingerprint(algorithm))
        self._door.require_visible()
        # Code that tests a number's type was written for Python's own fractions too.
        self._plain_kinds: list[Callable[[Any], Any]] = [as_given]
        if self._door.code.tests_types:
            self._plain_kinds.append(Fraction)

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

        def ask() -> tuple[MethodAnswer, state_tables.Result]:
            explorer.start_over()
            with explorer.running():
                answer = self._ask(call, unknown, as_given)
                return answer, explorer.result_of(
                    map(explorer.sum_of, answer.numbers), answer.labels
                )

        outcome, steps = self._guarded(call, ask)
        if isinstance(outcome, BaseException):
            self._confirm_failure(call, explorer.region.typical_point(), outcome, steps)
            self.last_failure = outcome
            return None
        answer, result = outcome
        if self._door.is_users and not call.is_a_witness:
            point = explorer.region.typical_point()
            self._confirm(call, point, answer._replace(numbers=_values_at(result, point)), steps)
        return result

    def _ask(
        self, call: MethodCall, arguments: Sequence[Length], number: Callable[[Any], Any]
    ) -> MethodAnswer:
        """The arguments are the free distances, the state's numbers, and perhaps a time."""
        free = self.layout.width - 1
        calls = StateCalls(self._algorithm, self.layout.lengths(arguments[:free], number))
        state = call.shape.filled(call.keys, arguments[free:])
        return call.ask(calls, state, arguments[-1] if call.takes_a_time else None)

    def _ask_plainly(
        self, call: MethodCall, point: Sequence[int], number: Callable[[Any], Any]
    ) -> tuple[Any, Instructions]:
        arguments = [number(Fraction(each, point[0])) for each in point[1:]]
        return self._guarded(call, lambda: self._ask(call, arguments, number))

    def _confirm(
        self, call: MethodCall, point: Sequence[int], traced: MethodAnswer, steps: Instructions
    ) -> None:
        for number in self._plain_kinds:
            plain, plain_steps = self._ask_plainly(call, point, number)
            # With a float, Python's own fractions give rounded results.
            is_alike = plain == traced or (number is Fraction and isinstance(plain, MethodAnswer))
            if plain_steps != steps or not is_alike:
                self._refuse_unlike(call, steps, plain_steps)

    def _confirm_failure(
        self, call: MethodCall, point: Sequence[int], error: BaseException, steps: Instructions
    ) -> None:
        """An exception is the method's own only if plain numbers bring it about too."""
        plain, plain_steps = self._ask_plainly(call, point, as_given)
        if type(plain) is not type(error) or plain_steps != steps:
            raise needing_plain_numbers(error) from error

    def _refuse_unlike(
        self, call: MethodCall, traced: Instructions, plain: Instructions
    ) -> NoReturn:
        raise NotLinearError(
            f"{where(parting(traced, plain))}: {call.name} runs differently on plain and on "
            "unknown numbers, so nothing is proven. Write isinstance(x, Fraction) for a test of "
            "type(x), and == for `is`. It must not depend on a file or on state inside a library"
        )

    def _guarded(self, call: MethodCall, ask: Callable[[], Any]) -> tuple[Any, Instructions]:
        """The answer or the exception of one call through the door, and the steps that it took."""
        door = self._door

        def watched_call() -> tuple[Any, Instructions]:
            count_a_run()
            door.code.empty_caches()
            steps = Instructions()
            try:
                with (
                    door.calling(),
                    Recording(steps, door.code) if door.is_users else nullcontext(),
                ):
                    return ask(), steps
            except (NotLinearError, UnfitError):
                raise
            except FAILURES as error:
                return error, steps

        if not door.is_users:
            return watched_call()
        look = call.shape.look
        try:
            outcome = door.without_chance(watched_call)
        finally:
            self._require_no_look_at_the_past()
        changed = door.kept_state(fingerprint(self._algorithm))
        if changed is not None or call.shape.look != look:
            name = changed or "state"
            raise UnfitError(
                f"{door.use_of(name)}: {call.name} changes `{name}`, or keeps something in its "
                "cache. The methods are called once for each mode, so they must change nothing. "
                "Keep what the algorithm remembers in the state that it returns, and take off a "
                "cache that holds more than constants"
            )
        return outcome

    def _require_no_look_at_the_past(self) -> None:
        error = vars(self._algorithm.past).get("was_read")
        if error is not None:
            raise UnfitError(
                f"{where(raised_at(error))}: a state algorithm may not read self.past in a proof "
                "for every m. Keep what it needs to know in its state"
            )


def _values_at(result: state_tables.Result, point: Sequence[int]) -> list[Fraction]:
    """A leaf's values at a point, by the checker's own reading of it."""
    function = state_tables.Function(state_tables.TreeNode([], result=result), [result])
    arguments: list[Sum] = [{0: Fraction(each, point[0])} for each in point]
    found = state_plays.result_at(function, arguments)
    assert found is not None
    return [Fraction(each.get(0, 0)) for each in found.values]


@contextmanager
def tracing(algorithm: StateAlgorithm, workload: Workload) -> Iterator[MethodTracer]:
    """A tracer, under a watch for hangs. It leaves no unknown number in the user's objects."""
    with apart_from_its_runs(algorithm), undone_if_refused(algorithm), watched(name_of(algorithm)):
        algorithm.past = _NoPast()
        try:
            Door(fingerprint(algorithm)).call(lambda: set_up_constants(algorithm))
            yield MethodTracer(algorithm, workload)
        finally:
            del algorithm.past
            fingerprint(algorithm).empty_caches()
