"""sweep."""

import itertools
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import click

from proofs_check import CLAIMS
from proofs_check.toolkit import Destination, is_a_stream, render, target_of, write_from

from ..experiments.summaries import Summary
from ..experiments.sweep_instances import VARIANTS
from ..experiments.sweeps import PlannedSweep, planned
from ..exports.spreadsheet import csv_text
from ..files.destinations import lock_of
from ..instances.generators import GENERATORS
from ..parallel.journal import JournalError
from ..parallel.tasks import Pool
from . import options
from .commands import command
from .user_files import named, split_list


@command(
    main="--generators --pairs --seeds --algorithm --statement --out",
    example="mpmd-lp sweep --generators ties,bursts --pairs 2,3 --seeds 5 --out rows.csv",
)
@options.listing(
    "--generators",
    GENERATORS,
    "grid-TxP is every instance on T instants and P points of a line; FILE.py:NAME is your own.",
)
@options.sizes("2,4,8", "The sizes.")
@click.option(
    "--bipartite/--no-bipartite", default=None, help="One variant.  [default: all that apply]"
)
@click.option("--variants", metavar="A,B", help="Another way to say that: mpmd, bipartite.")
@options.listing("--algorithm", ("greedy-dual",), "As for worst-case. Several are compared.")
@click.option(
    "--statement",
    "statements",
    multiple=True,
    metavar="FILE.py:NAME",
    callback=lambda context, parameter, given: list(map(named, given)),
    help="A statement of your own. Repeat it for several.",
)
@click.option(
    "--claim",
    "claims",
    type=click.Choice([*CLAIMS, "all"]),
    multiple=True,
    metavar="NAME",
    help="Judge this claim, also on your own algorithm. Repeat it for several, or say `all`.",
)
@options.number("--seeds", 20, "Instances for each generator, size and variant.")
@options.number("--first-seed", 0, "With --seeds 1, this repeats one row.")
@options.switch("--no-lp", "Leave out the two LPs. OPT is still proven.")
@options.out("Write the CSV here. Until it is whole, results are kept in OUT.journal.")
@options.delay
@options.pool_options
def sweep(out: str | None, journal: str | None, **given: Any) -> int:
    """Check all claims on many instances, and write a CSV row for each.

    A summary of each claim goes to standard error. With --out or --journal, a killed sweep
    resumes when the same command is given again.
    """
    is_to_a_file = out is not None and not is_a_stream(target_of(out))
    work = planned(
        given["generators"],
        given["pairs"],
        split_list(given["variants"]) if given["variants"] else VARIANTS,
        range(given["first_seed"], given["first_seed"] + given["seeds"]),
        given["algorithm"] if len(given["algorithm"]) > 1 else given["algorithm"][0],
        given["bipartite"],
        given["statements"],
        not given["no_lp"],
        Pool(given["workers"], given["scheduler"], journal),
        given["delay"],
        CLAIMS if "all" in given["claims"] else given["claims"] or None,
    )
    if not work.tasks:  # status 0 would say that claims hold
        raise click.UsageError("there is no instance to check; --seeds must be at least 1")
    folder = target_of(str(out)).parent if is_to_a_file else None
    with tempfile.TemporaryFile(dir=folder) as spool:
        with options.only_results():
            if is_to_a_file and not journal:
                scratch, (summary, all_certified) = _write_resumably(work, spool, str(out))
            else:
                scratch, (summary, all_certified) = None, _write_rows(work, spool)
        spool.seek(0)
        if out:
            write_from(out, spool)
            options.wrote(out)
        else:
            shutil.copyfileobj(spool, sys.stdout.buffer)  # as bytes, its CRLF stays as it is
            sys.stdout.flush()
    if scratch is not None:
        _remove(scratch)
    click.echo(render(summary.columns, summary.rows()), err=True)
    return 0 if all_certified and not summary.has_failures else 1


def _write_resumably(
    work: PlannedSweep, spool: IO[bytes], out: str
) -> tuple[str, tuple[Summary, bool]]:
    """With a journal that nobody asked for, and its name. One that will not serve is left alone."""
    for number in itertools.count(1):
        scratch = Destination(f"{out}.journal" if number == 1 else f"{out}.{number}.journal")
        try:
            return scratch, _write_rows(
                replace(work, pool=replace(work.pool, journal=scratch)), spool
            )
        except JournalError as error:
            if not os.path.lexists(scratch.target):  # then no other name would do better
                raise
            click.echo(f"note: {scratch} is left as it is: {error.cause}", err=True)
            spool.seek(0)
            spool.truncate()
    raise AssertionError


def _remove(journal: str) -> None:
    for leftover in (target_of(journal), lock_of(journal)):
        Path(leftover).unlink(missing_ok=True)


def _write_rows(work: PlannedSweep, spool: IO[bytes]) -> tuple[Summary, bool]:
    """A task's rows at a time, so that memory does not grow with the sweep."""
    summary, all_certified = Summary(["algorithm"] if work.compares else []), True
    spool.write(csv_text(work.columns, []).encode(errors="backslashreplace"))
    for algorithm, rows in work.batches():
        spool.write(csv_text(None, rows).encode(errors="backslashreplace"))
        columns = dict(zip(work.columns, zip(*rows)))
        summary.add((algorithm,) if work.compares else (), columns)
        all_certified = all_certified and all(columns["certified"])
    return summary, all_certified


COMMANDS = [sweep]
