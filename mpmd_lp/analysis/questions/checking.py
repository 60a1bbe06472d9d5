"""`check`: the checker's verdict and, for a proof, whether it is about the code that it names."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import proofs_check
from proofs_check import Certificate, InputError, Proof, ProofReport
from proofs_check.proof_language import (
    EveryMReport,
    OneSizeReport,
    Predictions,
    ProofFile,
    StandsForProof,
    Tally,
    names_its_runs,
    parts_of,
)
from proofs_check.toolkit import FULL_LP_LIMIT, LAMINAR_LP_LIMIT, FilePath, as_a_task, budgeted

from ...algorithms.mixtures import serves_bipartite
from ...algorithms.registry import AlgorithmLike, built_in_named, on_points
from ...errors import AbsentError, AlgorithmError, NotLinearError
from ...online.interface import Randomized
from ...parallel.tasks import Pool
from ...study.cross_examination import cross_examine
from ...study.named_claims import as_statement, statement_in, text_of
from ...study.posing import pose_in
from ...study.runner import Runner
from ...study.scope import Scope
from ...study.statements import Statement
from ...study.studied_code import StudiedCode
from ..provers.methods import METHODS
from ..symbolic.tracer import notes_from
from .every_m import held_to_its_table


@as_a_task("checking")
def check(
    certificate: Certificate | Proof | StandsForProof | FilePath,
    *,
    algorithm: AlgorithmLike | None = None,
    statement: Statement | str | None = None,
    lp: bool = True,
    full_lp_limit: int = FULL_LP_LIMIT,
    laminar_lp_limit: int = LAMINAR_LP_LIMIT,
    all_pairs: bool = False,
    claims: Iterable[str] | None = None,
    work_limit: int | None = 1,
    workers: int | None = 1,
) -> Any:
    """Judge every claim of a certificate, or a proof, in exact arithmetic.

    Parameters
    ----------
    certificate
        A `Certificate`, a `Proof` or a `Game`; or the path of a certificate or a proof.
    algorithm, statement
        The code that a proof should be about. It is traced again inside each leaf of the proof. A
        built-in algorithm that the file names need not be given, nor need a statement from
        `CLAIMS`. Without the code, the verdict is at best "partial". No text in the file is
        ever run.
    lp
        False leaves out the LPs and OPT. Every other claim is still checked.
    full_lp_limit, laminar_lp_limit
        The most requests at which the LP over all subsets (18 at most), and the LP over the
        recorded family, are solved.
    all_pairs
        Compute the slack of each edge, even where a bound could rule out many at once.
    claims
        Names from `CLAIMS`. The others are reported as skipped. Each that is named must hold:
        if it has to be skipped, the report fails.
    work_limit
        Allow this many times the default budget of work and memory; None allows any.
    workers
        Processes that trace the code again; None takes all cores.

    Returns
    -------
    Report, ProofReport or GameReport
        For a certificate, a proof or a game. Each has a `verdict`.

    Raises
    ------
    InputError
        If the file is malformed. A well-formed forgery gives a report that fails.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.check(mp.run(mp.Instance(times=[0, 1], positions=[0, 4]))).verdict
    'certified'
    >>> mp.check(mp.worst_case(1, "greedy").proof, algorithm="hemisphere").verdict
    'failed'
    """
    report = proofs_check.check(
        certificate,
        lp=lp,
        full_lp_limit=full_lp_limit,
        laminar_lp_limit=laminar_lp_limit,
        all_pairs=all_pairs,
        claims=claims,
        work_limit=work_limit,
    )
    is_given = algorithm is not None or statement is not None
    if not isinstance(report, OneSizeReport | EveryMReport):
        if is_given:
            raise InputError("algorithm and statement go with the proof of a ratio or a lemma")
        return report
    if isinstance(report, EveryMReport):
        if statement is not None:
            raise InputError("this proof is of a ratio, and has no statement")
        return held_to_its_table(report, algorithm, work_limit) if report else report
    if report.verdict == "partial" or (report and is_given):
        with budgeted(work_limit):
            stated = None if statement is None else as_statement(statement)
            return _held_to(report, algorithm, stated, Pool(workers))
    return report


def _held_to(
    report: OneSizeReport, given: AlgorithmLike | None, statement: Statement | None, pool: Pool
) -> ProofReport:
    """It confirms only what it traces now. A statement that held of other code may not of this."""
    file, tally = parts_of(report)
    if statement is not None and file.statement is None:
        raise InputError("this proof is of a ratio, and has no statement")
    algorithm = given
    if given is None and file.built_in is not False:
        algorithm = built_in_named(file.algorithm)
    if algorithm is None:
        if statement is not None:
            raise InputError("the proof's algorithm is not a built-in, so give that too")
        return report
    algorithm = on_points(algorithm, Scope.stated_in(file).space.arguments.get("metric"))
    if statement is None and file.statement is not None and not isinstance(algorithm, Randomized):
        statement = statement_in(file.statement)
    studied = StudiedCode(Runner(algorithm), statement)
    fault, remarks = _misfit(file, studied), set[str]()
    traced = ("algorithm",) if names_its_runs(file) else ()
    traced += () if statement is None else ("statement",)  # type: ignore[assignment]
    if fault is None and traced:
        try:
            fault, remarks = _departure(file, tally, studied, pool)
        except (NotLinearError, AbsentError):
            raise
        except AlgorithmError as error:
            fault = str(error)
    if fault is not None:
        if given is None:
            fault += f". That is the built-in {file.algorithm}; if you mean other code, give it"
        if statement is not None:  # the fault may be that this statement, not the file's, is false
            file = replace(file, statement=text_of(statement))
        return OneSizeReport(file, replace(tally, fault=fault))
    return OneSizeReport(_about(file, studied, remarks), tally, traced)


def _departure(
    file: ProofFile, tally: Tally, given: StudiedCode, pool: Pool
) -> tuple[str | None, set[str]]:
    """Where the code departs from the proof, if it does; and the remarks of its runs.

    The code goes the way that it would if the proof were made now.
    """
    recheck = METHODS[file.method].recheck
    assert recheck is not None
    studied, scope = pose_in(Scope.stated_in(file), given.runner.algorithm, given.statement)
    with studied.proving():
        fault, remarks = recheck(file, tally, studied, pool)
        if fault is None:
            predictions = Predictions(file, tally) if names_its_runs(file) else None
            remarks.update(studied.notes, cross_examine(studied, scope, predictions))
    return fault, remarks


def _misfit(file: ProofFile, studied: StudiedCode) -> str | None:
    """Why the file's method cannot be about this algorithm."""
    runner = studied.runner
    name = runner.name
    if (file.weights or [1]) != runner.weights:
        return f"the proof has the weights {file.weights or [1]}, and {name} has {runner.weights}"
    misfit = METHODS[file.method].misfit(file, runner)
    if misfit is not None:
        return misfit
    if file.bipartite and not serves_bipartite(runner.algorithm):
        return f"the proof has signs, for which {name} is not defined"
    return None


def _about(file: ProofFile, studied: StudiedCode, remarks: set[str]) -> ProofFile:
    """The report speaks of the code that was traced, whatever the file says of it."""
    described = studied.description(file.bipartite)
    if studied.statement is None:
        del described["statement"]
    notes = [*(file.notes or ()), *notes_from(remarks, studied)]
    if described.get("statement", file.statement) != file.statement:
        notes.append("the file words its statement otherwise; this is about the one that was given")
    return replace(file, **described, notes=list(dict.fromkeys(notes)))
