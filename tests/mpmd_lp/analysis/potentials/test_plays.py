from fractions import Fraction

from scipy.sparse import csgraph

import mpmd_lp as mp


def test_a_play_has_times_in_epsilon():
    """With the limit d/2: a pair waits until the algorithm matches it, and comes again just
    after.
    """
    play = mp.worst_case(None, mp.TwoSources(Fraction(1, 2))).play
    assert play.online_cost == 4 * play.offline_cost and "1/2 + ε" in repr(play)
    assert mp.certify(play.instance(20), mp.TwoSources(theta=0.5)).ratio > 3.9


def test_scipy_is_given_no_edge_twice(monkeypatch):
    """This algorithm has several tight moves between two states."""
    components = csgraph.connected_components

    def strict(graph, **options):
        edges = list(zip(*graph.nonzero()))
        assert len(set(edges)) == len(edges)
        return components(graph, **options)

    monkeypatch.setattr(csgraph, "connected_components", strict)
    assert mp.worst_case(None, mp.TreeCounters([0, 1, 2], theta="3/2")).supremum == Fraction(13, 3)
