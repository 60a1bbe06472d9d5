"""The fast edge check: pass over a box of requests when a bound shows all its edges slack.

Requests enter a tree of boxes in order of arrival. For an earlier u, the slack of (u, v) is

    dist(u, v) + 2·atime(v) − reach(u, v),    reach(u, v) = atime(u) + atime(v) + load(u, v).

While y ≥ 0 on the sets that are not singletons, reach is a tree metric up to a weight on each
leaf, so two members of a box attain its greatest reach towards *every* v. docs/trust.md has
the proof. The box is passed over when its least distance beats that reach.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base import budget
from ..base.kernels import Cells, can_compile, cells, filled, kernel, pays, prepared
from ..base.numbers import Array
from ..base.partition import nearby_groups
from ..base.progress import track
from ..record.parts import KINDS
from .all_pairs import Scan
from .costs import Costs
from .forest import Forest, Paths, is_late, smallest_common

EUCLIDEAN, MANHATTAN, CHEBYSHEV, _, UNIFORM, RING, MATRIX = range(len(KINDS))
CARD = 4  # cells: the request's number, or -1, and then these
WEIGHT, PARENT, HEAD = range(1, CARD)  # weight: atime + Y; head: of the parent's path
BATCH = 2000  # requests between chances to show progress
STINT = 10**9  # steps between looks at the budget, and chances to take Ctrl-C
VISITS = 5  # the cell of `found` that counts boxes and edges


class FlatMetric(NamedTuple):
    kind: int
    axes: int
    factor: int
    step: int
    circumference: int
    side: int  # of the matrix
    matrix: Cells
    points: Cells
    arrival: Cells
    sign: Cells


class Boxes(NamedTuple):
    """Box 1 is the whole; box b has the halves 2b and 2b + 1; the last `leaves` hold slots.

    A card is four adjacent cells about one request, so that a visit touches little memory.
    `cards` has one for each slot, and then two for each box and sign: the members of greatest
    reach.
    """

    leaves: int
    width: int
    slot_of: Cells
    points: Cells  # by slot
    signs: Cells  # by slot
    corners: Cells  # by box: all the low coordinates, then all the high ones
    cards: Cells


def outrun_all_pairs(costs: Costs) -> bool:
    """numpy's pass over a few million edges is over before boxes have been compiled."""
    all_pairs_seconds = 1.5e-8 * costs.count**2 * len(costs.points)
    is_slow_anyway = not costs.fits or all_pairs_seconds > 2
    return pays(_sweep, all_pairs_seconds, 2) or is_slow_anyway


