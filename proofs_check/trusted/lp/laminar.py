"""The programs over a recorded laminar family, in the variables Z(S) = y_S + Z(parent)."""

from fractions import Fraction

import numpy as np

from ..base.numbers import Array, Rationals, dot, integers, scaled
from ..edges.all_pairs import slack_blocks
from ..edges.costs import Costs
from ..edges.forest import Forest
from ..record.parts import Requests
from .value import LPValue, Solution

GRAIN = 64  # pricing works in these fractions of a tick


def value_of(requests: Requests, family: Forest, found: Solution) -> LPValue:
    costs, (u, v, x, y) = Costs(requests), found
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
    ends = np.zeros(forest.root + 1, dtype=object)
    np.add.at(ends, u, amounts)
    np.add.at(ends, v, amounts)
    np.add.at(ends, forest.common(u, v), -2 * amounts)
    return scaled(forest.surplus, x.denominator) - forest.gathered(ends)


def edge_codes(u: Array, v: Array, count: int) -> Array:
    """Each edge once, as the number u·n + v."""
    return np.unique(np.minimum(u, v) * count + np.maximum(u, v))


def forest_with(family: Forest, costs: Costs, above: Array) -> Forest:
    """The same sets with these Z."""
    parent = family.parent[:-1]
    return Forest(costs, parent, integers(above - np.concatenate((above, [0]))[parent]))


def violated_edges(fine: Costs, family: Forest, above: Rationals) -> Array:
    """Every violated edge, exactly. Z may have huge denominators, so it is first rounded down
    to grains. That lowers a load by less than 2, which leaves few edges in doubt.
    """
    exact = np.concatenate((above.numerators.astype(object) * GRAIN, [0]))
    coarse = forest_with(family, fine, integers(exact[:-1] // above.denominator))
    found = [np.zeros(0, np.int64)]
    for us, vs, is_edge, common, slack in slack_blocks(fine, coarse):
        rows, columns = (is_edge & (slack < 2)).nonzero()
        u, v = us[rows], vs[columns]
        load = exact[u] + exact[v] - 2 * exact[common[rows, columns]]
        over = load > fine.cost(u, v).astype(object) * above.denominator
        found.append(edge_codes(u[over], v[over], fine.count))
    return np.concatenate(found)
