"""VRM's cheapest augmenting paths in a large run. Read `vrm` first, for its terms and its units.

The idea. Give an edge the *weight* of its opt-cost if it is in M, and of γ times that otherwise.
The net cost of an augmenting path is then just what flipping it adds to the weight of M.

The first invariant is that M is a lightest perfect matching of its own requests. So the least net
cost of a path from u to v is what it costs to add u and v to that matching. One search of Edmonds'
algorithm (`offline/blossom.py`) finds it, starting from the duals that prove M the lightest. A
request's *load* is the sum of the duals around it. Flipping that path keeps the invariant: it gives
a lightest matching under the old weights, and then the only edges to get lighter are in it, and
the only ones to get heavier are not.

The second invariant spares most searches, which are dear. Each free request that may start a path
keeps a *bound*, which is never above the least net cost of a path from it. It searches only when
the bound says that it may be due, and that makes the bound exact. Two events can make paths
cheaper, and each lowers the bounds as far as it must: the arrival of a new far end (`arrive`), and
a change of M (`_lower_bounds`).

Start reading at `PathSearch.take_due`, and then `_paths`.
"""

import copy
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..offline.blossom import Matcher
from ..online.interface import Past, costs_to, ledger_of

PRUNE_FROM = 32  # neighbours, from which far edges are left out. Also a matcher's least capacity

# An exact number, an unknown one in a proof, or math.inf where there is no path or no limit.
EdgeCost: TypeAlias = Any

# The lists and dicts of a `Matcher` that a search changes, and that outlast it.
_MATCHERS_STATE = ("mate", "load", "top", "parent", "base", "y", "rate", "members", "cycles")


class _Weighted(Matcher):
    """A matcher whose edges come from a table of weights. It has room for `count` requests.

    Only the *live* requests are in its graph, with an edge between any two that may be paired.
    """

    def __init__(self, count: int, weights: list[list[EdgeCost]], sign: list[int]) -> None:
        super().__init__(count)
        self.weights = weights  # between all requests, live or not
        self.sign = sign  # by request. Partners have opposite signs, or without signs all have 0
        self.live: dict[int, list[int]] = {-1: [], 0: [], 1: []}  # by sign
        self.horizon: EdgeCost = math.inf  # no later event of the search matters

    def edges_at(self, u: int) -> list[tuple[int, EdgeCost]]:
        """(neighbour, weight), perhaps without the edges that cannot turn tight by the horizon."""
        row = self.weights[u]
        load = self.load
        others = self.live[-self.sign[u]]
        if len(others) >= PRUNE_FROM and self.horizon != math.inf:
            # Keep a slack that can be gone by then. At worst, the loads of both ends rise.
            limit = load[u] + 2 * self.horizon
            others = [v for v in others if row[v] - load[v] <= limit]
        return [(v, row[v]) for v in others if v != u]

    def headroom(self, u: int) -> EdgeCost:
        """The greatest load with which u could join the graph. With no neighbour, 0 will do."""
        row = self.weights[u]
        load = self.load
        return min([row[v] - load[v] for v in self.live[-self.sign[u]]], default=0)

    def with_requests(self, requests: Sequence[int]) -> "_Weighted":
        """A copy to search on, in which these requests are live too. It shares the weights."""
        other = copy.copy(self)
        for name in _MATCHERS_STATE:
            setattr(other, name, getattr(self, name).copy())
        other.live = {
            sign: [*ours, *(u for u in requests if self.sign[u] == sign)]
            for sign, ours in self.live.items()
        }
        other.end_search()  # which gives it an empty search of its own
        return other

    def complete(self) -> None:
        """Make the matching a cheapest perfect one of the live requests."""
        unmatched = [u for ours in self.live.values() for u in ours if self.mate[u] < 0]
        for u in unmatched:
            if self.mate[u] < 0:  # an earlier one's path may have ended here
                self.augment(u)


class _Path(NamedTuple):
    """The cheapest path from the root of a search to one free request."""

    cost: EdgeCost  # its net cost
    end: int
    take: Callable[[], _Weighted]  # augments along it; valid only until that search goes on


