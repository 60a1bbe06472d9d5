"""Refining and tidying keep to their budgets, and `tune` spends those on its best value alone."""

from fractions import Fraction

import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.potentials import bounds
from mpmd_lp.analysis.potentials.grid import CounterGrid


class Twins(mp.CounterAlgorithm):
    """`TwoSources` with two equal counters. Were the second ever ahead, it would wait longer.

    No run gets there, but a potential must cover it, so the bounds differ on every grid.
    """

    memory = 0

    def __init__(self, theta=1):
        super().__init__([0, 1])
        self.theta = theta

    def limits(self):
        return [self.theta, self.theta]

    def running(self, waiting, memory):
        return [0, 1] if len(waiting) == 2 else []

    def react(self, waiting, memory, full):
        if full is None:
            return mp.Step()
        if memory == 0:
            return mp.Step(pairs=[(0, 1)], reset=[1]) if full == 0 else mp.Step(memory=1)
        return mp.Step(memory=memory + 1) if memory < 6 else mp.Step(pairs=[(0, 1)], memory=1)


@pytest.fixture
def work(monkeypatch):
    """The grids that are solved, and those whose potential is tidied."""
    grids = {"_found_on": [], "simplest": []}

    def record(name):
        function = getattr(bounds, name)

        def recording(grid, *arguments):
            grids[name].append(grid)
            return function(grid, *arguments)

        monkeypatch.setattr(bounds, name, recording)

    for name in grids:
        record(name)
    monkeypatch.setattr(bounds, "SEARCHES", bounds.SEARCHES[:1])
    return grids["_found_on"], grids["simplest"]


def test_the_finer_grids_share_one_budget_and_one_potential_is_tidied(work, monkeypatch):
    solved, tidied = work
    assert not any("not tried" in note for note in mp.worst_case(None, Twins()).notes)
    assert [1 / grid.step for grid in solved] == [1, 2, 3, 4] and len(tidied) == 1

    # This would do for the third grid alone, but not after the second.
    monkeypatch.setattr(bounds, "REFINING_ROWS", CounterGrid(solved[0].table, 3).estimated_rows())
    solved.clear()
    found = mp.worst_case(None, Twins())
    assert [1 / grid.step for grid in solved] == [1, 2]
    assert any("step 1/3" in note and "--work-limit 2 " in note for note in found.notes)
    solved.clear()
    mp.worst_case(None, Twins(), work_limit=2)
    assert [1 / grid.step for grid in solved] == [1, 2, 3]


def test_a_potential_that_is_too_large_to_tidy_still_proves_the_ratio(monkeypatch):
    monkeypatch.setattr(bounds, "TIDYING_NONZEROS", 1)
    found = mp.worst_case(None, mp.TwoSources())
    assert mp.check(found.proof).supremum == 3
    (note,) = (each for each in found.notes if "simplifying" in each)
    enough = int(note.split("--work-limit ")[1].split()[0])
    assert note in mp.worst_case(None, mp.TwoSources(), work_limit=enough - 1).notes
    assert note not in mp.worst_case(None, mp.TwoSources(), work_limit=enough).notes


def test_tuning_refines_and_tidies_only_its_best_value(work):
    solved, tidied = work
    found = mp.tune(Twins, "1/2", 2, pairs=None, trials=3)
    refined = [grid for grid in solved if grid.step != grid.table.limits[0]]
    assert {grid.table.limits[0] for grid in refined} == {found.best}
    assert [grid.table.limits[0] for grid in tidied] == [found.best]
    assert found.worst.proof.to_json() == mp.worst_case(None, Twins(found.best)).proof.to_json()


def test_a_trial_whose_bounds_differ_keeps_both(work):
    found = mp.tune(Twins, "1/2", 2, pairs=None, trials=3)
    true_ratios = {Fraction(1, 2): 4, 1: 3, 2: 5}  # those of `TwoSources`: 2 + 1/θ, or 1 + 2θ
    assert found.lower_bounds == true_ratios
    assert all(found.curve[theta] > ratio for theta, ratio in true_ratios.items())
    assert found.ratio == min(found.curve.values()) == found.worst.upper_bound
    assert "lies between" in repr(found) and "3 to " in repr(found)
    assert "at 1/2, 1, 2 the bounds differ" in mp.to_latex(found)
