"""How the methods of a state algorithm are called, in a real run and in a proof alike.

A method gets a dict of its own, in which every number is exact. Its answer is checked, and comes
back in one form. While it runs, `distance` and `join` answer from the `Lengths` of the call. Those
are kept outside the algorithm's object, so that a call on `AnyMetric` changes nothing in it.
"""

import enum
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

from proofs_check import InputError
from proofs_check.toolkit import Pair, exact, quote

from ..errors import AlgorithmError
from ..instances.point_sets import PointSet
from ..online.exact import as_constant, as_given
from ..online.extremes import is_infinite, least
from ..online.interface import Symbolic
from .own_points import require_no_lengths_as_points

Length: TypeAlias = Any  # a time or a distance: an exact number, or in a proof an unknown one
StateDict: TypeAlias = dict[Hashable, Any]
Waiting: TypeAlias = frozenset[int]
Answer = TypeVar("Answer")


class Lengths:
    """The distances between numbered points, and the cheapest matchings of sets of them."""

    def __init__(
        self, distances: Sequence[Sequence[Length]], source: PointSet | None = None
    ) -> None:
        self.distances = distances
        self.source = source  # the metric that they are from, if they are from one
        self._joins: dict[tuple[int, ...], Length] = {}

    @classmethod
    def of(cls, points: PointSet) -> "Lengths":
        return cls([list(map(as_constant, row)) for row in points.distances], points)

    def join(self, points: tuple[int, ...]) -> Length:
        """The least cost of a perfect matching of these points, which are sorted."""
        if points not in self._joins:
            self._joins[points] = least(map(self.cost, perfect_matchings(points)))
        return self._joins[points]

    def cost(self, pairs: Iterable[Pair]) -> Length:
        """The sum of the pairs' distances."""
        return sum((self.distances[a][b] for a, b in pairs), as_constant(0))


def perfect_matchings(points: Sequence[int]) -> list[list[Pair]]:
    """Every way to pair off an even number of points."""
    if not points:
        return [[]]
    first, *others = points
    return [
        [(first, partner), *rest]
        for partner in others
        for rest in perfect_matchings([each for each in others if each != partner])
    ]


lengths_of_the_call: ContextVar[Lengths | None] = ContextVar("lengths", default=None)


def is_a_number(value: object) -> bool:
    """Whether a value of a state is one of its numbers. Any other is part of the mode."""
    if isinstance(value, bool | enum.Enum) or is_infinite(value):
        return False
    return isinstance(value, Real | Decimal)


def as_length(value: Any, where: str) -> Length:
    """A number that a method gave, in the type that methods are given."""
    if not is_a_number(value):
        raise AlgorithmError(f"{where} must be a number, not {_outline(value)}")
    if isinstance(value, Symbolic):
        return value
    try:
        return as_given(exact(value, where))
    except InputError as error:  # such as NaN
        raise AlgorithmError(str(error)) from None


