"""Algorithms that keep any state, and whose ratio for every m a potential can prove.

A user writes five methods of a `StateAlgorithm`, and a run calls them as the events come. A proof
for every m calls the same methods on unknown numbers (`analysis/induction/`). Both do so through
`state_calls`. This module has the base class, and the run.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeGuard

from proofs_check.toolkit import Pair

from ..errors import AlgorithmError, UnfitError
from ..inspection.user_code import FAILURES, raised_at, where
from ..instances.any_metric import AnyMetric
from ..instances.point_sets import PointSet
from ..online.delay import AGES_MATTER, require_linear
from ..online.exact import as_given
from ..online.interface import Past, Time, ledger_of, name_of
from .counter_tables import braces
from .live_counters import copy_of
from .own_points import OnOwnPoints, cached_properties_of, metric_of, require_points
from .run_metrics import metric_of_the_run, padded
from .state_calls import Length, Lengths, StateCalls, StateDict, Waiting, lengths_of_the_call


class StateAlgorithm(OnOwnPoints):
    """Subclass this for an algorithm whose potential `worst_case(None, algorithm)` is to prove.

    Its *state* is a dict. The numbers in it are lengths and times, which must never be negative.
    Its keys, its other values and `waiting` make up the *mode*, of which there may be only finitely
    many. Two requests at one point are matched at once, so `waiting` is a frozenset of points. At
    one instant, arrivals come first.

    Write `first_state`, `after_request`, `after_waiting`, `time_left` and `fire`. They must be
    piecewise linear, and keep all that they remember in the state. For a proof, add `invariant`
    and `potential`. docs/own-potentials.md leads through an example.

    Parameters
    ----------
    metric
        A matrix, a graph or positions on a line, with 2 to 6 points; or `AnyMetric(K)`. The points
        are numbered from 0.

    Attributes
    ----------
    points
        `range(K)`.

    Raises
    ------
    AlgorithmError
        In a run, for an illegal answer of a method, and for an instance on another metric.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> class Threshold(mp.StateAlgorithm):
    ...     def first_state(self):
    ...         return {"x": 0}
    ...     def after_waiting(self, state, waiting, time):
    ...         return {"x": state["x"] + time} if len(waiting) == 2 else state
    ...     def time_left(self, state, waiting):
    ...         return self.distance(0, 1) - state["x"] if len(waiting) == 2 else None
    ...     def fire(self, state, waiting):
    ...         return [(0, 1)], {"x": 0}
    ...     def invariant(self, state, waiting):
    ...         return mp.at_most(state["x"], self.distance(0, 1))
    >>> mp.worst_case(None, Threshold(mp.AnyMetric(2))).supremum
    Fraction(3, 1)
    """

    _kind = "a state algorithm"

    def _read_metric(self, metric: Any) -> PointSet | AnyMetric:
        return metric if isinstance(metric, AnyMetric) else PointSet.of(metric)

    def distance(self, a: int, b: int) -> Fraction:
        """The distance between two points. On `AnyMetric`, only the methods of a run know it."""
        require_points(self, (a, b))
        distance: Fraction = self._lengths().distances[int(a)][int(b)]
        return distance

    def join(self, points: Iterable[int]) -> Fraction:
        """The cost of the cheapest perfect matching of an even number of points."""
        listed = list(points)
        require_points(self, listed)
        if len(listed) % 2 or len(set(listed)) < len(listed):
            raise AlgorithmError(f"join takes an even number of distinct points, not {listed}")
        cost: Fraction = self._lengths().join(tuple(sorted(map(int, listed))))
        return cost

    def _lengths(self) -> Lengths:
        metric = metric_of(self)
        of_the_call = lengths_of_the_call.get()
        if isinstance(metric, PointSet):
            # The call's lengths remember their joins, so they are reused if they are its own.
            if of_the_call is not None and of_the_call.source is metric:
                return of_the_call
            return Lengths.of(metric)
        if of_the_call is None or len(of_the_call.distances) != len(metric):
            raise AlgorithmError(
                f"{name_of(self)} is on {metric}, so a distance is known only within the methods "
                "of a run, such as first_state, and not in __init__ or start"
            )
        return of_the_call

    def first_state(self) -> StateDict:
        """The state at time 0."""
        raise NotImplementedError("write first_state(self)")

    def after_request(self, state: StateDict, waiting: Waiting, point: int) -> StateDict:
        """The state after a request, which has changed `waiting` already. By default the same."""
        return state

    def after_waiting(self, state: StateDict, waiting: Waiting, time: Fraction) -> StateDict:
        """The state after so long with no event. By default the same.

        It is called once before each event, with the time since the last one, even if that is 0.
        """
        return state

    def time_left(self, state: StateDict, waiting: Waiting) -> Fraction | None:
        """How long until the algorithm fires, if no request arrives; or None, if it does not."""
        raise NotImplementedError("write time_left(self, state, waiting)")

    def fire(self, state: StateDict, waiting: Waiting) -> tuple[Iterable[Sequence[int]], StateDict]:
        """The pairs of points to match now, of which there is at least one; and the next state."""
        raise NotImplementedError("write fire(self, state, waiting)")

    def invariant(self, state: StateDict, waiting: Waiting) -> Any:
        """What is true of every state that occurs, in any form that a statement may return."""
        return True

    def potential(self, state: StateDict, waiting: Waiting, offline: Waiting) -> Any:
        """V, where OPT holds requests at the points `offline`.

        It is a number, or a dict of named terms whose weights are to be found. If this method is
        not written, V is sought among the affine functions of the state and the distances.
        """
        raise NotImplementedError("this algorithm leaves its potential to be found")

    def start(self) -> None:
        require_linear(ledger_of(self.past).pace, self._kind, AGES_MATTER)
        self._execution = _StateRun(self, self.past)


def is_on_any_metric(algorithm: object) -> TypeGuard[StateAlgorithm]:
    return isinstance(algorithm, StateAlgorithm) and isinstance(metric_of(algorithm), AnyMetric)


def placed_on(algorithm: StateAlgorithm, points: PointSet) -> StateAlgorithm:
    """A copy of an algorithm on `AnyMetric`, which knows that its metric is this one."""
    metric = metric_of(algorithm)
    if len(points) > len(metric):
        raise AlgorithmError(
            f"{name_of(algorithm)} is on {metric}, and the metric has {len(points)} points"
        )
    require_no_cached_distances(algorithm)
    placed = copy_of(algorithm)
    assert isinstance(placed, StateAlgorithm)
    vars(placed)["_point_set"] = padded(points, len(metric))
    return placed


def require_no_cached_distances(algorithm: StateAlgorithm) -> None:
    """On `AnyMetric`, refuse a cached property that would keep one run's distances for all."""
    if not isinstance(metric_of(algorithm), AnyMetric):
        return
    for name, member in cached_properties_of(algorithm).items():
        try:
            member.func(algorithm)  # outside a run, where no distance is known
        except AlgorithmError as error:
            raise UnfitError(
                f"{where(raised_at(error))}: the cached property `{name}` depends on the "
                f"distances, which on {metric_of(algorithm)} differ from run to run. Make it a "
                "plain property"
            ) from None
        except FAILURES:
            continue  # its first use will explain that


