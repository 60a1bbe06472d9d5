"""Any file of cells, as numbered rows. Requests, matrices and edge lists all go through it."""

import bz2
import csv
import io
import itertools
import lzma
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from proofs_check.toolkit import limits, quote, read_bytes, read_stream

from ..errors import InstanceError
from .decoding import decode

TOP_ROWS = 50
NumberedRow = tuple[Any, Sequence[Any]]  # with its line number
Fitness = Callable[
    [list[NumberedRow], str], Any
]  # of the first rows under a delimiter; [0] is a bool
_MARK = re.compile(r"\s*(#+|%+|//+)(?![A-Z/0]+[!?]|N/A)\s*")
_DAMAGED = zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError
_EMPTY_CELL = re.compile(rb"<(\w+:|)c\s[^<>]*(/>|>(<\1v ?/>)?</\1c>)")
_UNPLACED_CELL = re.compile(rb"<(\w+:)?c(?=[\s>/])(?![^>]*\sr=)")


class Quoted(str):
    """A row's first cell, which stood in quotes."""


class Comment(list[str]):
    """The cells of a line that starts with a comment mark. It may yet be a header, or a row."""

    text: str  # what follows the mark


class Unstored:
    """A formula whose value the workbook does not hold."""

    def __repr__(self) -> str:
        return "a formula"


@dataclass
class Grid:
    source: str
    rows: Iterable[NumberedRow]
    unit: str = "line"
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, source: str, rows: Any) -> "Grid":
        """From lists, or an array."""
        rows = np.atleast_2d(rows).tolist() if isinstance(rows, np.ndarray) else rows
        return cls(source, list(enumerate(rows, 1)), "row")


