"""A proof that is too large is refused from its first mode, before any LP is solved."""

import pytest
from state_examples import Threshold, outcome_of

import mpmd_lp as mp
from mpmd_lp.analysis.induction import attempts, work


@pytest.fixture
def _no_table(monkeypatch):
    monkeypatch.setattr(attempts, "tabulate_states", lambda *_: pytest.fail("it was not at once"))


@pytest.mark.usefixtures("_no_table")
@pytest.mark.parametrize("count", [5, pytest.param(6, marks=pytest.mark.long)])
def test_five_and_six_points_are_refused_at_once(count):
    with pytest.raises(mp.LimitError, match=r"cells in all.*Fewer points.*--work-limit \d+"):
        mp.worst_case(None, mp.WorkFunction(mp.AnyMetric(count)))


class Branching(Threshold):
    """Each comparison doubles the paths through its potential."""

    def first_state(self):
        return {"x": 0, **dict.fromkeys(range(5), 0)}

    def potential(self, state, waiting, offline):
        return sum(min(state[key], 1) for key in range(5))


@pytest.mark.usefixtures("_no_table")
def test_too_many_paths_are_refused_at_once(monkeypatch):
    """One mode has 32 paths, and the limit is lowered so that all modes have too many."""
    monkeypatch.setattr(work, "MOST_PATHS", 100)
    with pytest.raises(mp.LimitError, match=r"over 100 paths.*mp\.least.*--work-limit \d+"):
        outcome_of(Branching())


def test_the_work_limit_raises_the_limit(monkeypatch):
    monkeypatch.setattr(work, "MOST_PATHS", 10)
    with pytest.raises(mp.LimitError, match="over 10 paths"):
        outcome_of(Threshold())
    assert attempts.attempt(Threshold(), 100).induction.ratio == 3
