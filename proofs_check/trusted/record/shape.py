"""Well-formedness: lengths, ranges and the metric axioms. What passes can be judged safely.

After `well_formed`, every index is in range, arrays that go together have one length, and no int64
array has an entry of 2⁵⁹ or more in size. The claims rely on that, and check none of it again. A
malformed record is an error, while one that is well formed but untrue gets a failed verdict.
"""

import itertools
import weakref
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..base import budget, limits
from ..base.errors import AsymmetryError, CertificateError, LimitError, MetricError, TriangleError
from ..base.numbers import WORD, Array, common_denominator, first, magnitude, quote
from ..base.progress import track
from .parts import (
    KINDS,
    NORMS,
    ListedDuals,
    Matches,
    OptimumProof,
    Record,
    Requests,
    Run,
    StoredDelay,
    StoredSpace,
)

# What the budget is charged for listed duals.
STEPS_A_SET = 30_000  # with its share of D
STEPS_A_MEMBER = 200


def well_formed(record: Record) -> Record:
    """Return the record if it is well formed, and otherwise raise an error that names the place."""
    require_requests(record.requests)
    count = len(record.requests)
    _require_matches(record.matches, count)
    if isinstance(record.family, Run):
        _require_run(record.family, count)
    else:
        _require_listed(record.family, count)
    if record.optimum is not None:
        _require_optimum(record.optimum, count)
    return record


def require_requests(requests: Requests) -> None:
    """Require a well-formed instance, in which every edge costs a whole number of ticks."""
    _integer(requests.scale, "instance.scale", least=1)
    arrival = _array(requests.arrival, "instance.arrival")
    count = len(arrival)
    limits.require_at_most(count, limits.REQUESTS, "requests")
    if (at := first(arrival[1:] < arrival[:-1])) is not None:
        raise CertificateError(f"instance.arrival is not sorted at request {at + 1}")
    if requests.sign is not None:
        sign = _array(requests.sign, "instance.sign", count)
        if (at := first(abs(sign) != 1)) is not None:
            raise CertificateError(f"instance.sign[{at}] is neither 1 nor -1")
    if requests.ids is not None and len(requests.ids) != count:
        raise CertificateError(f"instance.ids has {len(requests.ids)} entries, not {count}")
    _require_space(requests.space, count)
    if requests.factor.denominator != 1:
        raise CertificateError("instance: unit × weight × scale must be a whole number")
    delay = requests.delay
    if delay is not None:
        require_delay(delay)
        limits.require_at_most(count, limits.DELAY_REQUESTS, "requests with a nonlinear delay")
        ticks = [*arrival.tolist(), *(each * requests.scale for each in delay.breaks)]
        grain = delay.grain
        if any(each % grain for each in ticks):
            raise CertificateError(
                f"instance: each arrival and break must be a multiple of {quote(grain)} ticks"
            )


def require_delay(delay: StoredDelay) -> None:
    """Require a delay function that rises, with numbers that stay within the limits."""
    limits.require_at_most(len(delay.slopes), limits.DELAY_PIECES, "slopes")
    if len(delay.slopes) != len(delay.breaks) + 1:
        raise CertificateError("delay.slopes must have one entry more than delay.breaks")
    if min(delay.slopes) <= 0:
        raise CertificateError("delay.slopes must be positive")
    if any(a >= b for a, b in itertools.pairwise((Fraction(0), *delay.breaks))):
        raise CertificateError("delay.breaks must be positive, and rise")
    for numbers in (delay.slopes, delay.breaks):  # or the pieces' offsets would grow without end
        common_denominator(number.denominator for number in numbers)


