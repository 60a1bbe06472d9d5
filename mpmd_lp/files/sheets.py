"""A table of requests, as a header and columns of raw cells."""

import functools
import io
import itertools
import math
import re
import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from proofs_check.toolkit import limits, quote, track

from ..errors import InstanceError
from ..instances.exact_columns import Place, listed
from ..instances.missing import is_missing
from .grids import (
    TOP_ROWS,
    Comment,
    Fitness,
    Grid,
    NumberedRow,
    Quoted,
    filled,
    is_blank,
    split_line,
)
from .headers import Header, Wanted
from .numerals import is_numeral

SAMPLE = 200
UNSTORED = (
    "the workbook holds this formula but not its value. Open it in a spreadsheet program and "
    "save it again"
)


@dataclass
class Sheet:
    source: str
    names: list[str]
    column: Callable[[int], Any]
    numbers: Sequence[Any]  # each row's line, or its label
    unit: str = "line"
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    position: list[int] | None = None  # where the format itself says which columns, and its metric
    metric: Any = None
    index: int | None = None  # the column of row labels, where pandas says so

    @property
    def header(self) -> Header:
        return Header(self.names, self.source, self._nested_names)

    def _nested_names(self) -> list[str]:
        """The columns whose cells are objects with fields of their own."""
        return [
            name
            for at, name in enumerate(self.names)
            if any(isinstance(cell, dict) for cell in self.sample(at))
        ]

    def place(self, *columns: int) -> Place:
        names = ", ".join(quote(self.names[at]) for at in columns)
        return lambda row: f"{self.source}, {self.unit} {self.numbers[row]}, column {names}"

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def cells_if_readable(self, at: int) -> Any:
        """For a column that may go unused: if it cannot be converted, it says nothing."""
        try:
            return self.column(at)
        except InstanceError:
            return []

    def sample(self, at: int) -> list[Any]:
        present = itertools.filterfalse(is_missing, self.cells_if_readable(at))
        return list(itertools.islice(present, SAMPLE))

    def without(self, rows: set[int]) -> "Sheet":
        kept = [at for at in range(len(self.numbers)) if at not in rows]

        def column(index: int) -> Any:
            cells = self.column(index)
            return cells[kept] if isinstance(cells, np.ndarray) else [cells[at] for at in kept]

        return replace(self, column=column, numbers=[self.numbers[at] for at in kept])


def is_datum(cell: Any) -> bool:
    """Whether a cell looks like a number or a date, and so like no header."""
    return not is_blank(cell) and (
        not isinstance(cell, str) or bool(re.match(r"\s*[-+−]?[.,]?\d", cell))
    )


def counts_rows(texts: list[str]) -> bool:
    """From 0 or from 1."""
    return any(texts == [str(start + at) for at in range(len(texts))] for start in (0, 1))


def listing(unit: str, numbers: Sequence[Any]) -> str:
    return f"{unit}{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers))}"


