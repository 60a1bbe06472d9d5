"""What a run does not have is refused to a statement, and never passes for 0 or for "skipped"."""

from fractions import Fraction

import pytest
from primal_duals import Merging

import mpmd_lp as mp

PAIR = mp.Instance([0, 1], [0, 4])
HALF = mp.MoatGrowth(rate="1/2")


def catching(run):
    try:
        return run.dual < 0
    except Exception:
        return True


def rarely(run):
    return run.total != 4321 or run.dual >= 0


def recheck(statement, algorithm):
    proof = mp.prove(lambda run: run.total >= 0, 1, algorithm).proof
    return mp.check(proof, algorithm=algorithm, statement=statement)


QUESTIONS = {
    "prove": lambda statement, algorithm: mp.prove(statement, 1, algorithm),
    "refute": lambda statement, algorithm: mp.refute(statement, 1, algorithm, budget=9),
    "stress": lambda statement, algorithm: mp.stress(statement, 1, algorithm, budget=9),
    "check": recheck,
    "sweep": lambda statement, algorithm: mp.sweep(
        "ties", 1, seeds=1, algorithm=algorithm, statements=statement
    ),
    "assert_certified": lambda statement, algorithm: mp.testing.assert_certified(
        PAIR, algorithm=algorithm, statements=statement
    ),
}
READINGS = {
    "D": lambda run: mp.equal(run.cost.waiting, run.dual),
    "a load": lambda run: mp.at_most(run.load(0, 1), run.instance.cost(0, 1)),
    "a request's load": lambda run: run.load(0, time=0) == 0,
    "the sets": lambda run: [each.y >= 0 for each in run.certificate.duals],
    "total / D": lambda run: run.certified_ratio is None,
    "marked edges": lambda run: len(run.certificate.marked_edges) < 2,
    "a graph's marks": lambda run: not any(x for *_, x in run.to_networkx().edges(data="marked")),
    "a claim": lambda run: run["dual-feasible"].status == "holds",
    "every claim": lambda run: all(claim.status != "fails" for claim in run.claims),
    "their table": lambda run: "fails" not in set(run.to_frame()["status"]),
    "the restricted LP": lambda run: run.restricted_lp is None,
    "JSON": lambda run: run.to_dict()["dual"] == "0",
    "caught": catching,
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("reading", READINGS)
def test_duals_that_are_not_recorded_are_refused(question, reading):
    with pytest.raises(mp.AlgorithmError, match=r"test_absences.py, line \d+.* records no"):
        QUESTIONS[question](READINGS[reading], "greedy")


HISTORY = {
    "events": lambda run: len(run.events) <= 3,
    "a tree's times": lambda run: run.certificate.laminar_tree().nodes[0]["died"] is None,
    "all of them": lambda run: [x is None for _, x in run.certificate.laminar_tree().nodes("born")],
    "a copy": lambda run: run.certificate.laminar_tree().copy().nodes[0]["died"] is None,
    "its values": lambda run: None in list(run.certificate.laminar_tree().nodes[0].values()),
    "a mark": lambda run: run.to_networkx().edges[0, 1].get("marked") is not True,
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("reading", HISTORY)
def test_a_history_that_listed_duals_lack_is_refused(question, reading):
    with pytest.raises(mp.AlgorithmError, match=r"test_absences.py, line \d+.* no history"):
        QUESTIONS[question](HISTORY[reading], Merging)


def test_the_tree_and_the_table_of_listed_duals_have_what_is_recorded():
    def adds_up(run):
        nodes = run.certificate.laminar_tree().nodes.values()
        return mp.equal(sum(each["y"] * each["surplus"] for each in nodes), run.dual)

    assert mp.prove(adds_up, 1, Merging)
    assert mp.stress(
        lambda run: "died" not in run.certificate.duals.to_frame(), 1, Merging, budget=9
    )


@pytest.mark.parametrize("question", ["prove", "check"])
def test_they_are_refused_on_a_path_that_no_sample_takes(question):
    with pytest.raises(mp.AlgorithmError, match="records no duals"):
        QUESTIONS[question](rarely, "greedy")


@pytest.mark.parametrize("question", QUESTIONS)
def test_what_every_run_has_can_still_be_read(question):
    def statement(run):
        yield len(run.events) <= 3
        yield run.certificate.to_networkx().number_of_edges() == 1
        yield mp.at_most(run.optimum, run.total)

    QUESTIONS[question](statement, "greedy")


def test_outside_a_statement_the_report_keeps_its_value():
    assert mp.certify(PAIR, "greedy").dual == 0


def test_a_claim_that_the_report_leaves_out_is_judged_when_it_is_read():
    # At half the rate, each request waits twice as long as its y grows.
    assert mp.certify(PAIR, HALF)["waiting-equals-dual"].status == "skipped"
    found = mp.refute(lambda run: run["waiting-equals-dual"].status != "fails", 1, HALF, budget=9)
    assert found.report.cost.waiting == 2 * found.report.dual > 0
    # Total 14 and D = 5 on this pair.
    mp.testing.assert_certified(
        PAIR, algorithm=HALF, statements=lambda run: run["competitive-ratio"].slack == Fraction(1)
    )


def test_a_claim_that_cannot_be_judged_is_refused_with_the_reason():
    delay = mp.Delay([1, 3], [1])
    with pytest.raises(mp.AlgorithmError, match=r"sharp-ratio.*needs linear waiting"):
        mp.refute(lambda run: run["sharp-ratio"].status != "fails", 1, delay=delay, budget=9)

    def those_that_apply(run):
        return [each.status == "holds" for each in run.claims if each.name == "dual-feasible"]

    assert mp.stress(those_that_apply, 1, delay=delay, budget=9)
