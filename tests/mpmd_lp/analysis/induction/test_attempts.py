"""Upper bounds and failures of seeded random algorithms, held to what is known by other means."""

import random
from collections import Counter
from fractions import Fraction

import pytest
from counter_oracles import Drawn, drawn_instance, matrix_of, simulated
from differential_states import state_trial
from state_examples import AsStates, outcome_of
from state_oracles import require_true

import mpmd_lp as mp


class AlwaysMatching(Drawn):
    """A random table in which each firing matches a pair, as a state algorithm's must."""

    def running(self, waiting, memory):
        return super().running(waiting, memory) if len(waiting) > 1 else []

    def react(self, waiting, memory, full):
        step = super().react(waiting, memory, full)
        if full is None or step.pairs:
            return step
        return mp.Step(pairs=[sorted(waiting)[:2]], reset=step.reset, memory=step.memory)


def bound_against_the_ratio(seed):
    """How the bound for the counters as a state compares with the counter method's lower bound."""
    counters = AlwaysMatching(seed)
    states = AsStates(matrix_of(counters), counters)
    draw = random.Random(seed)
    for pairs in (2, 5):
        times, points, instance = drawn_instance(draw, counters, pairs)
        matches = simulated(counters, times, points, Fraction(1, 8))
        assert sorted(mp.run(instance, states).matches) == matches, seed
    outcome = outcome_of(states)
    if not isinstance(outcome, Fraction):
        assert outcome.kind == "potential", seed
        require_true(outcome, states)
        return "none"
    ratio = mp.worst_case(None, counters).lower_bound
    assert outcome >= ratio, seed
    return "equal" if outcome == ratio else "above"


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 40), marks=pytest.mark.long)])
def test_counters_as_states_get_no_bound_below_their_ratio(seeds):
    outcomes = Counter(map(bound_against_the_ratio, seeds))
    assert outcomes["equal"] + outcomes["above"] >= len(seeds) / 4
    assert outcomes["equal"] >= len(seeds) / 8  # there, any lower bound would be noticed


def test_bounds_hold_and_failures_are_true():
    outcomes = {state_trial(seed, sizes=[1]) for seed in (8, 9, 20, 24, 28, 34, 42)}
    kinds = "proven", "potential", "invariant", "negative", "never served", "time_left"
    assert outcomes == {f"states: {kind}" for kind in kinds}


@pytest.mark.long
def test_bounds_hold_and_failures_are_true_of_many():
    outcomes = Counter(state_trial(seed, sizes=[1]) for seed in range(80))
    assert outcomes["states: proven"] >= 20 and outcomes["states: potential"] >= 10
    assert len(outcomes) == 7  # all but the modes that do not close


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 3, 4, 5, 6, 7])
def test_no_exact_ratio_on_two_pairs_exceeds_the_bound(seed):
    assert state_trial(seed, sizes=[2]) == "states: proven"
