from fractions import Fraction

import matplotlib.pyplot as plt
import pytest
from known_ratios import waits

import mpmd_lp as mp


def test_tuning_finds_a_simple_parameter():
    found = mp.tune(waits, "1/4", 2, pairs=2)
    assert found.ratio <= Fraction(35, 6) and found.best.denominator < 30
    assert [found.curve[Fraction(x)] for x in ("1/2", "2/3", "3/4")] == [6, Fraction(35, 6), 6]
    assert mp.check(found.worst.proof, algorithm=waits(found.best)).supremum == found.ratio
    assert "others may be better" in repr(found)
    assert list(mp.plots.ratios(found.curve).lines[0].get_xdata()) == list(map(float, found.curve))
    plt.close("all")


def test_tuning_passes_over_a_parameter_that_is_refused():
    found = mp.tune(lambda theta: mp.TwoSources(theta=theta), 0, 3, pairs=None)
    assert (found.best, found.ratio, list(found.refusals)) == (1, 3, [0])
    assert mp.tune(waits, 1, 1, pairs=1).curve == {1: 3}
    with pytest.raises(mp.InputError, match="CounterAlgorithm"):
        mp.tune(waits, 1, 2, pairs=None)
    with pytest.raises(mp.InputError, match="must not exceed"):
        mp.tune(waits, 2, 1)
