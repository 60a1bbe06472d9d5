"""Known instants, spelled as columns in many ways, give exactly their gaps or are refused.

With all the options that describe the file, they may not be refused. The gaps come from the drawn
instants, by `datetime` alone.
"""

import csv
import datetime as dt
import itertools
import random
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import pytest
from seeds import seeds

import mpmd_lp as mp

FILES_FOR_A_SEED = 40
ZONE = "Europe/Berlin"
# Headers that say what a column holds, by its spelling. In `%-d`, the first 0 is left out.
HEADERS = {
    "%Y": ["year", "Yr", "YYYY", "Jahr", "pickup_year"],
    "%y": ["year", "yy"],
    "%m": ["month", "Mo", "mes"],
    "%-m": ["month", "MonthOfYear", "pickup_month"],
    "%b": ["month", "mon"],
    "%B": ["month_name"],
    "%d": ["day", "dd"],
    "%-d": ["day", "DayofMonth", "pickup_day"],
    "%-j": ["doy", "day of year"],
    "%Y-%m": ["period"],
    "%m/%d": ["date"],
    "%d/%m": ["date"],
    "%b %d": ["date"],
    "%Y-%m-%d": ["date", "Datum"],
    "%Y%m%d": ["date", "DateKey"],
    "%d.%m.%Y": ["date"],
    "%m/%d/%y": ["date"],
    "%y-%m-%d": ["date"],
    "serial": ["date"],
    "%H": ["hour", "hh"],
    "%-H": ["hour", "Hr", "hour_of_day", "time (h)"],
    "%-I": ["hour"],
    "%M": ["minute", "min"],
    "%-M": ["minute", "Minutes"],
    "%-S": ["second", "secs"],
    "%p": ["ampm"],
    "%H:%M": ["time", "clock"],
    "%H:%M:%S": ["time", "Uhrzeit"],
    "%-I:%M %p": ["time"],
    "%-I:%M": ["time"],
    "%M:%S": ["time (mm:ss)"],
    "%M%S": ["time (mmss)"],
    "%H%M": ["time", "hour", "hhmm"],
    "%-H.%M": ["time", "time (h.mm)"],
    "hhmm": ["time", "DepTime", "time (hhmm)"],
    "hhmmss": ["hhmmss", "time (hhmmss)"],
    "hours": ["time (h)", "time [hours]", "hours", "time_h"],
    "minutes": ["time (min)", "minutes", "minutes since midnight"],
    "seconds": ["time (s)", "time_sec", "seconds"],
    "fraction": ["time"],
}
# The spellings of a clock's columns, the seconds that they resolve, and the format that they need.
CLOCKS = [
    ("%H:%M", 60, None),
    ("%H:%M:%S", 1, None),
    ("%-I:%M %p", 60, None),
    ("%-I:%M|%p", 60, None),
    ("%-H", 3600, None),
    ("%-H|%-M", 60, None),
    ("%H|%M|%-S", 1, None),
    ("%-I|%M|%p", 60, None),
    ("%H:%M|%-S", 1, None),
    ("%-H|%M:%S", 1, None),
    ("%-H|%M%S", 1, None),
    ("%H%M", 60, "hhmm"),
    ("%-H.%M", 60, "hhmm"),
    ("hhmm", 60, "hhmm"),
    ("hhmm|%-S", 1, "hhmm"),
    ("hhmmss", 1, "hhmm"),
    ("hours", 900, None),
    ("minutes", 60, None),
    ("seconds", 1, None),
    ("fraction", 1, "spreadsheet"),
]
COUNTS = ("hours", "minutes", "seconds")
# Without their headers, nothing could tell these from other numbers.
NEED_A_HEADER = {"%-j", "%M:%S", "%M%S", "hhmmss", "hours", "minutes", "seconds"}
# Dates of which some column holds several parts, with their order.
PACKED_DATES = [
    ("%Y-%m-%d", None),
    ("%Y%m%d", None),
    ("serial", None),
    ("%d.%m.%Y", "dmy"),
    ("%m/%d/%y", "mdy"),
    ("%y-%m-%d", "ymd"),
    ("%Y-%m|%-d", None),
    ("%Y|%-j", None),
    ("%-j", None),
    ("%Y|%b %d", None),
    ("%Y|%m/%d", "ymd"),
    ("%m/%d", "ymd"),
    ("%m/%d", "mdy"),
    ("%d/%m|%Y", "dmy"),
]


def spell(wall, spelling, days_late):
    """A cell. `days_late` whole days go into a count of hours, minutes or seconds."""
    seconds = 3600 * wall.hour + 60 * wall.minute + wall.second + 86_400 * days_late
    numbers = {
        "serial": (wall.date() - dt.date(1899, 12, 30)).days,
        "hhmm": 100 * wall.hour + wall.minute,
        "hhmmss": int(f"{wall:%H%M%S}"),
        "hours": f"{seconds / 3600:g}",
        "minutes": seconds // 60,
        "seconds": seconds,
        "fraction": seconds / 86_400,
    }
    if spelling in numbers:
        return str(numbers[spelling])
    text = wall.strftime(spelling.replace("%-", "%"))
    for _ in range(2):
        if spelling.startswith("%-") and text[0] == "0" and text[1:2].isdecimal():
            text = text[1:]
    return text


def draw_date(draw):
    """The spellings of a date's columns, in the order of the list, and the name of that order."""
    if draw.random() < 0.4:
        spellings, order = draw.choice(PACKED_DATES)
        return spellings.split("|"), order
    order = draw.choice(["ymd", "dmy", "mdy"])
    by_letter = {
        "y": draw.choice(["%Y", "%y", None]),
        "m": draw.choice(["%m", "%-m", "%-m", "%b", "%B"]),
        "d": draw.choice(["%d", "%-d"]),
    }
    return [by_letter[letter] for letter in order if by_letter[letter]], order


