"""Group nearby points into the leaves of a complete binary tree.

The grouping affects speed only. Whoever uses it computes the boxes around the groups exactly.
"""

import numpy as np

from .numbers import Array, magnitude

ROUGH_BITS = 40  # of a coordinate are kept, so that a float holds it with room for a fraction


def nearby_groups(points: Array, leaf_size: int) -> Array:
    """A row of request numbers for each leaf, each number once. Spare places hold -1.

    `points` has a row for each axis. As in a k-d tree, every group is cut in half along its widest
    axis, level by level, until none is larger than `leaf_size`.
    """
    count = points.shape[1]
    depth = max(0, (count - 1) // leaf_size).bit_length()
    leaves = 2**depth
    slots = -(-count // leaves) * leaves  # rounded up, so that all groups are equally large
    dropped_bits = max(0, magnitude(points).bit_length() - ROUGH_BITS)
    rough = (points >> dropped_bits).astype(float)
    order = np.arange(slots)
    # Spare slots copy the last point. The fraction orders requests at one point by arrival.
    rough = rough[:, np.minimum(order, count - 1)] + order / slots
    for level in range(depth):
        groups = rough.reshape(len(rough), 2**level, -1)  # by axis, group and member
        widest = np.ptp(groups, axis=2).argmax(axis=0)
        keys = groups[widest, np.arange(2**level)]
        width = keys.shape[1]
        lower_half_first = keys.argpartition(width // 2, axis=1)
        group_starts = np.arange(0, slots, width)[:, None]
        moves = (lower_half_first + group_starts).ravel()
        order = order[moves]
        rough = rough.take(moves, axis=1)
    return np.where(order < count, order, -1).reshape(leaves, -1)
