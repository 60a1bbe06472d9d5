"""Reads the functions of a state algorithm's proof, and requires that they make an algorithm.

Each function is piecewise linear. It is a tree of comparisons, in the lines of `trees.py`, with a
`Result` at each leaf. Its *arguments* are the unit, then the distances if they are not given, then
the numbers of the state, and for `after_waiting` the time. None is negative. A result may first
define *minima*, each of which is one more argument from there on:

    result MINIMA VALUES LABEL…     then that many minima, and that many `value` lines
    least COUNT                     a minimum: then that many `value` lines, for its arguments
    value DENOMINATOR COEFFICIENT…  a linear function of the arguments so far
    open                            the function has no result here, so no run may come here

The checker writes each child's rows itself, so a function covers all its arguments by construction.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base import budget
from ..edges.marked_paths import Pair
from .counters import is_a_set
from .forms import Row
from .lines import Gap, Lines, require
from .long_numbers import CHECKING
from .state_files import StateMode, StateTable, Text
from .sums import Sum, sum_of
from .trees import Branch, tips

STEPS_A_LINE = 10_000
STEPS_A_NODE = 10_000
MOST_MINIMA = 500  # of one result

Held = frozenset[int]  # the points at which one side holds a request


class Result(NamedTuple):
    """What a function gives at one leaf. An event's labels are the next mode, and those matched."""

    minima: list[list[Sum]]
    values: list[Sum]
    labels: list[int]

    @property
    def matched(self) -> list[Pair]:
        return list(zip(self.labels[1::2], self.labels[2::2]))


@dataclass(eq=False)
class TreeNode:
    """A node of a function: the rows (expression, is strict) that lead to it, and what follows.

    A leaf has no children. If it has no result either, it is `open`.
    """

    rows: list[tuple[Sum, bool]]
    children: list["TreeNode"] = field(default_factory=list)
    result: Result | None = None


class Function(NamedTuple):
    """A piecewise linear function: its tree, and all the results in it."""

    root: TreeNode
    results: list[Result]


def read_function(text: Text, width: int) -> Function:
    """The function of `width` arguments that these lines describe."""
    budget.spend(STEPS_A_LINE * len(text), CHECKING)
    lines = Lines(text)
    unit_is_positive = Row((1,) + (0,) * (width - 1), strict=True)
    root = TreeNode([])
    nodes: dict[Branch, TreeNode] = {}
    results = []
    for tip in tips(lines, [unit_is_positive], "result", "open"):
        leaf = _node_of(tip.branch, root, nodes)
        if tip.word == "result":
            leaf.result = _read_result(lines, tip.numbers, width)
            results.append(leaf.result)
        else:
            require(not tip.numbers, "`open` takes no numbers")
    require(lines.refutations == 0, "a function has no `empty` leaves")
    lines.require_end()
    return Function(root, results)


def read_quantities(text: Text, width: int) -> Function:
    """A function that is no event, so that its results have values alone."""
    function = read_function(text, width)
    require(not any(result.labels for result in function.results), "only an event has labels")
    return function


def _node_of(branch: Branch, root: TreeNode, nodes: dict[Branch, TreeNode]) -> TreeNode:
    """The node for a branch. It is made, with those above it that are not yet in `nodes`."""
    missing = []
    while branch.parent is not None and branch not in nodes:
        missing.append(branch)
        branch = branch.parent
    node = nodes.get(branch, root)
    for each in reversed(missing):
        budget.spend(STEPS_A_NODE, CHECKING)
        child = TreeNode([(sum_of(row.form), row.strict) for row in each.added])
        node.children.append(child)
        nodes[each] = node = child
    return node


def _read_result(lines: Lines, header: list[int], width: int) -> Result:
    require(len(header) >= 2 and min(header) >= 0, "a result counts its minima and its values")
    minimum_count, value_count, *labels = header
    require(minimum_count <= MOST_MINIMA, "a result has too many minima")
    minima = []
    for earlier in range(minimum_count):
        _, counts = lines.take("least")
        require(len(counts) == 1 and counts[0] > 0, "a minimum needs an argument")
        minima.append([_read_value(lines, width + earlier) for _ in range(counts[0])])
    values = [_read_value(lines, width + minimum_count) for _ in range(value_count)]
    return Result(minima, values, labels)


