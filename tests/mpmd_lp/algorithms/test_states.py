"""Runs of state algorithms, on one metric and on `AnyMetric`."""

import math
import random
from fractions import Fraction

import pytest
from counter_oracles import uniform
from differential_states import drawn_algorithm
from seeds import seeds
from state_examples import Threshold, Work
from state_oracles import (
    as_told,
    drawn_metric,
    drawn_requests,
    line,
    optimum_of,
    simulated,
    total_of,
)

import mpmd_lp as mp

ACROSS = mp.Instance([0, 0], [0, 1])
SQUARED = mp.Delay([1, 2], [1])


def matches_of(instance, algorithm):
    return sorted(mp.run(instance, algorithm).matches)


@pytest.mark.parametrize("seed", seeds(20, 200))
def test_a_random_algorithm_runs_as_it_is_simulated(seed):
    draw = random.Random(seed)
    algorithm, given = drawn_algorithm(draw)
    algorithm.flaw = None
    for pairs, start in (1, 0), (3, -2), (8, 0):
        matrix = given or drawn_metric(draw, len(algorithm.points))
        times, points = drawn_requests(draw, matrix, pairs)
        times = [start + time for time in times]
        told, numbers = (matrix, points) if given else as_told(matrix, points)
        instance = mp.Instance(times, points, metric=matrix)
        assert matches_of(instance, algorithm) == simulated(algorithm, told, times, numbers)


@pytest.mark.parametrize("seed", range(5))
def test_the_built_in_is_the_example_and_its_runs_are_certified(seed):
    draw = random.Random(seed)
    matrix = drawn_metric(draw, 3)
    times, points = drawn_requests(draw, matrix, 4)
    matches = simulated(Work(matrix), matrix, times, points)
    report = mp.certify(mp.Instance(times, points, metric=matrix), mp.WorkFunction(matrix))
    assert report and sorted(report.certificate.matches) == matches
    assert report.total == total_of(matrix, times, points, matches)
    assert report.optimum == optimum_of(matrix, times, points) >= report.total / 3


def test_the_built_in_matches_six_points_in_the_cheapest_way():
    """The three pairs cost 3, and w rises at rate 2 from 0."""
    positions = [0, 10, 20, 1, 11, 21]
    found = matches_of(mp.Instance([0] * 6, positions), mp.WorkFunction(mp.AnyMetric(6)))
    assert [(u, v) for u, v, _ in found] == [(0, 3), (1, 4), (2, 5)]
    assert {time for _, _, time in found} == {3}


def test_an_arrival_comes_before_a_firing_of_the_same_instant():
    """The timer is full at 1, and still is when the next pair waits."""
    instance = mp.Instance([0, 0, 1, 5], [0, 1, 0, 0])
    assert matches_of(instance, Threshold()) == [(0, 2, 1), (1, 3, 5)]


class Ageing(Threshold):
    """A pair waits for as long as the clock had run when it formed."""

    def first_state(self):
        return {"clock": 0, "x": 0}

    def after_request(self, state, waiting, point):
        return {**state, "x": state["clock"]}

    def after_waiting(self, state, waiting, time):
        return {"clock": state["clock"] + time, "x": mp.greatest(0, state["x"] - time)}

    def time_left(self, state, waiting):
        return state["x"] if len(waiting) == 2 else math.inf


@pytest.mark.parametrize(("times", "match"), [([3, 4], 8), ([-3, 4], 11), ([-5, -4], -3)])
def test_time_starts_at_zero_or_with_an_earlier_request(times, match):
    assert matches_of(mp.Instance(times, [0, 1]), Ageing()) == [(0, 1, match)]


def test_after_waiting_is_called_once_before_each_event():
    class Logged(Threshold):
        def after_waiting(self, state, waiting, time):
            calls.append((len(waiting), time))
            return super().after_waiting(state, waiting, time)

    calls = []
    mp.run(mp.Instance([2, 2], [0, 1]), Logged())
    assert calls == [(0, 2), (1, 0), (2, 1)]


def test_a_float_in_a_method_is_read_as_a_decimal():
    class Tenth(Threshold):
        def limit(self):
            return 0.1 * self.distance(0, 1)

    assert matches_of(ACROSS, Tenth()) == [(0, 1, Fraction(1, 10))]


# AnyMetric


def told_of(instance, count):
    """The matrix that a run on `AnyMetric(count)` is given, and the points of its requests."""

    class Told(mp.WorkFunction):
        def after_request(self, w, waiting, point):
            matrix[:] = [[self.distance(a, b) for b in self.points] for a in self.points]
            points.append(point)
            return super().after_request(w, waiting, point)

    matrix, points = [], []
    mp.run(instance, Told(mp.AnyMetric(count)))
    return matrix, points


TWO_NAMES = {"a": {"a": 0, "b": 0, "c": 2}, "b": {"a": 0, "b": 0, "c": 2}}
TWO_NAMES["c"] = {"a": 2, "b": 2, "c": 0}