def _require_space(space: StoredSpace, count: int) -> None:
    if space.kind not in KINDS:
        raise CertificateError(f"space.kind {quote(space.kind)} is none of {', '.join(KINDS)}")
    for name, value in (("unit", space.unit), ("weight", space.weight)):
        if not isinstance(value, Fraction):
            raise CertificateError(f"space.{name} must be a Fraction")
        _integer(value.numerator, f"the numerator of space.{name}", least=1)
        _integer(value.denominator, f"the denominator of space.{name}", least=1)
    _integer(space.step, "space.step", least=1)
    _integer(space.circumference, "space.circumference", least=int(space.kind == "ring"))
    axes, columns = _array(space.points, "space.points", dimensions=2).shape
    limits.require_at_most(axes, limits.DIMENSIONS, "dimensions")
    if columns != count or axes < 1 or (axes > 1 and space.kind not in NORMS):
        raise CertificateError(f"space.points is {axes} × {columns} for {count} requests")
    if (space.matrix is None) == (space.kind == "matrix"):
        raise CertificateError("space.matrix goes with the kind 'matrix', and only with it")
    if space.kind == "ring":
        _indices(space.points[0], "space.points", space.circumference)
    if space.labels is not None:
        _indices(space.points[0], "space.points (with labels)", len(space.labels))
    if space.matrix is not None:
        _require_matrix(space)


def _require_matrix(space: StoredSpace) -> None:
    """Require a square matrix that is a metric, and has a row for each request's point."""
    matrix = _array(space.matrix, "space.matrix", dimensions=2)
    labels = space.labels
    if matrix.shape[0] != matrix.shape[1]:
        raise CertificateError("space.matrix is not square")
    if labels is not None and len(labels) != len(matrix):
        raise CertificateError("space.labels must name each row of space.matrix")
    _indices(space.points[0], "space.points", len(matrix))

    def name(point: int) -> str:
        return quote(labels[point]) if labels else str(point)

    # The test is cubic. Points that requests use are real work, up to the hard limit.
    used = len(np.unique(space.points[0]))
    require_metric(matrix, space.unit, name, free_points=used)


def _require_matches(matches: Matches, count: int) -> None:
    length = len(_array(matches.time, "matches.time"))
    _indices(matches.u, "matches.u", count, length)
    _indices(matches.v, "matches.v", count, length)


def _require_run(run: Run, count: int) -> None:
    merges = len(_array(run.time, "run.time"))
    _array(run.y, "run.y", count + merges)
    _indices(run.left, "run.left", count + merges, merges)
    _indices(run.right, "run.right", count + merges, merges)
    _indices(run.u, "run.u", count, merges)
    _indices(run.v, "run.v", count, merges)


def _require_listed(duals: ListedDuals, count: int) -> None:
    _array(duals.y, "duals.y", len(duals.sets))
    steps = sum(STEPS_A_SET + STEPS_A_MEMBER * np.size(members) for members in duals.sets)
    budget.spend(int(steps), "checking the listed sets")
    for position, members in enumerate(duals.sets):
        _indices(members, f"duals.sets[{position}]", count)
        if len(set(members.tolist())) != len(members):
            raise CertificateError(f"duals.sets[{position}] lists a request twice")


def _require_optimum(proof: OptimumProof, count: int) -> None:
    _indices(proof.u, "optimum.u", count)
    _indices(proof.v, "optimum.v", count, len(proof.u))
    sets = len(_array(proof.y, "optimum.y"))
    if sets < count:
        raise CertificateError(f"optimum.y has {sets} entries for {count} requests")
    parent = _array(proof.parent, "optimum.parent", sets)
    later = (parent > np.arange(sets)) & (parent >= count) & (parent < sets)
    if (at := first(~later & (parent != -1))) is not None:
        raise CertificateError(f"optimum.parent[{at}] is neither -1 nor a later set")
    if parent.dtype == object:
        raise CertificateError("optimum.parent must be an int64 array")


# The cubic test is made once for a matrix. A private copy shows whether it has changed since.
_proven_metrics: dict[int, Array] = {}


