"""The state algorithms of the differential test, with their invariants and potentials.

Each is drawn at random, and some have a flaw. A proven bound must hold of simulated runs and of the
exact ratios on few pairs. A reported failure must be true on plain numbers.
"""

import itertools
import random
from fractions import Fraction

from counter_oracles import uniform
from state_examples import NONE, Work, outcome_of
from state_oracles import (
    as_told,
    drawn_metric,
    drawn_requests,
    line,
    optimum_of,
    ratio_on,
    require_true,
    simulated,
    total_of,
)

import mpmd_lp as mp

HALF = Fraction(1, 2)
FLAWS = "no floor", "tight invariant", "no invariant", "early", "asleep", "forgetful", "raises"


class Timers(mp.StateAlgorithm):
    """While two wait, x rises and y falls. It fires once x is high enough and y is used up.

    At other times x may fall and y may rise. The mode sets the height. It is switched by requests,
    by firings, or by a comparison of x and y.
    """

    def __init__(self, metric, draw):
        super().__init__(metric)
        self.heights = {mode: draw.choice([HALF, 1, 1, 2]) for mode in ("calm", "eager")}
        self.rise = draw.choice([1, 1, 2])
        self.decay = draw.choice([0, 0, HALF])
        self.fall = draw.choice([1, 2])
        self.recovery = draw.choice([0, 0, 1])
        self.refill = draw.choice([0, HALF, 1])
        self.switch = draw.choice(["never", "request", "firing", "comparison"])
        self.uses_built_ins = draw.random() < 0.3
        self.flaw = draw.choice(FLAWS) if draw.random() < 0.4 else None
        self.factors = [draw.choice(each) for each in ([6, 9], [1, 2, 2, 2], [2, 3], [8, 30, 30])]

    def low(self, *numbers):
        return min(numbers) if self.uses_built_ins else mp.least(*numbers)

    def high(self, *numbers):
        return max(numbers) if self.uses_built_ins else mp.greatest(numbers)

    def tops(self):
        """The most that x and y can be."""
        longest = self.high(*(self.distance(*ab) for ab in itertools.combinations(self.points, 2)))
        return max(self.heights.values()) * longest, self.refill * longest

    def first_state(self):
        return {"x": 0, "y": 0, "mode": "calm"}

    def after_request(self, state, waiting, point):
        if self.flaw == "forgetful":
            state["x"] /= 2
        if self.switch == "request":
            state["mode"] = "eager" if point else "calm"
        if self.switch == "comparison":
            state["mode"] = "eager" if state["x"] > state["y"] else "calm"
        return state

    def after_waiting(self, state, waiting, time):
        top_x, top_y = self.tops()
        if len(waiting) == 2:
            x = self.low(state["x"] + self.rise * time, top_x)
            y = state["y"] - self.fall * time
        else:
            x = state["x"] - self.decay * time
            y = self.low(state["y"] + self.recovery * time, top_y)
        if self.flaw == "no floor":
            return {**state, "x": x, "y": y}
        return {**state, "x": self.high(x, 0), "y": self.high(y, 0)}

    def time_left(self, state, waiting):
        if len(waiting) != 2 or (self.flaw == "asleep" and state["x"] > state["y"]):
            return None
        room = self.heights[state["mode"]] * self.join(waiting) - state["x"]
        left = self.high(room / self.rise, state["y"] / self.fall)
        return left / 2 if self.flaw == "early" else left

    def fire(self, state, waiting):
        if self.flaw == "raises" and state["x"] > state["y"]:
            raise ValueError("x is too high")
        other = "eager" if state["mode"] == "calm" else "calm"
        mode = other if self.switch == "firing" else state["mode"]
        return [tuple(waiting)], {"mode": mode, "y": self.refill * self.join(waiting), "x": 0}

    def invariant(self, state, waiting):
        top_x, top_y = self.tops()
        if self.flaw == "no invariant":
            return True
        if self.flaw == "tight invariant":
            top_x /= 2
        if self.uses_built_ins:
            return state["x"] <= top_x and state["y"] <= top_y
        return [mp.at_most(state["x"], top_x), mp.at_most(state["y"], top_y)]


class TimersWithTerms(Timers):
    def potential(self, state, waiting, offline):
        agrees = waiting == offline
        apart = self.join(waiting ^ offline)
        return {"apart": apart, ("x", agrees): state["x"], ("y", agrees): state["y"]}


class TimersWithANumber(Timers):
    """On two points, this shape does the job if its factors are large enough."""

    def potential(self, state, waiting, offline):
        apart, spent, owed, saved = self.factors
        if waiting == offline:
            return saved * state["x"]
        return apart * self.join(waiting ^ offline) - spent * state["x"] + owed * state["y"]


class PacedWork(Work):
    """The work function at a random rate, with terms to weigh or with random weights."""

    def __init__(self, metric, draw):
        super().__init__(metric)
        self.rate = draw.choice([1, 2, 2, 3])
        self.factors = draw.choice([None, (draw.choice([3, 5]), 1, draw.choice([-2, -3]))])

    def after_waiting(self, w, waiting, time):
        if len(waiting) % 2:
            return w
        return {X: mp.least(w[X] + self.rate * time, w[NONE] + self.join(X)) for X in w}

    def time_left(self, w, waiting):
        if len(waiting) == 2:
            return (w[NONE] + self.join(waiting) - w[waiting]) / self.rate

    def potential(self, w, waiting, offline):
        terms = w[offline], w[waiting], self.spread(w)
        if self.factors is None:
            return dict(enumerate(terms))
        return sum(factor * term for factor, term in zip(self.factors, terms))


def drawn_algorithm(draw):
    """An algorithm, and its matrix; or None for that, if it is on `AnyMetric`."""
    kind = draw.choice([Timers, TimersWithTerms, TimersWithANumber, TimersWithANumber, PacedWork])
    count = draw.choice([2, 2, 2, 3])
    given = [line(0, 1), line(0, 3)] if count == 2 else [uniform(3), line(0, 1, 2)]
    matrix = draw.choice([None, *given])
    return kind(matrix or mp.AnyMetric(count), draw), matrix


def state_trial(seed, sizes=(1, 2)):
    """What became of one algorithm. An answer that is wrong raises AssertionError."""
    draw = random.Random(seed)
    algorithm, given = drawn_algorithm(draw)
    outcome = outcome_of(algorithm)
    if not isinstance(outcome, Fraction):
        assert given is None or outcome.metric == given
        require_true(outcome, algorithm)
        return f"states: {outcome.kind}"
    count = len(algorithm.points)
    for pairs in (1, 1, 2, 2, 2, 3, 3, 3, 4, 4):
        _require_a_run_within(outcome, algorithm, given, draw, pairs)
    matrix = given or drawn_metric(draw, count)
    for pairs in sizes:
        if pairs == 1 or count == 2:  # two pairs on three points take too long
            found = mp.worst_case(pairs, algorithm, metric=matrix, mode="trace", workers=1)
            assert ratio_on(algorithm, matrix, found.witness) <= found.supremum <= outcome
    return "states: proven"


def _require_a_run_within(bound, algorithm, given, draw, pairs):
    matrix = given or drawn_metric(draw, len(algorithm.points))
    times, points = drawn_requests(draw, matrix, pairs)
    told, numbers = (matrix, points) if given else as_told(matrix, points)
    matches = simulated(algorithm, told, times, numbers)
    assert sorted(mp.run(mp.Instance(times, points, metric=matrix), algorithm).matches) == matches
    assert total_of(matrix, times, points, matches) <= bound * optimum_of(matrix, times, points)
