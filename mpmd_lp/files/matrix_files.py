"""A distance matrix from a file: where its names are, and which cells are its numbers."""

import os
from collections.abc import Iterator
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.matrices import (
    NamedRows,
    is_zero,
    named_rows,
    require_same_labels,
    squared,
)
from ..instances.missing import is_missing
from . import json_tables, tsplib
from .grids import Document, Grid, NumberedRow, is_blank
from .matrix_faults import has_row_counter, is_entry, matrix_fault
from .metric_files import MetricFile, trimmed
from .numerals import respelled_columns
from .point_names import cell_text
from .sheets import uncommented

_NAME_KEYS = ("names", "labels", "points", "ids", "nodes", "columns", "index")


def read_matrix(
    source: Any, options: MetricFile, first_point: int | None, used: set[str]
) -> NamedRows:
    in_memory = not isinstance(source, str | os.PathLike)
    if in_memory and not hasattr(source, "to_arrow"):
        matrix = named_rows(source)
    elif isinstance(found := options.load(source, index_first=True), Grid):
        matrix = _from_grid(found, options, used)
    elif found.kind == "array":
        matrix = named_rows(found.content)
    elif found.kind == "tsplib":
        matrix = tsplib.as_matrix(found.content, found.source)
    else:
        matrix = _from_json(found, options)
    if matrix.names is not None:
        if first_point is not None:
            raise InstanceError("the matrix names its points, so --first-point does not apply")
        return matrix
    note = f"the matrix names no points, so they count from {first_point or 0}"
    if first_point is None:
        note += "; --first-point 1 counts from 1"
    return matrix._replace(first=first_point or 0, numbering=note)


def _from_json(document: Document, options: MetricFile) -> NamedRows:
    values, names = json_tables.json_values(document.content, document.source), None
    value = values[0] if len(values) == 1 else values
    if isinstance(value, dict) and (not _is_matrix(value) or any(map(_is_matrix, value.values()))):
        lists = {key: value[key] for key in _NAME_KEYS if isinstance(value.get(key), list)}
        flat = {k: v for k, v in lists.items() if not any(isinstance(x, list | dict) for x in v)}
        names, labels = next(iter(flat.values()), None), list(map(cell_text, flat.get("index", ())))
        if names and labels not in (
            list(map(cell_text, names)),
            list(map(str, range(len(labels)))),
        ):
            require_same_labels(labels, list(map(cell_text, names)), document.source)
            raise InstanceError(f"{document.source} has its index and columns in different orders")
        tables = dict(_matrices_in(value))
        parts = value | tables
        chosen = [options.part] if options.part else list(tables)
        if not tables and options.part not in value:
            raise InstanceError(
                f"{document.source} holds no matrix of plain numbers. Where its cells are objects, "
                "save one number from each, as a list of rows"
            )
        if len(chosen) != 1 or chosen[0] not in parts:
            raise InstanceError(
                f"{document.source} holds the matrices {', '.join(map(quote, tables))}; "
                "choose with --metric-part"
            )
        value = parts[chosen[0]]
    if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        value = [list(value[0]), *([row.get(key) for key in value[0]] for row in value)]
    if names is None and isinstance(value, list) and all(isinstance(row, list) for row in value):
        return _from_grid(Grid.of(document.source, value), options, set())
    matrix = named_rows(value)
    return matrix if names is None else matrix._replace(names=list(map(cell_text, names)))


