"""Choose an export by the file's name."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from proofs_check import Certificate, InputError, Report, check, linear_program
from proofs_check.toolkit import (
    FilePath,
    as_a_task,
    as_certificate,
    for_people,
    quote,
    record_of,
    replacing,
    requests_of,
    rows_of,
    write_text,
)

from ..instances.distances import Distances
from .latex import tabular, to_latex
from .spreadsheet import csv_text
from .vipr import vipr_text

# For each ending, what it can hold. The first is the default.
CONTENTS = {
    ".lp": ("primal", "dual"),
    ".mps": ("primal", "dual"),
    ".vipr": ("bound",),
    ".csv": ("matches", "duals"),
    ".tex": ("report", "matches", "duals"),
}


@as_a_task("exporting")
def export(
    run: Report | Certificate, path: FilePath, what: str | None = None, *, sets: Any = None
) -> None:
    """Write part of a certificate for another tool. The file is written whole, or not at all.

    Parameters
    ----------
    run
        A `Report` or a `Certificate`.
    path
        Its ending selects the format.
    what
        ".lp" and ".mps" hold the "primal" or the "dual". MPS has no portable way to maximise, so
        there the dual's objective is negated. ".vipr" holds the "bound" OPT ≥ D. ".csv" holds
        "matches" or "duals", and ".tex" the "report" or those. The first is the default.
    sets
        For an LP, as for `linear_program`.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the format cannot hold `what`, or the path cannot be written. Also for the "bound",
        if the duals are infeasible.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "primal.lp")
    ...     mp.export(mp.run(mp.Instance(times=[0, 1], positions=[0, 4])), path)
    ...     "5 x_0_1" in path.read_text()
    True
    """
    certificate = as_certificate(run, "export")
    what, ending = content_of(path, what), Path(path).suffix.lower()
    if ending in (".lp", ".mps"):
        _write_program(certificate, path, what, sets, ending)
    elif ending == ".vipr":
        write_text(path, vipr_text(certificate))
    elif what == "report":
        write_text(path, to_latex(run if isinstance(run, Report) else check(certificate)))
    elif what == "matches":
        write_text(path, (csv_text if ending == ".csv" else tabular)(*_matches(certificate)))
    elif ending == ".csv":
        write_text(path, csv_text(certificate.duals.columns, rows_of(certificate.duals)))
    else:
        write_text(path, tabular(*for_people(certificate.duals)))


def content_of(path: FilePath, what: str | None) -> str:
    """What an export to this file holds."""
    ending = Path(path).suffix.lower()
    if ending not in CONTENTS:
        raise InputError(f"{path}: the name must end in one of {', '.join(CONTENTS)}")
    what = what or CONTENTS[ending][0]
    if what not in CONTENTS[ending]:
        raise InputError(
            f"a {ending} file holds {' or '.join(CONTENTS[ending])}, not {quote(what)}"
        )
    return what


def _write_program(
    certificate: Certificate, path: FilePath, form: Any, sets: Any, ending: str
) -> None:
    import pulp

    program = linear_program(certificate, sets)
    if not program.edges:
        raise InputError("an instance without edges has no LP to write")
    problem = program.to_pulp(form)
    if ending == ".mps" and form == "dual":
        problem.sense = pulp.LpMinimize
        problem.setObjective(-problem.objective)
        problem.name = "mpmd_dual_negated"
    with replacing(path) as scratch:
        (problem.writeLP if ending == ".lp" else problem.writeMPS)(str(scratch))


def _matches(certificate: Certificate) -> tuple[Any, Any]:
    requests, part = requests_of(certificate), record_of(certificate).matches
    ids = requests.ids or [str(u) for u in range(len(requests))]
    arrival = requests.arrival
    ticks = (
        part.time,
        part.time - arrival[part.u],
        part.time - arrival[part.v],
        Distances(requests).between(part.u, part.v),
    )
    rows = zip(part.u.tolist(), part.v.tolist(), zip(*(column.tolist() for column in ticks)))
    header = "first_id", "second_id", "time", "first_wait", "second_wait", "distance"
    return header, (
        (ids[u], ids[v], *(Fraction(x, requests.scale) for x in values)) for u, v, values in rows
    )
