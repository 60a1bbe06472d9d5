import csv
import io
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pulp
import pytest
from oracles import edited, varied_instance

import mpmd_lp as mp

LINE = mp.certify(mp.Instance([0, 0, 3, 4], [4, 6, 0, 11], ids=["=1+1", "a,b", "-7", r"\x_%"]))


def second_solver(name, path):
    """The optimum by GLPK or CBC. PuLP 3 brings its own CBC."""
    if name == "glpsol" and shutil.which(name):
        kind = "--lp" if path.suffix == ".lp" else "--freemps"
        subprocess.run([name, kind, path, "-o", f"{path}.out"], check=True, capture_output=True)
        return float(
            re.search(r"OPTIMAL\s+Objective:.*= (\S+)", Path(f"{path}.out").read_text())[1]
        )
    bundled = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)
    if not (program := name == "cbc" and (shutil.which(name) or bundled)):
        pytest.skip(f"{name} is not installed")
    return float(
        re.search(
            r"Optimal objective (\S+)", subprocess.check_output([program, path, "solve"], text=True)
        )[1]
    )


@pytest.mark.parametrize("solver", ["cbc", "glpsol"])
@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("form", ["primal", "dual"])
@pytest.mark.parametrize(("seed", "pairs"), [(1, 4), (7, 15)])
def test_a_second_solver_reaches_the_same_optimum(tmp_path, seed, pairs, form, ending, solver):
    report = mp.certify(varied_instance(seed, pairs))
    mp.export(report, path := tmp_path / f"model.{ending}", form)
    expected = (report.full_lp or report.restricted_lp).dual * (
        -1 if (form, ending) == ("dual", "mps") else 1
    )
    assert second_solver(solver, path) == pytest.approx(float(expected))


def vipr_bound(text):
    """The bound that a one-step VIPR file derives, or None if its step is invalid."""
    lines = text.splitlines()

    def sparse(words):
        assert len(words) == 1 + 2 * int(words[0])
        return {int(at): Fraction(value) for at, value in zip(words[1::2], words[2::2])}

    start = lines.index("OBJ min")
    objective = sparse(lines[start + 1].split())
    rows = [
        line.split() for line in lines[start + 3 : start + 3 + int(lines[start + 2].split()[1])]
    ]
    multipliers = sparse(re.search(r"\{ lin (.*) \}", lines[-1])[1].split())
    for at, multiplier in multipliers.items():
        for column, entry in sparse(rows[at][3:]).items():
            objective[column] = objective.get(column, 0) - multiplier * entry
    bound = sum(multiplier * Fraction(rows[at][2]) for at, multiplier in multipliers.items())
    assert f"RTP range {bound} inf" in lines
    return None if any(objective.values()) or min(multipliers.values()) < 0 else bound


def test_vipr_derives_the_bound_only_from_feasible_duals(tmp_path):
    for seed in range(12):
        report = mp.certify(varied_instance(seed, 8), lp=False)
        mp.export(report, path := tmp_path / "bound.vipr")
        assert vipr_bound(path.read_text()) == report.dual
    path.unlink()
    with pytest.raises(mp.InputError, match=r"infeasible.*edge \(0, 1\)"):
        mp.export(edited(LINE.certificate, "run", y={0: 3}), path)
    four = mp.Instance([0] * 4, [0, 2, 4, 6])
    for duals in ([((0, 1), 9)], [((0, 1), -1)], [((), -1)], [((0,), 1), ((0,), -1)]):
        with pytest.raises(mp.InputError, match="D is no bound on OPT"):
            mp.export(mp.Certificate.from_sets(four, [(0, 1, 1), (2, 3, 1)], duals), path)
    assert not path.exists()
    crossing = {(0, 1, 2): 1, (1, 2, 3): "1/2", (0, 1): "1/4", (2,): 0}
    mp.export(mp.Certificate.from_sets(four, [(0, 1, 1), (2, 3, 1)], crossing), path)
    assert vipr_bound(path.read_text()) == Fraction(3, 2)


def test_matches_keep_the_users_ids_as_text(tmp_path):
    mp.export(LINE, tmp_path / "matches.csv")
    rows = list(csv.reader(io.StringIO((tmp_path / "matches.csv").read_text())))
    assert rows[1:] == [
        ["'=1+1", "a,b", "1", "1", "1", "2"],
        ["-7", r"\x_%", "9.5", "6.5", "5.5", "11"],
    ]


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_a_cost_that_solvers_take_for_infinity_is_not_exported(tmp_path, name):
    mp.export(mp.run(mp.Instance([0, 0], [0, 10**19])), tmp_path / name)
    with pytest.raises(mp.LimitError, match="1e20"):
        mp.export(mp.run(mp.Instance([0, 0], [0, 10**20 - 1])), tmp_path / f"b{name}")
    assert [path.name for path in tmp_path.iterdir()] == [name]
