"""The fast edge check: pass over a box of requests when a bound shows all its edges slack.

Requests enter a tree of boxes in order of arrival. For an earlier u, the slack of (u, v) is

    dist(u, v) + 2·atime(v) − reach(u, v),    reach(u, v) = atime(u) + atime(v) + load(u, v).

While y ≥ 0 on the sets that are not singletons, reach is a tree metric up to a weight on each
leaf, so two members of a box attain its greatest reach towards *every* v. docs/trust.md has
the proof. The invariant is that each box holds such a pair, for each sign, among the requests that
have entered it.

Before v enters, it walks down the tree. A box is passed over if its least distance from v and the
reach of that pair leave every slack positive. In a leaf that is not, each edge is computed exactly.
How requests are grouped into boxes decides only the speed.

The kernels work on flat arrays of integers, as `base/kernels.py` requires.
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

# A *card* is four adjacent cells about one request, so that a visit touches little memory. It goes
# by the position of its first cell, which has the request's number, or -1 on an empty card.
CARD = 4
WEIGHT = 1  # its arrival, plus the y of all sets that hold it
PARENT = 2  # the parent of its singleton
HEAD = 3  # the top of that parent's heavy path

# The cells of `found`, in which a sweep reports. All start as -1.
VIOLATED_U = 0
VIOLATED_V = 1
LATE_U = 2
LATE_V = 3
LEAST_SLACK = 4  # 0, once a tight edge has been seen
VISITS = 5  # how many boxes and edges the last call looked at
FOUND_CELLS = 6

STACK_CELLS = 128  # a walk keeps about one box for each level, and there are far fewer levels
BATCH = 2000  # requests between chances to show progress
STINT = 10**9  # steps between looks at the budget, and chances to take Ctrl-C


class FlatMetric(NamedTuple):
    """The fields of a `Costs`, in the form that kernels take. `points` goes request by request."""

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
    """A complete binary tree of boxes. Box 1 is the whole, and box b has the halves 2b and 2b + 1.

    Each of the last `leaves` boxes has `width` *slots*, and each request has one slot. `cards` has
    a card for each slot, and then two for each box and sign: the members of greatest reach.
    """

    leaves: int
    width: int
    slot_of: Cells
    points: Cells  # by slot
    signs: Cells  # by slot
    corners: Cells  # by box: all the low coordinates, then all the high ones
    cards: Cells


def outrun_all_pairs(costs: Costs) -> bool:
    """Whether boxes are likely to be the quicker pass.

    numpy's pass over a few million edges is over before boxes have been compiled.
    """
    all_pairs_seconds = 1.5e-8 * costs.count**2 * len(costs.points)
    is_slow_anyway = not costs.fits or all_pairs_seconds > 2
    return pays(_sweep, all_pairs_seconds, compile_seconds=2) or is_slow_anyway


def scan(costs: Costs, forest: Forest, born: Array | None, compiled: bool = True) -> Scan:
    """Look for a violated edge and, given the sets' times of birth, for a late one.

    It finds one whenever `all_pairs.scan` does. Waiting must be linear, and only singletons may
    have y < 0.
    """
    if costs.count < 2:
        return Scan()
    birth = np.zeros(0, np.int64) if born is None else born
    times_fit = costs.arrival.dtype != object and birth.dtype != object
    fast = compiled and costs.fits and forest.fits and times_fit and can_compile()
    found = filled(FOUND_CELLS, -1, fast)
    state = (
        _flatten(costs, fast),
        _build(costs, forest, fast),
        forest.paths(fast),
        cells(birth, fast),
        filled(STACK_CELLS, 0, fast),
        found,
    )
    steps_a_visit = costs.steps
    if not fast:
        steps_a_visit += 4000 + 600 * len(costs.points) + 9 * forest.steps
    visits_a_stint = STINT // steps_a_visit + 1

    done = 0  # requests
    spent = 0
    for batch_end in track(range(BATCH, costs.count + BATCH, BATCH), "edges"):
        end = min(batch_end, costs.count)
        while done < end:
            done = prepared(_sweep, fast)(done, end, visits_a_stint, *state)
            if found[VIOLATED_U] >= 0:
                return Scan(violated=(int(found[VIOLATED_U]), int(found[VIOLATED_V])))
            steps = int(found[VISITS]) * steps_a_visit
            budget.spend(steps, "checking the edges")
            spent += steps
            # How well boxes prune shows only on the way, so the rest is judged by the start.
            if spent > 2 * STINT:
                budget.foresee(spent * (costs.count - done) // done, "checking the edges")
    late = (int(found[LATE_U]), int(found[LATE_V])) if found[LATE_U] >= 0 else None
    return Scan(late=late, slack=0 if found[LEAST_SLACK] == 0 else None)


def _flatten(costs: Costs, fast: bool) -> FlatMetric:
    return FlatMetric(
        kind=KINDS.index(costs.kind),
        axes=len(costs.points),
        factor=costs.factor,
        step=costs.step,
        circumference=costs.circumference,
        side=len(costs.matrix),
        matrix=cells(costs.matrix, fast),
        points=cells(costs.points.T, fast),
        arrival=cells(costs.arrival, fast),
        sign=cells(costs.sign, fast),
    )


def _build(costs: Costs, forest: Forest, fast: bool) -> Boxes:
    """The tree of boxes around all requests, before any has entered."""
    budget.reserve(100 * costs.points.size, "the boxes around the requests")
    groups = nearby_groups(costs.points, leaf_size=32 if costs.bipartite else 8)
    leaves, width = groups.shape
    # A spare slot borrows the point of a request in its leaf, so that the box grows no larger.
    points = costs.points.T[np.where(groups < 0, groups.max(axis=1, keepdims=True), groups)]
    corners = _corners(points)

    request_in = groups.ravel()  # each slot; or -1, and then the rest of its card is never read
    slot_of = np.zeros(costs.count, np.int64)
    slot_of[request_in[request_in >= 0]] = np.flatnonzero(request_in >= 0)
    weight = costs.arrival[request_in] + forest.above[request_in]
    parent = forest.parent[request_in]
    head = np.asarray(forest.paths(fast).head)[parent]
    slot_cards = np.stack((request_in, weight, parent, head), axis=1)
    box_cards = np.full((8 * leaves, CARD), -1)  # 2·leaves boxes, by two signs, by two members
    return Boxes(
        leaves,
        width,
        slot_of=cells(slot_of, fast),
        points=cells(points, fast),
        signs=cells(costs.sign[request_in], fast),
        corners=cells(corners, fast),
        cards=cells(np.concatenate((slot_cards, box_cards)), fast),
    )


def _corners(points: Array) -> Array:
    """A row for each box, with its low corner and then its high one, from the points by leaf."""
    low = points.min(axis=1)
    high = points.max(axis=1)
    levels = [np.hstack((low, high))]  # from the leaves up
    while len(low) > 1:
        low = np.minimum(low[::2], low[1::2])
        high = np.maximum(high[::2], high[1::2])
        levels.append(np.hstack((low, high)))
    unused_box_0 = levels[-1]
    return np.concatenate((unused_box_0, *reversed(levels)))


@kernel
def _least_distance(space: FlatMetric, ends: Cells, low: int, high: int, v: int) -> int:
    """A lower bound on the distance from request v to a box. For a single point it is exact.

    The box's two corners start at the positions `low` and `high` of `ends`.
    """
    length = 0
    for axis in range(space.axes):
        here = space.points[v * space.axes + axis]
        least = ends[low + axis]
        most = ends[high + axis]
        apart = max(least - here, here - most, 0)
        if space.kind == MANHATTAN:
            length += apart
        elif space.kind == EUCLIDEAN:
            length += apart * apart
        elif space.kind == CHEBYSHEV:
            length = max(length, apart)
        elif space.kind == UNIFORM:
            length = min(apart, 1)
        elif space.kind == RING:  # straight to the near end, or the other way round to the far one
            length = min(apart, space.circumference - max(most - here, here - least))
        elif least == most:  # a matrix; for a box of several of its points, the bound is 0
            length = space.matrix[here * space.side + least]
    if space.kind == EUCLIDEAN and length > 0:
        length = math.isqrt(length - 1) + 1  # the root, rounded up
        if space.step > 1:
            length = (length + space.step - 1) // space.step * space.step
    return length * space.factor


@kernel
def _common(cards: Cells, paths: Paths, a: int, b: int) -> int:
    """The smallest set that holds the two different requests on the cards a and b."""
    if cards[a + HEAD] == cards[b + HEAD]:
        return int(max(cards[a + PARENT], cards[b + PARENT]))
    return smallest_common(paths, cards[a + PARENT], cards[b + PARENT])


@kernel
def _reach(cards: Cells, paths: Paths, a: int, b: int) -> int:
    """reach(u, v) of the two different requests on the cards a and b."""
    return cards[a + WEIGHT] + cards[b + WEIGHT] - 2 * paths.above[_common(cards, paths, a, b)]


@kernel
def _first_card(boxes: Boxes, box: int, sign: int) -> int:
    """The first of a box's two cards for this sign. The second follows it."""
    return CARD * (boxes.leaves * boxes.width + 4 * box + (2 if sign < 0 else 0))


