"""The method `tree`: trace whole runs, in tasks that run in parallel and can be resumed.

The instances of one size make up a few cones, the *cases*. The code is run on a case's unknown
numbers, and each comparison splits the cone. That gives a tree, in whose every *leaf* the code
makes the same matches, at times that are linear in the instance. So the costs are linear there
too, and a few LPs bound the ratio on the whole leaf, or show that the statement holds on it.

A tree is written as lines, depth first, with these for each leaf:

    match, empty    for each match: its time, and that it is not before the later arrival
    bound, empty…   for a ratio: a bound, and that no offline matching makes the total exceed it
    claim, empty    for a lemma: each form that must not be negative, and that it is not; then `end`

An `empty` line has the multipliers that show some inequalities to have no solution. Under a delay
the costs are linear only on parts of a leaf, and each part gets a bound of its own.

The *top* of each tree is grown in this process. The *subtree* below each of its paths is a task,
and the tasks' lines are spliced into the top. How a tree is cut into tasks must not change: a
journal knows a task only by its number.

The answer is right because the checker verifies that the leaves cover each cone and that every
line holds (`proofs_check/trusted/proofs/runs.py`), and because `Tracer.confirm` holds each leaf's
matches to a plain run of the code.
"""

import functools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypedDict

from proofs_check import InputError, Proof
from proofs_check.proof_language import Case, Predictions, ProofFile, Row, Tally, negated, runs

from ...instances.small_instances import SmallInstance
from ...parallel import journal_versions
from ...parallel.journal import job_about, stored_job
from ...parallel.tasks import Pool
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..symbolic.branching import Explorer, Turn, proof_line
from ..symbolic.peaks import NO_PEAK, Peak, PeakJson, highest_peak
from ..symbolic.simplex import warm_up
from ..symbolic.traced_mixtures import tracer_for
from ..symbolic.tracer import Trace, Tracer, notes_from
from .answers import (
    Decided,
    Settled,
    bound_line,
    not_early_line,
    proposed_lines,
    ratio_file,
    settled_at,
    verified_tally,
)
from .methods import TREE
from .rechecking import recheck_tree
from .work import Allowance, Resources

# What a journal calls the two jobs.
RATIO_KIND = "traced worst case"
LEMMA_KIND = "lemma"

_PLAIN_SECONDS = 0.003  # for the programs of one path, uncompiled
_FEW_PATHS = 1200  # are done before other processes would have started
_PATHS_OF_ONE_PAIR = 3  # a guess for each case, whose tree is too small to be worth probing
_TOP_SPLITS = 7  # of a single case: some 2⁷ tasks keep all workers busy
_EXTRA_SPLITS = 2  # of a large question: more tasks show sooner how large the whole is
_SUBTREE = ""  # stands in the top of a tree for a task's lines


class _Findings(TypedDict, total=False):
    """What a task has found out. For a lemma it is empty if all is well."""

    peak: PeakJson  # the greatest ratio in the subtree
    doubt: bool  # some leaf has instances on which the traced statement fails
    counterexample: object  # one on which a fresh run fails too, as JSON


class _TaskResult(TypedDict, total=False):
    """What a task returns, and a journal stores."""

    lines: list[str]
    findings: _Findings
    stopped: bool  # at a counterexample or an unbounded ratio, so that no later task is needed
    remarks: list[str]
    is_stored: bool  # present if it was read from a journal


class _Subtree(NamedTuple):
    """The part of one case's tree that lies below the path `start`."""

    case_number: int
    case: Case
    start: list[Turn]


class _Forest(NamedTuple):
    """The lines of each case's tree, and each task's result with the number of its case.

    If a task stopped, its result is the last, and the trees have gaps.
    """

    trees: list[list[str]]
    results: list[_TaskResult]
    case_numbers: list[int]


class _Tracing(NamedTuple):
    """What every task needs. `plain_seconds` estimates the LPs of all tasks, uncompiled."""

    studied: StudiedCode
    allowance: Allowance
    splits_on_ties: bool
    plain_seconds: float


def settle(studied: StudiedCode, scope: Scope, resources: Resources) -> Settled:
    """The exact worst ratio, which is the greatest over all leaves."""
    forest = _grow(studied, scope, resources, RATIO_KIND)
    peaks = [_peak_in(result["findings"]) for result in forest.results]
    number, peak = max(zip(forest.case_numbers, peaks), key=lambda each: each[1].ratio)
    trees = forest.trees
    if peak.ratio == math.inf:  # all that matters is the way to one leaf
        trees = [["open"] for _ in trees]
        trees[number] = forest.results[-1]["lines"]
    file = ratio_file(studied, scope, TREE.name, trees, number, peak)
    file, tally = _verify_and_tie(file, studied, forest, resources.pool)
    return settled_at(studied, scope, number, peak, file, tally)


