import collections
import copy
import dataclasses
import enum
import functools
import heapq
import itertools
import logging
import math
import numbers
import random
import sys
import threading
import time
import weakref
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from known_ratios import worst

import mpmd_lp as mp
from mpmd_lp.analysis.symbolic.simplex import Region
from proofs_check.proof_language import Row, contains, value

# A rule that waits k·cost after the later arrival has the ratio 2k + 1 on one pair.


def line_of(function, text):
    first = function.__code__.co_firstlineno
    with open(__file__, encoding="utf-8") as source:
        lines = source.readlines()[first - 1 :]
    return first + next(at for at, line in enumerate(lines) if text in line)


@functools.cache
def harmonic(n):
    return Fraction(1, n) + harmonic(n - 1) if n else Fraction(0)


@functools.singledispatch
def stretch(x):
    return 1


@stretch.register
def _(x: numbers.Rational):
    return 5 if x > 4000 else 1


def matching(u, v, past):
    match past.distance(u, v):
        case Fraction() as d if d > 4000:
            return past.now + 5 * d
        case d:
            return past.now + d


class Mood(enum.Enum):
    CALM = 2


@dataclasses.dataclass(frozen=True)
class Settings:
    mood: Mood = Mood.CALM
    weights: tuple = (0.5, 0.25)


SETTINGS, TABLE, GRAPH = Settings(), np.array([1, 2, 3]), nx.path_graph(3)
LOG = logging.getLogger(__name__)


def logged(u, v, past):
    LOG.debug("%s", past.now)  # it is switched off, so nothing is formatted
    return past.now + past.cost(u, v)


class Waiting(mp.OnlineAlgorithm):
    """The two oldest free requests wait `factor` times their cost."""

    serves_bipartite = False
    factor = 1

    def next_time(self):
        if len(free := self.past.free) < 2:
            return None
        due = self.past.arrival(free[1]) + self.factor * self.past.cost(*free[:2])
        return max(self.past.now, due)

    def act(self):
        return [self.past.free[:2]]


class HiddenFloat(Waiting):
    def next_time(self):
        past = self.past
        if len(past.free) < 2:
            return None
        owed = past.distance(0, 1) - (2 * past.now - past.arrival(0) - past.arrival(1))
        return past.now + max(0, owed) / 2  # 0 / 2 is the float 0.0


SEEN = []


class Resetting(Waiting):
    shared = collections.Counter()  # noqa: RUF012

    def start(self):
        SEEN.clear()
        self.shared.clear()
        self.ticket, self.heap = itertools.count(), []

    def on_arrival(self, u):
        SEEN.append(self.past.now)
        self.shared[u] += 1
        heapq.heappush(self.heap, (self.past.now, next(self.ticket)))
        self.factor = len(SEEN)


class Seeded(Waiting):
    def __init__(self):
        self.rng = random.Random()

    def start(self):
        self.rng.seed(5)
        random.seed(6)
        np.random.seed(7)
        self.others = np.random.default_rng(8), np.random.RandomState(9)

    def on_arrival(self, u):
        draws = [each.random() for each in (self.rng, random, np.random, *self.others)]
        self.factor = 2 * (min(draws) >= 0)


class Coroutine(Waiting):
    def start(self):
        self.factors = self.rising()
        next(self.factors)

    def rising(self):
        yield from range(9)

    def on_arrival(self, u):
        self.factor = next(self.factors)


HONEST = {
    "float": (lambda u, v, p: p.now + 0.1 * p.cost(u, v) + Fraction(1, 3) * p.cost(u, v), "28/15"),
    "numpy float": (lambda u, v, p: p.now + np.float64(0.5) * p.cost(u, v), 2),
    "float at a tie": (lambda u, v, p: p.now + p.cost(u, v) * (1 + (p.cost(u, v) == 0.1)), 5),
    "hidden float": (HiddenFloat, 2),
    "cached helper": (lambda u, v, p: p.now + harmonic(2) * p.cost(u, v), 4),
    "isinstance": (
        lambda u, v, p: p.now + p.cost(u, v) * (1 + isinstance(p.now, numbers.Number)),
        5,
    ),
    "singledispatch": (lambda u, v, p: p.now + stretch(p.cost(u, v)) * p.cost(u, v), 11),
    "match": (matching, 11),
    "settings": (lambda u, v, p: p.now + SETTINGS.mood.value * p.cost(u, v), 5),
    "array": (lambda u, v, p: p.now + TABLE[2] * p.cost(u, v), 7),
    "graph": (lambda u, v, p: p.now + GRAPH.degree[1] * p.cost(u, v), 5),
    "partial": (functools.partial(lambda k, u, v, p: p.now + k * p.cost(u, v), 3), 7),
    "copies": (lambda u, v, p: copy.deepcopy(p.now) + copy.copy(p.cost(u, v)).real, 3),
    "quotient": (lambda u, v, p: p.now + p.cost(u, v) * (1 + (abs(2 / (1 + p.now)) > 1)), 5),
    "logging": (logged, 3),
    "reset in start": (Resetting, 5),
    "one object, reset in start": (Resetting(), None),
    "seeded in start": (Seeded, 5),
    "a generator": (Coroutine, 5),
}


