"""Which part of a time a column could hold, judged by its cells and its header.

The cells come first: a date is a date under any header. A header matters for bare numbers, which
do not show whether they are a month or a minute. Nothing here chooses between columns.

The words that the time_*.py modules use, in one table:

    header         cell        kind         levels         subject
    pickup_month   2024-03     YEAR_MONTH   YEAR, MONTH    pickup
    n              31          NUMBER       none
    pickup_time    11:50       CLOCK        HOUR, MINUTE   pickup
    ampm           PM          QUALIFIER    none           ampm

A `TimePart` is a column. Its `Kind` is what it holds. A `Level` is one step of the calendar or the
clock, and a kind fills a run of levels. A part with no levels, such as `n`, is *unlabelled*. Once
the user lists these four, `n` gets the level that is free and becomes a DAY. The `TimeList` then
has the first two as its `date`, the third as its `clock`, and the last among its `qualifiers`.
"""

import datetime as dt
import enum
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..instances.header_words import MINUTES_FIRST, TIME_UNITS, unit_in, words
from ..instances.numbered_dates import hour_minute, year_month_day
from . import dates
from .date_grammar import Spelled, in_year, month_number, parts_of, weekday_number
from .numerals import is_numeral, tidy
from .point_names import cell_text
from .qualifiers import kind_of
from .sheets import Sheet

DAY_SECONDS = 86_400
# A timetable's day runs on into the next, as in 25:10, but no further.
LAST_HOUR = 48
USUAL_YEARS = range(1900, 2101)


class Level(enum.IntEnum):
    """The steps of the calendar and the clock, from the coarsest to the finest."""

    YEAR = 0
    MONTH = 1
    DAY = 2
    HOUR = 3
    MINUTE = 4
    SECOND = 5
    MILLISECOND = 6


DATE_LEVELS = frozenset({Level.YEAR, Level.MONTH, Level.DAY})


class Kind(enum.Enum):
    """What a column holds."""

    MOMENT = enum.auto()  # a date with its time of day
    YEARLESS_MOMENT = enum.auto()
    DATE = enum.auto()
    UNREADABLE_DATE = enum.auto()  # such as 240301
    YEAR = enum.auto()
    YEAR_MONTH = enum.auto()
    MONTH = enum.auto()
    MONTH_DAY = enum.auto()
    DAY_OF_YEAR = enum.auto()
    WEEK = enum.auto()
    WEEKDAY = enum.auto()
    DAY = enum.auto()  # of the month, or a count of days
    CLOCK = enum.auto()  # a time of day, or a duration
    HOUR = enum.auto()
    MINUTE = enum.auto()
    SECOND = enum.auto()
    MILLISECOND = enum.auto()  # or a finer unit, which the header then states
    NUMBER = enum.auto()  # numbers that do not say what they are
    QUALIFIER = enum.auto()  # AM and PM, or zones
    OTHER = enum.auto()


