"""A time in several columns is read rightly, or asked about with advice that leads to the value.

Numbers are OPT, worked out by hand. In a table, | ends a line.
"""

import datetime as dt
import io
import random
import re
import shlex
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from meanings import outcome

import mpmd_lp as mp

ADVICE = re.compile(r"(--(?:negative-)?time-column) ('(?:[^']|'\\'')*')(?!\\)")
TRIPS = "--time-column pickup_time --negative-time-column dropoff_time"
# From 23:50 on 31 March to 00:05 on the day after, and 1 apart: OPT is 901.
NIGHT = "{},x|{},23:50,0|{},00:05,1".format


def write(text):
    Path("requests").write_text(text.replace("|", "\n") + "\n")


def follow_the_advice(cli, options):
    """The options after each question's first list of columns is pasted at their end."""
    arguments = ["requests", *shlex.split(options)]
    for _ in range(3):
        status, _, errors = cli("certify", *arguments, "--no-lp")
        advice = ADVICE.search(errors)
        if status == 0 or advice is None:
            break
        arguments += shlex.split(advice[0])
    return arguments


@pytest.mark.parametrize(
    ("text", "options", "candidates", "expected"),
    [
        (
            "Event,Date,UTCDate,UTCTime,Elo|Blitz,2023.01.31,2023.01.31,23:58:00,1500"
            "|Blitz,2023.01.31,2023.02.01,00:02:00,1510",
            "--position-columns Elo",
            "'UTCDate', 'UTCTime'",
            250,
        ),
        (NIGHT("Year,Month,DayofMonth,Time", "2024,3,4", "2024,3,5"), "", "'DayofMonth'", 901),
        (
            "Year,Month,DayofMonth,DayOfWeek,DepTime,x|2024,3,4,1,2350,0|2024,3,5,2,5,1"
            "|2024,3,12,2,900,0|2024,3,12,2,910,1",
            "--time-column DepTime --time-format hhmm",
            "'Year', 'Month', 'DayofMonth'",
            1502,
        ),
        (
            "Job,Month,Day of Month,Time,x|j1,3,31,11:50:00 PM,0|j2,4,1,12:05:00 AM,1",
            "--year 2024",
            "'Month', 'Day of Month'",
            901,
        ),
        (
            "Booked - Day of Month,Booked - Time,Collected - Day of Month,Collected - Time,x"
            "|17,2:30:00 PM,18,2:00:00 PM,0|18,1:00:00 PM,18,2:10:00 PM,1",
            "--time-column 'Collected - Time'",
            "'Booked - Day of Month', 'Collected - Day of Month'",
            601,
        ),
        # Parts under other names, and in other orders
        *(
            (NIGHT(f"{header},time", first, second), "", repr(header.split(",")[0]), 901)
            for header, first, second in [
                ("dd,mm,yy", "31,03,24", "01,04,24"),
                ("Tag,Monat,Jahr", "31,3,2024", "1,4,2024"),
                ("mo,dy,yr", "Mar,31st,2024", "April,1st,2024"),
                ("a,b,c", "2024,3,31", "2024,4,1"),
                ("paiva,kuukausi,vuosi", "31,3,2024", "1,4,2024"),
                ("a,b,c", "31,Mar,2024", "1,Apr,2024"),
                ("year,kuukausi,day", "2024,3,31", "2024,4,1"),
                ("year,doy", "2023,365", "2024,1"),
                ("year,day", "2023,365", "2024,1"),
                ("period,day", "2024-03,31", "2024-04,1"),
                ("period,day", "202403,31", "202404,1"),
                ("year,when", "2023,Dec 31", "2024,Jan 1"),
                ("year,date", "2023,12/31", "2024,1/1"),
                ("pickupyear,pickupmonth,pickupday", "2024,3,31", "2024,4,1"),
                ("batch", "20240331", "20240401"),
                ("batch", "45382", "45383"),
                ("n", "4", "5"),
                ("n", "0", "1"),
                ("d", "4", "5"),
                ("n", "91", "92"),
                ("batch_id", "20240331", "20240401"),
                ("DayOfWeek", "1", "2"),
            ]
        ),
        (NIGHT("Month,Day,time", "3,31", "4,1"), "--time-column Day,time --year 2024", "'Mo", 901),
        (NIGHT("k,time", "3/31", "4/1"), "--year 2024", "'k'", 901),
        (NIGHT("k,time", "Mar 31", "Apr 1"), "--year 2024", "'k'", 901),
        (NIGHT("k,time", "31.03.", "01.04."), "--year 2024", "'k'", 901),
        (NIGHT("kuukausi,day,time", "3,31", "4,1"), "--year 2024", "'kuukausi'", 901),
        (
            "YY,MM,DD,hh,mm,x|2024,3,31,23,50,0|2024,4,1,0,5,1",
            "--time-column hh",
            "'YY', 'MM', 'DD', 'mm'",
            901,
        ),
        ("date,hour,minute,x|2024-03-31,23,50,0|2024-04-01,0,5,1", "", "'hour', 'minute'", 901),
        ("date,hour,min,x|2024-03-31,23,50,0|2024-04-01,0,5,1", "--time-column min", "'hour'", 901),
        ("date,dep,x|2024-03-31,2350,0|2024-04-01,0005,1", "", "'dep'", 901),
        ("date,hour,x|1711843200,23,0|1711929600,0,1", "", "'hour'", 3601),
        ("hour,time (mm:ss),x|1,59:50,0|2,00:05,1", "", "'hour'", 16),
        ("year,month,date,x|2024,3,31,0|2024,4,1,1", "", "'year', 'month'", 86401),
        ("year,time,x|2023,Dec 31 23:50:00,0|2024,Jan 1 00:05:00,1", "", "'year'", 901),
        # Another date, under any header
        (
            NIGHT("date,dep on,dep time", "2024-01-01,2024-03-31", "2024-01-01,2024-04-01"),
            "",
            "'dep on'",
            901,
        ),
        (
            NIGHT("date,utc,utc_time", "2024-03-31,20240331", "2024-03-31,20240401"),
            "--time-column utc_time",
            "'date', 'utc'",
            901,
        ),
        (NIGHT("booked,time", "2024-03-31 08:00", "2024-04-01 00:01"), "", "'booked'", 901),
        # Advice can be pasted, whatever the headers are
        (
            NIGHT(
                "Year of the driver's call,Month of the driver's call,Day of the driver,time",
                "2024,3,31",
                "2024,4,1",
            ),
            "",
            "Month of the driver's call",
            901,
        ),
        (NIGHT('"Year, AD",month,day,time', "2024,3,31", "2024,4,1"), "", "'Year, AD'", 901),
        # Both ends of a trip
        (
            "pickup_date,pickup_time,dropoff_date,dropoff_time,x|2024-03-01,23:50,2024-03-02,00:10,0",
            TRIPS,
            "'pickup_date', 'dropoff_date'",
            1200,
        ),
        (
            "year,month,day,pickup_time,dropoff_time,x|2024,3,31,23:50,00:10,0",
            f"{TRIPS} --early-ends next-day",
            "'year', 'month', 'day'",
            1200,
        ),
        (
            "pickup_time,dropoff_time,x|2024-03-01 23:50,00:10,0",
            f"{TRIPS} --early-ends next-day",
            "'pickup_time'",
            1200,
        ),
    ],
)
def test_the_advice_leads_to_the_value(cli, text, options, candidates, expected):
    write(text)
    outcome(cli, ["requests", *shlex.split(options)], "ask", candidates)
    outcome(cli, follow_the_advice(cli, options), expected, "")


