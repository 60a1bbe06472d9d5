"""What the toolkit assumes of streams, caches and solvers."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import mpmd_lp as mp


def python(*arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], capture_output=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done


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


def test_small_work_compiles_nothing_and_numba_can_be_switched_off(tmp_path):
    code = "import mpmd_lp as mp; assert mp.worst_case(1, 'greedy').supremum == 2"
    code += "; assert mp.certify(mp.random_instance(800, 1, generator='poisson')).optimum"
    code += "; assert mp.sweep('ties', 4, seeds=260, lp=False, workers=1)['certified'].all()"
    python("-c", code, NUMBA_CACHE_DIR=str(tmp_path))
    assert not list(tmp_path.rglob("*.nbc"))
    code = (
        "import mpmd_lp as mp; i = mp.random_instance(20, 1); from mpmd_lp.symbolic import simplex"
    )
    code += "; assert mp.check(mp.run(i, engine='compiled')); simplex.warm_up(99)"
    python("-c", code, NUMBA_DISABLE_JIT="1")


def test_compiling_is_announced_once_and_a_damaged_cache_is_rebuilt(tmp_path):
    code = "from mpmd_lp.symbolic.simplex import warm_up; warm_up(99)"

    def announcements():
        return python("-c", code, NUMBA_CACHE_DIR=str(tmp_path)).stderr.count(b"only once")

    with ThreadPoolExecutor() as threads:
        assert sum(threads.map(lambda _: announcements(), range(2))) == 1
    for ending in ("nbi", "nbc"):
        next(tmp_path.rglob(f"*.{ending}")).write_bytes(b"")
        assert announcements() == 1


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_a_cost_that_solvers_take_for_infinity_is_not_exported(tmp_path, name):
    mp.export(mp.run(mp.Instance([0, 0], [0, 10**19])), tmp_path / name)
    with pytest.raises(mp.LimitError, match="1e20"):
        mp.export(mp.run(mp.Instance([0, 0], [0, 10**20 - 1])), tmp_path / f"b{name}")
    assert [path.name for path in tmp_path.iterdir()] == [name]
