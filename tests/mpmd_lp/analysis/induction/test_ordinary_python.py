"""Ordinary Python in a state algorithm is read as it is meant, or refused for its real cause."""

import dataclasses
import functools
import math
from collections import Counter, defaultdict
from fractions import Fraction

import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.induction import weights
from proofs_check.toolkit import SolverError

TWO = mp.AnyMetric(2)


class Timer(mp.StateAlgorithm):
    """The rule for two sources. With the factor f ≥ 1, its ratio is 2f + 1."""

    factor = 1

    def first_state(self):
        return {"x": 0}

    def limit(self, state):
        return self.factor * self.distance(0, 1)

    def after_waiting(self, state, waiting, time):
        return {**state, "x": state["x"] + time} if len(waiting) == 2 else state

    def time_left(self, state, waiting):
        return self.limit(state) - state["x"] if len(waiting) == 2 else None

    def fire(self, state, waiting):
        return [(0, 1)], {**state, "x": 0}

    def invariant(self, state, waiting):
        return mp.at_most(state["x"], self.limit(state))


def starting_with(make):
    return type("Mine", (Timer,), {"first_state": lambda self: make()})(TWO)


@pytest.mark.parametrize("kind", [Counter, functools.partial(defaultdict, int)])
def test_a_subclass_of_dict_is_not_taken_for_a_plain_one(kind):
    with pytest.raises(mp.AlgorithmError, match="must be a plain dict"):
        mp.run(mp.Instance([0, 0], [0, 1]), starting_with(lambda: kind(x=0)))


def test_a_cached_property_of_one_runs_distances_is_not_proved_for_all():
    class Stale(Timer):
        @functools.cached_property
        def factor(self):
            return 1 if self.distance(0, 1) <= 5 else 10

    used = Stale(TWO)
    mp.run(mp.Instance([0, 0], [0, 1]), used)
    for question in (
        lambda: mp.worst_case(None, used),
        lambda: mp.worst_case(1, used, metric=[0, 6]),
    ):
        with pytest.raises(mp.AlgorithmError, match="cached property `factor` depends on the dist"):
            question()
    assert mp.worst_case(None, Stale([0, 6])).supremum == 21


def test_a_cached_property_of_constants_is_fine_on_a_new_object():
    class Constant(Timer):
        factor = functools.cached_property(lambda self: 2)

    assert mp.worst_case(None, Constant(TWO)).supremum == 5


def test_a_cached_method_is_answered_at_one_size_and_refused_for_its_cache_beyond():
    class Cached(Timer):
        @functools.cache  # noqa: B019
        def ends(self):
            return [0, 1]

        def limit(self, state):
            return self.distance(*self.ends())

    assert mp.worst_case(1, Cached([0, 1]), workers=1).supremum == 3
    with pytest.raises(mp.AlgorithmError, match="`ends`, or keeps something in its cache"):
        mp.worst_case(None, Cached([0, 1]))


@pytest.mark.parametrize("distance", [1, 2, 3])
def test_a_float_and_a_given_distance_do_not_round_in_real_runs(distance):
    class Share(Timer):
        def after_waiting(self, state, waiting, time):
            gained = 0.5 * len(waiting) * time / mp.greatest(self.distance(0, 1), 0.25)
            return {"x": state["x"] + gained} if len(waiting) == 2 else state

        def time_left(self, state, waiting):
            return (1 - state["x"]) * self.join(waiting) if len(waiting) == 2 else None

        def invariant(self, state, waiting):
            return mp.at_most(state["x"], 1)

    algorithm = Share([0, distance])
    third = Fraction(distance, 3)
    run = mp.run(mp.Instance([0, 0, third, third], [0, distance, 0, 0]), algorithm)
    assert run.matches[-1].time == distance
    assert mp.worst_case(None, algorithm).supremum == 3


@pytest.mark.long
def test_equal_sets_that_list_their_members_in_another_order_are_told_apart():
    first, second = frozenset([1, 9]), frozenset([9, 1])
    assert list(first) == [1, 9] and list(second) == [9, 1]

    class Ordered(Timer):
        def first_state(self):
            return {"x": 0, "round": (0,), "factors": first}

        def limit(self, state):
            return next(iter(state["factors"])) * self.distance(0, 1)

        def fire(self, state, waiting):
            (done,) = state["round"]  # the order changes only after more pairs than are sampled
            factors = second if done == 5 else state["factors"]
            return [(0, 1)], {"x": 0, "round": ((done + 1) % 6,), "factors": factors}

    assert mp.worst_case(None, Ordered([0, 1])).upper_bound >= 19


