"""All instances of m pairs, as the points of a few cones.

A point x ≥ 0 has these coordinates: the unit x₀ > 0, by which all others are divided; the first
arrival and the gaps between arrivals; and then the lengths that make up the distances. Times
and distances are forms, to be multiplied with x. The unit lets a form have a constant term.

What is not linear, the requests' signs and who is where, is fixed by a *case*. The checker lists
the cases itself, so a proof cannot leave one out. Their order is part of the format.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from ..edges.marked_paths import Pair
from ..record.parts import StoredDelay
from .forms import Form, Row, combined, negated
from .long_numbers import spend_on_fractions

Signs = tuple[int, ...]  # all 0 in the non-bipartite variant
Placement = tuple[int, ...]  # a place for each request; its geometry says what a place is


@dataclass(frozen=True)
class Geometry:
    """Where requests may lie: which lengths there are, and how distances are made of them."""

    name: ClassVar[str]

    def layouts(self, count: int) -> Iterable[Placement]:
        """The places of `count` requests, in every way that needs a cone of its own."""
        raise NotImplementedError

    def count_layouts(self, count: int) -> int:
        """How many layouts there are, without listing them."""
        raise NotImplementedError

    def lengths(self, count: int) -> int:
        """How many coordinates make up the distances between `count` requests."""
        raise NotImplementedError

    def distance(self, case: "Case", u: int, v: int) -> Form:
        """d(u, v) as a form. By default, the sum of the lengths between the two places."""
        low, high = sorted((case.places[u], case.places[v]))
        return case.sum_of_lengths(low, high)

    def rows(self, case: "Case") -> Iterable[Row]:
        """What the lengths must obey."""
        return ()


class AnyGeometry(Geometry):
    """Any metric. There is a length for each two requests, and there are no places."""

    name = "any"

    def layouts(self, count: int) -> Iterable[Placement]:
        return [()]

    def count_layouts(self, count: int) -> int:
        return 1

    def lengths(self, count: int) -> int:
        return count * (count - 1) // 2

    def distance(self, case: "Case", u: int, v: int) -> Form:
        if u == v:
            return (0,) * case.width
        own = self.lengths(max(u, v)) + min(u, v)  # in the order d(0,1), d(0,2), d(1,2), d(0,3), …
        return case.sum_of_lengths(own, own + 1)

    def rows(self, case: "Case") -> Iterator[Row]:
        """d(a, c) ≤ d(a, b) + d(b, c)."""
        d = case.distance
        for a, b, c in triangles(case.count):
            yield Row(combined((1, d(a, b)), (1, d(b, c)), (-1, d(a, c))))


class LineGeometry(Geometry):
    """A line. A place is a rank along it, and the lengths are the gaps between neighbours.

    The line is mirrored to put request 0 left of request 1.
    """

    name = "line"

    def layouts(self, count: int) -> Iterable[Placement]:
        return [ranks for ranks in itertools.permutations(range(count)) if ranks[0] < ranks[1]]

    def count_layouts(self, count: int) -> int:
        return math.factorial(count) // 2

    def lengths(self, count: int) -> int:
        return count - 1


class TwoPointGeometry(Geometry):
    """Two points. A place is a side, 0 or 1. They are swapped to put request 0 on side 0."""

    name = "two-points"

    def layouts(self, count: int) -> Iterable[Placement]:
        return [(0, *rest) for rest in itertools.product((0, 1), repeat=count - 1)]

    def count_layouts(self, count: int) -> int:
        return int(2 ** (count - 1))

    def lengths(self, count: int) -> int:
        return 1


@dataclass(frozen=True)
class GivenGeometry(Geometry):
    """A place is a point of one metric, whose distances are `table` / `scale`.

    The one length is pinned to 1 / `scale`. No placement is left out, since an algorithm may look
    at the points themselves.
    """

    name = "given"
    labels: tuple[str, ...]
    table: tuple[tuple[int, ...], ...]
    scale: int

    def layouts(self, count: int) -> Iterable[Placement]:
        return itertools.product(range(len(self.labels)), repeat=count)

    def count_layouts(self, count: int) -> int:
        return int(len(self.labels) ** count)

    def lengths(self, count: int) -> int:
        return 1

    def distance(self, case: "Case", u: int, v: int) -> Form:
        return combined((self.table[case.places[u]][case.places[v]], case.sum_of_lengths(0, 1)))

    def rows(self, case: "Case") -> Iterable[Row]:
        pin = combined((self.scale, case.sum_of_lengths(0, 1)), (-1, case.unit))
        return Row(pin), Row(negated(pin))


GEOMETRIES = {kind.name: kind for kind in (AnyGeometry, LineGeometry, TwoPointGeometry)}


@dataclass(frozen=True)
class Case:
    """One cone: the instances with these signs and places, under this delay."""

    signs: Signs
    geometry: Geometry
    places: Placement
    delay: StoredDelay | None = None

    @cached_property
    def count(self) -> int:
        """The number of requests, 2m."""
        return len(self.signs)

    @cached_property
    def width(self) -> int:
        """The number of coordinates."""
        return 1 + self.count + self.geometry.lengths(self.count)

    def _ones(self, start: int, stop: int) -> Form:
        """The sum of the coordinates from `start` up to, but not including, `stop`."""
        return (0,) * start + (1,) * (stop - start) + (0,) * (self.width - stop)

    @cached_property
    def unit(self) -> Form:
        return self._ones(0, 1)

    def sum_of_lengths(self, start: int, stop: int) -> Form:
        first = 1 + self.count
        return self._ones(first + start, first + stop)

    def arrival(self, u: int) -> Form:
        """When u arrives: the first arrival, plus the u gaps before it."""
        return self._ones(1, u + 2)

    def distance(self, u: int, v: int) -> Form:
        return self.geometry.distance(self, u, v)

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """What cuts the cone out of x ≥ 0: a positive unit, and the geometry's rows."""
        return Row(self.unit, strict=True), *self.geometry.rows(self)

    @cached_property
    def delay_lines(self) -> list[tuple[Fraction, Fraction]]:
        """The slope and the offset of each piece of the delay."""
        assert self.delay is not None
        lines = self.delay.lines()
        spend_on_fractions(3 * len(lines), itertools.chain(*lines))
        return lines

    def offline_cost(self, pairs: Iterable[Pair]) -> Form:
        """What pairs u < v cost offline, under linear waiting."""
        assert self.delay is None
        terms = []
        for u, v in pairs:
            terms += [(1, self.distance(u, v)), (1, self.arrival(v)), (-1, self.arrival(u))]
        return combined(*terms)

    @cached_property
    def offline_costs(self) -> tuple[Form, ...]:
        """The offline cost of each perfect matching. OPT is the least."""
        return tuple(map(self.offline_cost, matchings(self.signs)))


