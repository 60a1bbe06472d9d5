"""compare, sweep, worst-case, prove and reproduce."""

from pathlib import Path
from typing import Any

import click

from proofs_check.toolkit import render, write_text

from ..algorithms.registry import ALGORITHMS
from ..experiments import comparison, reproduction, sweeps
from ..experiments.sweep_instances import VARIANTS
from ..exports.spreadsheet import csv_text
from ..instances.generators import GENERATORS
from ..questions import proving, worst_cases
from . import options
from .user_files import named, split_list


def _names(context: click.Context, parameter: click.Parameter, text: str) -> list[Any]:
    return list(map(named, split_list(text)))


_algorithm = click.option(
    "--algorithm",
    default="greedy-dual",
    callback=lambda context, parameter, text: named(text),
    show_default=True,
    metavar="NAME",
    help=f"{', '.join(ALGORITHMS)}; with parameters, as in 'hemisphere(epsilon=1/2)'; "
    "or FILE.py:NAME, a rule or a class of your own.",
)
_restrictions = options.together(
    options.switch("--bipartite", "The bipartite variant."),
    options.switch("--two-points", "Allow only metrics of two points."),
    options.switch("--line", "Allow only points on a line."),
)
_proof = options.destination("--proof", "Save the proof here, for `check`.")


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
@click.option(
    "--time-limit", type=float, metavar="S", help="Seconds for each algorithm.  [default: 120]"
)
def compare(
    file: str,
    as_json: bool,
    algorithms: list[Any],
    optimum_limit: int | None,
    no_lp: bool,
    time_limit: float | None,
    **rest: Any,
) -> int:
    """Tabulate the costs of several algorithms on FILE, each schedule validated."""
    with options.only_results():
        result = comparison.compare(
            options.read(file, rest),
            algorithms,
            optimum_limit=0 if no_lp else optimum_limit,
            time_limit=time_limit,
        )
    options.show(result, as_json)
    return 0 if result.certified else 1


@click.command()
@_listing(
    "--generators",
    GENERATORS,
    "grid-TxP is every instance on T instants and P points of a line; FILE.py:NAME is your own.",
)
@click.option(
    "--pairs", default="2,4,8", callback=_sizes, show_default=True, metavar="M,M", help="The sizes."
)
@click.option("--variants", metavar="A,B", help="mpmd, bipartite.  [default: all that apply]")
@_algorithm
@click.option(
    "--statement",
    "statements",
    multiple=True,
    metavar="FILE.py:NAME",
    help="A statement of your own. Repeat it for several.",
)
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
    rest["variants"] = split_list(rest["variants"]) if rest["variants"] else VARIANTS
    rest["statements"] = list(map(named, rest["statements"]))
    with options.only_results():
        rows = sweeps.sweep(seeds=numbers, lp=not no_lp, journal=journal or scratch, **rest)
    if rows.empty:  # status 0 would say that claims hold
        raise click.UsageError("there is no instance to check; --seeds must be at least 1")
    text = csv_text(list(rows.columns), rows.itertuples(index=False))
    if out:
        write_text(out, text)
        options.wrote(out)
    else:
        click.echo(
            text.encode(errors="backslashreplace"), nl=False
        )  # as bytes, its CRLF stays as it is
    for leftover in (scratch, f"{scratch}.lock") if scratch else ():
        Path(leftover).unlink(missing_ok=True)
    summary = sweeps.summarize(rows)
    click.echo(render(list(summary.columns), summary.itertuples(index=False)), err=True)
    return 0 if rows["certified"].all() and not summary["fails"].any() else 1


@click.command("worst-case")
@click.option(
    "--pairs", type=click.IntRange(1), required=True, metavar="M", help="m; there are 2m requests."
)
@_algorithm
@_restrictions
@click.option(
    "--mode",
    type=click.Choice(worst_cases.MODES),
    default="auto",
    help="exhaustive insists on a proof by programs, and trace on one that follows the code. "
    "search finds a lower bound. auto is exact where it can be.",
)
@options.number("--budget", None, "Search, with this many trial runs at each size.", least=1)
@options.number("--seed", 0, "For the search.")
@options.out("Save the worst run's certificate here.")
@options.destination("--witness", "Save an instance here on which a fresh run is within 0.1%.")
@_proof
@options.as_json
@options.pool_options
def worst_case(out: str | None, witness: str | None, as_json: bool, **settings: Any) -> None:
    """Find an algorithm's worst ratio on M pairs, exactly where that is possible."""
    with options.only_results():
        result = worst_cases.worst_case(**settings)
    for path, part in ((out, result.certificate), (witness, result.witness)):
        if path and part is not None:
            part.save(path)
            options.wrote(path)
    if settings["proof"] and result.proof:
        options.wrote(settings["proof"])
    options.show(result, as_json)


@click.command()
@click.argument("statement", metavar="FILE.py:NAME")
@options.number("--pairs", 2, "m; there are 2m requests.", least=1)
@_algorithm
@_restrictions
@_proof
@options.destination("--witness", "Save the counterexample's instance here.")
@options.pool_options
def prove(statement: str, witness: str | None, **settings: Any) -> int:
    """Decide your statement for all instances of M pairs. Exit with 0 only if it is proved."""
    with options.only_results():
        lemma = proving.prove(named(statement), **settings)
    if lemma.counterexample and witness:
        lemma.counterexample.instance.save(witness)
        options.wrote(witness)
    if lemma.proved and settings["proof"]:
        options.wrote(settings["proof"])
    click.echo(repr(lemma))
    return 0 if lemma.proved else 1


@click.command()
@options.as_json
def reproduce(as_json: bool) -> int:
    """Reproduce the paper: each claim, predicted and measured."""
    result = reproduction.reproduce()
    options.show(result, as_json)
    return 0 if result.agrees else 1


COMMANDS = [compare, sweep, worst_case, prove, reproduce]
