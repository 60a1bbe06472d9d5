"""The paper's lemmas by name, one at a time and all at once."""

import json
from pathlib import Path

import pytest
from primal_duals import Forgetful, Merging, Slow

import mpmd_lp as mp
from mpmd_lp.testing import assert_certified

TWICE = mp.Instance([0, 0, 3, 3], [0, 4, 0, 4])
HALF = mp.MoatGrowth(rate="1/2")
CONCAVE = mp.Delay([1, "1/4"], [2])
FOR_ANY_DUALS = {
    "dual-feasible",
    "perfect-matching",
    "waiting-equals-dual",
    "weak-duality",
    "competitive-ratio",
    "sharp-ratio",
}
EXAMPLE = Path(__file__).parents[4] / "examples" / "forgetful.py"


def with_outcome(table, outcome):
    return {name for name, each in table.outcomes.items() if each == outcome}


@pytest.fixture(scope="module")
def forgetful():
    return mp.prove(mp.CLAIMS, 2, Forgetful, two_points=True, workers=1)


@pytest.mark.long
def test_every_lemma_is_proved_of_greedy_dual_in_no_more_cases_than_its_runs_have(tmp_path):
    scope = {"two_points": True, "workers": 1}
    table = mp.prove(mp.CLAIMS, 2, proof=tmp_path / "all.json", **scope)
    assert table and with_outcome(table, "proved") == set(mp.CLAIMS) and not table.notes
    report = mp.check(tmp_path / "all.json")
    assert report.verdict == "certified" and "the claim sharp-ratio" in str(report)
    alone = mp.prove(lambda run: True, 2, **scope).proof.check()
    assert report.to_dict()["branches"] == alone.to_dict()["branches"]


@pytest.mark.long
@pytest.mark.parametrize(
    "scope",
    [{}, {"bipartite": True, "two_points": True}, {"metric": [0, 1], "delay": CONCAVE}],
    ids=["any metric", "signs", "a delay"],
)
def test_greedy_dual_in_other_scopes(scope):
    table = mp.prove(mp.CLAIMS, 2, **scope)
    assert len(with_outcome(table, "proved")) == (8 if "delay" in scope else 13)
    assert set(table.outcomes.values()) <= {"proved", "does not apply"}


def test_the_reference_table(forgetful):
    assert with_outcome(forgetful, "refuted") == {"dual-feasible", "weak-duality"}
    assert with_outcome(forgetful, "does not apply") == set(mp.CLAIMS) - FOR_ANY_DUALS
    assert not forgetful and forgetful["sharp-ratio"].proved
    found = forgetful["dual-feasible"].counterexample
    assert max(found.instance.times) <= 2
    assert mp.certify(found.instance, Forgetful)["dual-feasible"].status == "fails"
    with pytest.raises(mp.AlgorithmError, match="needs a history of merges"):
        forgetful["request-load"]


@pytest.mark.parametrize(
    ("algorithm", "refuted"),
    [(Merging, set()), pytest.param(Slow, {"waiting-equals-dual"}, marks=pytest.mark.long)],
)
@pytest.mark.long
def test_the_other_rows_of_the_reference(algorithm, refuted):
    table = mp.prove(sorted(FOR_ANY_DUALS), 2, algorithm, two_points=True, workers=1)
    assert with_outcome(table, "refuted") == refuted
    assert with_outcome(table, "proved") == FOR_ANY_DUALS - refuted


def test_the_shared_proof_is_of_the_proved_rows_alone(forgetful, tmp_path):
    forgetful.proof.save(path := tmp_path / "proof.json")
    assert "dual-feasible" not in json.loads(path.read_text())["statement"]
    assert mp.check(path).unchecked == ("algorithm", "statement")
    assert mp.check(path, algorithm=Forgetful).verdict == "certified"
    assert mp.check(path, algorithm=Forgetful, statement="sharp-ratio").verdict == "certified"
    failed = mp.check(path, algorithm=Forgetful, statement="dual-feasible")
    assert failed.verdict == "failed"
    assert "dual-feasible" in str(failed) and "sharp-ratio" not in str(failed)
    for asked in ({"require": ["dual-feasible"]}, {"statements": "dual-feasible"}):
        with pytest.raises(mp.InputError, match="go with a run"):
            assert_certified(path, **asked)


