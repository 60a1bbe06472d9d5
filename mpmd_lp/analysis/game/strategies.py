"""From the values of a solved game to the two bounds of its proof file.

A bound needs only the positions that can occur while its side follows its strategy, and the other
side does anything. It lists those, with their values as the potentials. docs/proof-files.md has the
format.
"""

from collections.abc import Callable, Iterator

import numpy as np

from proofs_check.proof_language import games
from proofs_check.toolkit import Array

from ..held_sets import EMPTY
from .arena import NOWHERE, Arena
from .ratios import Strategy

# Takes some positions, as their nodes and their sets, and yields batches of those that can follow.
Successors = Callable[[Array, Array], Iterator[tuple[Array, Array]]]


def replies(arena: Arena, upper: Strategy, nodes: Array, held: Array) -> Array:
    """For each of these positions, the set that the algorithm goes to at a tick.

    Of equally good ones it takes the nearest. OPT's charge is the same for all, and is left out.
    """
    moving = arena.moving_cost[held]
    waiting = arena.size[arena.parity(nodes)]
    onward = upper.values.value[arena.after_tick[nodes]]
    amounts = upper.ratio.denominator * (moving + waiting) + onward
    is_best = amounts == amounts.min(axis=1, keepdims=True)
    moving_if_best = np.where(is_best, moving, np.iinfo(np.int64).max)
    return np.asarray(moving_if_best.argmin(axis=1))


def upper_bound(arena: Arena, upper: Strategy) -> games.GameBound:
    """The proof of the upper bound: every move of the adversary's, with the algorithm's reply."""

    def successors(nodes: Array, held: Array) -> Iterator[tuple[Array, Array]]:
        yield arena.after_tick[nodes], replies(arena, upper, nodes, held)
        for point in range(arena.points):
            after = arena.after_request[nodes, point]
            is_allowed = after != NOWHERE
            yield after[is_allowed], arena.held_sets.after_request(held[is_allowed], point)

    nodes, held = _reachable(arena, successors)
    return _as_a_bound(arena, upper, nodes, held, has_moves=False)


def lower_bound(arena: Arena, lower: Strategy) -> games.GameBound:
    """The proof of the lower bound: the adversary's move, with every reply."""
    sets = arena.held_sets

    def successors(nodes: Array, held: Array) -> Iterator[tuple[Array, Array]]:
        moves = lower.values.move[nodes, held]
        ticked = np.unique(arena.after_tick[nodes[moves == arena.tick_move]])
        yield np.repeat(ticked, sets.count), np.tile(sets.indices, len(ticked))
        for point in range(arena.points):
            is_chosen = moves == point
            after = arena.after_request[nodes[is_chosen], point]
            yield after, sets.after_request(held[is_chosen], point)

    nodes, held = _reachable(arena, successors)
    return _as_a_bound(arena, lower, nodes, held, has_moves=True)


def _reachable(arena: Arena, successors: Successors) -> tuple[Array, Array]:
    """The nodes and the sets of all positions that can be reached from the first."""
    is_reached = np.zeros(arena.positions, dtype=bool)  # by node · sets + held
    fresh = np.array([arena.start * arena.sets + EMPTY])
    while len(fresh):
        is_reached[fresh] = True
        batches = successors(*np.divmod(fresh, arena.sets))
        after = np.concatenate([nodes * arena.sets + held for nodes, held in batches])
        fresh = np.unique(after[~is_reached[after]])
    return np.divmod(np.flatnonzero(is_reached), arena.sets)


def _as_a_bound(
    arena: Arena, strategy: Strategy, nodes: Array, held: Array, has_moves: bool
) -> games.GameBound:
    """These positions as a proof file numbers them, with only the work functions that they use."""
    used_rows, row_in_file = np.unique(arena.row[nodes], return_inverse=True)
    counts_of_requests_left = 2 * (arena.pairs or 0) + 1
    numbers = (row_in_file * arena.sets + held) * counts_of_requests_left + arena.left[nodes]
    rising = numbers.argsort()
    listed = nodes[rising], held[rising]
    return games.GameBound(
        ratio=strategy.ratio,
        work=arena.work[used_rows].astype(np.int64),
        positions=numbers[rising],
        potentials=strategy.values.value[listed],
        moves=strategy.values.move[listed].astype(np.int64) if has_moves else None,
    )
