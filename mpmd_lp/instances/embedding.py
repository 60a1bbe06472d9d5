"""Scale an instance to integers, rounding only what a large instance cannot hold in 64 bits."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from proofs_check.toolkit import Array, Requests, StoredSpace, integers, readable

from ..errors import InstanceError
from .distances import Distances
from .exact_columns import Column
from .metric import RESOLUTION, Metric, Places

EXACT_UP_TO = 1000  # requests


@dataclass(frozen=True)
class Draft:
    """Requests as they were given: exact, and in input order."""

    metric: Metric
    time: Column
    places: Places
    sign: Array | None = None
    ids: Sequence[str] | None = None
    notes: Sequence[str] = ()


def embed(draft: Draft, keep_digits: bool = False, surplus: str = "refuse") -> Requests:
    """`surplus` says what becomes of requests that cannot be paired: refuse, drop or keep."""
    order = draft.time.numerators.argsort(kind="stable")
    notes = list(draft.notes)
    if surplus != "keep":
        order, left_out = _pairable(order, draft.sign, drop=surplus == "drop")
        if left_out:
            listing = ", ".join(draft.ids[at] if draft.ids else str(at) for at in left_out)
            notes.append(f"left out the latest {len(left_out)} surplus request(s): {listing}")
    ids = None
    if draft.ids is not None or (order != np.arange(len(order))).any():
        ids = tuple(draft.ids[at] if draft.ids else str(at) for at in order.tolist())
    metric, names = draft.metric, draft.places.names
    time = Column(draft.time.numerators[order], draft.time.denominator)
    points = Column(draft.places.points.numerators[:, order], draft.places.points.denominator)
    table = metric.finite.table(names or []) if metric.finite else None
    notes += metric.finite.notes if metric.finite else []
    sign = None if draft.sign is None else draft.sign[order]

    def assembled(time: Column, space: StoredSpace, extra: list[str]) -> Requests:
        # Doubling makes every cost even, and so every event time and every y_S whole.
        scale = 2 * math.lcm(time.denominator, (space.unit * space.weight).denominator)
        return Requests(scale, time.over(scale), space, sign, ids, (*notes, *extra))

    on_globe = metric.kind == "geographic"
    step = metric.step if on_globe else metric.resolution or _fine(points)
    space = _space(metric, points, names, table, step)
    exact = assembled(time, space, [])
    if keep_digits or len(order) <= EXACT_UP_TO:
        return exact
    if on_globe:  # its points are rounded already, and its times need be no finer
        coarse_time = time.rounded(grain := min(step, step * metric.weight))
        exact = assembled(coarse_time, space, _rounding_note(grain, times=coarse_time is not time))
    if Distances(exact).fit(margin=32):
        return exact
    lengths = points if table is None else table
    for resolution in () if on_globe else _resolutions(metric, min(_fine(time), _fine(lengths))):
        coarse_time, coarse = time.rounded(resolution), lengths.rounded(resolution, up=bool(table))
        note = _rounding_note(
            resolution,
            times=coarse_time is not time,
            positions=coarse is not lengths and not table,
            distances=coarse is not lengths and bool(table),
        )
        space = _space(
            metric, points if table else coarse, names, table and coarse, max(step, resolution)
        )
        rounded = assembled(coarse_time, space, note)
        if Distances(rounded).fit(margin=32):
            return rounded
    if Distances(exact).fit():
        return exact
    slow = "values exceed 64 bits, so the arithmetic is slow; a coarser --resolution rounds them"
    return replace(exact, notes=(*exact.notes, slow))


def _rounding_note(resolution: Fraction, **changed: bool) -> list[str]:
    names = " and ".join(name for name in changed if changed[name])
    note = f"{names} were rounded to {readable(resolution)}; see --resolution and --keep-digits"
    return [note] if names else []


def _fine(column: Column) -> Fraction:
    """10⁻⁶, or a finer power of ten for data that spans less than 1."""
    resolution, spread = RESOLUTION, column.spread()
    while 0 < spread < resolution / RESOLUTION:
        resolution /= 10
    return resolution


def _resolutions(metric: Metric, finest: Fraction) -> Iterator[Fraction]:
    """The user's, or powers of ten up to 1: whole numbers are never rounded unasked."""
    if metric.resolution:
        yield metric.resolution
    while not metric.resolution and finest <= 1:
        yield finest
        finest *= 10


def _space(
    metric: Metric,
    points: Column,
    names: list[Hashable] | None,
    table: Column | None,
    step: Fraction,
) -> StoredSpace:
    space = StoredSpace(metric.kind, points.numerators, weight=metric.weight)
    if names is not None:
        space = replace(space, labels=tuple(map(str, names)))
        if table is not None:
            space = replace(space, matrix=table.numerators, unit=Fraction(1, table.denominator))
        return space
    denominator = points.denominator
    if metric.circumference is not None:
        denominator = math.lcm(denominator, metric.circumference.denominator)
        around = int(metric.circumference * denominator)
        on_ring = integers(points.over(denominator).astype(object) % around)
        return replace(space, points=on_ring, unit=Fraction(1, denominator), circumference=around)
    if space.formula == "euclidean":
        denominator = math.lcm(denominator, step.denominator)
        space = replace(space, step=int(step * denominator))
    return replace(space, points=points.over(denominator), unit=Fraction(1, denominator))


def _pairable(order: Array, sign: Array | None, drop: bool) -> tuple[Array, list[int]]:
    """The order without its latest surplus requests, and those requests."""
    excess = len(order) % 2 if sign is None else int(sign.sum())
    if not excess:
        return order, []
    if not drop:
        cause = f"there is an odd number of requests ({len(order):,})"
        if sign is not None:
            positive = (len(order) + excess) // 2
            counts = f"{positive:,} positive and {positive - excess:,} negative"
            cause = f"the signs are unbalanced: {counts}"
        hint = "--drop-surplus (drop_surplus=True) leaves out the latest surplus requests"
        raise InstanceError(f"{cause}, so no perfect matching exists. {hint}")
    majority = np.arange(len(order)) if sign is None else np.flatnonzero(sign[order] * excess > 0)
    latest = majority[-abs(excess) :]
    return np.delete(order, latest), order[latest].tolist()
