"""Dates and times as text, to exact seconds."""

import datetime as dt
import re
import zoneinfo
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.dated_times import MOMENT_TYPES, seconds
from ..instances.exact_columns import Place
from .numerals import is_numeral
from .sheets import is_blank

_DAY_AND_MONTH = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d{2})(?!\d),?")
_YEAR_FIRST = re.compile(r"(\d{4})([/.-])(\d{1,2})\2(\d{1,2})(?!\d),?")
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?", re.IGNORECASE)
_SUBSECONDS = re.compile(r"(?<=:\d\d:\d\d)[.,](\d{1,30})")
_NAMED_OFFSET = re.compile(r"\s*(?:UTC|GMT)(?=[+-]\d)")  # dateutil would reverse its sign
_ORDER_OPTION = "--date-order dmy or --date-order mdy settles it"


def holds_dates(cells: Any) -> bool:
    cell = next((cell for cell in cells if not is_blank(cell)), None)
    if type(cell) is str:
        return not is_numeral(cell) and bool(re.search(r"\d.*[-/.:, ].*\d", cell))
    return isinstance(cell, MOMENT_TYPES)


def is_clock(cell: Any) -> bool:
    """Whether a cell is a time of day with no date."""
    return isinstance(cell, dt.time) or (
        isinstance(cell, str) and bool(_CLOCK.fullmatch(cell.strip()))
    )


def joined(days: Any, clocks: Any) -> list[str | None]:
    """A date column and a time-of-day column as one."""

    def day_text(day: Any) -> str:
        return str(day)[:10] if isinstance(day, dt.date | np.datetime64) else str(day).strip()

    pairs = zip(days, clocks)
    return [
        None if is_blank(d) or is_blank(c) else f"{day_text(d)} {str(c).strip()}" for d, c in pairs
    ]


def date_seconds(
    cells: Sequence[Any], place: Place, order: str | None, timezone: str | None
) -> tuple[list[Fraction | int], list[str]]:
    """Seconds since 1970 for each cell, and notes on how they were read."""
    if order not in (None, "dmy", "mdy"):
        raise InstanceError(f"the date order must be 'dmy' or 'mdy', not {quote(order)}")
    try:
        zone = zoneinfo.ZoneInfo(timezone) if timezone else None
    except (KeyError, ValueError, OSError):
        raise InstanceError(f"there is no time zone named {quote(timezone)}") from None
    order = order or _order(cells, place)
    known: dict[Any, Fraction | int] = {}
    zoned, counted = set(), []
    clocks = is_clock(cells[0])
    for at, cell in enumerate(cells):
        if is_blank(cell):
            raise InstanceError(f"{place(at)} is empty")
        try:
            if not isinstance(cell, (str, *MOMENT_TYPES)):
                raise ValueError("it is not a date like the others")
            if cell not in known:
                if is_clock(cell) != clocks:
                    raise ValueError("times with and without a date are mixed")
                moment, rest = _parsed(cell, order) if isinstance(cell, str) else (cell, 0)
                zoned.add(getattr(moment, "tzinfo", None) is not None)
                if (whole := seconds(moment)) is None:
                    raise ValueError("it is not a date")
                known[cell] = whole + rest - (_offset(moment, whole, zone) if zone else 0)
        except (ValueError, OverflowError) as error:
            raise InstanceError(
                f"{place(at)}: cannot read {quote(cell)} as a time: {error}"
            ) from None
        counted.append(known[cell])
    notes = [f"dates are {'day' if order == 'dmy' else 'month'} first"] * bool(order)
    if False in zoned and (zone or True in zoned):
        notes.append(f"times without a zone are in {timezone or 'UTC (see --timezone)'}")
    return counted, notes


def _order(cells: Sequence[Any], place: Place) -> str | None:
    proof: dict[str, str] = {}
    doubt = None
    for at, cell in enumerate(cells):
        if isinstance(cell, str) and (found := _DAY_AND_MONTH.match(cell.strip())):
            first, second = int(found[1]), int(found[3])
            shown = "dmy" if first > 12 >= second else "mdy" if second > 12 >= first else None
            if shown and shown not in proof:
                proof[shown] = f"{place(at)} has {quote(cell)}"
            elif first != second and not doubt:
                doubt = f"{place(at)}: {quote(cell)} may have the day or the month first"
    if len(proof) == 2:
        raise InstanceError(
            f"day-first and month-first dates are mixed: {proof['dmy']}, but {proof['mdy']}"
        )
    if doubt and not proof:
        raise InstanceError(f"{doubt}; {_ORDER_OPTION}")
    return next(iter(proof), None)


def _parsed(text: str, order: str | None) -> tuple[dt.datetime, Fraction | int]:
    """The whole seconds, and their fraction, which datetime would cut to microseconds."""
    text, rest = _NAMED_OFFSET.sub("", text.strip()), Fraction(0)
    if is_numeral(text):
        raise ValueError("it is a number among dates")
    if found := _SUBSECONDS.search(text):
        text, rest = (
            text[: found.start()] + text[found.end() :],
            Fraction(int(found[1]), 10 ** len(found[1])),
        )
    if _CLOCK.fullmatch(text):
        text = f"1970-01-01 {text}"
    elif found := _YEAR_FIRST.match(text):
        text = (
            dt.date(int(found[1]), int(found[3]), int(found[4])).isoformat() + text[found.end() :]
        )
    elif found := _DAY_AND_MONTH.match(text):
        day, month = (found[1], found[3]) if order == "dmy" else (found[3], found[1])
        year = int(found[4]) if len(found[4]) == 4 else dt.datetime.strptime(found[4], "%y").year
        text = dt.date(year, int(month), int(day)).isoformat() + text[found.end() :]
    elif not re.search(r"[a-zA-Z]{3}|^\d{8}T", text):
        raise ValueError("it has neither a known layout nor a month's name")
    try:
        return dt.datetime.fromisoformat(text), rest or 0
    except ValueError:
        return _by_dateutil(text), rest or 0


def _by_dateutil(text: str) -> dt.datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> dt.tzinfo | None:
        if name and offset is None:
            raise ValueError(f"the zone {name} is ambiguous; write an offset, or use --timezone")
        return None if offset is None else dt.timezone(dt.timedelta(seconds=offset))

    defaults = dt.datetime(2000, 1, 1), dt.datetime(2004, 3, 3)
    one, other = (parser.parse(text, default=each, tzinfos=zone) for each in defaults)
    if one != other:
        raise ValueError("its year, month or day is missing")
    return one


def _offset(moment: Any, as_utc: Fraction | int, zone: zoneinfo.ZoneInfo) -> int:
    """The zone's offset in seconds, for a date that has no zone of its own."""
    if getattr(moment, "tzinfo", None) or not isinstance(moment, dt.date | np.datetime64):
        return 0
    wall = dt.datetime(1970, 1, 1, tzinfo=zone) + dt.timedelta(seconds=int(as_utc // 1))
    offset = wall.utcoffset()
    if offset is None or offset != wall.replace(fold=1).utcoffset():
        raise ValueError(f"clocks in {zone} show it twice or never; write an offset")
    return offset // dt.timedelta(seconds=1)
