"""Greedy Dual's exact ratio: a family attains it, and a theorem or programs bound it.

The lower bound is the same for all three methods. The nested family has values that are whole but
for a small ε, which settles ties. With ε = 0 and the ties settled as before, its run is still a
legal one, and the checker certifies it with the limit as its ratio.

The upper bound is the theorem in docs/proofs.md, or comes from the programs in `orders`. Those
can only overestimate, so there is a proof file only if the two bounds meet.
"""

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
from .methods import ORDERS, SHAPES
from .work import Resources

_LAMINAR_LP_LIMIT = 60  # requests, beyond which the limit's report leaves that LP out


def by_theorem(studied: StudiedCode, scope: Scope, resources: Resources) -> Settled:
    """The bound of the proof by hand. There is no proof file."""
    witness = nested_in(scope)
    report = _report_at_the_limit(witness)
    way = _way_to_the_limit(scope, witness)
    return Settled(worst_ratio(scope.pairs), ratio_in(report), witness, report, way=way)


def by_orders(studied: StudiedCode, scope: Scope, resources: Resources) -> Settled:
    """The bound from the program of every event order."""
    return _by_programs(scope, resources.pool, ORDERS.name, orders.bound_orders)


def by_shapes(studied: StudiedCode, scope: Scope, resources: Resources) -> Settled:
    """The bound from the program of every shape, of which there are far fewer."""
    return _by_programs(scope, resources.pool, SHAPES.name, orders.bound_shapes)


def _by_programs(
    scope: Scope, pool: Pool, method: str, bounding: Callable[[Scope, Fraction, Pool], orders.Bound]
) -> Settled:
    """Certify the family's run, and have `bounding` look for anything worse."""
    witness = nested_in(scope)
    report = _report_at_the_limit(witness)
    reached = ratio_in(report)
    bound = bounding(scope, reached, pool)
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
    return Settled(
        bound.ratio,
        reached,
        witness,
        report,
        proof,
        covered=bound.covered,
        programs=bound.programs,
        way=_way_to_the_limit(scope, witness),
    )


def nested_in(scope: Scope) -> Instance:
    """The family's worst member, or where that has no room, the one with one nested pair."""
    depth = None if scope.space.holds_every_line else 1
    return nested_instance(scope.pairs, depth, bipartite=scope.bipartite)


def _way_to_the_limit(scope: Scope, witness: Instance) -> Way | None:
    """The witness as point + t·ray, for display; None if it is too large to be shown.

    Every value of the family is whole but for ε. So rounding gives the ray, and the point is what
    is left: the multiples of ε.
    """
    if scope.pairs > MOST_PAIRS_SHOWN:
        return None
    case, (unit, *coordinates) = scope.space.located(SmallInstance.of(witness))
    wholes = [round(Fraction(each, unit)) for each in coordinates]
    offsets = [each - unit * whole for each, whole in zip(coordinates, wholes)]
    return Way(case, point=[1, *offsets], ray=[0, *wholes])


def _report_at_the_limit(witness: Instance) -> Report:
    """The checker's report on the family's run with ε = 0.

    Every value is whole but for ε, so rounding the real run gives it. A set that grew only for a
    few ε drops out.
    """
    record = run(witness)
    positions = [round(x) for (x,) in witness.positions]
    instance = Instance(map(round, witness.times), positions, witness.signs)
    grown = {each.members: round(each.y) for each in record.duals if each.y > Fraction(1, 2)}
    merges = [
        (*each.marked_edge, round(each.born or 0)) for each in record.duals if each.marked_edge
    ]
    matches = [(u, v, round(time)) for u, v, time in record.matches]
    limit = Certificate.from_sets(noted(instance, STEERED), matches, grown, merges)
    return accepted(certify(limit, laminar_lp_limit=_LAMINAR_LP_LIMIT))
