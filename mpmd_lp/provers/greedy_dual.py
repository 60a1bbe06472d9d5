"""Greedy Dual's exact ratio: a family attains it, and a theorem or programs bound it."""

import json
from dataclasses import replace
from fractions import Fraction

from proofs_check import Certificate, Proof, Report
from proofs_check.toolkit import worst_ratio

from ..algorithms.running import run
from ..certification import certify
from ..instances.families import nested_instance
from ..instances.instance import STEERED, Instance, noted
from ..parallel.tasks import Pool
from ..questions.results import WorstCase, accepted
from .forests import Scope
from .order_solving import by_orders, by_shapes

ORDERS_UP_TO = 3
SHAPES_UP_TO = 5
THEOREM_UP_TO = 1000


def exact_worst_case(scope: Scope, method: str, pool: Pool) -> WorstCase:
    """The method is "theorem", "orders" or "shapes"."""
    witness = nested_in(scope)
    report = _at_the_limit(witness)
    result = WorstCase(report, witness=witness, method=method, **scope.restriction)
    if method == "theorem":
        return replace(result, upper_bound=worst_ratio(scope.pairs))
    bound = (by_orders if method == "orders" else by_shapes)(scope, result.ratio, pool)
    result = replace(result, upper_bound=bound.ratio, orders=bound.covered, programs=bound.programs)
    stated = {
        "ratio": str(bound.ratio),
        "floor": bound.floor,
        "run": json.loads(report.certificate.to_json()),
    }
    proof = Proof(scope.theorem("greedy-dual", method, [bound.lines], **stated))
    return replace(result, proof=proof if result.exhaustive else None)


def nested_in(scope: Scope) -> Instance:
    """The family's worst member. On two points there is room for only one nested pair."""
    depth = 1 if scope.space == "two-points" else None
    return nested_instance(scope.pairs, depth, bipartite=scope.bipartite)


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
