"""plot and export."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from proofs_check import InputError, Report, check
from proofs_check.toolkit import record_of, replacing, requests_of

from .. import plots
from ..exports import writing
from . import options
from .commands import command

# Each picture, and the options that it takes.
KINDS: dict[str, tuple[Any, set[str]]] = {
    "sets": (plots.active_sets, {"time"}),
    "space-time": (plots.space_time, {"time", "optimum"}),
    "tree": (plots.laminar_tree, set()),
    "cost": (plots.cost_growth, set()),
    "path": (plots.marked_path, {"request"}),
    "ratio": (None, set()),
}


@command(
    main="--out --kind --time --request --optimum",
    example="mpmd-lp demo --out run.json && mpmd-lp plot run.json --kind tree --out tree.pdf",
)
@click.argument("cert")
@options.out("A .pdf, .svg or .png file.", required=True)
@click.option(
    "--kind",
    type=click.Choice(list(KINDS)),
    default="sets",
    show_default=True,
    help="Which picture.",
)
@click.option(
    "--time", metavar="T", help="For sets: the moment. For space-time: the window's start."
)
@options.number(
    "--request", None, "For path: one end of the pair.  [default: the most distant pair]"
)
@click.option(
    "--optimum", is_flag=True, default=None, help="For space-time: also draw OPT's matching."
)
@options.work_limit
def plot(cert: str, out: str, kind: str, work_limit: int, **given: Any) -> None:
    """Draw a picture of the certificate CERT."""
    from matplotlib.figure import Figure

    draw, takes = KINDS[kind]
    given = {name: value for name, value in given.items() if value is not None}
    if unused := given.keys() - takes:
        raise click.UsageError(f"--{min(unused)} does not apply to --kind {kind}")
    if (ending := Path(out).suffix.lower()) not in (".pdf", ".svg", ".png"):
        raise click.UsageError("--out must end in .pdf, .svg or .png")
    certificate, figure = (
        options.load(cert, work_limit),
        Figure(figsize=(7, 4.6), layout="constrained"),
    )
    if draw:
        draw(certificate, ax=figure.subplots(), **given)
    else:
        report = check(certificate, full_lp_limit=0, laminar_lp_limit=0, work_limit=work_limit)
        plots.ratios(_ratio_of(report, cert), figure.subplots())
    with replacing(out) as scratch:
        figure.savefig(scratch, format=ending[1:], dpi=150)
    options.wrote(out)


def _ratio_of(report: Report, cert: str) -> dict[str, dict[int, Fraction]] | list[Report]:
    """A run's total / OPT as a series for `plots.ratios`."""
    if not report.certified:
        verdict = str(report).splitlines()[-1]
        raise InputError(f"--kind ratio needs a certified run, and {cert} is {verdict}")
    if not report.ratio:
        algorithm = "" if record_of(report.certificate).algorithm is None else " --algorithm ..."
        raise click.UsageError(
            "--kind ratio needs a certified run with a proof of OPT. "
            f"`mpmd-lp certify {cert}{algorithm} --out new.json`, without --no-lp, makes one"
        )
    if requests_of(report.certificate).delay is not None:
        return [report]  # so that the bounds for linear waiting are left out
    return {"this run": {max(1, report.pairs): report.ratio}}


@command(
    main="--out --what --sets",
    example="mpmd-lp demo --out run.json && mpmd-lp export run.json --what dual --out dual.lp",
)
@click.argument("cert")
@options.out("Its ending selects the format.", required=True)
@click.option(
    "--what",
    type=click.Choice(["primal", "dual", "bound", "matches", "duals", "report"]),
    help="Which part; see above.",
)
@click.option(
    "--sets",
    type=click.Choice(["all", "recorded", "laminar"]),
    help="For an LP; laminar means recorded. Default: all subsets up to 14 requests.",
)
@options.work_limit
def export(cert: str, out: str, what: str | None, sets: str | None, work_limit: int) -> int:
    """Write part of the certificate CERT for another tool.

    \b
    .lp, .mps   the primal, or --what dual (negated in MPS, which only minimises)
    .vipr       the bound OPT ≥ D, for viprchk, if the duals are feasible
    .csv        the matches with your ids, or --what duals
    .tex        the report, or --what matches or duals

    The report is a check, so its exit status is that of `check`.
    """
    certificate = options.load(cert, work_limit)
    judged = writing.content_of(out, what) == "report"
    report = check(certificate, work_limit=work_limit) if judged else None
    writing.export(certificate if report is None else report, out, what, sets=sets)
    options.wrote(out)
    if what == "dual" and out.lower().endswith(".mps"):
        click.echo("MPS only minimises, so this file's optimum is minus the dual's", err=True)
    if report is None or report.certified:
        return 0
    click.echo(str(report).splitlines()[-1], err=True)
    return 1


COMMANDS = [plot, export]
