"""A sweep's rows as JSON: how they are computed, and what a journal must show of them."""

import hashlib
import inspect
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from proofs_check import CLAIMS, Certificate, InputError, Report, Verdict, check
from proofs_check.toolkit import Part, cost_ratio, json_text, worst_ratio

from ..algorithms.registry import AlgorithmLike, is_scale_free, resolve
from ..certification import certify
from ..errors import AbsentError, AlgorithmError
from ..inspection.user_code import FAILURES, failure
from ..instances.instance import Instance
from ..online.delay import Delay, stored
from ..online.interface import Randomized, label_of
from ..parallel.journal import Task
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
_RATIONAL = re.compile(r"-?[0-9]{1,2000}(/[1-9][0-9]{0,2000})?")
Rows = list[list[Any]]


class NotedRows(Rows):
    """Rows with notes on whether they can be repeated. A journal holds no notes, so omits these."""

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

    @property
    def insists_on_claims(self) -> bool:
        """Whether some were picked by name, so that none of them may be skipped."""
        return self.claims not in (None, CLAIMS)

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
    if plan.in_batches:
        parts = certified_together([drawn(generator, pairs, variant, seed) for seed in seeds])
        if parts:
            return [
                [generator, pairs, variant, seed, True, *_cells(part)]
                for seed, part in zip(seeds, parts)
            ]
    runner = Runner(plan.algorithms[algorithm])
    bipartite = variant == "bipartite"
    guards = runner.by_part(lambda part: TaskGuard(part, bipartite) if part.has_own_code else None)
    runs: list[list[tuple[Instance, Certificate]]] = [[] for _ in guards]  # of each part
    applying = runner.by_part(lambda part: _claims_that_apply(plan, part))
    rows = NotedRows()
    for seed in seeds:
        key = generator, pairs, variant, seed
        instance = sweep_instance(
            plan.generators[generator], pairs, variant, seed, delay=plan.delay
        )
        try:
            report = expected(
                plan.algorithms[algorithm], partial(certify, instance, **plan.lp_limits)
            )
        except InputError as error:
            raise type(error)(f"on sweep_instance{key}: {error}") from error
        except FAILURES as error:
            raise AlgorithmError(f"on sweep_instance{key}: {algorithm} {failure(error)}") from error
        of_each_part = getattr(report, "reports", [report])
        for own, each in zip(runs, of_each_part):
            own.append((instance, each.certificate))
        on_claims = [_on_claims(plan, *each) for each in zip(of_each_part, applying)]
        is_certified = all(map(_none_fails, on_claims))
        row = [*key, is_certified, *(json_text(getattr(report, name)) for name in VALUES)]
        for verdicts in zip(*(each.claims for each in on_claims)):
            row += _least_favourable(verdicts)
        for statement in plan.statements.values():
            found = judged(statement, report)
            row += "holds" if found.holds else "fails", found.asserted, json_text(found.slack)
        rows.append(row)
    pending = iter(zip(guards, runs))
    notes = runner.by_part(lambda _: _note_of(*next(pending)))
    rows.notes = list(filter(None, notes))
    return rows


def _claims_that_apply(plan: Plan, runner: Runner) -> list[str]:
    if plan.claims is None:
        return []
    algorithm = resolve(runner.algorithm)
    delay = stored(plan.delay)
    return [name for name in plan.claims if not NamedClaim(name).why_inapplicable(algorithm, delay)]


def _on_claims(plan: Plan, report: Report, claims: list[str]) -> Report:
    """The report on the claims that were asked for. By default that is `report` itself."""
    if plan.claims is None:
        return report
    found: Report = check(report.certificate, claims=claims, work_limit=None, **plan.lp_limits)
    for name in claims:
        if plan.insists_on_claims and found[name].status == "skipped":
            raise AbsentError(f"{name} cannot be judged on a row: {found[name].reason}")
    return found


def _none_fails(report: Report) -> bool:
    statuses = {claim.status for claim in report.claims}
    return "holds" in statuses and "fails" not in statuses


def _note_of(guard: TaskGuard | None, runs: list[tuple[Instance, Certificate]]) -> str | None:
    return None if guard is None else guard.note_on(runs)


def notes_of(rows: Rows) -> list[str]:
    return rows.notes if isinstance(rows, NotedRows) else []


def _least_favourable(verdicts: Sequence[Verdict]) -> tuple[str, int, str | None]:
    """Of one claim on the runs of a mixture's parts."""
    status = min((each.status for each in verdicts), key=("fails", "skipped", "holds").index)
    slack = min((each.slack for each in verdicts if each.slack is not None), default=None)
    return status, sum(each.count for each in verdicts), json_text(slack)


def _cells(part: Part) -> list[Any]:
    values = *part[:3], cost_ratio(part.total, part.optimum)
    claims = (("holds", count, json_text(slack)) for count, slack in part.claims)
    return [*map(json_text, values), *itertools.chain(*claims)]


def stored_rows(plan: Plan, has_own_code: bool, task: Task, rows: Rows) -> Rows:
    """They must be those of their task, and consistent. Where they come from a user's code, which
    may read what no fingerprint sees, the first is computed again.
    """
    generator, pairs, variant, seeds, algorithm = task
    if [row[:4] for row in rows] != [[generator, pairs, variant, seed] for seed in seeds]:
        raise ValueError("its rows are not those of its seeds")
    for row in rows:
        statuses, counts, slacks = (row[FIRST_CLAIM + at :: 3] for at in range(3))
        texts = [text for text in (*row[5:FIRST_CLAIM], *slacks) if text is not None]
        claims = statuses[: len(CLAIMS)]
        if not (
            set(statuses) <= {"holds", "fails", "skipped"}
            and set(map(type, counts)) == {int}
            and all(map(_RATIONAL.fullmatch, texts))
            and row[4] is ("holds" in claims and "fails" not in claims)
        ):
            raise ValueError(f"the row of seed {row[3]} contradicts itself")
        if len(statuses) == CLAIMS.index("exact-ratio") and not plan.statements:
            _add_exact_ratio(row)
        if len(row) != len(plan.columns):
            raise ValueError(f"the row of seed {row[3]} has other columns")
    if has_own_code and rows_of_task(plan, *task[:3], seeds[:1], algorithm) != rows[:1]:  # type: ignore[call-arg]
        raise ValueError("its first row comes out differently now, so the code changed")
    return rows


def _add_exact_ratio(row: list[Any]) -> None:
    """A row from before that claim has all that it needs: m, the total and D."""
    slack = worst_ratio(row[1]) * Fraction(row[6]) - Fraction(row[5])
    row += ("holds", 1, str(slack)) if slack >= 0 else ("fails", 0, None)
    row[4] = row[4] and slack >= 0


def released_marks(plan: Plan, names_an_algorithm: bool) -> dict[str, Any]:
    """How a journal of version 1 knows a user's code: by the text of its outermost definition."""
    marks: dict[str, Any] = {role: _source_mark(each) for role, each in plan.functions.items()}
    given, *others = plan.algorithms.values()
    if names_an_algorithm and not others and not isinstance(given, Randomized):
        marks["algorithm"] = label_of(algorithm := resolve(given))
        if not isinstance(given, str) and not is_scale_free(algorithm):
            marks["algorithm"] += f" {_source_mark(given)}"
    return {**marks, "statements": None}


def _source_mark(value: Any) -> str:
    is_a_definition = inspect.isroutine(value) or isinstance(value, type)
    try:
        source = inspect.getsource(value if is_a_definition else type(value))
    except (OSError, TypeError):
        source = ""
    return hashlib.sha256(source.encode()).hexdigest()[:12]