def require_metric(
    matrix: Array,
    unit: Fraction,
    name: Callable[[int], str] = str,
    show: Callable[[Fraction], str] = str,
    free_points: int = 0,
) -> None:
    """Raise unless a square integer matrix is a metric. Distinct points may be 0 apart.

    Messages give a point by `name`, and an entry times `unit` by `show`. The budget is not charged
    for what the test takes on `free_points` points and 64-bit numbers.
    """
    limits.require_at_most(len(matrix), limits.MATRIX_POINTS, "points in the distance matrix")
    if id(matrix) in _proven_metrics and np.array_equal(_proven_metrics[id(matrix)], matrix):
        return

    def entry(i: int, j: int) -> str:
        return f"d({name(i)}, {name(j)}) = {show(int(matrix[i, j]) * unit)}"

    size = len(matrix)
    if (at := first(matrix.ravel() < 0)) is not None:
        raise MetricError(f"a distance is negative: {entry(*divmod(at, size))}")
    if (at := first(matrix.diagonal() != 0)) is not None:
        raise MetricError(f"a point is not at distance 0 from itself: {entry(at, at)}")
    if (at := first((matrix != matrix.T).ravel())) is not None:
        i, j = divmod(at, size)
        raise AsymmetryError(f"the distances are not symmetric: {entry(i, j)} but {entry(j, i)}")

    kind, steps = _type_for_sums(magnitude(matrix))
    charged = max(0, size**3 // 2 * steps - free_points**3)
    budget.spend(charged, f"the triangle inequality on {size:,} points")
    work: Array = matrix.astype(kind)
    for i in track(range(size), "triangle inequality") if size > 200 else range(size):
        detours = work[i] + work[i:]  # detours[j - i, k] leads from i to j through k
        if (at := first(detours.min(axis=1) < work[i, i:])) is not None:
            j = i + at
            k = int(detours[at].argmin())
            raise TriangleError(
                f"the triangle inequality fails on ({name(i)}, {name(k)}, {name(j)}): "
                f"{entry(i, j)}, but {entry(i, k)} and {entry(k, j)}"
            )
    _proven_metrics[id(matrix)] = work
    weakref.finalize(matrix, _proven_metrics.pop, id(matrix), None)


def _type_for_sums(largest: int) -> tuple[type, int]:
    """The narrowest type that holds a sum of two such entries, and the steps of testing one sum."""
    if largest < 2**30:
        return np.int32, 1
    if largest < 2**62:
        return np.int64, 2
    return object, 2 * budget.operation_steps(largest)


def _integer(value: object, where: str, least: int) -> None:
    """Require a Python integer from `least` on, within the limit on digits."""
    if type(value) is not int or value < least:
        raise CertificateError(f"{where} must be an integer of at least {least}")
    if value >= limits.TOO_LONG:
        raise LimitError(f"{where} has more than {limits.DIGITS} digits")


def _array(array: Any, where: str, length: int | None = None, dimensions: int = 1) -> Array:
    """Return an array of integers, if it is within the limits and short sums cannot wrap."""
    _integer_array(array, where, length, dimensions)
    size = magnitude(array)
    if size >= limits.TOO_LONG:
        raise LimitError(f"{where} holds a number of more than {limits.DIGITS} digits")
    if size >= WORD and array.dtype != object:
        raise CertificateError(f"{where}: values from 2**59 on need an array of Python integers")
    return array


def _integer_array(array: Any, where: str, length: int | None, dimensions: int) -> None:
    """Require an array of this shape that is int64, or holds only Python integers."""
    if type(array) is not np.ndarray or array.ndim != dimensions:
        raise CertificateError(f"{where} must be an array of {dimensions} dimension(s)")
    if array.dtype != np.int64 and (array.dtype != object or set(map(type, array.flat)) - {int}):
        raise CertificateError(f"{where} must hold integers")
    if length is not None and len(array) != length:
        raise CertificateError(f"{where} has {len(array)} entries, not {length}")


def _indices(array: Any, where: str, stop: int, length: int | None = None) -> None:
    """Require an array of integers from 0 up to, but not including, `stop`."""
    _integer_array(array, where, length, 1)
    if (at := first((array < 0) | (array >= stop))) is not None:
        raise CertificateError(f"{where}[{at}] is {quote(array[at])}, outside 0 to {stop - 1}")
    if array.dtype == object and stop < WORD:
        raise CertificateError(f"{where} must be an int64 array")
