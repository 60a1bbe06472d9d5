"""OPT on the complete graph: match on near edges, price the rest against the duals, repeat."""

import contextlib
import itertools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from proofs_check.toolkit import (
    Array,
    Matches,
    OptimumProof,
    Requests,
    can_compile,
    cells,
    filled,
    integers,
    pays,
    prepared,
    scaled,
    track,
)

from ..instances.distances import Distances
from ..spatial.engines import Engine
from . import many_trees
from .blossom import complete_matcher
from .many_trees import CLOCK, FREE, WORK
from .pricing import AllPairsPricer, Duals, Pricer

NEAR_EDGES = 5  # of each request, towards the past and again towards the future
PRICED_EDGES = 4
ALL_EDGES_UP_TO = 24
STINT = 10**7  # edges between chances to take Ctrl-C
PLAIN_STINT = 10**5  # edges between chances to change to compiled code
COMPILE_SECONDS = 11  # standard ones, as in `engines`
LEAST_SECONDS_A_REQUEST = 2e-4  # uncompiled, on the easiest input
BLOCK = 10_000  # requests that are rematched together, where OPT is out of reach


class _Overflow(Exception):
    """The duals have come too near the end of 64 bits."""


class _Solver:
    """A minimum-cost perfect matching on the edges added so far, in half ticks."""

    def __init__(self, requests: Requests, engine: Engine) -> None:
        self.distances = distances = Distances(requests.refined(2))
        self._count = distances.count
        self._engine = engine
        self.never = 2**62 if engine.fit else 2**10 * distances.horizon * distances.count**3
        is_linear = requests.delay is None
        self.pricer = (
            Pricer(distances, self.never, engine) if is_linear else AllPairsPricer(distances)
        )
        self._last_state = many_trees.new_state(_duals_of_time(distances), self.never, engine.fast)
        self._codes, self._moved = np.zeros(0, np.int64), 0

    @property
    def _state(self) -> many_trees.MatcherState:
        """The matcher's state, in the form that the engine now takes."""
        self._last_state = self._engine.fitted(self._last_state)
        return self._last_state

    def near_edges(self) -> tuple[Array, Array]:
        duals, sign = self.duals(), self.distances.sign
        by_sign = sign.argsort(kind="stable")  # pairing in order of arrival is always possible
        found: list[Any] = [by_sign.reshape(2, -1) if sign.any() else by_sign.reshape(-1, 2).T]
        found += [self.pricer.edges(duals, NEAR_EDGES, self.never, back) for back in (False, True)]
        u, v = np.concatenate(found, axis=1)
        return u, v

    def add(self, u: Array, v: Array, violated: bool) -> None:
        engine = self._engine
        fast = engine.fast
        count = self._count
        codes = np.sort(np.concatenate((self._codes, np.minimum(u, v) * count + np.maximum(u, v))))
        self._codes = codes[np.diff(codes, prepend=-1) > 0]
        ends = np.divmod(self._codes, count)
        graph = many_trees.new_graph(count, *ends, self.distances.cost(*ends), fast)
        u, v = (u, v) if violated else (u[:0], v[:0])
        new = (cells(part, fast) for part in (u, v, self.distances.cost(u, v)))
        engine.run(many_trees.restart, self._state, graph, *new)
        while self._state.counters[FREE]:
            graph = engine.fitted(graph)
            stint = STINT if engine.fast else PLAIN_STINT
            engine.run(many_trees.advance, self._state, graph, stint)
            if engine.fit and self._moved + int(self._state.counters[CLOCK]) >= 2**58:
                raise _Overflow
        self._moved += int(self._state.counters[CLOCK])  # no dual has moved further

    @property
    def work(self) -> int:
        """Edges and boxes that were looked at."""
        return int(self._state.counters[WORK]) + self.pricer.visits

    def _described(self) -> tuple[Array, Array, Array, Array, Array]:
        state, fast, count = self._state, self._engine.fast, self._count
        parts = [filled(length, 0, fast) for length in (2 * count, 2 * count, count, count)]
        length = prepared(many_trees.describe, fast)(state, *parts)
        load = integers(state.own) + integers(state.offset)[np.asarray(state.group)]
        return (
            integers(parts[0][:length]),
            integers(parts[1]),
            load,
            integers(parts[2]),
            integers(parts[3]),
        )

    def duals(self) -> Duals:
        return Duals(*self._described()[2:])

    def proof(self) -> OptimumProof:
        state, count = self._state, self._count
        order, above, load, _, _ = self._described()
        blossoms = order[order >= count][::-1]
        nodes, number = np.concatenate((np.arange(count), blossoms)), np.full(2 * count + 1, -1)
        number[nodes] = np.arange(len(nodes))
        parent = np.asarray(state.parent)[nodes]
        y = np.concatenate((load, above[blossoms])) - np.append(above, 0)[parent]
        return OptimumProof(*self.matching(), number[parent], integers(y))

    def matching(self) -> tuple[Array, Array]:
        """The solver cannot go on after this."""
        prepared(many_trees.settle_mates, self._engine.fast)(self._state)
        return _pairs(self._state.mate)


