"""Lists Greedy Dual's event orders: all that a run is, apart from its numbers.

Requests are numbered by arrival. An order says which sets merge, on which edge, and who is
paired there. It leaves open how unrelated events interleave, since no y_S, slack or cost
depends on that; so one order here stands for many total orders.

An order is a forest, and each of its trees ends with a merge that matches its last free requests.
A merge above that would join sets that no longer grow, and change no cost.

A proof needs the list to be complete, and no more: an order that cannot occur only adds a program
to bound. Proof files follow the list, so its sequence is part of the format (docs/proof-files.md).
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ..edges.marked_paths import Pair
from .cases import Signs, is_edge, sign_patterns


class OrderStep(NamedTuple):
    """A merge on the edge (u, v), and the pairs that it matches."""

    u: int
    v: int
    pairs: tuple[Pair, ...]


class Order(NamedTuple):
    """The requests' signs, and the merges of a run."""

    signs: Signs
    steps: tuple[OrderStep, ...]  # each after the steps that form its two sets


Members = tuple[int, ...]  # requests
Steps = tuple[OrderStep, ...]


@functools.lru_cache(maxsize=2)
def all_orders(pairs: int, bipartite: bool) -> list[Order]:
    """Every order, under any tie order and any pairing rule. Some cannot occur."""
    # Flipping every sign changes no run, so the first request is not negative.
    patterns = [signs for signs in sign_patterns(2 * pairs, bipartite) if signs[0] >= 0]
    everyone = tuple(range(2 * pairs))
    return [Order(signs, steps) for signs in patterns for steps in _forests(signs, everyone)]


def _splits(members: Members) -> Iterator[tuple[Members, Members]]:
    """Each subset that holds the first member, with the rest, which may be empty."""
    first = members[0]
    others = members[1:]
    for size in range(len(members)):
        for companions in itertools.combinations(others, size):
            rest = tuple(u for u in others if u not in companions)
            yield (first, *companions), rest


def _forests(signs: Signs, members: Members) -> Iterator[Steps]:
    """Each way to match these requests: a tree that holds the first, and a forest of the rest."""
    if not members:
        yield ()
        return
    for block, rest in _splits(members):
        for steps, free in _trees(signs, block):
            ends_with_its_last_match = not free and steps[-1].pairs
            if ends_with_its_last_match:
                for others in _forests(signs, rest):
                    yield steps + others


def _trees(signs: Signs, members: Members) -> Iterator[tuple[Steps, Members]]:
    """Each way to build this set by merges, with the requests that it leaves free."""
    if len(members) == 1:
        yield (), members
    for left, right in _splits(members):
        edges = [sorted((u, v)) for u in left for v in right if is_edge(signs, u, v)]
        if not edges:
            continue
        halves = itertools.product(_trees(signs, left), _trees(signs, right))
        for (left_steps, left_free), (right_steps, right_free) in halves:
            for pairs, free in _pairings(signs, left_free, right_free):
                for u, v in edges:
                    yield (*left_steps, *right_steps, OrderStep(u, v, pairs)), free


def _pairings(
    signs: Signs, left_free: Members, right_free: Members
) -> Iterator[tuple[tuple[Pair, ...], Members]]:
    """Each way for a merge to match as many free requests as it can, with those that stay free.

    The free requests of one set have one sign, or they would have been matched. So either any two
    from different sets can be paired, or none can.
    """
    few, many = sorted((left_free, right_free), key=len)
    can_pair = bool(few) and is_edge(signs, few[0], many[0])
    for partners in itertools.permutations(many, len(few) if can_pair else 0):
        pairs = tuple(sorted((min(pair), max(pair)) for pair in zip(few, partners)))
        free = tuple(u for u in few + many if all(u not in pair for pair in pairs))
        yield pairs, free
