"""The method `shapes`: an upper bound on Greedy Dual's non-bipartite ratio, for any arrival order.

A *shape* is one tree of merges with its marked edges, on unnumbered requests. The matches follow
from it: an odd set has one free request, and two odd sets that merge pair theirs. A run is a forest
of shapes, once merges of even sets that no match builds on are dropped, and its total and its dual
value D are the sums over them. So if total ≤ ρ·D for every shape of up to m pairs, then
total ≤ ρ·D ≤ ρ·OPT for every run.

For each shape the checker writes rows that all its runs obey, and the proof refutes total > ρ·D
within them. Some true rows are left out, which can only make that harder. docs/proof-files.md
gives the order of the shapes and of the rows, to which a file's lines refer.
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
Half = tuple[Shape, int]  # a shape, and the request at which the next marked edge leaves it


def shapes(count: int, closing: bool = False) -> Iterator[Shape]:
    """Every shape of `count` requests, some more than once.

    With `closing`, and an even count, only those whose last merge makes a match.
    """
    if count == 1:
        yield ()
    for few in range(1, count // 2 + 1):  # the last merge joins `few` requests to `many`
        if closing and few % 2 == 0:
            continue
        many = count - few
        halves: Iterator[tuple[Half, Half]]
        if few == many:  # exchanging the two halves would give the same shape
            halves = itertools.combinations_with_replacement(_halves(few), 2)
        else:
            halves = itertools.product(_halves(few), _halves(many))
        for (left, u), (right, v) in halves:
            renumbered = ((a + few, b + few) for a, b in right)
            yield (*left, *renumbered, (u, v + few))


@functools.cache
def _halves(count: int) -> list[Half]:
    """Each shape of `count` requests, with each request that its next marked edge could start from.

    The two requests of a lone pair are alike, so one stands for both.
    """
    ends = range(1 if count == 2 else count)
    return list(itertools.product(shapes(count), ends))


def all_shapes(pairs: int) -> Iterator[Shape]:
    """The shapes that can be a tree in the forest of a run with so many pairs."""
    return itertools.chain(*(shapes(2 * each, closing=True) for each in range(1, pairs + 1)))


def program(shape: Shape) -> tuple[list[Row], Form, Form]:
    """Rows that every run of this shape obeys, a bound on its total, and its waiting cost, D."""
    run = _ShapeRun(shape)
    for merge, (u, v) in enumerate(shape, run.count):
        run.merge_on(merge, u, v)
    waiting = tuple(run.waiting)
    total = combined((1, waiting), (1, tuple(run.connection)))
    return run.rows, total, waiting


class _ShapeRun:
    """Greedy Dual on one shape, with every time and length unknown.

    The variables are the arrivals, then the times of the merges, then the marked edges' lengths.
    A set goes by the variable of its birth: its request's arrival, or the merge that formed it.
    """

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self.count = count = len(shape) + 1
        self._width = count + 2 * len(shape)
        self._active_set = list(range(count))  # of each request
        self._free_request = {u: u for u in range(count)}  # of each active set that is odd
        self._load = [[0] * self._width for _ in range(count)]  # y of the dead sets that hold each
        self.rows: list[Row] = []
        self.waiting = [0] * self._width
        self.connection = [0] * self._width  # an upper bound on it

    def merge_on(self, merge: int, u: int, v: int) -> None:
        """Join the active sets of u and v, at the time that is the variable `merge`."""
        halves = self._active_set[u], self._active_set[v]
        for half in halves:
            self._retire(half, merge)
        self._mark(merge, u, v)
        free = [self._free_request.pop(half) for half in halves if half in self._free_request]
        if len(free) == 1:
            self._free_request[merge] = free[0]
        elif free:
            self._match(merge, *free)

    def _retire(self, born: int, merge: int) -> None:
        """A set dies. Its lifetime is ≥ 0, and is its y if it held a free request."""
        lifetime = [0] * self._width
        lifetime[merge] = 1
        lifetime[born] = -1
        self.rows.append(Row(tuple(lifetime)))
        was_growing = born in self._free_request
        for member in range(self.count):
            if self._active_set[member] == born:
                self._active_set[member] = merge
                if was_growing:
                    self._load[member][merge] += 1
                    self._load[member][born] -= 1

    def _mark(self, merge: int, u: int, v: int) -> None:
        """A marked edge is tight, so load ≥ length + |Δ arrival|. That is a row for each sign."""
        for early, late in ((u, v), (v, u)):
            room = [a + b for a, b in zip(self._load[u], self._load[v])]
            room[self._length_of(merge)] -= 1
            room[early] += 1
            room[late] -= 1
            self.rows.append(Row(tuple(room)))

    def _match(self, merge: int, u: int, v: int) -> None:
        """Match u and v. By the triangle inequality, their marked path bounds d(u, v)."""
        self.waiting[merge] = 2
        self.waiting[u] = -1
        self.waiting[v] = -1
        path = set(path_between(self._shape, u, v) or ())
        for marked_at, edge in enumerate(self._shape, self.count):
            if path.issuperset(edge):  # in a tree, an edge with both ends on a path is on it
                self.connection[self._length_of(marked_at)] += 1

    def _length_of(self, merge: int) -> int:
        """The variable for the length of the edge that this merge marks."""
        return merge + len(self._shape)


def verify_shape(shape: Shape, lines: Lines, ratio: Fraction) -> None:
    """Require that the next lines show total ≤ ratio·D for every run of this shape."""
    rows, total, dual = program(shape)
    bound = lines.take_bound(ratio)
    lines.refute(rows, exceeding(Total(total, 1), bound, dual))
