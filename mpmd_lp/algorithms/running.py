"""Run an algorithm on a whole instance, and return the record as an unchecked certificate.

There are two ways, which give the same record. The *plain* one lets the clock feed the requests
to any algorithm. The *indexed* one is for moat growth on large instances: `indexed_moats` finds
all merges first, and the pairing rule hears of them afterwards. That is the same run, because
growth never depends on the pairing.

An instance stores whole *ticks*. A built-in algorithm that does not depend on the unit is run on
those, as integers are quick. A user's code sees the user's units.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from proofs_check import Certificate
from proofs_check.toolkit import (
    Array,
    Matches,
    Record,
    Run,
    as_a_task,
    integers,
    limits,
    propose_runs_with,
    quote,
    record_of,
    requests_of,
    scaled,
    track,
)

from ..errors import AlgorithmError, InstanceError
from ..instances.instance import NUMBERED, Instance, distances_of, instance_of
from ..instances.point_sets import MOST_POINTS
from ..online.arrivals import Arrivals, in_units
from ..online.clock import Clock
from ..online.delay import pace_of, require_linear
from ..online.interface import NamedPoints, OnlineAlgorithm, Past, Time, ledger_of
from . import indexed_moats
from .greedy_dual import MoatRules, rules_of
from .indexed_moats import Growth
from .pairing import OldestFirst
from .recording import duals_of, record
from .registry import AlgorithmLike, is_scale_free, resolve

INDEXED_FROM = 800  # requests; the plain engine is quadratic
TABLE_UP_TO = 200  # requests, for which all distances are worked out beforehand


@as_a_task("running")
def run(
    instance: Instance, algorithm: AlgorithmLike = "greedy-dual", *, engine: str = "auto"
) -> Certificate:
    """Feed an instance to an algorithm and return the unchecked record.

    Parameters
    ----------
    instance
        The requests.
    algorithm
        A name from `ALGORITHMS`, an `OnlineAlgorithm` or its class, or a rule for `PairRule`.
    engine
        "plain", "compiled" or "auto". Both give the same record. The compiled one serves moat
        growth at a rate 1/k, with ties in index order and a built-in pairing.

    Returns
    -------
    Certificate
        For `check`. `certify` takes both steps.

    Raises
    ------
    AlgorithmError
        If the algorithm makes an illegal match, stalls, or does not serve this variant.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.run(mp.Instance(times=[0, 1], positions=[0, 4]), "greedy").matches[0]
    Match(u=0, v=1, time=Fraction(5, 2))
    """
    require_instance(instance)
    chosen = resolve(algorithm)
    if engine not in ("auto", "plain", "compiled"):
        raise AlgorithmError(f"the engine {quote(engine)} is none of auto, plain, compiled")
    if engine == "compiled":
        require_linear(instance.delay, "the compiled engine", "its boxes rest on linear waiting")
    rules = rules_of(chosen)
    slowdown = _slowdown(chosen, rules, instance) if rules else None
    if rules and slowdown:
        if engine == "compiled" and len(instance) > 0:
            return run_indexed(instance, rules, slowdown)
        if engine == "auto" and len(instance) >= INDEXED_FROM:
            compiled = indexed_moats.compiling_pays(len(instance))
            return run_indexed(instance, rules, slowdown, compiled)
    elif engine == "compiled":
        raise AlgorithmError("the compiled engine does not serve this algorithm or tie order")
    return _run_plain(instance, chosen)


def _run_plain(instance: Instance, algorithm: OnlineAlgorithm) -> Certificate:
    """Let the clock feed the requests to the algorithm, one at a time."""
    in_ticks = is_scale_free(algorithm)
    arrivals = _arrivals(instance, in_ticks)
    clock = arrivals.feed(Clock(algorithm, arrivals.past()))
    requests = requests_of(instance)
    ticks_per_unit = 1 if in_ticks else requests.scale
    return Certificate(record(clock, duals_of(clock.algorithm), requests, ticks_per_unit))


def require_instance(value: object) -> None:
    """Refuse all but an `Instance`, and say how to get one from what was given."""
    if not isinstance(value, Instance):
        step = "read_instance makes one from a file or a DataFrame"
        if isinstance(getattr(value, "certificate", value), Certificate):
            step = "report.instance, or Instance.from_certificate, gives that of a run"
        raise InstanceError(f"expected an Instance, not a {type(value).__name__}; {step}")


def _slowdown(algorithm: OnlineAlgorithm, rules: MoatRules, instance: Instance) -> int | None:
    """1/rate, if the indexed engine can run this algorithm on this instance; otherwise None."""
    rate = rules.rate
    if instance.delay is not None:
        return None
    if callable(rate) or rate.numerator != 1 or not rules.scale_free or rules.ties:
        return None
    if instance.bipartite and not algorithm.serves_bipartite:
        return None  # the clock of the plain engine refuses it
    return rate.denominator


def _distance_lookups(
    instance: Instance,
) -> tuple[Callable[[int, int], int], Callable[[int], list[int]]]:
    """Two functions, in ticks: the distance of u and v, and those from v to all before it."""
    distances = distances_of(instance)
    everyone = np.arange(len(instance))
    if len(instance) <= TABLE_UP_TO:
        table = distances.between(everyone[:, None], everyone).tolist()
        return (lambda u, v: table[u][v]), (lambda v: table[v][:v])

    def to_earlier(v: int) -> list[int]:
        return distances.between(everyone[:v], everyone[v : v + 1]).tolist()

    return distances.one_at_a_time(), to_earlier


def _arrivals(instance: Instance, in_ticks: bool) -> Arrivals:
    """The requests as an algorithm will see them: in whole ticks, or else in the user's units."""
    distance, to_earlier = _distance_lookups(instance)
    requests = requests_of(instance)
    return Arrivals(
        bipartite=instance.bipartite,
        times=requests.arrival.tolist(),
        signs=distances_of(instance).sign.tolist(),
        distance=distance,
        position=lambda u: instance.positions[u],
        shown=None if in_ticks else in_units(requests.scale),
        distances=to_earlier,
        named_points=lambda: _named_points(instance),
        pace=pace_of(requests.delay, requests.scale if in_ticks else 1),
    )


