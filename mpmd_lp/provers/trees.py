"""The method `tree`: trace whole runs, in parts that run in parallel and can be resumed."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check import InputError, Proof
from proofs_check.toolkit import Case, ProofFile, Row, Total, negated, runs

from ..instances.sketches import Sketch
from ..parallel.journal import job_about
from ..parallel.tasks import Pool
from ..study.scope import Scope
from ..study.subject import Subject
from ..symbolic.branching import Explorer, Turn, spelled
from ..symbolic.peaks import NO_PEAK, Peak, highest
from ..symbolic.simplex import warm_up
from ..symbolic.tying import Trace, notes_from, tie_for
from .answers import Decided, Settled, proposed_lines, ratio_file, settled_at, verified
from .rechecking import recheck

RATIO_KIND, LEMMA_KIND = "traced worst case", "lemma"
_PLAIN_SECONDS = {1: 0.005, 2: 0.5}  # of one task, by its pairs
_SUBTREE = ""  # stands in the top of a tree for a task's lines


class _Grown(NamedTuple):
    """The lines of each case, and each task's result with the number of its case."""

    parts: list[list[str]]
    results: list[tuple[int, dict[str, Any]]]


def settle(subject: Subject, scope: Scope, pool: Pool) -> Settled:
    grown = _grow(subject, scope, pool, RATIO_KIND)
    peaks = [
        (number, Peak.from_json(result["findings"].get("peak", NO_PEAK)))
        for number, result in grown.results
    ]
    number, peak = max(peaks, key=lambda each: each[1].ratio)
    parts = grown.parts
    if peak.ratio == math.inf:  # all that matters is the way to one leaf
        parts = [["open"] for _ in parts]
        parts[number] = grown.results[-1][1]["lines"]
    file = _tied(ratio_file(subject, scope, "tree", parts, number, peak), subject, grown, pool)
    return settled_at(subject, scope, number, peak, file)


def decide(subject: Subject, scope: Scope, pool: Pool) -> Decided:
    grown = _grow(subject, scope, pool, LEMMA_KIND)
    if any(result["findings"] for _, result in grown.results):
        found = grown.results[-1][1]["findings"].get("counterexample")
        return Decided(None, found and scope.sketch_from(found), [])
    file = ProofFile(
        **scope.fields, **subject.description(scope.bipartite), method="tree", parts=grown.parts
    )
    file = _tied(file, subject, grown, pool)
    return Decided(Proof(file, _is_tied=True), None, file.notes or [])


def _tied(file: ProofFile, subject: Subject, grown: _Grown, pool: Pool) -> ProofFile:
    """Verified, and with its notes. Leaves from a journal are held to the code as it is now."""
    tally = verified(file)
    remarks = {remark for _, result in grown.results for remark in result.get("remarks", ())}
    if any("is_stored" in result for _, result in grown.results):
        fault, remarks = recheck(file, tally, subject, replace(pool, journal=None))
        if fault is not None:
            raise InputError(f"{pool.journal} is damaged, or the code changed: {fault}")
    return replace(file, notes=notes_from(remarks, subject))


def _grow(subject: Subject, scope: Scope, pool: Pool, kind: str) -> _Grown:
    """The top of each tree is grown here. Each path that leaves it is a task."""
    cases, tasks, tops = scope.cases(), [], []
    splits = max(0, 7 - 2 * math.ceil(math.log(len(cases), 4))) if scope.pairs > 1 else 0
    warm_up(_PLAIN_SECONDS[scope.pairs])
    tie = tie_for(subject, scope.bipartite)
    with tie.guarded():
        tie.try_out(scope)
        for number, case in enumerate(cases):
            explorer = Explorer(case.rows, case.count, splits=splits)
            for _ in tie.paths(case, explorer):
                tasks.append((number, case, list(explorer.path)))
                explorer.lines.append(_SUBTREE)
            tops.append(explorer.lines)
    job = job_about(subject, scope, kind, proposed_lines)
    pool = pool if scope.pairs > 1 else pool.alone()
    results = pool.map(_subtree, subject, tasks, job, until=lambda result: result["stopped"])
    subtrees, parts = iter(result["lines"] for result in results), []
    for top in tops:
        pieces = (next(subtrees, []) if text == _SUBTREE else [text] for text in top)
        parts.append([text for piece in pieces for text in piece])
    return _Grown(parts, [(task[0], result) for task, result in zip(tasks, results)])


def _subtree(subject: Subject, _: int, case: Case, start: list[Turn]) -> dict[str, Any]:
    """A task stops at a counterexample or an unbounded ratio. Its lines then lead there alone."""
    warm_up(_PLAIN_SECONDS[case.count // 2])
    tie, explorer = tie_for(subject, any(case.signs)), Explorer(case.rows, case.count, start)
    findings: dict[str, Any] = {}
    lines, stopped = explorer.lines, False
    with tie.guarded():
        for trace in tie.paths(case, explorer):
            tie.confirm(case, explorer.region.typical_point(), trace)
            run = []
            for match in trace.matches:
                legal = explorer.region.ray(runs.early(case, match).form).multipliers
                run += [spelled("match", (*match[:3], *match.form)), spelled("empty", legal)]
            lines += run
            if subject.statement is None:
                total = runs.total_cost(case, trace.matches, subject.contender.weights)
                stopped = not _bound_leaf(case, explorer, total, findings)
            else:
                stopped = not _prove_leaf(subject, case, explorer, trace, findings)
            if stopped:
                lines = explorer.only_this_path(run)
                break
    remarks = sorted(explorer.remarks)
    return {"lines": lines, "findings": findings, "stopped": stopped, "remarks": remarks}


def _bound_leaf(case: Case, explorer: Explorer, total: Total, findings: dict[str, Any]) -> bool:
    before = Peak.from_json(findings.get("peak", NO_PEAK))
    peak, proofs = highest(case, explorer.region, total, before)
    findings["peak"] = peak.to_json()
    if peak.ratio == math.inf:
        return False
    explorer.lines.append(spelled("bound", Fraction(peak.ratio).as_integer_ratio()))
    explorer.lines += [spelled("empty", each) for each in proofs]
    return True


def _prove_leaf(
    subject: Subject, case: Case, explorer: Explorer, trace: Trace, findings: dict[str, Any]
) -> bool:
    for form in trace.claims:
        multipliers = explorer.region.ray(negated(form)).multipliers
        explorer.lines += [spelled("claim", form), spelled("empty", multipliers)]
        if not multipliers:
            findings["doubt"] = True
            point = explorer.region.interior(Row(negated(form), strict=True)).point
            if sketch := subject.failing(Sketch.at(case, point or ())):
                findings["counterexample"] = sketch.to_json()
                return False
    explorer.lines.append("end")
    return True
