"""Random rules, classes and lemmas in awkward Python, and brute force to hold exact answers to.

Each program is written twice: as a user might, and plainly, for the simulator here, which shares
nothing with the product. `python tests/differential.py FIRST LAST` runs a range of seeds.
"""

import itertools
import math
import random
import sys
from collections import Counter
from fractions import Fraction

import mpmd_lp as mp

PRELUDE = """
import functools, itertools, numbers, random, numpy as np, mpmd_lp as mp
from fractions import Fraction as F
@functools.cache
def cached(text): return F(text)
@functools.singledispatch
def dispatched(x, a, b): return b
@dispatched.register
def _(x: numbers.Rational, a, b): return a
def matched(x, a, b):
    match x:
        case F(): return a
        case _: return b
def caught(x, a, b):
    try: F(x, 2)
    except Exception: return b
    return a
tally, tickets, rng, numpy_rng = [0], itertools.count(), random.Random(1), np.random.default_rng(1)
def counted(a, b):
    tally[0] += 1
    return b if tally[0] % 997 == 0 else a
"""
CONSTANTS = ["0", "0.1", "0.25", "0.5", "1", "1.5", "2", "3"]
THRESHOLDS = ["1", "4", "2.5", "4000"]
# `x` is a number of the run. Each has the value `a`, and `b` only where tracing goes wrong.
HONEST = [
    "({a} if isinstance({x}, numbers.Number) else {b})",
    "dispatched({x}, {a}, {b})",
    "matched({x}, {a}, {b})",
]
SUSPECT = [
    "caught({x}, {a}, {b})",
    "({b} if f'{{{x}}}'.startswith('<') else {a})",
    "({a} if len({{{x}, {x} + 1, 4, F(4)}}) <= 3 else {b})",
    "({a} if issubclass(type({x}), F) else {b})",
]
# Each is `b` now and then, so that no exact answer is right.
UNRULY = [
    "counted({a}, {b})",
    "({b} if next(tickets) % 997 == 996 else {a})",
    "({b} if rng.random() < 1e-4 else {a})",
    "({b} if numpy_rng.random() < 1e-4 else {a})",
    "({b} if random.random() < 1e-4 else {a})",
    "({b} if np.random.random() < 1e-4 else {a})",
]


class Writer:
    """Each method gives (the user's text, the plain text). All values are at least 0."""

    def __init__(self, draw, atoms):
        self.draw, self.atoms, self.kinds = draw, atoms, set()

    def constant(self, options):
        text = self.draw.choice(options)
        return self.draw.choice([text, f"F('{text}')", f"cached('{text}')"]), f"F('{text}')"

    def atom(self):
        return (self.draw.choice(self.atoms),) * 2

    def value(self, depth):
        draw, shape = self.draw, self.draw.random()
        if depth == 0:
            return both("{} * {}", self.constant(CONSTANTS), self.atom())
        a, b = self.value(depth - 1), self.value(draw.randrange(depth))
        if shape < 0.4:
            return both(
                draw.choice(["({} + {})", "max({}, {})", "min({}, {})", "abs({} - {})"]), a, b
            )
        if shape < 0.7:
            return both("({1} if {0} else {2})", self.condition(), a, b)
        kind = draw.choices(["honest", "suspect", "unruly"], [6, 2, 1])[0]
        form = draw.choice({"honest": HONEST, "suspect": SUSPECT, "unruly": UNRULY}[kind])
        self.kinds.add(kind)
        return form.format(x=self.atom()[0], a=a[0], b=f"({b[0]} + 7 * {a[0]})"), a[1]

    def condition(self):
        right = self.constant(THRESHOLDS) if self.draw.random() < 0.5 else self.value(0)
        return both(f"{{}} {self.draw.choice(['<', '<=', '==', '>'])} {{}}", self.atom(), right)


def both(form, *parts):
    return tuple(form.format(*texts) for texts in zip(*parts))


RULE = """
def algorithm(u, v, past):
    d, gap = past.distance(u, v), past.arrival(v) - past.arrival(u)
    return past.arrival(v) + {}
"""
CLASS = """
class algorithm(mp.OnlineAlgorithm):
    def start(self):
        self.due, self.own = {{}}, random.Random(3)
    def on_arrival(self, v):
        past = self.past
        self.own.random()
        for u in past.free:
            if past.can_pair(u, v):
                d, gap = past.distance(u, v), past.now - past.arrival(u)
                self.due[u, v] = past.now + {}
    def options(self):
        return [(time, pair) for pair, time in self.due.items() if self.past.can_pair(*pair)]
    def next_time(self):
        return min(self.options(), default=[None])[0]
    def act(self):
        return [min(self.options())[1]]
"""
LEMMAS = [
    "def lemma(run):\n    {names}\n    return {0} <= {1}",
    "def lemma(run):\n    {names}\n    return [mp.at_most({0}, {1})]",
    "def lemma(run):\n    {names}\n    yield True\n    return mp.at_most({0}, {1})",
]
NAMES = "total, opt, waiting = run.total, run.optimum, run.cost.waiting"