MIDNIGHT = "date,pickup_time,dropoff_time,a,b|2024-03-01,23:50,00:10,0,1|2024-03-02,09:00,09:20,5,6"
PLACED_TRIPS = f"{TRIPS} --position-columns a --negative-position-columns b"
ONE_TRIP = "pickup_time,dropoff_time,x|{},{},0".format
SIX = "{},x|2023,12,31,23,59,58.5,0|2024,1,1,0,0,1,0".format


@pytest.mark.parametrize(
    ("text", "options", "expected", "word"),
    [
        # One candidate is joined
        (NIGHT("on,time", "2024-03-31", "2024-04-01"), "", 901, "time = on, time"),
        (NIGHT("date,day,time", "2024-03-31,Sun", "2024-04-01,Mon"), "", 901, ""),
        (NIGHT("date,seats,time", "2024-03-31,2", "2024-04-01,3"), "", 901, ""),
        (NIGHT("date,time", "20240331", "20240401"), "--time-format yyyymmdd", 901, ""),
        ("on,time,x|2024-03-31,2350,0|2024-04-01,5,1", "--time-format hhmm", 901, ""),
        (NIGHT("year,time", "2024", "2024"), "", 85501, ""),
        (NIGHT("ride_id,time", "1", "2"), "", 85501, ""),
        ("time,year,seats,x|0,1999,1,0|7,2004,2,0", "", 7, ""),
        ("time,d,tag,x|0,3,a1,0|7,4,b2,0", "", 7, ""),
        (NIGHT("date,time", "1711843200000", "1711929600000"), "", 901, "2024-03-31 23:50:00"),
        ("year,month,day,time,x", "--time-column year,month,day,time", 0, ""),
        # What cannot be joined is not passed over
        (NIGHT("weekday,time", "Sun", "Mon"), "", "ask", "write whole dates"),
        (NIGHT("week,day,time", "1,7", "2,1"), "--time-column week,day,time", "ask", "no date"),
        (NIGHT("date,time", "240331", "240401"), "", "ask", "write whole dates"),
        (NIGHT("k,time", "240331", "240401"), "", "ask", "write whole dates"),
        (NIGHT("k,time", "31032024", "1042024"), "", "ask", "write whole dates"),
        (NIGHT("k,time", "240331", "240401"), "--time-column k,time", "ask", "no known spelling"),
        (NIGHT("k,time", "Day 1", "Day 2"), "", "ask", "'k'"),
        (NIGHT("k,time", "2024-03-31 (Sun)", "2024-04-01 (Mon)"), "", "ask", "'k'"),
        (NIGHT("date,time", "31.03", "01.04"), "", "ask", "write whole dates"),
        (NIGHT("am,time", "31. März 2024", "1. Mai 2024"), "", "ask", "'am'"),
        (NIGHT("on,time", "2024-03-31", "soon"), "", "ask", "line 3"),
        (NIGHT("day,time", "31", "1"), "", "ask", "another month"),
        (NIGHT("day,time", "31", "1"), "--time-column day,time,", 30 * 86400 + 85501, ""),
        (NIGHT("month,time", "3", "4"), "", "ask", "'month'"),
        (NIGHT("booking_date,pickup_time", "2024-03-31", "2024-04-01"), "", "ask", "booking_date"),
        (MIDNIGHT, "--time-column dropoff_time --position-columns a", "ask", "a midnight may lie"),
        (MIDNIGHT, "--time-column pickup_time --position-columns a", 33005, ""),
        (NIGHT("seats,time", "1", "2"), "--time-column time,", 85501, ""),
        ("1,23:50,0|2,00:05,1", "--time-column 2, --position-columns 3", 85501, ""),
        # Any list of parts
        (SIX("yr,mo,dy,hr,mi,sec"), "--time-column sec,dy,hr,yr,mi,mo", "2.5", ""),
        (SIX("a,b,c,e,f,g"), "--time-column a,b,c,e,f,g", "2.5", "'b' is read as the month"),
        ("h,m,s,x|1,59,58,0|2,0,1,0", "--time-column h,m,s", 3, ""),
        ("time,ms,x|08:00:00,250,0|08:00:01,0,0", "--time-column time,ms", "0.75", ""),
        ("hour,min,p,x|11,50,AM,0|12,5,PM,0", "--time-column hour,min", 900, ""),
        (NIGHT("a,b,c,time", "4,3,2024", "5,3,2024"), "--time-column a,b,c,time", "ask", "order"),
        (
            NIGHT("a,b,c,time", "4,3,24", "5,3,24"),
            "--time-column a,b,c,time --date-order dmy",
            901,
            "",
        ),
        (NIGHT("month,day,time", "3,31", "4,1"), "--time-column month,day,time", "ask", "--year"),
        (
            NIGHT("month,day,time", "12,31", "1,1"),
            "--time-column month,day,time --year 2024",
            "ask",
            "another year",
        ),
        (
            NIGHT("year,month,day,time", "2023,2,28", "2023,2,29"),
            "--time-column year,month,day,time",
            "ask",
            "line 3",
        ),
        ("hour,minute,x|1,0,0|1,75,0", "--time-column hour,minute", "ask", "line 3"),
        ("hour,minute,x|1,0,0|1.5,5,0", "--time-column hour,minute", "ask", "line 3"),
        ("time,hour,x|1:00,1,0|2:00,2,0", "--time-column time,hour", "ask", "both hold the hour"),
        ("time,x|1,0|2,0", "--time-column time,time", "ask", "once"),
        # A trip that ends before it starts
        (MIDNIGHT, PLACED_TRIPS, "ask", "line 2: the trip ends before it starts"),
        (MIDNIGHT, PLACED_TRIPS, "ask", "--early-ends next-day"),
        (MIDNIGHT, f"{PLACED_TRIPS} --early-ends next-day", 2402, "1 trip(s) end on the day after"),
        (MIDNIGHT, f"{PLACED_TRIPS} --early-ends keep", 86402, "1 trip(s) end before"),
        (ONE_TRIP("23:50", "00:10"), f"{TRIPS} --early-ends next-day", 1200, ""),
        (ONE_TRIP(2350, 10), TRIPS, "ask", "--time-format hhmm --early-ends next-day"),
        (ONE_TRIP(2350, 10), f"{TRIPS} --time-format hhmm --early-ends next-day", 1200, ""),
        (ONE_TRIP(9, 2), TRIPS, "ask", "--early-ends keep"),
        (ONE_TRIP(9, 2), f"{TRIPS} --early-ends keep", 7, ""),
        (ONE_TRIP("25:10", "00:30"), f"{TRIPS} --early-ends next-day", "ask", "No day can be"),
        (ONE_TRIP(9, 9), TRIPS, 0, ""),
        (
            ONE_TRIP("2024-03-02 08:00", "2024-03-01 09:00"),
            f"{TRIPS} --early-ends next-day",
            "ask",
            "No day can be added",
        ),
        (
            "date,pickup_time,dropoff_time,x|2024-03-30,23:00,04:00,0",
            f"{TRIPS} --early-ends next-day --timezone Europe/Warsaw",
            4 * 3600,
            "",
        ),
        (
            "a,date,clock,x|2024-03-01 23:50,2024-03-02,00:10,0",
            "--time-column a --negative-time-column date,clock",
            1200,
            "",
        ),
        ("time,x|0,0|1,0", "--early-ends keep", "ask", "goes with --negative-time-column"),
        # The first and the last time
        (
            "time,x|2024-03-05 00:05:00.25,0|2024-03-04 23:50,0",
            "",
            "900.25",
            "the first time is 2024-03-04 23:50:00 and the last is 2024-03-05 00:05:00.25",
        ),
        (
            "time,x|2024-03-01 09:00+01:00,0|2024-03-01 04:00-05:00,0",
            "",
            3600,
            "is 2024-03-01 09:00:00+01:00 and the last is 2024-03-01 04:00:00-05:00",
        ),
        ("time,x|9:30 PM,0|9:00,0", "", 45000, "is 09:00:00 and the last is 21:30:00"),
        (NIGHT("day,time", 4, 5), "", 901, "is day 4, 23:50:00 and the last is day 5, 00:05:00"),
        ("time,x|7,0|2,0", "", 5, "the first time is 2 and the last is 7"),
    ],
)
def test_the_rule_and_its_options(cli, text, options, expected, word):
    write(text)
    outcome(cli, ["requests", *shlex.split(options)], expected, word)


