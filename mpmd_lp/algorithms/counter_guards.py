"""Make a counter algorithm's table, and refuse methods that no table describes.

A table has one answer for each *mode*: a set of waiting points, with a memory. So it is the
algorithm only if `running` and `react` are pure functions of their arguments. `run` and `certify`
also take methods that keep a tally or a memo, if live runs agree with the table. A question about
all instances, such as `worst_case`, needs each single call to change nothing.
"""

import contextlib
import functools
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from ..errors import AlgorithmError, UnfitError
from ..inspection.door import CACHE_NOTE, Door, undone_if_refused
from ..inspection.fingerprints import fingerprint
from ..inspection.shared_state import state_of
from ..inspection.user_code import FAILURES
from ..inspection.watchdog import count_a_run
from ..instances.point_sets import PointSet
from .counter_tables import Tabulation, tabulate
from .live_counters import (
    INSTANCES_FOR_BUILT_INS,
    INSTANCES_FOR_USERS_CODE,
    copy_of,
    require_live_runs_alike,
)
from .own_points import set_up_constants


class PureTable(NamedTuple):
    """The table of methods that keep no state, and what to know before it is cited."""

    tabulation: Tabulation
    notes: tuple[str, ...] = ()


def table_for_runs(algorithm: Any, points: PointSet) -> Tabulation:
    """The table, unless chance or the methods' own changes have a part in it."""
    door = Door(fingerprint(algorithm))
    if not door.is_users:
        return tabulate(algorithm, points)
    state = state_of(algorithm)

    def as_at_first() -> Any:
        state.restore()
        list(algorithm.limits())  # as in every run, it comes first
        return algorithm

    with undone_if_refused(algorithm):
        found = door.call(lambda: tabulate(algorithm, points))
    changed = fingerprint(algorithm).change_since(door.code)
    if changed is not None:
        try:
            require_live_runs_alike(algorithm, as_at_first, found.table, INSTANCES_FOR_USERS_CODE)
        except UnfitError as difference:
            raise _keeps_state(door, changed) from difference
        finally:
            state.restore()
    return found


def pure_table(algorithm: Any, points: PointSet) -> PureTable:
    """The table, if no call changes anything or draws on chance, and live runs agree with it."""
    unused = copy_of(algorithm)
    if fingerprint(algorithm).definitions:
        found = _tabulated_twice(algorithm, points)
        count = INSTANCES_FOR_USERS_CODE
    else:
        found = PureTable(tabulate(algorithm, points))
        count = INSTANCES_FOR_BUILT_INS

    def fresh() -> Any:
        made: Any = copy_of(unused)
        list(made.limits())  # as in every run, it comes first
        return made

    require_live_runs_alike(algorithm, fresh, found.tabulation.table, count)
    return found


def _tabulated_twice(algorithm: Any, points: PointSet) -> PureTable:
    with undone_if_refused(algorithm):
        Door(fingerprint(algorithm)).call(lambda: _set_up(algorithm))
        door = Door(fingerprint(algorithm))
        door.require_visible()
        door.code.empty_caches()

        # The first pass is quick, so that a table that does not close is refused soon.
        try:
            found = door.call(lambda: tabulate(algorithm, points))
        except AlgorithmError as error:
            if not isinstance(error, UnfitError):  # state is the likelier cause of the fault
                _require_unchanged(door, algorithm)
            raise
        _require_unchanged(door, algorithm)
        cache = door.doubtful_cache()

        # The second sees a change that a later call undoes, and whatever a cache has added.
        again = tabulate(algorithm, points, functools.partial(_pure_call, door, algorithm))
        if again.table != found.table:
            raise _unrepeatable(door, found.name, cache)
    return PureTable(found, () if cache is None else (CACHE_NOTE,))


def _set_up(algorithm: Any) -> None:
    """Make the changes that are no memory. `limits` comes before all else, as `start` would."""
    with contextlib.suppress(*FAILURES):  # tabulation explains a failure
        algorithm.limits()
    set_up_constants(algorithm)


def _pure_call(door: Door, algorithm: Any, call: Callable[[], Any], memory: Hashable) -> Any:
    count_a_run()
    door.code.empty_caches()
    before = fingerprint(memory)
    result = door.call(call)
    _require_unchanged(door, algorithm)
    if fingerprint(memory).change_since(before) is not None:
        raise _keeps_state(door, "memory")
    return result


def _require_unchanged(door: Door, algorithm: Any) -> None:
    name = fingerprint(algorithm).change_since(door.code)
    if name is not None:
        raise _keeps_state(door, name)


def _keeps_state(door: Door, name: str) -> UnfitError:
    return UnfitError(
        f"{door.use_of(name)}: a method of the counter algorithm changes `{name}`. The methods are "
        "called once for each mode, so they must change nothing. Put what it must remember in a "
        "new Step(memory=...), and use functools.cache for a table of constants"
    )


def _unrepeatable(door: Door, algorithm: str, cache: str | None) -> UnfitError:
    cause = "something that cannot be seen, such as a file or state inside a library"
    if cache is not None:
        cause = f"the cache of `{cache}`, at {door.use_of(cache)}"
    return UnfitError(
        f"the methods of {algorithm} give another table each time. They depend on {cause}. Put "
        "what the algorithm must remember in Step(memory=...)"
    )
