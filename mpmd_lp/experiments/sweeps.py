"""Check every claim on many instances: seeded random ones, or all tiny ones on a grid."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from proofs_check import CLAIMS, InputError
from proofs_check.toolkit import FilePath, json_text, limits, quote, whole

from ..certification import certify
from ..instances.generators import GENERATORS, random_instance
from ..instances.instance import Instance
from ..parallel.tasks import Pool, Task

if TYPE_CHECKING:
    import pandas as pd

VARIANTS = ("mpmd", "bipartite")
MOST_INSTANCES = 20_000_000
KEYS = ("generator", "pairs", "variant", "seed")
VALUES = ("total", "dual", "optimum", "ratio")
FIELDS = ("status", "count", "slack")
COLUMNS = (*KEYS, "certified", *VALUES, *(f"{name}.{field}" for name in CLAIMS for field in FIELDS))
_RATIONAL = re.compile(r"-?[0-9]{1,2000}(/[1-9][0-9]{0,2000})?")


def _grid(generator: str) -> tuple[int, int] | None:
    """(instants, points), from a name such as "grid-3x4"."""
    if generator in GENERATORS:
        return None
    instants, _, points = str(generator).removeprefix("grid-").partition("x")
    if str(generator).startswith("grid-") and all(
        side.isdecimal() and len(side) < 5 and int(side) for side in (instants, points)
    ):
        return int(instants), int(points)
    raise InputError(
        f"the generator {quote(generator)} is none of {', '.join(GENERATORS)}, "
        "nor a grid such as grid-3x4"
    )


def _grid_size(grid: tuple[int, int], pairs: int, variant: str) -> int:
    count = 2 * pairs
    signs = math.comb(count - 1, pairs) if variant == "bipartite" else 1
    return math.comb(grid[0] + count - 2, count - 1) * int(grid[1] ** count) * signs


@functools.lru_cache(maxsize=4)
def _grid_parts(instants: int, pairs: int) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """The later requests' times, and the sets of negative requests. The first request is a
    positive one at time 0, since shifting time and flipping all signs change nothing.
    """
    later = itertools.combinations_with_replacement(range(instants), 2 * pairs - 1)
    return list(later), list(itertools.combinations(range(1, 2 * pairs), pairs))


def sweep_instance(generator: str, pairs: int, variant: str, seed: int) -> Instance:
    """The instance behind a row of a sweep. On a grid, `seed` is its number."""
    if variant not in VARIANTS:
        raise InputError(f"the variant {quote(variant)} is none of {', '.join(VARIANTS)}")
    if (grid := _grid(generator)) is None:
        return random_instance(pairs, seed, generator=generator, bipartite=variant == "bipartite")
    limits.require_at_most(whole(pairs, "pairs", 1), 8, "pairs on a grid")
    limits.require_at_most(size := _grid_size(grid, pairs, variant), MOST_INSTANCES, "instances")
    if whole(seed, "the seed") >= size:
        raise InputError(f"{generator} has only {size:,} instances of this size and variant")
    times, negatives = _grid_parts(grid[0], int(pairs))
    rest, when = divmod(int(seed), len(times))
    positions = []
    for _ in range(2 * pairs):
        rest, position = divmod(rest, grid[1])
        positions.append(position)
    signs = [-1 if u in negatives[rest] else 1 for u in range(2 * pairs)]
    return Instance([0, *times[when]], positions, signs if variant == "bipartite" else None)


def _rows(
    generator: str, pairs: int, variant: str, seeds: Sequence[int], lp: bool
) -> list[list[Any]]:
    rows = []
    for seed in seeds:
        instance = sweep_instance(generator, pairs, variant, seed)
        report = certify(instance) if lp else certify(instance, full_lp_limit=0, laminar_lp_limit=0)
        values = [json_text(getattr(report, name)) for name in VALUES]
        claims = [
            x
            for claim in report.claims
            for x in (claim.status, claim.count, json_text(claim.slack))
        ]
        rows.append([generator, pairs, variant, seed, report.certified, *values, *claims])
    return rows


def _vetted(task: Task, rows: list[list[Any]]) -> list[list[Any]]:
    expected = [[*task[:3], seed] for seed in task[3]]
    if [row[:4] for row in rows] != expected or {len(row) for row in rows} != {len(COLUMNS)}:
        raise ValueError("its rows are not those of its seeds")
    for row in rows:
        statuses, counts, slacks = (row[len(KEYS) + 1 + len(VALUES) + at :: 3] for at in range(3))
        texts = [text for text in (*row[5:9], *slacks) if text is not None]
        if not (
            set(statuses) <= {"holds", "fails", "skipped"}
            and set(map(type, counts)) == {int}
            and all(map(_RATIONAL.fullmatch, texts))
            and row[4] is ("holds" in statuses and "fails" not in statuses)
        ):
            raise ValueError(f"the row of seed {row[3]} contradicts itself")
    return rows


def _distinct(values: Any) -> list[Any]:
    return list(dict.fromkeys([values] if isinstance(values, str | int) else values))


def sweep(
    generators: Iterable[str] = GENERATORS,
    pairs: Iterable[int] = (2, 4, 8),
    variants: Iterable[str] = VARIANTS,
    seeds: int | range = 20,
    *,
    lp: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
) -> "pd.DataFrame":
    """Certify generators × pairs × variants × seeds, with a row for each instance.

    Each claim has the columns `<claim>.status`, `.count` and `.slack`; `summarize` adds them up.
    Values are Fractions. `sweep_instance` rebuilds a row's instance from its first four columns.

    Parameters
    ----------
    generators
        Names from `GENERATORS`. "grid-TxP" is every instance with times below T on the points
        0 to P − 1 of a line, whatever `seeds` is.
    seeds
        How many, from 0; or a range.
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
    axes = _distinct(generators), sizes, _distinct(variants)
    tasks: list[Task] = []
    instances = 0
    for generator, size, variant in itertools.product(*axes):
        sweep_instance(generator, size, variant, min(seeds[:1] or [0]) * (generator in GENERATORS))
        numbers = range(_grid_size(grid, size, variant)) if (grid := _grid(generator)) else seeds
        instances += len(numbers[: MOST_INSTANCES + 1])
        limits.require_at_most(instances, MOST_INSTANCES, "instances in one sweep")
        batch = max(1, 400 // size)
        tasks += [
            (generator, size, variant, numbers[at : at + batch], bool(lp))
            for at in range(0, len(numbers), batch)
        ]
    job = dict(zip(("generators", "pairs", "variants"), axes))
    settings = {
        "kind": "sweep",
        **job,
        "seeds": [seeds.start, seeds.stop, seeds.step],
        "lp": bool(lp),
    }
    brief = instances * max(sizes, default=0) < 2000  # over before other processes would start
    pool = Pool(1 if workers is None and brief else workers, scheduler)
    batches = pool.map(_rows, tasks, settings, journal, _vetted)
    frame = pd.DataFrame(list(itertools.chain(*batches)), columns=list(COLUMNS), dtype=object)
    parse = functools.lru_cache(maxsize=2**16)(
        lambda text: None if text is None else Fraction(text)
    )
    for column in COLUMNS:
        if column in VALUES or column.endswith(".slack"):
            frame[column] = pd.Series(list(map(parse, frame[column])), dtype=object)
    return frame.infer_objects()


def summarize(rows: "pd.DataFrame", by: Sequence[str] = ()) -> "pd.DataFrame":
    """For each claim, on how many instances of a sweep it holds, fails and was skipped; how many
    items it covered; and its smallest slack. `by` names columns to split on, such as "pairs".
    """
    import pandas as pd

    by = _distinct(by)
    summary = []
    for key, group in rows.groupby(by, sort=False) if by else [((), rows)]:
        for name in CLAIMS:
            status, count, slack = (group[f"{name}.{field}"] for field in FIELDS)
            tally = (int((status == each).sum()) for each in ("holds", "fails", "skipped"))
            least = min(map(Fraction, set(slack.dropna())), default=None)
            summary.append((*key, name, *tally, int(count.sum()), least))
    columns = [*by, "claim", "holds", "fails", "skipped", "count", "smallest_slack"]
    return pd.DataFrame(summary, columns=columns)
