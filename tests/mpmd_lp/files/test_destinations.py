import os
import subprocess
import sys
from pathlib import Path

import pytest

import mpmd_lp as mp

FILES = {
    "mine.py": "def rule(u, v, past):\n    import late_helper\n    return past.now\n",
    "late_helper.py": "",
    "lazy.py": "def rule(u, v, p):\n    from late_package import settings\n    return p.now\n",
    "late_package/__init__.py": "",
    "late_package/settings.py": "K = 1\n",
    "lemma.py": "def lemma(run): return True\n",
    "requests.csv": "time,point\n0,0\n0,1\n",
    "matrix.csv": "0,3\n3,0\n",
    "graph.csv": "a,b,length\n0,1,3\n",
}


def contents():
    return {
        path: path.read_bytes()
        for path in Path().rglob("*")
        if path.is_file() and path.suffix != ".pyc"
    }


@pytest.fixture
def files(cli, monkeypatch):
    for module in ("late_helper", "late_package", "late_package.settings"):
        monkeypatch.delitem(sys.modules, module, raising=False)
    Path("late_package").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("folder").mkdir()
    os.symlink("matrix.csv", "link.csv")
    os.symlink("new.json", "dangling.json")
    os.link("graph.csv", "hard.csv")
    assert cli("demo", "--out", "run.json")[0] == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("worst-case --pairs 1 --algorithm mine.py:rule --proof mine.py", "the input"),
        ("worst-case --pairs 1 --algorithm mine.py:rule --out late_helper.py", "the input"),
        ("worst-case --pairs 1 --algorithm lazy.py --proof late_package/settings.py", "the input"),
        ("worst-case --pairs 1 --algorithm mine.py:rule --proof nowhere/../mine.py", "the input"),
        ("certify requests.csv --out nowhere/../requests.csv", "the input"),
        ("worst-case --pairs 1 --proof nowhere/../run.json --out run.json", "both name"),
        ("worst-case --pairs 1 --proof nowhere/../folder", "a folder"),
        ("prove lemma.py:lemma --pairs 1 --proof folder/../lemma.py", "the input"),
        ("refute lemma.py:lemma --witness lemma.py", "the input"),
        ("sweep --statement lemma.py:lemma --out lemma.py", "the input"),
        ("certify requests.csv --matrix matrix.csv --out link.csv", "the input"),
        ("certify requests.csv --graph graph.csv --out hard.csv", "the input"),
        ("best-ratio --matrix matrix.csv --proof matrix.csv", "the input"),
        ("export run.json --what report --out ./run.json", "the input"),
        ("worst-case --pairs 1 --proof both.json --witness ./both.json", "both name"),
        ("worst-case --pairs 1 --proof new.json --out dangling.json", "both name"),
        ("worst-case --pairs 1 --journal j --proof j.lock", "both name"),
        ("sweep --journal rows.csv --out rows.csv", "both name"),
        ("worst-case --pairs 2 --algorithm vrm --proof nowhere/proof.json", "does not exist"),
        ("worst-case --pairs 2 --algorithm vrm --journal mine.py/j", "does not exist"),
        ("worst-case --pairs 2 --algorithm vrm --proof folder", "a folder"),
        (f"worst-case --pairs 2 --algorithm vrm --proof {'x' * 250}", "too long"),
    ],
)
def test_it_is_refused_before_any_work(cli, files, line, cause):
    before = contents()
    status, output, errors = cli(*line.split())
    assert (status, output) == (2, "") and cause in errors
    assert contents() == before


def test_standard_input_is_an_input(files):
    with open("requests.csv") as stream:
        line = [sys.executable, "-m", "mpmd_lp", "certify", "-", "--out", "requests.csv"]
        done = subprocess.run(line, stdin=stream, capture_output=True, text=True)
    assert done.returncode == 2 and "standard input" in done.stderr


def test_functions_test_their_paths_first(tmp_path):
    def never(*_):
        raise AssertionError

    with pytest.raises(mp.InputError, match="`proof` would overwrite"):
        mp.worst_case(1, never, proof=__file__)
    with pytest.raises(mp.InputError, match="both name"):
        mp.prove(never, 1, proof=tmp_path / "a", journal=tmp_path / "a")
    with pytest.raises(mp.InputError, match="does not exist"):
        mp.refute(never, out=tmp_path / "a" / "b")


def test_the_path_that_was_compared_is_the_one_that_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "proof.json").write_text("my notes")
    folder = str(elsewhere)

    def wandering(u, v, past):
        os.chdir(folder)
        return past.now

    mp.worst_case(1, wandering, proof="proof.json", journal="journal", workers=1)
    assert [path.read_text() for path in elsewhere.iterdir()] == ["my notes"]
    assert mp.check(tmp_path / "proof.json").supremum == 1


def test_a_module_that_is_loaded_only_in_a_run_is_spared(cli, files):
    Path("computed.py").write_text(
        "import importlib\n"
        "def lemma(run): return importlib.import_module('_'.join(['late', 'helper'])) is None\n"
    )
    status, _, errors = cli("refute", "computed.py:lemma", "--out", "late_helper.py")
    assert status == 2 and "would overwrite the input" in errors
    assert Path("late_helper.py").read_text() == ""


@pytest.mark.parametrize(
    "reading",
    [
        "json.load(open('params.json'))",
        "pathlib.Path('params.json').read_text()",
        "runpy.run_path('params.json')",
    ],
)
def test_a_file_that_the_users_code_reads_is_spared(cli, reading):
    Path("params.json").write_text("1")
    Path("mine.py").write_text(
        f"import json, pathlib, runpy\n{reading}\ndef rule(u, v, past): return past.now"
    )
    line = "worst-case --pairs 1 --algorithm mine.py:rule --proof params.json"
    status, _, errors = cli(*line.split())
    assert status == 2 and "would overwrite" in errors and Path("params.json").read_text() == "1"


SWEEP = "sweep --generators ties --pairs 1,2 --seeds 3 --no-lp --out rows.csv --statement"


@pytest.mark.parametrize("first", ["1 / 0", "run.pairs == 1 or 1 / 0", None])
def test_a_journal_that_nobody_asked_for_blocks_nothing(cli, first):
    if first is None:
        Path("rows.csv.journal").write_text("my notes")
    else:
        Path("lemma.py").write_text(f"def lemma(run): return {first}")
        assert cli(*SWEEP.split(), "lemma.py:lemma")[0] == 2
    earlier = Path("rows.csv.journal").read_text()
    Path("lemma.py").write_text("def lemma(run): return True")
    assert cli(*SWEEP.split(), "lemma.py:lemma")[0] == 0
    assert len(Path("rows.csv").read_text().splitlines()) == 1 + 2 * 2 * 3
    journals = [path.read_text() for path in Path().glob("*.journal")]
    assert journals == ([] if first == "1 / 0" else [earlier])
