"""compare, sweep, worst-case and reproduce."""

from pathlib import Path
from typing import Any

import click

from proofs_check.toolkit import render, write_text

from ..algorithms.registry import ALGORITHMS
from ..experiments import comparison, reproduction, sweeps
from ..exports.spreadsheet import csv_text
from ..extremal import worst_cases
from ..instances.generators import GENERATORS
from . import options


def _names(context: click.Context, parameter: click.Parameter, text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _sizes(context: click.Context, parameter: click.Parameter, text: str) -> list[int]:
    try:
        return [int(size) for size in text.split(",")]
    except ValueError:
        raise click.BadParameter("expected whole numbers, such as 2,4,8") from None


def _listing(flag: str, default: tuple[str, ...], text: str = "") -> options.Decorator:
    return click.option(
        flag,
        default=",".join(default),
        callback=_names,
        show_default=True,
        metavar="A,B",
        help=text,
    )


@click.command()
@click.argument("file")
@options.as_json
@_listing("--algorithms", ALGORITHMS)
@options.input_options
@options.optimum_limit
@options.switch("--no-lp", "Leave out OPT, and give ratios to D.")
def compare(
    file: str, as_json: bool, algorithms: list[str], optimum_limit: int, no_lp: bool, **rest: Any
) -> int:
    """Tabulate the costs of several algorithms on FILE, each schedule validated."""
    result = comparison.compare(
        options.read(file, rest), algorithms, optimum_limit=0 if no_lp else optimum_limit
    )
    options.show(result, as_json)
    return 0 if result.certified else 1


@click.command()
@_listing(
    "--generators", GENERATORS, "grid-TxP is every instance on T instants and P points of a line."
)
@click.option(
    "--pairs", default="2,4,8", callback=_sizes, show_default=True, metavar="M,M", help="The sizes."
)
@_listing("--variants", sweeps.VARIANTS)
@options.number("--seeds", 20, "Instances for each generator, size and variant.")
@options.number("--first-seed", 0, "With --seeds 1, this repeats one row.")
@options.switch("--no-lp", "Leave out the two LPs. OPT is still proven.")
@options.out("Write the CSV here. Until it is whole, results are kept in OUT.journal.")
@options.pool_options
def sweep(
    seeds: int, first_seed: int, no_lp: bool, out: str | None, journal: str | None, **rest: Any
) -> int:
    """Check all claims on many instances, and write a CSV row for each.

    A summary of each claim goes to standard error. With --out or --journal, a killed sweep
    resumes when the same command is given again.
    """
    scratch = f"{out}.journal" if out and not journal and not out.startswith("/dev/") else None
    numbers = range(first_seed, first_seed + seeds)
    rows = sweeps.sweep(seeds=numbers, lp=not no_lp, journal=journal or scratch, **rest)
    if rows.empty:  # status 0 would say that claims hold
        raise click.UsageError("there is no instance to check; --seeds must be at least 1")
    text = csv_text(list(rows.columns), rows.itertuples(index=False))
    if out:
        write_text(out, text)
        options.wrote(out)
    else:
        click.echo(text, nl=False)
    for leftover in (scratch, f"{scratch}.lock") if scratch else ():
        Path(leftover).unlink(missing_ok=True)
    summary = sweeps.summarize(rows)
    click.echo(render(list(summary.columns), summary.itertuples(index=False)), err=True)
    return 0 if rows["certified"].all() else 1


@click.command("worst-case")
@click.option(
    "--pairs", type=click.IntRange(1), required=True, metavar="M", help="m; there are 2m requests."
)
@options.switch("--bipartite", "The bipartite variant.")
@options.switch("--two-points", "Allow only metrics of two points.")
@click.option(
    "--mode",
    type=click.Choice(["auto", "exhaustive", "search"]),
    default="auto",
    help="exhaustive proves the ratio (m ≤ 3), and search finds a lower bound. "
    "auto is exhaustive for m ≤ 2.",
)
@options.number("--budget", None, "Moves of the search. The default takes under a minute.", least=1)
@options.number("--seed", 0, "For the search.")
@options.out("Save the worst run's certificate here.")
@options.as_json
@options.pool_options
def worst_case(out: str | None, as_json: bool, **settings: Any) -> None:
    """Find Greedy Dual's worst ratio on M pairs by linear programming."""
    result = worst_cases.worst_case(**settings)
    if out:
        result.certificate.save(out)
        options.wrote(out)
    options.show(result, as_json)


@click.command()
@options.as_json
def reproduce(as_json: bool) -> int:
    """Reproduce the paper: each claim, predicted and measured."""
    result = reproduction.reproduce()
    options.show(result, as_json)
    return 0 if result.agrees else 1


COMMANDS = [compare, sweep, worst_case, reproduce]
