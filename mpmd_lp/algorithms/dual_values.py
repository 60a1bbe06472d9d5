"""The y_S of a user's primal-dual algorithm, as they change during one run.

Each y_S is a *line* in time, from its last change on. So is each Y_u, the sum over the sets that
hold u. An edge's load is Y_u + Y_v, less twice the sets that hold both, and the time at which it
turns tight is where that line meets the opt-cost.

All of this also runs on unknown numbers, where each comparison is a further case of a proof. So
only `tight_at` compares, and only once.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple, NoReturn

from proofs_check import InputError
from proofs_check.toolkit import Number, divide, quote

from ..errors import AlgorithmError
from ..inspection.user_code import calling_user, where
from ..online.exact import as_given
from ..online.interface import Past, Symbolic, Time, as_exact, ledger_of

RequestSet = frozenset[int]


class _Line(NamedTuple):
    """A value that is `at_zero` + `rate`·t at the time t."""

    at_zero: Time = 0
    rate: Time = 0

    def at(self, time: Time) -> Time:
        return self.at_zero + self.rate * time

    def plus(self, other: "_Line", times: int = 1) -> "_Line":
        return _Line(self.at_zero + times * other.at_zero, self.rate + times * other.rate)


class _Change(NamedTuple):
    """From this time on, a y_S follows this line."""

    time: Time
    line: _Line


class DualValues:
    """`self.y` of a `PrimalDual`, whose docstring lists what it offers."""

    __iter__ = None  # or else Python would ask for y[0], y[1], …

    def __init__(self, past: Past) -> None:
        self._past = past
        self._changes: dict[RequestSet, list[_Change]] = {}  # in the order of the sets' first use
        self._sets_of: dict[int, set[RequestSet]] = defaultdict(set)
        self._request_loads: dict[int, _Line] = defaultdict(_Line)  # Y_u
        self._costs: dict[tuple[int, int], Time] = {}

    def __getitem__(self, members: Iterable[int]) -> Time:
        """y_S now."""
        return _for_the_user(self._line_of(self._checked(members)).at(self._now))

    def __setitem__(self, members: Iterable[int], value: Number) -> None:
        """Give y_S this value now. It keeps its rate."""
        chosen = self._checked(members)
        self._change(chosen, _number(value, "the value"), self._line_of(chosen).rate)

    def grow(self, members: Iterable[int], rate: Number = 1) -> None:
        """From now on, y_S changes at this rate, which may be negative."""
        chosen = self._checked(members)
        self._change(chosen, self._line_of(chosen).at(self._now), _number(rate, "the rate"))

    def stop(self, members: Iterable[int]) -> None:
        """From now on, y_S does not change."""
        chosen = self._checked(members)
        if chosen in self._changes:
            self.grow(chosen, 0)

    def load(self, u: int, v: int | None = None) -> Time:
        """The sum of y_S over the sets that hold exactly one of u and v. Without v it is Y_u."""
        if v is None:
            return _for_the_user(self._request_loads[self._request(u)].at(self._now))
        return _for_the_user(self._edge_load(self._request(u), self._request(v)).at(self._now))

    def slack(self, u: int, v: int) -> Time:
        """The opt-cost of (u, v), less its load."""
        u, v = self._request(u), self._request(v)
        return _for_the_user(self._cost(u, v) - self._edge_load(u, v).at(self._now))

    def tight_at(self, u: int, v: int) -> Time | None:
        """When the edge (u, v) is tight, at today's rates: now if it has no slack, None if never.

        Two requests of one sign have no edge, and so are never tight.
        """
        u, v = self._request(u), self._request(v)
        sign = ledger_of(self._past).sign
        if u == v or sign[u] != -sign[v]:
            return None
        load = self._edge_load(u, v)
        room_at_zero = self._cost(u, v) - load.at_zero
        now = self._now
        if load.rate > 0:
            return _for_the_user(max(divide(room_at_zero, load.rate), now))
        return _for_the_user(now) if room_at_zero <= load.rate * now else None

    @property
    def _now(self) -> Time:
        return _for_arithmetic(self._past.now)

    def _line_of(self, members: RequestSet) -> _Line:
        changes = self._changes.get(members)
        return changes[-1].line if changes else _Line()

    def _edge_load(self, u: int, v: int) -> _Line:
        one, other = self._request_loads[u], self._request_loads[v]
        load = _Line(one.at_zero + other.at_zero, one.rate + other.rate)
        for shared in self._sets_of[u] & self._sets_of[v]:
            load = load.plus(self._line_of(shared), times=-2)
        return load

    def _cost(self, u: int, v: int) -> Time:
        if (u, v) not in self._costs:
            self._costs[u, v] = _for_arithmetic(self._past.cost(u, v))
        return self._costs[u, v]

    def _change(self, members: RequestSet, value: Time, rate: Time) -> None:
        if not members:
            _refuse("a set that is given a y_S must hold a request")
        now = self._now
        line = _Line(value - rate * now, rate)
        difference = line.plus(self._line_of(members), times=-1)
        self._changes.setdefault(members, []).append(_Change(now, line))
        for u in members:
            self._sets_of[u].add(members)
            self._request_loads[u] = self._request_loads[u].plus(difference)

    def _checked(self, members: Any) -> RequestSet:
        if not isinstance(members, Iterable) or isinstance(members, str):
            _refuse(f"a set is a collection of requests, such as [0], and not {_in_words(members)}")
        return frozenset(map(self._request, members))

    def _request(self, u: Any) -> int:
        if type(u) is not int and (isinstance(u, bool) or not isinstance(u, Integral)):
            _refuse(f"a request is given by its number, and not as {_in_words(u)}")
        if not 0 <= int(u) < len(self._past):
            _refuse(f"request {u} has not arrived; {len(self._past)} have, numbered from 0")
        return int(u)


def listed_values(duals: DualValues, time: Time | None = None) -> dict[RequestSet, Time]:
    """Each set that has been given a y_S, with its value now, or else at an earlier time.

    If there is none, {0} stands with the value 0, which shows that the algorithm records duals.
    """
    if not duals._changes:
        return {frozenset([0]): 0} if len(duals._past) else {}
    if time is None:
        return {members: duals._line_of(members).at(duals._now) for members in duals._changes}
    values = {}
    for members, changes in duals._changes.items():
        lines = [change.line for change in changes if change.time <= time]
        values[members] = lines[-1].at(Fraction(time)) if lines else 0
    return values


def _for_arithmetic(number: Time) -> Time:
    """A plain fraction, whose arithmetic is the quickest and never rounds; or an unknown number."""
    return number if isinstance(number, Symbolic) else Fraction(number)


def _for_the_user(number: Time) -> Time:
    """The kind of number that a user's code is always given."""
    return number if isinstance(number, Symbolic) else as_given(number)


def _number(value: Any, what: str) -> Time:
    try:
        number = _for_arithmetic(as_exact(value, what))
    except InputError as error:
        _refuse(str(error))
    is_whole = type(number) is Fraction and number.denominator == 1
    return number.numerator if is_whole else number  # an int is quicker still


def _in_words(value: Any) -> str:
    """For a message. A fraction comes from the run, and an unknown one could not be printed."""
    return "a time or a distance" if isinstance(value, Fraction) else quote(value)


def _refuse(cause: str) -> NoReturn:
    location = calling_user(sys._getframe())
    place = "self.y" if location is None else where(location)
    raise AlgorithmError(f"{place}: {cause}") from None