class PathSearch:
    """Finds the paths that are due in one run of VRM.

    `partner` is M, which the caller keeps up to date, and γ is `outside` / `inside`. The live
    requests of `_graph` are those of M, and its matching is as light as M, though under ties it may
    be another one. `_least` has the bounds.
    """

    def __init__(self, past: Past, partner: dict[int, int], outside: int, inside: int) -> None:
        self.past = past
        self._partner = partner
        self._outside = outside
        self._inside = inside

        # Take over the run so far: weigh all edges, and then find duals for M's requests.
        self._graph = _Weighted(0, [], ledger_of(past).sign)  # `_make_room` replaces it
        for u in range(len(past)):
            self._add_weights(u)
        for u, v in partner.items():  # it has each edge in both directions
            self._graph.weights[u][v] = inside * past.cost(u, v)
            self._graph.live[past.sign(u)].append(u)
        self._make_room()

        # The bounds, oldest request first. One of 0 calls for a search at once. Negative requests
        # start no path, and have none.
        self._least: dict[int, EdgeCost] = {u: 0 for u in past.free if past.sign(u) >= 0}

    def _add_weights(self, u: int) -> None:
        """Extend the table of weights by the next request, with all its edges outside M."""
        weights = self._graph.weights
        row = [self._outside * cost for cost in costs_to(self.past, u)]
        for earlier, weight in zip(weights, row):
            earlier.append(weight)
        weights.append([*row, 0])

    def _make_room(self) -> None:
        """Start a matcher with room for twice the requests so far.

        Its blossoms are numbered after the requests, so the old one cannot be extended. The new one
        matches the live requests from scratch.
        """
        old = self._graph
        self._headroom: dict[int, EdgeCost] = {}  # by request; kept until the graph's loads change
        self._graph = _Weighted(max(PRUNE_FROM, 2 * len(self.past)), old.weights, old.sign)
        self._graph.live = old.live
        self._graph.complete()

    def arrive(self, u: int) -> None:
        """Take in a new request, and keep the bounds true."""
        self._add_weights(u)
        if u == self._graph.count:
            self._make_room()
        if self.past.sign(u) > 0:  # it is nobody's far end
            self._least[u] = 0
            return
        # A path costs the same in both directions, so one search from u finds all the new ones.
        # Those that are dearer than every bound can lower none.
        ceiling = max(self._least.values(), default=math.inf)
        own_bound = ceiling  # if the search finds no path, then all are dearer than this
        for cost, v, _ in self._paths(u, ceiling):
            own_bound = min(own_bound, cost)
            self._least[v] = min(self._least[v], cost)
        if not self.past.bipartite:  # then it may start a path too
            self._least[u] = own_bound

    def soonest(self) -> EdgeCost | None:
        """A scaled time before which no path is due. None if there is no path."""
        arrival = ledger_of(self.past).arrival
        outside = self._outside
        times = (outside * arrival[u] + cost for u, cost in self._least.items() if cost != math.inf)
        return min(times, default=None)

    def take_due(self) -> list[int] | None:
        """The cheapest path of the oldest request that is due, or None if no request is.

        The path is a list of requests. The caller must flip M along it before any other call.
        """
        while True:
            u = next(filter(self._may_be_due, self._least), None)  # the oldest
            if u is None:
                return None

            # Make its bound exact. If it may still be due, then it is.
            path = next(self._paths(u), None)
            self._least[u] = math.inf if path is None else path.cost
            if path is not None and self._may_be_due(u):
                break

        # Both ends stop being free. With signs the far end has no bound, and there is no saving.
        del self._least[u]
        far_bound = self._least.pop(path.end, path.cost)
        saving = path.cost - far_bound
        if saving > 0:
            self._lower_bounds(u, saving)
        return self._adopt(path.take(), u, path.end)

    def _lower_bounds(self, u: int, saving: EdgeCost) -> None:
        """Keep the bounds true when M is flipped along u's path P, which ends at v.

        A path from w after the flip, together with P, splits into two paths from before it, on the
        same four ends and at no greater cost. There are two cases:

        - The one from u does not lead to w. It costs no less than P, which is u's cheapest. So the
          new path costs no less than the other one, which starts at w, and w's bound holds.
        - The one from u leads to w, which can happen only without signs. The other then starts at
          v, and is cheaper than P by at most `saving`: the cost of P less v's bound. So the new
          path costs at least the old one from u to w, less the saving.
        """
        ceiling = max(self._least.values(), default=0) + saving  # a dearer path lowers no bound
        for cost, w, _ in self._paths(u, ceiling):
            if w in self._least:
                self._least[w] = min(self._least[w], cost - saving)

    def _may_be_due(self, u: int) -> bool:
        """Whether γ times u's wait has reached its bound."""
        return bool(self._least[u] <= self._outside * (self.past.now - self.past.arrival(u)))

    def _paths(self, u: int, ceiling: EdgeCost | None = None) -> Iterator[_Path]:
        """The cheapest path from u to each free partner, cheapest first, up to the ceiling.

        The ceiling is by default u's lightest edge to one of them, which is itself a path.

        A tree grows from u, on a copy of the graph. It has one more outer node than inner ones, so
        the sum of all duals rises as fast as its clock. When it reaches a far end, the net cost is
        therefore the sum of the two loads at the start and the time that the search has taken. All
        far ends are given one load, so they are reached in order of cost.
        """
        ends = [v for v in self.past.free if self.past.can_pair(u, v)]
        if not ends:
            return
        for w in {u, *ends} - self._headroom.keys():  # those that are not yet known
            self._headroom[w] = self._graph.headroom(w)
        graph = self._graph.with_requests([u, *ends])

        # The loads are as high as they can be without overloading an edge that the tree may use.
        # It uses none between two far ends, since no far end ever joins it.
        end_load = min(map(self._headroom.__getitem__, ends))
        for v in ends:
            graph.load[v] = end_load
        lightest_edge = min(graph.weights[u][v] for v in ends)
        graph.load[u] = min(self._headroom[u], lightest_edge - end_load)

        cost_at_start = graph.load[u] + end_load
        graph.horizon = (lightest_edge if ceiling is None else ceiling) - cost_at_start
        reached = graph.search(u, graph.horizon)
        for time, link in itertools.islice(reached, len(ends)):  # after the last, it need not go on
            take = functools.partial(graph.finish, link)
            yield _Path(cost_at_start + time, link[1], take)

    def _adopt(self, graph: _Weighted, u: int, v: int) -> list[int]:
        """Keep a search's copy of the graph, in which u and v are now matched. Return the path."""
        # The other far ends of the search leave the graph again.
        graph.live = self._graph.live
        graph.horizon = math.inf
        for end in (u, v):
            graph.live[graph.sign[end]].append(end)

        path = self._path_between(graph, u, v)
        self._reweigh(graph, path)
        self._graph = graph
        self._headroom = {}  # the loads have changed
        return path

    def _path_between(self, graph: _Weighted, u: int, v: int) -> list[int]:
        """The augmenting path from u to v, which follows the graph's new matching and M in turn.

        The two may also differ on cycles. Both are lightest, so those cost nothing, and M need not
        follow there.
        """
        path = [u, graph.mate[u]]
        while path[-1] != v:
            partner = self._partner[path[-1]]
            path += partner, graph.mate[partner]
        return path

    def _reweigh(self, graph: _Weighted, path: list[int]) -> None:
        """Give the path's edges the weights that they have once M is flipped along it.

        That can undo some of the graph's matches, which are then made anew.
        """
        for at, (a, b) in enumerate(itertools.pairwise(path)):
            joins_m = at % 2 == 0
            weight = (self._inside if joins_m else self._outside) * self.past.cost(a, b)
            graph.weights[a][b] = weight
            graph.weights[b][a] = weight
            graph.release(a, b, weight)
        graph.complete()
