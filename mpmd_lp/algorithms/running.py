"""Run an algorithm on a whole instance."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from proofs_check import Certificate
from proofs_check.toolkit import (
    Matches,
    Record,
    Run,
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
from .recording import duals_of, record
from .registry import AlgorithmLike, is_scale_free, resolve

INDEXED_FROM = 800  # requests; the plain engine is quadratic
TABLE_UP_TO = 200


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
    if (rules := rules_of(chosen)) and (slowdown := _slowdown(chosen, rules, instance)):
        if engine == "compiled" and len(instance) > 0:
            return run_indexed(instance, rules, slowdown)
        if engine == "auto" and len(instance) >= INDEXED_FROM:
            compiled = indexed_moats.compiling_pays(len(instance))
            return run_indexed(instance, rules, slowdown, compiled)
    elif engine == "compiled":
        raise AlgorithmError("the compiled engine does not serve this algorithm or tie order")
    in_ticks = is_scale_free(chosen)
    arrivals = _arrivals(instance, in_ticks)
    clock = arrivals.feed(Clock(chosen, arrivals.past()))
    tick = 1 if in_ticks else requests_of(instance).scale
    return Certificate(record(clock, duals_of(clock.algorithm), requests_of(instance), tick))


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        step = "read_instance makes one from a file or a DataFrame"
        if isinstance(getattr(value, "certificate", value), Certificate):
            step = "report.instance, or Instance.from_certificate, gives that of a run"
        raise InstanceError(f"expected an Instance, not a {type(value).__name__}; {step}")


def _slowdown(algorithm: OnlineAlgorithm, rules: MoatRules, instance: Instance) -> int | None:
    """1/rate, if the indexed engine can run this algorithm."""
    rate = rules.rate
    if instance.delay is not None:
        return None
    if callable(rate) or rate.numerator != 1 or not rules.scale_free or rules.ties:
        return None
    return rate.denominator if algorithm.serves_bipartite or not instance.bipartite else None


def _arrivals(instance: Instance, in_ticks: bool) -> Arrivals:
    """In whole ticks, or else in the user's units."""
    distances, everyone = distances_of(instance), np.arange(len(instance))
    one: Callable[[int, int], Time]
    if len(instance) <= TABLE_UP_TO:
        table = distances.between(everyone[:, None], everyone).tolist()
        one, row = (lambda u, v: table[u][v]), (lambda v: table[v][:v])
    else:
        one, row = (
            distances.one_at_a_time(),
            lambda v: distances.between(everyone[:v], everyone[v : v + 1]).tolist(),
        )
    requests = requests_of(instance)
    return Arrivals(
        instance.bipartite,
        requests.arrival.tolist(),
        distances.sign.tolist(),
        one,
        lambda u: instance.positions[u],
        None if in_ticks else in_units(requests.scale),
        row,
        lambda: _named_points(instance),
        pace_of(requests.delay, requests.scale if in_ticks else 1),
    )


def _named_points(instance: Instance) -> NamedPoints:
    at = {name: u for u, name in enumerate(instance.positions)}
    limits.require_at_most(len(at), MOST_POINTS, "points for an algorithm that knows its metric")
    distances = {a: {b: instance.distance(at[a], at[b]) for b in at} for a in at}
    return NamedPoints(distances, NUMBERED in instance.notes)


def run_indexed(
    instance: Instance, rules: MoatRules, slowdown: int, compiled: bool = True
) -> Certificate:
    """Grow the moats first, and then replay their merges to the pairing rule."""
    requests, count = requests_of(instance), len(instance)
    growth = indexed_moats.grow(distances_of(instance), slowdown, compiled)
    by_age = rules.pairing == "oldest" and rules.ready is None
    # Pairing by age reads no distance, and a million points as lists would be costly.
    past = Past(instance.bipartite, lambda u, v: 0) if by_age else _arrivals(instance, True).past()
    ledger = ledger_of(past)
    ledger.arrival += requests.arrival.tolist()
    ledger.sign += distances_of(instance).sign.tolist()
    pairing = rules.new_pairing(past)
    matches: list[Time] = []

    def keep_appointments(before: int | None) -> None:
        while (time := pairing.next_time()) is not None and (before is None or time < before):
            for pair in pairing.due(time):
                matches.extend((*pair, time))

    merges = zip(growth.left.tolist(), growth.right.tolist(), growth.time.tolist())
    for merged, (left, right, time) in enumerate(track(merges, "pairing", len(growth.left)), count):
        if rules.ready:
            keep_appointments(time)
        if left < count:
            pairing.arrive(left, left)
        if right < count:
            pairing.arrive(right, right)
        for pair in pairing.merge(left, right, merged, time):
            matches += (*pair, time)
    keep_appointments(None)
    a, b, when = (integers(matches[at::3]) for at in range(3))
    result = Record(
        requests.refined(slowdown),
        Matches(np.minimum(a, b), np.maximum(a, b), scaled(when, slowdown)),
        Run(growth.left, growth.right, scaled(growth.time, slowdown), *growth[3:]),
    )
    return Certificate(result)


propose_runs_with(lambda requests: record_of(run(instance_of(requests))))
