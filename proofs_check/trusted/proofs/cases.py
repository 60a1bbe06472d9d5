"""All instances of m pairs, as the points of a few cones.

A point x ≥ 0 has these coordinates: the unit x₀ > 0, by which all others are divided; the first
arrival and the gaps between arrivals; and then the lengths that make up the distances. Times
and distances are *forms*: tuples of integers, to be multiplied with x.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

Form = tuple[int, ...]
Pair = tuple[int, int]
Signs = tuple[int, ...]  # all 0 in the non-bipartite variant
SPACES = ("any", "line", "two-points")


class Row(NamedTuple):
    """form·x ≥ 0, or > 0 if it is strict."""

    form: Form
    strict: bool = False


def combined(*terms: tuple[int, Form]) -> Form:
    """Σ factor·form."""
    (factor, form), *rest = terms
    result = [factor * entry for entry in form]
    for factor, form in rest:
        result = [so_far + factor * entry for so_far, entry in zip(result, form, strict=True)]
    return tuple(result)


def negated(form: Form) -> Form:
    return tuple([-entry for entry in form])


@dataclass(frozen=True)
class Case:
    """One cone. `places` gives each request's rank along the line, or which of the two points
    it is at. In any metric there is a length for each two requests, and no places.
    """

    signs: Signs
    space: str = "any"
    places: tuple[int, ...] = ()

    @functools.cached_property
    def width(self) -> int:
        count = len(self.signs)
        lengths = {"any": count * (count - 1) // 2, "line": count - 1, "two-points": 1}
        return 1 + count + lengths[self.space]

    def _ones(self, start: int, stop: int) -> Form:
        return (0,) * start + (1,) * (stop - start) + (0,) * (self.width - stop)

    def arrival(self, u: int) -> Form:
        return self._ones(1, u + 2)

    def distance(self, u: int, v: int) -> Form:
        low, high = sorted((self.places[u], self.places[v]) if self.places else (u, v))
        first = 1 + len(self.signs)
        if self.space != "any":
            return self._ones(first + low, first + high)
        own = first + high * (high - 1) // 2 + low
        return self._ones(own, own + 1) if u != v else self._ones(0, 0)

    @functools.cached_property
    def rows(self) -> tuple[Row, ...]:
        """The unit is positive, and d(a, c) ≤ d(a, b) + d(b, c) unless the space implies it."""
        d, everyone = self.distance, range(len(self.signs) if self.space == "any" else 0)
        triples = (each for each in itertools.permutations(everyone, 3) if each[0] < each[2])
        detours = (combined((1, d(a, b)), (1, d(b, c)), (-1, d(a, c))) for a, b, c in triples)
        return Row(self._ones(0, 1), strict=True), *map(Row, detours)

    def offline_cost(self, pairs: Iterable[Pair]) -> Form:
        """Of pairs u < v."""
        t = self.arrival
        return combined(
            *(x for u, v in pairs for x in ((1, self.distance(u, v)), (1, t(v)), (-1, t(u))))
        )

    @functools.cached_property
    def offline_costs(self) -> tuple[Form, ...]:
        """Of each perfect matching. OPT is the least."""
        return tuple(map(self.offline_cost, matchings(self.signs)))


def all_cases(pairs: int, bipartite: bool, space: str) -> list[Case]:
    """Between them they hold every instance. A line may be mirrored, and two points swapped."""
    count = 2 * pairs
    patterns = [(0,) * count]
    if bipartite:
        patterns = [each for each in itertools.product((1, -1), repeat=count) if not sum(each)]
    layouts: list[tuple[int, ...]] = [()]
    if space == "line":
        layouts = [each for each in itertools.permutations(range(count)) if each[0] < each[1]]
    elif space == "two-points":
        layouts = [(0, *rest) for rest in itertools.product((0, 1), repeat=count - 1)]
    return [Case(signs, space, places) for signs in patterns for places in layouts]


def matchings(signs: Signs, among: tuple[int, ...] | None = None) -> Iterator[tuple[Pair, ...]]:
    """Every perfect matching."""
    among = tuple(range(len(signs))) if among is None else among
    if not among:
        yield ()
    for v in among[1:]:
        if signs[v] == -signs[among[0]]:
            for rest in matchings(signs, tuple(w for w in among[1:] if w != v)):
                yield ((among[0], v), *rest)
