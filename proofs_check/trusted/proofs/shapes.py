"""An upper bound on Greedy Dual's non-bipartite ratio that forgets the order of arrivals.

A *shape* is one tree of merges with its marked edges, on unnumbered requests; the pairs follow,
since two odd sets pair their free requests. A run is a forest of shapes, once merges of even
sets that no match builds on are dropped, and its total and D are the sums over them. So if
total ≤ ρ·D for every shape of up to m pairs, then total ≤ ρ·OPT for every run.
"""

import functools
import itertools
from collections.abc import Iterator
from fractions import Fraction

from ..edges.marked_paths import Pair, path_between
from .forms import Form, Row, combined
from .lines import Lines
from .runs import Total, exceeding

Shape = tuple[Pair, ...]  # the marked edges, each after those of the two sets that it joins


def shapes(count: int, closing: bool = False) -> Iterator[Shape]:
    """Every shape of `count` requests, some more than once. If `closing`, its last merge pairs."""
    if count == 1:
        yield ()
    for few in range(1, count // 2 + 1):
        if closing and few % 2 == 0:
            continue
        many = count - few
        halves = (
            itertools.combinations_with_replacement(_with_an_end(few), 2)
            if few == many
            else itertools.product(_with_an_end(few), _with_an_end(many))
        )
        for (left, u), (right, v) in halves:
            yield (*left, *((a + few, b + few) for a, b in right), (u, v + few))


@functools.cache
def _with_an_end(count: int) -> list[tuple[Shape, int]]:
    """Each shape with each request that its next marked edge could start from. The two requests
    of a lone pair are alike, so one stands for both.
    """
    return list(itertools.product(shapes(count), range(1 if count == 2 else count)))


def all_shapes(pairs: int) -> Iterator[Shape]:
    return itertools.chain(*(shapes(2 * each, closing=True) for each in range(1, pairs + 1)))


def program(shape: Shape) -> tuple[list[Row], Form, Form]:
    """Rows that every run of this shape obeys, a bound on its total, and its waiting cost, D.

    The variables are the arrivals, the times of the merges, and the marked edges' lengths.
    """
    count = len(shape) + 1
    width = 3 * count - 2
    active, free = list(range(count)), {u: u for u in range(count)}  # a set goes by its birth
    load = [[0] * width for _ in range(count)]
    rows, waiting, lengths = [], [0] * width, [0] * width
    for merge, (u, v) in enumerate(shape, count):
        halves = active[u], active[v]
        for born in halves:
            lifetime = [0] * width
            lifetime[merge], lifetime[born] = 1, -1
            rows.append(Row(tuple(lifetime)))
            was_growing = born in free
            for w in range(count):
                if active[w] == born:
                    active[w] = merge
                    if was_growing:
                        load[w][merge] += 1
                        load[w][born] -= 1
        for early, late in ((u, v), (v, u)):  # the edge is tight: length = load − |Δ atime|
            room = [a + b for a, b in zip(load[u], load[v])]
            room[merge + count - 1] -= 1
            room[early] += 1
            room[late] -= 1
            rows.append(Row(tuple(room)))
        ends = [free.pop(born) for born in halves if born in free]
        if len(ends) == 1:
            free[merge] = ends[0]
        elif ends:
            waiting[merge], waiting[ends[0]], waiting[ends[1]] = 2, -1, -1
            path = set(path_between(shape, *ends) or ())
            for at, edge in enumerate(shape, 2 * count - 1):
                if path.issuperset(edge):
                    lengths[at] += 1
    return rows, combined((1, tuple(waiting)), (1, tuple(lengths))), tuple(waiting)


def verify_shape(shape: Shape, lines: Lines, ratio: Fraction) -> None:
    rows, total, dual = program(shape)
    bound = lines.take_bound(ratio)
    lines.refute(rows, exceeding(Total(total, 1), bound, dual))
