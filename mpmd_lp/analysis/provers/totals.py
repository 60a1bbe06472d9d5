"""A statement about Greedy Dual's totals, decided on the program of every event order.

The statement alone is traced, on three unknowns: the waiting cost, the connection cost and OPT.
That gives the regions in which it is false, and each order's program must be shown to miss them
all. Every run obeys the program of its order, so this covers every way to break ties.

OPT is a minimum, and so not linear. At first it is only held between D and the cost of each
matching. If that does not refute a region, the proof splits on which matching is the optimum.
`proofs_check/trusted/proofs/totals.py` writes the rows, and verifies the lines.
"""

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
from ..symbolic.simplex import LONG_WORK, Region, warm_up
from ..symbolic.traced_totals import verdicts
from ..symbolic.tracer import Tracer, notes_from
from .answers import Decided, digest_of, proposed_lines, verified_tally
from .methods import ORDERS
from .work import Resources

ORDERS_A_TASK = 500
QUICK_SEARCH = 900  # instances, tried before minutes are spent on a false statement


def decide(studied: StudiedCode, scope: Scope, resources: Resources) -> Decided:
    """Trace the statement, try a quick search against it, and then go through the orders."""
    warm_up(LONG_WORK)
    explorer = _trace_statement(studied, scope)
    tree = explorer.lines
    sample = hunt(studied, [scope], QUICK_SEARCH, 0, Pool(1)).counterexample
    if sample is not None:
        return Decided(None, sample)

    count = len(all_orders(scope.pairs, scope.bipartite))
    tasks = [(scope, tree, start) for start in range(0, count, ORDERS_A_TASK)]
    fields = {"kind": "lemma on totals", **scope.fields, "tree": digest_of(tree)}
    job = Job(fields, proposed_lines, studied.own_code(scope.bipartite))
    results = resources.pool.map(
        _refute_orders, studied, tasks, job, lambda each: "counterexample" in each
    )
    if any("doubt" in each for each in results):
        found = results[-1].get("counterexample")
        return Decided(None, scope.sample_from(found) if found else None)

    lines = [*tree, *(each for result in results for each in result["lines"])]
    file = ProofFile(
        **scope.fields, **studied.description(scope.bipartite), method=ORDERS.name, parts=[lines]
    )
    verified_tally(file)
    notes = notes_from(explorer.remarks, studied)
    return Decided(Proof(replace(file, notes=notes), _is_tied=True), None, tuple(notes))


def _trace_statement(studied: StudiedCode, scope: Scope) -> Explorer:
    """An explorer whose lines are the statement's tree, with `fails` where it is false."""
    explorer = Explorer(totals.TOTALS, 2 * scope.pairs)
    tracer = Tracer(studied, scope.bipartite, scope.space.delay)
    with tracer.guarded():
        for holds in verdicts(tracer, scope, explorer):
            explorer.lines.append("end" if holds else "fails")
    return explorer


def _refute_orders(
    studied: StudiedCode, scope: Scope, tree: list[str], start: int
) -> dict[str, Any]:
    """One task: show that the orders from number `start` on miss every failing region.

    Where one does not, the result has a `doubt`; and a `counterexample` if a real run fails too.
    """
    warm_up(LONG_WORK)
    _, failing_regions = totals.read_regions(Lines(tree))
    lines: list[str] = []
    result: dict[str, Any] = {"lines": lines}
    for order in all_orders(scope.pairs, scope.bipartite)[start : start + ORDERS_A_TASK]:
        for failure in failing_regions:
            rows, optimal_rows = totals.rows_with_totals(order, failure)
            last_comparison = len(rows) - 1
            multipliers = _refutation(rows, last_comparison)
            if multipliers:
                lines.append(proof_line("empty", multipliers))
                continue
            lines.append("split")
            for is_optimal in optimal_rows:
                narrowed = [*rows, is_optimal]
                multipliers = _refutation(narrowed, last_comparison)
                lines.append(proof_line("empty", multipliers))
                if multipliers:
                    continue
                result["doubt"] = True
                sample = _failing_instance(studied, order, narrowed)
                if sample is not None:
                    return {**result, "counterexample": sample.to_json()}
    return result


def _refutation(rows: list[Row], last: int) -> list[int]:
    """Multipliers that show the rows to have no solution, or [] if they have one.

    Row number `last` is the statement's last comparison. If it is strict, it is first tried as the
    objective, which keeps large constants out of the pivots.
    """
    if rows[last].strict:
        region = Region(rows[:last])
        region.extend([rows[last]], implied=True)  # it keeps its number, but is not in the LP
        region.extend(rows[last + 1 :])
        multipliers = region.ray(rows[last].form).multipliers
        if multipliers:
            *others, _, goal_weight = multipliers
            return [*others, last, goal_weight]
    return Region(rows).interior().multipliers


def _failing_instance(studied: StudiedCode, order: Order, rows: list[Row]) -> SmallInstance | None:
    """An instance from a solution of the rows, if the statement fails on a fresh run of it.

    A solution may need a tie order of its own. One that keeps off every wall does not, so that is
    tried first.
    """
    program = Program(order)
    inequalities = range(program.tight, len(program.rows))
    off_the_walls = [Row(row.form, row.strict or at in inequalities) for at, row in enumerate(rows)]
    off_diagonal = 1 - np.eye(program.count, dtype=np.int64)
    for attempt in (off_the_walls, rows):
        point = Region(attempt).interior().point
        if point is None:
            continue
        unit, _optimum, *variables = point
        values = integers(variables)
        times = values[: program.count]
        distances = values[program.column] * off_diagonal
        sample = studied.failing(SmallInstance(order.signs, times, distances, unit))
        if sample is not None:
            return sample
    return None
