import pytest
from hypothesis import Phase, find, given, settings
from oracles import edited

import mpmd_lp as mp
from mpmd_lp.testing import assert_certified


def test_the_strategy_gives_no_empty_instance_unless_asked():
    assert len(find(mp.testing.instances(), lambda instance: True)) == 2
    assert len(find(mp.testing.instances(min_pairs=0), lambda instance: True)) == 0


def test_assert_certified_shows_the_claim_and_the_witness():
    run = mp.run(mp.Instance([0, 1], [0, 4]))
    with pytest.raises(
        AssertionError, match=r"dual-feasible \(Lemma 4\) fails: edge \(0, 1\).*6 ≤ 5"
    ):
        assert_certified(edited(run, "run", y={0: 8}))
    with pytest.raises(AssertionError, match="weak-duality was skipped"):
        assert_certified(run, lp=False, require=mp.CLAIMS)


@pytest.mark.parametrize("metric", ["matrix", "ring", "uniform", "geographic", "chebyshev"])
def test_a_counterexample_can_be_pasted(metric):
    delay = mp.Delay(slopes=[1, "1/4"], breaks=[2]) if metric == "ring" else None
    tried = []

    @settings(deadline=None, database=None, derandomize=True, phases=[Phase.generate])
    @given(mp.testing.instances(max_pairs=2, metrics=[metric], delay=delay))
    def is_at_one_point(instance):
        tried.append(instance)
        assert instance.distance(0, 1) == 0

    with pytest.raises(AssertionError) as failure:
        is_at_one_point()
    note = next(note for note in failure.value.__notes__ if "is_at_one_point(" in note)
    names = {"Instance": mp.Instance, "Delay": mp.Delay, "is_at_one_point": dict}
    pasted = eval(note[note.index("is_at_one_point(") :], names)["instance"]
    assert mp.run(pasted).to_json() == mp.run(tried[-1]).to_json()
    assert (pasted.metric, pasted.delay) == (metric, delay)


def test_options_apply_to_a_report():
    report = mp.certify(mp.Instance([0, 1], [0, 4]))
    assert assert_certified(report) is report and report.full_lp is not None
    assert assert_certified(report, full_lp_limit=0).full_lp is None
    with pytest.raises(TypeError, match="no_such_option"):
        assert_certified(report, no_such_option=1)


def test_options_do_not_drop_the_claims_that_a_report_was_asked_for():
    report = mp.certify(
        mp.Instance([0, 1], [0, 4]), "greedy", claims=["perfect-matching", "request-load"]
    )
    assert not report
    with pytest.raises(AssertionError, match="not certified"):
        assert_certified(report, algorithm="greedy", all_pairs=True)


def test_options_hold_when_a_statement_needs_the_optimum():
    certificate = mp.run(mp.Instance([0, 1, 2, 3], [0, 4, 9, 2]))
    limits = {"full_lp_limit": 0, "laminar_lp_limit": 0}
    report = assert_certified(certificate, statements=lambda run: run.optimum > 0, **limits)
    assert report.optimum == 11 and report.full_lp is None
