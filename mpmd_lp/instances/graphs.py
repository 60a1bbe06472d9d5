"""Shortest paths in a networkx graph, by the attribute that holds its lengths."""

from collections.abc import Collection, Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import MetricError
from proofs_check.toolkit import common_denominator, exact, exact_text, integers, quote

from .exact_columns import Column
from .header_words import is_identifier, words
from .named_points import FiniteMetric, Reading, as_metric

HOPS = "none"  # as `edge_length`: every edge has length 1
_LENGTHS = {"weight", "length", "len", "distance", "dist", "cost", "time", "duration", "w", "d"}
_LENGTHS |= {"km", "m", "miles", "metres", "meters", "minutes", "seconds", "traveltime", "leng"}
_RATES = {"speed", "maxspeed", "kph", "mph", "h"}
SERIAL_WORDS = {"id", "key", "index"}


def could_be_length(name: Any) -> bool:
    said = set(words(name))
    return bool(said & _LENGTHS) and not said & (_RATES | SERIAL_WORDS) and not is_identifier(name)


def length_among(
    names: Collection[Any], numeric: Collection[Any], wanted: str | None, what: str
) -> Any:
    """The one name that can mean the length, or None if edges are to be counted."""
    option = f"--edge-length NAME (edge_length=) chooses, and --edge-length {HOPS} counts edges"
    if wanted is not None:
        if wanted not in names and wanted != HOPS:
            raise MetricError(
                f"no {what} is named {quote(wanted)}; there are "
                f"{', '.join(map(quote, names)) or 'none'}"
            )
        return wanted if wanted in names else None
    likely = [name for name in names if could_be_length(name)]
    others = [name for name in numeric if not SERIAL_WORDS & set(words(name))]
    if len(likely) > 1 or (others and not likely):
        raise MetricError(
            f"the {what}s {', '.join(map(quote, likely or others))} could be the length. {option}"
        )
    return next(iter(likely), None)


def _is_number(value: Any) -> bool:
    try:
        return exact(value) is not None
    except ValueError:
        return False


class GraphMetric(FiniteMetric):
    """Parts of the graph that no request uses need not be connected to the rest."""

    def __init__(self, graph: Any, reading: Reading) -> None:
        import networkx as nx

        self._reading, self.notes = reading, list(graph.graph.get("mpmd-lp notes", ()))
        edges, key = [], self._attribute(graph)
        for a, b, data in graph.edges(data=True):
            where = data.get("mpmd-lp place") or f"the {key} of edge ({quote(a)}, {quote(b)})"
            if (length := 1 if key is None else exact(data.get(key), where)) < 0:
                raise MetricError(f"{where} is negative: {exact_text(Fraction(length))}")
            edges.append((a, b, length))
        self._denominator = common_denominator(length.denominator for _, _, length in edges)
        directed = graph.is_directed() and reading.symmetrize != "undirected"
        self._graph = nx.empty_graph(graph, nx.DiGraph if directed else nx.Graph)
        for a, b, length in sorted(edges, key=lambda edge: -edge[2]):  # of parallels, the shortest
            self._graph.add_edge(a, b, weight=int(length * self._denominator))
        self._latest: tuple[Hashable, dict[Hashable, int]] = (object(), {})

    def _attribute(self, graph: Any) -> Any:
        sample = {key: each for _, _, data in graph.edges(data=True) for key, each in data.items()}
        if "mpmd-lp place" in sample:  # an edge list, whose reader has chosen and said so
            return "weight"
        wanted = self._reading.edge_length or ("weight" if "weight" in sample else None)
        numeric = [key for key, each in sample.items() if _is_number(each)]
        key = length_among(sample, numeric, wanted, "edge attribute")
        if key is None:
            self.note("every edge of the graph has length 1")
        elif key != "weight" or len(numeric) > 1:
            self.note(f"an edge's length is its attribute {quote(key)}; see edge_length=")
        return key

    def points(self) -> list[Hashable]:
        return list(self._graph)

    def knows(self, point: Hashable) -> bool:
        return point in self._graph

    def _from(self, source: Hashable) -> dict[Hashable, int]:
        import networkx as nx

        if self._latest[0] != source:
            self._latest = source, nx.single_source_dijkstra_path_length(self._graph, source)
        return self._latest[1]

    def between(self, a: Hashable, b: Hashable) -> Fraction:
        if self._graph.is_directed() or a not in self._from(b):
            return super().between(a, b)
        return Fraction(self._from(b)[a], self._denominator)

    def table(self, points: Sequence[Hashable]) -> Column:
        values = integers([[self._from(a).get(b, -1) for b in points] for a in points]).reshape(
            len(points), len(points)
        )
        directed, how = self._graph.is_directed(), self._reading.symmetrize
        if how == "least":
            values = np.where(values < 0, values.T, values)
        hint = "--symmetrize undirected lets every edge run both ways"
        for a, b in np.argwhere(values < 0)[:1]:
            ends = quote(points[a]), quote(points[b])
            if directed:
                raise MetricError(
                    f"the graph is directed, and no path leads from {ends[0]} to {ends[1]}. {hint}"
                )
            raise MetricError(f"the graph is disconnected: no path joins {ends[0]} and {ends[1]}")
        if not directed:
            return Column(values, self._denominator)
        try:  # the least of two directions can break the triangle inequality
            return as_metric(Column(values, self._denominator), points, Reading(True, how), self)
        except MetricError as error:
            raise MetricError(f"the graph is directed, and {error}; {hint}") from None
