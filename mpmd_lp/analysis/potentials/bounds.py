"""Both bounds on a table's ratio, on grids that get finer until they meet or the work is too much.

On one grid, a linear program gives the least ratio that a potential proves. Real runs are then
searched for a play that reaches it. There may be none, since the potential also covers counters
that no run reaches, and is linear between the grid's points. The lower bound is then the worst play
among a few states, and a finer grid may bring the two nearer.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from proofs_check import LimitError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import Rationals, SolverError, announce, integers, track

from .grid import CounterGrid
from .plays import PlayGraph, one_pair
from .programs import LeastRatio, least_ratio, simplest
from .runs import Runs

MOST_ROWS = 1_500_000
QUICK_ROWS = 150_000  # up to which a finer grid is tried, where the bounds differ
SIMPLIFIED_ROWS = 400_000  # beyond, the potential is too long to read in any form
LARGEST_COST = 10**9  # in the grid's units
MOST_AXES = 12  # as in a proof file
FINER_DIVISIONS = (2, 3, 4)  # of the coarsest step

# The searches for a play, in turn: how many ε a counter may be off the grid, and how many of the
# algorithm's states are explored.
SEARCHES = ((1, 300), (2, 1000), (1, 4000), (3, 4000), (1, 20_000), (2, 20_000))
# Where they all fail, a graph gets a program of its own. So many of its nodes are explored.
NODES_IN_A_PROGRAM = 3000


class Bounds(NamedTuple):
    """A play, and a potential if one was found."""

    lower: counter_files.LowerBound
    upper: counter_files.UpperBound | None

    @property
    def meet(self) -> bool:
        """Whether the ratio is known: both have it, or the play shows that it is unbounded."""
        if self.upper is None:
            return self.lower.ratio is None
        return self.lower.ratio == self.upper.ratio


def bounds_of(table: counter_files.CounterTable, work_limit: int, simplify: bool = True) -> Bounds:
    """The best bounds of the grids that are tried. `simplify` makes the potential easy to read."""
    coarsest = CounterGrid(table)
    _require_small(coarsest, work_limit)
    best = _bounds_on(coarsest, simplify)
    for divisions in FINER_DIVISIONS:
        if best.meet:
            break
        grid = CounterGrid(table, divisions)
        if grid.estimated_rows() > QUICK_ROWS * work_limit:
            break
        best = _best_of(best, _bounds_on(grid, simplify))
    return best


def _best_of(coarser: Bounds, finer: Bounds) -> Bounds:
    """The higher lower bound and the lower upper bound. In a tie, the coarser is kept."""
    plays = coarser.lower, finer.lower
    potentials = [each for each in (coarser.upper, finer.upper) if each is not None]
    return Bounds(
        max(plays, key=lambda play: math.inf if play.ratio is None else play.ratio),
        min(potentials, key=lambda potential: potential.ratio, default=None),
    )


def _require_small(grid: CounterGrid, work_limit: int) -> None:
    if max(map(len, grid.axes)) > MOST_AXES:
        raise LimitError(f"at most {MOST_AXES} counters may be other than 0 in one mode")
    diameter = max(map(max, grid.table.distances))
    if max(diameter, grid.step) > LARGEST_COST * grid.unit:
        raise LimitError(
            f"the distances and limits have no common measure above {float(grid.unit):.3g}; give "
            'them as simple fractions, such as "1/3"'
        )
    rows = grid.estimated_rows()
    if rows > MOST_ROWS * work_limit:
        enough = math.ceil(Fraction(rows, MOST_ROWS))
        raise LimitError(
            f"the program for {len(grid.table.modes):,} modes, on a grid of step {grid.step}, "
            f"would have about {rows:,} rows, and the limit is {MOST_ROWS * work_limit:,}. Fewer "
            "counters, or limits that are small multiples of one number, make it smaller. "
            f"--work-limit {enough} (work_limit=) allows it"
        )


def _bounds_on(grid: CounterGrid, simplify: bool) -> Bounds:
    # An unbounded play in the smallest graph saves the program.
    graphs = _growing_graphs(grid)
    smallest = next(graphs)
    play = smallest.unbounded_play()
    if play is not None:
        return Bounds(play, None)

    rows = grid.rows()
    least = least_ratio(rows)
    play = _play_that_meets(least, itertools.chain([smallest], graphs)) or _worst_play_nearby(grid)
    if least is None:
        return Bounds(play, None)

    values = least.values
    if simplify and rows.matrix.shape[0] <= SIMPLIFIED_ROWS:
        try:
            values = simplest(grid, rows, least.ratio)
        except SolverError as error:  # the potential in hand proves the same ratio
            announce(f"the potential is not simplified: {error}")
    return Bounds(play, _as_a_bound(grid, least.ratio, values))


def _growing_graphs(grid: CounterGrid) -> Iterator[PlayGraph]:
    """A graph for each of the SEARCHES that can add anything. Those of one spread share runs."""
    by_spread: dict[int, Runs] = {}
    for spread, count in track(SEARCHES, "looking for the worst play"):
        runs = by_spread.setdefault(spread, Runs(grid, spread))
        if not runs.is_whole:
            runs.explore(count)
            yield PlayGraph(runs)


def _play_that_meets(
    least: LeastRatio | None, graphs: Iterable[PlayGraph]
) -> counter_files.LowerBound | None:
    """A play with the potential's ratio, or an unbounded one if there is no potential; or None."""
    for graph in graphs:
        if least is None:
            play = graph.unbounded_play()
        else:
            play = graph.play_at(least.ratio, graph.from_the_grid(least.values))
        if play is not None:
            return play
    return None


def _worst_play_nearby(grid: CounterGrid) -> counter_files.LowerBound:
    """The worst play among few states. A graph's own least ratio is that of its worst cycle."""
    plays = [one_pair(grid)]
    for spread in (0, 1):
        runs = Runs(grid, spread)
        runs.explore(NODES_IN_A_PROGRAM // grid.held_sets.count)
        graph = PlayGraph(runs)
        least = least_ratio(graph.rows())
        play = None if least is None else graph.play_at(least.ratio, least.values)
        if play is not None:
            plays.append(play)
    return max(plays, key=lambda each: each.ratio or 0)


def _as_a_bound(grid: CounterGrid, ratio: Fraction, values: Rationals) -> counter_files.UpperBound:
    """The potential as a proof file has it: in the metric's units, in lowest terms, and by mode."""
    numerators = values.numerators.astype(object) * grid.unit.numerator
    denominator = values.denominator * grid.unit.denominator
    shared = math.gcd(denominator, *numerators.tolist())
    by_mode = tuple(
        integers(numerators[start:end] // shared) for start, end in itertools.pairwise(grid.starts)
    )
    return counter_files.UpperBound(
        ratio, grid.step, tuple(grid.axes), denominator // shared, by_mode
    )
