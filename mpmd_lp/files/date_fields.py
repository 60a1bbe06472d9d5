"""A date that is spread over several columns, written out as one text for each row."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.exact_columns import Place
from .date_grammar import month_number
from .layout import PlacedCells
from .point_names import cell_text
from .time_lists import TimeList, levels_of, names_of
from .time_parts import Kind, Level, with_year, year_and_month

_WHOLE_NUMBER = re.compile(r"([0-9]{1,4})(?:st|nd|rd|th|\.)?")
_YEARLESS = (Kind.MONTH_DAY, Kind.YEARLESS_MOMENT)


def is_spread(time: TimeList) -> bool:
    """Whether the date must be put together before it can be read."""
    if len(time.date) != 1:
        return len(time.date) > 1
    return time.date[0].kind is Kind.MONTH_DAY


def join_date(
    time: TimeList, columns: Sequence[PlacedCells], year: int | None, order: str | None
) -> tuple[list[str], list[str]]:
    """Each row's date in a spelling that the grammar reads, and notes on what was assumed."""
    by_kind = {part.kind: column for part, column in zip(time.date, columns)}
    rows = len(columns[0][0])
    notes = []
    if time.unlabelled[1:] and _leaves_the_order_open(time):
        return _in_listed_order(time, columns, year, order), []
    for part in time.date:
        if any(part.at == other.at for other in time.unlabelled):
            notes.append(f"{quote(part.name)} is read as the {part.kind.name.lower()}")

    months = None
    if Kind.YEAR_MONTH in by_kind:
        years, months = _years_and_months(by_kind[Kind.YEAR_MONTH])
    elif Kind.YEAR in by_kind:
        years = _whole_numbers(by_kind[Kind.YEAR], "a year")
        if min(years, default=100) < 100:
            years = [_in_its_century(each) for each in years]
            notes.append("two-digit years are 1969 to 2068")
    else:
        years = [_require_year(time, columns[0], year)] * rows
    if Kind.MONTH in by_kind:
        months = _months(by_kind[Kind.MONTH])

    for kind in _YEARLESS:
        if kind in by_kind:
            cells = by_kind[kind][0]
            return [with_year(cell, each) or str(cell) for cell, each in zip(cells, years)], notes
    day_column = by_kind.get(Kind.DAY) or by_kind.get(Kind.DAY_OF_YEAR)
    days = _whole_numbers(day_column, "a day") if day_column else [1] * rows
    if months is not None:
        return [f"{y:04}-{m}-{d}" for y, m, d in zip(years, months, days)], notes
    assert day_column is not None
    if Kind.DAY in by_kind and max(days, default=32) <= 31:
        raise InstanceError(
            f"{day_column[1](0)}: these days have no month. List its column too, or head this "
            "one 'day of year', or leave out the year"
        )
    notes.append("days count from the start of their year")
    return _days_of_years(years, days, day_column[1]), notes


def _leaves_the_order_open(time: TimeList) -> bool:
    """Unlabelled numbers are year, month and day only where a year of four digits comes first."""
    unlabelled = [part for part in time.unlabelled if not part.is_like_years]
    if len(unlabelled) < 2 or len(time.date) - len(unlabelled) > 1:
        return False
    return not time.unlabelled[0].is_like_years


def _in_listed_order(
    time: TimeList, columns: Sequence[PlacedCells], year: int | None, order: str | None
) -> list[str]:
    """Texts such as 04/03/2024, whose order is then settled, or asked about, as in any column."""
    by_place = {part.at: column for part, column in zip(time.date, columns)}
    listed = [part.at for part in time.unlabelled if not part.is_like_years]
    fields = [_whole_numbers(by_place[at], "part of a date") for at in listed]
    if len(listed) == 3 and order is None:
        raise InstanceError(
            f"{columns[0][1](0)}: it is unclear which of {names_of(time.unlabelled)} is the year. "
            "--date-order dmy, mdy or ymd settles it; for a month and a day alone, give --year"
        )
    if len(listed) == 2 and Level.YEAR in levels_of(time.date):
        fields.append(_whole_numbers(columns[0], "a year"))
    elif len(listed) == 2:
        fields.append([_require_year(time, columns[0], year)] * len(fields[0]))
    return [f"{a:02}/{b:02}/{c:02}" for a, b, c in zip(*fields)]


def _require_year(time: TimeList, column: PlacedCells, year: int | None) -> int:
    if year is None:
        raise InstanceError(
            f"{column[1](0)}: the date in {names_of(time.date)} has no year; give it with --year"
        )
    return year


def _in_its_century(year: int) -> int:
    if year >= 100:
        return year
    return year + (1900 if year >= 69 else 2000)


def _whole_numbers(column: PlacedCells, what: str) -> list[int]:
    cells, place = column
    return [_whole_number(cell, what, place, row) for row, cell in enumerate(cells)]


def _whole_number(cell: Any, what: str, place: Place, row: int) -> int:
    found = _WHOLE_NUMBER.fullmatch(cell_text(cell))
    if found is None:
        raise InstanceError(f"{place(row)}: {quote(cell)} is not {what}")
    return int(found[1])


def _months(column: PlacedCells) -> list[int]:
    cells, place = column
    what = "a month's number, or its name in English"
    return [
        month_number(str(cell)) or _whole_number(cell, what, place, row)
        for row, cell in enumerate(cells)
    ]


def _years_and_months(column: PlacedCells) -> tuple[list[int], list[int]]:
    cells, place = column
    years = []
    months = []
    for row, cell in enumerate(cells):
        found = year_and_month(cell)
        if found is None:
            raise InstanceError(f"{place(row)}: {quote(cell)} is not a year and a month")
        years.append(found[0])
        months.append(found[1])
    return years, months


def _days_of_years(years: list[int], days: list[int], place: Place) -> list[str]:
    texts = []
    for row, (year, day) in enumerate(zip(years, days)):
        if not 1 <= day <= dt.date(year, 12, 31).timetuple().tm_yday:
            raise InstanceError(f"{place(row)}: the year {year} has no day {day}")
        texts.append((dt.date(year, 1, 1) + dt.timedelta(days=day - 1)).isoformat())
    return texts
