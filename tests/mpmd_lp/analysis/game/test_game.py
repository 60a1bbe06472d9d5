"""The game against every algorithm. The expected ratios come from two independent solvers."""

import functools
import itertools
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import pytest
from oracles import brute_optimum

import mpmd_lp as mp
from mpmd_lp.analysis.game import adversary
from mpmd_lp.analysis.game.ratios import Strategy
from mpmd_lp.analysis.game.values import GameSolver

TRIANGLE = ((0, 10, 10), (10, 0, 10), (10, 10, 0))


@functools.cache
def solved(metric, pairs, tick=1):
    return mp.best_ratio(list(metric), pairs, tick)


@pytest.mark.parametrize(
    ("metric", "ratios"),
    [
        ((0, 10), {2: "16/7", 3: "13/5", 4: "11/4"}),
        ((0, 100), {2: "12/5"}),
        (TRIANGLE, {2: "16/7", 3: "11/4", 4: "55/19"}),
        ((0, 10, 20), {2: "31/11", 3: 3}),
        ((0, 2, 4, 6), {2: "7/3", 3: "5/2", 4: "11/4", 5: 3, None: 3}),
        ((0, 4, 8, 12), {2: "13/5", 3: 3, 6: "37/12", None: "16/5"}),
    ],
)
def test_known_values(metric, ratios):
    for pairs, ratio in ratios.items():
        game = solved(metric, pairs)
        assert game.lower_bound == game.upper_bound_on_ticks == Fraction(ratio)


def test_two_points_tend_to_the_published_three():
    games = [solved((0, 1), None, Fraction(1, ticks)) for ticks in (4, 20, 100)]
    bounds = [game.lower_bound for game in games]
    assert bounds == sorted(set(bounds)) and abs(bounds[-1] - Fraction("2.979")) <= 0.002
    assert all(0 <= game.upper_bound_on_ticks - game.lower_bound <= 0.01 for game in games)
    assert games[-1].upper_bound_on_ticks < 3


class OffTheTicks(mp.OnlineAlgorithm):
    """It matches the two newest, a little after they could be."""

    def next_time(self):
        free = self.past.free
        if len(free) > 1:
            due = self.past.arrival(free[-1]) + self.past.distance(*free[-2:]) / 3 + Fraction(1, 7)
            return max(self.past.now, due)
        return None

    def act(self):
        return [self.past.free[-2:]]


GAMES = [((0, 10), 3), ((0, 10), None), (TRIANGLE, 3), ((0, 2, 4, 6), None), ((0, 4, 8, 12), 6)]


@pytest.mark.parametrize("setting", [*GAMES, ((0, 4, 8, 12), None)])
def test_the_adversary_beats_everyone(setting):
    game = solved(*setting)
    rules = [lambda u, v, past, k=k: past.now + k * past.distance(u, v) for k in (0, 0.3, 1, 40)]
    for algorithm in (*mp.ALGORITHMS, mp.MoatGrowth(rate=3), *rules, OffTheTicks, game.algorithm):
        report = game.play(algorithm)
        assert report and report.pairs <= (game.pairs or 10**4)
        assert report.total >= (game.lower_bound - Fraction(1, 1000)) * report.optimum > -1
        assert report.total > 0 and mp.certify(report.instance, algorithm).total == report.total


@pytest.mark.parametrize("setting", [((0, 2), 2), ((0, 1, 3), 2), ((0, 1, 2), None)])
def test_the_optimal_algorithm_keeps_its_bound_on_all_small_instances(setting):
    game, worst = solved(*setting), 0
    for gaps in itertools.product((0, 1, 2), repeat=3):
        for places in itertools.product(setting[0], repeat=4):
            instance = mp.Instance(itertools.accumulate((0, *gaps)), places)
            matches = mp.run(instance, game.algorithm).matches
            total = sum(2 * time + instance.distance(u, v) for u, v, time in matches)
            total, optimum = total - sum(instance.times), brute_optimum(instance)
            assert total <= game.upper_bound_on_ticks * optimum
            worst = max(worst, total / (optimum or 1))
    assert game.pairs is None or worst == game.lower_bound