def listing(text, options=""):
    """A table, and the options that list all of its columns but the last as the time."""
    header = text.split("|")[0].removesuffix(",x")
    return text, f"--time-column '{header}' {options}"


YMD = "--date-order ymd"
DMY = "--date-order dmy"
DAYS = "day,{},x|1,{},0|1,{},0".format


@pytest.mark.parametrize(
    ("text", "options", "expected", "word"),
    [
        # The order is that of the parts which are left open
        (*listing(NIGHT("year,a,b,time", "2024,3,4", "2024,3,5"), YMD), 901, "2024-03-04 23:50"),
        (*listing(NIGHT("year,a,b,time", "24,3,4", "24,3,5"), YMD), 901, "2024-03-04 23:50"),
        (*listing(NIGHT("year,a,b,time", "24,4,3", "24,5,3"), DMY), 901, "2024-03-04 23:50"),
        (*listing(NIGHT("year,a,b,time", "24,3,4", "24,3,5")), "ask", "--date-order"),
        (*listing(NIGHT("a,b,time", "3,4", "3,5"), f"{YMD} --year 2024"), 901, "2024-03-04"),
        (*listing(NIGHT("a,time", "3/4", "3/5"), f"{YMD} --year 2024"), 901, "2024-03-04"),
        (*listing("time,x|03-04 23:50,0|03-05 00:05,1", f"{YMD} --year 2024"), 901, "2024-03-04"),
        (*listing(NIGHT("date,time", "03/04/2024", "03/05/2024"), YMD), "ask", "comes last"),
        (*listing(NIGHT("a,b,c,time", "4,Mar,24", "5,Mar,24"), DMY), 901, "2024-03-04"),
        (*listing(NIGHT("a,b,c,time", "4,Mar,24", "5,Mar,24")), "ask", "is the year"),
        (*listing(NIGHT("a,b,c,time", "3,4,24", "3,5,24"), "--year 2024"), "ask", "left for 'c'"),
        (*listing("day,a,b,x|4,3,24,0|5,3,24,0", DMY), 86400, "2024-03-04"),
        (*listing("day,a,b,x|4,3,24,0|5,3,25,0", YMD), 86460, "day 4, 03:24"),
        (*listing("day,a,b,x|4,3,24,0|5,3,24,0"), "ask", "the month or the hour"),
        (*listing("a,b,c,x|6,3,1030,0|5,3,1702,0", DMY), "ask", "unlikely year"),
        # Berlin's 31 March 2024, the year's day 91, has 23 hours
        (
            *listing("doy,hour,x|91,0,0|92,0,0", "--year 2024 --timezone Europe/Berlin"),
            23 * 3600,
            "",
        ),
        (*listing("doy,hour,x|91,0,0|92,0,0", "--timezone Europe/Berlin"), "ask", "--year"),
        (*listing("date,hour,x|45382,0,0|45383,0,0", "--timezone Europe/Berlin"), 23 * 3600, ""),
        # A stated unit holds, and a guess is a question
        (*listing(DAYS("time (h)", 20, 130)), 110 * 3600, "units of 3600 s"),
        (*listing(DAYS("hours", 830, 2350)), 1520 * 3600, ""),
        (*listing(DAYS("time (min)", 20, 130)), 110 * 60, ""),
        (*listing(DAYS("time (hhmm)", 20, 130)), 70 * 60, ""),
        (*listing(DAYS("time (h.mm)", "8.30", "9.00")), 30 * 60, ""),
        (*listing(DAYS("hhmmss", 20, 130)), 70, ""),
        (*listing("hhmmss,x|20,0|130,0", "--time-format hhmm"), 70, ""),
        (*listing(DAYS("hour", "0020", "0130")), 70 * 60, ""),
        (*listing(DAYS("hour", 20, 130)), "ask", "line 3"),
        (*listing(DAYS("hour", 20, 130), "--time-format hhmm"), 70 * 60, ""),
        (*listing(DAYS("time", 20, 130)), "ask", "is unclear"),
        (*listing(DAYS("time (hrs)", "0830", "0900")), "ask", "is unclear"),
        (*listing(DAYS("time (US/Eastern)", 830, 900)), 30 * 60, ""),
        (*listing(DAYS("time", "0.25", "0.50")), "ask", "is unclear"),
        (*listing(DAYS("time", "0.25", "0.50"), "--time-format spreadsheet"), 6 * 3600, ""),
        # Each later column of a clock stays in its range
        (*listing("hour,minute,x|1,0,0|1,59,0"), 59 * 60, ""),
        (*listing("hour,minute,x|1,0,0|1,60,0"), "ask", "line 3"),
        (*listing("time,second,x|1:00,0,0|1:00,60,0"), "ask", "no clock shows"),
        (*listing("time,ms,x|1:00:00,0,0|1:00:00,1000,0"), "ask", "no clock shows"),
        (*listing("hour,minute,x|1,0,0|-1,30,0"), "ask", "negative"),
    ],
)
def test_listed_columns_are_read_as_the_options_and_headers_say(cli, text, options, expected, word):
    write(text)
    outcome(cli, ["requests", *shlex.split(options)], expected, word)


