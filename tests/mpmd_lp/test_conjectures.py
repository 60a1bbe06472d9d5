import pytest
from oracles import edited

import mpmd_lp as mp
from mpmd_lp.testing import assert_certified


def largest(instance):
    pairs = [(u, v) for u in range(len(instance)) for v in range(u)]
    return max(*instance.times, *(instance.distance(*pair) for pair in pairs))


@pytest.mark.parametrize("bipartite", [False, True])
def test_m_plus_one_is_refuted_and_shrunk(bipartite, tmp_path):
    found = mp.refute(
        lambda run: mp.at_most(run.total, (run.pairs + 1) * run.optimum),
        bipartite=bipartite,
        budget=2400,
        out=tmp_path / "found.json",
    )
    for report in (mp.check(tmp_path / "found.json"), mp.certify(found.instance)):
        assert report.certified and report.pairs == 3
        assert report.total > 4 * report.optimum
    assert largest(found.instance) < 100


@pytest.mark.parametrize(
    "conjecture", [lambda run: run.dual == run.optimum, lambda run: mp.equal(run.dual, run.optimum)]
)
def test_a_tight_dual_is_refuted(conjecture):
    found = mp.refute(conjecture, pairs=[2, 3])
    assert found.report.pairs == 2 and largest(found.instance) < 6
    rebuilt = mp.certify(eval(repr(found).splitlines()[-1], {"Instance": mp.Instance}))
    assert rebuilt.dual == found.report.dual < rebuilt.optimum


def test_a_theorem_is_not_refuted():
    assert (
        mp.refute(lambda run: mp.at_most(run.total, 2 * run.pairs * run.dual), budget=400) is None
    )


@pytest.mark.parametrize(
    ("conjecture", "cause"),
    [(lambda run: 1 / 0, "ZeroDivisionError"), (lambda run: None, "returned None")],
)
def test_a_broken_conjecture_is_reported_with_its_instance(conjecture, cause):
    with pytest.raises(mp.ConjectureError, match=f"(?s){cause}.*Instance") as caught:
        mp.refute(conjecture)
    assert len(caught.value.instance) == 2


def test_assert_certified_shows_the_claim_and_the_witness():
    run = mp.run(mp.Instance([0, 1], [0, 4]))
    with pytest.raises(
        AssertionError, match=r"dual-feasible \(Lemma 4\) fails: edge \(0, 1\).*6 ≤ 5"
    ):
        assert_certified(edited(run, "run", y={0: 8}))
    with pytest.raises(AssertionError, match="weak-duality was skipped"):
        assert_certified(run, lp=False, require=mp.CLAIMS)
