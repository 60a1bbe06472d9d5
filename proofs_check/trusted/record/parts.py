"""The stored parts of a certificate, field for field as in docs/certificate.md.

Times and duals are integers in ticks of 1/scale. Nothing that can be derived is stored: no
total, no surplus and, outside an explicit matrix, no distance.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..base.numbers import Array, common_denominator, scaled

NORMS = ("euclidean", "manhattan", "chebyshev", "geographic")
KINDS = (*NORMS, "uniform", "ring", "matrix")


@dataclass(frozen=True, eq=False)
class StoredSpace:
    """Where the requests are. A distance is weight × unit × an integer that `kind` defines."""

    kind: str
    points: Array  # one row for each axis, one column for each request
    unit: Fraction = Fraction(1)
    weight: Fraction = Fraction(1)
    step: int = 1  # euclidean: lengths are rounded up to a multiple of this
    circumference: int = 0  # ring
    matrix: Array | None = None
    labels: tuple[str, ...] | None = None  # uniform and matrix: the points' names

    @property
    def formula(self) -> str:
        """Geographic points are stored in 3-space, and on a line no root is needed."""
        if self.kind == "euclidean" and len(self.points) == 1 and self.step == 1:
            return "manhattan"
        return "euclidean" if self.kind == "geographic" else self.kind


@dataclass(frozen=True)
class StoredDelay:
    """A wait w costs f(w), with f(0) = 0 and these slopes. The breaks are not in ticks."""

    slopes: tuple[Fraction, ...]
    breaks: tuple[Fraction, ...]

    @property
    def grain(self) -> int:
        """Each slope times this is whole."""
        return common_denominator(slope.denominator for slope in self.slopes)

    def lines(self) -> list[tuple[Fraction, Fraction]]:
        """For each piece, its slope and the value that its line has at 0."""
        lines = [(self.slopes[0], Fraction(0))]
        for start, slope in zip(self.breaks, self.slopes[1:]):
            before, offset = lines[-1]  # the two lines must meet at `start`
            lines.append((slope, offset + (before - slope) * start))
        return lines


@dataclass(frozen=True, eq=False)
class Requests:
    """An instance, with its requests numbered in order of arrival."""

    scale: int
    arrival: Array
    space: StoredSpace
    sign: Array | None = None
    ids: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()
    delay: StoredDelay | None = None  # without one, a wait costs its length

    def __len__(self) -> int:
        return len(self.arrival)

    @property
    def factor(self) -> Fraction:
        """Ticks for each integer unit of distance. A valid instance makes it whole."""
        unit = self.space.unit
        weight = self.space.weight
        return Fraction(
            unit.numerator * weight.numerator * self.scale, unit.denominator * weight.denominator
        )

    def refined(self, times: int) -> "Requests":
        """The same instance with `times` as many ticks to a unit."""
        if times == 1:
            return self
        return replace(self, scale=self.scale * times, arrival=scaled(self.arrival, times))


@dataclass(frozen=True, eq=False)
class Matches:
    """The algorithm's output: pair k is the requests u[k] and v[k], matched at time[k]."""

    u: Array
    v: Array
    time: Array


@dataclass(frozen=True, eq=False)
class Run:
    """A laminar family as a tree. Set i < n is {i}; merge k forms set n + k and marks (u, v)."""

    left: Array
    right: Array
    time: Array
    u: Array
    v: Array
    y: Array


@dataclass(frozen=True, eq=False)
class ListedDuals:
    """Any family of sets, each as its members."""

    sets: tuple[Array, ...]
    y: Array


@dataclass(frozen=True, eq=False)
class OptimumProof:
    """A matching, and laminar duals of the same value. Its y are in half ticks.

    Set i < n is {i}. Each `parent` is a later set, or -1 for none.
    """

    u: Array
    v: Array
    parent: Array
    y: Array


@dataclass(frozen=True, eq=False)
class Record:
    """All that a certificate states. `algorithm` names one that is not Greedy Dual."""

    requests: Requests
    matches: Matches
    family: Run | ListedDuals
    optimum: OptimumProof | None = None
    algorithm: str | None = None


def surplus_of(size: Any, balance: Any, bipartite: bool) -> Any:
    """sur(S), from the number of requests in S and the sum of their signs. They may be arrays."""
    return abs(balance) if bipartite else size % 2


def braces(members: Iterator[int], size: int) -> str:
    """A set as text: in full when it is small."""
    if size > 12:
        return f"{{{size:,} requests}}"
    return "{" + ", ".join(map(str, sorted(members))) + "}"
