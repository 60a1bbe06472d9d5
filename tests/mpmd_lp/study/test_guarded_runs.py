import functools
import sys

import pytest

from mpmd_lp.study.guarded_runs import GuardedRuns
from mpmd_lp.study.runner import Runner
from mpmd_lp.study.studied_code import StudiedCode


@functools.cache
def of_the_rule(x):
    return x


@functools.cache
def of_the_statement(x):
    return x


def rule(u, v, past):
    return past.now + of_the_rule(1)


def statement(run):
    return run.total >= of_the_statement(0)


@pytest.mark.parametrize("step", [GuardedRuns.started, GuardedRuns.tidy_up])
def test_each_cache_is_emptied_and_only_once(step):
    runs = GuardedRuns(StudiedCode(Runner(rule), statement), False, None)
    emptied = []

    def listen(frame, event, function):
        if event == "c_call" and function.__name__ == "cache_clear":
            emptied.append(function.__self__.__name__)

    earlier = sys.getprofile()
    sys.setprofile(listen)
    try:
        step(runs)
    finally:
        sys.setprofile(earlier)
    assert sorted(emptied) == ["of_the_rule", "of_the_statement"]
