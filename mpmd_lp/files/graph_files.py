"""A graph from an edge list, and which way it runs."""

import ast
import re
from typing import Any

import numpy as np

from proofs_check.toolkit import quote

from ..errors import InstanceError
from . import json_tables
from .graph_columns import edge_columns, edge_header
from .grids import Document, Grid, NumberedRow, is_blank
from .headers import Wanted, plain
from .metric_files import MetricFile, as_grid, trimmed
from .numerals import is_numeral, respelled_columns
from .point_names import cell_text

_YES = {"true", "yes", "1", "y", "t"}


def read_graph(
    source: Any, options: MetricFile, columns: Any, length: str | None, two_way: bool
) -> Any:
    """A networkx graph. It is directed where the file says so, or lists edges both ways."""
    import networkx as nx

    found = options.load(source)
    grid, directed = _from_document(found) if isinstance(found, Document) else (found, False)
    rows, comments = options.rows(grid)
    notes, said = list(grid.notes), " ".join(each.text for each in comments).lower()
    directed = directed or bool(
        re.search(r"(?<!not )\bdirected\b|\basym\b|matrixmarket.*general", said)
    )
    if any(
        cells[0] == "p" and len(cells) == 4 and not is_numeral(str(cells[1]))
        for _, cells in rows[:200]
    ):
        directed = any(cells[0] == "a" for _, cells in rows)  # DIMACS has arcs, or edges
        rows = [(line, cells[1:]) for line, cells in rows if cells[0] in ("a", "e")]
    rows = _without_count(
        _with_attributes([(line, trimmed(cells)) for line, cells in rows]),
        grid,
        "matrixmarket" in said,
        columns,
        notes,
    )
    names, rows = edge_header(rows, comments, columns)
    a, b, weight = edge_columns(grid, names, rows, columns, length, notes)
    width = max(len(names or ()), a + 1, b + 1, (weight or 0) + 1)
    for line, cells in rows:
        if (
            len(cells) > (len(names) if names else len(rows[0][1]))
            or len(cells) <= max(a, b)
            or any(is_blank(cells[at]) for at in (a, b))
        ):
            raise InstanceError(
                f"{grid.source}, {grid.unit} {line}: expected two points and a length, like the "
                f"other rows, not {quote(cells)}"
            )
    rows = [(line, [*cells, *[None] * (width - len(cells))]) for line, cells in rows]
    places = [f"{grid.source}, {grid.unit} {line}, the length" for line, _ in rows]
    cells = [1 if weight is None else row[weight] for _, row in rows]
    (lengths,), _ = respelled_columns(
        [(cells, places.__getitem__)], options.decimal, grid.delimiter
    )
    ends = [(cell_text(row[a]), cell_text(row[b])) for _, row in rows]
    flag = next(
        (
            at
            for at, name in enumerate(names or ())
            if plain(name) in ("oneway", "directed", "type")
        ),
        None,
    )
    flags = [flag is not None and str(row[flag]).lower() in _YES | {"directed"} for _, row in rows]
    listed = set(ends)
    mirrored = flag is None and any((v, u) in listed for u, v in listed if u != v)
    graph = (
        nx.MultiDiGraph()
        if (directed or mirrored or any(flags)) and not two_way
        else nx.MultiGraph()
    )
    for (u, v), each, place, one_way in zip(ends, lengths, places, flags):
        data = {"weight": each, "mpmd-lp place": place}
        graph.add_edge(u, v, **data)
        if graph.is_directed() and flag is not None and not one_way and (v, u) not in listed:
            graph.add_edge(v, u, **data)
    notes.append(
        "edges run one way, as they are listed"
        if graph.is_directed()
        else "every edge runs both ways"
    )
    notes += ["of parallel edges the shortest counts"] * (len(listed) < len(ends))
    graph.graph["mpmd-lp notes"] = notes
    return graph


def _from_document(document: Document) -> tuple[Grid, bool]:
    if document.kind == "array":
        return Grid(
            document.source, list(enumerate(np.atleast_2d(document.content).tolist(), 1)), "row"
        ), False
    values = (
        json_tables.json_values(document.content, document.source)
        if document.kind == "json"
        else [None]
    )
    value, directed = values[0] if len(values) == 1 else values, False
    if isinstance(value, dict) and (
        key := next((k for k in ("edges", "links") if k in value), None)
    ):
        value, directed = value[key], value.get("directed") is True
    if isinstance(value, list) and all(isinstance(row, list) for row in value):
        return Grid(document.source, list(enumerate(value, 1)), "row"), directed
    return as_grid(json_tables.table_of(value, document.source, Wanted(None, None))), directed


def _with_attributes(rows: list[NumberedRow]) -> list[NumberedRow]:
    """networkx writes each edge's attributes as a dict."""
    if not rows or len(rows[0][1]) < 3 or not str(rows[0][1][2]).startswith("{"):
        return rows
    try:
        found = [
            c[2] if isinstance(c[2], dict) else ast.literal_eval(" ".join(c[2:])) for _, c in rows
        ]
        keys = list(dict.fromkeys(key for each in found for key in each))
        body = [
            (line, [*cells[:2], *(each.get(key) for key in keys)])
            for (line, cells), each in zip(rows, found)
        ]
    except (ValueError, SyntaxError, TypeError, AttributeError, IndexError, RecursionError):
        return rows
    return [(0, ["from", "to", *keys]), *body]


def _without_count(
    rows: list[NumberedRow], grid: Grid, stated: bool, columns: Any, notes: list[str]
) -> list[NumberedRow]:
    """A first line, or two, that counts the points or the edges."""
    while len(rows) > 1 and all(str(cell).isdecimal() for cell in rows[0][1]):
        line, cells = rows[0]
        if not stated and (len(cells) > 2 or len(cells) >= len(rows[-1][1])):
            if (
                len(cells) == 2
                and int(cells[1]) == len(rows) - 1
                and columns is None
                and int(cells[0]) >= len({c for _, r in rows[1:] for c in r})
            ):
                raise InstanceError(
                    f"{grid.source}, line {line} may count the points and edges, or be an edge. "
                    "Put # before it, or give --edge-columns 1,2"
                )
            break
        edges = sum(len(row) >= len(rows[-1][1]) for _, row in rows[1:])
        if len(cells) > 1 and not {edges, edges - 1} & set(map(int, cells)):
            raise InstanceError(
                f"{grid.source}, line {line} is no edge, nor does it count the {edges} that follow"
            )
        notes.append(f"line {line} of the graph is a count")
        rows, stated = rows[1:], False
    return rows
