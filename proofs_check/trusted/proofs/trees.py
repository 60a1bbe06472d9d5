"""Reads a tree of comparisons, which splits a cone into polyhedra.

The file names only the form that a node compares with 0. The checker writes the children's rows,
and visits every child, so the leaves cover the cone by construction and no two of them meet.

This is the one parser of trees. Its time and memory are linear in the lines, however deep the tree.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..base import budget, limits
from .forms import Form, Row, contains, negated
from .lines import Lines, require
from .long_numbers import CHECKING

STEPS_A_ROW = 500  # to list a branch's row, and to use it once
BYTES_A_ROW = 1000  # with the siblings that wait beside it


@dataclass(frozen=True, eq=False, slots=True)
class Branch:
    """A node's polyhedron: its parent's rows, and then those `added`. `size` counts them all."""

    parent: "Branch | None"
    added: Sequence[Row]
    size: int

    def rows(self) -> list[Row]:
        """All its rows, from the root down."""
        budget.spend(STEPS_A_ROW * self.size, CHECKING)
        backwards: list[Row] = []
        node: Branch | None = self
        while node is not None:
            backwards += reversed(node.added)
            node = node.parent
        return backwards[::-1]


class Tip(NamedTuple):
    """A leaf with its first line. `rows` is the parser's own list, valid until the next leaf."""

    branch: Branch
    rows: list[Row]
    word: str
    numbers: list[int]


def children(word: str, form: Form) -> list[list[Row]]:
    """The rows that each child adds: <, = and > for `sign`; < and ≥ for `atleast`."""
    below = [Row(negated(form), strict=True)]
    if word == "atleast":
        return [below, [Row(form)]]
    return [below, [Row(form), Row(negated(form))], [Row(form, strict=True)]]


def tips(lines: Lines, root: Sequence[Row], *words: str) -> Iterator[Tip]:
    """Read a tree in preorder, and yield each leaf that is not shown to be empty.

    A leaf must start with one of the words. The caller reads the rest of the leaf's lines before it
    asks for the next.
    """
    width = len(root[0].form)
    rows: list[Row] = []
    pending = [Branch(None, root, len(root))]
    while pending:
        branch = pending.pop()
        # In preorder, the rows in hand always start with those of this node's parent.
        inherited = branch.size - len(branch.added)
        rows[inherited:] = branch.added
        word, numbers = lines.take("sign", "atleast", "empty", *words)
        if word == "empty":
            lines.require_empty(rows, numbers)
        elif word in words:
            yield Tip(branch, rows, word, numbers)
        else:
            require(len(numbers) == width, f"a form needs {width} coefficients")
            limits.require_at_most(branch.size, limits.BRANCH_ROWS, "rows on one branch of a tree")
            budget.reserve(BYTES_A_ROW * branch.size, CHECKING)
            for added in reversed(children(word, tuple(numbers))):
                pending.append(Branch(branch, added, branch.size + len(added)))


def branch_at(branches: Sequence[Branch], point: Sequence[int]) -> int | None:
    """The number of the branch of one tree that holds the point, or None.

    It climbs from each branch towards the root, until a node's own rows exclude the point. Every
    node on that climb lies within the last, and so excludes it too. No node is tested twice.
    """
    outside: set[Branch] = set()
    for number, branch in enumerate(branches):
        node: Branch | None = branch
        while node is not None and node not in outside:
            outside.add(node)  # unless the climb reaches the root, which ends the search
            if not contains(node.added, point):
                break
            node = node.parent
        if node is None:
            return number
    return None
