"""Moat growth for large instances, in linear memory, with the same merges as `moats`.

Read `moats` first, for active sets, Y and slack. A set *grows* while it has a surplus, and
otherwise *rests*. All that this module has to find is the next edge to turn tight.

Alarms. Each request v watches its edges to earlier requests, and has one *alarm*, set no later than
the first of them can turn tight. That is the invariant: an early alarm costs only a search. When it
rings, v searches the tree of boxes in `neighbours`, and finds a tight edge or a new alarm.

Sleepers. A search assumes that resting sets stay at rest. But one *wakes* when it is merged into a
set that grows. So a search also finds v's *safe* time, at which its least slack would be gone if
both ends grew. If the alarm is later than that, v joins the *sleepers*. A set that wakes *rouses*
the sleepers from its oldest request on, since only those can watch an edge that it touches. Their
alarms move up to their safe times, and so the invariant holds again. A set that stops growing only
makes alarms early, and needs nothing.

Ties. A tight edge is not merged as soon as it is found: v sets its alarm for the same instant, with
the partner. Alarms ring in order of (time, partner, v), and a plain one has the partner -1. So the
searches of an instant come first, and tight edges are taken in index order, as `moats` takes them.

Integers. Sets grow at rate 1/slowdown. All costs are stretched by that factor, so that Y rises at
rate 1. The slack between two growing sets is even (docs/architecture.md), so every time is whole.

Storage. The functions marked `kernel` run both in Python and compiled by numba. They allocate
nothing, so all state is in flat lists of integers: a `GrowthState`, and the `Index` of
`neighbours`. There each request has a *slot*, which is its place among the leaves of the boxes, and

    stretched arrival + Y = offset[slot] + share[set] + (now, if the set grows).

So nothing is written while time passes, and a whole set starts or stops by a change of its share.

Start reading at `grow`, then `_advance` and `_search`.
"""

from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import (
    Array,
    Cells,
    cells,
    filled,
    integers,
    kernel,
    pays,
    shifted,
    track,
)

from ..instances.distances import Distances
from ..spatial import neighbours
from ..spatial.engines import Engine
from ..spatial.heaps import pop, push, replay
from ..spatial.neighbours import (
    OLDEST,
    Index,
    distance,
    key,
    least_slack,
    refresh_above,
    refresh_leaf,
    summary_at,
)

BATCH = 2000  # alarms between chances to show progress and take Ctrl-C
PLAIN_BATCH = 100  # alarms between chances to change to compiled code
COMPILE_SECONDS = 4.5  # standard ones, as in `engines`
LEAST_SECONDS_A_REQUEST = 1e-4  # uncompiled, on the easiest input
PATIENCE = 32  # boxes that a search may open beyond those that hold the least slack
RECENT = 64  # the latest requests stay out of the boxes: a scan finds them sooner
MOST_RECENT_FACTOR = 16  # slow moats leave more requests in play, and get up to so many RECENTs
STACK_CELLS = 256  # two for each level of the tree of boxes, which has far fewer than 128
NEVER_IN_64_BITS = 2**62  # costs that fit are below 2⁵⁷, and adding a time to this cannot wrap
NEVER_FACTOR = 32  # the same margin over the greatest cost, for longer numbers

WHOLE = 1  # the box that holds all requests
NO_PARTNER = -1  # of a plain alarm. It is below every request, so that such an alarm rings first
NONE_GROWS = -1  # in place of a search's patience: no earlier request is in a growing set

MERGE_CELLS = 5
LEFT, RIGHT, TIME, U, V = range(MERGE_CELLS)  # the cells of one merge, named as in `Growth`
COUNTERS = 3
ARRIVED, MERGED, FINISHED = range(COUNTERS)  # requests so far; merges so far; 1 at the end


class Growth(NamedTuple):
    """The merges of a run, as columns.

    Sets 0 to n − 1 are the singletons. Merge k joins the sets `left` and `right` along the edge
    (u, v), and forms set n + k. `grown` is, for every set, the time for which it was growing.
    """

    left: Array
    right: Array
    time: Array
    u: Array
    v: Array
    grown: Array


