"""Small files that describe huge work are refused before it is done."""

import gzip
import json

import pytest

import mpmd_lp as mp
from proofs_check import LimitError, check
from proofs_check.trusted.base import budget


def document(count, space, **family):
    pairs = {"u": [*range(0, count, 2)], "v": [*range(1, count, 2)], "time": [0] * (count // 2)}
    instance = {"scale": 1, "arrival": [0] * count, "space": space}
    family = family or {"duals": {"sets": [], "y": []}}
    top = {"format": "mpmd-lp/certificate", "version": 1, "instance": instance, "matches": pairs}
    return json.dumps(top | family, separators=(",", ":"))


def packed(text, piece="", times=0, last=""):
    """The text with "@" replaced by many pieces. Gzip members can simply be joined."""
    before, _, after = text.partition('"@"')
    member = gzip.compress(piece.encode(), 1)
    return (
        gzip.compress(before.encode(), 1) + member * times + gzip.compress((last + after).encode())
    )


def point(count):
    return {"kind": "manhattan", "points": [[0] * count]}


def matrix(count):
    return {"kind": "matrix", "points": [[*range(count)]], "matrix": ["@"]}


def long_coordinates():
    axis = json.dumps([10**999] + [0] * 1497)
    return packed(document(1498, {"kind": "euclidean", "points": ["@"]}), axis + ",", 999, axis)


def unused_matrix():
    row = json.dumps([0] * 5000, separators=(",", ":"))
    return packed(document(2, matrix(2)), row + ",", 4999, row)


def long_entries(count=1200):
    rows = ([2**70 * (a != b) for b in range(count)] for a in range(count))
    return packed(document(count, matrix(count) | {"matrix": list(rows)}))


def tight_crowd(count=200_000):
    ends = [*range(1, count)]
    run = {"left": [0, *range(count, 2 * count - 2)], "right": ends, "u": [0] * (count - 1)}
    run |= {"v": ends, "time": [0] * (count - 1), "y": [0] * (2 * count - 1)}
    return packed(document(count, point(count), run=run))


BOMBS = {
    "long coordinates": long_coordinates,
    "an unused matrix": unused_matrix,
    "long matrix entries": long_entries,
    "every edge tight": tight_crowd,
    "many requests with listed duals": lambda: packed(document(60_000, point(60_000))),
    "a gigabyte of zeros": lambda: packed(
        document(2, point(2), duals={"sets": [], "y": ["@"]}), "0," * 500_000, 1000, "0"
    ),
    "empty sets": lambda: packed(
        document(2, point(2), duals={"sets": ["@"], "y": []}), "[]," * 10**5, 80, "[]"
    ),
}


@pytest.mark.parametrize("name", BOMBS)
@pytest.mark.long
def test_huge_work_is_refused_and_the_flag_is_named(name, cli, tmp_path):
    (tmp_path / "bomb.json.gz").write_bytes(BOMBS[name]())
    status, output, errors = cli("check", "bomb.json.gz")
    assert (status, output) == (2, "") and "--work-limit" in errors


def test_the_flag_raises_the_budget(cli, monkeypatch):
    mp.run(mp.random_instance(100, 1)).save("run.json")
    monkeypatch.setattr(budget, "STEPS", 10**5)
    monkeypatch.setattr(budget, "STEPS_A_REQUEST", 0)
    with pytest.raises(LimitError, match="work_limit"):
        check("run.json")
    assert check("run.json", work_limit=None).verdict == "certified"
    assert cli("check", "run.json", "--work-limit", 10**6)[0] == 0
    assert cli("certify", "run.json", "--work-limit", 10**6)[0] == 0


def test_an_lp_past_the_budget_is_left_out_and_said_to_be(monkeypatch):
    run = mp.certify(mp.random_instance(100, 1), laminar_lp_limit=0).certificate
    monkeypatch.setattr(budget, "STEPS", 10**7)
    monkeypatch.setattr(budget, "STEPS_A_REQUEST", 0)
    report = check(run)
    assert report.certified and "--work-limit" in report.omitted["restricted_lp"]
