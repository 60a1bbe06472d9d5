"""Runs under a delay function. The reference values come from the design, or from brute force."""

import inspect
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import delay_oracles
import matplotlib.pyplot as plt
import networkx as nx
import pytest

import mpmd_lp as mp
from mpmd_lp.algorithms import vrm
from proofs_check import reference

CONCAVE, CONVEX = mp.Delay([1, "1/4"], [2]), mp.Delay([1, 3], [1])
SIX = [0, 2, 2, 9, 10, 10], [0, 8, 3, 4, 12, 0]
LINEAR_ONLY = {
    "request-load",
    "waiting-equals-dual",
    "competitive-ratio",
    "sharp-ratio",
    "exact-ratio",
}


def random_delay(draw):
    slopes = [Fraction(draw.randint(1, 5), draw.randint(1, 3)) for _ in range(draw.randint(1, 4))]
    breaks = sorted(draw.sample([Fraction(x, 2) for x in range(1, 30)], len(slopes) - 1))
    return mp.Delay([2 * each if set(slopes) == {1} else each for each in slopes], breaks)


@pytest.mark.parametrize(
    ("requests", "delay", "values"),
    [
        (([0, 1], [0, 4]), CONCAVE, (9, 5, 5)),
        (([0, 1], [0, 4]), CONVEX, (9, 5, 5)),
        (([0, 0, 3, 5], [0, 6, 7, 1]), CONCAVE, (9, 7, 7)),
        (([0, 0, 3, 5], [0, 6, 7, 1]), CONVEX, (28, 16, 16)),
        (SIX, CONCAVE, ("137/4", "283/20", "63/4")),
        (SIX, CONVEX, (57, 38, 38)),
    ],
)
def test_reference_values(requests, delay, values):
    report = mp.certify(mp.Instance(*requests, delay=delay))
    assert (report.total, report.dual, report.optimum) == tuple(map(Fraction, values))
    assert report.verdict == "partial" and report.full_lp.exact and report.restricted_lp.exact
    moot = {each.name for each in report.claims if each.status != "holds"}
    assert moot == LINEAR_ONLY and "does not apply" in report["sharp-ratio"].reason
    assert "2m+1" not in str(report)


@pytest.mark.parametrize("seed", range(60))
def test_runs_agree_with_brute_force_and_both_checkers(seed):
    draw = random.Random(seed)
    shape = {"generator": draw.choice(["ties", "uniform", "bursts"]), "side": draw.choice([3, 20])}
    instance = mp.random_instance(
        draw.randint(1, 4), seed, bipartite=seed % 2, mean_gap=2, delay=random_delay(draw), **shape
    )
    report = mp.certify(instance)
    assert report["greedy-dual-run"].status == report["weak-duality"].status == "holds"
    assert [report.load(u) for u in range(len(instance))] == delay_oracles.paced_loads(instance)
    assert report.optimum == delay_oracles.optimum(instance)
    plain = reference.judge(report.certificate.to_json().encode())
    assert [status for status, _ in plain.values()] == [each.status for each in report.claims]
    for rival in mp.compare(instance).reports.values():
        assert rival and rival.total == delay_oracles.total(instance, rival.certificate.matches)


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("delay", [CONCAVE, CONVEX, mp.Delay([10**25, 1], ["1/7"])])
def test_a_larger_optimum_is_that_of_networkx(delay, bipartite):
    instance = mp.random_instance(30, 1, bipartite=bipartite, metric="manhattan", delay=delay)
    graph = nx.Graph()
    for u, v in instance.to_networkx().edges:
        graph.add_edge(u, v, weight=int(28 * delay_oracles.edge_cost(instance, u, v)))
    best = sum(graph.edges[edge]["weight"] for edge in nx.min_weight_matching(graph))
    report = mp.certify(instance)
    assert report and report.optimum == Fraction(best, 28)


@pytest.mark.parametrize("delay", [CONCAVE, CONVEX])
def test_both_forms_of_vrm_see_the_delay(delay, monkeypatch):
    draw = random.Random(1)
    columns = ([Fraction(draw.randrange(10**6), 10**5) for _ in range(10)] for _ in range(2))
    instance = mp.Instance(*columns, delay=delay)
    searched = list(mp.run(instance, "vrm").matches)
    monkeypatch.setattr(vrm, "LISTED_UP_TO", 10)
    assert searched == list(mp.run(instance, "vrm").matches)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 0], [2]), r"slopes\[1\].*positive"),
        (([1, 2, 3], [2, 2]), "must rise"),
        (([1, 2], [0]), r"breaks\[0\].*positive"),
        (([1, 2], []), "one slope more"),
        (("12", [1]), "list of numbers"),
    ],
)
def test_a_bad_delay_is_refused(arguments, cause):
    with pytest.raises(mp.InputError, match=cause):
        mp.Delay(*arguments)


def test_a_sampled_function():
    root = mp.Delay.sampled(math.sqrt, at=[1, 4, 9])
    assert [root(wait) for wait in (0, 1, 4, 9, 14)] == [0, 1, 2, 3, 4]
    for function, cause in ((math.exp, "must cost 0"), (math.sin, "must rise")):
        with pytest.raises(mp.InputError, match=cause):
            mp.Delay.sampled(function, at=[1, 4])
    with pytest.raises(mp.InputError, match=r"Delay\.sampled"):
        mp.Instance([0, 1], [0, 4], delay=math.sqrt)


def test_one_slope_of_one_is_the_linear_problem():
    given, plain = (mp.run(mp.Instance(*SIX, delay=each)) for each in (mp.Delay([1]), None))
    assert given.to_json() == plain.to_json()


