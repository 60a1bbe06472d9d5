"""The columns of a sheet that make the requests. A row makes one request, or one of each sign."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from proofs_check.toolkit import Array, quote

from ..errors import InstanceError
from ..instances.exact_columns import Place
from ..instances.missing import is_missing
from ..instances.named_points import FiniteMetric
from ..instances.signs import sign_column
from .grids import Unstored, is_blank
from .point_names import cell_text
from .sheets import UNSTORED, Sheet, listing
from .time_columns import time_columns

PlacedCells = tuple[Any, Place]
Names = tuple[str | None, str | Sequence[str] | None]  # the user's time and position columns
_DROP = "--drop-incomplete (drop_incomplete=True) leaves out such rows, and lists them"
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
        sides: list[Names],
        sign: str | None,
        id: str | None,
        time_format: str | None,
        no_times: bool,
    ) -> "Layout":
        header, times, positions, suggested = table.header, [], [], []
        for time, position in sides:
            columns, notes = (
                ([], []) if no_times else time_columns(table, time or sides[0][0], time_format)
            )
            table.notes += [note for note in notes if note not in table.notes]
            times.append(columns)
            if table.position and not (position or sides[0][1]):
                columns, metric = table.position, table.metric
            else:
                columns, metric = header.position(position or sides[0][1], kind)
            positions.append(columns)
            suggested.append(metric)
        if (
            len({*map(len, positions)}) > 1
            or len({*map(len, times)}) > 1
            or (len(sides) > 1 and sign)
        ):
            raise InstanceError(
                "negative requests need as many time and position columns, and no sign column"
            )
        if (
            kind is None
            and len(sides) > 1
            and suggested[0] != suggested[1]
            and "geographic" in suggested
        ):
            raise InstanceError(
                "only one side's position is a latitude and a longitude; see --metric"
            )
        sign_at = None if len(sides) > 1 else header.optional("sign", sign)
        return cls(table, times, positions, sign_at, header.optional("id", id), suggested[0])

    def complete(
        self, named: bool, metric: FiniteMetric | None, drop: bool, keep_marks: bool
    ) -> "Layout":
        """Refuse a row with a gap in a column that is used, or leave it out if that is wanted."""
        table, gaps = self.table, set[int]()
        places = {at for side in self.positions for at in side}
        for at in sorted(
            {*places, *(at for side in self.times for at in side), self.sign} - {None}
        ):  # type: ignore[type-var]
            assert at is not None
            cells, is_name = table.column(at), at == self.sign or (named and at in places)
            odd = _suspects(cells, sentinels=not is_name and not keep_marks)
            if is_name:
                odd = {
                    row: cell
                    for row, cell in odd.items()
                    if is_blank(cell)
                    or not isinstance(cell, str)
                    or not (
                        keep_marks
                        or (at == self.sign and cell.strip() in "-–—")
                        or (at in places and metric and metric.names(cell.strip()))
                    )
                }
            if odd and not drop:
                row, cell = min(odd.items())
                where = table.place(at)(row)
                if isinstance(cell, Unstored):
                    raise InstanceError(f"{where}: {UNSTORED}; or {_DROP}")
                if is_blank(cell):
                    raise InstanceError(f"{where} is empty. {_DROP}")
                if is_name or not is_missing(cell):
                    real = "--keep-na (keep_na=True) takes it as it stands"
                    raise InstanceError(
                        f"{where}: {quote(cell)} may mark a missing value. {_DROP}; {real}"
                    )
                raise InstanceError(
                    f"{where}: {quote(cell)} is not a finite number or a date. {_DROP}"
                )
            gaps |= odd.keys()
        if not gaps:
            return self
        where = listing(table.unit, [table.numbers[row] for row in sorted(gaps)])
        note = f"left out {len(gaps)} incomplete row(s): {where}"
        if self.id is None:  # the rows keep their numbers
            ids, whole = list(range(len(table.numbers))), table
            table = replace(
                table,
                names=[*table.names, "row"],
                column=lambda at: ids if at == len(whole.names) else whole.column(at),
            )
            return replace(
                self,
                id=len(whole.names),
                table=replace(table.without(gaps), notes=[*table.notes, note]),
            )
        return replace(self, table=replace(table.without(gaps), notes=[*table.notes, note]))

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

    def _chained(self, sides: Sequence[int]) -> PlacedCells:
        """The cells of the positive requests, then those of the negative ones."""
        table, rows = self.table, len(self.table.numbers)
        cells = list(map(table.column, sides))
        chained = cells[0] if len(cells) == 1 else [*cells[0], *cells[1]]
        return chained, lambda at: table.place(sides[at // rows])(at % rows)

    def time_cells(self) -> list[PlacedCells]:
        return list(map(self._chained, zip(*self.times)))

    def position_cells(self) -> list[PlacedCells]:
        return list(map(self._chained, zip(*self.positions)))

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
