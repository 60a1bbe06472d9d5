"""What an online algorithm is, and all that it may look at."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from proofs_check.toolkit import exact

from ..errors import OnlineError
from .delay import Pace, cost_of
from .exact import Exact

Time: TypeAlias = Fraction | int


class Symbolic:
    """A base for what stands for many values at once. It passes wherever an exact number does."""

    __slots__ = ()
    entry_kind: Any

    def is_positive_multiple_of(self, other: Any) -> bool:
        """True only if that is so on every instance, and plain to see without a comparison."""
        return False

    def least_of(self, numbers: list[Any]) -> Any:
        """The least of some numbers, of which this is one. By default they are compared."""
        return min(numbers)


class TimeFirst(tuple[Any, ...]):
    """It sorts as a tuple does. But a tuple asks of two times whether they are equal and then which
    is less, which makes three cases of unknown times. This asks once, since it knows who wins a
    tie.
    """

    def __lt__(self, other: Any) -> bool:
        return bool(self[0] <= other[0] if self[1:] < other[1:] else self[0] < other[0])


def entry_kind(time: Any) -> Any:
    """What to make of a tuple that starts with a time like this one, before it is sorted."""
    return time.entry_kind if isinstance(time, Symbolic) else tuple


def as_exact(value: Any, where: str) -> Any:
    """A number that a user's code gave. `where` names it in a complaint."""
    return value if type(value) is int or isinstance(value, Exact) else exact(value, where)


class NamedPoints(NamedTuple):
    """The distances by the points' names. `are_numbers` if those are known to be numbers from 0."""

    distances: Mapping[str, Mapping[str, Fraction]]
    are_numbers: bool = False


@dataclass(slots=True)
class Ledger:
    """The lists behind a `Past`. The clock writes them; built-in algorithms read them for speed."""

    arrival: list[Time] = field(default_factory=list)
    sign: list[int] = field(default_factory=list)
    free: dict[int, None] = field(default_factory=dict)
    pace: Pace | None = None  # of the delay, in the clock's units
    named_points: Callable[[], NamedPoints] | None = None  # for an algorithm that knows its metric
    duals: Any = None  # the y_S of a primal-dual algorithm

    def known(self, u: int) -> int:
        if not 0 <= u < len(self.arrival):
            raise OnlineError(f"request {u} has not arrived")
        return u


class Past:
    """The requests that have arrived, numbered from 0. Nothing later can be asked about.

    A rule gets it as its third argument, and an `OnlineAlgorithm` as `self.past`.

    Attributes
    ----------
    now
        The time.
    bipartite
        Whether requests have signs.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> def rule(u, v, past):
    ...     return past.arrival(v) + past.distance(u, v)
    >>> mp.run(mp.Instance(times=[0, 1], positions=[0, 4]), rule).matches[0].time
    Fraction(5, 1)
    """

    def __init__(
        self,
        bipartite: bool,
        distance: Callable[[int, int], Time],
        distances: Callable[[int], list[Time]] | None = None,
        position: Callable[[int], Any] | None = None,
    ) -> None:
        self.bipartite = bipartite
        self.now: Time = 0
        self._ledger = ledger = Ledger()
        self._arrival, self._sign, self._known = ledger.arrival, ledger.sign, ledger.known
        self._distance, self._distances, self._position = distance, distances, position

    def __len__(self) -> int:
        return len(self._arrival)

    @property
    def free(self) -> list[int]:
        """The unmatched requests, oldest first."""
        return list(self._ledger.free)

    def arrival(self, u: int) -> Time:
        """When u arrived."""
        return self._arrival[self._known(u)]

    def sign(self, u: int) -> int:
        """1 or -1, or 0 in the non-bipartite variant."""
        return self._sign[self._known(u)]

    def position(self, u: int) -> Any:
        """As in `Instance.positions`: a point's name as text, or a tuple of coordinates."""
        if self._position is None:
            raise OnlineError("this past knows only distances")
        return self._position(self._known(u))

    def distance(self, u: int, v: int) -> Time:
        """Between the positions of u and v."""
        return self._distance(self._known(u), self._known(v))

    def distances(self, v: int) -> list[Time]:
        """From v to each earlier request."""
        if self._distances:
            return self._distances(self._known(v))
        return [self.distance(u, v) for u in range(self._known(v))]

    def cost(self, u: int, v: int) -> Time:
        """opt-cost(u, v): the distance, plus the cost of waiting from one arrival to the other."""
        distance, gap = self.distance(u, v), self._arrival[max(u, v)] - self._arrival[min(u, v)]
        return distance + cost_of(gap, self._ledger.pace)

    def delay(self, wait: Time) -> Time:
        """What a wait of this length costs: the wait itself, unless the instance has a `Delay`."""
        return cost_of(as_exact(wait, "the wait"), self._ledger.pace)

    def can_pair(self, u: int, v: int) -> bool:
        """Whether u and v are two free requests of opposite signs."""
        free = self._ledger.free
        return u != v and u in free and v in free and self._sign[u] == -self._sign[v]


