"""A refusal names its true cause. Numbers are OPT. In a table, | ends a line."""

import json
from pathlib import Path

import pandas as pd
import pytest
from meanings import outcome

import mpmd_lp as mp

TOWNS = ["Alderney", "Brighton", "Coventry", "Doncaster", "Exeter", "Falmouth"]
SQUARE = ",A,B,C|A,0,5,7|B,5,0,{}|C,7,4,0".format


def write(name, text):
    Path(name).write_text(text.replace("|", "\n") + "\n")


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize("address", ["Mill Lane", '"The Old Market Square 4, Newtown"'])
def test_a_word_within_a_header_does_not_make_spaces_the_delimiter(cli, mark, address):
    rows = [
        ["Ride ID", "x", "Start Address", "Ride Date and Time", "Seats"],
        ["1", "0", address, "3/14/25 11:47", "2"],
        ["2", "4", address, "3/14/25 11:52", "3"],
    ]
    write("rides", "|".join(map(mark.join, rows)))
    outcome(cli, ["rides"], "ask", "no time column. Its columns are 'Ride ID', 'x'")
    outcome(cli, ["rides", "--time-column", "Ride Date and Time"], 304, "")


@pytest.mark.parametrize(
    ("text", "expected", "word"),
    [
        ("code;town;A;B;C|01;A;0;5;7|02;B;5;0;4|03;C;7;4;0", "ask", "2 columns of labels"),
        ("Roads|town,code,A,B|A,1,0,5|B,2,5,0", "ask", "Keep only column 1"),
        (",,,A,B|1,north,A,0,5|2,south,B,5,0", "ask", "3 columns of labels"),
        ("Road distances|" + SQUARE("4 km"), "ask", "line 4, entry 4: '4 km'"),
        ("Roads, in km|2024 edition|" + SQUARE("4 km"), "ask", "line 5, entry 4: '4 km'"),
        ("Roads, in km|" + SQUARE(4), 6, ""),
        ("Roads|,A,B|A,0,5 km|B,5,0", "ask", "line 3, entry 3: '5 km'"),
        ("0,5,7 km|5,0,4|7,4,0", "ask", "'7 km'"),
        ("0,5,7|5 km,0,4|7,4,0", "ask", "'5 km'"),
        ("rownames,x|1,5|2,7|3,4", "ask", "row counter. Delete"),
        ('"","x"|"1",5|"2",7|"3",4', "ask", "row counter. Delete"),
        (",0|0,5|1,7|2,4", "ask", "row counter. Delete"),
        ("1,5|2,7|3,4", "ask", "row counter. Delete"),
        ("n,x|1,5|2,7|3,4|4,4", "ask", "4 distances do not fill a triangle"),
        ("from,to,km|A,B,5|B,C,4", "ask", "--graph"),
        (",A,B,C|A,0,5,7|B,5,0,4|B,7,4,0", "ask", "rows repeat 'B'; only its columns have 'C'"),
    ],
)
def test_faults_of_a_matrix(cli, text, expected, word):
    write("requests", "time,point|0,A|1,B")
    write("matrix", text)
    outcome(cli, ["requests", "--matrix", "matrix"], expected, word)


def test_a_misspelt_label_is_named_however_late_it_comes(tmp_path):
    distances = [[5 * (a != b) for b in TOWNS] for a in TOWNS]
    frame = pd.DataFrame(distances, [*TOWNS[:-1], "Falmuoth"], TOWNS)
    frame.to_csv(tmp_path / "matrix.csv")
    for matrix in (frame, frame.to_dict("index"), tmp_path / "matrix.csv"):
        with pytest.raises(mp.InputError, match=r"rows have 'Falmuoth'.*columns have 'Falmouth'"):
            mp.read_instance({"time": [0, 1], "point": TOWNS[:2]}, matrix=matrix)


@pytest.mark.parametrize("position", ["players.white.rating", "rating", None])
def test_nested_fields_must_be_flattened(tmp_path, position):
    games = [
        {"time": 0, "players": {"white": {"rating": 1400}}},
        {"time": 30, "players": {"white": {"rating": 1410}}},
    ]
    file = tmp_path / "games.ndjson"
    file.write_text("\n".join(map(json.dumps, games)))
    for source in (file, pd.DataFrame(games)):
        with pytest.raises(mp.InputError, match=r"nested fields in 'players'.*flattened"):
            mp.read_instance(source, position_columns=position)
    flat = pd.json_normalize(games)
    assert mp.read_instance(flat, position_columns="players.white.rating").cost(0, 1) == 40
