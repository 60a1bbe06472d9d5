"""`worst_case(None, ...)` of state algorithms. The ratios are from proofs by hand and by z3."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from counter_oracles import uniform
from state_examples import NONE, Threshold, Work, WorkWithTerms, WrongWork, outcome_of
from state_oracles import line, ratio_on, require_true

import mpmd_lp as mp

ROOT = Path(__file__).parents[4]
TWO, THREE = mp.AnyMetric(2), mp.AnyMetric(3)
long = pytest.mark.long


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """The answer for the example on any three points, and the path of its proof."""
    path = tmp_path_factory.mktemp("proofs") / "work.json.gz"
    return mp.worst_case(None, WorkWithTerms(THREE), proof=path), path


@pytest.fixture(scope="module")
def wrong():
    return mp.worst_case(None, WrongWork(THREE))


@pytest.fixture(scope="module")
def threshold():
    return mp.worst_case(None, Threshold([0, 2], "3/2"))


# Reference values


def test_on_any_three_points_the_ratio_is_three_and_the_weights_are_found(work):
    found, path = work
    assert found.supremum == found.lower_bound == found.upper_bound == 3
    assert found.potential.weights == {"OPT's": 3, "own": 1, "spread": -2}
    assert (found.pairs, found.failure, found.any_metric) == (None, None, THREE)
    assert "any metric on 3 points: the ratio is exactly 3" in repr(found)
    alone = mp.check(path)
    assert (alone.verdict, alone.supremum) == ("partial", 3)


@long
@pytest.mark.parametrize("kind", [Work, mp.WorkFunction])
def test_the_potential_as_written_proves_three(kind):
    found = mp.worst_case(None, kind(THREE))
    assert found.supremum == 3 and found.potential.weights == {}
    assert mp.check(found.proof, algorithm=kind).verdict == "certified"


def test_with_half_the_spread_it_fails_as_time_passes(wrong):
    assert (wrong.upper_bound, wrong.supremum, wrong.proof) == (None, None, None)
    assert wrong.lower_bound == 3
    assert (wrong.failure.kind, wrong.failure.step) == ("potential", "time passes")
    require_true(wrong.failure, WrongWork(THREE))
    assert "none, since the proof fails" in repr(wrong) and repr(wrong.failure) in repr(wrong)


@long
def test_on_four_uniform_points_the_ratio_is_three(cli):
    examples = ROOT / "examples"
    status, output, _ = cli(
        *("worst-case", "--pairs", "any", "--matrix", examples / "four-uniform.csv"),
        *("--algorithm", f"{examples}/uniform_work.py:UniformWork", "--json"),
    )
    assert (status, json.loads(output)["supremum"]) == (0, "3")


@long
def test_on_any_four_points_the_bound_is_five():
    found = mp.worst_case(None, mp.WorkFunction(mp.AnyMetric(4)))
    assert 3 <= found.lower_bound <= found.upper_bound == 5


TWO_SOURCES = [("1/2", 4), (1, 3), ("3/2", 4)]


@pytest.mark.parametrize("metric", [[0, 3], TWO], ids=["given", "any"])
@pytest.mark.parametrize(("theta", "ratio"), TWO_SOURCES)
def test_two_sources_needs_no_potential(theta, ratio, metric):
    assert outcome_of(Threshold(metric, theta)) == ratio


@long
@pytest.mark.parametrize(("theta", "ratio"), TWO_SOURCES)
def test_the_lower_bound_of_two_sources_has_a_true_witness(theta, ratio):
    algorithm = Threshold(line(0, 1), theta)
    found = mp.worst_case(None, algorithm)
    assert ratio_on(algorithm, line(0, 1), found.witness) == found.ratio
    assert found.lower_bound * Fraction(99, 100) <= found.ratio <= found.lower_bound
    assert found.lower_bound <= found.upper_bound == ratio
    assert found.supremum == (ratio if found.lower_bound == ratio else None)


class WithBuiltIns(Work):
    def after_waiting(self, w, waiting, time):
        if len(waiting) % 2:
            return w
        return {X: min(w[X] + 2 * time, w[NONE] + self.join(X)) for X in w}

    def invariant(self, w, waiting):
        return all(w[A] <= w[B] + self.join(A ^ B) for A in w for B in w)

    def spread(self, w):
        return min(w[A] + w[B] - self.join(A ^ B) for A in w for B in w)


@long
def test_the_built_in_comparisons_give_the_same_answers():
    class Wrong(WithBuiltIns, WrongWork):
        pass

    assert outcome_of(WithBuiltIns(TWO)) == outcome_of(Work(TWO)) == 3
    failure = outcome_of(Wrong(TWO))
    assert failure.step == outcome_of(WrongWork(TWO)).step == "time passes"
    require_true(failure, Wrong(TWO))


def test_the_bound_is_the_least_that_the_potential_proves():
    """With 5 and −3 it is valid too, and a move of OPT's can raise it by 5 times the cost."""

    class Loose(Work):
        def potential(self, w, waiting, offline):
            return 5 * w[offline] + w[waiting] - 3 * self.spread(w)

    assert outcome_of(Loose(TWO)) == 5


