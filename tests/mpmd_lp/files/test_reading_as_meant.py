"""Ordinary input is read as its author meant, or the user is asked. Numbers are OPT."""

import datetime as dt
import math
import random
import shutil
import zipfile
import zoneinfo
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from meanings import outcome
from pyarrow import parquet
from scipy.spatial.distance import pdist, squareform

import mpmd_lp as mp

CASES = Path(__file__).parents[2] / "data" / "inputs"
P = "two_points.csv"


@pytest.mark.parametrize(
    ("arguments", "expected", "word"),
    [
        ("prefixed_latlon.csv --position-columns start_lat,start_lng", "8.43", "km"),
        ("prefixed_latlon.csv --position-columns start_lng,start_lat", "8.43", "km"),
        ("prefixed_latlon.csv", "8.43", "km"),
        ("hash_header.txt", 6, ""),
        ("pandas_epoch.json --time-unit minutes", "ask", "--time-format epoch-milliseconds"),
        ("pandas_epoch.json --time-unit minutes --time-format epoch-milliseconds", 6, ""),
        ("pandas_epoch.json", 60005, "since 1970"),
        ("serial_time.csv", "401/4", "spreadsheet"),
        ("serial_time.csv --time-format spreadsheet --time-unit hours", 106, ""),
        ("date_and_hhmm.csv", "ask", "--time-column 'date,time'"),
        ("date_and_hhmm.csv --time-column date,time", 86400, "hours and minutes"),
        ("date_and_hhmm.csv --time-format number", 0, ""),
        ("dotted_clock.csv", 900, "a point"),
        ("spaced_offset.csv", 7200, ""),
        (f"{P} --graph graph_length_first.csv", 5, "'length'"),
        ("r_na_point.csv", "ask", "--keep-na"),
        ("r_na_point.csv --keep-na", 1, ""),
        ("r_na_point.csv --drop-incomplete", 1, "lines 4, 5"),
        ("formula_rows.xlsx", "ask", "not its value"),
        (f"{P} --matrix matrix_unnamed.txt", 3, "count from 0"),
        (f"{P} --matrix matrix_unnamed.txt --first-point 1", 1, "count from 1"),
        (f"{P} --matrix matrix_upper.csv", 4, ""),
        (f"{P} --matrix matrix.xlsx", 4, ""),
        (f"{P} --matrix matrix.json", 7, "count from 0"),
        (
            f"{P} --matrix matrix_asymmetric.csv",
            "ask",
            "61.5 but d('2', '1') = 64.2. --symmetrize least, mean or greatest",
        ),
        (f"{P} --matrix matrix_asymmetric.csv --symmetrize least", "61.5", "direction"),
        (f"{P} --matrix matrix_asymmetric.csv --symmetrize mean", "62.85", "direction"),
        (f"{P} --matrix matrix_asymmetric.csv --symmetrize greatest", "64.2", "direction"),
        (f"{P} --matrix matrix_float.csv", "1/10", "largest correction is 4e-17"),
        (f"{P} --graph graph_comment.txt", 5, ""),
        (f"{P} --graph graph_extra_column.csv", 5, ""),
        ("comment_row.csv", 6, "comments: line 3"),
        ("trips.csv.zip", 6, ""),
        ("timedelta.csv", 65, ""),
        ("points.geojson", "8.43", "km"),
        ("no_header.csv", "ask", "no header"),
        ("no_header.csv --time-column 1 --position-columns 2,3", 6, "no header"),
        ("tiny.tsp", "ask", "--no-times"),
        ("tiny.tsp --no-times", 5, "not rounded"),
        ("named_zone.csv --position-columns zone", "ask", "--metric uniform"),
        ("missing_position.csv", "ask", "--drop-incomplete"),
        ("missing_position.csv --drop-incomplete --metric manhattan", 3, "line 3"),
    ],
)
def test_the_examples(cli, arguments, expected, word):
    shutil.copytree(CASES, ".", dirs_exist_ok=True)
    outcome(cli, arguments.split(), expected, word)


