"""What the time's columns come to: a number, a date, or a day and a clock."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass

from proofs_check.toolkit import divide, quote

from ..errors import InstanceError
from ..instances.exact_columns import Column, Place, exact_column
from ..instances.numbered_dates import numbered_seconds, resemblance
from . import dates
from .clock_numbers import clock_seconds, packed_seconds, without_points
from .date_fields import is_spread, join_date
from .date_grammar import Seconds, Spelled
from .layout import Layout, PlacedCells
from .numerals import respelled_columns
from .qualifiers import HALVES, kind_of, qualified
from .sheets import Sheet
from .time_lists import TimeList, levels_of
from .time_parts import DAY_SECONDS, SECONDS_ABOVE, Kind, Level, TimePart, hhmm_digits, stated_unit
from .time_spans import describe_span
from .trips import rows_to_move
from .years import require_one_year

_REGION = re.compile(r"[A-Z][a-z]+(/[A-Z][\w-]+)+(?=[)\]])")


@dataclass(frozen=True)
class _Reading:
    """Times as their columns spell them, before any zone is applied."""

    moments: list[Spelled]
    place: Place
    zone: str | None


@dataclass(frozen=True)
class TimeReader:
    """The user's options about times."""

    form: str | None
    order: str | None
    timezone: str | None
    decimal: str | None
    year: int | None = None
    early_ends: str | None = None

    def is_plain(self, layout: Layout, sides: Sequence[TimeList]) -> bool:
        """Whether each side is one column, of numbers that stay as they are."""
        if any(len(side.parts) > 1 or self._is_spread(side) for side in sides):
            return False
        return self._are_plain_numbers(layout.time_cells([side.parts[0].at for side in sides]))

    def _is_spread(self, time: TimeList) -> bool:
        return is_spread(time, is_on_a_calendar=bool(self.year or self.timezone))

    def _are_plain_numbers(self, column: PlacedCells) -> bool:
        cells, _ = column
        return self.form in (None, "number") and not (len(cells) and dates.is_moment(cells[0]))

    def seconds(self, layout: Layout, sides: Sequence[TimeList]) -> tuple[Column, list[str]]:
        """The times of the positive requests and then of any negative ones, with notes."""
        table = layout.table
        notes: list[str] = []
        if not len(table.numbers):
            return exact_column([], table.place()), notes
        # Sides of one shape are read as one, so that a date in either settles the order for both.
        is_alike = len({self._shape(side) for side in sides}) == 1
        groups = [sides] if is_alike else [[side] for side in sides]
        readings = [self._read(layout, group, notes) for group in groups]
        moments = [moment for reading in readings for moment in reading.moments]
        if moments[0].dated != moments[-1].dated:
            raise InstanceError(
                f"{readings[-1].place(0)}: only one end of each trip has a date. List the date's "
                "columns in both --time-column and --negative-time-column"
            )
        counted = _in_utc(readings, notes)
        late_rows = rows_to_move(table, sides, counted, self.early_ends)
        if late_rows:
            # The day is added to the wall clock, since a night may have 23 or 25 hours.
            ends = readings[-1].moments
            for row in late_rows:
                at = row - len(table.numbers)
                ends[at] = ends[at]._replace(seconds=ends[at].seconds + DAY_SECONDS)
            moments = [moment for reading in readings for moment in reading.moments]
            counted = _in_utc(readings, notes)
        table.note(describe_span(moments, counted))
        return exact_column(counted, readings[0].place), list(dict.fromkeys(notes))

    def _shape(self, side: TimeList) -> tuple[object, ...]:
        """All that bears on how a side's columns are read."""
        fields = [_clock_shape(part) for part in side.clock]
        if self._is_spread(side):
            fields += [(part.kind,) for part in side.date]
        else:
            fields += [(bool(part.numbers), hhmm_digits(part.name)) for part in side.date]
        qualifiers = [kind_of(part.name, part.cells) for part in side.qualifiers]
        kinds = {part.at: part.kind for part in side.date}
        unlabelled = [(kinds[part.at], part.is_like_years) for part in side.unlabelled]
        return *fields, *qualifiers, *unlabelled, self._zone(side)

    def _zone(self, side: TimeList) -> str | None:
        """The user's zone, or else one that a header names."""
        region = _REGION.search(" ".join(part.name for part in side.fields))
        return self.timezone or (region[0] if region and kind_of("", [region[0]]) else None)

    def _read(self, layout: Layout, sides: Sequence[TimeList], notes: list[str]) -> _Reading:
        """Sides of one shape, one after the other."""
        table = layout.table
        time = sides[0]
        columns = [
            layout.time_cells([part.at for part in alike])
            for alike in zip(*(side.parts for side in sides))
        ]
        date_columns = columns[: len(time.date)]
        clock_columns = columns[len(time.date) : len(time.fields)]
        place = columns[0][1]

        if self._is_spread(time):
            place = _place_of_dates(table, sides)
            moments = self._spread_dates(time, date_columns, place, notes)
        elif len(time.fields) == 1:
            moments = self._lone_times(table, time, columns[0], notes)
        elif time.date:
            moments = self._whole_times(table, columns[0], True, notes)
        else:
            moments = [Spelled(0, dated=False)] * len(columns[0][0])
        if len(time.fields) > 1 and time.clock:
            moments = self._with_clock(table, time, moments, clock_columns, notes)

        for part, (cells, where) in zip(time.qualifiers, columns[len(time.fields) :]):
            kind = str(kind_of(part.name, part.cells))
            moments = [
                qualified(each, kind, cells[at], where(at)) for at, each in enumerate(moments)
            ]
        return _Reading(moments, place, self._zone(time))

    def _spread_dates(
        self, time: TimeList, columns: list[PlacedCells], place: Place, notes: list[str]
    ) -> list[Spelled]:
        texts, assumed = join_date(time, columns, self.year, self.order)
        moments, said = dates.read_column(texts, place, self.order)
        notes += assumed + said
        if self.year is not None and Level.YEAR not in levels_of(time.date):
            require_one_year(moments, place)
            notes.append(f"dates without a year are in {self.year}")
        return moments

    def _lone_times(
        self, table: Sheet, time: TimeList, column: PlacedCells, notes: list[str]
    ) -> list[Spelled]:
        if self.form == "hhmm" and not dates.is_moment(column[0][0]):
            return self._clocks(table, time, time.fields[0], column, notes)
        if not self._are_plain_numbers(column):
            return self._whole_times(table, column, False, notes)
        if not time.qualifiers:
            raise InstanceError(f"{column[1](0)}: these are numbers, but the other times are not")
        # Bare numbers beside AM and PM are a time of day.
        return self._clocks(table, time, time.fields[0], column, notes)

    def _with_clock(
        self,
        table: Sheet,
        time: TimeList,
        days: list[Spelled],
        columns: list[PlacedCells],
        notes: list[str],
    ) -> list[Spelled]:
        """Add the columns of the clock, each of which must be finer than all before it."""
        moments = list(days)
        has_hours = bool(time.date) and time.date[-1].kind in (Kind.MOMENT, Kind.YEARLESS_MOMENT)
        if has_hours and time.clock[0].kind in (Kind.CLOCK, Kind.HOUR):
            moments = [_day_of(moment) for moment in moments]
            notes.append(f"only the day of {quote(time.date[-1].name)} is used")
            has_hours = False
        for part, column in zip(time.clock, columns):
            # The first column may run on, as a timetable's 25:10 does. A later one may not.
            above = SECONDS_ABOVE[part.kind] if has_hours else DAY_SECONDS
            for at, clock in enumerate(self._clocks(table, time, part, column, notes)):
                before = moments[at]
                if has_hours and not clock.dated and not 0 <= clock.seconds < above:
                    raise InstanceError(
                        f"{column[1](at)}: no clock shows {quote(column[0][at])} as its "
                        f"{part.kind.name.lower()}. To be joined, each column must hold only its "
                        "own part"
                    )
                if clock.dated or before.seconds % above:
                    raise InstanceError(
                        f"{column[1](at)}: {quote(column[0][at])} overlaps the other columns of "
                        "the time. To be joined, each must hold only its own part"
                    )
                moments[at] = Spelled(
                    before.seconds + clock.seconds,
                    before.dated,
                    before.offset if clock.offset is None else clock.offset,
                    clock.zone or before.zone,
                )
            has_hours = True
        return moments

    def _numbers(self, table: Sheet, column: PlacedCells) -> Column:
        cells, place = column
        (respelled,), _ = respelled_columns([(cells, place)], self.decimal, table.delimiter)
        return exact_column(respelled, place)

    def _whole_times(
        self, table: Sheet, column: PlacedCells, joined: bool, notes: list[str]
    ) -> list[Spelled]:
        """A column that is the whole time; or the whole date, if a clock is `joined` to it."""
        cells, place = column
        if dates.is_moment(cells[0]):
            if joined:  # midnight in a zone is still just that day
                cells = [
                    c.date()
                    if getattr(c, "tzinfo", None) and c.time() == dt.time() and self.timezone
                    else c
                    for c in cells
                ]
            moments, said = dates.read_column(cells, place, self.order, self.year)
            notes += said
            return moments
        numbers = self._numbers(table, column)
        form = self.form
        if joined:
            # The user's format may be meant for the clock, and then the date speaks for itself.
            looks = resemblance(numbers)
            if form in (None, "number", "hhmm"):
                # A spreadsheet's days are merely counted, unless a zone needs their dates.
                form = None if looks == "spreadsheet" and not self.timezone else looks
            elif str(form).startswith("spreadsheet") and looks != "spreadsheet":
                form = looks
        notes.append(f"numbers are read as {form or 'whole days'}")
        seconds = numbered_seconds(numbers, form, place) if form else numbers.times(DAY_SECONDS)
        dated = form is not None
        offset = 0 if str(form).startswith("epoch") else None
        return [
            Spelled(divide(each, seconds.denominator), dated, offset)
            for each in seconds.numerators.tolist()
        ]

    def _clocks(
        self, table: Sheet, time: TimeList, part: TimePart, column: PlacedCells, notes: list[str]
    ) -> list[Spelled]:
        """The seconds that `part`, a time of day or one level of it, adds in each row."""
        cells, place = column
        if dates.is_moment(cells[0]):
            clocks, said = dates.read_column(cells, place, self.order)
            if part.kind is Kind.CLOCK and clocks[0].dated and time.date:
                notes.append(f"only the time of day of {quote(part.name)} is used")
                return _without_their_day(clocks, column)
            notes += said
            return clocks
        is_the_whole_clock = part.kind is Kind.CLOCK or len(time.clock) <= 1
        if is_the_whole_clock and (self.form == "hhmm" or hhmm_digits(part.name)):
            numbers = self._numbers(table, (without_points(cells), place))
            seconds, how = packed_seconds(part, column, numbers)
        else:
            has_halves = any(kind_of(each.name, each.cells) == HALVES for each in time.qualifiers)
            numbers = self._numbers(table, column)
            seconds, how = clock_seconds(part, column, numbers, self.form, has_halves)
        notes.append(f"the time of day in {quote(part.name)} is {how}")
        return [
            Spelled(divide(each, seconds.denominator), False)
            for each in seconds.numerators.tolist()
        ]


