"""The method `tree`: trace whole runs, in parts that run in parallel and can be resumed."""

import functools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check import InputError, Proof
from proofs_check.proof_language import (
    Case,
    Form,
    Predictions,
    ProofFile,
    Row,
    Tally,
    Total,
    negated,
    runs,
)

from ...instances.small_instances import SmallInstance
from ...parallel.journal import Task, job_about, stored_job
from ...parallel.tasks import Pool
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..symbolic.branching import Explorer, Turn, proof_line
from ..symbolic.peaks import NO_PEAK, Peak, highest_peak
from ..symbolic.simplex import warm_up
from ..symbolic.tracer import Trace, notes_from, tracer_for
from .answers import Decided, Settled, proposed_lines, ratio_file, settled_at, verified_tally
from .rechecking import recheck
from .work import Allowance

RATIO_KIND, LEMMA_KIND = "traced worst case", "lemma"
_PLAIN_SECONDS = 0.003  # for the programs of one path, uncompiled
_FEW_PATHS = 1200  # are done before other processes would have started
_SUBTREE = ""  # stands in the top of a tree for a task's lines


class _Grown(NamedTuple):
    """The lines of each case, and each task's result with the number of its case."""

    parts: list[list[str]]
    results: list[tuple[int, dict[str, Any]]]


class _Tracing(NamedTuple):
    """What every task needs."""

    studied: StudiedCode
    allowance: Allowance
    splits_on_ties: bool
    plain_seconds: float


def settle(studied: StudiedCode, scope: Scope, pool: Pool) -> Settled:
    grown = _grow(studied, scope, pool, RATIO_KIND)
    peaks = [
        (number, Peak.from_json(result["findings"].get("peak", NO_PEAK)))
        for number, result in grown.results
    ]
    number, peak = max(peaks, key=lambda each: each[1].ratio)
    parts = grown.parts
    if peak.ratio == math.inf:  # all that matters is the way to one leaf
        parts = [["open"] for _ in parts]
        parts[number] = grown.results[-1][1]["lines"]
    file = ratio_file(studied, scope, "tree", parts, number, peak)
    file, tally = _tied(file, studied, grown, pool)
    return settled_at(studied, scope, number, peak, file, tally)


def decide(studied: StudiedCode, scope: Scope, pool: Pool) -> Decided:
    grown = _grow(studied, scope, pool, LEMMA_KIND)
    if any(result["findings"] for _, result in grown.results):
        found = grown.results[-1][1]["findings"].get("counterexample")
        return Decided(None, found and scope.sample_from(found))
    file = ProofFile(
        **scope.fields, **studied.description(scope.bipartite), method="tree", parts=grown.parts
    )
    file, tally = _tied(file, studied, grown, pool)
    notes = tuple(file.notes or ())
    return Decided(Proof(file, _is_tied=True), None, notes, Predictions(file, tally))


def _tied(
    file: ProofFile, studied: StudiedCode, grown: _Grown, pool: Pool
) -> tuple[ProofFile, Tally]:
    """Verified, and with its notes. Leaves from a journal are held to the code as it is now."""
    tally = verified_tally(file)
    remarks = {remark for _, result in grown.results for remark in result.get("remarks", ())}
    if any("is_stored" in result for _, result in grown.results):
        fault, remarks = recheck(file, tally, studied, replace(pool, journal=None))
        if fault is not None:
            raise InputError(f"{pool.journal} is damaged, or the code changed: {fault}")
    return replace(file, notes=notes_from(remarks, studied)), tally