def decide(studied: StudiedCode, scope: Scope, resources: Resources) -> Decided:
    """Whether the statement holds in every leaf. A doubt that no real run bears out leaves it
    undecided.
    """
    forest = _grow(studied, scope, resources, LEMMA_KIND)
    if any(result["findings"] for result in forest.results):
        found = forest.results[-1]["findings"].get("counterexample")
        return Decided(None, scope.sample_from(found) if found else None)
    file = ProofFile(
        **scope.fields, **studied.description(scope.bipartite), method=TREE.name, parts=forest.trees
    )
    file, tally = _verify_and_tie(file, studied, forest, resources.pool)
    notes = tuple(file.notes or ())
    return Decided(Proof(file, _is_tied=True), None, notes, Predictions(file, tally))


def _peak_in(findings: _Findings) -> Peak:
    return Peak.from_json(findings.get("peak", NO_PEAK))


def _verify_and_tie(
    file: ProofFile, studied: StudiedCode, forest: _Forest, pool: Pool
) -> tuple[ProofFile, Tally]:
    """The file with its notes, and the checker's tally, once it is known to be true of the code.

    A fresh leaf was confirmed as it was traced. If any came from a journal, all are traced again.
    """
    tally = verified_tally(file)
    remarks = {remark for result in forest.results for remark in result.get("remarks", ())}
    if any("is_stored" in result for result in forest.results):
        fault, remarks = recheck_tree(file, tally, studied, replace(pool, journal=None))
        if fault is not None:
            raise InputError(f"{pool.journal} is damaged, or the code changed: {fault}")
    return replace(file, notes=notes_from(remarks, studied)), tally


def _grow(studied: StudiedCode, scope: Scope, resources: Resources, kind: str) -> _Forest:
    """Estimate the work, grow the tops here and the subtrees as tasks, and splice them."""
    pool = resources.pool
    allowance = resources.allowance(scope)
    allowance.require_few_cases()
    cases = scope.cases()
    job = job_about(studied, scope, kind, proposed_lines)

    # The top of a tree must come out as it did when the journal was begun.
    splits_on_ties = journal_versions.splits_on_ties(stored_job(pool.journal), kind)
    job = job if splits_on_ties else replace(job, fields=job.fields | {"ties": "merged"})

    if not allowance.is_small:
        warm_up(plain_seconds=1)  # the probes alone are long enough to pay for compiling
    tracer = tracer_for(studied, scope.bipartite, scope.space.delay)
    paths = _estimate_paths(tracer, allowance, len(cases))
    tracing = _Tracing(studied, allowance, splits_on_ties, _PLAIN_SECONDS * paths)
    warm_up(tracing.plain_seconds)
    tops, subtrees = _grow_tops(tracing, tracer, cases)

    order = _order_of_tasks(len(subtrees), allowance)
    tasks = [(subtrees[number], place / len(order)) for place, number in enumerate(order, 1)]
    progress = _Progress(allowance, len(tasks), scope.pairs * len(studied.runner.parts))
    if paths <= _FEW_PATHS:
        pool = pool.alone()
    results: list[_TaskResult] = pool.map(_grow_subtree, tracing, tasks, job, progress.is_last)

    lines_of = {number: result["lines"] for number, result in zip(order, results)}
    case_numbers = [subtrees[number].case_number for number in order[: len(results)]]
    return _Forest(_splice(tops, lines_of), results, case_numbers)


def _estimate_paths(tracer: Tracer, allowance: Allowance, case_count: int) -> float:
    """About how many leaves all the trees have. Too many are refused."""
    with tracer.guarded(), allowance.slow_paths_refused():
        if allowance.scope.pairs == 1:
            return _PATHS_OF_ONE_PAIR * case_count
        return allowance.estimated_paths(tracer)


def _splits_in_a_top(allowance: Allowance, case_count: int) -> int:
    """How often a path may split before the rest of it is left to a task."""
    splits = 0
    if allowance.scope.pairs > 1:
        # Four times as many cases give as many tasks with two splits fewer.
        splits = max(0, _TOP_SPLITS - 2 * math.ceil(math.log(case_count, 4)))
    return splits if allowance.is_small else splits + _EXTRA_SPLITS


def _grow_tops(
    tracing: _Tracing, tracer: Tracer, cases: Sequence[Case]
) -> tuple[list[list[str]], list[_Subtree]]:
    """The lines of each case's top, and the subtree that belongs at each `_SUBTREE` in them.

    A path that ends within the top is a task too, so that only tasks write leaves.
    """
    splits = _splits_in_a_top(tracing.allowance, len(cases))
    tops = []
    subtrees = []
    with tracer.guarded(), tracing.allowance.slow_paths_refused():
        for number, case in enumerate(cases):
            explorer = Explorer(case.rows, case.count, splits=splits)
            explorer.splits_on_ties = tracing.splits_on_ties
            for _ in tracer.paths(case, explorer):
                subtrees.append(_Subtree(number, case, list(explorer.path)))
                explorer.lines.append(_SUBTREE)
            tops.append(explorer.lines)
    return tops, subtrees


def _order_of_tasks(count: int, allowance: Allowance) -> list[int]:
    """The subtrees' numbers. Where the work may be too much they are shuffled, so that the first
    few tasks are a fair sample of all.
    """
    order = list(range(count))
    if not allowance.is_small:
        random.Random(0).shuffle(order)
    return order


