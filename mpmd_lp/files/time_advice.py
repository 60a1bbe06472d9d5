"""The question about a time's columns, with lists that the user can paste.

Nothing here decides what is read. Headers that speak of one thing, as `UTCDate` and `UTCTime` do,
are offered together, and every list that is offered fits together as a time.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from proofs_check.toolkit import one_line

from ..errors import InstanceError
from .sheets import Sheet
from .time_lists import MisfitError, arrange, levels_of, names_of
from .time_parts import DATE_LEVELS, DAY_SECONDS, Kind, Level, TimePart, read_in_any_order

_MOST_LISTS = 4


def could_fill(part: TimePart, lacking: Collection[Level]) -> bool:
    """Whether numbers under an unknown header are in the range of one of these levels."""
    if part.kind is not Kind.NUMBER:
        return False
    is_a_day = Level.DAY in lacking and part.is_within(0, 366)  # days may be counted
    is_a_month = Level.MONTH in lacking and part.is_within(1, 12)
    return is_a_day or is_a_month or (Level.YEAR in lacking and part.is_like_years)


@dataclass(frozen=True)
class Advice:
    """What to write after `option`."""

    table: Sheet
    option: str
    has_year: bool

    def spell(
        self, parts: Sequence[TimePart], last_comma: bool = False, renamed: TimePart | None = None
    ) -> str:
        """The option and these columns, whole and quoted for a shell.

        `renamed` is one whose header the user is told to change, so it goes by its number.
        """
        names = [
            part.name if self._is_usable(part.name) and part != renamed else str(part.at + 1)
            for part in parts
        ] + [""] * last_comma
        quoted = ",".join(names).replace("'", "'\\''")
        return f"{self.option} '{quoted}'"

    def _is_usable(self, name: str) -> bool:
        """Whether a header can stand in a list. If not, the column's number does."""
        is_plain = bool(name) and "," not in name and name == one_line(name)
        return is_plain and self.table.names.count(name) == 1

    def question(
        self,
        own: list[TimePart],
        qualifiers: Sequence[TimePart],
        candidates: list[TimePart],
        warning: str | None,
        way_out: str,
    ) -> InstanceError:
        """The error that lists the candidates, the ways to join them, and the way not to."""
        lacking = DATE_LEVELS - levels_of(own)
        unlabelled = [part for part in candidates if could_fill(part, lacking)]
        lists = self._lists(own, [part for part in candidates if part not in unlabelled])
        likeliest = lists[0] if lists else own
        if widened := self._widen(likeliest, unlabelled):
            lists.insert(0, widened)
        offers = [self._offer(parts, own, qualifiers) for parts in lists[:_MOST_LISTS]]

        sentences = [
            f"{self.table.source}: {names_of(own)} may be only part of a time. Other parts, or "
            f"the whole, may be in {names_of(candidates)}"
        ]
        if offers and warning:
            sentences.append(f"{warning}. If there is no such row, {'; or '.join(offers)}")
        elif offers:
            sentences.append("; or ".join(offers))
        else:
            sentences.append(
                f"List the parts in {self.option}, from the year down, or write whole dates such "
                "as 2024-03-01 in the file"
            )
        if levels_of(likeliest) & DATE_LEVELS == {Level.MONTH, Level.DAY} and not self.has_year:
            sentences.append("--year gives the year, if no column does")
        sentences.append(f"If the time has no other part, {way_out}")
        return InstanceError(". ".join(sentences))

    def _offer(
        self, parts: list[TimePart], own: list[TimePart], qualifiers: Sequence[TimePart]
    ) -> str:
        """One list, with the condition under which it is right, if its headers do not say so."""
        option = self.spell([*parts, *qualifiers])
        if len(parts) == 1:
            return f"{option} takes that, if it is the same time"
        doubtful = [part for part in parts if not part.levels and part not in own]
        if doubtful:
            return f"{option} joins them, if the time needs {names_of(doubtful)}"
        return f"{option} joins them"

    def _widen(self, parts: list[TimePart], unlabelled: list[TimePart]) -> list[TimePart] | None:
        """The list with those unlabelled numbers that could fill the gaps in its date."""
        lacking = DATE_LEVELS - levels_of(parts)
        useful = [part for part in unlabelled if could_fill(part, lacking)]
        of_a_calendar = [part for part in useful if part.is_within(1, 31) or part.is_like_years]
        widened = _in_reading_order([*parts, *(of_a_calendar or useful)])
        return widened if useful and self._fits(widened) else None

    def _fits(self, parts: list[TimePart]) -> bool:
        try:
            arrange(parts, self.has_year)
        except MisfitError:
            return False
        return True

    def _lists(self, own: list[TimePart], candidates: list[TimePart]) -> list[list[TimePart]]:
        """The lists of columns that could be the time, the likeliest first."""
        clocks = [part for part in candidates if part.could_start_a_clock]
        if levels_of(own) - DATE_LEVELS or not clocks:
            found = self._list_for_each_day(own, candidates)
        else:
            # The user's column is a date, so it is only one of those that a clock could go with.
            clocks = [part for part in clocks if part.levels and not part.is_a_length] or clocks
            clocks.sort(key=lambda part: part.subject != own[-1].subject)
            rest = [part for part in (*own, *candidates) if not part.could_start_a_clock]
            found = [parts for clock in clocks for parts in self._list_for_each_day([clock], rest)]
        distinct = {tuple(part.at for part in parts): parts for parts in found}
        return list(distinct.values())

    def _list_for_each_day(
        self, own: list[TimePart], candidates: list[TimePart]
    ) -> list[list[TimePart]]:
        """One list for each candidate that could give `own` its day.

        Where some days share the subject of `own`, only those are offered:

            own        candidates              lists
            UTCTime    Date, UTCDate           UTCDate,UTCTime
            time       booked_on, paid_on      booked_on,time and paid_on,time
            time       year, month, day        year,month,day,time
        """
        subject = own[-1].subject

        def distance(part: TimePart) -> tuple[int, bool, bool, int]:
            is_whole = part.kind is Kind.MOMENT
            return -len(part.subject & subject), bool(part.subject), is_whole, -len(part.levels)

        ranked = sorted(candidates, key=distance)
        days = [part for part in ranked if Level.DAY in part.levels or part.could_be_a_date]
        days = [part for part in days if part.kind is not Kind.WEEKDAY] or days
        if Level.DAY in levels_of(own) and levels_of(own) != DATE_LEVELS:
            days = [own[0], *days]
        shared = max((len(part.subject & subject) for part in days), default=0)
        days = [part for part in days if len(part.subject & subject) == shared]
        days = [part for part in days if not subject or part.goes_with(own)] or days
        lists = [_list_with_day(own, day, ranked) for day in days] or [
            _list_with_day(own, own[0], ranked)
        ]
        return [parts for parts in lists if parts != own and self._fits(parts)]


