"""Which columns make the time."""

import itertools
import re
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.header_words import MINUTES_FIRST, words
from ..instances.numbered_dates import hour_minute
from . import dates
from .date_grammar import parts_of
from .numerals import is_numeral
from .qualifiers import HALVES, ZONES, kind_of
from .sheets import Sheet

_DAY_WORDS = {"date", "day", "datum", "tag", "fecha", "jour", "dt", "ymd", "yyyymmdd"}
_CLOCK_WORDS = {"time", "clock", "hour", "hr", "hhmm", "hhmmss", "tod", "zeit", "uhrzeit"}
_CLOCK_WORDS |= {"heure", "hora"}
_STAMP_WORDS = {"timestamp", "datetime", "ts", "epoch", "unix"}
_CALENDAR = ["year", "month", "day", "hour", "minute", "second"]
_ALONE = "--time-format number takes it alone"


class _Candidate(NamedTuple):
    at: int
    name: str
    title: set[str]  # the words of its name
    cells: list[Any]  # a sample
    content: str | None

    @property
    def is_a_whole_time(self) -> bool:
        is_a_stamp = self.content == "numbers" and bool(self.title & _STAMP_WORDS)
        return is_a_stamp or self.content == "moments"

    @property
    def is_a_bare_day(self) -> bool:
        return len(self.title) == 1 and self.title <= _DAY_WORDS


def _candidate(table: Sheet, at: int) -> _Candidate:
    name, cells = table.names[at], table.sample(at)
    return _Candidate(at, name, set(words(name)), cells, kind_of(name, cells) or _content(cells))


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


def time_columns(
    table: Sheet, name: str | None, form: str | None, timezone: str | None, is_one_of_two: bool
) -> list[int]:
    """One column, or a day and then a time of day; and then any columns of AM/PM or of zones.

    A part of a time would give a wrong instance without any error. So the other columns are
    searched for the rest, by what they hold and not only by their headers.
    """
    named = table.header.time(name)
    columns = [_candidate(table, at) for at in range(len(table.names))]
    others = [each for each in columns if each.at not in named]
    extras = [columns[at] for at in named[1:] if columns[at].content in (HALVES, ZONES)]
    own = [columns[at] for at in named if columns[at] not in extras]
    if form == "number":
        return [each.at for each in (*_in_order(table, own), *extras)]
    if len(own) == 1:
        own = _with_its_partner(table, own[0], others, name is not None, form)
    own = _in_order(table, own)
    for kind in [kind for kind in (HALVES, ZONES) if all(each.content != kind for each in extras)]:
        found = [each for each in others if each.content == kind]
        if not found or not _lacks(own, kind, form, timezone):
            continue
        is_one_zone = len(set(map(str, table.column(found[0].at)))) == 1
        is_numeric = own[-1].content == "numbers" and len(own) == 1 and form is None
        if len(found) > 1 or is_one_of_two or is_numeric or (kind == ZONES and not is_one_zone):
            alone = _ALONE if kind == HALVES else "--timezone puts them all in one zone"
            raise _ask(
                table,
                own[-1],
                f"may go with the {kind} in",
                found,
                [*own, *extras, found[0]],
                alone,
            )
        if kind == HALVES or "/" in str(found[0].cells[0]):  # one fixed offset changes nothing
            extras += found
    return [each.at for each in (*own, *extras)]


def _lacks(own: list[_Candidate], kind: str, form: str | None, timezone: str | None) -> bool:
    """Whether a column of this kind could change these times."""
    last = own[-1]
    if last.content == "numbers" and len(own) == 1:
        if form is not None:
            return form == "hhmm" or (kind == ZONES and not form.startswith("epoch"))
        is_hours = all(re.fullmatch(r"\d\d?([.,]\d+)?", str(cell)) for cell in last.cells)
        return kind == HALVES and (is_hours or like_hhmm(last.cells))
    spelled = [parts_of(cell) or {} for cell in last.cells if isinstance(cell, str)]
    if kind == HALVES:
        hours = [int(each.get("hour", 0)) for each in spelled]
        is_past_12 = (
            max((*hours, *(getattr(cell, "hour", 0) for cell in last.cells)), default=0) > 12
        )
        has_own = bool(spelled) and all("half" in each for each in spelled)
        return last.content != "days" and not has_own and not is_past_12
    has_own = all(each.keys() & {"zone", "sign"} for each in spelled) and bool(spelled)
    has_own = has_own or all(getattr(cell, "tzinfo", None) for cell in last.cells)
    return not (has_own or timezone or last.title & {"utc", "gmt"})


