"""From values to the two sides' choices, and to the positions that a proof must list."""

from collections.abc import Callable, Iterator

import numpy as np

from proofs_check.proof_language import games
from proofs_check.toolkit import Array

from .arena import NOWHERE, Arena, flipped
from .ratios import Strategy

Successors = Callable[[Array, Array], Iterator[tuple[Array, Array]]]


def replies(arena: Arena, upper: Strategy, nodes: Array, held: Array) -> Array:
    """The set that the algorithm goes to at a tick. Of equally good ones it takes the nearest."""
    moving = arena.join[held[:, None] ^ np.arange(arena.sets)].astype(np.int64)
    waiting = arena.size[arena.work[arena.row[nodes], 0]]
    amounts = (
        upper.ratio.denominator * (moving + waiting) + upper.values.value[arena.after_tick[nodes]]
    )
    is_best = amounts == amounts.min(axis=1, keepdims=True)
    return np.asarray(np.where(is_best, moving, np.iinfo(np.int64).max).argmin(axis=1))


def upper_bound(arena: Arena, upper: Strategy) -> games.GameBound:
    """Every move of the adversary's, with the algorithm's reply."""

    def successors(nodes: Array, held: Array) -> Iterator[tuple[Array, Array]]:
        yield arena.after_tick[nodes], replies(arena, upper, nodes, held)
        for point in range(arena.points):
            after = arena.after_request[nodes, point]
            yield after[after != NOWHERE], flipped(held[after != NOWHERE], point)

    return _listed(arena, upper, successors, has_moves=False)


def lower_bound(arena: Arena, lower: Strategy) -> games.GameBound:
    """The adversary's move, with every reply."""

    def successors(nodes: Array, held: Array) -> Iterator[tuple[Array, Array]]:
        moves = lower.values.move[nodes, held]
        ticked = np.unique(arena.after_tick[nodes[moves == arena.points]])
        yield np.repeat(ticked, arena.sets), np.tile(np.arange(arena.sets), len(ticked))
        for point in range(arena.points):
            chosen = moves == point
            yield (
                arena.after_request[nodes[chosen], point],
                flipped(held[chosen], point),
            )

    return _listed(arena, lower, successors, has_moves=True)


def _listed(
    arena: Arena, strategy: Strategy, successors: Successors, has_moves: bool
) -> games.GameBound:
    is_reached, fresh = np.zeros(arena.positions, dtype=bool), np.array([arena.start * arena.sets])
    while len(fresh):
        is_reached[fresh] = True
        steps = successors(*np.divmod(fresh, arena.sets))
        after = np.concatenate([nodes * arena.sets + held for nodes, held in steps])
        fresh = np.unique(after[~is_reached[after]])
    nodes, held = np.divmod(np.flatnonzero(is_reached), arena.sets)
    used, row = np.unique(arena.row[nodes], return_inverse=True)
    positions = (row * arena.sets + held) * (2 * (arena.pairs or 0) + 1) + arena.left[nodes]
    order = positions.argsort()
    chosen = nodes[order], held[order]
    moves = strategy.values.move[chosen].astype(np.int64) if has_moves else None
    work, potentials = arena.work[used].astype(np.int64), strategy.values.value[chosen]
    return games.GameBound(strategy.ratio, work, positions[order], potentials, moves)
