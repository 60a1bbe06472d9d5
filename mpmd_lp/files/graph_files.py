"""A graph from an edge list: which columns are its ends and its lengths, and which way it runs."""

import ast
import re
from typing import Any

import numpy as np

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.coordinates import words
from ..instances.graphs import could_be_length, length_among
from ..instances.matrices import is_infinite
from . import json_tables
from .grids import Comment, Document, Grid, NumberedRow, is_blank
from .headers import Header, Wanted, plain, split_names
from .metric_files import MetricFile, as_grid, trimmed
from .numerals import is_numeral, respelled_columns
from .point_names import cell_text
from .sheets import uncommented

_ENDS = (
    (
        {"from", "source", "src", "origin", "orig", "start", "tail", "init"},
        "u a i node1 nodea n1 v1 id1 fromnode",
    ),
    (
        {"to", "target", "dst", "dest", "destination", "end", "term", "head"},
        "v b j node2 nodeb n2 v2 id2 tonode",
    ),
)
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
    names, rows = _header(rows, comments, columns)
    a, b, weight = _columns(grid, names, rows, columns, length, notes)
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


def _end_of(name: Any, side: int) -> bool:
    keywords, whole = _ENDS[side]
    about_it = set(words(name)) & {
        "time",
        "date",
        "lat",
        "lon",
        "lng",
        "latitude",
        "longitude",
        "x",
        "y",
    }
    return plain(name) in whole.split() or (bool(keywords & set(words(name))) and not about_it)


def _header(
    rows: list[NumberedRow], comments: list[Comment], columns: Any
) -> tuple[list[str] | None, list[NumberedRow]]:
    """A first row is a header if it has no length where the rest do, or names the two ends."""
    if not rows:
        return None, rows
    first, asked = (
        rows[0][1],
        {plain(name) for name in split_names(columns or []) if not str(name).isdecimal()},
    )
    numbers = [is_numeral(str(cell)) or is_infinite(cell) for cell in first]
    long_ends = all(
        any(_end_of(cell, side) and (len(first) > 2 or len(str(cell)) > 1) for cell in first)
        for side in (0, 1)
    )
    counted = len(rows) > 1 and any(is_numeral(str(cell)) for cell in rows[1][1][: len(first)])
    if (
        rows[0][0] == "header"
        or is_blank(first[0])
        or (not any(numbers) and (len(first) > 2 or long_ends or counted or asked))
    ):
        return ["" if cell is None else str(cell) for cell in first], rows[1:]
    for comment in reversed(comments):
        cells = uncommented(comment, len(first))
        if cells and (
            all(any(_end_of(cell, side) for cell in cells) for side in (0, 1))
            or (asked and asked <= set(map(plain, cells)))
        ):
            return cells, rows
    return None, rows


def _columns(
    grid: Grid,
    names: list[str] | None,
    rows: list[NumberedRow],
    columns: Any,
    length: str | None,
    notes: list[str],
) -> tuple[int, int, int | None]:
    width = len(names) if names else len(rows[0][1]) if rows else 3
    header = Header(names or [str(at + 1) for at in range(width)], grid.source)
    rest = [at for at in range(width) if plain(header.names[at]) not in ("", "unnamed0")]
    numeric = [
        at for at in rest if all(at < len(c) and is_numeral(str(c[at])) for _, c in rows[:50])
    ]
    ends = header.several(columns, "--edge-columns") if columns is not None else []
    if columns is None:
        for side in (0, 1):
            found = [at for at in rest if _end_of(header.names[at], side) and at not in ends]
            found = [at for at in found if "id" in words(header.names[at])] or found
            ends += found if len(found) == 1 else []
    if columns is None and len(ends) != 2:
        others = [at for at in rest if not could_be_length(header.names[at])]
        ends = others if len(others) == 2 else [at for at in rest if at not in numeric]
        ends = ends if len(ends) == 2 else rest[:2] if len(rest) == 3 else []
    if len(ends) not in (2, 3):
        raise header.error(
            "it is unclear which columns hold an edge's two points and its length",
            "--edge-columns FROM,TO,LENGTH",
        )
    rest = [at for at in rest if at not in ends]
    weight = ends[2] if len(ends) == 3 else None
    if (
        weight is None
        and len(rest) == 1
        and length is None
        and not set(words(header.names[rest[0]])) & _NO_LENGTHS
    ):
        weight = rest[0]
    elif weight is None:
        name = length_among(
            [header.names[at] for at in rest],
            [header.names[at] for at in rest if at in numeric],
            length,
            "column",
        )
        weight = None if name is None else header.names.index(name)
    how = (
        "has length 1"
        if weight is None
        else f"has the length in column {quote(header.names[weight])}"
    )
    notes.append(
        f"an edge joins columns {quote(header.names[ends[0]])} and {quote(header.names[ends[1]])}, "
        f"and {how}"
    )
    return ends[0], ends[1], weight


_NO_LENGTHS = {
    "id",
    "key",
    "name",
    "label",
    "type",
    "oneway",
    "directed",
    "capacity",
    "speed",
    "lanes",
    "flow",
    "count",
}
