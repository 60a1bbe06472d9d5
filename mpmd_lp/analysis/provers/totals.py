"""A statement about Greedy Dual's totals, decided on the program of every event order.

The statement alone is traced, on the waiting cost, the connection cost and OPT. That gives the
regions in which it is false, and each program must be shown to miss them all.
"""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from proofs_check import Proof
from proofs_check.proof_language import Lines, Order, Program, ProofFile, Row, all_orders, totals
from proofs_check.toolkit import integers

from ...instances.small_instances import SmallInstance
from ...parallel.journal import Job
from ...parallel.tasks import Pool
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..search.counterexamples import hunt
from ..symbolic.branching import Explorer, proof_line
from ..symbolic.simplex import Region, warm_up
from ..symbolic.traced_totals import verdicts
from ..symbolic.tracer import Tracer, notes_from
from .answers import Decided, proposed_lines, verified_tally

ORDERS_A_TASK = 500
QUICK_SEARCH = 900  # instances, tried before minutes are spent on a false statement


def decide(studied: StudiedCode, scope: Scope, pool: Pool) -> Decided:
    warm_up(60)
    explorer = Explorer(totals.TOTALS, 2 * scope.pairs)
    with (tracer := Tracer(studied, scope.bipartite, scope.space.delay)).guarded():
        for holds in verdicts(tracer, scope, explorer):
            explorer.lines.append("end" if holds else "fails")
    if sample := hunt(studied, [scope], QUICK_SEARCH, 0, Pool(1)).counterexample:
        return Decided(None, sample)
    count = len(all_orders(scope.pairs, scope.bipartite))
    tasks = [(scope, explorer.lines, start) for start in range(0, count, ORDERS_A_TASK)]
    digest = hashlib.sha256(repr(explorer.lines).encode()).hexdigest()[:16]
    fields = {"kind": "lemma on totals", **scope.fields, "tree": digest}
    job = Job(fields, proposed_lines, studied.own_code(scope.bipartite))
    results = pool.map(_settle, studied, tasks, job, until=lambda each: "counterexample" in each)
    if any("doubt" in each for each in results):
        found = results[-1].get("counterexample")
        return Decided(None, found and scope.sample_from(found))
    lines = [*explorer.lines, *(each for result in results for each in result["lines"])]
    file = ProofFile(
        **scope.fields, **studied.description(scope.bipartite), method="orders", parts=[lines]
    )
    verified_tally(file)
    notes = notes_from(explorer.remarks, studied)
    return Decided(Proof(replace(file, notes=notes), _is_tied=True), None, tuple(notes))


def _settle(studied: StudiedCode, scope: Scope, tree: list[str], start: int) -> dict[str, Any]:
    warm_up(60)
    regions, lines = totals.read_regions(Lines(tree))[1], list[str]()
    result: dict[str, Any] = {"lines": lines}
    for order in all_orders(scope.pairs, scope.bipartite)[start : start + ORDERS_A_TASK]:
        for failure in regions:
            rows, optimal = totals.rows_with_totals(order, failure)
            if multipliers := _refutation(rows, len(rows) - 1):
                lines.append(proof_line("empty", multipliers))
                continue
            lines.append("split")
            for row in optimal:
                multipliers = _refutation([*rows, row], len(rows) - 1)
                lines.append(proof_line("empty", multipliers))
                if not multipliers:
                    result["doubt"] = True
                    if sample := _real_run(studied, order, [*rows, row]):
                        return {**result, "counterexample": sample.to_json()}
    return result


def _refutation(rows: list[Row], last: int) -> list[int]:
    """A strict last comparison is tried as the objective, which keeps large constants out of the
    pivots.
    """
    if rows[last].strict:
        region = Region(rows[:last])
        region.extend([rows[last]], implied=True)
        region.extend(rows[last + 1 :])
        if multipliers := region.ray(rows[last].form).multipliers:
            return [*multipliers[:-2], last, multipliers[-1]]
    return Region(rows).interior().multipliers


def _real_run(studied: StudiedCode, order: Order, rows: list[Row]) -> SmallInstance | None:
    """A solution may need a tie order of its own. One that keeps off every wall does not."""
    program = Program(order)
    loose = range(program.tight, len(program.rows))
    clear = [Row(row.form, row.strict or at in loose) for at, row in enumerate(rows)]
    for point in filter(None, (Region(each).interior().point for each in (clear, rows))):
        values = integers(point[2:])
        distances = values[program.column] * (1 - np.eye(program.count, dtype=np.int64))
        found = SmallInstance(order.signs, values[: program.count], distances, point[0])
        if sample := studied.failing(found):
            return sample
    return None