def _read_value(lines: Lines, width: int) -> Sum:
    _, numbers = lines.take("value")
    require(len(numbers) == 1 + width, f"a value needs a denominator and {width} coefficients")
    denominator, *form = numbers
    require(denominator > 0, "a denominator is not positive")
    if denominator > 1:  # each fraction is reduced
        budget.spend(STEPS_A_LINE * (width - form.count(0)), CHECKING)
    return sum_of(form, denominator)


class ModeFunctions(NamedTuple):
    """The algorithm in one mode, whose state has `size` numbers."""

    waiting: Held
    size: int
    after_request: list[Function]
    after_waiting: Function
    time_left: Function
    fire: Function


class StateRules:
    """A table whose functions have been read, and found to lose and to invent no request.

    The *metric's arguments*, of which there are `metric_width`, come first in every function. They
    are the unit, and the distance of each of the `free_pairs`.
    """

    def __init__(self, table: StateTable) -> None:
        self.table = table
        self.points = range(table.points)
        is_given = table.distances is not None
        self.free_pairs = [] if is_given else list(itertools.combinations(self.points, 2))
        self.metric_width = 1 + len(self.free_pairs)
        self.first_state = self._read_event(table.first_state, self.metric_width, frozenset())
        self.modes = []
        for number, mode in enumerate(table.modes):
            try:
                self.modes.append(self._read_mode(mode))
            except Gap as gap:
                raise Gap(f"in mode {number}, {gap}") from None

    def distance(self, a: int, b: int) -> Sum:
        """d(a, b) for a ≠ b, in terms of the metric's arguments."""
        if self.table.distances is not None:
            return {0: self.table.distances[a][b]}
        return {1 + self.free_pairs.index((min(a, b), max(a, b))): 1}

    def offline_sets(self, mode: int) -> list[Held]:
        """What OPT can hold in a mode, by bit mask. Both sides match requests in pairs."""
        masks = range(2 ** len(self.points))
        sets = (frozenset(p for p in self.points if mask >> p & 1) for mask in masks)
        return [held for held in sets if len(held ^ self.modes[mode].waiting) % 2 == 0]

    def _read_mode(self, mode: StateMode) -> ModeFunctions:
        require(is_a_set(mode.waiting, len(self.points)), "the points are not listed in order")
        require(len(mode.after_request) == len(self.points), "each point needs its request")
        waiting = frozenset(mode.waiting)
        width = self.metric_width + len(mode.numbers)
        time_left = read_quantities(mode.time_left, width)
        require(
            all(len(each.values) <= 1 for each in time_left.results), "time_left has two values"
        )
        # Two requests at one point are matched at once, at no cost.
        on_requests = zip(mode.after_request, (waiting ^ {point} for point in self.points))
        return ModeFunctions(
            waiting,
            len(mode.numbers),
            [self._read_event(text, width, held) for text, held in on_requests],
            self._read_event(mode.after_waiting, width + 1, waiting),
            time_left,
            self._read_event(mode.fire, width, waiting, fires=True),
        )

    def _read_event(self, text: Text, width: int, held: Held, fires: bool = False) -> Function:
        """A function that gives the next state, from a situation in which `held` wait."""
        function = read_function(text, width)
        for result in function.results:
            self._require_legal(result, sorted(held), fires)
        return function

    def _require_legal(self, result: Result, held: Sequence[int], fires: bool) -> None:
        """Each request that is held is matched once or waits on. Only a firing matches any."""
        modes = self.table.modes
        require(result.labels and result.labels[0] < len(modes), "an event leads out of the table")
        after = modes[result.labels[0]]
        ends = result.labels[1:]
        require(len(result.values) == len(after.numbers), "a state has too few or too many numbers")
        require(bool(ends) == fires, "a firing matches nothing, or another event matches")
        require(len(ends) % 2 == 0, "a firing matches half a pair")
        budget.spend(budget.PYTHON_STEP * len(after.waiting), CHECKING)
        is_accounted_for = sorted([*ends, *after.waiting]) == held
        require(is_accounted_for, "an event loses a request, or matches one that does not wait")
