"""The worst instance on which Greedy Dual goes through the same events as in a given run.

With the order of events fixed, the run's cost is linear in the times and distances. So is the cost
of one offline matching, and the worst ratio against it is a linear program. The programs are solved
in floats, and only propose an instance. What is returned is the checker's report on a real run.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from proofs_check import Certificate, InputError, Report, check
from proofs_check.proof_language import Order, Program, matchings
from proofs_check.toolkit import (
    Pair,
    as_a_task,
    as_certificate,
    integers,
    limits,
    requests_of,
    whole,
)

from ...certification import certify
from ...instances.named_points import shortest_paths
from ...instances.small_instances import SmallInstance
from ...online.delay import require_linear
from ...study.checked_runs import accepted, ratio_in
from ...study.runner import Runner
from ...study.scope import MOST_PAIRS
from ..search.float_programs import Loaded, guess_rationals
from ..search.recorded_orders import recorded
from ..search.steered_instances import steered_run
from ..symbolic.peaks import approach
from .results import WorstCase

ALL_MATCHINGS_UP_TO = 5  # pairs
_LARGEST_SIMPLE_VALUE = 10**9  # beyond, the guess at a solution's fractions has failed
_LEAST_GAIN = 1e-9  # for which a swap counts as better, and not as rounding


class _Proposal(NamedTuple):
    """A program's optimum, and the instance that has it if its numbers are simple."""

    value: float
    sample: SmallInstance | None


@as_a_task("finding the worst instance")
def worst_instance(run: Report | Certificate) -> WorstCase:
    """The worst instance on which Greedy Dual goes through the same events in the same order.

    Up to 5 pairs every offline matching is tried. Beyond, the search starts from the run's optimal
    matching and swaps partners while that helps. Events may coincide in the result. Where the order
    cannot be followed at the very worst instance, the result is the next worst that was found.

    Parameters
    ----------
    run
        A report or a certificate of Greedy Dual.

    Returns
    -------
    WorstCase
        Its `witness` is None if the default tie order cannot come near it.

    Raises
    ------
    InputError
        For another algorithm's run, or one with a delay.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.worst_instance(mp.certify(mp.tight_instance(2))).ratio
    Fraction(3, 1)
    """
    certificate = as_certificate(run, "worst_instance")
    require_linear(
        requests_of(certificate).delay, "worst_instance", "its programs rest on linear waiting"
    )
    if not check(certificate, claims=["greedy-dual-run"]):
        raise InputError("worst_instance needs the report or certificate of a run of Greedy Dual")
    original = accepted(certify(certificate))
    limits.require_at_most(whole(original.pairs, "the number of pairs", 1), MOST_PAIRS, "pairs")
    order = recorded(certificate)
    # The sets in order of birth: arrivals and merges, as the program numbers their times.
    sequence = [each.index for each in sorted(certificate.duals, key=lambda each: each.born or 0)]
    best = _best_run(order, _proposals(order, sequence, original), original)
    start = SmallInstance.of(original.instance)
    peak = SmallInstance.of(best.instance)
    witness = approach(Runner("greedy-dual"), start, peak, ratio_in(best))
    return WorstCase(best, witness=witness.instance() if witness else None)


def _best_run(order: Order, proposals: Iterator[_Proposal], original: Report) -> Report:
    """On the highest proposal at which the order can be followed; or the original, if higher."""
    for _, sample in sorted(proposals, key=lambda proposal: -proposal.value):
        if sample is None:
            continue
        steered = steered_run(sample, order)
        # At a limit point an extra edge can be tight, and then this order cannot be followed.
        if recorded(steered).steps[: len(order.steps)] == order.steps:
            return max(accepted(certify(steered)), original, key=ratio_in)
    return original


def _worst(order: Order, matching: Sequence[Pair], sequence: list[int]) -> _Proposal:
    """The program's optimum against one offline matching."""
    # Only the marked edges and those of the matching have lengths in the program.
    spine = [*(step[:2] for step in order.steps), *matching]
    program = Program(order, spine, sequence)
    point, multipliers = Loaded(program).solve(program.together([]), program.offline_cost(matching))
    optimum = float(multipliers[-1])
    values = guess_rationals(point.clip(0)).numerators
    if values.max() > _LARGEST_SIMPLE_VALUE:
        return _Proposal(optimum, None)

    # Every other edge is as long as the triangles allow, but no longer than the longest.
    count = program.count
    lengths = np.full((count, count), values[program.column].max())
    for u, v in spine:
        lengths[u, v] = lengths[v, u] = values[program.column[u, v]]
    np.fill_diagonal(lengths, 0)
    distances = shortest_paths(lengths)
    times = np.maximum.accumulate(values[:count]) - values[0]  # in order, and from 0
    divisor = max(1, np.gcd.reduce(np.concatenate((times, distances.ravel()))))
    sample = SmallInstance(order.signs, integers(times // divisor), distances // divisor)
    return _Proposal(optimum, sample)


def _proposals(order: Order, sequence: list[int], report: Report) -> Iterator[_Proposal]:
    """For every offline matching; or, if they are too many, for each that a swap makes better."""
    if report.pairs <= ALL_MATCHINGS_UP_TO:
        yield from (_worst(order, each, sequence) for each in matchings(order.signs))
        return
    start = report.optimal_matching or []
    best = _worst(order, start, sequence)
    yield best
    neighbours = _swaps(order, start)
    while (matching := next(neighbours, None)) is not None:
        proposal = _worst(order, matching, sequence)
        if proposal.value > best.value + _LEAST_GAIN:
            best = proposal
            neighbours = _swaps(order, matching)
            yield best


def _swaps(order: Order, matching: list[Pair]) -> Iterator[list[Pair]]:
    """The matchings in which two of its pairs have exchanged partners."""
    for one, other in itertools.combinations(matching, 2):
        rest = [pair for pair in matching if pair not in (one, other)]
        for swapped in matchings(order.signs, tuple(sorted(one + other))):
            if set(swapped) != {one, other}:
                yield [*rest, *swapped]