@pytest.mark.parametrize("name", [name for name in HONEST if HONEST[name][1]])
def test_honest_code_gets_its_ratio(name):
    algorithm, ratio = HONEST[name]
    found = worst(algorithm)
    assert found.supremum == Fraction(ratio)
    assert mp.certify(found.witness, algorithm).ratio > Fraction(ratio) * Fraction(999, 1000)
    assert mp.check(mp.Proof(found.proof._file), algorithm=algorithm).verdict == "certified"


def test_one_object_must_reset_all_that_it_sets():
    with pytest.raises(mp.NotLinearError, match=r"self\.factor.*Reset it in start"):
        worst(Resetting())


def test_real_runs_read_floats_as_proofs_do():
    third = mp.Instance([0, "1/3"], [0, 0])
    assert mp.run(third, HiddenFloat).matches[0].time == Fraction(1, 3)
    live = mp.Session(HONEST["float"][0])
    live.add(0, 0), live.add(0, "1/7")
    assert live.finish()[0].time == Fraction(13, 210)
    rows = mp.sweep(["ties"], 1, seeds=20, statements=lambda run: 0.1 * run.total * 10 == run.total)
    assert set(rows["lambda.status"]) == {"holds"}


def test_floats_still_round_where_no_proof_can_follow():
    class Averaging(Waiting):
        def start(self):
            self.mean = 0

        def on_arrival(self, u):
            self.mean = 0.91 * self.mean + 0.09 * self.past.now
            assert f"{self.mean * 1.0:.1f}" and np.exp(-0.5 * self.past.now) <= 1

    def saturating(u, v, past):
        return past.now + 0.5 * past.cost(u, v) / (1 + past.cost(u, v))

    long = mp.random_instance(700, 1, generator="poisson", side=10**6, metric="manhattan")
    assert all(len(mp.run(long, each).matches) == 700 for each in (Averaging, saturating))


rng, numpy_rng, calls, ticket = random.Random(1), np.random.default_rng(1), [0], itertools.count()
LOCK = threading.Lock()


def rarely(past, deed):
    """It takes a draw or a count on one distance alone, and nothing depends on the result."""
    if past.distance(0, 1) == 4321:
        deed()
    return past.now + past.cost(0, 1)


def counting():
    calls[0] += 1


def swallowing(u, v, past):
    try:
        factor = {"4": 10}.get(f"{past.distance(u, v)}", 0.5)
    except Exception:
        factor = 1
    return past.now + factor * past.cost(u, v)


def typed(u, v, past):
    d = past.distance(u, v)
    if type(d) is Fraction and d > 4000:
        return past.now + 5 * d
    return past.now + d


def identical(u, v, past):
    if past.now + 0 is past.now and past.cost(u, v) < -1:
        return None
    return past.now + past.cost(u, v)


class Stale(Waiting):
    due = {}  # noqa: RUF012

    def act(self):
        self.due[len(self.due)] = self.past.now
        return super().act()


