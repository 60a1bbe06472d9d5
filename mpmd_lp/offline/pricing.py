"""Each request's edges of least slack, found through boxes and not over all pairs.

Requests enter the boxes in order of arrival. For an earlier u,

    slack(u, v) = dist(u, v) + 2·atime(v) − reach(u, v),
    reach(u, v) = weight(u) + weight(v) − 2·Z(the smallest blossom around both),

where a weight is atime + load. Two members of a box give its greatest reach (docs/trust.md).
The checker rests on the same fact, in code of its own.
"""

from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Cells, cells, filled, integers, kernel

from ..instances.distances import Distances
from ..spatial import neighbours
from ..spatial.engines import Engine
from ..spatial.neighbours import Index, distance

RECENT = 64  # the latest requests stay out of the boxes: a scan finds them sooner
BATCH = 5000  # requests between chances to take Ctrl-C
PLAIN_BATCH = 100  # requests between chances to change to compiled code


class Duals(NamedTuple):
    """By request: its load, and its place in a row in which each blossom is a stretch. By place:
    the Z that it shares with the one before.
    """

    load: Array
    place: Array
    shared: Array


class Sweep(NamedTuple):
    few: int
    below: int
    length: int  # of the row of places; 0 without blossoms
    order: Cells  # the slots, as they enter
    time: Cells  # from here on, by slot
    weight: Cells
    place: Cells
    turn: Cells  # its position in `order`, or `never` for a spare slot
    least: Cells  # by level and place: the least `shared` of 2^level places
    level: Cells  # by length
    far: Cells  # by box and sign: two slots, or -1
    stack: Cells
    slacks: Cells
    found: Cells  # `few` slots for each turn, or -1
    visits: Cells


