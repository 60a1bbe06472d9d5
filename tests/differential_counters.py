"""The counter algorithms of the differential test.

Each is a random table with two memories. The user's version may spell those awkwardly, keep one in
`self`, or deviate now and then. The plain version is simulated tick by tick, with its methods
called live, and each answer must be true of that.
"""

import itertools
import random
from fractions import Fraction

from counter_oracles import Drawn, drawn_instance, matrix_of, simulated

import mpmd_lp as mp

TICK = Fraction(1, 8)
# How the memories 0 and 1 are spelled, and how the code reads one back.
SPELLINGS = {
    "honest": [
        ("0", "1", "memory"),
        ("None", "0", "int(memory is not None)"),
        ("()", "(None,)", "len(memory)"),
        ("frozenset()", "frozenset([0])", "len(memory)"),
        ("False", "1.0", "int(memory)"),
    ],
    "suspect": [
        ("False", "0", "int(memory is not False)"),
        ("(1,)", "(1.0,)", "int(isinstance(memory[0], float))"),
        ("None", "None", "self.kept"),
        ("None", "None", "left.get('kept', 0)"),
    ],
}
SOURCE = """
class algorithm(mp.CounterAlgorithm):
    memory, kept = {zero}, 0
    def __init__(self, metric=plain.metric): super().__init__(metric)
    def limits(self): return [{limit} for top in plain.tops]
    def running(self, waiting, memory): return plain.running(waiting, {read})
    def react(self, waiting, memory, full):
        step = plain.react(waiting, {read}, full)
        {keep}
        chosen = {chosen}
        return mp.Step(pairs=step.pairs, reset=step.reset, memory={one} if chosen else {zero})
"""
KEEPING = {
    "self.kept": "self.kept = step.memory",
    "left.get('kept', 0)": "left['kept'] = step.memory",
}


def counter_trial(seed, prelude, unruly):
    """What became of one program. An answer that is wrong raises AssertionError."""
    draw, plain = random.Random(seed), Drawn(seed)
    kind = draw.choices(["honest", "suspect", "unruly"], [6, 3, 1])[0]
    zero, one, read = draw.choice(SPELLINGS.get(kind, SPELLINGS["honest"]))
    chosen = "step.memory"
    if kind == "unruly":
        chosen = draw.choice(unruly).format(a=chosen, b=f"1 - {chosen}")
    source = prelude + SOURCE.format(
        zero=zero,
        one=one,
        read=read,
        keep=KEEPING.get(read, ""),
        chosen=chosen,
        limit=draw.choice(["top", "float(top)", "cached(str(top))", "str(top)"]),
    )
    exec(source, names := {"__name__": f"program_{seed}", "plain": plain})
    algorithm, pairs = names["algorithm"], draw.choice([None, None, 1])
    try:
        answer = mp.worst_case(pairs, algorithm, workers=1)
    except mp.AlgorithmError as error:
        # A counter that fills again and again within a gap has no finite tree for one size.
        is_periodic = pairs is not None and "rounding" in str(error)
        assert kind != "honest" or is_periodic, f"honest code was refused: {error}\n{source}"
        return "refused"
    assert kind != "unruly", source
    for _ in range(20):
        times, points, instance = drawn_instance(draw, plain, pairs or draw.randint(1, 3))
        matches = simulated(plain, times, points, TICK)
        assert sorted(mp.run(instance, algorithm).matches) == matches, source
        total, optimum = costs(plain, times, points, matches)
        bound = answer.upper_bound
        assert bound == float("inf") or total <= bound * optimum, source
    return "counters"


def costs(algorithm, times, points, matches):
    """The total of these matches, and OPT by brute force."""
    matrix = matrix_of(algorithm)
    total = sum(2 * t - times[u] - times[v] + matrix[points[u]][points[v]] for u, v, t in matches)
    optimum = min(
        sum(
            abs(times[u] - times[v]) + matrix[points[u]][points[v]]
            for u, v in zip(order[::2], order[1::2])
        )
        for order in itertools.permutations(range(len(times)))
        if order[0] == 0
    )
    return total, optimum
