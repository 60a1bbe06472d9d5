"""Options and output that several commands share."""

import contextlib
import copy
import functools
import json
import shlex
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import click

from proofs_check import CLAIMS, Certificate, InputError
from proofs_check.toolkit import (
    FULL_LP_LIMIT,
    LAMINAR_LP_LIMIT,
    WITNESS_FOR,
    as_a_task,
    budgeted,
    either_from_json,
    one_line,
    read_bytes,
    read_stream,
    requests_from_json,
)

from ..files.reading import read_instance
from ..files.trips import EARLY_ENDS
from ..instances.instance import Instance, noted
from ..instances.metric import METRICS
from ..instances.named_points import SYMMETRIZE
from ..instances.numbered_dates import TIME_FORMATS
from ..online.delay import Delay
from .user_files import named, split_list

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def text(flag: str, metavar: str, help: str) -> Decorator:
    return click.option(flag, metavar=metavar, help=help)


def statements_in(context: click.Context, parameter: click.Parameter, given: str | None) -> Any:
    """One statement; or a list, for `all` and for several with commas between them."""
    if given is None:
        return None
    statements = CLAIMS if given == "all" else list(map(named, split_list(given)))
    return statements if len(statements) > 1 else statements[0]


def code(flag: str, text: str, default: str | None = None) -> Decorator:
    """A built-in's name, or FILE.py:NAME."""

    def resolved(context: click.Context, parameter: click.Parameter, given: str | None) -> Any:
        context.meta[flag] = given
        return given and named(given)

    return click.option(
        flag,
        default=default,
        callback=resolved,
        show_default=True,
        metavar="NAME",
        help=text,
    )


def listing(flag: str, default: tuple[str, ...], text: str) -> Decorator:
    """Several of what `code` takes."""

    def resolved(context: click.Context, parameter: click.Parameter, given: str) -> list[Any]:
        context.meta[flag] = given
        return list(map(named, split_list(given)))

    return click.option(
        flag,
        default=",".join(default),
        callback=resolved,
        show_default=True,
        metavar="A,B",
        help=text,
    )


def sizes(default: str, text: str) -> Decorator:
    def parsed(context: click.Context, parameter: click.Parameter, given: str) -> list[int]:
        try:
            return [int(size) for size in given.split(",")]
        except ValueError:
            raise click.BadParameter("expected whole numbers, such as 2,4,8") from None

    return click.option(
        "--pairs", default=default, callback=parsed, show_default=True, metavar="M,M", help=text
    )


def size_or_any(given: str) -> int | None:
    if given.strip().lower() == "any":
        return None
    if not given.strip().isdecimal() or int(given) < 1:
        raise click.BadParameter(f"{given!r} is neither a whole number from 1 on, nor `any`")
    return int(given)


def switch(flag: str, text: str) -> Decorator:
    return click.option(flag, is_flag=True, help=text)


def number(flag: str, default: int | None, text: str, least: int = 0) -> Decorator:
    return click.option(
        flag, type=click.IntRange(least), default=default, show_default=True, metavar="N", help=text
    )


def out(text: str, required: bool = False) -> Decorator:
    return destination("--out", text, required)


def destination(flag: str, text: str, required: bool = False) -> Decorator:
    return click.option(flag, metavar="FILE", required=required, help=text)


as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, with exact values as strings."
)
optimum_limit = number(
    "--optimum-limit",
    None,
    "Prove OPT up to this many requests.  [default: 200,000; 50,000 with signs]",
)
work_limit = number(
    "--work-limit", 1, "Allow a saved file N times the usual work and memory.", least=1
)


def delay(command: Callable[..., Any]) -> Any:
    """The two options reach the command as one argument, `delay`."""

    @text("--delay-slopes", "1,1/4", "A wait costs f(wait), where f has these slopes …")
    @text("--delay-breaks", "2", "… which change at these waits, in the instance's unit of time.")
    @functools.wraps(command)
    def with_a_delay(delay_slopes: str | None, delay_breaks: str | None, **given: Any) -> Any:
        if delay_slopes is None:
            if delay_breaks is not None:
                raise click.UsageError("--delay-breaks goes with --delay-slopes")
            return command(delay=None, **given)
        breaks = delay_breaks.split(",") if delay_breaks else []
        return command(delay=Delay(delay_slopes.split(","), breaks), **given)

    return with_a_delay


