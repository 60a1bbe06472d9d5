"""The spellings of a date, a time of day and a duration. Every character must be accounted for."""

import datetime as dt
import functools
import re
from fractions import Fraction
from typing import NamedTuple

from ..instances.header_words import TIME_UNITS

Seconds = Fraction | int

_MONTHS = "january february march april may june july august september october november december"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH_OF = {
    name[:cut]: at
    for at, name in enumerate(_MONTHS.split(), 1)
    for cut in ((3, 4, None) if at == 9 else (3, None))  # sep, sept, september
}
_DAY_OF = {name[:cut]: at for at, name in enumerate(_DAYS.split()) for cut in (3, 4, 5, 9)}
# An offset after one of these names must be its own. POSIX writes it with the other sign.
USUAL_OFFSETS = {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
USUAL_OFFSETS |= {"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "Z": 0}

_MONTH = rf"(?P<name>{'|'.join(_MONTH_OF)})\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|'?\d\d)"
_LEAD = r"(?:(?=(?P<lead>\d\d)(?!\d|st|nd|rd|th)))?"  # two digits, which could be the year
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d{1,2})(?P=mark)(?P<day>\d{1,2})",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    _LEAD
    + r"(?P<first>\d{1,2})(?P<mark>[-/]|\. ?)(?P<second>\d{1,2})(?P=mark)(?P<year>\d{4}|\d\d)",
    rf"{_LEAD}{_DAY}(?:[-/ ]| of )?{_MONTH}(?:[-/ ]|, )?{_YEAR}",
    rf"{_MONTH}[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}",
    rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
    r"(?P<year>\d{4})-?W(?P<week>\d\d)-?(?P<day>\d)",
    r"(?P<year>\d{4}) ?年 ?(?P<month>\d{1,2}) ?月 ?(?P<day>\d{1,2}) ?日",
)
_HALF = r" ?(?P<half>[ap])\.? ?m(?![a-z])\.?"
_FRACTION = r"(?:[.,](?P<fraction>\d{1,30}))?"
_CLOCKS = (
    rf"(?P<hour>\d{{1,6}}):(?P<minute>\d\d?)(?::(?P<sec>\d\d?){_FRACTION})?(?:{_HALF})?",
    rf"(?P<hour>\d\d?)(?P<dot>\.)(?P<minute>\d\d)(?:\.(?P<sec>\d\d){_FRACTION})?(?:{_HALF})?",
    r"(?P<hour>\d\d)-(?P<minute>\d\d)-(?P<sec>\d\d)",
    r"(?P<hour>\d\d?)h(?P<minute>\d\d)",
    rf"(?P<hour>\d\d)(?P<minute>\d\d)(?:(?P<sec>\d\d){_FRACTION})?",
    rf"(?P<hour>\d\d?)(?:{_HALF}|(?<=\d\d)(?![-+]))",
)
_OFFSET = r"(?P<sign>[-+]) ?(?P<hours>\d\d?)(?::?(?P<minutes>\d\d)(?::(?P<seconds>\d\d))?)?"
_ZONE = (
    r"(?: ?(?P<zone>[A-Z]{1,5}|[A-Z]+(?:/[A-Z_-]+)+))?"
    rf"(?: ?{_OFFSET}(?: [A-Z]{{2,5}}| ?\([A-Z ]+\)|\[[\w/+-]+\])?)?"
)
_WEEKDAY = rf"(?:(?P<weekday>{'|'.join(_DAY_OF)})\.?,? )?"
_UNITS = TIME_UNITS | {"w": TIME_UNITS["week"]}
_AMOUNT = (
    r"(\d{1,18}(?:\.\d{1,18})?) ?"
    r"(ms|w(?:eeks?)?|d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)"
    r"(?![a-z]),? ?"
)


class Spelled(NamedTuple):
    """A wall clock's seconds since 1970, or since midnight without a date."""

    seconds: Seconds
    dated: bool
    offset: int | None = None
    zone: str | None = None  # a name, where there is no offset
    conventions: tuple[str, ...] = ()


def month_number(text: str) -> int | None:
    """The number, from 1, of a month's English name. None for other text."""
    return _MONTH_OF.get(text.strip().lower().removesuffix("."))


