"""A primal-dual algorithm of one's own: Greedy Dual, but it forgets what is all matched."""

from itertools import combinations

import mpmd_lp as mp


class Forgetful(mp.PrimalDual):
    """Greedy Dual without signs, but a set is forgotten once all its requests are matched."""

    serves_bipartite = False

    def start(self):
        self.active = {}  # each request's active set
        self.edge = None  # the next to be tight, as (time, u, v)

    def on_arrival(self, u):
        self.active[u] = frozenset([u])
        self.y.grow(self.active[u])

    def next_time(self):
        pairs = combinations(self.active, 2)
        apart = [(u, v) for u, v in pairs if self.active[u] != self.active[v]]
        times = [(self.y.tight_at(u, v), u, v) for u, v in apart]
        self.edge = min((each for each in times if each[0] is not None), default=None)
        return self.edge and self.edge[0]

    def act(self):
        left, right = (self.active[end] for end in self.edge[1:])
        self.y.stop(left)
        self.y.stop(right)
        merged = left | right
        self.active |= dict.fromkeys(merged, merged)
        if len(merged) % 2:
            self.y.grow(merged)
        free = [w for w in self.past.free if w in merged]
        if len(free) < 2:
            return []
        for w in merged:  # without these two lines it is Greedy Dual
            del self.active[w]
        return [tuple(free)]