@pytest.mark.parametrize(
    ("text", "options", "expected", "word"),
    [
        # What a coordinate is
        ("time,pickupLongitude,pickupLatitude|0,-74,40.7|0,-73.9,40.7", "", "8.43", ""),
        (
            "time,Start Lng (deg),Start Lat (deg)|0,-74,40.7|0,-73.9,40.7",
            "--position-columns 2,3",
            "8.43",
            "",
        ),
        (
            "time,startlon,startlat|0,-74,40.7|0,-73.9,40.7",
            "--position-columns startlon,startlat",
            "8.43",
            "",
        ),
        ("time,x,y|0,-74,40.7|0,-73.9,40.7", "--metric geographic", "8.43", "position = y, x"),
        ("time,flat,salon|0,0,0|0,3,4", "--position-columns flat,salon", 5, ""),
        (
            "time,lat,lon,depth|0,1,1,0|0,1,2,0",
            "--position-columns lat,lon,depth",
            "ask",
            "degrees",
        ),
        ("time,a_lat,a_lon,b_lat,b_lon|0,1,1,1,1|0,1,1,1,1", "", "ask", "--position-columns"),
        (
            "time,a_lat,a_lon,b_lon,b_lat|0,40.7,-74,-73.9,40.7",
            "--position-columns a_lat,a_lon --negative-position-columns b_lon,b_lat",
            "8.43",
            "",
        ),
        # Comments, row names and headers
        ("#time,x,y|0,0,0|1,3,4", "", 6, ""),
        ('# made by "me|# time x y|# more|0.0e+00 0 0|1.0e+00 3 4', "", 6, ""),
        ("% time x y|0,0,0|1,3,4", "", 6, ""),
        ("#,time,x|1,0,0|2,1,5", "", 6, ""),
        ("time,x|0,0|#7,7|// later|1,5", "", 6, "lines 3, 4"),
        ("time x|0 0 # first|1 5", "", 6, ""),
        ("id,time,x|#1,0,0|#2,1,5", "", 6, ""),
        ("id,time,x|a,0,0|#b,1,5|c,1,9", "", "ask", "--comments"),
        ("id,time,x|a,0,0|#b,1,5|c,1,9", "--comments skip", 10, "line 3"),
        ("id,time,x|a,0,0|#b,1,5", "--comments keep", 6, ""),
        ('id,time,x,note|a,0,0,"one|# two"|b,1,5,', "", 6, ""),
        ('"time" "x"|"1" 0 0|"2" 1 5', "", 6, "name"),
        ("time,x|1,2,5|2,3,5", "", "ask", "decimal comma"),
        ("time x y load|0 0 0|1 3 4", "", "ask", "spaces do not show"),
        ("1,0,0|2,3,4", "--time-column 1 --position-columns 2,3", 6, ""),
        ("0;A|1,5;B", "--time-column 1 --position-columns 2 --metric uniform", "2.5", ""),
        ("0,1,2|1,4,6", "--time-column 1 --position-columns 2,3", "ask", "--no-header"),
        ("0,1,2|1,4,6", "--time-column 1 --position-columns 2,3 --no-header", 6, ""),
        ("0,1|0,0|1,5", "--time-column 0 --position-columns 1", 6, ""),
        ("when,where|0,0|1,5", "--time-column 1 --position-columns 2", 6, ""),
        ("x,y|0,0|3,4", "--no-times", 5, "0 for all"),
        # Numbers that are dates
        ("date,x|20240131,0|20240201,0", "", "ask", "--time-format yyyymmdd"),
        ("date,x|20240131,0|20240201,0", "--time-format yyyymmdd --time-unit days", 1, ""),
        ("time,x|20240131235900,0|20240201000100,0", "--time-format yyyymmdd", 120, ""),
        ("time,x|1709280000,0|1709280060,0", "--time-unit hours", "ask", "epoch-seconds"),
        ("time,x|1709280000,0|1709280060,0", "--time-unit seconds", 60, ""),
        ("time,x|1709280000,0|1709280060,0", "--time-unit hours --time-format number", 60, ""),
        ("time,x|45365.3333333333,0|45365.375,0", "--time-format spreadsheet", 3600, ""),
        ("time,x|30,0|900,0", "--time-unit minutes", 870, ""),
        ("time,x|0830,0|0900,0", "", "ask", "--time-format hhmm"),
        ("time,x|830,0|900,0", "--time-format hhmm", 1800, ""),
        # A day and a time of day
        ("Tag,time,x|13.03.2024,08:30,0|14.03.2024,08:30,0", "", 86400, ""),
        ("FL_DATE,DEP,x|2024-03-01,830,0|2024-03-02,900,0", "--time-column DEP", "ask", "FL_DATE"),
        ("FL_DATE,DEP,x|2024-03-01,830,0|2024-03-02,900,0", "--time-column DEP,FL_DATE", 88200, ""),
        ("date,start_time,x|2024-03-01,8:30,0|2024-03-01,9:00,0", "", 1800, ""),
        ("date,hour,x|2024-03-01,8,0|2024-03-01,9,0", "", "ask", "date,hour"),
        ("date,hour,x|2024-03-01,8,0|2024-03-01,9,0", "--time-column date,hour", 3600, ""),
        ("date,length,x|2024-03-01,0:05,0|2024-03-01,0:09,0", "", "ask", "takes it alone"),
        ("date,time,x|20240229,25:10:00,0|20240301,01:10:00,0", "", 0, ""),
        ("day,time,x|1,23:00,0|2,01:00,0", "", 7200, ""),
        ("date,time,x|2024-03-01,8.30,0|2024-03-02,8.30,0", "", "ask", "joins them"),
        ("date,time,x|2024-03-01,8.30,0|2024-03-01,9.00,0", "--time-format hhmm", 1800, ""),
        ("date,time,x|2024-03-01,0.25,0|2024-03-02,0.5,0", "--time-column date,time", 108000, ""),
        ("date,time,x|2024-03-01 00:00:00,8:30 PM,0|2024-03-02 00:00:00,8:30 AM,0", "", 43200, ""),
        (
            "year,month,day,time,x|2024,2,29,10:00,0|2024,3,1,10:00,0",
            "",
            "ask",
            "year,month,day,time",
        ),
        (
            "year,month,day,time,x|2024,2,29,10:00,0|2024,3,1,10:00,0",
            "--time-column year,month,day,time",
            86400,
            "",
        ),
        (
            "start_date,end_date,time,x|2024-03-01,2024-03-02,1:00,0|2024-03-02,2024-03-02,1:00,0",
            "",
            "ask",
            "joins them",
        ),
        ("time,born,x|0,1990-01-01,0|7,1980-05-05,0", "", "ask", "--time-format number"),
        ("time,born,x|0,1990-01-01,0|7,1980-05-05,0", "--time-format number", 7, ""),
        ("time,run,x|0,1990-01-01,0|7,1990-01-01,0", "", 7, ""),
        # Clocks, zones and centuries
        ("time,x|2024-01-01 12:00 EST,0|2024-01-01 12:00Z,0", "", "ask", "--timezone"),
        (
            "time,x|2024-01-01 12:00 EST,0|2024-01-01 12:00Z,0",
            "--timezone America/New_York",
            18000,
            "",
        ),
        (
            "time,x|2024-11-03 01:30 EDT,0|2024-11-03 01:30 EST,0",
            "--timezone America/New_York",
            3600,
            "",
        ),
        (
            "time,x|2024-11-03 01:30,0|2024-11-03 01:40,0",
            "--timezone America/New_York",
            "ask",
            "twice",
        ),
        (
            "time,x|2024-07-01 12:00 EST,0|2024-07-01,0",
            "--timezone America/New_York",
            "ask",
            "showed EDT",
        ),
        ("time,x|1 Jan 2024 12:00 CET+01:00,0|1 Jan 2024 12:00 GMT,0", "", 3600, ""),
        ("time,x|1 Jan 2024 12:00 EST+5,0|1 Jan 2024,0", "", "ask", "disagree"),
        ("time,x|31 Dec 68,0|1 Jan 69,0", "--time-unit days", 36524, "1969 to 2068"),
        ("time,x|24-01-15,0|24-01-16,0", "", "ask", "ymd"),
        ("time,x|24-01-15,0|24-01-16,0", "--date-order ymd", 86400, ""),
        ("time,x|2024-01-01T10.30,0|2024-01-01,0", "", "ask", "fraction of an hour"),
        ("time,x|2024-01-01 10:30.5,0|2024-01-01,0", "", "ask", "accounts for"),
        ("time,x|2024-01-01 10:30 or so,0|2024-01-01,0", "", "ask", "accounts for"),
        ("time,x|Tue 1 Jan 2024,0|2024-01-01,0", "", "ask", "is a Monday"),
        ("time,x|2024-01-01+02:00,0|2024-01-01,0", "", 7200, ""),
        ("time,x|23:50:00,0|25:10:00,0", "", 4800, ""),
        ('time,x|-1 days +23:59:00,0|"1 day, 0:00:00.5",0', "", "86460.5", ""),
        ("time,x|P0DT0H1M0S,0|1h 30min,0", "", 5340, ""),
        # Missing values
        ("time,point|0,A|0,null", "", "ask", "--keep-na"),
        ("time,point|0,A|0,#N/A", "", "ask", "--keep-na"),
        ("time,x,sign|0,0,a|0,1,NA", "", "ask", "--keep-na"),
        ("time,x|0,0|0,-9999", "", "ask", "--keep-na"),
        ("time,x|0,-9000|0,-9999", "", 999, ""),
        ("time,x|0,0|NaT,3|1,N/A|1,5", "--drop-incomplete", 6, "lines 3, 4"),
        ("time,point|0,7|0,7.0", "", 0, ""),
    ],
)
def test_others_of_each_kind(cli, text, options, expected, word):
    Path("requests").write_text(text.replace("|", "\n") + "\n")
    outcome(cli, ["requests", *options.split()], expected, word)