def test_a_file_that_names_a_false_claim_is_held_to_it(tmp_path):
    mp.prove("dual-feasible", 1, HALF, proof=(path := tmp_path / "proof.json"))
    assert mp.check(path).verdict == "certified"
    false = "the claim waiting-equals-dual (Lemma 6): waiting cost = D"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"statement": false}))
    assert mp.check(path).verdict == "failed"


def test_it_shows_as_text_html_a_frame_and_latex(forgetful):
    frame = forgetful.to_frame().set_index("lemma")
    assert list(frame.index) == list(mp.CLAIMS)
    assert list(frame.loc["dual-feasible"][["paper", "outcome"]]) == ["Lemma 4", "refuted"]
    instance = eval(frame.loc["dual-feasible", "counterexample"], {"Instance": mp.Instance})
    assert not mp.certify(instance, Forgetful)
    for shown in (repr(forgetful), forgetful._repr_html_(), mp.to_latex(forgetful)):
        assert all(text in shown for text in ("Forgetful", "on two points", "Lemma 4", "refuted"))
        assert "only if the duals are feasible" in shown


def rarely_false(run):
    return run.instance.distance(0, 1) != 4321


def rarely_absent(run):
    return run.instance.distance(0, 1) != 1234 or run.dual > 0


def curved(run):
    return run.total * run.total >= 0


@pytest.mark.long
def test_rows_that_no_plain_run_settles_do_not_lose_the_others():
    statements = [
        lambda run: run.total >= 0,
        rarely_false,
        rarely_absent,
        curved,
        "perfect-matching",
    ]
    table = mp.prove(statements, 1, "greedy")
    outcomes = ["proved", "refuted", "does not apply", "refused", "proved"]
    assert list(table.outcomes.values()) == outcomes
    assert table["rarely_false"].counterexample.instance.distance(0, 1) == 4321
    proved = [statements[0], statements[-1]]
    assert mp.check(table.proof, algorithm="greedy", statement=proved).verdict == "certified"


def test_a_row_that_asserts_nothing_is_not_hidden_by_the_others():
    def vacuous(run):
        return [False for _ in range(2, run.requests)]

    def seldom(run):
        return [True] if run.instance.distance(0, 1) == 4321 else []

    table = mp.prove([vacuous, seldom, "dual-feasible"], 1)
    assert table.notes == ("vacuous: the statement asserted nothing, on any instance",)
    assert "seldom" in table and "other" not in table
    for result in (table, mp.prove(vacuous, 1)):
        assert "asserted nothing" in mp.to_latex(result)


def test_a_required_claim_is_judged_on_duals_that_are_recorded():
    assert_certified(mp.run(TWICE, Merging), algorithm=Merging, require="sharp-ratio")
    assert_certified(TWICE, algorithm="greedy", require="perfect-matching")
    with pytest.raises(AssertionError, match=r"dual-feasible was skipped: .* records no duals"):
        assert_certified(TWICE, algorithm="greedy", require="dual-feasible")
    with pytest.raises(mp.InputError, match="no claim is named 'dual-feasable'"):
        assert_certified(TWICE, require="dual-feasable")


def test_the_example_can_be_given_as_an_object(cli):
    assert (
        cli("prove", "dual-feasible", "--pairs", 1, "--algorithm", f"{EXAMPLE}:Forgetful()")[0] == 0
    )


def test_a_name_is_a_statement_in_every_question():
    name = "waiting-equals-dual"
    assert mp.prove(name, 1).proved and mp.stress(name, 2, budget=9).least_slack == 0
    for found in (mp.prove(name, 1, HALF).counterexample, mp.refute(name, 1, Slow)):
        assert found.report[name].status == "fails" and found.sides.left == 2 * found.sides.right
        assert "the waiting cost must equal D" in repr(found)
    assert_certified(TWICE, algorithm=Slow, statements="sharp-ratio", require="competitive-ratio")
    for options in ({"statements": [name]}, {"require": name}):
        with pytest.raises(AssertionError, match=r"waiting-equals-dual \(Lemma 6\) fails"):
            assert_certified(TWICE, algorithm=Slow, **options)


