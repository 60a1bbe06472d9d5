"""Delimited text, a workbook or a DataFrame, as a header and columns of raw cells."""

import csv
import io
import itertools
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from proofs_check import LimitError
from proofs_check.toolkit import limits, quote, track

from ..errors import InstanceError
from ..instances.exact_columns import Place
from .headers import Header, names_time

TITLE_ROWS = 50
Row = tuple[int, Sequence[Any]]  # with its line number


@dataclass
class Sheet:
    source: str
    names: list[str]
    column: Callable[[int], Any]
    numbers: Sequence[Any]  # each row's line, or its label
    unit: str = "line"
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None

    @property
    def header(self) -> Header:
        return Header(self.names, self.source)

    def place(self, *columns: int) -> Place:
        names = ", ".join(quote(self.names[at]) for at in columns)
        return lambda row: f"{self.source}, {self.unit} {self.numbers[row]}, column {names}"


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _header_among(rows: list[Row], time_column: str | None) -> tuple[int, bool]:
    """Which of the first rows is the header, and whether it names the time."""
    widths = [sum(not is_blank(cell) for cell in cells) for _, cells in rows]
    usual = max(Counter(widths).items(), key=lambda item: (item[1], item[0]))[0]
    named = [at for at, (_, cells) in enumerate(rows) if names_time(cells, time_column)]
    if full := [at for at in named if widths[at] >= usual] or named:
        return full[0], True
    return next(at for at, width in enumerate(widths) if width >= usual), False


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in rows if not all(map(is_blank, row[1])))


def from_rows(source: str, rows: Iterable[Row], time_column: str | None, unit: str) -> Sheet:
    filled = _filled(rows)
    top = list(itertools.islice(filled, TITLE_ROWS))
    if not top:
        raise InstanceError(f"{source} is empty; even zero requests need a header")
    at, named = _header_among(top, time_column)
    names = ["" if cell is None else str(cell).strip() for cell in top[at][1]]
    while not names[-1]:
        names.pop()
    numbers, body = [], []
    for number, cells in track(itertools.chain(top[at + 1 :], filled) if named else (), "reading"):
        if len(cells) > len(names) and not all(map(is_blank, cells[len(names) :])):
            raise InstanceError(
                f"{source}, {unit} {number} has {len(cells)} cells under a header of {len(names)}; "
                "a value that holds the delimiter, such as a decimal comma, must be in quotes"
            )
        numbers.append(number)
        body.append(cells)
        limits.require_at_most(len(body), limits.REQUESTS, "rows")
    notes = [
        f"the header is {unit} {top[at][0]}; the {at} {unit}(s) above it were read as a title"
    ] * bool(at)

    def column(index: int) -> list[Any]:
        return [cells[index] if index < len(cells) else None for cells in body]

    return Sheet(source, names, column, numbers, unit, notes)


def text_rows(text: str, source: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InstanceError(f"{source}, line {line}: the row cannot be read: {error}") from None


def from_text(text: str, source: str, time_column: str | None) -> Sheet:
    def fitness(delimiter: str) -> tuple[bool, int]:
        rows = _filled(text_rows(text[: 2**16], source, delimiter, strict=False))
        if not (top := list(itertools.islice(rows, TITLE_ROWS))):
            return False, 0
        at, named = _header_among(top, time_column)
        width = len(top[at][1])
        return named and width > 1, min(width, 2) if delimiter == " " else width

    delimiter = max(",;\t| ", key=fitness)
    sheet = from_rows(source, text_rows(text, source, delimiter), time_column, "line")
    sheet.delimiter = delimiter
    return sheet


def from_frame(frame: Any, source: str) -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        labels, frame = range(len(frame)), frame.reset_index()
    else:
        labels = frame.index

    def column(index: int) -> Any:
        series = frame.iloc[:, index]
        if series.hasnans:
            return series.astype(object).where(series.notna(), None).tolist()
        values = series.to_numpy()
        return values.tolist() if values.dtype == object else values

    return Sheet(source, [str(name).strip() for name in frame.columns], column, labels, "row")


def from_parquet(data: bytes, source: str) -> Sheet:
    import pyarrow
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        limits.require_at_most(file.metadata.num_rows, limits.REQUESTS, f"rows in {source}")
        size = sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups))
        limits.require_at_most(size, limits.FILE_BYTES, f"unpacked bytes in {source}")
        return from_frame(file.read().to_pandas(), source)
    except (pyarrow.ArrowException, OSError) as error:
        raise InstanceError(f"{source} is not a whole Parquet file: {error}") from None


def from_xlsx(data: bytes, source: str, time_column: str | None, sheet: str | None) -> Sheet:
    import openpyxl

    tabs = {}
    try:
        size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.require_at_most(size, limits.FILE_BYTES, f"unpacked bytes in {source}")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            for tab in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
                tab.reset_dimensions()  # a wrong stored size would cut rows off
                tabs[tab.title] = list(_filled(enumerate(tab.iter_rows(values_only=True), 1)))
    except LimitError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InstanceError(f"{source} is not a readable xlsx workbook: {error}") from None
    fitting = [
        name
        for name, rows in tabs.items()
        if rows and _header_among(rows[:TITLE_ROWS], time_column)[1]
    ]
    chosen = [sheet] if sheet is not None else fitting or list(tabs)[:1]
    if len(chosen) != 1 or chosen[0] not in tabs:
        raise InstanceError(
            f"{source} has the sheets {', '.join(map(quote, tabs))}; choose with --sheet"
        )
    return from_rows(
        f"{source} [{chosen[0]}]" if len(tabs) > 1 else source, tabs[chosen[0]], time_column, "row"
    )
