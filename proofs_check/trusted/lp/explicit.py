"""Verifies a solution of the programs over sets that are written out.

A family is a boolean array, with a row for each set that says which requests are inside it.
"""

import functools
from fractions import Fraction

import numpy as np

from ..base.numbers import WORD, Array, Rationals, dot, scaled, total
from ..edges.costs import Costs
from ..record.parts import surplus_of
from .value import LPValue, Solution


def all_edges(costs: Costs) -> tuple[Array, Array]:
    """The ends u < v of every edge."""
    everyone = np.arange(costs.count)
    u, v = (everyone[:, None] < everyone).nonzero()
    keep = costs.is_edge(u, v)
    return u[keep], v[keep]


@functools.lru_cache(maxsize=4)
def all_subsets(count: int) -> Array:
    """Row r says who is in the subset whose bits are r."""
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)


def surpluses(costs: Costs, inside: Array) -> Array:
    """sur(S) of each set."""
    return surplus_of(inside.sum(axis=1), inside @ costs.sign, costs.bipartite)


def shortfall(inside: Array, surplus: Array, u: Array, v: Array, x: Rationals) -> Array:
    """For each set, sur(S) − x(δ(S)), times x's denominator. The primal wants none positive."""
    used = np.flatnonzero(x.numerators)
    amounts = x.numerators[used]
    if total(abs(amounts)) >= WORD:  # a 64-bit sum could wrap
        amounts = amounts.astype(object)
    crosses = inside[:, u[used]] != inside[:, v[used]]  # by set, and then by edge
    return scaled(surplus, x.denominator) - crosses @ amounts


def value_of(
    name: str, costs: Costs, scale: int, family: Array, priced: Array, found: Solution
) -> LPValue:
    """The values of a proposed solution, which are `exact` if it is feasible and they are equal.

    x must cover each set of `family`. y is on the sets `priced`, which are among them.
    """
    u, v, x, y = found
    primal = Fraction(dot(costs.cost(u, v), x.numerators), x.denominator * scale)
    dual = Fraction(dot(surpluses(costs, priced), y.numerators), y.denominator * scale)
    used = np.flatnonzero(y.numerators)
    a, b = all_edges(costs)  # y is held to every edge, and not only to those of x
    crosses = priced[used][:, a] != priced[used][:, b]
    load = y.numerators[used].astype(object) @ crosses
    feasible = (
        found.is_sound(costs.is_edge(u, v), len(priced))
        and (shortfall(family, surpluses(costs, family), u, v, x) <= 0).all()
        and (load <= scaled(costs.cost(a, b), y.denominator)).all()
    )
    named = found.by_name(scale, lambda at: np.flatnonzero(priced[at]))
    return LPValue(name, primal, dual, bool(feasible) and primal == dual, *named)
