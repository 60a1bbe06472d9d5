import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.provers import table
from mpmd_lp.study.runner import Runner
from mpmd_lp.study.scope import Scope
from mpmd_lp.study.spaces import TwoPointSpace
from mpmd_lp.study.studied_code import StudiedCode


@pytest.mark.parametrize(
    ("scope", "mode", "method"),
    [
        (Scope(2), "auto", "orders"),
        (Scope(3), "auto", "theorem"),
        (Scope(3), "exhaustive", "shapes"),
        (Scope(3, True), "exhaustive", "orders"),
        (Scope(3, False, TwoPointSpace()), "auto", "orders"),
        (Scope(2), "trace", "tree"),
    ],
)
def test_the_cheapest_method_that_serves_is_chosen(scope, mode, method):
    asked = table.RATIO_PROVERS, StudiedCode(Runner("greedy-dual")), scope, mode
    assert table.serving(*asked)[0].method.name == method
    if method == "shapes":
        assert table.serving(*asked, "exhaustive worst case")[0].method.name == "orders"
        assert mp.worst_case(3, mode=mode).to_dict()["orders"] == 105
