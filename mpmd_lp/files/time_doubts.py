"""Questions about a time that looks complete, while another column hints that it is not.

time_columns.py asks about columns that could fill a level which the time lacks. These ask where
the time itself may be other than it seems, or where the other column cannot be joined as it is.

    time                 beside                   the doubt
    23:50, 00:05         session = D1, D2         the clock starts again with each session
    2026-01-05 23:50     date, which changes      its own day, the same in all rows, is a filler
    59:50                hour = 9                 it is minutes and seconds
    50                   hour = 9, minute = 59    it is seconds
    11:50, 1:05          pm = 0, 1                it is on a clock of 12 hours
"""

from dataclasses import dataclass

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.header_words import words
from ..instances.numbered_dates import hour_minute
from .date_grammar import parts_of
from .point_names import cell_text
from .sheets import Sheet
from .time_advice import Advice
from .time_hints import changes, could_name_days, is_like_halves, new_days
from .time_lists import TimeList, levels_of, names_of
from .time_parts import (
    DAY_SECONDS,
    Kind,
    Level,
    TimePart,
    hhmm_digits,
    like_hhmm,
    numbers_in,
    read_in_any_order,
    stated_unit,
)

_HOUR_SECONDS = 3600
_SECONDS_IN = {Kind.HOUR: _HOUR_SECONDS, Kind.MINUTE: 60, Kind.SECOND: 1}
_UNIT_BELOW = {Kind.HOUR: "min", Kind.MINUTE: "s", Kind.SECOND: "ms"}


