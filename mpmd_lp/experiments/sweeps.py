"""Check every claim, and a user's statements, on many instances."""

import functools
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from proofs_check import CLAIMS, InputError
from proofs_check.toolkit import (
    FilePath,
    Part,
    cost_ratio,
    json_text,
    limits,
    progress_by_default,
    whole,
    worst_ratio,
)

from ..algorithms.greedy_dual import MoatRules, rules_of
from ..algorithms.registry import AlgorithmLike, is_scale_free, resolve
from ..certification import certify
from ..errors import AlgorithmError
from ..instances.generators import GENERATORS
from ..online.interface import name_of
from ..parallel.shipping import fingerprint
from ..parallel.tasks import Pool, Task
from ..study.statements import Statement, by_name, judged
from ..study.user_code import raised_at, where
from .batching import certified_together
from .sweep_instances import (
    MOST_INSTANCES,
    VARIANTS,
    Generator,
    drawn,
    grid_of,
    grid_size,
    sweep_instance,
    takes_variant,
)

if TYPE_CHECKING:
    import pandas as pd

KEYS = ("generator", "pairs", "variant", "seed")
VALUES = ("total", "dual", "optimum", "ratio")
FIELDS = ("status", "count", "slack")
FIRST_CLAIM = len(KEYS) + 1 + len(VALUES)
BRIEF = 2000  # pairs in all; so few are done before processes start or compiled code loads
BATCH_UP_TO = 50  # pairs
_RATIONAL = re.compile(r"-?[0-9]{1,2000}(/[1-9][0-9]{0,2000})?")


@dataclass(frozen=True)
class _Plan:
    """What is done with each instance."""

    generators: dict[str, Generator]
    algorithm: AlgorithmLike
    statements: dict[str, Statement]
    lp: bool
    in_batches: bool = False

    @property
    def columns(self) -> list[str]:
        judged_names = (*CLAIMS, *self.statements)
        return [
            *KEYS,
            "certified",
            *VALUES,
            *(f"{n}.{field}" for n in judged_names for field in FIELDS),
        ]

    @functools.cached_property
    def own_code(self) -> dict[str, Any]:
        """For a journal's job: whatever differs from a plain sweep of Greedy Dual."""
        algorithm = resolve(self.algorithm)
        code = {f"statement {name}": each for name, each in self.statements.items()}
        code |= {
            f"generator {name}": each for name, each in self.generators.items() if callable(each)
        }
        marks = {key: fingerprint(each) for key, each in code.items()}
        if rules_of(algorithm) != MoatRules():
            own = (
                self.algorithm
                if not isinstance(self.algorithm, str) and not is_scale_free(algorithm)
                else None
            )
            marks["algorithm"] = f"{name_of(algorithm)} {fingerprint(own) if own else ''}".strip()
        return marks


def _rows(
    plan: _Plan, generator: str, pairs: int, variant: str, seeds: Sequence[int]
) -> list[list[Any]]:
    if plan.in_batches and (
        parts := certified_together([drawn(generator, pairs, variant, s) for s in seeds])
    ):
        return [
            [generator, pairs, variant, seed, True, *_cells(part)]
            for seed, part in zip(seeds, parts)
        ]
    rows, options = [], {} if plan.lp else {"full_lp_limit": 0, "laminar_lp_limit": 0}
    for seed in seeds:
        instance = sweep_instance(plan.generators[generator], pairs, variant, seed)
        try:
            report = certify(instance, plan.algorithm, **options)  # type: ignore[arg-type]
        except Exception as error:
            cause = (
                error
                if isinstance(error, InputError)
                else f"{error!r} at {where(raised_at(error))}"
            )
            kind = type(error) if isinstance(error, InputError) else AlgorithmError
            raise kind(f"on sweep_instance{generator, pairs, variant, seed}: {cause}") from error
        row = [generator, pairs, variant, seed, report.certified]
        row += (json_text(getattr(report, name)) for name in VALUES)
        for claim in report.claims:
            row += claim.status, claim.count, json_text(claim.slack)
        for statement in plan.statements.values():
            found = judged(statement, report)
            row += "holds" if found.holds else "fails", found.asserted, json_text(found.slack)
        rows.append(row)
    return rows


