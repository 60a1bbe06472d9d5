"""Section 3: the record is a run of Greedy Dual."""

from fractions import Fraction

import numpy as np

from ..base import budget
from ..base.numbers import first, magnitude, scaled
from ..edges.delays import DelayInTicks
from .evidence import Evidence
from .verdict import Holds, Outcome, Witness


def greedy_dual_run(facts: Evidence) -> Outcome:
    """Algorithm 1. The record is a legal run, under some order of simultaneous events.

    Every possible pair is matched at its merge; y_S is the time for which S was active and
    growing, or under a delay f the most that Y_u ≤ f(age) allows; each merge is on a tight edge;
    and no tight edge waits.
    """
    family = laminar_family(facts)
    if isinstance(family, Witness):
        return family
    fault = (
        _wrong_growth(facts)
        or stray_mark(facts)
        or _mark_on_no_tight_edge(facts)
        or facts.dual_fault  # an edge was tight earlier, and growth went on
        or _late_edge(facts)
    )
    return fault or Holds(facts.forest.root)


def _wrong_growth(facts: Evidence) -> Witness | None:
    """A set whose y is not its lifetime though it has a surplus, or not 0 though it has none."""
    if facts.costs.delay is not None:
        return _off_the_pace(facts, facts.costs.delay)
    forest = facts.forest
    grown = np.where(forest.surplus > 0, facts.lifetime, 0)
    if (at := first(forest.y != grown)) is not None:
        statement = "y must equal the time for which the set was growing"
        return facts.witness(forest.name(at), statement, forest.y[at], "=", grown[at])
    return None


def _off_the_pace(facts: Evidence, delay: DelayInTicks) -> Witness | None:
    """A set whose y is not what a delay f makes it.

    Y_u is the sum of y over the sets that have held u so far. When a set with a surplus dies, the
    least f(age) − Y_u of its members must be 0. No other set may grow.
    """
    forest = facts.forest
    arrival = facts.requests.arrival
    steps = delay.steps(magnitude(facts.born) + magnitude(arrival))
    budget.grant(200 * facts.count**2)
    for at in range(forest.root):
        y = int(forest.y[at])
        lacking = -Fraction(y)  # what y should be, less what it is
        if forest.surplus[at]:
            members = forest.members(at)
            budget.spend(len(members) * (steps + 3 * forest.steps), "replaying the delay's pace")
            this_set = slice(at, at + 1)  # an array of one entry keeps its type of integer
            allowed = delay.times_grain(facts.died[this_set] - arrival[members])
            load = forest.above[members] - forest.above[forest.parent[this_set]]  # each Y_u
            lacking = Fraction(int((allowed - scaled(load, delay.grain)).min()), delay.grain)
        if lacking:
            statement = "y must grow at the delay's pace"
            return facts.witness(forest.name(at), statement, y, "=", y + lacking)
    return None


def _mark_on_no_tight_edge(facts: Evidence) -> Witness | None:
    """A merge that marks no edge, or one whose load is not its cost.

    There is no stray mark, so the set that a merge forms is the first to hold both ends.
    """
    run = facts.run
    costs = facts.costs
    if (at := first(~costs.is_edge(run.u, run.v))) is not None:
        sign = int(costs.sign[run.u[at]])
        return Witness(mark_name(facts, at), "its signs must differ", sign, "≠", sign)
    load = facts.forest.load(run.u, run.v, facts.formed)
    cost = costs.cost(run.u, run.v)
    if (at := first(load != cost)) is not None:
        return facts.witness(mark_name(facts, at), "it must be tight", load[at], "=", cost[at])
    return None


def _late_edge(facts: Evidence) -> Witness | None:
    """An edge that was tight while its ends stayed in two sets, where there should be one."""
    if not facts.edges.late:
        return None
    statement = "it turned tight, so its ends must share a set from that moment on"
    return Witness(f"edge {tuple(sorted(facts.edges.late))}", statement, 2, "=", 1)


def laminar_family(facts: Evidence) -> Outcome:
    """Observation 2. Active sets partition the requests, only ever merge, and hold sur(S) free
    requests each; a set with a free request grows.

    Properties 1, 4 and 5 and the first half of 2 say that each merge joins two sets that are
    active at that moment.
    """
    if fault := facts.tree_fault or facts.history_fault:
        return fault
    forest = facts.forest
    if (at := first(facts.free != forest.surplus)) is not None:
        statement = "its free requests must number sur(S)"
        return Witness(
            forest.name(at), statement, int(facts.free[at]), "=", int(forest.surplus[at])
        )
    if (at := first((facts.free > 0) & (facts.lifetime > 0) & (forest.y <= 0))) is not None:
        statement = "it holds a free request, so its y must grow"
        return facts.witness(forest.name(at), statement, forest.y[at], ">", 0)
    return Holds(forest.root)


def mark_name(facts: Evidence, at: int) -> str:
    return f"marked edge ({facts.run.u[at]}, {facts.run.v[at]}) of merge {at}"


def stray_mark(facts: Evidence) -> Witness | None:
    """A merge whose marked edge does not run between the two sets that it joins."""
    if (at := first(facts.marked_in != facts.formed)) is None:
        return None
    statement = "the first set to hold both its ends must be the one that the merge forms"
    found = int(facts.marked_in[at])
    return Witness(mark_name(facts, at), statement, found, "=", facts.count + at)
