"""The method `orders`, for a statement about Greedy Dual's waiting cost, connection cost and OPT.

The proof first splits the space of those totals into *regions*: some where the statement is said to
hold, and some where it may fail. It then shows, for each event order, that no run has its totals in
a region of the second kind. Whether the statement does hold on the others is a question about its
code, so they are handed back to the caller.

OPT is a minimum, and so not linear. It is a variable here, held between D and the cost of each
matching. Where that is too loose, the proof splits on which matching is optimal.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from ..base import budget
from ..base.numbers import Array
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
    """Read the regions: those where the statement is said to hold, and those where it may fail."""
    regions: dict[str, list[Branch]] = {"end": [], "fails": []}
    for tip in tips(lines, TOTALS, *regions):
        regions[tip.word].append(tip.branch)
    return regions["end"], regions["fails"]


class _OrderRows(NamedTuple):
    """What `rows_with_totals` takes from the order alone."""

    rows: list[Row]  # over the unit, OPT and the program's variables
    optimal: list[Row]  # likewise: OPT ≥ its cost, for each matching
    waiting: Form  # over the program's variables
    connection: Form  # likewise


def _row(of_optimum: int, of_variables: Array) -> Row:
    """The row with these coefficients of OPT and of the program's variables, and no constant."""
    return Row((0, of_optimum, *of_variables.tolist()))


@functools.lru_cache(maxsize=1)  # all regions are taken with one order before the next
def _rows_of(order: Order) -> _OrderRows:
    program = Program(order)
    costs = [program.offline_cost(each) for each in matchings(order.signs)]
    # The program's rows say "≤ 0", and these say "≥ 0". An equality is written both ways.
    rows = [Row((0, 0, *form)) for form in (-program.rows).tolist()]
    rows += [Row((0, 0, *form)) for form in program.rows[: program.tight].tolist()]
    rows += [_row(-1, cost) for cost in costs]  # OPT ≤ the cost of each matching
    rows.append(_row(1, -program.waiting))  # OPT ≥ D, by weak duality
    optimal = [_row(1, -cost) for cost in costs]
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
    """Require that no run with this order has its totals in any of these regions."""
    for region in failing:
        rows, optimal = rows_with_totals(order, region)
        word, numbers = lines.take("empty", "split")
        if word == "empty":
            lines.require_empty(rows, numbers)
        else:
            for row in optimal:
                lines.refute(rows, row)