def _matrices_in(value: dict[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """With their keys, joined by points."""
    for key, each in value.items():
        if key not in _NAME_KEYS and _is_matrix(each):
            yield above + key, each
        elif isinstance(each, dict) and above.count(".") < 8:
            yield from _matrices_in(each, f"{above}{key}.")


def _is_matrix(value: Any) -> bool:
    if isinstance(value, dict):
        if not value or not all(isinstance(row, dict) for row in value.values()):
            return False
        return not any(isinstance(x, list | dict) for row in value.values() for x in row.values())
    is_nested = isinstance(value, list) and all(isinstance(row, list) for row in value)
    return is_nested and bool(value) and squared([*filter(None, value)]) is not None


def _count_titles(rows: list[NumberedRow]) -> int:
    """How many rows on top are a lone text, or texts too few to be the header."""
    widths = [len(trimmed(cells)) for _, cells in rows]
    # A header may lack the corner, so it can be one cell short.
    header_width = max(widths, default=0) - 1
    for at, (_, cells) in enumerate(rows):
        is_short = widths[at] == 1 or widths[at] < header_width
        if not is_short or any(map(is_entry, trimmed(cells))):
            return at
    return 0


def _from_grid(grid: Grid, options: MetricFile, used: set[str]) -> NamedRows:
    rows, comments = options.rows(grid)
    titles = _count_titles(rows)
    first = trimmed(rows[titles][1]) if rows else []
    may_count_points = len(first) == 1 and str(first[0]).isdecimal()
    layouts = (_laid_out(rows[at:], grid.source) for at in range(titles + 1 + may_count_points))
    found = next(filter(None, layouts), None)
    # Three counted distances can pass for a header and a square, but for its diagonal.
    if found is None or (has_row_counter(rows[titles:]) and not _zero_diagonal(found[1])):
        raise matrix_fault(grid, rows[titles:])
    names, body = found
    notes = list(grid.notes)
    header = uncommented(comments[-1], len(body)) if comments and names is None else None
    # A comment may as well be prose, so it counts only if it names the points of the requests.
    if header and len(set(header)) == len(header) and used and used <= set(header):
        names = header
        notes.append("the matrix's points are named in its comment")

    def placed(line: int, cells: Any) -> Any:
        plain = [None if is_missing(cell) else cell for cell in cells]
        return plain, lambda at: f"{grid.source}, {grid.unit} {line}, entry {at + 1}"

    cells, said = respelled_columns([placed(*row) for row in body], options.decimal, grid.delimiter)
    return NamedRows(names, cells, notes=notes + said)


def _laid_out(
    rows: list[NumberedRow], source: str
) -> tuple[list[str] | None, list[NumberedRow]] | None:
    """The first reading that fits: bare numbers, a header, names on the rows, or both."""
    if not rows:
        return None, []
    top = list(map(cell_text, trimmed(rows[0][1])))
    readings = [(False, False), (True, True), (True, False), (False, True)]
    for headed, named in readings[1:] if _has_a_corner(rows, top) else readings:
        body: list[NumberedRow] = [(line, list(cells[named:])) for line, cells in rows[headed:]]
        labels = [cell_text(cells[0]) for _, cells in rows[headed:]] if named else []
        names = top[named and len(top) > len(body) :] if headed else labels
        if not all(is_entry(cell) for _, cells in body for cell in cells):
            continue
        if headed and named and labels != names:
            is_square = all(len(cells) == len(names) == len(body) for _, cells in body)
            if not is_square and sorted(labels) != sorted(names):
                continue
            if sorted(labels) != sorted(names) and not _zero_diagonal(body):
                continue
            require_same_labels(labels, names, source)
            body = [body[labels.index(name)] for name in names]
        if shaped := _shaped(body, len(names) or None):
            return names or None, shaped
    return None


def _has_a_corner(rows: list[NumberedRow], top: list[str]) -> bool:
    """Whether an empty first cell stands between labels, and not on an empty diagonal."""
    labels = [cell_text(cells[0]) for _, cells in rows[1:]]
    if top[0] or len(top) != len(rows) or len(set(top)) != len(top):
        return False
    diagonal = [cells[at] for at, (_, cells) in enumerate(rows) if 0 < at < len(cells)]
    is_counted = labels == list(map(str, range(len(labels))))
    return labels == top[1:] or is_counted or not all(map(is_blank, diagonal))


def _shaped(body: list[NumberedRow], named: int | None) -> list[NumberedRow] | None:
    """The rows as a square with gaps, or as a triangle. `named` counts the points, if known."""
    size = named or len(body)
    tight: list[NumberedRow] = [(line, trimmed(cells)) for line, cells in body]
    wide: list[NumberedRow] = [(line, [*c, *[None] * (size - len(c))]) for line, c in tight]
    shapes = [[row for row in tight if row[1]]]
    keeps_places = any(
        len(cells) >= size or (cells and is_blank(cells[0])) for _, cells in body[1:]
    )
    is_whole = not any(is_blank(cell) for _, cells in wide for cell in cells)
    if keeps_places and (named or is_whole or _zero_diagonal(wide)):
        shapes.insert(0, wide)  # a whole square's faults are the metric's, and are reported so
    return next((each for each in shapes if squared([cells for _, cells in each], named)), None)


def _zero_diagonal(rows: list[NumberedRow]) -> bool:
    return all(at >= len(cells) or is_zero(cells[at]) for at, (_, cells) in enumerate(rows))