@pytest.mark.parametrize("setting", [*GAMES, ((0, 1, 2, 3), None, Fraction(1, 4))])
def test_and_on_random_long_ones(setting):
    game, draw = solved(*setting), random.Random(0)
    for _ in range(12):
        count, spread = 2 * (game.pairs or 30), draw.choice([1, 3, 12])
        times = itertools.accumulate(game.tick * draw.randrange(spread + 1) for _ in range(count))
        instance = mp.Instance(times, draw.choices(list(game.metric), k=count), metric=game.metric)
        report = mp.certify(instance, game.algorithm, laminar_lp_limit=0, full_lp_limit=0)
        assert report and report.total <= game.upper_bound_on_ticks * report.optimum


def test_it_serves_a_session_and_arrivals_between_ticks():
    game = solved((0, 10), None)
    live = mp.Session(game.algorithm)
    live.add("1/3", 0), live.add("1/2", 0)
    assert live.finish() == [(0, 1, 1)]
    assert mp.compare(mp.Instance([0, 0], [0, 10]), [game.algorithm, "greedy"]).certified


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (mp.Instance([0, 0], [0, 7]), "the game's points are 0, 10"),
        (mp.Instance([0, 0], [0, 10], distance_weight=2), "not as far apart"),
        (mp.Instance([0] * 6, [0] * 6), "at most 2 pair"),
        (mp.Instance([0, 0], [0, 10], [1, -1]), "bipartite"),
    ],
)
def test_it_refuses_another_game(instance, cause):
    with pytest.raises(mp.AlgorithmError, match=cause):
        mp.run(instance, solved((0, 10), 2).algorithm)


def test_any_named_points_will_do():
    path = nx.Graph([("a", "b", {"weight": 0.5}), ("b", "c", {"weight": 0.5})])
    table = pd.DataFrame(nx.floyd_warshall_numpy(path), index=list("abc"), columns=list("abc"))
    for metric in (path, table, table.to_dict(), table.to_numpy()):
        assert mp.best_ratio(metric, 2, "0.05").lower_bound == Fraction(31, 11)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"metric": [0, 1], "tick": "0.3"}, r"not whole ticks.*--tick 0\.25"),
        ({"metric": [0, 1], "tick": "1e-9", "pairs": 2}, r"--tick 0\.005 \(tick=\) fits"),
        ({"metric": [0, 1, 10**6]}, "No coarser tick fits"),
        ({"metric": [0, 1], "bipartite": True}, "neither signs nor randomized"),
        ({"metric": range(7)}, "7 points in a game exceed"),
        ({"metric": [3]}, "two points or more"),
        ({"metric": [[0, 0], [0, 0]]}, "distance 0"),
        ({"metric": "euclidean"}, "lists no points"),
        ({"metric": [[0, 1, 5], [1, 0, 1], [5, 1, 0]]}, "triangle"),
    ],
)
def test_what_cannot_be_solved_says_why(arguments, cause):
    with pytest.raises(mp.InputError, match=cause):
        mp.best_ratio(**arguments)


def test_the_command(cli):
    Path("m.csv").write_text(",a,b\na,0,10\nb,10,0\n")
    Path("g.txt").write_text("a b 10\n")
    for source in (["--matrix", "m.csv"], ["--graph", "g.txt"], ["--points", "0,10"]):
        arguments = ["--pairs", 2, "--tick", 1, "--proof", "game.json.gz", "--json"]
        told = json.loads(cli("best-ratio", *source, *arguments)[1])
        assert told["lower_bound"] == told["upper_bound_on_ticks"] == "16/7"
    status, text, _ = cli("check", "game.json.gz")
    assert status == 0 and "continuous time" in text and "whole ticks" in text
    play = ["--algorithm", "greedy", "--out", "play.json"]
    assert "tick 1/200 was chosen" in cli("best-ratio", "--points", "0,1", "--pairs", 2, *play)[1]
    assert mp.check("play.json").ratio >= 2.4
    assert cli("best-ratio")[0] == cli("best-ratio", "--points", "0,x")[0] == 2