def scan(costs: Costs, forest: Forest, born: Array | None, compiled: bool = True) -> Scan:
    """The same findings as `all_pairs.scan`. Only singletons may have y < 0."""
    if costs.count < 2:
        return Scan()
    birth = np.zeros(0, np.int64) if born is None else born
    narrow = costs.arrival.dtype != object and birth.dtype != object
    fast = compiled and costs.fits and forest.fits and narrow and can_compile()
    geometry = FlatMetric(
        KINDS.index(costs.kind),
        len(costs.points),
        costs.factor,
        costs.step,
        costs.circumference,
        len(costs.matrix),
        *(cells(part, fast) for part in (costs.matrix, costs.points.T, costs.arrival, costs.sign)),
    )
    boxes, paths, birth_cells = _build(costs, forest, fast), forest.paths(fast), cells(birth, fast)
    stack, found = filled(128, 0, fast), filled(6, -1, fast)
    each = costs.steps if fast else 4000 + 600 * len(costs.points) + costs.steps + 9 * forest.steps
    state, done, spent = (geometry, boxes, paths, birth_cells, stack, found), 0, 0
    for end in track(range(BATCH, costs.count + BATCH, BATCH), "edges"):
        while done < min(end, costs.count):
            done = prepared(_sweep, fast)(done, min(end, costs.count), STINT // each + 1, *state)
            if found[0] >= 0:
                return Scan(violated=(int(found[0]), int(found[1])))
            budget.spend(steps := int(found[VISITS]) * each, "checking the edges")
            # How well boxes prune shows only on the way, so the rest is judged by the start.
            if (spent := spent + steps) > 2 * STINT:
                budget.foresee(spent * (costs.count - done) // done, "checking the edges")
    late = (int(found[2]), int(found[3])) if found[2] >= 0 else None
    return Scan(late=late, slack=0 if found[4] == 0 else None)


def _build(costs: Costs, forest: Forest, fast: bool) -> Boxes:
    budget.reserve(100 * costs.points.size, "the boxes around the requests")
    slots = nearby_groups(costs.points, 32 if costs.bipartite else 8)
    leaves, width = slots.shape
    points = costs.points.T[np.where(slots < 0, slots.max(axis=1, keepdims=True), slots)]
    levels = [(points.min(axis=1), points.max(axis=1))]
    while len(low := levels[-1][0]) > 1:
        high = levels[-1][1]
        levels.append((np.minimum(low[::2], low[1::2]), np.maximum(high[::2], high[1::2])))
    corners = np.concatenate([np.hstack(level) for level in (levels[-1], *reversed(levels))])
    slots = slots.ravel()
    slot_of = np.zeros(costs.count, np.int64)
    slot_of[slots[slots >= 0]] = np.flatnonzero(slots >= 0)
    parent = forest.parent[slots]
    weight = costs.arrival[slots] + forest.above[slots]
    cards = np.stack((slots, weight, parent, np.asarray(forest.paths(fast).head)[parent]), axis=1)
    cards = np.concatenate((cards, np.full((8 * leaves, CARD), -1)))
    parts = (cells(part, fast) for part in (slot_of, points, costs.sign[slots], corners, cards))
    return Boxes(leaves, width, *parts)


@kernel
def _least_distance(space: FlatMetric, ends: Cells, low: int, high: int, v: int) -> int:
    """No point between two corners is nearer to v than this. For a single point it is exact."""
    length = 0
    for axis in range(space.axes):
        here, least, most = space.points[v * space.axes + axis], ends[low + axis], ends[high + axis]
        apart = max(least - here, here - most, 0)
        if space.kind == MANHATTAN:
            length += apart
        elif space.kind == EUCLIDEAN:
            length += apart * apart
        elif space.kind == CHEBYSHEV:
            length = max(length, apart)
        elif space.kind == UNIFORM:
            length = min(apart, 1)
        elif space.kind == RING:
            length = min(apart, space.circumference - max(most - here, here - least))
        elif least == most:
            length = space.matrix[here * space.side + least]
    if space.kind == EUCLIDEAN and length > 0:
        length = math.isqrt(length - 1) + 1
        if space.step > 1:
            length = (length + space.step - 1) // space.step * space.step
    return length * space.factor


@kernel
def _common(cards: Cells, paths: Paths, a: int, b: int) -> int:
    if cards[a + HEAD] == cards[b + HEAD]:
        return int(max(cards[a + PARENT], cards[b + PARENT]))
    return smallest_common(paths, cards[a + PARENT], cards[b + PARENT])


@kernel
def _reach(cards: Cells, paths: Paths, a: int, b: int) -> int:
    return cards[a + WEIGHT] + cards[b + WEIGHT] - 2 * paths.above[_common(cards, paths, a, b)]


@kernel
def _first_card(boxes: Boxes, box: int, sign: int) -> int:
    return CARD * (boxes.leaves * boxes.width + 4 * box + (2 if sign < 0 else 0))


@kernel
def _sweep(
    begin: int,
    end: int,
    most: int,
    space: FlatMetric,
    boxes: Boxes,
    paths: Paths,
    born: Cells,
    stack: Cells,
    found: Cells,
) -> int:
    """Fill `found` with a violated edge, a late edge, and 0 if some edge is tight.

    Return the first request not yet done, which is `end` unless it took over `most` visits.
    """
    cards, axes = boxes.cards, space.axes
    found[VISITS], relaxed = 0, 0 if len(born) else 1  # tight edges matter only if they can be late
    for v in range(begin, end):
        if found[VISITS] > most:
            return v
        own, twice = CARD * boxes.slot_of[v], 2 * space.arrival[v]
        stack[0], height = 1, 1
        while height:
            height -= 1
            box = stack[height]
            p = _first_card(boxes, box, -space.sign[v])
            if cards[p] < 0:
                continue
            found[VISITS] += 1
            reach = _reach(cards, paths, p, own)
            if cards[p + CARD] >= 0:
                reach = max(reach, _reach(cards, paths, p + CARD, own))
            low = 2 * box * axes
            if _least_distance(space, boxes.corners, low, low + axes, v) + twice + relaxed > reach:
                continue
            if box < boxes.leaves:
                stack[height], stack[height + 1] = 2 * box, 2 * box + 1
                height += 2
                continue
            first = (box - boxes.leaves) * boxes.width
            for slot in range(first, first + boxes.width):
                card, u = CARD * slot, cards[CARD * slot]
                if u < 0 or u >= v or boxes.signs[slot] != -space.sign[v]:
                    continue
                found[VISITS] += 1
                distance = _least_distance(space, boxes.points, slot * axes, slot * axes, v)
                slack = distance + twice - _reach(cards, paths, card, own)
                if slack < 0:
                    found[0], found[1] = u, v
                    return v
                if slack == 0:
                    found[4] = 0
                    if len(born) and is_late(paths, born, u, v, _common(cards, paths, card, own)):
                        found[2], found[3] = u, v
        _enter(boxes, paths, boxes.slot_of[v], space.sign[v])
    return end


@kernel
def _enter(boxes: Boxes, paths: Paths, slot: int, sign: int) -> None:
    """Add a request to its boxes. Of three candidates, each keeps the two of greatest reach."""
    cards, own, box = boxes.cards, CARD * slot, boxes.leaves + slot // boxes.width
    while box:
        p = _first_card(boxes, box, sign)
        q = p + CARD
        replaced = p if cards[p] < 0 else q
        if cards[q] >= 0:
            from_p, from_q = _reach(cards, paths, p, own), _reach(cards, paths, q, own)
            if max(from_p, from_q) <= _reach(cards, paths, p, q):
                return  # p and q outreach it towards everyone, in the larger boxes too
            replaced = q if from_p >= from_q else p
        for cell in range(CARD):
            cards[replaced + cell] = cards[own + cell]
        box //= 2
