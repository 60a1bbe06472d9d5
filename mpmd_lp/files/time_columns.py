"""Which columns make the time.

A part of a time, or parts of two different times, would give a wrong instance without any error.
So there is one rule: **columns are joined unasked only where no other column could hold part of a
date.** Otherwise the user is *asked*: an error lists the candidates, and the options that
settle it.

Headers order the advice in such an error. They decide in one case only, that of a lone candidate
(`_is_a_pair`): `date` is joined to `pickup_time`, but `booking_date` is asked about, and so are
bare numbers under a header that does not name a day. Headers never choose between two candidates.

time_hints.py widens "could hold" to columns that cannot be read, and time_doubts.py asks about a
time that only looks complete.

time_parts.py explains part, kind and level. `fields` are a time's columns without its qualifiers.
"""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.header_words import MINUTES_FIRST, is_identifier, words
from .date_grammar import Seconds, Spelled, parts_of
from .headers import ColumnNames, ends_the_list
from .point_names import cell_text
from .qualifiers import HALVES, ZONES, kind_of
from .sheets import Sheet, counts_rows
from .time_advice import Advice, could_fill
from .time_doubts import TimeDoubts
from .time_hints import is_like_days, is_like_weekdays
from .time_lists import MisfitError, TimeList, arrange, levels_of, names_of
from .time_parts import (
    DATE_LEVELS,
    DAY_SECONDS,
    SECONDS_ABOVE,
    Kind,
    Level,
    TimePart,
    hhmm_digits,
    is_padded_hhmm,
    like_hhmm,
    part_at,
    read_in_any_order,
    stated_unit,
)

_AS_NUMBERS = "--time-format number takes it alone"
# A fall by half a period from one row to the next suggests that the count of days starts again.
_FALLS = {Kind.WEEKDAY: (4, "week"), Kind.DAY: (16, "month"), Kind.DAY_OF_YEAR: (183, "year")}