def _place_of_dates(table: Sheet, sides: Sequence[TimeList]) -> Place:
    """Names a row and all columns of its date, on the sides one after the other."""
    rows = len(table.numbers)
    places = [table.place(*(part.at for part in side.date)) for side in sides]
    return lambda at: places[at // rows](at % rows)


def _clock_shape(part: TimePart) -> tuple[object, ...]:
    """All that bears on how a column of the clock is read."""
    if not part.numbers:
        return (part.kind,)
    is_headed_hour = part.header_kind is Kind.HOUR
    return part.kind, is_headed_hour, stated_unit(part.name), hhmm_digits(part.name)


def _day_of(moment: Spelled) -> Spelled:
    """The midnight before a time. One with a zone stays whole, as its local day is not known."""
    if moment.offset is not None or moment.zone:
        return moment
    return moment._replace(seconds=moment.seconds // DAY_SECONDS * DAY_SECONDS)


def _without_their_day(moments: list[Spelled], column: PlacedCells) -> list[Spelled]:
    """The times of day of whole times, whose day means nothing since it is the same in all."""
    cells, place = column
    midnight = moments[0].seconds // DAY_SECONDS * DAY_SECONDS
    for row, moment in enumerate(moments):
        if not 0 <= moment.seconds - midnight < DAY_SECONDS:
            raise InstanceError(
                f"{place(row)}: {quote(cells[row])} is not on the day of {quote(cells[0])}. To be "
                "joined to a date, this column must hold only times of day, such as 23:50"
            )
    return [each._replace(seconds=each.seconds - midnight, dated=False) for each in moments]


def _in_utc(readings: list[_Reading], notes: list[str]) -> list[Seconds]:
    counted: list[Seconds] = []
    for reading in readings:
        seconds, said = dates.in_utc(reading.moments, reading.place, reading.zone)
        counted += seconds
        notes += said
    return counted
