"""A failure of HiGHS is reported as one, and is not taken for infeasibility."""

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

import mpmd_lp as mp
from mpmd_lp.analysis.potentials import bounds
from mpmd_lp.analysis.potentials.grid import Inequalities
from mpmd_lp.analysis.potentials.programs import least_ratio
from proofs_check.toolkit import Elimination, SolverError

Status = highspy.HighsModelStatus


def cycle(online, offline):
    """Two states with a move from each to the other. The ratio is that of the sums."""
    return Inequalities(csr_array([[1, -1], [-1, 1]]), np.array(online), np.array(offline))


def end_with(status, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)


def test_only_an_infeasible_program_has_no_ratio():
    assert least_ratio(cycle([1, 5], [0, 2]))[0] == 3
    assert least_ratio(cycle([1, 5], [0, 0])) is None


@pytest.mark.parametrize(
    "status",
    [Status.kTimeLimit, Status.kSolveError, Status.kUnknown, Status.kUnboundedOrInfeasible],
)
def test_a_failure_is_reported(status, monkeypatch):
    end_with(status, monkeypatch)
    with pytest.raises(SolverError, match="HiGHS ended with the status"):
        mp.worst_case(None, mp.TwoSources())


def test_rows_that_highs_refuses_are_not_left_out():
    with pytest.raises(SolverError, match="refused the rows"):
        least_ratio(cycle([1, 5], [1, 10**16]))


def test_a_failure_to_simplify_is_told_and_loses_no_bound(monkeypatch, capsys):
    def failing(*arguments, simplest=bounds.simplest):
        end_with(Status.kTimeLimit, monkeypatch)
        return simplest(*arguments)

    monkeypatch.setattr(bounds, "simplest", failing)
    assert mp.worst_case(None, mp.TwoSources()).supremum == 3
    assert "not simplified: HiGHS ended" in capsys.readouterr().err


def test_a_vertex_that_stays_infeasible_is_a_failure(monkeypatch):
    """A solver that never moves from its first basis, where the variables are 0."""
    basis = highspy.HighsBasis()
    basis.row_status = [highspy.HighsBasisStatus.kBasic] * 2
    basis.col_status = [highspy.HighsBasisStatus.kZero] * 3
    monkeypatch.setattr(highspy.Highs, "getBasis", lambda _: basis)
    monkeypatch.setattr(Elimination, "solve_transposed", lambda *_: {})
    with pytest.raises(SolverError, match="exactly feasible"):
        least_ratio(cycle([1, 5], [0, 2]))