@dataclass(frozen=True)
class TimeSearch:
    """The search of a table for the columns of one time."""

    table: Sheet
    option: str  # the flag that names them
    names: ColumnNames | None
    positions: frozenset[int]  # columns that are known to be something else
    labels: frozenset[int]  # those of the sign and the id
    form: str | None
    order: str | None
    timezone: str | None
    has_year: bool
    is_one_of_two: bool

    def run(self) -> TimeList:
        """The columns, or an error that asks for them."""
        table = self.table
        named = table.header.time(self.names, self.option)
        others = [
            part_at(table, at)
            for at in range(len(table.names))
            if at not in named and at not in self.positions
        ]
        own = self._arrange([part_at(table, at) for at in named])
        if self.form == "number":
            return own
        if not self._ends_in_a_comma:
            own = self._complete(own, others)
            self._require_one_period(own)
            self._require_no_doubt(own, others)
            if self.form is None and len(own.fields) == 1:
                self._require_no_packed_clock(own.fields[0])
        for kind in (HALVES, ZONES):
            own = self._qualify(own, kind, others)
        return own

    @property
    def _ends_in_a_comma(self) -> bool:
        """Whether the user's list is as `time,`, which says that the time has no other column."""
        return ends_the_list(self.names, self.table.names)

    @property
    def _advice(self) -> Advice:
        return Advice(self.table, self.option, self.has_year)

    def _arrange(self, parts: Sequence[TimePart]) -> TimeList:
        try:
            return arrange(parts, self.has_year, self.order, self.form)
        except MisfitError as error:
            raise self.table.header.error(str(error), self.option) from None

    def _complete(self, own: TimeList, others: list[TimePart]) -> TimeList:
        """Apply the rule. Columns that the user has named may stop short of the finer levels."""
        fields = self._as_searched(own)
        others = [part for part in others if not self._is_a_label(part)]
        candidates = self._coarser(fields, others)
        clocks = _finer(fields, others, self._is_a_count(fields))
        if self.names is None:
            candidates = _union(candidates, clocks, _rivals_of_a_day(fields, clocks, others))
        if not candidates:
            if clocks:
                self.table.note(f"the time of day in {names_of(clocks)} is not used")
            return own
        warning = self._warn_of_midnight(fields[-1], candidates, others)
        is_the_only_one = len(fields) == len(candidates) == 1
        if is_the_only_one and not warning and self._is_a_pair(fields[0], candidates[0]):
            return self._arrange([*fields, *candidates, *own.qualifiers])
        # The advice also brings in the minutes that go with an hour.
        candidates = _union(candidates, clocks)
        raise self._advice.question(fields, own.qualifiers, candidates, warning, self._way_out(own))

    def _require_no_doubt(self, own: TimeList, others: list[TimePart]) -> None:
        """Ask where the rule finds nothing more to join, but another column hints at a part."""
        used = self.labels | {part.at for part in own.parts}
        unused = [part for part in others if part.at not in used]
        doubts = TimeDoubts(self.table, self._advice, own, unused, self._way_out(own))
        doubts.require_a_true_day()
        doubts.require_own_hours()
        if self.form is None:
            doubts.require_a_whole_count()
        fields = self._as_searched(own)
        if self._is_a_dateless_clock(fields):
            doubts.require_no_hidden_day()
        has_halves = any(kind_of(part.name, part.cells) == HALVES for part in (*own.parts, *unused))
        if not has_halves and self._lacks(own, HALVES):
            doubts.require_no_hidden_halves()

    def _is_a_dateless_clock(self, fields: list[TimePart]) -> bool:
        return not levels_of(fields) & DATE_LEVELS and self._is_a_clock(fields[0])

    def _as_searched(self, own: TimeList) -> list[TimePart]:
        """The fields, where lone numbers stand for the clock that they might be."""
        part, *rest = own.fields
        if rest or not part.numbers or part.kind is Kind.MONTH_DAY:
            return list(own.fields)
        is_serial = part.is_like_serial_days and str(self.form).startswith("spreadsheet")
        if is_serial or (part.kind is Kind.DATE and part.is_like_serial_days):
            has_clock = any(each % 1 for each in part.numbers)
            return [replace(part, kind=Kind.MOMENT if has_clock else Kind.DATE)]
        if part.kind is Kind.NUMBER or (self.form == "hhmm" and part.kind is not Kind.MOMENT):
            return [replace(part, kind=Kind.CLOCK)]
        return [part]

    def _is_a_label(self, part: TimePart) -> bool:
        """Whether a column's numbers only name or count the rows."""
        if not part.numbers or part.header_kind is not None or part.kind is Kind.DATE:
            return False
        is_unnamed = words(part.name)[:1] in ([], ["unnamed"], ["index"], ["row"], ["rownames"])
        return is_identifier(part.name) or (is_unnamed and counts_rows(self._texts(part)))

    def _texts(self, part: TimePart) -> list[str]:
        return list(map(cell_text, self.table.column(part.at)))

    def _varies(self, part: TimePart) -> bool:
        cells = self.table.column(part.at)
        return any(str(a) != str(b) for a, b in itertools.pairwise(cells))

    def _is_a_clock(self, part: TimePart) -> bool:
        """Whether a column is surely a time of day, and no count from some start."""
        if part.kind is Kind.HOUR:
            states_a_unit = bool({"time", "t"} & set(words(part.name)))  # as `time (h)` does
            return part.is_within(0, 24) and not states_a_unit
        if part.numbers:
            is_of_a_day = all(0 <= each < 1 for each in part.numbers)
            return self.form == "hhmm" or (is_of_a_day and str(self.form).startswith("spreadsheet"))
        return part.kind is Kind.CLOCK and not part.is_a_length

    def _is_a_count(self, fields: list[TimePart]) -> bool:
        """Whether the time is one column of numbers that may count from any start."""
        return len(fields) == 1 and bool(fields[0].numbers) and not self._is_a_clock(fields[0])

    def _coarser(self, fields: list[TimePart], others: list[TimePart]) -> list[TimePart]:
        """The other columns that could hold a level which `fields` lack, above their finest.

        fields             others                           result
        day, time          month = 3, 4; seats = 1, 2       month
        time = 23:50, ...  date; paid = 20240401, ...       date, paid
        time = 23:50, ...  n = 4, 5                         n (`_unlabelled_dates`)
        time = 0, 7        year = 1999, 2004; seats = 1, 2  none (`_casts_doubt_on_a_count`)
        time = 23:50, ...  year = 2024, 2024                none (the last step)
        """
        filled = levels_of(fields) | ({Level.YEAR} if self.has_year else frozenset())
        finest = max(levels_of(fields), default=Level.YEAR)
        missing = {level for level in Level if level < finest and level not in filled}
        candidates = [part for part in others if _fills(part, missing, fields)]
        if Level.DAY in missing:
            candidates = _union(candidates, _dates_among(others))
        if self._is_a_dateless_clock(fields):
            candidates = _union(candidates, _unreadable_days(candidates, others))

        if self._is_a_count(fields) and Level.DAY in missing:
            if not self._casts_doubt_on_a_count(fields[0], candidates):
                return []
        elif len(fields) == 1 and (Level.DAY in filled or self._is_a_clock(fields[0])):
            candidates = _union(candidates, self._unlabelled_dates(missing, candidates, others))

        # One year or one month for all rows changes no difference of times, if no day is given.
        has_day = Level.DAY in levels_of([*fields, *candidates])
        if not has_day and not any(map(self._varies, candidates)):
            return []
        return candidates

    def _casts_doubt_on_a_count(self, count: TimePart, candidates: list[TimePart]) -> bool:
        """Whether plain numbers, which are usually a whole time, may be only part of one here.

        count      beside                 doubt
        0, 7       year = 1999, 2004      no: it is neither a day nor an hour
        0, 7       day = 4, 4             no: one day changes no gap
        0, 7       day = 4, 4, in a zone  yes: its clocks may change on that day
        0, 7       day = 4, 5             yes
        2350, 5    any candidate          yes: these look like times of day
        """
        days_or_hours = list(filter(_is_a_day_or_hour, candidates))
        if like_hhmm(count.cells) or (self.timezone and days_or_hours):
            return True
        return any(map(self._varies, days_or_hours))

    def _unlabelled_dates(
        self, missing: set[Level], candidates: list[TimePart], others: list[TimePart]
    ) -> list[TimePart]:
        """Small numbers that could be a day or a month, under a header in an unknown language.

        beside a time of day       result
        n = 4, 5                   n
        n = 4, 4                   none: alone, it changes no gap
        month = 3, 4; n = 4, 4     n: the month needs a day
        date; n = 4, 5             none: the date leaves no level for it
        """
        offered = levels_of(part for part in candidates if part.kind is not Kind.WEEKDAY)
        unlabelled = [part for part in others if could_fill(part, missing - offered)]
        return unlabelled if candidates or any(map(self._varies, unlabelled)) else []

    def _is_a_pair(self, own: TimePart, other: TimePart) -> bool:
        """Whether the only candidate is plainly the other half: a day beside a time of day."""
        day, clock = (other, own) if own.kind is Kind.CLOCK else (own, other)
        is_a_day = day.kind in (Kind.DATE, Kind.DAY) and (day.header_kind or not day.numbers)
        if day.rests_on_an_ambiguous_header:
            return False
        if not is_a_day or clock.kind is not Kind.CLOCK or not self._is_a_clock(clock):
            return False
        if clock is other and clock.header_kind not in (Kind.CLOCK, Kind.HOUR):
            return False
        return not (day.subject and clock.subject) or bool(day.subject & clock.subject)

    def _warn_of_midnight(
        self, clock: TimePart, days: list[TimePart], others: list[TimePart]
    ) -> str | None:
        """The warning that the day may be that of another clock, with a midnight between them."""
        has_its_own_day = any(part.subject & clock.subject for part in days)
        # The two ends of a trip are compared once they are read.
        if clock.kind is not Kind.CLOCK or has_its_own_day or self.is_one_of_two:
            return None
        for part in others:
            is_an_earlier_clock = part.kind is Kind.CLOCK and part.at < clock.at
            if is_an_earlier_clock and self._is_after_midnight(clock, part):
                return (
                    f"In some rows a midnight may lie between {names_of([part])} and "
                    f"{names_of([clock])}, and then the latter needs its own date in the file"
                )
        return None

    def _is_after_midnight(self, clock: TimePart, earlier: TimePart) -> bool:
        """Whether in some row the clock shows over half a day less than an earlier column."""
        for cells in set(zip(self._texts(clock), self._texts(earlier))):
            ours, theirs = map(read_in_any_order, cells)
            if ours and theirs and _on_the_clock(theirs) - _on_the_clock(ours) > DAY_SECONDS // 2:
                return True
        return False

    def _way_out(self, own: TimeList) -> str:
        """How to say that the time has no other part."""
        part, *rest = own.fields
        if not rest and part.kind is Kind.DATE and self.names is None:
            return f"{self._advice.spell(own.parts)} takes it alone"
        if not rest and part.numbers and self.form is None and not own.qualifiers:
            return _AS_NUMBERS
        alone = self._advice.spell(own.parts, last_comma=True)
        return f"{alone} (with the last comma) takes {'them' if rest else 'it'} alone"

    def _require_one_period(self, own: TimeList) -> None:
        """Days that no month or year goes with are counted, so the count must not start again."""
        if len(own.date) != 1 or not own.clock or own.date[0].kind not in _FALLS:
            return
        day = own.date[0]
        fall, period = _FALLS[day.kind]
        days = [int(text) for text in self._texts(day) if text.isdecimal() and len(text) < 10]
        if day.kind is Kind.DAY and max(days, default=0) > 31:
            fall, period = _FALLS[Kind.DAY_OF_YEAR]
        if max(days, default=0) > 366:
            return
        # A file may also run from the latest to the earliest.
        if any(abs(before - after) >= fall for before, after in itertools.pairwise(days)):
            raise InstanceError(
                f"{self.table.source}: the days in {names_of([day])} may pass into another "
                f"{period}. If they do, the file needs whole dates, or a column for the {period} "
                f"to list in {self.option}. If they do not, {self._way_out(own)}"
            )

    def _require_no_packed_clock(self, own: TimePart) -> None:
        """Numbers such as 0830 must not pass for a count."""
        if not own.numbers:
            return
        is_padded = is_padded_hhmm(own.cells) and not MINUTES_FIRST.search(own.name)
        if hhmm_digits(own.name) or is_padded:
            raise InstanceError(
                f"{self.table.place(own.at)(0)}: these may be hours and minutes. --time-format "
                f"hhmm reads them so; {_AS_NUMBERS}"
            )

    def _qualify(self, own: TimeList, kind: str, others: list[TimePart]) -> TimeList:
        """Add the column of AM and PM, or of zones, where there is one reading."""
        if any(kind_of(part.name, part.cells) == kind for part in own.qualifiers):
            return own
        found = [part for part in others if kind_of(part.name, part.cells) == kind]
        if not found or not self._lacks(own, kind):
            return own
        is_numeric = len(own.fields) == 1 and bool(own.fields[0].numbers) and self.form is None
        has_many_zones = kind == ZONES and self._varies(found[0])
        if len(found) > 1 or self.is_one_of_two or is_numeric or has_many_zones:
            subject = own.fields[-1].subject
            likeliest = max(found, key=lambda part: len(part.subject & subject))
            joined = self._advice.spell([*own.parts, likeliest], self._ends_in_a_comma)
            alone = _AS_NUMBERS if kind == HALVES else "--timezone puts them all in one zone"
            raise InstanceError(
                f"{self.table.source}: {quote(own.fields[-1].name)} may go with the {kind} in "
                f"{names_of(found)}. {joined} joins them; {alone}"
            )
        if kind == ZONES and "/" not in str(found[0].cells[0]):
            return own  # one fixed offset changes nothing
        return replace(own, qualifiers=(*own.qualifiers, found[0]))

    def _lacks(self, own: TimeList, kind: str) -> bool:
        """Whether a column of this kind could change these times."""
        last = own.clock[0] if own.clock else own.date[-1]
        if last.numbers and len(own.fields) == 1:
            if self.form is not None:
                return self.form == "hhmm" or (kind == ZONES and not self.form.startswith("epoch"))
            is_hours = all(re.fullmatch(r"\d\d?([.,]\d+)?", str(cell)) for cell in last.cells)
            return kind == HALVES and (is_hours or like_hhmm(last.cells))
        spelled = [parts_of(cell) or {} for cell in last.cells if isinstance(cell, str)]
        if kind == HALVES:
            has_hours = Level.HOUR in levels_of(own.fields)
            has_own = bool(spelled) and all("half" in each for each in spelled)
            return has_hours and not has_own and _latest_hour(last.cells, spelled) <= 12
        has_own = all(each.keys() & {"zone", "sign"} for each in spelled) and bool(spelled)
        has_own = has_own or all(getattr(cell, "tzinfo", None) for cell in last.cells)
        return not (has_own or self.timezone or last.subject & {"utc", "gmt"})


