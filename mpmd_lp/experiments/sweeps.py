"""Check every claim, and a user's statements, on many instances."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from proofs_check import CLAIMS, InputError
from proofs_check.toolkit import (
    FilePath,
    announce,
    delay_json,
    delay_text,
    limits,
    progress_by_default,
    requests_json,
    requests_of,
    whole,
)

from ..algorithms.mixtures import Mixture, by_title, parts_of, serves_bipartite
from ..algorithms.registry import AlgorithmLike, resolve
from ..errors import numbered, one_or_several
from ..files.destinations import reserve
from ..inspection.fingerprints import fingerprint
from ..instances.generators import GENERATORS
from ..online.delay import Delay, stored
from ..parallel.journal import Job, Task
from ..parallel.journal_versions import version_1_marks
from ..parallel.tasks import Pool
from ..study.named_claims import NamedClaim, as_statement, by_name, claims_in, require_applicable
from ..study.posing import prepare
from ..study.runner import Runner
from ..study.statements import Statement
from ..study.studied_code import StudiedCode
from .batching import batches_pay
from .sweep_instances import (
    MOST_INSTANCES,
    VARIANTS,
    InstanceSource,
    grid_of,
    grid_size,
    sweep_instance,
    takes_variant,
)
from .sweep_journals import validated_rows
from .sweep_rows import KEYS, VALUES, Plan, Rows, notes_of, rows_of_task

if TYPE_CHECKING:
    import pandas as pd

BRIEF = 2000  # pairs in all; so few are done before processes start or compiled code loads
BATCH_UP_TO = 50  # pairs
PAIRS_A_TASK = 400
_NOT_IN_BATCHES = "algorithm", "delay", "claims", "insisted"  # fields of a job
_ONLY_THE_FIRST_ROWS = (
    "Only the text of each outermost function, and the first row of each task, are checked. An "
    "edit to a helper or a constant may go unseen; if there was one, delete the journal"
)


@dataclass(frozen=True)
class PlannedSweep:
    """One that is ready to run. If it `compares`, its rows name their algorithm."""

    plan: Plan
    tasks: list[Task]
    job: Job
    pool: Pool
    compares: bool
    notes: list[str] = field(default_factory=list)  # they grow as the rows come

    @property
    def columns(self) -> list[str]:
        columns = self.plan.columns
        return [*KEYS, *self._labels(""), *columns[len(KEYS) :]]

    def _labels(self, algorithm: str) -> dict[str, str]:
        """The further columns that say what a row is about."""
        labels = {"algorithm": algorithm} if self.compares else {}
        delay = stored(self.plan.delay)
        return labels if delay is None else {**labels, "delay": delay_text(delay)}

    def add_notes(self, notes: Iterable[str]) -> None:
        """Each is said once."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
                announce(f"note: {note}")

    def batches(self) -> Iterator[tuple[str, Rows]]:
        """Each task's algorithm and rows, with the values as Fractions."""
        parse = functools.lru_cache(maxsize=2**16)(lambda text: text and Fraction(text))
        exact = [
            at for at, name in enumerate(self.columns) if name in VALUES or name.endswith(".slack")
        ]
        results = self.pool.each(rows_of_task, self.plan, self.tasks, self.job)
        for rows, (*_, algorithm) in zip(results, self.tasks):
            self.add_notes(notes_of(rows))
            labels = list(self._labels(algorithm).values())
            for row in rows:
                row[len(KEYS) : len(KEYS)] = labels
                for at in exact:
                    row[at] = parse(row[at])
            yield algorithm, rows


