"""The two programs written out in full, once, and handed to PuLP or CVXPY.

    primal: minimise Σ cost(e)·x_e, with x ≥ 0, where the x that leaves each set S is ≥ sur(S)
    dual:   maximise Σ sur(S)·y_S,  with y ≥ 0, where the y that each edge e leaves is ≤ cost(e)

Both come from one matrix, which says which edge leaves which set. A model holds floats. So `read`
takes only its values back, makes them exact, and checks them against the exact program.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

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
from .certificate import Certificate, HoldsRequests, as_certificate, record_of, requests_of
from .checking import FULL_LP_LIMIT
from .lp_solutions import LPSolution, dual_fault, primal_fault, simplest
from .solved_models import cvxpy_has_solution, pulp_has_solution

if TYPE_CHECKING:
    import cvxpy
    import pulp

SOLVERS_INFINITY = 10**20
TOO_COSTLY = SOLVERS_INFINITY * (1 - Fraction(1, 10**11))  # from here, rounding may reach it
MOST_MEMBERS_IN_A_NAME = 18  # the full LP has no larger set, and its sets have no numbers

ModelForm = Literal["primal", "dual"]
SetNumbers = dict[tuple[int, ...], int]  # each set's number, by its members


class _FloatModel(NamedTuple):
    """The primal or the dual, as a solver takes it. `variables` and `rows` are their names."""

    variables: list[str]
    rows: list[str]
    objective: list[float]
    bounds: list[float]  # one for each row: from below in the primal, from above in the dual
    matrix: Any  # a scipy sparse matrix, stored by rows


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
    _names: tuple[str, ...]  # of the sets
    _facts: Evidence
    _inside: Array  # a row for each set
    _family: str  # "all", "laminar" or "listed", as in `LPValue.sets`

    def _in_floats(self, form: ModelForm) -> _FloatModel:
        if form not in ("primal", "dual"):
            raise InputError(f"form must be 'primal' or 'dual', not {form!r}")
        if max(self.costs, default=0) >= TOO_COSTLY:
            raise LimitError(
                "a cost is too large: solvers take 1e20 or more for infinity. Use a larger unit of "
                "time, or the exact .vipr export"
            )
        costs = list(map(float, self.costs))
        surpluses = list(map(float, self.surpluses))
        edges = [f"{u}_{v}" for u, v in self.edges]
        if form == "primal":
            return _FloatModel(
                variables=[f"x_{edge}" for edge in edges],
                rows=[f"cut_{name}" for name in self._names],
                objective=costs,
                bounds=surpluses,
                matrix=self.crossing,
            )
        return _FloatModel(
            variables=[f"y_{name}" for name in self._names],
            rows=[f"edge_{edge}" for edge in edges],
            objective=surpluses,
            bounds=costs,
            matrix=self.crossing.T.tocsr(),
        )

    def to_pulp(self, form: ModelForm = "primal") -> "pulp.LpProblem":
        """A PuLP model, in floats. Solve it with `problem.solve(pulp.HiGHS(msg=False))`."""
        import pulp

        model = self._in_floats(form)
        is_primal = form == "primal"
        problem = pulp.LpProblem(f"mpmd_{form}", pulp.LpMinimize if is_primal else pulp.LpMaximize)
        variables = [problem.add_variable(name, lowBound=0) for name in model.variables]
        problem += pulp.lpDot(model.objective, variables), "cost" if is_primal else "dual_value"
        starts = model.matrix.indptr
        for at, (name, bound) in enumerate(zip(model.rows, model.bounds)):
            columns = model.matrix.indices[starts[at] : starts[at + 1]].tolist()
            terms = pulp.lpSum([variables[column] for column in columns])  # every entry is 1
            problem += (terms >= bound if is_primal else terms <= bound), name
        return problem

    def to_cvxpy(self, form: ModelForm = "primal") -> "cvxpy.Problem":
        """A CVXPY model of one vector: `x` in the order of `edges`, or `y` in that of `sets`."""
        import cvxpy as cp

        model = self._in_floats(form)
        if not model.variables:
            raise InputError("CVXPY cannot hold the LP of an instance with no requests")
        variable = cp.Variable(len(model.variables), name=_letter(form), nonneg=True)
        value = np.array(model.objective) @ variable
        sums = model.matrix @ variable
        if form == "primal":
            return cp.Problem(cp.Minimize(value), [sums >= np.array(model.bounds)])
        return cp.Problem(cp.Maximize(value), [sums <= np.array(model.bounds)])

    def solve(self) -> LPValue:
        """The optimum, with an optimal x and y, computed and verified exactly."""
        costs = self._facts.costs
        inside = self._inside
        if not len(inside):
            return LPValue(self._family, Fraction(0), Fraction(0), True)
        # `priced` are the sets on which the solver gives y.
        if self._family == "all":
            priced, found = solve_full(costs)
        else:
            priced = inside
            found = solve_listed(costs, inside)
        scale = self._facts.requests.scale
        return explicit.value_of(self._family, costs, scale, inside, priced, found)

    def read(self, model: Any) -> LPSolution:
        """The values in a solved model from `to_pulp` or `to_cvxpy`, made exact and checked.

        The model may have been changed. Its further variables and constraints are passed over.
        """
        form, floats = self._solution_in(model)
        best = self.solve()
        optimum = best.dual if best.exact else None
        if form == "primal":
            amounts = simplest(floats, scale=1)  # x has no unit
            x = {edge: amount for edge, amount in zip(self.edges, amounts) if amount}
            fault = primal_fault(self._facts, self._inside, x)
            return LPSolution(form, x, {}, _dot(self.costs, amounts), fault, optimum)
        requests = self._facts.requests
        values = simplest(floats, requests.scale)
        y = {members: value for members, value in zip(self.sets, values) if value}
        fault = dual_fault(requests, y)
        return LPSolution(form, {}, y, _dot(self.surpluses, values), fault, optimum)

    def _solution_in(self, model: Any) -> tuple[ModelForm, list[float]]:
        """Which form a solved model has, and the values of that form's variables."""
        if not hasattr(model, "variables"):
            raise InputError(f"expected a PuLP or CVXPY problem, not this {type(model).__name__}")
        is_pulp = hasattr(model, "writeLP")
        values_in = _pulp_values if is_pulp else _cvxpy_values
        has_solution = pulp_has_solution if is_pulp else cvxpy_has_solution
        forms: tuple[ModelForm, ...] = ("primal", "dual")
        for form in forms:
            names = self._in_floats(form).variables
            values = values_in(model, _letter(form), names)
            if values is None:
                continue
            has_values = all(each is not None and math.isfinite(each) for each in values)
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


