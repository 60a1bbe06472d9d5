import random
from fractions import Fraction

import pytest
from counter_oracles import Pairs, uniform

import mpmd_lp as mp


def test_the_potential_on_two_points_is_two_lines():
    potential = mp.worst_case(None, mp.TwoSources()).potential
    assert potential.to_frame().values.tolist() == [["{}", "4·x0"], ["{0, 1}", "3 − 2·x0"]]
    assert potential({0}, None, {1}, ["1/4"]) == Fraction(5, 2)
    for state in (
        ({0}, None, {}, [0]),
        ({0}, 1, {0}, [0]),
        ({}, None, {}, [2]),
        ({}, None, {}, []),
    ):
        with pytest.raises(mp.InputError):
            potential(*state)


@pytest.mark.parametrize(
    "algorithm", [Pairs(uniform(3), "3/4", "match"), Pairs([0, 1, 2], 1, "match")]
)
def test_formulas_are_the_potential_between_the_grids_points(algorithm):
    potential, draw = mp.worst_case(None, algorithm).potential, random.Random(1)
    for *sets, formula in potential.to_frame().values.tolist():
        waiting, offline = ([] if each == "{}" else eval(each) for each in ["{}", *sets][-2:])
        python = formula.replace("·", "*").replace("−", "-")
        for _ in range(5):
            counters = [top * Fraction(draw.randrange(13), 12) for top in algorithm.limits()]
            value = eval(python, {f"x{at}": x for at, x in enumerate(counters)})
            assert potential(waiting, None, offline, counters) == pytest.approx(value)
