"""A user's own y_S reach all that Greedy Dual's do, where no history is needed."""

import json
import runpy
from fractions import Fraction
from pathlib import Path

import pulp
import pytest
from primal_duals import Crossing, Forgetful, Merging, Negative, Slow
from seeds import seeds

import mpmd_lp as mp
from proofs_check import reference

TWICE = mp.Instance([0, 0, 3, 3], [0, 4, 0, 4])
PAIR = mp.Instance([0, 1], [0, 4])
EXAMPLE = runpy.run_path(Path(__file__).parents[3] / "examples" / "forgetful.py")["Forgetful"]


def positive_duals(certificate):
    return {each.members: each.y for each in certificate.duals if each.y}


@pytest.mark.parametrize(
    ("algorithm", "total", "dual", "failing"),
    [
        (Merging, 14, 6, set()),
        (Forgetful, 16, 8, {"dual-feasible"}),
        (EXAMPLE, 16, 8, {"dual-feasible"}),
        (Slow, 20, 6, {"waiting-equals-dual"}),
    ],
)
def test_the_reference_values(algorithm, total, dual, failing):
    five = "dual-feasible perfect-matching waiting-equals-dual competitive-ratio sharp-ratio"
    report = mp.certify(TWICE, algorithm, claims=five.split())
    assert (report.total, report.dual) == (total, dual)
    assert {claim.name for claim in report.failures} == failing


@pytest.mark.parametrize("seed", seeds(6, 40))
@pytest.mark.parametrize("bipartite", [False, True])
def test_greedy_dual_written_as_one_has_greedy_duals_values(seed, bipartite):
    generator = "ties" if seed % 2 else "uniform"
    instance = mp.random_instance(5, seed, generator=generator, bipartite=bipartite)
    mine, built_in = mp.certify(instance, Merging), mp.certify(instance)
    assert positive_duals(mine.certificate) == positive_duals(built_in.certificate)
    assert mine.cost.waiting == built_in.cost.waiting


def test_by_default_it_is_judged_as_a_variant_of_moat_growth():
    report = mp.certify(TWICE, Slow)
    judged = {claim.name for claim in report.claims if claim.status != "skipped"}
    assert judged == {"perfect-matching", "dual-feasible", "weak-duality"}
    assert (report.verdict, report.certified_ratio) == ("partial", Fraction(20, 6))
    infeasible = mp.certify(TWICE, Forgetful)
    assert (infeasible.verdict, infeasible.certified_ratio) == ("failed", None)
    assert mp.certify(TWICE, Forgetful, lp=False).optimum_bounds is None
    assert mp.certify(TWICE, Negative)["dual-feasible"].witness.left == -1


def test_under_a_delay_an_edge_is_tight_at_its_cost_under_that_delay():
    # The edge costs 4 + f(2) = 8. y_0 is 2 when request 1 arrives, and both then grow for 3.
    instance = mp.Instance([0, 2], [0, 4], delay=mp.Delay([1, 3], [1]))
    report = mp.certify(instance, Merging)
    assert report.certified and positive_duals(report.certificate) == {(0,): 5, (1,): 3}
    assert mp.prove(lambda run: mp.equal(run.dual, run.optimum), 1, Merging, delay=instance.delay)


class Bookkeeping(mp.PrimalDual):
    """It notes what `y` says at time 4, and matches then."""

    def on_arrival(self, u):
        y = self.y
        if u == 0:
            y.grow({0}, 2)
        elif u == 1:  # at time 1
            y[[1]] = 0.5
            y.grow((w for w in [1]), "1/2")
            y.grow(range(2), rate=-1)
            y[0, 1] = 10
            y.stop([0])

    def next_time(self):
        return 4 if len(self.past.free) == 2 else None

    def act(self):
        y = self.y
        self.values = [y[[0]], y[[1]], y[1, 0, 1], y[[]]]
        self.loads = [y.load(0), y.load(1), y.load(0, 1), y.load(1, 1), y.slack(0, 1)]
        self.tight = [y.tight_at(0, 1)]
        y.grow([1], -1)
        self.tight.append(y.tight_at(1, 0))
        y[[0]] = 100
        self.tight.append(y.tight_at(0, 1))
        return [(0, 1)]


def test_each_member_of_y_by_hand():
    algorithm = Bookkeeping()
    for _ in range(2):  # `y` is fresh, though there is no start()
        certificate = mp.run(PAIR, algorithm)
        assert algorithm.values == [2, 2, 7, 0]
        assert algorithm.loads == [9, 9, 4, 0, 1]
        assert algorithm.tight == [6, None, 4]
        assert positive_duals(certificate) == {(0,): 100, (1,): 2, (0, 1): 7}


def doing(deed):
    class Mine(Merging):
        def on_arrival(self, u):
            deed(self)

    return Mine


