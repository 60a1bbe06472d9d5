"""Moat growth for large instances, in linear memory, with the same merges as `moats`.

Each request v watches its edges to earlier requests, and has one alarm, set no later than the
first of them can turn tight. When it rings, v searches `neighbours` and finds a tight edge or a
new alarm. The alarm assumes that resting sets stay at rest. So v also joins the sleepers, and a
set that wakes rouses the sleepers later than its oldest request.

Sets grow at rate 1/slowdown. All costs are stretched by that factor, so that Y rises at rate 1.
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
ARRIVED, MERGED, FINISHED = range(3)


class Growth(NamedTuple):
    """Merge k forms set n + k. `grown` is, for every set, the time for which it was growing."""

    left: Array
    right: Array
    time: Array
    u: Array
    v: Array
    grown: Array


class GrowthState(NamedTuple):
    slowdown: int
    recent: int
    counters: Cells
    arrival: Cells  # by request
    alarm: Cells
    partner: Cells  # the least tight partner, once found; else -1
    safe: Cells  # before this, none of its edges can be tight, whatever wakes
    patience: Cells
    asleep: Cells
    next_member: Cells  # by slot, in a ring
    size: Cells  # by active set, which goes by one of its requests
    balance: Cells
    oldest: Cells
    number: Cells
    born: Cells
    winner: Cells  # the tournament of alarms
    sleepers: Cells  # a heap of -v
    frontier: Cells  # a heap with the oldest request of each growing set, and stale entries
    stack: Cells
    merges: Cells  # five cells each
    grown: Cells


def compiling_pays(requests: int) -> bool:
    """Whether it does so before any work is done, however easy the requests turn out to be."""
    return pays(_advance, requests * LEAST_SECONDS_A_REQUEST, COMPILE_SECONDS)


def grow(distances: Distances, slowdown: int = 1, compiled: bool = True) -> Growth:
    """The merges of a whole run. Unless `compiled`, it starts in plain Python, and changes to
    compiled code once that pays.
    """
    count = distances.count
    engine = Engine(
        _advance,
        COMPILE_SECONDS,
        fit=distances.fit(slowdown),
        compile_now=compiled,
        prepaid=count * LEAST_SECONDS_A_REQUEST,
    )
    fast = engine.fast
    never = 2**62 if engine.fit else 32 * (distances.horizon * slowdown + count)
    index = neighbours.build(distances, slowdown, never, fast)
    seats = 2 ** (count - 1).bit_length()
    winner = np.zeros(2 * seats, np.int64)
    for level in range(seats.bit_length()):
        winner[2**level : 2 ** (level + 1)] = np.arange(0, seats, seats >> level)
    lengths = {"counters": 3, "next_member": len(index.owner), "sleepers": count + 1}
    lengths |= {"frontier": 2 * count + 1, "stack": 256, "merges": 5 * count, "grown": 2 * count}
    given = {
        "slowdown": slowdown,
        "recent": RECENT * min((slowdown + 1) // 2, 16),  # slow moats leave more requests in play
        "arrival": cells(distances.arrival, fast),
        "alarm": filled(seats, never, fast),
        "partner": filled(seats, -1, fast),
        "winner": cells(winner, fast),
    }
    zeroed = (name for name in GrowthState._fields if name not in given)
    state = GrowthState(
        **given, **{name: filled(lengths.get(name, count), 0, fast) for name in zeroed}
    )
    for begin in track(range(0, count, BATCH), "growing moats"):
        while state.counters[MERGED] < begin + BATCH and not state.counters[FINISHED]:
            state = engine.fitted(state)
            index = engine.fitted(index)
            alarms = BATCH if engine.fast else PLAIN_BATCH
            engine.run(_advance, state, index, alarms, done=state.counters[ARRIVED] / count)
    merged = int(state.counters[MERGED])
    left, right, time, u, v = (integers(state.merges[at : 5 * merged : 5]) for at in range(5))
    grown = integers(state.grown[: count + merged])
    return Growth(left, right, shifted(time, -distances.origin), u, v, grown)


@kernel
def _advance(state: GrowthState, index: Index, steps: int) -> None:
    """Alarms ring in order of (time, partner, v), so tight edges are taken in index order."""
    for _ in range(steps):
        v, arrived = state.winner[1], state.counters[ARRIVED]
        now = state.alarm[v]
        if arrived < len(state.arrival) and state.arrival[arrived] <= now:
            _arrive(state, index, arrived)
        elif now == index.never:
            state.counters[FINISHED] = 1
            return
        else:
            if state.partner[v] >= 0:
                _merge(state, index, state.partner[v], v, now)
            _search(state, index, v, now)


@kernel
def _set_alarm(state: GrowthState, v: int, time: int, partner: int) -> None:
    state.alarm[v], state.partner[v] = time, partner
    replay(state.winner, state.alarm, state.partner, v)


@kernel
def _arrive(state: GrowthState, index: Index, v: int) -> None:
    slot, now = index.slot_of[v], state.arrival[v]
    index.owner[slot], index.offset[slot] = v, now * state.slowdown
    index.share[v], index.growing[v] = -now, 1
    state.next_member[slot], state.patience[v] = slot, PATIENCE
    state.size[v], state.balance[v] = 1, index.sign[slot]
    state.oldest[v], state.number[v], state.born[v] = v, v, now
    state.counters[ARRIVED] += 1
    push(state.frontier, v)
    _set_alarm(state, v, now, -1)
    if v >= state.recent:
        slot = index.slot_of[v - state.recent]
        index.request[slot] = v - state.recent
        refresh_leaf(index, index.leaves + slot // index.width, index.sign[slot], now)


@kernel
def _merge(state: GrowthState, index: Index, u: int, v: int, now: int) -> None:
    large, small = index.owner[index.slot_of[u]], index.owner[index.slot_of[v]]
    if large == small:
        return
    at = 5 * state.counters[MERGED]
    state.merges[at], state.merges[at + 1] = state.number[large], state.number[small]
    state.merges[at + 2], state.merges[at + 3], state.merges[at + 4] = now, u, v
    woken = index.never
    for old in (large, small):
        if index.growing[old]:
            state.grown[state.number[old]] = now - state.born[old]
            index.share[old] += now
        else:
            woken = min(woken, state.oldest[old])
    if state.size[large] < state.size[small]:
        large, small = small, large
    slot, keeper = index.slot_of[small], index.slot_of[large]
    for _ in range(state.size[small]):
        slot = state.next_member[slot]
        index.owner[slot] = large
        index.offset[slot] += index.share[small] - index.share[large]
    state.next_member[slot], state.next_member[keeper] = (
        state.next_member[keeper],
        state.next_member[slot],
    )
    state.size[large] += state.size[small]
    state.balance[large] += state.balance[small]
    state.oldest[large] = min(state.oldest[large], state.oldest[small])
    state.number[large], state.born[large] = len(state.arrival) + state.counters[MERGED], now
    state.counters[MERGED] += 1
    index.growing[large] = 1 if state.balance[large] or state.size[large] % 2 else 0
    if index.growing[large]:
        index.share[large] -= now
        push(state.frontier, state.oldest[large])
        _rouse(state, woken, now)


@kernel
def _rouse(state: GrowthState, woken: int, now: int) -> None:
    while state.sleepers[0] and -state.sleepers[1] >= woken:
        v = -state.sleepers[1]
        pop(state.sleepers)
        state.asleep[v], state.patience[v] = 0, PATIENCE
        time = max(now + 1, state.safe[v])  # an edge that is tight now has rung already
        if time < state.alarm[v]:
            _set_alarm(state, v, time, -1)


@kernel
def _earlier_growth(state: GrowthState, index: Index, v: int) -> bool:
    frontier = state.frontier
    while frontier[0] and not index.growing[index.owner[index.slot_of[frontier[1]]]]:
        pop(frontier)
    return bool(frontier[0] > 0 and frontier[1] < v)


@kernel
def _consider(
    index: Index, u: int, other: int, slot: int, shift: int, now: int, found: tuple[int, int, int]
) -> tuple[int, int, int]:
    """Take request u, in the slot `other`, into (least slack, its partner, time until tight)."""
    least, partner, delay = found
    if index.owner[other] != index.owner[slot]:
        slack = distance(index, slot, index.points, other, 1) + key(index, other, now) + shift
        if slack < least or (slack == least and u < partner):
            least, partner = slack, u
        closing = index.growing[index.owner[slot]] + index.growing[index.owner[other]]
        if closing:
            delay = min(delay, slack >> (closing - 1))
    return least, partner, delay


@kernel
def _search(state: GrowthState, index: Index, v: int, now: int) -> None:
    """Find v's least slack, and how long it has until an edge turns tight as things stand."""
    never, stack, slot = index.never, state.stack, index.slot_of[v]
    sign, speed = -index.sign[slot], index.growing[index.owner[slot]]
    shift = key(index, slot, now) + 2 * (state.arrival[v] * state.slowdown - now)
    patience = state.patience[v] if _earlier_growth(state, index, v) else -1
    found = never, never, never
    for u in range(max(0, state.counters[ARRIVED] - state.recent), v):
        if index.sign[index.slot_of[u]] == sign:
            found = _consider(index, u, index.slot_of[u], slot, shift, now, found)
    least, partner, delay = found
    stack[0], stack[1], height = 1, least_slack(index, 1, v, slot, shift), 2
    while height:
        height -= 2
        box, bound = stack[height], stack[height + 1]
        if bound == never:
            continue
        if least == 0:
            if bound > 0 or index.summary[summary_at(box, sign) + OLDEST] >= partner:
                continue
        elif bound >= least:  # only a growing partner in here could come sooner
            soonest = (bound + speed) >> speed
            if soonest >= delay or patience < 0:
                continue
            if patience == 0:
                delay = soonest
                continue
            patience -= 1
        if box < index.leaves:
            refresh_above(index, box, sign)
            near = least_slack(index, 2 * box, v, slot, shift)
            far = least_slack(index, 2 * box + 1, v, slot, shift)
            swap = 1 if far < near else 0
            if near == far:
                older = index.summary[summary_at(2 * box, sign) + OLDEST]
                swap = 1 if index.summary[summary_at(2 * box + 1, sign) + OLDEST] < older else 0
            stack[height], stack[height + 1] = 2 * box + 1 - swap, max(near, far)
            stack[height + 2], stack[height + 3] = 2 * box + swap, min(near, far)
            height += 4
            continue
        begin, found = (box - index.leaves) * index.width, (least, partner, delay)
        for other in range(begin, begin + index.width):
            if index.request[other] < v and index.sign[other] == sign:
                found = _consider(index, index.request[other], other, slot, shift, now, found)
        least, partner, delay = found
        refresh_leaf(index, box, sign, now)
    if least == 0:
        state.safe[v] = now
        _set_alarm(state, v, now, partner)
        return
    if patience == 0 and not speed:
        state.patience[v] = min(2 * state.patience[v], 2 * index.leaves)
    state.safe[v] = never if least == never else now + (least + 1) // 2
    _set_alarm(state, v, min(now + delay, never), -1)
    if state.safe[v] < state.alarm[v] and not state.asleep[v]:
        state.asleep[v] = 1
        push(state.sleepers, -v)
