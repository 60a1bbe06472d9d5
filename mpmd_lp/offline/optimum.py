"""OPT on the complete graph: match on near edges, price the rest against the duals, repeat."""

import itertools
import random

import numpy as np

from proofs_check.toolkit import Array, OptimumProof, Requests, integers, track

from ..instances.distances import Distances
from .assignment import solve_assignment
from .blossom import Matcher

EDGES_A_REQUEST = 6
ALL_EDGES_UP_TO = 24
DENSE_SIZES = range(800, 20_001)
BLOCK = 2**16


def prove_optimum(requests: Requests) -> OptimumProof:
    """An optimal matching, with duals of the same value that are feasible on every edge."""
    distances = Distances(requests.refined(2))
    count = distances.count
    # An augmentation moves a dual by at most one path's cost, and all of them by at most OPT.
    if requests.sign is not None and count in DENSE_SIZES and distances.fit(margin=count // 8):
        mate, y = solve_assignment(distances, _duals_of_time(distances))
        parent = np.full(count, -1)
    else:
        matcher = _match_by_pricing(distances)
        mate, (parent, y) = integers(matcher.mate), map(integers, matcher.duals())
    first = np.flatnonzero(np.arange(count) < mate)
    return OptimumProof(first, mate[first], parent, integers(y))


def _match_by_pricing(distances: Distances) -> Matcher:
    count, sign = distances.count, distances.sign
    matcher = Matcher(count)
    matcher.load = _duals_of_time(distances).tolist()
    known: set[tuple[int, int]] = set()

    def add(u: Array, v: Array, violated: bool) -> None:
        ends = zip(np.minimum(u, v).tolist(), np.maximum(u, v).tolist())
        for edge, cost in zip(ends, distances.cost(u, v).tolist()):
            if edge not in known:
                known.add(edge)
                matcher.add_edge(*edge, cost, violated)

    complete = count <= ALL_EDGES_UP_TO
    if complete:
        u, v = np.triu(sign[:, None] == -sign, 1).nonzero()
        add(u, v, violated=False)
    else:
        by_sign = sign.argsort(kind="stable")  # pairing in order of arrival is always possible
        u, v = by_sign.reshape(2, -1) if sign.any() else by_sign.reshape(-1, 2).T
        add(u, v, violated=False)
        add(*_least_slack(distances, matcher, violated_only=False), violated=False)
    # In order of arrival, each tree would grow through the one great blossom of the past.
    roots = range(count) if complete else random.Random(0).sample(range(count), count)
    for _ in track(itertools.count(), "pricing OPT"):
        for root in track(roots, "matching"):
            if matcher.mate[root] < 0:
                matcher.augment(root)
        if complete or not len((edges := _least_slack(distances, matcher, violated_only=True))[0]):
            break
        add(*edges, violated=True)
    return matcher


def _duals_of_time(distances: Distances) -> Array:
    """Bipartite duals that would be optimal if all requests were at one point; else zeros.

    Under them an edge that runs with the backlog has only its distance as slack, so the edges
    of least slack are the ones that a long backlog really uses.
    """
    backlog = np.sign(distances.sign.cumsum()[:-1])
    level = np.concatenate(([0], (backlog * np.diff(distances.arrival)).cumsum()))
    return -distances.sign * level[: distances.count]


def _least_slack(
    distances: Distances, matcher: Matcher, violated_only: bool
) -> tuple[Array, Array]:
    """For each request, its few edges of least slack."""
    count = matcher.count
    load, order, shared = integers(matcher.load), *_blossom_order(matcher)
    sign, places = distances.sign[order], np.arange(count)
    load, height = load[order], max(1, BLOCK // count)
    found = []
    for top in range(0, count, height):
        rows = places[top : top + height, None]
        slack = distances.cost(order[rows], order) - load[rows] - load
        if matcher.cycles:
            # Z at the smallest blossom around two vertices is the least `shared` between them.
            deep = np.full(1, shared.max(), dtype=shared.dtype)
            after = np.minimum.accumulate(np.where(places > rows, shared[:-1], deep), axis=1)
            before = np.where(places < rows, shared[1:], deep)[:, ::-1]
            slack = slack + 2 * np.minimum(after, np.minimum.accumulate(before, axis=1)[:, ::-1])
        wanted = (sign[rows] == -sign) & (places != rows)
        if violated_only:
            wanted &= slack < 0
        live = np.flatnonzero(wanted.any(axis=1))
        ranked = np.where(wanted[live], slack[live], slack.max() + 1)
        columns = ranked.argpartition(EDGES_A_REQUEST, axis=1)[:, :EDGES_A_REQUEST]
        row, place = np.take_along_axis(wanted[live], columns, axis=1).nonzero()
        found.append(np.stack((order[top + live[row]], order[columns[row, place]])))
    u, v = np.concatenate(found, axis=1)
    return u, v


def _blossom_order(matcher: Matcher) -> tuple[Array, Array]:
    """Vertices so that each blossom is an interval; and the Z that each shares with the last."""
    order, shared = [], []
    pending = [(node, 0, 0) for node in dict.fromkeys(reversed(matcher.top))]
    while pending:
        node, above, with_previous = pending.pop()
        if node < matcher.count:
            order.append(node)
            shared.append(with_previous)
        else:
            above += matcher.y[node]
            eldest, *rest = matcher.cycles[node][0]
            pending += [*((child, above, above) for child in rest), (eldest, above, with_previous)]
    return integers(order), integers([*shared, 0])
