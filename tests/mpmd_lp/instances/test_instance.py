import datetime as dt
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mpmd_lp as mp
from mpmd_lp.testing import assert_certified

BENT = [[0, 1, 5], [1, 0, 1], [5, 1, 0]]
NAMED = pd.DataFrame([[2, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])


@pytest.mark.parametrize(
    ("positions", "options", "distance"),
    [
        ([0.1, "1/3"], {}, Fraction(7, 30)),
        (np.array([0.1, 0.3], np.float32), {}, Fraction(1, 5)),
        (np.array([0, 2**64 - 1], np.uint64), {}, 2**64 - 1),
        ([(0, 0), (3, 4)], {}, 5),
        ([(0, 0), (1, 1)], {}, Fraction("1.414214")),
        ([(0, 0), (1e-9, 1e-9)], {}, Fraction("1.414214e-9")),
        ([(0, 0), (1, 1)], {"resolution": 0.25}, Fraction(3, 2)),
        ([(0, 0), (3, -4)], {"metric": "manhattan", "distance_weight": 0.5}, Fraction(7, 2)),
        ([(0, 0), (3, -4)], {"metric": "chebyshev"}, 4),
        ([(90, 0), (-90, 0)], {"metric": "geographic"}, Fraction("12742.018")),
        ([1, -1], {"metric": "ring", "circumference": 10}, 2),
        (["a", "b"], {"metric": "uniform"}, 1),
        ([0, 2], {"metric": BENT, "closure": True}, 2),
        (["a", "b"], {"metric": NAMED}, 2),
        (["a", "b"], {"metric": NAMED.to_dict()}, 2),
        ([(0, 0), (2, 1)], {"metric": nx.grid_2d_graph(3, 3)}, 3),
        (
            [0, 1],
            {"metric": nx.MultiGraph([(0, 1, {"weight": 0.1}), (0, 1, {"weight": 7})])},
            Fraction(1, 10),
        ),
        (["ab", "abcd"], {"metric": lambda a, b: abs(len(a) - len(b))}, 2),
    ],
)
def test_distances(positions, options, distance):
    instance = mp.Instance([0, 0], positions, **options)
    assert instance.distance(0, 1) == assert_certified(instance).cost.connection == distance


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (([0], [0]), {}, "odd number.*drop_surplus"),
        (([0, 0], [0, 0], [1, 1]), {}, "2 positive and 0 negative"),
        (([0, 0], [0]), {}, "2 times but 1 positions"),
        (([0, math.nan], [0, 0]), {}, r"times\[1\].*not a finite"),
        (([0, 0], [0, math.inf]), {}, r"positions\[1\].*not a finite"),
        (([0, None], [0, 0]), {}, r"times\[1\] is empty"),
        (([0, True], [0, 0]), {}, "not a number"),
        (([0, "1e999999999"], [0, 0]), {}, "exponent"),
        (([0, "9" * 5000], [0, 0]), {}, "digits"),
        (([0, 10**5000], [0, 0]), {}, "digits"),
        (([Fraction(1, k) for k in range(1, 5001)], [0] * 5000), {}, "common denominator"),
        (([0, 0], [(0, 0), (1,)]), {}, "2 coordinates"),
        ((5, 5), {}, "sequence"),
        (([0] * 4, [0] * 4, [1, -1, 0, 1]), {}, r"signs\[2\].*third sign"),
        (([0, 0], [0, 0]), {"metric": "taxi"}, "none of"),
        (([0, 0], [0, 0]), {"metric": "ring"}, "circumference"),
        (([0, 0], [0, 0]), {"distance_weight": 0}, "positive"),
        (([0, 0], [(0, 0), (91, 0)]), {"metric": "geographic"}, "latitude"),
        (([0, 0], [0, 1]), {"metric": BENT}, r"\(0, 1, 2\).*closure"),
        (([0, 0], [0, 1]), {"metric": [[0, 1], [2, 0]], "closure": True}, "not symmetric"),
        (([0, 0], [0, 1]), {"metric": [[0, -1], [-1, 0]]}, "negative"),
        (([0, 0], [0, 1]), {"metric": [[1, 1], [1, 0]]}, "itself"),
        (([0, 0], [0, 1]), {"metric": [[0, 1], [1]]}, "not square"),
        (([0, 0], [0, 1]), {"metric": [[0, 0]] * 5001}, "limit"),
        (([0, 0], [0, 7]), {"metric": [[0]]}, "no point 7"),
        (([0, 0], [0, 2]), {"metric": nx.Graph([(0, 1), (2, 3)])}, "disconnected.*0 and 2"),
        (([0, 0], [0, 1]), {"metric": nx.DiGraph([(0, 1)])}, "directed"),
        (([0] * 4, [0, 1, 2, 2]), {"metric": lambda a, b: (a - b) ** 2}, "triangle"),
        (([0, 0], [0, 1]), {"metric": lambda a, b: a / b}, r"d\(0, 0\) raised"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, cause):
    with pytest.raises(mp.InputError, match=cause):
        mp.Instance(*arguments, **options)


@pytest.mark.parametrize("bits", [10, 30, 31, 33, 38, 39, 41, 60])
def test_roots_round_up_exactly_beside_perfect_squares(bits):
    for x, y in (
        (2**bits, 0),
        (2**bits, 1),
        (2**bits - 1, math.isqrt(2 ** (bits + 1))),
        (3 << bits - 3, 4 << bits - 3),
    ):
        instance = mp.Instance([0, 0], [(0, 0), (x, y)], resolution=1)
        expected = math.isqrt(x * x + y * y - 1) + 1
        assert instance.distance(0, 1) == mp.certify(instance, lp=False).cost.connection == expected


def test_requests_are_sorted_and_keep_their_ids():
    assert mp.Instance([5, 1, 5, 0], [0] * 4).ids == ("3", "1", "0", "2")


def test_surplus_requests_are_the_latest_and_are_listed():
    instance = mp.Instance(
        [9, 1, 7, 8], [0] * 4, ["+", "+", "+", "-"], ids=list("abcd"), drop_surplus=True
    )
    assert instance.ids == ("b", "d")
    assert instance.notes[-1].endswith("c, a")


def test_nothing_and_nothing_to_pay_are_valid():
    for instance in (mp.Instance([], []), mp.Instance([], [], []), mp.Instance([1, 1], [2, 2])):
        report = assert_certified(instance, require=mp.CLAIMS)
        assert (report.optimum, report.ratio) == (0, 1)


def test_dates_become_time_since_the_earliest():
    moments = [dt.datetime(2020, 1, 1, 12), dt.datetime(2020, 1, 1)]
    for times in (
        moments,
        np.array(moments, "M8[ns]"),
        pd.Series(moments).dt.tz_localize("Asia/Tokyo"),
    ):
        assert mp.Instance(times, [0, 0], time_unit="days").times == (0, Fraction(1, 2))


def test_only_a_large_instance_is_rounded():
    points = np.random.default_rng(0).random((1200, 2)) * 50
    small = mp.Instance(range(20), points[:20], metric="manhattan")
    assert small.positions[3][0] == Fraction(repr(float(points[3, 0]))) and not small.notes
    large = mp.Instance(range(1200), points, metric="manhattan", resolution="0.01")
    assert large.positions[3][0] == Fraction(f"{points[3, 0]:.2f}")
    assert "positions were rounded to 1/100" in str(mp.certify(large, lp=False))
    kept = mp.Instance(range(1200), points, metric="manhattan", keep_digits=True)
    assert kept.positions[:20] == small.positions
    assert_certified(kept, lp=False)


@pytest.mark.long
def test_large_whole_numbers_are_never_rounded_unasked():
    instance = mp.Instance(
        [2**63 + u * 2**55 for u in range(1100)], [u % 7 * 2**61 + 1 for u in range(1100)]
    )
    assert instance.positions[6] == (6 * 2**61 + 1,)
    assert_certified(instance, lp=False)


def test_tables_and_graphs():
    instance = mp.Instance([0, 0, 3, 4], [4, 6, 0, 11], ids=["<b>", "x", "y", "z"])
    report = mp.certify(instance)
    assert "&lt;b&gt;" in instance._repr_html_()
    assert mp.read_instance(instance.to_frame()).times == instance.times
    assert report.to_frame()["status"].tolist() == ["holds"] * 13
    assert report.certificate.to_frame()["y"].sum() == 14
    assert nx.is_arborescence(report.certificate.laminar_tree())
    assert nx.get_edge_attributes(report.to_networkx(), "optimal") == dict.fromkeys(
        report.optimal_matching, True
    )
    assert "970 more" in repr(mp.random_instance(500, 1))
    last = report.certificate.duals[-2]
    assert (last.members, last.surplus, last.born, last.children, last.marked_edge) == (
        (0, 1, 2),
        1,
        9,
        (4, 2),
        (0, 2),
    )


def test_an_unknown_point_comes_with_how_the_matrix_is_numbered(tmp_path):
    (tmp_path / "matrix.txt").write_text("0 3\n3 0\n")
    (tmp_path / "requests.csv").write_text("time,point\n0,1\n1,2\n")
    with pytest.raises(mp.InstanceError, match=r"no point '?2'?; .* they count from 0"):
        mp.read_instance(tmp_path / "requests.csv", matrix=tmp_path / "matrix.txt")


@pytest.mark.parametrize(
    ("position", "is_a_name"),
    [("Oslo", True), ("Nantes", True), ("L'Aquila", True), ("-inf", False), ("1.2.3", False)],
)
def test_only_a_word_for_a_coordinate_gets_the_advice_on_names(position, is_a_name):
    with pytest.raises(mp.InputError, match="is not a finite number") as refusal:
        mp.Instance([0, 1], ["0", position])
    assert ("If positions are names" in str(refusal.value)) == is_a_name
