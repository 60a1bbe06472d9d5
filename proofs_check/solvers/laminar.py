"""Solutions over a recorded laminar family, without a column for every edge.

In the variables Z(S) = y_S + Z(parent), an edge's constraint has three terms however deep the
family is. The solver starts from a few edges, and the rest are priced against its duals.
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

EDGES_A_REQUEST = 5


def solve_laminar(requests: Requests, forest: Forest, u: Array, v: Array) -> Solution:
    """The edges (u, v) to start from must include a perfect matching."""
    costs, root = Costs(requests), forest.root
    sets, parent = np.arange(root), forest.parent[:root]
    gain = forest.surplus.copy()
    np.subtract.at(gain, parent, forest.surplus[:root])
    solver = Solver(gain[:root], forest.above[:root])

    def add(terms: list[Array], entries: list[int], limit: Array) -> None:
        columns = np.stack(terms, axis=1)
        rows, places = (columns != root).nonzero()  # Z(root) is the constant 0
        solver.add_rows(rows, columns[rows, places], np.array(entries)[places], limit)

    add([parent, sets], [1, -1], 0 * sets)
    near_u, near_v = _least_slack(costs, forest, below=None)
    new = edge_codes(np.concatenate((u, near_u)), np.concatenate((v, near_v)), costs.count)
    known, fine = new[:0], Costs(requests, GRAIN)  # the edges in the solver, in order
    for _ in track(itertools.count(), "laminar LP"):
        u, v = np.divmod(new, costs.count)
        add([u, v, forest.common(u, v)], [1, 1, -2], costs.cost(u, v))
        known = np.concatenate((known, new))
        estimate, error = solver.estimate(GRAIN)
        suspects = _least_slack(fine, forest_with(forest, costs, estimate), below=-4 * error)
        if len(new := np.setdiff1d(edge_codes(*suspects, costs.count), known)):
            continue
        above, multipliers = solver.vertex()
        violated = violated_edges(fine, forest, above)
        if not len(new := np.setdiff1d(violated, known)[: costs.count]):
            break
    y = above.numerators - np.concatenate((above.numerators, [0]))[parent]
    u, v = np.divmod(known, costs.count)
    x = Rationals(multipliers.numerators[root:], multipliers.denominator)
    return Solution(u, v, x, Rationals(y, above.denominator))


def _least_slack(costs: Costs, forest: Forest, below: int | None) -> tuple[Array, Array]:
    """For each request, a few edges of least slack."""
    found_u, found_v = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    for u, v, wanted, _, slack in slack_blocks(costs, forest):
        if below is not None:
            wanted = wanted & (slack < below)
        if not wanted.any():
            continue
        slack = np.where(wanted, slack, slack.max() + 1)
        few = min(EDGES_A_REQUEST, len(v))
        columns = slack.argpartition(few - 1, axis=1)[:, :few]
        rows, places = np.take_along_axis(wanted, columns, axis=1).nonzero()
        found_u.append(u[rows])
        found_v.append(v[columns[rows, places]])
    return np.concatenate(found_u), np.concatenate(found_v)
