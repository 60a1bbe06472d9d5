"""The instance: requests with exact times and positions, in order of arrival."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import Certificate
from proofs_check.toolkit import (
    ABOUT_FLOATS,
    FilePath,
    HoldsRequests,
    Number,
    Requests,
    Table,
    delay_text,
    limits,
    make_instances_with,
    requests_json,
    requests_of,
    require_requests,
    write_text,
)

from ..errors import InstanceError
from ..online.delay import Delay, cost_of, pace_of, public, stored, with_delay
from ..online.interface import Symbolic
from .dated_times import time_column
from .distances import Distances
from .embedding import Draft, embed
from .exact_columns import listed
from .header_words import ANGLE_UNITS, on_the_globe, unit_in
from .metric import Metric
from .named_points import Reading
from .signs import sign_column

if TYPE_CHECKING:
    import networkx as nx

# Files hold these three notes and code reads them back, so their text is part of the format.
NUMBERED = "a position is the number of a point, counted from 0"
# These notes are about a run. An instance that is taken from its certificate leaves them behind.
STEERED = "ties are not taken in the default order"
AFRESH = (
    "the instance was taken from a saved certificate and run afresh; check judges the saved run"
)


class Instance(Table, HoldsRequests):
    """Requests for MPMD or, with `signs`, for its bipartite variant.

    Requests are sorted by time, then input order, and numbered from 0. `ids` leads back to
    the input.

    Parameters
    ----------
    times, time_unit
        Numbers, or dates, which become `time_unit`s (seconds) since the earliest.
    positions
        Numbers or rows of coordinates; (latitude, longitude) for "geographic"; names of points
        for "uniform", a matrix, a graph or a function.
    signs
        1 and -1, "+" and "-", or any two labels.
    ids
        Your name for each request. By default, its position in the input.
    metric
        "euclidean", "manhattan", "chebyshev", "geographic", "uniform" or "ring"; a square
        matrix; a networkx graph; or a function of two positions. The default is "euclidean",
        or "geographic" for a DataFrame of a latitude and a longitude.
    distance_weight
        The waiting time that one unit of distance is worth.
    resolution, keep_digits
        Irrational distances are rounded up to a multiple of it. An instance of over 1,000
        requests that does not fit 64 bits is also rounded to it, unless `keep_digits` is set.
    circumference
        The length of the ring.
    closure
        Mend the triangle inequality by taking shortest paths.
    drop_surplus
        Leave out the latest requests that cannot be paired, and list them in `notes`.
    time_format
        For numbers that are dates: "epoch-seconds", "yyyymmdd", "spreadsheet" and the others of
        docs/input.md; or "number" to say that they are not.
    symmetrize
        For distances that differ by direction: "least", "mean" or "greatest"; or "undirected",
        which lets every edge of a graph run both ways.
    edge_length
        The attribute that holds a graph's lengths, or "none" to count edges.
    delay
        A `Delay`: what a wait costs, if that is not its length. For up to 10,000 requests.

    Raises
    ------
    InstanceError
        If the requests cannot all be paired, or a value cannot be read. The message says which.
    MetricError
        If the distances are not a metric.

    Examples
    --------
    >>> instance = Instance(times=[0, 0.1], positions=[0, "1/3"])
    >>> instance.distance(0, 1), instance.times[1]
    (Fraction(1, 3), Fraction(1, 10))
    """

    def __init__(
        self,
        times: Iterable[Any],
        positions: Iterable[Any],
        signs: Iterable[Any] | None = None,
        *,
        ids: Iterable[Any] | None = None,
        metric: Any = None,
        distance_weight: Number = 1,
        time_unit: str | None = None,
        resolution: Number | None = None,
        circumference: Number | None = None,
        closure: bool = False,
        drop_surplus: bool = False,
        keep_digits: bool = False,
        time_format: str | None = None,
        symmetrize: str | None = None,
        edge_length: str | None = None,
        delay: Delay | None = None,
    ) -> None:
        given = {"times": times, "positions": positions, "signs": signs, "ids": ids}
        optional = [name for name in ("signs", "ids") if given[name] is None]
        columns = {name: listed(given[name], name) for name in given if name not in optional}
        count = len(columns["times"])
        limits.require_at_most(count, limits.REQUESTS, "requests")
        for name, column in columns.items():
            if len(column) != count:
                raise InstanceError(f"there are {count} times but {len(column)} {name}")
        time, notes = time_column(columns["times"], time_unit, time_format, "times[{}]".format)
        headers = list(getattr(positions, "columns", ()))
        kind = metric.lower() if isinstance(metric, str) else None if metric is None else "matrix"
        if kind in (None, "geographic") and (order := on_the_globe(headers, kind)):
            if any(unit_in(name, ANGLE_UNITS) not in (None, 1) for name in headers):
                raise InstanceError("the positions are in radians, which read_instance converts")
            metric = "geographic"
            columns["positions"] = [[row[at] for at in order] for row in columns["positions"]]
            notes.append(
                "latitude = {}; longitude = {}; distance is in km".format(
                    *(headers[at] for at in order)
                )
            )
        reading = Reading(closure, symmetrize, edge_length)
        chosen = Metric.of(
            "euclidean" if metric is None else metric,
            distance_weight,
            resolution,
            circumference,
            reading,
        )
        places = chosen.locate(columns["positions"], "positions[{}]".format)
        sign = None
        if signs is not None:
            sign, said = sign_column(columns["signs"], "signs[{}]".format)
            notes += said
        names = None if ids is None else list(map(str, columns["ids"]))
        draft = Draft(chosen, time, places, sign, names, notes)
        requests = embed(draft, keep_digits, "drop" if drop_surplus else "refuse")
        self._adopt(with_delay(requests, stored(delay)))

    def _adopt(self, requests: Requests) -> None:
        require_requests(requests)
        excess = len(requests) % 2 if requests.sign is None else int(requests.sign.sum())
        if excess:
            raise InstanceError(f"no perfect matching exists: {abs(excess)} request(s) are surplus")
        even = requests.factor % 2 == 0 and not (requests.arrival % 2).any()
        self._requests = requests if even else requests.refined(2)

    @classmethod
    def from_certificate(cls, certificate: Certificate) -> Instance:
        """The instance that a certificate or a report is about."""
        certificate = (
            getattr(certificate, "certificate", certificate)
            if not isinstance(certificate, Symbolic)
            else certificate
        )
        if isinstance(certificate, Symbolic):  # a statement is being proved
            return certificate.instance  # type: ignore[attr-defined]
        if not isinstance(certificate, HoldsRequests):
            raise InstanceError(
                f"expected a Certificate or a Report, not a {type(certificate).__name__}; "
                "read_instance takes a file or a DataFrame"
            )
        requests = requests_of(certificate)
        about_the_run = {STEERED, AFRESH, *ABOUT_FLOATS.notes_among(requests.notes)}
        notes = tuple(note for note in requests.notes if note not in about_the_run)
        return instance_of(replace(requests, notes=notes))

    def __len__(self) -> int:
        return len(self._requests)

    @property
    def pairs(self) -> int:
        """m."""
        return len(self) // 2

    @property
    def bipartite(self) -> bool:
        """Whether requests have signs."""
        return self._requests.sign is not None

    @property
    def metric(self) -> str:
        """The metric's name. A graph or a function has become a "matrix"."""
        return self._requests.space.kind

    @property
    def delay(self) -> Delay | None:
        """None for linear waiting."""
        return public(self._requests.delay)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the input was read, and anything that was rounded or left out."""
        return self._requests.notes

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The user's id for each request, or else its position in the input."""
        return self._requests.ids or tuple(map(str, range(len(self))))

    @cached_property
    def times(self) -> tuple[Fraction, ...]:
        """When each request arrives, in rising order."""
        return tuple(Fraction(t, self._requests.scale) for t in self._requests.arrival.tolist())

    @cached_property
    def positions(self) -> tuple[Any, ...]:
        """A tuple of coordinates, or a point's name as text. Geographic points are in 3-space."""
        return tuple(map(self._position, range(len(self))))

    @cached_property
    def signs(self) -> tuple[int, ...] | None:
        """1 or -1 for each request; None without signs."""
        return None if self._requests.sign is None else tuple(self._requests.sign.tolist())

    def _position(self, u: int) -> Any:
        space = self._requests.space
        point = space.points[:, u].tolist()
        if space.kind in ("uniform", "matrix"):
            return space.labels[point[0]] if space.labels else str(point[0])
        return tuple(coordinate * space.unit for coordinate in point)

    @cached_property
    def _distances(self) -> Distances:
        return Distances(self._requests)

    def distance(self, u: int, v: int) -> Fraction:
        """dist(pos(u), pos(v)), times the distance weight."""
        ticks = self._distances.between(np.array([u]), np.array([v]))[0]
        return Fraction(int(ticks), self._requests.scale)

    def cost(self, u: int, v: int) -> Fraction:
        """opt-cost(u, v): the distance, plus the cost of waiting from one arrival to the other."""
        gap = abs(self.times[u] - self.times[v])
        return self.distance(u, v) + cost_of(gap, pace_of(self._requests.delay))

    @property
    def columns(self) -> Sequence[str]:  # type: ignore[override]
        """The headers of `to_frame()`."""
        axes = len(self._requests.space.points)
        place = list("xyz"[:axes]) if axes <= 3 else [f"x{axis + 1}" for axis in range(axes)]
        if self.metric in ("uniform", "matrix"):
            place = ["point"]
        sign = ["sign"] if self.bipartite else []
        return ["id", "time", *place, *sign]

    def _row(self, position: int) -> Sequence[Any]:
        requests, place = self._requests, self._position(position)
        return (
            self.ids[position],
            Fraction(int(requests.arrival[position]), requests.scale),
            *([place] if isinstance(place, str) else place),
            *([] if requests.sign is None else [int(requests.sign[position])]),
        )

    def _for_people(self, count: int) -> tuple[Sequence[str], list[Sequence[Any]]]:
        """Matches and pictures go by a request's number, so that is shown where its id differs."""
        header, rows = super()._for_people(count)
        if all(row[0] == str(u) for u, row in enumerate(rows)):
            return header, rows
        return ["request", *header], [(u, *row) for u, row in enumerate(rows)]

    def _remarks(self) -> list[str]:
        return delay_remarks(self)

    def to_networkx(self) -> nx.Graph:
        """The graph (V, E) of Section 2. An edge's `weight` is its opt-cost."""
        import networkx as nx

        limits.require_at_most(len(self), limits.MATRIX_POINTS, "requests for a complete graph")
        graph, scale, sign = nx.Graph(), self._requests.scale, self._distances.sign
        for v in range(len(self)):
            graph.add_node(v, **dict(zip(self.columns, self._row(v))))
            earlier = np.flatnonzero(sign[:v] == -sign[v])
            costs = self._distances.cost(earlier, np.array([v])).tolist()
            graph.add_weighted_edges_from(
                (u, v, Fraction(cost, scale)) for u, cost in zip(earlier.tolist(), costs)
            )
        return graph

    def save(self, path: FilePath) -> None:
        """Write the instance and its metric as JSON, which `read_instance` reads back exactly."""
        write_text(path, requests_json(self._requests))


def instance_of(requests: Requests) -> Instance:
    instance = Instance.__new__(Instance)
    instance._adopt(requests)
    return instance


def delayed(instance: Instance, delay: Delay | None) -> Instance:
    """The same requests under this delay. None leaves them as they are."""
    wanted, own = stored(delay), instance._requests.delay
    if delay is None or wanted == own:
        return instance
    if own is not None:
        raise InstanceError(
            f"the instance has a delay of its own, {instance.delay}, and not {delay}"
        )
    return instance_of(with_delay(instance._requests, wanted))


def delay_remarks(holder: HoldsRequests) -> list[str]:
    """For text and tables that would not show the delay otherwise."""
    delay = requests_of(holder).delay
    return [] if delay is None else [f"The delay has {delay_text(delay)}."]


def distances_of(instance: Instance) -> Distances:
    return instance._distances


def noted(instance: Instance, note: str) -> Instance:
    """Put a note first on an instance that has just been made, and return it."""
    instance._requests = replace(instance._requests, notes=(note, *instance.notes))
    return instance


make_instances_with(Instance.from_certificate)
