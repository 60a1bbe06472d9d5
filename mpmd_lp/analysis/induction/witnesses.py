"""The invariant and the potential, traced in each mode of a table.

They are *witnesses* in the logician's sense: a proof only needs some such functions to exist.

V is Σ weight·term. A potential that is a plain number is one term, whose weight is fixed at 1. A
dict has a weight for each name, which is the same in every mode. Where no potential is written, the
terms are the constant 1, the distances and the state's numbers, with weights of their own for each
mode and each set of OPT's.

A traced leaf of the potential has the terms as its values, and the numbers of their weights as its
labels. The prover is shown V first and the terms after it, so that a counterexample says what each
term does. The file has V alone.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.proof_language import conditions, state_files, state_tables, sums
from proofs_check.toolkit import track

from ...algorithms.state_calls import Length, StateCalls, StateDict, Waiting, as_length
from ...algorithms.states import StateAlgorithm
from ...inspection.sides import Sides
from ...study.statements import assertions
from ..symbolic.linear import Quotient
from .calls import MethodAnswer, MethodCall, MethodTracer
from .functions import TracedFunction
from .shapes import text_of
from .tabulating import KnownMode

FIXED = 0  # the number of the weight that is always 1


class _AsWritten:
    """The name of the one term of a potential that is a number. No user's name equals it."""

    def __repr__(self) -> str:
        return "the number that potential returns"


AS_WRITTEN = _AsWritten()


class AffineTerm(NamedTuple):
    """The name of a weight where no potential is written. `argument` counts from the unit."""

    mode: int
    offline: Waiting
    argument: int


class WeightNames:
    """The names of the weights, each with a number. New ones are added as they are met."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {AS_WRITTEN: FIXED}

    def number_of(self, name: Hashable) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    @property
    def names(self) -> list[Hashable]:
        return list(self._numbers)


def named_weights(weights: Mapping[Hashable, Fraction]) -> dict[Hashable, Fraction]:
    """Only those of the terms that the user has named."""
    return {
        name: weight
        for name, weight in weights.items()
        if name is not AS_WRITTEN and not isinstance(name, AffineTerm)
    }


def has_a_potential(algorithm: StateAlgorithm) -> bool:
    return getattr(algorithm.potential, "__func__", None) is not StateAlgorithm.potential


def terms_in(answer: Any) -> dict[Hashable, Length]:
    """What `potential` returned, by the names of the weights."""
    if not isinstance(answer, Mapping):
        return {AS_WRITTEN: as_length(answer, "the answer of potential, if it is no dict,")}
    return {name: as_length(x, f"the term {text_of(name)}") for name, x in answer.items()}


def trace_invariant(tracer: MethodTracer, mode: KnownMode) -> TracedFunction:
    """Its values are all ≥ 0 just where it holds."""

    def ask(calls: StateCalls, state: StateDict, time: Length) -> list[Length]:
        return calls.read_only("invariant", _slacks_in, state, mode.shape.waiting)

    def read(slacks: list[Length]) -> MethodAnswer:
        return MethodAnswer(slacks, [])

    return tracer.trace(MethodCall("invariant", ask, read, *mode, needs_a_tie=False))


def _slacks_in(answer: Any) -> list[Length]:
    """`at_most` and `equal` give their slack. All else is decided now, and gives −1 if false.

    A quotient of two lengths has no linear slack, so its comparison is decided too.
    """
    slacks = []
    for asserted, _ in assertions(answer):
        if isinstance(asserted, Sides) and Quotient not in map(
            type, (asserted.left, asserted.right)
        ):
            slack = asserted.right - asserted.left
            slacks += [slack, -slack] if asserted.relation == "=" else [slack]
        elif not asserted:
            return [-1]
    return slacks


def trace_potential(
    tracer: MethodTracer, mode: KnownMode, offline: Waiting, weights: WeightNames
) -> TracedFunction:
    """Its values are the terms, and its labels the numbers of their weights."""

    def ask(calls: StateCalls, state: StateDict, time: Length) -> dict[Hashable, Length]:
        return calls.read_only("potential", terms_in, state, mode.shape.waiting, offline)

    def read(terms: dict[Hashable, Length]) -> MethodAnswer:
        return MethodAnswer(list(terms.values()), list(map(weights.number_of, terms)))

    return tracer.trace(MethodCall("potential", ask, read, *mode, needs_a_tie=False))


class TracedWitnesses:
    """The invariant of each mode, and the terms of V for each mode and each set of OPT's."""

    def __init__(
        self,
        tracer: MethodTracer,
        rules: state_tables.StateRules,
        modes: Sequence[KnownMode],
        is_written: bool,
    ) -> None:
        self.weights = WeightNames()
        self.invariants = [trace_invariant(tracer, mode) for mode in modes]
        self._terms: list[dict[Waiting, TracedFunction]] = []
        for number, mode in enumerate(track(modes, "tracing")):
            width = rules.metric_width + len(mode.keys)
            self._terms.append(
                {
                    offline: trace_potential(tracer, mode, offline, self.weights)
                    if is_written
                    else self._affine(number, offline, width)
                    for offline in rules.offline_sets(number)
                }
            )
        self._read_invariants = [_read(each) for each in self.invariants]
        # Each result gets a place for V before its terms, which `under` fills.
        self._read_potentials = [
            {offline: _read(terms.mapped(_with_room_for_v)) for offline, terms in by_set.items()}
            for by_set in self._terms
        ]

    @property
    def has_a_fixed_term(self) -> bool:
        """Whether the potential is a plain number anywhere."""
        functions = (terms for by_set in self._terms for terms in by_set.values())
        return any(FIXED in result.labels for terms in functions for result in terms.results)

    def _affine(self, mode: int, offline: Waiting, width: int) -> TracedFunction:
        names = [AffineTerm(mode, offline, argument) for argument in range(width)]
        labels = list(map(self.weights.number_of, names))
        return TracedFunction(
            width, [state_tables.Result([], [{at: 1} for at in range(width)], labels)]
        )

    def under(self, ratio: Fraction, weights: Sequence[Fraction]) -> conditions.Witnesses:
        """For `Conditions`. It is valid until the next call."""
        for by_set in self._read_potentials:
            for function in by_set.values():
                for result in function.results:
                    result.values[0] = _weighted(result.values[1:], result.labels, weights)
        return conditions.Witnesses(ratio, self._read_invariants, self._read_potentials)

    def potentials_as_text(
        self, weights: Sequence[Fraction]
    ) -> tuple[tuple[state_files.Text, ...], ...]:
        """For the file, which has V and not its terms."""

        def summed(result: state_tables.Result) -> state_tables.Result:
            return result._replace(
                values=[_weighted(result.values, result.labels, weights)], labels=[]
            )

        return tuple(
            tuple(terms.mapped(summed).text() for terms in by_set.values())
            for by_set in self._terms
        )


def _read(function: TracedFunction) -> state_tables.Function:
    return state_tables.read_function(function.text(), function.width)


def _with_room_for_v(result: state_tables.Result) -> state_tables.Result:
    return result._replace(values=[{}, *result.values])


def _weighted(
    terms: Sequence[sums.Sum], labels: Sequence[int], weights: Sequence[Fraction]
) -> sums.Sum:
    factors = (weights[label] for label in labels)
    whole_if_possible = (int(each) if each.denominator == 1 else each for each in factors)
    return sums.added(*zip(whole_if_possible, terms))
