"""A tree of boxes that finds the earlier requests of least slack.

For u earlier than v in different sets, at time τ,

    slack(u, v) = dist(u, v) + key(u) + atime(v) − Y_v − τ,    key(u) = τ − atime(u) − Y_u.

A key never falls, so a box's least key stays a lower bound however stale it is. It is brought
up to date only when a search passes through. Each box also keeps the least key outside the set
of its best request, which lets a search skip the boxes that hold only v's own set.
"""

import math
from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import Cells, cells, filled, kernel, nearby_groups

from ..instances.distances import Distances

FORMULAS = ("manhattan", "euclidean", "chebyshev", "uniform", "ring", "matrix")
MANHATTAN, EUCLIDEAN, CHEBYSHEV, UNIFORM, RING, MATRIX = range(len(FORMULAS))
LEAST, HOLDER, OTHER, OLDEST = range(4)  # the four cells of a box's summary


class Index(NamedTuple):
    """Box b has the halves 2b and 2b + 1. A leaf is `width` consecutive slots."""

    never: int  # larger than any time or slack
    formula: int
    axes: int
    factor: int
    step: int
    circumference: int
    side: int
    leaves: int
    width: int
    matrix: Cells
    corners: Cells  # by box and axis: low, high
    summary: Cells  # by box and sign
    slot_of: Cells  # by request
    request: Cells  # from here on, by slot; `never` until it enters the boxes
    sign: Cells
    points: Cells
    owner: Cells  # its active set
    offset: Cells  # atime + Y, less the set's share
    share: Cells  # by set: Y gained together, less τ while it grows
    growing: Cells  # by set


def build(distances: Distances, slowdown: int, never: int, fast: bool) -> Index:
    space, count = distances.space, distances.count
    slots = nearby_groups(distances.points, 32 if distances.sign.any() else 8)
    leaves, width = slots.shape
    slot_of = np.zeros(count, np.int64)
    slot_of[slots[slots >= 0]] = np.flatnonzero(slots >= 0)
    points = distances.points.T[np.where(slots < 0, slots.max(axis=1, keepdims=True), slots)]
    corners = np.zeros((2 * leaves, points.shape[2], 2), dtype=points.dtype)
    corners[leaves:, :, 0], corners[leaves:, :, 1] = points.min(axis=1), points.max(axis=1)
    level = leaves
    while level > 1:
        halves = corners[level : 2 * level].reshape(level // 2, 2, -1, 2)
        corners[level // 2 : level, :, 0] = halves[..., 0].min(axis=1)
        corners[level // 2 : level, :, 1] = halves[..., 1].max(axis=1)
        level //= 2
    matrix = np.zeros((0, 0), np.int64) if space.matrix is None else space.matrix
    return Index(
        never=never,
        formula=FORMULAS.index(space.formula),
        axes=points.shape[2],
        factor=distances.factor * slowdown,
        step=space.step,
        circumference=space.circumference,
        side=len(matrix),
        leaves=leaves,
        width=width,
        matrix=cells(matrix, fast),
        corners=cells(corners, fast),
        summary=filled(16 * leaves, never, fast),
        slot_of=cells(slot_of, fast),
        request=filled(slots.size, never, fast),
        sign=cells(distances.sign[slots], fast),
        points=cells(points, fast),
        owner=filled(slots.size, 0, fast),
        offset=filled(slots.size, 0, fast),
        share=filled(count, 0, fast),
        growing=filled(count, 0, fast),
    )


@kernel
def distance(index: Index, slot: int, ends: Cells, at: int, stride: int) -> int:
    """From a slot to a point (stride 1), or a lower bound to a box (stride 2)."""
    total = 0
    for axis in range(index.axes):
        x = index.points[slot * index.axes + axis]
        cell = (at * index.axes + axis) * stride
        low, high = ends[cell], ends[cell + stride - 1]
        gap = max(0, low - x, x - high)
        if index.formula == MANHATTAN:
            total += gap
        elif index.formula == EUCLIDEAN:
            total += gap * gap
        elif index.formula == CHEBYSHEV:
            total = max(total, gap)
        elif index.formula == UNIFORM:
            total = 1 if gap else 0
        elif index.formula == RING:
            total = min(gap, index.circumference + low - x, index.circumference + x - high)
        else:
            total = index.matrix[x * index.side + low] if low == high else 0
    if index.formula == EUCLIDEAN:
        root = math.isqrt(total)
        total = root + 1 if root * root < total else root
        if index.step > 1 and total % index.step:
            total += index.step - total % index.step
    return total * index.factor


@kernel
def key(index: Index, slot: int, now: int) -> int:
    owner = index.owner[slot]
    return (0 if index.growing[owner] else now) - index.offset[slot] - index.share[owner]


@kernel
def summary_at(box: int, sign: int) -> int:
    return 8 * box + (4 if sign < 0 else 0)


@kernel
def _store(index: Index, at: int, least: int, holder: int, other: int, oldest: int) -> bool:
    summary = index.summary
    same = summary[at + LEAST] == least and summary[at + HOLDER] == holder
    if same and summary[at + OTHER] == other and summary[at + OLDEST] == oldest:
        return False
    summary[at + LEAST], summary[at + HOLDER] = least, holder
    summary[at + OTHER], summary[at + OLDEST] = other, oldest
    return True


@kernel
def refresh_leaf(index: Index, box: int, sign: int, now: int) -> None:
    least = holder = other = oldest = index.never
    begin = (box - index.leaves) * index.width
    for slot in range(begin, begin + index.width):
        if index.request[slot] == index.never or index.sign[slot] != sign:
            continue
        value, oldest = key(index, slot, now), min(oldest, index.request[slot])
        if holder != index.never and index.owner[holder] != index.owner[slot]:
            other = min(other, max(least, value))
        if value < least:
            least, holder = value, slot
    if _store(index, summary_at(box, sign), least, holder, other, oldest):
        refresh_above(index, box // 2, sign)


@kernel
def refresh_above(index: Index, box: int, sign: int) -> None:
    """Recompute a box from its halves, and its ancestors for as long as anything changes."""
    summary = index.summary
    while box:
        a, b = summary_at(2 * box, sign), summary_at(2 * box + 1, sign)
        if summary[b + LEAST] < summary[a + LEAST]:
            a, b = b, a
        other = summary[b + LEAST]
        if (
            other != index.never
            and index.owner[summary[a + HOLDER]] == index.owner[summary[b + HOLDER]]
        ):
            other = summary[b + OTHER]
        other, oldest = (
            min(other, summary[a + OTHER]),
            min(summary[a + OLDEST], summary[b + OLDEST]),
        )
        if not _store(
            index, summary_at(box, sign), summary[a + LEAST], summary[a + HOLDER], other, oldest
        ):
            break
        box //= 2


@kernel
def least_slack(index: Index, box: int, v: int, slot: int, shift: int) -> int:
    """A lower bound over the earlier partners of v in a box that are outside its set."""
    at = summary_at(box, -index.sign[slot])
    if index.summary[at + OLDEST] >= v:
        return index.never
    own = index.owner[index.summary[at + HOLDER]] == index.owner[slot]
    least = index.summary[at + (OTHER if own else LEAST)]
    if least == index.never:
        return index.never
    return max(0, distance(index, slot, index.corners, box, 2) + least + shift)
