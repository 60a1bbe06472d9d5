"""A time that only looks complete is read rightly, or asked about with advice that works.

Numbers are the seconds between the requests, worked out by hand. In a table, | ends a line.
"""

import datetime as dt
import io
import re
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest

import mpmd_lp as mp

NIGHT = "{},time,x|{},23:50,0|{},00:05,1".format
TWO_DAYS = "date,time,x|2024-03-01,{0} 23:50:00,0|2024-03-02,{0} 00:05:00,1".format
NOON = "date,time,{},x|2024-03-01,11:50,{},0|2024-03-01,1:05,{},1".format


@pytest.fixture
def read(tmp_path):
    def times(text, **options):
        path = tmp_path / "requests.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        found = mp.read_instance(path, **options).times
        return [each - found[0] for each in found[1:]]

    return times


def question(read, text, **options):
    with pytest.raises(mp.InputError) as asked:
        read(text, **options)
    return str(asked.value)


def first_list(message):
    return re.search(r"--time-column '([^']*)'", message)[1]


@pytest.mark.parametrize("day", ["1900-01-01", "1899-12-30", "1899-12-31", "12/30/1899"])
def test_a_dummy_day_gives_way_to_the_date(read, day):
    assert read(TWO_DAYS(day)) == [900]
    assert read(TWO_DAYS(day), time_column="time,date") == [900]
    assert read(TWO_DAYS(day), time_column="time,") == [85500]


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.DataFrame])
def test_a_dummy_day_in_a_frame(convert):
    clocks = [dt.datetime(1900, 1, 1, 23, 50), dt.datetime(1900, 1, 1, 0, 5)]
    days = [dt.datetime(2024, 3, 1), dt.datetime(2024, 3, 2)]
    assert mp.read_instance(convert({"date": days, "time": clocks, "x": [0, 1]})).times == (0, 900)


def test_a_clock_that_leaves_its_dummy_day_is_refused(read):
    text = TWO_DAYS("1900-01-01") + "|2024-03-02,1900-01-01 09:00:00,0" * 299
    assert "line 303" in question(read, text + "|2024-03-02,1900-01-02 09:00:00,0")


@pytest.mark.parametrize(
    ("text", "gap"),
    [
        (TWO_DAYS("1970-01-01"), 900),
        (TWO_DAYS("2026-01-05"), 900),
        (TWO_DAYS("2026-01-05").replace("date", "service"), 900),
        ("year,month,day,time,x|2024,3,31,1900-01-01 23:50,0|2024,4,1,1900-01-01 00:05,1", 900),
        ("year,month,day,time,x|2024,3,31,2026-01-05 23:50,0|2024,4,1,2026-01-05 00:05,1", 900),
        ("timestamp,ms,x|2024-03-01 10:00:00,5,0|2024-03-01 10:00:00,950,1", "0.945"),
        ("timestamp,second,x|2024-03-01 10:00,5,0|2024-03-01 11:30,50,1", 5445),
        ("datetime,minute,x|2024-03-01 10:00,5,0|2024-03-01 11:00,50,1", 6300),
        ("time,nsec,x|1711929000,900000000,0|1711929001,100000000,1", "0.2"),
        ("time,us,x|10:00:00,900000,0|10:00:01,5,1", "0.100005"),
        ("date,time,usec,x|2024-03-01,10:00:00,40,0|2024-03-01,10:00:01,5,1", "0.999965"),
        ("minute,time (s),x|9,59,0|10,5,1", 6),
    ],
)
def test_the_offered_list_gives_the_gap(read, text, gap):
    listed = first_list(question(read, text))
    if listed == "day,time":  # the month and the year are asked for next
        listed = first_list(question(read, text, time_column=listed))
    assert read(text, time_column=listed) == [Fraction(gap)]


@pytest.mark.parametrize(
    ("text", "gap"),
    [
        ("hour,time,x|9,59:50,0|10,00:05,1", 15),
        ("hour,time,x|9,10:05,0|9,10:40,1", 35),
        ("date,hour,time,x|2024-03-01,23,59:50,0|2024-03-02,0,00:05,1", 15),
        ("hour,minute,time,x|9,59,50,0|10,0,5,1", 15),
        ("hours,minutes,time,x|9,59,50,0|10,0,5,1", 15),
        ("minute,time,x|9,59,0|10,05,1", 6),
        ("hour,time,x|9,50,0|10,5,1", 900),
        ("second,time,x|9,950,0|10,5,1", "0.055"),
    ],
)
def test_the_offered_header_gives_the_gap(read, text, gap):
    message = question(read, text)
    header = re.search(r"head it '([^']*)'", message)[1]
    assert read(text.replace("time", header), time_column=first_list(message)) == [Fraction(gap)]


@pytest.mark.parametrize(
    "slots",
    [
        ("09:00-10:00", "10:00-11:00"),
        ("9:00 - 9:15", "10:00 - 10:15"),
        ("09:00:00-10:00:00", "10:00:00-11:00:00"),
        ("11:00-12:00", "12:00-01:00"),
        ("09:00-10:00", "10:00"),
        ("2024-03-01 09:00-10:00", "2024-03-01 10:00-11:00"),
        ("2024-03-01 22:00-06:00", "2024-03-02 06:00-14:00"),
    ],
)
def test_slots_are_not_offsets(read, slots):
    assert "keep only one end" in question(read, "time,x|{},0|{},1".format(*slots))