QUESTIONS = {
    "prove": lambda name, algorithm, delay: mp.prove(name, 1, algorithm, delay=delay),
    "refute": lambda name, algorithm, delay: mp.refute(name, 1, algorithm, delay=delay),
    "sweep": lambda name, algorithm, delay: mp.sweep(
        "ties", 1, seeds=1, algorithm=algorithm, delay=delay, claims=name
    ),
    "assert_certified": lambda name, algorithm, delay: assert_certified(
        mp.Instance([0, 1], [0, 4], delay=delay), algorithm=algorithm, statements=name
    ),
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize(
    ("name", "algorithm", "delay", "cause"),
    [
        ("dual-feasible", "greedy", None, "records no duals"),
        ("spanning-trees", Merging, None, "history of merges|records no run"),
        ("sharp-ratio", "greedy-dual", CONCAVE, "needs linear waiting"),
        ("request-load", mp.MoatGrowth(ready=lambda u, v, past: past.now + 1), None, "history"),
        ("lemma-4", "greedy-dual", None, "no claim is named 'lemma-4'; choose from greedy"),
    ],
)
def test_a_name_that_cannot_apply_is_refused_with_the_reason(
    question, name, algorithm, delay, cause
):
    with pytest.raises(mp.InputError, match=cause):
        QUESTIONS[question](name, algorithm, delay)


def test_a_sweep_judges_the_claims_that_it_is_given(tmp_path):
    def twice(pairs, seed):
        return TWICE

    def statuses(algorithm, **options):
        row = mp.sweep(twice, 2, seeds=1, algorithm=algorithm, **options).iloc[0]
        judged = {name: row[f"{name}.status"] for name in mp.CLAIMS}
        assert row["optimum"] == 6
        return row["certified"], {name: x for name, x in judged.items() if x != "skipped"}

    assert statuses(Forgetful, claims=["sharp-ratio"]) == (True, {"sharp-ratio": "holds"})
    _, by_default = statuses(Forgetful)
    assert by_default["dual-feasible"] == "fails"
    added = by_default | {"sharp-ratio": "holds"}
    assert statuses(Forgetful, statements="sharp-ratio") == (False, added)
    rows = mp.sweep(twice, 2, seeds=1, algorithm=Slow, statements={"mine": "waiting-equals-dual"})
    assert set(rows["mine.status"]) == {"fails"}
    with pytest.raises(mp.AlgorithmError, match="request-load does not apply"):
        statuses(Merging, claims=mp.CLAIMS, statements="request-load")
    every = dict.fromkeys(FOR_ANY_DUALS, "holds")
    for _ in range(2):
        assert statuses(Merging, claims=mp.CLAIMS, journal=tmp_path / "j") == (True, every)
    assert statuses("greedy", claims=mp.CLAIMS) == (True, {"perfect-matching": "holds"})
    with pytest.raises(mp.InputError, match="another job: its claims"):
        statuses(Merging, claims=["sharp-ratio"], journal=tmp_path / "j")


def test_the_command_line_takes_names(cli):
    mine = ["--algorithm", f"{EXAMPLE}:Forgetful"]
    assert cli("prove", "dual-feasible", "--pairs", 1, "--proof", "p.json")[0] == 0
    assert cli("check", "p.json", "--require-full", "--statement", "sharp-ratio")[0] == 0
    assert cli("check", "p.json", "--require-full", "--statement", "all")[0] == 0
    status, output, _ = cli("prove", "all", "--two-points", "--workers", 1, *mine)
    assert status == 1 and "dual-feasible is refuted by Instance(" in output
    assert cli("prove", "sharp-ratio,dual-feasible", "--pairs", 1, *mine)[0] == 0
    assert cli("refute", "dual-feasible", "--pairs", 2, *mine)[0] == 1
    sweep = ["sweep", "--generators", "ties", "--pairs", 2, "--seeds", 9, *mine]
    assert cli(*sweep, "--claim", "waiting-equals-dual")[0] == 0
    assert cli(*sweep, "--claim", "all")[0] == 1
    status, _, errors = cli("prove", "lemma-4")
    assert status == 2 and "no claim is named" in errors
