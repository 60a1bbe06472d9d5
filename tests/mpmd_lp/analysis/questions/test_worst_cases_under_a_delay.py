"""Worst cases and lemmas under a delay function."""

import itertools
import math
import random
from fractions import Fraction

import delay_oracles
import pytest

import mpmd_lp as mp

CONCAVE, CONVEX = mp.Delay([1, "1/4"], [2]), mp.Delay([1, 3], [1])


def rule(u, v, past):
    return past.now + past.distance(u, v)


def real_ratio(instance, algorithm):
    total = delay_oracles.total(instance, mp.run(instance, algorithm).matches)
    optimum = delay_oracles.optimum(instance)
    return total / optimum if optimum else math.inf if total else 1


@pytest.mark.parametrize(("scope", "ratio"), [({}, 7), ({"metric": [0, 2]}, 5)])
def test_reference_values_with_their_proofs(scope, ratio, tmp_path):
    file = tmp_path / "proof.json"
    found = mp.worst_case(1, rule, delay=CONVEX, proof=file, **scope)
    assert found.supremum == ratio and found.delay == found.witness.delay == CONVEX
    assert real_ratio(found.witness, rule) > 0.999 * ratio
    report = mp.check(file, algorithm=rule)
    assert report.verdict == "certified" and "up to a wait of 1" in str(report)
    assert not mp.check(file, algorithm="greedy")
    assert "up to a wait of 1" in mp.to_latex(found) and "up to a wait of 1" in repr(found)


def test_no_shortcut_of_the_linear_problem_is_taken():
    """With the slope 2, hemisphere waits d + 2·gap, and pays 5d + 10·gap against d + 2·gap."""
    found = mp.worst_case(1, "hemisphere", delay=mp.Delay([2]))
    assert (found.method, found.supremum) == ("tree", 5)
    times, positions = (
        ["221/64", "221/64", "577/64", "355/32"],
        ["151/16", "233/64", "229/64", "151/16"],
    )
    assert 3.05 < mp.certify(mp.Instance(times, positions, delay=CONCAVE)).ratio < 3.07
    searched = mp.worst_case(2, delay=CONCAVE, mode="search", budget=600, workers=1)
    assert searched.supremum is None and real_ratio(searched.witness, "greedy-dual") > 3.05


@pytest.mark.parametrize("scale", [Fraction(1, 10**4), 10**4])
def test_the_search_finds_the_scale_of_the_delay(scale):
    found = mp.worst_case(
        1, "hemisphere", delay=mp.Delay([1, 5, 1], [scale, 2 * scale]), mode="search"
    )
    assert real_ratio(found.witness, "hemisphere") > 6.99  # at d = 2·scale: (2 + 2·6) / 2


@pytest.mark.parametrize("delay", [CONCAVE, CONVEX])
def test_two_pairs_against_a_grid_of_real_runs(delay):
    found = mp.worst_case(2, rule, metric=[0, 2], delay=delay, workers=1)
    assert real_ratio(found.witness, rule) >= 0.999 * found.supremum
    draw = random.Random(0)
    for _ in range(150):
        times = itertools.accumulate(draw.choice([0, 0.01, 0.5, 1, 2.01, 4]) for _ in range(4))
        instance = mp.Instance([round(x, 2) for x in times], draw.choices([0, 2], k=4), delay=delay)
        assert real_ratio(instance, rule) <= found.supremum


def test_a_mixture_and_code_that_calls_the_delay():
    def own(u, v, past):
        return past.now + CONVEX(past.distance(u, v)) - past.delay(past.distance(u, v))

    class Prepared(mp.PairRule):
        def start(self):
            super().start()
            self.unit_cost = self.past.delay(2)

    assert mp.worst_case(1, Prepared(rule), delay=CONVEX).supremum == 7
    assert mp.worst_case(1, own, delay=CONVEX).supremum == 1
    assert mp.worst_case(1, mp.Mixture([own, rule]), delay=CONVEX).supremum == 4


def test_lemmas(tmp_path):
    def within(factor):
        return lambda run: mp.at_most(run.total, factor * run.optimum)

    assert mp.prove(within(7), 1, rule, delay=CONVEX, proof=tmp_path / "lemma.json")
    assert (
        mp.check(tmp_path / "lemma.json", algorithm=rule, statement=within(7)).verdict
        == "certified"
    )
    assert not mp.check(tmp_path / "lemma.json", algorithm=rule, statement=within(6))
    proven = mp.prove(within(6), 1, rule, delay=CONVEX).counterexample
    for found in (proven, mp.refute(within(6), 1, rule, delay=CONVEX, budget=300)):
        assert real_ratio(found.instance, rule) > 6 and "delay=Delay(" in repr(found)
    assert mp.prove(lambda run: mp.equal(run.dual, run.optimum), 1, delay=CONCAVE)
    with pytest.raises(mp.InputError, match="nonlinear delay"):
        mp.prove(lambda run: run.load(0, time=run.instance.times[1]) >= 0, 1, delay=CONCAVE)


def test_tables_and_tuning_pass_the_delay_on():
    table = mp.worst_cases([1], [rule], delay=CONVEX)
    assert table["rule", 1].supremum == 7 and "up to a wait of 1" in mp.to_latex(table)
    tuned = mp.tune(lambda x: mp.Hemisphere(x), 1, 2, pairs=1, trials=2, delay=mp.Delay([2]))
    assert (tuned.best, tuned.ratio) == (2, 3) and "delay" in repr(tuned)
