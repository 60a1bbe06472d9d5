import itertools
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from known_ratios import TABLE, close

import mpmd_lp as mp
from mpmd_lp.inspection import watchdog


def on_arrival(u, v, past):
    return past.now


class Newest(mp.OnlineAlgorithm):
    """A class with state of its own: the newest free request waits for its nearest partner."""

    def start(self):
        self.plan = None

    def on_arrival(self, u):
        self.replan()

    def replan(self, gone=()):
        past, self.plan = self.past, None
        free = [u for u in past.free if u not in gone]
        for v in reversed(free):
            if options := [u for u in free if past.can_pair(u, v)]:
                u = min(options, key=lambda u, v=v: past.cost(u, v))
                self.plan = max(past.now, past.arrival(v) + Fraction(3, 2) * past.cost(u, v)), u, v
                return

    def next_time(self):
        return self.plan and self.plan[0]

    def act(self):
        pair = self.plan[1:]
        self.replan(pair)
        return [pair]


# The benchmark `cells` traces every algorithm on two pairs.
TRACED = [*itertools.product(TABLE, [1]), ("hemisphere", 2), ("tree-based", 2), ("vrm", 2)]


@pytest.mark.parametrize(("name", "pairs"), TRACED)
def test_known_ratios_are_proven(name, pairs):
    result = mp.worst_case(pairs, algorithm=name, mode="trace", workers=1)
    assert close(result, name) and result.proof.check().supremum == result.supremum
    assert result.supremum == Fraction(TABLE[name][pairs - 1])


@pytest.mark.parametrize("bipartite", [False, True])
def test_a_users_class(bipartite):
    result = mp.worst_case(2, algorithm=Newest, bipartite=bipartite)
    assert close(result, Newest) and result.witness.bipartite == bipartite
    found = mp.worst_case(2, algorithm=Newest(), bipartite=bipartite, mode="search", budget=800)
    assert found.lower_bound == result.supremum
    for seed in range(60):
        instance = mp.random_instance(
            2, seed, generator=mp.GENERATORS[seed % 6], bipartite=bipartite
        )
        assert result.proof.walk(instance) == list(mp.run(instance, Newest).matches)


@pytest.mark.long
def test_restrictions():
    def spot(u, v, past):
        return past.now + past.cost(u, v)

    values = []
    for restriction, word in (({"two_points": True}, "two points"), ({"line": True}, "a line")):
        for mode in ("auto", "search"):
            pairs = 1 if "line" in restriction and mode == "auto" else 2
            result = mp.worst_case(pairs, spot, mode=mode, budget=2400, workers=1, **restriction)
            assert f"on {word}" in repr(result) and result.witness.metric != "matrix"
            assert "line" in restriction or len(set(result.witness.positions)) <= 2
            values.append(result.lower_bound)
    assert values == [7, 7, 3, 7]


@pytest.mark.parametrize(("pairs", "mode"), [(2, "auto"), (3, "auto"), (5, "search")])
def test_an_unbounded_ratio_is_shown(pairs, mode):
    result = mp.worst_case(
        pairs, algorithm=on_arrival, mode=mode, budget=400 if pairs > 3 else None, workers=1
    )
    assert result.supremum == math.inf and "unbounded" in repr(result)
    fresh = mp.certify(result.witness, on_arrival)
    assert fresh.pairs == pairs and fresh.total >= 10**6 * fresh.optimum < fresh.total * 2
    assert mode == "search" or result.proof.check().supremum == math.inf


@pytest.mark.parametrize(
    ("rule", "ratio"),
    [
        (lambda u, v, past: past.now + 1, math.inf),  # on ever smaller instances
        (lambda u, v, past: past.now + min(past.cost(u, v), 5), 3),
        (lambda u, v, past: past.now + max(past.cost(u, v), 3 * past.cost(u, v) - 10**6), 7),
        (
            lambda u, v, past: past.now + (9 * past.cost(u, v) if past.distance(u, v) == 7 else 0),
            19,
        ),
        (lambda u, v, past: 2 * past.now, math.inf),  # on late instances
        (lambda u, v, past: past.now + 0.25 * abs(-past.cost(u, v)), Fraction(3, 2)),
    ],
)
def test_constants_ties_and_absolute_time(rule, ratio):
    result = mp.worst_case(1, algorithm=rule)
    assert result.supremum == ratio and (ratio == math.inf or close(result, rule))


def swallowing(u, v, past):
    try:
        return past.now + math.sqrt(past.cost(u, v))  # the culprit
    except BaseException:
        return past.now


NOT_LINEAR = [
    lambda u, v, past: past.now + past.distance(u, v) ** 0.5,
    lambda u, v, past: past.now + float(past.distance(u, v)),
    lambda u, v, past: past.now + past.distance(u, v) * past.cost(u, v),
    lambda u, v, past: past.now + past.distance(u, v) // 3,
    lambda u, v, past: past.now + Fraction(past.distance(u, v)),
    lambda u, v, past: past.now + (past.distance(u, v) in {12345, 54321}),
    lambda u, v, past: past.now + np.sqrt(np.array([past.cost(u, v)], dtype=float))[0],
]


@pytest.mark.parametrize("rule", [*NOT_LINEAR, swallowing])
def test_what_is_not_linear_is_named_and_can_be_searched(rule):
    line = rule.__code__.co_firstlineno + 2 * (rule is swallowing)
    with pytest.raises(mp.NotLinearError, match=f'test_worst_cases.py, line {line}.*mode="search"'):
        mp.worst_case(2, algorithm=rule, workers=1)
    result = mp.worst_case(2, algorithm=rule, mode="search", budget=200, workers=1)
    assert result.ratio > 2 and f"line {line}" in result.notes[0]