class Pricer:
    def __init__(self, distances: Distances, never: int, engine: Engine) -> None:
        self._distances = distances
        self._engine = engine
        self._index = neighbours.build(distances, 1, never, engine.fast)
        self._slots = np.array(self._index.slot_of, dtype=np.int64)
        self.visits = 0

    def edges(
        self, duals: Duals, few: int, below: int, backwards: bool = False
    ) -> tuple[Array, Array]:
        """For each request, a few edges to earlier ones with a slack below this. Ties go to the
        latest, so that a crowd at one point is not all joined to the same few.
        """
        index, fast, count = self._index, self._engine.fast, self._distances.count
        requests = np.arange(count)[:: -1 if backwards else 1]
        time = self._distances.arrival * (-1 if backwards else 1)
        request_in = np.full(len(index.sign), -1)
        request_in[self._slots] = np.arange(count)
        turn = np.where(request_in < 0, count, requests[request_in])
        levels = [duals.shared] if duals.shared.any() else []
        while levels and 2 ** len(levels) < count:
            levels.append(np.minimum(levels[-1], np.roll(levels[-1], -(2 ** (len(levels) - 1)))))
        by_slot = (part[request_in] for part in (time, time + duals.load, duals.place))
        level = np.frexp(np.arange(count))[1] - 1
        arrays = (self._slots[requests], *by_slot, turn, np.concatenate([time[:0], *levels]), level)
        lengths = (8 * index.leaves, 130, few, few * count, 1)
        sweep = Sweep(
            few,
            below,
            count if levels else 0,
            *(cells(a, fast) for a in arrays),
            *(filled(n, -1, fast) for n in lengths),
        )
        sweep = self._swept(sweep)
        self.visits += int(sweep.visits[0])
        found = integers(sweep.found)
        kept = np.flatnonzero(found >= 0)
        return request_in[found[kept]], requests[kept // few]

    def _swept(self, sweep: Sweep) -> Sweep:
        engine = self._engine
        done = 0
        while done < self._distances.count:
            self._index = engine.fitted(self._index)
            sweep = engine.fitted(sweep)
            end = min(self._distances.count, done + (BATCH if engine.fast else PLAIN_BATCH))
            engine.run(_sweep, self._index, sweep, done, end)
            done = end
        return sweep


class AllPairsPricer:
    """For a nonlinear delay, of which boxes say nothing. It looks at every edge."""

    def __init__(self, distances: Distances) -> None:
        self._distances, self.visits = distances, 0

    def edges(
        self, duals: Duals, few: int, below: int, backwards: bool = False
    ) -> tuple[Array, Array]:
        """As `Pricer.edges`."""
        distances, least, found = self._distances, np.minimum.accumulate, []
        everyone, shared = np.arange(distances.count), duals.shared
        for v, place in enumerate(duals.place.tolist()):
            others = everyone[v + 1 :] if backwards else everyone[:v][::-1]
            others = others[distances.sign[others] == -distances.sign[v]]
            sides = least(shared[place:0:-1])[::-1], [0], least(shared[place + 1 :])
            load = (
                duals.load[others] + duals.load[v] - 2 * np.concatenate(sides)[duals.place[others]]
            )
            slack = distances.cost(others, everyone[v : v + 1]) - load
            wanted = np.flatnonzero(slack < below)
            found += [(u, v) for u in others[wanted[slack[wanted].argsort(kind="stable")[:few]]]]
        self.visits += distances.count**2 // 2
        ends = np.array(found, dtype=np.int64).reshape(-1, 2)
        return ends[:, 0], ends[:, 1]


@kernel
def _reach(sweep: Sweep, a: int, b: int) -> int:
    reach = sweep.weight[a] + sweep.weight[b]
    if sweep.length:
        low, high = min(sweep.place[a], sweep.place[b]), max(sweep.place[a], sweep.place[b])
        row = sweep.level[high - low]
        start = row * sweep.length + 1
        reach -= 2 * min(sweep.least[start + low], sweep.least[start + high - (1 << row)])
    return int(reach)


@kernel
def _sweep(index: Index, sweep: Sweep, begin: int, end: int) -> None:
    for turn in range(begin, end):
        _search(index, sweep, turn)
        if turn >= RECENT:
            _enter(index, sweep, sweep.order[turn - RECENT])


@kernel
def _search(index: Index, sweep: Sweep, turn: int) -> None:
    """From the request's own leaf outwards."""
    own, stack, slacks = sweep.order[turn], sweep.stack, sweep.slacks
    sign, twice, last = -index.sign[own], 2 * sweep.time[own], sweep.few - 1
    for at in range(sweep.few):
        slacks[at] = sweep.below
    for earlier in range(turn - 1, max(0, turn - RECENT) - 1, -1):
        if index.sign[sweep.order[earlier]] == sign:
            _consider(index, sweep, sweep.order[earlier], turn)
    around = index.leaves + own // index.width
    stack[0], height = around, 1
    while height or around > 1:
        if height:
            height -= 1
            box = stack[height]
        else:
            box, around = around ^ 1, around // 2
        at = 4 * box + (2 if sign < 0 else 0)
        if sweep.far[at] < 0:
            continue
        sweep.visits[0] += 1
        reach = max(_reach(sweep, sweep.far[at], own), _reach(sweep, sweep.far[at + 1], own))
        if (
            twice - reach >= slacks[last]
            or distance(index, own, index.corners, box, 2) + twice - reach >= slacks[last]
        ):
            continue
        if box < index.leaves:
            stack[height], stack[height + 1], height = 2 * box, 2 * box + 1, height + 2
            continue
        sweep.visits[0] += index.width
        for slot in range(
            (box - index.leaves) * index.width, (box - index.leaves + 1) * index.width
        ):
            if sweep.turn[slot] < turn - RECENT and index.sign[slot] == sign:
                _consider(index, sweep, slot, turn)


@kernel
def _consider(index: Index, sweep: Sweep, slot: int, turn: int) -> None:
    """Keep an edge if it is among the few of least slack so far."""
    own, slacks, found = sweep.order[turn], sweep.slacks, sweep.found
    at, first, last = sweep.few, turn * sweep.few, sweep.few - 1
    slack = 2 * sweep.time[own] - _reach(sweep, slot, own)
    if slack <= slacks[last]:
        slack += distance(index, own, index.points, slot, 1)
        while at and slack <= slacks[at - 1]:
            rival = found[first + at - 1]
            if slack == slacks[at - 1] and (rival < 0 or sweep.turn[slot] < sweep.turn[rival]):
                break
            at -= 1
            if at < last:
                slacks[at + 1], found[first + at + 1] = slacks[at], rival
        if at <= last:
            slacks[at], found[first + at] = slack, slot


@kernel
def _enter(index: Index, sweep: Sweep, own: int) -> None:
    far, box = sweep.far, index.leaves + own // index.width
    while box:
        at = 4 * box + (2 if index.sign[own] < 0 else 0)
        p, q = far[at], far[at + 1]
        if p < 0:
            far[at], far[at + 1] = own, own
        elif p == q:
            far[at] = own
        else:
            with_p, with_q = _reach(sweep, p, own), _reach(sweep, q, own)
            if max(with_p, with_q) <= _reach(sweep, p, q):
                return
            far[at + (1 if with_p >= with_q else 0)] = own
        box //= 2
