"""Journals and workers run the code as it is now, or say that they cannot."""

import importlib
import os
import runpy
import shutil
import sys
import threading
from pathlib import Path

import pytest
from distributed import LocalCluster
from IPython.core.interactiveshell import InteractiveShell

import mpmd_lp as mp
from mpmd_lp.parallel.journal import Job, JournalError
from mpmd_lp.parallel.tasks import Pool

CODE = """
import functools, mpmd_lp as mp
from fractions import Fraction
FACTOR = 1
@functools.cache
def bound(m): return Fraction("30")
def rule(u, v, past): return past.now + FACTOR * past.cost(u, v)
class Mine(mp.PairRule):
    def __init__(self): super().__init__(lambda u, v, past: past.now + 1 * past.cost(u, v))
def lemma(run): return mp.at_most(run.total, bound(run.pairs) * run.optimum)
"""
CALLS = {
    "sweep": "mp.sweep('ties', 1, seeds=2, algorithm=rule, statements=lemma, journal=J)",
    "search": "mp.worst_case(1, Mine, mode='search', journal=J)",
    "trace": "mp.worst_case(1, rule, journal=J)",
    "lemma": "mp.prove(lemma, 1, Mine, journal=J)",
}
EDITS = {"sweep": ("= 1", "= 2"), "search": ("1 *", "2 *"), "trace": ("= 1", "= 1.5")}


@pytest.mark.parametrize("kind", CALLS)
def test_a_journal_refuses_edited_code_in_a_notebook(kind, tmp_path):
    shell = InteractiveShell()
    main, shell.user_ns["J"] = sys.modules["__main__"], tmp_path / "journal"

    def outcome(code):
        result = shell.run_cell(f"{code}\nanswer = repr({CALLS[kind]})", store_history=True)
        return str(result.error_in_exec or shell.user_ns["answer"])

    try:
        first = outcome(CODE)
        assert outcome(f"# run again, further down\n\n{CODE}") == first and "job" not in first
        assert "the code changed" in outcome(CODE.replace(*EDITS.get(kind, ('"30"', '"31"'))))
    finally:
        shell.cleanup()
        sys.modules["__main__"] = main


def test_a_journal_sees_an_edit_in_a_neighbouring_file(cli):
    Path("mine.py").write_text(
        "def lemma(run):\n    import bounds\n    return run.total <= bounds.MOST * run.optimum\n"
    )
    arguments = ["sweep", "--pairs", 1, "--seeds", 1, "--statement", "mine.py", "--journal", "j"]
    for most, status in (("9", 0), ("9", 0), ("1.5", 2)):
        Path("bounds.py").write_text(f"MOST = {most}\n")
        importlib.invalidate_caches()
        found, _, errors = cli(*arguments)
        del sys.modules["bounds"]
        assert found == status and ("the code changed" in errors) == bool(status)


