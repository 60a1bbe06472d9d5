"""The least ratio that some potential proves, and a simple potential for it.

Each is one linear program. HiGHS proposes, and the vertex is then computed in rationals. The
checker judges what comes out. A failure of HiGHS raises `SolverError`. It says nothing about
whether there is a potential.

The programs are large and full of symmetry, so they are first made smaller: variables that the rows
cannot tell apart become one, and of equal rows one is kept. Both are found by hashing. A collision
is most unlikely, and could not make a false proof, since the checker tests every row.
"""

import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from proofs_check.toolkit import Array, InfeasibleError, Rationals, Solver, SolverError, integers

from .formulas import terms_on
from .grid import CounterGrid, Inequalities

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NOT_AFFINE = 10_000  # the weight of a hinge or a minimum, where a constant or a counter has 1


class ProgramTooLarge(Exception):
    """A program that has more `nonzeros` than were allowed, even without its symmetries."""

    def __init__(self, nonzeros: int) -> None:
        super().__init__(f"the program has {nonzeros:,} nonzeros")
        self.nonzeros = nonzeros


class LeastRatio(NamedTuple):
    """The least ratio at which some rows can hold, and a potential for it, in the rows' units."""

    ratio: Fraction
    values: Rationals


def least_ratio(rows: Inequalities) -> LeastRatio | None:
    """Minimise c, subject to matrix·V − c·offline ≤ −online. None if no c will do."""
    from scipy.sparse import csr_array, hstack

    # The variables are V, and then c.
    matrix = hstack([rows.matrix, csr_array(-rows.offline[:, None])], format="csr")
    gain = np.zeros(matrix.shape[1], np.int64)
    gain[-1] = -1
    solution = _maximise(gain, matrix, -rows.online)
    if solution is None:
        return None
    numerators, denominator = solution
    ratio = Fraction(int(numerators[-1]), denominator)
    return LeastRatio(ratio, Rationals(numerators[:-1], denominator))


def simplest(
    grid: CounterGrid, rows: Inequalities, ratio: Fraction, most_nonzeros: int
) -> Rationals:
    """The potential at this ratio whose formulas have the least coefficients, in absolute value.

    That makes many of them 0. Terms that are not affine weigh so much that they are used only where
    they are needed. A program of over `most_nonzeros` raises `ProgramTooLarge` before it is solved.
    """
    from scipy.sparse import block_array, block_diag, eye_array

    # There is a formula for each mode and each set of OPT's, and in all a term for each state.
    formulas = [terms_on(tuple(sides)) for sets, *sides in grid.shapes for _ in range(sets)]
    coefficients = block_diag([each.from_values for each in formulas], format="csr")
    weights = np.concatenate([np.where(each.is_affine, 1, NOT_AFFINE) for each in formulas])

    # The variables are V, and then a size for each term, which is at least ± its coefficient.
    # All are multiplied by the ratio's denominator, so that the limits are whole.
    sizes = eye_array(grid.size, dtype=int)
    matrix = block_array(
        [[rows.matrix, None], [coefficients, -sizes], [-coefficients, -sizes]], format="csr"
    )
    offline = ratio.numerator * rows.offline.astype(object)
    online = ratio.denominator * rows.online.astype(object)
    zeros = np.zeros(grid.size, int)
    limit = integers(np.concatenate((offline - online, zeros, zeros)))
    gain = np.concatenate((zeros, -weights))

    solution = _maximise(gain, matrix, limit, most_nonzeros)
    if solution is None:
        raise SolverError(f"HiGHS found no potential at the ratio {ratio}, though there is one")
    return Rationals(solution.numerators[: grid.size], solution.denominator * ratio.denominator)


def _maximise(
    gain: Array, matrix: "csr_array", limit: Array, most_nonzeros: float = math.inf
) -> Rationals | None:
    """The z of greatest gain·z with matrix·z ≤ limit, or None if the program is infeasible.

    Variables that the rows cannot tell apart get one value, so symmetric states come out equal.
    """
    from scipy.sparse import csr_array

    matrix, limit = _without_repeated_rows(matrix, limit)
    classes = _classes_of_variables(gain, matrix, limit)
    variables = np.arange(len(classes))
    merging = csr_array((np.ones(len(classes), int), (variables, classes)))  # z = merging·y
    matrix, limit = _without_repeated_rows(matrix @ merging, limit)
    if matrix.nnz > most_nonzeros:
        raise ProgramTooLarge(matrix.nnz)
    merged = _exact_vertex(gain @ merging, matrix, limit)
    if merged is None:
        return None
    return Rationals(merged.numerators[classes], merged.denominator)


def _exact_vertex(gain: Array, matrix: "csr_array", limit: Array) -> Rationals | None:
    """As `_maximise`, on the program as it stands."""
    is_empty = np.diff(matrix.indptr) == 0  # by row. Such a row says that 0 ≤ its limit
    if (limit[is_empty] < 0).any():
        return None
    cells = matrix[~is_empty].tocoo()
    solver = Solver(gain, np.zeros(len(gain), np.int64), presolve=True)
    solver.add_rows(cells.row, cells.col, cells.data, limit[~is_empty])
    try:
        solver.estimate(1)
    except InfeasibleError:
        return None
    vertex = solver.vertex()[0]
    if not solver.is_feasible():
        raise SolverError("HiGHS gave no solution that is exactly feasible")
    return vertex


def _hashed(labels: Array, seed: int) -> Array:
    """A random word for each distinct label. Sums of them wrap, and so stand for multisets.

    Each use has a seed of its own, so that the words of two are unrelated.
    """
    distinct, numbers = np.unique(labels, return_inverse=True)
    words = np.random.default_rng(seed).integers(2**63, size=len(distinct), dtype=np.uint64)
    return words[numbers]


def _without_repeated_rows(matrix: "csr_array", limit: Array) -> tuple["csr_array", Array]:
    """Of rows with equal coefficients, keep that with the least limit, which implies the rest."""
    matrix.eliminate_zeros()
    keys = matrix.astype(np.uint64) @ _hashed(np.arange(matrix.shape[1]), seed=0)
    by_limit = limit.argsort(kind="stable")
    _, first_of_each = np.unique(keys[by_limit], return_index=True)
    kept = np.sort(by_limit[first_of_each])
    return matrix[kept], limit[kept]


def _classes_of_variables(gain: Array, matrix: "csr_array", limit: Array) -> Array:
    """Each variable's class, by colour refinement.

    A variable's first colour is its gain, and a row's is its limit. Each then takes in the colours
    of those that it shares an entry with, until no class splits. Averaging within such classes
    keeps a solution feasible and as good (Grohe, Kersting, Mladenov and Selman, *Dimension
    reduction via colour refinement*).
    """
    entries = matrix.astype(np.uint64)
    entries.data = _hashed(matrix.data, seed=1)
    row_colours = _hashed(limit, seed=2)
    colours = _hashed(gain, seed=3)
    count = 0
    while len(np.unique(colours)) > count:
        count = len(np.unique(colours))
        row_colours = _hashed(row_colours + entries @ colours, seed=4)
        colours = _hashed(colours + entries.T @ row_colours, seed=5)
    _, classes = np.unique(colours, return_inverse=True)
    return np.asarray(classes)
