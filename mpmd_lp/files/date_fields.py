"""A date that is spread over several columns, written out as one text for each row."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.exact_columns import Place
from .date_grammar import month_number
from .dates import require_order
from .layout import PlacedCells
from .point_names import cell_text
from .time_lists import TimeList, names_of
from .time_parts import USUAL_YEARS, Kind, TimePart, with_year, year_and_month

_WHOLE_NUMBER = re.compile(r"([0-9]{1,4})(?:st|nd|rd|th|\.)?")
_YEARLESS = (Kind.MONTH_DAY, Kind.YEARLESS_MOMENT)
_KIND_OF_LETTER = {"y": Kind.YEAR, "m": Kind.MONTH, "d": Kind.DAY}


def is_spread(time: TimeList, is_on_a_calendar: bool) -> bool:
    """Whether the date must be put together before it can be read.

    `is_on_a_calendar` says that the user gave a year or a zone. Days of the year are then dates, on
    which the clocks may change, and not merely counted.
    """
    if len(time.date) != 1:
        return len(time.date) > 1
    if time.date[0].kind is Kind.DAY_OF_YEAR:
        return is_on_a_calendar and bool(time.clock)
    return time.date[0].kind is Kind.MONTH_DAY


def join_date(
    time: TimeList, columns: Sequence[PlacedCells], year: int | None, order: str | None
) -> tuple[list[str], list[str]]:
    """Each row's date in a spelling that the grammar reads, and notes on what was assumed."""
    require_order(order)
    kinds = _kinds_in_order(time, columns, order)
    by_kind = dict(zip(kinds, columns))
    rows = len(columns[0][0])
    notes = []
    for part, kind in zip(time.date, kinds):
        if any(part.at == other.at for other in time.unlabelled):
            notes.append(f"{quote(part.name)} is read as the {kind.name.lower()}")

    months = None
    if Kind.YEAR_MONTH in by_kind:
        years, months = _years_and_months(by_kind[Kind.YEAR_MONTH])
    elif Kind.YEAR in by_kind:
        years = _whole_numbers(by_kind[Kind.YEAR], "a year")
        if time.unlabelled:
            _require_usual_years(time, time.date[kinds.index(Kind.YEAR)], years, by_kind[Kind.YEAR])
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
            texts = [with_year(cell, each, order) or str(cell) for cell, each in zip(cells, years)]
            return texts, notes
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


def _kinds_in_order(
    time: TimeList, columns: Sequence[PlacedCells], order: str | None
) -> list[Kind]:
    """What each column of `time.date` holds, once the unlabelled ones are told apart.

    A part that shows what it is, by its header or as a year of four digits, keeps that wherever it
    stands. The others share the levels that are left, in the order of --date-order:

        listed        ymd              dmy              mdy
        a,b,c         year,month,day   day,month,year   month,day,year
        year,a,b      month,day        day,month        month,day
        a,month,b     year,day         day,year         day,year
    """
    kinds = {part.at: part.kind for part in time.date}
    undecided = [
        part.at
        for part in time.unlabelled
        if kinds[part.at] in _KIND_OF_LETTER.values() and not part.is_like_years
    ]
    if len(undecided) > 1:
        left = {kinds[at] for at in undecided}
        by_place = dict(zip(kinds, columns))
        order = order or _evident_order(time, [by_place[at] for at in undecided], left)
        in_order = [_KIND_OF_LETTER[letter] for letter in order]
        kinds.update(zip(undecided, [kind for kind in in_order if kind in left]))
    return list(kinds.values())


def _evident_order(time: TimeList, undecided: list[PlacedCells], left: set[Kind]) -> str:
    """The order of the undecided columns if the user gives none, or an error that asks for it."""
    if time.unlabelled[0].is_like_years:
        return "ymd"
    where = undecided[0][1](0)
    names = names_of(time.unlabelled)
    if Kind.YEAR in left:
        raise InstanceError(
            f"{where}: it is unclear which of {names} is the year. --date-order dmy, mdy or ymd "
            "settles it; for a month and a day alone, give --year"
        )
    first, second = (_whole_numbers(column, "part of a date") for column in undecided)
    if max(first) > 12:
        return "dmy"
    if max(second) > 12 or first == second:
        return "mdy"
    raise InstanceError(
        f"{where}: the date in {names} may be day first or month first; --date-order dmy or mdy "
        "settles it"
    )


def _require_usual_years(
    time: TimeList, part: TimePart, years: list[int], column: PlacedCells
) -> None:
    """A column that is the year only by its place in the list must look so: 1030 may be a clock."""
    if all(part.at != other.at for other in time.unlabelled):
        return
    has_two_digits = max(years) < 100
    for row, year in enumerate(years):
        if not has_two_digits and year not in USUAL_YEARS:
            raise InstanceError(
                f"{column[1](row)}: {quote(column[0][row])} is an unlikely year. If it is one, "
                "head the column 'year'; if the date has no year, give it with --year"
            )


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
