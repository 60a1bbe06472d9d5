import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_optimum, varied_instance

import mpmd_lp as mp
from mpmd_lp import certification
from mpmd_lp.algorithms import indexed_moats
from mpmd_lp.algorithms.greedy_dual import MoatRules
from mpmd_lp.algorithms.running import run_indexed
from mpmd_lp.offline import optimum, pricing
from mpmd_lp.testing import assert_certified, instances
from proofs_check import reference
from proofs_check.toolkit import record_of

CASES = json.loads((Path(__file__).parents[1] / "data/line.json").read_text())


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


@pytest.mark.parametrize("seed", range(144))
def test_the_engines_agree(seed, monkeypatch):
    monkeypatch.setattr(indexed_moats, "RECENT", [1, 8, 64][seed % 7 % 3])
    monkeypatch.setattr(indexed_moats, "PATIENCE", [1, 32][seed % 11 % 2])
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


@settings(max_examples=300)
@given(instances(min_pairs=1, max_pairs=9))
def test_the_indexed_engine_agrees_on_python_integers(instance):
    assert (
        run_indexed(instance, MoatRules(), 1, compiled=False).to_json()
        == mp.run(instance).to_json()
    )


@pytest.mark.parametrize("bipartite", [False, True])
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


@pytest.mark.parametrize("seed", range(36))
def test_opt_agrees_with_networkx(seed, monkeypatch):
    monkeypatch.setattr(optimum, "NEAR_EDGES", 1 + seed % 3)  # forces rounds of pricing
    monkeypatch.setattr(pricing, "RECENT", seed % 5)
    instance = varied_instance(7 * seed, 25)
    graph, scale = instance.to_networkx(), instance._requests.scale
    for edge in graph.edges.values():
        edge["weight"] = int(edge["weight"] * scale)
    expected = Fraction(sum(graph.edges[e]["weight"] for e in nx.min_weight_matching(graph)), scale)
    assert mp.certify(instance, laminar_lp_limit=0).optimum == expected


@pytest.mark.parametrize("seed", range(144))
def test_compiled_optima_are_proven_on_every_pair(seed, monkeypatch):
    monkeypatch.setattr(optimum, "NEAR_EDGES", 1 + seed % 5)
    record = record_of(mp.run(varied_instance(seed, 20 + 2 * seed)))
    proof = optimum.prove_optimum(record.requests, compile_from=0)
    report = mp.check(
        mp.Certificate(replace(record, optimum=proof)), laminar_lp_limit=0, all_pairs=True
    )
    assert report.certified and report.optimum is not None


def test_opt_gives_up_on_unusual_work_unless_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(certification, "MOST_WORK", 0)
    instance = mp.random_instance(500, 1, bipartite=True, metric="manhattan")
    assert "--optimum-limit" in mp.certify(instance).omitted["optimum"]
    assert mp.certify(instance, optimum_limit=1000).optimum


@pytest.mark.parametrize("bipartite", [False, True])
def test_opt_is_proven_over_boxes(bipartite):
    instance = mp.random_instance(
        800, 5, generator="clustered", bipartite=bipartite, metric="manhattan"
    )
    report = assert_certified(instance, require=mp.CLAIMS)
    assert report.optimum == mp.check(report.certificate, all_pairs=True).optimum > report.dual


def test_small_input_loads_nothing_heavy():
    code = (
        "import sys, mpmd_lp.cli, mpmd_lp as mp; assert mp.certify(mp.random_instance(100, 1)); "
        "print(*{'numba', 'pandas', 'cvxpy', 'scipy', 'matplotlib', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""