def _cells(part: Part) -> list[Any]:
    values = *part[:3], cost_ratio(part.total, part.optimum)
    claims = (("holds", count, json_text(slack)) for count, slack in part.claims)
    return [*map(json_text, values), *itertools.chain(*claims)]


def _vetted(plan: _Plan, task: Task, rows: list[list[Any]]) -> list[list[Any]]:
    """Stored rows must be those of their task, and consistent. Where they come from a user's
    code, which can change in ways that its source does not show, the first is computed again.
    """
    if [row[:4] for row in rows] != [[*task[:3], seed] for seed in task[3]]:
        raise ValueError("its rows are not those of its seeds")
    for row in rows:
        statuses, counts, slacks = (row[FIRST_CLAIM + at :: 3] for at in range(3))
        texts, claims = (
            [x for x in (*row[5:FIRST_CLAIM], *slacks) if x is not None],
            statuses[: len(CLAIMS)],
        )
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
    if plan.own_code and _rows(plan, *task[:3], task[3][:1]) != rows[:1]:  # type: ignore[call-arg]
        raise ValueError("its first row comes out differently now; has the code changed?")
    return rows


def _add_exact_ratio(row: list[Any]) -> None:
    """A row from before that claim has all that it needs: m, the total and D."""
    slack = worst_ratio(row[1]) * Fraction(row[6]) - Fraction(row[5])
    row += ("holds", 1, str(slack)) if slack >= 0 else ("fails", 0, None)
    row[4] = row[4] and slack >= 0


def _distinct(values: Any) -> list[Any]:
    return list(
        dict.fromkeys(
            values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        )
    )


def _variants(plan: _Plan, generator: Generator, pairs: int, seed: int, wanted: Any) -> list[str]:
    """Those asked for. By default, all that the algorithm and the generator serve."""
    serves = resolve(plan.algorithm).serves_bipartite
    variants = list(VARIANTS[: 1 + serves]) if wanted is VARIANTS else _distinct(wanted)
    if takes_variant(generator):
        return variants
    made = VARIANTS[sweep_instance(generator, pairs, VARIANTS[0], seed).bipartite]
    if wanted is not VARIANTS and variants != [made]:
        raise InputError(
            f"the generator makes only the variant {made}; give it a third argument, bipartite"
        )
    return [made]


