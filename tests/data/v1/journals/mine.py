"""The code that the journals here were written about. They know it by its text."""


def rule(u, v, past):
    return past.arrival(v) + past.cost(u, v) * FACTOR


def lemma(run):
    return run.total <= BOUND * run.optimum


FACTOR, BOUND = 1, 3
