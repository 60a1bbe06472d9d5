"""Both bounds of a table, on grids that get finer until the two meet or the work is too much."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from proofs_check import LimitError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Rationals, SolverError, announce, integers, track

from .grid import CounterGrid
from .plays import PlayGraph, one_pair
from .programs import least_ratio, simplest
from .runs import Runs

MOST_ROWS = 1_500_000
QUICK_ROWS = 150_000  # up to which a finer grid is tried, where the bounds differ
SIMPLIFIED_ROWS = 400_000  # beyond, the potential is too long to read in any form
LARGEST_COST = 10**9  # in units
MOST_AXES = 12
# How many ε a counter may be off the grid, and how many of the algorithm's states are visited.
SEARCHES = ((1, 300), (2, 1000), (1, 4000), (3, 4000), (1, 20_000), (2, 20_000))
NODES_IN_A_PROGRAM = 6000


class Bounds(NamedTuple):
    lower: counter_files.LowerBound
    upper: counter_files.UpperBound | None

    @property
    def meet(self) -> bool:
        return self.lower.ratio == (self.upper and self.upper.ratio)


def bounds_of(table: counter_files.CounterTable, work_limit: int, simplify: bool = True) -> Bounds:
    _require_small(coarsest := CounterGrid(table), work_limit)
    best = _on(coarsest, simplify)
    for divisions in (2, 3, 4):
        if (
            best.meet
            or (grid := CounterGrid(table, divisions)).estimated_rows() > QUICK_ROWS * work_limit
        ):
            break
        lower, upper = _on(grid, simplify)
        uppers = [each for each in (best.upper, upper) if each is not None]
        best = Bounds(
            max(best.lower, lower, key=lambda each: math.inf if each.ratio is None else each.ratio),
            min(uppers, key=lambda each: each.ratio, default=None),
        )
    return best


def _require_small(grid: CounterGrid, work_limit: int) -> None:
    if max(map(len, grid.axes)) > MOST_AXES:
        raise LimitError(f"at most {MOST_AXES} counters may be other than 0 in one mode")
    if max(*map(max, grid.table.distances), grid.step) > LARGEST_COST * grid.unit:
        raise LimitError(
            f"the distances and limits have no common measure above {float(grid.unit):.3g}; give "
            'them as simple fractions, such as "1/3"'
        )
    if (rows := grid.estimated_rows()) > MOST_ROWS * work_limit:
        raise LimitError(
            f"the program for {len(grid.table.modes):,} modes, on a grid of step {grid.step}, "
            f"would have about {rows:,} rows, and the limit is {MOST_ROWS * work_limit:,}. Fewer "
            "counters, or limits that are small multiples of one number, make it smaller. "
            f"--work-limit {-(-rows // MOST_ROWS)} (work_limit=) allows it"
        )


def _on(grid: CounterGrid, simplify: bool) -> Bounds:
    graphs = _graphs(grid)
    if play := (first := next(graphs)).unbounded_play():
        return Bounds(play, None)
    rows = grid.rows()
    found = least_ratio(rows)
    for graph in itertools.chain([first], graphs):
        if found is None:
            play = graph.unbounded_play()
        else:
            play = graph.play_at(found[0], graph.from_the_grid(found[1]))
        if play:
            break
    play = play or _best_nearby(grid)
    if found is None:
        return Bounds(play, None)
    ratio, values = found
    if simplify and rows.matrix.shape[0] <= SIMPLIFIED_ROWS:
        try:
            values = simplest(grid, rows, ratio)
        except SolverError as error:  # the potential in hand proves the same ratio
            announce(f"the potential is not simplified: {error}")
    return Bounds(play, _stated(grid, ratio, values))


def _graphs(grid: CounterGrid) -> Iterator[PlayGraph]:
    explored: dict[int, Runs] = {}
    for spread, count in track(SEARCHES, "looking for the worst play"):
        runs = explored.setdefault(spread, Runs(grid, spread))
        if not runs.is_whole:
            runs.explore(count)
            yield PlayGraph(runs)


def _best_nearby(grid: CounterGrid) -> counter_files.LowerBound:
    """The worst play among few states, where none reaches the upper bound."""
    plays = [one_pair(grid)]
    for spread in (0, 1):
        runs = Runs(grid, spread)
        runs.explore(NODES_IN_A_PROGRAM >> grid.points)
        graph = PlayGraph(runs)
        if (found := least_ratio(graph.rows())) and (play := graph.play_at(*found)):
            plays.append(play)
    return max(plays, key=lambda each: each.ratio or 0)


def _stated(grid: CounterGrid, ratio: Fraction, values: Rationals) -> counter_files.UpperBound:
    """From the grid's units to the metric's, in lowest terms."""
    tops = values.numerators.astype(object) * grid.unit.numerator
    shared = math.gcd(below := values.denominator * grid.unit.denominator, *tops.tolist())
    parts = (integers(tops[a:b] // shared) for a, b in itertools.pairwise(grid.starts))
    return counter_files.UpperBound(
        ratio, grid.step, tuple(grid.axes), below // shared, tuple(parts)
    )
