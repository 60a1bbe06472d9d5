"""Random rules, classes, counter and state algorithms and lemmas in awkward Python, and brute force
to hold exact answers to.

Each program is written twice: as a user might, and plainly, for the simulator here, which shares
nothing with the product. `python tests/differential.py FIRST LAST` runs a range of seeds.
"""

import itertools
import math
import random
import sys
from collections import Counter
from fractions import Fraction

from delay_oracles import cost_of
from differential_counters import counter_trial
from differential_states import state_trial

import mpmd_lp as mp

SEEDS_A_STATE_TRIAL = 10  # as one takes seconds
PRELUDE = """
import dataclasses, functools, itertools, numbers, random, numpy as np, mpmd_lp as mp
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
@dataclasses.dataclass
class Boxed:
    value: object
    factor: float = 1.0
@functools.cache
def seen(): return None
def crowded(a, b):
    seen()
    return b if seen.cache_info().hits % 997 == 996 else a
left, algorithms = {}, []
"""
CONSTANTS = ["0", "0.1", "0.25", "0.5", "1", "1.5", "2", "3"]
THRESHOLDS = ["1", "4", "2.5", "4000"]
# `x` is a number of the run. Each has the value `a`, and `b` only where tracing goes wrong.
HONEST = [
    "({a} if isinstance({x}, numbers.Number) else {b})",
    "dispatched({x}, {a}, {b})",
    "matched({x}, {a}, {b})",
    "(Boxed({a}).value * Boxed({x}).factor)",
    "np.mean([{a} + 0 * {x}, {a} + 0 * {x}])",
    "np.clip({a} + 0 * {x}, 0, np.inf)",
    "({a} + 0 * {x}) ** 1",
]
SUSPECT = [
    "caught({x}, {a}, {b})",
    "({b} if f'{{{x}}}'.startswith('<') else {a})",
    "({a} if len({{{x}, {x} + 1, 4, F(4)}}) <= 3 else {b})",
    "({a} if issubclass(type({x}), F) else {b})",
    "({b} if {x} + 0 is {x} else {a})",
]
# Each is `b` now and then, so that no exact answer is right.
UNRULY = [
    "counted({a}, {b})",
    "({b} if next(tickets) % 997 == 996 else {a})",
    "({b} if rng.random() < 1e-4 else {a})",
    "({b} if numpy_rng.random() < 1e-4 else {a})",
    "({b} if random.random() < 1e-4 else {a})",
    "({b} if np.random.random() < 1e-4 else {a})",
    "({b} if np.random.RandomState().random() < 1e-4 else {a})",
    "crowded({a}, {b})",
]
# Only in an algorithm. `left` is empty, unless another part of a mixture has run.
IN_AN_ALGORITHM = [
    "({b} if past.distance(u, v) is d else {a})",
    "({b} if left.get('by') not in (None, ME) else {a})",
]
# Whether request u is at the point 0, under `metric=`.
AT_ZERO = ["past.position(u) == '0'", "F(past.position(u)) == 0", "past.position(u) in {'0'}"]
MISREAD = ["past.position(u)[0] == 0", "past.position(u) == (0,)", "past.position(u) in {0}"]
POINTS = [0, 1, 4]
DELAYS = [mp.Delay([1, "1/4"], [2]), mp.Delay([1, 3], [1]), mp.Delay(["1/2", 2, 1], [1, 4])]


class Writer:
    """Each method gives (the user's text, the plain text). All values are at least 0."""

    def __init__(self, draw, has_names):
        self.draw, self.atoms, self.kinds = draw, ["d", "gap", "(d + gap)"], set()
        self.has_names, self.honest = has_names, HONEST + IN_AN_ALGORITHM

    def turn_to_a_lemma(self):
        self.atoms, self.has_names, self.honest = ["total", "opt", "waiting"], False, HONEST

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
        form = draw.choice({"honest": self.honest, "suspect": SUSPECT, "unruly": UNRULY}[kind])
        self.kinds.add(kind)
        return form.format(x=self.atom()[0], a=a[0], b=f"({b[0]} + 7 * {a[0]})"), a[1]

    def condition(self):
        if self.has_names and self.draw.random() < 0.5:
            if self.draw.random() < 0.8:
                return self.draw.choice(AT_ZERO), "at_zero"
            self.kinds.add("misread")
            return self.draw.choice(MISREAD), "at_zero"
        right = self.constant(THRESHOLDS) if self.draw.random() < 0.5 else self.value(0)
        return both(f"{{}} {self.draw.choice(['<', '<=', '==', '>'])} {{}}", self.atom(), right)


