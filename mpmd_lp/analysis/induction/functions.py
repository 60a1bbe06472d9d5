"""A traced method as a piecewise linear function, in the lines that the checker reads."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from proofs_check.proof_language import Sum, state_files, state_tables, sums, trees

from ..symbolic.branching import Turn, proof_line

# None is an `open` leaf, where the method raises or no state can come.
LeafResult = state_tables.Result | None


class TracedFunction(NamedTuple):
    """A function of `width` arguments: its tree in preorder, with a line for each comparison."""

    width: int
    nodes: list[str | LeafResult]

    @classmethod
    def of(cls, width: int, paths: Sequence[tuple[Sequence[Turn], LeafResult]]) -> "TracedFunction":
        """From all paths in the explorer's order, each with only the turns that had a choice."""
        return cls(width, _subtree(paths, 0))

    @property
    def results(self) -> list[state_tables.Result]:
        return [node for node in self.nodes if isinstance(node, state_tables.Result)]

    def mapped(
        self, change: Callable[[state_tables.Result], state_tables.Result]
    ) -> "TracedFunction":
        """The same tree, with other results."""
        nodes = [change(n) if isinstance(n, state_tables.Result) else n for n in self.nodes]
        return TracedFunction(self.width, nodes)

    def text(self) -> state_files.Text:
        lines: list[str] = []
        for node in self.nodes:
            lines += [node] if isinstance(node, str) else _leaf_lines(node, self.width)
        return tuple(lines)


def _subtree(
    paths: Sequence[tuple[Sequence[Turn], LeafResult]], depth: int
) -> list[str | LeafResult]:
    """The nodes below the first `depth` turns, which these paths share."""
    if not paths:  # no state takes this branch
        return [None]
    turns, leaf = paths[0]
    if len(turns) == depth:
        return [leaf]
    word, form, _, _ = turns[depth]
    nodes: list[str | LeafResult] = [proof_line(word, form)]
    for child in range(len(trees.children(word, form))):
        nodes += _subtree([path for path in paths if path[0][depth].child == child], depth + 1)
    return nodes


def _leaf_lines(leaf: LeafResult, width: int) -> list[str]:
    if leaf is None:
        return ["open"]
    lines = [proof_line("result", [len(leaf.minima), len(leaf.values), *leaf.labels])]
    for earlier, candidates in enumerate(leaf.minima):
        lines.append(proof_line("least", [len(candidates)]))
        lines += [_value_line(each, width + earlier) for each in candidates]
    return lines + [_value_line(each, width + len(leaf.minima)) for each in leaf.values]


def _value_line(value: Sum, width: int) -> str:
    denominator = math.lcm(*(each.denominator for each in value.values()))
    return proof_line("value", [denominator, *sums.form_of(value, width)])
