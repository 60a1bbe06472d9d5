"""The reader never guesses between columns, nor ignores what a file says of itself.

Numbers are OPT, worked out by hand. In a table, | ends a line.
"""

import io
import shlex
import tracemalloc
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from meanings import outcome

import mpmd_lp as mp

DAY = "2024-03-01"
BOTH = f"date,request_time,x|{DAY},{DAY} 08:00:00,0|{DAY},{DAY} 08:00:10,0"
CLOCK_AND_WHOLE = f"time,created,x|23:59,{DAY} 23:59,0|00:01,2024-03-02 00:01,0"
FROM_R = '"","X","time","rating"|"1",1,0,1500|"2",2,5,1510'
ZONE_IDS = "time,PULocationID|0,4|0,90"
WKT = "time,point|0,POINT (-74 40.7)|0,POINT (-73.9 40.7)"
ZONED = f"time,timezone,x|{DAY} 08:00,America/New_York,0|{DAY} 14:01,Europe/Berlin,0"
OFFSETS = f"date,time,{{}},x|{DAY},08:00,{{}},0|{DAY},14:01,{{}},0".format
TRIPS = "a,a_half,b,b_half,x|11:50,AM,12:05,PM,0"
TOTALLED = "id,time,x|1,0,1|2,3,4|Total,3,5"
ALIGNED = "DEMO||FLEET|SIZE LOAD|2 50||STOP NO.  EAST  NORTH  OPEN TIME|1 0 0 0|2 3 4 2"
BY_NUMBER = "--time-column 4 --position-columns 2,3"

