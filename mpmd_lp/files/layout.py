"""The columns of a sheet that make the requests. A row makes one request, or one of each sign."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from proofs_check.toolkit import Array, quote

from ..errors import InstanceError
from ..instances.exact_columns import Column, Place, stacked
from ..instances.header_words import MINUTES_FIRST, TIME_UNITS, Units, unit_in
from ..instances.missing import is_missing
from ..instances.named_points import FiniteMetric
from ..instances.signs import sign_column
from .grids import Unstored, is_blank
from .packed_points import holds_coordinates
from .point_names import cell_text
from .sheets import UNSTORED, Sheet, counts_rows, listing

PlacedCells = tuple[Any, Place]
_DROP = "--drop-incomplete (drop_incomplete=True) leaves out such rows, and lists them"
_KEEP = "--keep-na (keep_na=True) takes it as it stands"
_SUMS = r"(sub-?)?totaa?l[es]?|sum(me|a|s| of)?|gesamt\w*|razem|итого|合[計计]|σ|∑"
_TOTAL = re.compile(rf"(?i)\W*(\w+ )?({_SUMS})( \w+| \(.*\))?\W*")
_SENTINELS = ("-999", "-9999", "-99999", "-999999")


@dataclass(frozen=True)
class Layout:
    """`times` and `positions` list columns for each request that a row makes."""

    table: Sheet
    times: list[list[int]]
    positions: list[list[int]]
    sign: int | None
    id: int | None
    suggested_metric: Any

    @classmethod
    def of(
        cls,
        table: Sheet,
        kind: str | None,
        times: list[list[int]],
        places: list[str | Sequence[str] | None],
        sign: str | None,
        id: str | None,
    ) -> "Layout":
        header = table.header
        positions, suggested = zip(*(_position(table, names, kind) for names in places))
        has_two_sides = len(places) > 1
        if len({*map(len, positions)}) > 1 or (has_two_sides and sign):
            raise InstanceError(
                "negative requests need as many position columns, and no sign column"
            )
        if kind is None and suggested.count("geographic") not in (0, len(places)):
            raise InstanceError(
                "only one side's position is a latitude and a longitude; see --metric"
            )
        sign_at = None if has_two_sides else header.optional("sign", sign)
        return cls(table, times, list(positions), sign_at, header.optional("id", id), suggested[0])

    def complete(
        self, named: bool, metric: FiniteMetric | None, drop: bool, keep_marks: bool
    ) -> "Layout":
        """Refuse a row of totals, or one with a gap in a column that is used; or leave it out."""
        table, places = self.table, {at for side in self.positions for at in side}
        faults = {} if keep_marks else _totals(table)
        used = {*places, *(at for side in self.times for at in side)}
        for at in sorted(used if self.sign is None else {*used, self.sign}):
            is_name = at == self.sign or (named and at in places)
            for row, cell in _suspects(table.column(at), not is_name and not keep_marks).items():
                text = cell.strip() if isinstance(cell, str) else ""
                is_known = text in "-–—" if at == self.sign else metric and metric.names(text)
                if not (is_name and text and (keep_marks or is_known)):
                    faults.setdefault(row, table.place(at)(row) + _gap(cell, is_name))
        if not faults:
            return self
        if not drop:
            raise InstanceError(faults[min(faults)])
        where = listing(table.unit, [table.numbers[row] for row in sorted(faults)])
        table.note(f"left out {len(faults)} incomplete row(s): {where}")
        if self.id is not None:
            return replace(self, table=table.without(set(faults)))
        ids, width = list(range(len(table.numbers))), len(table.names)  # rows keep their numbers
        numbered = replace(
            table,
            names=[*table.names, "row"],
            column=lambda at: ids if at == width else table.column(at),
        )
        return replace(self, id=width, table=numbered.without(set(faults)))

    def note(self) -> str:
        used: dict[str, list[int]] = {}
        for side, time, position in zip(("", "negative "), self.times, self.positions):
            used |= {f"{side}time": time, f"{side}position": position}
        used |= {
            role: [at] for role, at in (("sign", self.sign), ("id", self.id)) if at is not None
        }
        names = self.table.names
        return "columns: " + "; ".join(
            f"{role} = {', '.join(names[at] for at in used[role]) or '0 for all'}" for role in used
        )

    def _chained(self, sides: Sequence[int], cells: list[Any]) -> PlacedCells:
        """The cells of the positive requests, then those of the negative ones."""
        table, rows = self.table, len(self.table.numbers)
        chained = cells[0] if len(cells) == 1 else [*cells[0], *cells[1]]
        return chained, lambda at: table.place(sides[at // rows])(at % rows)

    def time_cells(self, sides: Sequence[int]) -> PlacedCells:
        """One part of the time, from its column on each side."""
        cells = [_as_stated(self.table.column(at), self.table.names[at]) for at in sides]
        return self._chained(sides, cells)

    def position_cells(self) -> list[PlacedCells]:
        return [
            self._chained(sides, list(map(self.table.column, sides)))
            for sides in zip(*self.positions)
        ]

    def in_unit(self, column: Column, sides: Sequence[int], units: Units, unit: Any) -> Column:
        """Chained numbers, each converted from the unit that its header states."""
        sizes = [unit_in(self.table.names[at], units) or unit for at in sides]
        if unit is None or set(sizes) == {unit}:
            return column
        for at, size in zip(sides, sizes):
            if size != unit:
                self.table.note(f"{quote(self.table.names[at])} is converted from its own unit")
        parts = np.split(column.numerators, len(sides))
        rows = [Column(p, column.denominator).times(size / unit) for p, size in zip(parts, sizes)]
        numerators, denominator = stacked(rows)
        return Column(numerators.ravel(), denominator).reduced()

    def first_unit(self, sides: list[list[int]], units: Units) -> Any:
        stated = (unit_in(self.table.names[at], units) for side in sides for at in side)
        return next(filter(None, stated), None)

    def signs(self) -> tuple[Array | None, list[str]]:
        if len(self.times) == 2:
            return np.repeat([1, -1], len(self.table.numbers)), []
        if self.sign is None:
            return None, []
        return sign_column(self.table.column(self.sign), self.table.place(self.sign))

    def ids(self) -> list[str]:
        table = self.table
        if self.id is None:
            ids = list(map(str, range(len(table.numbers))))
        elif "" in (
            ids := [
                c.strip() if isinstance(c, str) else cell_text(c) for c in table.column(self.id)
            ]
        ):
            raise InstanceError(f"{table.place(self.id)(ids.index(''))} is empty")
        return ids if len(self.times) == 1 else [name + mark for mark in "+-" for name in ids]


def _position(table: Sheet, names: Any, kind: str | None) -> tuple[list[int], Any]:
    """The columns, and the metric that they suggest."""
    if table.position and not names:
        return table.position, table.metric
    columns, metric = table.header.position(names, kind)
    cells = table.sample(columns[0])
    if not names and _may_be_rs_counter(table, columns[0], cells):
        raise table.header.error("'X' may only count the rows, as R's does", "--position-columns")
    if kind is None and len(columns) == 1 and holds_coordinates(cells):
        if not str(cells[0]).startswith(("[", "(")):
            raise InstanceError(
                f"{table.place(columns[0])(0)}: {quote(cells[0])} holds coordinates. --metric "
                "euclidean or geographic says of which kind; --metric uniform takes them as names"
            )
        metric = "euclidean"
    return columns, metric


def _may_be_rs_counter(table: Sheet, at: int, cells: list[Any]) -> bool:
    """R calls the row names of a file that it has read X, and writes them first."""
    headers, numbers = list(filter(None, table.names)), list(map(cell_text, cells))
    is_a_lone_x = table.names[at] == headers[0] == "X" and "Y" not in headers
    if not is_a_lone_x or len(headers) <= 2 or not numbers:
        return False
    is_serial = all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)
    return counts_rows(numbers) or (is_serial and not table.names[0])


def _as_stated(cells: Any, name: str) -> Any:
    """Under a header such as `time (mm:ss)`, 12:30 is no time of day."""
    if MINUTES_FIRST.search(name):  # a spreadsheet's own times are right as they are
        mark, cells = "[:.]?", [_two_places(c) if isinstance(c, Real) else c for c in cells]
    elif unit_in(name, TIME_UNITS) in (1, 60) and len(cells) and isinstance(cells[0], str):
        mark = ":"
    else:
        return cells
    clock = re.compile(rf"^\s*(\d*){mark}(\d\d(\.\d+)?)\s*$")
    return [clock.sub(r"0\1m \2s", cell) if isinstance(cell, str) else cell for cell in cells]


def _two_places(number: Any) -> str:
    return f"{number:.2f}" if isinstance(number, float) else f"{number:02}"


def _totals(table: Sheet) -> dict[int, str]:
    """By row, the complaint about those that call themselves totals, if the first or last does."""
    found = {}
    columns = map(table.cells_if_readable, range(len(table.names)))
    for cells in itertools.chain([table.numbers], columns):
        if any(isinstance(c, str) and _TOTAL.fullmatch(c) for c in (*cells[:1], *cells[-1:])):
            for row in [row for row, cell in enumerate(cells) if _TOTAL.fullmatch(str(cell))]:
                where = f"{table.source}, {table.unit} {table.numbers[row]}: {quote(cells[row])}"
                found[row] = f"{where} may mark a row of totals. {_DROP}; {_KEEP}"
    return found


def _gap(cell: Any, is_name: bool) -> str:
    if isinstance(cell, Unstored):
        return f": {UNSTORED}; or {_DROP}"
    if is_blank(cell):
        return f" is empty. {_DROP}"
    if is_name or not is_missing(cell):
        return f": {quote(cell)} may mark a missing value. {_DROP}; {_KEEP}"
    return f": {quote(cell)} is not a finite number or a date. {_DROP}"


def _suspects(cells: Any, sentinels: bool) -> dict[int, Any]:
    """By row: what is empty or marks a gap; with `sentinels`, also a −9999 far from all else."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        odd = cells != cells
        low = cells[~odd].min(initial=0)
        if (
            sentinels
            and cell_text(low) in _SENTINELS
            and (cells[~odd & (cells != low)] > low / 4).all()
        ):
            odd |= cells == low
        return {int(row): cells[row].item() for row in np.flatnonzero(odd)}
    short = {cell for cell in cells if isinstance(cell, str) and not cell[:1].isdigit()}
    marks = set(filter(is_missing, short))
    if sentinels and (far := {cell for cell in short if cell_text(cell) in _SENTINELS}):
        others = [
            cell
            for cell in short - far - marks
            if re.match(rf"-\d{{{len(cell_text(min(far))) - 2}}}", cell)
        ]
        marks |= set() if others else far
    return {
        row: cell
        for row, cell in enumerate(cells)
        if (
            cell in marks
            if isinstance(cell, str)
            else isinstance(cell, Unstored)
            or is_missing(cell)
            or (sentinels and cell_text(cell) in _SENTINELS[1:])
        )
    }
