"""Section 2: the chain D ≤ restricted LP ≤ full LP ≤ OPT.

The *restricted* program is over the certificate's own sets, and the *full* one over all sets. A
solver proposes their solutions, and the certificate may propose OPT. Each value enters the chain
only once it has been verified, here or in `lp/`.
"""

import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..base.budget import BudgetError
from ..base.numbers import Array, Rationals, dot, first, total
from ..edges.costs import Costs
from ..edges.forest import Forest
from ..lp import explicit, laminar
from ..lp.value import LPValue, Solution, SolverError
from ..record.parts import ListedDuals, OptimumProof, Requests
from .evidence import Evidence
from .verdict import Holds, Outcome, Skipped, Witness

LISTED_LP_ENTRIES = 5_000_000  # sets times edges, up to which listed sets' program is written out


class Solvers(NamedTuple):
    """The functions that propose solutions. Those are verified here, so these are not trusted."""

    full: Callable[[Costs], tuple[Array, Solution]]  # with the sets that its y is on
    listed: Callable[[Costs, Array], Solution]
    laminar: Callable[[Requests, Forest, Array, Array], Solution]  # given edges to start from


class Duality:
    """Lemma 1, with the values that it computes on the way.

    After `weak_duality`, each of `restricted`, `full` and `optimum` is set if it was found. Where
    one was passed over, `omitted` says why. The two limits are numbers of requests.
    """

    def __init__(
        self,
        wanted: bool,
        solvers: Solvers | None = None,
        full_lp_limit: int = 0,
        laminar_lp_limit: int = 0,
    ) -> None:
        self._wanted = wanted
        self._solvers = solvers
        self._full_limit = full_lp_limit
        self._laminar_limit = laminar_lp_limit
        self.restricted: LPValue | None = None
        self.full: LPValue | None = None
        self.optimum: Fraction | None = None
        self.omitted: dict[str, str] = {}

    def weak_duality(self, facts: Evidence) -> Outcome:
        """Lemma 1. D ≤ restricted LP ≤ full LP ≤ OPT, for those that are known exactly.

        The run's x and y are feasible for the programs, and a stored OPT is proven optimal.
        """
        if not self._wanted:
            raise Skipped("the LPs and OPT were not asked for")
        if facts.pairing_fault:
            raise Skipped("the matching is not a solution of the primal")
        dual = facts.value(facts.dual)
        proof = facts.record.optimum
        if proof is None:
            self.omitted["optimum"] = "the certificate holds no proof of it"
        elif fault := _optimum_fault(facts, proof):
            return fault
        else:
            self.optimum = facts.value(total(facts.costs.cost(proof.u, proof.v)))
        self.restricted = self._solved("restricted_lp", facts, self._laminar_limit, _restricted)
        self.full = self._solved("full_lp", facts, self._full_limit, _full)

        chain = self._chain_from(dual)
        if len(chain) == 1:
            raise Skipped("neither an LP nor OPT is known exactly")
        for (lower, low), (upper, high) in itertools.pairwise(chain):
            if low > high:
                return Witness("the bounds", f"{lower} must be at most {upper}", low, "≤", high)
        if fault := facts.dual_fault or _uncovered_set(facts, self.full is not None):
            return fault
        _, highest = chain[-1]
        return Holds(len(chain) - 1, highest - dual)

    def _chain_from(self, dual: Fraction) -> list[tuple[str, Fraction]]:
        """D and each value that is known exactly, by name, in the order in which they must rise."""
        chain = [("D", dual)]
        for name, value in (("the restricted LP", self.restricted), ("the full LP", self.full)):
            if value and value.exact:
                chain.append((name, value.dual))
        if self.optimum is not None:
            chain.append(("OPT", self.optimum))
        return chain

    def _solved(
        self, name: str, facts: Evidence, limit: int, solve: Callable[[Evidence, Solvers], LPValue]
    ) -> LPValue | None:
        """One program's value; or None, with the reason in `omitted`."""
        try:
            if facts.count > limit or self._solvers is None:
                raise Skipped(f"over the limit of {limit:,} requests")
            return solve(facts, self._solvers)
        except (Skipped, SolverError, BudgetError) as reason:
            self.omitted[name] = str(reason)
            return None