@dataclass
class Document:
    """What is no plain grid: text in JSON or TSPLIB, or a table with typed columns."""

    source: str
    kind: str
    content: Any
    notes: list[str] = field(default_factory=list)


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def filled(rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    return (row for row in rows if not all(map(is_blank, row[1])))


def load(
    source: Any, fitness: Fitness, encoding: str | None, part: tuple[str, str | None]
) -> Grid | Document:
    """By content, not by name. `part` is the option for a sheet or a member, and its value."""
    name = "standard input" if source == "-" else str(source)
    data = read_stream(sys.stdin.buffer, name) if source == "-" else read_bytes(source)
    return _from_bytes(data, name, fitness, encoding, part)


def _from_bytes(
    data: bytes, name: str, fitness: Fitness, encoding: str | None, part: tuple[str, str | None]
) -> Grid | Document:
    try:
        if re.match(rb"BZh\d1AY&SY|\xfd7zXZ\0", data):
            opener: Any = bz2.open if data[0] == ord("B") else lzma.open
            data = read_stream(opener(io.BytesIO(data)), name)
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(entry.file_size for entry in archive.infolist())
            limits.require_at_most(size, limits.FILE_BYTES, f"unpacked bytes in {name}")
            if any(each.startswith("xl/") for each in archive.namelist()):
                return _from_xlsx(archive, name, fitness, part)
            member = _member(archive, name, part)
            data, name = read_stream(archive.open(member), name), f"{name} [{member}]"
            if data.startswith(b"PK\x03\x04") and not member.lower().endswith(".xlsx"):
                raise InstanceError(f"{name} is an archive inside an archive; unpack it")
            return _from_bytes(data, name, fitness, encoding, (part[0], None))
    except _DAMAGED as error:
        raise InstanceError(f"{name} is not a whole archive or xlsx workbook: {error}") from None
    if data.startswith(b"\x93NUMPY"):
        try:
            return Document(name, "array", np.load(io.BytesIO(data), allow_pickle=False))
        except (ValueError, EOFError, MemoryError) as error:
            raise InstanceError(f"{name} is not a plain .npy array: {error}") from None
    if data.startswith(b"PAR1"):
        return Document(name, "parquet", data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InstanceError(
            f"{name} is an old .xls or a protected workbook; save it as xlsx or CSV"
        )
    text, notes = decode(data, name, encoding)
    if re.match(
        r'\s*(\{\s*["}]|\[\s*[\[\]{]|\[[-\d\s.,eE+]+\]\s*$)', text
    ) or name.lower().endswith((".json", ".jsonl")):
        return Document(name, "json", text, notes)
    if re.match(
        r"\s*<(\?xml|!doctype|!--|[a-z][\w:]*(\s[^<>]*)?>\s*<)", text[:4096], re.IGNORECASE
    ):
        raise InstanceError(f"{name} is XML (or GPX, KML, HTML), which is not read; save it as CSV")
    if re.search(r"(?m)^\s*(NODE_COORD|EDGE_WEIGHT)_SECTION\b", text[:4096]):
        return Document(name, "tsplib", text, notes)

    def score(delimiter: str) -> Any:
        rows = filled(text_rows(text[: 2**16], name, delimiter, strict=False))
        return fitness(list(itertools.islice(rows, 10 * TOP_ROWS)), delimiter)

    delimiter = max(",;\t| ", key=score)
    return Grid(name, text_rows(text, name, delimiter), "line", delimiter, notes)


def _member(archive: zipfile.ZipFile, name: str, part: tuple[str, str | None]) -> str:
    if "content.xml" in (names := archive.namelist()):
        raise InstanceError(f"{name} is an OpenDocument file; save it as xlsx or CSV")
    litter = re.compile(r"(?i)(^|/)(__MACOSX/|\.|readme|licen[cs]e)|/$|\.(pdf|md|html?)$")
    tables = [each for each in names if not litter.search(each)]
    paths = {each: PurePosixPath(each) for each in names}
    named = [each for each, path in paths.items() if part[1] in (each, path.name, path.stem)]
    chosen = tables if part[1] is None else named
    if len(chosen) != 1:
        raise InstanceError(
            f"{name} holds {', '.join(map(quote, tables)) or 'no table'}; choose with {part[0]}"
        )
    return chosen[0]


def split_line(line: str, delimiter: str) -> list[str]:
    line = line.replace("\t", " ").strip() if delimiter == " " else line.rstrip("\r\n")
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def text_rows(text: str, source: str, delimiter: str, strict: bool = True) -> Iterator[NumberedRow]:
    """A comment is taken line by line, so a quote in it opens nothing."""
    pending: list[str] = []
    lines = enumerate(io.StringIO(text, newline=""), 1)

    def feed() -> Iterator[str]:
        while line := pending.pop() if pending else next(lines, (0, ""))[1]:
            yield line.replace("\t", " ").strip() + "\n" if delimiter == " " else line

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    for number, line in lines:
        try:
            if mark := _MARK.match(line):
                cells: Any = Comment(split_line(line, delimiter))
                cells.text = line[mark.end() :].strip()
            else:
                pending.append(line)
                cells = next(reader, [])
                if line.startswith('"'):
                    cells[0] = Quoted(cells[0])
        except csv.Error as error:
            if not strict:
                return
            raise InstanceError(
                f"{source}, line {number}: the row cannot be read: {error}"
            ) from None
        yield number, cells


def _without_empty_cells(archive: zipfile.ZipFile) -> bytes:
    """One in the last column would make its row 16,384 cells long. It must stay if another cell
    does not state its own place.
    """
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name.startswith("xl/worksheets/") and not _UNPLACED_CELL.search(content):
                content = _EMPTY_CELL.sub(b"", content)
            copy.writestr(name, content)
    return packed.getvalue()


def _from_xlsx(
    archive: zipfile.ZipFile, source: str, fitness: Fitness, part: tuple[str, str | None]
) -> Grid:
    import openpyxl

    def cells(values: bool) -> dict[str, list[Any]]:
        found = {}
        for tab in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values):
            tab.reset_dimensions()  # a wrong stored size would cut rows off
            found[tab.title] = list(tab.iter_rows(values_only=values and not formulas))
        return found

    try:
        data = _without_empty_cells(archive)
        parts = (each for each in archive.namelist() if each.startswith("xl/worksheets/"))
        formulas = any(re.search(rb"<(\w+:)?f[ >/]", archive.read(each)) for each in parts)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            stored = cells(values=True)
            if formulas:
                stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
                stored = {
                    name: _computed(stored[name], rows, stale)
                    for name, rows in cells(values=False).items()
                }
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InstanceError(f"{source} is not a readable xlsx workbook: {error!r}") from None
    tabs = {
        name: [(n, _commented(row)) for n, row in filled(enumerate(rows, 1))]
        for name, rows in stored.items()
    }
    fitting = [name for name, rows in tabs.items() if rows and fitness(rows[:TOP_ROWS], "")[0]]
    first_filled = sorted(tabs, key=lambda name: not tabs[name])[:1]
    chosen = (fitting or first_filled) if part[1] is None else [part[1]]
    if len(chosen) != 1 or chosen[0] not in tabs:
        raise InstanceError(
            f"{source} has the sheets {', '.join(map(quote, tabs))}; choose with {part[0]}"
        )
    return Grid(f"{source} [{chosen[0]}]" if len(tabs) > 1 else source, tabs[chosen[0]], "row")


def _computed(values: list[Any], sources: list[Any], stale: bool) -> list[list[Any]]:
    """Some programs store no value for a formula. Others store 0 for all, and ask for them to be
    computed on opening.
    """
    pairs = [list(zip(*rows)) for rows in zip(values, sources)]
    results = [cell for row in pairs for cell, source in row if source.data_type == "f"]
    zeros = stale and all(cell.value in (0, None) for cell in results)
    unknown = {
        id(cell) for cell in results if zeros or (cell.value is None and cell.data_type == "n")
    }
    return [[Unstored() if id(cell) in unknown else cell.value for cell, _ in row] for row in pairs]


def _commented(row: Sequence[Any]) -> Sequence[Any]:
    if not isinstance(row[0], str) or not (mark := _MARK.match(row[0])):
        return row
    cells = Comment(row)
    cells.text = ",".join(
        [row[0][mark.end() :], *(str(cell) for cell in row[1:] if cell is not None)]
    )
    return cells