def followed(script, draw):
    """The total of a random algorithm that the script is played against, and the instance."""
    stages, labels = {stage.name: stage for stage in script.stages}, [0, 1, 2]
    (name, tick), now, held, total, requests = ("A", 0), 0, set(), 0, []
    while True:
        stage = stages[name]
        for point in stage.requests.get(tick, ()):
            requests.append((now, labels[point]))
            held ^= {point}
        if stage.then is None and tick == stage.length:
            return total + max(held, default=0) - min(held, default=0), mp.Instance(*zip(*requests))
        branches = [each for each in stage.branches if each.first <= tick <= each.last]
        assert len(branches) == math.comb(len(held), 2)
        if branches and draw.random() < 0.4:
            taken = draw.choice(branches)
            stride = (taken.end.tick > taken.start.tick) - (taken.end.tick < taken.start.tick)
            name, tick = taken.start.stage, taken.start.tick + stride * (tick - taken.first)
            held, total = held - set(taken.matched), total + taken.matched[1] - taken.matched[0]
        else:
            is_over = stage.then is not None and tick + 1 == stage.length
            name, tick = stage.then if is_over else (name, tick + 1)
        now, total = now + Fraction(1, 4), total + Fraction(len(held), 4)


def test_following_the_strategy_forces_the_bound():
    game = solved((0, 1, 2), 3, Fraction(1, 4))
    plays = [followed(game.strategy, random.Random(seed)) for seed in range(60)]
    assert min(total / brute_optimum(instance) for total, instance in plays) == game.lower_bound
    assert str(game.strategy) in repr(game)
    drawn = [line.get_gid() for line in mp.plots.strategy(game).lines]
    assert drawn.count("branch") == sum(len(stage.branches) for stage in game.strategy.stages)
    assert "left out" in mp.plots.strategy(solved((0, 4, 8, 12), None)).get_title()
    plt.close("all")


def test_a_play_ends_though_it_needs_thousands_of_requests(monkeypatch):
    game = solved((0, 2, 4), None)
    assert game.play("greedy-dual").ratio >= game.lower_bound - Fraction(1, 1000)
    assert game.lower_bound < 3 and "approximation" in repr(game)

    def only_the_first(*arguments, plays=adversary.plays):
        yield next(plays(*arguments))

    monkeypatch.setattr(adversary, "plays", only_the_first)
    assert "cut off" in repr(game.play("greedy-dual"))


@pytest.mark.parametrize(("line", "pairs"), [([0, 1], 1), ([0, 2], 1), ([0, 1], None)])
def test_on_a_coarse_tick_the_best_ratio_is_1(line, pairs):
    """Nothing arrives between ticks, and a pair that is matched at once costs no more than OPT."""
    game = mp.best_ratio(line, pairs, 1)
    assert game.lower_bound == game.upper_bound_on_ticks == 1
    assert game.play("hemisphere").ratio >= 1


def game_by(monkeypatch, is_compiled, metric=(0, 2)):
    with monkeypatch.context() as patch:
        patch.setattr(GameSolver, "_compiling_pays", lambda self: is_compiled)
        return mp.best_ratio(list(metric), pairs=1, tick=1)


def sweep_with(algorithm, journal):
    def on_two_points(pairs, seed):
        return mp.Instance([0, 1], [0, 2])

    return mp.sweep(on_two_points, 1, seeds=1, algorithm=algorithm, journal=journal, workers=1)


def test_a_journal_resumes_whether_or_not_the_solver_was_compiled(monkeypatch, tmp_path):
    journal = tmp_path / "journal"
    first = sweep_with(game_by(monkeypatch, is_compiled=True).algorithm, journal)
    assert sweep_with(game_by(monkeypatch, is_compiled=False).algorithm, journal).equals(first)


def test_a_journal_that_knew_the_moves_in_8_bits_resumes_for_that_game_only(monkeypatch, tmp_path):
    journal = tmp_path / "journal"
    with monkeypatch.context() as patch:
        patch.setattr(Strategy, "in_lasting_form", lambda self: self)
        first = sweep_with(game_by(monkeypatch, is_compiled=True).algorithm, journal)
    assert sweep_with(game_by(monkeypatch, is_compiled=False).algorithm, journal).equals(first)
    with pytest.raises(mp.InputError, match="the code changed"):
        sweep_with(game_by(monkeypatch, is_compiled=False, metric=(0, 2, 3)).algorithm, journal)