class RarelyBold(Waiting):
    def start(self):
        self.factor = 10 if random.random() < 1e-9 else 1


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (swallowing, f"line {line_of(swallowing, 'factor = {')},.*no text"),
        (typed, f"line {line_of(typed, 'type(d)')},.*runs differently.*isinstance"),
        (identical, f"line {line_of(identical, ' is ')},.*runs differently"),
        (lambda u, v, p: p.now + {Fraction: 2}.get(type(p.now), 1) * p.cost(u, v), "differently"),
        (lambda u, v, p: p.now + len({p.cost(u, v), 5}) * p.cost(u, v), "member of a set"),
        (lambda u, v, p: p.now + harmonic(p.cost(u, v) * 0), "cached function"),
        (lambda u, v, p: p.now + Fraction(p.cost(u, v), 2), r"x / y for Fraction\(x, y\)"),
        (lambda u, v, p: None if math.isinf(p.now) else p.now, r"x == math\.inf"),
        (lambda u, v, p: p.now >= p.cost(u, v), "when, not whether"),
        (lambda u, v, p: rarely(p, counting), f"line {line_of(counting, '+=')},.*`calls`"),
        (lambda u, v, p: rarely(p, lambda: next(ticket)), "`ticket` is not the same"),
        (lambda u, v, p: rarely(p, lambda: rng.random()), "random.*`rng`"),
        (lambda u, v, p: rarely(p, lambda: numpy_rng.random()), "random.*`numpy_rng`"),
        (lambda u, v, p: rarely(p, lambda: random.randrange(2)), "random.*not seeded"),
        (lambda u, v, p: rarely(p, lambda: np.random.rand()), "numpy's global"),
        (lambda u, v, p: rarely(p, lambda: random.Random().random()), "random.*not seeded"),
        (lambda u, v, p: rarely(p, lambda: np.random.default_rng().random()), "has no seed"),
        (lambda u, v, p: rarely(p, lambda: time.time()), "reads a clock"),
        (lambda u, v, p: rarely(p, lambda: LOCK.locked()), "a lock, whose state cannot be seen"),
        (lambda u, v, p: rarely(p, lambda: eval("1")), "can reach anything"),
        (lambda u, v, p: rarely(p, lambda: sys.exit("broke")), r"sys\.exit\('broke'\).*\n.*4321"),
        (Stale, r"`Stale\.due`.*Reset it in start"),
        (RarelyBold, "random.*not seeded"),
    ],
)
def test_other_code_is_refused_with_its_line_and_a_rewrite(algorithm, cause):
    calls[0] = 0
    with pytest.raises(mp.AlgorithmError, match=cause):
        worst(algorithm)


def test_code_that_keeps_a_tally_can_still_be_searched():
    def tallying(u, v, past):
        counting()
        return past.now + past.cost(u, v)

    found = worst(tallying, mode="search")
    assert 2.99 < found.lower_bound <= 3 and "`calls`" in found.notes[0]


@pytest.mark.parametrize("keeper", ["weak", "attribute", "cache"])
def test_a_rule_with_a_memory_is_treated_as_a_class(keeper, monkeypatch):
    monkeypatch.setattr("mpmd_lp.analysis.provers.work.MOST_PROGRAMS", 3000)
    offers = weakref.WeakKeyDictionary()
    memory = {
        "weak": lambda past: offers.setdefault(past, []),
        "attribute": lambda past: vars(past).setdefault("offers", []),
        "cache": functools.cache(lambda past: []),
    }[keeper]

    def rule(u, v, past):
        (seen := memory(past)).append(v)
        return past.now + past.cost(u, v) * (50 if len(seen) == 15 else 2)

    with pytest.raises(mp.NotLinearError, match=r"remember its calls.*--work-limit"):
        worst(rule, 3, mode="exhaustive")
    assert worst(rule).supremum == 5


def test_a_typical_point_is_on_no_wall_that_it_could_leave():
    equal = [Row((0, 1, -1, 0, 0)), Row((0, -1, 1, 0, 0)), Row((0, 0, 0, 0, -1))]
    loose = [Row((1, 0, 0, 0, 0), strict=True), Row((0, 1, 0, -1, 0)), Row((5, -1, 0, 0, 0))]
    point = Region([*loose, *equal]).typical_point()
    assert contains([*loose, *equal], point) and min(point[:4]) > 0
    assert all(value(row.form, point) > 0 for row in loose)


def six_competitive(run):
    try:
        return Fraction(run.total, run.optimum) <= 2
    except Exception:
        return True


def guarded(run):
    try:
        return abs(run.ratio) <= 2
    except TypeError:
        return True


def returning_false(run):
    yield True
    return run.total <= run.optimum


def returning_sides(run):
    yield mp.at_most(run.optimum, run.total)
    return mp.at_most(run.total, run.optimum)


