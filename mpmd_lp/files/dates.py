"""A column of dates, times of day or durations, to exact seconds."""

import datetime as dt
import re
import zoneinfo
from collections.abc import Sequence
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.dated_times import MOMENT_TYPES, has_date, seconds
from ..instances.exact_columns import Place
from .date_grammar import Seconds, Spelled, date_of, duration, in_year, parts_of, spelled
from .numerals import is_numeral
from .years import require_one_year, require_years

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_HOUR = 3600
# By the clock's dial, the longest span that passes its top: as 11:00-01:00, and as 22:00-06:00.
_LONGEST_WRAP = {12 * _HOUR: 4 * _HOUR, 24 * _HOUR: 8 * _HOUR}


def is_moment(cell: Any) -> bool:
    """Whether a cell is meant as a date, a time of day or a duration, readable or not."""
    if type(cell) is str:
        meant = parts_of(cell) or duration(cell) is not None or re.search(r"\d.*[-/.:, ].*\d", cell)
        return not is_numeral(cell) and bool(meant or in_year(cell, 2000))
    return isinstance(cell, MOMENT_TYPES)


def read_cell(cell: Any, order: str | None) -> Spelled:
    if isinstance(cell, str) and not is_numeral(cell):
        return spelled(cell, order)
    if (counted := seconds(cell)) is None:
        raise ValueError(
            "it is a number among dates"
            if is_numeral(str(cell))
            else "it is not a date like the others"
        )
    return Spelled(counted, has_date(cell), None if getattr(cell, "tzinfo", None) is None else 0)


def require_order(order: str | None) -> None:
    if order not in (None, *ORDERS):
        raise InstanceError(
            f"the date order must be one of {', '.join(ORDERS)}, not {quote(order)}"
        )


def read_column(
    cells: Sequence[Any], place: Place, order: str | None, year: int | None = None
) -> tuple[list[Spelled], list[str]]:
    """Each cell, before any zone is applied; and notes on the conventions that decided."""
    require_order(order)
    if year is None:
        require_years(cells, place, order is not None)
    else:
        cells = [(isinstance(cell, str) and in_year(cell, year, order)) or cell for cell in cells]
    order, known, found = order or _order(cells, place), dict[str, Spelled](), []
    for at, cell in enumerate(cells):
        try:
            if not isinstance(cell, str):  # equal datetimes can still be an hour apart
                found.append(read_cell(cell, order))
            else:
                found.append(known.get(cell) or known.setdefault(cell, read_cell(cell, order)))
            if found[-1].dated != found[0].dated:
                raise ValueError("times with and without a date are mixed")
        except (ValueError, OverflowError) as error:
            raise InstanceError(
                f"{place(at)}: cannot read {quote(cell)} as a time: {error}"
            ) from None
    _require_no_slots(cells, found, place)
    conventions = dict.fromkeys(text for each in known.values() for text in each.conventions)
    if year is not None:
        require_one_year(found, place)
        conventions[f"dates without a year are in {year}"] = None
    return found, [*([f"dates are {ORDERS[order]}"] if order else []), *conventions]


def _require_no_slots(cells: Sequence[Any], moments: list[Spelled], place: Place) -> None:
    """`09:00-10:00` is a time with its offset, or a slot. One offset in all rows changes no gap."""
    if len({moment.offset for moment in moments}) < 2:
        return
    rows = [row for row, moment in enumerate(moments) if moment.offset]
    if rows and all(_could_be_a_slot(cells[row], moments[row]) for row in rows):
        raise InstanceError(
            f"{place(rows[0])}: {quote(cells[rows[0]])} may be a span from one time to another, "
            "or a time and its offset from UTC. For spans, keep only one end in the column; for "
            "offsets, write the seconds too, as in 09:00:00-05:00"
        )


def _could_be_a_slot(cell: Any, moment: Spelled) -> bool:
    """Whether what was read as an offset could be the time at which a span ends."""
    parts = parts_of(cell) or {} if isinstance(cell, str) else {}
    if parts.get("sign") != "-" or "zone" in parts or parts.get("between", "").upper() == "T":
        return False
    if "sec" in parts and "seconds" not in parts:  # the ends of a span are spelled alike
        return False
    if not moment.dated:
        return True
    # After a date, offsets are usual. So the end must be later, or soon after a noon or a midnight.
    start = moment.seconds % (24 * _HOUR)
    end = -(moment.offset or 0)
    dial = 12 * _HOUR if start < 13 * _HOUR else 24 * _HOUR
    return end > start or end + dial - start <= _LONGEST_WRAP[dial]


