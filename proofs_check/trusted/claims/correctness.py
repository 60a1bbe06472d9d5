"""Section 4: the duals are feasible and the output is a matching."""

import numpy as np

from ..base.numbers import first
from .evidence import Evidence
from .verdict import Holds, Outcome, Skipped


def request_load(facts: Evidence) -> Outcome:
    """Lemma 3. Y_u(τ) ≤ τ − atime(u), with equality while u is free.

    Y_u is the sum of y over the sets that hold u. Both sides are linear between merges, so it is
    enough to look when each set dies.
    """
    facts.require_linear_waiting()
    forest = facts.forest
    count = facts.count
    if facts.history_fault:
        raise Skipped("the record is not a possible history; see laminar-family")
    if (at := first((facts.free > 0) & (forest.y != facts.lifetime))) is not None:
        statement = "it holds a free request, whose load must rise as fast as time passes"
        return facts.witness(forest.name(at), statement, forest.y[at], "=", facts.lifetime[at])
    if not count:
        return Holds(0)
    # When S dies, a member has Y_u = Z(u) − Z(parent of S). Its room, age − Y_u, is therefore
    # least if its weight, atime(u) + Z(u), is greatest. The padding changes no maximum.
    weight = facts.requests.arrival + forest.above[:count]
    padded = np.concatenate((weight, weight.min(keepdims=True).repeat(forest.root + 1 - count)))
    heaviest = forest.gathered(padded, greatest=True)
    room = (facts.died - heaviest + forest.above[forest.parent])[:-1]  # the root is no real set
    if (at := first(room < 0)) is not None:
        members = forest.members(at)
        u = int(members[weight[members].argmax()])
        age = int(facts.died[at]) - int(facts.requests.arrival[u])
        subject = f"request {u} at time {facts.value(facts.died[at])}"
        load = age - int(room[at])
        return facts.witness(subject, "its load must not exceed its age", load, "≤", age)
    return Holds(count, facts.value(room.min()))


def dual_feasible(facts: Evidence) -> Outcome:
    """Lemma 4. y ≥ 0, and no edge's load exceeds its opt-cost.

    Loads only rise, so the final values settle every earlier time.
    """
    if facts.dual_fault:
        return facts.dual_fault
    slack = facts.edges.slack
    return Holds(facts.edge_count, None if slack is None else facts.value(slack))


def perfect_matching(facts: Evidence) -> Outcome:
    """Lemma 5. Each request is matched once, along an edge, after both have arrived."""
    if facts.pairing_fault:
        return facts.pairing_fault
    matches = facts.matches
    ready = facts.requests.arrival[np.maximum(matches.u, matches.v)]
    delay = matches.time - ready
    if (at := first(delay < 0)) is not None:
        statement = "both requests must have arrived when it is matched"
        return facts.witness(facts.pair_name(at), statement, ready[at], "≤", matches.time[at])
    return Holds(facts.count, facts.value(delay.min()) if facts.count else None)
