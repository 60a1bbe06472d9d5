"""Metrics on named points: what matrices, graphs and functions share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import MetricError
from proofs_check.toolkit import (
    Array,
    AsymmetryError,
    TriangleError,
    exact,
    exact_text,
    integers,
    magnitude,
    quote,
    require_metric,
)

from .exact_columns import Column, exact_column, stacked

SYMMETRIZE = ("least", "mean", "greatest", "undirected")
NOISE = Fraction(1, 2**40)  # of the greatest distance: thousands of rounding errors of a float
ASK_DIRECTION = (
    "--symmetrize least, mean or greatest (symmetrize=) takes that of the two directions"
)
ASK_CLOSURE = "--closure (closure=True) replaces each distance by the shortest path"


@dataclass(frozen=True)
class Reading:
    """The user's answers about distances that are not yet a metric."""

    closure: bool = False
    symmetrize: str | None = None
    edge_length: str | None = None

    def __post_init__(self) -> None:
        if self.symmetrize not in (None, *SYMMETRIZE):
            raise MetricError(
                f"symmetrize is one of {', '.join(SYMMETRIZE)}, not {quote(self.symmetrize)}"
            )


class FiniteMetric:
    """A metric whose points have names.

    `notes` say what a convention decided, or what was mended. `numbering` is the one among them
    that says how the points were numbered, if any does.
    """

    notes: list[str]
    numbering: str | None = None

    def knows(self, point: Hashable) -> bool:
        return True

    def points(self) -> list[Hashable]:
        raise NotImplementedError

    def names(self, point: Hashable) -> bool:
        """Whether the metric lists this point itself."""
        return self.knows(point)

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        table = self.table([a] if a == b else [a, b])
        return Fraction(int(table.numerators[0, -1]), table.denominator)

    def table(self, points: Sequence[Hashable]) -> Column:
        """The distances between these distinct points. They are known to be a metric."""
        raise NotImplementedError

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def shortest_paths(matrix: Array) -> Array:
    for via in range(len(matrix)):
        matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
    return matrix


def symmetrized(table: Column, how: str) -> Column:
    values, mirror = table.numerators, table.numerators.T
    if how == "mean":
        return Column(integers(values + mirror), 2 * table.denominator)
    return Column(
        (np.maximum if how == "greatest" else np.minimum)(values, mirror), table.denominator
    )


def as_metric(
    table: Column,
    points: Sequence[Hashable],
    reading: Reading,
    owner: FiniteMetric,
    noise: Fraction = NOISE,
) -> Column:
    """The table, mended as far as the user allows, and cleared of the noise of floats."""

    def fault_of(values: Array) -> MetricError | None:
        try:
            require_metric(
                values, Fraction(1, table.denominator), lambda at: quote(points[at]), exact_text
            )
        except MetricError as error:
            return error
        return None

    if reading.symmetrize and (table.numerators != table.numerators.T).any():
        table = symmetrized(table, reading.symmetrize)
        owner.note(
            "distances differ by direction; the "
            f"{reading.symmetrize.replace('undirected', 'least')} of the two is used"
        )
    if fault_of(given := table.numerators) is None:
        return table
    allowed = int(magnitude(given) * noise) if table.denominator > 1 else 0
    near = abs(given - given.T) <= allowed
    values = np.where(near, np.minimum(given, given.T), given)
    values = np.where(
        (abs(values) <= allowed) & ((values < 0) | np.eye(len(values), dtype=bool)), 0, values
    )
    if fault := fault_of(values):
        if isinstance(fault, AsymmetryError):
            raise MetricError(f"{fault}. {ASK_DIRECTION}")
        if not isinstance(fault, TriangleError):
            raise MetricError(str(fault))
        values = shortest_paths(values) if allowed or reading.closure else values
        if not reading.closure and (not allowed or magnitude(given - values) > allowed):
            raise MetricError(f"{fault}. {ASK_CLOSURE}")
    change = magnitude(given - values)
    cause = (
        "float noise was taken out of the distances"
        if change <= allowed
        else "distances were shortened to shortest paths"
    )
    owner.note(f"{cause}; the largest correction is {Decimal(change) / table.denominator:.3g}")
    return Column(integers(values), table.denominator)


class FunctionMetric(FiniteMetric):
    """A function of two points. It is asked in both directions, so that symmetry is checked."""

    def __init__(self, function: Callable[[Any, Any], Any], reading: Reading) -> None:
        self._function, self._reading, self.notes = function, reading, []

    def names(self, point: Hashable) -> bool:
        return False

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        """The other direction is checked with the whole table, later."""
        where = f"d({quote(a)}, {quote(b)})"
        if (length := exact(self._ask(a, b), where)) < 0:
            raise MetricError(f"a distance is negative: {where} = {length}")
        return length

    def _ask(self, a: Hashable, b: Hashable) -> Any:
        try:
            return self._function(a, b)
        except Exception as error:
            raise MetricError(f"d({quote(a)}, {quote(b)}) raised {error!r}") from error

    def table(self, points: Sequence[Hashable]) -> Column:
        def row(a: Hashable) -> Column:
            lengths = [self._ask(a, b) for b in points]
            return exact_column(lengths, lambda at: f"d({quote(a)}, {quote(points[at])})")

        return as_metric(stacked(list(map(row, points))), points, self._reading, self)