def simulated(wait, times, distance):
    """The matches, and the values that a lemma may use."""
    pairs = list(itertools.combinations(range(len(times)), 2))
    due = {(u, v): times[v] + wait(distance(u, v), times[v] - times[u]) for u, v in pairs}
    matches, free = [], set(range(len(times)))
    for u, v in sorted(pairs, key=due.get):
        if {u, v} <= free:
            free -= {u, v}
            matches.append((u, v, due[u, v]))
    waiting = sum(2 * time for _, _, time in matches) - sum(times)
    total = waiting + sum(distance(u, v) for u, v, _ in matches)
    optimum = min(
        sum(distance(u, v) + times[v] - times[u] for u, v in chosen)
        for chosen in itertools.combinations(pairs, len(times) // 2)
        if len(set(sum(chosen, ()))) == len(times)
    )
    return matches, (total, optimum, waiting)


def instances(draw, pairs):
    """Small numbers, the thresholds and their neighbours, so that ties and rare branches occur."""
    sizes = list(map(Fraction, ["0", "0", "1/3", "1", "2", "5/2", "4", "5", "4000", "40000"]))
    if pairs == 1:
        return [mp.Instance([0, gap], [0, d]) for gap, d in itertools.product(sizes[1:], repeat=2)]
    found = []
    for _ in range(80):
        times, d = itertools.accumulate(draw.choices(sizes, k=4)), draw.choice(sizes)
        found.append(mp.Instance(times, [d * draw.randrange(2) for _ in range(4)]))
    return found


def trial(seed):
    """What became of one program. An exact answer that is wrong raises AssertionError."""
    draw = random.Random(seed)
    pairs, asks_a_lemma = 2 if seed % 10 == 9 else 1, draw.random() < 0.4
    writer = Writer(draw, ["d", "gap", "(d + gap)"])
    text, plain = writer.value(draw.randint(1, 3) if pairs == 1 else 1)
    source = PRELUDE + draw.choice([RULE, CLASS]).format(text)
    wait = eval(f"lambda d, gap: {plain}", {"F": Fraction})
    if asks_a_lemma:
        writer.atoms = ["total", "opt", "waiting"]
        left, right = writer.value(1), both("4 * {}", writer.value(1))
        source += draw.choice(LEMMAS).format(left[0], right[0], names=NAMES)
        holds = eval(f"lambda total, opt, waiting: {left[1]} <= {right[1]}", {"F": Fraction})
    exec(source, names := {"__name__": f"program_{seed}"})
    options = {"two_points": pairs == 2, "workers": 1}

    def brute(instance):
        return simulated(wait, instance.times, instance.distance)

    def ratio(instance):
        total, optimum, _ = brute(instance)[1]
        return total / optimum if optimum else math.inf if total else 1

    try:
        if asks_a_lemma:
            answer = mp.prove(names["lemma"], pairs, names["algorithm"], **options)
        else:
            answer = mp.worst_case(pairs, names["algorithm"], **options)
    except mp.AlgorithmError as error:
        assert writer.kinds - {"honest"}, f"honest code was refused: {error}\n{source}"
        return "refused"
    if asks_a_lemma and not answer:
        is_real = "unruly" in writer.kinds or not holds(*brute(answer.counterexample.instance)[1])
        assert is_real, source
        return "refuted"
    is_unbounded = not asks_a_lemma and answer.supremum == math.inf
    state = [names["tally"][0], next(names["tickets"]), names["rng"].random()]
    assert is_unbounded or state == [0, 0, random.Random(1).random()], source
    for instance in instances(draw, pairs):
        matches, values = brute(instance)
        assert holds(*values) if asks_a_lemma else ratio(instance) <= answer.supremum, source
        if not is_unbounded:
            real = list(mp.run(instance, names["algorithm"]).matches)
            assert answer.proof.walk(instance) == matches == real, source
    if asks_a_lemma:
        return "proved"
    assert ratio(answer.witness) >= min(10**6, answer.supremum * Fraction(999, 1000)), source
    return "unbounded" if is_unbounded else "exact"


if __name__ == "__main__":
    outcomes = Counter()
    with mp.show_progress(False):
        for seed in range(int(sys.argv[1]), int(sys.argv[2])):
            try:
                outcomes[trial(seed)] += 1
            except Exception as error:
                outcomes["WRONG"] += 1
                print(seed, repr(error).replace(repr(PRELUDE)[1:-1], " … "), flush=True)
    print(dict(outcomes))
    sys.exit(bool(outcomes["WRONG"]))