@pytest.mark.parametrize(
    ("deed", "cause"),
    [
        (lambda self: self.y.grow([0, 1]), "request 1 has not arrived"),
        (lambda self: self.y[[-1]], "request -1 has not arrived"),
        (lambda self: self.y.tight_at(0, 5), "request 5 has not arrived"),
        (lambda self: self.y.grow(0), r"a collection of requests, such as \[0\]"),
        (lambda self: self.y.grow([]), "must hold a request"),
        (lambda self: self.y.grow([self.past.now]), "by its number, and not as a time"),
        (lambda self: self.y.load([0]), "by its number"),
        (lambda self: self.y.grow([0], "fast"), "the rate: 'fast' is not a finite number"),
        (lambda self: self.y.grow([0], None), "the rate is empty"),
        (lambda self: self.y.grow([0], float("nan")), "the rate"),
        (lambda self: self.y.grow([0], lambda: 1), "the rate: .* is not a number"),
        (lambda self: self.y.__setitem__([0], True), "the value: True is not a number"),
    ],
)
def test_bad_input_names_the_cause_and_the_line(deed, cause):
    for ask in (lambda mine: mp.run(PAIR, mine), lambda mine: mp.worst_case(1, mine)):
        with pytest.raises(mp.AlgorithmError, match=rf"test_primal_dual.py, line \d+.*{cause}"):
            ask(doing(deed))


def test_y_is_not_the_users_to_replace():
    with pytest.raises(mp.AlgorithmError, match=r"assigns to self\.y"):
        mp.run(PAIR, doing(lambda self: setattr(self, "y", {})))
    with pytest.raises(mp.AlgorithmError, match="only during a run"):
        Merging().y.grow([0])
    with pytest.raises(mp.AlgorithmError, match="cannot be both"):
        type("Both", (mp.PrimalDual, mp.MoatGrowth), {})


def test_a_session_shows_y_as_it_grows_and_certifies_the_values_at_the_last_match():
    class Endless(Merging):
        def all_matched(self, merged):
            self.y.grow(merged)

    live = mp.Session(Endless)
    live.add(0, 0), live.add(1, 4), live.advance(2)
    assert {each.members: each.y for each in live.duals} == {(0,): 2, (1,): 1}
    live.advance(10)
    assert [live.y([0]), live.y([0], time=1), live.y([0, 1]), live.y([0, 1], 2)] == [3, 1, 7, 0]
    assert positive_duals(live.certificate()) == {(0,): 3, (1,): 2}
    with pytest.raises(mp.OnlineError, match="active_sets needs merges"):
        live.active_sets  # noqa: B018


def test_comparisons_sweeps_and_programs_get_its_duals():
    compared = mp.compare(TWICE, [Merging, Forgetful])
    assert compared.certified and compared.reports["Forgetful"].dual == 8 and compared.dual == 6
    rows = mp.sweep(lambda pairs, seed: TWICE, 2, seeds=1, algorithm=[Slow, Forgetful])
    assert list(zip(rows["dual"], rows["certified"])) == [(6, True), (8, False)]
    report = mp.certify(TWICE, Merging)
    program = mp.linear_program(report, [each.members for each in report.certificate.duals])
    model = program.to_pulp("dual")
    model.solve(pulp.HiGHS(msg=False))
    assert program.read(model).value == 6


@pytest.mark.parametrize("algorithm", [Merging, Forgetful, Negative, Crossing])
def test_both_checkers_judge_its_file_alike(algorithm, tmp_path, capsys):
    report = mp.certify(TWICE, algorithm)
    report.certificate.save(path := tmp_path / "run.json")
    assert json.loads(path.read_text())["version"] == 2
    assert mp.check(path).certified == report.certified == (reference.main([str(path)]) == 0)


def test_a_statement_reads_its_duals_on_plain_and_on_unknown_numbers():
    def loads_add_up(run):
        yield mp.equal(run.dual, sum(each.surplus * each.y for each in run.certificate.duals))
        yield mp.equal(run.load(0) + run.load(1), run.instance.cost(0, 1))
        yield mp.equal(run.load(0, 1), run.dual)

    assert mp.prove(loads_add_up, 1, Slow).proved
    assert mp.stress(loads_add_up, 1, Slow, budget=30).least_slack == 0


def test_total_over_d_is_none_where_the_duals_are_infeasible():
    class RarelyTooMuch(Merging):
        def all_matched(self, merged):
            self.y[[0]] += max(0, self.past.distance(0, 1) - 10**6)

    assert mp.prove(lambda run: run.certified_ratio is not None, 1, Merging).proved
    assert mp.prove(lambda run: run.certified_ratio is not None, 1, RarelyTooMuch).counterexample


def test_duals_that_never_grew_are_0_and_not_absent():
    class Idle(Crossing):
        def on_arrival(self, u):
            pass

    assert mp.prove(lambda run: mp.equal(run.dual + run.load(0, 1), 0), 1, Idle).proved


@pytest.mark.parametrize(
    "statement",
    [
        lambda run: run.load(0, time=0) == 0,
        lambda run: [each.y_at(0) == 0 for each in run.certificate.duals],
        lambda run: [each.y >= 0 for each in run.certificate.duals if each.children],
        lambda run: [each.died is None for each in run.certificate.duals],
        lambda run: run.certificate.marked_edges == [],
        lambda run: len(run.marked_path(0)) == 2,
        lambda run: run.total != 4321 or run.certificate.duals[0].born is None,
    ],
)
def test_what_needs_a_history_is_refused_by_name(statement):
    with pytest.raises(mp.InputError, match=r"records no history|needs a recorded run"):
        mp.prove(statement, 1, Merging)
