"""Which columns make the time, and what they come to: a number, a date, or a day and a clock."""

import datetime as dt
import itertools
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import divide, magnitude, quote, scaled

from ..errors import InstanceError
from ..instances.coordinates import words
from ..instances.exact_columns import Column, Place, exact_column
from ..instances.missing import is_missing
from ..instances.numbered_dates import hour_minute, numbered_seconds, resemblance
from . import dates
from .date_grammar import Spelled
from .numerals import is_numeral, number_columns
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


def _like_hhmm(cells: list[Any]) -> bool:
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
    if days and (_like_hhmm(cells) or (bare and not _runs_on(cells, samples[bare[0]]))):
        raise ask(days, "may be a time of day, whose day is in", alone)
    if (
        not form
        and _like_hhmm(cells)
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


@dataclass(frozen=True)
class TimeReader:
    """The user's options about times."""

    form: str | None
    order: str | None
    timezone: str | None
    decimal: str | None

    def is_plain(self, parts: list[tuple[Any, Place]]) -> bool:
        """Whether these columns are one of numbers that stay as they are."""
        cells = parts[0][0]
        return (
            len(parts) == 1
            and self.form in (None, "number")
            and not (len(cells) and dates.is_moment(cells[0]))
        )

    def seconds(
        self, table: Sheet, names: list[str], parts: list[tuple[Any, Place]]
    ) -> tuple[Column, list[str]]:
        place, notes = parts[0][1], list[str]()
        if len(parts) > 2:
            numbers = [self._whole(table, part) for part in parts[:3]]
            parts = [([f"{y:04}-{m}-{d}" for y, m, d in zip(*numbers)], place), *parts[3:]]
            names = ["date", *names[3:]]
        moments = self._first(table, parts[0], len(parts) > 1, notes)
        for name, part in zip(names[1:], parts[1:]):
            clocks = self._clocks(table, name, part, notes)
            for at, (day, clock) in enumerate(zip(moments, clocks)):
                if clock.dated or (part is parts[1] and day.seconds % 86_400):
                    raise InstanceError(
                        f"{part[1](at)}: to be joined, one column must hold only days and the "
                        "other only times of day"
                    )
                moments[at] = Spelled(
                    day.seconds + clock.seconds,
                    day.dated,
                    day.offset if clock.offset is None else clock.offset,
                    clock.zone or day.zone,
                )
        counted, said = dates.in_utc(moments, place, self.timezone)
        return exact_column(counted, place), notes + said

    def _numbers(self, table: Sheet, part: tuple[Any, Place]) -> Column:
        return number_columns([part], self.decimal, table.delimiter)[0][0]

    def _whole(self, table: Sheet, part: tuple[Any, Place]) -> list[int]:
        if (column := self._numbers(table, part)).denominator != 1:
            raise InstanceError(f"{part[1](0)}: expected whole numbers")
        return list(column.numerators.tolist())

    def _first(
        self, table: Sheet, part: tuple[Any, Place], joined: bool, notes: list[str]
    ) -> list[Spelled]:
        cells, place = part
        if not len(cells) or dates.is_moment(cells[0]):
            if joined:  # midnight in a zone is still just that day
                cells = [
                    c.date()
                    if getattr(c, "tzinfo", None) and c.time() == dt.time() and self.timezone
                    else c
                    for c in cells
                ]
            moments, said = dates.read_column(cells, place, self.order)
            notes += said
            return moments
        column, form = self._numbers(table, part), self.form
        if joined and form in (None, "number", "hhmm"):
            form = resemblance(column) if resemblance(column) != "spreadsheet" else None
        notes.append(f"numbers are read as {form or 'whole days'}")
        values, below = (
            numbered_seconds(column, form, place)
            if form
            else Column(scaled(column.numerators, 86_400), column.denominator)
        )
        dated, offset = form not in (None, "hhmm"), 0 if str(form).startswith("epoch") else None
        return [Spelled(divide(each, below), dated, offset) for each in values.tolist()]

    def _clocks(
        self, table: Sheet, name: str, part: tuple[Any, Place], notes: list[str]
    ) -> list[Spelled]:
        cells, place = part
        if not len(cells) or dates.is_moment(cells[0]):
            clocks, said = dates.read_column(cells, place, self.order)
            notes += said
            return clocks
        if all(re.fullmatch(r"\d\d?\.\d\d", str(cell)) for cell in cells) and self.form == "hhmm":
            part = [str(cell).replace(".", "") for cell in cells], place
        column, title = self._numbers(table, part), set(words(name))
        size = next(
            (
                size
                for word, size in (("hour", 3600), ("hr", 3600), ("minute", 60), ("second", 1))
                if {word, word + "s"} & title
            ),
            None,
        )
        greatest = Fraction(magnitude(column.numerators), column.denominator)
        if size and self.form != "hhmm" and not (size == 3600 and greatest > 48):
            column, how = (
                Column(scaled(column.numerators, size), column.denominator),
                f"in units of {size} s",
            )
        elif greatest < 1 < column.denominator and self.form != "hhmm":
            column, how = (
                Column(scaled(column.numerators, 86_400), column.denominator).rounded(
                    Fraction(1, 1000)
                ),
                "a fraction of a day",
            )
        elif self.form == "hhmm" or (
            column.denominator == 1
            and _like_hhmm(list(cells))
            and (greatest < 4800 or {len(str(c)) for c in cells} == {6})
        ):
            digits = (
                max(len(str(cell).strip()) for cell in cells)
                if isinstance(cells[0], str) and column.denominator == 1 and "." not in cells[0]
                else 0
            )
            column, how = (
                numbered_seconds(column, "hhmm", place, digits),
                "hours and minutes, as in 0830",
            )
        else:
            raise InstanceError(
                f"{place(0)}: the unit of this time of day is unclear. --time-format hhmm reads "
                "830 or 8.30 as 8:30; otherwise head the column hour, minute or second"
            )
        notes.append(f"the time of day in {quote(name)} is {how}")
        return [
            Spelled(divide(each, column.denominator), False) for each in column.numerators.tolist()
        ]
