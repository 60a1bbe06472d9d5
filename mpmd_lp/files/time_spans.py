"""The note that gives the first and the last time as they were read, for the user to check."""

import datetime as dt
from collections.abc import Sequence
from fractions import Fraction

from proofs_check.toolkit import readable

from ..instances.exact_columns import Column
from .date_grammar import Seconds, Spelled
from .time_parts import DAY_SECONDS

_EPOCH = dt.date(1970, 1, 1)
_NOTE = "as read, the first time is {} and the last is {}"


def describe_numbers(times: Column) -> str:
    """The note for times that are plain numbers."""
    ends = (times.numerators.min(), times.numerators.max())
    return _NOTE.format(*(readable(Fraction(int(end), times.denominator)) for end in ends))


def describe_span(moments: Sequence[Spelled], in_utc: Sequence[Seconds]) -> str:
    """The note for dates and clocks. Each is shown on its own wall clock."""
    first = min(range(len(moments)), key=in_utc.__getitem__)
    last = max(range(len(moments)), key=in_utc.__getitem__)
    shows_days = not 0 <= in_utc[first] <= in_utc[last] < DAY_SECONDS
    return _NOTE.format(*(_spell(moments[at], in_utc[at], shows_days) for at in (first, last)))


def _spell(moment: Spelled, in_utc: Seconds, shows_days: bool) -> str:
    days, seconds = divmod(moment.seconds, DAY_SECONDS)
    text = _spell_clock(seconds)
    offset = moment.seconds - in_utc
    if offset or moment.offset is not None:
        text += f"-{_spell_clock(-offset)}" if offset < 0 else f"+{_spell_clock(offset)}"
        text = text.removesuffix(":00")
    if not moment.dated:
        return f"day {days}, {text}" if shows_days else text
    try:
        return f"{_EPOCH + dt.timedelta(days=days)} {text}"
    except OverflowError:
        return f"day {days} since 1970, {text}"


def _spell_clock(seconds: Seconds) -> str:
    """Hours, minutes and seconds, to the nanosecond."""
    whole, nanoseconds = divmod(int(seconds * 10**9), 10**9)
    fraction = f".{nanoseconds:09}".rstrip("0") if nanoseconds else ""
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{fraction}"
