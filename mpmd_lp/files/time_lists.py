"""A list of columns as one time: which levels each fills, and whether they fit together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from proofs_check.toolkit import quote

from ..errors import InstanceError
from .time_hints import is_like_halves
from .time_parts import DATE_LEVELS, Kind, Level, TimePart

_DATE_KINDS = {Level.YEAR: Kind.YEAR, Level.MONTH: Kind.MONTH, Level.DAY: Kind.DAY}
_CLOCK_KINDS = {
    Level.HOUR: Kind.HOUR,
    Level.MINUTE: Kind.MINUTE,
    Level.SECOND: Kind.SECOND,
    Level.MILLISECOND: Kind.MILLISECOND,
}


class MisfitError(InstanceError):
    """Columns that do not make one time."""


@dataclass(frozen=True)
class TimeList:
    """The columns of a time. Those of the date and of the clock go from coarse to fine."""

    date: tuple[TimePart, ...]
    clock: tuple[TimePart, ...]
    qualifiers: tuple[TimePart, ...] = ()
    unlabelled: tuple[TimePart, ...] = ()  # those of the date that go by their place in the list

    @property
    def fields(self) -> tuple[TimePart, ...]:
        """The columns that fill levels: all but the qualifiers."""
        return (*self.date, *self.clock)

    @property
    def parts(self) -> tuple[TimePart, ...]:
        return (*self.fields, *self.qualifiers)


def levels_of(parts: Iterable[TimePart]) -> frozenset[Level]:
    """The levels that these columns fill between them."""
    return frozenset(level for part in parts for level in part.levels)


def names_of(parts: Iterable[TimePart]) -> str:
    """The headers, for a message."""
    return ", ".join(quote(part.name) if part.name else f"column {part.at + 1}" for part in parts)


def arrange(
    listed: Sequence[TimePart], has_year: bool, order: str | None = None, form: str | None = None
) -> TimeList:
    """Give each column its levels. The other arguments are --year, --date-order and --time-format.

    Raises `MisfitError` if two columns claim one level, or the date has a gap.
    """
    qualifiers = tuple(part for part in listed if part.kind is Kind.QUALIFIER)
    if listed[0] in qualifiers and (listed[0].numbers or len(qualifiers) == len(listed)):
        qualifiers = qualifiers[1:]  # it is the time, under a header such as `tz_time`
    given = [part for part in listed if part not in qualifiers]
    if len(given) == 1:
        if given[0].kind is Kind.CLOCK:
            return TimeList((), (given[0],), qualifiers)
        return TimeList((given[0],), (), qualifiers)
    for part in filter(is_like_halves, given):
        raise MisfitError(f"{names_of([part])} can be joined only if you write AM and PM in it")
    given = _with_a_packed_date(_with_a_dated_clock(given))
    placed = _place_unlabelled(given, has_year, order, form)
    placed.sort(key=lambda part: min(part.levels))
    date = tuple(part for part in placed if part.levels & DATE_LEVELS)
    clock = tuple(part for part in placed if part not in date)
    _require_a_fit(date, clock)
    unlabelled = tuple(part for part in given if not part.levels and _is_among(part, date))
    return TimeList(date, clock, qualifiers, unlabelled)


def _is_among(part: TimePart, others: Iterable[TimePart]) -> bool:
    return any(part.at == other.at for other in others)


def _with_a_dated_clock(given: list[TimePart]) -> list[TimePart]:
    """The list, where a whole time that is all on one day, listed after a day, is its clock."""
    for at, part in enumerate(given):
        before = levels_of(given[:at])
        if Level.DAY in before and Level.HOUR not in before and part.is_on_one_day:
            return [*given[:at], replace(part, kind=Kind.CLOCK), *given[at + 1 :]]
    return given


def _with_a_packed_date(given: list[TimePart]) -> list[TimePart]:
    """The list, where unlabelled numbers such as 3/31 or 45382 have become its missing day."""
    filled = levels_of(given)
    if Level.DAY in filled:
        return given
    unlabelled = [part for part in given if part.kind is Kind.NUMBER]
    for part in unlabelled:
        # Later in the list, 45382 may be a time of day.
        is_serial = part.is_like_serial_days and part == unlabelled[0] and not filled & DATE_LEVELS
        if is_serial or part.is_like_months_and_days:
            return [each.as_a_day() if each == part else each for each in given]
    return given


def _place_unlabelled(
    given: list[TimePart], has_year: bool, order: str | None, form: str | None
) -> list[TimePart]:
    """Columns that do not say what they are take the free levels: the date's, then the clock's.

    Which of the date's is which is provisional: date_fields.py applies --date-order to them.
    """
    known = [part for part in given if part.levels]
    filled = levels_of(known)
    free = [level for level in _DATE_KINDS if level not in filled]
    if has_year and Level.YEAR in free:
        free.remove(Level.YEAR)
    for_date = _may_be_of_the_date(given, filled, order)[: len(free)]
    for_clock = [part for part in given if not part.levels and part not in for_date]

    # A year shows itself wherever it stands. Too few columns fill the finer fields.
    year = next((part for part in for_date if part.is_like_years), None)
    if year and Level.YEAR in free and len(given) > 2:
        known.append(replace(year, kind=Kind.YEAR))
        for_date.remove(year)
        free.remove(Level.YEAR)
    for part, level in zip(reversed(for_date), reversed(free)):
        is_the_day = level is Level.DAY
        known.append(part.as_a_day() if is_the_day else replace(part, kind=_DATE_KINDS[level]))

    # `day,a,b` may be a day, an hour and a minute, or a day, a month and a year.
    may_be_the_month = (
        bool(for_clock) and for_clock[0].is_within(1, 12) and Level.MONTH not in levels_of(known)
    )
    has_a_day = Level.DAY in filled
    if has_a_day and may_be_the_month and order is None and (has_year or len(for_clock) > 1):
        raise MisfitError(
            f"{names_of(for_clock[:1])} may be the month or the hour. --date-order dmy makes it "
            "the month, and ymd the hour"
        )

    is_the_whole_clock = len(for_clock) == 1 and not filled - DATE_LEVELS
    is_packed = bool(for_clock) and form == "hhmm" and not filled & {Level.HOUR, Level.MINUTE}
    if is_the_whole_clock or is_packed:
        known.append(replace(for_clock.pop(0), kind=Kind.CLOCK))
    free = [level for level in _CLOCK_KINDS if level not in levels_of(known)]
    if len(for_clock) > len(free):
        raise MisfitError(f"no part of a time is left for {names_of(for_clock[len(free) :])}")
    for part, level in zip(for_clock, free):
        # In `a,b,c,time` with --year, `c` is left over from the date. It is not the second.
        later = given[given.index(part) + 1 :]
        if any(Level.HOUR <= each < level for each in levels_of(later)):
            raise MisfitError(
                f"no part of the date is left for {names_of([part])}. If it is the "
                f"{level.name.lower()}, list it after the coarser parts"
            )
        known.append(replace(part, kind=_CLOCK_KINDS[level]))
    return known


def _may_be_of_the_date(
    given: list[TimePart], filled: frozenset[Level], order: str | None
) -> list[TimePart]:
    """The unlabelled columns, without those that stand in the list where a clock would.

    In `a,day,b` that is `a`, since a day ends its date. It does not if the order is dmy or mdy, or
    if a part of the date is listed later, as in `day,a,year,b`.
    """
    found: list[TimePart] = []
    is_past_the_date = False
    for at, part in enumerate(given):
        if not part.levels and not is_past_the_date:
            found.append(part)
        is_a_day = Level.DAY in part.levels
        date_goes_on = order in ("dmy", "mdy") or bool(levels_of(given[at + 1 :]) & DATE_LEVELS)
        is_a_day_before_its_clock = is_a_day and not date_goes_on and Level.HOUR not in filled
        is_an_hour_before_its_minute = part.kind is Kind.HOUR and bool(
            found or filled & DATE_LEVELS
        )
        is_past_the_date |= is_a_day_before_its_clock or is_an_hour_before_its_minute
    follows_a_lone_day = len(given) == 2 and given[0].kind is Kind.DAY and found == given[1:]
    if follows_a_lone_day and not found[0].is_within(1, 12):
        return []  # it is no month, so it is the clock
    is_a_day_and_a_clock = len(given) == len(found) == 2
    return found[:1] if is_a_day_and_a_clock else found


def _require_a_fit(date: tuple[TimePart, ...], clock: tuple[TimePart, ...]) -> None:
    for group in (date, clock):
        for at, part in enumerate(group):
            for other in group[:at]:
                if shared := part.levels & other.levels:
                    level = min(shared).name.lower()
                    raise MisfitError(f"{names_of([other, part])} both hold the {level}")
    for part in date:
        is_a_count = part.kind is Kind.WEEKDAY and bool(part.numbers) and len(date) == 1
        if part.kind in (Kind.WEEK, Kind.WEEKDAY) and not is_a_count:
            raise MisfitError(f"weeks and weekdays, as in {names_of([part])}, make no date")
        if part.kind is Kind.UNREADABLE_DATE and part.numbers:
            raise MisfitError(f"the numbers in {names_of([part])} are no known spelling of a date")
        if part.kind is Kind.MOMENT and clock and clock[0].is_a_length:
            raise MisfitError(f"{names_of(clock[:1])} is a length of time, and no time of day")
    if date and clock and Level.DAY not in levels_of(date):
        raise MisfitError(f"{names_of(date)} give(s) no day for {names_of(clock)}")
