"""What bare numbers count, where they are a time of day or one level of it.

130 may be hours, minutes, seconds or 1:30. So the unit comes from the user, or else the header.
Where neither gives one, two spellings are read by convention, with a note. The rest is an error.

    header      cells         read as
    time (h)    20, 130       hours: a stated unit holds for any value
    hour        8, 25         hours
    hour        20, 130       an error: no day has such an hour
    hhmm        20, 130       00:20 and 01:30
    time        0020, 0130    00:20 and 01:30
    time        830, 900      08:30 and 09:00
    time        20, 130       an error, without --time-format hhmm
    time        0.25, 0.5     06:00 and 12:00, as in a spreadsheet
"""

import re
from collections.abc import Sequence
from fractions import Fraction

from proofs_check.toolkit import quote

from ..errors import InstanceError
from ..instances.exact_columns import Column
from ..instances.numbered_dates import numbered_seconds
from .layout import PlacedCells
from .time_parts import (
    DAY_SECONDS,
    LAST_HOUR,
    Kind,
    TimePart,
    hhmm_digits,
    is_padded_hhmm,
    like_hhmm,
    stated_unit,
)

_HOUR_SECONDS = 3600
_UNIT_OF_KIND = {
    Kind.HOUR: Fraction(_HOUR_SECONDS),
    Kind.MINUTE: Fraction(60),
    Kind.SECOND: Fraction(1),
    Kind.MILLISECOND: Fraction(1, 1000),
}
_PACKED = "hours and minutes, as in 0830"


def without_points(cells: Sequence[object]) -> Sequence[object]:
    """`8.30` as `830`, if every cell is spelled so."""
    if all(re.fullmatch(r"\d\d?\.\d\d", str(cell)) for cell in cells):
        return [str(cell).replace(".", "") for cell in cells]
    return cells


def packed_seconds(part: TimePart, column: PlacedCells, numbers: Column) -> tuple[Column, str]:
    """The seconds in numbers that are known to be hhmm or hhmmss, and words for the note."""
    cells, place = column
    if hhmm_digits(part.name) == 6:
        digits = 6
    elif all(isinstance(cell, str) and cell.strip().isdecimal() for cell in cells):
        digits = max(len(cell.strip()) for cell in cells)  # 000530 is not 05:30
    else:
        digits = 0  # those of the greatest number
    return numbered_seconds(numbers, "hhmm", place, digits), _PACKED


def clock_seconds(
    part: TimePart, column: PlacedCells, numbers: Column, form: str | None, has_halves: bool
) -> tuple[Column, str]:
    """The seconds in a column's numbers, and words for the note on how they were read.

    `form` is the user's --time-format. `has_halves` says that a column of AM and PM goes with it.
    """
    cells, place = column
    values = numbers.numerators.tolist()
    for row, value in enumerate(values):
        if value < 0:  # it may mark a missing value
            raise InstanceError(f"{place(row)}: {quote(cells[row])} is negative, as no clock is")
    greatest_row = values.index(max(values))
    greatest = Fraction(values[greatest_row], numbers.denominator)
    least = Fraction(min(values), numbers.denominator)
    has_fractions = any(value % numbers.denominator for value in values)
    are_whole = not has_fractions

    stated = stated_unit(part.name)
    named = _UNIT_OF_KIND.get(part.kind) or _UNIT_OF_KIND.get(part.header_kind or part.kind)
    unit = stated or named
    if unit and unit != _HOUR_SECONDS:
        return _in_units(numbers, unit)

    is_padded = is_padded_hhmm(cells)
    looks_packed = like_hhmm(list(cells))
    is_within_a_day = greatest < 1
    is_of_a_spreadsheet = str(form).startswith("spreadsheet")
    may_be_minutes = all(re.fullmatch(r"0\.[0-5]\d", str(cell)) for cell in cells)  # 0.38 as 0:38
    is_a_fraction_of_a_day = is_within_a_day and (
        is_of_a_spreadsheet or (has_fractions and not may_be_minutes)
    )
    if stated:
        # `0830` under `time (hrs)` may be a soldier's 08:30, and then the user must say so.
        if not is_padded:
            return _in_units(numbers, stated)
    elif is_padded or (has_halves and looks_packed and are_whole):  # 1130 PM counts no hours
        return packed_seconds(part, column, numbers)
    elif named and greatest <= LAST_HOUR:
        return _in_units(numbers, named)
    elif has_halves and greatest < 13 and not looks_packed:  # 8.30 AM may be 8:30 or 8:18
        return _in_units(numbers, Fraction(_HOUR_SECONDS))
    elif not named and looks_packed and are_whole and _is_evidently_hhmm(least, greatest):
        return packed_seconds(part, column, numbers)
    elif not named and is_a_fraction_of_a_day:
        # A float's last digits are noise: spreadsheets keep milliseconds.
        return numbers.times(DAY_SECONDS).rounded(Fraction(1, 1000)), "a fraction of a day"
    raise InstanceError(
        f"{place(greatest_row)}: the unit of {quote(cells[greatest_row])} is unclear. "
        "--time-format hhmm reads 830 or 8.30 as 8:30, and --time-format spreadsheet reads 0.25 as "
        "6:00; otherwise head the column 'time (h)', 'time (min)' or 'time (s)'"
    )


def _is_evidently_hhmm(least: Fraction, greatest: Fraction) -> bool:
    """Whether unpadded numbers that could all be hhmm are taken for that, with no option."""
    if greatest >= 100 * LAST_HOUR:  # 4800 is 48:00. More may as well be seconds
        return least >= 100_000  # six digits are more seconds than a day has, so they are hhmmss
    all_show_an_hour = least >= 100
    are_too_many_minutes = greatest > DAY_SECONDS // 60
    return all_show_an_hour or are_too_many_minutes


def _in_units(numbers: Column, unit: Fraction) -> tuple[Column, str]:
    return numbers.times(unit), f"in units of {unit} s"
