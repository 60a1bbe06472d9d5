"""Greedy Dual's exact ratio: a family attains it, and a theorem or programs bound it."""

import json
from collections.abc import Callable
from fractions import Fraction

from proofs_check import Certificate, Proof, Report
from proofs_check.proof_language import ProofFile
from proofs_check.toolkit import worst_ratio

from ...algorithms.running import run
from ...certification import certify
from ...instances.families import nested_instance
from ...instances.instance import STEERED, Instance, noted
from ...instances.small_instances import SmallInstance
from ...parallel.tasks import Pool
from ...study.checked_runs import accepted, ratio_in
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..search.limit_instances import MOST_PAIRS_SHOWN
from ..symbolic.peaks import Way
from . import orders
from .answers import Settled, verified_tally


def by_theorem(studied: StudiedCode, scope: Scope, pool: Pool) -> Settled:
    report = _at_the_limit(witness := nested_in(scope))
    return Settled(
        worst_ratio(scope.pairs), ratio_in(report), witness, report, way=_way(scope, witness)
    )


def by_orders(studied: StudiedCode, scope: Scope, pool: Pool) -> Settled:
    return _by_programs(scope, pool, "orders", orders.bound_orders)


def by_shapes(studied: StudiedCode, scope: Scope, pool: Pool) -> Settled:
    return _by_programs(scope, pool, "shapes", orders.bound_shapes)


def _by_programs(
    scope: Scope, pool: Pool, method: str, bounding: Callable[[Scope, Fraction, Pool], orders.Bound]
) -> Settled:
    report = _at_the_limit(witness := nested_in(scope))
    bound = bounding(scope, reached := ratio_in(report), pool)
    file = ProofFile(
        **scope.fields,
        algorithm="greedy-dual",
        built_in=True,
        method=method,
        parts=[bound.lines],
        ratio=str(bound.ratio),
        floor=bound.floor,
        run=json.loads(report.certificate.to_json()),
    )
    if pool.journal:  # fresh lines were verified as they were found
        verified_tally(file)
    proof = Proof(file) if bound.ratio == reached else None
    counts = bound.covered, bound.programs
    return Settled(bound.ratio, reached, witness, report, proof, (), *counts, _way(scope, witness))


def nested_in(scope: Scope) -> Instance:
    """The family's worst member, or where that has no room, the one with one nested pair."""
    depth = None if scope.space.holds_every_line else 1
    return nested_instance(scope.pairs, depth, bipartite=scope.bipartite)


def _way(scope: Scope, witness: Instance) -> Way | None:
    """Every value of the family is whole but for ε, so rounding gives its limit."""
    if scope.pairs > MOST_PAIRS_SHOWN:
        return None
    case, point = scope.space.located(SmallInstance.of(witness))
    ray = [0, *(round(Fraction(each, point[0])) for each in point[1:])]
    return Way(case, [1, *(x - point[0] * along for x, along in zip(point[1:], ray[1:]))], ray)


def _at_the_limit(witness: Instance) -> Report:
    """The family's run with ε = 0. Every value is whole but for ε, so rounding gives it."""
    record = run(witness)
    positions = [round(x) for (x,) in witness.positions]
    instance = Instance(map(round, witness.times), positions, witness.signs)
    grown = {each.members: round(each.y) for each in record.duals if each.y > Fraction(1, 2)}
    merges = [
        (*each.marked_edge, round(each.born or 0)) for each in record.duals if each.marked_edge
    ]
    matches = [(u, v, round(time)) for u, v, time in record.matches]
    limit = Certificate.from_sets(noted(instance, STEERED), matches, grown, merges)
    return accepted(certify(limit, laminar_lp_limit=60))
