"""The checker's claims as statements, so that they can be proven for all instances of a size.

Each function here says what the claim of the same name says in `proofs_check/trusted/claims/`, but
in sums and comparisons, which also run on unknown numbers. There every comparison can split a proof
into further cases, while an assertion is only one more inequality in each. So these assert much,
and compare little.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from proofs_check.proof_language import matchings
from proofs_check.toolkit import Pair, path_between, worst_ratio

from ..inspection.sides import at_most, equal
from ..online.interface import Symbolic
from . import absences
from .merge_tree import MergeTree, RecordedSet
from .statements import Assertion

AnyReport = Any  # a report, or its stand-in with unknown numbers
Assertions = Iterator[Assertion]

EVERY_MATCHING_UP_TO = 4  # pairs, where there are 105


def greedy_dual_run(run: AnyReport) -> Assertions:
    """Algorithm 1. The record is a legal run, under some order of simultaneous events."""
    tree = MergeTree(run)
    yield from laminar_family(run)
    for each in tree.sets:
        yield _grows_at_the_pace(run, tree, each)
    yield from spanning_trees(run)
    for each in tree.merged:
        u, v = each.marked_edge
        subject = f"the marked edge ({u}, {v})"
        yield Assertion(_is_an_edge(run, u, v), f"{subject}: its signs must differ")
        is_tight = equal(run.load(u, v), run.instance.cost(u, v))
        yield Assertion(is_tight, f"{subject}: it must be tight")
    yield from dual_feasible(run)
    for u, v in _edges(run):
        demand = "once it is tight, its ends must share a set"
        yield Assertion(not _is_late(run, tree, u, v), f"edge ({u}, {v}): {demand}")


def _grows_at_the_pace(run: AnyReport, tree: MergeTree, recorded: RecordedSet) -> Assertion:
    subject = tree.name(recorded)
    delay = run.instance.delay
    if not recorded.surplus:
        return Assertion(equal(recorded.y, 0), f"{subject}: it has no surplus, and must not grow")
    if delay is None:
        demand = "y must equal the time for which it was growing"
        return Assertion(equal(recorded.y, tree.lifetime(recorded)), f"{subject}: {demand}")
    # A set grows until one member has Y_u = f(age), so at its end the least room is 0.
    ages = (tree.died(recorded) - run.instance.times[u] for u in recorded.members)
    rooms = (delay(age) - load for age, (_, load) in zip(ages, tree.loads_within(recorded)))
    return Assertion(equal(min(rooms), 0), f"{subject}: y must grow at the delay's pace")


def _is_late(run: AnyReport, tree: MergeTree, u: int, v: int) -> bool:
    """Whether the edge ends tight, though its load had stopped rising before its ends met."""
    meeting = tree.meeting(u, v)
    if meeting is not None and any(_rises_until(tree, end, meeting) for end in (v, u)):
        return False
    return bool(run.load(u, v) >= run.instance.cost(u, v))


def _rises_until(tree: MergeTree, u: int, meeting: RecordedSet) -> bool:
    """Whether Y_u was rising right up to the birth of this set, or u arrived only then.

    That {u} grows from its arrival on is asserted elsewhere.
    """
    _, *above = tree.chain(u)  # without {u} itself
    between = [each for each in above if each.index < meeting.index]
    for each in reversed(between):
        if tree.lifetime(each) > 0:
            return bool(each.surplus)
    return True


def laminar_family(run: AnyReport) -> Assertions:
    """Observation 2. Active sets only merge, and hold sur(S) free requests; such a set grows."""
    tree = MergeTree(run)
    for earlier, later in itertools.pairwise(tree.merged):
        yield Assertion(at_most(earlier.born, later.born), "merges must be in order of time")
    yield from _matched_at_their_merges(tree)
    for each in tree.sets:
        subject = tree.name(each)
        lifetime = tree.lifetime(each)
        yield Assertion(at_most(0, lifetime), f"{subject}: it must exist before it is merged")
        free = tree.free_in(each)
        yield Assertion(free == each.surplus, f"{subject}: its free requests must number sur(S)")
        if free:
            grows = _grows_if_it_lives(each.y, lifetime)
            yield Assertion(grows, f"{subject}: it holds a free request, so its y must grow")


def _matched_at_their_merges(tree: MergeTree) -> Assertions:
    for u, v, time in tree.matches:
        meeting = tree.meeting(u, v)
        if meeting is None:
            yield Assertion(False, f"pair ({u}, {v}): some set must hold both requests")
        else:
            demand = "it must be matched at the merge that brings it together"
            yield Assertion(equal(time, meeting.born), f"pair ({u}, {v}): {demand}")


def _grows_if_it_lives(y: Any, lifetime: Any) -> bool:
    """Whether y is positive if the lifetime is. For a multiple of it, that needs no comparison."""
    if isinstance(y, Symbolic) and y.is_positive_multiple_of(lifetime):
        return True
    return bool(y > 0 or lifetime <= 0)


def request_load(run: AnyReport) -> Assertions:
    """Lemma 3. Y_u(τ) ≤ τ − atime(u), with equality while u is free.

    Both sides are linear between merges, so it is enough to look when each set dies.
    """
    tree = MergeTree(run)
    if not all(each.content for each in _matched_at_their_merges(tree)):
        reason = "the record is not a possible history; see laminar-family"
        raise absences.no_verdict("request-load", reason)
    for each in tree.sets:
        subject = tree.name(each)
        if tree.free_in(each):
            demand = "it holds a free request, whose load must rise as fast as time passes"
            yield Assertion(equal(each.y, tree.lifetime(each)), f"{subject}: {demand}")
        for u, load in tree.loads_within(each):
            age = tree.died(each) - run.instance.times[u]
            demand = "its load must not exceed its age"
            yield Assertion(at_most(load, age), f"request {u}, at the end of {subject}: {demand}")


def dual_feasible(run: AnyReport) -> Assertions:
    """Lemma 4. y ≥ 0, and no edge's load exceeds its opt-cost."""
    for each in run.certificate.duals:
        members = ", ".join(map(str, each.members))
        yield Assertion(at_most(0, each.y), f"the set {{{members}}}: y must not be negative")
    for u, v in _edges(run):
        is_feasible = at_most(run.load(u, v), run.instance.cost(u, v))
        yield Assertion(is_feasible, f"edge ({u}, {v}): its load must not exceed its cost")