def test_an_algorithm_sees_the_delay_in_a_run_and_a_session():
    seen = []

    def rule(u, v, past):
        seen.append((past.cost(u, v), past.delay(6)))
        return past.now + 1

    assert mp.certify(mp.Instance([0, 10], [0, 1], delay=CONCAVE), rule).total == Fraction(25, 4)
    live = mp.Session(rule, delay=CONCAVE)
    live.add(0, 0), live.add(10, 1), live.finish()
    assert seen == [(5, 3)] * 2 and mp.check(live.certificate()).total == Fraction(25, 4)
    live = mp.Session(delay=CONCAVE)
    live.add(0, 0), live.add(1, 4), live.advance(4)
    assert live.y([0]) == Fraction(5, 2) and live.finish()[0].time == Fraction(9, 2)


@pytest.mark.parametrize(
    "use",
    [
        lambda run: mp.worst_instance(run),
        lambda run: mp.run(run.instance, engine="compiled"),
        lambda run: mp.run(mp.Instance([0, 1], [0, 1], delay=CONCAVE), "two-sources"),
        lambda run: mp.run(run.instance, mp.best_ratio([0, 1], 1, 1).algorithm),
        lambda run: mp.best_ratio([0, 1], delay=CONCAVE),
        lambda run: mp.worst_case(None, "two-sources", delay=CONCAVE),
        lambda run: mp.worst_case(1, "two-sources", delay=CONCAVE),
        lambda run: mp.plots.cost_growth(run),
        lambda run: run.events,
        lambda run: run.load(0, time=1),
        lambda run: mp.Certificate.from_sets(run, run.certificate.matches, {}, snap=True),
    ],
)
def test_what_rests_on_linear_waiting_is_refused_by_name(use):
    with pytest.raises(mp.InputError, match="nonlinear delay"):
        use(mp.certify(mp.Instance(*SIX, delay=CONCAVE)))
    plt.close("all")


def test_each_public_function_is_accounted_for():
    """A new one must take a delay, or be added to a list here along with a test."""
    given_a_run = {"certify", "check", "compare", "export", "linear_program", "run", "summarize"}
    given_a_run |= {"to_latex", "worst_instance", "assert_certified", *mp.plots.__all__}
    without_costs = {"at_most", "equal", "least", "greatest", "show_progress"}
    about_the_paper = {"reproduce", "ring_adversary"}
    for module in (mp, mp.plots, mp.testing):
        for name in module.__all__:
            if inspect.isfunction(function := getattr(module, name)):
                takes_one = {"delay", "scope"} & inspect.signature(function).parameters.keys()
                assert takes_one or name in given_a_run | without_costs | about_the_paper


def test_everything_that_is_given_a_run_honours_its_delay(tmp_path):
    instance = mp.Instance(*SIX, delay=CONCAVE)
    report = mp.testing.assert_certified(instance)
    assert mp.linear_program(report, "all").solve().dual == Fraction(63, 4)
    assert instance.cost(0, 3) == instance.to_networkx()[0][3]["weight"] == Fraction(31, 4)
    assert "15.75" in mp.plots.space_time(report, optimum=True).get_title()
    assert [each.get_label() for each in mp.plots.ratios([report]).lines] == ["found"]
    plt.close("all")
    mp.export(report, tmp_path / "primal.lp")
    assert "7.75" in (tmp_path / "primal.lp").read_text()
    for result in (instance, report, report.certificate, mp.compare(instance)):
        assert "up to a wait of 2" in mp.to_latex(result)
    assert "up to a wait of 2" in repr(instance) and report.to_dict()["delay"]["breaks"] == ["2"]
    makers = mp.tight_instance, mp.chain_instance, mp.nested_instance, mp.random_instance
    assert {make(2, delay=CONVEX).delay for make in makers} == {CONVEX}


def test_a_sweep_and_its_journal(tmp_path):
    journal, asked = tmp_path / "journal", (["ties"], 2, ["mpmd"], 3)
    table = mp.sweep(*asked, delay=CONVEX, journal=journal)
    again = mp.sweep_instance("ties", 2, "mpmd", 2, delay=CONVEX)
    assert table.optimum[2] == delay_oracles.optimum(again) and table.certified.all()
    assert json.loads(journal.read_text().splitlines()[0])["version"] == 3
    assert mp.sweep(*asked, delay=CONVEX, journal=journal).equals(table) and "delay" in table
    assert len(mp.summarize(table)) == len(mp.CLAIMS)
    for other in (CONCAVE, None):
        with pytest.raises(mp.InputError, match="another job"):
            mp.sweep(*asked, delay=other, journal=journal)


def test_the_command_line(cli):
    Path("two.csv").write_text("time,x\n0,0\n1,4\n")
    flags = "--delay-slopes", "1,1/4", "--delay-breaks", "2"
    assert cli("certify", "two.csv", *flags, "--out", "run.json")[0] == 0
    assert cli("check", "run.json")[0] == 0
    assert mp.Certificate.load("run.json").matches[0].time == Fraction(9, 2)
    assert "a delay of its own" in cli("certify", "run.json", "--delay-slopes", "1")[2]
    assert "goes with" in cli("certify", "two.csv", *flags[2:])[2]
    assert "cannot hold a delay" in cli("generate", *flags, "--out", "x.csv")[2]
    assert cli("generate", *flags, "--out", "x.json")[0] == 0
    assert mp.read_instance("x.json").delay == CONCAVE
    assert json.loads(Path("x.json").read_text())["version"] == 2
    assert "slope 1 up to" in cli("sweep", *flags, "--pairs", 1, "--seeds", 1)[1]
    assert "nonlinear delay" in cli("best-ratio", "--points", "0,1", *flags)[2]
