"""Write down what an algorithm did, in the certificate's integers."""

from collections.abc import Iterable

from proofs_check.toolkit import (
    Array,
    ListedDuals,
    Matches,
    Record,
    Requests,
    Run,
    common_denominator,
    integers,
)

from ..online.clock import Clock
from ..online.interface import OnlineAlgorithm, Time, name_of
from .dual_values import DualValues, listed_values
from .greedy_dual import moats_of
from .moats import Moats
from .primal_dual import PrimalDual

RunsDuals = Moats | DualValues | None


def duals_of(algorithm: OnlineAlgorithm) -> RunsDuals:
    """What holds the y_S of the run in progress. It stays that run's when another one starts."""
    return algorithm.y if isinstance(algorithm, PrimalDual) else moats_of(algorithm)


def record(
    clock: Clock,
    grown: RunsDuals,
    requests: Requests,
    ticks_per_unit: int,
    duals_at: Time | None = None,
) -> Record:
    """The run so far. `ticks_per_unit` of the instance's ticks make one unit of the clock.

    A primal-dual algorithm's y_S are those at the time `duals_at`, which by default is now.
    """
    times = [time for _, _, time in clock.matches]
    listed = listed_values(grown, duals_at) if isinstance(grown, DualValues) else {}
    moats = None if isinstance(grown, DualValues) else grown
    duals = (
        [each.dual(clock.past.now) for each in moats.recorded_sets]
        if moats
        else list(listed.values())
    )
    births = [merge.merged.born for merge in moats.merges] if moats else []

    # The ticks are made so fine that every value is a whole number of them.
    finer = common_denominator(
        (value * ticks_per_unit).denominator for value in times + duals + births
    )

    def in_ticks(values: Iterable[Time]) -> Array:
        return integers([int(value * (ticks_per_unit * finer)) for value in values])

    u, v = (integers([match[end] for match in clock.matches]) for end in (0, 1))
    matches = Matches(u, v, in_ticks(times))
    if moats:  # without the algorithm's name, since a variant's run may yet be Greedy Dual's
        run = _merges_of(moats, in_ticks(births), in_ticks(duals))
        return Record(requests.refined(finer), matches, run)
    family = ListedDuals(tuple(integers(sorted(each)) for each in listed), in_ticks(duals))
    return Record(requests.refined(finer), matches, family, algorithm=name_of(clock.algorithm))


def _merges_of(moats: Moats, births: Array, duals: Array) -> Run:
    index = {each: at for at, each in enumerate(moats.recorded_sets)}
    rows = [(index[merge.left], index[merge.right], merge.u, merge.v) for merge in moats.merges]
    left, right, u, v = integers(rows).reshape(-1, 4).T
    return Run(left, right, births, u, v, duals)
