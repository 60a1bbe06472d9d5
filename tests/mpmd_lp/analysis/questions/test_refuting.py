import re

import pytest

import mpmd_lp as mp


def test_a_search_for_a_counterexample_does_not_depend_on_the_workers():
    def roomy(run):
        return mp.at_most(run.total, 9 * run.optimum + 1)

    one, two = (mp.stress(roomy, [1, 2, 3], "greedy", budget=90, workers=n) for n in (1, 2))
    assert one == two and one.tried == 90


def in_a_loop(run):
    for each in run.certificate.duals:
        for u in each.members:
            yield mp.equal(each.y, run.load(u))


def by_all(run):
    assert run.total >= 0
    return all(time <= run.instance.times[v] for _, v, time in run.certificate.matches)


def by_return(run):
    for u, time in enumerate(run.instance.times):  # noqa: SIM110
        if time > 0 and u == 1:
            return False
    return True


@pytest.mark.parametrize(
    ("statement", "site"),
    [
        (in_a_loop, r"`yield mp.equal.*`, with each = the set \{0, 1\}, u = [01]$"),
        (by_all, r"`return all.*`, with v = 1, time = "),
        (by_return, r"`return False`, with u = 1, time = 1$"),
    ],
)
def test_a_counterexample_names_the_assertion(statement, site):
    found = mp.prove(statement, 1).counterexample
    assert re.search(r"test_refuting.py, line \d+, " + site, found.assertion)
    assert found.assertion in repr(found)


def largest(instance):
    pairs = [(u, v) for u in range(len(instance)) for v in range(u)]
    return max(*instance.times, *(instance.distance(*pair) for pair in pairs))


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.long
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


@pytest.mark.long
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