class StateCalls:
    """The five methods that make up a `StateAlgorithm`, on one metric.

    An illegal answer raises `AlgorithmError`.
    """

    def __init__(self, algorithm: Any, lengths: Lengths) -> None:
        self._algorithm = algorithm
        self.lengths = lengths

    def first_state(self) -> StateDict:
        return self._with_its_lengths(
            lambda: _read_state(self._algorithm.first_state(), "first_state")
        )

    def after_request(self, state: StateDict, waiting: Waiting, point: int) -> StateDict:
        """`waiting` has changed already."""
        return self._next_state("after_request", state, waiting, point)

    def after_waiting(self, state: StateDict, waiting: Waiting, time: Length) -> StateDict:
        return self._next_state("after_waiting", state, waiting, time)

    def time_left(self, state: StateDict, waiting: Waiting) -> Length | None:
        """None if it does not fire, which `math.inf` says too."""

        def read(answer: object) -> Length | None:
            if answer is None or (is_infinite(answer) and answer == math.inf):
                return None
            return as_length(answer, "the answer of time_left, if it is not None,")

        return self.read_only("time_left", read, state, waiting)

    def fire(self, state: StateDict, waiting: Waiting) -> tuple[list[Pair], StateDict]:
        """The pairs of points to match, sorted; and the next state."""

        def call() -> tuple[list[Pair], StateDict]:
            answer = self._algorithm.fire(dict(state), waiting)
            if not isinstance(answer, tuple | list) or len(answer) != 2:
                raise AlgorithmError(
                    "fire must return the pairs and the next state, as in `return [(0, 1)], state`"
                )
            return _read_pairs(answer[0], waiting), _read_state(answer[1], "fire")

        return self._with_its_lengths(call)

    def read_only(
        self, method: str, read: Callable[[Any], Answer], state: StateDict, *arguments: object
    ) -> Answer:
        """What `read` makes of the answer of a method that gives no next state."""
        shown = dict(state)
        before = list(shown.items())
        answer = self._with_its_lengths(
            lambda: read(getattr(self._algorithm, method)(shown, *arguments))
        )
        is_as_it_was = len(shown) == len(before) and all(
            key is old_key and value is old_value
            for (key, value), (old_key, old_value) in zip(shown.items(), before)
        )
        if not is_as_it_was:
            raise AlgorithmError(
                f"{method} changes the state that it is shown, and may only read it"
            )
        return answer

    def _next_state(self, method: str, state: StateDict, *arguments: object) -> StateDict:
        call = getattr(self._algorithm, method)
        return self._with_its_lengths(lambda: _read_state(call(dict(state), *arguments), method))

    def _with_its_lengths(self, call: Callable[[], Answer]) -> Answer:
        """The answer is read within the call, since it may be a generator that uses distances."""
        token = lengths_of_the_call.set(self.lengths)
        try:
            return call()
        finally:
            lengths_of_the_call.reset(token)


def _read_state(answer: object, method: str) -> StateDict:
    if not isinstance(answer, Mapping):
        raise AlgorithmError(
            f"{method} must return a state, which is a dict, not {_outline(answer)}"
        )
    if type(answer) is not dict:  # the next method would get a plain one, which acts otherwise
        raise AlgorithmError(
            f"{method} returns a {type(answer).__name__}, but a state must be a plain dict. Return "
            "dict(...) of it, and make one again in each method that needs it"
        )
    where = f"a number in the state from {method}"
    return {key: as_length(x, where) if is_a_number(x) else x for key, x in answer.items()}


def _read_pairs(given: object, waiting: Waiting) -> list[Pair]:
    """Each end must be a point where a request waits, and be used once."""
    if not isinstance(given, Iterable):
        raise AlgorithmError(f"fire must return a list of pairs, not {_outline(given)}")
    pairs = []
    unmatched = set(waiting)
    for pair in given:
        ends = list(pair) if isinstance(pair, Iterable) else []
        require_no_lengths_as_points(ends)
        if len(ends) != 2 or not all(isinstance(end, Integral) for end in ends):
            raise AlgorithmError(
                f"fire returns {_outline(pair)} in place of a pair of points' numbers"
            )
        for end in ends:
            if end not in unmatched:
                cause = "twice" if end in waiting else "though no request waits there"
                raise AlgorithmError(f"fire matches the point {end} {cause}")
            unmatched.remove(end)
        pairs.append((int(min(ends)), int(max(ends))))
    if not pairs:
        raise AlgorithmError("fire must match at least one pair")
    return sorted(pairs)


def _outline(value: object) -> str:
    """A value, for a message. It looks into no container, since an unknown number has no text."""
    if isinstance(value, tuple | list) and all(type(each) is int for each in value):
        return quote(value)
    if value is None or type(value) in (int, str):
        return quote(value)
    return "a number" if is_a_number(value) else f"a {type(value).__name__}"