def _pairs(mates: Any) -> tuple[Array, Array]:
    mate = np.array(mates, dtype=np.int64)
    first = np.flatnonzero(np.arange(len(mate)) < mate)
    return first, mate[first]


def can_be_compiled(requests: Requests) -> bool:
    return _fit(requests) and can_compile()


def _fit(requests: Requests) -> bool:
    """Whether 64 bits hold the costs. The duals may still outgrow them."""
    return Distances(requests).fit(margin=2)


def _engine_for(count: int, fit: bool, compile_now: bool = False) -> Engine:
    least_seconds = count * LEAST_SECONDS_A_REQUEST
    if fit and not compile_now:
        compile_now = pays(many_trees.advance, least_seconds, COMPILE_SECONDS)
    return Engine(
        many_trees.advance, COMPILE_SECONDS, fit=fit, compile_now=compile_now, prepaid=least_seconds
    )


def prove_optimum(
    requests: Requests, most_work: float = math.inf, compile_now: bool = False
) -> OptimumProof | None:
    """An optimal matching, with duals of the same value that are feasible on every edge. None if
    a round of pricing ends past `most_work` edges and boxes, and finds more to do. With
    `compile_now` it is compiled whether that pays or not.
    """
    if (spare := _needless_ticks(requests)) > 1:
        scale, arrival = requests.scale // spare, integers(requests.arrival.astype(object) // spare)
        coarse = prove_optimum(
            replace(requests, scale=scale, arrival=arrival), most_work, compile_now
        )
        return coarse and replace(coarse, y=scaled(coarse.y, spare))
    if len(requests) <= ALL_EDGES_UP_TO:
        distances, everyone = Distances(requests), np.arange(len(requests))
        costs = distances.cost(everyone[:, None], everyone).tolist()
        matcher = complete_matcher(costs, distances.sign.tolist())
        return OptimumProof(*_pairs(matcher.mate), *map(integers, matcher.duals()))
    engine = _engine_for(len(requests), _fit(requests), compile_now)
    try:
        return _priced(_Solver(requests, engine), most_work)
    except _Overflow:
        return _priced(_Solver(requests, _engine_for(len(requests), fit=False)), most_work)


def _needless_ticks(requests: Requests) -> int:
    """A run under a delay divides ticks again and again, which OPT has no use for."""
    if (delay := requests.delay) is None:
        return 1
    moments = [*requests.arrival.tolist(), *(each * requests.scale for each in delay.breaks)]
    return math.gcd(
        requests.scale, int(requests.factor), *(each // delay.grain for each in moments)
    )


def _priced(solver: _Solver, most_work: float) -> OptimumProof | None:
    solver.add(*solver.near_edges(), violated=False)
    for _ in track(itertools.count(), "pricing OPT"):
        u, v = solver.pricer.edges(solver.duals(), PRICED_EDGES, 0)
        if not len(u):
            break
        if solver.work > most_work:
            return None
        solver.add(u, v, violated=True)
    return solver.proof()


def improved_matching(requests: Requests, matches: Matches) -> tuple[Array, Array]:
    """A perfect matching that costs no more offline than these matches, and is near OPT.

    The matches are cut into blocks in order of time. Each block's requests are matched anew, as
    well as their present edges and their near ones allow.
    """
    order = np.minimum(matches.u, matches.v).argsort(kind="stable")
    blocks, found = np.array_split(order, max(1, round(2 * len(order) / BLOCK))), []
    for block in track(blocks, "bounding OPT"):
        u, v = matches.u[block], matches.v[block]
        members, space = np.sort(np.concatenate((u, v))), requests.space
        sign = None if requests.sign is None else requests.sign[members]
        part = Requests(
            requests.scale,
            requests.arrival[members],
            replace(space, points=space.points[:, members]),
            sign,
            delay=requests.delay,
        )
        solver = _Solver(part, _engine_for(len(part), _fit(part)))
        with contextlib.suppress(_Overflow):
            present = members.searchsorted(np.stack((u, v)))
            a, b = np.concatenate((present, solver.near_edges()), axis=1)
            solver.add(a, b, violated=False)
            for _ in range(0 if sign is None else 2):  # under a backlog, near edges are not enough
                solver.add(*solver.pricer.edges(solver.duals(), PRICED_EDGES, 0), violated=True)
            u, v = (members[end] for end in solver.matching())
        found.append(np.stack((u, v)))
    u, v = np.concatenate(found, axis=1)
    return u, v


def _duals_of_time(distances: Distances) -> Array:
    """Bipartite duals that would be optimal if all requests were at one point; else zeros.

    Under them an edge that runs with the backlog has only its distance as slack, so the edges
    of least slack are the ones that a long backlog really uses. They rest on linear waiting.
    """
    if distances.pace is not None:
        return 0 * distances.sign
    backlog = np.sign(distances.sign.cumsum()[:-1])
    level = np.concatenate(([0], (backlog * np.diff(distances.arrival)).cumsum()))
    return -distances.sign * level[: distances.count]
