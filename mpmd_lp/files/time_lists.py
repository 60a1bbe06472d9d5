"""A list of columns as one time: which field each fills, and whether they fit together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from proofs_check.toolkit import quote

from ..errors import InstanceError
from .time_parts import DATE_LEVELS, Kind, Level, Part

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

    date: tuple[Part, ...]
    clock: tuple[Part, ...]
    qualifiers: tuple[Part, ...] = ()
    unlabelled: tuple[Part, ...] = ()  # those of the date that go by their place in the list

    @property
    def fields(self) -> tuple[Part, ...]:
        return (*self.date, *self.clock)

    @property
    def parts(self) -> tuple[Part, ...]:
        return (*self.fields, *self.qualifiers)


def levels_of(parts: Iterable[Part]) -> frozenset[Level]:
    """The fields that these columns fill between them."""
    return frozenset(level for part in parts for level in part.levels)


def names_of(parts: Iterable[Part]) -> str:
    """The headers, for a message."""
    return ", ".join(quote(part.name) if part.name else f"column {part.at + 1}" for part in parts)


def arrange(listed: Sequence[Part], has_year: bool) -> TimeList:
    """Give each column its field. `has_year` says that the user has stated the year.

    Raises `MisfitError` if two columns claim one field, or the date has a gap.
    """
    qualifiers = tuple(part for part in listed[1:] if part.kind is Kind.QUALIFIER)
    given = [part for part in listed if part not in qualifiers]
    if len(given) == 1:
        if given[0].kind is Kind.CLOCK:
            return TimeList((), (given[0],), qualifiers)
        return TimeList((given[0],), (), qualifiers)
    placed = _place_unlabelled(given, has_year)
    placed.sort(key=lambda part: min(part.levels))
    date = tuple(part for part in placed if part.levels & DATE_LEVELS)
    clock = tuple(part for part in placed if part not in date)
    _require_a_fit(date, clock)
    unlabelled = tuple(part for part in given if not part.levels and _is_among(part, date))
    return TimeList(date, clock, qualifiers, unlabelled)


def _is_among(part: Part, others: Iterable[Part]) -> bool:
    return any(part.at == other.at for other in others)


def _place_unlabelled(given: list[Part], has_year: bool) -> list[Part]:
    """Columns that do not say what they are take the free fields: the date's, then the clock's."""
    known = [part for part in given if part.levels]
    filled = levels_of(known)
    free = [level for level in _DATE_KINDS if level not in filled]
    if has_year and Level.YEAR in free:
        free.remove(Level.YEAR)
    for_date = _may_be_of_the_date(given, filled)[: len(free)]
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

    has_clock = bool(filled - DATE_LEVELS)
    if len(for_clock) == 1 and not has_clock:
        return [*known, replace(for_clock[0], kind=Kind.CLOCK)]
    free = [level for level in _CLOCK_KINDS if level not in filled]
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


def _may_be_of_the_date(given: list[Part], filled: frozenset[Level]) -> list[Part]:
    """The unlabelled columns, without those that stand in the list where a clock would."""
    found: list[Part] = []
    is_past_the_date = False
    for part in given:
        if not part.levels and not is_past_the_date:
            found.append(part)
        is_a_day_before_its_clock = Level.DAY in part.levels and Level.HOUR not in filled
        is_an_hour_before_its_minute = part.kind is Kind.HOUR and bool(
            found or filled & DATE_LEVELS
        )
        is_past_the_date |= is_a_day_before_its_clock or is_an_hour_before_its_minute
    is_a_day_and_a_clock = len(given) == len(found) == 2
    return found[:1] if is_a_day_and_a_clock else found


def _require_a_fit(date: tuple[Part, ...], clock: tuple[Part, ...]) -> None:
    for group in (date, clock):
        for at, part in enumerate(group):
            for other in group[:at]:
                if shared := part.levels & other.levels:
                    field = min(shared).name.lower()
                    raise MisfitError(f"{names_of([other, part])} both hold the {field}")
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