def _width(cells: Sequence[Any]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _commonest(widths: Iterable[int]) -> int:
    return max(statistics.multimode(widths), default=0)


def uncommented(comment: Comment, width: int) -> list[str] | None:
    """A comment's words as a header of this width, however they are separated."""
    bare = re.sub(r"(?i)^(columns?|fields?)\s*[:=]\s*", "", comment.text)
    splits = ([cell.strip() for cell in split_line(bare, mark)] for mark in ",;\t| ")
    return next((cells for cells in splits if len(cells) == width), None)


def _follows_an_index(cells: Sequence[Any]) -> bool:
    """Whether these are a header as pandas and R write it, with no name for the row labels."""
    names = list(itertools.dropwhile(is_blank, cells))
    are_names = not any(map(is_datum, names)) or counts_rows(list(map(str, names)))
    return 0 < len(names) < len(cells) and _width(names) == len(names) and are_names


def _header_among(rows: list[NumberedRow], wanted: Wanted) -> tuple[int, Sequence[Any] | None]:
    """Which of the first rows is the header, and its cells. None if no row names what is wanted."""
    plain = [at for at, (_, cells) in enumerate(rows) if not isinstance(cells, Comment)][:TOP_ROWS]
    widths = {at: _width(rows[at][1]) for at in plain}
    usual = _commonest(widths.values())
    named = [at for at in plain if wanted.named_in(rows[at][1])]
    if full := [at for at in named if widths[at] >= usual] or named:
        return full[0], rows[full[0]][1]
    leading = plain[0] if plain else len(rows)
    for at in reversed(range(leading)) if plain else range(leading):
        comment: Any = rows[at][1]
        width = len(rows[leading][1]) if plain else len(comment)
        cells = uncommented(comment, width) or uncommented(comment, widths.get(leading, 0))
        if cells is None and comment[0].strip() in ("#", "%") and len(comment) == width:
            cells = comment  # the mark heads a column of row numbers
        if cells and wanted.named_in(cells):
            return at, cells
    first = rows[leading][1] if plain else ()
    is_one_short = len(first) == usual - 1 > 1 and not any(map(is_datum, first))  # as R writes it
    if is_one_short or (len(first) >= usual and _follows_an_index(first)):
        return leading, None
    return next((at for at in plain if widths[at] >= usual), 0), None


def _splits_names(header: Sequence[Any], below: list[NumberedRow]) -> bool:
    """Whether a split on spaces only found a word, such as `Time`, within a longer header."""
    body = [cells for _, cells in below if not isinstance(cells, Comment)]
    if not body:
        return False
    for mark in ",;|":
        if all(mark in "".join(cells) for cells in (header, body[0])):
            return True
    # Tabs count as spaces here, so they show only in rows that do not fit the header.
    return _commonest(map(len, body)) < len(header)


def fitness(wanted: Wanted) -> Fitness:
    def score(rows: list[NumberedRow], delimiter: str) -> tuple[bool, float]:
        if not rows:
            return False, 0
        at, header = _header_among(rows, wanted)
        width = len(rows[at][1] if header is None else header)
        if header is not None and delimiter == " " and _splits_names(header, rows[at + 1 :]):
            header = None
        if header is None and delimiter == ";" and width > 1:  # its commas are decimal
            return False, math.inf
        return header is not None and width > 1, min(width, 2) if delimiter == " " else width

    return score


def _above_the_requests(
    top: list[NumberedRow], wanted: Wanted, grid: Grid
) -> tuple[int, Sequence[Any] | None]:
    """Where columns go by number: the last row before the requests, and its cells if they are a
    header that fits them.
    """
    plain = {at: cells for at, (_, cells) in enumerate(top) if not isinstance(cells, Comment)}
    first = plain[min(plain)] if plain else ()
    is_full = len(first) >= _commonest(map(len, plain.values()))
    if is_full and not wanted.no_header and _follows_an_index(first):
        return min(plain), first
    data = {at: cells for at, cells in plain.items() if wanted.could_be_request(cells)}
    if not data:
        at = min(plain, default=0)
        return (at - 1, None) if wanted.no_header else (at, top[at][1])
    usual = _commonest(map(len, data.values()))
    start = min(at for at, cells in data.items() if len(cells) >= usual)
    if not wanted.no_header and list(map(str, data[start])) == list(map(str, range(usual))):
        raise InstanceError(
            f"{grid.source}, {grid.unit} {top[start][0]} counts from 0, and may be a header or a "
            "request. --no-header takes it as a request; otherwise give the columns names"
        )
    for before in [at for at in reversed(plain) if at < start]:
        cells, counts = plain[before], {str(len(data) - less) for less in (0, 1, 2)}
        is_a_count = all(str(cell).isdecimal() for cell in cells) and (
            4 <= 2 * len(cells) <= usual or counts & set(map(str, cells))
        )
        fits = usual - 1 <= len(cells) <= (usual if grid.delimiter == " " else math.inf)
        if is_a_count and len(cells) < usual:
            break
        is_below_a_header = any(_width(row) >= usual for at, row in plain.items() if at < before)
        if (
            before in data
            or (len(cells) == usual and _is_damaged(cells, is_below_a_header, grid.delimiter))
            or (wanted.no_header and len(cells) == usual)
        ):
            start = before
        else:
            return (before, cells) if fits and not wanted.no_header else (start - 1, None)
    return start - 1, None


def _is_damaged(cells: Sequence[Any], is_below_a_header: bool, delimiter: str | None) -> bool:
    """Whether a row whose time cannot be read is a request all the same, and so no header."""
    if any(is_numeral(str(cell)) for cell in cells):
        return is_below_a_header or any(map(is_missing, cells))
    return is_below_a_header and delimiter != " "


def from_grid(grid: Grid, wanted: Wanted, comments: str | None) -> Sheet:
    source, unit, notes = grid.source, grid.unit, list(grid.notes)
    rows = filled(grid.rows)
    rows = ((n, list(cells)) for n, cells in rows) if comments == "keep" else rows
    top = list(itertools.islice(rows, 10 * TOP_ROWS))
    if not top:
        raise InstanceError(f"{source} is empty; even zero requests need a header")
    at, header = _header_among(top, wanted)
    if wanted.no_header or (header is None and wanted.by_number):
        at, header = _above_the_requests(top, wanted, grid)
    elif header is None:
        if not _follows_an_index(header := top[at][1]):
            wanted.require_header(header, source)
        top, rows = top[: at + 1], iter(())  # the error that follows names its columns
    above = top[: at + (header is None)]
    if title := [number for number, cells in above if not isinstance(cells, Comment)]:
        notes.append(f"passed over as a title: {listing(unit, title)}")
    if is_numbered := header is None:
        header = range(1, len(top[at + 1][1]) + 1)
        notes.append("there is no header; columns are numbered from 1")
    assert header is not None
    names = ["" if cell is None else str(cell).strip() for cell in header]
    while not names[-1]:
        names.pop()
    body: list[NumberedRow] = []
    for row in track(itertools.chain(top[at + 1 :], rows), "reading"):
        body.append(row)
        limits.require_at_most(len(body), limits.REQUESTS, "rows")
    body = _without_comments(body, len(names), grid, comments, notes)
    if _has_row_names(body, len(names), grid.delimiter):
        names.insert(0, "")
        notes.append("each row starts with a name that has no header")
    for number, cells in body:
        extra = [cell for cell in cells[len(names) :] if not is_blank(cell)]
        if extra and not (grid.delimiter == " " and str(extra[0]).startswith("#")):
            example = ", such as a decimal comma," if grid.delimiter == "," else ""
            cause = f"a value that holds the delimiter{example} must be in quotes"
        elif grid.delimiter == " " and len(cells) < len(names) and not is_numbered:
            cause = "spaces do not show which is missing, so separate them with commas"
            cause += ". If a header holds spaces, give --time-column and the rest by number"
        else:
            continue
        raise InstanceError(
            f"{source}, {unit} {number} has {len(cells)} cells, not {len(names)}; {cause}"
        )

    @functools.cache
    def column(index: int) -> list[Any]:
        found = [cells[index] if index < len(cells) else None for _, cells in body]
        return found if index else [str(cell) if type(cell) is Quoted else cell for cell in found]

    return Sheet(source, names, column, [number for number, _ in body], unit, notes, grid.delimiter)


def _without_comments(
    body: list[NumberedRow], width: int, grid: Grid, comments: str | None, notes: list[str]
) -> list[NumberedRow]:
    """A marked line that fills the table may be a row whose name starts with the mark."""
    marked = [row for row in body if isinstance(row[1], Comment)]
    plain = [row for row in body if not isinstance(row[1], Comment)] if marked else body
    full = [row for row in marked if _width(row[1]) == width and any(map(is_datum, row[1][1:]))]
    if full and not plain and comments is None:
        plain, marked = full, [row for row in marked if row not in full]
    elif full and comments is None and not all(is_datum(cells[0]) for _, cells in plain):
        raise InstanceError(
            f"{grid.source}, {grid.unit} {full[0][0]} starts with {quote(full[0][1][0])}, and may "
            "be a comment or a request. --comments skip or --comments keep settles it"
        )
    if marked:
        notes.append(
            f"passed over comments: {listing(grid.unit, [number for number, _ in marked])}"
        )
    return plain


def _has_row_names(body: list[NumberedRow], width: int, delimiter: str | None) -> bool:
    """As R writes them. Beside commas, a bare number could also be half of a decimal."""
    if not body or any(len(cells) != width + 1 or is_blank(cells[-1]) for _, cells in body):
        return False
    firsts = [cells[0] for _, cells in body]
    counting = counts_rows(list(map(str, firsts)))
    named = all(type(cell) is Quoted or not is_datum(cell) for cell in firsts)
    return len(set(firsts)) == len(firsts) and (named or (counting and delimiter != ","))


def from_object(table: Any, source: str) -> Sheet | None:
    """A pandas or polars DataFrame, an Arrow table, a structured array or a dict of columns."""
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return _from_pandas(table, source)
    if hasattr(table, "to_arrow") or hasattr(table, "__arrow_c_stream__"):
        import pyarrow

        arrow = table.to_arrow() if hasattr(table, "to_arrow") else pyarrow.table(table)
        return _from_arrow(arrow.schema, arrow.column, arrow.num_rows, source)
    if isinstance(table, np.ndarray) and table.dtype.names and table.ndim == 1:
        table = {name: table[name] for name in table.dtype.names}
    if (
        isinstance(table, dict)
        and len({len(each) for each in table.values() if hasattr(each, "__len__")}) == 1
    ):
        columns = [listed(each, f"column {quote(name)}") for name, each in table.items()]
        return Sheet(
            source, list(map(str, table)), columns.__getitem__, range(len(columns[0])), "row"
        )
    return None


def _cells(series: Any) -> Any:
    if series.hasnans:
        present = series.to_numpy() if series.dtype.kind == "f" else series.array
        return [None if gap else cell for cell, gap in zip(present, series.isna())]
    values = series.to_numpy()
    return values.tolist() if values.dtype == object else values


def _from_pandas(frame: Any, source: str) -> Sheet:
    labels = frame.index
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        labels, frame = range(len(frame)), frame.reset_index()
    names = [str(name).strip() for name in frame.columns]
    return Sheet(source, names, lambda index: _cells(frame.iloc[:, index]), labels, "row")


def _from_arrow(schema: Any, fetch: Callable[[int], Any], length: int, source: str) -> Sheet:
    """Each column is converted apart, so an unused one that cannot be does no harm."""
    import pyarrow

    names, labels = list(schema.names), None
    stored = (schema.pandas_metadata or {}).get("index_columns", [])
    if stored and isinstance(stored[0], dict):  # a range is kept in the metadata alone
        labels = range(*(stored[0][key] for key in ("start", "stop", "step")))
        name = stored[0]["name"]
        names += [str(name)] if name not in (None, *names) and len(labels) == length else []
        stored = names[len(schema.names) :]

    @functools.cache
    def column(index: int) -> Any:
        if index >= len(schema.names):
            return np.array(labels)
        try:
            cells = fetch(index)
            if pyarrow.types.is_time64(cells.type):  # Python's own times have no nanoseconds
                cells = cells.cast(pyarrow.int64()).cast(pyarrow.duration(cells.type.unit))
            return _cells(cells.to_pandas(integer_object_nulls=True))
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
            raise InstanceError(
                f"{source}, column {quote(names[index])} cannot be read: {error}"
            ) from None

    index = names.index(stored[0]) if len(stored) == 1 and stored[0] in names else None
    return Sheet(
        source, [name.strip() for name in names], column, range(length), "row", index=index
    )


def from_parquet(data: bytes, source: str) -> Sheet:
    import pyarrow
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.require_at_most(file.metadata.num_rows, limits.REQUESTS, f"rows in {source}")
        size = sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups))
        limits.require_at_most(size, limits.FILE_BYTES, f"unpacked bytes in {source}")
        schema = file.schema_arrow
    except (pyarrow.ArrowException, OSError) as error:
        raise InstanceError(f"{source} is not a whole Parquet file: {error}") from None
    rows = file.metadata.num_rows
    return _from_arrow(schema, lambda at: file.read([schema.names[at]]).column(0), rows, source)