def test_slots_beside_a_date_and_the_two_remedies(read):
    text = "date,time,x|2024-03-01,{},0|2024-03-01,{},1".format
    assert "line 2" in question(read, text("09:00-10:00", "10:00-11:00"))
    assert read(text("09:00", "10:00")) == [3600]
    assert read(text("09:00:00-10:00", "10:00:00-11:00")) == [7200]


@pytest.mark.parametrize(
    "column",
    [
        ("AM/PM", "A", "P"),
        ("half", "a", "p"),
        ("pm", "0", "1"),
        ("is_am", "True", "False"),
        ("period", "morning", "afternoon"),
    ],
)
def test_halves_in_other_words_are_asked_about(read, column):
    header = column[0]
    assert "write AM and PM" in question(read, NOON(*column))
    assert "write AM and PM" in question(read, NOON(*column), time_column=f"date,time,{header}")
    assert read(NOON(header, "AM", "PM")) == [4500]
    assert read(NOON(*column), time_column="date,time,") == [38700]


def test_one_half_matters_at_twelve(read):
    assert "write AM and PM" in question(read, "time,pm,x|12:50,1,0|1:05,1,1")


@pytest.mark.parametrize(
    "days",
    [
        ("2024_03_31", "2024_04_01"),
        ("2024-091", "2024-092"),
        ("2024091", "2024092"),
        ("2460400", "2460401"),
        ("run20240331", "run20240401"),
        ("31 marzo", "1 aprile"),
        ("31 марта", "1 апреля"),
        ("lundi", "mardi"),
        ("So", "Mo"),
    ],
)
def test_unreadable_days_are_asked_about_in_any_order(read, days):
    rising = "k,time,x|{},09:00,0|{},10:00,1".format(*days)
    for text in (NIGHT("k", *days), rising):
        assert "write whole dates" in question(read, text)
        question(read, text, time_column="k,time")
    assert read(rising, time_column="time,") == [3600]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (NIGHT("k", "D1", "D2"), {}),
        (NIGHT("k", "23466", "23467"), {}),
        ("k,time,x|u,09:00,0|u,17:00,0|v,08:00,0|v,12:00,0", {}),
        ("k,time,x|v,12:00,0|v,08:00,0|u,17:00,0|u,09:00,0", {}),
        ("k,time,x|u,900,0|u,1700,0|v,800,0|v,1200,0", {"time_format": "hhmm"}),
        ("k,hour,minute,x|u,23,50,0|v,0,5,0", {"time_column": "hour,minute"}),
    ],
)
def test_a_clock_that_starts_again_with_a_column(read, text, options):
    assert "exactly where 'k' changes" in question(read, text, **options)


@pytest.mark.parametrize(
    ("text", "gaps"),
    [
        ("time,x,y|23:50,0,0|00:05,1,1", [85500]),
        *((NIGHT(header, "u", "v"), [85500]) for header in ("id", "name", "driver", "ride_id")),
        (NIGHT("sign", "+", "-"), [85500]),
        (NIGHT("fare", "7.5", "9.25"), [85500]),
        (NIGHT("invoice_id", "2024-091", "2024-092"), [85500]),
        ("k,time,x|u,09:00,0|v,10:00,0", [3600]),
        ("k,time,x|u,10:00,0|v,09:00,0", [3600]),
        ("k,time,x|u,09:00,0|v,09:02,0|w,09:01,0|z,09:03,0", [60, 120, 180]),
        ("date,k,time,x|2024-03-04,lundi,23:50,0|2024-03-05,mardi,00:05,1", [900]),
        ("hour,time,x|9,09:50,0|10,10:05,1", [900]),
        ("hour,time,x|11,11:50,0|1,13:05,1", [4500]),
        ("hours,time,x|8,09:50,0|6,10:05,1", [900]),
        ("hour,time,x|8,8.5,0|9,9.25,1", [Fraction(3, 4)]),
        ("hour,time,x|0,10,0|1,3700,1", [3690]),
        ("time,min,max,x|0,1,5,0|7,2,6,1", [7]),
        ("time,status,x|0,A,0|50,P,1", [50]),
        ("time,status,x|11:50,A,0|13:05,P,1", [4500]),
        ("time,period,x|09:00,morning,0|10:00,morning,1", [3600]),
        ("timestamp,second,x|2024-03-01 10:00:05,5,0|2024-03-01 10:00:50,50,1", [45]),
        ("timestamp,ms,x|2024-03-01 10:00:00.005,5,0|2024-03-01 10:00:01.005,5,1", [1]),
        ("timestamp,latency_ms,x|2024-03-01 10:00:00,5,0|2024-03-01 10:00:01,950,1", [1]),
        ("time,born,x|2024-03-01 09:00,1980-05-01,0|2024-03-01 10:00,1990-07-02,1", [3600]),
        ("time,x|1900-01-01 23:50,0|1900-01-02 00:05,1", [900]),
        ("time,x|09:00-10:00,0|09:30-10:00,1", [1800]),
        ("time,x|2024-03-10T01:30-05:00,0|2024-03-10T03:30-04:00,1", [3600]),
        ("time,x|2024-03-09 12:00-05:00,0|2024-03-10 12:00-04:00,1", [23 * 3600]),
    ],
)
def test_ordinary_files_get_no_question(read, text, gaps):
    assert read(text) == gaps


def test_a_named_sign_is_no_day(read):
    assert read(NIGHT("k", "u", "v"), sign_column="k") == [85500]


def test_a_frame_of_whole_times_beside_a_status():
    text = "time,status,x\n2024-03-01 11:50,A,0\n2024-03-01 13:05,P,1"
    frame = pd.read_csv(io.StringIO(text), parse_dates=["time"])
    assert mp.read_instance(frame).times == (0, 4500)
