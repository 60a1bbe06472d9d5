"""Verdicts and exit statuses that a script cannot mistake, from each of the three commands."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mpmd_lp as mp
from proofs_check import check, reference

CASES = Path(__file__).parents[1] / "data" / "statuses"
RUN = CASES.parent / "v1" / "run.json"


@pytest.mark.parametrize(
    ("path", "options", "status", "verdict"),
    [
        (RUN, "", 0, "certified"),
        (RUN, "--no-lp --require-full", 0, "certified"),
        (RUN, "--claim greedy-dual-run", 0, "partial"),
        (RUN, "--claim greedy-dual-run --require-full", 1, "partial"),
        (RUN, "--no-lp --claim weak-duality --claim dual-feasible", 1, "failed"),
        ("stripped.json", "", 0, "partial"),
        ("stripped.json", "--require-full", 1, "partial"),
        ("stripped.json", "--claim greedy-dual-run --claim perfect-matching", 1, "failed"),
        ("broken-tree.json", "--claim dual-feasible --claim perfect-matching", 1, "failed"),
        ("forged.json", "", 1, "failed"),
    ],
)
def test_check(cli, path, options, status, verdict):
    code, output, _ = cli("check", CASES / path, "--json", *options.split())
    result = json.loads(output)
    assert (code, result["verdict"], result["certified"]) == (status, verdict, verdict != "failed")
    opening = {"certified": "CERTIFIED:", "partial": "CERTIFIED IN PART", "failed": "NOT CERTIFIED"}
    assert (
        cli("check", CASES / path, *options.split())[1]
        .splitlines()[-1]
        .startswith(opening[verdict])
    )


def test_a_named_claim_that_is_skipped_fails_in_python_too():
    assert not check(CASES / "stripped.json", claims=["greedy-dual-run", "perfect-matching"])
    assert mp.certify(mp.random_instance(3, 1), "greedy", lp=False).verdict == "partial"


def test_an_exported_report_has_the_status_of_its_check(cli):
    assert cli("export", CASES / "forged.json", "--out", "forged.tex")[0] == 1
    assert "NOT CERTIFIED" in Path("forged.tex").read_text()
    assert cli("export", RUN, "--out", "run.tex")[0] == 0


def test_a_sweep_of_nothing_is_no_pass(cli):
    assert cli("sweep", "--seeds", 0)[0] == 2


def test_the_plain_checker_runs_alone(tmp_path):
    command = [sys.executable, "-I", "-S", shutil.copy(reference.__file__, tmp_path)]
    (tmp_path / "cut.json").write_text(RUN.read_text()[:99])
    for path, status, last in [
        (RUN, 0, ["CERTIFIED"]),
        (RUN.with_name("listed.json.gz"), 0, ["CERTIFIED IN PART"]),
        (CASES / "forged.json", 1, ["NOT CERTIFIED"]),
        (tmp_path / "cut.json", 2, []),
        (tmp_path / "missing.json", 2, []),
    ]:
        done = subprocess.run([*command, path], capture_output=True, text=True)
        assert (done.returncode, done.stdout.splitlines()[-1:]) == (status, last)
        assert "Traceback" not in done.stderr


def test_the_package_runs_with_numpy_alone(tmp_path):
    import numpy

    import proofs_check

    site = Path(numpy.__file__).parents[1]
    for folder in (*site.glob("numpy*"), Path(proofs_check.__file__).parent):
        (tmp_path / folder.name).symlink_to(folder)
    mp.certify(mp.random_instance(800, 1), laminar_lp_limit=0).certificate.save(tmp_path / "big")

    def alone(*arguments):
        command = [sys.executable, "-S", "-E", "-m", "proofs_check", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    done = alone(RUN)
    assert done.returncode == 0 and "not solved: highspy is not installed" in done.stdout
    assert json.loads(alone("big", "--json").stdout)["verdict"] == "certified"
    induction = json.loads(alone(RUN.with_name("proofs") / "induction.json.gz", "--json").stdout)
    assert (induction["verdict"], induction["supremum"]) == ("partial", "3")
    assert alone(CASES / "forged.json").returncode == 1
    assert alone(CASES / "stripped.json", "--require-full").returncode == 1
    assert alone("missing.json").returncode == 2
