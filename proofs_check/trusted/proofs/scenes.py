"""A polyhedron in which piecewise linear functions are applied to one another's results.

A *scene* starts with some coordinates, all ≥ 0. To apply a function is to visit each of its leaves
in turn, with the rows that lead there added to the scene.

A minimum y = min(a₁, …, aₙ) is not split into its n cases at once. It adds one coordinate z ≥ 0,
with y = a₁ − z, and the rows y ≤ aᵢ. The true minimum obeys these. So whatever holds throughout the
scene holds of the true values, though the scene also has points at which y is too small. A proof
may rule those out where it needs to, by the one fact that is left: y is not below all the aᵢ.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ..base import budget, limits
from .forms import Form, Row
from .long_numbers import CHECKING
from .state_tables import Function, Result, TreeNode
from .sums import Sum, difference, form_of, spelling_of, substituted

BYTES_A_COEFFICIENT = 40  # of a row
BYTES_A_TERM = 500  # of a sum, in each of the few results that are in hand at once


class Minimum(NamedTuple):
    """One minimum of a scene. `gaps` has each argument less the minimum, so one gap is truly 0."""

    value: Sum
    gaps: list[Form]


class Scene:
    """The rows in hand. A form that is shorter than `width` lacks the latest coordinates."""

    def __init__(self, width: int) -> None:
        self._first_width = width
        self.rows: list[Row] = []
        # By their sets of arguments, so that equal minima are one coordinate, and cancel.
        self._minima: dict[frozenset[str], Minimum] = {}

    @property
    def width(self) -> int:
        return self._first_width + len(self._minima)

    @property
    def minima(self) -> list[Minimum]:
        """In the order of their coordinates, which are the last ones."""
        return list(self._minima.values())

    def widened(self, form: Form) -> Form:
        return form + (0,) * (self.width - len(form))

    def full_rows(self) -> list[Row]:
        """The rows, each with a coefficient for every coordinate."""
        width = self.width
        budget.spend(len(self.rows) * (500 + 5 * width), CHECKING)
        return [
            row if len(row.form) == width else Row(self.widened(row.form), row.strict)
            for row in self.rows
        ]

    def add(self, expression: Sum, strict: bool = False) -> None:
        """Add the row expression ≥ 0, or > 0."""
        limits.require_at_most(len(self.rows), limits.BRANCH_ROWS, "rows on one branch of a tree")
        budget.reserve(BYTES_A_COEFFICIENT * len(self.rows) * self.width, CHECKING)
        self.rows.append(Row(form_of(expression, self.width), strict))

    @contextmanager
    def for_a_while(self) -> Iterator[None]:
        """What the block adds is taken away at its end."""
        mark = self._mark()
        yield
        self._return_to(mark)

    def walk(
        self, function: Function, arguments: Sequence[Sum], enters: Callable[[], bool]
    ) -> Iterator[Result | None]:
        """Each leaf's result in terms of the scene's coordinates, or None for an `open` leaf.

        While the caller has a result, the scene has that leaf's rows and minima. Below the root,
        a node is passed over unless `enters()`, which may deny it only of an empty scene.
        """
        start = self._mark()
        pending: list[tuple[TreeNode, tuple[int, int]]] = [(function.root, start)]
        while pending:
            node, of_its_parent = pending.pop()
            self._return_to(of_its_parent)
            for expression, strict in node.rows:
                self.add(substituted(expression, arguments), strict)
            if node.rows and not enters():
                continue
            pending += [(child, self._mark()) for child in reversed(node.children)]
            if not node.children:
                yield None if node.result is None else self._evaluated(node.result, arguments)
        self._return_to(start)

    def _evaluated(self, result: Result, arguments: Sequence[Sum]) -> Result:
        sum_count = len(result.values) + sum(map(len, result.minima))
        budget.reserve(BYTES_A_TERM * sum_count * (self.width + len(result.minima)), CHECKING)
        known = list(arguments)
        for candidates in result.minima:
            known.append(self._least([substituted(each, known) for each in candidates]))
        return Result([], [substituted(each, known) for each in result.values], result.labels)

    def _least(self, candidates: list[Sum]) -> Sum:
        key = frozenset(map(spelling_of, candidates))
        if key not in self._minima:
            minimum = Minimum({**candidates[0], self.width: -1}, [])
            self._minima[key] = minimum  # this makes the scene one coordinate wider
            for each in candidates:
                self.add(difference(each, minimum.value))
                minimum.gaps.append(self.rows[-1].form)
        return self._minima[key].value

    def _mark(self) -> tuple[int, int]:
        return len(self.rows), len(self._minima)

    def _return_to(self, mark: tuple[int, int]) -> None:
        row_count, minimum_count = mark
        del self.rows[row_count:]
        while len(self._minima) > minimum_count:
            self._minima.popitem()  # the latest