@pytest.mark.parametrize("read_csv", [pd.read_csv, pl.read_csv])
def test_a_frame_is_asked_the_same_and_takes_a_list(read_csv):
    text = NIGHT("Year,Month,DayofMonth,Time", "2024,3,31", "2024,4,1").replace("|", "\n")
    frame = read_csv(io.StringIO(text))
    with pytest.raises(mp.InputError, match="'Year,Month,DayofMonth,Time'"):
        mp.read_instance(frame)
    parts = ["Time", "DayofMonth", "Month", "Year"]
    assert mp.read_instance(frame, time_column=parts).times == (0, 900)


def test_typed_columns_of_a_frame():
    days = pd.to_datetime(["2024-03-31", "2024-04-01"])
    clocks = [dt.time(23, 50), dt.time(0, 5)]
    frame = pd.DataFrame({"on": days, "time": clocks, "x": 0})
    assert mp.read_instance(frame).times == (0, 900)
    with pytest.raises(mp.InputError, match="'on', 'paid'"):
        mp.read_instance(frame.assign(paid=dt.date(2024, 5, 1)))
    trips = frame.assign(end=[dt.time(0, 10), dt.time(0, 25)])
    instance = mp.read_instance(trips, negative_time_column="end", early_ends="next-day")
    assert instance.times == (0, 900, 1200, 2100)


