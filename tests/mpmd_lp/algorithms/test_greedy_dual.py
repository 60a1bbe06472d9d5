import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_optimum, ticking, varied_instance
from seeds import seeds

import mpmd_lp as mp
from mpmd_lp.algorithms import indexed_moats
from mpmd_lp.algorithms.greedy_dual import MoatRules
from mpmd_lp.algorithms.running import run_indexed
from mpmd_lp.testing import assert_certified, instances
from proofs_check import reference


@pytest.mark.parametrize("seed", range(10))
def test_delayed_dual_matches_its_definition(seed):
    instance = mp.random_instance(4, seed, metric="manhattan", side=3, mean_gap=2)
    run = mp.run(instance, "delayed-dual")
    assert all(
        each.y == each.surplus * (each.died - each.born) / 32 for each in run.duals if each.died
    )
    sets = [(each.born, set(each.members)) for each in run.duals]

    def may_pair(u, v, now):
        together = any(born <= now and {u, v} <= members for born, members in sets)
        return together and now - instance.times[u] >= 2 * instance.cost(u, v)

    assert list(run.matches) == ticking(instance, may_pair)
    assert mp.certify(instance, "delayed-dual")["dual-feasible"].status == "holds"


def test_a_variant_has_its_duals_checked():
    instance = mp.Instance([0, 10], [0, 1])
    assert mp.certify(instance, mp.MoatGrowth(rate="1/2"))["dual-feasible"].status == "holds"
    assert mp.certify(instance, mp.MoatGrowth(rate=2))["dual-feasible"].status == "fails"
    assert not mp.check(mp.run(instance, mp.MoatGrowth(rate="1/2")))
    assert mp.check(mp.run(instance, "greedy")).verdict == "partial"


CASES = json.loads((Path(__file__).parents[2] / "data/line.json").read_text())


@pytest.mark.parametrize("engine", ["plain", "compiled"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_results_on_a_line(case, engine):
    report = mp.certify(mp.Instance(case["time"], case["x"], case["sign"]), engine=engine)
    assert_certified(report, require=mp.CLAIMS)
    run = report.certificate
    values = report.dual, report.optimum, report.cost.connection, report.total
    assert list(map(str, values)) == [
        case[key] for key in ("dual", "optimum", "connection", "total")
    ]
    assert sorted([list(s.members), str(s.y)] for s in run.duals if s.y) == sorted(
        case["positive_duals"]
    )
    assert [[u, v, str(time)] for u, v, time in run.matches] == case["matches"]
    assert list(map(list, run.marked_edges)) == case["marked_edges"]


def positive_duals(certificate):
    return {each.members: each.y for each in certificate.duals if each.y}


@settings(max_examples=400)
@given(instances(), st.none() | st.integers(0, 999), st.sampled_from(["oldest", "nearest"]))
def test_every_claim_holds_under_any_tie_order(instance, tie_seed, pairing):
    algorithm = mp.GreedyDual(tie_seed=tie_seed, pairing=pairing)
    report = assert_certified(instance, algorithm=algorithm, require=mp.CLAIMS)
    assert report.optimum == report.full_lp.primal == report.full_lp.dual == brute_optimum(instance)
    assert report.optimum == sum(instance.cost(*pair) for pair in report.optimal_matching)
    assert reference.judge(report.certificate.to_json().encode())["greedy-dual-run"][0] == "holds"
    assert positive_duals(report.certificate) == positive_duals(mp.run(instance))


def test_tie_seeds_and_pairing_rules_make_a_difference():
    crowd = mp.Instance([0] * 6, [0] * 6)
    runs = [
        tuple(mp.run(crowd, mp.GreedyDual(tie_seed=seed)).marked_edges) for seed in (1, 1, 2, 3)
    ]
    assert len(set(runs)) == 3
    instance = mp.Instance([0, 0, 0, 0, 9, 30], [0, 2, 1, 3, 4, 0], [1, 1, -1, 1, -1, -1])
    assert mp.run(instance).matches[1][:2] == (1, 4)
    assert mp.run(instance, mp.GreedyDual(pairing="nearest")).matches[1][:2] == (3, 4)


@pytest.mark.parametrize("seed", seeds(84, 144))
def test_the_engines_agree(seed, monkeypatch):
    monkeypatch.setattr(indexed_moats, "RECENT", [1, 8, 64][seed % 7 % 3])
    instance = varied_instance(seed, 20 + seed)
    algorithms = [mp.GreedyDual(), mp.GreedyDual(pairing="nearest"), mp.MoatGrowth(rate="1/3")]
    for algorithm in [algorithms[seed % 13 % 3], *["delayed-dual"] * (seed % 24 < 6)]:
        plain, compiled = (
            mp.run(instance, algorithm, engine=each) for each in ("plain", "compiled")
        )
        if algorithm in algorithms[:2]:
            assert plain.to_json() == compiled.to_json()
        assert list(plain.matches) == list(compiled.matches)
        assert list(plain.duals) == list(compiled.duals)


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_when_searches_give_up_early(seed, monkeypatch):
    """numba freezes a constant when it compiles, so only plain Python sees this PATIENCE."""
    monkeypatch.setattr("mpmd_lp.spatial.engines.pays", lambda *estimates: False)
    monkeypatch.setattr(indexed_moats, "RECENT", 1)
    monkeypatch.setattr(indexed_moats, "PATIENCE", 1)
    instance = varied_instance(seed, 60)
    indexed = run_indexed(instance, MoatRules(), 1, compiled=False)
    assert indexed.to_json() == mp.run(instance, engine="plain").to_json()


@settings(max_examples=300)
@given(instances(min_pairs=1, max_pairs=9))
def test_the_indexed_engine_agrees_on_python_integers(instance):
    assert (
        run_indexed(instance, MoatRules(), 1, compiled=False).to_json()
        == mp.run(instance).to_json()
    )


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.long
def test_a_large_run_is_certified(bipartite):
    instance = mp.random_instance(
        12_000, 1, generator="poisson", bipartite=bipartite, side=10_000, mean_gap=100
    )
    proven, bounded = assert_certified(instance), assert_certified(instance, optimum_limit=100)
    assert proven["weak-duality"].status == "holds" and bounded["weak-duality"].status == "skipped"
    low, high = bounded.optimum_bounds
    assert bounded.optimum is None and bounded.dual == low < proven.optimum <= high
    assert (
        high < proven.optimum * Fraction(105, 100) < mp.check(bounded.certificate).optimum_bounds[1]
    )
