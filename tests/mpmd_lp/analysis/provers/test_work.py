import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.provers import work
from mpmd_lp.inspection import watchdog


def test_a_path_that_is_slow_to_trace_on_many_pairs_is_too_much_work_and_no_hang(monkeypatch):
    def overdue(self, tracer):
        raise watchdog.Overdue

    monkeypatch.setattr(work.Allowance, "estimated_paths", overdue)
    with pytest.raises(mp.LimitError, match="a single path took over"):
        mp.worst_case(3, "tree-based", two_points=True, mode="trace")


@pytest.mark.long
def test_the_limit_is_work_and_can_be_raised(monkeypatch):
    def crowded(u, v, past):
        return past.now + past.cost(u, v) * len(past.free)

    monkeypatch.setattr(work, "MOST_PROGRAMS", 3000)
    with pytest.raises(mp.NotLinearError, match=r"who is free.*--work-limit"):
        mp.worst_case(3, algorithm=crowded, mode="exhaustive")
    asked = {"pairs": 3, "algorithm": "hemisphere", "two_points": True}
    with pytest.raises(mp.LimitError, match="work_limit="):
        mp.worst_case(**asked, mode="trace")
    found = mp.worst_case(3, crowded, two_points=True)
    assert found.method == "search" and "not exact" in found.notes[-1]
    traced = mp.worst_case(3, "tree-based", metric=[0, 1], work_limit=100)
    assert traced.supremum is not None and '"version":3' in traced.proof.to_json()


@pytest.mark.parametrize("limit", [0, 1.5, None])
def test_a_limit_that_is_no_positive_whole_number_is_refused(limit):
    with pytest.raises(mp.InputError, match="work_limit must be a whole number"):
        mp.worst_case(1, work_limit=limit)
    with pytest.raises(mp.InputError, match="work_limit must be a whole number"):
        mp.prove("perfect-matching", 1, work_limit=limit)
