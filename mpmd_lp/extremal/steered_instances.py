"""Small instances with a tie order of their own: the points that the search moves between."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from proofs_check import Certificate
from proofs_check.toolkit import Array, integers

from ..algorithms.greedy_dual import SteeredGreedyDual, moats_of
from ..algorithms.running import run
from ..instances.instance import Instance, noted
from ..instances.named_points import shortest_paths
from ..offline.blossom import Matcher
from ..online.clock import Clock
from ..online.interface import Past, ledger_of
from .order_program import Program, same_side
from .orders import Order, Pair, Signs, steps_of
from .solving import Loaded, guess_rationals


def _steered(rank: Array, keenness: Array) -> SteeredGreedyDual:
    ranks, keen = rank.tolist(), keenness.tolist()
    return SteeredGreedyDual(lambda u, v: ranks[u][v], lambda u, v, past: keen[u][v])


@dataclass(frozen=True)
class Scene:
    """Integer times, in order, and a metric. Of tight edges the least `rank` goes first, and of
    free requests in one set the least `keenness`.
    """

    signs: Signs
    times: Array
    distances: Array
    rank: Array
    keenness: Array

    def play(self) -> tuple[Order, list[Fraction], Fraction]:
        """Greedy Dual's order, the time of each request's match, and its total cost."""
        table = (2 * self.distances).tolist()
        algorithm = _steered(self.rank, self.keenness)
        past = Past(any(self.signs), lambda u, v: table[u][v], lambda v: table[v][:v])
        clock = Clock(algorithm, past)
        for time, sign in zip(self.times.tolist(), self.signs):
            clock.arrive(2 * time, sign)
        clock.serve()
        served = {w: time for u, v, time in clock.matches for w in (u, v)}
        matched = [(u, v) for u, v, _ in clock.matches]
        moats = moats_of(algorithm)
        marked = [(merge.u, merge.v) for merge in moats.merges] if moats else []
        twice = (
            sum(served.values())
            - sum(ledger_of(past).arrival)
            + sum(table[u][v] for u, v in matched)
        )
        order = Order(self.signs, tuple(steps_of(len(table), marked, matched)))
        return order, [Fraction(served[u], 2) for u in range(len(table))], Fraction(twice, 2)

    def optimum(self, noise: Array | None = None) -> tuple[list[Pair], int]:
        """An optimal matching and its cost. `noise`, below 16, settles ties between optima."""
        count, cost = len(self.signs), self.distances + abs(self.times[:, None] - self.times)
        weights = (cost if noise is None else cost.astype(object) * 16 * count + noise).tolist()
        matcher = Matcher(count)
        for u, v in itertools.combinations(range(count), 2):
            if self.signs[u] == -self.signs[v]:
                matcher.add_edge(u, v, 2 * weights[u][v])
        for u in range(count):
            if matcher.mate[u] < 0:
                matcher.augment(u)
        pairs = [(u, v) for u, v in enumerate(matcher.mate) if u < v]
        return pairs, sum(int(cost[pair]) for pair in pairs)

    def ratio(self) -> Fraction:
        optimum = self.optimum()[1]
        return self.play()[2] / optimum if optimum else Fraction(1)

    def among(self, requests: Array) -> "Scene":
        """Only these requests, renumbered in this order."""
        both = np.ix_(requests, requests)
        signs = tuple(self.signs[u] for u in requests)
        return Scene(
            signs, self.times[requests], self.distances[both], self.rank[both], self.keenness[both]
        )

    def sides(self) -> list[int]:
        """For a scene on two points, where each request is."""
        return [int(distance > 0) for distance in self.distances[0]]

    def instance(self) -> Instance:
        places = (self.distances == 0).argmax(axis=1)  # requests 0 apart share one point
        points, numbers = np.unique(places, return_inverse=True)
        matrix = self.distances[np.ix_(points, points)]
        return Instance(self.times, numbers, self.signs if any(self.signs) else None, metric=matrix)

    def certificate(self, any_order: bool = True) -> Certificate:
        """The run; with `any_order`, under the default tie order if that is as costly."""
        plain = replace(self, rank=0 * self.rank, keenness=0 * self.keenness)
        ours, default = self.play(), plain.play()
        if ours == default or (any_order and ours[2] == default[2]):
            return run(self.instance())
        instance = noted(self.instance(), "ties are not taken in the default order")
        return run(instance, _steered(self.rank, self.keenness))


def scene_at(order: Order, program: Program, point: Array, spine: Sequence[Pair]) -> Scene | None:
    """The instance at a solution, with ties set to follow the order. None if it is not simple."""
    count = program.count
    values = guess_rationals(point.clip(0)).numerators
    if values.max() > 10**9:
        return None
    distances = np.full((count, count), values[program.column].max())
    for u, v in spine:
        distances[u, v] = distances[v, u] = values[program.column[u, v]]
    np.fill_diagonal(distances, 0)
    times = np.maximum.accumulate(values[:count]) - values[0]
    distances = shortest_paths(distances)
    divisor = max(1, np.gcd.reduce(np.concatenate((times, distances.ravel()))))
    rank, keenness = np.full((count, count), 2.0), np.ones((count, count))
    for position, (u, v, pairs) in enumerate(order.steps):
        rank[u, v] = rank[v, u] = position / len(order.steps)
        for a, b in pairs:
            keenness[a, b] = keenness[b, a] = 0
    return Scene(order.signs, integers(times // divisor), distances // divisor, rank, keenness)


def worst_scene(
    order: Order,
    matching: Sequence[Pair],
    sides: Sequence[int] | None = None,
    sequence: Sequence[int] = (),
) -> tuple[float, Scene | None]:
    """The program's optimum against one offline matching, and the instance that attains it."""
    together = same_side(sides) if sides else []
    spine = [*(step[:2] for step in order.steps), *matching, *together]
    program = Program(order, spine, sequence)
    point, multipliers = Loaded(program).solve(
        program.together(together), program.offline_cost(matching)
    )
    return float(multipliers[-1]), scene_at(order, program, point, spine)