@pytest.mark.parametrize(
    ("loading", "edited"),
    [
        ("from late import limits; most = limits.MOST", "limits.py"),
        ("from late.limits import MOST as most", "limits.py"),
        ("import late.limits; most = late.limits.MOST", "limits.py"),
        ("import late.limits; most = late.MOST", "__init__.py"),
        ("most = importlib.import_module('late.limits').MOST", "limits.py"),
        ("import late; most = late.__dict__['most'.upper()]", "__init__.py"),
        ("sys.path.append('late'); import limits; sys.path.pop(); most = limits.MOST", "limits.py"),
        ("most = importlib.import_module('late.' + run.__doc__[:0] + 'limits').MOST", "limits.py"),
    ],
)
def test_a_journal_sees_an_edit_in_a_module_that_is_imported_late(
    cli, loading, edited, monkeypatch
):
    """Each row stays as it was, so only the fingerprint can tell."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("late").mkdir()
    for name in ("__init__.py", "limits.py"):
        Path("late", name).write_text("MOST = 100\n")
    Path("mine.py").write_text(
        f"import importlib, sys\ndef lemma(run):\n {loading}\n return run.total <= most * run.dual"
    )

    def sweep():
        importlib.invalidate_caches()
        found = cli("sweep", "--pairs", 1, "--seeds", 1, "--statement", "mine.py", "--journal", "j")
        for module in ("late", "late.limits", "limits"):
            sys.modules.pop(module, None)
        return found

    assert sweep()[0] == 0
    Path("late", edited).write_text("MOST = 99\n")
    status, _, errors = sweep()
    assert status == 2 and ("the code changed" in errors or "cannot be resumed" in errors)


def test_code_without_a_fingerprint_runs_but_does_not_resume(tmp_path):
    lock = threading.Lock()
    plan = {"statements": lambda run: not lock.locked(), "seeds": 1, "journal": tmp_path / "j"}
    assert len(mp.sweep("ties", 1, **plan)) == 2
    with pytest.raises(mp.InputError, match=r"cannot be resumed.*`lock`"):
        mp.sweep("ties", 1, **plan)


RELEASED = {
    "trace": lambda rule, _, **j: mp.worst_case(1, rule, **j).supremum == 3,
    "lemma": lambda rule, lemma, **j: mp.prove(lemma, 1, rule, **j).proved,
    "search": lambda rule, _, **j: mp.worst_case(2, rule, mode="search", budget=100, **j).ratio > 4,
    "sweep": lambda rule, lemma, **j: (
        len(mp.sweep("ties", 1, seeds=3, algorithm=rule, statements=lemma, **j)) == 6
    ),
}


@pytest.mark.parametrize("kind", RELEASED)
def test_a_released_journal_resumes_and_says_what_is_unknown(kind, data, tmp_path, capsys):
    folder = data / "v1" / "journals"
    names, journal = runpy.run_path(folder / "mine.py"), tmp_path / "journal"
    shutil.copy(folder / f"{kind}.jsonl", journal)
    assert RELEASED[kind](names["rule"], names["lemma"], journal=journal)
    assert journal.read_bytes() == (folder / f"{kind}.jsonl").read_bytes()
    assert "has no fingerprint of the code" in capsys.readouterr().err
    if kind != "search":
        names["rule"].__globals__["FACTOR"] = 2
        with pytest.raises(mp.InputError, match="code changed"):
            RELEASED[kind](names["rule"], names["lemma"], journal=journal)


def test_a_released_journal_of_a_built_in_resumes(data, tmp_path):
    journal = shutil.copy(data / "v1" / "journals" / "vrm.jsonl", tmp_path)
    resumed = mp.worst_case(2, "vrm", two_points=True, journal=journal, workers=1)
    assert resumed.supremum == mp.worst_case(2, "vrm", two_points=True, workers=1).supremum


def test_a_version_2_journal_is_read(data, tmp_path):
    """Its fingerprint is of other code."""
    journal = shutil.copy(data / "v2" / "journal.jsonl", tmp_path)
    with pytest.raises(mp.InputError, match="the code changed"):
        mp.worst_case(1, mp.PairRule(lambda u, v, past: past.now, "rule"), journal=journal)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="its fingerprint is of that bytecode")
def test_a_released_journal_of_a_lemma_resumes_with_its_own_tree(data, tmp_path):
    mine = runpy.run_path(str(data / "v2" / "mine.py"), run_name="mine")
    journal = Path(shutil.copy(data / "v2" / "lemma.jsonl", tmp_path))
    stored = journal.read_bytes()
    assert mp.prove(mine["lemma"], 2, mine["Oldest"], two_points=True, journal=journal)
    assert journal.read_bytes() == stored


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="its fingerprint is of that bytecode")
@pytest.mark.parametrize("kind", ["rule", "counter", "moats", "search", "sweep"])
def test_the_fingerprints_of_the_last_release_are_still_recognised(kind, data, tmp_path):
    folder = data / "v3" / "journals"
    calls = runpy.run_path(str(folder / "mine.py"), run_name="mine")["CALLS"]
    journal = Path(shutil.copy(folder / f"{kind}.jsonl", tmp_path))
    calls[kind](journal=journal, workers=1)
    assert journal.read_bytes() == (folder / f"{kind}.jsonl").read_bytes()


def test_workers_run_a_cached_helper_as_it_is_after_a_reload(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for bound, is_true in (("30", True), ("2.95", False)):
        (tmp_path / "reloaded.py").write_text(CODE.replace("30", bound))
        module = importlib.reload(importlib.import_module("reloaded"))
        assert mp.prove(module.lemma, 2, module.Mine, two_points=True, workers=2).proved == is_true
    assert "runs" not in capsys.readouterr().err
    del sys.modules["reloaded"]


def test_a_worker_with_other_code_is_not_used(capsys):
    class Changing:
        def __init__(self, home):
            self.home = home

        def __reduce__(self):
            return type(self), (None,)

    work = Pool(2).map(lambda code: code.home, Changing("here"), [(), ()], Job({"kind": ""}, max))
    assert work == ["here", "here"] and "copy of your code differs" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("end", "cause"),
    [(sys.exit, r"called sys\.exit\(3\) at .*test_journal"), (os._exit, "died.*exit status 3")],
)
def test_an_exit_and_a_dead_worker_are_told_apart(end, cause):
    parent = os.getpid()

    def rule(u, v, past):
        if os.getpid() != parent:
            end(3)
        return past.now

    with pytest.raises(mp.InputError, match=cause):
        mp.sweep("ties", 1, seeds=1, algorithm=rule, workers=2)


@pytest.mark.parametrize("command", [["worst-case", "--pairs", 1], ["sweep"], ["compare", "i.csv"]])
def test_the_command_reports_an_exit_in_the_users_code(cli, command):
    Path("mine.py").write_text("import sys\ndef rule(u, v, past):\n    sys.exit('broke')\n")
    Path("i.csv").write_text("time,x\n0,0\n1,1\n")
    flag = "--algorithms" if "compare" in command else "--algorithm"
    status, _, errors = cli(*command, flag, "mine.py:rule")
    assert status == 2 and "sys.exit('broke') at mine.py, line 3" in errors


@pytest.mark.long
def test_proofs_and_the_search_work_on_a_cluster(capsys):
    exec(CODE, names := {"__name__": "notebook"})
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    local["worker_dashboard_address"] = "127.0.0.1:0"
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        there = {"scheduler": cluster.scheduler_address, "two_points": True}
        assert mp.worst_case(2, names["Mine"], **there).supremum == 7
        assert mp.prove(names["lemma"], 1, **there).proved
        assert mp.worst_case(2, names["rule"], mode="search", budget=200, **there).lower_bound > 5
    assert "runs" not in capsys.readouterr().err


def test_the_cause_of_a_refusal_is_whole_whatever_the_file_is_called(tmp_path):
    path = tmp_path / "old; delete me"
    path.write_text("something else\n")
    with pytest.raises(JournalError, match=r"; choose another name$") as refusal:
        mp.worst_case(1, "greedy", journal=path, workers=1)
    assert refusal.value.cause == f"{path} exists and is not a journal of mpmd-lp"