def weekday_number(text: str) -> int | None:
    """The number, from 0 for Monday, of a weekday's English name. None for other text."""
    return _DAY_OF.get(text.strip().lower().removesuffix("."))


@functools.cache
def _patterns() -> list[re.Pattern[str]]:
    between = r"(?P<between>T|,? | at |[_:]| ?@ ?| - )"
    wholes = [f"{_WEEKDAY}{date}{between}{clock}{_ZONE}" for date in _DATES for clock in _CLOCKS]
    wholes += [rf"{_WEEKDAY}{date}(?:(?=Z|\+| UTC| GMT){_ZONE})?" for date in _DATES]
    wholes += [f"{_CLOCKS[0]}{_ZONE},? {date}" for date in _DATES]
    wholes.append(rf"{_WEEKDAY}{_MONTH} {_DAY} {_CLOCKS[0]}{_ZONE} (?P<year>\d{{4}})")
    wholes += [f"{clock}{_ZONE}" for clock in (_CLOCKS[0], _CLOCKS[3], rf"(?P<hour>\d\d?){_HALF}")]
    wholes.append(rf"(?=.*m|.*\..*\.){_CLOCKS[1]}")
    return [re.compile(each, re.IGNORECASE | re.ASCII) for each in wholes]


@functools.lru_cache(maxsize=256)
def _pattern_for(outline: str) -> re.Pattern[str] | None:
    return next((each for each in _patterns() if each.fullmatch(outline)), None)


_OUTLINE = str.maketrans("123456789", "000000000")


def parts_of(text: str) -> dict[str, str] | None:
    """The named pieces of a date or a time of day. Texts that differ only in their digits share a
    pattern, so a column is quick to read.
    """
    text = " ".join(text.replace("−", "-").split())
    pattern = _pattern_for(text.translate(_OUTLINE)) if len(text) < 120 else None
    found = pattern and pattern.fullmatch(text)
    return {key: each for key, each in found.groupdict().items() if each} if found else None


_YEARLESS = re.compile(
    rf"(?P<date>{_WEEKDAY}(?:(?:{'|'.join(_MONTH_OF)})\.?[-/ ]\d\d?(?:st|nd|rd|th)?"
    rf"|{_DAY}[-/ ]?{_MONTH}|\d\d?(?P<mark>[-/.])\d\d?(?=\.?[ ,T_])))"
    r"\.?(?:(?:,? | at |[T_]|(?<=[a-z]))(?P<clock>\d.*))?",
    re.IGNORECASE | re.ASCII,
)


def in_year(text: str, year: int, order: str | None = None) -> str | None:
    """A day and a month, and perhaps a time of day, with this year put in. None for other text."""
    if (found := _YEARLESS.fullmatch(" ".join(text.split()))) is None:
        return None
    date = found["date"]
    if found["mark"] and order == "ymd":  # 03/04 becomes 2024/03/04, after any weekday
        dated = re.sub(r"(?=\d)", f"{year:04}{found['mark']}", date, count=1)
    else:
        dated = f"{date}{found['mark'] or ' '}{year:04}"
    return f"{dated} {found['clock'] or ''}".strip()


def duration(text: str) -> Seconds | None:
    """As pandas, Python, R and ISO 8601 write them."""
    text = " ".join(text.lower().split())
    if found := re.fullmatch(
        r"(-?\d{1,9})(?: days?,? ?|\.(?=\d\d:\d\d:))\+?(\d+:\d\d:\d\d(?:\.\d+)?)", text, re.ASCII
    ):
        return int(found[1]) * 86_400 + _clock(parts_of(found[2]) or {}, dated=False)
    sign, text = (-1, text[1:]) if text.startswith("-") else (1, text)
    if sign < 0 and re.fullmatch(r"\d+:\d\d(:\d\d(\.\d+)?)?", text, re.ASCII):
        return -_clock(parts_of(text) or {}, dated=False)
    if found := re.fullmatch(r"p([\d.wd]*)(?:t([\d.hms]+))?", text):  # a month has no one length
        text = found[1] + (found[2] or "")
    if not re.fullmatch(f"(?:{_AMOUNT})+", text, re.ASCII):
        return None
    amounts = re.findall(_AMOUNT, text, re.ASCII)
    return sign * sum(
        Fraction(number) * _UNITS[unit if unit == "ms" else unit[0]] for number, unit in amounts
    )