REQUESTS = [
    # A choice among candidates
    (BOTH, "", "ask", "--time-column 'request_time'"),
    (BOTH, "--time-column request_time", 10, ""),
    (BOTH, "--time-column date", 0, ""),
    (CLOCK_AND_WHOLE, "", "ask", "--time-column 'created'"),
    (CLOCK_AND_WHOLE, "--time-column time", "ask", "--time-column 'created'"),
    (CLOCK_AND_WHOLE, "--time-column time,", 86280, ""),
    (f"date,ts,x|{DAY},1709280000,0|{DAY},1709280060,0", "", "ask", "'ts'"),
    (f"timestamp,updated,x|{DAY} 08:00,{DAY} 09:00,0|{DAY} 08:01,{DAY} 12:00,0", "", 60, ""),
    ("time,timestamp,x|23:59,1709337540,0|00:01,1709337660,0", "", "ask", "'timestamp'"),
    (FROM_R, "", "ask", "--position-columns"),
    (FROM_R, "--position-columns rating", 15, ""),
    (FROM_R, "--position-columns X", 6, ""),
    ('"","X","time","rating"|"1",7,0,1500|"2",3,5,1510', "", "ask", "count the rows"),
    ("X,time,oone|1,0,a|2,5,b", "", "ask", "count the rows"),
    ("X,Y,time|1,0,0|2,0,5", "", 6, ""),
    ("time,x,note|0,1,a|5,2,b", "", 6, ""),
    # Identifiers, and coordinates in one cell
    (ZONE_IDS, "--position-columns PULocationID", "ask", "--metric uniform"),
    (ZONE_IDS, "--position-columns PULocationID --metric uniform", 1, ""),
    (ZONE_IDS, "--position-columns PULocationID --metric euclidean", 86, ""),
    ("time,stationid|0,4|0,9", "--position-columns stationid", "ask", "calls itself an id"),
    ("time,grid|0,4|0,9", "--position-columns grid", 5, ""),
    ('[{"time": 0, "point": [0, 0]}, {"time": 0, "point": [3, 4]}]', "", 5, ""),
    ('time,point|0,"(0, 0)"|0,"(3, 4)"', "", 5, ""),
    ('time,position|0,"[0, 0]"|0,"[3, 4]"', "--metric manhattan", 7, ""),
    ("time,point|0,0 0|0,3 4", "", "ask", "holds coordinates"),
    ('time,point|0,"c(0, 0)"|0,"c(3, 4)"', "--metric euclidean", 5, ""),
    ("time,point|0,POINT (0 0)|0,POINT (1 1)|0,POINT EMPTY", "", "ask", "holds coordinates"),
    (WKT, "", "ask", "--metric euclidean or geographic"),
    (WKT, "--metric geographic", "8.43", ""),
    (WKT, "--metric manhattan", "1/10", ""),
    (WKT, "--metric uniform", 1, ""),
    ("time;position|0;1,5|0;3,5", "", 2, ""),
    # Units and formats in a header
    ("time (mm:ss),x|00:45,0|75:10.5,0", "", "4465.5", ""),
    ("time [min],x|0:45,0|1:10,0", "", 25, ""),
    ("time (mmss),x|0045,0|0110,0", "", 25, ""),
    ("time (hh:mm:ss),x|0:00:45,0|0:01:10,0", "", 25, ""),
    ("time (hh:mm),x|00:45,0|01:10,0", "", 1500, ""),
    ("time (hh.mm),x|8.45,0|9.10,0", "", "ask", "--time-format hhmm"),
    ("time (hh.mm),x|8.45,0|9.10,0", "--time-format hhmm", 1500, ""),
    ("time (ms),x|0,0|4000,0", "--time-unit seconds", 4, "converted"),
    ("time (ms),x|0,0|4000,0", "", 4000, ""),
    ("time (in ms),x|0,0|4000,0", "--time-unit seconds", 4, ""),
    ("time (0.1 s),x|0,0|40,0", "--time-unit seconds", "ask", "cannot be converted"),
    ("t_hours,x|0,0|1.5,0", "--time-column t_hours --time-unit minutes", 90, ""),
    ("a (min),b (s),x|1,90,0", "--time-column 'a (min)' --negative-time-column 'b (s)'", "1/2", ""),
    ("time,x (km),y (m)|0,0,0|0,3,4000", "", 5, "converted"),
    ("time,lat (rad),lon (rad)|0,0,0|0,0,0.001", "", "6.372", "converted"),
    ("time (Europe/Warsaw),x|2024-03-31,0|2024-04-01,0", "", 23 * 3600, ""),
    # Columns that qualify a time
    ("time,AM/PM,x|11:50,AM,0|1:05,PM,0", "", 4500, "time, AM/PM"),
    (f"time,p,x|{DAY} 12:10,a.m.,0|{DAY} 12:10,p.m.,0", "", 43200, ""),
    ("time,shift,x|11:50,AM,0|13:05,PM,0", "", 4500, ""),
    ("time,slot,x|08:05,PM,0|13:05,AM,0", "", 18000, ""),
    ("time,half,x|13:05,AM,0|13:05,PM,0", "--time-column time,half", "ask", "line 2"),
    ("time,half,x|1150,AM,0|105,PM,0", "", "ask", "--time-column 'time,half'"),
    ("time,half,x|1150,AM,0|105,PM,0", "--time-format hhmm", 4500, ""),
    ("time,half,x|1150,AM,0|105,PM,0", "--time-column time,half", 4500, ""),
    ("time,half,x|11,AM,0|1,PM,0", "--time-column time,half", 7200, ""),
    ("time,half,x|11,AM,0|1,PM,0", "--time-format number", 10, ""),
    (TRIPS, "--time-column a --negative-time-column b", "ask", "a,a_half"),
    (TRIPS, "--time-column a,a_half --negative-time-column b,b_half", 900, ""),
    (ZONED, "", "ask", "--time-column 'time,timezone'"),
    (ZONED, "--time-column time,timezone", 60, ""),
    (ZONED, "--timezone UTC", 21660, ""),
    (OFFSETS("o", "-05:00", "+01:00"), "", "ask", "'date,time,o'"),
    (OFFSETS("o", "-05:00", "+01:00"), "--time-column date,time,o", 60, ""),
    (OFFSETS("utc_offset", "-5", "1"), "--time-column date,time,utc_offset", 60, ""),
    (OFFSETS("o", "EST", "CET"), "", "ask", "zones"),
    (OFFSETS("o", "EST", "EST"), "", 21660, ""),
    ("time,tz,x|2024-03-31,Europe/Warsaw,0|2024-04-01,Europe/Warsaw,0", "", 23 * 3600, ""),
    (f"time,tz,x|{DAY} 08:00Z,Asia/Tokyo,0|{DAY} 08:01Z,Europe/Berlin,0", "", 60, ""),
    ("time,tz,x|1709280000,Asia/Tokyo,0|1709280060,Europe/Berlin,0", "", 60, ""),
    ("time,tz,x|3,Asia/Tokyo,0|63,Europe/Berlin,0", "", 60, ""),
    (OFFSETS("tz_offset", "-300", "60"), "--time-column date,time,tz_offset", "ask", "'-300'"),
    (
        "time,tz,x|08:00,Asia/Tokyo,0|08:00,Europe/Berlin,0",
        "--time-column time,tz",
        "ask",
        "a date",
    ),
    # Two-digit years
    *(
        (f"time,x|24{mark}03{mark}01,0|24{mark}03{mark}02,0", options, expected, word)
        for mark in "/.-"
        for options, expected, word in (("", "ask", "ymd"), ("--date-order ymd", 86400, ""))
    ),
    ("time,x|24-Mar-01,0|24-Mar-02,0", "", "ask", "ymd"),
    ("time,x|24-Mar-01,0|24-Mar-02,0", "--date-order ymd", 86400, ""),
    ("time,x|24-Mar-01,0|25-Mar-01,0", "--date-order dmy", 86400, ""),
    ("time,x|13/03/99,0|14/03/99,0", "", 86400, "day first"),
    ("time,x|03/13/24,0|03/14/24,0", "", 86400, "month first"),
    ("time,x|99/03/01,0|99/03/02,0", "", 86400, "year first"),
    ("time,x|24/03/01 08:00,0|24/03/01 08:01,0", "", 60, ""),
    # Totals
    (TOTALLED + "|", "", "ask", "row of totals"),
    (TOTALLED, "--drop-incomplete", 6, "line 4"),
    ("time,x,note|0,1,|3,4,|3,5,Subtotal|3,5,Grand Total:", "--drop-incomplete", 6, "lines 4, 5"),
    ("time,point|0,Shell|0,Total", "--keep-na", 1, ""),
    ("time,point|0,Shell|0,Total|0,Total|0,Shell", "", 0, ""),
    # Refusals, and tables with columns by number
    (ALIGNED, BY_NUMBER, 7, "as a title"),
    (ALIGNED, f"{BY_NUMBER} --no-header", 7, ""),
    ("2\t50|1\t0\t0\t0|2\t3\t4\t2", BY_NUMBER, 7, "line 1"),
    ("2|0 0|1 5", "--time-column 1 --position-columns 2", 6, "line 1"),
    ("7 7|0 0 0|1 3 4", "--time-column 1 --position-columns 2,3", "ask", "cells"),
    *(
        (f"{top}|0,0|1,5", "--time-column 1 --position-columns 2", "ask", word)
        for top, word in (("when,x|,7", "empty"), ("when,x|soon,far", "line 2"), ("NA,7", "line 1"))
    ),
    ("time,x,y|0,0,0|1,3,4,5", "", "ask", "line 3 has 4 cells"),
    *(
        (
            f"DIMENSION: 2|EDGE_WEIGHT_TYPE: {kind}|NODE_COORD_SECTION|1 0 0|2 3 4",
            "--no-times",
            5,
            "",
        )
        for kind in ("EXACT_2D", "FLOOR_2D")
    ),
    ('<?xml version="1.0"?>|<gpx/>', "", "ask", "is XML"),
    ("<rows>|<row><time>0</time></row>|</rows>", "", "ask", "is XML"),
    ("<time>,<x>|0,0|1,5", "", 6, ""),
]
METRICS = [
    ("graph", "from_node,to_node,distance,source_edge_id|1,2,10,7|2,3,50,", "", 10, "'from_node'"),
    ("graph", "from,to,source,target,km|1,2,3,4,5", "", "ask", "--edge-columns"),
    ("graph", "from,to,source,target,km|1,2,3,4,5", "--edge-columns from,to,km", 5, ""),
    ("graph", "from_node,to_node,source_edge_id,target_edge_id,km|1,2,3,4,5", "", "ask", "unclear"),
    ("graph", "start_name,start_id,end_name,end_id,km|a,1,b,2,5", "", 5, "'start_id'"),
    ("graph", "u,v,source,km|1,2,osm,5", "", 5, ""),
    ("graph", "origin,dest_node,km|1,2,5", "", 5, ""),
    ("graph", "u,v,osmid|1,2,5501", "", "ask", "--edge-length"),
    ("graph", "u,v,osmid|1,2,5501", "--edge-length none", 1, ""),
    ("graph", "u,v,osmid|1,2,5501", "--edge-length osmid", 5501, ""),
    ("graph", "u,v,linkid,length|1,2,5501,4", "", 4, ""),
    ("graph", "edge,site1,site2|1,1,3|2,3,2", "", "ask", "--edge-length"),
    ("graph", "edge,site1,site2|1,1,3|2,3,2", "--edge-length none", 2, ""),
    ("graph", "edge,p,q|1,1,3|2,3,2", "", "ask", "--edge-columns"),
    ("matrix", ",1,2,3|0,0,10,20|1,10,0,10|2,20,10,0", "", "ask", "row and column labels"),
    ("matrix", ",1,2,3|0,,10,20|1,10,,10|2,20,10,", "", "ask", "row and column labels"),
    ("matrix", "zone,1,2|a,0,4|b,4,0", "", "ask", "row and column labels"),
    ("matrix", '{"1": {"0": 0, "1": 4}, "2": {"0": 4, "1": 0}}', "", "ask", "row and column"),
    (
        "matrix",
        '{"columns": [1, 2], "index": [5, 6], "data": [[0, 4], [4, 0]]}',
        "",
        "ask",
        "differ",
    ),
    ("matrix", ",4,5|3,,6|5,8,", "--symmetrize greatest", 8, ""),
]


