"""A counter algorithm with a memory, for any metric of up to six points."""

import itertools
from fractions import Fraction

import mpmd_lp as mp


class Credits(mp.CounterAlgorithm):
    """Nothing happens while an odd number of requests wait, since another must come.

    Otherwise two points that are both held earn a credit for each `step` times their distance, and
    every other two lose one. At `needed` credits they are matched, and all starts afresh.
    """

    def __init__(self, metric, step, needed=1):
        super().__init__(metric)
        self.step, self.needed = Fraction(step), needed
        self.pairs = list(itertools.combinations(self.points, 2))
        self.memory = self.no_credits = (0,) * len(self.pairs)

    def limits(self):
        return [self.step * self.distance(a, b) for a, b in self.pairs]

    def running(self, waiting, memory):
        held = [at for at, pair in enumerate(self.pairs) if waiting.issuperset(pair)]
        return [] if len(waiting) % 2 else held

    def react(self, waiting, memory, full):
        if full is None:
            return mp.Step()
        if memory[full] + 1 == self.needed:
            return mp.Step(
                pairs=[self.pairs[full]], reset=range(len(self.pairs)), memory=self.no_credits
            )
        changes = [1 if at == full else -1 for at in range(len(self.pairs))]
        return mp.Step(memory=tuple(max(0, a + b) for a, b in zip(memory, changes)))