file_options = together(  # those that also bear on a matrix or a graph
    switch("--closure", "Mend a matrix's triangle inequality by shortest paths."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    text("--encoding", "E", "The text encoding, such as cp1251."),
    click.option(
        "--comments",
        type=click.Choice(["skip", "keep"]),
        help="Whether lines that start with #, % or // are comments.",
    ),
    click.option(
        "--symmetrize",
        type=click.Choice(SYMMETRIZE),
        help="For distances that differ by direction. undirected lets every edge run both ways.",
    ),
    text(
        "--edge-columns",
        "A,B,L",
        "The graph's columns: an edge's two points, and perhaps its length.",
    ),
    text("--edge-length", "NAME", "The graph's column of lengths; none counts edges."),
    number(
        "--first-point",
        None,
        "The number of the first row of a matrix that names no points.  [default: 0]",
    ),
    text(
        "--metric-part", "NAME", "The sheet, member or JSON key that holds the matrix or the graph."
    ),
)

input_options = together(
    click.option(
        "--metric",
        type=click.Choice(METRICS),
        metavar="M",
        help=f"{', '.join(METRICS)}. By default, what the columns suggest.",
    ),
    text("--matrix", "FILE", "A distance matrix over the points that the position column names."),
    text("--graph", "FILE", "Lines of two points and a length; distances are shortest paths."),
    text(
        "--distance-weight",
        "W",
        "The waiting time that one unit of distance is worth.  [default: 1]",
    ),
    text(
        "--time-column",
        "A,B",
        "One column, or any list of parts, as in date,time or year,month,day,hour. A last comma "
        "says that there is no other part. Default: time, timestamp, date, ….",
    ),
    text("--position-columns", "A,B", "Default: x,y,z, or lat,lon, or point."),
    text("--sign-column", "C", "Default: sign, if there is one. It makes the instance bipartite."),
    text("--id-column", "C", "Default: id, or else the row's number from 0."),
    text("--negative-time-column", "A,B", "Each row also makes a negative request, at this time …"),
    text("--negative-position-columns", "A,B", "… and at this position."),
    click.option(
        "--early-ends",
        type=click.Choice(EARLY_ENDS),
        help="For trips that end before they start: add a day to the end, or keep them so.",
    ),
    text(
        "--time-unit",
        "U",
        "What dates are counted in: milliseconds, seconds (default), minutes, hours, days, weeks.",
    ),
    text(
        "--resolution",
        "R",
        "Round irrational distances up to this, and large data that exceeds 64 bits to it.",
    ),
    text("--circumference", "L", "The length of the ring."),
    switch("--drop-surplus", "Leave out, and list, the latest requests that cannot be paired."),
    switch("--keep-digits", "Never round the input, even where exact arithmetic is slow."),
    click.option(
        "--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="Day, month or year first."
    ),
    number("--year", None, "For dates that have none.", least=1000),
    text(
        "--timezone", "ZONE", "For times without a zone, such as America/New_York.  [default: UTC]"
    ),
    text("--sheet", "NAME", "The sheet of an xlsx workbook, or the member of a zip."),
    click.option(
        "--time-format",
        type=click.Choice(TIME_FORMATS),
        metavar="F",
        help=f"What numeric times mean: {', '.join(TIME_FORMATS)}.",
    ),
    switch("--no-times", "Put every request at time 0."),
    switch("--no-header", "The first row is a request. Columns go by number, from 1."),
    switch("--drop-incomplete", "Leave out, and list, rows with a missing value."),
    switch("--keep-na", "Take NA, null, -9999 and the like as real names and numbers."),
    file_options,
    delay,
    work_limit,
)

check_options = together(
    switch("--no-lp", "Leave out the LPs and OPT. Every other claim is still checked."),
    number(
        "--full-lp-limit",
        FULL_LP_LIMIT,
        "Solve the LP over all subsets up to this many requests (18 at most).",
    ),
    number(
        "--laminar-lp-limit", LAMINAR_LP_LIMIT, "Solve the laminar LP up to this many requests."
    ),
    switch("--all-pairs", "Check each edge one by one, with no spatial bounds."),
)

workers = number("--workers", None, "Local processes.  [default: all cores]", least=1)
pool_options = together(
    workers,
    text("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler."),
    text("--journal", "FILE", "Save results here as they come; the same command resumes from it."),
)


def read(file: str, options: dict[str, Any]) -> Instance:
    return read_instance(
        file,
        **{
            name: value
            for name, value in options.items()
            if value is not None and value is not False
        },
    )


def save_witness(path: str | None, instance: Instance | None) -> None:
    """With a note of the algorithm for which it is bad, as the command line named that."""
    if path and instance is not None:
        algorithm = click.get_current_context().meta["--algorithm"]
        noted(copy.copy(instance), WITNESS_FOR.note(algorithm)).save(path)
        wrote(path)


def _meant_for(data: bytes) -> list[str]:
    """The option that runs a witness as it was meant."""
    try:
        algorithm = WITNESS_FOR.value_in(requests_from_json(data).notes)
    except InputError:  # it is no file of an instance
        return []
    return [] if algorithm is None else ["--algorithm", algorithm]


@as_a_task("reading")
def load_either(file: str, work_limit: int) -> Any:
    name = "standard input" if file == "-" else file
    with budgeted(work_limit):
        data = read_stream(sys.stdin.buffer, name) if file == "-" else read_bytes(file)
    if (
        data.lstrip()[:1].isalnum()
        or data[:4] in (b"PK\x03\x04", b"PAR1")
        or b'"mpmd-lp/instance"' in data[:60]
    ):
        command = shlex.join(["mpmd-lp", "certify", file, *_meant_for(data), "--out", "run.json"])
        raise InputError(
            f"{name} is not a certificate (invalid JSON, or only requests). "
            f"`{one_line(command)}` makes one from a file of requests"
        )
    return either_from_json(data, name, work_limit)


def load(file: str, work_limit: int) -> Certificate:
    if not isinstance(found := load_either(file, work_limit), Certificate):
        raise InputError(f"{file} is a proof, not one run; worst-case --out saves a run")
    return found


def only_results() -> AbstractContextManager[Any]:
    """What a user's code prints goes to standard error, where it spoils no JSON or CSV."""
    return contextlib.redirect_stdout(sys.stderr)


def show(result: Any, as_json: bool) -> None:
    click.echo(json.dumps(result.to_dict(), indent=2) if as_json else repr(result))


def wrote(path: str) -> None:
    click.echo(f"wrote {path}", err=True)
