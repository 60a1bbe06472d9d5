"""TSPLIB's nodes, as requests or as a distance matrix. The format has no times."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import exact, limits, quote

from ..errors import InstanceError
from ..instances.matrices import NamedRows
from .sheets import Sheet

_METRICS = dict.fromkeys(("EUC", "CEIL", "FLOOR", "EXACT", "ATT"), "euclidean")
_METRICS |= {"MAN": "manhattan", "MAX": "chebyshev", "GEO": "geographic"}
_NOTES = {
    "GEO": "GEO coordinates are degrees and minutes",
    "ATT": "distances are Euclidean, and not divided by √10 as TSPLIB's ATT is",
    "EXACT_2D": "distances are Euclidean",
}


def _sections(
    text: str, source: str
) -> tuple[dict[str, str], dict[str, list[tuple[int, list[str]]]]]:
    keys: dict[str, str] = {}
    sections: dict[str, list[tuple[int, list[str]]]] = {}
    rows = None
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.fullmatch(r"\s*(\w+_SECTION|EOF)\s*:?\s*", line):
            rows = sections.setdefault(found[1], [])
        elif found := re.fullmatch(r"\s*([A-Z_]+)\s*:\s*(.*?)\s*", line):
            keys[found[1]] = found[2]
        elif line.strip() and rows is None:
            raise InstanceError(f"{source}, line {number} is not a line of TSPLIB")
        elif line.strip() and rows is not None:
            rows.append((number, line.split()))
    if not keys.get("DIMENSION", "").isdecimal():
        raise InstanceError(f"{source} states no DIMENSION")
    return keys, sections


def as_sheet(text: str, source: str) -> Sheet:
    keys, sections = _sections(text, source)
    kind, size = keys.get("EDGE_WEIGHT_TYPE", "EUC_2D"), int(keys["DIMENSION"])
    if kind == "EXPLICIT":
        matrix = as_matrix(text, source)
        nodes = Sheet(source, ["id", "point"], lambda _: matrix.names, range(1, size + 1), "node")
        return replace(nodes, position=[1], metric=matrix)
    rows = sections.get("NODE_COORD_SECTION", [])
    width = 4 if kind.endswith("3D") else 3
    if len(rows) != size or any(len(cells) != width for _, cells in rows):
        raise InstanceError(f"{source} must list {size} nodes, each with {width - 1} coordinates")
    columns: list[list[Any]] = [[cells[at] for _, cells in rows] for at in range(width)]
    names, metric = ["id", "x", "y", "z"][:width], _METRICS.get(kind.partition("_")[0])
    if metric is None:
        raise InstanceError(f"{source}: the distance {quote(kind)} is not one that can be read")
    note = _NOTES.get(
        kind, f"distances are exact, and not rounded to whole numbers as TSPLIB's {kind} is"
    )
    if kind == "GEO":
        names = ["id", "latitude", "longitude"]
        for cells in columns[1:]:
            angles = [exact(cell, f"{source}, line {row[0]}") for cell, row in zip(cells, rows)]
            cells[:] = [int(each) + (each - int(each)) * Fraction(5, 3) for each in angles]
    nodes = Sheet(source, names, columns.__getitem__, [number for number, _ in rows], notes=[note])
    return replace(nodes, position=[*range(1, width)], metric=metric)


def as_matrix(text: str, source: str) -> NamedRows:
    keys, sections = _sections(text, source)
    size, layout = int(keys["DIMENSION"]), keys.get("EDGE_WEIGHT_FORMAT", "")
    limits.require_at_most(size, limits.MATRIX_POINTS, "points in the distance matrix")
    if "EDGE_WEIGHT_SECTION" not in sections:
        raise InstanceError(
            f"{source} holds coordinates, not a matrix; give it as the requests, with --no-times"
        )
    cells = [cell for _, line in sections["EDGE_WEIGHT_SECTION"] for cell in line]
    lower, margin = ("LOWER" in layout) == layout.endswith("ROW"), "DIAG" not in layout
    if layout == "FULL_MATRIX":
        spans = [range(size)] * size
    else:
        spans = [range(a + 1 - margin) if lower else range(a + margin, size) for a in range(size)]
    needed = sum(map(len, spans))
    if len(cells) != needed or not layout.startswith(("FULL", "LOWER", "UPPER")):
        raise InstanceError(
            f"{source} has {len(cells)} distances, where {layout or 'no format'} needs {needed}"
        )
    places = ((a, b) for a, span in enumerate(spans) for b in span)
    rows: list[list[Any]] = [[None] * size for _ in range(size)]
    for (a, b), cell in zip(places, cells):
        rows[a][b] = cell if a != b else 0  # asymmetric problems put a huge number there
    return NamedRows(
        [str(node) for node in range(1, size + 1)], rows, numbering="TSPLIB's nodes count from 1"
    )
