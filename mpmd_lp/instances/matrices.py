"""A distance matrix as people store it: whole, one triangle, or condensed; perhaps with gaps."""

import functools
import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from proofs_check import MetricError
from proofs_check.toolkit import integers, limits, magnitude, quote

from .exact_columns import Column, exact_column, listed, stacked
from .missing import is_missing
from .named_points import ASK_CLOSURE, NOISE, FiniteMetric, Reading, as_metric, shortest_paths

MatrixRows = list[Any]
_LABELS_SHOWN = 5


class NamedRows(NamedTuple):
    """A distance matrix as it was read. Without names, the points are numbers from `first` on.

    `numbering` is a further note that says how a file's points were numbered, if they were.
    """

    names: Sequence[Hashable] | None
    rows: MatrixRows
    first: int = 0
    notes: Sequence[str] = ()
    numbering: str | None = None


def squared(rows: MatrixRows, size: int | None = None) -> tuple[MatrixRows, str | None] | None:
    """Rows of one length, None where they say nothing; and how they were laid out, if not whole."""
    lengths, count = [len(row) for row in rows], len(rows)
    if set(lengths) <= {count} and size in (None, count) and (count != 1 or is_zero(rows[0][0])):
        return rows, None
    if lengths == [*range(1, count + 1)]:
        return _triangle(rows, size, is_lower=True)
    if lengths == [*range(count, 0, -1)]:
        return _triangle(rows, size, is_lower=False)
    side = (1 + math.isqrt(1 + 8 * sum(lengths))) // 2
    is_one_list = count == 1 or set(lengths) == {1}
    if is_one_list and side * (side - 1) == 2 * sum(lengths) and size in (None, side):
        cells = (cell for row in rows for cell in row)
        upper = [[*[None] * a, 0, *(next(cells) for _ in range(a + 1, side))] for a in range(side)]
        return upper, "the matrix is condensed: its upper triangle, row by row"
    return None


def _triangle(rows: MatrixRows, size: int | None, is_lower: bool) -> tuple[MatrixRows, str] | None:
    """An upper triangle is a lower one, turned half way round."""
    turn, name = (1, "a lower triangle") if is_lower else (-1, "an upper triangle")
    lower = [list(row)[::turn] for row in rows[::turn]]
    has_diagonal = size == len(rows) if size else all(is_zero(row[-1]) for row in lower)
    if not has_diagonal:
        if size not in (None, len(rows) + 1) or is_zero(rows[0][0]):  # more likely a damaged square
            return None
        lower, name = [[0], *([*row, 0] for row in lower)], f"{name} without its diagonal"
    padded = [[*row, *[None] * (len(lower) - len(row))][::turn] for row in lower]
    return padded[::turn], f"the matrix is {name}"


def is_zero(cell: Any) -> bool:
    try:
        return is_missing(cell) or float(str(cell).replace(",", ".")) == 0
    except ValueError:
        return False


def is_infinite(cell: Any) -> bool:
    return type(cell) is not int and str(cell).strip().lower() in ("inf", "+inf", "infinity", "∞")


