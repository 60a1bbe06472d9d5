"""One line for all work in hand, which is gone when the work ends."""

import io
import sys
import threading
import time

import nbformat
import pytest
from nbclient import NotebookClient

import mpmd_lp as mp
from mpmd_lp.inspection.fingerprints import fingerprint
from proofs_check.toolkit import announce, as_a_task, track, without_its_task, working
from proofs_check.trusted.base import progress, progress_line
from proofs_check.trusted.base.progress_line import ShownTask, line_for

PATIENCE = 60  # seconds, after which a line that has not come never will


class Screen(io.StringIO):
    """A terminal that knows carriage returns and new lines."""

    def isatty(self):
        return True

    @property
    def rows(self):
        rows = []
        for written in self.getvalue().split("\n"):
            row = ""
            for part in written.split("\r"):
                row = part + row[len(part) :]
            rows.append(row.rstrip())
        return rows

    def wait_for(self, text):
        deadline = time.monotonic() + PATIENCE
        while text not in self.rows[-1]:
            assert time.monotonic() < deadline, self.rows
            time.sleep(0.005)


@pytest.fixture
def open_screen(monkeypatch):
    """Call it in the test, since pytest replaces standard error after the fixtures."""

    def opened(delay=0):
        monkeypatch.setattr(progress, "DELAY", delay)
        monkeypatch.setattr(progress, "INTERVAL", 0.005)
        monkeypatch.setattr(progress_line.Terminal, "width", lambda _: 79)
        monkeypatch.setattr(sys, "stderr", Screen())
        return sys.stderr

    return opened


def test_nested_loops_share_one_line_that_is_erased(open_screen):
    screen = open_screen()
    seen = []
    for outer in track([0, 1], "outer"):
        for inner in track(iter("ab"), "inner", 2):
            screen.wait_for(f"outer {outer}/2 > inner {'ab'.index(inner)}/2")
            seen.append((outer, inner))
    assert seen == [(0, "a"), (0, "b"), (1, "a"), (1, "b")]
    assert screen.rows == [""]


@pytest.mark.parametrize("ending", [KeyboardInterrupt, ValueError])
def test_an_exception_erases_the_line_though_it_keeps_a_loop_alive(ending, open_screen):
    screen = open_screen()

    @as_a_task("one long step")
    def stopped():
        loop = iter(track(range(5), "loop"))
        next(loop)
        screen.wait_for("one long step > loop 0/5")
        raise ending

    with pytest.raises(ending) as kept:
        stopped()
    assert kept.traceback and screen.rows == [""]
    with working("the next"):
        screen.wait_for("] the next")


def test_a_notice_gets_a_row_of_its_own(open_screen):
    screen = open_screen()
    with working("a long label"):
        screen.wait_for("a long label")
        announce("note")
        screen.wait_for("a long label")
    assert screen.rows == ["note", ""]


def test_short_work_shows_nothing(open_screen):
    screen = open_screen(delay=PATIENCE)
    with working("short"):
        time.sleep(0.3)
    assert screen.getvalue() == ""


def test_progress_can_be_turned_off(open_screen):
    screen = open_screen()
    with mp.show_progress(False), working("hidden"):
        announce("note")
        time.sleep(0.3)
    assert screen.getvalue() == ""


def test_a_debuggers_prompt_is_not_overwritten(open_screen):
    screen = open_screen()
    prompt = "with working('paused'): sleep(0.3)"
    exec(prompt, {"__name__": "bdb", "working": working, "sleep": time.sleep})
    assert screen.getvalue() == ""


def test_the_end_of_one_threads_work_leaves_that_of_another(open_screen):
    screen = open_screen()
    has_started = threading.Event()
    may_end = threading.Event()

    def second():
        with working("second"):
            has_started.set()
            may_end.wait(PATIENCE)

    other = threading.Thread(target=second)
    with working("first"):
        other.start()
        has_started.wait(PATIENCE)
    screen.wait_for("] second")
    may_end.set()
    other.join()
    assert screen.rows == [""]


def test_a_run_shows_progress_unasked(open_screen):
    screen = open_screen()

    def slow(u, v, past):
        screen.wait_for("certifying > running")
        return past.now

    assert mp.certify(mp.Instance([0, 1], [0, 4]), slow).total == 5
    assert screen.rows == [""]


def test_a_narrow_line_keeps_the_outermost_and_the_innermost_task():
    tasks = [ShownTask("tuning", 0, 3, 10), ShownTask("refining", 0), ShownTask("solving", 0)]
    assert line_for(tasks, 62, 79) == "1:02 [###-------] tuning 3/10 > refining > solving"
    assert line_for(tasks, 62, 45) == "1:02 [###-------] tuning 3/10 > solving"
    assert line_for(tasks, 62, 4) == "1:02"


def test_a_task_leaves_a_fingerprint_as_journals_have_it():
    def digest_with(function):
        return fingerprint(lambda instance: function(instance)).digest

    plain = without_its_task(mp.certify)
    assert plain is not mp.certify
    assert digest_with(mp.certify) == digest_with(plain)
    assert digest_with(mp.certify) != digest_with(mp.run)


CELL = """
import time
from proofs_check.toolkit import track, working
print("before")
for _ in track(range(3), "outer"):
    with working("inner"):
        time.sleep(1.5)
print("after")
"""


@pytest.mark.long
def test_a_notebook_shows_the_line_and_stores_none_of_it():
    updates = []

    class Client(NotebookClient):
        def process_message(self, message, *arguments):
            if message["msg_type"].endswith("display_data"):
                updates.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *arguments)

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    Client(notebook, timeout=PATIENCE).execute()
    assert any("outer 2/3 > inner" in each for each in updates)
    stored = [each.get("text") or each.data["text/plain"] for each in notebook.cells[0].outputs]
    assert stored == ["before\n", "", "after\n"]


def test_the_usual_variable_turns_the_line_off(open_screen, monkeypatch):
    open_screen()
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    assert progress_line.is_watched()
    monkeypatch.setenv("TQDM_DISABLE", "1")
    assert not progress_line.is_watched()
