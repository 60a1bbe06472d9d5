from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest
from oracles import varied_instance
from seeds import seeds

import mpmd_lp as mp
from mpmd_lp import certification
from mpmd_lp.offline import optimum, pricing
from mpmd_lp.testing import assert_certified
from proofs_check.toolkit import record_of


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


@pytest.mark.parametrize("seed", seeds(96, 144))
def test_compiled_optima_are_proven_on_every_pair(seed, monkeypatch):
    monkeypatch.setattr(optimum, "NEAR_EDGES", 1 + seed % 5)
    record = record_of(mp.run(varied_instance(seed, 20 + 2 * seed)))
    proof = optimum.prove_optimum(record.requests, compile_now=True)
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
