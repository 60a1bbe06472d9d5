"""Everything that the claims recompute from a certificate, each thing once and on demand.

A property that ends in `_fault` is a witness of what is wrong, or None. A property that needs what
the certificate lacks, such as a run or a laminar family, raises `Skipped`. That passes through the
claim that asked for it, so a claim is never judged on something that is undefined.
"""

from fractions import Fraction
from functools import cached_property

import numpy as np

from ..base import budget
from ..base.numbers import WORD, Array, dot, first, magnitude, shifted, total
from ..edges import all_pairs, boxes
from ..edges.all_pairs import Scan
from ..edges.costs import Costs
from ..edges.forest import Forest
from ..record.parts import ListedDuals, Record, Run, braces, surplus_of
from ..record.shape import well_formed
from .verdict import Skipped, Witness

BOXES_FROM = 1500  # requests; on fewer, every edge is computed unless boxes are asked for
NEEDS_LINEAR_WAITING = "it does not apply: it needs linear waiting"

Ticks = int | np.integer | Fraction  # a fraction only under a delay, or as a ratio times D


class Evidence:
    """A well-formed certificate, and the facts that follow from it.

    All values are in ticks. Arrays over sets end with the forest's extra root. `every_pair` insists
    on the plain pass over the edges, and `boxes` asks for the fast one at any size.
    """

    def __init__(self, record: Record, every_pair: bool = False, boxes: bool = False) -> None:
        self.record = well_formed(record)
        self.requests = record.requests
        self.matches = record.matches
        self.family = record.family
        self.has_run = isinstance(record.family, Run)
        self.count = len(self.requests)
        budget.grant(budget.STEPS_A_REQUEST * self.count)
        self.costs = Costs(self.requests)
        self._every_pair = every_pair
        self._boxes = boxes

    def value(self, ticks: Ticks) -> Fraction:
        """So many ticks, in the user's unit."""
        return Fraction(ticks if type(ticks) is Fraction else int(ticks), self.requests.scale)

    def witness(
        self, subject: str, statement: str, left: Ticks, relation: str, right: Ticks
    ) -> Witness:
        """A witness whose two sides are given in ticks."""
        return Witness(subject, statement, self.value(left), relation, self.value(right))

    def require_linear_waiting(self) -> None:
        """Skip the claim in hand if the instance has a delay function."""
        if self.costs.delay is not None:
            raise Skipped(NEEDS_LINEAR_WAITING)

    def pair_name(self, at: int) -> str:
        return f"pair ({self.matches.u[at]}, {self.matches.v[at]})"

    def set_name(self, index: int) -> str:
        if isinstance(self.family, Run):
            return self.forest.name(index)
        members = self.family.sets[index]
        return f"set {index} = {braces(iter(members), len(members))}"

    # The matching

    def matching_fault(self, u: Array, v: Array) -> Witness | None:
        """Why these pairs are not a perfect matching, if they are not."""
        if (at := first(~self.costs.is_edge(u, v))) is not None:
            subject = f"pair ({u[at]}, {v[at]})"
            if not self.costs.bipartite:
                return Witness(subject, "its ends must differ", int(u[at]), "≠", int(v[at]))
            signs = int(self.costs.sign[u[at]]), int(self.costs.sign[v[at]])
            return Witness(subject, "its signs must differ", signs[0], "≠", signs[1])
        times = np.bincount(np.concatenate((u, v)), minlength=self.count)
        if (at := first(times != 1)) is not None:
            return Witness(f"request {at}", "it must be matched once", int(times[at]), "=", 1)
        return None

    def offline_cost(self, u: Array, v: Array) -> Fraction | None:
        """What these pairs cost offline, if they are a perfect matching. It is at least OPT."""
        return None if self.matching_fault(u, v) else self.value(total(self.costs.cost(u, v)))

    @cached_property
    def pairing_fault(self) -> Witness | None:
        """Why the recorded matches are not a perfect matching, if they are not."""
        return self.matching_fault(self.matches.u, self.matches.v)

    @cached_property
    def distances(self) -> Array:
        """The distance of each match."""
        return self.costs.distance(self.matches.u, self.matches.v)

    @cached_property
    def connection(self) -> int:
        return total(self.distances)

    @cached_property
    def waiting(self) -> int | Fraction:
        """The cost of all waits, from each request's arrival to its match."""
        matches = self.matches
        arrival = self.requests.arrival
        delay = self.costs.delay
        longest = magnitude(matches.time) + magnitude(arrival)  # no wait is longer
        if longest >= WORD:  # one long time makes every wait as long
            size = budget.operation_steps(longest) * len(matches.time)
            budget.reserve(6 * size, "adding up the waits")
        if delay is None:
            return total(2 * matches.time - arrival[matches.u] - arrival[matches.v])
        budget.spend(2 * delay.steps(longest) * len(matches.time), "adding up the waits")
        budget.reserve(4 * delay.size(longest) * len(matches.time), "adding up the waits")
        costs = (delay.times_grain(matches.time - arrival[end]) for end in (matches.u, matches.v))
        return Fraction(sum(map(total, costs)), delay.grain)

    # The family

    @cached_property
    def run(self) -> Run:
        if not isinstance(self.family, Run):
            raise Skipped("the certificate records no run")
        return self.family

    @cached_property
    def formed(self) -> Array:
        """The set that each merge forms."""
        return np.arange(self.count, self.count + len(self.run.time))

    @cached_property
    def tree_fault(self) -> Witness | None:
        """Why the merges do not join two active sets each, if they do not."""
        run = self.run
        child = np.maximum(run.left, run.right)
        if (at := first(child >= self.formed)) is not None:
            statement = "it must join sets that were formed before it"
            return Witness(f"merge {at}", statement, int(child[at]), "<", self.count + at)
        times = np.bincount(np.concatenate((run.left, run.right)))
        if (at := first(times > 1)) is not None:
            return Witness(f"set {at}", "it may be merged only once", int(times[at]), "≤", 1)
        return None

    @cached_property
    def forest(self) -> Forest:
        """The run's sets, if its merges form a forest."""
        run = self.run
        if self.tree_fault:
            raise Skipped("the recorded sets do not form a laminar family")
        parent = np.full(len(run.y), -1)
        parent[run.left] = parent[run.right] = self.formed
        return Forest(self.costs, parent, run.y)

    @cached_property
    def born(self) -> Array:
        """When each set became active. The extra root is born when the record ends."""
        times = np.concatenate((self.requests.arrival, self.run.time))
        return np.concatenate((times, times.max(keepdims=True) if len(times) else [0]))

    @cached_property
    def died(self) -> Array:
        """When each set stopped being active: at the birth of its parent."""
        return self.born[self.forest.parent]

    @cached_property
    def lifetime(self) -> Array:
        return self.died - self.born

    @cached_property
    def meeting(self) -> Array:
        """For each match, the first set that holds both requests."""
        return self.forest.common(self.matches.u, self.matches.v)

    @cached_property
    def marked_in(self) -> Array:
        """For each marked edge, the first set that holds both ends."""
        return self.forest.common(self.run.u, self.run.v)

    @cached_property
    def free(self) -> Array:
        """Free requests in each set, if every pair is matched where its requests meet."""
        forest = self.forest
        pairs_meeting = np.bincount(self.meeting, minlength=forest.root + 1)
        pairs_inside = forest.gathered(pairs_meeting)
        return forest.size - 2 * pairs_inside

    @cached_property
    def history_fault(self) -> Witness | None:
        """Why the merges and matches are not a possible history, if they are not."""
        forest = self.forest
        time = self.run.time
        matches = self.matches
        if (at := first(time[1:] < time[:-1])) is not None:
            statement = "merges must be in order of time"
            return self.witness(f"merge {at + 1}", statement, time[at], "≤", time[at + 1])
        if (at := first(self.lifetime < 0)) is not None:
            statement = "it must exist before it is merged"
            return self.witness(forest.name(at), statement, self.born[at], "≤", self.died[at])
        if self.pairing_fault:
            return self.pairing_fault
        if (at := first(self.meeting == forest.root)) is not None:
            return Witness(self.pair_name(at), "some set must hold both requests", 0, "≥", 1)
        met = self.born[self.meeting]
        if (at := first(matches.time != met)) is not None:
            statement = "it must be matched at the merge that brings it together"
            return self.witness(self.pair_name(at), statement, matches.time[at], "=", met[at])
        return None

    # The duals

    @cached_property
    def dual(self) -> int:
        """The dual value D = Σ sur(S)·y_S. It bounds OPT only if there is no `dual_fault`."""
        if isinstance(self.family, Run):
            return dot(self.forest.surplus, self.forest.y)
        sign = self.costs.sign
        bipartite = self.costs.bipartite
        surplus = [surplus_of(len(each), total(sign[each]), bipartite) for each in self.family.sets]
        return dot(np.array(surplus, dtype=np.int64), self.family.y)

    @cached_property
    def edge_count(self) -> int:
        if not self.costs.bipartite:
            return self.count * (self.count - 1) // 2
        positive = int(np.count_nonzero(self.costs.sign > 0))
        return positive * (self.count - positive)

    def scan(self, costs: Costs, forest: Forest, born: Array | None = None) -> Scan:
        """A pass over every edge, by the method that suits. Only singletons may have y < 0."""
        prefers_boxes = self._boxes or (self.count >= BOXES_FROM and boxes.outrun_all_pairs(costs))
        if self._every_pair or costs.delay is not None:  # boxes rest on linear waiting
            budget.grant(25 * self.count**2)  # here quadratic work is honest
            return all_pairs.scan(costs, forest, born)
        if prefers_boxes:
            return boxes.scan(costs, forest, born)
        return all_pairs.scan(costs, forest, born)

    @cached_property
    def edges(self) -> Scan:
        """The pass over every edge under the recorded duals, once they are known to be ≥ 0."""
        if isinstance(self.family, ListedDuals):
            return all_pairs.scan_listed(self.costs, self.family)
        return self.scan(self.costs, self.forest, shifted(self.born, self.costs.origin))

    @cached_property
    def dual_fault(self) -> Witness | None:
        """Why y is not feasible for the dual, if it is not."""
        y = self.forest.y if isinstance(self.family, Run) else self.family.y
        if (at := first(y < 0)) is not None:
            return self.witness(self.set_name(at), "y must not be negative", y[at], "≥", 0)
        if self.edges.violated is None:
            return None
        u, v = sorted(self.edges.violated)
        ends = np.array([u]), np.array([v])
        if isinstance(self.family, Run):
            load = self.forest.load(*ends, self.forest.common(*ends))[0]
        else:
            load = dot(y, np.array([(u in each) != (v in each) for each in self.family.sets]))
        statement = "its load must not exceed its cost"
        return self.witness(f"edge ({u}, {v})", statement, load, "≤", self.costs.cost(*ends)[0])
