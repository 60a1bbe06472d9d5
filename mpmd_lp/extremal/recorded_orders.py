"""The event order of a run that has happened."""

import itertools

from proofs_check import Certificate
from proofs_check.toolkit import Order, Pair, Signs, Step, requests_of


def steps_of(count: int, marked: list[Pair], matched: list[Pair]) -> list[Step]:
    """A run's merges in time order, each with the pairs that it brings together."""
    group, steps = list(range(count)), []
    for u, v in marked:
        ends = {group[u], group[v]}
        pairs = sorted(
            (min(pair), max(pair)) for pair in matched if {group[w] for w in pair} == ends
        )
        steps.append(Step(min(u, v), max(u, v), tuple(pairs)))
        group = [min(ends) if each in ends else each for each in group]
    return steps


def canonical(signs: Signs, steps: list[Step]) -> Order:
    """The form in which `all_orders` lists a run.

    Merges of resting sets that no later match builds on are dropped: they cost nothing. Signs
    are flipped, if need be, to make the first one positive.
    """
    group = list(range(len(signs)))
    trees: dict[int, list[list[Step]]] = {u: [[]] for u in group}  # finished trees of each set
    whole: dict[int, list[Step]] = {u: [] for u in group}
    for step in steps:
        low, high = sorted((group[step.u], group[step.v]))
        whole[low] = [*whole[low], *whole.pop(high), step]
        parts = trees[low] + trees.pop(high)
        trees[low] = [whole[low]] if step.pairs else parts
        group = [low if each == high else each for each in group]
    kept = sorted((tree for parts in trees.values() for tree in parts if tree), key=min)
    flip = -1 if signs and signs[0] < 0 else 1
    return Order(tuple(flip * sign for sign in signs), tuple(itertools.chain(*kept)))


def recorded(certificate: Certificate) -> Order:
    """A run's order with every merge, in time order."""
    requests = requests_of(certificate)
    signs = (0,) * len(requests) if requests.sign is None else tuple(requests.sign.tolist())
    matched = [(u, v) for u, v, _ in certificate.matches]
    return Order(signs, tuple(steps_of(len(signs), certificate.marked_edges, matched)))
