"""From the search's finds to a checked result."""

import math
from typing import Any

from proofs_check import Certificate, Report

from ...algorithms.greedy_dual import is_greedy_dual
from ...algorithms.running import run
from ...certification import certify
from ...instances.small_instances import SmallInstance
from ...parallel.journal import Job, Task, stored_job
from ...parallel.journal_versions import FIRST_SEARCH_KIND, first_search
from ...parallel.tasks import Pool
from ...study.checked_runs import accepted, checked_run, ratio_in
from ...study.runner import Runner
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..provers.greedy_dual import nested_in
from ..search.limit_instances import limit_instance_of
from ..search.lower_bounds import Find, padded, search
from ..search.recorded_orders import recorded
from ..search.steered_instances import following, steered_run
from ..symbolic.peaks import is_close
from .results import WorstCase


def searched(
    studied: StudiedCode, scope: Scope, budget: int | None, seed: int, pool: Pool
) -> WorstCase:
    """A lower bound, with a fresh run on its witness that the checker has judged."""
    studied = studied.with_fresh_runs()
    runner = studied.runner
    if (
        runner.is_default
        and scope.space.delay is None
        and stored_job(pool.journal).get("kind") == FIRST_SEARCH_KIND
    ):
        return _resumed_first_kind(scope, budget, seed, pool)
    finds = search(studied, scope, budget, seed, pool)
    # A find may have fewer pairs. Of equally bad ones, the last is the witness.
    samples = [padded(runner, each.witness, scope.pairs) for each in finds]
    witness = max(reversed(samples), key=runner.ratio).instance()
    fresh, remarks = checked_run(witness, runner)
    reports = [fresh]
    algorithm = runner.made()
    if scope.space.is_scale_free and algorithm is not None and is_greedy_dual(algorithm):
        reports += [_attained(runner, each, scope.pairs) for each in finds if each.peak]
    best = max(finds, key=lambda each: each.limit)
    limit = best.limit
    # Steering ties can find more than fresh runs do, and the witness must keep its promise.
    report = max(
        (each for each in reports if is_close(ratio_in(fresh), ratio_in(each))), key=ratio_in
    )
    notes = [
        f"searched on plain numbers, more slowly. {each.plain}" for each in finds if each.plain
    ]
    return WorstCase(
        report,
        math.inf if limit == math.inf else None,
        **scope.space.arguments,
        algorithm=runner.name,
        witness=witness,
        notes=(*scope.space.notes, *notes[:1], *remarks),
        _limit=limit,
        _in_limit=limit_instance_of(runner, scope.space, best.way),
        _parts=runner.names_of_parts,
    )


def _attained(runner: Runner, find: Find, pairs: int) -> Report:
    """The run at the peak itself, with ties taken as they are on the way there."""
    order = recorded(run(find.witness.instance(), runner.algorithm))
    peak = padded(Runner(following(order)), find.peak or find.witness, pairs)
    return accepted(certify(steered_run(peak, order)))


def _resumed_first_kind(scope: Scope, budget: int | None, seed: int, pool: Pool) -> WorstCase:
    """A journal of Greedy Dual's certificates. Tasks that it lacks are done by today's search."""
    fields, tasks = first_search(scope, budget, seed)
    job = Job(fields, _certified_again)
    found = pool.map(_one_certificate, Runner("greedy-dual"), tasks, job)
    report = max((accepted(certify(Certificate.from_json(text))) for text in found), key=ratio_in)
    fresh = nested_in(scope)
    close = fresh if is_close(ratio_in(certify(fresh)), ratio_in(report)) else None
    return WorstCase(report, witness=close, **scope.space.arguments)


def _one_certificate(runner: Runner, scope: Scope, moves: int, seed: int) -> str:
    return searched(StudiedCode(runner), scope, moves, seed, Pool(1)).certificate.to_json()


def _certified_again(task: Task, text: Any) -> str:
    task[0].require(SmallInstance.of(accepted(certify(Certificate.from_json(text))).instance))
    return str(text)