@pytest.mark.parametrize(
    ("option", "text", "options", "expected", "word"),
    [
        ("matrix", "0|4,0|5,6,0", "", 6, "triangle"),
        ("matrix", "4|5 6", "", 6, "without its diagonal"),
        ("matrix", "0 4 5|0 6|0", "", 6, "upper triangle"),
        ("matrix", "0,,|4,0,|5,6,0", "", 6, ""),
        ("matrix", "0,4,5|0,0,6|0,0,0", "", 6, "all 0"),
        ("matrix", "4,5,6", "", 6, "condensed"),
        ("matrix", "4.0e+00|5.0e+00|6.0e+00", "", 6, "condensed"),
        ("matrix", "# a comment|3|0 4 5|4 0 6|5 6 0", "", 6, ""),
        ("matrix", "# 2 1 9|0 4 5|4 0 6|5 6 0", "", 4, "comment"),
        ("matrix", '"1" "2" "3"|"1" 0 4 5|"2" 4 0 6|"3" 5 6 0', "", 4, ""),
        ("matrix", "zone,1,2,3|3,5,6,0|1,0,4,5|2,4,0,6", "", 4, ""),
        ("matrix", "Minutes by car|;1;2|1;0;4,5|2;4,5;0", "", "4.5", ""),
        ("matrix", "1,2|0,4|4,0", "", 4, ""),
        ("matrix", ",1,2|1,,4|2,4,", "", 4, ""),
        ("matrix", ",1,2,3|1,0,NA,NA|2,4,0,NA|3,5,6,0", "", 4, ""),
        ("matrix", "0,4|4,0", "", "ask", "--first-point 1"),
        ("matrix", ",1,2,3|1,0,inf,5|2,inf,0,6|3,5,6,0", "", "ask", "--closure"),
        ("matrix", ",1,2,3|1,0,inf,5|2,inf,0,6|3,5,6,0", "--closure", 11, "shortest"),
        ("matrix", ",1,2,3|1,0,4,inf|2,4,0,inf|3,inf,inf,0", "--closure", 4, ""),
        ("matrix", ",1,2|1,0,inf|2,inf,0", "--closure", "ask", "no finite"),
        ("matrix", ",1,2,3|1,0,2.000001,1|2,2.000001,0,1|3,1,1,0", "", "ask", "--closure"),
        ("matrix", "from,to,km|1,2,4|2,3,5|1,3,6|3,4,1", "", "ask", "--graph"),
        (
            "matrix",
            '{"durations": [[0,1],[1,0]], "distances": [[0,9],[9,0]]}',
            "--first-point 1",
            "ask",
            "--metric-part",
        ),
        (
            "matrix",
            '{"durations": [[0,1],[1,0]], "distances": [[0,9],[9,0]]}',
            "--first-point 1 --metric-part distances",
            9,
            "",
        ),
        ("matrix", '{"1": {"1": 0, "2": 4}, "2": {"1": 4, "2": 0}}', "", 4, ""),
        ("matrix", '{"columns": [2, 1], "index": [2, 1], "data": [[0, 4], [4, 0]]}', "", 4, ""),
        ("matrix", "[4, 5, 6]", "", 6, "condensed"),
        (
            "matrix",
            "DIMENSION: 3|EDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW|EDGE_WEIGHT_SECTION|0 4 0 5|6 0|EOF",
            "",
            4,
            "",
        ),
        ("graph", "3 2|1 3 2|3 2 4", "", 6, "count"),
        ("graph", "%%MatrixMarket matrix coordinate real symmetric|3 3 2|3 1 2|3 2 4", "", 6, ""),
        ("graph", "c roads|p sp 2 2|a 1 2 5|a 2 1 5", "", 5, ""),
        ("graph", "c roads|p sp 2 2|a 1 2 5|a 2 1 9", "", "ask", "--symmetrize"),
        ("graph", "1 2 5|8 9 1", "", 5, "both ways"),
        ("graph", "1 3|3 2|2 9", "", 2, "length 1"),
        ("graph", "1 2 {'weight': 5, 'name': 'Main St'}", "", 5, ""),
        ("graph", "# length u v|5 1 2|1 2 3", "", 5, ""),
        ("graph", "weight\ttarget\tsource|5\t1\t2", "", 5, ""),
        ("graph", ",source,target,weight|0,1.0,2.0,5", "", 5, ""),
        ("graph", "von;nach;Länge|1;2;4,5", "", "4.5", ""),
        ("graph", "u,v,length,travel_time|1,2,5,9", "", "ask", "--edge-length"),
        ("graph", "u,v,length,travel_time|1,2,5,9", "--edge-length travel_time", 9, ""),
        ("graph", "u,v,capacity|1,2,500", "", "ask", "--edge-length"),
        ("graph", "1 2 5 9", "", "ask", "--edge-columns"),
        ("graph", "1 2 5 9", "--edge-columns 1,2,4", 9, ""),
        ("graph", "from,to,km|1,2,5|2,1,9", "", "ask", "--symmetrize"),
        ("graph", "from,to,km|1,2,5|2,1,9", "--symmetrize mean", 7, "direction"),
        (
            "graph",
            "u,v,key,oneway,length|1,2,0,True,1|2,3,0,False,2|3,1,0,True,2",
            "",
            "ask",
            "--symmetrize",
        ),
        (
            "graph",
            "u,v,key,oneway,length|1,2,0,True,1|2,3,0,False,2|3,1,0,True,2",
            "--symmetrize greatest",
            4,
            "",
        ),
        ("graph", "u,v,key,oneway,length|1,2,0,True,1", "--symmetrize undirected", 1, ""),
        ("graph", "from,to,km|1,2,", "", "ask", "line 2"),
        ("graph", '{"nodes": [], "links": [{"source": 1, "target": 2, "length": 5}]}', "", 5, ""),
    ],
)
def test_matrices_and_edge_lists(cli, option, text, options, expected, word):
    Path("metric").write_text(
        text.replace("|", "\n") + "\n", encoding="utf-16" if "ä" in text else "utf-8"
    )
    outcome(cli, [CASES / P, f"--{option}", "metric", *options.split()], expected, word)


