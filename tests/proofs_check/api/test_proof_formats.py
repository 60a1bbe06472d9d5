"""Every format of proof is read, verified, written and reported in the same way."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import pytest

import mpmd_lp as mp
import proofs_check
from proofs_check.api.proof_formats import PROOF_FORMATS

DATA = Path(__file__).parents[2] / "data"
PAIR = mp.Instance([0, 1], [0, 4])


class OwnWork(mp.WorkFunction):
    """It is no built-in, so only this code can certify its proof."""


# For each format: a result with such a proof, and the keys that lead to a ratio in its file.
EXAMPLES = {
    "mpmd-lp/proof": (lambda: mp.worst_case(1, "greedy"), ["ratio"]),
    "mpmd-lp/potential": (lambda: mp.worst_case(None, mp.TwoSources()), ["upper", "ratio"]),
    "mpmd-lp/induction": (
        lambda: mp.worst_case(None, OwnWork(mp.AnyMetric(2))),
        ["upper", "ratio"],
    ),
    "mpmd-lp/game": (lambda: mp.best_ratio([0, 10], pairs=2, tick=1), ["upper", "ratio"]),
}


@pytest.fixture(scope="module")
def results():
    return {name: make() for name, (make, _) in EXAMPLES.items()}


@pytest.fixture(params=[each.name for each in PROOF_FORMATS])
def name(request):
    """A new row of the table fails here until it has an example."""
    return request.param


@pytest.mark.parametrize("ending", ["json", "json.gz"])
def test_a_proof_comes_back_from_its_file(results, name, ending, tmp_path):
    proof = results[name].proof
    proof.save(tmp_path / f"proof.{ending}")
    loaded = mp.Proof.load(tmp_path / f"proof.{ending}")
    assert isinstance(proof, mp.Proof) and isinstance(loaded, mp.Proof)
    assert json.loads(loaded.to_json())["format"] == name
    assert loaded.to_json() == proof.to_json() == pickle.loads(pickle.dumps(proof)).to_json()
    assert repr(loaded) == repr(proof)
    assert loaded.check().to_dict() == proofs_check.check(tmp_path / f"proof.{ending}").to_dict()


def test_only_a_proof_about_code_is_partial_once_it_is_loaded(results, name, tmp_path):
    results[name].proof.save(tmp_path / "proof.json")
    report = mp.Proof.load(tmp_path / "proof.json").check()
    is_a_game = name == "mpmd-lp/game"
    assert results[name].proof.check().verdict == "certified"
    assert report.verdict == ("certified" if is_a_game else "partial")
    assert isinstance(report, mp.GameReport) == is_a_game
    assert isinstance(report, mp.ProofReport) != is_a_game


def test_a_ratio_that_is_too_low_fails(results, name, tmp_path):
    document = json.loads(results[name].proof.to_json())
    *way, last = EXAMPLES[name][1]
    holder = document
    for key in way:
        holder = holder[key]
    holder[last] = "3/2"
    (tmp_path / "forged.json").write_text(json.dumps(document))
    report = mp.check(mp.Proof.load(tmp_path / "forged.json"))
    assert not report and report.verdict == "failed" and report.fault
    assert repr(report).splitlines()[-1].startswith("NOT PROVED")


@pytest.mark.parametrize("slash", ["/", "\\/"])
def test_reading_a_proof_as_requests_says_what_it_is(results, name, slash, tmp_path):
    text = results[name].proof.to_json().replace("mpmd-lp/", f"mpmd-lp{slash}", 1)
    (tmp_path / "proof.json").write_text(text)
    with pytest.raises(mp.InputError, match="this is a proof, which check verifies"):
        mp.read_instance(tmp_path / "proof.json")


def test_the_command_line_tells_a_proof_from_a_run(results, name, cli):
    results[name].proof.save("proof.json.gz")
    assert cli("check", "proof.json.gz")[0] == 0
    status, _, complaint = cli("certify", "proof.json.gz")
    assert status == 2 and "this is a proof" in complaint


def test_a_proof_has_no_named_claims(results, name):
    with pytest.raises(mp.InputError, match="it is checked whole"):
        mp.check(results[name].proof, claims=[])


@pytest.mark.parametrize("check", [mp.check, proofs_check.check])
def test_a_game_is_checked_as_its_proof(results, check):
    report = check(results["mpmd-lp/game"])
    assert isinstance(report, mp.GameReport)
    assert report.lower_bound == report.upper_bound_on_ticks == Fraction(16, 7)


def test_a_worst_case_is_still_checked_as_its_witness(results):
    assert isinstance(mp.check(results["mpmd-lp/proof"]), mp.Report)


def test_a_game_is_about_no_code_and_no_run(results):
    game = results["mpmd-lp/game"]
    with pytest.raises(mp.InputError, match="algorithm and statement go with"):
        mp.check(game, algorithm="greedy")
    with pytest.raises(mp.InputError, match="names no one run"):
        game.proof.walk(PAIR)


def test_a_released_game_is_written_back_unchanged():
    path = DATA / "v1" / "game.json"
    assert mp.Proof.load(path).to_json() == path.read_text()


@pytest.mark.parametrize("text", ["[]", "{}", '{"format": []}', '{"format": "mpmd-lp/instance"}'])
def test_another_file_is_refused_with_the_list_of_formats(text, tmp_path):
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(mp.CertificateError, match="not an mpmd-lp proof") as refusal:
        mp.Proof.load(tmp_path / "other.json")
    assert all(name in str(refusal.value) for name in EXAMPLES)


def test_a_path_given_to_the_constructor_is_pointed_to_load():
    with pytest.raises(mp.InputError, match=r"Proof\.load\(path\)"):
        mp.check(mp.Proof("proof.json"))
