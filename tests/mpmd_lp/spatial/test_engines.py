"""Changing to compiled code in the middle of a computation changes no result."""

import itertools
from dataclasses import replace

import pytest

import mpmd_lp as mp
from mpmd_lp.algorithms import indexed_moats
from mpmd_lp.algorithms.greedy_dual import MoatRules
from mpmd_lp.algorithms.running import run_indexed
from mpmd_lp.analysis.game import values
from mpmd_lp.offline import optimum, pricing
from mpmd_lp.spatial import engines
from proofs_check.toolkit import record_of


def paying_from(call, module, monkeypatch):
    """Compiling pays from this call of `pays` on. Returns the answers given."""
    answers = []

    def pays(*_):
        answers.append(len(answers) >= call)
        return answers[-1]

    monkeypatch.setattr(engines, "PROBE_FROM", 0)
    monkeypatch.setattr(module, "pays", pays)
    return answers


@pytest.mark.parametrize("stint", [0, 3, 11])
@pytest.mark.parametrize("bipartite", [False, True])
def test_moats_go_on_where_they_were(stint, bipartite, monkeypatch):
    instance = mp.random_instance(60, stint, generator="clustered", bipartite=bipartite)
    monkeypatch.setattr(indexed_moats, "PLAIN_BATCH", 20)
    answers = paying_from(stint, engines, monkeypatch)
    changed = run_indexed(instance, MoatRules(), 1, compiled=False)
    assert answers[-1]
    assert changed.to_json() == mp.run(instance, engine="plain").to_json()


@pytest.mark.parametrize("bipartite", [False, True])
def test_opt_goes_on_from_any_stint(bipartite, monkeypatch):
    record = record_of(mp.run(mp.random_instance(20, 1, bipartite=bipartite)))
    monkeypatch.setattr(optimum, "NEAR_EDGES", 1)  # forces rounds of pricing
    monkeypatch.setattr(optimum, "PLAIN_STINT", 300)
    monkeypatch.setattr(optimum, "pays", lambda *_: False)
    monkeypatch.setattr(pricing, "PLAIN_BATCH", 25)
    for stint in itertools.count():
        answers = paying_from(stint, engines, monkeypatch)
        proven = replace(record, optimum=optimum.prove_optimum(record.requests))
        report = mp.check(mp.Certificate(proven), laminar_lp_limit=0, all_pairs=True)
        assert report.certified and report.optimum is not None
        if not answers[-1]:  # this one stayed plain to the end
            break
    assert stint > 8


@pytest.mark.parametrize("call", [1, 2])
def test_a_game_goes_on_from_any_round(call, monkeypatch):
    paying_from(10**9, values, monkeypatch)
    plain = mp.best_ratio([0, 4], None, 1)
    answers = paying_from(call, values, monkeypatch)
    assert mp.best_ratio([0, 4], None, 1).lower_bound == plain.lower_bound
    assert answers[-1]


def test_the_work_that_was_foreseen_is_not_counted_twice(monkeypatch):
    """On a machine at half the standard speed, each stint takes four seconds."""
    counted = []
    monkeypatch.setattr(engines, "pays", lambda _, seconds, __: counted.append(seconds))
    monkeypatch.setattr(engines, "_probe", lambda: 2 * engines.PROBE_SECONDS)
    monkeypatch.setattr(engines.time, "thread_time", itertools.count(0, 4).__next__)
    engine = engines.Engine(list, 100, fit=True, compile_now=False, prepaid=3)
    for _ in range(3):
        engine.run(list)
    assert counted == pytest.approx([0, 1, 2])


def test_long_numbers_are_never_compiled(monkeypatch):
    answers = paying_from(0, engines, monkeypatch)
    instance = mp.Instance([0, 1, 2, 10**30], [0, 5, 10**25, 7], keep_digits=True)
    indexed = run_indexed(instance, MoatRules(), 1, compiled=False)
    assert indexed.to_json() == mp.run(instance, engine="plain").to_json()
    assert not answers


@pytest.mark.parametrize(("done", "awaited"), [(0.5, 10), (0.01, 5)])
def test_a_slow_pace_halves_the_wait(done, awaited, monkeypatch):
    """Compiling takes ten seconds, and the first stint four."""
    waits = []
    monkeypatch.setattr(engines, "pays", lambda _, __, seconds: waits.append(seconds))
    monkeypatch.setattr(engines, "_probe", lambda: engines.PROBE_SECONDS)
    monkeypatch.setattr(engines.time, "thread_time", itertools.count(0, 4).__next__)
    engines.Engine(list, 10, fit=True, compile_now=False, prepaid=0).run(list, done=done)
    assert waits == [awaited]
