"""One statement, for `prove`, `refute`, `sweep` and `assert_certified` alike."""

import itertools
from fractions import Fraction

import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.provers import totals
from mpmd_lp.analysis.provers.work import Resources
from mpmd_lp.analysis.search.counterexamples import Hunt
from mpmd_lp.parallel.tasks import Pool
from mpmd_lp.study.runner import Runner
from mpmd_lp.study.scope import Scope
from mpmd_lp.study.statements import judged
from mpmd_lp.study.studied_code import StudiedCode
from mpmd_lp.testing import assert_certified


def test_a_none_is_explained_by_its_own_cause():
    with pytest.raises(mp.ConjectureError, match="never merges") as caught:
        mp.prove(lambda run: [each.died - each.born >= 0 for each in run.certificate.duals], 1)
    assert "lp=True" not in str(caught.value)


HAIR = Fraction(1, 10**9)


def structure(run):
    """Lemmas 3, 4, 6 and 9, through every view that a statement has."""
    instance, duals = mp.Instance.from_certificate(run.certificate), run.certificate.duals
    yield mp.equal(run.cost.waiting, sum(each.surplus * each.y for each in duals))
    for time in run.events[-2:]:
        yield mp.at_most(run.load(0, time=time), time - instance.times[0])
    for u, v, _ in run.certificate.matches:
        path = list(itertools.pairwise(run.marked_path(u)))
        yield [mp.equal(run.load(*edge), instance.cost(*edge)) for edge in path]
        yield {"far": mp.at_most(instance.distance(u, v), 2 * run.dual)}
    tree = run.certificate.laminar_tree()
    yield all(tree.out_degree(each) in (0, 2) for each in tree)


@pytest.mark.parametrize("bipartite", [pytest.param(False, marks=pytest.mark.long), True])
def test_a_statement_about_the_whole_run_serves_everywhere(bipartite, tmp_path):
    pairs, file = 1 if bipartite else 2, tmp_path / "proof.json"
    assert mp.prove(structure, pairs, bipartite=bipartite, two_points=True, proof=file)
    assert "PROVED: the statement" in str(mp.check(tmp_path / "proof.json", statement=structure))
    trial = mp.stress(structure, bipartite=bipartite, budget=120)
    assert (bool(trial), trial.tried, trial.least_slack) == (True, 120, 0)
    rows = mp.sweep(["ties"], [3], seeds=4, statements={"mine": structure})
    assert (rows["mine.status"] == "holds").all() and rows["mine.count"].min() > 6
    assert mp.summarize(rows).iloc[-1].tolist()[:2] == ["mine", 8]
    assert_certified(mp.random_instance(4, 1, bipartite=bipartite), statements=structure)


@pytest.mark.parametrize(
    ("statement", "options"),
    [
        (lambda run: mp.at_most(run.total, (3 - HAIR) * run.optimum), {"two_points": True}),
        (lambda run: run.total <= (3 - HAIR) * run.dual, {"bipartite": True, "two_points": True}),
        (lambda run: mp.at_most(run.ratio, 4), {"algorithm": "hemisphere", "line": True}),
        (lambda run: run.total < 4 * run.optimum, {"two_points": True}),  # only where all is free
        (lambda run: mp.equal(run.dual, run.optimum), {}),
        (lambda run: run.total != 12345, {}),
        (lambda run: [True, mp.at_most(run.total, 10**12)], {"two_points": True}),
        (
            lambda run: (
                sorted(run.optimal_matching) == sorted(m[:2] for m in run.certificate.matches)
            ),
            {},
        ),
        (lambda run: len({each.born for each in run.certificate.duals}) < 7, {}),
    ],
)
def test_a_false_statement_gets_a_counterexample_that_fails_afresh(statement, options):
    lemma = mp.prove(statement, workers=1, **options)
    assert not lemma and lemma.proved is False and repr(lemma).startswith("REFUTED")
    fresh = mp.certify(lemma.counterexample.instance, options.get("algorithm", "greedy-dual"))
    assert fresh.pairs == 2 and not judged(statement, fresh).holds


@pytest.mark.long
def test_a_tight_bound_is_proved_for_any_algorithm():
    assert mp.prove(lambda run: mp.at_most(run.ratio, Fraction(9, 2)), algorithm="vrm", workers=1)
    assert mp.refute(
        lambda run: mp.at_most(run.total, Fraction(69, 10) * run.optimum),
        algorithm="hemisphere",
        pairs=2,
    )


