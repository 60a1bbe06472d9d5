"""Solutions over all subsets, or over listed sets, with every edge written out.

HiGHS is given the dual: maximise Σ sur(S)·y_S, with y ≥ 0 and no edge's load above its cost. The
multipliers of the edges' rows are the primal x. A family is a matrix `inside`, with a row for
each set that says which requests it holds.
"""

import numpy as np

from ..trusted.base.numbers import Array, Rationals
from ..trusted.edges.costs import Costs
from ..trusted.lp.explicit import all_edges, all_subsets, shortfall, surpluses
from ..trusted.lp.value import Solution
from .highs import Solver

CUTS_A_ROUND = 40  # the most sets that join the program at once


def solve_full(costs: Costs) -> tuple[Array, Solution]:
    """The optimum over all subsets: the sets that the solver saw, and a solution with y on those.

    It starts from the singletons, and adds the sets that x covers worst until x covers all.
    """
    # A set and its complement give the same constraint, so leave the last request outside.
    subsets = all_subsets(costs.count)[: 2 ** (costs.count - 1)]
    surplus = surpluses(costs, subsets)
    inside = np.eye(costs.count, dtype=bool)
    was_added = np.zeros(len(subsets), dtype=bool)  # none is added twice, so the loop ends
    while True:
        found = solve_listed(costs, inside)
        missing = shortfall(subsets, surplus, found.u, found.v, found.x)
        violated = np.flatnonzero((missing > 0) & ~was_added)
        if not len(violated):
            return inside, found
        worst_first = violated[np.argsort(-missing[violated], kind="stable")]
        added = worst_first[:CUTS_A_ROUND]
        inside = np.concatenate((inside, subsets[added]))
        was_added[added] = True


def solve_listed(costs: Costs, inside: Array) -> Solution:
    """The optimum over these sets."""
    u, v = all_edges(costs)
    leaves_a_set = (inside[:, u] != inside[:, v]).any(axis=0)  # no other edge bounds a y
    u = u[leaves_a_set]
    v = v[leaves_a_set]
    sets = np.arange(len(inside))
    zeros = np.zeros_like(sets)
    solver = Solver(gain=surpluses(costs, inside), centre=zeros)

    # For each edge, the y of the sets that it leaves add up to at most its cost.
    rows, columns = (inside[:, u] != inside[:, v]).T.nonzero()
    solver.add_rows(rows, columns, np.ones_like(rows), costs.cost(u, v))
    # For each set, −y ≤ 0.
    solver.add_rows(sets, sets, -np.ones_like(sets), zeros)

    solver.estimate(1)
    y, multipliers = solver.vertex()
    x = Rationals(multipliers.numerators[: len(u)], multipliers.denominator)
    return Solution(u, v, x, y)
