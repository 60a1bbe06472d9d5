"""Numbers that are dates: when they look so, and how to read them once the user says so."""

import datetime as dt
from fractions import Fraction

from proofs_check.toolkit import integers, quote

from ..errors import InstanceError
from .exact_columns import Column, Place, exact_column

_EPOCHS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
_SERIALS = {"spreadsheet": 25_569, "spreadsheet-1904": 24_107}  # the number of 1970-01-01
TIME_FORMATS = ("number", *(f"epoch-{unit}" for unit in _EPOCHS), "yyyymmdd", "hhmm", *_SERIALS)


def year_month_day(number: int) -> int | None:
    """Seconds since 1970 for 20240131, 2024013108, 202401310830 or 20240131083000."""
    if len(text := str(number)) not in (8, 10, 12, 14) or number < 0:
        return None
    try:
        moment = dt.datetime.fromisoformat(f"{text[:8]}T{text[8:]:0<6}")
    except ValueError:
        return None
    return (moment - dt.datetime(1970, 1, 1)) // dt.timedelta(seconds=1)


def hour_minute(number: int, digits: int) -> int | None:
    """Seconds since midnight for 830 among numbers of up to 4 digits, or 83000 among longer."""
    hours, rest = divmod(number * (100 if digits <= 4 else 1), 10_000)
    minutes, seconds = divmod(rest, 100)
    return (
        3600 * hours + 60 * minutes + seconds
        if 0 <= hours < 48 and max(minutes, seconds) < 60
        else None
    )


def resemblance(column: Column) -> str | None:
    """The format in which all these numbers would be dates of recent times, if there is one."""
    if not column.numerators.size:
        return None
    low, high = (
        Fraction(int(each), column.denominator)
        for each in (column.numerators.min(), column.numerators.max())
    )
    alike = column.denominator == 1 and len(str(low)) == len(str(high))
    sample = column.numerators[:1000].tolist() if alike and str(low)[:2] in ("19", "20") else [0]
    if None not in map(year_month_day, sample):
        return "yyyymmdd"
    for unit, size in _EPOCHS.items():
        if 10**8 * size < low <= high < 4 * 10**9 * size:
            return f"epoch-{unit}"
    return "spreadsheet" if 25_000 < low <= high < 60_000 else None


def about_numbers(column: Column, unit: str | None, dated: bool, place: Place) -> str:
    """The note on numbers that stay plain. It is an error if the unit, or a header that speaks of
    dates, suggests that the user expects them to be converted.
    """
    text = f"times are numbers{f' of {unit}' if unit else ''}, used as they are"
    if (
        (looks := resemblance(column)) is None
        or looks == f"epoch-{unit}"
        or (looks, unit) == ("spreadsheet", "days")
    ):
        return text
    what = {
        "spreadsheet": "a spreadsheet's dates, which count days",
        "yyyymmdd": "year, month and day",
    }
    doubt = f"may be {what.get(looks) or looks.removeprefix('epoch-') + ' since 1970'}"
    if (dated and not unit if looks == "spreadsheet" else unit) or (dated and looks == "yyyymmdd"):
        raise InstanceError(
            f"{place(0)}: these numbers {doubt}. --time-format {looks} (time_format=) reads them "
            "as dates, counted in --time-unit; --time-format number keeps them as they are"
        )
    return f"{text}; they {doubt}, which --time-format {looks} would read"


def numbered_seconds(column: Column, form: str, place: Place, digits: int = 0) -> Column:
    """Seconds since 1970, or since midnight for "hhmm"."""
    values, below = column.numerators.astype(object), column.denominator
    if form.startswith("epoch-"):
        return Column(column.numerators, below * _EPOCHS[form.removeprefix("epoch-")])
    if form in _SERIALS:  # a float's last digits are noise: spreadsheets keep milliseconds
        days = Column(integers((values - _SERIALS[form] * below) * 86_400), below)
        return days.rounded(Fraction(1, 1000)).reduced()
    digits, counted = digits or len(str(max(values, default=0) // below)), []
    for at, (number, rest) in enumerate(divmod(each, below) for each in values):
        found = year_month_day(number) if form == "yyyymmdd" else hour_minute(number, digits)
        if found is None or rest:
            raise InstanceError(f"{place(at)}: {quote(number)} is not a time in the format {form}")
        counted.append(found)
    return exact_column(counted, place)


def require_format(form: str | None) -> None:
    if form not in (None, *TIME_FORMATS):
        raise InstanceError(f"the time format {quote(form)} is none of {', '.join(TIME_FORMATS)}")