def _on_the_clock(moment: Spelled) -> Seconds:
    """The seconds in a time of day, without the dummy day that it may have."""
    return moment.seconds % DAY_SECONDS if moment.dated else moment.seconds


def _latest_hour(cells: list[Any], spelled: list[dict[str, str]]) -> int:
    in_texts = [int(each.get("hour", 0)) for each in spelled]
    in_objects = [getattr(cell, "hour", 0) for cell in cells]
    return max(in_texts + in_objects, default=0)


def _union(*groups: Sequence[TimePart]) -> list[TimePart]:
    """Each column once, in the file's order."""
    by_place = {part.at: part for group in groups for part in group}
    return [by_place[at] for at in sorted(by_place)]


def _is_a_day_or_hour(part: TimePart) -> bool:
    if part.is_like_months_and_days:
        return True
    if part.kind in (Kind.MOMENT, Kind.WEEKDAY) or part.rests_on_an_ambiguous_header:
        return False
    return bool(part.levels & {Level.DAY, Level.HOUR})


def _dates_among(others: list[TimePart]) -> list[TimePart]:
    """The columns that could hold part of a date. A weekday adds nothing to any other day."""
    found = [part for part in others if part.levels & DATE_LEVELS or part.could_be_a_date]
    if any(Level.DAY in part.levels and part.kind is not Kind.WEEKDAY for part in found):
        return [part for part in found if part.kind is not Kind.WEEKDAY]
    return found


