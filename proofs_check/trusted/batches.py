"""Many small runs of one size, checked as one long run in which they follow each other.

On a few requests the checker's time goes into calls, not into edges. If the long run is legal,
its optimum is proven, and no pair or merge leads from one part to another, then each part is a
legal run with a proven optimum, and so meets every claim about its structure. The claims that
compare totals are judged part by part.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .base.numbers import Array
from .claims.cost import worst_ratio
from .claims.duality import Duality
from .claims.evidence import Evidence
from .judging import CLAIMS, judge
from .record.parts import OptimumProof, Record


class Part(NamedTuple):
    """One small run on which every claim holds.

    `claims` has the count and the slack of each claim, as in `Verdict`, in the order of `CLAIMS`.
    """

    total: Fraction
    dual: Fraction
    optimum: Fraction
    claims: Sequence[tuple[int, Fraction | int | None]]


class _Sums(NamedTuple):
    """What the claims about totals need of one part. All but `sets` are in ticks."""

    sets: int
    dual: int
    waiting: int
    connection: int
    longest_distance: int
    least_delay: int  # from the later arrival of a pair to its match
    optimum: int


def judge_parts(record: Record, size: int) -> list[Part] | None:
    """Judge a long run in which each `size` requests are a part.

    The result is None unless all claims hold in all parts. That alone says nothing against any one.
    """
    facts = Evidence(record, boxes=True)
    proof = record.optimum
    if record.requests.delay is not None:  # the totals below are those of linear waiting
        return None
    if proof is None or not judge(facts, Duality(wanted=True), CLAIMS, CLAIMS).certified:
        return None
    for edges in (facts.run, facts.matches, proof):
        if (edges.u // size != edges.v // size).any():  # one leads from a part to another
            return None

    ratio = worst_ratio(size // 2)
    parts = []
    for sums in _sums_by_part(facts, proof, size):
        claims = _counts_and_slacks(sums, size, facts.costs.bipartite, ratio)
        if any(slack is not None and slack < 0 for _, slack in claims.values()):
            return None
        in_order = (claims[name] for name in CLAIMS)
        # A slack of None or 0 needs no converting from ticks.
        rows = [(count, slack and facts.value(slack)) for count, slack in in_order]
        total = facts.value(sums.waiting + sums.connection)
        parts.append(Part(total, facts.value(sums.dual), facts.value(sums.optimum), rows))
    return parts


def _sums_by_part(facts: Evidence, proof: OptimumProof, size: int) -> Iterator[_Sums]:
    """The sums of each part in turn, given that no pair or merge leaves its part."""
    first_requests = np.arange(facts.count // size) * size

    def by_part(operation: np.ufunc, requests: Array, values: Array) -> list[int]:
        """Reduce the values of each part. Each value belongs to the part of its request."""
        order = requests.argsort()
        starts = requests[order].searchsorted(first_requests)
        return list(operation.reduceat(values[order].astype(object), starts))

    matches = facts.matches
    arrival = facts.requests.arrival
    a_member = np.append(np.arange(facts.count), facts.run.u)  # of each set
    waits = 2 * matches.time - arrival[matches.u] - arrival[matches.v]
    delays = matches.time - arrival[np.maximum(matches.u, matches.v)]
    columns = (  # in the order of the fields of `_Sums`
        by_part(np.add, a_member, np.ones_like(a_member)),
        by_part(np.add, a_member, facts.forest.surplus[:-1] * facts.run.y.astype(object)),
        by_part(np.add, matches.u, waits),
        by_part(np.add, matches.u, facts.distances),
        by_part(np.maximum, matches.u, facts.distances),
        by_part(np.minimum, matches.u, delays),
        by_part(np.add, proof.u, facts.costs.cost(proof.u, proof.v)),
    )
    return map(_Sums._make, zip(*columns))


def _counts_and_slacks(
    sums: _Sums, size: int, bipartite: bool, ratio: Fraction
) -> dict[str, tuple[int, Fraction | int | None]]:
    """For each claim, how many things it covers in one part, and its slack in ticks or None.

    A negative slack means that the claim fails. `ratio` is ρ(m) for a part of this size.
    """
    sets, dual, waiting, connection, longest_distance, least_delay, optimum = sums
    total = waiting + connection
    pairs = size // 2
    edges = pairs * (pairs if bipartite else size - 1)
    top, bottom = ratio.as_integer_ratio()
    return {
        "greedy-dual-run": (sets, None),
        "laminar-family": (sets, None),
        "request-load": (size, 0),  # a request is free, and has no room, until its first merge
        "dual-feasible": (edges, 0),  # a marked edge is tight
        "perfect-matching": (size, least_delay),
        "waiting-equals-dual": (1, -abs(waiting - dual)),
        "marked-boundary": (sets - size, None),
        "spanning-trees": (sets, None),
        "connection-bound": (pairs, 2 * dual - longest_distance),
        "weak-duality": (1, optimum - dual),
        "competitive-ratio": (1, (size + 1) * dual - total),
        "sharp-ratio": (1, size * dual - total),
        "exact-ratio": (1, Fraction(top * dual - bottom * total, bottom)),
    }
