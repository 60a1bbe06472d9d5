"""A named algorithm's certificate with listed duals, in each report, picture and export."""

import csv
import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pulp
import pytest
from matplotlib.figure import Figure

import mpmd_lp as mp
from mpmd_lp.cli import main
from proofs_check import __main__ as checker
from proofs_check import reference
from proofs_check.toolkit import record_of

TIMES = [0, 0, 3, 3]
PLACES = [0, 4, 0, 4]
FOUR = mp.Instance(TIMES, PLACES)  # OPT is 6
SIGNED = mp.Instance(TIMES, PLACES, [1, -1, -1, 1])
DELAYED = mp.Instance(TIMES, PLACES, delay=mp.Delay(slopes=[1, "1/2"], breaks=[2]))
MATCHES = [(0, 1, 2), (2, 3, 5)]  # without a delay they cost 16

NESTED = {(0,): 1, (0, 1, 2): 1, (2, 3): 0}
CROSSING = {(0, 1, 2): 1, (0,): "1/2", (1, 2, 3): "1/2"}
OVERLOADED = {(0,): 2, (1,): 2, (2,): 2, (3,): 2}
ODD = [((0,), 1), ((0,), 2), ((), 1), ((0, 1), 1), ((3,), -1)]


def listed(duals, instance=FOUR, matches=MATCHES):
    record = record_of(mp.Certificate.from_sets(instance, matches, duals))
    return mp.Certificate(replace(record, algorithm="Mine"))


def texts(report):
    return str(report), report._repr_html_(), mp.to_latex(report)


def cross(a, b):
    return bool(a & b and a - b and b - a)


@pytest.mark.parametrize("seed", range(4))
def test_laminarity_and_the_tree_agree_with_the_definition(seed):
    chance = random.Random(seed)
    six = mp.Instance([0] * 6, range(6))
    seen = set()
    for _ in range(60):
        duals = [
            (set(chance.sample(range(6), chance.choice([0, 1, 2, 2, 3, 5]))), chance.randint(-1, 2))
            for _ in range(5)
        ]
        sets = {at: members for at, (members, y) in enumerate(duals) if y}
        certificate = listed(duals, six, [(0, 1, 0), (2, 3, 0), (4, 5, 0)])
        found = mp.check(certificate, lp=False).to_dict()
        is_laminar = not any(cross(a, b) for a, b in itertools.combinations(sets.values(), 2))
        assert found["laminar"] is is_laminar
        seen.add(is_laminar)
        if not is_laminar:
            first, second = map(set, found["crossing_sets"])
            assert cross(first, second) and first in sets.values() and second in sets.values()
            continue
        tree = certificate.laminar_tree()
        assert dict(tree.nodes(data="y")) == {at: duals[at][1] for at in sets}
        for outer in sets:
            inside = {at for at, each in sets.items() if each and each < sets[outer]}
            copies = {at for at, each in sets.items() if each == sets[outer] and at > outer}
            assert nx.descendants(tree, outer) == inside | (copies if sets[outer] else set())
    assert seen == {True, False}


def test_two_sets_that_cross_are_named():
    report = mp.certify(listed(CROSSING))
    named = r"set 0 = \{0, 1, 2\} and set 2 = \{1, 2, 3\} cross"
    assert all("3, not laminar: set 0" in text for text in texts(report))
    with pytest.raises(mp.InputError, match=named):
        report.certificate.laminar_tree()
    with pytest.raises(mp.InputError, match=named):
        mp.plots.laminar_tree(report)
    assert all("2, laminar" in text for text in texts(mp.certify(listed(NESTED))))


def test_a_run_without_duals_has_no_family():
    report = mp.certify(FOUR, "greedy")
    assert report.to_dict()["laminar"] is None and "laminar" not in str(report)
    for tree in (report.certificate.laminar_tree, lambda: mp.plots.laminar_tree(report)):
        with pytest.raises(mp.InputError, match="states no duals"):
            tree()
    assert mp.certify(FOUR).to_dict()["laminar"] is True


@pytest.mark.parametrize("lp", [True, False])
def test_an_infeasible_dual_is_no_bound(lp):
    report = mp.certify(listed(OVERLOADED), lp=lp)
    for text in texts(report):
        assert "8 (infeasible, so it is no bound on OPT)" in text
        assert "the matching is valid, but the duals are infeasible" in text
        assert "total/D" not in text and "between" not in text
    found = report.to_dict()
    assert (found["dual_feasible"], found["certified_ratio"]) == (False, None)
    assert found["optimum_bounds"] == (["6", "6"] if lp else None)


def test_what_is_said_of_d_follows_what_was_checked():
    feasible = mp.certify(listed(CROSSING))
    assert all("total/D = 8" in text for text in texts(feasible))
    assert feasible.to_dict()["dual_feasible"] is True
    unchecked = mp.check(listed(OVERLOADED), claims="competitive-ratio")
    assert "8 (not checked to be feasible)" in str(unchecked)
    assert unchecked.to_dict()["dual_feasible"] is None
    both = mp.check(listed(OVERLOADED), claims=["competitive-ratio", "dual-feasible"])
    assert "total ≤ (2m+1)·D; but D is infeasible" in str(both)
    early = mp.check(listed(OVERLOADED, matches=[(0, 1, 2), (2, 3, 2)]))
    assert "matching is valid" not in str(early)


