"""Solutions over a recorded laminar family, without writing out every edge.

HiGHS is given the dual, in the variables Z(S) = y_S + Z(parent), with Z(root) = 0. The load of
an edge (u, v) is then Z(u) + Z(v) − 2·Z(the smallest set with both): three terms, however deep the
family is. The multipliers of the edges' rows are the primal x.

The program starts with a few edges. Each round solves it and adds edges that the solution
overloads. Rounds stay in floats while those show such an edge, since an exact vertex is costly.
An exact vertex that overloads no edge is optimal for all edges.
"""

import itertools

import numpy as np

from ..trusted.base.numbers import Array, Rationals
from ..trusted.base.progress import track
from ..trusted.edges.all_pairs import slack_blocks
from ..trusted.edges.costs import Costs
from ..trusted.edges.forest import Forest
from ..trusted.lp.laminar import GRAIN, edge_codes, forest_with, violated_edges
from ..trusted.lp.value import Solution
from ..trusted.record.parts import Requests
from .highs import Solver

EDGES_A_REQUEST = 5  # the most that a search by slack proposes for each
LOAD_TERMS = 4  # Z(u) + Z(v) − 2·Z(S) may be off by this many times the error of one Z


def solve_laminar(requests: Requests, forest: Forest, u: Array, v: Array) -> Solution:
    """The optimum over the forest's sets.

    The edges (u, v) to start from must include a perfect matching, so that the dual is bounded.
    """
    costs = Costs(requests)
    fine_costs = Costs(requests, GRAIN)
    count = costs.count
    root = forest.root  # it is also the number of sets
    solver = _solver_without_edges(forest)

    # An edge goes by its code, u·n + v.
    near_u, near_v = _least_slack(costs, forest, below=None)
    new = edge_codes(np.concatenate((u, near_u)), np.concatenate((v, near_v)), count)
    known = new[:0]  # the edges in the solver, in the order of their rows
    for _ in track(itertools.count(), "laminar LP"):
        u, v = np.divmod(new, count)
        _add_rows(solver, root, [u, v, forest.common(u, v)], [1, 1, -2], costs.cost(u, v))
        known = np.concatenate((known, new))

        estimate, error = solver.estimate(GRAIN)
        estimated = forest_with(forest, costs, estimate)
        suspects = _least_slack(fine_costs, estimated, below=-LOAD_TERMS * error)
        new = np.setdiff1d(edge_codes(*suspects, count), known)
        if len(new):
            continue

        z, multipliers = solver.vertex()
        new = np.setdiff1d(violated_edges(fine_costs, forest, z), known)[:count]
        if not len(new):
            break

    z_of_parents = np.concatenate((z.numerators, [0]))[forest.parent[:root]]
    y = Rationals(z.numerators - z_of_parents, z.denominator)
    x = Rationals(multipliers.numerators[root:], multipliers.denominator)  # the sets' rows lead
    u, v = np.divmod(known, count)
    return Solution(u, v, x, y)


def _solver_without_edges(forest: Forest) -> Solver:
    """The objective and y ≥ 0, in the variables Z, centred on the recorded duals."""
    root = forest.root
    sets = np.arange(root)
    parent = forest.parent[:root]
    # In Σ sur(S)·y_S, each Z(S) has the factor sur(S) less the surpluses of S's children.
    gain = forest.surplus.copy()
    np.subtract.at(gain, parent, forest.surplus[:root])
    solver = Solver(gain[:root], centre=forest.above[:root])
    _add_rows(solver, root, [parent, sets], [1, -1], np.zeros_like(sets))
    return solver


def _add_rows(
    solver: Solver, root: int, terms: list[Array], factors: list[int], limit: Array
) -> None:
    """For each i, the row Σ factors[k]·Z(terms[k][i]) ≤ limit[i]."""
    columns = np.stack(terms, axis=1)
    rows, places = (columns != root).nonzero()  # Z(root) is the constant 0
    solver.add_rows(rows, columns[rows, places], np.array(factors)[places], limit)


def _least_slack(costs: Costs, forest: Forest, below: int | None) -> tuple[Array, Array]:
    """For each request, a few edges of least slack; with `below`, only of a slack below that."""
    found_u = [np.zeros(0, np.int64)]
    found_v = [np.zeros(0, np.int64)]
    # A block has a row for each request in u, and a column for each in v.
    for u, v, wanted, _, slack in slack_blocks(costs, forest):
        if below is not None:
            wanted = wanted & (slack < below)
        if not wanted.any():
            continue
        slack = np.where(wanted, slack, slack.max() + 1)  # so that the others sort last
        few = min(EDGES_A_REQUEST, len(v))
        columns = slack.argpartition(few - 1, axis=1)[:, :few]
        rows, places = np.take_along_axis(wanted, columns, axis=1).nonzero()
        found_u.append(u[rows])
        found_v.append(v[columns[rows, places]])
    return np.concatenate(found_u), np.concatenate(found_v)
