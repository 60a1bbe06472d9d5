"""Instances on which Greedy Dual does badly."""

from fractions import Fraction

from proofs_check.toolkit import Number, limits, positive, whole

from ..errors import InstanceError
from .instance import Instance, noted


def tight_instance(
    pairs: int, epsilon: Number | None = None, *, bipartite: bool = False
) -> Instance:
    """Theorem 11: two points 2 apart, with requests at both at times 0, 1 + ε, 1 + 3ε, ….

    For ε = 1/m, the default, Greedy Dual's connection cost is 2m and OPT is 2(1 + (m − 1)ε).
    """
    if whole(pairs, "pairs", 2) % 2:
        raise InstanceError(f"Theorem 11 needs an even number of pairs, not {pairs}")
    gap = Fraction(1, pairs) if epsilon is None else positive(epsilon, "epsilon")
    return noted(_chain(pairs, 1, gap, bipartite), f"Theorem 11's family, ε = {gap}")


def chain_instance(
    pairs: int, links: int | None = None, epsilon: Number | None = None, *, bipartite: bool = False
) -> Instance:
    """2k requests at 0, 2, …, 4k − 2 at time 0, then pairs at the two ends at 1 + ε, 1 + 3ε, ….

    As ε → 0 the ratio tends to (m − k)(2 − 1/k) + 2; see docs/proofs.md. `links` is k: 1, or
    of the parity of m. It defaults to the best choice, and ε to 1/(1000m²).
    """
    whole(pairs, "pairs", 1)
    links = best_links(pairs) if links is None else whole(links, "links", 1)
    if links > pairs or (links > 1 and (pairs - links) % 2):
        raise InstanceError(f"links must be 1, or at most {pairs} and of its parity, not {links}")
    gap = Fraction(1, 1000 * pairs**2) if epsilon is None else positive(epsilon, "epsilon")
    return noted(_chain(pairs, links, gap, bipartite), f"the chain family, k = {links}, ε = {gap}")


def chain_limit(pairs: int, links: int) -> Fraction:
    return (pairs - links) * (2 - Fraction(1, links)) + 2


def best_links(pairs: int) -> int:
    allowed = [1, *range(2 + pairs % 2, min(pairs, int(pairs**0.5) + 3) + 1, 2)]
    return max(allowed, key=lambda links: chain_limit(pairs, links))


def _chain(pairs: int, links: int, gap: Fraction, bipartite: bool) -> Instance:
    limits.require_at_most(2 * pairs, limits.REQUESTS, "requests")
    times = [Fraction(0)] * (2 * links)
    positions = list(range(0, 4 * links, 2))
    signs = [1, -1] * links
    for wave in range(pairs - links):
        times += [1 + (2 * wave + 1) * gap] * 2
        positions += [0, 4 * links - 2]
        signs += [1, -1] if wave % 2 else [-1, 1]
    return Instance(times, positions, signs if bipartite else None)