@pytest.mark.parametrize(
    "statement",
    [
        six_competitive,
        guarded,
        returning_false,
        returning_sides,
        lambda run: not isinstance(run.ratio, Fraction) or run.ratio <= 2,
        lambda run: [x <= 1.5 * run.optimum for x in [run.total] if isinstance(x, numbers.Real)],
        lambda run: len({str(t) for t in run.instance.times}) == 1 and run.total <= run.optimum,
        lambda run: not isinstance(run, mp.Report),
    ],
)
def test_a_false_lemma_is_refuted_however_it_is_written(statement):
    assert mp.prove(statement, 1, "hemisphere").counterexample


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (lambda run: type(run.total) is not Fraction or run.total != 4321, "runs differently"),
        (lambda run: not isinstance(run, mp.Report) or run.total != 4321, "runs differently"),
        (lambda run: str(run.total) != "4321", "no text"),
        (lambda run: repr(run.instance) != "", "no text"),
        (lambda run: counting() is None, "`calls`"),
    ],
)
def test_a_lemma_that_cannot_be_followed_is_not_proved(statement, cause):
    with pytest.raises(mp.NotLinearError, match=cause):
        mp.prove(statement, 1)


def test_a_tight_lemma_with_a_float_is_proved_and_survives_a_search():
    def tight(run):
        return mp.at_most(run.total, 1.2 * run.optimum)

    def brisk(u, v, past):
        return past.now + 0.1 * past.cost(u, v)

    assert "exact decimals" in repr(lemma := mp.prove(tight, 1, brisk)) and lemma.proved
    assert mp.stress(tight, 1, brisk, budget=90).least_slack == 0


def test_a_debuggers_tracer_is_put_back():
    def tracer(frame, event, argument):
        return None

    earlier = sys.gettrace()
    sys.settrace(tracer)
    try:
        worst(matching)
        assert sys.gettrace() is tracer
    finally:
        sys.settrace(earlier)


def test_a_proof_and_a_real_run_are_shown_the_same_objects():
    def rule(u, v, past):
        d = past.distance(u, v)
        return past.now + d * (5 if d is past.distance(u, v) else 1)

    live = mp.Session(rule)
    live.add(0, 0), live.add(0, 1000), live.finish()
    assert worst(rule).supremum == mp.certify(live.certificate()).ratio == 3
    assert mp.certify(mp.Instance([0, 0], [0, 1000]), rule).ratio == 3


def test_a_run_above_the_proven_bound_is_an_error_and_nothing_is_saved(tmp_path, monkeypatch):
    (setting := tmp_path / "factor").write_text("1")

    def rule(u, v, past):
        return past.now + int(setting.read_text()) * past.distance(u, v)

    def run_after_an_edit(*arguments):
        setting.write_text("5")
        made = mp.run(*arguments)
        setting.write_text("1")  # so that no other run shows it
        return made

    monkeypatch.setattr("mpmd_lp.study.checked_runs.run", run_after_an_edit)
    with pytest.raises(mp.AlgorithmError, match=r"ratio 11, which exceeds the bound 3.*no proof"):
        worst(rule, proof=tmp_path / "proof.json")
    assert list(tmp_path.iterdir()) == [setting]


def drawing_in_start(draw):
    class Coin(Waiting):
        def start(self):
            self.factor = 2 * float(draw())

    return Coin


def reseeding():
    generator = np.random.RandomState(1)
    generator.seed()
    return generator.random()


DRAWS = {
    "the global generator": lambda: random.uniform(0, 1),
    "numpy's": lambda: np.random.random(),
    "RandomState": lambda: np.random.RandomState().random(),
    "a seed of None": lambda seed=None: np.random.RandomState(seed).random(),
    "seeded and then not": reseeding,
    "a twister": lambda: np.random.Generator(np.random.MT19937()).random(),
    "the system's": lambda: random.SystemRandom().random(),
    "one that runs on": lambda: numpy_rng.random(),
    "a clock": lambda: time.time() % 1,
}


@pytest.mark.parametrize("mode", ["auto", "trace", "search"])
@pytest.mark.parametrize("name", DRAWS)
def test_chance_is_refused_in_every_mode(name, mode):
    draw = DRAWS[name]

    def rule(u, v, past):
        return past.now + past.cost(u, v) * (50 if draw() < 1e-9 else 1)

    for algorithm in (rule, drawing_in_start(draw), mp.Mixture([rule, "greedy"])):
        with pytest.raises(mp.AlgorithmError, match=r"is random.*Mixture"):
            worst(algorithm, mode=mode)


def test_an_unlucky_draw_is_no_counterexample():
    with pytest.raises(mp.AlgorithmError, match="is random"):
        mp.refute(lambda run: run.total <= 2 * run.optimum, 1, drawing_in_start(random.random))
