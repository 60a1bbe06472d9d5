"""The Hungarian method on the whole cost table, compiled.

Under a long bipartite backlog the optimum uses edges that are far from near, and pricing takes
many slow rounds. Up to a size at which the table fits in memory, this is quicker.
"""

from typing import NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Cells, kernel, prepared, track

from ..instances.distances import Distances

UNREACHED = 2**62


class Assignment(NamedTuple):
    """Rows are the positive requests and columns the negative ones."""

    cost: Cells
    row_dual: Cells
    column_dual: Cells
    row_of: Cells
    column_of: Cells
    length: Cells  # of the shortest alternating path to each column
    via: Cells
    order: Cells  # the columns, those not yet reached first


def solve_assignment(distances: Distances, duals: Array) -> tuple[Array, Array]:
    """From feasible duals to each request's mate and optimal duals."""
    rows, columns = np.flatnonzero(distances.sign > 0), np.flatnonzero(distances.sign < 0)
    size = len(rows)
    cost = np.empty((size, size), np.int64)
    for row in range(size):
        cost[row] = distances.cost(rows[row : row + 1], columns)
    blank = (np.full(size, -1) for _ in range(5))
    state = Assignment(cost.ravel(), duals[rows], duals[columns], *blank)
    for row in track(range(size), "matching"):
        prepared(_augment, True)(state, row)
    mate, duals = np.zeros(2 * size, np.int64), duals.copy()
    mate[rows], mate[columns] = columns[state.column_of], rows[state.row_of]
    duals[rows], duals[columns] = state.row_dual, state.column_dual
    return mate, duals


@kernel
def _augment(state: Assignment, start: int) -> None:
    cost, row_dual, column_dual, row_of, column_of, length, via, order = state
    size = unreached = len(order)
    for column in range(size):
        order[column], length[column] = column, UNREACHED
    row, radius, column = start, 0, 0
    while row >= 0:
        offset, nearest, radius = radius - row_dual[row], 0, UNREACHED
        for at in range(unreached):
            column = order[at]
            through = offset + cost[row * size + column] - column_dual[column]
            if through < length[column]:
                length[column], via[column] = through, row
            if length[column] < radius or (length[column] == radius and row_of[column] < 0):
                nearest, radius = at, length[column]
        unreached -= 1
        column = order[nearest]
        order[nearest], order[unreached] = order[unreached], column
        row = row_of[column]
    row_dual[start] += radius
    for at in range(unreached + 1, size):
        column_dual[order[at]] -= radius - length[order[at]]
        row_dual[row_of[order[at]]] += radius - length[order[at]]
    while column >= 0:
        row = row_of[column] = via[column]
        column_of[row], column = column, column_of[row]
