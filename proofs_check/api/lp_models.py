"""The two programs written out in full, once, and handed to PuLP or CVXPY."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..display.rows import DualTable
from ..solvers.explicit import solve_full, solve_listed
from ..trusted.base import limits
from ..trusted.base.errors import CertificateError, InputError, LimitError
from ..trusted.base.numbers import Array
from ..trusted.claims.evidence import Evidence
from ..trusted.lp import explicit
from ..trusted.lp.value import LPValue
from .assembly import assemble
from .certificate import HoldsRequests, as_certificate, record_of, requests_of
from .checking import FULL_LP_LIMIT
from .lp_solutions import LPSolution, dual_fault, primal_fault, simplest
from .solved_models import cvxpy_has_solution, pulp_has_solution

if TYPE_CHECKING:
    import cvxpy
    import pulp

SOLVERS_INFINITY = 10**20
ModelForm = Literal["primal", "dual"]


@dataclass(frozen=True, eq=False, repr=False)
class LinearProgram:
    """What `linear_program` returns: the primal and the dual over one family of sets.

    Edge (u, v) is named `x_u_v`. A set is named after its members (`y_0_1_4`), or after its number
    in the certificate or the family (`y_set57`) if it has more than 18.

    Attributes
    ----------
    edges, costs
        Each edge (u, v), and its opt-cost.
    sets, surpluses
        Each set's members, and its surplus. Sets of surplus 0 are left out.
    crossing
        A sparse matrix with a row for each set, which has 1 for each edge that leaves it.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> program = mp.linear_program(mp.Instance(times=[0, 1], positions=[0, 4]))
    >>> program.edges, program.costs
    (((0, 1),), (Fraction(5, 1),))
    """

    edges: tuple[tuple[int, int], ...]
    costs: tuple[Fraction, ...]
    sets: tuple[tuple[int, ...], ...]
    surpluses: tuple[int, ...]
    crossing: Any  # a scipy sparse matrix: 1 where the edge (column) leaves the set (row)
    _names: tuple[str, ...]
    _facts: Evidence
    _inside: Array  # a row for each set
    _family: str

    def _parts(self, form: ModelForm) -> tuple[list[str], list[str], list[float], list[float], Any]:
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

    def to_pulp(self, form: ModelForm = "primal") -> "pulp.LpProblem":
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

    def to_cvxpy(self, form: ModelForm = "primal") -> "cvxpy.Problem":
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

    def solve(self) -> LPValue:
        """The optimum, with an optimal x and y, computed and verified exactly."""
        facts, inside = self._facts, self._inside
        if not len(inside):
            return LPValue(self._family, Fraction(0), Fraction(0), True)
        priced, found = (
            solve_full(facts.costs)
            if self._family == "all"
            else (inside, solve_listed(facts.costs, inside))
        )
        return explicit.value_of(
            self._family, facts.costs, facts.requests.scale, inside, priced, found
        )

    def read(self, model: Any) -> LPSolution:
        """The values in a solved model from `to_pulp` or `to_cvxpy`, made exact and checked.

        The model may have been changed. Its further variables and constraints are passed over.
        """
        form, floats = self._values_in(model)
        requests, best = self._facts.requests, self.solve()
        values = simplest(floats, 1 if form == "primal" else requests.scale)
        x = {edge: each for edge, each in zip(self.edges, values) if each and form == "primal"}
        y = {members: each for members, each in zip(self.sets, values) if each and form == "dual"}
        fault = (
            primal_fault(self._facts, self._inside, x)
            if form == "primal"
            else dual_fault(requests, y)
        )
        gains: tuple[Fraction | int, ...] = self.costs if form == "primal" else self.surpluses
        value = sum((gain * each for gain, each in zip(gains, values)), Fraction(0))
        return LPSolution(form, x, y, value, fault, best.dual if best.exact else None)

    def _values_in(self, model: Any) -> tuple[str, list[float]]:
        if not hasattr(model, "variables"):
            raise InputError(f"expected a PuLP or CVXPY problem, not this {type(model).__name__}")
        is_pulp = hasattr(model, "writeLP")
        held = (
            {v.name: v.varValue for v in model.variables()}
            if is_pulp
            else {v.name(): v.value for v in model.variables()}
        )
        forms: tuple[ModelForm, ...] = ("primal", "dual")
        for form, letter in zip(forms, "xy"):
            names = self._parts(form)[0]
            own = [name for name in held if name[:2] == f"{letter}_"]
            if is_pulp and own and set(own) >= set(names):
                values = [held[name] for name in names]
            elif not is_pulp and letter in held and np.size(held[letter]) in (1, len(names)):
                values = [None] if held[letter] is None else list(np.ravel(held[letter]))
            else:
                continue
            has_values = all(each is not None and math.isfinite(each) for each in values)
            has_solution = pulp_has_solution if is_pulp else cvxpy_has_solution
            if not has_values or len(values) != len(names) or not has_solution(model):
                raise InputError(
                    "the model holds no solution; solve it first, and see that it is feasible"
                )
            return form, list(map(float, values))
        raise InputError(
            "the model does not have this program's variables; make it with to_pulp or to_cvxpy"
        )

    def __repr__(self) -> str:
        return f"LinearProgram({len(self.edges):,} edges, {len(self.sets):,} sets)"


def linear_program(
    certificate: Any,
    sets: Literal["all", "recorded", "laminar"] | Iterable[Iterable[int]] | None = None,
) -> LinearProgram:
    """The primal and the dual over a family of sets.

    Parameters
    ----------
    certificate
        A `Certificate` or a `Report`. An `Instance` will do where no recorded family is needed.
    sets
        "all" subsets; "recorded", the certificate's sets with the singletons, whether or not they
        cross; or your own sets of requests, exactly as given. "laminar" is another name for
        "recorded". The default is "all" up to 14 requests, and "recorded" beyond.

    Returns
    -------
    LinearProgram
        To solve exactly, or to hand to PuLP or CVXPY.

    Raises
    ------
    InputError
        For a set with a request that does not exist, or a program that is too large.

    References
    ----------
    Section 2 of Bienkowski, Kraska, Liu and Schmidt, arXiv:1804.08097.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> program = mp.linear_program(mp.Instance(times=[0, 1], positions=[0, 4]))
    >>> program.solve().dual
    Fraction(5, 1)
    """
    from scipy import sparse

    if isinstance(sets, str) and sets not in ("all", "recorded", "laminar"):
        raise InputError(
            f"sets must be 'all', 'recorded', 'laminar' or a list of sets, not {sets!r}"
        )
    holder = (
        certificate
        if isinstance(certificate, HoldsRequests)
        else as_certificate(certificate, "an LP")
    )
    count, family = (
        len(requests := requests_of(holder)),
        sets if isinstance(sets, str) else "listed",
    )
    if sets is None:
        family = "all" if count <= FULL_LP_LIMIT else "recorded"
    own = [] if family != "listed" else [(members, 0) for members in sets or ()]
    facts = Evidence(assemble(requests, [], own, None))
    limits.require_at_most(2 * facts.edge_count, limits.LP_NONZEROS, "nonzeros in the LP")
    number: dict[tuple[int, ...], int] = {}
    if family == "all":
        limits.require_at_most(count, limits.FULL_LP_REQUESTS, "requests for the full LP")
    elif family == "listed":
        number = {each.members: each.index for each in DualTable(requests, facts.family)}
    else:
        recorded = as_certificate(holder, "the LP over the recorded family")
        if recorded.has_run and (fault := Evidence(record_of(recorded)).tree_fault):
            raise CertificateError(f"the sets are not a laminar family: {fault}")
        family = "laminar" if recorded.has_run else "listed"  # as the report names this program
        number = {(u,): u for u in range(count)}
        number |= {each.members: each.index for each in recorded.duals}
    inside = (
        explicit.all_subsets(count) if family == "all" else np.zeros((len(number), count), bool)
    )
    for row, members in zip(inside, number):
        row[list(members)] = True
    surplus = explicit.surpluses(facts.costs, inside)
    inside, surplus = inside[surplus > 0], surplus[surplus > 0]
    limits.require_at_most(_nonzeros(facts, inside), limits.LP_NONZEROS, "nonzeros in the LP")
    u, v = explicit.all_edges(facts.costs)
    columns = [np.flatnonzero(row[u] != row[v]) for row in inside]
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.ones(starts[-1]), np.concatenate([u[:0], *columns]), starts
    chosen = tuple(tuple(np.flatnonzero(row).tolist()) for row in inside)
    return LinearProgram(
        edges=tuple(zip(u.tolist(), v.tolist())),
        costs=tuple(map(facts.value, facts.costs.cost(u, v))),
        sets=chosen,
        surpluses=tuple(surplus.tolist()),
        crossing=sparse.csr_matrix(entries, shape=(len(chosen), len(u))),
        _names=tuple("_".join(map(str, s)) if len(s) <= 18 else f"set{number[s]}" for s in chosen),
        _facts=facts,
        _inside=inside,
        _family=family,
    )


def _nonzeros(facts: Evidence, inside: Array) -> int:
    sign = facts.costs.sign
    within = inside[:, sign >= 0].sum(axis=1), inside[:, sign <= 0].sum(axis=1)
    outside = (sign <= 0).sum() - within[1], (sign >= 0).sum() - within[0]
    crossing = int(within[0] @ outside[0] + within[1] @ outside[1])
    return crossing if facts.costs.bipartite else crossing // 2
