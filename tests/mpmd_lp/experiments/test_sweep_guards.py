"""A sweep, or a search for a counterexample, of code that misbehaves only on rare instances."""

import random

import numpy as np
import pytest
from primal_duals import Merging

import mpmd_lp as mp


def rare(pairs, seed):
    """Only the seeds 5 and 7 put the two requests at one point."""
    return mp.Instance([0, 1], [0, 0 if seed in (5, 7) else 1])


def rows_of(algorithm, **options):
    return mp.sweep(rare, 1, seeds=12, algorithm=algorithm, workers=1, **options)


@pytest.mark.parametrize(
    "draw", [lambda: random.random(), lambda: np.random.rand(), lambda: random.Random().random()]
)
def test_chance_on_a_rare_row_is_noted_and_kept_out_of_the_journal(draw, tmp_path, capsys):
    def rule(u, v, past):
        return past.now + (past.distance(u, v) or round(draw(), 3))

    for _ in range(2):  # a resumed sweep says so too
        rows = rows_of(rule, journal=tmp_path / "journal")
        assert rows.attrs["notes"] == [
            "rule draws on chance, so each row is one draw, and may not recur"
        ]
        assert "note: rule draws on chance" in capsys.readouterr().err


def test_a_memo_that_changes_a_later_row_is_refused():
    seen = set()

    def rule(u, v, past):
        if past.distance(u, v) == 0 and not seen:
            seen.add((u, v))
            return past.now + 1
        return past.now

    with pytest.raises(mp.AlgorithmError, match=r"1 row\(s\) differ from a fresh run.*`seen`"):
        rows_of(rule)


def test_duals_that_depend_on_earlier_rows_are_refused():
    class Counting(Merging):
        runs = 0

        def all_matched(self, merged):
            Counting.runs += 1
            self.y[merged] = Counting.runs

    with pytest.raises(mp.AlgorithmError, match=r"11 row\(s\) differ.*`Counting\.runs`"):
        rows_of(Counting)


def test_a_tally_is_noted_and_left_as_the_rows_made_it():
    calls = []

    def rule(u, v, past):
        calls.append(v)
        return past.now

    assert "`calls`" in rows_of(rule).attrs["notes"][0] and len(calls) == 12


def test_honest_code_gets_no_note():
    def rule(u, v, past):
        return past.now + random.Random(v).randrange(3)

    assert rows_of(rule).attrs == {}


def test_a_generator_that_ignores_its_seed_is_noted():
    def drifting(pairs, seed):
        return mp.Instance([0, 1], [0, random.randrange(10**9)])

    assert "another instance each time" in mp.sweep(drifting, 1, seeds=2).attrs["notes"][0]


def test_a_counterexample_is_one_of_a_fresh_run():
    class Hasty(mp.PairRule):
        """Once it has seen two requests at one place and time, it never waits again."""

        has_seen_twins = False

        def __init__(self):
            super().__init__(self.time)

        def time(self, u, v, past):
            wait = 0 if Hasty.has_seen_twins else past.distance(u, v)
            Hasty.has_seen_twins |= past.cost(u, v) == 0
            return past.now + wait

    def waits_cover_distances(run):
        return mp.at_most(run.cost.connection, run.cost.waiting)

    assert mp.refute(waits_cover_distances, 1, Hasty, budget=300) is None
