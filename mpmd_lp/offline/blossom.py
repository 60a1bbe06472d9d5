"""Edmonds' minimum-cost perfect matching in plain Python, for tiny graphs and for VRM.

This version of his blossom algorithm grows one tree at a time, can stop at any free vertex, and
takes any kind of exact number. `many_trees` is for large graphs.

The duals are those of the cut formulation: a y of any sign on each vertex, and a y ≥ 0 on each
*blossom*. A blossom is an odd cycle of vertices and smaller blossoms, matched within itself but for
one vertex, its *base*. A *node* is a vertex or a blossom, and a *top* node is in no blossom. A
vertex's *load* is the sum of y over the nodes that hold it. An edge between two top nodes has the
slack cost − load(u) − load(v), and is *tight* if that is 0.

The invariant: no slack is negative, and matched edges and those of a blossom's cycle are tight. At
most one matched edge leaves a blossom. So once the matching is perfect, its cost is the sum of all
y, and no perfect matching can cost less than that.

A *search* grows a tree of top nodes from a free one, along tight edges that are in turn unmatched
and matched. The root and every second node are *outer*, and the others are *inner*. As a clock
runs, each outer y rises and each inner y falls, at rate 1, so the tree's edges stay tight. The
clock stops where the invariant would break, which is one of four events:

- An edge from an outer node to a matched node outside turns tight. That node and its mate join.
- One to a free node turns tight. The path to the root can be flipped, which matches two more.
- One between two outer nodes turns tight. It closes an odd cycle, which *shrinks* to a blossom.
- An inner blossom's y reaches 0. It *expands* into its children.

In a proof about VRM the numbers are unknowns, and each comparison is a branch of the proof file.
To add or reorder comparisons of costs, loads or times here is to change those files.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, Self, TypeAlias

from proofs_check.toolkit import divide

Link = tuple[int, int]  # an edge with a direction: from one vertex, to another
DualAmount: TypeAlias = Any  # a cost, dual or time: an exact number, or an unknown one in a proof
Cycle: TypeAlias = tuple[list[int], list[Link]]  # a blossom's children, and the links between them
_Rematch: TypeAlias = tuple[Link, int, int]  # an edge to match, and the two nodes that it joins

# The rates at which the y of a top node moves. Outside the tree, it is 0.
OUTER = 1
INNER = -1

EXPANSION = -1  # in an event, in place of the second vertex


class Matcher:
    """A matching with the duals that prove it cheapest, on the vertices 0 to `count` − 1.

    Add the edges, and call `augment` on each vertex that is still free. Blossoms are numbered from
    `count` on, and no number is used twice.

    During a search, `load` and `y` are stored less rate × clock, where the rate is that of the top
    node. So nothing is written while the clock runs. Between searches they are the true values.

    VRM searches on shallow copies. So a list within `members` or `cycles` is replaced, and never
    changed in place.
    """

    def __init__(self, count: int) -> None:
        self.count = count

        # By vertex:
        self.edges: list[list[tuple[int, DualAmount]]] = [
            [] for _ in range(count)
        ]  # (neighbour, cost)
        self.mate = [-1] * count  # -1 while it is free
        self.load = [0] * count
        self.top = list(range(count))  # the top node that holds it

        # By node:
        self.parent = [-1] * count  # the blossom of which it is a child; -1 for a top node
        self.base = list(range(count))
        self.y = [0] * count  # read for blossoms only: a vertex's follows from its load
        self.rate = [0] * count  # OUTER or INNER for a top node in the tree, and else 0
        self.members = {u: [u] for u in range(count)}  # its vertices

        # By blossom. Child 0 holds the base. Link i leads from child i to child i + 1, and the last
        # one back to child 0. The odd links are matched.
        self.cycles: dict[int, Cycle] = {}

        # The search under way:
        self._clock = 0
        # A heap of (time, u, v, cost) for an edge from the outer vertex u, and of (time, blossom,
        # EXPANSION, 0). An event that is outdated stays in it, and is recognised in its turn.
        self._events: list[tuple[DualAmount, int, int, DualAmount]] = []
        self._entry: dict[int, Link] = {}  # for an inner node, the tree edge into it
        self._soonest: dict[int, DualAmount] = {}  # for a vertex outside the tree, its first event
        self._labelled: list[int] = []  # every node that has been in the tree

    # The graph

    def add_edge(self, u: int, v: int, cost: DualAmount) -> None:
        """Add an edge before the first search. Its cost must not be negative."""
        self.edges[u].append((v, cost))
        self.edges[v].append((u, cost))

    def edges_at(self, u: int) -> list[tuple[int, DualAmount]]:
        """(neighbour, cost) for each edge at u. A subclass may keep its graph in another way."""
        return self.edges[u]

    def release(self, u: int, v: int, cost: DualAmount) -> None:
        """Restore the invariant between searches, after the edge (u, v) has changed its cost.

        The duals around u are lowered, from the outside in, until the edge is in no blossom and is
        not overloaded. A match that this makes slack is undone, and so is the edge's own.
        """
        while self.top[u] == self.top[v] or self.load[u] + self.load[v] > cost:
            node = self.top[u]
            if node == u:  # no blossom is left, and a vertex's y may fall as far as it must
                self.load[u] = cost - self.load[v]
                self._unmatch(u)
                return
            if self.y[node]:  # it goes to 0, which makes every edge out of the blossom slack
                self._unmatch(self.base[node])
                for w in self.members[node]:
                    self.load[w] -= self.y[node]
            self._open(node)
        if self.mate[u] == v:
            self._unmatch(u)

    def _unmatch(self, u: int) -> None:
        """Set u and its mate free, if it has one."""
        if self.mate[u] >= 0:
            self.mate[self.mate[u]] = -1
            self.mate[u] = -1

    # A search

    def augment(self, root: int) -> None:
        """Grow a tree from a free vertex until it reaches another, and match along the way."""
        _time, link = next(self.search(root))
        self.finish(link)

    def search(
        self, root: int, horizon: DualAmount = math.inf
    ) -> Iterator[tuple[DualAmount, Link]]:
        """Each free node that the tree reaches by the time `horizon`: when, and over which edge.

        The caller may `finish` with the latest one. If it asks for the next instead, the tree grows
        on as if that node were not in the graph, and may overload its edges.
        """
        top = self.top
        rate = self.rate
        load = self.load
        reached = set()
        self._label(top[root], OUTER)
        while self._events and self._events[0][0] <= horizon:
            time, u, v, cost = heapq.heappop(self._events)
            if v == EXPANSION:
                # Unless it is outdated: u is still an inner blossom, and its y is 0 at this time.
                if u in self.cycles and rate[u] == INNER and self.y[u] == time:
                    self._clock = time
                    self._expand(u)
                continue

            # Drop an outdated event. The slack falls at u's rate, which is 1, plus v's.
            node = top[v]
            if node == top[u] or rate[node] == INNER or node in reached:
                continue
            if cost - load[u] - load[v] != time * (1 + rate[node]):
                continue

            self._clock = time
            if rate[node] == OUTER:
                self._shrink(u, v)
                continue
            partner = self.mate[self.base[node]]
            if partner >= 0:
                self._entry[node] = u, v
                self._label(node, INNER)
                self._label(top[partner], OUTER)
            else:
                reached.add(node)
                yield time, (u, v)

    def finish(self, link: Link) -> Self:
        """Match along the way to the free node that the search has just reached, and end it."""
        self._flip(*link)
        for node in self._labelled:
            if self.rate[node]:
                self._set_rate(node, 0)
        self.end_search()
        return self

    def end_search(self) -> None:
        """Forget the search. The containers are new ones, so a shallow copy no longer shares."""
        self._clock = 0
        self._events = []
        self._entry = {}
        self._soonest = {}
        self._labelled = []

    def _set_rate(self, node: int, rate: int) -> None:
        """Change a top node's rate, and its stored duals so that the true ones stay as they are."""
        change = (self.rate[node] - rate) * self._clock
        if change:
            self.y[node] += change
            load = self.load
            for u in self.members[node]:
                load[u] += change
        self.rate[node] = rate

    def _label(self, node: int, rate: int) -> None:
        """Put a top node into the tree, as OUTER or INNER, and queue the events that follow."""
        self._set_rate(node, rate)
        self._labelled.append(node)
        if rate == OUTER:
            self._scan(self.members[node])
        elif node >= self.count:  # an inner blossom, whose true y is the stored one less the clock
            heapq.heappush(self._events, (self.y[node], node, EXPANSION, 0))

    def _scan(self, outer: list[int]) -> None:
        """Queue the times at which edges turn tight, for vertices that have just become outer.

        An edge to an inner node keeps its slack, and needs none.
        """
        top = self.top
        rate = self.rate
        load = self.load
        soonest = self._soonest
        for u in outer:
            own_load = load[u]
            own_node = top[u]
            for v, cost in self.edges_at(u):
                node = top[v]
                if not rate[node]:  # outside the tree, where only the first edge to reach v matters
                    time = cost - own_load - load[v]
                    if time < soonest.get(v, math.inf):
                        soonest[v] = time
                        heapq.heappush(self._events, (time, u, v, cost))
                elif node != own_node and rate[node] == OUTER:  # both loads rise
                    time = divide(cost - own_load - load[v], 2)
                    heapq.heappush(self._events, (time, u, v, cost))

    def _towards_root(self, node: int) -> Iterator[tuple[int, Link]]:
        """The way up the tree from an outer node: each node but the root, with its link upwards.

        The nodes are in turn outer and inner, and so their links are matched and unmatched.
        """
        while True:
            base = self.base[node]
            partner = self.mate[base]
            if partner < 0:  # only the root is free
                return
            yield node, (base, partner)
            inner = self.top[partner]
            above, below = self._entry[inner]
            yield inner, (below, above)
            node = self.top[above]

    # Blossoms

    def _shrink(self, u: int, v: int) -> None:
        """Make an outer blossom of the cycle that a tight edge between two outer nodes closes."""
        children, links = self._cycle_closed_by(u, v)
        blossom = len(self.parent)

        # Each child's y stops. The loads of its members rise from now on, with the blossom's y.
        members = []
        newly_outer = []
        for child in children:
            if self.rate[child] == INNER:
                self._set_rate(child, OUTER)
                newly_outer += self.members[child]
            self.y[child] += self._clock  # its true value
            self.rate[child] = 0
            self.parent[child] = blossom
            members += self.members[child]
        for w in members:
            self.top[w] = blossom

        self.cycles[blossom] = children, links
        self.members[blossom] = members
        self.parent.append(-1)
        self.base.append(self.base[children[0]])
        self.y.append(-self._clock)  # its true value is 0
        self.rate.append(OUTER)
        self._labelled.append(blossom)
        self._scan(newly_outer)

    def _cycle_closed_by(self, u: int, v: int) -> Cycle:
        """The odd cycle down the tree to u, across to v, and up again.

        It starts at the *stem*, which is the node at which the ways up from u and v meet.
        """
        from_u = list(self._towards_root(self.top[u]))
        from_v = list(self._towards_root(self.top[v]))
        while from_u and from_v and from_u[-1] == from_v[-1]:  # drop what they share
            from_u.pop()
            from_v.pop()
        _, (_, in_stem) = (from_u or from_v)[-1]  # one way is empty if it starts at the stem

        children = [self.top[in_stem]]
        links = []
        for node, (below, above) in reversed(from_u):
            children.append(node)
            links.append((above, below))
        links.append((u, v))
        for node, link in from_v:
            children.append(node)
            links.append(link)
        return children, links

    def _open(self, blossom: int) -> Cycle:
        """Remove a top blossom, so that its children are top nodes. Return its cycle."""
        del self.members[blossom]
        children, links = self.cycles.pop(blossom)
        for child in children:
            self.parent[child] = -1
            for w in self.members[child]:
                self.top[w] = child
        return children, links

    def _expand(self, blossom: int) -> None:
        """Replace an inner blossom whose y has reached 0 by its children.

        The tree enters it at one child, and leaves it at child 0. Of the two ways round the cycle
        between those, one has an even number of links. That one stays in the tree, with its
        children in turn inner and outer. The others leave the tree, as matched pairs.
        """
        self._set_rate(blossom, 0)
        children, links = self._open(blossom)
        entry = self._entry[blossom]
        start = children.index(self.top[entry[1]])
        if start % 2:  # forwards
            path = children[start:] + children[:1]
            steps = links[start:]
        else:  # backwards
            path = children[start::-1]
            steps = [(b, a) for a, b in reversed(links[:start])]

        # The first step is matched, so the odd ones lead into the further inner children.
        for child, link in zip(path[::2], [entry, *steps[1::2]]):
            self._entry[child] = link
            self._label(child, INNER)
        for child in set(children) - set(path):
            self._queue_edges_into(child)
        for child in path[1::2]:
            self._label(child, OUTER)

    def _queue_edges_into(self, node: int) -> None:
        """Queue the edges from outer vertices to a node that was inner, and has left the tree."""
        for v in self.members[node]:
            self._soonest.pop(v, None)  # it dates from before v was in the tree
            for u, cost in self.edges_at(v):
                if self.rate[self.top[u]] == OUTER:
                    time = cost - self.load[u] - self.load[v]
                    heapq.heappush(self._events, (time, u, v, cost))

    # Augmenting

    def _flip(self, u: int, v: int) -> None:
        """Match (u, v) and every other edge from there to the root, inside blossoms too.

        No edge needs to be unmatched, since both of its ends get new mates.
        """
        top = self.top
        way_up = [link for _, link in self._towards_root(top[u])]
        pending = [((a, b), top[a], top[b]) for a, b in [(u, v), *way_up[1::2]]]
        while pending:
            (a, b), around_a, around_b = pending.pop()
            self.mate[a] = b
            self.mate[b] = a
            if around_a != a:
                pending += self._make_base(a, around_a)
            if around_b != b:
                pending += self._make_base(b, around_b)

    def _make_base(self, vertex: int, outermost: int) -> list[_Rematch]:
        """Make a vertex the base of each blossom around it, up to `outermost`.

        Each cycle is turned to start at the child with the vertex. Return the links that have
        thereby become odd, and so have yet to be matched.
        """
        to_match = []
        child = vertex
        while child != outermost:
            blossom = self.parent[child]
            children, links = self.cycles[blossom]
            at = children.index(child)
            size = len(children)
            # They are the even links on the even way from this child to child 0.
            newly_odd = range(at + 1, size, 2) if at % 2 else range(0, at, 2)
            for i in newly_odd:
                to_match.append((links[i], children[i], children[(i + 1) % size]))
            self.cycles[blossom] = children[at:] + children[:at], links[at:] + links[:at]
            self.base[blossom] = vertex
            child = blossom
        return to_match

    # The proof

    def duals(self) -> tuple[list[int], list[int]]:
        """The duals between searches, as two lists by node: its parent or -1, and its y.

        The blossoms are numbered afresh, without gaps. Children come before their parents.
        """
        nodes = [*range(self.count), *self.cycles]
        number = {node: at for at, node in enumerate(nodes)} | {-1: -1}
        parent = [number[self.parent[node]] for node in nodes]
        y = [self.y[node] for node in nodes]

        # A vertex's y is its load, less the y of the blossoms around it. `above` is the sum of y
        # over a node and those around it. Its extra last cell is the 0 that the parent -1 finds.
        above = [0] * (len(nodes) + 1)
        for at in reversed(range(len(nodes))):
            if at < self.count:
                y[at] = self.load[at] - above[parent[at]]
            above[at] = above[parent[at]] + y[at]
        return parent, y


def complete_matcher(costs: list[list[int]], signs: Sequence[int]) -> Matcher:
    """A cheapest perfect matching on a table of costs. An edge joins opposite signs, or two 0s.

    The duals are those of twice the costs, which keeps them whole: tight edges of even cost give
    all loads in a tree one parity, so the slack between two outer vertices can be halved.
    """
    matcher = Matcher(len(signs))
    for u, v in itertools.combinations(range(len(signs)), 2):
        if signs[u] == -signs[v]:
            matcher.add_edge(u, v, 2 * costs[u][v])
    for u in range(len(signs)):
        if matcher.mate[u] < 0:
            matcher.augment(u)
    return matcher