@pytest.mark.parametrize(
    ("positions", "more", "count", "matrix", "points"),
    [
        ([10, 2, -1, 2], {}, 3, line(-1, 2, 10), [2, 1, 0, 1]),
        ([5, 1], {}, 3, uniform(3, 4), [1, 0]),
        ([7, 7], {}, 2, uniform(2), [0, 0]),
        ([(3, 4), (0, 0)], {}, 2, line(0, 5), [1, 0]),
        ([(3, 4), (0, 0)], {"metric": "manhattan"}, 2, line(0, 7), [1, 0]),
        ([0, 3], {"distance_weight": "1/2"}, 2, line(0, Fraction(3, 2)), [0, 1]),
        (["b", "10", "9", "a"], {"metric": "uniform"}, 4, uniform(4), [3, 1, 0, 2]),
        ([3, 0], {"metric": line(0, 1, 2, 9)}, 2, line(0, 9), [1, 0]),
        (["c", "b", "a", "c"], {"metric": TWO_NAMES}, 2, line(0, 2), [1, 0, 0, 1]),
        (
            [0, 1, 3, 3],
            {},
            4,
            [[0, 1, 3, 3], [1, 0, 2, 3], [3, 2, 0, 3], [3, 3, 3, 0]],
            [0, 1, 2, 2],
        ),
    ],
)
def test_what_a_run_on_any_metric_is_told(positions, more, count, matrix, points):
    instance = mp.Instance(range(len(positions)), positions, **more)
    assert told_of(instance, count) == (matrix, points)


def test_one_object_serves_one_metric_after_another():
    algorithm = Threshold(mp.AnyMetric(2))
    for length in (4, 1, 9):
        assert mp.certify(mp.Instance([0, 0], [0, length]), algorithm).total == 3 * length


@pytest.mark.parametrize(("count", "cause"), [(4, "has 4 points"), (2000, "has .*points")])
def test_too_many_points_are_refused(count, cause):
    with pytest.raises(mp.AlgorithmError, match=rf"AnyMetric\(3\).*{cause}"):
        mp.run(mp.Instance(range(count), range(count)), Work(mp.AnyMetric(3)))


def test_a_distance_is_not_known_outside_a_run():
    algorithm = Threshold(mp.AnyMetric(2))
    mp.run(ACROSS, algorithm)
    with pytest.raises(mp.AlgorithmError, match="only within the methods"):
        algorithm.distance(0, 1)


@pytest.mark.parametrize("metric", [line(0, 4), mp.AnyMetric(2)], ids=["given", "any"])
def test_a_session(metric):
    live = mp.Session(Threshold(metric), metric=line(0, 4))
    assert live.add(0, position=0) == live.add(1, position=1) == live.advance(4) == []
    assert live.finish() == [(0, 1, 5)]


def test_a_session_on_coordinates_cannot_tell_the_points_beforehand():
    with pytest.raises(mp.AlgorithmError, match=r"AnyMetric\(2\).*matrix or a graph"):
        mp.Session(Threshold(mp.AnyMetric(2))).add(0, position=0)


@pytest.mark.parametrize("positions", [[0, 2], [0, "1/2"]])
def test_an_instance_on_another_metric_is_refused(positions):
    with pytest.raises(mp.AlgorithmError, match="another metric"):
        mp.run(mp.Instance([0, 0], positions), Threshold())


@pytest.mark.parametrize("count", [1, 0, -2, 2.5, "x", None])
def test_any_metric_needs_two_points_or_more(count):
    with pytest.raises(mp.InputError, match="number of points"):
        mp.AnyMetric(count)


@pytest.mark.parametrize("metric", [mp.AnyMetric(7), range(7)], ids=["any", "given"])
def test_seven_points_are_refused(metric):
    with pytest.raises(mp.LimitError, match="points of a state algorithm"):
        mp.WorkFunction(metric)


def holds(run):
    return run.total >= 0


ANY = mp.AnyMetric(2)
NEED_ONE_METRIC = {
    "Instance": lambda: mp.Instance([0, 0], [0, 1], metric=ANY),
    "Session": lambda: mp.Session(metric=ANY),
    "random_instance": lambda: mp.random_instance(2, seed=0, metric=ANY),
    "TwoSources": lambda: mp.TwoSources(ANY),
    "TreeCounters": lambda: mp.TreeCounters(ANY),
    "a counter algorithm by name": lambda: mp.worst_case(None, "two-sources", metric=ANY),
    "best_ratio": lambda: mp.best_ratio(ANY),
    "one size": lambda: mp.worst_case(1, "greedy", metric=ANY),
    "one size of a state": lambda: mp.worst_case(1, Threshold(ANY)),
    "one size of a state's class": lambda: mp.worst_case(1, Threshold, metric=ANY),
    "worst_cases": lambda: mp.worst_cases(1, [Threshold(ANY)]),
    "tune": lambda: mp.tune(lambda theta: Threshold(ANY, theta), 1, 2, pairs=1),
    "prove": lambda: mp.prove(holds, 1, Threshold(ANY)),
    "prove on it": lambda: mp.prove(holds, 1, metric=ANY),
    "refute": lambda: mp.refute(holds, 1, Threshold(ANY)),
    "stress": lambda: mp.stress(holds, 1, metric=ANY),
    "a mixture": lambda: mp.worst_case(1, mp.Mixture([Threshold(ANY), "greedy"])),
}


