"""The columns of a sheet that make the requests. A row makes one request, or one of each sign."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from proofs_check.toolkit import Array

from ..errors import InstanceError
from ..instances.exact_columns import Place
from ..instances.signs import sign_column
from . import dates
from .headers import plain
from .sheets import Sheet

Cells = tuple[Any, Place]
Names = tuple[str | None, str | Sequence[str] | None]  # the user's time and position columns


@dataclass(frozen=True)
class Layout:
    """`times` and `positions` list columns for each request that a row makes."""

    table: Sheet
    times: list[list[int]]
    positions: list[list[int]]
    sign: int | None
    id: int | None
    suggested_metric: str

    @classmethod
    def of(
        cls,
        table: Sheet,
        kind: str | None,
        first: Names,
        negative: Names,
        sign: str | None,
        id: str | None,
    ) -> "Layout":
        header = table.header
        times = [_time_columns(table, first[0])]
        columns, suggested = header.position(first[1], kind)
        positions = [columns]
        if any(negative):
            times.append(_time_columns(table, negative[0] or first[0]))
            positions.append(header.position(negative[1] or first[1], kind)[0])
            if len(positions[1]) != len(columns) or sign:
                raise InstanceError(
                    "negative requests need as many position columns, and no sign column"
                )
        sign_at = None if any(negative) else header.optional("sign", sign)
        return cls(table, times, positions, sign_at, header.optional("id", id), suggested)

    def note(self) -> str:
        used: dict[str, list[int]] = {}
        for side, time, position in zip(("", "negative "), self.times, self.positions):
            used |= {f"{side}time": time, f"{side}position": position}
        used |= {
            role: [at] for role, at in (("sign", self.sign), ("id", self.id)) if at is not None
        }
        names = self.table.names
        return "columns: " + "; ".join(
            f"{role} = {', '.join(names[at] for at in used[role])}" for role in used
        )

    def _chained(self, sides: Sequence[Sequence[int]]) -> Cells:
        """The cells of the positive requests, then those of the negative ones."""
        table, rows = self.table, len(self.table.numbers)
        parts = [list(map(table.column, columns)) for columns in sides]
        cells = [dates.joined(*part) if len(part) == 2 else part[0] for part in parts]
        chained = cells[0] if len(cells) == 1 else [*cells[0], *cells[1]]
        return chained, lambda at: table.place(*sides[at // rows])(at % rows)

    def time_cells(self) -> Cells:
        return self._chained(self.times)

    def position_cells(self) -> list[Cells]:
        return [self._chained([[at] for at in axis]) for axis in zip(*self.positions)]

    def signs(self) -> tuple[Array | None, list[str]]:
        if len(self.times) == 2:
            return np.repeat([1, -1], len(self.table.numbers)), []
        if self.sign is None:
            return None, []
        return sign_column(self.table.column(self.sign), self.table.place(self.sign))

    def ids(self) -> list[str]:
        table = self.table
        ids = list(
            map(cell_text, range(len(table.numbers)) if self.id is None else table.column(self.id))
        )
        if self.id is not None and "" in ids:
            raise InstanceError(f"{table.place(self.id)(ids.index(''))} is empty")
        return ids if len(self.times) == 1 else [name + mark for mark in "+-" for name in ids]


def _time_columns(table: Sheet, name: str | None) -> list[int]:
    """One column, or a date and then a time of day."""
    columns = table.header.time(name)
    if len(columns) > 2:
        raise table.header.error(
            "a time is one column, or a date and a time of day", "--time-column"
        )
    days = [
        at for at, each in enumerate(table.names) if plain(each) == "date" and at not in columns
    ]
    if (
        len(columns) == len(days) == 1
        and len(table.numbers)
        and dates.is_clock(table.column(columns[0])[0])
    ):
        return days + columns
    return columns


def cell_text(cell: Any) -> str:
    """A name or an id. A spreadsheet gives 7.0 where 7 was typed."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
