import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from primal_duals import Merging

import mpmd_lp as mp
from mpmd_lp.testing import assert_certified

NUMBERS = st.integers(0, 5) | st.fractions(0, 9, max_denominator=4)
PLANE = st.tuples(NUMBERS, NUMBERS)
SPACES = [
    ({"metric": "euclidean", "resolution": "1/100"}, PLANE),
    ({"metric": "euclidean"}, NUMBERS),
    ({"metric": "manhattan", "distance_weight": "2/3"}, PLANE),
    ({"metric": "chebyshev"}, PLANE),
    ({"metric": "geographic", "distance_weight": "1/100"}, PLANE),
    ({"metric": "uniform"}, st.sampled_from("abc")),
    ({"metric": "ring", "circumference": "7/2"}, NUMBERS),
    ({"metric": [[0, 2, 3], [2, 0, 1], [3, 1, 0]]}, st.integers(0, 2)),
    ({"metric": nx.cycle_graph(7)}, st.integers(0, 6)),
    ({"metric": lambda a, b: math.ceil(math.sqrt(abs(a - b)))}, st.integers(0, 20)),
]


@settings(max_examples=400)
@given(
    st.data(),
    st.sampled_from(SPACES),
    st.integers(1, 5),
    st.booleans(),
    st.none() | st.integers(0, 9),
)
def test_a_prefix_runs_as_the_whole_input_does(data, space, pairs, bipartite, tie_seed):
    options, points = space
    times = sorted(data.draw(st.lists(NUMBERS, min_size=2 * pairs, max_size=2 * pairs)))
    positions = [data.draw(points) for _ in times]
    signs = data.draw(st.permutations([1, -1] * pairs)) if bipartite else None
    whole = mp.run(
        mp.Instance(times, positions, signs, **options), mp.GreedyDual(tie_seed=tie_seed)
    )
    live = mp.Session(mp.GreedyDual(tie_seed=tie_seed), bipartite=bipartite, **options)
    requests = list(zip(times, positions, signs or [None] * len(times)))
    now = data.draw(NUMBERS)
    told = [match for request in requests if request[0] <= now for match in live.add(*request)]
    told += live.advance(now)
    assert told == [match for match in whole.matches if match.time <= now]
    begun = [each for each in whole.duals if each.born <= now]
    assert {s.members: s.y for s in live.duals} == {s.members: s.y_at(now) for s in begun}
    assert {s.members for s in live.active_sets} == {
        s.members for s in begun if s.died is None or s.died > now
    }
    for each in begun:
        assert live.y(each.members, Fraction(now, 2)) == each.y_at(Fraction(now, 2))
    told += [match for request in requests if request[0] > now for match in live.add(*request)]
    assert told + live.finish() == list(whole.matches)
    assert_certified(live.certificate(), lp=False, require="greedy-dual-run")


@pytest.mark.parametrize("name", mp.ALGORITHMS)
def test_every_algorithm_is_the_same_live_and_in_bulk(name):
    instance, live = (
        mp.random_instance(12, 2, generator="bursts", metric="manhattan"),
        mp.Session(name, metric="manhattan"),
    )
    for time, position in zip(instance.times, instance.positions):
        live.add(time, position)
    live.finish()
    assert live.matches == list(mp.run(instance, name).matches)


def test_an_arrival_may_follow_the_events_of_its_instant():
    live = mp.Session()
    live.add(-3, 0), live.add(-3, 2)
    assert live.advance(-2) == [(0, 1, -2)]
    live.add(-2, 0), live.add(-2, 2), live.finish()
    assert assert_certified(live.certificate()).total == 6


def test_refusals_leave_the_session_whole():
    live = mp.Session(metric="manhattan")
    live.add(5, (0, 0))
    for step, cause in (
        (lambda: live.add(4, (0, 0)), "past: the clock is at 5"),
        (lambda: live.advance(4), "past"),
        (lambda: live.add(6, 1), "2 coordinate"),
        (lambda: live.add(6, (1, "x")), "position of request 1"),
        (lambda: live.add(6, (1, 1), sign=1), "bipartite=True"),
        (lambda: live.y([0], 9), "ahead"),
        (live.finish, "odd"),
        (live.certificate, "unmatched"),
    ):
        with pytest.raises(mp.InputError, match=cause):
            step()
    live.add(5, (1, 1), id="second")
    assert live.finish() == [(0, 1, 6)]
    assert live.instance().ids == ("0", "second")


@pytest.mark.parametrize("kind", [mp.GreedyDual, Merging])
def test_a_session_keeps_its_own_duals_when_its_algorithm_runs_again(kind):
    live = mp.Session(algorithm := kind())
    live.add(0, 0)
    live.add(1, 4)
    live.finish()
    mp.run(mp.Instance([0, 0], [0, 2]), algorithm)
    assert (live.y([0]), live.y([1]), mp.check(live.certificate()).dual) == (3, 2, 5)
    for step in (lambda: live.add(9, 0), lambda: live.advance(9), live.wait):
        with pytest.raises(mp.OnlineError, match="started on another run"):
            step()
    assert len(live.instance()) == 2