def _order(cells: Sequence[Any], place: Place) -> str | None:
    """The one order in which every date exists, if the order matters."""
    dates: dict[tuple[Any, ...], tuple[str, dict[str, str]]] = {}
    for at, cell in enumerate(cells):
        parts = parts_of(cell) or {} if isinstance(cell, str) and not cell[:4].isdigit() else {}
        if "first" in parts or ("lead" in parts and len(parts["year"]) == 2):
            key = tuple(map(parts.get, ("first", "second", "day", "name", "year")))
            if key not in dates:
                dates[key] = f"{place(at)} has {quote(cell)}", parts
    readings = {order: [_day(parts, order) for _, parts in dates.values()] for order in ORDERS}
    fitting = [order for order, days in readings.items() if days and None not in days]
    if len(dates) == 1 and fitting != ["ymd"]:  # within one day, the year does not matter
        fitting = [order for order in fitting if order != "ymd"]
    places = [where for where, _ in dates.values()]
    if len({tuple(readings[order]) for order in fitting}) > 1:
        raise InstanceError(
            f"{places[0]}, which may be {' or '.join(ORDERS[order] for order in fitting)}; "
            f"--date-order {' or '.join(fitting)} settles it"
        )
    both = list(zip(places, readings["dmy"], readings["mdy"]))
    day_first = [where for where, dmy, mdy in both if mdy is None and dmy is not None]
    month_first = [where for where, dmy, mdy in both if dmy is None and mdy is not None]
    if day_first and month_first and not fitting:
        raise InstanceError(
            f"day-first and month-first dates are mixed: {day_first[0]}, but {month_first[0]}"
        )
    if fitting == ["ymd"] and day_first:
        raise InstanceError(
            f"{places[0]}, whose column fits only with the year first; --date-order ymd says so"
        )
    return fitting[0] if fitting else "mdy" if month_first else None


def _day(parts: dict[str, str], order: str) -> int | None:
    can_be_year_first = "lead" in parts and len(parts["year"]) == 2
    try:
        return date_of(parts, order) if order != "ymd" or can_be_year_first else None
    except ValueError:
        return None


def in_utc(
    moments: Sequence[Spelled], place: Place, timezone: str | None
) -> tuple[list[Seconds], list[str]]:
    """Seconds since 1970 in UTC, or since midnight."""
    zone, counted = _named(timezone) if timezone else None, []
    for at, each in enumerate(moments):
        try:
            counted.append(
                each.seconds - (_offset(each, zone) if each.offset is None else each.offset)
            )
        except (ValueError, OverflowError) as error:
            raise InstanceError(f"{place(at)}: {error}") from None
    if moments and not moments[0].dated:
        if len({each.zone for each in moments}) > 1:
            raise InstanceError(f"{place(0)}: times in different zones need a date, or an offset")
        return counted, ["times have no date, so they count from one midnight"]
    if any(each.offset is None and not each.zone for each in moments):
        return counted, [f"times without a zone are in {timezone or 'UTC (see --timezone)'}"]
    return counted, []


def _named(name: str) -> zoneinfo.ZoneInfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InstanceError(f"there is no time zone named {quote(name)}") from None


def _offset(moment: Spelled, zone: zoneinfo.ZoneInfo | None) -> int:
    """An abbreviation means something only within a zone, and there it settles a repeated hour."""
    short = moment.zone
    if short and "/" in short:
        zone, short = _named(short), None
    if short and (zone is None or not moment.dated):
        advice = (
            "name its region, as in --timezone America/New_York"
            if moment.dated
            else "give the date too"
        )
        raise ValueError(f"the zone {short} is ambiguous; {advice}, or write an offset")
    if zone is None or not moment.dated:
        return 0
    wall = dt.datetime(1970, 1, 1, tzinfo=zone) + dt.timedelta(seconds=int(moment.seconds // 1))
    readings = [wall, wall.replace(fold=1)]
    offsets = {each.utcoffset() for each in readings if not short or each.tzname() == short.upper()}
    if not offsets:
        raise ValueError(
            f"clocks in {zone} showed {wall.tzname()} then, not {short}; write an offset"
        )
    if len(offsets) > 1:
        raise ValueError(f"clocks in {zone} show it twice or never; write an offset")
    return (offsets.pop() or dt.timedelta()) // dt.timedelta(seconds=1)
