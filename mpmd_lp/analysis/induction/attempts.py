"""One attempt at a state algorithm's upper bound, from its code to a proof or a `Failure`."""

from typing import NamedTuple

from proofs_check.proof_language import state_files, state_tables

from ...algorithms.state_calls import StateDict
from ...algorithms.states import StateAlgorithm
from ...errors import AlgorithmError
from ...inspection.user_code import failure
from ..symbolic.simplex import warm_up
from .calls import MethodAnswer, MethodTracer
from .failures import Failure
from .functions import TracedFunction
from .guards import guarding
from .listing import FoundPotential
from .proving import Inductor, Refuted
from .replaying import confirmed_failure, failure_of_the_modes
from .shapes import StateShape
from .tabulating import MOST_MODES, KnownMode, ModesDoNotClose, first_state_call, tabulate_states
from .witnesses import (
    TracedWitnesses,
    WeightNames,
    has_a_potential,
    trace_invariant,
    trace_potential,
)
from .work import Workload

_PLAIN_CELLS_A_SECOND = 100_000  # in LPs without the compiled kernel


class Proven(NamedTuple):
    """An upper bound for a table, which the checker has yet to verify."""

    rules: state_tables.StateRules
    induction: state_files.Induction
    potential: FoundPotential
    notes: tuple[str, ...]


def attempt(algorithm: StateAlgorithm, work_limit: int) -> Proven | Failure:
    """The least ratio that its potential proves, or else the step that fails."""
    workload = Workload(work_limit)
    is_written = has_a_potential(algorithm)
    with guarding(algorithm) as guard:
        tracer = MethodTracer(guard, workload)
        _size_up(tracer, workload, is_written)
        try:
            tabulation = tabulate_states(tracer, MOST_MODES * work_limit)
        except ModesDoNotClose as error:
            return failure_of_the_modes(error)
        rules = state_tables.StateRules(tabulation.table)
        witnesses = TracedWitnesses(tracer, rules, tabulation.modes, is_written)
    inductor = Inductor(rules, witnesses, workload)
    outcome = inductor.run()
    if isinstance(outcome, Refuted):
        return confirmed_failure(algorithm, tabulation, outcome)
    potential = FoundPotential(inductor.weights, rules, is_written, witnesses.has_a_fixed_term)
    return Proven(rules, outcome, potential, tuple(sorted(tracer.remarks)))


def _size_up(tracer: MethodTracer, workload: Workload, is_written: bool) -> None:
    """From the first mode alone: refuse a plain mistake, and a proof that is plainly too large."""
    mode = _first_mode(tracer)
    points = tracer.layout.count
    # Any set of points can wait, so there are at least so many modes. OPT can hold half as many
    # sets in each, and there is a part of the proof for each mode and each of those.
    modes = 2**points
    parts = modes * modes // 2

    invariant = _with_a_result(tracer, "invariant", trace_invariant(tracer, mode))
    paths = modes * len(invariant.results)
    minima = list(invariant.results[0].minima)
    if is_written:
        terms = trace_potential(tracer, mode, frozenset(), WeightNames())
        paths += parts * len(_with_a_result(tracer, "potential", terms).results)
        minima += terms.results[0].minima
    workload.foresee_paths(paths)

    # A part needs about K² LPs for requests and OPT's moves, and one for each case of a minimum.
    # Each minimum is in an LP twice, before the step and after it, with a row for each argument.
    arguments = sum(map(len, minima))
    rows = len(invariant.results[0].values) + 2 * arguments
    columns = invariant.width + 2 * len(minima)
    cells = parts * (points**2 + arguments) * rows * columns
    workload.foresee_cells(cells)
    warm_up(cells / _PLAIN_CELLS_A_SECOND)


def _first_mode(tracer: MethodTracer) -> KnownMode:
    shapes = []

    def read(state: StateDict) -> MethodAnswer:
        shapes.append(StateShape.of(state, frozenset()))
        return MethodAnswer([], [], shapes[-1].look)

    _with_a_result(tracer, "first_state", tracer.trace(first_state_call(read)))
    return KnownMode(shapes[0], shapes[0].keys_of_numbers)


def _with_a_result(tracer: MethodTracer, name: str, function: TracedFunction) -> TracedFunction:
    """The function, unless the method raises on every path: no invariant could mend that."""
    if function.results:
        return function
    error = tracer.last_failure
    assert error is not None
    cause = f"fails: {error}" if isinstance(error, AlgorithmError) else failure(error)
    raise AlgorithmError(f"{name} of {tracer.name} {cause}") from error
