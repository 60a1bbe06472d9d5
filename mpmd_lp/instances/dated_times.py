"""Arrival times given as dates or durations."""

import datetime as dt
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check.toolkit import integers, quote

from ..errors import InstanceError
from .exact_columns import Column, Place, exact_column
from .header_words import TIME_UNITS
from .numbered_dates import about_numbers, numbered_seconds, require_format

_NAMES = ("milliseconds", "seconds", "minutes", "hours", "days", "weeks")
SECONDS = {name: TIME_UNITS[name.removesuffix("s")] for name in _NAMES}
_SHORT = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
MOMENT_TYPES = (dt.date, dt.time, dt.timedelta, np.datetime64, np.timedelta64)


def unit_name(unit: str | None) -> str:
    name = str(unit or "seconds").lower()
    name = _SHORT.get(name, name.removesuffix("s") + "s")
    if name not in SECONDS:
        raise InstanceError(f"the time unit {quote(unit)} is none of {', '.join(SECONDS)}")
    return name


def seconds(value: Any) -> Fraction | int | None:
    """Seconds since 1970, or the length of a duration. No zone means UTC. None for the rest."""
    if not isinstance(value, MOMENT_TYPES) or value != value:  # NaT differs from itself
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        unit, step = np.datetime_data(value.dtype)
        if unit in ("Y", "M", "generic") and isinstance(value, np.timedelta64):
            return None  # a month has no one length
        if power := {"ms": 3, "us": 6, "ns": 9, "ps": 12, "fs": 15, "as": 18}.get(unit, 0):
            return Fraction(int(value.astype(np.int64)) * step, 10**power)
        return int(value.astype(f"{value.dtype.kind}8[s]").astype(np.int64))
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_EPOCH.date(), value)
    if isinstance(value, dt.date):
        if not isinstance(value, dt.datetime):
            value = dt.datetime.combine(value, dt.time())
        value = (value if value.tzinfo else value.replace(tzinfo=dt.UTC)) - _EPOCH
    nanoseconds = value.microseconds * 1000 + getattr(value, "nanoseconds", 0)
    whole = value.days * 86400 + value.seconds
    return whole + Fraction(nanoseconds, 10**9) if nanoseconds else whole


def since_earliest(column: Column, unit: str | None) -> Column:
    """Seconds as a count of units from the earliest of them."""
    ticks = column.numerators.astype(object)
    counted = Column(integers(ticks - min(ticks, default=0)), column.denominator)
    return counted.times(1 / SECONDS[unit_name(unit)]).reduced()


def has_date(value: Any) -> bool:
    return isinstance(value, dt.date | np.datetime64)


def time_column(
    values: Any, unit: str | None, form: str | None, place: Place
) -> tuple[Column, list[str]]:
    """Numbers as they are, and dates as time since the earliest; with notes for the report."""
    require_format(form)
    notes = [f"time is in {unit_name(unit)} since the earliest request"]
    if isinstance(values, Column) or not len(values) or not isinstance(values[0], MOMENT_TYPES):
        column = exact_column(values, place)
        if form not in (None, "number"):
            return since_earliest(numbered_seconds(column, str(form), place), unit), notes
        return column, [
            about_numbers(column, unit_name(unit), False, place)
        ] if unit and not form else []
    counted = [
        seconds(value) if has_date(value) == has_date(values[0]) else None for value in values
    ]
    if None in counted:
        at = counted.index(None)
        raise InstanceError(f"{place(at)}: {quote(values[at])} is not a date like the others")
    if len({getattr(value, "tzinfo", None) is None for value in values}) > 1:
        notes.append("times without a zone are in UTC")
    return since_earliest(exact_column(counted, place), unit), notes