def _ask(
    table: Sheet,
    own: _Candidate,
    problem: str,
    partners: list[_Candidate],
    joined: list[_Candidate],
    alone: str,
) -> InstanceError:
    how = "joins them" if len(joined) > 1 else "takes that"
    return InstanceError(
        f"{table.source}: {quote(own.name)} {problem} "
        f"{', '.join(quote(each.name) for each in partners)}. "
        f"--time-column {quote(','.join(each.name for each in joined))} {how}; {alone}"
    )


def _with_its_partner(
    table: Sheet, own: _Candidate, others: list[_Candidate], is_named: bool, form: str | None
) -> list[_Candidate]:
    is_day = own.content == "days" or (own.content == "numbers" and bool(own.title & _DAY_WORDS))
    if is_day:
        chosen = _with_a_clock(table, own, others, is_named)
    elif own.content in ("clocks", "numbers") and form in (None, "hhmm"):
        chosen = _with_a_day(table, own, others, form)
    else:
        return [own]
    whole = [each for each in others if each.is_a_whole_time]
    if whole and len(chosen) == 1 and not is_named and (is_day or own.content == "clocks"):
        alone = f"--time-column {quote(own.name)} takes it alone"
        raise _ask(
            table, own, "is part of a time, and the whole may be in", whole, whole[:1], alone
        )
    return chosen


def _with_a_clock(
    table: Sheet, day: _Candidate, others: list[_Candidate], is_named: bool
) -> list[_Candidate]:
    def is_timely(each: _Candidate) -> bool:
        return bool(each.title & _CLOCK_WORDS) and not each.title & {"travel", "wait", "duration"}

    clocks = [
        each
        for each in others
        if each.content == "clocks" or (each.content == "numbers" and is_timely(each))
    ]
    if clocks and is_named:
        table.note(f"the time of day in {quote(clocks[0].name)} is not used; see --time-column")
    elif len(clocks) == 1 and is_timely(clocks[0]) and clocks[0].content == "clocks":
        return [day, *clocks]
    elif clocks:
        problem, alone = "holds days, and a time of day may be in", f"--time-column {day.name}"
        raise _ask(table, day, problem, clocks, [day, clocks[0]], f"{alone} takes it alone")
    return [day]


def _with_a_day(
    table: Sheet, own: _Candidate, others: list[_Candidate], form: str | None
) -> list[_Candidate]:
    named = [each for each in others if each.content and each.title & _DAY_WORDS]
    days = [each for each in others if each in named or each.content == "days"]
    days = [each for each in days if each.is_a_bare_day] or days
    plain = [
        d for d in days if d.content == "days" or (d.content == "numbers" and len(d.title) == 1)
    ]
    calendar = [each for part in _CALENDAR[:3] for each in others if each.title == {part}]
    if own.content == "clocks":
        is_split = any(each.title in ({"month"}, {"year"}) for each in calendar)
        if len(days) == 1 and plain and (days[0].content == "days" or not is_split):
            return [*days, own]
        problem = "holds times of day, and their day may be in"
    elif form == "hhmm" and len(plain) == 1:
        return [*plain, own]
    else:
        problem, days = "may be a time of day, whose day is in", plain
        varying = [d for d in days if d.is_a_bare_day and len(set(map(str, d.cells))) > 1]
        starts_again = varying and not _runs_on(own.cells, varying[0].cells)
        if not (days and (like_hhmm(own.cells) or starts_again)):
            if form is None:
                _require_no_clock(table, own)
            for each in days[:1]:
                table.note(f"the days in {quote(each.name)} are not used; see --time-column")
            return [own]
    if days:
        joined = [*(calendar if len(calendar) >= 3 else days[:1]), own]
        raise _ask(table, own, problem, days, joined, _ALONE)
    return [own]


def _require_no_clock(table: Sheet, own: _Candidate) -> None:
    texts = list(map(str, own.cells))
    is_padded = {*map(len, texts)} in ({4}, {6}) and any(re.fullmatch(r"0\d+", c) for c in texts)
    is_stated = re.search(r"(?i)(?<![a-z])hh?[:.]?mm", own.name)
    if is_stated or (is_padded and like_hhmm(texts) and not MINUTES_FIRST.search(own.name)):
        raise InstanceError(
            f"{table.place(own.at)(0)}: these may be hours and minutes. --time-format hhmm reads "
            f"them so; {_ALONE}"
        )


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


def _in_order(table: Sheet, columns: list[_Candidate]) -> list[_Candidate]:
    if len(columns) <= 2:
        first, second = columns[0].content, columns[-1].content
        return columns[::-1] if second == "days" or (first == "clocks" != second) else columns

    def rank(column: _Candidate) -> int:
        """One that names no part is the time of day."""
        return min((at for at, part in enumerate(_CALENDAR) if part in column.title), default=3)

    if sorted(map(rank, columns)) != list(range(len(columns))):
        problem = "a time is one column, a date and a time of day, or year, month, day and so on"
        raise table.header.error(problem, "--time-column")
    return sorted(columns, key=rank)