@dataclass
class _Progress:
    """Counts the leaves of finished tasks, to refuse early a job that is heading past its limit."""

    allowance: Allowance
    task_count: int
    matches_a_leaf: int
    tasks_done: int = 0
    leaves: int = 0

    def is_last(self, result: _TaskResult) -> bool:
        """Count one more result, and say whether it makes the other tasks needless."""
        matches = sum(line.startswith("match") for line in result["lines"])
        self.tasks_done += 1
        self.leaves += matches // self.matches_a_leaf
        if result["stopped"]:
            return True
        self.allowance.require_on_course(self.leaves, self.tasks_done / self.task_count)
        return False


def _splice(tops: list[list[str]], lines_of: dict[int, list[str]]) -> list[list[str]]:
    """Whole trees: the n-th `_SUBTREE` gives way to the lines of subtree n, if it was grown."""
    trees = []
    number = 0
    for top in tops:
        tree: list[str] = []
        for line in top:
            if line == _SUBTREE:
                tree += lines_of.get(number, [])
                number += 1
            else:
                tree.append(line)
        trees.append(tree)
    return trees


def _grow_subtree(tracing: _Tracing, subtree: _Subtree, share: float) -> _TaskResult:
    """One task: trace, confirm and prove each leaf. `share` of all tasks come no later than it.

    It stops at a counterexample or an unbounded ratio. Its lines are then a whole tree, from the
    root, that leads to this one leaf.
    """
    studied = tracing.studied
    case = subtree.case
    is_long_job = tracing.plain_seconds > _PLAIN_SECONDS * _FEW_PATHS
    warm_up(tracing.plain_seconds if is_long_job else 0)  # this may be a new process
    tracer = tracer_for(studied, any(case.signs), case.delay)
    explorer = Explorer(case.rows, case.count, subtree.start)
    explorer.splits_on_ties = tracing.splits_on_ties
    finish_leaf = _bound_leaf if studied.statement is None else _prove_leaf

    findings: _Findings = {}
    lines = explorer.lines
    stopped = False
    with tracer.guarded(), tracing.allowance.slow_paths_refused():
        for leaves, trace in enumerate(tracer.paths(case, explorer)):
            tracing.allowance.require_on_course(leaves, share)
            tracer.confirm(case, explorer.region.typical_point(), trace)
            run = _run_lines(case, explorer, trace)
            explorer.lines += run
            stopped = not finish_leaf(studied, case, explorer, trace, findings)
            if stopped:
                lines = explorer.only_this_path(run)
                break
    remarks = sorted(explorer.remarks)
    return {"lines": lines, "findings": findings, "stopped": stopped, "remarks": remarks}


def _run_lines(case: Case, explorer: Explorer, trace: Trace) -> list[str]:
    """The lines that state a leaf's matches, and show them to be legal."""
    lines = []
    for match in trace.matches:
        lines.append(proof_line("match", (match.u, match.v, match.denominator, *match.form)))
        lines.append(not_early_line(explorer.region, case, match))
    return lines


def _bound_leaf(
    studied: StudiedCode, case: Case, explorer: Explorer, trace: Trace, findings: _Findings
) -> bool:
    """Raise the task's peak to this leaf's, and write the lines that bound the leaf by it.

    Returns False if the ratio is unbounded here.
    """
    enter = functools.partial(_enter_part, explorer)
    for total, offline_costs in runs.contests(case, trace.matches, studied.runner.weights, enter):
        peak, refutations = highest_peak(explorer.region, total, _peak_in(findings), offline_costs)
        findings["peak"] = peak.to_json()
        if peak.ratio == math.inf:
            return False
        explorer.lines.append(bound_line(Fraction(peak.ratio)))
        explorer.lines += [proof_line("empty", multipliers) for multipliers in refutations]
    return True


def _enter_part(explorer: Explorer, sides: list[Row]) -> Iterator[None]:
    """Narrow the leaf to one part on which a delay's costs are linear, and yield once within it.

    A part that holds no instance gets a line that shows so, and is not entered.
    """
    length = len(explorer.region.rows)
    explorer.region.extend(sides)
    point, multipliers = explorer.region.interior()
    if point is None:
        explorer.lines.append(proof_line("empty", multipliers))
    else:
        explorer.lines.append("piece")
        yield
    explorer.region.truncate(length)


def _prove_leaf(
    studied: StudiedCode, case: Case, explorer: Explorer, trace: Trace, findings: _Findings
) -> bool:
    """Write the lines that show no claimed form to be negative in this leaf.

    Returns False at a counterexample. A form that can be negative, though a fresh run there
    satisfies the statement, is only a doubt: no proof will come, but a counterexample still may.
    """
    for form in trace.claims:
        violation = negated(form)
        multipliers = explorer.region.ray(violation).multipliers
        explorer.lines += [proof_line("claim", form), proof_line("empty", multipliers)]
        if multipliers:
            continue
        findings["doubt"] = True
        point = explorer.region.interior(Row(violation, strict=True)).point
        sample = studied.failing(SmallInstance.at(case, point or ()))
        if sample is not None:
            findings["counterexample"] = sample.to_json()
            return False
    explorer.lines.append("end")
    return True
