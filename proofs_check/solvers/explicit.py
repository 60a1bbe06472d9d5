"""Solutions over all subsets, or over listed sets, with a column for every edge."""

import numpy as np

from ..trusted.base.numbers import Array, Rationals
from ..trusted.edges.costs import Costs
from ..trusted.lp.explicit import all_edges, all_subsets, shortfall, surpluses
from ..trusted.lp.value import Solution
from .highs import Solver

CUTS_A_ROUND = 40


def solve_full(costs: Costs) -> tuple[Array, Solution]:
    """The solver sees only the sets that some x has violated. Return those too: y is on them."""
    # A set and its complement give the same constraint, so leave the last request outside.
    subsets = all_subsets(costs.count)[: 2 ** (costs.count - 1)]
    surplus = surpluses(costs, subsets)
    inside, known = np.eye(costs.count, dtype=bool), np.zeros(len(subsets), dtype=bool)
    while True:
        found = solve_listed(costs, inside)
        missing = shortfall(subsets, surplus, found.u, found.v, found.x)
        if not len(violated := np.flatnonzero((missing > 0) & ~known)):
            return inside, found
        worst = violated[np.argsort(-missing[violated], kind="stable")[:CUTS_A_ROUND]]
        inside, known[worst] = np.concatenate((inside, subsets[worst])), True


def solve_listed(costs: Costs, inside: Array) -> Solution:
    u, v = all_edges(costs)
    crosses = (inside[:, u] != inside[:, v]).any(axis=0)  # no other edge bounds a y
    u, v = u[crosses], v[crosses]
    sets = np.arange(len(inside))
    solver = Solver(surpluses(costs, inside), 0 * sets)
    rows, columns = (inside[:, u] != inside[:, v]).T.nonzero()
    solver.add_rows(rows, columns, np.ones_like(rows), costs.cost(u, v))
    solver.add_rows(sets, sets, -np.ones_like(sets), 0 * sets)
    solver.estimate(1)
    y, multipliers = solver.vertex()
    return Solution(u, v, Rationals(multipliers.numerators[: len(u)], multipliers.denominator), y)
