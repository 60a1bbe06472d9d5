import cvxpy as cp
import pulp
import pytest
from oracles import varied_instance

import mpmd_lp as mp

GAP = mp.certify(mp.Instance([0, 0, 0, 0, 1, 1], [3, 2, 4, 5, 0, 0], [1, -1, -1, -1, 1, 1]))


@pytest.mark.parametrize("seed", range(0, 72, 5))
def test_each_solved_program_has_its_solutions(seed):
    report = mp.certify(varied_instance(seed, 4))
    instance, signs = report.instance, report.instance.signs
    for lp in (report.restricted_lp, report.full_lp):
        assert sum(instance.cost(*edge) * x for edge, x in lp.x.items()) == lp.primal
        surplus = {s: abs(sum(signs[u] for u in s)) if signs else len(s) % 2 for s in lp.y}
        assert sum(surplus[s] * y for s, y in lp.y.items()) == lp.dual
        assert mp.check(
            mp.Certificate.from_sets(report, report.certificate.matches, lp.y),
            claims="dual-feasible",
        )
    program = mp.linear_program(report)
    for form in ("primal", "dual"):
        (model := program.to_pulp(form)).solve(pulp.HiGHS(msg=False))
        (problem := program.to_cvxpy(form)).solve(solver="SCIPY")
        for solution in map(program.read, (model, problem)):
            assert solution.optimal and (solution.form, solution.value) == (form, report.optimum)


def test_a_changed_model_is_checked_against_the_program():
    program = mp.linear_program(GAP, "laminar")
    model = program.to_pulp("dual")
    with pytest.raises(mp.InputError, match="solve it first"):
        program.read(model)
    model += pulp.lpSum(model.variables()) <= 3
    model.solve(pulp.HiGHS(msg=False))
    assert (solution := program.read(model)).feasible and not solution.optimal
    x = program.to_cvxpy("primal").variables()[0]
    (loose := cp.Problem(cp.Minimize(cp.sum(x)), [x[0] >= 0.5])).solve(solver="SCIPY")
    assert not program.read(loose) and "must reach sur(S)" in repr(program.read(loose))
    y = program.to_cvxpy("dual").variables()[0]
    (greedy := cp.Problem(cp.Maximize(cp.sum(y)), [y <= 9])).solve(solver="SCIPY")
    assert "load must not exceed" in str(program.read(greedy).witness)
    with pytest.raises(mp.InputError, match="variables"):
        mp.linear_program(GAP, "all").read(model)


def test_a_family_of_ones_own():
    singles = [[u] for u in range(6)]
    assert mp.linear_program(GAP.instance, [{0}, (4, 5)]).sets == ((0,), (4, 5))
    assert [mp.linear_program(GAP.instance, sets).solve().dual for sets in (singles, None)] == [
        9,
        10,
    ]
    assert mp.linear_program(GAP, [(4, 5)]).solve().y == {(4, 5): 3}
    assert (
        mp.linear_program(GAP, "laminar").solve().dual == 9
        and mp.linear_program(GAP, []).solve().exact
    )
    with pytest.raises(mp.InputError, match="request 9"):
        mp.linear_program(GAP, [(0, 9)])


def capped(model):
    """Three pairs need x to sum to 3."""
    model += pulp.lpSum(model.variables()) <= 1


def unbounded(model):
    model.setObjective(-pulp.lpSum(model.variables()))


def never_whole(model):
    model += 2 * model.add_variable("count", 0, 5, cat="Integer") == 1


@pytest.mark.parametrize("spoil", [capped, unbounded, never_whole])
def test_what_a_failed_solve_leaves_behind_is_no_solution(spoil):
    program = mp.linear_program(GAP)
    model = program.to_pulp("primal")
    model.solve(pulp.HiGHS(msg=False))
    spoil(model)
    model.solve(pulp.HiGHS(msg=False))
    with pytest.raises(mp.InputError, match="holds no solution"):
        program.read(model)


def test_values_from_any_solver_must_obey_the_model():
    program = mp.linear_program(GAP)
    solved = program.to_pulp("primal")
    solved.solve(pulp.HiGHS(msg=False))
    model = program.to_pulp("primal")
    capped(model)
    model.assignVarsVals({each.name: each.varValue for each in solved.variables()})
    with pytest.raises(mp.InputError, match="holds no solution"):
        program.read(model)


def test_an_infeasible_problem_does_not_borrow_anothers_values():
    program = mp.linear_program(GAP)
    problem = program.to_cvxpy("primal")
    (x,) = problem.variables()
    infeasible = cp.Problem(problem.objective, [*problem.constraints, cp.sum(x) <= 1])
    infeasible.solve(solver="SCIPY")
    problem.solve(solver="SCIPY")
    with pytest.raises(mp.InputError, match="holds no solution"):
        program.read(infeasible)
