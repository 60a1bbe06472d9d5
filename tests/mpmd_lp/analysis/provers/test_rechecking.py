"""`check` holds a proof file to the code that it is about."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import mpmd_lp as mp
import proofs_check


def waiting(k):
    def rule(u, v, past):
        return past.arrival(v) + k * past.cost(u, v)

    return rule


def capped(u, v, past):
    return past.now + min(past.cost(u, v), past.distance(u, v) + 5)


def capped_otherwise(u, v, past):
    gap = past.arrival(v) - past.arrival(u)
    if past.distance(u, v) > 17 or gap >= 0:
        return past.now + past.distance(u, v) + (5 if gap > 5 else gap)
    return None


def capped_but_at_one_distance(u, v, past):
    return past.now if past.distance(u, v) == 1234 else capped(u, v, past)


class Lazy(mp.GreedyDual):
    def next_time(self):
        return super().next_time()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.json"


def rewritten(file, **changes):
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))
    return file


def test_a_tree_is_certified_only_with_its_code(file):
    mp.worst_case(1, capped, mode="trace", proof=file)
    alone = mp.check(file)
    assert (alone.verdict, alone.unchecked, alone.supremum) == ("partial", ("algorithm",), 3)
    assert "PROVED" not in str(alone) and "--algorithm FILE.py:NAME" in str(alone).splitlines()[-1]
    for same in (capped, capped_otherwise):
        report = mp.check(file, algorithm=same)
        assert report.verdict == "certified" and f"def {same.__name__}(" in str(report)
    other = mp.check(file, algorithm=capped_but_at_one_distance)
    assert (other.verdict, other.supremum) == ("failed", None)
    instance = eval(other.fault.partition(", on ")[2], {"Instance": mp.Instance})
    assert "leaf" in other.fault and instance.distance(0, 1) == 1234


@pytest.mark.long
def test_a_rule_is_held_to_its_pieces(data):
    file = data / "v1" / "proofs" / "rule.json.gz"

    def budget(u, v, past):
        early, late = past.arrival(u), past.arrival(v)
        return max(2 * late - early, past.distance(u, v) + (early + late) / 2)

    def departing(u, v, past):
        return None if (u, v) == (1, 3) and past.distance(u, v) == 9 else budget(u, v, past)

    assert mp.check(file, algorithm=budget).verdict == "certified"
    assert "the proof says (1, 3) at" in mp.check(file, algorithm=departing).fault
    assert "the code matches" in mp.check(file, algorithm="vrm").fault

    class Twin(mp.PairRule):
        def on_arrival(self, u):
            super().on_arrival(u)

    # A class is traced in whole runs, which takes a minute in any metric.
    on_two_points = mp.worst_case(2, budget, two_points=True)
    assert on_two_points.method == "rule"
    assert mp.check(on_two_points.proof, algorithm=Twin(budget)).verdict == "certified"
    assert mp.check(on_two_points.proof, algorithm=Twin(lambda u, v, past: past.now)).fault


def test_a_built_in_is_rechecked_by_its_name(file):
    mp.worst_case(1, mp.Hemisphere("1/2"), proof=file)
    assert (mp.check(file).verdict, proofs_check.check(file).verdict) == ("certified", "partial")
    assert mp.check(rewritten(file, algorithm="greedy-dual")).verdict == "failed"
    for name in ("nobody's", "moat-growth(ready=x)", "__import__('os').abort()"):
        assert mp.check(rewritten(file, algorithm=name)).verdict == "partial"


@pytest.mark.parametrize(
    ("algorithm", "name", "text"),
    [
        (Lazy, "Lazy", "class Lazy(mp.GreedyDual):"),
        (waiting(Fraction(7, 2)), "rule", "# where k = 7/2"),
        (mp.PairRule(waiting(1), "greedy"), "greedy", "not a built-in"),
        (mp.Hemisphere(2, name="hemisphere"), "hemisphere", "_epsilon = 2"),
    ],
)
def test_a_file_says_what_it_is_about(file, algorithm, name, text):
    assert mp.worst_case(1, algorithm, proof=file).algorithm == name
    assert text in str(mp.check(file)) and mp.check(file).verdict == "partial"
    assert mp.check(file, algorithm=algorithm).verdict == "certified"


ALPHA = 1


def total_is_bounded_by_the_optimum_and_a_multiple_of_the_dual(run):
    for _ in run.certificate.matches:
        yield run.total <= run.optimum + ALPHA * run.dual


def test_a_statement_is_shown_whole_and_checked_if_it_is_given(file):
    statement = total_is_bounded_by_the_optimum_and_a_multiple_of_the_dual
    mp.prove(statement, 1, proof=file)
    report = mp.check(file)
    assert report.unchecked == ("statement",)
    assert (
        "|         yield run.total <= run.optimum + ALPHA * run.dual\n  | # where ALPHA = 1"
        in str(report)
    )
    assert mp.check(file, statement=statement).verdict == "certified"
    assert "false on Instance" in mp.check(file, statement=lambda run: run.total <= run.dual).fault
    honest = mp.check(rewritten(file, statement="total < 0"), statement=statement)
    assert "total < 0" not in str(honest) and "words its statement otherwise" in str(honest)


def test_one_lambda_of_several_on_a_line_is_told_apart(file):
    _, second = lambda run: run.total < 0, lambda run: run.total >= 0
    mp.prove(second, 1, proof=file)
    assert mp.check(file).to_dict()["statement"] == "lambda run: run.total >= 0"


def test_source_that_was_edited_after_it_was_loaded_is_not_quoted(file, tmp_path):
    (path := tmp_path / "edited.py").write_text("def lemma(run):\n    return run.total >= 0\n")
    exec(compile(path.read_text(), path, "exec"), names := {})
    path.write_text("def lemma(run):\n    return run.total <= 0 \n")
    mp.prove(names["lemma"], 1, proof=file)
    assert mp.check(file).to_dict()["statement"] == "# lemma: its source is not at hand"


def test_a_file_keeps_the_note_that_nothing_was_asserted(file):
    mp.prove(lambda run: [u < 0 for u, _, _ in run.certificate.matches[1:]], 1, proof=file)
    assert "asserted nothing" in str(mp.check(file))
    rare = mp.prove(lambda run: [True] * (run.total == 4321), 1, "greedy")
    assert rare.proved and not rare.notes


def test_files_without_an_inequality_prove_nothing(file):
    head = {"format": "mpmd-lp/proof", "version": 1, "bipartite": False, "space": "any"}
    head |= {"algorithm": "greedy-dual", "pairs": 1, "statement": "total <= OPT"}
    file.write_text(json.dumps(head | {"method": "orders", "parts": [["end"]]}))
    assert mp.check(file).verdict == "partial"
    assert not mp.check(file, statement=lambda run: run.total <= run.optimum)
    rewritten(file, method="tree", parts=[["match 0 1 1 0 1 1 0", "empty 1 1", "end"]])
    assert not mp.check(file)


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("tree", "certified"), ("rule", "certified"), ("shapes", "certified"), ("lemma", "partial")],
)
def test_version_1_files_can_be_rechecked(data, name, verdict):
    path = data / "v1" / "proofs" / f"{name}.json.gz"
    assert mp.check(path).verdict == verdict
    assert mp.check(path, algorithm="tree-based").verdict == "failed"
    assert json.loads(mp.Proof.load(path).to_json())["version"] == 1


def test_a_lemma_on_totals_is_held_to_its_statement(data):
    path = data / "v1" / "proofs" / "totals.json.gz"
    assert mp.check(path, statement=lambda run: run.total <= 3 * run.optimum).verdict == "certified"
    assert not mp.check(path, statement=lambda run: run.total <= 2.9 * run.optimum)


def test_a_version_2_file_opens(data):
    report = mp.check(data / "v2" / "proof.json", algorithm=waiting(2))
    assert (report.verdict, report.supremum) == ("certified", 5)


def test_code_that_cannot_be_used_is_not_ignored(file):
    mp.worst_case(1, "greedy", proof=file)
    with pytest.raises(mp.InputError, match="has no statement"):
        mp.check(file, statement=bool)
    with pytest.raises(mp.InputError, match="go with the proof"):
        mp.check(mp.run(mp.Instance([0, 0], [0, 1])), algorithm="greedy")


def test_the_command_and_its_json(cli):
    Path("mine.py").write_text(
        "def rule(u, v, past):\n    return past.now + past.cost(u, v)\n"
        "def lemma(run):\n    return run.total <= 3 * run.optimum\n"
    )
    code = ["--algorithm", "mine.py:rule", "--statement", "mine.py:lemma"]
    assert cli("prove", code[3], *code[:2], "--pairs", 1, "--proof", "p.json")[0] == 0
    status, text, _ = cli("check", "p.json")
    told = json.loads(cli("check", "p.json", "--json")[1])
    assert (status, told["verdict"], told["unchecked"]) == (
        0,
        "partial",
        ["algorithm", "statement"],
    )
    assert told["summary"] == text.splitlines()[-1] and told["how_to_check"] in text
    assert all(line in text for key in ("source", "statement") for line in told[key].splitlines())
    assert cli("check", "p.json", "--require-full")[0] == 1
    assert cli("check", "p.json", "--require-full", *code)[0] == 0
    assert cli("check", "p.json", "--algorithm", "greedy", *code[2:])[0] == 1


def test_a_lemma_does_not_pass_to_a_twin_with_the_same_matches():
    def lemma(run):
        return mp.at_most(run.total, 2 * run.dual)

    def twin(u, v, past):
        return past.arrival(v) + past.distance(u, v) / 2

    proof = mp.prove(lemma, 1).proof
    assert mp.check(proof).verdict == "certified"
    assert mp.check(proof, algorithm=twin).unchecked == ("statement",)
    with pytest.raises(mp.AlgorithmError, match="records no duals"):
        mp.check(proof, algorithm=twin, statement=lemma)
