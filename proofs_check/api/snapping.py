"""Floats from another implementation, moved to the instance's exact grid if only noise is between.

Every time and y of a run of Greedy Dual is a whole number of the instance's ticks. A float that is
within *noise* of a tick is taken to mean it. Noise is some roundings of the largest value.

Input in full-precision floats has ticks that are finer than the noise, so the nearest tick says
nothing. A value then goes to the nearest time or y of the exact run, if that is within noise.

Snapping proves nothing. It changes the certificate, says so in a note, and the checker judges
the result like any other.
"""

import bisect
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..trusted.base.errors import CertificateError
from ..trusted.base.numbers import exact, magnitude
from ..trusted.claims.duality import Duality
from ..trusted.claims.evidence import Evidence
from ..trusted.judging import CLAIMS, judge
from ..trusted.record.parts import Record, Requests, Run
from ..trusted.record.shape import well_formed
from .assembly import assemble
from .note_tags import ABOUT_FLOATS

_ADVICE = "Certificate.from_sets(..., snap=True) moves them to the instance's exact grid"

# The roundings that count as noise. Errors add up along a run, so a longer one is allowed more.
ROUNDINGS = 64
ROUNDINGS_A_REQUEST = 4

_runners: list[Callable[[Requests], Record]] = []


def propose_runs_with(runner: Callable[[Requests], Record]) -> None:
    """Lend the checker a Greedy Dual, since it has none. Its runs only propose values."""
    _runners.append(runner)


class _Given(NamedTuple):
    """The arguments of `from_sets`, as lists of rows. A well-formed row ends with its number."""

    matches: list[Any]
    duals: list[Any]
    merges: list[Any] | None

    def numbers(self) -> list[Any]:
        rows = [*self.matches, *self.duals, *(self.merges or ())]
        return [row[-1] for row in rows if _has_a_number(row)]

    def with_numbers(self, change: Callable[[Any], Any]) -> "_Given":
        def changed(rows: list[Any]) -> list[Any]:
            return [[*row[:-1], change(row[-1])] if _has_a_number(row) else row for row in rows]

        merges = None if self.merges is None else changed(self.merges)
        return _Given(changed(self.matches), changed(self.duals), merges)

    def record(self, requests: Requests) -> Record:
        return well_formed(assemble(requests, self.matches, self.duals, self.merges))


def _has_a_number(row: object) -> bool:
    """Any other row is left as it is, for `assemble` to refuse."""
    return type(row) is list and len(row) > 0


def _as_lists(rows: Iterable[Any]) -> list[Any]:
    """The rows, with each iterator read into a list, since they are gone through twice."""
    return [
        [list(x) if isinstance(x, Iterator) else x for x in row]
        if isinstance(row, Iterable)
        else row
        for row in rows
    ]


class _Snapper:
    """Moves floats to the grid, and keeps count.

    Attributes
    ----------
    moves
        How far each float was moved, if at all.
    astray
        How many floats were too far from the grid, and stayed.
    """

    def __init__(self, requests: Requests, values: list[Any]) -> None:
        self._requests = requests
        self.moves: list[Fraction] = []
        self.astray = 0

        # These two become amounts of noise once they are multiplied by a float's epsilon.
        space = requests.space
        sizes = [abs(exact(each)) for each in values if _is_float(each)]
        sizes.append(Fraction(magnitude(requests.arrival), requests.scale))
        self._value_noise = max(sizes) * (ROUNDINGS + ROUNDINGS_A_REQUEST * len(requests))
        extent = magnitude(space.points) * space.unit * space.weight
        has_coordinates = space.kind not in ("uniform", "matrix")
        self._coordinate_noise = ROUNDINGS * extent if has_coordinates else 0

        # Exact distances are rounded up, where those in floats are not.
        rounding = space.step * space.unit * space.weight if space.formula == "euclidean" else 0
        self._distance_rounding = rounding * len(requests)

    def snap(self, value: Any) -> Any:
        """The exact number that a float means. Any other value comes back as it is."""
        if not _is_float(value):
            return value
        given = exact(value)
        scale = self._requests.scale
        epsilon = Fraction(1, 2 ** np.finfo(type(value)).nmant)
        noise = self._value_noise * epsilon
        if noise * scale > 1 / 2 and _runners:  # then every value is within noise of a tick
            noise += self._coordinate_noise * epsilon + self._distance_rounding
            nearest = self._nearest_in_the_run(given)
        else:
            nearest = Fraction(round(given * scale), scale)
        move = abs(given - nearest)
        if move > noise:
            self.astray += 1
            return value
        if move:
            self.moves.append(move)
        return nearest

    def _nearest_in_the_run(self, given: Fraction) -> Fraction:
        scale = self._requests.scale
        at = bisect.bisect(self._ticks_of_the_run, given * scale)
        neighbours = self._ticks_of_the_run[max(0, at - 1) : at + 1]
        return min((Fraction(each, scale) for each in neighbours), key=lambda x: abs(x - given))

    @cached_property
    def _ticks_of_the_run(self) -> list[int]:
        """0, and every time and y of the exact run: in the instance's ticks, and in order."""
        record = _runners[-1](self._requests)
        ticks = {0, *record.matches.time.tolist(), *record.family.y.tolist()}
        if isinstance(record.family, Run):
            ticks.update(record.family.time.tolist())
        return sorted(each * self._requests.scale // record.requests.scale for each in ticks)


def _is_float(value: object) -> bool:
    return isinstance(value, float | np.floating) and bool(np.isfinite(value))


def record_from_sets(
    requests: Requests, matches: Any, duals: Any, merges: Any, snap: bool
) -> Record:
    """The record; with a note on what was snapped, or on a failure that snapping would mend."""
    if requests.delay is not None:
        if snap:
            raise CertificateError(
                "snap does not cover a nonlinear delay, under which runs have no fixed grid"
            )
        return well_formed(assemble(requests, matches, duals, merges))
    given = _Given(
        _as_lists(matches),
        _as_lists(duals.items() if isinstance(duals, Mapping) else duals),
        None if merges is None else _as_lists(merges or ()),
    )
    # Floats are snapped even if that was not asked for, to tell whether it would have helped.
    snapper = _Snapper(requests, given.numbers())
    snapped = given.with_numbers(snapper.snap)
    try:
        record = (snapped if snap else given).record(requests)
    except CertificateError as error:
        if snap or not snapper.moves:
            raise
        snapped.record(requests)  # if this fails too, noise is not the cause, and it says what is
        raise CertificateError(f"{error}. That is float noise; {_ADVICE}") from None

    remarks = []  # each is about the "float values" of the tag
    largest = f"{float(max(snapper.moves, default=0)):.3g}"
    if snap and snapper.moves:
        remarks.append(
            f"were snapped to the exact grid: {len(snapper.moves)} moved, the largest by {largest}"
        )
    elif snapper.moves and not _passes(record) and _passes(snapped.record(requests)):
        remarks.append(f"fail only by float noise, of at most {largest}; {_ADVICE}")
    if snapper.astray and requests.space.formula == "euclidean" and merges is not None:
        remarks.append(
            "lie off the grid by more than noise; note that instance.distance rounds Euclidean "
            "distances up"
        )
    notes = (*record.requests.notes, *map(ABOUT_FLOATS.note, remarks))
    return replace(record, requests=replace(record.requests, notes=notes))


def _passes(record: Record) -> bool:
    """Whether the checker accepts it, without the LPs. This only chooses a note."""
    return judge(Evidence(record), Duality(wanted=False), CLAIMS, ()).certified