class _StateRun:
    """One run, on the requests of a `Past`. `_state` is the state just after the last event.

    No method is called before the first request, since on `AnyMetric` that brings the distances.
    """

    def __init__(self, algorithm: StateAlgorithm, past: Past) -> None:
        self._algorithm = algorithm
        self._past = past
        self._state: StateDict = {}
        self._time: Time = as_given(0)  # of the last event
        self._fires_at: Time | None = None
        self._waiting_at: dict[int, int] = {}  # the free request at each point that has one
        self._due: list[Pair] = []  # matches that are decided, and not yet handed to the clock

    @property
    def _waiting(self) -> Waiting:
        return frozenset(self._waiting_at)

    def arrive(self, u: int) -> None:
        """Match u with a request that waits at its point, if one does, and tell the algorithm."""
        if u == 0:
            self._begin()
        point = self._metric.point_of(u)
        self._let_time_pass()
        if point in self._waiting_at:
            self._due.append((self._waiting_at.pop(point), u))
        else:
            self._waiting_at[point] = u
        self._enter(self._calls.after_request(self._state, self._waiting, point))

    def next_match(self) -> Time | None:
        return self._past.now if self._due else self._fires_at

    def matches_now(self) -> list[Pair]:
        """The pairs at one point, if there are any; and otherwise those of a firing."""
        if not self._due:
            self._let_time_pass()
            pairs, state = self._calls.fire(self._state, self._waiting)
            self._due = [(self._waiting_at.pop(a), self._waiting_at.pop(b)) for a, b in pairs]
            self._enter(state)
        due = self._due
        self._due = []
        return due

    def _begin(self) -> None:
        algorithm = self._algorithm
        self._metric = metric_of_the_run(metric_of(algorithm), self._past, name_of(algorithm))
        self._calls = StateCalls(algorithm, Lengths.of(self._metric.points))
        if self._past.now < 0:  # time starts at 0, or with an earlier first request
            self._time = self._past.now
        self._enter(self._calls.first_state())

    def _let_time_pass(self) -> None:
        duration = self._past.now - self._time
        self._time = self._past.now
        self._state = self._calls.after_waiting(self._state, self._waiting, duration)

    def _enter(self, state: StateDict) -> None:
        """Take the state after an event, and ask when the next firing is."""
        self._state = state
        left = self._calls.time_left(state, self._waiting)
        self._fires_at = None if left is None else self._time + left
        fault = fault_in_time_left(self._waiting, left)
        if fault is not None:
            raise AlgorithmError(f"in {name_of(self._algorithm)}, {fault}")


def fault_in_time_left(waiting: Waiting, left: Length | None) -> str | None:
    """Why `time_left` may not give this kind of answer here, if it may not."""
    if left is not None and len(waiting) < 2:
        return (
            f"time_left must be None where waiting = {braces(waiting)}, since there is no pair to "
            "fire"
        )
    if left is None and waiting and len(waiting) % 2 == 0:
        return (
            "a request is never served if no more arrive, since time_left is None where waiting = "
            f"{braces(waiting)}"
        )
    return None
