"""The box scan and the plain scan find the same things."""

import random
from dataclasses import replace

import numpy as np
import pytest
from oracles import edited, facts_of, varied_instance
from seeds import seeds

import mpmd_lp as mp
from proofs_check import check
from proofs_check.trusted.base.numbers import integers
from proofs_check.trusted.edges import all_pairs, boxes, forest
from proofs_check.trusted.edges.costs import Costs


def slacks(costs, family):
    u, v = np.triu_indices(costs.count, 1)
    u, v = u[costs.is_edge(u, v)], v[costs.is_edge(u, v)]
    return u, v, costs.cost(u, v) - family.load(u, v, family.common(u, v))


@pytest.mark.parametrize("compiled", [False, True])
def test_both_find_a_single_violation_on_any_edge(compiled):
    """Shorten one entry of the distance table to a tick below that edge's load."""
    for bipartite in (False, True):
        instance = mp.random_instance(15, 3, bipartite=bipartite, metric="manhattan", mean_gap=1)
        facts, everyone = facts_of(mp.run(instance)), np.arange(30)
        table = facts.costs.distance(everyone[:, None], everyone)
        for u, v, slack in zip(*slacks(facts.costs, facts.forest)):
            matrix = table.copy()
            matrix[u, v] = matrix[v, u] = table[u, v] - slack - 1
            if matrix[u, v] < 0:
                continue
            space = replace(
                facts.requests.space, kind="matrix", points=everyone[None], matrix=matrix
            )
            costs = Costs(replace(facts.requests, scale=1, space=space))
            assert sorted(all_pairs.scan(costs, facts.forest, None).violated) == [u, v]
            assert sorted(boxes.scan(costs, facts.forest, None, compiled).violated) == [u, v]


@pytest.mark.parametrize("seed", seeds(36, 72))
def test_both_find_a_single_violation_among_real_boxes(seed):
    """Loosen every edge, then raise two singletons until only the edge between them is over."""
    draw = random.Random(seed)
    facts = facts_of(mp.run(varied_instance(seed, 100)))
    costs, parent = facts.costs, facts.forest.parent[:-1]
    u, v, slack = slacks(costs, facts.forest)
    margin = int(slack.max()) + 1
    for at in draw.sample(range(len(u)), 12):
        for excess in (0, 1):
            y = facts.run.y.astype(object)
            y[:200] -= margin
            y[u[at]] += margin
            y[v[at]] += margin + int(slack[at]) + excess
            family = forest.Forest(costs, parent, integers(y))
            assert (slacks(costs, family)[2] < 0).sum() == excess
            for found in (all_pairs.scan(costs, family, None), boxes.scan(costs, family, None)):
                assert sorted(found.violated or ()) == [u[at], v[at]] * excess


@pytest.mark.parametrize("seed", range(72))
def test_both_agree_when_any_set_gains_a_tick(seed):
    facts = facts_of(mp.run(varied_instance(seed, 60)))
    for index in random.Random(seed).sample(range(len(facts.run.y)), 10):
        y = facts.run.y.copy()
        y[index] += 1
        family = forest.Forest(facts.costs, facts.forest.parent[:-1], y)
        expected = (slacks(facts.costs, family)[2] < 0).any()
        for scan in (all_pairs.scan, boxes.scan):
            assert (scan(facts.costs, family, None).violated is not None) == expected


def test_sums_that_would_wrap_are_exact(monkeypatch):
    monkeypatch.setattr(forest, "COMPILE_FROM", 0)
    monkeypatch.setattr(forest, "pays", lambda *_, **__: True)
    run = mp.run(mp.Instance([0] * 130, [0] * 130))
    report = check(edited(run, "run", y=dict.fromkeys(range(130, 258), 2**58)), lp=False)
    witness = report["dual-feasible"].witness
    assert witness.left > 0 == witness.right
    assert facts_of(report.certificate).forest.above.max() == 2**65


@pytest.mark.parametrize("big", [2**30, 2**31, 2**56, 2**58, 2**59, 2**62, 2**63 - 1, 2**63, 2**64])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_values_near_the_word_size(big, metric):
    points = [(0, 0), (0, big), (big, -big), (big, 0)]
    report = mp.certify(
        mp.Instance([-big, -big, big, big], points, metric=metric, resolution=1), engine="compiled"
    )
    assert report.certified
    assert report.optimum == report.dual == 2 * big
    facts = facts_of(report.certificate)
    assert boxes.scan(facts.costs, facts.forest, None).slack == 0


@pytest.mark.parametrize("compiled", [False, True])
def test_a_late_edge_is_found_compiled_or_not(compiled, monkeypatch):
    """Four requests at one point. The two pairs merge at once, but with each other a tick late."""
    monkeypatch.setattr(all_pairs, "pays", lambda *_: compiled)
    costs = facts_of(mp.run(mp.Instance([0] * 4, [0] * 4))).costs
    family = forest.Forest(costs, np.array([4, 4, 5, 5, 6, 6, -1]), np.zeros(7, np.int64))
    assert all_pairs.scan(costs, family, np.zeros(8, np.int64)).late is None
    u, v = sorted(all_pairs.scan(costs, family, np.array([0, 0, 0, 0, 0, 0, 1, 1])).late)
    assert u < 2 <= v
