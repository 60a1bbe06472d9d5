"""The fast edge check: show that no edge is overloaded, without looking at most of them.

`all_pairs` computes the slack of every edge, which is its cost less its load. Here nearby requests
are grouped into a tree of boxes, and one bound can vouch for all edges from a request into a box.

The bound. For u earlier than v, the cost is dist(u, v) + atime(v) − atime(u). So

    slack(u, v) = dist(u, v) + 2·atime(v) − reach(u, v),
    reach(u, v) = atime(u) + atime(v) + load(u, v).

Over all u in a box, the slack is at least what the least distance and the greatest reach give.
The box's corners bound the distance. The greatest reach comes from just two members.

Why two suffice. The load is the length of the path from u to v in the forest of sets, where the
step up from a set S has the length y_S. So reach is a distance in a tree too, with the arrival
added to each leaf's step. In a tree, whatever v is, one of the two members that are farthest from
each other is a farthest member from v. That needs y ≥ 0, except on the singletons.
docs/trust.md has the proof.

The sweep. Requests are taken in order of arrival. Each v first checks its edges to those that have
*entered* the boxes, which are the earlier ones, and then enters itself. It walks down from the
whole, and passes over each box that the bound vouches for. In a leaf, it computes each edge.

The invariant. For each sign, each box keeps two *champions* among its entered members of that
sign, or all of them if there are fewer. Towards any request yet to enter, no such member has a
greater reach than both. `_enter` maintains that, and `_sweep` relies on it.

How requests are grouped decides only the speed. Start reading at `scan`, and then `_sweep`. The
kernels work on flat arrays of integers, as `base/kernels.py` requires. `forest.py` explains Z and
the heavy paths.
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

# The kinds of space, as numbers. The one left out is "geographic", which `Costs` calls Euclidean.
EUCLIDEAN, MANHATTAN, CHEBYSHEV, _, UNIFORM, RING, MATRIX = range(len(KINDS))

# A *card* is all that reach needs to know of one request. Its cells are adjacent, so that a visit
# touches little memory. A card goes by the position of its first cell in `Boxes.cards`, and that
# cell has the request's number, or -1 on an empty card. The other cells are at these offsets:
WEIGHT = 1  # its arrival plus its Z, which is the y of all sets that hold it
PARENT = 2  # the parent of its singleton
HEAD = 3  # the top of that parent's heavy path
CARD = 4  # cells in all
CARDS_A_BOX = 4  # two champions for each of two signs

# The cells of `found`, in which a sweep reports. All start as -1.
VIOLATED_U = 0  # the ends of an edge whose load exceeds its cost
VIOLATED_V = 1
LATE_U = 2  # the ends of a tight edge that was not merged at once
LATE_V = 3
LEAST_SLACK = 4  # 0, once a tight edge has been seen
VISITS = 5  # how many boxes and edges the last call looked at
FOUND_CELLS = 6

WHOLE = 1  # the box that holds all requests
LEAF_SIZE = 8  # requests, at most
SIGNED_LEAF_SIZE = 32  # with signs, when only some of a leaf's requests are partners
STACK_CELLS = 128  # a walk keeps about one box for each level, and there are far fewer levels
BATCH = 2000  # requests between chances to show progress
STINT = 10**9  # steps between looks at the budget, and chances to take Ctrl-C

# Rough costs. They choose a pass and charge the budget, and never decide a verdict.
ALL_PAIRS_SECONDS = 1.5e-8  # of numpy's pass, for each request squared and each axis
SLOW_SECONDS = 2  # of numpy's pass, beyond which even uncompiled boxes are preferred
COMPILE_SECONDS = 2  # of `_sweep`
BYTES_A_COORDINATE = 100  # of the boxes, while they are built
PLAIN_STEPS_A_VISIT = 4000  # what Python adds to a visit when it runs the kernels itself,
PLAIN_STEPS_AN_AXIS = 600  # and further for each axis
SUMS_A_VISIT = 9  # of loads, which are dear if the numbers are long


class FlatMetric(NamedTuple):
    """The fields of a `Costs`, in the form that kernels take."""

    kind: int  # one of EUCLIDEAN to MATRIX
    axes: int
    factor: int  # the ticks in one unit of length
    step: int  # a Euclidean length is rounded up to a multiple of it
    circumference: int  # of a ring
    side: int  # of the matrix
    matrix: Cells  # row by row
    points: Cells  # by request, and then by axis
    arrival: Cells  # by request
    sign: Cells  # by request; all 0 without signs


class Boxes(NamedTuple):
    """A complete binary tree of boxes. Box 1 is the whole, and box b has the halves 2b and 2b + 1.

    The boxes from number `leaves` on are the leaves. Each has `width` consecutive *slots*. Each
    request has one slot from the start, whether it has entered or not, and some slots are spare.
    """

    leaves: int
    width: int
    slot_of: Cells  # by request
    points: Cells  # by slot, and then by axis
    signs: Cells  # by slot
    corners: Cells  # by box: all the low coordinates, then all the high ones
    cards: Cells  # one for each slot; then, box by box, copies of its champions' cards


def outrun_all_pairs(costs: Costs) -> bool:
    """Whether boxes are likely to be a quicker pass than `all_pairs`.

    They are once compiling pays: numpy's pass over a few million edges is over before that. Where
    numpy's pass is slow, they are chosen even if they cannot be compiled.
    """
    all_pairs_seconds = ALL_PAIRS_SECONDS * costs.count**2 * len(costs.points)
    is_slow_anyway = not costs.fits or all_pairs_seconds > SLOW_SECONDS
    return pays(_sweep, all_pairs_seconds, COMPILE_SECONDS) or is_slow_anyway


def scan(costs: Costs, forest: Forest, born: Array | None, compiled: bool = True) -> Scan:
    """Look for a violated edge and, given the sets' times of birth, for a late one.

    It finds one whenever `all_pairs.scan` does. Waiting must be linear, and only singletons may
    have y < 0. The least slack is reported only as 0, if a tight edge was seen. With
    `compiled=False`, Python runs the kernels even where numba could.
    """
    if costs.count < 2:
        return Scan()
    birth = np.zeros(0, np.int64) if born is None else born
    fast = compiled and _fits_64_bits(costs, forest, birth) and can_compile()
    found = filled(FOUND_CELLS, -1, fast)
    state = (
        _flatten(costs, fast),
        _build(costs, forest, fast),
        forest.paths(fast),
        cells(birth, fast),
        filled(STACK_CELLS, 0, fast),
        found,
    )
    steps_a_visit = _steps_a_visit(costs, forest, fast)
    visits_a_stint = STINT // steps_a_visit + 1

    # The sweep goes in stints, since compiled code can neither charge the budget nor be stopped.
    done = 0  # requests
    spent = 0  # steps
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


def _fits_64_bits(costs: Costs, forest: Forest, birth: Array) -> bool:
    """Whether compiled kernels cannot overflow.

    Each distance, time and Z is then below `numbers.WORD`, so a sum of sixteen fits. The longest
    sum here is a slack, of nine: a distance, four arrivals and four Z.
    """
    times_fit = costs.arrival.dtype != object and birth.dtype != object
    return costs.fits and forest.fits and times_fit


def _steps_a_visit(costs: Costs, forest: Forest, fast: bool) -> int:
    """What the budget is charged for looking at one box or one edge."""
    if fast:
        return costs.steps
    interpreting = PLAIN_STEPS_A_VISIT + PLAIN_STEPS_AN_AXIS * len(costs.points)
    return costs.steps + interpreting + SUMS_A_VISIT * forest.steps


def _flatten(costs: Costs, fast: bool) -> FlatMetric:
    """The space and the requests, as kernels take them."""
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
    budget.reserve(BYTES_A_COORDINATE * costs.points.size, "the boxes around the requests")
    leaf_size = SIGNED_LEAF_SIZE if costs.bipartite else LEAF_SIZE
    groups = nearby_groups(costs.points, leaf_size)  # by leaf and slot: a request, or -1 if spare
    leaves, width = groups.shape

    # A spare slot borrows the point of a request in its leaf, so that the box grows no larger.
    lender = groups.max(axis=1, keepdims=True)
    points = costs.points.T[np.where(groups < 0, lender, groups)]  # by leaf, slot and axis
    corners = _corners(points)

    request_in = groups.ravel()  # by slot
    is_taken = request_in >= 0
    slot_of = np.zeros(costs.count, np.int64)
    slot_of[request_in[is_taken]] = np.flatnonzero(is_taken)

    # A spare slot's -1 picks arbitrary values here, but the rest of an empty card is never read.
    weight = costs.arrival[request_in] + forest.above[request_in]
    parent = forest.parent[request_in]
    head = np.asarray(forest.paths(fast).head)[parent]
    slot_cards = np.stack((request_in, weight, parent, head), axis=1)
    box_count = 2 * leaves  # with the unused box 0
    box_cards = np.full((CARDS_A_BOX * box_count, CARD), -1)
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
        # Each two neighbours are the halves of one box on the next level.
        low = np.minimum(low[::2], low[1::2])
        high = np.maximum(high[::2], high[1::2])
        levels.append(np.hstack((low, high)))
    unused_box_0 = levels[-1]
    return np.concatenate((unused_box_0, *reversed(levels)))


@kernel
def _least_distance(space: FlatMetric, ends: Cells, low: int, high: int, v: int) -> int:
    """A lower bound on the distance from request v to a box. For a single point it is exact.

    The box's two corners start at the positions `low` and `high` of `ends`. For a point they are
    the same. A uniform space, a ring and a matrix have only one axis.
    """
    length = 0  # for a Euclidean space, its square at first
    for axis in range(space.axes):
        here = space.points[v * space.axes + axis]
        least = ends[low + axis]
        most = ends[high + axis]
        apart = max(least - here, here - most, 0)  # 0 if v is within the box's extent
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
        if space.step > 1:  # and further up, to a multiple of the step
            length = (length + space.step - 1) // space.step * space.step
    return length * space.factor


@kernel
def _common(cards: Cells, paths: Paths, a: int, b: int) -> int:
    """The smallest set that holds the two different requests on the cards a and b."""
    if cards[a + HEAD] == cards[b + HEAD]:  # on one heavy path, the later set holds the earlier
        return int(max(cards[a + PARENT], cards[b + PARENT]))
    return smallest_common(paths, cards[a + PARENT], cards[b + PARENT])


@kernel
def _reach(cards: Cells, paths: Paths, a: int, b: int) -> int:
    """reach(u, v) of the two different requests on the cards a and b.

    The weights count twice the sets that hold both requests, and those are no part of the load.
    """
    return cards[a + WEIGHT] + cards[b + WEIGHT] - 2 * paths.above[_common(cards, paths, a, b)]


@kernel
def _first_card(boxes: Boxes, box: int, sign: int) -> int:
    """The card of a box's first champion of this sign. That of the second follows it."""
    return CARD * (boxes.leaves * boxes.width + CARDS_A_BOX * box + (2 if sign < 0 else 0))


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

    It is one function on purpose: with the leaf's loop as a kernel of its own, it is slower.
    """
    cards = boxes.cards
    axes = space.axes
    found[VISITS] = 0
    # The least slack at which a box is passed over. Tight edges matter only if they can be late.
    safe_slack = 1 if len(born) else 0
    for v in range(begin, end):
        if found[VISITS] > most_visits:
            return v
        own = CARD * boxes.slot_of[v]  # v's card
        twice_arrival = 2 * space.arrival[v]
        partner_sign = -space.sign[v]  # without signs, all are 0

        # Depth first. The boxes yet to be visited are `stack[:height]`.
        stack[0] = WHOLE
        height = 1
        while height:
            height -= 1
            box = stack[height]
            champion = _first_card(boxes, box, partner_sign)
            if cards[champion] < 0:  # no partner has entered this box
                continue
            found[VISITS] += 1

            # Pass over the box if the bound vouches for all edges from v into it.
            greatest_reach = _reach(cards, paths, champion, own)
            if cards[champion + CARD] >= 0:  # there is a second one
                greatest_reach = max(greatest_reach, _reach(cards, paths, champion + CARD, own))
            low_corner = 2 * box * axes
            nearest = _least_distance(space, boxes.corners, low_corner, low_corner + axes, v)
            if nearest + twice_arrival - greatest_reach >= safe_slack:
                continue

            # Otherwise look closer: at its two halves, if it has any.
            if box < boxes.leaves:
                stack[height] = 2 * box
                stack[height + 1] = 2 * box + 1
                height += 2
                continue

            # It is a leaf, so compute the slack of each edge into it.
            first_slot = (box - boxes.leaves) * boxes.width
            for slot in range(first_slot, first_slot + boxes.width):
                card = CARD * slot
                u = cards[card]
                if u < 0 or u >= v or boxes.signs[slot] != partner_sign:
                    continue  # the slot is spare, or u has not entered, or is no partner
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

        # All of v's edges to earlier requests hold.
        _enter(boxes, paths, boxes.slot_of[v], space.sign[v])
    return end


@kernel
def _enter(boxes: Boxes, paths: Paths, slot: int, sign: int) -> None:
    """Enter the request in this slot into its boxes, from its leaf up, and keep the invariant.

    Of its champions p, q and the newcomer, a box keeps the two with the greatest reach between
    them. The third can be forgotten: towards any other request, one of those two reaches as far.
    """
    cards = boxes.cards
    own = CARD * slot
    box = boxes.leaves + slot // boxes.width
    while box:  # the parent of the whole is 0
        p = _first_card(boxes, box, sign)
        q = p + CARD
        if cards[q] < 0:  # there is room for another champion
            replaced = p if cards[p] < 0 else q
        else:
            from_p = _reach(cards, paths, p, own)
            from_q = _reach(cards, paths, q, own)
            if max(from_p, from_q) <= _reach(cards, paths, p, q):
                # The newcomer is the third. The larger boxes need it no more than this one, since
                # p and q are their members too.
                return
            replaced = q if from_p >= from_q else p
        for cell in range(CARD):
            cards[replaced + cell] = cards[own + cell]
        box //= 2
