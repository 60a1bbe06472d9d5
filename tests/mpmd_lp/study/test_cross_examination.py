"""Plain runs refuse an exact answer that the other guards have let through."""

import functools
import re
import string
from fractions import Fraction

import numpy as np
import pytest
from known_ratios import worst

import mpmd_lp as mp


def instance_in(message):
    code = re.search(r"Instance\(.*\)", message)[0]
    return eval(code, {"Instance": mp.Instance, "Delay": mp.Delay})


@pytest.fixture
def hidden(monkeypatch):
    """State that no fingerprint sees, since it lies in a library."""
    monkeypatch.setattr(string, "state", state := {}, raising=False)
    return state


def remembering(u, v, past):
    """On one pair it is honest. Its second call in a run, which the method `rule` never makes,
    gives ten times the wait.
    """
    is_first = string.state.get("past") is not past
    string.state["past"] = past
    return past.now + past.cost(u, v) * (1 if is_first else 10)


def test_a_difference_is_a_refusal_that_shows_the_instance(hidden, tmp_path):
    with pytest.raises(mp.AlgorithmError, match=r"a fresh run matches .* the proof says") as error:
        worst(remembering, 2, two_points=True, proof=tmp_path / "proof.json")
    assert list(tmp_path.iterdir()) == []
    instance = instance_in(str(error.value))
    assert list(mp.run(instance, remembering).matches) != list(
        mp.run(instance, "hemisphere").matches
    )


def test_check_cross_examines_too(hidden):
    report = mp.check(worst("hemisphere", 2, two_points=True).proof, algorithm=remembering)
    assert report.verdict == "failed" and "a fresh run matches" in report.fault


def test_a_lemma_is_judged_on_plain_runs(hidden):
    def lemma(run):
        string.state["calls"] = string.state.get("calls", 0) + 1
        return string.state["calls"] < 20

    with pytest.raises(mp.AlgorithmError, match="the statement is false of a plain run"):
        mp.prove(lemma, 1, "greedy")


def test_a_used_object_is_run_with_what_is_left_in_its_caches(monkeypatch):
    monkeypatch.setattr("mpmd_lp.inspection.door.Door.doubtful_cache", lambda self: None)
    with pytest.raises(mp.AlgorithmError, match="a run after other runs matches"):
        worst(Cached(), mode="trace")


class Cached(mp.PairRule):
    def __init__(self):
        super().__init__(self.time)
        self.together = functools.cache(lambda u, v: self.past.arrival(u) == self.past.arrival(v))

    def time(self, u, v, past):
        gap = past.now - past.arrival(u)
        return past.now + past.distance(u, v) + (5 * gap if self.together(u, v) else 0)


def test_a_cache_that_reads_the_past_is_no_table_of_constants():
    with pytest.raises(mp.AlgorithmError, match="carries something from one run to the next"):
        worst(Cached(), mode="trace")
    # A new object for each run starts with it empty, and then the gap is 0 wherever it counts.
    found = worst(Cached)
    assert (found.method, found.supremum) == ("tree", 3)
    assert any("a used one did not run alike" in note for note in found.notes)


@pytest.mark.parametrize(
    "count_free",
    [
        lambda past, v: sum(mp.Past.can_pair(past, w, v) for w in range(v)),
        lambda past, v: len(mp.Past.free.fget(past)) - 1,
    ],
)
def test_a_rule_that_asks_who_is_free_in_any_way_is_traced_in_whole_runs(count_free):
    def rule(u, v, past):
        return past.arrival(v) + past.cost(u, v) * (5 if v == 3 and count_free(past, v) == 1 else 1)

    found = worst(rule, 2, two_points=True)
    # A pair that costs OPT nothing, and then one that waits five times its cost: 2·5 + 1.
    late = mp.Instance([0, 0, 9, 9], [0, 0, 0, 1])
    assert found.method == "tree" and found.supremum >= mp.certify(late, rule).ratio == 11


@pytest.mark.parametrize(
    "is_special",
    [
        lambda p: np.array_equal(p, (0,)),
        pytest.param(
            lambda p: np.array_equal(p, 0),
            marks=pytest.mark.skipif(
                np.lib.NumpyVersion(np.__version__) < "1.25.0",
                reason="there numpy itself raises on text",
            ),
        ),
        lambda p: bool(np.isin(0, p)),
        lambda p: np.ndim(p) == 1 and p[0] == 0,
    ],
)
def test_a_name_is_no_coordinate_in_a_library_either(is_special):
    def rule(u, v, past):
        return past.now + past.distance(u, v) * (3 if is_special(past.position(u)) else 0)

    with pytest.raises(mp.AlgorithmError, match="no coordinate"):
        worst(rule, metric=[0, 1, 3])


def test_code_that_takes_names_and_coordinates_alike_is_not_refused():
    def rule(u, v, past):
        position = past.position(u)
        place = Fraction(position) if isinstance(position, str) else position[0]
        return past.now + past.distance(u, v) * (3 if place == 0 else 0)

    assert worst(rule, metric=[0, 1, 3]).supremum == 7