def distance(*arguments, **options):
    return mp.Instance([0, 0], *arguments, **options).distance(0, 1)


def test_graphs_as_osmnx_makes_them():
    roads = nx.MultiDiGraph()
    for a, b, length in (("a", "b", 250), ("b", "c", 400)):
        roads.add_edges_from([(a, b), (b, a)], length=length, osmid=7, speed_kph=30, name="x")
    roads.add_edge("far", "away", length=1)
    instance = mp.Instance([0, 0], ["a", "c"], metric=roads)
    assert instance.distance(0, 1) == 650 and "'length'" in instance.notes[0]
    live = mp.Session(metric=roads)
    live.add(0, "a"), live.add(0, "c")
    assert live.finish()[0].time == 325
    nx.set_edge_attributes(roads, 3, "travel_time")
    with pytest.raises(mp.MetricError, match="'length', 'travel_time' could be"):
        distance(["a", "c"], metric=roads)
    assert [
        distance(["a", "c"], metric=roads, edge_length=key) for key in ("travel_time", "none")
    ] == [6, 2]
    roads.add_edge("a", "c", length=50)
    with pytest.raises(mp.MetricError, match=r"directed.*symmetrize"):
        distance(["a", "c"], metric=roads, edge_length="length")
    assert distance(["a", "c"], metric=roads, edge_length="length", symmetrize="mean") == 350
    with pytest.raises(mp.InputError, match=r"weight of edge \(1, 2\) is empty"):
        distance([0, 2], metric=nx.Graph([(0, 1, {"weight": 9}), (1, 2)]))