def test_the_witness_has_the_ratio_that_is_stated(threshold):
    assert threshold.supremum == threshold.ratio == 4
    assert mp.certify(threshold.witness, Threshold([0, 2], "3/2")).ratio == 4


# A proof and its code


class WithoutWitnesses(Work):
    potential = mp.StateAlgorithm.potential
    invariant = mp.StateAlgorithm.invariant


def test_a_proof_is_about_the_algorithm_whatever_its_invariant(threshold):
    class Unproven(Threshold):
        def invariant(self, state, waiting):
            return False

    assert mp.check(threshold.proof, algorithm=Unproven([0, 2], "3/2")).verdict == "certified"


@long
@pytest.mark.parametrize("kind", [WithoutWitnesses, WrongWork])
def test_a_proof_is_about_the_algorithm_whatever_its_potential(work, kind):
    report = mp.check(work[1], algorithm=kind(THREE))
    assert (report.verdict, report.supremum) == ("certified", 3)


class Resetting(Threshold):
    def after_request(self, state, waiting, point):
        return {"x": 0}


class LateOnce(Threshold):
    """It differs only where the timer is at one value, which no sample is likely to meet."""

    def after_request(self, state, waiting, point):
        return {"x": 0} if state["x"] == Fraction(1000, 1009) else state


class Acting(Threshold):
    def act(self):
        return super().act()


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Threshold([0, 2], 1), "departs from the proof's table in time_left"),
        (Threshold([0, 3], 1), "another metric"),
        (Threshold([0, 2, 4], "3/2"), "another metric"),
        (Resetting([0, 2], "3/2"), "departs from the proof's table in after_request"),
        (LateOnce([0, 2], "3/2"), "departs from the proof's table in after_request"),
        (Acting([0, 2], "3/2"), "is not"),
        (mp.WorkFunction, "departs"),
        (mp.TwoSources([0, 2], "3/2"), "about a state algorithm"),
        ("greedy", "about a state algorithm"),
    ],
)
def test_a_proof_is_not_about_another_algorithm(threshold, other, cause):
    report = mp.check(threshold.proof, algorithm=other)
    assert report.verdict == "failed" and cause in report.fault


@long
def test_a_proof_on_one_metric_says_nothing_of_any_metric(threshold):
    report = mp.check(threshold.proof, algorithm=Threshold(TWO, "3/2"))
    assert report.verdict == "certified" and "any metric" not in repr(report)


def test_a_proof_for_any_metric_is_not_about_an_algorithm_on_one(work):
    report = mp.check(work[1], algorithm=Work(uniform(3)))
    assert report.verdict == "failed" and "another metric" in report.fault


@long
def test_the_name_of_the_built_in_certifies_no_other_code(tmp_path):
    class Impostor(Threshold):
        name = "work-function"

    mp.worst_case(None, Impostor(TWO, 2), proof=tmp_path / "proof.json")
    assert mp.check(tmp_path / "proof.json").verdict == "partial"


def test_the_metric_must_be_the_algorithms_own():
    for algorithm, metric in (Threshold([0, 1]), [0, 2]), (Threshold(TWO), THREE):
        with pytest.raises(mp.AlgorithmError, match="another metric"):
            mp.worst_case(None, algorithm, metric=metric)


# What is made of the answer


def test_json(work, wrong):
    proven, failed = (json.loads(json.dumps(each.to_dict())) for each in (work[0], wrong))
    assert (proven["supremum"], proven["pairs"], proven["any_metric"]) == ("3", None, 3)
    assert {"term": "spread", "weight": "-2"} in proven["potential"] and proven["failure"] is None
    assert (failed["upper_bound"], failed["supremum"], failed["potential"]) == (None, None, None)
    assert failed["failure"]["step"] == "time passes"
    assert Fraction(failed["failure"]["left"]) > Fraction(failed["failure"]["right"])


def test_latex(work, wrong, threshold):
    assert "exactly $3$" in mp.to_latex(work[0]) and "spread" in mp.to_latex(work[0].potential)
    assert "No upper bound is proven" in mp.to_latex(wrong) and "exactly" not in mp.to_latex(wrong)
    assert "exactly $4$" in mp.to_latex(threshold)