FIELDS = {
    "%Y": ["Year", "yr", "YYYY", "Jahr"],
    "%m": ["Month", "mo", "MonthOfYear", "mes"],
    "%B": ["Month", "month_name", "label"],
    "%d": ["Day", "dd", "Day of Month", "dayofmonth"],
    "%j": ["doy", "DayOfYear"],
    "%Y-%m": ["period"],
    "%b %d": ["when", "date"],
    "%Y-%m-%d": ["date", "on", "Datum"],
    "%Y%m%d": ["date", "on", "DateKey"],
    "%H": ["Hour", "hr", "hour_of_day"],
    "%M": ["Minute", "min"],
    "%S": ["Second", "secs"],
    "%H:%M": ["Time", "clock"],
    "%I:%M:%S %p": ["Time", "Uhrzeit"],
}
DATES = ["%Y|%m|%d", "%Y|%B|%d", "%Y|%j", "%Y-%m|%d", "%Y|%b %d", "%Y-%m-%d", "%Y%m%d"]
CLOCKS = ["%H|%M|%S", "%H|%M", "%H", "%H:%M", "%I:%M:%S %p"]


@pytest.mark.parametrize("seed", range(200))
def test_known_instants_come_back_from_shuffled_parts_beside_those_of_another_time(seed):
    draw = random.Random(seed)
    clock = draw.choice(CLOCKS)
    step = 1 if "%S" in clock else 60 if "%M" in clock else 3600
    forms = f"{draw.choice(DATES)}|{clock}".split("|")
    headers = {form: draw.choice(FIELDS[form]) for form in forms}
    columns = {"x": [0] * 6}
    for subject in ("booked", "served"):
        seconds = sorted(draw.randrange(10**8 // step) * step for _ in range(6))
        moments = [dt.datetime(2021, 1, 1) + dt.timedelta(seconds=each) for each in seconds]
        for form, header in headers.items():
            columns[f"{subject} {header}"] = [moment.strftime(form) for moment in moments]
    table = dict(draw.sample(list(columns.items()), len(columns)))
    expected = tuple(each - seconds[0] for each in seconds)

    listed = [f"served {headers[form]}" for form in draw.sample(forms, len(forms))]
    assert mp.read_instance(table, time_column=listed).times == expected
    with pytest.raises(mp.InputError) as question:
        mp.read_instance(table, time_column=f"served {headers[clock.split('|')[0]]}")
    _, advised = shlex.split(ADVICE.search(str(question.value))[0])
    assert mp.read_instance(table, time_column=advised).times == expected
