"""The least ratio that some potential proves, and a simple potential for it.

HiGHS proposes, and the vertex is then computed in rationals. The checker judges what comes out.
A failure of HiGHS raises `SolverError`. It says nothing about whether there is a potential.
"""

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from proofs_check.toolkit import Array, InfeasibleError, Rationals, Solver, SolverError, integers

from .formulas import terms_on
from .grid import CounterGrid, Inequalities

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NOT_AFFINE = 10_000


def least_ratio(rows: Inequalities) -> tuple[Fraction, Rationals] | None:
    """With a potential, in the rows' units. None if HiGHS finds that no ratio has one."""
    from scipy.sparse import csr_array, hstack

    matrix = hstack([rows.matrix, csr_array(-rows.offline[:, None])], format="csr")
    gain = np.zeros(matrix.shape[1], np.int64)
    gain[-1] = -1
    if (solution := _solved(matrix, -rows.online, gain)) is None:
        return None
    values, below = solution
    return Fraction(int(values[-1]), below), Rationals(values[:-1], below)


def simplest(grid: CounterGrid, rows: Inequalities, ratio: Fraction) -> Rationals:
    """The potential at this ratio whose formulas have the least coefficients, which makes many of
    them 0. Terms that are not affine weigh so much that they are used only where they are needed.
    """
    from scipy.sparse import block_array, block_diag, eye_array

    blocks = [terms_on(tuple(sides)) for sets, *sides in grid.shapes for _ in range(sets)]
    terms = block_diag([each.from_values for each in blocks], format="csr")
    weights = np.concatenate([np.where(each.is_affine, 1, NOT_AFFINE) for each in blocks])
    sizes = eye_array(grid.size, dtype=int)
    none = np.zeros(grid.size, int)
    matrix = block_array([[rows.matrix, None], [terms, -sizes], [-terms, -sizes]], format="csr")
    top, bottom = ratio.as_integer_ratio()
    room = top * rows.offline.astype(object) - bottom * rows.online.astype(object)
    limit = integers(np.concatenate((room, none, none)))
    if (solution := _solved(matrix, limit, np.concatenate((none, -weights)))) is None:
        raise SolverError(f"HiGHS found no potential at the ratio {ratio}, though there is one")
    return Rationals(solution.numerators[: grid.size], solution.denominator * bottom)


def _solved(matrix: "csr_array", limit: Array, gain: Array) -> Rationals | None:
    """The z of greatest gain·z with matrix·z ≤ limit, or None if the program is infeasible.

    Variables that the rows cannot tell apart get one value, so symmetric states come out equal,
    and the program is smaller.
    """
    from scipy.sparse import csr_array

    matrix, limit = _distinct(matrix, limit)
    classes = _alike(matrix, limit, gain)
    merging = csr_array((np.ones(len(classes), int), (np.arange(len(classes)), classes)))
    matrix, limit = _distinct(matrix @ merging, limit)
    is_empty = np.diff(matrix.indptr) == 0
    if (limit[is_empty] < 0).any():
        return None
    cells = matrix[~is_empty].tocoo()
    solver = Solver(gain @ merging, np.zeros(merging.shape[1], np.int64), presolve=True)
    solver.add_rows(cells.row, cells.col, cells.data, limit[~is_empty])
    try:
        solver.estimate(1)
    except InfeasibleError:
        return None
    values, below = solver.vertex()[0]
    if not solver.is_feasible():
        raise SolverError("HiGHS gave no solution that is exactly feasible")
    return Rationals(values[classes], below)


def _scrambled(labels: Array, seed: int) -> Array:
    """A random word for each distinct label. Sums of them wrap, and so stand for multisets."""
    distinct, numbers = np.unique(labels, return_inverse=True)
    return np.random.default_rng(seed).integers(2**63, size=len(distinct), dtype=np.uint64)[numbers]


def _distinct(matrix: "csr_array", limit: Array) -> tuple["csr_array", Array]:
    """Of equal rows, the one with the least limit."""
    matrix.eliminate_zeros()
    keys = matrix.astype(np.uint64) @ _scrambled(np.arange(matrix.shape[1]), 0)
    order = limit.argsort(kind="stable")
    kept = np.sort(order[np.unique(keys[order], return_index=True)[1]])
    return matrix[kept], limit[kept]


def _alike(matrix: "csr_array", limit: Array, gain: Array) -> Array:
    """Each variable's class, by colour refinement. Averaging within such classes keeps a solution
    feasible and as good (Grohe, Kersting, Mladenov and Selman, *Dimension reduction via colour
    refinement*).
    """
    entries = matrix.astype(np.uint64)
    entries.data = _scrambled(matrix.data, 1)
    rows, columns, classes = _scrambled(limit, 2), _scrambled(gain, 3), 0
    while len(np.unique(columns)) > classes:
        classes = len(np.unique(columns))
        rows = _scrambled(rows + entries @ columns, 4)
        columns = _scrambled(columns + entries.T @ rows, 5)
    return np.asarray(np.unique(columns, return_inverse=True)[1])