def _grow(studied: StudiedCode, scope: Scope, pool: Pool, kind: str) -> _Grown:
    """The top of each tree is grown here. Each path that leaves it is a task."""
    (allowance := Allowance(scope, pool.work_limit)).require_few_cases()
    cases, tasks, tops, job = (
        scope.cases(),
        list[Task](),
        [],
        job_about(studied, scope, kind, proposed_lines),
    )
    splits = max(0, 7 - 2 * math.ceil(math.log(len(cases), 4))) if scope.pairs > 1 else 0
    splits += 0 if allowance.is_small else 2  # more tasks show sooner how large the whole is
    # The top of a tree must come out as it did when the journal was begun.
    begun = stored_job(pool.journal)
    splits_on_ties = begun.get("kind") == kind and "ties" not in begun
    job = job if splits_on_ties else replace(job, fields=job.fields | {"ties": "merged"})
    if not allowance.is_small:
        warm_up(1)
    tracer = tracer_for(studied, scope.bipartite, scope.space.delay)
    with tracer.guarded(), allowance.slow_paths_refused():
        paths = allowance.estimated_paths(tracer) if scope.pairs > 1 else 3 * len(cases)
    warm_up(_PLAIN_SECONDS * paths)
    with tracer.guarded(), allowance.slow_paths_refused():
        for number, case in enumerate(cases):
            explorer = Explorer(case.rows, case.count, splits=splits)
            explorer.splits_on_ties = splits_on_ties
            for _ in tracer.paths(case, explorer):
                tasks.append((number, case, list(explorer.path)))
                explorer.lines.append(_SUBTREE)
            tops.append(explorer.lines)
    order, done, traced = list(range(len(tasks))), 0, 0
    if not allowance.is_small:
        random.Random(0).shuffle(order)
    tasks = [(*tasks[number], at / len(order)) for at, number in enumerate(order, 1)]

    def is_last(result: dict[str, Any]) -> bool:
        nonlocal done, traced
        matches = sum(line.startswith("match") for line in result["lines"])
        done, traced = done + 1, traced + matches // (scope.pairs * len(studied.runner.parts))
        if not result["stopped"]:
            allowance.require_on_course(traced, done / len(order))
        return bool(result["stopped"])

    shared = _Tracing(studied, allowance, splits_on_ties, _PLAIN_SECONDS * paths)
    pool = pool if paths > _FEW_PATHS else pool.alone()
    results = pool.map(_subtree, shared, tasks, job, is_last)
    lines_of = {number: result["lines"] for number, result in zip(order, results)}
    subtrees, parts = (lines_of.get(number, []) for number in range(len(order))), []
    for top in tops:
        pieces = (next(subtrees) if text == _SUBTREE else [text] for text in top)
        parts.append([text for piece in pieces for text in piece])
    return _Grown(parts, [(task[0], result) for task, result in zip(tasks, results)])


def _subtree(
    tracing: _Tracing, _: int, case: Case, start: list[Turn], share: float
) -> dict[str, Any]:
    """A task stops at a counterexample or an unbounded ratio. Its lines then lead there alone."""
    studied = tracing.studied
    warm_up(tracing.plain_seconds if tracing.plain_seconds > _PLAIN_SECONDS * _FEW_PATHS else 0)
    tracer, explorer = (
        tracer_for(studied, any(case.signs), case.delay),
        Explorer(case.rows, case.count, start),
    )
    explorer.splits_on_ties = tracing.splits_on_ties
    findings: dict[str, Any] = {}
    lines, stopped = explorer.lines, False
    with tracer.guarded(), tracing.allowance.slow_paths_refused():
        for count, trace in enumerate(tracer.paths(case, explorer)):
            tracing.allowance.require_on_course(count, share)
            tracer.confirm(case, explorer.region.typical_point(), trace)
            run = []
            for match in trace.matches:
                legal = explorer.region.ray(runs.early(case, match).form).multipliers
                run += [proof_line("match", (*match[:3], *match.form)), proof_line("empty", legal)]
            lines += run
            if studied.statement is None:
                within = functools.partial(_within, explorer)
                parts = runs.contests(case, trace.matches, studied.runner.weights, within)
                stopped = not all(_bound_part(explorer, *each, findings) for each in parts)
            else:
                stopped = not _prove_leaf(studied, case, explorer, trace, findings)
            if stopped:
                lines = explorer.only_this_path(run)
                break
    remarks = sorted(explorer.remarks)
    return {"lines": lines, "findings": findings, "stopped": stopped, "remarks": remarks}


def _within(explorer: Explorer, sides: list[Row]) -> Iterator[None]:
    length = len(explorer.region.rows)
    explorer.region.extend(sides)
    point, multipliers = explorer.region.interior()
    explorer.lines.append(proof_line("empty", multipliers) if point is None else "piece")
    if point is not None:
        yield
    explorer.region.truncate(length)


def _bound_part(
    explorer: Explorer, total: Total, costs: Sequence[Form], findings: dict[str, Any]
) -> bool:
    before = Peak.from_json(findings.get("peak", NO_PEAK))
    peak, proofs = highest_peak(explorer.region, total, before, costs)
    findings["peak"] = peak.to_json()
    if peak.ratio == math.inf:
        return False
    explorer.lines.append(proof_line("bound", Fraction(peak.ratio).as_integer_ratio()))
    explorer.lines += [proof_line("empty", each) for each in proofs]
    return True


def _prove_leaf(
    studied: StudiedCode, case: Case, explorer: Explorer, trace: Trace, findings: dict[str, Any]
) -> bool:
    for form in trace.claims:
        multipliers = explorer.region.ray(negated(form)).multipliers
        explorer.lines += [proof_line("claim", form), proof_line("empty", multipliers)]
        if not multipliers:
            findings["doubt"] = True
            point = explorer.region.interior(Row(negated(form), strict=True)).point
            if sample := studied.failing(SmallInstance.at(case, point or ())):
                findings["counterexample"] = sample.to_json()
                return False
    explorer.lines.append("end")
    return True
