from fractions import Fraction

import pytest
from known_ratios import TABLE, close

import mpmd_lp as mp


@pytest.mark.parametrize("name", ["greedy-dual", "budget", "moat-growth:rate=1/2"])
@pytest.mark.long
def test_the_search_finds_what_is_proven(name):
    result = mp.worst_case(2, algorithm=name, mode="search", budget=2400, workers=1)
    assert result.supremum is None and "at least" in repr(result)
    assert result.lower_bound == Fraction(TABLE[name][1]) and close(result, name)


@pytest.mark.long
def test_the_search_never_falls_and_does_not_depend_on_the_workers():
    found = [mp.worst_case(m, mode="search", budget=300, seed=3, workers=1) for m in range(2, 5)]
    assert [each.ratio for each in found] == sorted(each.ratio for each in found)
    assert all(close(each, "greedy-dual") for each in found) and found[2].ratio > 5
    other = mp.worst_case(4, budget=300, seed=3, workers=2)
    assert other.certificate.to_json() == found[2].certificate.to_json()
