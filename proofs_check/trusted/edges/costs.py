"""The distance and the offline cost of whole arrays of edges, in ticks.

docs/certificate.md gives the formula for each kind of space. The results are exact. A bound on the
longest distance is worked out first, and arrays are 64-bit only if it shows that they cannot wrap.
"""

import math

import numpy as np

from ..base import budget
from ..base.numbers import WORD, Array, magnitude, scaled, shifted
from ..record.parts import Requests
from .delays import DelayInTicks

LONG_SQUARE = 2**62  # below it, a squared length and the square of its root, rounded up, both fit


class Costs:
    """The edges of an instance. With a `stretch`, every cost is that many times larger.

    Attributes
    ----------
    arrival, origin
        The arrivals, counted from the first; and when that one is.
    points
        A row for each axis, moved to start at 0. With a matrix, the one row is of indices into it.
    sign
        Of each request; all 0 in the non-bipartite variant.
    factor
        The ticks in one unit of length.
    fits
        Whether every distance can be computed in 64 bits.
    steps
        What the budget is charged for one edge.
    """

    def __init__(self, requests: Requests, stretch: int = 1) -> None:
        space = requests.space
        self.count = len(requests)
        self.kind = space.formula
        self.step = space.step
        self.circumference = space.circumference
        self.bipartite = requests.sign is not None
        self.sign = np.zeros(self.count, np.int64) if requests.sign is None else requests.sign
        self.factor = int(requests.factor) * stretch
        largest = max(magnitude(requests.arrival), magnitude(space.points), self.factor)
        if largest >= WORD:  # one long number makes every difference from it as long
            size = budget.operation_steps(largest) * (3 * space.points.size + 12 * self.count)
            budget.reserve(size, "arithmetic on numbers this long")

        # Only differences matter, so times and coordinates are moved to where they are shortest.
        self.origin = int(requests.arrival[0]) if self.count else 0
        self.arrival = scaled(shifted(requests.arrival, self.origin), stretch)
        points = space.points
        if self.count and self.kind != "matrix":
            points = points - points.min(axis=1, keepdims=True)
        matrix = np.zeros((0, 0), np.int64) if space.matrix is None else space.matrix

        # `longest` bounds the length of an edge, whatever the kind of space.
        spans = points.max(axis=1, initial=0).tolist()
        longest = sum(spans) + self.step + self.circumference + magnitude(matrix)
        distances_fit = longest * self.factor < WORD
        square = sum(span * span for span in spans) if self.kind == "euclidean" else 0
        self._long_squares = square >= LONG_SQUARE
        self.fits = distances_fit and not self._long_squares
        dtype = np.int64 if distances_fit else object
        self.points = points.astype(np.int64 if self.kind == "matrix" else dtype, copy=False)
        self.matrix = matrix.astype(dtype, copy=False)

        self.delay = None
        if requests.delay is not None:
            self.delay = DelayInTicks(requests.delay, requests.scale * stretch)
        self.steps = self._steps_an_edge(max(spans), max(longest, largest))

    def _steps_an_edge(self, widest_span: int, largest: int) -> int:
        """An estimate of the work of one edge's cost, given the sizes of its numbers."""
        axes = len(self.points)
        needs_a_root = self.kind == "euclidean"
        if self.fits and self.arrival.dtype != object:
            steps = 3 * axes + 8 + 12 * needs_a_root
        else:
            each = budget.operation_steps(widest_span, product=needs_a_root)
            scaling = budget.operation_steps(largest, product=True)
            steps = each * (2 * axes + 4 * needs_a_root) + 3 * scaling
        if self.delay is not None:
            steps += self.delay.steps(magnitude(self.arrival))
        return steps

    def distance(self, u: Array, v: Array) -> Array:
        """The distance of each pair. The two arrays of requests are broadcast together."""
        budget.spend(self.steps * np.broadcast(u, v).size, "computing distances")
        if self.kind == "matrix":
            return self.matrix[self.points[0][u], self.points[0][v]] * self.factor
        length = 0  # for a Euclidean space, its square at first
        for axis in self.points:
            apart = abs(axis[u] - axis[v])
            if self._long_squares:
                apart = apart.astype(object)
            if self.kind == "chebyshev":
                length = np.maximum(length, apart)
            else:
                length = length + (apart * apart if self.kind == "euclidean" else apart)
        if self.kind == "euclidean":
            root = _root_up(np.asarray(length)).astype(self.points.dtype, copy=False)
            length = -(-root // self.step) * self.step  # rounded up to a multiple of the step
        elif self.kind == "uniform":
            length = np.minimum(length, 1)
        elif self.kind == "ring":
            length = np.minimum(length, self.circumference - length)
        return np.asarray(length) * self.factor

    def cost(self, u: Array, v: Array) -> Array:
        """The offline cost of each pair: its distance, and the wait between its arrivals."""
        return self.distance(u, v) + self.waiting(abs(self.arrival[u] - self.arrival[v]))

    def waiting(self, waits: Array) -> Array:
        """What these waits cost. It is whole for those between two arrivals."""
        return waits if self.delay is None else self.delay.of(waits)

    def is_edge(self, u: Array, v: Array) -> Array:
        """Whether each pair may be matched."""
        return self.sign[u] != self.sign[v] if self.bipartite else u != v


def _root_up(squares: Array) -> Array:
    """The least integers whose squares are at least these."""
    if squares.dtype == object:
        roots = [math.isqrt(each - 1) + 1 if each else 0 for each in squares.ravel().tolist()]
        return np.array(roots, dtype=object).reshape(squares.shape)
    root = np.sqrt(squares).astype(np.int64)  # only a first guess: the loops make it exact
    while (high := root * root > squares).any():
        root -= high
    while (low := root * root < squares).any():
        root += low
    return root
