"""`Proof.walk` answers only for the instances that the proof is about."""

import pytest
from known_ratios import worst

import mpmd_lp as mp

STEEP = mp.Delay([1, 3], [1])


@pytest.mark.parametrize(
    ("scope", "instance", "cause"),
    [
        ({}, mp.Instance([0, 5], [0, 1], delay=STEEP), "about linear waiting, and .* has a delay"),
        ({"delay": STEEP}, mp.Instance([0, 5], [0, 1]), "about a delay .* has linear waiting"),
        ({"delay": STEEP}, mp.Instance([0, 5], [0, 1], delay=mp.Delay([1, 2], [1])), "a delay"),
        ({}, mp.Instance([-1, 5], [0, 1]), "from time 0 on"),
        ({}, mp.Instance([0, 5], [0, 1], [1, -1]), "other instances"),
        ({}, mp.Instance([0, 0, 0, 0], [0, 1, 2, 3]), "other instances"),
        ({"metric": [0, 1]}, mp.Instance([0, 0], [0, 2]), "other instances"),
        ({}, [0, 1], "needs an Instance, not a list"),
    ],
)
def test_an_instance_outside_the_scope_is_refused(scope, instance, cause):
    with pytest.raises(mp.InputError, match=cause):
        worst("hemisphere", **scope).proof.walk(instance)


@pytest.mark.parametrize(("delay", "time"), [(None, 5 + 1 + 5), (STEEP, 5 + 1 + (1 + 3 * 4))])
def test_an_instance_inside_it_is_walked_under_its_delay(delay, time):
    instance = mp.Instance([0, 5], [0, 1], delay=delay)
    assert worst("hemisphere", delay=delay).proof.walk(instance) == [(0, 1, time)]
