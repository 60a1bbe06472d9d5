"""Write down what an algorithm did, in the certificate's integers."""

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
from ..online.interface import Time, name_of
from .greedy_dual import moats_of


def record(clock: Clock, requests: Requests, tick: int) -> Record:
    """`tick` is the number of the instance's ticks in a unit of the clock."""
    times = [time for _, _, time in clock.matches]
    moats = moats_of(clock.algorithm)
    merges = moats.merges if moats else []
    sets = [*(moats.singletons if moats else ()), *(merge.merged for merge in merges)]
    duals, births = [each.dual(clock.past.now) for each in sets], [m.merged.born for m in merges]
    finer = common_denominator((value * tick).denominator for value in times + duals + births)

    def ticks(values: list[Time]) -> Array:
        return integers([int(value * (tick * finer)) for value in values])

    u, v = (integers([match[end] for match in clock.matches]) for end in (0, 1))
    family: Run | ListedDuals = ListedDuals((), ticks([]))
    if moats:
        index = {each: at for at, each in enumerate(sets)}
        columns = integers([(index[m.left], index[m.right], m.u, m.v) for m in merges])
        left, right, a, b = columns.reshape(-1, 4).T
        family = Run(left, right, ticks(births), a, b, ticks(duals))
    rival = None if moats else name_of(clock.algorithm)  # a variant's run may yet be Greedy Dual's
    return Record(requests.refined(finer), Matches(u, v, ticks(times)), family, None, rival)