@pytest.mark.parametrize(("text", "options", "expected", "word"), REQUESTS)
def test_requests(cli, text, options, expected, word):
    Path("requests").write_text(text.replace("|", "\n") + "\n")
    outcome(cli, ["requests", *shlex.split(options)], expected, word)


@pytest.mark.parametrize(("option", "text", "options", "expected", "word"), METRICS)
def test_matrices_and_edge_lists(cli, option, text, options, expected, word):
    Path("requests").write_text("time,point\n0,1\n0,2\n")
    Path("metric").write_text(text.replace("|", "\n") + "\n")
    outcome(cli, ["requests", f"--{option}", "metric", *options.split()], expected, word)


def test_an_index_that_pandas_keeps_in_the_metadata_alone(tmp_path):
    frame = pd.DataFrame({"time": [0, 5], "x": [0, 1]}, pd.RangeIndex(101, 103, name="id"))
    frame.to_parquet(file := tmp_path / "requests.parquet")
    assert mp.read_instance(file).ids == mp.read_instance(pa.table(frame)).ids == ("101", "102")
    requests = {"time": [0, 0], "point": [7, 8]}
    for index in (pd.RangeIndex(7, 9, name="zone"), pd.Index(["7", "8"]), None):
        pd.DataFrame([[0, 4], [4, 0]], index, ["7", "8"]).to_parquet(file)
        assert mp.read_instance(requests, matrix=file).distance(0, 1) == 4


