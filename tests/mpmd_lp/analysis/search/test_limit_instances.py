import itertools
from fractions import Fraction

import pytest
from oracles import brute_optimum

import mpmd_lp as mp
from mpmd_lp import plots
from mpmd_lp.analysis.questions.results import limit_instance_in

WORST = {
    "hemisphere": lambda: mp.worst_case(2, "hemisphere", two_points=True),
    "greedy": lambda: mp.worst_case(2, "greedy", mode="search", budget=150),
    "greedy-dual": lambda: mp.worst_case(3),
    "vrm": lambda: mp.worst_case(1, "vrm", metric=[0, "1/2", 2]),
}


@pytest.mark.parametrize("name", WORST)
def test_the_printed_limit_is_a_real_run_for_a_small_epsilon(name):
    worst = WORST[name]()
    in_limit = limit_instance_in(worst)

    def at(amount):
        return amount.whole + amount.steps * Fraction(1, 10**6)

    matrix = [list(map(at, row)) for row in in_limit.distances]
    instance = mp.Instance(list(map(at, in_limit.times)), range(len(matrix)), metric=matrix)
    report = mp.certify(instance, name)
    assert (report.total, brute_optimum(instance)) == (at(in_limit.total), at(in_limit.optimum))
    made = {(u, v, at(time)) for u, v, time in in_limit.runs[0]}
    assert made == set(map(tuple, report.certificate.matches))
    assert in_limit.total.whole / in_limit.optimum.whole == worst.lower_bound
    assert max(each.whole for each in itertools.chain(in_limit.times, *in_limit.distances)) < 20


def test_text_latex_and_picture_show_the_epsilon():
    """At distance 2, the second request comes just after the first has waited 2."""
    worst = WORST["hemisphere"]()
    assert "the limit, as ε → 0" in repr(worst) and "2 + ε" in repr(worst)
    assert "2 + ε" in str(worst.to_dict()["limit"])
    assert r"2 + $\varepsilon$" in mp.to_latex(worst)
    ax = plots.space_time(worst, optimum=True)
    assert "2 + ε" in [each.get_text() for each in ax.texts]
    assert "one point" in [each.get_text() for each in ax.get_legend().get_texts()]


def test_a_picture_without_coordinates_lists_the_distances():
    matrix = [[0, 5, 7], [5, 0, 3], [7, 3, 0]]
    ax = plots.space_time(mp.certify(mp.Instance([0] * 4, [0, 1, 2, 2], metric=matrix)))
    (listed,) = (each.get_text() for each in ax.texts if each.get_gid() == "distances")
    assert listed.splitlines() == ["d(0, 1) = 5", "d(0, 2) = 7", "d(1, 2) = 3"]


def test_ratios_give_each_algorithm_a_series_and_mark_searches():
    found = [mp.worst_case(1, name) for name in ("hemisphere", "vrm")] + [WORST["greedy"]()]
    series = plots.ratios(found).lines[3:]
    assert [each.get_label() for each in series[:2]] == ["hemisphere", "vrm"]
    assert len({each.get_marker() for each in series}) == 3
    assert [each.get_markerfacecolor() == "white" for each in series] == [False, False, True]