def sweep(
    generators: Iterable[InstanceSource] | Mapping[str, InstanceSource] = GENERATORS,
    pairs: int | Iterable[int] = (2, 4, 8),
    variants: Iterable[str] = VARIANTS,
    seeds: int | range = 20,
    *,
    algorithm: AlgorithmLike | Iterable[AlgorithmLike] = "greedy-dual",
    bipartite: bool | None = None,
    delay: Delay | None = None,
    statements: Mapping[str, Statement] | None = None,
    lp: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
    claims: Iterable[str] | None = None,
) -> pd.DataFrame:
    """Certify generators × pairs × variants × seeds. Rows do not depend on the number of workers.

    Parameters
    ----------
    generators
        Names from `GENERATORS`. "grid-TxP" is every instance with times below T on the points
        0 to P − 1 of a line, whatever `seeds` is. A function `(pairs, seed)` or
        `(pairs, seed, bipartite)` returns an `Instance` of your own.
    pairs
        One size, or several.
    variants
        Another way to say `bipartite`: "mpmd", "bipartite" or both.
    seeds
        How many, from 0; or a range.
    algorithm
        As for `certify`. A list runs each on the same instances, and adds the column `algorithm`.
    bipartite
        Whether requests have signs. By default both variants, if every algorithm serves them.
    delay
        A `Delay` for every instance. It adds the column `delay`, and `sweep_instance` needs it too.
    statements
        Functions of a report, by name, as for `refute`. A claim's name among them is judged too.
    claims
        Names from `CLAIMS` to judge, in place of those that `certify` does by default. One that
        does not apply to the algorithm is refused; but `CLAIMS` itself means all that apply.
    lp
        False leaves out the two LPs. OPT is still proven.
    workers, scheduler
        Local processes (all cores by default), or the address of a Dask scheduler.
    journal
        A file that takes results as they come. The same call with the same file resumes.

    Returns
    -------
    pandas.DataFrame
        A row for each instance, with `generator`, `pairs`, `variant`, `seed`, `certified`, `total`,
        `dual`, `optimum` and `ratio`. Values are Fractions, and `certified` is about the claims
        alone. Each claim and statement has the columns `<name>.status`, `.count` and `.slack`,
        which `summarize` adds up. `sweep_instance` rebuilds a row's instance. If your algorithm
        draws on chance, or keeps something between runs, `attrs["notes"]` says so.

    Raises
    ------
    InputError
        For an unknown generator, or a journal of another job.
    AlgorithmError, ConjectureError
        If your algorithm breaks the rules, or your statement raises.

    Examples
    --------
    >>> rows = sweep(["poisson", "ties"], pairs=2, seeds=3, workers=1)
    >>> len(rows), all(rows["certified"])
    (12, True)
    """
    import pandas as pd

    journal = reserve({"journal": journal}, [generators, algorithm, statements])["journal"]
    pool = Pool(workers, scheduler, journal)
    work = planned(
        generators,
        pairs,
        variants,
        seeds,
        algorithm,
        bipartite,
        statements,
        lp,
        pool,
        delay,
        claims,
    )
    with progress_by_default():
        rows = [row for _, batch in work.batches() for row in batch]
    frame = pd.DataFrame(rows, columns=work.columns, dtype=object).infer_objects()
    if work.notes:
        frame.attrs["notes"] = list(work.notes)
    return frame


def planned(
    generators: Any,
    pairs: Any,
    variants: Any,
    seeds: int | range,
    algorithm: Any,
    bipartite: bool | None,
    statements: Any,
    lp: bool,
    pool: Pool,
    delay: Delay | None = None,
    claims: Iterable[str] | None = None,
) -> PlannedSweep:
    """From the arguments of `sweep`."""
    seeds = seeds if isinstance(seeds, range) else range(whole(seeds, "seeds"))
    sizes = [whole(size, "pairs", 1) for size in _distinct(pairs)]
    given = by_title(algorithm)
    algorithms = list(given.values())
    named = {name: prepare(each).runner.algorithm for name, each in given.items()}
    whole(len(algorithms), "the number of algorithms", 1)
    own, picked = _statements_and_claims(statements)
    chosen = _chosen(claims)
    if chosen not in (None, CLAIMS):
        picked.update(chosen or ())
    insisted = tuple(name for name in CLAIMS if name in picked)
    plan = Plan(_by_name(generators), named, own, bool(lp), delay, claims=chosen, insisted=insisted)
    for _, part in itertools.chain(*map(parts_of, named.values())) if insisted else ():
        require_applicable(map(NamedClaim, insisted), resolve(part), stored(delay))
    if taken := plan.statements.keys() & set(CLAIMS):
        raise InputError(
            f"{min(taken)!r} names a claim of the checker; call the statement otherwise"
        )
    if plan.statements and any(isinstance(each, Mixture) for each in algorithms):
        raise InputError("a statement is about one run; give the mixture's algorithms as a list")
    wanted = None if variants is VARIANTS else _distinct(variants)
    if bipartite is not None:
        if wanted not in (None, [VARIANTS[bool(bipartite)]]):
            raise InputError("`variants` and `bipartite` ask for different variants; give one")
        wanted = [VARIANTS[bool(bipartite)]]
    tasks = _tasks(plan, sizes, wanted, seeds)
    fields = {"kind": "sweep", "generators": list(plan.generators), "pairs": sizes}
    fields |= {"variants": wanted or VARIANTS, "seeds": [seeds.start, seeds.stop, seeds.step]}
    fields |= delay_json(stored(delay))
    fields |= {} if chosen is None else {"claims": chosen}
    fields |= {"insisted": insisted} if insisted else {}
    job = _job(plan, {**fields, "lp": plan.lp}, wanted == ["bipartite"])
    count = sum(len(task[3]) for task in tasks)
    is_plain = not job.code and job.fields.keys().isdisjoint(_NOT_IN_BATCHES) and not lp
    if count * max(sizes, default=0) < BRIEF:
        pool = pool.alone()
    elif is_plain and max(sizes) <= BATCH_UP_TO and batches_pay(count):
        plan = replace(plan, in_batches=all(name == each for name, each in plan.generators.items()))
    work = PlannedSweep(plan, tasks, job, pool, compares=algorithms[0] is not algorithm)
    work.add_notes(_notes_on_generators(plan, tasks))
    return work


