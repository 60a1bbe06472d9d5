"""The numbering of held sets, against Python's own sets."""

import itertools

import pytest

from mpmd_lp.analysis.held_sets import EMPTY, EVEN, ODD, HeldSets


def subsets(points):
    sizes = range(points + 1)
    return [set(each) for size in sizes for each in itertools.combinations(range(points), size)]


def test_sets_are_in_the_order_of_proof_files():
    """That of their bit masks, among the sets of one parity."""
    sets = HeldSets(3)
    assert sets.all_members(EVEN) == [[], [0, 1], [0, 2], [1, 2]]
    assert sets.all_members(ODD) == [[0], [1], [2], [0, 1, 2]]
    assert sets.index_of([]) == sets.index_of([2, 2]) == EMPTY


@pytest.mark.parametrize("points", range(2, 7))
def test_each_method_does_to_an_index_what_it_says_of_the_set(points):
    sets = HeldSets(points)
    assert 2 * sets.count == len(subsets(points))
    for held, other in itertools.product(subsets(points), repeat=2):
        index = sets.index_of(held)
        expected = sorted(held ^ other)
        parity = len(expected) % 2
        assert sets.sizes[len(held) % 2, index] == len(held)
        assert sets.members(sets.difference(index, sets.index_of(other)), parity) == expected
        if len(other) % 2 == 0:
            assert sets.members(sets.after_match(index, other), parity) == expected
        if len(other) == 1:
            assert sets.members(sets.after_request(sets.indices, *other)[index], parity) == expected
