"""The variants of the work function that docs/results.md tries on the points 0, 1, 2, 3.

mpmd-lp worst-case --pairs any --points 0,1,2,3 --algorithm 'examples/rates.py:Rates(2,3,sl)'
"""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement

import mpmd_lp as mp


class Rates(mp.WorkFunction):
    """On four points of a line. w rises at the rate `two` for a pair, and `four` for all.

    `terms` has a letter for each group of the potential's terms: s for the spread, c for
    complements, l for some linear ones, a for all of those, and m for the minimum of w.
    """

    def __init__(self, metric, two, four, terms):
        super().__init__(metric)
        self.two = Fraction(two)
        self.four = Fraction(four)
        self.rate = {0: 0, 2: self.two, 4: self.four}
        self.terms = terms

    def after_waiting(self, w, waiting, time):
        if len(waiting) % 2:
            return w

        def risen(X):
            # By the invariant, a set that rises as fast as X cannot be the cheaper way to it.
            slower = [Y for Y in w if self.rate[len(Y)] < self.rate[len(X)]]
            return mp.least(
                w[Y] + self.rate[len(Y)] * time + self.join(X ^ Y) for Y in [X, *slower]
            )

        return {X: risen(X) for X in w}

    def time_left(self, w, waiting):
        if not waiting or len(waiting) % 2:
            return None
        own = self.rate[len(waiting)]
        subsets = self.slower_subsets(waiting)
        return mp.least(self.room(w, waiting, Y) / (own - self.rate[len(Y)]) for Y in subsets)

    def fire(self, w, waiting):
        rest = next(Y for Y in self.slower_subsets(waiting) if self.room(w, waiting, Y) == 0)
        leaving = sorted(waiting - rest)
        return list(zip(leaving[::2], leaving[1::2])), w  # on a line, neighbours are cheapest

    def potential(self, w, waiting, offline):
        everyone = frozenset(self.points)
        terms = {"OPT's": w[offline], "own": w[waiting]}
        if "s" in self.terms:
            pairs = combinations_with_replacement(w, 2)
            terms["spread"] = mp.least(w[A] + w[B] - self.join(A ^ B) for A, B in pairs)
        if "c" in self.terms:
            terms["complements"] = mp.least(w[X] + w[everyone - X] for X in w)
        if "l" in self.terms:
            terms["sum"] = sum(w.values())
            terms["constant"] = 1
            terms["difference"] = self.join(waiting ^ offline)
            terms["own complement"] = w[everyone - waiting]
            terms["OPT's complement"] = w[everyone - offline]
        if "a" in self.terms:
            # A request renames all sets alike, so a weight goes by differences of sets.
            terms[waiting ^ offline] = 1
            terms |= {(waiting ^ offline, waiting ^ X): w[X] for X in w}
        if "m" in self.terms:
            terms["minimum"] = mp.least(w.values())
        return terms

    def room(self, w, waiting, Y):
        """How far w[waiting] is below the cost of being left with Y and matching the others."""
        return w[Y] + self.join(waiting - Y) - w[waiting]

    def slower_subsets(self, waiting):
        """What may be left of those that wait, the largest first."""
        own = self.rate[len(waiting)]
        sizes = [size for size in range(len(waiting) - 2, -1, -2) if self.rate[size] < own]
        return [frozenset(Y) for size in sizes for Y in combinations(sorted(waiting), size)]
