"""Runs a state algorithm's table on one instance, which bounds its ratio from below.

The table is run here, so the algorithm's cost is not taken from the file. The offline cost is that
of some perfect matching, and so at least OPT.

The worst case is often a limit, as when a request must come just after a firing. So each number is
a + bε: a `Sum` whose coordinate 0 is 1, and whose coordinate 1 is ε. A run makes finitely many
comparisons, so it is the real run for every small enough ε > 0.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import budget
from ..edges.marked_paths import Pair
from .lines import require
from .long_numbers import CHECKING, spend_on_fractions
from .state_files import StatePlay
from .state_tables import Function, Result, StateRules, TreeNode
from .sums import Coefficient, Sum, added, difference, substituted, sum_of

STEPS_A_CALL = 20_000  # beside its arithmetic
_ZERO = 0, 0


def order_of(number: Sum) -> tuple[Coefficient, Coefficient]:
    """(a, b). Tuples compare as the numbers a + bε do."""
    return number.get(0, 0), number.get(1, 0)


def result_at(function: Function, arguments: Sequence[Sum]) -> Result | None:
    """The function's result at these numbers, with each minimum worked out; None if it has none."""
    budget.spend(STEPS_A_CALL + budget.PYTHON_STEP * len(arguments), CHECKING)
    node = function.root
    while node.children:  # which between them cover all arguments
        node = next(child for child in node.children if _obeys(child, arguments))
    if node.result is None:
        return None
    known = list(arguments)
    for candidates in node.result.minima:
        known.append(_least([substituted(each, known) for each in candidates]))
    values = [substituted(each, known) for each in node.result.values]
    return Result([], values, node.result.labels)


def _least(numbers: list[Sum]) -> Sum:
    """One long number may be compared with all the others, so each is charged as the longest."""
    spend_on_fractions(len(numbers), (part for each in numbers for part in order_of(each)))
    return min(numbers, key=order_of)


def _obeys(node: TreeNode, arguments: Sequence[Sum]) -> bool:
    sides = ((order_of(substituted(row, arguments)), strict) for row, strict in node.rows)
    return all(side > _ZERO if strict else side >= _ZERO for side, strict in sides)


class TableFiring(NamedTuple):
    """The pairs of points that are matched at one time."""

    time: Sum
    pairs: list[Pair]


class TableRun:
    """One run of a table, from time 0. `metric` has the values of the metric's arguments.

    `firings` lists what has been matched across, and `cost` is all that has been paid.
    """

    def __init__(self, rules: StateRules, metric: Sequence[Sum]) -> None:
        self._rules = rules
        self._metric = metric
        self._numbers: list[Sum] = []
        self._now: Sum = {}
        self.cost: Sum = {}
        self.firings: list[TableFiring] = []
        self._step(rules.first_state)

    def arrive(self, time: Sum, point: int) -> None:
        """A request comes before any firing at its own time."""
        while (due := self._due()) is not None and order_of(due) < order_of(time):
            self._fire_at(due)
        self._wait_until(time)
        self._step(self._mode.after_request[point])

    def finish(self) -> None:
        """Each firing matches a pair, so this ends."""
        while self._mode.waiting:
            due = self._due()
            require(due is not None, "it ends while a request waits")
            self._fire_at(due or {})

    def distance(self, a: int, b: int) -> Sum:
        return {} if a == b else substituted(self._rules.distance(a, b), self._metric)

    def _due(self) -> Sum | None:
        left = self._result(self._mode.time_left).values
        return added((1, self._now), (1, left[0])) if left else None

    def _fire_at(self, time: Sum) -> None:
        self._wait_until(time)
        pairs = self._step(self._mode.fire).matched
        self.cost = added((1, self.cost), *((1, self.distance(*pair)) for pair in pairs))
        self.firings.append(TableFiring(time, pairs))

    def _wait_until(self, time: Sum) -> None:
        duration = difference(time, self._now)
        self.cost = added((1, self.cost), (len(self._mode.waiting), duration))
        self._now = time
        self._step(self._mode.after_waiting, duration)

    def _step(self, event: Function, *time: Sum) -> Result:
        result = self._result(event, *time)
        self._mode = self._rules.modes[result.labels[0]]
        self._numbers = result.values
        return result

    def _result(self, function: Function, *time: Sum) -> Result:
        result = result_at(function, [*self._metric, *self._numbers, *time])
        require(result is not None, "the run comes where a function has no result")
        assert result is not None
        return result


def verify_state_play(rules: StateRules, play: StatePlay) -> None:
    """Require that the algorithm's cost tends to the stated multiple of a positive offline cost.

    That no time or number of the run is negative is left to the induction, which covers every run.
    """
    count = len(play.places)
    require(
        len(play.limit) == len(play.nudge) == 1 + count,
        "it needs a unit, and a gap for each request",
    )
    require(max(play.places, default=0) < len(rules.points), "a request is at no point")
    require(rules.table.distances in (None, play.distances), "it is on another metric")
    ends = sorted(end for pair in play.offline for end in pair)
    is_perfect = set(map(len, play.offline)) <= {2} and ends == list(range(count))
    require(is_perfect, "its offline solution is no perfect matching")
    unit, *gaps = map(sum_of, zip(play.limit, play.nudge))
    require(unit, "its unit is 0")

    distances = (added((play.distances[a][b], unit)) for a, b in rules.free_pairs)
    run = TableRun(rules, [unit, *distances])
    times: list[Sum] = []
    for gap, point in zip(gaps, play.places):
        times.append(added((1, gap), (1, times[-1] if times else {})))
        run.arrive(times[-1], point)
    run.finish()

    offline: Sum = {}
    for early, late in map(sorted, play.offline):
        distance = run.distance(play.places[early], play.places[late])
        offline = added((1, offline), (1, distance), (1, times[late]), (-1, times[early]))
    online_limit, _ = order_of(run.cost)
    offline_limit, _ = order_of(offline)
    require(offline_limit > 0, "its offline cost tends to 0")
    require(Fraction(online_limit, offline_limit) == play.ratio, "it has another ratio")