def both(form, *parts):
    return tuple(form.format(*texts) for texts in zip(*parts))


RULE = """
def algorithm(u, v, past):
    ME = None
    d, gap = past.distance(u, v), past.arrival(v) - past.arrival(u)
    return past.arrival(v) + {}
"""
CLASS = """
class algorithm(mp.OnlineAlgorithm):
    me = len(algorithms)
    def start(self):
        self.due, self.own = {{}}, random.Random(3)
        left.setdefault("by", self.me)
    def on_arrival(self, v):
        past, ME = self.past, self.me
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


def simulated(wait, instance):
    """The matches, and the values that a lemma may use."""
    times, distance = instance.times, instance.distance
    at_zero = [position == "0" for position in instance.positions]
    pairs = list(itertools.combinations(range(len(times)), 2))
    due = {
        (u, v): times[v] + wait(distance(u, v), times[v] - times[u], at_zero[u]) for u, v in pairs
    }
    matches, free = [], set(range(len(times)))
    for u, v in sorted(pairs, key=due.get):
        if {u, v} <= free:
            free -= {u, v}
            matches.append((u, v, due[u, v]))
    delay = instance.delay or mp.Delay([1])
    waiting = sum(cost_of(delay, time - times[end]) for *ends, time in matches for end in ends)
    total = waiting + sum(distance(u, v) for u, v, _ in matches)
    optimum = min(
        sum(distance(u, v) + cost_of(delay, times[v] - times[u]) for u, v in chosen)
        for chosen in itertools.combinations(pairs, len(times) // 2)
        if len(set(sum(chosen, ()))) == len(times)
    )
    return matches, (total, optimum, waiting)


def instances(draw, pairs, has_names, delay):
    """Small numbers, the thresholds and their neighbours, so that ties and rare branches occur."""
    sizes = list(map(Fraction, ["0", "0", "1/3", "1", "2", "5/2", "4", "5", "4000", "40000"]))
    if has_names:
        metric = {str(a): {str(b): abs(a - b) for b in POINTS} for a in POINTS}
        times = (itertools.accumulate(draw.choices(sizes, k=2 * pairs)) for _ in range(80))
        places = (draw.choices(list(metric), k=2 * pairs) for _ in range(80))
        return [mp.Instance(*each, metric=metric, delay=delay) for each in zip(times, places)]
    if pairs == 1:
        return [
            mp.Instance([0, gap], [0, d], delay=delay)
            for gap, d in itertools.product(sizes[1:], repeat=2)
        ]
    found = []
    for _ in range(80):
        times, d = itertools.accumulate(draw.choices(sizes, k=4)), draw.choice(sizes)
        found.append(mp.Instance(times, [d * draw.randrange(2) for _ in range(4)], delay=delay))
    return found


class Program:
    """One algorithm or a mixture of two, and perhaps a lemma, with their plain meanings."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.pairs = 2 if seed % 10 == 9 else 1
        self.delay = DELAYS[seed // 3 % 3] if seed % 3 == 2 else None
        self.has_names = self.pairs == 1 and draw.random() < 0.3
        self.question = draw.choices(["lemma", "ratio", "mixture", "search"], [7, 8, 4, 1])[0]
        writer, self.source, self.waits = Writer(draw, self.has_names), PRELUDE, []
        self.weights = [1, draw.randint(1, 3)] if self.question == "mixture" else [1]
        for _ in self.weights:
            text, plain = writer.value(draw.randint(1, 3) if self.pairs == 1 else 1)
            self.source += draw.choice([RULE, CLASS]).format(text) + "algorithms += [algorithm]\n"
            self.waits.append(eval(f"lambda d, gap, at_zero: {plain}", {"F": Fraction}))
        if self.question == "lemma":
            writer.turn_to_a_lemma()
            left, right = writer.value(1), both("4 * {}", writer.value(1))
            self.source += draw.choice(LEMMAS).format(left[0], right[0], names=NAMES)
            plain = f"lambda total, opt, waiting: {left[1]} <= {right[1]}"
            self.holds = eval(plain, {"F": Fraction})
        self.kinds, self.names = writer.kinds, {"__name__": f"program_{seed}"}
        exec(self.source, self.names)

    def answer(self):
        algorithm, parts = self.names["algorithm"], self.names["algorithms"]
        options = {"two_points": self.pairs == 2, "workers": 1, "delay": self.delay}
        options["metric"] = POINTS if self.has_names else None
        if self.question == "lemma":
            return mp.prove(self.names["lemma"], self.pairs, algorithm, **options)
        if self.question == "mixture":
            return mp.worst_case(self.pairs, mp.Mixture(parts, self.weights), **options)
        if self.question == "search":
            options |= {"mode": "search", "budget": 40}
        return mp.worst_case(self.pairs, algorithm, **options)

    def ratio(self, instance):
        values = [simulated(wait, instance)[1] for wait in self.waits]
        total = sum(w * each[0] for w, each in zip(self.weights, values)) / sum(self.weights)
        return total / values[0][1] if values[0][1] else math.inf if total else 1

    def real_matches(self, instance):
        """Of each part in turn, as if no other had ever run."""
        found = []
        for part in self.names["algorithms"]:
            self.names["left"].clear()
            found += mp.run(instance, part).matches
        return found

    def has_kept_nothing(self):
        names = self.names
        state = [names["tally"][0], next(names["tickets"]), names["rng"].random()]
        return [*state, names["seen"].cache_info().misses] == [0, 0, random.Random(1).random(), 0]


def trial(seed):
    """What became of one program. An answer that is wrong raises AssertionError."""
    if seed % 7 == 6:
        return counter_trial(seed, PRELUDE, UNRULY)
    program = Program(seed)
    source, is_a_lemma = program.source, program.question == "lemma"
    try:
        answer = program.answer()
    except mp.AlgorithmError as error:
        assert program.kinds - {"honest"}, f"honest code was refused: {error}\n{source}"
        return "refused"
    if is_a_lemma and not answer:
        values = simulated(program.waits[0], answer.counterexample.instance)[1]
        assert "unruly" in program.kinds or not program.holds(*values), source
        return "refuted"
    if program.question == "search":
        is_real = program.ratio(answer.witness) >= min(10**6, answer.lower_bound * 0.999)
        assert is_real or not program.has_kept_nothing(), source
        return "searched"
    is_unbounded = not is_a_lemma and answer.supremum == math.inf
    assert is_unbounded or program.has_kept_nothing(), source
    for instance in instances(program.draw, program.pairs, program.has_names, program.delay):
        runs = [simulated(wait, instance) for wait in program.waits]
        if is_a_lemma:
            assert program.holds(*runs[0][1]), source
        else:
            assert program.ratio(instance) <= answer.supremum, source
        if not is_unbounded:
            matches = [match for run in runs for match in run[0]]
            assert answer.proof.walk(instance) == matches == program.real_matches(instance), source
    if is_a_lemma:
        return "proved"
    least = min(10**6, answer.supremum * Fraction(999, 1000))
    assert program.ratio(answer.witness) >= least, source
    return "unbounded" if is_unbounded else "exact"


if __name__ == "__main__":
    outcomes = Counter()
    with mp.show_progress(False):
        for seed in range(int(sys.argv[1]), int(sys.argv[2])):
            try:
                outcomes[trial(seed)] += 1
                if seed % SEEDS_A_STATE_TRIAL == 0:
                    outcomes[state_trial(seed)] += 1
            except Exception as error:
                outcomes["WRONG"] += 1
                print(seed, repr(error).replace(repr(PRELUDE)[1:-1], " … "), flush=True)
    print(dict(outcomes))
    sys.exit(bool(outcomes["WRONG"]))
