"""One way to ask, and answers that lead somewhere."""

import ast
import inspect
import re
import shlex
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import find

import mpmd_lp as mp
import proofs_check
from mpmd_lp.cli import command
from proofs_check import reference

SOURCES = [path for each in (mp, proofs_check) for path in Path(each.__file__).parent.rglob("*.py")]
PAIR = mp.Instance([0, 1], [0, 4])


def tight(run):
    return run.dual == run.optimum


def test_every_question_takes_the_same_words():
    for question in (mp.worst_case, mp.prove, mp.refute, mp.stress, mp.sweep):
        taken = inspect.signature(question).parameters
        assert {"pairs", "algorithm", "bipartite", "workers"} <= taken.keys()
    assert mp.worst_case(1, "greedy").supremum == 2
    assert mp.refute(tight, 2).report.pairs == mp.refute(conjecture=tight, pairs=[2]).report.pairs
    for bipartite, variant in ((True, "bipartite"), (False, "mpmd")):
        assert set(mp.sweep("ties", 1, seeds=1, bipartite=bipartite)["variant"]) == {variant}
    with pytest.raises(mp.InputError, match="different variants"):
        mp.sweep("ties", 1, ["mpmd"], bipartite=True)


def test_a_search_for_a_counterexample_does_not_depend_on_the_workers():
    def roomy(run):
        return mp.at_most(run.total, 9 * run.optimum + 1)

    one, two = (mp.stress(roomy, [1, 2, 3], "greedy", budget=90, workers=n) for n in (1, 2))
    assert one == two and one.tried == 90


def test_a_sweep_compares_algorithms_on_the_same_instances(cli):
    rows = mp.sweep("poisson", 2, seeds=4, algorithm=["hemisphere", "tree-based"], lp=False)
    assert set(rows["variant"]) == {"mpmd"} and list(rows.columns[3:5]) == ["seed", "algorithm"]
    assert (rows.groupby("seed")["optimum"].nunique() == 1).all() and len(rows) == 8
    summary = mp.summarize(rows).set_index(["algorithm", "claim"])
    for name in ("hemisphere", "tree-based"):
        ratios = [
            mp.certify(mp.sweep_instance("poisson", 2, "mpmd", s), name).ratio for s in range(4)
        ]
        own = summary.loc[name, "perfect-matching"]
        assert own["worst_ratio"] == max(ratios) and len(summary.loc[name]) == 3
        assert own["mean_ratio"] == pytest.approx(sum(ratios) / 4, abs=1e-4)
    arguments = ["--pairs", 1, "--seeds", 1, "--algorithm", "greedy,budget(alpha=1,beta=3)"]
    status, _, errors = cli("sweep", *arguments, "--out", "rows.csv.gz")
    assert status == 0 and "worst_ratio" in errors
    assert Counter(pd.read_csv("rows.csv.gz")["algorithm"]).most_common(1) == [("greedy", 12)]


@pytest.mark.parametrize("rival", ["hemisphere", "delayed-dual"])
def test_a_rivals_run_checks_alike_once_it_is_saved(rival, tmp_path):
    report = mp.certify(PAIR, rival)
    report.certificate.save(path := tmp_path / "run.json")
    assert str(mp.check(path)) == str(report) and report.verdict == "partial"
    assert "3 of 3 claims hold" in str(report) and "Lemma 9" not in str(report)
    plain = reference.judge(path.read_bytes())
    assert {each.name: each.status for each in report.claims} == {k: v[0] for k, v in plain.items()}
    assert not mp.check(path, claims=mp.CLAIMS) and not mp.certify(report, "greedy-dual")


def test_a_version_2_certificate_opens(data):
    assert mp.check(data / "v2" / "rival.json").total == 15


def test_no_argument_is_silently_ignored():
    assert mp.certify(mp.run(PAIR), "hemisphere").total == 15
    assert "budget was not used" in repr(mp.worst_case(1, budget=5))
    assert "journal was not used" in repr(mp.worst_case(5, journal="never written"))


def in_a_loop(run):
    for each in run.certificate.duals:
        for u in each.members:
            yield mp.equal(each.y, run.load(u))


def by_all(run):
    assert run.total >= 0
    return all(time <= run.instance.times[v] for _, v, time in run.certificate.matches)


def by_return(run):
    for u, time in enumerate(run.instance.times):  # noqa: SIM110
        if time > 0 and u == 1:
            return False
    return True


@pytest.mark.parametrize(
    ("statement", "site"),
    [
        (in_a_loop, r"`yield mp.equal.*`, with each = the set \{0, 1\}, u = [01]$"),
        (by_all, r"`return all.*`, with v = 1, time = "),
        (by_return, r"`return False`, with u = 1, time = 1$"),
    ],
)
def test_a_counterexample_names_the_assertion(statement, site):
    found = mp.prove(statement, 1).counterexample
    assert re.search(r"test_asking.py, line \d+, " + site, found.assertion)
    assert found.assertion in repr(found)


def test_a_none_is_explained_by_its_own_cause():
    with pytest.raises(mp.ConjectureError, match="never merges") as caught:
        mp.prove(lambda run: [each.died - each.born >= 0 for each in run.certificate.duals], 1)
    assert "lp=True" not in str(caught.value)


def test_the_command_refutes(cli):
    Path("mine.py").write_text("def tight(run):\n    return run.dual == run.optimum\n")
    status, output, _ = cli("refute", "mine.py:tight", "--pairs", 2, "--out", "run.json")
    assert (
        status == 1
        and "line 2" in output
        and mp.check("run.json").dual < mp.check("run.json").optimum
    )
    status, output, _ = cli("refute", "mine.py:tight", "--pairs", 1, "--budget", 30)
    assert status == 0 and "proves nothing" in output


def test_the_advice_for_a_witness_leads_to_the_algorithms_run(cli):
    cli("worst-case", "--pairs", 1, "--algorithm", "hemisphere(epsilon=1/2)", "--witness", "w.json")
    advice = re.search(r"`mpmd-lp (.*)`", cli("plot", "w.json", "--out", "w.png")[2])[1]
    assert cli(*shlex.split(advice))[0] == 0 and mp.check("run.json").ratio > Fraction(499, 100)
    assert cli("plot", "run.json", "--kind", "space-time", "--out", "w.png")[0] == 0


def test_every_command_and_option_in_a_message_exists():
    flags = {flag for each in command.commands.values() for p in each.params for flag in p.opts}
    flags |= {"--no-bipartite", "--help"}
    for path in SOURCES:
        texts = (
            node.value
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.Constant)
        )
        for text in (each for each in texts if isinstance(each, str)):
            assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]+[a-z]", text)) <= flags, (path, text)
            assert set(re.findall(r"`mpmd-lp ([a-z-]+)", text)) <= command.commands.keys(), path


def test_no_two_types_share_a_name():
    """The plain checker stands alone."""
    homes = {}
    for path in (each for each in SOURCES if each.name != "reference.py"):
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.ClassDef):
                names = [node.name]
            elif "TypeVar" in ast.unparse(node):
                continue
            else:
                targets = getattr(node, "targets", [getattr(node, "target", None)])
                names = [each.id for each in targets if isinstance(each, ast.Name)]
            for name in names:
                if re.fullmatch(r"_?[A-Z][a-z]\w*", name):
                    homes.setdefault(name, []).append(path.name)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_the_strategy_gives_no_empty_instance_unless_asked():
    assert len(find(mp.testing.instances(), lambda instance: True)) == 2
    assert len(find(mp.testing.instances(min_pairs=0), lambda instance: True)) == 0
