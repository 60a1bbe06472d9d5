"""A statement about Greedy Dual's totals, decided on the program of every event order.

The statement alone is traced, on the waiting cost, the connection cost and OPT. That gives the
regions in which it is false, and each program must be shown to miss them all.
"""

import hashlib
from typing import Any

import numpy as np

from proofs_check import Cost, InputError, Proof
from proofs_check.toolkit import (
    Lines,
    Order,
    Program,
    Row,
    all_orders,
    integers,
    order_bounds,
)

from ..errors import NotLinearError
from ..instances.sketches import Sketch
from ..parallel.tasks import Pool, Task
from ..questions.refuting import Tester, stress
from ..study.contender import needing_plain_numbers
from ..symbolic.branching import Explorer, line
from ..symbolic.claims import claims_of, failing
from ..symbolic.simplex import Region, warm_up
from ..symbolic.stand_ins import TracedTotals
from .forests import Scope

ORDERS_A_TASK = 500


def decide(
    tester: Tester, scope: Scope, pool: Pool, text: str
) -> tuple[Proof | None, Sketch | None, list[str]]:
    warm_up()
    explorer = _traced(tester, scope)
    notes = sorted(explorer.remarks)
    quick = stress(tester.statement, pairs=[scope.pairs], bipartite=scope.bipartite, budget=900)
    if quick.counterexample:
        return None, Sketch.of(quick.counterexample.instance), notes
    count = len(all_orders(scope.pairs, scope.bipartite))
    tasks = [(scope, explorer.lines, start) for start in range(0, count, ORDERS_A_TASK)]
    job = scope.job(
        "lemma on totals", tree=hashlib.sha256(repr(explorer.lines).encode()).hexdigest()[:16]
    )

    def vetted(task: Task, result: dict[str, Any]) -> dict[str, Any]:
        """The checker will verify the lines. A task that found something is done again."""
        if result.keys() != {"lines"}:
            return _settle(tester, *task)
        return {"lines": list(map(str, result["lines"]))}

    results = pool.map(
        _settle, tasks, job, vetted, shared=tester, until=lambda each: "counterexample" in each
    )
    if any(each.keys() != {"lines"} for each in results):
        found = results[-1].get("counterexample")
        return None, found and Sketch.from_json(found), notes
    lines = [*explorer.lines, *(each for result in results for each in result["lines"])]
    proof = Proof(scope.theorem("greedy-dual", "orders", [lines], statement=text, notes=notes))
    if not (report := proof.check(work_limit=None)):
        raise InputError(f"the checker rejects the proof; is a journal damaged? {report.fault}")
    return proof, None, notes


def _traced(tester: Tester, scope: Scope) -> Explorer:
    explorer = Explorer(order_bounds.TOTALS, 2 * scope.pairs)
    waiting, connection = (explorer.number(form) for form in ((0, 1, 0, 0), (0, 0, 1, 0)))

    def holds() -> bool:
        run = TracedTotals(explorer, scope.pairs, scope.bipartite, Cost(waiting, connection))  # type: ignore[arg-type]
        try:
            return all(
                explorer.number(form) >= 0 for form in claims_of(tester.statement, run, explorer)
            )
        except NotLinearError:
            raise
        except Exception as error:
            # Some totals occur in no run, such as OPT = 0 < total. Those regions are then empty.
            if (
                run.ratio is None
                or run.certified_ratio is None
                or isinstance(error, ZeroDivisionError)
            ):
                return False
            raise needing_plain_numbers(error) from error

    with tester.contender.guarded():
        for outcome in explorer.paths(holds):
            explorer.lines.append("end" if outcome else "fails")
    return explorer


def _settle(tester: Tester, scope: Scope, tree: list[str], start: int) -> dict[str, Any]:
    regions, lines = order_bounds.failing_regions(Lines(tree)), list[str]()
    result: dict[str, Any] = {"lines": lines}
    for order in all_orders(scope.pairs, scope.bipartite)[start : start + ORDERS_A_TASK]:
        for failure in regions:
            rows, optimal = order_bounds.rows_with_totals(order, failure)
            if multipliers := _refutation(rows, len(rows) - 1):
                lines.append(line("empty", multipliers))
                continue
            lines.append("split")
            for row in optimal:
                lines.append(line("empty", multipliers := _refutation([*rows, row], len(rows) - 1)))
                if not multipliers:
                    result["doubt"] = True
                    if sketch := _real_run(tester, order, [*rows, row]):
                        return {**result, "counterexample": sketch.to_json()}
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


def _real_run(tester: Tester, order: Order, rows: list[Row]) -> Sketch | None:
    """A solution may need a tie order of its own. One that keeps off every wall does not."""
    program = Program(order)
    loose = range(program.tight, len(program.rows))
    clear = [Row(row.form, row.strict or at in loose) for at, row in enumerate(rows)]
    for point in filter(None, (Region(each).interior().point for each in (clear, rows))):
        values = integers(point[2:])
        distances = values[program.column] * (1 - np.eye(program.count, dtype=np.int64))
        if sketch := failing(
            tester, Sketch(order.signs, values[: program.count], distances, point[0])
        ):
            return sketch
    return None