def test_headers_of_a_frame_of_positions_count_too():
    with pytest.raises(mp.InputError, match="calls itself an id"):
        mp.Instance([0, 0], pd.DataFrame({"zone_id": [4, 9]}))
    with pytest.raises(mp.InputError, match="radians"):
        mp.Instance([0, 0], pd.DataFrame({"lat_rad": [0, 0], "lon_rad": [0, 1]}))
    frame = pd.DataFrame({"time (mm.ss)": [0.45, 1.1], "x": [0, 0]})
    assert mp.read_instance(frame).times == (0, Fraction(25))


def test_a_row_of_totals_may_be_labelled_in_the_index(tmp_path):
    frame = pd.DataFrame({"time": [0, 3, 5], "x": [1, 4, 2]})
    frame.loc["Total"] = frame.sum()
    frame.to_json(file := tmp_path / "requests.json")
    for source in (frame, file):
        with pytest.raises(mp.InputError, match="'Total' may mark a row of totals"):
            mp.read_instance(source)


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_size_that_is_merely_stated_allocates_nothing(tmp_path):
    keys = "DIMENSION: 5000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    (file := tmp_path / "short").write_text(f"{keys}\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n")

    def refused():
        with pytest.raises(
            mp.InputError, match="has 4 distances, where FULL_MATRIX needs 25000000"
        ):
            mp.read_instance(file, no_times=True)

    assert peak_of(refused) < 10**7
    with file.open("wb") as stream:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**7, 10**7)}
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(mp.InputError, match=r"not a plain \.npy"):
        mp.read_instance(file)


def test_a_workbooks_empty_formatted_cells_cost_nothing(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time", None, "x"], [0, None, 0], [1, None, 5]):
        book.active.append(row)
    for row in range(1, 500):
        book.active.cell(row, 16_384).number_format = "0.0"
    book.save(file := tmp_path / "wide.xlsx")
    assert b"XFD499" in zipfile.ZipFile(io.BytesIO(file.read_bytes())).read(
        "xl/worksheets/sheet1.xml"
    )
    assert mp.read_instance(file).cost(0, 1) == 6
    assert peak_of(lambda: mp.read_instance(file)) < 10**7
