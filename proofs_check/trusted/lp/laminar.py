"""Verifies a solution of the programs over a recorded laminar family.

The sets are never written out. Loads come from Z(S) = y_S + Z(parent), as in `edges/forest.py`, and
x(δ(S)) from one pass up the forest.
"""

from fractions import Fraction

import numpy as np

from ..base.numbers import Array, Rationals, dot, integers, scaled
from ..edges.all_pairs import slack_blocks
from ..edges.costs import Costs
from ..edges.forest import Forest
from ..record.parts import Requests
from .value import LPValue, Solution

GRAIN = 64  # to find violated edges, loads are first rounded to so many *grains* a tick


def value_of(requests: Requests, family: Forest, found: Solution) -> LPValue:
    """The values of a proposed solution, which are `exact` if it is feasible and they are equal."""
    costs = Costs(requests)
    u, v, x, y = found
    primal = Fraction(dot(costs.cost(u, v), x.numerators), x.denominator * requests.scale)
    dual = Fraction(dot(family.surplus[:-1], y.numerators), y.denominator * requests.scale)
    above = Forest(costs, family.parent[:-1], integers(y.numerators)).above[:-1]
    feasible = (
        found.is_sound(costs.is_edge(u, v), family.root)
        and (shortfall(family, u, v, x) <= 0).all()
        and not len(violated_edges(Costs(requests, GRAIN), family, Rationals(above, y.denominator)))
    )
    named = found.by_name(requests.scale, family.members)
    return LPValue("laminar", primal, dual, bool(feasible) and primal == dual, *named)


def shortfall(forest: Forest, u: Array, v: Array, x: Rationals) -> Array:
    """For each set, sur(S) − x(δ(S)), times x's denominator. The primal wants none positive."""
    amounts = x.numerators.astype(object)
    # An edge counts once at each end, and −2 times in the smallest set that holds both. Summed over
    # a set and all inside it, that leaves the edges with exactly one end in the set.
    ends = np.zeros(forest.root + 1, dtype=object)
    np.add.at(ends, u, amounts)
    np.add.at(ends, v, amounts)
    np.add.at(ends, forest.common(u, v), -2 * amounts)
    return scaled(forest.surplus, x.denominator) - forest.gathered(ends)


def edge_codes(u: Array, v: Array, count: int) -> Array:
    """Each edge once, as the number u·n + v."""
    return np.unique(np.minimum(u, v) * count + np.maximum(u, v))


def forest_with(family: Forest, costs: Costs, above: Array) -> Forest:
    """The same sets, with the y that gives them these Z."""
    parent = family.parent[:-1]
    return Forest(costs, parent, integers(above - np.concatenate((above, [0]))[parent]))


def violated_edges(fine: Costs, family: Forest, above: Rationals) -> Array:
    """The code of every edge whose load under these Z exceeds its cost. `fine` is in grains.

    Z may have a huge denominator, so it is first rounded down to whole grains. A load is
    Z(u) + Z(v) − 2·Z(lca), so that lowers it by less than 2. An edge whose rounded slack is at
    least 2 is therefore not violated. The few others are computed exactly.
    """
    exact = np.concatenate((above.numerators.astype(object) * GRAIN, [0]))  # the root's Z is 0
    rounded = forest_with(family, fine, integers(exact[:-1] // above.denominator))
    found = [np.zeros(0, np.int64)]
    for row_requests, column_requests, is_edge, common, slack in slack_blocks(fine, rounded):
        rows, columns = (is_edge & (slack < 2)).nonzero()
        u = row_requests[rows]
        v = column_requests[columns]
        load = exact[u] + exact[v] - 2 * exact[common[rows, columns]]
        is_violated = load > fine.cost(u, v).astype(object) * above.denominator
        found.append(edge_codes(u[is_violated], v[is_violated], fine.count))
    return np.concatenate(found)
