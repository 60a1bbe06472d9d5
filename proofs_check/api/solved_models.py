"""Whether a model of PuLP's or CVXPY's holds a solution.

A solver that finds none may still leave values in the variables, such as its last iterate. These
tests can only refuse a model. The values of one that passes are checked exactly.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import cvxpy
    import pulp

TOLERANCE = 1e-6  # relative; solvers that go through files keep about eight digits


def cvxpy_has_solution(model: "cvxpy.Problem") -> bool:
    """Whether its status allows a solution. Its variables may be shared, so they do not tell."""
    import cvxpy

    return model.status is None or model.status in cvxpy.settings.SOLUTION_PRESENT


def pulp_has_solution(model: "pulp.LpProblem") -> bool:
    """Whether it was solved. From PuLP 4 on it keeps no status, so solver and values are asked."""
    import pulp

    if hasattr(model, "sol_status"):
        return model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    return not _highs_found_none(model) and _obeys_its_constraints(model)


def _highs_found_none(model: "pulp.LpProblem") -> bool:
    """Whether HiGHS ran on it, and ended with no feasible point or with an unbounded program."""
    import highspy
    import pulp

    if not isinstance(model.solver, pulp.HiGHS) or model.solverModel is None:
        return False
    highs = model.solverModel
    is_feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return not is_feasible or highs.getModelStatus() == highspy.HighsModelStatus.kUnbounded


def _obeys_its_constraints(model: "pulp.LpProblem") -> bool:
    """Whether its values obey its rows and its bounds, within the tolerance."""
    for constraint in model.constraints():
        size = sum(abs(factor * (each.varValue or 0)) for each, factor in constraint.items())
        if not constraint.valid(TOLERANCE * (1 + size)):
            return False
    valued = (each for each in model.variables() if each.varValue is not None)
    return all(each.valid(TOLERANCE * (1 + abs(each.varValue))) for each in valued)
