"""Why the rows of a file are no distance matrix."""

from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.matrices import is_infinite, squared
from ..instances.missing import is_missing
from .grids import Grid, NumberedRow
from .metric_files import trimmed
from .numerals import is_numeral
from .point_names import cell_text
from .sheets import counts_rows

_EDGE_WIDTH = 3  # two points and a length


def is_entry(cell: Any) -> bool:
    """Whether a cell could stand for a distance, or for the lack of one."""
    return is_missing(cell) or is_infinite(cell) or is_numeral(str(cell))


def matrix_fault(grid: Grid, rows: list[NumberedRow]) -> InstanceError:
    """The error for rows that fit no layout. `rows` start below any title."""
    cause = _row_counter(rows) or _label_columns(rows) or _bad_cell(rows, grid.unit)
    if cause:
        return InstanceError(f"{grid.source}{cause}")
    return InstanceError(
        f"{grid.source} is not a square matrix, nor a triangle, whose header and rows name the "
        "same points. A list of edges goes with --graph"
    )


def has_row_counter(rows: list[NumberedRow]) -> bool:
    """Whether these are one column of distances, beside one that counts the rows."""
    return _row_counter(rows) is not None


def _row_counter(rows: list[NumberedRow]) -> str | None:
    """The complaint about one column of distances that R or pandas wrote with its row numbers."""
    for body in (rows, rows[1:]):
        is_two_columns = len(body) > 2 and all(len(cells) == 2 for _, cells in body)
        if not is_two_columns or not counts_rows([cell_text(cells[0]) for _, cells in body]):
            continue
        cause = ": its first column is a row counter"
        if squared([list(cells[1:]) for _, cells in body]) is None:
            return f"{cause}, and {len(body)} distances do not fill a triangle"
        return f"{cause}. Delete that column and any header, and the rest is a condensed matrix"
    return None


def _label_columns(rows: list[NumberedRow]) -> str | None:
    """The complaint about a square whose rows start with several labels."""
    body = [cells for _, cells in rows[1:]]
    header = list(map(cell_text, trimmed(rows[0][1])))
    names = header[-len(body) :]
    width = max(len(header), *(len(trimmed(cells)) for cells in body), 0)
    count = width - len(body)
    if count < 2 or any(len(cells) < count for cells in body):
        return None
    for at in range(count):
        labels = [cell_text(cells[at]) for cells in body]
        if sorted(labels) == sorted(names):
            return (
                f" has {count} columns of labels before its distances. Keep only column "
                f"{at + 1}, which starts with {quote(labels[0])} and matches the header"
            )
    return None


def _bad_cell(rows: list[NumberedRow], unit: str) -> str | None:
    """The complaint about the first cell that stands among the distances and is no number."""
    top = trimmed(rows[0][1])
    has_header = 2 * sum(is_numeral(str(cell)) for cell in top) < len(top)
    body = rows[1:] if has_header else rows
    has_labels = 2 * sum(is_entry(cells[0]) for _, cells in body) < len(body)
    could_be_edges = all(len(cells) == _EDGE_WIDTH for _, cells in body)
    if could_be_edges and not any(is_entry(cells[1]) for _, cells in body):
        return None
    for line, cells in body:
        for at, cell in enumerate(cells):
            is_label = at == 0 and (has_labels or line == rows[0][0])
            if not is_label and not is_entry(cell):
                return f", {unit} {line}, entry {at + 1}: {quote(cell)} is not a number"
    return None