def _letter(form: ModelForm) -> str:
    """The name of this form's variables."""
    return "x" if form == "primal" else "y"


def _dot(factors: Iterable[Fraction | int], values: Iterable[Fraction]) -> Fraction:
    return sum((factor * value for factor, value in zip(factors, values)), Fraction(0))


def _pulp_values(model: "pulp.LpProblem", letter: str, names: list[str]) -> list[Any] | None:
    """The value of each named variable, solved or not. None if the model lacks one."""
    held = {variable.name: variable.varValue for variable in model.variables()}
    own = {name for name in held if name.startswith(f"{letter}_")}
    if not own or not own.issuperset(names):
        return None
    return [held[name] for name in names]


def _cvxpy_values(model: "cvxpy.Problem", letter: str, names: list[str]) -> list[Any] | None:
    """The entries of the vector `letter`, or [None] if it is unsolved. None if there is none."""
    held = {variable.name(): variable.value for variable in model.variables()}
    if letter not in held:
        return None
    vector = held[letter]
    if vector is None:
        return [None]
    return list(np.ravel(vector)) if np.size(vector) in (1, len(names)) else None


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
    if isinstance(sets, str) and sets not in ("all", "recorded", "laminar"):
        raise InputError(
            f"sets must be 'all', 'recorded', 'laminar' or a list of sets, not {sets!r}"
        )
    holder = (
        certificate
        if isinstance(certificate, HoldsRequests)
        else as_certificate(certificate, "an LP")
    )
    requests = requests_of(holder)
    count = len(requests)
    if sets is None:
        sets = "all" if count <= FULL_LP_LIMIT else "recorded"

    # The caller's own sets are read as duals with y = 0, which checks their members.
    own_sets = [] if isinstance(sets, str) else [(members, 0) for members in sets or ()]
    facts = Evidence(assemble(requests, [], own_sets, None))
    limits.require_at_most(2 * facts.edge_count, limits.LP_NONZEROS, "nonzeros in the LP")

    if not isinstance(sets, str):
        numbers = {each.members: each.index for each in DualTable(requests, facts.family)}
        return _program_over(facts, "listed", _membership(numbers, count), numbers)
    if sets == "all":
        limits.require_at_most(count, limits.FULL_LP_REQUESTS, "requests for the full LP")
        return _program_over(facts, "all", explicit.all_subsets(count), {})
    recorded = as_certificate(holder, "the LP over the recorded family")
    numbers = _recorded_sets(recorded)
    family = "laminar" if recorded.has_run else "listed"  # as the report names this program
    return _program_over(facts, family, _membership(numbers, count), numbers)


