"""Whether a proof file's table is that of some code: the code is tabulated again, and compared."""

import sys

from proofs_check.proof_language import state_files, state_tables

from ...algorithms.counter_tables import braces
from ...algorithms.states import StateAlgorithm
from ...study.runner import Runner
from .calls import MethodTracer
from .examining import require_runs_like_the_table
from .guards import guarding
from .tabulating import MOST_MODES, ModesDoNotClose, tabulate_states
from .work import Workload

_METHODS = "after_request", "after_waiting", "time_left", "fire"


def departure_of_states(
    stated: state_files.StateTable,
    runner: Runner,
    algorithm: StateAlgorithm,
    work_limit: int | None,
) -> str | None:
    """Where the algorithm departs from a table that has been proven; None if it does not.

    The invariant and the potential are not compared, since the file's have done their job.
    """
    with guarding(algorithm) as guard:
        tracer = MethodTracer(guard, Workload(work_limit or sys.maxsize))
        layout = tracer.layout
        if (layout.count, layout.distances) != (stated.points, stated.distances):
            return f"{runner.name} is on another metric than the proof"
        try:
            own = tabulate_states(tracer, max(MOST_MODES, len(stated.modes))).table
        except ModesDoNotClose:
            return f"{runner.name} has more modes than the proof"
    if own != stated:
        return f"{runner.name} departs from the proof's table in {_first_difference(own, stated)}"
    require_runs_like_the_table(runner, state_tables.StateRules(own), layout.given)
    return None


def _first_difference(own: state_files.StateTable, stated: state_files.StateTable) -> str:
    if own.first_state != stated.first_state:
        return "first_state"
    for ours, theirs in zip(own.modes, stated.modes):
        if ours != theirs:
            differing = (name for name in _METHODS if getattr(ours, name) != getattr(theirs, name))
            where = ", ".join(filter(None, (f"waiting = {braces(ours.waiting)}", ours.memory)))
            return f"{next(differing, 'the keys of its state')}, where {where}"
    return "its number of modes"
