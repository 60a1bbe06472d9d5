"""State algorithms for the tests, written as a user would write them."""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations

import mpmd_lp as mp
from mpmd_lp.analysis.induction.attempts import Proven, attempt

NONE = frozenset()


class Work(mp.StateAlgorithm):
    """The work function algorithm, for up to three points. Its ratio is 3, by Fact 4."""

    def first_state(self):
        sizes = range(0, len(self.points) + 1, 2)
        return {
            frozenset(X): self.join(X) for size in sizes for X in combinations(self.points, size)
        }

    def after_request(self, w, waiting, point):
        return {X ^ {point}: w[X] for X in w}

    def after_waiting(self, w, waiting, time):
        if len(waiting) % 2:
            return w
        return {X: mp.least(w[X] + 2 * time, w[NONE] + self.join(X)) for X in w}

    def time_left(self, w, waiting):
        if waiting and len(waiting) % 2 == 0:
            return (w[NONE] + self.join(waiting) - w[waiting]) / 2

    def fire(self, w, waiting):
        return [tuple(waiting)], w

    def invariant(self, w, waiting):
        return [mp.at_most(w[A], w[B] + self.join(A ^ B)) for A, B in permutations(w, 2)]

    def potential(self, w, waiting, offline):
        return 3 * w[offline] + w[waiting] - 2 * self.spread(w)

    def spread(self, w):
        pairs = combinations_with_replacement(w, 2)
        return mp.least(w[A] + w[B] - self.join(A ^ B) for A, B in pairs)


class WorkWithTerms(Work):
    def potential(self, w, waiting, offline):
        return {"OPT's": w[offline], "own": w[waiting], "spread": self.spread(w)}


class WrongWork(Work):
    def potential(self, w, waiting, offline):
        return 3 * w[offline] + w[waiting] - self.spread(w)


class Threshold(mp.StateAlgorithm):
    """`TwoSources` as a state, with no potential. Its ratio is 2 + 1/θ up to θ = 1, then 1 + 2θ."""

    def __init__(self, metric=(0, 1), theta=1):
        super().__init__(metric)
        self.theta = Fraction(theta)

    def limit(self):
        return self.theta * self.distance(0, 1)

    def first_state(self):
        return {"x": 0}

    def after_waiting(self, state, waiting, time):
        return {**state, "x": state["x"] + time} if len(waiting) == 2 else state

    def time_left(self, state, waiting):
        return self.limit() - state["x"] if len(waiting) == 2 else None

    def fire(self, state, waiting):
        return [(0, 1)], {**state, "x": 0}

    def invariant(self, state, waiting):
        return mp.at_most(state["x"], self.limit())


class AsStates(mp.StateAlgorithm):
    """A counter algorithm as a state. Each of its firings must match a pair."""

    def __init__(self, metric, counters):
        super().__init__(metric)
        self.counters = counters
        self.limits = list(counters.limits())

    def first_state(self):
        return {"memory": (self.counters.memory,), **dict.fromkeys(range(len(self.limits)), 0)}

    def running(self, state, waiting):
        return sorted(self.counters.running(waiting, *state["memory"]))

    def reacted(self, state, waiting, full):
        step = self.counters.react(waiting, *state["memory"], full)
        after = {**state, **dict.fromkeys(step.reset, 0)}
        if step.memory is not mp.Step().memory:
            after["memory"] = (step.memory,)
        return step.pairs, after

    def after_request(self, state, waiting, point):
        return self.reacted(state, waiting, None)[1]

    def after_waiting(self, state, waiting, time):
        return {**state, **{at: state[at] + time for at in self.running(state, waiting)}}

    def time_left(self, state, waiting):
        rooms = [self.limits[at] - state[at] for at in self.running(state, waiting)]
        return mp.least(rooms) if rooms else None

    def fire(self, state, waiting):
        for at in self.running(state, waiting):
            if state[at] == self.limits[at]:
                return self.reacted({**state, at: 0}, waiting, at)

    def invariant(self, state, waiting):
        return [mp.at_most(state[at], limit) for at, limit in enumerate(self.limits)]


def outcome_of(algorithm):
    """The upper bound or the `Failure`, without the work of a lower bound and of the checker."""
    outcome = attempt(algorithm, 1)
    return outcome.induction.ratio if isinstance(outcome, Proven) else outcome
