"""A game's algorithm and a counter algorithm read a request's position in the same way."""

import networkx as nx
import pytest

import mpmd_lp as mp
from mpmd_lp.instances.instance import NUMBERED, noted

KINDS = {"game": lambda line: mp.best_ratio(line, 2, 1).algorithm, "counters": mp.TreeCounters}
each_kind = pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
TIMES = [0, 0, 1, 9]


def matrix_of(line):
    return [[abs(a - b) for b in line] for a in line]


def matches(instance, algorithm):
    return list(mp.run(instance, algorithm).matches)


@each_kind
@pytest.mark.parametrize("line", [[0, 3, 9], [0, 2, 4], [1, 2, 4], [1, 0, 3]])
def test_coordinates_labels_and_numbers_give_one_run(make, line):
    algorithm, points = make(line), [0, 2, 1, 2]
    labelled = {str(a): {str(b): abs(a - b) for b in line} for a in line}
    by_place = mp.Instance(TIMES, [line[point] for point in points])
    by_label = mp.Instance(TIMES, [str(line[point]) for point in points], metric=labelled)
    by_number = mp.Instance(TIMES, points, metric=matrix_of(line))
    expected = matches(by_place, algorithm)
    assert matches(by_label, algorithm) == matches(by_number, algorithm) == expected


@each_kind
def test_a_witness_is_read_by_number_though_its_names_would_fit_as_labels(make):
    """On this line, "1" and "2" are 1 apart either way."""
    line = [1, 2, 3]
    algorithm = make(line)
    witness = noted(mp.Instance([0, 0], [1, 2], metric=matrix_of(line)), NUMBERED)
    mp.run(witness, algorithm)
    assert getattr(algorithm, "_execution", algorithm)._first_at == {1: 0, 2: 1}


def test_the_best_algorithm_serves_the_witness_against_a_counter_algorithm():
    witness = mp.worst_case(None, mp.TwoSources([0, 4])).play.instance(3)
    assert mp.certify(witness, mp.best_ratio([0, 4], None, 1).algorithm)


@each_kind
def test_labels_are_found_in_a_metric_that_is_too_large_to_list(make):
    algorithm = make([0, 2, 4])
    live = mp.Session(algorithm, metric=nx.path_graph(300))
    live.add(0, 0)
    live.add(0, 2)
    assert live.finish() == matches(mp.Instance([0, 0], [0, 2]), algorithm)


@each_kind
@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (mp.Instance([0, 0], [0, 1]), "request 1 is at '1', but .*'s points are 0, 4"),
        (mp.Instance([0, 0], [0, 1], metric=matrix_of([0, 5])), "Those are 4 apart"),
    ],
)
def test_another_metric_is_refused(make, instance, cause):
    with pytest.raises(mp.AlgorithmError, match=cause):
        mp.run(instance, make([0, 4]))
