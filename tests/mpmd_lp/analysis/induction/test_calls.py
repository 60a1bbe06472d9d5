"""Methods that are no functions of their arguments are refused, and awkward ones are read right."""

import contextlib
import dataclasses
import enum
import functools
import math
from fractions import Fraction

import pytest
from state_examples import Threshold, outcome_of

import mpmd_lp as mp


class ReadsThePast(Threshold):
    def limit(self):
        return 10 if self.past.now > 1000 else 1


class ReadsThePastQuietly(Threshold):
    def limit(self):
        try:
            return 10 if self.past.now > 1000 else 1
        except BaseException:
            return 1


class ReadsThePastInItsPotential(Threshold):
    def potential(self, state, waiting, offline):
        with contextlib.suppress(Exception):
            return self.past.now
        return 0


class KeepsADistance(Threshold):
    @functools.cached_property
    def length(self):
        return self.distance(0, 1)

    def limit(self):
        return self.length


class KeepsADict(Threshold):
    seen = {}  # noqa: RUF012

    def limit(self):
        return self.seen.setdefault("limit", self.distance(0, 1))


class CachesADistance(Threshold):
    @functools.cache  # noqa: B019
    def limit(self):
        return self.distance(0, 1)


class WritesInTimeLeft(Threshold):
    def time_left(self, state, waiting):
        state["x"] = state["x"] / 2
        return super().time_left(state, waiting)


class WritesInTheInvariant(Threshold):
    def invariant(self, state, waiting):
        state["x"] = 0
        return True


class ComparesTypes(Threshold):
    def time_left(self, state, waiting):
        is_plain = type(state["x"]) is type(self.distance(0, 0))
        return super().time_left(state, waiting) if is_plain or len(waiting) < 2 else 0


class LooksForAFraction(Threshold):
    def after_waiting(self, state, waiting, time):
        return super().after_waiting(state, waiting, time / 2 if type(time) is Fraction else time)


class ReplacesStart(Threshold):
    def start(self):
        super().start()
        self.theta = 10


class ReplacesAct(Threshold):
    def act(self):
        return super().act()


class HoldsAList(Threshold):
    def first_state(self):
        return {"x": 0, "seen": []}


class HoldsTimes(Threshold):
    def after_request(self, state, waiting, point):
        return {**state, "times": (state["x"], state["x"])}


class HoldsASetOfTimes(Threshold):
    def after_request(self, state, waiting, point):
        return {**state, "times": frozenset([state["x"]])}


class HoldsAPointAsANumber(Threshold):
    def after_request(self, state, waiting, point):
        return {**state, "last": point}

    def fire(self, state, waiting):
        return [(0, 1)], {**state, "x": 0 * self.distance(state["last"], 0)}


class FiresAPointFromANumber(HoldsAPointAsANumber):
    def fire(self, state, waiting):
        return [(state["last"], 1 - state["last"])], {**state, "x": 0}


class Squares(Threshold):
    def after_waiting(self, state, waiting, time):
        return super().after_waiting(state, waiting, time * time)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (ReadsThePast, r"test_calls.py.*may not read self\.past"),
        (ReadsThePastQuietly, r"test_calls.py.*may not read self\.past"),
        (ReadsThePastInItsPotential, r"may not read self\.past"),
        (KeepsADistance, "length|only within the methods"),
        (KeepsADict, "changes `.*seen"),
        (CachesADistance, "cache"),
        (WritesInTheInvariant, "invariant changes the state"),
        (ComparesTypes, "differently on plain and on unknown"),
        (LooksForAFraction, "differently on plain and on unknown"),
        (HoldsAList, "'seen' is a list, which is not hashable"),
        (HoldsTimes, "'times' is a tuple with a time or a distance"),
        (HoldsASetOfTimes, "hash|a time or a distance"),
        (Squares, "linear|product"),
    ],
)
def test_the_induction_refuses(kind, cause):
    with pytest.raises(mp.AlgorithmError, match=cause):
        outcome_of(kind(mp.AnyMetric(2)))


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (ReadsThePastQuietly, r"may not read self\.past"),
        (WritesInTimeLeft, "time_left changes the state"),
        (ReplacesStart, "replaces a method"),
        (ReplacesAct, "replaces a method"),
        (HoldsAPointAsANumber, "tuple or a frozenset"),
        (FiresAPointFromANumber, "tuple or a frozenset"),
    ],
)
def test_the_question_refuses(kind, cause):
    with pytest.raises(mp.AlgorithmError, match=cause):
        mp.worst_case(None, kind())


def test_a_method_that_is_replaced_on_the_object_is_refused():
    algorithm = Threshold()
    algorithm.next_time = lambda: None
    with pytest.raises(mp.AlgorithmError, match="replaces a method"):
        mp.worst_case(None, algorithm)


def test_a_refusal_leaves_no_unknown_number_behind():
    algorithm = KeepsADict(mp.AnyMetric(2))
    with pytest.raises(mp.AlgorithmError):
        outcome_of(algorithm)
    assert KeepsADict.seen == {}


# In these, the first pair to wait has θ = 1, and only later ones have θ = 2. So one pair has the
# ratio 3. But many, far apart, tend to 1 + 2·2 = 5, which is also the ratio at θ = 2 throughout.


class Changing(Threshold):
    def theta_in(self, state):
        raise NotImplementedError

    def time_left(self, state, waiting):
        return self.theta_in(state) - state["x"] if len(waiting) == 2 else None

    def invariant(self, state, waiting):
        return mp.at_most(state["x"], self.theta_in(state))


