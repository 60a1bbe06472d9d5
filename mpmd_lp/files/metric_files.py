"""A distance matrix or a weighted graph, from delimited text."""

from fractions import Fraction
from typing import Any

from proofs_check.toolkit import FilePath, limits, quote, read_bytes

from ..errors import InstanceError
from ..instances.exact_columns import Column
from .decoding import decode
from .numerals import is_numeral, number_columns
from .sheets import Row, is_blank, text_rows


def _rows(path: FilePath, encoding: str | None) -> tuple[list[Row], str]:
    text, _ = decode(read_bytes(path), str(path), encoding)
    opening = text.lstrip("\r\n").splitlines()[:1] or [""]
    delimiter = next((each for each in "\t;," if each in opening[0]), " ")
    lines = text if delimiter != " " else "\n".join(line.strip() for line in text.splitlines())
    rows = text_rows(lines, str(path), delimiter)
    return [
        (line, [c.strip() for c in cells]) for line, cells in rows if not all(map(is_blank, cells))
    ], delimiter


def read_matrix(
    path: FilePath, decimal: str | None, encoding: str | None
) -> tuple[list[str], list[Column]]:
    """The points' names and their rows. Without a header the points are 0, 1, …."""
    rows, delimiter = _rows(path, encoding)
    names = [str(at) for at in range(len(rows))]
    if rows and (not all(map(is_numeral, rows[0][1])) or len(rows) == len(rows[0][1]) + 1):
        names, rows = list(rows[0][1]), rows[1:]
        if len(names) > len(rows) or (rows and len(rows[0][1]) > len(names)):  # rows have names too
            names = names[len(names) > len(rows) :]
            if [cells[0] for _, cells in rows] != names:
                raise InstanceError(f"{path}: the rows must name the header's points, in its order")
            rows = [(line, cells[1:]) for line, cells in rows]
    limits.require_at_most(len(rows), limits.MATRIX_POINTS, "points in the distance matrix")
    if len(names) != len(rows):
        raise InstanceError(f"{path} names {len(names)} points but has {len(rows)} rows")

    def placed(line: int, cells: Any) -> Any:
        return cells, lambda at: f"{path}, line {line}, entry {at + 1}"

    return names, number_columns([placed(*row) for row in rows], decimal, delimiter)[0]


def read_graph(path: FilePath, decimal: str | None, encoding: str | None) -> Any:
    """A line for each edge: two points and a length. A header is optional."""
    import networkx as nx

    rows, delimiter = _rows(path, encoding)
    for line, cells in rows:
        if len(cells) != 3:
            raise InstanceError(
                f"{path}, line {line}: expected two points and a length, not {quote(cells)}"
            )
    if rows and rows[0][1][2][:1].isalpha() and rows[0][1][2].lower() not in ("nan", "inf"):
        rows = rows[1:]
    lengths = [cells[2] for _, cells in rows], lambda at: f"{path}, line {rows[at][0]}, the length"
    (column,), _ = number_columns([lengths], decimal, delimiter)
    graph = nx.MultiGraph()
    for (_, cells), length in zip(rows, column.numerators.tolist()):
        graph.add_edge(cells[0], cells[1], weight=Fraction(length, column.denominator))
    return graph
