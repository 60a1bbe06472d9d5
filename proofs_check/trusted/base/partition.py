"""Group nearby points into the leaves of a complete binary tree.

The grouping affects speed only. Whoever uses it computes the boxes around the groups exactly.
"""

import numpy as np

from .numbers import Array, magnitude


def nearby_groups(points: Array, leaf_size: int) -> Array:
    """A power of two rows of request numbers, each number once. Spare places hold -1."""
    count = points.shape[1]
    depth = max(0, (count - 1) // leaf_size).bit_length()
    slots = -(-count // 2**depth) * 2**depth
    rough = (points >> max(0, magnitude(points).bit_length() - 40)).astype(float)
    order = np.arange(slots)
    # The fraction orders requests at one point by arrival.
    rough = rough[:, np.minimum(order, count - 1)] + order / slots
    for level in range(depth):
        groups = rough.reshape(len(rough), 2**level, -1)
        widest = np.ptp(groups, axis=2).argmax(axis=0)
        keys = groups[widest, np.arange(2**level)]
        width = keys.shape[1]
        moves = (
            keys.argpartition(width // 2, axis=1) + np.arange(0, slots, width)[:, None]
        ).ravel()
        order, rough = order[moves], rough.take(moves, axis=1)
    return np.where(order < count, order, -1).reshape(2**depth, -1)
