"""Both bounds on a table's ratio, on grids that get finer until they meet or the work is too much.

On one grid, a linear program gives the least ratio that a potential proves. Real runs are then
searched for a play that reaches it. There may be none, since the potential also covers counters
that no run reaches, and is linear between the grid's points. The lower bound is then the worst play
among a few states, and a finer grid may bring the two nearer.

Refining the grid and tidying the potential are extras, and each has a budget. It is counted in the
size of the programs and never in time, so the answer does not depend on the machine. Only the
potential that is kept in the end is tidied.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from proofs_check import LimitError
from proofs_check.proof_language import counter_files
from proofs_check.toolkit import (
    Rationals,
    SolverError,
    announce,
    as_a_task,
    integers,
    track,
    working,
)

from ..roughness import is_rough
from .grid import CounterGrid, Inequalities
from .plays import PlayGraph, one_pair
from .programs import LeastRatio, ProgramTooLarge, least_ratio, simplest
from .runs import Runs

MOST_ROWS = 1_500_000
# The two budgets, which `work_limit` multiplies. Each allows some seconds of solving.
REFINING_ROWS = 150_000  # of all finer grids together
TIDYING_NONZEROS = 300_000  # of the program, once its symmetries are taken out
# Beyond so many rows that program is not even written: the potential is too long in any form.
MOST_ROWS_TO_TIDY = 400_000
LARGEST_COST = 10**9  # in the grid's units
MOST_AXES = 12  # as in a proof file
FINER_DIVISIONS = (2, 3, 4)  # of the coarsest step

# The searches for a play, in turn. Each has its *spread*, which is how many ε a counter may be off
# the grid, and how many of the algorithm's states are explored.
SEARCHES = ((1, 300), (2, 1000), (1, 4000), (3, 4000), (1, 20_000), (2, 20_000))
# Where they all fail, a graph gets a program of its own. So many of its nodes are explored.
NODES_IN_A_PROGRAM = 3000


class Bounds(NamedTuple):
    """A play, a potential if one was found, and a note for each budget that ran out."""

    lower: counter_files.LowerBound
    upper: counter_files.UpperBound | None
    notes: list[str]


class _GridPotential(NamedTuple):
    """A potential as the solver gave it, with the grid and the rows that it obeys."""

    grid: CounterGrid
    rows: Inequalities
    ratio: Fraction
    values: Rationals


class _BestSoFar(NamedTuple):
    """The best play and the best potential so far."""

    play: counter_files.LowerBound
    potential: _GridPotential | None

    @property
    def meet(self) -> bool:
        """Whether the ratio is known: both have it, or the play shows that it is unbounded."""
        if self.potential is None:
            return self.play.ratio is None
        return self.play.ratio == self.potential.ratio


def bounds_of(table: counter_files.CounterTable, work_limit: int) -> Bounds:
    """The best bounds on the grids that the budget allows, with a tidy potential."""
    coarsest = CounterGrid(table)
    _require_small(coarsest, work_limit)
    found = _found_on(coarsest)
    notes: list[str] = []
    if not is_rough():
        found = _refined(table, found, work_limit, notes)
    potential = found.potential
    if potential is None:
        return Bounds(found.play, None, notes)
    if not is_rough():
        potential = _tidied(potential, work_limit, notes)
    return Bounds(found.play, _as_a_bound(potential), notes)


def _refined(
    table: counter_files.CounterTable, best: _BestSoFar, work_limit: int, notes: list[str]
) -> _BestSoFar:
    """Try finer grids until the bounds meet. If the budget ends that, it is added to the notes."""
    rows = 0
    for divisions in track(FINER_DIVISIONS, "refining the grid"):
        if best.meet:
            break
        grid = CounterGrid(table, divisions)
        rows += grid.estimated_rows()
        if rows > REFINING_ROWS * work_limit:
            advice = _advice(rows, REFINING_ROWS)
            notes.append(f"a grid of step {grid.step} was not tried, and may do better. {advice}")
            break
        best = _best_of(best, _found_on(grid))
    return best


def _best_of(coarser: _BestSoFar, finer: _BestSoFar) -> _BestSoFar:
    """The higher lower bound and the lower upper bound. In a tie, the coarser is kept."""
    plays = coarser.play, finer.play
    potentials = [each for each in (coarser.potential, finer.potential) if each is not None]
    return _BestSoFar(
        max(plays, key=lambda play: math.inf if play.ratio is None else play.ratio),
        min(potentials, key=lambda potential: potential.ratio, default=None),
    )


@as_a_task("tidying the potential")
def _tidied(potential: _GridPotential, work_limit: int, notes: list[str]) -> _GridPotential:
    """The simplest potential of the same ratio. If the budget forbids that, the notes say so.

    A potential that is too long to read in any form is left as it is, with no note.
    """
    grid, rows, ratio, _ = potential
    row_count = rows.matrix.shape[0]
    if row_count > MOST_ROWS_TO_TIDY:
        return potential
    try:
        values = simplest(grid, rows, ratio, TIDYING_NONZEROS * work_limit)
    except ProgramTooLarge as large:
        advice = _advice(large.nonzeros, TIDYING_NONZEROS)
        notes.append(f"simplifying the potential was left out, as too much work. {advice}")
        return potential
    except SolverError as error:  # the potential in hand proves the same ratio
        announce(f"the potential is not simplified: {error}")
        return potential
    return potential._replace(values=values)


def _advice(needed: int, usual: int) -> str:
    """Which work limit allows so much work."""
    return f"--work-limit {math.ceil(Fraction(needed, usual))} (work_limit=) allows it"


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
        raise LimitError(
            f"the program for {len(grid.table.modes):,} modes, on a grid of step {grid.step}, "
            f"would have about {rows:,} rows, and the limit is {MOST_ROWS * work_limit:,}. Fewer "
            "counters, or limits that are small multiples of one number, make it smaller. "
            + _advice(rows, MOST_ROWS)
        )


def _found_on(grid: CounterGrid) -> _BestSoFar:
    # An unbounded play in the smallest graph saves the program.
    graphs = _growing_graphs(grid)
    smallest = next(graphs)
    play = smallest.unbounded_play()
    if play is not None:
        return _BestSoFar(play, None)

    with working("looking for a potential"):
        rows = grid.rows()
        least = least_ratio(rows)
    with working("looking for the worst play"):
        play = _play_that_meets(least, itertools.chain([smallest], graphs))
        play = play or _worst_play_nearby(grid)
    if least is None:
        return _BestSoFar(play, None)
    return _BestSoFar(play, _GridPotential(grid, rows, least.ratio, least.values))


def _growing_graphs(grid: CounterGrid) -> Iterator[PlayGraph]:
    """A graph for each of the SEARCHES that can add anything. Those of one spread share runs."""
    by_spread: dict[int, Runs] = {}
    for spread, count in SEARCHES:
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
    return max(plays, key=lambda each: each.ratio or 0)  # none of these is unbounded


def _as_a_bound(potential: _GridPotential) -> counter_files.UpperBound:
    """The potential as a proof file has it: in the metric's units, in lowest terms, and by mode."""
    grid, _, ratio, values = potential
    numerators = values.numerators.astype(object) * grid.unit.numerator
    denominator = values.denominator * grid.unit.denominator
    shared = math.gcd(denominator, *numerators.tolist())
    by_mode = tuple(
        integers(numerators[start:end] // shared) for start, end in itertools.pairwise(grid.starts)
    )
    return counter_files.UpperBound(
        ratio, grid.step, tuple(grid.axes), denominator // shared, by_mode
    )