def test_float_noise_in_true_metrics():
    points = np.linspace(0, 1, 12)[:, None] * [0.3, 0.7]
    table = squareform(pdist(points))
    for metric in (
        table,
        pdist(points),
        table.astype(np.float32),
        lambda a, b: math.dist(points[a], points[b]),
    ):
        instance = mp.Instance([0] * 12, range(12), metric=metric)
        assert instance.distance(0, 11) == pytest.approx(table[0, 11], rel=1e-6)
        assert "float noise" in instance.notes[-1]


def test_python_objects_are_read_exactly(tmp_path):
    big = 2**60 + 1
    frame = pd.DataFrame({"time": [0, 0], "x": [big, big + 2], "y": [0.5, 0.5]})
    for table in (
        frame,
        pl.from_pandas(frame),
        pa.table(frame),
        frame.to_records(index=False),
        frame.to_dict("list"),
    ):
        assert mp.read_instance(table).distance(0, 1) == 2
    assert distance(frame[["x", "y"]]) == distance(pl.from_pandas(frame[["x", "y"]])) == 2
    assert distance(
        pd.DataFrame({"start_lng": [-74, -73.9], "start_lat": [40.7, 40.7]})
    ) == Fraction("8.43")
    with pytest.raises(mp.InputError, match=r"positions\[1\]"):
        distance(np.ma.masked_equal([1, -1], -1))
    requests, table = pd.read_csv(CASES / P), np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0]])
    np.save(tmp_path / "m.npy", table)
    np.savez(tmp_path / "m.npz", table)
    for matrix in (
        table,
        table.tolist(),
        pd.DataFrame(table),
        tmp_path / "m.npy",
        tmp_path / "m.npz",
    ):
        assert mp.read_instance(requests, matrix=matrix).distance(0, 1) == 3
    edges = pd.DataFrame({"km": [3], "source": [1], "target": [2]})
    for graph in (edges, nx.from_pandas_edgelist(edges, edge_attr=True), [(1, 2, 3)]):
        assert mp.read_instance(requests, graph=graph).distance(0, 1) == 3
    with pytest.raises(mp.InputError, match="time_format"):
        mp.Instance([1709280000, 1709280060], [0, 0], time_unit="minutes")
    assert mp.Instance(
        [1709280000, 1709280060], [0, 0], time_unit="minutes", time_format="epoch-seconds"
    ).times == (0, 1)


