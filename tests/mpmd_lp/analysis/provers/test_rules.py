from fractions import Fraction

import pytest
from known_ratios import TABLE, close

import mpmd_lp as mp


@pytest.mark.parametrize("name", ["greedy", "budget", "hemisphere"])
def test_the_method_for_rules_agrees_with_tracing(name):
    result = mp.worst_case(2, algorithm=name, workers=1)
    assert (result.method, result.supremum) == ("rule", Fraction(TABLE[name][1]))
    quick, traced = (
        mp.worst_case(2, name, two_points=True, mode=mode) for mode in ("auto", "trace")
    )
    assert (quick.method, traced.method) == ("rule", "tree") and quick.supremum == traced.supremum


@pytest.mark.long
def test_three_pairs_of_a_rule():
    result = mp.worst_case(3, algorithm="hemisphere")
    assert result.supremum == Fraction(117, 11) and close(result, "hemisphere")