def _unreadable_days(candidates: list[TimePart], others: list[TimePart]) -> list[TimePart]:
    """The columns that look like days, in no known spelling. A weekday adds nothing to a day."""
    has_a_day = Level.DAY in levels_of(candidates)
    return [
        part for part in others if is_like_days(part) or (not has_a_day and is_like_weekdays(part))
    ]


def _rivals_of_a_day(
    fields: list[TimePart], clocks: list[TimePart], others: list[TimePart]
) -> list[TimePart]:
    """For a day that was only found by its header: what else a clock could go with, or be in."""
    if Level.HOUR in levels_of(fields) or Level.DAY not in levels_of(fields):
        return []
    if clocks:
        return _dates_among(others)
    return [part for part in others if part.kind is Kind.MOMENT]


def _fills(part: TimePart, missing: set[Level], fields: list[TimePart]) -> bool:
    """Whether a column, other than one of weekdays, could fill one of the missing levels."""
    if not part.levels & missing or part.kind is Kind.WEEKDAY:
        return False
    if part.levels & DATE_LEVELS:
        # Where only the year is missing, another whole date is about something else.
        return part.kind is Kind.YEAR or bool(part.levels & missing - {Level.YEAR})
    return part.kind is not Kind.CLOCK and part.goes_with(fields)