AWKWARD = r"\bad{a_b} & 5% $x^2 #"


class AwkwardKey(Threshold):
    def first_state(self):
        return {"x": 0, AWKWARD: 0, "mode": AWKWARD}


class AwkwardTerm(Work):
    name = AWKWARD

    def potential(self, w, waiting, offline):
        return {AWKWARD: super().potential(w, waiting, offline)}


class AwkwardFailure(AwkwardKey):
    def potential(self, state, waiting, offline):
        return {AWKWARD: state[AWKWARD]}


@pytest.mark.parametrize(
    "kind", [AwkwardFailure, *(pytest.param(k, marks=long) for k in (AwkwardKey, AwkwardTerm))]
)
def test_users_names_stay_text_in_latex(kind):
    text = mp.to_latex(mp.worst_case(None, kind([0, 1])))
    assert r"a\_b" in text and r"5\%" in text
    assert not any(raw in text for raw in (r"\bad", "a_b", "5%", "x^2", " #"))


@long
def test_a_table_of_worst_cases():
    table = mp.worst_cases(None, {"slow": Threshold(TWO, 2), "wrong": WrongWork(TWO)})
    assert table["slow", None].supremum == 5 and table["wrong", None].upper_bound is None
    assert "slow" in repr(table) and "wrong" in mp.to_latex(table)


@long
def test_tuning_finds_the_best_threshold():
    found = mp.tune(lambda theta: Threshold(TWO, theta), "1/2", "3/2", pairs=None, trials=6)
    assert (found.best, found.ratio, found.worst.supremum) == (1, 3, 3)


@long
def test_tuning_passes_over_parameters_at_which_the_proof_fails():
    class Tight(Threshold):
        def invariant(self, state, waiting):
            bounds = self.limit(), self.distance(0, 1)
            return [mp.at_most(state["x"], bound) for bound in bounds]

    found = mp.tune(lambda theta: Tight(TWO, theta), "1/2", "3/2", pairs=None, trials=6)
    assert (found.best, found.ratio) == (1, 3)


# The command line


def test_the_built_ins_file_is_certified_by_itself(cli):
    line = "worst-case --pairs any --any-metric 2 --algorithm work-function --json --proof p.json"
    status, output, _ = cli(*line.split())
    stated = json.loads(output)
    assert (status, stated["supremum"], stated["pairs"], stated["any_metric"]) == (0, "3", None, 2)
    assert mp.check("p.json").verdict == "certified"
    assert "PROVED" in cli("check", "p.json")[1]
    assert cli("check", "p.json", "--algorithm", "two-sources")[0] in (1, 2)


@long
def test_a_failure_on_the_command_line_saves_no_proof(cli):
    mine = f"{ROOT}/tests/state_examples.py:WrongWork"
    asked = "worst-case", "--pairs", "any", "--any-metric", 2, "--algorithm", mine
    _, output, errors = cli(*asked, "--json", "--proof", "p.json")
    assert json.loads(output)["failure"]["step"] == "time passes"
    assert "no proof was saved" in output + errors and not Path("p.json").exists()


@long
def test_the_command_line_makes_a_users_class_with_its_parameters(cli):
    mine = f"{ROOT}/tests/state_examples.py:Threshold(theta=3/2)"
    asked = "worst-case", "--pairs", "any", "--any-metric", 2, "--algorithm", mine
    assert "exactly 4\n" in cli(*asked, "--proof", "p.json")[1]
    assert "CHECKED IN PART" in cli("check", "p.json")[1]
    assert "PROVED" in cli("check", "p.json", "--algorithm", mine)[1]
    assert cli("check", "p.json", "--algorithm", mine.replace("3/2", "2"))[0] == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--pairs 2 --any-metric 3 --algorithm work-function", "AnyMetric(3)"),
        ("--pairs 2 --any-metric 3", "--any-metric"),
        ("--pairs any --any-metric 3 --algorithm tree-counters", "--any-metric"),
        ("--pairs any --any-metric 3 --algorithm greedy", "StateAlgorithm"),
        ("--pairs any --any-metric 1 --algorithm work-function", "--any-metric"),
        ("--pairs any --any-metric 7 --algorithm work-function", "points of a state algorithm"),
        ("--pairs any --any-metric 2 --points 0,1 --algorithm work-function", "only one of"),
        ("--pairs any --any-metric 2 --bipartite --algorithm work-function", "signs"),
        ("--pairs any --algorithm work-function", "needs its metric"),
    ],
)
def test_the_command_line_refuses(cli, line, cause):
    status, _, errors = cli("worst-case", *line.split())
    assert status == 2 and cause in " ".join(errors.split())
