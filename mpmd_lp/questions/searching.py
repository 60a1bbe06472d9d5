"""From the search's records to a checked result."""

import math
from typing import Any

from proofs_check import Certificate, Report

from ..algorithms.greedy_dual import is_greedy_dual
from ..algorithms.registry import resolve
from ..algorithms.running import run
from ..certification import certify
from ..instances.sketches import Sketch
from ..parallel.tasks import Pool, Task
from ..provers.forests import Scope
from ..provers.greedy_dual import nested_in
from ..search.recorded_orders import recorded
from ..search.records import Record, padded, search
from ..search.steered_instances import following, steered_run
from ..study.contender import Contender
from ..symbolic.peaks import is_close
from .results import WorstCase, accepted, checked_run, ratio_in

FIRST_KIND = "worst-case search"  # of the journals in which a task's result is a certificate


def searched(
    contender: Contender, scope: Scope, budget: int | None, seed: int, pool: Pool
) -> WorstCase:
    records = search(contender, scope, budget, seed, pool)
    sketches = [padded(contender, each.witness, scope.pairs) for each in records]
    witness = max(reversed(sketches), key=contender.ratio).instance()
    fresh, remarks = checked_run(witness, contender.algorithm)
    reports = [fresh]
    if is_greedy_dual(resolve(contender.algorithm)):
        reports += [_attained(contender, each, scope.pairs) for each in records if each.peak]
    limit = max(each.limit for each in records)
    # Steering ties can find more than fresh runs do, and the witness must keep its promise.
    report = max(
        (each for each in reports if is_close(ratio_in(fresh), ratio_in(each))), key=ratio_in
    )
    notes = [
        f"searched on plain numbers, more slowly. {each.plain}" for each in records if each.plain
    ]
    return WorstCase(
        report,
        math.inf if limit == math.inf else None,
        **scope.restriction,
        algorithm=contender.name,
        witness=witness,
        notes=(*notes[:1], *remarks),
        _limit=limit,
    )


def _attained(contender: Contender, record: Record, pairs: int) -> Report:
    """The run at the peak itself, with ties taken as they are on the way there."""
    order = recorded(run(record.witness.instance(), contender.algorithm))
    peak = padded(Contender(following(order)), record.peak or record.witness, pairs)
    return accepted(certify(steered_run(peak, order)))


def resumed_first_kind(scope: Scope, budget: int | None, seed: int, pool: Pool) -> WorstCase:
    """A journal of Greedy Dual's certificates. Tasks that it lacks are done by today's search."""
    pairs = scope.pairs
    moves = budget or 4 * min(500 * pairs, 10**8 // pairs**5)
    climbs = max(4, moves // (1500 * pairs))
    job: dict[str, Any] = {
        "pairs": pairs,
        "bipartite": scope.bipartite,
        "two_points": scope.space == "two-points",
        "kind": FIRST_KIND,
        "seed": seed,
        "budget": moves,
        **({"line": True} if scope.space == "line" else {}),
    }
    tasks = [(scope, -(-moves // climbs), seed * climbs + number) for number in range(climbs)]
    found = pool.map(_one_certificate, tasks, job, _certified_again)
    report = max((accepted(certify(Certificate.from_json(text))) for text in found), key=ratio_in)
    fresh = nested_in(scope)
    close = fresh if is_close(ratio_in(certify(fresh)), ratio_in(report)) else None
    return WorstCase(report, two_points=scope.space == "two-points", witness=close)


def _one_certificate(scope: Scope, moves: int, seed: int) -> str:
    return searched(Contender("greedy-dual"), scope, moves, seed, Pool(1)).certificate.to_json()


def _certified_again(task: Task, text: Any) -> str:
    report, scope = accepted(certify(Certificate.from_json(text))), task[0]
    if (report.pairs, report.bipartite) != (scope.pairs, scope.bipartite):
        raise ValueError("it is about another size or variant")
    if not Sketch.of(report.instance).lies_in(scope.space):
        raise ValueError("its instance is not on two points")
    return str(text)
