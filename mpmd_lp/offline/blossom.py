"""Edmonds' minimum-cost perfect matching in plain Python, for tiny graphs and for VRM.

The duals are those of the cut formulation: a y ≥ 0 on each blossom, and a y of any sign on each
vertex. Costs are even, which keeps every dual whole. One alternating tree grows at a time,
and it can stop at any free vertex, on any kind of exact number. `many_trees` is for large graphs.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

from proofs_check.toolkit import divide

Link = tuple[int, int]
OUTER, INNER = 1, -1


class Matcher:
    """Nodes below n are vertices and the rest are blossoms. A top node's duals move at its
    `rate`; `load` and `y` are stored less rate × clock, so a dual step costs nothing.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self.edges: list[list[tuple[int, int]]] = [[] for _ in range(count)]  # (neighbour, cost)
        self.mate = [-1] * count
        self.load = [0] * count  # the sum of y over the sets that hold the vertex
        self.top = list(range(count))
        self.parent = [-1] * count
        self.base = list(range(count))
        self.y = [0] * count  # for blossoms only
        self.rate = [0] * count
        self.members = {u: [u] for u in range(count)}
        # A blossom's odd cycle starts at its base. Link i leads from child i to child i + 1,
        # and the odd links are matched.
        self.cycles: dict[int, tuple[list[int], list[Link]]] = {}
        self._clock = 0
        self._events: list[tuple[int, int, int, int]] = []  # (time, u, v, cost); v < 0: expand u
        self._entry: dict[int, Link] = {}  # for an inner node, the tree edge into it
        self._soonest: dict[int, int] = {}
        self._labelled: list[int] = []

    def add_edge(self, u: int, v: int, cost: int) -> None:
        self.edges[u].append((v, cost))
        self.edges[v].append((u, cost))

    def edges_at(self, u: int) -> list[tuple[int, Any]]:
        return self.edges[u]

    def release(self, u: int, v: int, cost: Any) -> None:
        """An edge has a new cost. Lower the duals around u until it is feasible and unused."""
        while self.top[u] == self.top[v] or self.load[u] + self.load[v] > cost:
            node = self.top[u]
            if node == u:
                self.load[u] = cost - self.load[v]
                self._unmatch(u)
                return
            if self.y[node]:
                self._unmatch(self.base[node])
                for w in self.members[node]:
                    self.load[w] -= self.y[node]
            self._open(node)
        if self.mate[u] == v:
            self._unmatch(u)

    def _unmatch(self, u: int) -> None:
        if self.mate[u] >= 0:
            self.mate[self.mate[u]] = -1
            self.mate[u] = -1

    def augment(self, root: int) -> None:
        """Grow a tree from a free vertex until it reaches another, and match along the way."""
        self.finish(next(self.search(root))[1])

    def search(self, root: int, horizon: Any = math.inf) -> Iterator[tuple[Any, Link]]:
        """Each free vertex that the tree reaches by the horizon: when, and over which edge."""
        top, rate, load, reached = self.top, self.rate, self.load, set()
        self._label(top[root], OUTER)
        while self._events and self._events[0][0] <= horizon:
            time, u, v, cost = heapq.heappop(self._events)
            if v < 0:
                if u in self.cycles and rate[u] == INNER and self.y[u] == time:
                    self._clock = time
                    self._expand(u)
                continue
            node = top[v]
            if node == top[u] or rate[node] == INNER or node in reached:
                continue
            if cost - load[u] - load[v] != time * (1 + rate[node]):
                continue
            self._clock = time
            if rate[node] == OUTER:
                self._shrink(u, v)
            elif (partner := self.mate[self.base[node]]) >= 0:
                self._entry[node] = u, v
                self._label(node, INNER)
                self._label(top[partner], OUTER)
            else:
                reached.add(node)
                yield time, (u, v)

    def finish(self, link: Link) -> Self:
        """Match along the way to the free vertex that the search has just reached."""
        self._flip(*link)
        for node in self._labelled:
            if self.rate[node]:
                self._set_rate(node, 0)
        self.end_search()
        return self

    def end_search(self) -> None:
        self._clock, self._events, self._entry, self._soonest, self._labelled = 0, [], {}, {}, []

    def _set_rate(self, node: int, rate: int) -> None:
        if change := (self.rate[node] - rate) * self._clock:
            self.y[node] += change
            load = self.load
            for u in self.members[node]:
                load[u] += change
        self.rate[node] = rate

    def _label(self, node: int, rate: int) -> None:
        self._set_rate(node, rate)
        self._labelled.append(node)
        if rate == OUTER:
            self._scan(self.members[node])
        elif node >= self.count:
            heapq.heappush(self._events, (self.y[node], node, -1, 0))

    def _scan(self, outer: list[int]) -> None:
        top, rate, load, soonest = self.top, self.rate, self.load, self._soonest
        for u in outer:
            here, own = load[u], top[u]
            for v, cost in self.edges_at(u):
                node = top[v]
                if not rate[node]:
                    if (time := cost - here - load[v]) < soonest.get(v, math.inf):
                        soonest[v] = time
                        heapq.heappush(self._events, (time, u, v, cost))
                elif node != own and rate[node] == OUTER:
                    heapq.heappush(self._events, (divide(cost - here - load[v], 2), u, v, cost))

    def _towards_root(self, node: int) -> Iterator[tuple[int, Link]]:
        """From an outer node: each node below the root, with the edge to its tree parent."""
        while (partner := self.mate[self.base[node]]) >= 0:
            yield node, (self.base[node], partner)
            above, below = self._entry[self.top[partner]]
            yield self.top[partner], (below, above)
            node = self.top[above]

    def _shrink(self, u: int, v: int) -> None:
        ours, theirs = (list(self._towards_root(self.top[end])) for end in (u, v))
        while ours and theirs and ours[-1] == theirs[-1]:
            del ours[-1], theirs[-1]
        stem = self.top[(ours or theirs)[-1][1][1]]
        ours.reverse()
        children = [stem, *(node for node, _ in ours + theirs)]
        links = [*((b, a) for _, (a, b) in ours), (u, v), *(link for _, link in theirs)]
        blossom, turned, members = len(self.parent), [], []
        for child in children:
            if self.rate[child] == INNER:
                self._set_rate(child, OUTER)
                turned += self.members[child]
            self.y[child] += self._clock
            self.rate[child], self.parent[child] = 0, blossom
            members += self.members[child]
        for w in members:
            self.top[w] = blossom
        self.cycles[blossom], self.members[blossom] = (children, links), members
        self.parent.append(-1)
        self.base.append(self.base[stem])
        self.y.append(-self._clock)
        self.rate.append(OUTER)
        self._labelled.append(blossom)
        self._scan(turned)

    def _open(self, blossom: int) -> tuple[list[int], list[Link]]:
        del self.members[blossom]
        children, links = self.cycles.pop(blossom)
        for child in children:
            self.parent[child] = -1
            for w in self.members[child]:
                self.top[w] = child
        return children, links

    def _expand(self, blossom: int) -> None:
        """An inner blossom's y has reached 0. The even way round it stays in the tree."""
        self._set_rate(blossom, 0)
        children, links = self._open(blossom)
        entry = self._entry[blossom]
        start = children.index(self.top[entry[1]])
        if start % 2:
            path, steps = children[start:] + children[:1], links[start:]
        else:
            path, steps = children[start::-1], [(b, a) for a, b in reversed(links[:start])]
        for child, link in zip(path[::2], [entry, *steps[1::2]]):
            self._entry[child] = link
            self._label(child, INNER)
        for child in set(children) - set(path):
            for v in self.members[child]:
                self._soonest.pop(v, None)
                for u, cost in self.edges_at(v):
                    if self.rate[self.top[u]] == OUTER:
                        heapq.heappush(
                            self._events, (cost - self.load[u] - self.load[v], u, v, cost)
                        )
        for child in path[1::2]:
            self._label(child, OUTER)

    def _flip(self, u: int, v: int) -> None:
        """Match (u, v) and every other edge from there to the root, inside blossoms too."""
        path = [link for _, link in self._towards_root(self.top[u])]
        pending = [(link, self.top[link[0]], self.top[link[1]]) for link in [(u, v), *path[1::2]]]
        while pending:
            (a, b), around_a, around_b = pending.pop()
            self.mate[a], self.mate[b] = b, a
            for vertex, around in ((a, around_a), (b, around_b)):
                child = vertex
                while child != around:  # make the vertex the base at each level
                    blossom = self.parent[child]
                    children, links = self.cycles[blossom]
                    at, size = children.index(child), len(children)
                    for i in range(at + 1, size, 2) if at % 2 else range(0, at, 2):
                        pending.append((links[i], children[i], children[(i + 1) % size]))
                    self.cycles[blossom] = children[at:] + children[:at], links[at:] + links[:at]
                    self.base[blossom], child = vertex, blossom

    def duals(self) -> tuple[list[int], list[int]]:
        """For each set, children before parents: its parent or -1, and its y."""
        nodes = [*range(self.count), *self.cycles]
        number = {node: at for at, node in enumerate(nodes)} | {-1: -1}
        parent = [number[self.parent[node]] for node in nodes]
        y, above = [self.y[node] for node in nodes], [0] * (len(nodes) + 1)
        for at in reversed(range(len(nodes))):
            if at < self.count:
                y[at] = self.load[at] - above[parent[at]]
            above[at] = above[parent[at]] + y[at]
        return parent, y


def complete_matcher(costs: list[list[int]], signs: Sequence[int]) -> Matcher:
    """An optimal matching on a table of costs. The duals are those of twice the costs."""
    matcher = Matcher(len(signs))
    for u, v in itertools.combinations(range(len(signs)), 2):
        if signs[u] == -signs[v]:
            matcher.add_edge(u, v, 2 * costs[u][v])
    for u in range(len(signs)):
        if matcher.mate[u] < 0:
            matcher.augment(u)
    return matcher
