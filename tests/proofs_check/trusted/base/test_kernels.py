from concurrent.futures import ThreadPoolExecutor

import pytest
from processes import python


@pytest.mark.long
def test_small_work_compiles_nothing_and_numba_can_be_switched_off(tmp_path):
    code = "import mpmd_lp as mp; assert mp.worst_case(1, 'greedy').supremum == 2"
    code += "; assert mp.certify(mp.random_instance(800, 1, generator='poisson')).optimum"
    code += "; assert mp.sweep('ties', 4, seeds=260, lp=False, workers=1)['certified'].all()"
    python("-c", code, NUMBA_CACHE_DIR=str(tmp_path))
    assert not list(tmp_path.rglob("*.nbc"))
    code = "import mpmd_lp as mp; i = mp.random_instance(20, 1)"
    code += "; from mpmd_lp.analysis.symbolic import simplex"
    code += "; assert mp.check(mp.run(i, engine='compiled')); simplex.warm_up(99)"
    python("-c", code, NUMBA_DISABLE_JIT="1")


@pytest.mark.long
def test_compiling_is_announced_once_and_a_damaged_cache_is_rebuilt(tmp_path):
    code = "from mpmd_lp.analysis.symbolic.simplex import warm_up; warm_up(99)"

    def announcements():
        return python("-c", code, NUMBA_CACHE_DIR=str(tmp_path)).stderr.count(b"only once")

    with ThreadPoolExecutor() as threads:
        assert sum(threads.map(lambda _: announcements(), range(2))) == 1
    for ending in ("nbi", "nbc"):
        next(tmp_path.rglob(f"*.{ending}")).write_bytes(b"")
        assert announcements() == 1


@pytest.mark.parametrize("hook", ["caching.Cache.flush", "dispatcher.Dispatcher.stats"])
@pytest.mark.long
def test_without_numbas_hooks_only_the_cache_is_lost(hook, tmp_path):
    code = f"from numba.core import caching, dispatcher; {hook} = property(lambda _: _.moved)"
    code += "; import mpmd_lp as mp; from mpmd_lp.analysis.symbolic import simplex"
    code += "; simplex.warm_up(0.5); simplex.warm_up(99); assert simplex.Region.is_compiled"
    code += "; assert mp.worst_case(1, 'greedy').supremum == 2"
    assert b"version of numba" in python("-c", code, NUMBA_CACHE_DIR=str(tmp_path)).stderr
