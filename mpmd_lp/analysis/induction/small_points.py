"""A point in small whole numbers at which a claim is false, for people to check by hand.

HiGHS proposes it, in floats. Whoever shows it must first confirm it exactly.
"""

import numpy as np

from proofs_check.proof_language import Row
from proofs_check.toolkit import new_solver

from .refuting import FalseClaim

_LARGEST_COEFFICIENT = 10**8  # beyond it, floats would propose nothing of use
_MARGIN = 1 / 64  # by which a strict row must hold
_COST_OF_THE_UNIT = 1000  # all numbers are divided by it, so it should be 1
_MOST_NODES = 2000


def small_point(false: FalseClaim) -> list[int] | None:
    """The coordinates that are no minima, with a small sum; or None if none are found."""
    import highspy

    rows = [*false.cone, Row(false.excess, strict=True)]
    if max(abs(entry) for row in rows for entry in row.form) > _LARGEST_COEFFICIENT:
        return None
    width = len(false.point)
    whole = np.arange(width - false.minima, dtype=np.int32)
    solver = new_solver()
    solver.setOptionValue("solver", "choose")
    solver.setOptionValue("mip_max_nodes", _MOST_NODES)
    solver.addVars(width, np.zeros(width), np.full(width, np.inf))
    kinds = np.full(len(whole), highspy.HighsVarType.kInteger)
    solver.changeColsIntegrality(len(whole), whole, kinds)
    # The solver maximises, so the costs are negative.
    solver.changeColsCost(len(whole), whole, np.where(whole == 0, -_COST_OF_THE_UNIT, -1.0))
    for form, is_strict in rows:
        columns = np.flatnonzero(form).astype(np.int32)
        entries = np.array(form, dtype=float)[columns]
        solver.addRow(_MARGIN * is_strict, np.inf, len(columns), columns, entries)
    solver.run()
    solution = solver.getSolution()
    return (
        [round(each) for each in solution.col_value[: len(whole)]] if solution.value_valid else None
    )
