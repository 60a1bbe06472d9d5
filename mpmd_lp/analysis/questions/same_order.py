"""The worst instance on which Greedy Dual goes through the same events as in a given run."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from proofs_check import Certificate, InputError, Report, check
from proofs_check.proof_language import Order, Program, matchings
from proofs_check.toolkit import Pair, as_certificate, integers, limits, requests_of, whole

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


def worst_instance(run: Report | Certificate) -> WorstCase:
    """The worst instance on which Greedy Dual goes through the same events in the same order.

    Up to 5 pairs every offline matching is tried. Beyond, the search starts from the run's optimal
    matching and swaps partners while that helps. Events may coincide in the result.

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
    best = original = accepted(certify(certificate))
    limits.require_at_most(whole(original.pairs, "the number of pairs", 1), MOST_PAIRS, "pairs")
    order = recorded(certificate)
    # The sets in order of birth: arrivals and merges, as the program numbers their times.
    sequence = [each.index for each in sorted(certificate.duals, key=lambda each: each.born or 0)]
    for _, sample in sorted(_candidates(order, sequence, original), key=lambda found: -found[0]):
        # At a limit point an extra edge can be tight, and then this order cannot be followed.
        if (
            sample
            and recorded(found := steered_run(sample, order)).steps[: len(order.steps)]
            == order.steps
        ):
            best = max(accepted(certify(found)), original, key=ratio_in)
            break
    inner, outer = (SmallInstance.of(each.instance) for each in (original, best))
    witness = approach(Runner("greedy-dual"), inner, outer, ratio_in(best))
    return WorstCase(best, witness=witness.instance() if witness else None)


def _worst(
    order: Order, matching: Sequence[Pair], sequence: list[int]
) -> tuple[float, SmallInstance | None]:
    """The program's optimum against one offline matching, and its instance if that is simple."""
    spine = [*(step[:2] for step in order.steps), *matching]
    program = Program(order, spine, sequence)
    point, multipliers = Loaded(program).solve(program.together([]), program.offline_cost(matching))
    count, values = program.count, guess_rationals(point.clip(0)).numerators
    if values.max() > 10**9:
        return float(multipliers[-1]), None
    distances = np.full((count, count), values[program.column].max())
    for u, v in spine:
        distances[u, v] = distances[v, u] = values[program.column[u, v]]
    np.fill_diagonal(distances, 0)
    times, distances = np.maximum.accumulate(values[:count]) - values[0], shortest_paths(distances)
    divisor = max(1, np.gcd.reduce(np.concatenate((times, distances.ravel()))))
    return float(multipliers[-1]), SmallInstance(
        order.signs, integers(times // divisor), distances // divisor
    )


def _candidates(
    order: Order, sequence: list[int], report: Report
) -> Iterator[tuple[float, SmallInstance | None]]:
    if report.pairs <= ALL_MATCHINGS_UP_TO:
        yield from (_worst(order, each, sequence) for each in matchings(order.signs))
        return
    best = report.optimal_matching or []
    height, sample = _worst(order, best, sequence)
    yield height, sample
    candidates = _swaps(order, best)
    while (matching := next(candidates, None)) is not None:
        value, sample = _worst(order, matching, sequence)
        if value > height + 1e-9:
            height, candidates = value, _swaps(order, matching)
            yield value, sample


def _swaps(order: Order, matching: list[Pair]) -> Iterator[list[Pair]]:
    for one, other in itertools.combinations(matching, 2):
        rest = [pair for pair in matching if pair not in (one, other)]
        for swapped in matchings(order.signs, tuple(sorted(one + other))):
            if set(swapped) != {one, other}:
                yield [*rest, *swapped]