@kernel
def _sweep(
    begin: int,
    end: int,
    most_visits: int,
    space: FlatMetric,
    boxes: Boxes,
    paths: Paths,
    born: Cells,
    stack: Cells,
    found: Cells,
) -> int:
    """Check the edges from each request in a range to all earlier ones, and report in `found`.

    Return the first request not yet done. That is `end`, unless an edge is violated or the visits
    have run out. `born` is empty if lateness is not asked about.
    """
    cards = boxes.cards
    axes = space.axes
    found[VISITS] = 0
    # The least slack at which a box is passed over. Tight edges matter only if they can be late.
    safe_slack = 1 if len(born) else 0
    for v in range(begin, end):
        if found[VISITS] > most_visits:
            return v
        own = CARD * boxes.slot_of[v]
        twice_arrival = 2 * space.arrival[v]
        partner_sign = -space.sign[v]  # without signs, all are 0
        stack[0] = 1  # the whole
        height = 1
        while height:
            height -= 1
            box = stack[height]
            p = _first_card(boxes, box, partner_sign)
            if cards[p] < 0:  # no partner has entered this box
                continue
            found[VISITS] += 1

            # Bound the slack of all edges from v into the box.
            reach = _reach(cards, paths, p, own)
            if cards[p + CARD] >= 0:
                reach = max(reach, _reach(cards, paths, p + CARD, own))
            low = 2 * box * axes
            nearest = _least_distance(space, boxes.corners, low, low + axes, v)
            if nearest + twice_arrival - reach >= safe_slack:
                continue

            if box < boxes.leaves:  # it has halves
                stack[height] = 2 * box
                stack[height + 1] = 2 * box + 1
                height += 2
                continue

            # It is a leaf, so compute each edge.
            first_slot = (box - boxes.leaves) * boxes.width
            for slot in range(first_slot, first_slot + boxes.width):
                card = CARD * slot
                u = cards[card]
                if u < 0 or u >= v or boxes.signs[slot] != partner_sign:
                    continue
                found[VISITS] += 1
                distance = _least_distance(space, boxes.points, slot * axes, slot * axes, v)
                slack = distance + twice_arrival - _reach(cards, paths, card, own)
                if slack < 0:
                    found[VIOLATED_U] = u
                    found[VIOLATED_V] = v
                    return v
                if slack == 0:
                    found[LEAST_SLACK] = 0
                    if len(born) and is_late(paths, born, u, v, _common(cards, paths, card, own)):
                        found[LATE_U] = u
                        found[LATE_V] = v
        _enter(boxes, paths, boxes.slot_of[v], space.sign[v])
    return end


@kernel
def _enter(boxes: Boxes, paths: Paths, slot: int, sign: int) -> None:
    """Add a request to its boxes, from its leaf up.

    Of its pair p, q and the newcomer, each box keeps the two with the greatest reach between them.
    """
    cards = boxes.cards
    own = CARD * slot
    box = boxes.leaves + slot // boxes.width
    while box:
        p = _first_card(boxes, box, sign)
        q = p + CARD
        replaced = p if cards[p] < 0 else q  # an empty card, if there is one
        if cards[q] >= 0:
            from_p = _reach(cards, paths, p, own)
            from_q = _reach(cards, paths, q, own)
            if max(from_p, from_q) <= _reach(cards, paths, p, q):
                return  # p and q outreach it towards everyone, in the larger boxes too
            replaced = q if from_p >= from_q else p
        for cell in range(CARD):
            cards[replaced + cell] = cards[own + cell]
        box //= 2
