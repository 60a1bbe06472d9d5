"""What counter algorithms and state algorithms share: a few numbered points, and runs on them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Protocol

from proofs_check import MetricError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Pair, limits, quote

from ..errors import AlgorithmError
from ..inspection.user_code import FAILURES
from ..instances.any_metric import AnyMetric
from ..instances.point_sets import PointSet
from ..online.exact import Exact, as_given
from ..online.interface import OnlineAlgorithm, Time

_KEPT_BY_THE_TOOLKIT = "_kept_table", "past", "_execution"


class RunOnPoints(Protocol):
    """One run, which translates between the requests of a `Past` and the algorithm's points."""

    def arrive(self, u: int) -> None: ...
    def next_match(self) -> Time | None: ...
    def matches_now(self) -> list[Pair]: ...


class OnOwnPoints(OnlineAlgorithm):
    """A base for an algorithm that is made for one metric, of 2 to 6 points.

    A subclass's `start` sets `_execution`, which then does all the work of the run.
    """

    serves_bipartite = False
    _kind: ClassVar[str]  # what messages call such an algorithm
    _execution: RunOnPoints

    def __init__(self, metric: Any) -> None:
        self._point_set = self._read_metric(metric)
        count = len(self._point_set)
        limits.require_at_most(count, counter_files.MOST_POINTS, f"points of {self._kind}")
        if count < 2:
            raise MetricError(f"{self._kind} needs two points or more")
        self.points = range(count)

    def _read_metric(self, metric: Any) -> PointSet | AnyMetric:
        return PointSet.of(metric)

    def distance(self, a: int, b: int) -> Fraction:
        """The distance between two points, by number. It stays exact if a float multiplies it."""
        require_points(self, (a, b))
        return as_given(points_of(self).distances[a][b])

    def on_arrival(self, u: int) -> None:
        self._execution.arrive(u)

    def next_time(self) -> Time | None:
        return self._execution.next_match()

    def act(self) -> Iterable[Pair]:
        return self._execution.matches_now()


def require_no_lengths_as_points(given: Sequence[object]) -> None:
    """An int in a state comes back as an exact number, which is the likely cause of this."""
    if any(isinstance(each, Exact) for each in given):
        raise AlgorithmError(
            "a number of the state is a length or a time, and cannot name a point. To remember a "
            "point, keep it in a tuple or a frozenset"
        )


def require_points(algorithm: OnOwnPoints, given: Sequence[object]) -> None:
    """Refuse anything but the numbers of the algorithm's points."""
    require_no_lengths_as_points(given)
    points = algorithm.points
    if not all(each in points for each in given):
        raise AlgorithmError(f"the points are 0 to {points[-1]}, not {quote(tuple(given))}")


def metric_of(algorithm: OnOwnPoints) -> PointSet | AnyMetric:
    """What the algorithm was made for."""
    if not hasattr(algorithm, "_point_set"):
        raise AlgorithmError(f"{type(algorithm).__name__} must call super().__init__(metric)")
    return algorithm._point_set


def points_of(algorithm: OnOwnPoints) -> PointSet:
    """The one metric that the algorithm was made for. `AnyMetric` is refused."""
    return PointSet.of(metric_of(algorithm))


def cached_properties_of(algorithm: OnOwnPoints) -> dict[str, cached_property[Any]]:
    kind = type(algorithm)
    members = ((name, getattr(kind, name, None)) for name in dir(kind))
    return {name: each for name, each in members if isinstance(each, cached_property)}


def set_up_constants(algorithm: OnOwnPoints) -> None:
    """Work out each cached property now, so that its first use in a method is no change."""
    for name in cached_properties_of(algorithm):
        with suppress(*FAILURES):  # that use will explain it
            getattr(algorithm, name)


@contextmanager
def apart_from_its_runs(algorithm: OnOwnPoints) -> Iterator[None]:
    """Within the block, the object holds nothing that the toolkit has put on it for a run.

    So its fingerprint covers only what the user made, and is the same after a run as before.
    """
    attributes = vars(algorithm)
    set_aside = {key: attributes.pop(key) for key in _KEPT_BY_THE_TOOLKIT if key in attributes}
    try:
        yield
    finally:
        attributes.update(set_aside)
