"""A result says what it is about in the same words, however it is shown."""

import html
import math
from fractions import Fraction

import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.questions.headings import KnownRatio


def as_shown(table):
    return repr(table), html.unescape(table._repr_html_()), mp.to_latex(table)


def words_of(ax):
    texts = [ax.get_title(), *(each.get_text() for each in ax.get_legend().get_texts())]
    return " ".join(" ".join(texts).split())


class Patient(mp.OnlineAlgorithm):
    def __init__(self, wait, unused=0):
        self.wait, self.unused = Fraction(wait), unused

    def next_time(self):
        if len(self.past.free) == 2:
            return self.past.arrival(1) + self.wait * self.past.distance(0, 1)

    def act(self):
        return [(0, 1)]


class Mine(mp.TwoSources):
    pass


@pytest.mark.parametrize(
    ("lower", "upper", "predicate", "in_short"),
    [
        ("7/2", "7/2", "is exactly 7/2", "7/2"),
        (math.inf, math.inf, "is unbounded", "unbounded"),
        ("2000000/300001", math.inf, "is at least 6.666644", "≥ 6.66"),
        (
            "3",
            "10000/3001",
            "lies between 3 and 10000/3001 (≈3.33222)",
            "3 to 10000/3001 (≈3.33222)",
        ),
    ],
)
def test_each_kind_of_bound(lower, upper, predicate, in_short):
    bound = KnownRatio(*(Fraction(x) if isinstance(x, str) else x for x in (lower, upper)))
    assert (bound.predicate(), bound.in_short()) == (predicate, in_short)


def test_a_table_shows_its_scope_and_its_refusals_everywhere():
    table = mp.worst_cases([1, None], ["greedy"], line=True, delay=mp.Delay([1, "1/4"], [2]))
    scope = "on a line, under a delay of slope 1 up to a wait of 2, then 1/4"
    for shown in as_shown(table):
        assert scope in shown and "does not cover a nonlinear delay" in shown
    assert scope in words_of(mp.plots.ratios(table))


def test_rows_of_different_scopes_name_them():
    table = mp.worst_cases([1], [mp.TwoSources([0, 3]), "greedy"])
    for shown in (*as_shown(table), mp.to_latex(list(table)), words_of(mp.plots.ratios(table))):
        assert "two-sources, on two points at distance 3" in shown
        assert "greedy, in any metric" in shown
    assert mp.plots.ratios(table).get_xlim()[1] < 3


def test_a_ratio_for_every_m_is_stated_as_a_supremum():
    worst = mp.worst_case(None, Mine(theta="1/2"))
    for shown in (repr(worst), mp.to_latex(worst)):
        assert "Mine(theta=1/2)" in shown and "supremum over m" in shown
    assert "For every $m$" not in mp.to_latex(worst)


def test_a_tuning_names_its_algorithm_and_its_points():
    tuning = mp.tune(Patient, "1/2", 1, pairs=1, trials=2, metric=[0, 1, 3])
    for shown in (*as_shown(tuning), words_of(mp.plots.ratios(tuning))):
        assert "Patient(wait=1/2)" in shown and "d(0,1) = 1, d(0,2) = 3, d(1,2) = 2" in shown


def test_a_lemma_names_the_parameters_of_a_class():
    assert "PROVED for Patient(wait=2), m = 1" in repr(mp.prove("perfect-matching", 1, Patient(2)))
    for shown in as_shown(mp.prove(["perfect-matching"], 1, Patient(2, unused=1))):
        assert "Patient(wait=2, unused=1)" in shown


def test_latex_says_that_the_theorem_has_had_no_review():
    assert "no peer review" in mp.to_latex(mp.worst_case(9))


def test_a_long_potential_is_summarised_with_the_way_to_get_it(monkeypatch):
    monkeypatch.setattr("mpmd_lp.analysis.potentials.formulas.LONGEST_READABLE", 3)
    worst = mp.worst_case(None, mp.TwoSources())
    for shown in (repr(worst), worst.potential._repr_html_(), mp.to_latex(worst)):
        assert "too long to read" in shown and "print(result.potential)" in shown
    assert "·x0" in str(worst.potential) and "·x0" not in repr(worst)


def is_optimal(run):
    return mp.at_most(run.total, run.optimum)


def test_a_counterexample_says_what_it_is_about_everywhere():
    delay = mp.Delay([1, 3], [1])
    found = mp.refute(is_optimal, 1, Patient(2), bipartite=True, metric=[0, 3], delay=delay)
    picture = words_of(mp.plots.space_time(found))
    for shown in (repr(found), mp.to_latex(found), picture):
        assert "Patient(wait=2)" in shown and "m = 1" in shown
        assert "slope 1 up to a wait of 1, then 3" in shown
    assert ", bipartite" in repr(found) and ", bipartite" in picture
    assert "with signs" in mp.to_latex(found) and "def is" in mp.to_latex(found).replace("~", " ")
    for shown in (repr(found), mp.to_latex(found)):
        assert "two points at distance 3" in shown


@pytest.mark.long
def test_a_counterexample_is_headed_by_its_own_size_and_as_its_lemma_is():
    found = mp.refute(lambda run: run.dual == run.optimum, [1, 2], line=True, workers=1)
    assert repr(found).startswith("REFUTED for greedy-dual, m = 2, non-bipartite, on a line")
    lemma = mp.prove(is_optimal, 1, "greedy", two_points=True)
    assert repr(lemma.counterexample) == repr(lemma) and repr(lemma).count("REFUTED") == 1
    assert mp.to_latex(lemma.counterexample) == mp.to_latex(lemma)


def test_infeasible_duals_are_a_caveat_in_text_and_in_latex():
    class Boastful(Patient, mp.PrimalDual):
        def on_arrival(self, u):
            self.y.grow([u], rate=5)

    found = mp.refute("dual-feasible", 1, Boastful(1), workers=1)
    for shown in (repr(found), mp.to_latex(found)):
        assert "D is no bound on OPT" in shown


def test_a_game_says_what_it_is_about_everywhere():
    game = mp.best_ratio([0, 2], pairs=2, tick="1/2")
    picture = words_of(mp.plots.strategy(game))
    for shown in (repr(game), repr(mp.check(game)), mp.to_latex(game), picture):
        assert "best ratio on 2 points, at most 2 pair(s), tick 0.5" in shown
    assert "two points at distance 2" in picture
    for shown in (repr(game), mp.to_latex(game)):
        assert "not covered: signs, and randomized algorithms" in shown
        assert "is an approximation" not in shown


def test_bounds_of_a_game_that_do_not_meet_are_a_caveat_in_latex_too(monkeypatch):
    monkeypatch.setattr("mpmd_lp.analysis.game.ratios.NARROW", 2)
    game = mp.best_ratio([0, 3], tick=1)
    assert game.lower_bound < game.upper_bound_on_ticks
    for shown in (repr(game), mp.to_latex(game)):
        assert "any number of pairs" in shown and "the lower one is an approximation" in shown
