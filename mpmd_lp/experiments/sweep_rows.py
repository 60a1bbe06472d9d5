"""How a sweep's rows are computed, one task at a time. A row is a list of JSON values."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from proofs_check import CLAIMS, InputError, Report, Verdict, check
from proofs_check.toolkit import Part, cost_ratio, json_text

from ..algorithms.registry import AlgorithmLike, resolve
from ..certification import certify
from ..errors import AbsentError, AlgorithmError
from ..inspection.user_code import FAILURES, failure
from ..instances.instance import Instance
from ..online.delay import Delay, stored
from ..study.expectations import expected
from ..study.named_claims import NamedClaim
from ..study.runner import Runner
from ..study.statements import Statement, judged
from .batching import certified_together
from .sweep_guards import TaskGuard
from .sweep_instances import InstanceSource, drawn, sweep_instance

KEYS = ("generator", "pairs", "variant", "seed")
VALUES = ("total", "dual", "optimum", "ratio")
FIELDS = ("status", "count", "slack")
FIRST_CLAIM = len(KEYS) + 1 + len(VALUES)
Rows = list[list[Any]]


class NotedRows(Rows):
    """Rows with notes on why they may not recur. Rows that have any are kept out of journals."""

    notes: list[str]


@dataclass(frozen=True)
class Plan:
    """What is done with each instance."""

    generators: dict[str, InstanceSource]
    algorithms: dict[str, AlgorithmLike]
    statements: dict[str, Statement]
    lp: bool
    delay: Delay | None = None
    in_batches: bool = False
    claims: tuple[str, ...] | None = None  # None for those that `certify` judges by default
    insisted: tuple[str, ...] = ()  # claims that were picked by name, so that none may be skipped

    @property
    def lp_limits(self) -> dict[str, Any]:
        """For `certify` and `check`."""
        return {} if self.lp else {"full_lp_limit": 0, "laminar_lp_limit": 0}

    @property
    def columns(self) -> list[str]:
        judgements = (f"{name}.{each}" for name in (*CLAIMS, *self.statements) for each in FIELDS)
        return [*KEYS, "certified", *VALUES, *judgements]

    @property
    def functions(self) -> dict[str, Any]:
        """The user's statements and generators, by role."""
        code = {f"statement {name}": each for name, each in self.statements.items()}
        own = {name: each for name, each in self.generators.items() if callable(each)}
        return code | {f"generator {name}": each for name, each in own.items()}


def rows_of_task(
    plan: Plan, generator: str, pairs: int, variant: str, seeds: Sequence[int], algorithm: str
) -> Rows:
    """A row for each seed. `generator` and `algorithm` are names in the plan."""
    keys = [(generator, pairs, variant, seed) for seed in seeds]
    if plan.in_batches and (findings := certified_together([drawn(*key) for key in keys])):
        return [[*key, True, *_cells_of_a_batch(each)] for key, each in zip(keys, findings)]

    runner = Runner(plan.algorithms[algorithm])
    guard = TaskGuard(runner, bipartite=variant == "bipartite")
    claims_by_part = runner.by_part(lambda part: _claims_that_apply(plan, part))
    rows = NotedRows()
    for key in keys:
        instance = sweep_instance(plan.generators[generator], *key[1:], delay=plan.delay)
        report = _report_on(plan, algorithm, instance, key)
        reports_by_part = getattr(report, "reports", [report])  # only a mixture's has several
        guard.add_row(instance, [each.certificate for each in reports_by_part])
        on_claims = [_on_claims(plan, *each) for each in zip(reports_by_part, claims_by_part)]
        rows.append([*key, *_cells(plan, report, on_claims)])
    rows.notes = guard.verify_rows()
    return rows


def _report_on(plan: Plan, algorithm: str, instance: Instance, key: tuple[Any, ...]) -> Any:
    """The checker's report, or a mixture's `Expectation`. An error says how to rebuild the row."""
    try:
        return expected(plan.algorithms[algorithm], partial(certify, instance, **plan.lp_limits))
    except InputError as error:
        raise type(error)(f"on sweep_instance{key}: {error}") from error
    except FAILURES as error:
        raise AlgorithmError(f"on sweep_instance{key}: {algorithm} {failure(error)}") from error


def _cells(plan: Plan, report: Any, on_claims: list[Report]) -> list[Any]:
    """A row after its keys: `certified`, the values, and the fields of each claim and statement."""
    cells: list[Any] = [all(map(_none_fails, on_claims))]
    cells += [json_text(getattr(report, value)) for value in VALUES]
    for verdicts in zip(*(each.claims for each in on_claims)):
        cells += _least_favourable(verdicts)
    for statement in plan.statements.values():
        found = judged(statement, report)
        cells += "holds" if found.holds else "fails", found.asserted, json_text(found.slack)
    return cells


def _claims_that_apply(plan: Plan, runner: Runner) -> list[str]:
    if plan.claims is None:
        return []
    algorithm = resolve(runner.algorithm)
    delay = stored(plan.delay)
    return [name for name in plan.claims if not NamedClaim(name).why_inapplicable(algorithm, delay)]


def _on_claims(plan: Plan, report: Report, applicable: list[str]) -> Report:
    """The report on the claims that were asked for. By default that is `report` itself."""
    if plan.claims is None and not plan.insisted:
        return report
    by_default = [claim.name for claim in report.claims if claim.status != "skipped"]
    wanted = {*(by_default if plan.claims is None else applicable), *plan.insisted}
    claims = [name for name in CLAIMS if name in wanted]
    found: Report = check(report.certificate, claims=claims, work_limit=None, **plan.lp_limits)
    for name in plan.insisted:
        if found[name].status == "skipped":
            raise AbsentError(f"{name} cannot be judged on a row: {found[name].reason}")
    return found


def _none_fails(report: Report) -> bool:
    statuses = {claim.status for claim in report.claims}
    return "holds" in statuses and "fails" not in statuses


def notes_of(rows: Rows) -> list[str]:
    return rows.notes if isinstance(rows, NotedRows) else []


def _least_favourable(verdicts: Sequence[Verdict]) -> tuple[str, int, str | None]:
    """Of one claim on the runs of a mixture's parts."""
    status = min((each.status for each in verdicts), key=("fails", "skipped", "holds").index)
    slack = min((each.slack for each in verdicts if each.slack is not None), default=None)
    return status, sum(each.count for each in verdicts), json_text(slack)


def _cells_of_a_batch(found: Part) -> list[Any]:
    """The values and the claims' fields, for one instance of a batch that is certified whole."""
    values = found.total, found.dual, found.optimum, cost_ratio(found.total, found.optimum)
    claims = (("holds", count, json_text(slack)) for count, slack in found.claims)
    return [*map(json_text, values), *itertools.chain(*claims)]
