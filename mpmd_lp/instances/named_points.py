"""Metrics on named points: an explicit matrix, a weighted graph, or a Python function."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check import MetricError
from proofs_check.toolkit import (
    Array,
    common_denominator,
    exact,
    integers,
    limits,
    quote,
    require_metric,
)

from .exact_columns import Column, exact_column, listed, stacked


class NamedRows(NamedTuple):
    """A matrix that a file has given, already parsed."""

    names: Sequence[Hashable]
    rows: Sequence[Column]


class FiniteMetric:
    def knows(self, point: Hashable) -> bool:
        return True

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        raise NotImplementedError

    def table(self, points: Sequence[Hashable]) -> Column:
        """The distances between these distinct points. They are known to be a metric."""
        raise NotImplementedError


def shortest_paths(matrix: Array) -> Array:
    for via in range(len(matrix)):
        matrix = np.minimum(matrix, matrix[:, via, None] + matrix[via])
    return matrix


def _checked(table: Column, points: Sequence[Hashable], closure: bool) -> Column:
    def require(matrix: Array) -> None:
        require_metric(matrix, Fraction(1, table.denominator), lambda at: quote(points[at]))

    try:
        require(table.numerators)
    except MetricError as error:
        if not str(error).startswith("the triangle"):
            raise
        if not closure:
            hint = "--closure (closure=True) replaces each distance by the shortest path"
            raise MetricError(f"{error}. {hint}") from None
        return Column(integers(shortest_paths(table.numerators)), table.denominator)
    return table


class MatrixMetric(FiniteMetric):
    """Rows are points 0, 1, …, or carry names: a DataFrame's labels or a nested dict's keys."""

    def __init__(self, matrix: Any, closure: bool) -> None:
        names, rows = _named_rows(matrix)
        limits.require_at_most(len(rows), limits.MATRIX_POINTS, "points in the distance matrix")
        self._index = {name: at for at, name in enumerate(names)}
        if len(self._index) != len(names):
            raise MetricError("the distance matrix names a point twice")

        def parsed(name: Hashable, row: Any) -> Column:
            if (length := len(row.numerators if isinstance(row, Column) else row)) != len(rows):
                raise MetricError(
                    f"the distance matrix is not square: it has {len(rows)} rows, "
                    f"and row {quote(name)} has {length} entries"
                )
            return exact_column(row, lambda at: f"d({quote(name)}, {quote(names[at])})")

        self._table = _checked(stacked(list(map(parsed, names, rows))), names, closure)

    def knows(self, point: Hashable) -> bool:
        return point in self._index

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        entry = self._table.numerators[self._index[a], self._index[b]]
        return Fraction(int(entry), self._table.denominator)

    def table(self, points: Sequence[Hashable]) -> Column:
        rows = np.array([self._index[point] for point in points], dtype=np.int64)
        if np.array_equal(rows, np.arange(len(self._index))):
            return self._table
        return Column(self._table.numerators[np.ix_(rows, rows)], self._table.denominator)


def _named_rows(matrix: Any) -> tuple[list[Hashable], list[Any]]:
    if isinstance(matrix, NamedRows):
        return list(matrix.names), list(matrix.rows)
    if hasattr(matrix, "columns"):
        if set(matrix.index) != set(matrix.columns) or not matrix.index.is_unique:
            raise MetricError("the matrix's index and columns must name the same points, once each")
        return list(matrix.index), list(matrix[list(matrix.index)].to_numpy(dtype=object))
    if isinstance(matrix, Mapping):
        for name, row in matrix.items():
            if not isinstance(row, Mapping) or row.keys() != matrix.keys():
                raise MetricError(f"row {quote(name)} of the matrix must name every point")
        return list(matrix), [[row[name] for name in matrix] for row in matrix.values()]
    rows = [listed(row, "a row of the distance matrix") for row in listed(matrix, "the metric")]
    return list(range(len(rows))), rows


class GraphMetric(FiniteMetric):
    """Shortest paths in a networkx graph. An edge without a `weight` has length 1."""

    def __init__(self, graph: Any) -> None:
        import networkx as nx

        if graph.is_directed():
            raise MetricError("the graph is directed, and a metric is symmetric")
        if len(graph) and not nx.is_connected(graph):
            start = next(iter(graph))
            reached = nx.node_connected_component(graph, start)
            other = next(node for node in graph if node not in reached)
            raise MetricError(
                f"the graph is disconnected: no path joins {quote(start)} and {quote(other)}"
            )
        edges = []
        for a, b, weight in graph.edges(data="weight", default=1):
            where = f"the weight of edge ({quote(a)}, {quote(b)})"
            if (length := exact(weight, where)) < 0:
                raise MetricError(f"{where} is negative: {length}")
            edges.append((a, b, length))
        self._denominator = common_denominator(length.denominator for _, _, length in edges)
        self._graph = nx.empty_graph(graph)
        for a, b, length in sorted(edges, key=lambda edge: -edge[2]):  # of parallels, the shortest
            self._graph.add_edge(a, b, weight=int(length * self._denominator))
        self._latest: tuple[Hashable, dict[Hashable, int]] = (object(), {})

    def knows(self, point: Hashable) -> bool:
        return point in self._graph

    def _from(self, source: Hashable) -> dict[Hashable, int]:
        import networkx as nx

        if self._latest[0] != source:
            self._latest = source, nx.single_source_dijkstra_path_length(self._graph, source)
        return self._latest[1]

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        return Fraction(self._from(b)[a], self._denominator)

    def table(self, points: Sequence[Hashable]) -> Column:
        rows = (list(map(self._from(point).__getitem__, points)) for point in points)
        return stacked([Column(integers(row), self._denominator) for row in rows])


class FunctionMetric(FiniteMetric):
    """A function of two points. It is asked in both directions, so that symmetry is checked."""

    def __init__(self, function: Callable[[Any, Any], Any], closure: bool) -> None:
        self._function, self._closure = function, closure

    def _ask(self, a: Hashable, b: Hashable) -> Any:
        try:
            return self._function(a, b)
        except Exception as error:
            raise MetricError(f"d({quote(a)}, {quote(b)}) raised {error!r}") from error

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        where = f"d({quote(a)}, {quote(b)})"
        if (length := exact(self._ask(a, b), where)) < 0:
            raise MetricError(f"a distance is negative: {where} = {length}")
        return length

    def table(self, points: Sequence[Hashable]) -> Column:
        def row(a: Hashable) -> Column:
            lengths = [self._ask(a, b) for b in points]
            return exact_column(lengths, lambda at: f"d({quote(a)}, {quote(points[at])})")

        return _checked(stacked(list(map(row, points))), points, self._closure)
