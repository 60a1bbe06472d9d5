"""Which columns make the time."""

import itertools
import re
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.header_words import words
from ..instances.missing import is_missing
from ..instances.numbered_dates import hour_minute
from . import dates
from .numerals import is_numeral
from .sheets import Sheet

SAMPLE = 200
_DAY_WORDS = {"date", "day", "datum", "tag", "fecha", "jour", "dt", "ymd", "yyyymmdd"}
_CLOCK_WORDS = {
    "time",
    "clock",
    "hour",
    "hr",
    "hhmm",
    "hhmmss",
    "tod",
    "zeit",
    "uhrzeit",
    "heure",
    "hora",
}
_CALENDAR = ["year", "month", "day", "hour", "minute", "second"]


def _sample(table: Sheet, at: int) -> list[Any]:
    try:
        return list(itertools.islice((c for c in table.column(at) if not is_missing(c)), SAMPLE))
    except InstanceError:  # a column that cannot be converted says nothing about the time
        return []


def _content(cells: list[Any]) -> str | None:
    """ "days", "clocks", "moments" or "numbers", if all cells are."""
    if cells and all(is_numeral(str(cell)) for cell in cells):
        return "numbers"
    for order in ("dmy", "mdy") if cells else ():
        try:
            found = [dates.read_cell(cell, order) for cell in cells]
        except (ValueError, OverflowError):
            continue
        if not any(each.dated for each in found):
            return "clocks"
        midnights = (
            each.seconds % 86_400 == 0 or getattr(c, "hour", 1) == getattr(c, "minute", 1) == 0
            for each, c in zip(found, cells)
        )
        return "days" if all(midnights) else "moments"
    return None


def like_hhmm(cells: list[Any]) -> bool:
    texts = [str(cell).strip().removesuffix(".0").replace(".", "") for cell in cells]
    digits = max(map(len, texts))
    return digits in (3, 4, 5, 6) and all(
        text.isdecimal() and hour_minute(int(text), digits) is not None for text in texts
    )


def time_columns(table: Sheet, name: str | None, form: str | None) -> tuple[list[int], list[str]]:
    """One column, or a day and then a time of day; and a note if a likely partner goes unused.

    A lone time of day, or a lone day, would give a wrong instance without any error. So the other
    columns are searched for its partner, by what they hold and not only by their headers.
    """
    header = table.header
    columns = header.time(name)
    if len(columns) > 1:
        return _in_order(table, columns), []
    own, content = columns[0], _content(cells := _sample(table, columns[0]))
    title = set(words(table.names[own]))
    is_day = content == "days" or (content == "numbers" and bool(title & _DAY_WORDS))
    if (
        form == "number"
        or content in (None, "moments")
        or (form not in (None, "hhmm") and not is_day)
    ):
        return columns, []
    others = {at: set(words(each)) for at, each in enumerate(table.names) if at != own}
    samples = {at: _sample(table, at) for at in others}
    held = {at: _content(each) for at, each in samples.items()}

    def ask(partners: list[int], problem: str, alone: str) -> InstanceError:
        pair = [partners[0], own][:: -1 if is_day else 1]
        calendar = [at for part in _CALENDAR[:3] for at in others if others[at] == {part}]
        joined = ",".join(
            table.names[at] for at in (pair if is_day or len(calendar) < 3 else [*calendar, own])
        )
        return InstanceError(
            f"{table.source}: {quote(table.names[own])} {problem} "
            f"{', '.join(quote(table.names[at]) for at in partners)}. "
            f"--time-column {quote(joined)} joins them; {alone}"
        )

    if is_day:
        timely = [
            at
            for at in others
            if others[at] & _CLOCK_WORDS and not others[at] & {"travel", "wait", "duration"}
        ]
        clocks = [
            at for at in others if held[at] == "clocks" or (held[at] == "numbers" and at in timely)
        ]
        if clocks and name is not None:
            return columns, [
                f"the time of day in {quote(table.names[clocks[0]])} is not used; see --time-column"
            ]
        if len(clocks) == 1 and clocks[0] in timely and held[clocks[0]] == "clocks":
            return [own, *clocks], []
        if clocks:
            raise ask(
                clocks,
                "holds days, and a time of day may be in",
                f"--time-column {table.names[own]} takes it alone",
            )
        return columns, []
    named = [at for at in others if others[at] & _DAY_WORDS]
    days = [at for at in others if held[at] in ("days", "moments") or (held[at] and at in named)]
    days = [at for at in days if at in named and len(others[at]) == 1] or days
    alone = "--time-format number takes it alone"
    if content == "clocks":
        split = any(others[at] <= {"month", "year"} and others[at] for at in others)
        if len(days) == 1 and (
            held[days[0]] == "days"
            or (held[days[0]] == "numbers" and not split and len(others[days[0]]) == 1)
        ):
            return [*days, own], []
        days = [at for at in days if held[at] != "moments" or at in named]
        if days:
            raise ask(days, "holds times of day, and their day may be in", alone)
        return columns, []
    days = [
        at for at in days if held[at] == "days" or (held[at] == "numbers" and len(others[at]) == 1)
    ]
    if days and form == "hhmm" and len(days) == 1:
        return [*days, own], []
    bare = [
        at
        for at in days
        if at in named and len(others[at]) == 1 and len(set(map(str, samples[at]))) > 1
    ]
    if days and (like_hhmm(cells) or (bare and not _runs_on(cells, samples[bare[0]]))):
        raise ask(days, "may be a time of day, whose day is in", alone)
    if (
        not form
        and like_hhmm(cells)
        and {len(str(c)) for c in cells} in ({4}, {6})
        and any(re.fullmatch(r"0\d+", str(c)) for c in cells)
    ):
        raise InstanceError(
            f"{table.place(own)(0)}: these may be hours and minutes. --time-format hhmm reads them "
            f"so; {alone}"
        )
    return columns, [
        f"the days in {quote(table.names[days[0]])} are not used; see --time-column"
    ] if days else []


def _runs_on(times: list[Any], days: list[Any]) -> bool:
    """Whether the numbers go on across the days, and do not start again with each."""
    values = [
        float(Fraction(str(each).replace(",", ".")))
        if re.fullmatch(r"-?\d+([.,]\d+)?", str(each))
        else 0
        for each in times
    ]
    spans: dict[str, list[float]] = {}
    for value, day in zip(values, days):
        spans.setdefault(str(day), []).append(value)
    ranges = sorted((min(each), max(each)) for each in spans.values())
    return max(values) > 86_400 and all(a[1] < b[0] for a, b in itertools.pairwise(ranges))


def _in_order(table: Sheet, columns: list[int]) -> list[int]:
    if len(columns) == 2:
        first, second = (_content(_sample(table, at)) for at in columns)
        return columns[::-1] if second == "days" or (first == "clocks" != second) else columns
    parts = [
        next((part for part in _CALENDAR if part in words(table.names[at])), "hour")
        for at in columns
    ]
    if sorted(parts, key=_CALENDAR.index) != _CALENDAR[: len(parts)]:
        raise table.header.error(
            "a time is one column, a date and a time of day, or year, month, day and so on",
            "--time-column",
        )
    return [at for _, at in sorted(zip(map(_CALENDAR.index, parts), columns))]
