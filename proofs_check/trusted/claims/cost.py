"""Section 5: the cost is bounded by the dual."""

import itertools
import math
from fractions import Fraction

import numpy as np

from ..base import budget
from ..base.numbers import first
from ..edges.marked_paths import has_cycle, path_between
from .algorithm import mark_name, stray_mark
from .evidence import Evidence
from .verdict import Holds, Outcome, Skipped, Witness

WALK_PATHS_UP_TO = 500  # requests; each step of each path is held against every set


def waiting_equals_dual(facts: Evidence) -> Outcome:
    """Lemma 6. The waiting cost is Σ sur(S)·y_S."""
    facts.require_linear_waiting()
    if facts.waiting != facts.dual:
        statement = "the waiting cost must equal D"
        return facts.witness("the run", statement, facts.waiting, "=", facts.dual)
    return Holds(1, Fraction(0))


def marked_boundary(facts: Evidence) -> Outcome:
    """Observation 7. No marked edge leaves an active set."""
    if (at := first(facts.marked_in > facts.formed)) is not None:
        statement = "its ends must lie in one active set once it is marked"
        return Witness(mark_name(facts, at), statement, 2, "=", 1)
    return Holds(len(facts.formed))


def spanning_trees(facts: Evidence) -> Outcome:
    """Lemma 8. At any time, the marked edges inside each set form a spanning tree of it.

    By induction on the merges, that is so exactly when each marks an edge between its two sets.
    """
    return stray_mark(facts) or Holds(facts.forest.root)


def connection_bound(facts: Evidence) -> Outcome:
    """Lemma 9. Each pair's distance is at most 2D, and its marked path crosses no set more
    than twice.

    Where marked edges span every set, a path of the marked forest cannot leave a set and come
    back, which settles all paths at once. Otherwise the paths are walked. Without a run,
    a distance can still fail, but there are no paths, so the claim cannot hold.
    """
    limit = 2 * facts.dual
    longest = 0
    if len(facts.distances):
        at = int(facts.distances.argmax())
        longest = int(facts.distances[at])
        if longest > limit:
            statement = "its distance must be at most 2D"
            return facts.witness(facts.pair_name(at), statement, longest, "≤", limit)
    # The marked edges span every set, and some set holds each pair, so each pair has its path.
    is_settled = not stray_mark(facts) and not (facts.meeting == facts.forest.root).any()
    if not is_settled and (fault := _wandering_path(facts)):
        return fault
    return Holds(len(facts.distances), facts.value(limit - longest))


def _wandering_path(facts: Evidence) -> Witness | None:
    """A pair that no marked path joins, or whose path crosses some set more than twice."""
    if facts.count > WALK_PATHS_UP_TO:
        raise Skipped("the marked edges do not span the sets, and the paths are too many to walk")
    forest = facts.forest
    matches = facts.matches
    marked = list(zip(facts.run.u.tolist(), facts.run.v.tolist()))
    if has_cycle(facts.count, marked):
        raise Skipped("the marked edges hold a cycle, so a pair has no one path")
    budget.spend(len(matches.u) * facts.count * 10_000, "walking the marked paths")
    for at, (u, v) in enumerate(zip(matches.u.tolist(), matches.v.tolist())):
        path = path_between(marked, u, v)
        if path is None:
            return Witness(facts.pair_name(at), "a marked path must join it", 0, "≥", 1)
        # Each set is an interval of `forest.order`. `inside` says which sets hold each request.
        offsets = (forest.start[w] - forest.start for w in path)
        inside = ((offset >= 0) & (offset < forest.size) for offset in offsets)
        crossings = sum((a != b for a, b in itertools.pairwise(inside)), np.zeros_like(forest.size))
        if (crossed := first(crossings > 2)) is not None:
            statement = f"its marked path may cross {forest.name(crossed)} at most twice"
            return Witness(facts.pair_name(at), statement, int(crossings[crossed]), "≤", 2)
    return None


def competitive_ratio(facts: Evidence) -> Outcome:
    """Theorem 10. total ≤ (2m + 1)·D. With Lemma 4, that bounds the ratio without OPT."""
    return _total_within(facts, facts.count + 1, "(2m+1)·D")


def sharp_ratio(facts: Evidence) -> Outcome:
    """Beyond the paper (docs/proofs.md). total ≤ 2m·D."""
    return _total_within(facts, facts.count, "2m·D")


def exact_ratio(facts: Evidence) -> Outcome:
    """Beyond the paper (docs/proofs.md). total ≤ ρ(m)·D, which no smaller factor could replace.

    It is a theorem about runs, so a certificate that only lists duals is not held to it.
    """
    if not facts.has_run:
        raise Skipped("the certificate records no run")
    return _total_within(facts, worst_ratio(facts.count // 2), "ρ(m)·D")


def best_depth(pairs: int) -> int:
    """The k that makes k + m/k least. It is next to √m."""
    root = max(1, math.isqrt(pairs))
    is_next_better = root * (root + 1) < pairs  # just when (k + 1) + m/(k + 1) < k + m/k
    return root + is_next_better


def worst_ratio(pairs: int) -> Fraction:
    """ρ(m) = 2m + 2 − min (k + m/k), Greedy Dual's competitive ratio on m pairs."""
    depth = best_depth(pairs)
    return Fraction((2 * pairs + 2 - depth) * depth - pairs, depth)


def _total_within(facts: Evidence, factor: Fraction | int, name: str) -> Outcome:
    """The claim total ≤ factor·D. A witness calls the right side by `name`."""
    facts.require_linear_waiting()
    cost = facts.waiting + facts.connection
    limit = factor * facts.dual
    if cost > limit:
        return facts.witness("the run", f"the total cost must be at most {name}", cost, "≤", limit)
    return Holds(1, facts.value(limit - cost))