def sweep(
    generators: Iterable[Generator] | Mapping[str, Generator] = GENERATORS,
    pairs: Iterable[int] = (2, 4, 8),
    variants: Iterable[str] = VARIANTS,
    seeds: int | range = 20,
    *,
    algorithm: AlgorithmLike = "greedy-dual",
    statements: Mapping[str, Statement] | None = None,
    lp: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
) -> "pd.DataFrame":
    """Certify generators × pairs × variants × seeds, with a row for each instance.

    Each claim and statement has the columns `<name>.status`, `.count` and `.slack`; `summarize`
    adds them up. `certified` is about the claims alone. Values are Fractions. `sweep_instance`
    rebuilds a row's instance from its first four columns.

    Parameters
    ----------
    generators
        Names from `GENERATORS`. "grid-TxP" is every instance with times below T on the points
        0 to P − 1 of a line, whatever `seeds` is. A function `(pairs, seed)` or
        `(pairs, seed, bipartite)` returns an `Instance` of your own.
    seeds
        How many, from 0; or a range.
    algorithm
        As for `certify`.
    statements
        Functions of a report, by name, as for `refute`.
    lp
        False leaves out the two LPs. OPT is still proven.
    workers, scheduler
        Local processes (all cores by default), or the address of a Dask scheduler.
    journal
        A file that takes results as they come. The same call with the same file resumes.
    """
    import pandas as pd

    seeds = seeds if isinstance(seeds, range) else range(whole(seeds, "seeds"))
    sizes = [whole(size, "pairs", 1) for size in _distinct(pairs)]
    if not isinstance(generators, Mapping):
        listed = _distinct(generators)
        generators = {getattr(each, "__name__", str(each)): each for each in listed}
        if len(generators) < len(listed):
            raise InputError("two generators have one name; give them as a dict by name")
    plan = _Plan(dict(generators), algorithm, by_name(statements), bool(lp))
    if taken := plan.statements.keys() & set(CLAIMS):
        raise InputError(
            f"{min(taken)!r} names a claim of the checker; call the statement otherwise"
        )
    tasks: list[Task] = []
    instances, seed = 0, min(seeds[:1] or [0])
    variants = variants if variants is VARIANTS else _distinct(variants)
    for (name, generator), size in itertools.product(plan.generators.items(), sizes):
        for variant in _variants(plan, generator, size, seed, variants):
            sweep_instance(generator, size, variant, 0 if (grid := grid_of(generator)) else seed)
            numbers = range(grid_size(grid, size, variant)) if grid else seeds
            instances += len(numbers[: MOST_INSTANCES + 1])
            limits.require_at_most(instances, MOST_INSTANCES, "instances in one sweep")
            batch = max(1, 400 // size)
            tasks += [
                (name, size, variant, numbers[at : at + batch])
                for at in range(0, len(numbers), batch)
            ]
    job: dict[str, Any] = {
        "kind": "sweep",
        "generators": list(plan.generators),
        "pairs": sizes,
        "variants": list(variants),
    }
    job |= {"seeds": [seeds.start, seeds.stop, seeds.step], "lp": plan.lp, **plan.own_code}
    pool = Pool(workers, scheduler, journal)
    if instances * max(sizes, default=0) < BRIEF:
        pool = pool.alone()
    elif (
        not lp
        and not plan.own_code
        and max(sizes) <= BATCH_UP_TO
        and all(name == each for name, each in plan.generators.items())
    ):
        plan = replace(plan, in_batches=True)
    with progress_by_default():
        batches = pool.map(_rows, tasks, job, functools.partial(_vetted, plan), shared=plan)
    frame = pd.DataFrame(list(itertools.chain(*batches)), columns=plan.columns, dtype=object)
    parse = functools.lru_cache(maxsize=2**16)(
        lambda text: None if text is None else Fraction(text)
    )
    for column in plan.columns:
        if column in VALUES or column.endswith(".slack"):
            frame[column] = pd.Series(list(map(parse, frame[column])), dtype=object)
    return frame.infer_objects()


def summarize(rows: "pd.DataFrame", by: Sequence[str] = ()) -> "pd.DataFrame":
    """For each claim and statement, on how many instances of a sweep it holds, fails and was
    skipped; how many items it covered; and its smallest slack. `by` names columns to split on, such
    as "pairs".
    """
    import pandas as pd

    by = _distinct(by)
    if not isinstance(rows, pd.DataFrame) or not {"certified", *by} <= set(rows.columns):
        raise InputError("summarize needs the DataFrame of a sweep, and `by` names columns of it")
    summary = []
    for key, group in rows.groupby(by, sort=False) if by else [((), rows)]:
        for name in (c.removesuffix(".status") for c in rows.columns if c.endswith(".status")):
            status, count, slack = (group[f"{name}.{field}"] for field in FIELDS)
            tally = (int((status == each).sum()) for each in ("holds", "fails", "skipped"))
            least = min(map(Fraction, set(slack.dropna())), default=None)
            summary.append((*key, name, *tally, int(count.sum()), least))
    columns = [*by, "claim", "holds", "fails", "skipped", "count", "smallest_slack"]
    return pd.DataFrame(summary, columns=columns)
