"""An algorithm running live: requests come one at a time, and the caller holds the clock."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import Certificate, DualSet, Match
from proofs_check.toolkit import DualTable, Number, Requests, exact, limits, quote

from .algorithms.dual_values import DualValues, listed_values
from .algorithms.recording import duals_of, record
from .algorithms.registry import AlgorithmLike, resolve
from .errors import InstanceError, OnlineError
from .instances.embedding import Draft, embed
from .instances.exact_columns import exact_column
from .instances.instance import Instance, instance_of
from .instances.metric import Metric
from .instances.named_points import Reading
from .instances.point_sets import MOST_POINTS
from .instances.signs import one_sign
from .online.arrivals import Arrivals
from .online.clock import Clock
from .online.delay import Delay, pace_of, stored, with_delay
from .online.exact import as_given
from .online.interface import NamedPoints, ledger_of


class Session:
    """Feed requests to an online algorithm one at a time, and watch it.

    An adaptive adversary is any code that drives a session.

    Parameters
    ----------
    algorithm
        A name from `ALGORITHMS`, an `OnlineAlgorithm` or its class, or a rule for `PairRule`.
    bipartite
        Whether requests have signs.
    metric, distance_weight, resolution, circumference, symmetrize, edge_length, delay
        As for `Instance`.

    Raises
    ------
    OnlineError
        From its methods, for an arrival in the past, a clock that runs backwards, or an algorithm
        that has since been started on another run.

    Examples
    --------
    >>> live = Session()
    >>> live.add(0, position=0), live.add(1, position=4)
    ([], [])
    >>> live.advance(2), live.y([0])
    ([], Fraction(2, 1))
    >>> live.finish()
    [Match(u=0, v=1, time=Fraction(3, 1))]
    """

    def __init__(
        self,
        algorithm: AlgorithmLike = "greedy-dual",
        *,
        metric: Any = "euclidean",
        bipartite: bool = False,
        distance_weight: Number = 1,
        resolution: Number | None = None,
        circumference: Number | None = None,
        symmetrize: str | None = None,
        edge_length: str | None = None,
        delay: Delay | None = None,
    ) -> None:
        self._delay = stored(delay)
        reading = Reading(False, symmetrize, edge_length)
        chosen = Metric.of(metric, distance_weight, resolution, circumference, reading)
        self._metric = replace(chosen, resolution=chosen.step)  # it may not depend on the future
        self._positions: list[Any] = []
        self._points: list[Any] = []
        self._ids: list[str] = []
        self._started = False
        self._reported = 0
        is_listed = chosen.finite is not None and not callable(metric)
        self._past = Arrivals(
            bipartite,
            times=(),
            signs=(),
            distance=lambda u, v: chosen.between(self._points[u], self._points[v]),
            position=lambda u: str(self._points[u]) if chosen.named else self._points[u],
            shown=as_given,
            named_points=(lambda: _named_points(chosen)) if is_listed else None,
            pace=pace_of(self._delay),
        ).past()
        self._clock = Clock(resolve(algorithm), self._past)
        self._duals = duals_of(self._clock.algorithm)

    @property
    def now(self) -> Fraction:
        """The time on the clock."""
        return Fraction(self._past.now)

    @property
    def free(self) -> list[int]:
        """The unmatched requests, oldest first. Requests are numbered as they were added."""
        return self._past.free

    @property
    def matches(self) -> list[Match]:
        """All so far."""
        return self._matches_from(0)

    def add(self, time: Number, position: Any, sign: Any = None, *, id: Any = None) -> list[Match]:
        """A request arrives. Return the matches that were made before it did.

        Events at this very instant wait for `advance`, since more requests may share it.
        """
        clock = self._own_clock()
        name = f"request {len(self._points)}"
        moment = self._not_past(time, f"the time of {name}")
        point = self._metric.point(position, f"the position of {name}")
        if not self._metric.named and self._points and len(point) != len(self._points[0]):
            raise InstanceError(f"{name} must have {len(self._points[0])} coordinate(s)")
        if not self._past.bipartite and sign not in (None, 0):
            raise InstanceError(f"{name} has the sign {quote(sign)}, which needs bipartite=True")
        polarity = one_sign(sign, f"the sign of {name}") if self._past.bipartite else 0
        if self._metric.finite:  # a function that fails must fail before anything changes
            for earlier in set(self._points):
                self._metric.between(earlier, point)
        self._ids.append(str(len(self._points) if id is None else id))
        self._positions.append(tuple(position) if self._metric.kind == "geographic" else point)
        self._points.append(point)
        clock.arrive(moment, polarity)
        return self._news()

    def advance(self, time: Number) -> list[Match]:
        """Move the clock, and return the matches made up to and at that time."""
        self._own_clock().advance(self._not_past(time, "the time to advance to"))
        return self._news()

    def wait(self) -> list[Match]:
        """Run until no two free requests could be paired, and return the new matches."""
        self._own_clock().serve()
        return self._news()

    def finish(self) -> list[Match]:
        """`wait`, for when all requests have come: it is an error if some cannot be paired."""
        past = self._past
        if excess := abs(sum(ledger_of(past).sign)) if past.bipartite else len(past) % 2:
            cause = "the signs are unbalanced" if past.bipartite else "the count is odd"
            raise OnlineError(f"{cause}: {excess} request(s) can never be matched")
        return self.wait()

    @property
    def duals(self) -> DualTable:
        """Every set so far, with its y_S at the present time. It is empty if none are recorded."""
        requests = self._requests("keep")
        snapshot = record(self._clock, self._duals, requests, requests.scale)
        return DualTable(snapshot.requests, snapshot.family, self.now)

    @property
    def active_sets(self) -> list[DualSet]:
        """Those of `duals` that have not merged. A `PrimalDual` records no merges."""
        if isinstance(self._duals, DualValues):
            raise OnlineError("active_sets needs merges, which a PrimalDual does not record")
        return [each for each in self.duals if each.died is None]

    def y(self, members: Iterable[int], time: Number | None = None) -> Fraction:
        """y_S now, or at an earlier time. It is 0 for a set that has never been active."""
        moment = self.now if time is None else exact(time, "the time")
        if moment > self.now:
            raise OnlineError(f"time {moment} lies ahead: the clock is at {self.now}")
        wanted = tuple(sorted({self._clock.ledger.known(u) for u in members}))
        if isinstance(self._duals, DualValues):
            return Fraction(listed_values(self._duals, moment).get(frozenset(wanted), 0))
        found = (each for each in self.duals if each.size == len(wanted) and each.members == wanted)
        return sum((each.y_at(moment) for each in found), Fraction(0))

    def instance(self) -> Instance:
        """The requests so far."""
        return instance_of(self._requests("refuse"))

    def certificate(self) -> Certificate:
        """The record of the run, once every request is matched."""
        if self.free:
            raise OnlineError(f"requests {quote(self.free)} are unmatched; call finish() first")
        requests = self._requests("refuse")
        last_match = self._clock.matches[-1][2] if self._clock.matches else None
        return Certificate(record(self._clock, self._duals, requests, requests.scale, last_match))

    def _own_clock(self) -> Clock:
        """The clock, if the algorithm is still in this run."""
        if self._clock.algorithm.past is not self._past:
            raise OnlineError(
                "the algorithm has since been started on another run, so this one cannot go on. "
                "Give each session an object of its own, or the class"
            )
        return self._clock

    def _requests(self, surplus: str) -> Requests:
        past, place = self._past, "request {}".format
        sign = np.array(ledger_of(past).sign, dtype=np.int64) if past.bipartite else None
        places = self._metric.locate(self._positions, place)
        draft = Draft(
            self._metric, exact_column(ledger_of(past).arrival, place), places, sign, self._ids
        )
        return with_delay(embed(draft, keep_digits=True, surplus=surplus), self._delay)

    def _not_past(self, time: Number, where: str) -> Fraction:
        moment = exact(time, where)
        if self._started and moment < self.now:
            raise OnlineError(f"{where} is {moment}, which is past: the clock is at {self.now}")
        return as_given(moment)

    def _news(self) -> list[Match]:
        news = self._matches_from(self._reported)
        self._reported, self._started = len(self._clock.matches), True
        return news

    def _matches_from(self, start: int) -> list[Match]:
        return [Match(u, v, Fraction(time)) for u, v, time in self._clock.matches[start:]]

    def __repr__(self) -> str:
        return f"Session(time {self.now}, {len(self._past)} requests, {len(self.free)} free)"


def _named_points(metric: Metric) -> NamedPoints:
    """The weighted distances of a matrix or a graph, for an algorithm that knows its metric."""
    assert metric.finite is not None
    points = metric.finite.points()
    limits.require_at_most(len(points), MOST_POINTS, "points")
    table, denominator = metric.finite.table(points)
    step = metric.weight / denominator
    names = list(map(str, points))
    rows = ({name: step * length for name, length in zip(names, row)} for row in table.tolist())
    return NamedPoints(dict(zip(names, rows)))


def run_up_to(live: Session, time: Fraction) -> list[Match]:
    """The matches before this time. What happens at it waits for the requests that come then."""
    live._own_clock().approach(as_given(time))
    return live._news()
