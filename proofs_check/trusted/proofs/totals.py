"""A statement about Greedy Dual's totals, from the program of every event order."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from ..base import budget
from .cases import matchings
from .forms import Form, Row, combined
from .lines import Lines
from .long_numbers import CHECKING
from .order_program import Program
from .orders import Order
from .trees import Branch, tips

TOTALS = (Row((1, 0, 0, 0), strict=True),)  # the cone of (unit, waiting, connection, OPT)
STEPS_A_REGION_ROW = 10_000  # to write it in an order's variables


def read_regions(lines: Lines) -> tuple[list[Branch], list[Branch]]:
    """Where the statement is said to be true, and where it may be false."""
    regions: dict[str, list[Branch]] = {"end": [], "fails": []}
    for tip in tips(lines, TOTALS, *regions):
        regions[tip.word].append(tip.branch)
    return regions["end"], regions["fails"]


class _OrderRows(NamedTuple):
    """What `rows_with_totals` takes from the order alone. The forms are over its variables."""

    rows: list[Row]
    optimal: list[Row]
    waiting: Form
    connection: Form


@functools.lru_cache(maxsize=1)
def _rows_of(order: Order) -> _OrderRows:
    program = Program(order)
    costs = [program.offline_cost(each) for each in matchings(order.signs)]
    rows = [Row((0, 0, *form)) for form in (-program.rows).tolist()]
    rows += [Row((0, 0, *form)) for form in program.rows[: program.tight].tolist()]
    rows += [Row((0, -1, *cost.tolist())) for cost in costs]
    rows.append(Row((0, 1, *(-program.waiting).tolist())))
    optimal = [Row((0, 1, *(-cost).tolist())) for cost in costs]
    connection = program.cost - program.waiting
    return _OrderRows(rows, optimal, tuple(program.waiting.tolist()), tuple(connection.tolist()))


def rows_with_totals(order: Order, region: Branch) -> tuple[list[Row], list[Row]]:
    """The order's program and a region of totals, over the unit, OPT and the program's variables.

    OPT is held between D and the cost of each matching. The second list has a row for each
    matching that makes it the optimum, so one of those holds.
    """
    own = _rows_of(order)
    rows = list(own.rows)
    budget.spend(STEPS_A_REGION_ROW * region.size, CHECKING)
    for (unit, waiting, connection, optimum), strict in region.rows():
        variables = combined((waiting, own.waiting), (connection, own.connection))
        rows.append(Row((unit, optimum, *variables), strict))
    return rows, list(own.optimal)


def verify_totals(order: Order, failing: Sequence[Branch], lines: Lines) -> None:
    """No run with this order has its totals in any of the regions."""
    for region in failing:
        rows, optimal = rows_with_totals(order, region)
        word, numbers = lines.take("empty", "split")
        if word == "empty":
            lines.require_empty(rows, numbers)
        else:
            for row in optimal:
                lines.refute(rows, row)
