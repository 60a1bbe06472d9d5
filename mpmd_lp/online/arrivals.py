"""The one way in which requests reach an algorithm: in `run`, a session, a search and a proof."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.toolkit import track

from .clock import Clock
from .delay import Pace
from .exact import as_given
from .interface import NamedPoints, Past, ledger_of

TRACKED_FROM = 100  # requests


class Arrivals(NamedTuple):
    """Requests with stored values, which may be integers or unknown numbers.

    `shown` makes the algorithm's number of a stored one, as a new object each time. Without it the
    algorithm sees the stored values, and `distances` may give a row of them at once.
    """

    bipartite: bool
    times: Sequence[Any]
    signs: Sequence[int]
    distance: Callable[[int, int], Any]
    position: Callable[[int], Any] | None = None
    shown: Callable[[Any], Any] | None = None
    distances: Callable[[int], list[Any]] | None = None
    named_points: Callable[[], NamedPoints] | None = None
    pace: Pace | None = None  # of the delay, in the units that the algorithm sees

    def past(self) -> Past:
        """Before the first request."""
        stored, shown = self.distance, self.shown
        if shown is None:
            past = Past(self.bipartite, stored, self.distances, self.position)
        else:
            past = Past(self.bipartite, lambda u, v: shown(stored(u, v)), None, self.position)
        ledger = ledger_of(past)
        ledger.named_points, ledger.pace = self.named_points, self.pace
        return past

    def release(self, clock: Clock, count: int) -> None:
        """The first so many requests arrive."""
        times = self.times[:count]
        requests = zip(times if self.shown is None else map(self.shown, times), self.signs)
        for time, sign in track(requests, "running", count) if count > TRACKED_FROM else requests:
            clock.arrive(time, sign)

    def feed(self, clock: Clock) -> Clock:
        """The whole run."""
        self.release(clock, len(self.times))
        clock.serve()
        return clock


def in_units(scale: int, number: Callable[[Fraction], Any] = as_given) -> Callable[[int], Any]:
    """For `shown`, where `scale` stored integers make the user's unit."""
    return lambda stored: number(Fraction(stored, scale))
