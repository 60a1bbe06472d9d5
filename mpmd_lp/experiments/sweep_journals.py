"""What a journal must show of a sweep's rows before they are used."""

import re
from typing import Any

from proofs_check import CLAIMS

from ..parallel.journal import Task
from ..parallel.journal_versions import exact_ratio_cells
from .sweep_rows import FIELDS, FIRST_CLAIM, KEYS, VALUES, Plan, Rows, rows_of_task

_RATIONAL = re.compile(r"-?[0-9]{1,2000}(/[1-9][0-9]{0,2000})?")
# Places in a row
_PAIRS = KEYS.index("pairs")
_SEED = KEYS.index("seed")
_CERTIFIED = len(KEYS)
_TOTAL = _CERTIFIED + 1 + VALUES.index("total")
_DUAL = _CERTIFIED + 1 + VALUES.index("dual")


def validated_rows(plan: Plan, has_own_code: bool, task: Task, rows: Rows) -> Rows:
    """A task's rows from a journal. They must belong to that task, and be consistent.

    Where they come from a user's code, which may read what no fingerprint sees, the first is
    computed again.
    """
    generator, pairs, variant, seeds, algorithm = task
    keys = [[generator, pairs, variant, seed] for seed in seeds]
    if [row[: len(KEYS)] for row in rows] != keys:
        raise ValueError("its rows are not those of its seeds")
    for row in rows:
        if not _is_consistent(row):
            raise ValueError(f"the row of seed {row[_SEED]} contradicts itself")
        if len(_cells_of(row, "status")) == CLAIMS.index("exact-ratio") and not plan.statements:
            _add_exact_ratio(row)
        if len(row) != len(plan.columns):
            raise ValueError(f"the row of seed {row[_SEED]} has other columns")
    if has_own_code:
        again = rows_of_task(plan, generator, pairs, variant, seeds[:1], algorithm)
        if again != rows[:1]:
            raise ValueError("its first row comes out differently now, so the code changed")
    return rows


def _cells_of(row: list[Any], field: str) -> list[Any]:
    """One of `FIELDS`, for each claim and then each statement."""
    return row[FIRST_CLAIM + FIELDS.index(field) :: len(FIELDS)]


def _is_consistent(row: list[Any]) -> bool:
    statuses = _cells_of(row, "status")
    numbers = [*row[_CERTIFIED + 1 : FIRST_CLAIM], *_cells_of(row, "slack")]
    of_claims = statuses[: len(CLAIMS)]
    return (
        set(statuses) <= {"holds", "fails", "skipped"}
        and set(map(type, _cells_of(row, "count"))) == {int}
        and all(_RATIONAL.fullmatch(text) for text in numbers if text is not None)
        and row[_CERTIFIED] is ("holds" in of_claims and "fails" not in of_claims)
    )


def _add_exact_ratio(row: list[Any]) -> None:
    """Complete a row from before that claim."""
    status, count, slack = exact_ratio_cells(row[_PAIRS], row[_TOTAL], row[_DUAL])
    row += status, count, slack
    row[_CERTIFIED] = row[_CERTIFIED] and status == "holds"