def _named_points(instance: Instance) -> NamedPoints:
    """The distances between the instance's points, by name, for an algorithm with a metric."""
    at = {name: u for u, name in enumerate(instance.positions)}  # a request at each point
    limits.require_at_most(len(at), MOST_POINTS, "points for an algorithm that knows its metric")
    distances = {a: {b: instance.distance(at[a], at[b]) for b in at} for a in at}
    return NamedPoints(distances, NUMBERED in instance.notes)


def run_indexed(
    instance: Instance, rules: MoatRules, slowdown: int, compiled: bool = True
) -> Certificate:
    """Grow the moats first, and then replay their merges to the pairing rule."""
    growth = indexed_moats.grow(distances_of(instance), slowdown, compiled)
    pairing = rules.new_pairing(_whole_past(instance, rules))
    a, b, when = _replay_merges(growth, pairing, len(instance), has_appointments=bool(rules.ready))
    # The record's ticks are finer by the slowdown. In those, a set's y is the number of the
    # instance's ticks for which it grew.
    matches = Matches(np.minimum(a, b), np.maximum(a, b), scaled(when, slowdown))
    births = scaled(growth.time, slowdown)
    merges = Run(growth.left, growth.right, births, growth.u, growth.v, growth.grown)
    return Certificate(Record(requests_of(instance).refined(slowdown), matches, merges))


def _whole_past(instance: Instance, rules: MoatRules) -> Past:
    """A `Past` in ticks in which every request has arrived, for a built-in pairing to read."""
    if rules.pairing == "oldest" and rules.ready is None:
        # Pairing by age reads no distance, and a million points as lists would be costly.
        past = Past(instance.bipartite, lambda u, v: 0)
    else:
        past = _arrivals(instance, in_ticks=True).past()
    ledger = ledger_of(past)
    ledger.arrival += requests_of(instance).arrival.tolist()
    ledger.sign += distances_of(instance).sign.tolist()
    return past


def _replay_merges(
    growth: Growth, pairing: OldestFirst, count: int, has_appointments: bool
) -> tuple[Array, Array, Array]:
    """The matches that a pairing makes of `count` requests, as columns: the two ends, the time."""
    matches: list[Time] = []  # three cells for each

    def keep_appointments(before: int | None) -> None:
        while (time := pairing.next_time()) is not None and (before is None or time < before):
            for pair in pairing.due(time):
                matches.extend((*pair, time))

    merges = zip(growth.left.tolist(), growth.right.tolist(), growth.time.tolist())
    for merged, (left, right, time) in enumerate(track(merges, "pairing", len(growth.left)), count):
        if has_appointments:  # those of this very instant come after its merges, as in `act`
            keep_appointments(before=time)
        # The sets below `count` are the singletons. The pairing needs none before it merges.
        if left < count:
            pairing.arrive(left, left)
        if right < count:
            pairing.arrive(right, right)
        for pair in pairing.merge(left, right, merged, time):
            matches += (*pair, time)
    keep_appointments(before=None)
    return integers(matches[0::3]), integers(matches[1::3]), integers(matches[2::3])


# The checker has no Greedy Dual of its own and may not import this one, so lend it.
propose_runs_with(lambda requests: record_of(run(instance_of(requests))))