def spelled(text: str, order: str | None) -> Spelled:
    """Raise ValueError, with the reason, unless the text is one time and nothing else."""
    if (parts := parts_of(text)) is None:
        if (length := duration(text)) is not None:
            return Spelled(length, dated=False)
        if (
            re.search(rf"\b({'|'.join(_MONTH_OF)})\b", text.lower())
            and len(re.findall(r"(?<![:\d])\d+(?![:\d])", text)) < 2
        ):
            raise ValueError("its year, month or day is missing")
        raise ValueError(
            "no known spelling accounts for all of it; write it like 2024-03-01 08:30:00+01:00"
        )
    dated, conventions = "year" in parts, []
    if "dot" in parts:
        if parts.get("between", "").upper() == "T" and "sec" not in parts:
            raise ValueError("after a T, the point may start a fraction of an hour; write a colon")
        conventions.append("a point in a time of day separates hours and minutes")
    if not dated and parts.keys() == {"hour", "minute"}:
        conventions.append("times such as 9:30 are hours and minutes")
    if dated and len(parts["year"]) < 4:
        conventions.append("two-digit years are 1969 to 2068")
    seconds = (date_of(parts, order) if dated else 0) + _clock(parts, dated)
    return Spelled(seconds, dated, *_zone(parts), tuple(conventions))


def date_of(parts: dict[str, str], order: str | None) -> int:
    year, month, day = parts["year"].lstrip("'"), parts.get("month", ""), parts.get("day", "")
    if "first" in parts:
        if order == "ymd" and len(year) == 4:
            raise ValueError("its year comes last, so --date-order must be dmy or mdy")
        month, day = (parts["first"], parts["second"])[:: 1 if order == "mdy" else -1]
    if order == "ymd" and len(parts["year"]) == 2 and parts.keys() & {"first", "lead"}:
        year, day = day, year
    number = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000)
    if "week" in parts:
        date = dt.date.fromisocalendar(number, int(parts["week"]), int(day))
    else:
        date = dt.date(
            number, _MONTH_OF[parts["name"].lower()] if "name" in parts else int(month), int(day)
        )
    if "weekday" in parts and _DAY_OF[parts["weekday"].lower()] != date.weekday():
        raise ValueError(f"{date} is a {_DAYS.split()[date.weekday()].title()}")
    return 86_400 * (date.toordinal() - 719_163)


def _clock(parts: dict[str, str], dated: bool) -> Seconds:
    hour, minute, second = (int(parts.get(key, 0)) for key in ("hour", "minute", "sec"))
    if minute > 59 or second > 60 or ("half" in parts and hour > 12):
        raise ValueError("no clock shows that")
    if "half" in parts:
        hour = hour % 12 + (12 if parts["half"].lower() == "p" else 0)
    seconds: Seconds = 3600 * hour + 60 * minute + second
    if digits := parts.get("fraction", "").rstrip("0"):
        seconds += Fraction(int(digits), 10 ** len(digits))
    if dated and seconds > 86_400:
        raise ValueError("the time of day is past 24:00")
    return seconds


def _zone(parts: dict[str, str]) -> tuple[int | None, str | None]:
    name = parts.get("zone")
    if "sign" not in parts:
        return (0, None) if name and name.upper() in ("Z", "UT", "UTC", "GMT") else (None, name)
    hours, minutes, seconds = (int(parts.get(key, 0)) for key in ("hours", "minutes", "seconds"))
    offset = (3600 * hours + 60 * minutes + seconds) * (1 if parts["sign"] == "+" else -1)
    if hours > 18 or max(minutes, seconds) > 59:
        raise ValueError("no zone has that offset")
    if name and (
        name.upper().startswith("ETC/")
        or 3600 * USUAL_OFFSETS.get(name.upper(), Fraction(offset, 3600)) != offset
    ):
        raise ValueError(f"the zone {name} and the offset after it disagree; write only the offset")
    return offset, None