class ByKeyOrder(Changing):
    def first_state(self):
        return {"x": 0, "tag": None}

    def fire(self, state, waiting):
        return [(0, 1)], {"tag": None, "x": 0}

    def after_waiting(self, state, waiting, time):
        state["x"] += time if len(waiting) == 2 else 0
        return state

    def theta_in(self, state):
        return 1 if next(iter(state)) == "x" else 2


def by_spelling(first, later):
    """An algorithm that tells apart two values of a mode which Python calls equal."""

    class BySpelling(Changing):
        def first_state(self):
            return {"x": 0, "tag": first}

        def fire(self, state, waiting):
            return [(0, 1)], {"x": 0, "tag": later}

        def theta_in(self, state):
            return 1 if repr(state["tag"]) == repr(first) else 2

    return BySpelling


class FalseOrZero(Changing):
    """False is part of the mode, and 0 is a number."""

    def first_state(self):
        return {"x": 0, "tag": False}

    def fire(self, state, waiting):
        return [(0, 1)], {"x": 0, "tag": 0}

    def theta_in(self, state):
        return 1 if state["tag"] is False else 2


class ByAKeysSpelling(Changing):
    def first_state(self):
        return {"x": 0, False: None}

    def fire(self, state, waiting):
        return [(0, 1)], {"x": 0, 0: None}

    def theta_in(self, state):
        return 1 if any(key is False for key in state) else 2


TWINS = {
    "the order of keys": ByKeyOrder,
    "False and 0": FalseOrZero,
    "False and 0 in a tuple": by_spelling((False,), (0,)),
    "False and 0 in a set": by_spelling(frozenset([False]), frozenset([0])),
    "False and 0 as keys": ByAKeysSpelling,
    "1 and 1.0": by_spelling((1,), (1.0,)),
}


@pytest.mark.parametrize("name", TWINS)
def test_states_that_python_calls_equal_are_told_apart(name):
    algorithm = TWINS[name]()
    two_pairs = mp.Instance([0, 0, 10, 10], [0, 1, 0, 1])
    assert [match.time for match in mp.run(two_pairs, algorithm).matches] == [1, 12]
    assert outcome_of(algorithm) == 5


ONE, ANOTHER_ONE = (tuple(range(1, 2)) for _ in range(2))
# Two equal values of one type, and a test that is true only of the second.
CLOSE_TWINS = {
    "the order of a set": (frozenset([0, 8]), frozenset([8, 0]), lambda tag: next(iter(tag)) == 8),
    "the sign of zero": ((0.0,), (-0.0,), lambda tag: math.copysign(1, tag[0]) < 0),
    "identity": (ONE, ANOTHER_ONE, lambda tag: tag is not ONE),
}


@pytest.mark.long
@pytest.mark.parametrize("name", CLOSE_TWINS)
def test_close_twins_are_refused_or_get_a_true_bound(name):
    """The twin appears after the ninth firing, which is later than any short sample looks."""
    first, later, is_later = CLOSE_TWINS[name]
    assert first == later and is_later(later) and not is_later(first)

    class Late(Changing):
        def first_state(self):
            return {"x": 0, "fired": (0,), "tag": first}

        def fire(self, state, waiting):
            (fired,) = state["fired"]
            tag = later if fired == 8 else first
            return [(0, 1)], {"x": 0, "fired": (min(fired + 1, 8),), "tag": tag}

        def theta_in(self, state):
            return 10 if is_later(state["tag"]) else 1

    twenty_pairs = mp.Instance([100 * (u // 2) for u in range(40)], [0, 1] * 20)
    with contextlib.suppress(mp.AlgorithmError):
        bound = mp.worst_case(None, Late()).upper_bound
        assert bound is None or bound >= mp.certify(twenty_pairs, Late()).ratio


class Phase(enum.Enum):
    EARLY = 1
    LATE = 2


@dataclasses.dataclass(frozen=True)
class Stage:
    number: int


@pytest.mark.parametrize(
    ("first", "later"),
    [(Phase.EARLY, Phase.LATE), (None, math.inf), (Stage(1), Stage(2))],
    ids=["an enum", "infinity", "a frozen dataclass"],
)
def test_any_hashable_value_can_be_part_of_the_mode(first, later):
    class Tagged(Threshold):
        def first_state(self):
            return {"x": 0, "tag": first}

        def fire(self, state, waiting):
            return [(0, 1)], {"x": 0, "tag": later}

    assert outcome_of(Tagged()) == 3


@functools.cache
def parsed(text):
    return Fraction(text)


class CachesAConstant(Threshold):
    def limit(self):
        return parsed("3/2") * self.distance(0, 1)


class AsksForAFraction(Threshold):
    def after_waiting(self, state, waiting, time):
        assert isinstance(time, Fraction) and isinstance(state["x"], Fraction)
        return super().after_waiting(state, waiting, time)


def test_a_test_with_isinstance_is_allowed():
    assert outcome_of(AsksForAFraction(theta="3/2")) == 4


@functools.cache
def halved(length):
    return length / 2


class CachesAHalf(Threshold):
    def limit(self):
        return 2 * halved(self.distance(0, 1))


@pytest.mark.parametrize("pairs", [pytest.param(None, marks=pytest.mark.long), 1])
def test_a_harmless_cache_gets_the_ratio_or_is_named_as_the_cause(pairs):
    try:
        assert mp.worst_case(pairs, CachesAHalf(), workers=1).supremum == 3
    except mp.AlgorithmError as error:
        assert "cache" in str(error)


@pytest.mark.parametrize("pairs", [pytest.param(None, marks=pytest.mark.long), 1])
def test_a_cache_of_constants_is_allowed(pairs):
    assert mp.worst_case(pairs, CachesAConstant(), workers=1).supremum == 4
