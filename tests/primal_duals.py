"""Primal-dual algorithms for the tests: Greedy Dual written as one, and faulty variations."""

from fractions import Fraction
from itertools import combinations

import mpmd_lp as mp


class Merging(mp.PrimalDual):
    """Greedy Dual, with or without signs, as a user would write it."""

    rate = 1

    def start(self):
        self.active = {}

    def on_arrival(self, u):
        self.active[u] = frozenset([u])
        self.y.grow(self.active[u], self.rate)

    def next_time(self):
        pairs = combinations(self.active, 2)
        apart = [(u, v) for u, v in pairs if self.active[u] != self.active[v]]
        times = [(self.y.tight_at(u, v), u, v) for u, v in apart]
        self.edge = min((each for each in times if each[0] is not None), default=None)
        return self.edge and self.edge[0]

    def act(self):
        left, right = (self.active[end] for end in self.edge[1:])
        self.y.stop(left)
        self.y.stop(right)
        merged = left | right
        self.active |= dict.fromkeys(merged, merged)
        free = [w for w in self.past.free if w in merged]
        if self.past.bipartite:
            sides = ([w for w in free if self.past.sign(w) == sign] for sign in (1, -1))
            pairs = list(zip(*sides))
        else:
            pairs = list(zip(free[::2], free[1::2]))
        if len(free) > 2 * len(pairs):
            self.y.grow(merged, self.rate)
        elif pairs:
            self.all_matched(merged)
        return pairs

    def all_matched(self, merged):
        pass


class Forgetful(Merging):
    def all_matched(self, merged):
        for w in merged:
            del self.active[w]


class Slow(Merging):
    rate = Fraction(1, 2)


class Negative(Merging):
    """It gives -1 to each set that is all matched, which overloads no edge."""

    def all_matched(self, merged):
        self.y[merged] = -1


class Crossing(mp.PrimalDual):
    """It matches at once, and gives a constant to each two neighbours in the order of arrival."""

    serves_bipartite = False

    def on_arrival(self, u):
        if u:
            self.y[u - 1, u] = "1/100"

    def next_time(self):
        return self.past.now if len(self.past.free) > 1 else None

    def act(self):
        return [self.past.free[:2]]
