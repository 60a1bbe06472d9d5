"""Tree Based, the algorithm of the paper's Appendix B.

The tree grows as requests arrive, and is rooted at the first. Each `Point` holds the state of the
edge to its parent. A counter is not updated as time passes. While it runs, the time at which its
edge will be bought is in `due`, and in a heap of timers. While it stands, what remains is in
`left`.

Bought edges join the points into *groups*. Once `act` is done, no group holds two free requests.
That can change only where a request arrives or an edge is bought, so only the groups of those
points are searched.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

from proofs_check.toolkit import Pair

from ..online.interface import OnlineAlgorithm, Time, entry_kind


@dataclass(slots=True, eq=False)
class Point:
    """A point of the tree, with the edge to its parent."""

    number: int
    parent: "Point | None"
    length: Time
    depth: int  # in edges, from the root
    left: Time  # until the next multiple of 2·length, as of when the counter last stood
    due: Time | None = None  # set while the counter runs
    odd: bool = False  # whether the subtree holds an odd number of free requests
    bought: bool = False
    bought_children: set["Point"] = field(default_factory=set)
    free: list[int] = field(default_factory=list)  # the free requests at this very point


class TreeBased(OnlineAlgorithm):
    """Attach each new point to the nearest point of a tree, and run the tree algorithm of Azar,
    Chiplunkar and Kaplan on it. Its competitive ratio is 2^Ω(m) (Theorem 12).

    An edge's counter runs while the edge is unbought and an odd number of free requests lies
    below it. The edge is bought at each new multiple of twice its length. Two free requests
    are matched when their whole path is bought, and the path becomes unbought.
    """

    name = "tree-based"
    serves_bipartite = False

    def start(self) -> None:
        self._points: list[Point] = []  # by number
        self._point_of: list[Point] = []  # by request
        # A heap of (due, number). An entry is stale once that point's `due` is another.
        self._timers: list[tuple[Time, int]] = []
        self._changed: list[Point] = []  # whose groups may hold two free requests

    def on_arrival(self, u: int) -> None:
        point = self._place(u)
        self._point_of.append(point)
        point.free.append(u)
        self._changed.append(point)
        while point.parent:  # each edge up to the root has one more free request below it
            point.odd = not point.odd
            self._set_counter(point)
            point = point.parent

    def _place(self, u: int) -> Point:
        """The point of a new request: a known one, or a new one that hangs from the nearest."""
        distances = self.past.distances(u)
        length = min(distances, default=0)
        nearest = self._point_of[distances.index(length)] if distances else None
        if nearest is None or length > 0:
            depth = nearest.depth + 1 if nearest else 0
            point = Point(len(self._points), nearest, length, depth, left=2 * length)
            self._points.append(point)
            return point
        return nearest

    def attachment(self, u: int) -> int | None:
        """The number of the point from which u's point hangs, in order of first appearance."""
        parent = self._point_of[u].parent
        return None if parent is None else parent.number

    def _set_counter(self, point: Point) -> None:
        """Start or stop the counter of a point's edge, after `odd` or `bought` has changed."""
        now = self.past.now
        should_run = point.odd and not point.bought
        if should_run and point.due is None:
            point.due = now + point.left
            heapq.heappush(self._timers, entry_kind(point.due)((point.due, point.number)))
        elif not should_run and point.due is not None and point.due > now:
            # One that is due just now is not stopped, so its edge is still bought.
            point.left = point.due - now
            point.due = None

    def next_time(self) -> Time | None:
        timers = self._timers
        while timers and self._points[timers[0][1]].due != timers[0][0]:  # the top is stale
            heapq.heappop(timers)
        if self._changed:
            return self.past.now
        return timers[0][0] if timers else None

    def act(self) -> Iterator[Pair]:
        self._buy_due_edges()
        while pair := self._first_joined_pair():
            self._release(*pair)
            yield pair
        self._changed = []

    def _buy_due_edges(self) -> None:
        while self._timers and self._timers[0][0] <= self.past.now:
            due, number = heapq.heappop(self._timers)
            point = self._points[number]
            if point.due == due and point.parent:
                point.bought = True
                point.due = None
                point.left = 2 * point.length
                point.parent.bought_children.add(point)
                self._changed.append(point)

    def _first_joined_pair(self) -> Pair | None:
        """The least pair of free requests that bought edges join."""
        crowds = []  # the free requests of each group that has two or more
        seen: set[Point] = set()
        for point in self._changed:
            if point in seen:
                continue
            group = _group_of(point)
            seen.update(group)
            free = sorted(u for each in group for u in each.free)
            if len(free) > 1:
                crowds.append(free)
        # A match can split a group, so each of its requests stays under watch.
        self._changed = [self._point_of[u] for free in crowds for u in free]
        return min(((free[0], free[1]) for free in crowds), default=None)

    def _release(self, u: int, v: int) -> None:
        """Take a matched pair out of the tree, and make its path unbought.

        Each edge of the path loses one free request below it. Any other edge loses none or two.
        """
        a, b = self._point_of[u], self._point_of[v]
        a.free.remove(u)
        b.free.remove(v)
        while a is not b:  # the deeper end climbs, until they meet
            if a.depth < b.depth:
                a, b = b, a
            assert a.parent is not None
            a.bought = False
            a.odd = not a.odd
            a.parent.bought_children.remove(a)
            self._set_counter(a)
            a = a.parent


def _group_of(point: Point) -> list[Point]:
    """All the points that bought edges join to this one."""
    top = point
    while top.bought and top.parent:
        top = top.parent
    group = [top]
    for each in group:  # it grows while it is read
        group += each.bought_children
    return group