class MatrixMetric(FiniteMetric):
    """Rows are points 0, 1, …, or carry names: a DataFrame's labels or a nested dict's keys."""

    def __init__(self, matrix: Any, reading: Reading) -> None:
        names, given, first, notes, self.numbering = named_rows(matrix)
        limits.require_at_most(
            len(given) * (len(given[0]) > 1 if len(given) else 0),
            limits.MATRIX_POINTS,
            "points in the distance matrix",
        )
        if (found := squared(given, None if names is None else len(names))) is None:
            lengths = sorted({len(row) for row in given})
            raise MetricError(
                f"the distance matrix is not square, nor a triangle: it has {len(given)} rows of "
                f"{quote(lengths)[1:-1]} entries. A list of edges goes with --graph (graph=)"
            )
        rows, layout = found
        self.notes = [*notes, *filter(None, (self.numbering, layout))]
        limits.require_at_most(len(rows), limits.MATRIX_POINTS, "points in the distance matrix")
        self._names = names = list(range(first, first + len(rows)) if names is None else names)
        self._index = {name: at for at, name in enumerate(names)}
        if len(self._index) != len(names):
            raise MetricError("the distance matrix names a point twice")
        self._far: Fraction | None = None
        coarse = any(getattr(row, "dtype", None) == np.float32 for row in given[:1])
        self._table = as_metric(
            self._filled(rows, reading), names, reading, self, NOISE * 2**20 if coarse else NOISE
        )

    def _filled(self, rows: MatrixRows, reading: Reading) -> Column:
        """An empty triangle mirrors the other. With `closure`, other gaps become shortest paths."""
        size = len(rows)
        empty, endless, parsed = np.zeros((size, size), bool), np.zeros((size, size), bool), []
        for a, row in enumerate(rows):
            if not (isinstance(row, np.ndarray) and row.dtype.kind in "iu") and set(
                map(type, row)
            ) != {int}:
                empty[a], endless[a] = list(map(is_missing, row)), list(map(is_infinite, row))
                row = [0 if gap else cell for cell, gap in zip(row, empty[a] | endless[a])]
            parsed.append(exact_column(row, functools.partial(self._entry, a)))
        values, below = stacked(parsed)
        lower = np.tri(size, k=-1, dtype=bool)
        for half in (lower, lower.T):
            blank = size > 2 and not (
                values[half].any() or endless[half].any() or empty[half].any()
            )
            if blank and values[half.T].any():
                self.note("one triangle of the matrix is all 0, and was taken to mirror the other")
                empty |= half
            elif size > 1 and empty[half].all():
                self.note("one triangle of the matrix is empty, and mirrors the other")
        gaps = np.where(empty, (empty | endless).T, endless) & ~np.eye(size, dtype=bool)
        values = np.where(empty, values.T, values) if empty.any() else values
        if not gaps.any():
            return Column(values, below)
        if not reading.closure:
            raise MetricError(
                f"{self._entry(*np.argwhere(gaps)[0])} is empty or not finite. {ASK_CLOSURE}"
            )
        far = 4 * size * (magnitude(values) + 1)
        self._far = Fraction(far, 2 * below)
        self.note("distances that are empty or infinite were replaced by shortest paths")
        return Column(
            integers(shortest_paths(integers(np.where(gaps, far, values.astype(object))))), below
        )

    def _entry(self, a: int, b: int) -> str:
        return f"d({quote(self._names[a])}, {quote(self._names[b])})"

    def points(self) -> list[Hashable]:
        return list(self._names)

    def knows(self, point: Hashable) -> bool:
        return point in self._index

    def table(self, points: Sequence[Hashable]) -> Column:
        rows, (values, below) = (
            np.array([self._index[p] for p in points], dtype=np.int64),
            self._table,
        )
        if not np.array_equal(rows, np.arange(len(self._index))):
            values = values[np.ix_(rows, rows)]
        if self._far is not None and magnitude(values) >= self._far * below:
            a, b = divmod(int(values.argmax()), len(points))
            raise MetricError(f"no finite distances join {quote(points[a])} and {quote(points[b])}")
        return Column(values, below)


def require_same_labels(rows: list[Any], columns: list[Any], source: str = "the matrix") -> None:
    """Refuse labels that are not the same points once each, and name those at fault."""
    faults = []
    for side, labels, others in (("rows", rows, set(columns)), ("columns", columns, set(rows))):
        counts = Counter(labels)
        if unmatched := [label for label in counts if label not in others]:
            faults.append(f"only its {side} have {_first_few(unmatched)}")
        if repeated := [label for label, count in counts.items() if count > 1]:
            faults.append(f"its {side} repeat {_first_few(repeated)}")
    if faults:
        raise MetricError(
            f"the row and column labels of {source} differ, or repeat: {'; '.join(faults)}. "
            "They must name the same points, once each"
        )


def _first_few(labels: list[Any]) -> str:
    shown = ", ".join(map(quote, labels[:_LABELS_SHOWN]))
    hidden = len(labels) - _LABELS_SHOWN
    return f"{shown} and {hidden} more" if hidden > 0 else shown


def named_rows(matrix: Any) -> NamedRows:
    if isinstance(matrix, NamedRows):
        return matrix
    if hasattr(matrix, "iloc") and hasattr(matrix, "columns"):
        labels, names = list(map(str, matrix.index)), list(map(str, matrix.columns))
        if labels == list(map(str, range(len(names)))) and set(labels) != set(names):
            return NamedRows(list(matrix.columns), listed(matrix, "the matrix"))
        require_same_labels(labels, names)
        return NamedRows(
            list(matrix.index), listed(matrix.iloc[:, list(map(names.index, labels))], "the matrix")
        )
    if isinstance(matrix, Mapping):
        for name, row in matrix.items():
            if not isinstance(row, Mapping):
                raise MetricError(f"row {quote(name)} of the matrix must name its points")
        columns = {tuple(row) for row in matrix.values()}
        if len(columns) == 1 and len(shared := columns.pop()) == len(matrix) > 1:
            require_same_labels(list(matrix), list(shared))
        names = list(dict.fromkeys([*matrix, *(name for row in matrix.values() for name in row)]))
        return NamedRows(names, [[matrix.get(a, {}).get(b) for b in names] for a in names])
    if hasattr(matrix, "nnz"):
        raise MetricError(
            "a sparse matrix does not say whether a missing entry is 0 or no edge; pass "
            "networkx.from_scipy_sparse_array(matrix), or matrix.toarray()"
        )
    rows = listed(matrix, "the metric")
    if len(rows) and isinstance(rows[0], Number | str):
        return NamedRows(None, [rows])
    return NamedRows(None, [listed(row, "a row of the distance matrix") for row in rows])
