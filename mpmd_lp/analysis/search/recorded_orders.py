"""The event order of a run that has happened."""

from proofs_check import Certificate
from proofs_check.proof_language import Order, OrderStep
from proofs_check.toolkit import Pair, requests_of


def steps_of(count: int, marked: list[Pair], matched: list[Pair]) -> list[OrderStep]:
    """A run's merges in time order, each with the pairs that it brings together."""
    group = list(range(count))  # each request's set, which goes by its least member
    steps = []
    for u, v in marked:
        ends = {group[u], group[v]}
        # A pair is matched at the merge that first puts its two requests into one set.
        pairs = sorted(
            (min(pair), max(pair)) for pair in matched if {group[w] for w in pair} == ends
        )
        steps.append(OrderStep(min(u, v), max(u, v), tuple(pairs)))
        group = [min(ends) if each in ends else each for each in group]
    return steps


def recorded(certificate: Certificate) -> Order:
    """A run's order with every merge, in time order."""
    requests = requests_of(certificate)
    signs = (0,) * len(requests) if requests.sign is None else tuple(requests.sign.tolist())
    matched = [(u, v) for u, v, _ in certificate.matches]
    return Order(signs, tuple(steps_of(len(signs), certificate.marked_edges, matched)))