@pytest.mark.parametrize("name", NEED_ONE_METRIC)
def test_what_needs_one_metric_refuses_any_metric_by_name(name):
    with pytest.raises((mp.InputError, mp.AlgorithmError), match=r"AnyMetric\(2\)"):
        NEED_ONE_METRIC[name]()


NOT_COVERED = {
    "run": lambda **more: mp.run(mp.Instance([0, 0], [0, 1], **more), Threshold()),
    "Session": lambda **more: mp.Session(Threshold(), **more),
    "one size": lambda **more: mp.worst_case(1, Threshold(), **more),
    "every m": lambda **more: mp.worst_case(None, Threshold(ANY), **more),
    "prove": lambda **more: mp.prove(holds, 1, Threshold(), **more),
}


@pytest.mark.parametrize("name", NOT_COVERED)
def test_signs_and_a_delay_are_refused_by_name(name):
    signs = {"signs": [1, -1]} if name == "run" else {"bipartite": True}
    for more, cause in (signs, "signs|bipartite"), ({"delay": SQUARED}, "delay"):
        with pytest.raises((mp.InputError, mp.AlgorithmError), match=cause):
            NOT_COVERED[name](**more)


# Illegal answers


@pytest.mark.parametrize(
    ("method", "answer", "cause"),
    [
        ("first_state", None, "first_state must return a state, which is a dict, not None"),
        ("first_state", {"x": math.nan}, "a number in the state from first_state"),
        ("after_request", [0], "after_request must return a state"),
        ("after_waiting", 3, "after_waiting must return a state"),
        ("time_left", "soon", "time_left.* must be a number, not 'soon'"),
        ("time_left", True, "time_left.* must be a number"),
        ("time_left", 1, "time_left must be None where waiting = {}"),
        ("time_left", None, "never served"),
        ("fire", [(0, 1)], "the pairs and the next state"),
        ("fire", ([], {"x": 0}), "at least one pair"),
        ("fire", ((0, 1), {"x": 0}), "in place of a pair"),
        ("fire", ([(0, 0)], {"x": 0}), "the point 0 twice"),
        ("fire", ([(0, 2)], {"x": 0}), "the point 2 though no request waits there"),
        ("fire", ([(0, 1)], None), "fire must return a state"),
    ],
)
def test_an_illegal_answer_is_named(method, answer, cause):
    faulty = type("Faulty", (Threshold,), {method: lambda *_: answer})
    with pytest.raises(mp.AlgorithmError, match=cause):
        mp.run(ACROSS, faulty())


@pytest.mark.parametrize("points", [[0], [0, 0], [0, 5]])
def test_join_takes_an_even_number_of_distinct_points(points):
    with pytest.raises(mp.AlgorithmError, match=r"even number of distinct|the points are 0 to 1"):
        Threshold().join(points)


# Other questions


def test_compare():
    found = mp.compare(ACROSS, {"slow": Threshold(ANY, 2), "work": mp.WorkFunction(ANY)})
    assert (found.ratio("slow"), found.ratio("work")) == (5, 3)


def on_three_points(pairs, seed):
    draw = random.Random(seed)
    matrix = drawn_metric(draw, 3)
    return mp.Instance(*drawn_requests(draw, matrix, pairs), metric=matrix)


def test_sweep():
    algorithm = Work(mp.AnyMetric(3))
    rows = mp.sweep(on_three_points, 3, seeds=4, algorithm=algorithm, workers=1)
    assert all(rows["certified"]) and list(rows["seed"]) == [0, 1, 2, 3]
    for seed, total in zip(rows["seed"], rows["total"]):
        draw = random.Random(seed)
        matrix = drawn_metric(draw, 3)
        times, points = drawn_requests(draw, matrix, 3)
        told, numbers = as_told(matrix, points)
        assert total == total_of(matrix, times, points, simulated(algorithm, told, times, numbers))


@pytest.mark.parametrize(("pairs", "ratio"), [(1, 4), pytest.param(2, 4, marks=pytest.mark.long)])
def test_one_size_on_a_given_metric(pairs, ratio):
    """One pair at once costs (1 + 2θ)·d, and no size has a higher ratio."""
    found = mp.worst_case(pairs, Threshold(ANY, "3/2"), metric=[0, 5], workers=1)
    assert found.supremum == ratio


@pytest.mark.parametrize(("factor", "is_true"), [(3, True), (Fraction(29, 10), False)])
def test_a_lemma(factor, is_true):
    def within(run):
        return mp.at_most(run.total, factor * run.optimum)

    assert bool(mp.prove(within, 1, Threshold(ANY), metric=[0, 2], workers=1)) == is_true


@pytest.mark.parametrize("algorithm", [Work(mp.AnyMetric(3)), Work, "work-function"])
def test_a_games_play(algorithm):
    game = mp.best_ratio([0, 1, 2], pairs=2, tick="1/2")
    assert 1 < game.lower_bound - Fraction(1, 1000) <= game.play(algorithm).ratio <= 3
