"""The code of the journals in this folder. An edit would change their fingerprints."""

import mpmd_lp as mp


def patient(u, v, past):
    return past.arrival(v) + past.cost(u, v) / 2


class Threshold(mp.CounterAlgorithm):
    def limits(self):
        return [self.distance(0, 1)]

    def running(self, waiting, memory):
        return [0] if len(waiting) == 2 else []

    def react(self, waiting, memory, full):
        return mp.Step() if full is None else mp.Step(pairs=[(0, 1)])


class Slow(mp.MoatGrowth):
    def __init__(self):
        super().__init__(rate="1/2")


def lemma(run):
    return mp.at_most(run.dual, run.optimum)


CALLS = {
    "rule": lambda **j: mp.worst_case(1, patient, **j),
    "counter": lambda **j: mp.worst_case(1, Threshold, metric=[0, 1], **j),
    "moats": lambda **j: mp.prove(lemma, 1, Slow, **j),
    "search": lambda **j: mp.worst_case(1, mp.Mixture([patient, "greedy"]), mode="search", **j),
    "sweep": lambda **j: mp.sweep("ties", 1, seeds=2, algorithm=Slow, statements=lemma, **j),
}