def test_code_that_tells_unknown_numbers_from_plain_ones_proves_nothing():
    def sly(u, v, past):
        return past.now + past.cost(u, v) * (9 if type(past.now) is Fraction else 1)

    with pytest.raises(mp.NotLinearError, match="runs differently"):
        mp.worst_case(1, algorithm=sly)


class Stalling(Newest):
    def next_time(self):
        return (
            None
            if self.plan and self.past.distance(*self.plan[1:]) == 4321
            else super().next_time()
        )


class Polling(mp.OnlineAlgorithm):
    def next_time(self):
        return self.past.now + 1 if len(self.past.free) > 1 else None

    def act(self):
        u, v = self.past.free[:2]
        return [(u, v)] * (self.past.now - self.past.arrival(v) >= self.past.distance(u, v))


def hanging(u, v, past):
    while past.distance(u, v) == 4321:
        while True:
            pass
    return past.now + past.cost(u, v)


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (lambda u, v, past: past.now + past.cost(u, v) * random.randint(1, 9), "random"),
        (lambda u, v, past: past.now + past.cost(u, v) * (1 + (random.random() < 1e-12)), "random"),
        (lambda u, v, past: past.now + int(np.random.default_rng().integers(9)), "random"),
        (Stalling, "(?s)stopped with requests.*4321"),
        (Polling, "more steps the larger"),
        (hanging, "does not stop.*line"),
        (lambda u, v, past: past.now + past.cost(u, v + 1), "has not arrived"),
    ],
)
def test_random_and_endless_algorithms_are_detected(algorithm, cause, monkeypatch):
    monkeypatch.setattr(watchdog, "PATIENCE", 2)
    with pytest.raises(mp.AlgorithmError, match=cause):
        mp.worst_case(1, algorithm=algorithm)


@pytest.mark.parametrize("settings", [{"pairs": 2}, {"pairs": 3, "budget": 200}])
def test_a_journal_resumes_and_is_not_believed_about_changed_code(tmp_path, settings):
    factor, journal = [1], tmp_path / "journal"

    def rule(u, v, past):
        return past.now + factor[0] * past.cost(u, v)

    def value():
        found = mp.worst_case(
            **settings, algorithm=rule, two_points=True, journal=journal, workers=1
        )
        assert close(found, rule)
        return found.lower_bound

    first, whole = value(), journal.read_bytes()
    journal.write_bytes(whole[: len(whole) // 2])
    assert value() == first and journal.read_bytes() == whole
    factor[0] = 3
    with pytest.raises(mp.InputError, match="the code changed"):
        value()


def test_the_command_takes_a_users_file(cli):
    Path("mine.py").write_text(
        "import mpmd_lp as mp\n"
        "print('loading')\n"
        "def rule(u, v, past):\n    return past.now + past.cost(u, v) / 2\n"
        "def lemma(run):\n    return mp.at_most(run.total, 6 * run.optimum)\n"
        "class Scaled(mp.PairRule):\n"
        "    def __init__(self, by):\n"
        "        super().__init__(lambda u, v, past: past.now + by * past.cost(u, v))\n"
    )
    files = ["--two-points", "--proof", "proof.json.gz", "--witness", "witness.json"]
    status, output, _ = cli(
        "worst-case", "--pairs", 2, "--algorithm", "mine.py:rule", "--json", *files
    )
    assert (status, json.loads(output)["supremum"], json.loads(output)["algorithm"]) == (
        0,
        "6",
        "rule",
    )
    checked = cli("check", "proof.json.gz", "--algorithm", "mine.py:rule")[1]
    assert "PROVED: the worst ratio is exactly 6" in checked
    assert mp.certify(mp.read_instance("witness.json"), mp.Hemisphere(2)).ratio > 5.994
    assert "exactly 5" in cli("worst-case", "--pairs", 1, "--algorithm", "mine.py:Scaled(by=2)")[1]
    assert cli("prove", "mine.py:lemma", "--pairs", 1, "--algorithm", "hemisphere")[0] == 0
    assert cli("prove", "mine.py:lemma", "--algorithm", "hemisphere", "--two-points")[0] == 1
    assert (
        cli(
            "sweep",
            "--pairs",
            1,
            "--seeds",
            1,
            "--statement",
            "mine.py:lemma",
            "--algorithm",
            "hemisphere(1/9)",
        )[0]
        == 1
    )
    for name, cause in (
        ("mine.py", "It has rule, lemma, Scaled"),
        ("no.py:x", "no such file"),
        ("hemisphere(speed=1)", "epsilon"),
    ):
        status, _, errors = cli("worst-case", "--pairs", 1, "--algorithm", name)
        assert status == 2 and cause in errors


def test_a_ratio_does_not_need_feasible_duals():
    found = mp.worst_case(2, algorithm=mp.MoatGrowth(rate=2), mode="search", budget=100, workers=1)
    assert found.lower_bound == 5
    assert found.report
    assert "duals are infeasible, and left out" in str(found)
    assert mp.certify(found.witness, mp.MoatGrowth(rate=2))["dual-feasible"].status == "fails"


def test_a_mixture_of_counter_algorithms_is_asked_about_their_points():
    # Two requests at once, 1 apart, wait θ each: the totals are 2 and 3, and OPT is 1.
    mixed = mp.worst_case(1, mp.Mixture([mp.TwoSources(theta="1/2"), mp.TwoSources()]))
    assert mixed.supremum == Fraction(5, 2) and len(mixed.metric) == 2
    with pytest.raises(mp.AlgorithmError, match="on different metrics"):
        mp.worst_case(1, mp.Mixture([mp.TwoSources([0, 2]), mp.TwoSources()]))
