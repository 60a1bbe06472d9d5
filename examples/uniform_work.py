"""A state algorithm with the ratio 3 on four uniform points, which no deterministic one beats.

mpmd-lp worst-case --pairs any --matrix examples/four-uniform.csv \\
    --algorithm examples/uniform_work.py:UniformWork
"""

from itertools import combinations

import mpmd_lp as mp


class UniformWork(mp.WorkFunction):
    """As `WorkFunction`, but w[X] rises at the rate |X|, and it may match just some that wait."""

    def after_waiting(self, w, waiting, time):
        if len(waiting) % 2:
            return w
        return {X: mp.least(w[Y] + len(Y) * time + self.join(X ^ Y) for Y in w) for X in w}

    def time_left(self, w, waiting):
        """Until w[waiting] is no less than by way of a subset, which rises more slowly."""
        if not waiting or len(waiting) % 2:
            return None
        return mp.least(self.room(w, waiting, Y) / len(waiting - Y) for Y in self.subsets(waiting))

    def fire(self, w, waiting):
        rest = next(Y for Y in self.subsets(waiting) if self.room(w, waiting, Y) == 0)
        leaving = sorted(waiting - rest)
        return list(zip(leaving[::2], leaving[1::2])), w  # all matchings cost the same

    def potential(self, w, waiting, offline):
        everyone = frozenset(self.points)
        spread = mp.least(w[X] + w[everyone - X] - self.join(everyone) for X in w)
        return 3 * w[offline] + w[waiting] - 2 * spread

    def room(self, w, waiting, Y):
        """How far w[waiting] is below the cost of being left with Y and matching the others."""
        return w[Y] + self.join(waiting - Y) - w[waiting]

    def subsets(self, waiting):
        """What may be left of those that wait, the largest first."""
        sizes = range(len(waiting) - 2, -1, -2)
        return [frozenset(Y) for size in sizes for Y in combinations(sorted(waiting), size)]