def _refines(part: TimePart, fields: list[TimePart]) -> bool:
    """Whether a column could hold a level that is 0 all through a time which looks whole.

    time                  column                result
    10:00:00, 10:00:07    ms = 5, 950           yes
    10:00:00, 10:00:07    second = 0, 7         no: the time shows its seconds
    10:00:00, 10:00:07    ms = 5, 1200          no: that is over a second
    10:00:00, 10:00:07    response_ms = 5, 95   no: it is about something else
    """
    if part.kind not in (Kind.MINUTE, Kind.SECOND, Kind.MILLISECOND) or not any(part.numbers):
        return False
    if part.levels & levels_of(fields) or part.is_a_length or not part.goes_with(fields):
        return False
    if part.rests_on_an_ambiguous_header:
        return False
    above = SECONDS_ABOVE[part.kind]
    unit = stated_unit(part.name) or (60 if part.kind is Kind.MINUTE else 1)
    if not all(0 <= each < above / unit for each in part.numbers):
        return False
    last = fields[-1]
    if last.numbers:  # seconds since 1970, or a finer count, which shows every level
        return all(each < 10**10 and each % above == 0 for each in last.numbers)
    moments = filter(None, map(read_in_any_order, last.cells))
    return all(moment.seconds % above == 0 for moment in moments)


def _finer(fields: list[TimePart], others: list[TimePart], is_a_count: bool) -> list[TimePart]:
    """The columns that could hold the time of day of these, or the rest of it."""
    filled = levels_of(fields)
    last = fields[-1]
    if Level.HOUR in filled:
        shows_seconds = any(str(cell).count(":") > 1 for cell in last.cells)
        if last.kind is Kind.MOMENT or shows_seconds:
            return [part for part in others if _refines(part, fields)]
        if is_a_count and last.kind is not Kind.HOUR:
            return []
        starts = []
    elif Level.DAY in filled:
        starts = [part for part in others if part.could_start_a_clock]
    else:
        return []
    rest = [
        part
        for part in others
        if part.kind in (Kind.MINUTE, Kind.SECOND, Kind.MILLISECOND)
        and not part.levels & filled
        and (part.goes_with([*fields, *starts]) or "time" in words(part.name))
        and not part.is_a_length
    ]
    return _union(starts, rest)