def draw_walls(draw, step):
    """Wall clocks of one year. Most are close, on days that could be months, or at an edge."""
    year = draw.choice([1999, 2003, 2011, 2012, 2024])
    month, day = draw.choice([(draw.randint(1, 11), draw.randint(1, 12)), (2, 28), (3, 25)])
    start = dt.datetime(year, month, day)
    span = draw.choice([3000, 86_400, 3 * 86_400, 9 * 86_400, 18 * 86_400])
    steps = max(2, span // step)
    return [start + dt.timedelta(seconds=step * draw.randrange(steps)) for _ in range(4)]


@dataclass
class Case:
    """A table, the options that describe it, and its true times."""

    columns: dict = field(default_factory=dict)
    listed: list = field(default_factory=list)
    options: dict = field(default_factory=dict)  # those that a user might leave out
    given: dict = field(default_factory=dict)  # those without which the file means something else
    times: tuple = ()
    is_noticed: bool = True  # whether the reader must see, with no list, that the time has parts


def draw_case(draw):
    case = Case()
    date, order = draw_date(draw)
    clock, step, form = draw.choice(CLOCKS)
    clock = clock.split("|")
    walls = draw_walls(draw, step)
    has_year = any(mark in "".join(date) for mark in ("%Y", "%y", "serial"))
    share_unlabelled = draw.choice([0, 0.5, 1])
    runs_on = clock[0] in COUNTS and walls[0].month > 1
    days_late = [draw.choice([0, 5]) if runs_on else 0 for _ in walls]

    blank_headers = iter(["a", "b", "c", "e", "f", "g", "k"])
    unlabelled = []
    for spelling in date + clock:
        is_unlabelled = draw.random() < share_unlabelled and not NEED_A_HEADER & {spelling}
        if spelling == "%-H" and len(clock) == 1:
            is_unlabelled = False
        headers = [each for each in HEADERS[spelling] if each not in case.columns]
        name = next(blank_headers) if is_unlabelled else draw.choice(headers)
        if is_unlabelled:
            unlabelled.append(spelling)
        if spelling in date:
            days = [wall - dt.timedelta(late) for wall, late in zip(walls, days_late)]
            case.columns[name] = [spell(day, spelling, 0) for day in days]
        else:
            case.columns[name] = [spell(w, spelling, late) for w, late in zip(walls, days_late)]
    case.listed = list(case.columns)
    if not unlabelled:
        draw.shuffle(case.listed)

    if order:
        case.options["date_order"] = order
    if form:
        case.options["time_format"] = form
    elif "serial" in date:
        case.options["time_format"] = "spreadsheet"
    if not has_year:
        case.options["year"] = walls[0].year

    # Unlabelled columns go by their place, so only an option can say that one level is skipped.
    if set(unlabelled) & set(clock):
        needed = ["year"] + ["time_format"] * (len(clock) > 1)
        for option in case.options.keys() & needed:
            case.given[option] = case.options.pop(option)
    # With no list, the reader is held only to what docs/input.md says that it notices.
    is_a_count = clock[0] in COUNTS or "time (h)" in case.columns
    has_unlabelled_clock = bool(set(unlabelled) & set(clock))
    hides_its_day = is_a_count and bool(set(unlabelled) & set(date))
    case.is_noticed = not has_unlabelled_clock and not hides_its_day

    # The hour that Berlin's clocks skip or repeat starts at 02:00.
    zone = dt.UTC
    if draw.random() < 0.3 and all(wall.hour != 2 for wall in walls):
        zone = ZoneInfo(ZONE)
        case.given["timezone"] = ZONE
    instants = sorted(int(wall.replace(tzinfo=zone).timestamp()) for wall in walls)
    case.times = tuple(instant - instants[0] for instant in instants)
    case.columns["x"] = ["0"] * len(walls)
    case.columns = dict(draw.sample(list(case.columns.items()), len(case.columns)))
    return case


def read(path, **options):
    """The times, or the message that refuses them."""
    try:
        times = mp.read_instance(path, position_columns="x", time_unit="s", **options).times
    except mp.InputError as refusal:
        return str(refusal)
    return tuple(time - times[0] for time in times)


def faults_of(case, path):
    """Read the file with each subset of its options, with and without its list of columns."""
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([case.columns, *zip(*case.columns.values())])
    for size in range(len(case.options) + 1):
        for chosen in itertools.combinations(case.options.items(), size):
            # A lone column of numbers with no format stays numbers, as the docs say.
            has_its_format = ("time_format" in dict(chosen)) == ("time_format" in case.options)
            lists = [case.listed, None] if case.is_noticed and has_its_format else [case.listed]
            for listed in lists:
                options = {"time_column": listed, **dict(chosen), **case.given}
                found = read(path, **options)
                is_explicit = listed and size == len(case.options)
                may_be_refused = isinstance(found, str) and not is_explicit
                if found != case.times and not may_be_refused:
                    yield f"{path.read_text()}{options}\ngives {found}, not {case.times}"


@pytest.mark.parametrize("seed", seeds(10, 200))
def test_instants_are_read_exactly_or_refused(seed, tmp_path):
    draw = random.Random(seed)
    for _ in range(FILES_FOR_A_SEED):
        faults = list(faults_of(draw_case(draw), tmp_path / "requests.csv"))
        assert not faults, faults[0]