def _full(facts: Evidence, solvers: Solvers) -> LPValue:
    """Solve and verify the program over all sets."""
    if not facts.count:
        return LPValue("all", Fraction(0), Fraction(0), True)
    # A perfect matching exists, so a set and its complement have the same surplus, and the same
    # edges leave them. The sets without the last request therefore give every constraint.
    subsets = explicit.all_subsets(facts.count)[: 2 ** (facts.count - 1)]
    priced, found = solvers.full(facts.costs)
    return explicit.value_of("all", facts.costs, facts.requests.scale, subsets, priced, found)


def _restricted(facts: Evidence, solvers: Solvers) -> LPValue:
    """Solve and verify the program over the certificate's sets and the singletons."""
    family = facts.family
    count = facts.count
    if not count:
        return LPValue("laminar", Fraction(0), Fraction(0), True)
    if isinstance(family, ListedDuals):
        if (count + len(family.sets)) * facts.edge_count > LISTED_LP_ENTRIES:
            raise Skipped("too many listed sets and edges to write out")
        inside = np.eye(count + len(family.sets), count, dtype=bool)
        for row, members in zip(inside[count:], family.sets):
            row[members] = True
        found = solvers.listed(facts.costs, inside)
        return explicit.value_of("listed", facts.costs, facts.requests.scale, inside, inside, found)
    # The solver starts from the edges that the certificate names. All are verified afterwards.
    optimum = facts.record.optimum or family
    u = np.concatenate((facts.matches.u, family.u, optimum.u))
    v = np.concatenate((facts.matches.v, family.v, optimum.v))
    edges = facts.costs.is_edge(u, v)
    found = solvers.laminar(facts.requests, facts.forest, u[edges], v[edges])
    return laminar.value_of(facts.requests, facts.forest, found)


def _uncovered_set(facts: Evidence, all_sets: bool) -> Witness | None:
    """A constraint of the primal that the run's own matching breaks, as x = 1 on its pairs."""
    u = facts.matches.u
    v = facts.matches.v
    x = Rationals(np.ones_like(u), 1)
    if all_sets:
        subsets = explicit.all_subsets(facts.count)
        missing = explicit.shortfall(subsets, explicit.surpluses(facts.costs, subsets), u, v, x)
    elif facts.has_run:
        missing = laminar.shortfall(facts.forest, u, v, x)
    else:
        return None
    if (at := first(missing > 0)) is None:
        return None
    statement = "sur(S) − x(δ(S)) must not be positive"
    return Witness(f"row {at} of the primal", statement, int(missing[at]), "≤", 0)


def _optimum_fault(facts: Evidence, proof: OptimumProof) -> Witness | None:
    """Why the stored optimum is not proven, if it is not.

    A matching is optimal if feasible duals have its value. A singleton's y may be negative, as a
    perfect matching crosses a singleton exactly once. These y are in half ticks, so they are held
    against doubled costs.
    """

    def witness(subject: str, statement: str, left: int, relation: str, right: int) -> Witness:
        """A witness whose two sides are given in half ticks."""
        sides = facts.value(left) / 2, facts.value(right) / 2
        return Witness(f"the proof of OPT, {subject}", statement, sides[0], relation, sides[1])

    if fault := facts.matching_fault(proof.u, proof.v):
        subject = f"the proof of OPT, {fault.subject}"
        return Witness(subject, fault.statement, fault.left, fault.relation, fault.right)
    doubled = Costs(facts.requests, stretch=2)
    forest = Forest(doubled, proof.parent, proof.y)
    if (at := first(proof.y[facts.count :] < 0)) is not None:
        at += facts.count
        return witness(forest.name(at), "y must not be negative", proof.y[at], "≥", 0)
    cost = total(doubled.cost(proof.u, proof.v))
    value = dot(forest.surplus, forest.y)
    if cost != value:
        return witness("its matching", "its cost must equal the duals' value", cost, "=", value)
    if edge := facts.scan(doubled, forest).violated:
        u, v = np.array(edge[:1]), np.array(edge[1:])
        load = forest.load(u, v, forest.common(u, v))[0]
        limit = doubled.cost(u, v)[0]
        return witness(f"edge {edge}", "its load must not exceed its cost", load, "≤", limit)
    return None
