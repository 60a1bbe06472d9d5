import numpy as np
import pytest

import mpmd_lp as mp

PAIR = mp.linear_program(mp.Instance([0, 1], [0, 4]))  # min 5x, where x ≥ 1


@pytest.mark.parametrize(
    ("x", "said", "advises"),
    [
        (1 + 3e-9, ": feasible; the optimum is 5, and this is ≈1.5e-8 above it", True),
        (1 - 3e-9, "NOT feasible; the optimum is 5, and this is ≈1.5e-8 below it", True),
        (2, ": feasible; the optimum is 5, and this is 5 above it", False),
        (0.5, "but 1/2 ≥ 1 is false", False),
        (1, "feasible, and optimal", False),
    ],
)
def test_a_solution_says_how_far_off_it_is(x, said, advises):
    problem = PAIR.to_cvxpy()
    problem.variables()[0].value = np.array([x])
    text = repr(PAIR.read(problem))
    assert said in text
    assert ('solver="SCIPY"' in text) == advises


@pytest.mark.parametrize("form", ["primal", "dual"])
def test_the_advice_after_the_default_solver_works(form):
    program = mp.linear_program(mp.run(mp.random_instance(20, 1)))
    problem = program.to_cvxpy(form)
    problem.solve()
    solution = program.read(problem)
    assert solution.optimal or 'solver="SCIPY"' in repr(solution)
    problem.solve(solver="SCIPY")
    assert program.read(problem).optimal