def all_cases(
    pairs: int, bipartite: bool, geometry: Geometry, delay: StoredDelay | None = None
) -> list[Case]:
    """The cases that between them hold every instance of so many pairs."""
    layouts = list(geometry.layouts(2 * pairs))
    patterns = sign_patterns(2 * pairs, bipartite)
    return [Case(signs, geometry, places, delay) for signs in patterns for places in layouts]


def count_cases(pairs: int, bipartite: bool, geometry: Geometry) -> int:
    """How many cases there are, without listing them."""
    return geometry.count_layouts(2 * pairs) * (math.comb(2 * pairs, pairs) if bipartite else 1)


def sign_patterns(count: int, bipartite: bool) -> list[Signs]:
    """Each way to give the requests as many signs 1 as −1; or, without signs, all zeros."""
    if not bipartite:
        return [(0,) * count]
    return [signs for signs in itertools.product((1, -1), repeat=count) if sum(signs) == 0]


def is_edge(signs: Signs, u: int, v: int) -> bool:
    """Whether two distinct requests may be matched. Without signs they may, since 0 = −0."""
    return signs[u] == -signs[v]


def triangles(count: int) -> list[tuple[int, int, int]]:
    """Each way a → b → c round a side (a, c)."""
    return [(a, b, c) for a, b, c in itertools.permutations(range(count), 3) if a < c]


def matchings(signs: Signs, among: tuple[int, ...] | None = None) -> Iterator[tuple[Pair, ...]]:
    """Every perfect matching, of all requests or those `among`, in lexicographic order."""
    if among is None:
        among = tuple(range(len(signs)))
    if not among:
        yield ()
        return
    u, *others = among
    for v in others:
        if is_edge(signs, u, v):
            for rest in matchings(signs, tuple(w for w in others if w != v)):
                yield ((u, v), *rest)