def _recorded_sets(certificate: Certificate) -> SetNumbers:
    """The singletons, and the certificate's sets."""
    if certificate.has_run:
        fault = Evidence(record_of(certificate)).tree_fault
        if fault:
            raise CertificateError(f"the sets are not a laminar family: {fault}")
    singletons: SetNumbers = {(u,): u for u in range(len(requests_of(certificate)))}
    return singletons | {each.members: each.index for each in certificate.duals}


def _membership(sets: SetNumbers, count: int) -> Array:
    """A row for each set, which says which requests are inside."""
    inside = np.zeros((len(sets), count), bool)
    for row, members in zip(inside, sets):
        row[list(members)] = True
    return inside


def _program_over(
    facts: Evidence, family: str, inside: Array, numbers: SetNumbers
) -> LinearProgram:
    """The program over those of these sets that have a surplus. The others constrain nothing."""
    surplus = explicit.surpluses(facts.costs, inside)
    inside = inside[surplus > 0]
    surplus = surplus[surplus > 0]
    limits.require_at_most(_nonzeros(facts, inside), limits.LP_NONZEROS, "nonzeros in the LP")
    u, v = explicit.all_edges(facts.costs)
    sets = tuple(tuple(np.flatnonzero(row).tolist()) for row in inside)
    return LinearProgram(
        edges=tuple(zip(u.tolist(), v.tolist())),
        costs=tuple(map(facts.value, facts.costs.cost(u, v))),
        sets=sets,
        surpluses=tuple(surplus.tolist()),
        crossing=_crossing_matrix(inside, u, v),
        _names=tuple(_set_name(members, numbers) for members in sets),
        _facts=facts,
        _inside=inside,
        _family=family,
    )


def _set_name(members: tuple[int, ...], numbers: SetNumbers) -> str:
    if len(members) > MOST_MEMBERS_IN_A_NAME:
        return f"set{numbers[members]}"
    return "_".join(map(str, members))


def _crossing_matrix(inside: Array, u: Array, v: Array) -> Any:
    """A sparse matrix with 1 where the edge (column) leaves the set (row)."""
    from scipy import sparse

    leaving = [np.flatnonzero(row[u] != row[v]) for row in inside]
    starts = np.cumsum([0, *map(len, leaving)])
    columns = np.concatenate([u[:0], *leaving])  # the empty array serves a family with no set
    return sparse.csr_matrix((np.ones(len(columns)), columns, starts), shape=(len(inside), len(u)))


def _nonzeros(facts: Evidence, inside: Array) -> int:
    """How many entries the matrix would have, counted without building it."""
    # An edge joins a left request to a right one. Without signs each request is both, so each
    # edge is counted twice.
    is_left = facts.costs.sign >= 0
    is_right = facts.costs.sign <= 0
    left_inside = inside[:, is_left].sum(axis=1)
    right_inside = inside[:, is_right].sum(axis=1)
    left_outside = is_left.sum() - left_inside
    right_outside = is_right.sum() - right_inside
    crossing = int(left_inside @ right_outside + right_inside @ left_outside)
    return crossing if facts.costs.bipartite else crossing // 2