def costs_to(past: Past, v: int) -> list[Time]:
    """opt-cost(u, v) for each earlier request u."""
    arrival, pace = past._arrival, past._ledger.pace
    now, earlier = arrival[v], zip(past.distances(v), arrival)
    if pace is None:
        return [distance + now - time for distance, time in earlier]
    return [distance + pace.cost(now - time) for distance, time in earlier]


def ledger_of(past: Past) -> Ledger:
    return past._ledger


def added_to(past: Past) -> dict[str, Any]:
    """The attributes that a user's code has put on it."""
    return {name: value for name, value in vars(past).items() if name not in _OWN_ATTRIBUTES}


_OWN_ATTRIBUTES = set(vars(Past(False, max)))


class OnlineAlgorithm:
    """Subclass this to write an algorithm. It learns about the input through `self.past`.

    The clock jumps from event to event. At one instant, arrivals come before `act`. Write
    `next_time` and `act`, and set up any state in `start`.

    Attributes
    ----------
    past
        The `Past` of the present run.
    name
        For reports and tables.
    serves_bipartite
        Set it to False if signs are not handled.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> class AtOnce(mp.OnlineAlgorithm):
    ...     def next_time(self):
    ...         return self.past.now if len(self.past.free) > 1 else None
    ...     def act(self):
    ...         return [self.past.free[:2]]
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), AtOnce).total
    Fraction(5, 1)
    """

    name = ""
    serves_bipartite = True
    past: Past
    _labelled = ("", "")  # a name, and the parameters that go with it

    def start(self) -> None:
        """Set up the state of a new run. One object may serve many runs in turn."""

    def on_arrival(self, u: int) -> None:
        """Request u has just arrived."""

    def next_time(self) -> Time | None:
        """When to call `act` if nothing arrives first; None to wait for the next arrival."""
        raise NotImplementedError

    def act(self) -> Iterable[tuple[int, int]]:
        """The pairs to match at `self.past.now`."""
        raise NotImplementedError


class Randomized:
    """A base for what is a choice among algorithms, and so has no one run."""


def is_built_in(algorithm: OnlineAlgorithm) -> bool:
    return type(algorithm).__module__.startswith("mpmd_lp.")


def runs_as(algorithm: OnlineAlgorithm, kind: type) -> bool:
    """Whether it has the methods of this class, with none replaced in a subclass or on itself."""
    return all(
        getattr(getattr(algorithm, name), "__func__", None) is getattr(kind, name)
        for name in ("start", "on_arrival", "next_time", "act")
    )


def describe(algorithm: OnlineAlgorithm, name: str | None, **parameters: tuple[Any, Any]) -> None:
    """For a constructor: keep the name, if one is given, and each (value, default) for display."""
    algorithm.name = name or algorithm.name
    changed = {key: given for key, (given, default) in parameters.items() if given != default}
    shown = (f"{key}={getattr(each, '__name__', each)}" for key, each in changed.items())
    algorithm._labelled = (algorithm.name, "" if name else ", ".join(shown))


def name_of(algorithm: OnlineAlgorithm) -> str:
    """A user's subclass is another algorithm than its base, and does not go by that one's name."""
    kind = type(algorithm)
    is_inherited = algorithm.name == kind.name and "name" not in vars(kind)
    return kind.__name__ if is_inherited and not is_built_in(algorithm) else label_of(algorithm)


def parameters_of(algorithm: OnlineAlgorithm) -> str:
    """Those of a user's class that `name_of` leaves out, such as "theta=1/2".

    A parameter is known if it is a number or a word, is not the default, and is kept in the
    attribute of its own name; or if a built-in base keeps it.
    """
    if is_built_in(algorithm):
        return ""
    shown = []
    for key, parameter in inspect.signature(type(algorithm).__init__).parameters.items():
        value = getattr(algorithm, "__dict__", {}).get(key)
        if key != "name" and isinstance(value, Real | str) and value != parameter.default:
            shown.append(f"{key}={value}")
    _, of_the_base = algorithm._labelled
    if shown or of_the_base in name_of(algorithm):
        return ", ".join(shown)
    return of_the_base


def label_of(algorithm: OnlineAlgorithm) -> str:
    """With its parameters, where they are not the defaults: "hemisphere(epsilon=2)"."""
    name, parameters = algorithm._labelled
    if parameters and name == algorithm.name:
        return f"{name}({parameters})"
    return algorithm.name or type(algorithm).__name__
