"""demo, certify, check and generate."""

from typing import Any

import click

import proofs_check
from proofs_check.toolkit import (
    render,
    requests_json,
    requests_of,
    rows_of,
    write_text,
)

from .. import certification
from ..algorithms.greedy_dual import GreedyDual
from ..analysis.questions import checking
from ..exports.spreadsheet import csv_text
from ..instances.families import chain_instance, nested_instance, tight_instance
from ..instances.generators import GENERATORS, random_instance
from ..instances.instance import Instance
from ..instances.metric import METRICS
from . import options
from .commands import command

FAMILIES: dict[str, Any] = {
    "tight": tight_instance,
    "chain": chain_instance,
    "nested": nested_instance,
}


def _finish(report: proofs_check.Report, out: str | None, as_json: bool) -> int:
    if out:
        report.certificate.save(out)
        options.wrote(out)
    options.show(report, as_json)
    return 0 if report.certified else 1


@command(main="--out --json", example="mpmd-lp demo --out run.json")
@options.out("Save the certificate here.")
@options.as_json
def demo(out: str | None, as_json: bool) -> int:
    """Certify a small example, and show its dual solution."""
    instance = Instance(
        [0, 0, 3, 4, 6, 9], [(4, 0), (6, 0), (0, 1), (11, 2), (9, 5), (2, 2)], metric="manhattan"
    )
    report = certification.certify(instance)
    if not as_json:
        duals = report.certificate.duals
        grown = [row for row, each in zip(rows_of(duals), duals) if each.y]
        click.echo(f"Requests:\n{instance}\n\nSets that grew:\n{render(duals.columns, grown)}\n")
    return _finish(report, out, as_json)


@command(
    main="--out --algorithm --time-column --position-columns --metric --distance-weight --json",
    example="mpmd-lp certify examples/requests.csv --distance-weight 1/2 --out run.json",
)
@click.argument("file")
@options.out("Save the certificate here, as .json or .json.gz.")
@options.as_json
@options.code("--algorithm", "As for worst-case. A rival gets the three claims that apply to it.")
@options.input_options
@options.check_options
@options.optimum_limit
@options.number("--tie-seed", None, "Take tight edges in a seeded random order (plain engine).")
@click.option(
    "--pairing",
    type=click.Choice(["oldest", "nearest"]),
    default="oldest",
    help="Who pairs first inside a bipartite set.",
)
@click.option(
    "--engine",
    type=click.Choice(["auto", "plain", "compiled"]),
    default="auto",
    help="Both give the same certificate.",
)
def certify(
    file: str,
    out: str | None,
    as_json: bool,
    no_lp: bool,
    algorithm: Any,
    tie_seed: int | None,
    pairing: str,
    **rest: Any,
) -> int:
    """Run Greedy Dual, or --algorithm, on the requests in FILE, and check every claim.

    FILE is CSV, TSV, JSON, JSON Lines, xlsx or Parquet, or - for standard input.
    """
    names = "full_lp_limit", "laminar_lp_limit", "all_pairs", "optimum_limit", "engine"
    settings = {name: rest.pop(name) for name in names}
    if algorithm in (None, "greedy-dual"):
        algorithm = GreedyDual(pairing=pairing, tie_seed=tie_seed)
    elif tie_seed is not None or pairing != "oldest":
        raise click.UsageError("--tie-seed and --pairing are Greedy Dual's, and not for a rival")
    instance = options.read(file, rest)
    with options.only_results():
        report = certification.certify(instance, algorithm, lp=not no_lp, **settings)
    return _finish(report, out, as_json)


@command(
    main="--algorithm --statement --claim --require-full --json",
    example="mpmd-lp demo --out run.json && mpmd-lp check run.json --require-full",
)
@click.argument("cert")
@options.as_json
@options.check_options
@click.option(
    "--claim",
    "claims",
    type=click.Choice(proofs_check.CLAIMS),
    multiple=True,
    metavar="NAME",
    help="Check only this claim, which must hold. Repeat it for several.",
)
@options.switch("--require-full", "Exit with 1 unless the verdict is certified, not partial.")
@options.code("--algorithm", "For a proof: the algorithm that it should be about.")
@click.option(
    "--statement",
    callback=options.statements_in,
    metavar="NAME",
    help="For the proof of a lemma: FILE.py:NAME or the claim that it is about, as for prove.",
)
@options.workers
@options.work_limit
def check(
    cert: str, as_json: bool, no_lp: bool, claims: tuple[str, ...], require_full: bool, **rest: Any
) -> int:
    """Judge every claim of the certificate CERT, or a proof file, trusting nothing in it."""
    certificate = options.load_either(cert, rest["work_limit"])
    with options.only_results():
        report = checking.check(certificate, lp=not no_lp, claims=claims or None, **rest)
    options.show(report, as_json)
    if require_full and report.verdict == "partial":
        click.echo("the verdict is partial, and --require-full asks for a full one", err=True)
        return 1
    return 0 if report.certified else 1


@command(
    main="--pairs --generator --seed --out",
    example="mpmd-lp generate --pairs 50 --seed 1 | mpmd-lp certify -",
)
@options.number("--pairs", 10, "m; there are 2m requests.")
@click.option(
    "--generator",
    type=click.Choice([*GENERATORS, *FAMILIES]),
    default="uniform",
    show_default=True,
    help="tight, chain and nested are the lower-bound families.",
)
@options.number("--seed", None, "By default a fresh one, which is printed.")
@options.switch("--bipartite", "Give the requests signs.")
@click.option(
    "--metric", type=click.Choice(METRICS), help="Default: euclidean; manhattan for ties."
)
@options.number("--dimensions", None, "Coordinates of a position.  [default: 2]", least=1)
@options.number("--side", None, "Coordinates are below this.  [default: 100]", least=1)
@options.number("--mean-gap", None, "The mean time between arrivals.  [default: 10]")
@click.option("--epsilon", metavar="E", help="For tight, chain and nested.")
@options.delay
@options.out("A .json or .json.gz name keeps the metric; a .csv name gives a table.")
def generate(
    pairs: int, generator: str, bipartite: bool, epsilon: str | None, out: str | None, **rest: Any
) -> None:
    """Write an instance: to --out, or as JSON to standard output."""
    given = {name: value for name, value in rest.items() if value is not None}
    if generator in GENERATORS:
        if epsilon is not None:
            raise click.UsageError("--epsilon goes with the generators tight, chain and nested")
        instance = random_instance(pairs, generator=generator, bipartite=bipartite, **given)
    elif unused := given.keys() - {"seed", "delay"}:
        raise click.UsageError(f"--{min(unused).replace('_', '-')} does not apply to {generator}")
    else:
        instance = FAMILIES[generator](
            pairs, epsilon=epsilon, bipartite=bipartite, delay=rest["delay"]
        )
    click.echo(instance.notes[0], err=True)
    if out is None:
        click.echo(requests_json(requests_of(instance)), nl=False)
        return
    if not out.lower().removesuffix(".gz").endswith(".csv"):
        instance.save(out)
    elif instance.delay is not None:
        raise click.UsageError("a CSV cannot hold a delay; name a .json file")
    elif instance.metric in ("euclidean", "manhattan", "chebyshev"):
        write_text(out, csv_text(instance.columns, rows_of(instance)))
        if instance.metric != "euclidean":
            click.echo(f"read it with --metric {instance.metric}", err=True)
    else:
        raise click.UsageError(
            f"a CSV cannot hold this {instance.metric} metric; name a .json file"
        )
    options.wrote(out)


COMMANDS = [demo, certify, check, generate]