def perfect_matching(run: AnyReport) -> Assertions:
    """Lemma 5. Each request is matched once, along an edge, after both have arrived."""
    matches = list(run.certificate.matches)
    ends = sorted(end for u, v, _ in matches for end in (u, v))
    yield Assertion(ends == list(range(run.requests)), "each request must be matched once")
    for u, v, time in matches:
        yield Assertion(_is_an_edge(run, u, v), f"pair ({u}, {v}): its signs must differ")
        has_arrived = at_most(run.instance.times[max(u, v)], time)
        yield Assertion(has_arrived, f"pair ({u}, {v}): both requests must have arrived")


def waiting_equals_dual(run: AnyReport) -> Assertions:
    """Lemma 6. The waiting cost is Σ sur(S)·y_S.

    It adds up the sets itself. The method `orders` takes this lemma for granted in `run.dual`.
    """
    dual = sum(each.surplus * each.y for each in run.certificate.duals)
    yield Assertion(equal(run.cost.waiting, dual), "the waiting cost must equal D")


def marked_boundary(run: AnyReport) -> Assertions:
    """Observation 7. No marked edge leaves an active set."""
    tree = MergeTree(run)
    for each in tree.merged:
        u, v = each.marked_edge
        meeting = tree.meeting(u, v)
        is_inside = meeting is not None and meeting.index <= each.index
        yield Assertion(is_inside, f"the marked edge ({u}, {v}): its ends must lie in one set")


def spanning_trees(run: AnyReport) -> Assertions:
    """Lemma 8. Marked edges span each set, since each merge marks an edge between its two sets."""
    tree = MergeTree(run)
    for each in tree.merged:
        u, v = each.marked_edge
        demand = "it must join the two sets of its merge"
        yield Assertion(tree.meeting(u, v) is each, f"the marked edge ({u}, {v}): {demand}")


def connection_bound(run: AnyReport) -> Assertions:
    """Lemma 9. Each pair's distance is at most 2D, and its marked path crosses no set more than
    twice.
    """
    tree = MergeTree(run)
    for u, v, _ in tree.matches:
        subject = f"pair ({u}, {v})"
        is_near = at_most(run.instance.distance(u, v), 2 * run.dual)
        yield Assertion(is_near, f"{subject}: its distance must be at most 2D")
        path = path_between(run.certificate.marked_edges, u, v)
        yield Assertion(path is not None, f"{subject}: a marked path must join it")
        steps = list(itertools.pairwise(path or ()))
        for each in tree.sets:
            crossings = sum(tree.holds(each, a) != tree.holds(each, b) for a, b in steps)
            demand = f"its marked path may cross {tree.name(each)} at most twice"
            yield Assertion(crossings <= 2, f"{subject}: {demand}")


def weak_duality(run: AnyReport) -> Assertions:
    """Lemma 1. The duals are feasible, and D ≤ OPT. The LPs' values then lie between the two.

    To ask for OPT would split on which matching is optimal, so D is held to each in turn.
    """
    yield from dual_feasible(run)
    if run.pairs > EVERY_MATCHING_UP_TO:
        yield Assertion(at_most(run.dual, run.optimum), "D must be at most OPT")
        return
    costs = {edge: run.instance.cost(*edge) for edge in _edges(run)}
    for pairs in matchings(run.instance.signs or (0,) * run.requests):
        cost = sum(costs[pair] for pair in pairs)
        yield Assertion(at_most(run.dual, cost), f"D must be at most the cost of {list(pairs)}")


def competitive_ratio(run: AnyReport) -> Assertions:
    """Theorem 10. total ≤ (2m + 1)·D."""
    yield _total_within(run, 2 * run.pairs + 1, "(2m+1)·D")


def sharp_ratio(run: AnyReport) -> Assertions:
    """Beyond the paper. total ≤ 2m·D."""
    yield _total_within(run, 2 * run.pairs, "2m·D")


def exact_ratio(run: AnyReport) -> Assertions:
    """Beyond the paper. total ≤ ρ(m)·D."""
    yield _total_within(run, worst_ratio(run.pairs), "ρ(m)·D")


def _total_within(run: AnyReport, factor: Any, name: str) -> Assertion:
    return Assertion(at_most(run.total, factor * run.dual), f"the total must be at most {name}")


def _is_an_edge(run: AnyReport, u: int, v: int) -> bool:
    signs = run.instance.signs
    return u != v and (signs is None or bool(signs[u] != signs[v]))


def _edges(run: AnyReport) -> list[Pair]:
    pairs = itertools.combinations(range(run.requests), 2)
    return [(u, v) for u, v in pairs if _is_an_edge(run, u, v)]