class GrowthState(NamedTuple):
    """All that the kernels keep, beside the `Index`."""

    slowdown: int
    recent: int  # how many of the latest requests stay out of the boxes
    counters: Cells  # ARRIVED, MERGED and FINISHED
    # By request:
    arrival: Cells
    alarm: Cells  # its time, or `Index.never`
    partner: Cells  # the least tight partner, once found; else NO_PARTNER
    safe: Cells  # before this, none of its edges can be tight, whatever wakes
    patience: Cells  # the extra boxes that its next search may open
    asleep: Cells  # 1 while it is among the sleepers
    # By slot:
    next_member: Cells  # the members of an active set form a ring
    # By active set, which goes by one of its requests:
    size: Cells
    balance: Cells  # the sum of the signs
    oldest: Cells  # its first request
    number: Cells  # as `Growth` numbers the sets
    born: Cells  # when it was formed
    # Queues:
    winner: Cells  # the tournament of alarms; cell 1 has the request whose alarm is next
    sleepers: Cells  # a heap of -v, so the latest is on top
    frontier: Cells  # a heap with the oldest request of each growing set, and stale entries
    stack: Cells  # the boxes that a search has yet to open, each with a bound on its slack
    # The result:
    merges: Cells  # MERGE_CELLS for each
    grown: Cells  # by the number of a set


def compiling_pays(requests: int) -> bool:
    """Whether to compile before any work is done, however easy the requests turn out to be."""
    return pays(_advance, requests * LEAST_SECONDS_A_REQUEST, COMPILE_SECONDS)


def grow(distances: Distances, slowdown: int = 1, compiled: bool = True) -> Growth:
    """The merges of a whole run.

    Unless `compiled`, it starts in plain Python, and changes to compiled code once that pays.
    """
    count = distances.count
    engine = Engine(
        _advance,
        COMPILE_SECONDS,
        fit=distances.fit(slowdown),
        compile_now=compiled,
        prepaid=count * LEAST_SECONDS_A_REQUEST,
    )
    # A number beyond every time and slack. Where 64 bits do not suffice, Python's integers serve.
    greatest_cost = distances.horizon * slowdown
    never = NEVER_IN_64_BITS if engine.fit else NEVER_FACTOR * (greatest_cost + count)
    index = neighbours.build(distances, slowdown, never, engine.fast)
    state = _first_state(distances, slowdown, index, engine.fast)

    # There are fewer merges than requests, so the last round goes on until the run is finished.
    for begin in track(range(0, count, BATCH), "growing moats"):
        while state.counters[MERGED] < begin + BATCH and not state.counters[FINISHED]:
            # Lists become arrays here, if the engine has just changed to compiled code.
            state = engine.fitted(state)
            index = engine.fitted(index)
            alarms = BATCH if engine.fast else PLAIN_BATCH
            engine.run(_advance, state, index, alarms, done=state.counters[ARRIVED] / count)
    return _growth_of(state, distances)


