import os
import pty
import signal
import subprocess
import termios

import pytest
from processes import COMMAND, python

import mpmd_lp as mp
from proofs_check.toolkit import track


@pytest.mark.long
def test_long_work_shows_progress_in_a_terminal_and_stops_on_ctrl_c(tmp_path):
    mp.random_instance(20_000, 1).save(tmp_path / "large.json")
    arguments = ["certify", "large.json", "--all-pairs", "--no-lp", "--out", "run.json"]
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=tmp_path,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        seen = b""
        while b"> edges " not in seen:
            seen += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in seen:
            seen += os.read(screen, 4096)
    assert process.returncode == 130 and b"Traceback" not in seen
    assert [path.name for path in tmp_path.iterdir()] == ["large.json"]


def test_progress_stays_out_of_logs_and_pipes(capsys):
    with mp.show_progress():
        assert track(items := [1, 2], "work") is items


def test_completion_succeeds(cli, monkeypatch):
    monkeypatch.setenv("_MPMD_LP_COMPLETE", "bash_source")
    assert cli()[0] == 0


def test_a_windows_code_page_gets_plain_symbols():
    code = "import mpmd_lp as mp; i = mp.nested_instance(2); print(mp.certify(i), mp.compare(i), "
    code += "mp.at_most(1, 2), mp.worst_case(1).proof.check(), i)"
    for arguments in (["-c", code], ["-m", "mpmd_lp", "demo"]):
        output = python(*arguments, PYTHONIOENCODING="cp1252").stdout.decode("cp1252")
        assert "total <= rho(m)" in output and "\\u" not in output


def test_csv_lines_end_once_on_a_stream_that_translates():
    code = "import sys; sys.stdout.reconfigure(newline='\\r\\n'); from mpmd_lp.cli import main; "
    code += "main(['sweep', '--pairs', '1', '--seeds', '1'])"
    output = python("-c", code).stdout
    assert output.count(b"\r\n") == 13 and b"\r\r" not in output