def test_a_repeated_hour_among_python_dates():
    early = dt.datetime(2024, 11, 3, 1, 30, tzinfo=zoneinfo.ZoneInfo("America/New_York"))
    assert mp.read_instance({"time": [early, early.replace(fold=1)], "x": [0, 0]}).times == (
        0,
        3600,
    )


def test_containers(tmp_path):
    table = pa.table({"time": [0, 1], "x": [0, 5], "clock": pa.array([1, 2], pa.time64("ns"))})
    parquet.write_table(table, tmp_path / "t.parquet")
    assert mp.read_instance(tmp_path / "t.parquet").cost(0, 1) == 6
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        for name in ("a.csv", "b.csv", "__MACOSX/._a.csv"):
            archive.writestr(name, f"time,x\n0,0\n1,{ord(name[0])}\n")
    with pytest.raises(mp.InputError, match=r"'a.csv', 'b.csv'; choose with --sheet"):
        mp.read_instance(tmp_path / "t.zip")
    assert mp.read_instance(tmp_path / "t.zip", sheet="b.csv").distance(0, 1) == 98
    book = openpyxl.Workbook()
    for row in (
        ["time", "x", "sum"],
        [dt.time(23), 0, "=1+1"],
        [dt.timedelta(hours=25), 0, "=1+2"],
    ):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert mp.read_instance(tmp_path / "t.xlsx").times == (0, 7200)


DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%y",
    "%d %b %Y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%a, %d %B %Y",
    "%Y%m%d",
    "%G-W%V-%u",
    "%d%b%Y",
]
CLOCKS = [
    "%H:%M:%S",
    "%H:%M:%S.%f",
    "%H:%M:%S,%f",
    "%I:%M:%S %p",
    "%I:%M:%S.%f%p",
    "%H.%M.%S",
    "%H%M%S",
    "%H:%M",
    "%H.%M",
    "%Hh%M",
    "%H-%M-%S",
]
ZONES = ["", "%z", " %z", " UTC%z", " GMT %z", " %z (%Z)", " %Z", " {zone}", "%z[{zone}]"]


@pytest.mark.parametrize("seed", range(300))
def test_known_instants_are_read_back_in_any_spelling(seed):
    draw = random.Random(seed)
    zone = zoneinfo.ZoneInfo(
        draw.choice(["America/New_York", "Europe/Warsaw", "Asia/Kolkata", "Australia/Adelaide"])
    )
    date, clock, suffix = (
        draw.choice(DATES),
        draw.choice(CLOCKS),
        draw.choice(ZONES).format(zone=zone),
    )
    step = 1 if "%f" in clock else 10**6 if "%S" in clock else 60 * 10**6
    micros = sorted(draw.randrange(10**14 // step, 3 * 10**15 // step) * step for _ in range(6))
    epoch = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
    moments = [(epoch + dt.timedelta(microseconds=each)).astimezone(zone) for each in micros]
    if suffix in ("", f" {zone}") and any(
        m.utcoffset() != m.replace(fold=1 - m.fold).utcoffset() for m in moments
    ):
        suffix = " %Z"  # the hour is repeated, and only its abbreviation can say which
    form = date + draw.choice([" ", ", ", "  ", *"T" * ("." not in clock[:3])]) + clock + suffix
    texts = ["1970-01-01T00:00Z", *(each.strftime(form) for each in moments), "2100-01-01T00:00Z"]
    instance = mp.read_instance({"time": texts, "x": [0] * 8}, date_order="dmy", timezone=str(zone))
    assert instance.times[1:-1] == tuple(Fraction(each, 10**6) for each in micros), texts
    with pytest.raises(mp.InputError, match="row 1"):
        mp.read_instance(
            {"time": [texts[0], texts[1] + draw.choice(["?", " 7", ":", " and on"])], "x": [0, 0]},
            date_order="dmy",
        )