def _first_state(distances: Distances, slowdown: int, index: Index, fast: bool) -> GrowthState:
    """The state before the first arrival, in arrays if `fast`, and otherwise in lists."""
    count = distances.count
    seats = 2 ** (count - 1).bit_length()  # of the tournament: the least power of 2 that holds all

    def zeros(length: int) -> Cells:
        return filled(length, 0, fast)

    return GrowthState(
        slowdown=slowdown,
        recent=RECENT * min((slowdown + 1) // 2, MOST_RECENT_FACTOR),
        counters=zeros(COUNTERS),
        arrival=cells(distances.arrival, fast),
        alarm=filled(seats, index.never, fast),
        partner=filled(seats, NO_PARTNER, fast),
        safe=zeros(count),
        patience=zeros(count),
        asleep=zeros(count),
        next_member=zeros(len(index.owner)),
        size=zeros(count),
        balance=zeros(count),
        oldest=zeros(count),
        number=zeros(count),
        born=zeros(count),
        winner=cells(_tied_tournament(seats), fast),
        sleepers=zeros(count + 1),  # a heap's first cell holds its size
        frontier=zeros(2 * count + 1),  # at most one entry for each arrival and each merge
        stack=zeros(STACK_CELLS),
        merges=zeros(MERGE_CELLS * count),
        grown=zeros(2 * count),
    )


def _tied_tournament(seats: int) -> Array:
    """The winners while all alarms are equal: at each node, the first seat below it."""
    winner = np.zeros(2 * seats, np.int64)
    for level in range(seats.bit_length()):
        winner[2**level : 2 ** (level + 1)] = np.arange(0, seats, seats >> level)
    return winner


def _growth_of(state: GrowthState, distances: Distances) -> Growth:
    """The result of a finished run, with times no longer counted from the first arrival."""
    merged = int(state.counters[MERGED])
    end = MERGE_CELLS * merged
    left, right, time, u, v = (
        integers(state.merges[column:end:MERGE_CELLS]) for column in (LEFT, RIGHT, TIME, U, V)
    )
    grown = integers(state.grown[: distances.count + merged])
    return Growth(left, right, shifted(time, -distances.origin), u, v, grown)


@kernel
def _advance(state: GrowthState, index: Index, steps: int) -> None:
    """Take so many events, each an arrival or an alarm. At one instant, arrivals come first."""
    for _ in range(steps):
        v = state.winner[1]  # whose alarm is next
        now = state.alarm[v]
        arrived = state.counters[ARRIVED]
        if arrived < len(state.arrival) and state.arrival[arrived] <= now:
            _arrive(state, index, arrived)
        elif now == index.never:  # all have arrived, and no alarm is set
            state.counters[FINISHED] = 1
            return
        else:
            if state.partner[v] != NO_PARTNER:
                _merge(state, index, state.partner[v], v, now)
            _search(state, index, v, now)


@kernel
def _set_alarm(state: GrowthState, v: int, time: int, partner: int) -> None:
    """Replace v's alarm, and mend the tournament."""
    state.alarm[v] = time
    state.partner[v] = partner
    replay(state.winner, state.alarm, state.partner, v)


@kernel
def _arrive(state: GrowthState, index: Index, v: int) -> None:
    """Make {v} a growing set, with an alarm that rings at once."""
    slot = index.slot_of[v]
    now = state.arrival[v]
    state.counters[ARRIVED] += 1

    # Its set goes by v, and grows from Y = 0.
    index.owner[slot] = v
    index.offset[slot] = now * state.slowdown
    index.share[v] = -now
    index.growing[v] = 1
    state.next_member[slot] = slot
    state.size[v] = 1
    state.balance[v] = index.sign[slot]
    state.oldest[v] = v
    state.number[v] = v
    state.born[v] = now
    push(state.frontier, v)

    state.patience[v] = PATIENCE
    _set_alarm(state, v, now, NO_PARTNER)

    if v >= state.recent:  # one request is no longer recent, and enters the boxes
        slot = index.slot_of[v - state.recent]
        index.request[slot] = v - state.recent
        refresh_leaf(index, index.leaves + slot // index.width, index.sign[slot], now)


@kernel
def _merge(state: GrowthState, index: Index, u: int, v: int, now: int) -> None:
    """Merge the sets at the ends of a tight edge, unless another edge has joined them since."""
    left = index.owner[index.slot_of[u]]
    right = index.owner[index.slot_of[v]]
    if left == right:
        return

    # Record the merge.
    at = MERGE_CELLS * state.counters[MERGED]
    state.merges[at + LEFT] = state.number[left]
    state.merges[at + RIGHT] = state.number[right]
    state.merges[at + TIME] = now
    state.merges[at + U] = u
    state.merges[at + V] = v

    # Both sets stop. Of those that were at rest, note the oldest request.
    oldest_at_rest = index.never
    for part in (left, right):
        if index.growing[part]:
            state.grown[state.number[part]] = now - state.born[part]
            index.share[part] += now  # its Y stays where the clock has brought it
        else:
            oldest_at_rest = min(oldest_at_rest, state.oldest[part])

    union = _unite(state, index, left, right)
    state.number[union] = len(state.arrival) + state.counters[MERGED]
    state.born[union] = now
    state.counters[MERGED] += 1

    # It grows if it has a surplus: of one sign, or without signs an odd request.
    index.growing[union] = 1 if state.balance[union] or state.size[union] % 2 else 0
    if index.growing[union]:
        index.share[union] -= now
        push(state.frontier, state.oldest[union])
        _rouse(state, oldest_at_rest, now)  # nobody, if both were growing


@kernel
def _unite(state: GrowthState, index: Index, left: int, right: int) -> int:
    """Move the members of the smaller of two stopped sets into the larger, and return that one.

    So a request moves only when its set at least doubles.
    """
    large = left
    small = right
    if state.size[large] < state.size[small]:
        large, small = small, large
    slot = index.slot_of[small]
    for _ in range(state.size[small]):  # once round its ring
        slot = state.next_member[slot]
        index.owner[slot] = large
        index.offset[slot] += index.share[small] - index.share[large]  # so its Y stays the same

    # Two rings become one when a member of each takes the other's successor.
    keeper = index.slot_of[large]
    successor = state.next_member[slot]
    state.next_member[slot] = state.next_member[keeper]
    state.next_member[keeper] = successor

    state.size[large] += state.size[small]
    state.balance[large] += state.balance[small]
    state.oldest[large] = min(state.oldest[large], state.oldest[small])
    return large


@kernel
def _rouse(state: GrowthState, woken: int, now: int) -> None:
    """Move up the alarms of the sleepers from `woken` on, the oldest request that has woken."""
    while state.sleepers[0] and -state.sleepers[1] >= woken:  # the heap's size, and its top
        v = -state.sleepers[1]
        pop(state.sleepers)
        state.asleep[v] = 0
        state.patience[v] = PATIENCE
        time = max(now + 1, state.safe[v])  # an edge that is tight now has rung already
        if time < state.alarm[v]:
            _set_alarm(state, v, time, NO_PARTNER)


@kernel
def _earlier_growth(state: GrowthState, index: Index, v: int) -> bool:
    """Whether any request before v is in a growing set."""
    frontier = state.frontier  # cell 0 is its size, and cell 1 its least entry
    while frontier[0] and not index.growing[index.owner[index.slot_of[frontier[1]]]]:
        pop(frontier)  # the top is stale: its set rests
    return bool(frontier[0] > 0 and frontier[1] < v)


@kernel
def _consider(
    index: Index, u: int, other: int, slot: int, shift: int, now: int, found: tuple[int, int, int]
) -> tuple[int, int, int]:
    """What a search from `slot` has found, once it has also seen request u, in the slot `other`.

    `found` is (the least slack, the first partner that has it, the time until an edge is tight).
    `shift` is as in `_search`.
    """
    least, partner, delay = found
    if index.owner[other] != index.owner[slot]:
        length = distance(index, slot, index.points, other, 1)  # 1: to a point, and not a box
        slack = length + key(index, other, now) + shift
        if slack < least or (slack == least and u < partner):
            least = slack
            partner = u
        closing = index.growing[index.owner[slot]] + index.growing[index.owner[other]]
        if closing:  # the slack falls at this speed, 1 or 2, and >> divides by it
            delay = min(delay, slack >> (closing - 1))
    return least, partner, delay


@kernel
def _search(state: GrowthState, index: Index, v: int, now: int) -> None:
    """Find v's least slack and the time until an edge turns tight as things stand; set its alarm.

    The least slack is exact. The time, `delay`, may be too short, which the invariant allows. The
    edge that turns tight first need not be the one of least slack, as one to a growing partner
    closes faster. Only `patience` more boxes are opened in search of it.

    It is one function on purpose: with its steps as kernels of their own, it is slower.
    """
    never = index.never
    stack = state.stack
    slot = index.slot_of[v]
    sign = -index.sign[slot]  # that of its partners
    speed = index.growing[index.owner[slot]]  # of its own Y: 0 or 1
    # The part of an edge's slack that depends on v alone: slack = distance + key(u) + shift.
    shift = key(index, slot, now) + 2 * (state.arrival[v] * state.slowdown - now)
    patience = state.patience[v] if _earlier_growth(state, index, v) else NONE_GROWS

    # First the recent requests, which are in no box.
    found = never, never, never
    for u in range(max(0, state.counters[ARRIVED] - state.recent), v):
        if index.sign[index.slot_of[u]] == sign:
            found = _consider(index, u, index.slot_of[u], slot, shift, now, found)
    least, partner, delay = found

    # Then the boxes, depth first. The stack has two cells for each: it, and a bound on its slack.
    stack[0] = WHOLE
    stack[1] = least_slack(index, WHOLE, v, slot, shift)
    height = 2
    while height:
        height -= 2
        box = stack[height]
        bound = stack[height + 1]

        # Skip the box if nothing in it can matter.
        if bound == never:  # it holds no earlier partner outside v's set
            continue
        if least == 0:  # only a tight edge to an earlier partner would be better
            if bound > 0 or index.summary[summary_at(box, sign) + OLDEST] >= partner:
                continue
        elif bound >= least:  # only a growing partner in here could come sooner
            soonest = (bound + speed) >> speed  # bound / (1 + speed), rounded up
            if soonest >= delay or patience == NONE_GROWS:
                continue
            if patience == 0:  # leave it shut, and assume the worst of it
                delay = soonest
                continue
            patience -= 1

        if box < index.leaves:
            # Stack its halves. The more promising one goes on top, so that what is found in it may
            # rule out the other. That is the one of lower bound, or in a tie the older one.
            refresh_above(index, box, sign)
            first_bound = least_slack(index, 2 * box, v, slot, shift)
            second_bound = least_slack(index, 2 * box + 1, v, slot, shift)
            on_top = 1 if second_bound < first_bound else 0  # 0 is the first half, 1 the second
            if first_bound == second_bound:
                first_oldest = index.summary[summary_at(2 * box, sign) + OLDEST]
                second_oldest = index.summary[summary_at(2 * box + 1, sign) + OLDEST]
                on_top = 1 if second_oldest < first_oldest else 0
            stack[height] = 2 * box + 1 - on_top
            stack[height + 1] = max(first_bound, second_bound)
            stack[height + 2] = 2 * box + on_top
            stack[height + 3] = min(first_bound, second_bound)
            height += 4
        else:
            # A leaf: see each request in it, and bring its summary up to date.
            begin = (box - index.leaves) * index.width
            found = least, partner, delay
            for other in range(begin, begin + index.width):
                if index.request[other] < v and index.sign[other] == sign:
                    found = _consider(index, index.request[other], other, slot, shift, now, found)
            least, partner, delay = found
            refresh_leaf(index, box, sign, now)

    # Last, the alarm. If an edge is tight, its merge takes its turn among those of this instant.
    if least == 0:
        state.safe[v] = now
        _set_alarm(state, v, now, partner)
        return
    if patience == 0 and not speed:  # it may ring too early, so let it look further next time
        state.patience[v] = min(2 * state.patience[v], 2 * index.leaves)  # up to all the boxes
    state.safe[v] = never if least == never else now + (least + 1) // 2  # half, rounded up
    _set_alarm(state, v, min(now + delay, never), NO_PARTNER)
    if state.safe[v] < state.alarm[v] and not state.asleep[v]:  # a set that wakes could beat it
        state.asleep[v] = 1
        push(state.sleepers, -v)
