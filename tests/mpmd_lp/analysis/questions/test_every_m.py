import json
import math
import random
from fractions import Fraction
from pathlib import Path

import pytest
from counter_oracles import Drawn, Pairs, drawn_instance, simulated, uniform

import mpmd_lp as mp

# From an independent prototype in floats. The 3 on two points is Emek, Shapiro and Wang's.
REFERENCE = [
    *((Pairs([0, 1], theta), r) for theta, r in [("1/2", 4), ("2/3", "7/2"), (1, 3), ("3/2", 4)]),
    (mp.TwoSources([0, 5], "2/3"), "7/2"),
    (Pairs([0, 1], 1, "arrival"), math.inf),
    (Pairs(uniform(3)), math.inf),
    (Pairs([0, 1, 2]), math.inf),
    *((Pairs(uniform(3), theta, "match"), r) for theta, r in [("1/2", 5), ("3/4", "13/3"), (1, 5)]),
    (Pairs([0, 1, 2], "1/2", "match"), 6),
    (Pairs([0, 1, 2], 1, "match"), 7),
    (Pairs(uniform(4), "1/2", "match"), 6),
    (mp.TreeCounters([0, 1], root=0), 5),
    (mp.TreeCounters([0, 1]), 3),
    *((mp.TreeCounters([0, 1, 2], theta, 1), r) for theta, r in [("3/2", "13/3"), (2, 5), (3, 7)]),
    (mp.TreeCounters(uniform(3, 2), "3/2"), "13/3"),
    (mp.TreeCounters(uniform(3, 2)), 5),
    (mp.TreeCounters([0, 1, 2, 3], root=1), 7),
]


@pytest.mark.parametrize(("algorithm", "ratio"), REFERENCE)
def test_reference_values(algorithm, ratio, tmp_path):
    ratio = ratio if ratio == math.inf else Fraction(ratio)
    found = mp.worst_case(None, algorithm, proof=tmp_path / "proof.json.gz")
    assert found.supremum == found.lower_bound == found.upper_bound == ratio
    assert found.ratio > 100 if ratio == math.inf else found.ratio >= ratio * Fraction(99, 100)
    assert set(found.witness.positions) <= set(map(str, algorithm.points))
    alone = mp.check(tmp_path / "proof.json.gz")
    assert (alone.verdict, alone.supremum) == ("partial", ratio)
    assert mp.check(tmp_path / "proof.json.gz", algorithm=algorithm).verdict == "certified"


@pytest.mark.parametrize("seed", range(24))
def test_a_random_table_runs_as_written_and_within_its_bounds(seed):
    algorithm, draw = Drawn(seed), random.Random(seed)
    found = mp.worst_case(None, algorithm)
    assert found.lower_bound <= found.upper_bound
    assert found.ratio >= min(100, found.lower_bound * Fraction(99, 100))
    for pairs in (1, 2, 3, 5, 8, 12):
        times, points, instance = drawn_instance(draw, algorithm, pairs)
        report = mp.certify(instance, algorithm)
        assert sorted(report.certificate.matches) == simulated(
            algorithm, times, points, Fraction(1, 8)
        )
        assert found.upper_bound == math.inf or report.total <= found.upper_bound * report.optimum
    best = mp.best_ratio(algorithm.metric, pairs=3, tick="1/2")
    assert found.upper_bound >= best.lower_bound and best.play(algorithm).ratio <= found.upper_bound


@pytest.mark.parametrize("seed", [seed for seed in range(24) if len(Drawn(seed).tops) == 1][:3])
def test_no_size_exceeds_the_bound_for_every_size(seed):
    algorithm = Drawn(seed)
    sizes = (1, 2) if len(algorithm.points) == 2 else (1,)
    ratios = [
        mp.worst_case(m, algorithm, metric=algorithm.metric, workers=1).supremum for m in sizes
    ]
    assert max(ratios) <= mp.worst_case(None, algorithm).upper_bound


class Twins(Pairs):
    """Two counters that are always equal. If they were not, it would wait three times as long."""

    memory = 0

    def limits(self):
        return [1, 1]

    def running(self, waiting, memory):
        return [0, 1] if len(waiting) == 2 else []

    def react(self, waiting, memory, full):
        if full is None:
            return mp.Step()
        if full == 1 and memory == 0:
            return mp.Step(memory=1)
        if memory == 0:
            return mp.Step(pairs=[(0, 1)], reset=[1])
        return mp.Step(memory=memory + 1) if memory < 6 else mp.Step(pairs=[(0, 1)], memory=1)


def test_bounds_that_do_not_meet_give_no_supremum():
    found = mp.worst_case(None, Twins([0, 1]))
    assert found.supremum is None and found.lower_bound == 3 < found.upper_bound < math.inf
    report = mp.check(found.proof)
    assert report.supremum is None and "lies between 3 and" in repr(report)


def test_a_table_follows_its_code_and_a_proof_does_not():
    algorithm, pair = Pairs([0, 1]), mp.Instance([0, 0], [0, 1])
    proof = mp.worst_case(None, algorithm).proof
    assert mp.certify(pair, algorithm).total == 3
    algorithm.theta = 2
    assert mp.certify(pair, algorithm).total == 5
    others = algorithm, Pairs([0, 1], 1, "arrival"), Pairs([0, 2], "1/2"), "greedy"
    faults = [mp.check(proof, algorithm=each).fault for each in others]
    for fault, cause in zip(faults, ["limits [2]", "departs", "another metric", "is not"]):
        assert cause in fault
    assert mp.check(proof, algorithm="two-sources").verdict == "certified"


def test_the_command_line(cli):
    line = "worst-case --pairs any --algorithm tree-counters(theta=3/2) --points 0,1,2 --json"
    status, output, _ = cli(*line.split(), "--proof", "p.json", "--out", "run.json")
    assert (status, json.loads(output)["supremum"], json.loads(output)["pairs"]) == (
        0,
        "13/3",
        None,
    )
    assert "CHECKED IN PART" in cli("check", "p.json")[1]
    assert "PROVED" in cli("check", "p.json", "--algorithm", "tree-counters(theta=3/2)")[1]
    assert cli("check", "p.json", "--algorithm", "tree-counters")[0] == 1
    assert mp.Proof.load("p.json").to_json() == Path("p.json").read_text()


def test_the_command_line_makes_a_users_class_with_its_parameters(cli):
    """With one credit it is the rule for two sources, whose ratio at θ = 1 is the published 3."""
    mine = f"{Path(__file__).parents[4]}/examples/counters.py:Credits(step=1,needed=1)"
    asked = "worst-case", "--pairs", "any", "--algorithm", mine
    assert "exactly 3\n" in cli(*asked, "--points", "0,1", "--proof", "p.json")[1]
    assert "PROVED" in cli("check", "p.json", "--algorithm", mine)[1]
    assert cli("check", "p.json", "--algorithm", mine.replace("step=1", "step=2"))[0] == 1
    status, _, errors = cli(*asked)
    assert status == 2 and "Credits needs its metric" in errors


def test_a_running_counter_that_is_named_twice_is_refused():
    class Twice(mp.TwoSources):
        def running(self, waiting, memory):
            return [0, 0] if len(waiting) == 2 else []

    with pytest.raises(mp.AlgorithmError, match="name a counter twice"):
        mp.worst_case(None, Twice())
