import runpy

import pytest

from mpmd_lp.inspection.fingerprints import fingerprint
from mpmd_lp.inspection.observing import Recording, profiling


def branching(flag):
    if flag:
        yield 1
    yield 2


def test_steps_are_recorded_with_and_without_a_profiler_and_tell_branches_apart():
    def steps_of(flag):
        with Recording(steps := [], fingerprint(branching)):
            list(branching(flag))
        return steps

    first = steps_of(True)
    for _ in range(2):
        with profiling(lambda *_: None):
            assert steps_of(True) == first != steps_of(False)
        assert steps_of(True) == first != steps_of(False)


def test_coverage_goes_on_during_a_proof_and_after_it(tmp_path):
    coverage = pytest.importorskip("coverage")
    (file := tmp_path / "mine.py").write_text(
        "import mpmd_lp as mp\n"
        "def rule(u, v, past):\n"
        "    if past.distance(u, v) == 4321:\n"
        "        return past.now\n"
        "    return past.now + past.cost(u, v)\n"
        "found = mp.worst_case(1, rule, workers=1)\n"
        "after = found.supremum\n"
    )
    measuring = coverage.Coverage(data_file=None, include=[str(file)], config_file=False)
    with measuring.collect():
        runpy.run_path(str(file))
    assert measuring.analysis(str(file))[2] == []