@dataclass(frozen=True)
class TimeDoubts:
    """The checks of one time, `own`, against the table's other columns. Each asks, or returns."""

    table: Sheet
    advice: Advice
    own: TimeList
    others: list[TimePart]
    way_out: str  # how the user says that the time has no other part

    def require_no_hidden_day(self) -> None:
        """A clock with no day must not start again exactly where another column changes."""
        suspects = list(filter(could_name_days, self.others))
        rows = self._new_days() if suspects else []
        if not rows:
            return
        found = [part for part in suspects if changes(self._texts(part)) == rows]
        if found:
            raise self._question(
                f"{names_of(self.own.fields)} starts again exactly where {names_of(found)} "
                "changes, so that may be the day. If it is, write whole dates such as 2024-03-01 "
                "in it"
            )

    def require_a_true_day(self) -> None:
        """A parser that is given only a clock fills in some day, often that on which it ran."""
        time = self.own.fields[0]
        if len(self.own.fields) > 1 or not time.is_on_one_day:
            return
        days = [
            part
            for part in self.others
            if Level.DAY in part.levels
            and part.kind not in (Kind.MOMENT, Kind.YEARLESS_MOMENT)
            and not part.rests_on_an_ambiguous_header
            and changes(self._texts(part))
        ]
        if not days or len({each // DAY_SECONDS for each in self._seconds(time)}) > 1:
            return
        # `birth_date` is about something else, unless the order of the rows says otherwise.
        rows = self._new_days()
        days = [
            part for part in days if part.goes_with([time]) or changes(self._texts(part)) == rows
        ]
        if days:
            joined = self.advice.spell([days[0], *self.own.parts])
            raise self._question(
                f"all of {names_of([time])} is on one day, but {names_of(days)} changes. "
                f"{joined} takes only the time of day from {names_of([time])}"
            )

    def require_own_hours(self) -> None:
        """A clock such as 59:50 is minutes and seconds, if its hour is in another column."""
        clock = next(iter(self.own.clock), None)
        if clock is None or clock.kind is not Kind.CLOCK or clock.numbers:
            return
        hours = [part for part in self._coarser_units(clock) if part.kind is Kind.HOUR]
        if not hours or any("half" in (parts_of(str(cell)) or {}) for cell in clock.cells):
            return
        shown = [each % DAY_SECONDS // _HOUR_SECONDS for each in self._seconds(clock)]
        shows_seconds = any(str(cell).count(":") > 1 for cell in clock.cells)
        if shows_seconds and any(shown):
            return
        hour = hours[0]
        if not self._repeats(hour, clock):
            joined = self.advice.spell([*self.own.date, hour, clock], renamed=clock)
            spelling = "write it as 59:50, " if shows_seconds else ""
            raise self._question(
                f"{names_of([clock])} does not show the hour in {names_of([hour])}, so it may be "
                f"minutes and seconds. If it is, {spelling}head it 'time (mm:ss)' and give {joined}"
            )

    def require_a_whole_count(self) -> None:
        """Small numbers may be the last part of a clock whose other parts have columns."""
        count = self.own.fields[-1]
        if not count.numbers or len(self.own.clock) > 1 or hhmm_digits(count.name):
            return
        if count.kind not in (Kind.NUMBER, Kind.CLOCK, Kind.SECOND, Kind.MILLISECOND):
            return
        by_kind = {part.kind: part for part in self._coarser_units(count)}
        units = [by_kind[kind] for kind in _SECONDS_IN if kind in by_kind]
        if not any(changes(self._texts(part)) for part in units):
            return
        limit = 1000 if units[-1].kind is Kind.SECOND else 60
        if not all(0 <= each < limit for each in numbers_in(self._texts(count))):
            return
        if any(self._repeats(part, count) for part in units):
            return
        dates = [part for part in self.own.date if part != count]
        if stated_unit(count.name):
            remedy = f"{self.advice.spell([*dates, *units, count])} joins them"
        else:
            joined = self.advice.spell([*dates, *units, count], renamed=count)
            header = f"time ({_UNIT_BELOW[units[-1].kind]})"
            remedy = f"head it {quote(header)}, or with the unit that it has, and give {joined}"
        raise self._question(
            f"{names_of([count])} may be only the rest of the time in {names_of(units)}. "
            f"If it is, {remedy}"
        )

    def require_no_hidden_halves(self) -> None:
        """Beside a clock that never passes 12, no other column may seem to say AM or PM."""
        found = list(filter(is_like_halves, self.others))
        if not found:
            return
        clock = self.own.clock[0] if self.own.clock else self.own.date[-1]
        firsts = map(_first_number, set(self._texts(clock)))
        hours = {first for first in firsts if first is not None}
        if clock.numbers and max(hours, default=0) >= 100:  # as 1150
            hours = {each // 100 for each in hours}
        if max(hours, default=0) > 12:
            return
        # One half for all rows changes no gap, except that 12:50 comes before 1:05.
        found = [part for part in found if 12 in hours or changes(self._texts(part))]
        if found:
            raise self._question(
                f"{names_of(found)} may say which half of the day {names_of([clock])} "
                "is in. If it does, write AM and PM in it"
            )

    def _question(self, doubt: str) -> InstanceError:
        return InstanceError(
            f"{self.table.source}: {doubt}. If the time has no other part, {self.way_out}"
        )

    def _texts(self, part: TimePart) -> list[str]:
        return list(map(cell_text, self.table.cells_if_readable(part.at)))

    def _seconds(self, part: TimePart) -> list[float]:
        """Rough seconds in the cells that can be read. Others get their error later."""
        return [each for each in self._seconds_by_row(part) if each is not None]

    def _seconds_by_row(self, part: TimePart) -> list[float | None]:
        texts = self._texts(part)
        is_packed = bool(part.numbers) and like_hhmm(part.cells)
        digits = max(map(len, texts), default=0) if is_packed else None
        known = {text: _rough_seconds(text, part, digits) for text in set(texts)}
        return [known[text] for text in texts]

    def _new_days(self) -> list[int]:
        clock: list[float] = []
        for levels in zip(*map(self._seconds_by_row, self.own.fields)):
            if None in levels:  # a gap neither rises nor falls
                clock.append(clock[-1] if clock else 0.0)
            else:
                clock.append(sum(filter(None, levels), 0.0))
        return new_days(clock)

    def _coarser_units(self, time: TimePart) -> list[TimePart]:
        """The columns of whole hours, minutes or seconds that could come before this one."""
        is_coarser = Level.HOUR in time.levels or not time.levels
        units = [
            part
            for part in self.others
            if part.kind in _SECONDS_IN
            and (is_coarser or min(part.levels) < min(time.levels))
            and part.is_within(0, 24 if part.kind is Kind.HOUR else 59)
            and part.goes_with([time])
            and not part.is_a_length
        ]
        if len(levels_of(units)) > 1:
            return units
        return [part for part in units if not self._is_an_amount(part)]

    def _is_an_amount(self, part: TimePart) -> bool:
        """Whether a lone header is likelier no part of a clock: `hours`, `h`, or `min` by `max`."""
        title = words(part.name)
        is_a_minimum = "min" in title and any("max" in words(name) for name in self.table.names)
        is_plural = any(word.endswith("s") and len(word) > 3 for word in title[-1:])
        return is_a_minimum or is_plural or part.rests_on_an_ambiguous_header

    def _repeats(self, unit: TimePart, time: TimePart) -> bool:
        """Whether a column only repeats the first number of the time, as 9 does of 9:30 or 9.5."""
        for ours, theirs in set(zip(self._texts(time), self._texts(unit))):
            first = _first_number(ours)
            if first is None or not theirs.isdecimal() or len(theirs) > 2:
                continue
            is_in_the_afternoon = unit.kind is Kind.HOUR and 12 < first < 24
            if int(theirs) != first and not (is_in_the_afternoon and int(theirs) == first - 12):
                return False
        return True


def _first_number(text: str) -> float | None:
    """The hour that a clock shows, or the whole part of a number."""
    numbers = numbers_in([text])
    if numbers:
        return numbers[0] // 1
    moment = read_in_any_order(text)
    if moment is None:
        return None
    seconds = moment.seconds % DAY_SECONDS if moment.dated else moment.seconds
    return seconds // _HOUR_SECONDS


def _rough_seconds(text: str, part: TimePart, digits: int | None) -> float | None:
    """A cell's seconds, closely enough to order the rows. `digits` is for numbers as hhmm."""
    if not part.numbers:
        moment = read_in_any_order(text)
        # No clock is that long, and no float holds a number of any length.
        return (
            None if moment is None or abs(int(moment.seconds)) > 10**15 else float(moment.seconds)
        )
    numbers = numbers_in([text])
    if not numbers:
        return None
    if part.kind in _SECONDS_IN:
        return numbers[0] * _SECONDS_IN[part.kind]
    if part.kind is Kind.MILLISECOND:
        return 0.0
    if digits and text.isdecimal() and len(text) <= 6:
        return hour_minute(int(text), digits)
    return numbers[0] * DAY_SECONDS if numbers[0] < 1 else numbers[0]
