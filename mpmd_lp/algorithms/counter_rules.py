"""Two counter algorithms from the literature: `TwoSources` and `TreeCounters`.

They are written as a user would write them, with the three methods of a `CounterAlgorithm`.
"""

from __future__ import annotations

import itertools
from fractions import Fraction
from numbers import Number as AnyNumber
from typing import Any

from proofs_check import MetricError
from proofs_check.toolkit import Number, positive, whole

from ..errors import AlgorithmError
from ..online.interface import describe
from .counter_tables import Step
from .counters import CounterAlgorithm


class TwoSources(CounterAlgorithm):
    """On two points: match across once both have been held for θ times their distance, in all.

    At θ = 1 its ratio is 3, which Emek, Shapiro and Wang (*Minimum cost perfect matching with
    delays for two sources*) show to be the best. The rule was not compared with their text.

    Parameters
    ----------
    metric
        Two points, as for `CounterAlgorithm`. A single number in its place is taken for θ.
    theta
        θ, a positive number.

    Raises
    ------
    MetricError
        If there are not two points.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.worst_case(None, mp.TwoSources(theta="2/3")).supremum
    Fraction(7, 2)
    """

    name = "two-sources"

    def __init__(self, metric: Any = (0, 1), theta: Number | None = None) -> None:
        if isinstance(metric, AnyNumber) and theta is None:
            metric, theta = (0, 1), metric
        super().__init__(metric)
        if len(self.points) != 2:
            raise MetricError(f"{self.name} is for two points, not {len(self.points)}")
        self._theta = positive(1 if theta is None else theta, "theta")
        describe(self, None, theta=(self._theta, 1))

    def limits(self) -> list[Fraction]:
        return [self._theta * self.distance(0, 1)]

    def running(self, waiting: frozenset[int], memory: Any) -> list[int]:
        return [0] if len(waiting) == 2 else []

    def react(self, waiting: frozenset[int], memory: Any, full: int | None) -> Step:
        return Step() if full is None else Step(pairs=[(0, 1)])


class TreeCounters(CounterAlgorithm):
    """On a tree: buy an edge once an odd number of requests have waited below it for θ times its
    length. Two requests whose path is all bought are matched, and that path is no longer bought.

    It is after Azar, Chiplunkar and Kaplan (*Polylogarithmic bounds on the competitiveness of
    min-cost perfect matching with delays*), as Appendix B of the Greedy Dual paper outlines them.
    It was not compared with their text.

    Parameters
    ----------
    metric
        As for `CounterAlgorithm`, with the distances of some tree. The tree may branch where no
        request falls: three points at distance 2 are the leaves of a star.
    theta
        θ, a positive number.
    root
        A point's number. By default the tree's centre, which need not be a point.

    Raises
    ------
    MetricError
        If no tree has these distances.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.worst_case(None, mp.TreeCounters([0, 1, 2], theta="3/2")).supremum
    Fraction(13, 3)
    """

    name = "tree-counters"
    memory: frozenset[int] = frozenset()  # the edges that are bought

    def __init__(self, metric: Any, theta: Number = 2, root: int | None = None) -> None:
        super().__init__(metric)
        if root is not None and whole(root, "the root") not in self.points:
            raise AlgorithmError(f"the root must be a point's number, from 0 to {self.points[-1]}")
        self._theta = positive(theta, "theta")
        lengths = self._edges(self._depths(root))
        # An edge is known by the set of points below it. Its place here is its counter's number.
        self._below = sorted(lengths, key=sorted)
        self._lengths = [lengths[below] for below in self._below]
        # The edges were found as if the metric were a tree's. It is one if they give it back.
        for a, b in itertools.combinations(self.points, 2):
            if sum(self._lengths[edge] for edge in self._path(a, b)) != self.distance(a, b):
                raise MetricError(f"{self.name} needs the distances of a tree, and these are not")
        describe(self, None, theta=(self._theta, 2), root=(root, None))

    def _depths(self, root: int | None) -> list[Fraction]:
        """The distance of each point from the root."""
        if root is not None:
            return [self.distance(root, point) for point in self.points]
        # The centre is the middle of a longest path, from a to b. The way from any point to the
        # farther of those two ends leads through the centre.
        a, b = max(itertools.combinations(self.points, 2), key=lambda pair: self.distance(*pair))
        radius = self.distance(a, b) / 2
        return [
            max(self.distance(a, point), self.distance(b, point)) - radius for point in self.points
        ]

    def _edges(self, depths: list[Fraction]) -> dict[frozenset[int], Fraction]:
        """The length of each edge of the tree, by the set of points below it.

        The paths from the root to a and to b part at the depth (depth(a) + depth(b) − d(a, b)) / 2.
        Those depths cut the path to a into its edges. Below an edge are the points that part
        from a at its lower end or deeper.
        """
        lengths = {}
        for a in self.points:
            partings = [(depths[a] + depths[b] - self.distance(a, b)) / 2 for b in self.points]
            for top, bottom in itertools.pairwise(sorted({Fraction(0), *partings})):
                below = frozenset(b for b in self.points if partings[b] >= bottom)
                lengths[below] = bottom - top
        return lengths

    def _path(self, a: int, b: int) -> frozenset[int]:
        """The edges between two points: those with just one of the two below them."""
        return frozenset(
            edge for edge, below in enumerate(self._below) if (a in below) != (b in below)
        )

    def limits(self) -> list[Fraction]:
        return [self._theta * length for length in self._lengths]

    def running(self, waiting: frozenset[int], memory: Any) -> list[int]:
        odd = (edge for edge, below in enumerate(self._below) if len(below & waiting) % 2)
        return [edge for edge in odd if edge not in memory]

    def react(self, waiting: frozenset[int], memory: Any, full: int | None) -> Step:
        bought = memory if full is None else memory | {full}
        unmatched = set(waiting)
        pairs = []
        for a, b in itertools.combinations(sorted(waiting), 2):
            if {a, b} <= unmatched and self._path(a, b) <= bought:
                bought = bought - self._path(a, b)
                unmatched -= {a, b}
                pairs.append((a, b))
        return Step(pairs=pairs, memory=bought)