# The coarsest and the finest level of each kind. A week stands where a month would.
_SPANS = {
    Kind.MOMENT: (Level.YEAR, Level.HOUR),
    Kind.YEARLESS_MOMENT: (Level.MONTH, Level.HOUR),
    Kind.DATE: (Level.YEAR, Level.DAY),
    Kind.UNREADABLE_DATE: (Level.YEAR, Level.DAY),
    Kind.YEAR: (Level.YEAR, Level.YEAR),
    Kind.YEAR_MONTH: (Level.YEAR, Level.MONTH),
    Kind.MONTH: (Level.MONTH, Level.MONTH),
    Kind.MONTH_DAY: (Level.MONTH, Level.DAY),
    Kind.DAY_OF_YEAR: (Level.MONTH, Level.DAY),
    Kind.WEEK: (Level.MONTH, Level.MONTH),
    Kind.WEEKDAY: (Level.DAY, Level.DAY),
    Kind.DAY: (Level.DAY, Level.DAY),
    Kind.CLOCK: (Level.HOUR, Level.MINUTE),
    Kind.HOUR: (Level.HOUR, Level.HOUR),
    Kind.MINUTE: (Level.MINUTE, Level.MINUTE),
    Kind.SECOND: (Level.SECOND, Level.SECOND),
    Kind.MILLISECOND: (Level.MILLISECOND, Level.MILLISECOND),
}
# The seconds in the level above each level of a clock, which it must stay below.
SECONDS_ABOVE = {
    Kind.CLOCK: DAY_SECONDS,
    Kind.HOUR: DAY_SECONDS,
    Kind.MINUTE: 3600,
    Kind.SECOND: 60,
    Kind.MILLISECOND: 1,
}
# The days, since 1970, that spreadsheets, pandas and databases write before a bare time of day.
_DUMMY_DAYS = {
    (dt.date.fromisoformat(day) - dt.date(1970, 1, 1)).days
    for day in ("1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "0001-01-01")
}
_WORDS = {
    Kind.YEAR: "year yr yyyy yy jahr année annee año ano anno jaar rok",
    Kind.MONTH: "month mon mo mth mnth monat mois mes mês mese maand",
    Kind.DAY: "day dy dd dom mday tag jour dia día giorno dag",
    Kind.DAY_OF_YEAR: "doy yday jday julian",
    Kind.WEEK: "week wk woche kw semaine semana",
    Kind.WEEKDAY: "weekday dow wday wochentag",
    Kind.HOUR: "hour hr hh stunde heure hora ora uur",
    Kind.MINUTE: "minute min mi mn minuto minuut",
    Kind.SECOND: "second sec ss sekunde seconde segundo",
    Kind.MILLISECOND: "millisecond milli msec ms",
    Kind.MOMENT: "timestamp datetime ts epoch unix",
    Kind.DATE: "date datum fecha dt ymd yyyymmdd",
    Kind.CLOCK: "time clock hhmm hhmmss tod zeit uhrzeit",
}
_KIND_OF_WORD = {word: kind for kind, text in _WORDS.items() for word in text.split()}
_GENERAL_KINDS = (Kind.MOMENT, Kind.DATE, Kind.CLOCK)  # in `date_year`, the other word decides
_KIND_OF_LETTER = {"y": Kind.YEAR, "d": Kind.DAY, "h": Kind.HOUR, "s": Kind.SECOND}
_KIND_OF_UNIT = {
    TIME_UNITS["hour"]: Kind.HOUR,
    TIME_UNITS["minute"]: Kind.MINUTE,
    TIME_UNITS["second"]: Kind.SECOND,
    TIME_UNITS["millisecond"]: Kind.MILLISECOND,
}
_JOINED_WORDS = re.compile(r"(.*?)(of|)(year|month|week|day|hour|minute|date|time|)")
_NOT_JOINED_WORDS = {"holiday", "workingday", "workday", "update", "candidate"}
_FILLER_WORDS = {"of", "the", "in", "on", "at", "name", "number", "num", "no"}
_LENGTH_WORDS = {"travel", "wait", "duration", "elapsed", "length", "delay"}
_YEAR_MONTH = re.compile(r"(?P<year>(19|20)\d\d)(?:[-/ ]|(?=\d\d$))(?P<month>\d\d?|[^\W\d]+)")
_MONTH_YEAR = re.compile(r"(?P<month>\d\d?|[^\W\d]+)[-/ ](?P<year>(19|20)\d\d)")
_LIKE_A_DATE = re.compile(
    r"(\w+,? )?\d\d?\.?[ -](de )?[^\W\d]{3,}\.?[ -](de )?(19|20)\d\d\b"  # in another language
    r"|\d{4}([-/.])\d\d?\5\d\d?\b|\d\d?([-/.])\d\d?\6\d{4}\b"  # with more text after it
    r"|[Dd]ay ?\d+$"
)
_MM = "(0[1-9]|1[0-2])"
_DD = "(0[1-9]|[12][0-9]|3[01])"
_PACKED_DATE = re.compile(
    rf"\d\d{_MM}{_DD}"  # 240301
    rf"|([0-3]?\d{_MM}|[01]?\d{_DD})(19|20)?\d\d"  # 01032024, whose first 0 may be lost
    r"|[0-3]?\d/[0-3]?\d"  # 3/1
)
_EPOCH_SIZES = (1, 10**3, 10**6, 10**9)


@dataclass(frozen=True)
class TimePart:
    """A column, as a possible part of a time."""

    at: int
    name: str
    kind: Kind
    cells: list[Any] = field(compare=False)  # a sample
    numbers: list[float] = field(compare=False)  # the sample's values, if it is numeric
    subject: frozenset[str]  # the header's other words: `pickup` in `pickup_date`
    header_kind: Kind | None  # what the header alone says

    @property
    def levels(self) -> frozenset[Level]:
        """The levels that this column fills."""
        if self.kind not in _SPANS:
            return frozenset()
        coarsest, finest = _SPANS[self.kind]
        return frozenset(level for level in Level if coarsest <= level <= finest)

    @property
    def is_a_length(self) -> bool:
        """Whether the header speaks of how long something took, and not of when."""
        return bool(self.subject & _LENGTH_WORDS)

    @property
    def rests_on_an_ambiguous_header(self) -> bool:
        """Whether only a header such as `d` makes these numbers a part."""
        return self.kind is not Kind.DATE and bool(self.numbers) and _is_ambiguous(self.name)

    def goes_with(self, others: Iterable["TimePart"]) -> bool:
        """Whether the header speaks of the same thing as one of theirs, or of nothing else."""
        subjects = [other.subject for other in others if other.subject]
        is_shared = any(self.subject <= each or each <= self.subject for each in subjects)
        return is_shared or not self.subject

    def is_within(self, least: int, greatest: int) -> bool:
        """Whether the sample is whole numbers in this range."""
        return _are_within(self.numbers, least, greatest)

    @property
    def is_like_years(self) -> bool:
        return self.is_within(USUAL_YEARS[0], USUAL_YEARS[-1])

    @property
    def could_start_a_clock(self) -> bool:
        """Whether this could be a time of day, or its hour."""
        if self.numbers and "midnight" in self.subject:  # as `minutes since midnight`
            return True
        if self.kind is Kind.NUMBER:
            return self.is_within(0, 2400) and like_hhmm(self.cells) and not self.is_like_years
        return self.kind in (Kind.CLOCK, Kind.HOUR) and not (self.numbers and self.is_a_length)

    @property
    def is_like_serial_days(self) -> bool:
        """Whether these could be a spreadsheet's dates."""
        return bool(self.numbers) and all(25_000 < each < 60_000 for each in self.numbers)

    @property
    def is_like_months_and_days(self) -> bool:
        """Whether these are numbers such as 3/31, which a fraction and a date spell alike."""
        pairs = [re.fullmatch(r"([0-3]?\d)/([0-3]?\d)", cell_text(cell)) for cell in self.cells]
        return bool(pairs) and all(pair and min(map(int, pair.groups())) <= 12 for pair in pairs)

    @property
    def could_be_a_date(self) -> bool:
        """Whether this could be a whole date, or a month and its day, packed into one number."""
        if self.kind is not Kind.NUMBER:
            return self.levels >= DATE_LEVELS
        texts = map(cell_text, self.cells)
        return self.is_like_serial_days or all(map(_PACKED_DATE.fullmatch, texts))

    @property
    def is_on_one_day(self) -> bool:
        """Whether these are whole times that all show the same day."""
        return self.kind is Kind.MOMENT and len(_days_in(self.cells)) == 1

    def as_a_day(self) -> "TimePart":
        """Unlabelled numbers as if they were headed `day`."""
        if not self.numbers:
            return replace(self, kind=Kind.DAY)
        return replace(self, kind=_kind_of_date_numbers(self.cells, self.numbers, Kind.DAY))


def part_at(table: Sheet, at: int) -> TimePart:
    """What the column at this place could hold."""
    name = table.names[at]
    cells = table.sample(at)
    numbers = numbers_in(cells)
    header_kind, subject = _read_header(name)
    if words(name) in (["m"], ["mm"]):
        header_kind = _month_or_minute(table.names, at)
    if kind_of(name, cells):
        kind = Kind.QUALIFIER
    elif not cells:
        kind = Kind.OTHER
    elif numbers:
        kind = _kind_of_numbers(cells, numbers, header_kind)
        is_no_hour = max(numbers) > LAST_HOUR and not stated_unit(name)
        if kind is Kind.HOUR and (is_no_hour or hhmm_digits(name)):
            kind = Kind.CLOCK
    else:
        kind = _kind_of_texts(cells, None if _is_ambiguous(name) else header_kind)
        has_a_clock = kind is Kind.MOMENT or (kind is Kind.DATE and header_kind is Kind.CLOCK)
        days = _days_in(cells) if has_a_clock else set()
        if days and days <= _DUMMY_DAYS:
            return TimePart(at, name, Kind.CLOCK, cells, numbers, subject, header_kind)
    if kind is Kind.CLOCK and MINUTES_FIRST.search(name) and not isinstance(cells[0], dt.time):
        kind = Kind.MINUTE
    return TimePart(at, name, kind, cells, numbers, subject, header_kind)


def like_hhmm(cells: list[Any]) -> bool:
    """Whether the cells could be times of day such as 830, 8.30 or 083000."""
    texts = [str(cell).strip().removesuffix(".0").replace(".", "") for cell in cells]
    digits = max(map(len, texts), default=0)
    return digits in (3, 4, 5, 6) and all(
        text.isdecimal() and hour_minute(int(text), digits) is not None for text in texts
    )


def is_padded_hhmm(cells: Sequence[Any]) -> bool:
    """Whether the cells are as 0830 or 083000: all of one length, and some with a first 0."""
    texts = [str(cell).strip() for cell in cells]
    has_one_length = {*map(len, texts)} in ({4}, {6})
    are_digits = all(text.isdecimal() for text in texts)
    is_padded = any(text.startswith("0") for text in texts)
    return has_one_length and are_digits and is_padded and like_hhmm(texts)


def hhmm_digits(name: str) -> int | None:
    """4 for a header such as `time (hhmm)`, 6 for one such as `hhmmss`, and None for any other."""
    found = re.search(r"(?i)(?<![a-z])hh?[:.]?mm([:.]?ss)?", name)
    if found is None:
        return None
    return 6 if found[1] else 4


def stated_unit(name: str) -> Fraction | None:
    """The seconds in the unit, below a day, in which a header says that its numbers count.

    `time (h)`, `time_min` and `hours` state one. `hour` and `pickup_hr` only name a part of the
    clock, and files also put 0830 under them.
    """
    if hhmm_digits(name):
        return None
    name = re.sub(r"['’]s\b|\bUS\b", "", name)  # no seconds, and no microseconds
    # A single letter is a unit only where units stand: at the end, or in brackets.
    title = words(name)
    sizes = [unit_in(name, TIME_UNITS)]
    sizes += [unit_in(word, TIME_UNITS) for word in title if len(word) > 1]
    size = next((each for each in sizes if each and each < DAY_SECONDS), None)
    if size != TIME_UNITS["hour"]:
        return size
    is_bracketed = unit_in("".join(re.findall(r"[(\[].*", name)), TIME_UNITS) == size
    return size if is_bracketed or {"time", "t", "hours"} & set(title) else None


def year_and_month(cell: Any) -> tuple[int, int] | None:
    """The numbers in `2024-03`, `202403`, `3/2024` or `March 2024`. None for any other cell."""
    text = cell_text(cell)
    found = _YEAR_MONTH.fullmatch(text) or _MONTH_YEAR.fullmatch(text)
    if found is None:
        return None
    month = int(found["month"]) if found["month"].isdecimal() else month_number(found["month"])
    return (int(found["year"]), month) if month and month <= 12 else None


def with_year(cell: Any, year: int, order: str | None = None) -> str | None:
    """A month and a day, perhaps with a time of day, put in this year. None for any other cell."""
    text = str(cell).strip()
    # The grammar takes 3/14 for a date only before a time of day.
    for spelling in (f"{text} 00:00", text):
        dated = in_year(spelling, year, order)
        if dated and parts_of(dated):
            return dated
    return None


def _days_in(cells: list[Any]) -> set[int]:
    """The days, since 1970, of those cells that have a date."""
    moments = filter(None, map(read_in_any_order, cells))
    return {moment.seconds // DAY_SECONDS for moment in moments if moment.dated}


def _is_ambiguous(name: str) -> bool:
    """Whether a header may as well mean no time: `d` is often a distance, and `tag` a label."""
    return len(name) == 1 or words(name) == ["tag"]


def _read_header(name: str) -> tuple[Kind | None, frozenset[str]]:
    """The kind that a header names, and its other words."""
    title = [piece for word in words(name) for piece in _split_joined(word)]
    if len(title) == 1 and title[0] in _KIND_OF_LETTER:
        return _KIND_OF_LETTER[title[0]], frozenset()
    singular = "".join(title[-1:]).removesuffix("s")
    if singular in _KIND_OF_WORD:
        # `days` and `pickup_hours` are parts, but `days_late` and `rental_days` are amounts.
        is_of_a_clock = _KIND_OF_WORD[singular] in _KIND_OF_UNIT.values()
        if len(title) == 1 or is_of_a_clock:
            title[-1] = singular
    kinds = [_KIND_OF_WORD[word] for word in title if word in _KIND_OF_WORD]
    subject = frozenset(title).difference(_KIND_OF_WORD, _FILLER_WORDS, {"m", "mm"})
    stated = stated_unit(name)
    if stated and stated < TIME_UNITS["millisecond"] and "per" not in subject:
        return Kind.MILLISECOND, frozenset(w for w in subject if not unit_in(w, TIME_UNITS))
    if not kinds or subject & {"per", "is"}:  # as in `trips_per_day`
        return None, subject
    if Kind.DAY in kinds and Kind.WEEK in kinds:
        return Kind.WEEKDAY, subject
    if kinds[-2:] == [Kind.DAY, Kind.YEAR] or Kind.DAY_OF_YEAR in kinds:
        return Kind.DAY_OF_YEAR, subject
    unit = unit_in(name, TIME_UNITS)
    if kinds[0] is Kind.CLOCK and unit and unit in _KIND_OF_UNIT:  # as in `time (s)`
        return _KIND_OF_UNIT[unit], subject.difference(TIME_UNITS)
    particular = [kind for kind in kinds if kind not in _GENERAL_KINDS]
    return (kinds[0] if "of" in title or not particular else particular[0]), subject


def _split_joined(word: str) -> list[str]:
    """The words within one such as `pickupdate` or `dayofmonth`."""
    found = _JOINED_WORDS.fullmatch(word)
    if word in _KIND_OF_WORD or word in _NOT_JOINED_WORDS or found is None:
        return [word]
    if found[2] and found[1] not in _KIND_OF_WORD:  # `roof`
        return [word]
    return [piece for piece in found.groups() if piece]


def _month_or_minute(names: list[str], at: int) -> Kind | None:
    """What a column headed `m` or `mm` holds, by its neighbours."""
    before = _read_header(names[at - 1])[0] if at else None
    after = _read_header(names[at + 1])[0] if at + 1 < len(names) else None
    if before is Kind.HOUR:
        return Kind.MINUTE
    if {before, after} & {Kind.YEAR, Kind.DAY}:
        return Kind.MONTH
    return Kind.MINUTE if after is Kind.HOUR else None


def numbers_in(cells: list[Any]) -> list[float]:
    """Rough values, which only tell kinds apart. Empty unless most of the cells are numbers."""
    numbers = []
    for text in filter(is_numeral, map(str, cells)):
        try:
            numbers.append(float(tidy(text).replace(",", ".")))
        except ValueError:  # a fraction, or marks between the thousands
            numbers.append(math.nan)
    return numbers if 2 * len(numbers) > len(cells) else []


def _are_within(numbers: list[float], least: float, greatest: float) -> bool:
    return bool(numbers) and all(least <= each <= greatest and each % 1 == 0 for each in numbers)


def _kind_of_numbers(cells: list[Any], numbers: list[float], header: Kind | None) -> Kind:
    if _are_within(numbers, 19 * 10**6, 21 * 10**12):
        spelled = [year_month_day(int(each)) for each in numbers if str(each)[:2] in ("19", "20")]
        if len(spelled) == len(numbers) and None not in spelled:
            return Kind.DATE if max(numbers) < 10**8 else Kind.MOMENT
    for size in _EPOCH_SIZES:
        if all(10**8 * size < each < 4 * 10**9 * size for each in numbers):
            are_midnights = all(round(each / size) % DAY_SECONDS == 0 for each in numbers)
            return Kind.DATE if are_midnights else Kind.MOMENT
    if header in (Kind.YEAR, Kind.MONTH, None) and all(map(year_and_month, cells)):
        return Kind.YEAR_MONTH
    if header in (Kind.DATE, Kind.DAY, Kind.MONTH):
        return _kind_of_date_numbers(cells, numbers, header)
    if header is Kind.YEAR and not _are_within(numbers, 0, 9999):
        return Kind.NUMBER
    return Kind.NUMBER if header in (None, Kind.MOMENT) else header


def _kind_of_date_numbers(cells: list[Any], numbers: list[float], header: Kind) -> Kind:
    """Numbers under `date`, `day` or `month`. Those that pack several levels count no days."""
    texts = list(map(cell_text, cells))
    if all(re.fullmatch(r"\d\d?/\d\d?", text) for text in texts):
        return Kind.MONTH_DAY
    if header is Kind.MONTH:
        return Kind.MONTH if max(numbers) < 100 else Kind.UNREADABLE_DATE
    if all(25_000 < each < 60_000 for each in numbers) and not texts[0].startswith("0"):
        return Kind.DATE
    is_packed = max(numbers) > 9999 or any(re.fullmatch(r"0\d{3,}", text) for text in texts)
    if is_packed or (header is Kind.DATE and not _are_within(numbers, 0, 99)):
        return Kind.UNREADABLE_DATE
    return Kind.DAY


def _kind_of_texts(cells: list[Any], header: Kind | None) -> Kind:
    """One damaged cell must not hide a column, so the cells vote."""
    votes = Counter(map(_kind_of_cell, cells))
    unknown = votes.pop(Kind.OTHER, 0)
    if votes.total() >= unknown:
        if votes[Kind.MOMENT]:  # the others are at midnight
            return Kind.MOMENT
        return votes.most_common(1)[0][0]
    if votes[Kind.DATE] or votes[Kind.MOMENT]:
        return Kind.UNREADABLE_DATE
    if header in (Kind.YEAR, Kind.MONTH, Kind.WEEK, Kind.WEEKDAY):
        return header
    if header in (Kind.DATE, Kind.DAY):
        has_digits = any(re.search(r"\d", str(cell)) for cell in cells)
        return Kind.UNREADABLE_DATE if has_digits else Kind.WEEKDAY
    return Kind.OTHER


def _kind_of_cell(cell: Any) -> Kind:
    if isinstance(cell, str):
        text = cell.strip()
        if month_number(text):
            return Kind.MONTH
        if weekday_number(text) is not None:
            return Kind.WEEKDAY
        if re.fullmatch(r"\d\d?(st|nd|rd|th)", text):
            return Kind.DAY
        if year_and_month(text):
            return Kind.YEAR_MONTH
        # The grammar would take the hour of `Jan 31 23:59:10` for a year.
        if (":" in text or parts_of(text) is None) and with_year(text, 2000):
            return Kind.YEARLESS_MOMENT if ":" in text else Kind.MONTH_DAY
    moment = read_in_any_order(cell)
    if moment is None:
        is_like_a_date = "year" in (parts_of(str(cell)) or {}) or _LIKE_A_DATE.match(str(cell))
        return Kind.UNREADABLE_DATE if is_like_a_date else Kind.OTHER
    if not moment.dated:
        return Kind.CLOCK
    is_local_midnight = isinstance(cell, dt.datetime) and cell.time() == dt.time()
    return Kind.DATE if is_local_midnight or moment.seconds % DAY_SECONDS == 0 else Kind.MOMENT


def read_in_any_order(cell: Any) -> Spelled | None:
    """A cell's time under the first order of day, month and year that fits it, if any does."""
    for order in dates.ORDERS:
        try:
            return dates.read_cell(cell, order)
        except (ValueError, OverflowError):
            continue
    return None