def test_the_recorded_sets_give_the_restricted_lp():
    program = mp.linear_program(listed(CROSSING), "recorded")
    assert set(program.sets) == {(0,), (1,), (2,), (3,), (0, 1, 2), (1, 2, 3)}
    assert program.solve().sets == "listed"
    model = program.to_pulp("dual")
    model.solve(pulp.HiGHS(msg=False))
    problem = program.to_cvxpy("primal")
    problem.solve(solver="SCIPY")
    assert program.read(model).value == program.read(problem).value == 6


def drawn(ax, kind):
    parts = [*ax.lines, *ax.texts]
    named = ((each.get_gid() or "").split() for each in parts)
    return {int(name[1]): each for name, each in zip(named, parts) if name[:1] == [kind]}


def test_the_picture_of_a_tree_has_each_set_beside_its_members():
    ax = mp.plots.laminar_tree(listed(ODD), Figure().subplots())
    labels = {number: each.get_text() for number, each in drawn(ax, "y").items()}
    assert labels == {0: "3 (sum of 2)", 3: "1", 4: "−1"}
    bars = drawn(ax, "set")
    rows = {u: each.get_ydata()[0] for u, each in drawn(ax, "request").items()}
    assert bars[3].get_xdata()[0] > bars[0].get_xdata()[1]
    assert bars[3].get_ydata()[0] == (rows[0] + rows[1]) / 2
    assert bars[4].is_dashed() and not bars[0].is_dashed()
    assert "1 of 5 sets not shown" in ax.get_title()


def test_a_large_set_is_counted_in_the_picture_and_whole_in_the_csv(tmp_path):
    pairs = [(u, u + 1, 0) for u in range(0, 30, 2)]
    duals = {tuple(range(1, 30, 2)): 1, (1,): Fraction(1, 2)}
    certificate = listed(duals, mp.Instance([0] * 30, range(30)), pairs)
    ax = mp.plots.laminar_tree(certificate, Figure().subplots())
    assert set(drawn(ax, "omitted")) == set(range(1, 20, 2)) and set(drawn(ax, "set")) == {1}
    mp.export(certificate, tmp_path / "duals.csv", "duals")
    first, _ = csv.DictReader((tmp_path / "duals.csv").read_text().splitlines())
    assert first["members"].strip("{}").split(", ") == [str(u) for u in range(1, 30, 2)]


@pytest.mark.parametrize("instance", [FOUR, SIGNED, DELAYED], ids=["plain", "signs", "delay"])
@pytest.mark.parametrize(
    ("duals", "is_feasible"),
    [(NESTED, True), (CROSSING, True), (OVERLOADED, False), (ODD, False)],
    ids=["nested", "crossing", "overloaded", "odd"],
)
def test_each_command_works_or_refuses_by_name(instance, duals, is_feasible, tmp_path, capsys):
    path = tmp_path / "run.json"
    report = mp.certify(listed(duals, instance))
    report.certificate.save(path)
    plain = {name: status for name, (status, _) in reference.judge(path.read_bytes()).items()}
    assert plain == {claim.name: claim.status for claim in report.claims}
    assert reference.main([str(path)]) == (0 if is_feasible else 1)
    capsys.readouterr()
    assert checker.main([str(path), "--json"]) == (0 if is_feasible else 1)
    assert json.loads(capsys.readouterr().out) == report.to_dict()

    infeasible = None if is_feasible else "the duals are infeasible"
    refusals = {
        "plot a.svg --kind sets": "active_sets (--kind sets) needs a recorded run",
        "plot b.svg --kind path": "marked_path (--kind path) needs a recorded run",
        "plot c.svg --kind tree": "not laminar" if duals is CROSSING else None,
        "plot d.svg --kind cost": "cost_growth" if instance is DELAYED else None,
        "plot e.svg --kind space-time --optimum": None,
        "plot f.svg --kind ratio": infeasible,
        "export a.vipr": infeasible,
        "export a.lp --sets recorded": None,
        "export a.mps --sets laminar --what dual": None,
        "export a.csv --what duals": None,
        "export b.csv": None,
        "export a.tex --what duals": None,
    }
    for line, refusal in refusals.items():
        command, name, *flags = line.split()
        status = main([command, str(path), "--out", str(tmp_path / name), *flags])
        assert status == (2 if refusal else 0), line
        assert (refusal or "") in capsys.readouterr().err
        assert (tmp_path / name).exists() == (refusal is None)
    if is_feasible:  # the bounds for linear waiting say nothing under a delay
        assert ("2m" in (tmp_path / "f.svg").read_text()) == (instance is not DELAYED)
