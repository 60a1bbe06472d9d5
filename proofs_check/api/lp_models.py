"""The two programs written out in full, once, and handed to PuLP or CVXPY."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..trusted.base import limits
from ..trusted.base.errors import CertificateError, InputError, LimitError
from ..trusted.base.numbers import Array
from ..trusted.claims.evidence import Evidence
from ..trusted.lp import explicit
from .certificate import Certificate, record_of
from .checking import FULL_LP_LIMIT

if TYPE_CHECKING:
    import cvxpy
    import pulp

SOLVERS_INFINITY = 10**20
Form = Literal["primal", "dual"]


@dataclass(frozen=True, eq=False, repr=False)
class LinearProgram:
    """The primal and the dual of Section 2 over one family, without its sets of surplus 0.

    Edge (u, v) is named `x_u_v`. A set is named after its members (`y_0_1_4`), or after its
    number in the certificate (`y_set57`) if it has more than 18.
    """

    edges: tuple[tuple[int, int], ...]
    costs: tuple[Fraction, ...]
    sets: tuple[tuple[int, ...], ...]
    surpluses: tuple[int, ...]
    crossing: Any  # a scipy sparse matrix: 1 where the edge (column) leaves the set (row)
    _names: tuple[str, ...]

    def _parts(self, form: Form) -> tuple[list[str], list[str], list[float], list[float], Any]:
        """Names of the variables and the rows, the objective, the bounds and the matrix."""
        if form not in ("primal", "dual"):
            raise InputError(f"form must be 'primal' or 'dual', not {form!r}")
        if max(self.costs, default=0) >= SOLVERS_INFINITY * (1 - Fraction(1, 10**11)):
            raise LimitError(
                "a cost is too large: solvers take 1e20 or more for infinity. Use a larger unit of "
                "time, or the exact .vipr export"
            )
        costs = list(map(float, self.costs))
        surpluses = list(map(float, self.surpluses))
        edges = [f"{u}_{v}" for u, v in self.edges]
        if form == "primal":
            rows = [f"cut_{name}" for name in self._names]
            return [f"x_{edge}" for edge in edges], rows, costs, surpluses, self.crossing
        variables, rows = [f"y_{name}" for name in self._names], [f"edge_{e}" for e in edges]
        return variables, rows, surpluses, costs, self.crossing.T.tocsr()

    def to_pulp(self, form: Form = "primal") -> "pulp.LpProblem":
        """Solve it with `problem.solve(pulp.HiGHS(msg=False))`. Its numbers are floats."""
        import pulp

        names, rows, objective, bounds, matrix = self._parts(form)
        primal = form == "primal"
        problem = pulp.LpProblem(f"mpmd_{form}", pulp.LpMinimize if primal else pulp.LpMaximize)
        variables = [problem.add_variable(name, lowBound=0) for name in names]
        problem += pulp.lpDot(objective, variables), "cost" if primal else "dual_value"
        for at, (name, bound) in enumerate(zip(rows, bounds)):
            columns = matrix.indices[matrix.indptr[at] : matrix.indptr[at + 1]].tolist()
            terms = pulp.lpSum([variables[column] for column in columns])
            problem += (terms >= bound if primal else terms <= bound), name
        return problem

    def to_cvxpy(self, form: Form = "primal") -> "cvxpy.Problem":
        """One vector variable: `x` in the order of `edges`, or `y` in the order of `sets`."""
        import cvxpy as cp

        names, _, objective, bounds, matrix = self._parts(form)
        if not names:
            raise InputError("CVXPY cannot hold the LP of an instance with no requests")
        variable = cp.Variable(len(names), name="x" if form == "primal" else "y", nonneg=True)
        value, sums = np.array(objective) @ variable, matrix @ variable
        if form == "primal":
            return cp.Problem(cp.Minimize(value), [sums >= np.array(bounds)])
        return cp.Problem(cp.Maximize(value), [sums <= np.array(bounds)])

    def __repr__(self) -> str:
        return f"LinearProgram({len(self.edges):,} edges, {len(self.sets):,} sets)"


def linear_program(
    certificate: Certificate, sets: Literal["all", "laminar"] | None = None
) -> LinearProgram:
    """The programs over all subsets, or over the recorded family and the singletons.

    The default is all subsets up to 14 requests, and the recorded family beyond.
    """
    from scipy import sparse

    facts = Evidence(record_of(certificate))
    count = facts.count
    if sets not in (None, "all", "laminar"):
        raise InputError(f"sets must be 'all' or 'laminar', not {sets!r}")
    if certificate.has_run and facts.tree_fault:
        raise CertificateError(f"the sets are not a laminar family: {facts.tree_fault}")
    everything = sets == "all" or (sets is None and count <= FULL_LP_LIMIT)
    if everything:
        limits.require_at_most(count, limits.FULL_LP_REQUESTS, "requests for the full LP")
    limits.require_at_most(2 * facts.edge_count, limits.LP_NONZEROS, "nonzeros in the LP")
    number: dict[tuple[int, ...], int] = {(u,): u for u in range(count)}
    number |= {each.members: each.index for each in certificate.duals}
    if everything:
        inside = explicit.all_subsets(count)
    else:
        inside = np.zeros((len(number), count), dtype=bool)
        for row, members in zip(inside, number):
            row[list(members)] = True
    surplus = explicit.surpluses(facts.costs, inside)
    inside, surplus = inside[surplus > 0], surplus[surplus > 0]
    limits.require_at_most(_nonzeros(facts, inside), limits.LP_NONZEROS, "nonzeros in the LP")
    u, v = explicit.all_edges(facts.costs)
    columns = [np.flatnonzero(row[u] != row[v]) for row in inside]
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.ones(starts[-1]), np.concatenate([u[:0], *columns]), starts
    family = tuple(tuple(np.flatnonzero(row).tolist()) for row in inside)
    return LinearProgram(
        edges=tuple(zip(u.tolist(), v.tolist())),
        costs=tuple(map(facts.value, facts.costs.cost(u, v))),
        sets=family,
        surpluses=tuple(surplus.tolist()),
        crossing=sparse.csr_matrix(entries, shape=(len(family), len(u))),
        _names=tuple("_".join(map(str, s)) if len(s) <= 18 else f"set{number[s]}" for s in family),
    )


def _nonzeros(facts: Evidence, inside: Array) -> int:
    sign = facts.costs.sign
    within = inside[:, sign >= 0].sum(axis=1), inside[:, sign <= 0].sum(axis=1)
    outside = (sign <= 0).sum() - within[1], (sign >= 0).sum() - within[0]
    crossing = int(within[0] @ outside[0] + within[1] @ outside[1])
    return crossing if facts.costs.bipartite else crossing // 2
