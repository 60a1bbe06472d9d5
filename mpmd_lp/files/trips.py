"""Rows that make two requests: a trip's start, and its end."""

from collections.abc import Sequence

from proofs_check.toolkit import quote

from ..errors import InstanceError
from .date_grammar import Seconds
from .sheets import Sheet
from .time_lists import TimeList, names_of
from .time_parts import DAY_SECONDS, like_hhmm

NEXT_DAY = "next-day"
KEEP = "keep"
EARLY_ENDS = (NEXT_DAY, KEEP)


def require_choice(choice: str | None, has_two_times: bool) -> None:
    """Refuse a value of --early-ends that means nothing."""
    if choice not in (None, *EARLY_ENDS):
        raise InstanceError(f"early_ends must be 'next-day' or 'keep', not {quote(choice)}")
    if choice and not has_two_times:
        raise InstanceError("--early-ends goes with --negative-time-column")


def rows_to_move(
    table: Sheet,
    sides: Sequence[TimeList],
    times: Sequence[Seconds],
    choice: str | None,
    are_plain: bool = False,
) -> list[int]:
    """The rows whose end belongs to the next day. It asks about any trip that ends too early.

    `times` has all starts, and then all ends. `are_plain` says that they are bare numbers.
    """
    if len(sides) < 2:
        return []
    rows = len(table.numbers)
    early = [row for row in range(rows) if times[rows + row] < times[row]]
    if not early:
        return []
    if choice == KEEP:
        table.note(f"{len(early)} trip(s) end before they start")
        return []
    start, end = sides
    shares_a_day = {part.at for part in end.date} <= {part.at for part in start.date}
    is_within_a_day = all(times[row] - times[rows + row] <= DAY_SECONDS for row in early)
    can_move = shares_a_day and is_within_a_day and not are_plain
    if choice == NEXT_DAY and can_move:
        table.note(f"{len(early)} trip(s) end on the day after they start")
        return early

    if are_plain and like_hhmm([*start.fields[0].cells, *end.fields[0].cells]):
        advice = "If these are times of day such as 2350, and such trips end on the day after, "
        advice += "--time-format hhmm --early-ends next-day reads them so"
    elif can_move:
        advice = "If such trips end on the day after, --early-ends next-day reads them so"
    else:
        advice = "No day can be added to these times, so correct them if they are wrong"
    raise InstanceError(
        f"{table.source}, {table.unit} {table.numbers[early[0]]}: the trip ends before it starts, "
        f"as {len(early)} of {rows} do ({names_of(end.fields)} against {names_of(start.fields)}). "
        f"{advice}. If a negative request may come first, --early-ends keep takes them as they are"
    )
