import pytest
from oracles import varied_instance

import mpmd_lp as mp
from mpmd_lp.analysis.search import recorded_orders


@pytest.mark.parametrize("seed", range(24))
def test_worst_instance_keeps_the_order(seed):
    report = mp.certify(varied_instance(seed, [1, 2, 3, 3, 6][seed % 5]))
    worst = mp.worst_instance(report)
    assert worst.ratio >= report.ratio
    before, after = (
        recorded_orders.recorded(report.certificate),
        recorded_orders.recorded(worst.certificate),
    )
    assert (after.signs, after.steps[: len(before.steps)]) == before


def test_worst_instance_takes_epsilon_to_zero():
    assert mp.worst_instance(mp.certify(mp.tight_instance(4))).ratio >= 5
    with pytest.raises(mp.InputError, match="run of Greedy Dual"):
        mp.worst_instance(mp.run(mp.tight_instance(4), "greedy"))