def _list_with_day(own: list[TimePart], day: TimePart, ranked: list[TimePart]) -> list[TimePart]:
    """The list to offer, if `day` is to give the day. `ranked` is the candidates, likeliest first.

    own          day                              ranked             list
    time         day                              day, month, year   year,month,day,time
    day, time    date                             date               date,time
    time=23:50   stamp=2024-03-31 23:50           stamp              stamp
    time=23:50   booked=2024-03-31 08:00          booked             booked,time
    """
    if day.kind is Kind.MOMENT and day not in own and not _lends_its_day(day, own[-1]):
        return [day]
    chosen = [day]
    chosen += [part for part in own if part != day and not part.levels & day.levels & DATE_LEVELS]
    for part in sorted(ranked, key=lambda part: not part.subject):
        is_free = bool(part.levels) and not part.levels & levels_of(chosen)
        is_of_the_date = bool(part.levels & DATE_LEVELS)
        is_wanted = part.kind is not Kind.WEEK and not (is_of_the_date and not day.levels)
        if is_free and is_wanted and part.goes_with(chosen):
            chosen.append(part)
    # A year or a month that has no rival is offered under any header.
    for kind in (Kind.YEAR_MONTH, Kind.MONTH, Kind.YEAR):
        alike = [part for part in ranked if part.kind is kind]
        if len(alike) == 1 and day.levels and not alike[0].levels & levels_of(chosen):
            chosen += alike
    return _in_reading_order(chosen)


def _lends_its_day(moment: TimePart, clock: TimePart) -> bool:
    """Whether a whole time shows a different time of day from the clock's, in some row.

    Beside the clock 23:50, `2024-03-31 08:00` does: it is another event, and only its day could be
    of use. `2024-03-31 23:50` does not: it may be the same event, and can replace the clock.
    """
    if moment.numbers or clock.numbers or clock.kind is not Kind.CLOCK:
        return False
    differs = False
    for whole, part in zip(*(map(read_in_any_order, each.cells) for each in (moment, clock))):
        if whole is None or part is None or whole.offset is not None or whole.zone:
            return False
        differs |= whole.seconds % DAY_SECONDS // 60 != part.seconds % DAY_SECONDS // 60
    return differs


def _in_reading_order(parts: list[TimePart]) -> list[TimePart]:
    """From the year down. Unlabelled parts of the date keep their order in the file."""
    clock = [part for part in parts if part.levels and not part.levels & DATE_LEVELS]
    if not clock and len(parts) > 1:
        clock = [part for part in parts if part.could_start_a_clock][-1:]
    date = [part for part in parts if part not in clock]
    if all(part.levels for part in date):
        date.sort(key=lambda part: min(part.levels))
    else:
        date.sort(key=lambda part: part.at)
    return date + sorted(clock, key=lambda part: min(part.levels, default=Level.HOUR))
