import itertools
import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from oracles import varied_instance

import mpmd_lp as mp
from mpmd_lp.analysis.provers import greedy_dual
from mpmd_lp.testing import assert_certified
from proofs_check.toolkit import worst_ratio


@pytest.mark.parametrize("two_points", [False, True])
@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize(("pairs", "ratio"), [(1, 2), (2, 3)])
def test_small_cases_are_settled(pairs, ratio, bipartite, two_points):
    result = mp.worst_case(pairs, bipartite=bipartite, two_points=two_points)
    assert (result.exhaustive, result.ratio, result.upper_bound) == (True, ratio, ratio)
    assert mp.check(result.certificate).ratio == ratio
    assert not two_points or len(set(result.instance.positions)) <= 2


@pytest.mark.parametrize("pairs", [2, 4])
@pytest.mark.long
def test_the_programs_do_not_take_the_familys_word(monkeypatch, pairs):
    weak = mp.Instance([0] * 2 * pairs, [0] * 2 * pairs)
    monkeypatch.setattr(greedy_dual, "nested_instance", lambda *_, **__: weak)
    result = mp.worst_case(pairs, mode="exhaustive")
    assert (result.upper_bound, result.supremum, result.proof) == (worst_ratio(pairs), None, None)


def test_version_1_journals_are_verified_and_not_believed(data, tmp_path):
    search = shutil.copy(data / "v1/search.jsonl", tmp_path)
    assert mp.worst_case(3, budget=800, journal=search).ratio == Fraction(9, 2)
    journal = tmp_path / "proof.jsonl"
    header, line = (data / "v1/exhaustive.jsonl").read_text().splitlines()
    entry = json.loads(line)
    entry["result"]["bound"] = "1"
    journal.write_text(f"{header}\n{json.dumps(entry)}\n")
    assert mp.worst_case(2, journal=journal).upper_bound == 3
    entry["result"]["proofs"][5][2][-1] -= 1
    journal.write_text(f"{header}\n{json.dumps(entry)}\n")
    with pytest.raises(mp.InputError, match="fails verification"):
        mp.worst_case(2, journal=journal)


def test_rho():
    assert [str(worst_ratio(m)) for m in range(1, 10)] == [
        "2",
        "3",
        "9/2",
        "6",
        "15/2",
        "9",
        "32/3",
        "37/3",
        "14",
    ]
    for m in range(1, 300):
        assert worst_ratio(m) == 2 * m + 2 - min(k + Fraction(m, k) for k in range(1, m + 1))


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("pairs", [*range(1, 14), 20, 37, 110])
def test_the_theorem_is_attained_and_the_witness_survives_a_fresh_run(pairs, bipartite):
    result = mp.worst_case(pairs, bipartite=bipartite)
    assert result.supremum == result.ratio == worst_ratio(pairs)
    assert result.report["exact-ratio"].slack == 0
    assert result.to_dict()["rests_on"] == ("programs" if pairs < 3 else "theorem")
    assert mp.certify(result.witness, laminar_lp_limit=0).ratio > result.ratio * Fraction(999, 1000)


def test_a_thousand_pairs(cli):
    assert json.loads(cli("worst-case", "--pairs", 1000, "--json")[1])["supremum"] == "7755/4"


@pytest.mark.parametrize("depth", [1, 2, 3, 4, 7])
def test_the_nested_family_has_its_predicted_limit(depth):
    ratio = mp.certify(mp.nested_instance(7, depth, Fraction(1, 10**12))).ratio
    assert 0 <= 16 - depth - Fraction(7, depth) - ratio < Fraction(1, 10**9)


def test_a_saved_worst_case_says_that_it_was_run_afresh(cli, data):
    cli("worst-case", "--pairs", 2, "--out", "w.json", "--witness", "witness.json")
    assert json.loads(cli("check", "w.json", "--json")[1])["ratio"] == "3"
    assert Fraction(json.loads(cli("certify", "witness.json", "--json")[1])["ratio"]) > 2.997
    for path in ("w.json", data / "records/mpmd-6.json"):
        output = cli("certify", path)[1]
        assert "run afresh; check" in output and "default order" not in output


def test_stored_records_still_attain_the_ratio(data):
    for path in (data / "records").iterdir():
        report = assert_certified(path, require=mp.CLAIMS)
        assert report.ratio == worst_ratio(report.pairs)


@pytest.mark.parametrize("seed", range(240))
def test_the_proofs_inequality_holds_at_each_instant(seed):
    """docs/proofs.md: the pairs' losses add up to at least f(g)."""
    m = 2 + seed % 7
    instance = (
        varied_instance(seed, m)
        if seed % 4
        else mp.nested_instance(m, 1 + seed % m, Fraction(1, 1 + seed % 3), bipartite=seed % 8 == 0)
    )
    algorithm = mp.GreedyDual(tie_seed=seed, pairing=lambda u, v, past: hash((seed, u, v)))
    run = mp.certify(instance, algorithm, lp=False)
    paths = [list(itertools.pairwise(run.marked_path(u))) for u, _, _ in run.certificate.matches]
    integral = 0
    for start, end in itertools.pairwise(run.events):
        growing = [s for s in run.certificate.duals if s.y and s.born <= start and end <= s.died]
        free, loss = sum(s.surplus for s in growing), 0
        for path in paths:
            crossed = sum(
                any((u in s.members) != (v in s.members) for u, v in path) for s in growing
            )
            astride = sum(
                (instance.times[u] <= start) != (instance.times[v] <= start) for u, v in path
            )
            loss += 2 * (free - crossed) + astride
            integral += (2 * crossed - astride) * (end - start)
        assert not free or loss >= 2 * m - 2 * free + -(-(free**2) // 2)
    assert run.total <= integral <= worst_ratio(m) * run.dual


def test_a_restriction_is_stated_and_holds_for_a_resumed_journal(cli, data):
    assert "on two points" in cli("worst-case", "--pairs", 1, "--two-points")[1]
    assert json.loads(cli("worst-case", "--pairs", 1, "--two-points", "--json")[1])["two_points"]
    assert json.loads(cli("worst-case", "--pairs", 1, "--json")[1])["two_points"] is False
    text = (data / "v1/search.jsonl").read_text()
    Path("edited").write_text(text.replace('"two_points":false', '"two_points":true'))
    arguments = ["worst-case", "--pairs", 3, "--budget", 800, "--journal", "edited"]
    status, _, errors = cli(*arguments, "--two-points")
    assert status == 2 and "not on two points" in errors


@pytest.mark.parametrize("task", ["1e999", "-1", "0.5", "true", "99", '"0"', "null"])
def test_a_damaged_journal_is_bad_input(cli, data, task):
    text = (data / "v1/search.jsonl").read_text()
    Path("damaged").write_text(text.replace('"task":0', f'"task":{task}'))
    status, _, errors = cli("worst-case", "--pairs", 3, "--budget", 800, "--journal", "damaged")
    assert status == 2 and "damaged" in errors