def _notes_on_generators(plan: Plan, tasks: list[Task]) -> Iterator[str]:
    """A generator of the user's should make an instance of its seed alone."""
    first_tasks = {task[0]: task for task in reversed(tasks)}
    for name, pairs, variant, seeds, _ in first_tasks.values():
        generator = plan.generators[name]
        if not callable(generator):
            continue
        once, twice = (sweep_instance(generator, pairs, variant, seeds[0]) for _ in range(2))
        if requests_json(requests_of(once)) != requests_json(requests_of(twice)):
            yield (
                f"{name} makes another instance each time for one seed. So a row's instance cannot "
                "be rebuilt, and algorithms are not compared on the same instances"
            )


def _statements_and_claims(statements: Any) -> tuple[dict[str, Statement], set[str]]:
    """Those that get columns of their own, and the claims that stand among them by their names."""
    given = by_name(statements)
    claims = {name for name, each in given.items() if each == NamedClaim(name)}
    return {name: each for name, each in given.items() if name not in claims}, claims


def _chosen(claims: Iterable[str] | None) -> tuple[str, ...] | None:
    """The names, in the order of `CLAIMS`."""
    if claims is None:
        return None
    names = one_or_several(claims)
    if not names or not all(isinstance(each, str) for each in names):
        raise InputError("`claims` takes names from CLAIMS; a function goes in `statements`")
    known = {claim.name for claim in claims_in(as_statement(names))}
    return tuple(name for name in CLAIMS if name in known)


def _distinct(values: Any) -> list[Any]:
    return list(dict.fromkeys(one_or_several(values)))


def _by_name(generators: Any) -> dict[str, InstanceSource]:
    if isinstance(generators, Mapping):
        return dict(generators)
    listed = _distinct(generators)
    return dict(zip(numbered([getattr(each, "__name__", str(each)) for each in listed]), listed))


def _tasks(plan: Plan, sizes: list[int], wanted: list[str] | None, seeds: range) -> list[Task]:
    tasks, count, seed = list[Task](), 0, seeds[0] if seeds else 0
    for (name, generator), size in itertools.product(plan.generators.items(), sizes):
        for variant in _variants(plan, generator, size, seed, wanted):
            sweep_instance(generator, size, variant, 0 if (grid := grid_of(generator)) else seed)
            numbers = range(grid_size(grid, size, variant)) if grid else seeds
            count += len(numbers[: MOST_INSTANCES + 1])
            limits.require_at_most(count, MOST_INSTANCES, "instances in one sweep")
            step = max(1, PAIRS_A_TASK // size)
            for algorithm, at in itertools.product(plan.algorithms, range(0, len(numbers), step)):
                tasks.append((name, size, variant, numbers[at : at + step], algorithm))
    return tasks


def _variants(
    plan: Plan, generator: InstanceSource, pairs: int, seed: int, wanted: list[str] | None
) -> list[str]:
    """Those asked for. By default, all that the algorithms and the generator serve."""
    if takes_variant(generator):
        all_serve = all(map(serves_bipartite, plan.algorithms.values()))
        return list(VARIANTS if all_serve else VARIANTS[:1]) if wanted is None else wanted
    made = VARIANTS[sweep_instance(generator, pairs, VARIANTS[0], seed).bipartite]
    if wanted not in (None, [made]):
        raise InputError(
            f"the generator makes only the variant {made}; give it a third argument, bipartite"
        )
    return [made]


def _job(plan: Plan, fields: dict[str, Any], bipartite: bool) -> Job:
    """A plain sweep of Greedy Dual has no further fields."""
    code = {role: fingerprint(each) for role, each in plan.functions.items()}
    names = plan.algorithms
    for name, algorithm in names.items():
        own = StudiedCode(Runner(algorithm)).own_code(bipartite)
        code |= {f"{role} {name}": found for role, found in own.items()}
    if len(names) > 1 or not Runner(next(iter(names.values()))).is_default:
        fields["algorithm"] = ", ".join(names)
    if plan.statements:
        fields["statements"] = list(plan.statements)
    released = version_1_marks(plan.functions, names, "algorithm" in fields) if code else {}
    revive = functools.partial(validated_rows, plan, bool(code))
    return Job(
        fields, revive, code, released, _ONLY_THE_FIRST_ROWS, lambda rows: not notes_of(rows)
    )