def test_a_frozen_dataclass_can_be_a_key_and_a_value():
    @dataclasses.dataclass(frozen=True)
    class Phase:
        name: str

    algorithm = starting_with(lambda: {"x": 0, "phase": Phase("a"), Phase("b"): 0})
    assert mp.worst_case(None, algorithm).supremum == 3


def test_an_object_that_is_new_in_each_call_is_named_as_the_cause():
    with pytest.raises(mp.AlgorithmError, match="first_state gives another state each time"):
        mp.worst_case(None, starting_with(lambda: {"x": 0, "helper": object()}))


def test_an_invariant_that_raises_is_not_said_to_be_obeyed():
    class Asserting(Timer):
        def invariant(self, state, waiting):
            if state["x"] > self.limit(state):
                raise ValueError("past the limit")
            return True

    failure = mp.worst_case(None, Asserting(TWO)).failure
    assert failure.kind == "exception" and failure.state["x"] > failure.metric[0][1]
    assert "invariant has no answer" in repr(failure) and "obeys" not in repr(failure)


def test_a_potential_that_is_a_number_in_some_modes_shows_that_term():
    class Mixed(Timer):
        def potential(self, state, waiting, offline):
            if waiting == offline:
                return 4 * state["x"]
            return {"d": self.distance(0, 1), "x": state["x"]}

    potential = mp.worst_case(None, Mixed(TWO)).potential
    assert potential.weights == {"d": 3, "x": -2}  # as in docs/every-m.md
    assert potential.to_frame()["weight"].tolist() == [1, 3, -2]


@pytest.mark.long
def test_a_tuning_shows_both_bounds_everywhere():
    def family(factor):
        return type("Mine", (Timer,), {"factor": factor})([0, 1])

    # A trial is asked about one pair, where a factor f has the ratio 2f + 1. At f = 1/2 the ratio
    # for every m is 4.
    tuned = mp.tune(family, "1/2", 1, pairs=None, trials=2)
    assert tuned.to_frame().values.tolist() == [[Fraction(1, 2), 4, 2], [1, 3, 3]]
    assert "2 to 4" in repr(tuned) and "$2$ to $4$" in mp.to_latex(tuned)
    assert "least upper bound" in repr(tuned)


def test_a_failure_shows_the_affine_potential_that_was_tried():
    class AtOnce(Timer):
        factor = 0  # its ratio is unbounded, so no potential can do

    found = mp.worst_case(None, AtOnce(TWO))
    assert (found.lower_bound, found.upper_bound) == (math.inf, None)
    assert mp.to_latex(found).isascii()
    failure = found.failure
    tried = [text for label, text in failure.rows() if label == "V tried"]
    assert failure.kind == "potential" and "No other affine potential" in failure.advice
    assert tried and all("where waiting = " in text for text in tried)


@pytest.mark.parametrize(("factor", "ratio"), [(Fraction(1, 2), 4), (1, 3), (0, None)])
@pytest.mark.long
def test_the_least_ratio_is_found_without_floats_too(factor, ratio, monkeypatch):
    def fail(*arguments):
        raise SolverError("HiGHS ended with the status 'Infeasible'")

    monkeypatch.setattr(weights, "_maximised", fail)
    algorithm = type("Mine", (Timer,), {"factor": factor})(TWO)
    assert mp.worst_case(None, algorithm).upper_bound == ratio


@pytest.mark.parametrize("distance", [10**30, Fraction(1, 10**30)])
def test_a_distance_that_floats_cannot_hold_beside_1_gets_its_ratio(distance):
    assert mp.worst_case(None, Timer([0, distance])).supremum == 3


def test_a_run_by_name_says_that_the_metric_is_missing():
    with pytest.raises(mp.AlgorithmError, match="work-function needs its metric"):
        mp.run(mp.Instance([0, 0], [0, 1]), "work-function")