@pytest.mark.parametrize(
    ("statement", "error", "cause"),
    [
        (lambda run: run.total * run.dual >= 0, mp.NotLinearError, "line .*product"),
        (lambda run: run.certified, mp.NotLinearError, "cannot follow .certified"),
        (lambda run: getattr(run, "full_lp", None) is None, mp.NotLinearError, "full_lp"),
        (
            lambda run: run.total / run.optimum <= 2,
            mp.ConjectureError,
            "(?s)ZeroDivision.*Instance",
        ),
        (lambda run: None, mp.ConjectureError, "returned None"),
        ("total <= 3", mp.InputError, "a function of a run"),
    ],
)
def test_what_cannot_be_decided_says_why(statement, error, cause):
    with pytest.raises(error, match=cause):
        mp.prove(statement, pairs=1)


def test_a_statement_that_tells_unknown_numbers_from_plain_ones_is_not_proved():
    assert mp.prove(lambda run: not isinstance(run.total, Fraction), pairs=1).counterexample


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize(
    ("statement", "true"),
    [
        (lambda run: [mp.at_most(run.ratio, 3), run.dual <= run.optimum <= run.total], True),
        (lambda run: mp.at_most(run.cost.connection, (2 - HAIR) * run.optimum), False),
        (lambda run: mp.at_most(run.optimum, run.dual), None),  # only with signs
    ],
)
def test_event_orders_decide_totals(statement, true, bipartite, monkeypatch):
    """At two pairs, where it is quick, and without the search that would come first."""
    monkeypatch.setattr(totals, "hunt", lambda *_: Hunt(None, 0, [], []))
    studied = StudiedCode(Runner("greedy-dual"), statement)
    proof, sample, *_ = totals.decide(studied, Scope(2, bipartite), Resources(Pool(1)))
    if true or (true is None and bipartite):
        assert proof.check().verdict == "certified"
    else:
        assert proof is None and not studied.judge(sample).holds


@pytest.mark.long
def test_three_pairs_take_only_totals():
    assert (
        mp.prove(lambda run: run.total <= 4 * run.optimum, pairs=3).counterexample.report.pairs == 3
    )
    with pytest.raises(mp.NotLinearError, match="only total"):
        mp.prove(structure, pairs=3)
    with pytest.raises(mp.LimitError, match="refute"):
        mp.prove(structure, pairs=4)


def test_a_survivor_is_reported(capsys):
    assert mp.refute(lambda run: mp.at_most(run.total, 9 * run.optimum), pairs=2, budget=30) is None
    assert "in 30 instances, which proves nothing; the least slack" in capsys.readouterr().err


def staircase(pairs, seed):
    return mp.Instance(range(2 * pairs), [seed * u * u for u in range(2 * pairs)])


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sweep_takes_the_users_generator_algorithm_and_statements(workers, tmp_path):
    plan = {"algorithm": lambda u, v, past: past.now + past.cost(u, v), "workers": workers}
    statements = {
        "cheap": lambda run: mp.at_most(run.total, 2 * run.optimum),
        "even": lambda run: True,
    }
    rows = mp.sweep(
        [staircase], [1, 2], seeds=3, statements=statements, journal=tmp_path / "j", **plan
    )
    assert set(rows["cheap.status"]) == {"fails"} and set(rows["even.status"]) == {"holds"}
    assert rows["total"][1] == mp.certify(staircase(1, 1), "hemisphere").total == 6
    assert rows["cheap.slack"][1] == -2 and set(rows["variant"]) == {"mpmd"}
    statements["even"] = lambda run: False
    with pytest.raises(mp.InputError, match="another job"):
        mp.sweep(
            [staircase], [1, 2], seeds=3, statements=statements, journal=tmp_path / "j", **plan
        )


def test_assert_certified_on_a_rival():
    instance = mp.random_instance(3, 1)
    with pytest.raises(AssertionError, match="pass algorithm="):
        assert_certified(mp.run(instance, "greedy"))
    for subject in (instance, mp.run(instance, "greedy")):
        assert_certified(
            subject, algorithm="greedy", statements=lambda run: run.optimum <= run.total
        )
        with pytest.raises(AssertionError, match=r"cheap fails: .* ≤ .* is false"):
            assert_certified(
                subject,
                algorithm="greedy",
                statements={"cheap": lambda run: mp.at_most(run.total, run.optimum)},
            )


def test_a_conjecture_about_an_lp_names_the_option():
    with pytest.raises(mp.ConjectureError, match="lp=True"):
        mp.refute(lambda run: run.full_lp.dual == run.optimum)


def test_a_statement_that_asserts_nothing_is_pointed_out():
    assert "asserted nothing" in str(mp.prove(lambda run: [], pairs=1, workers=1))
    assert "asserted nothing" not in str(mp.prove(lambda run: [True], pairs=1, workers=1))
