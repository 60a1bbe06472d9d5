"""`check`: from a certificate, a proof or the file of either to a report."""

import os
from collections.abc import Iterable
from typing import Any

from ..solvers import explicit, laminar
from ..trusted.base import limits
from ..trusted.base.budget import budgeted
from ..trusted.base.errors import InputError
from ..trusted.base.numbers import quote, whole
from ..trusted.base.progress import as_a_task
from ..trusted.claims.duality import Duality, Solvers
from ..trusted.claims.evidence import Evidence
from ..trusted.judging import ANY_ALGORITHM, CLAIMS, judge
from ..trusted.record.decoding import decode_record, parse
from ..trusted.record.parts import Record
from ..trusted.record.shape import well_formed
from ..trusted.record.unpacking import FilePath, read_bytes
from .certificate import Certificate, as_certificate, naming, record_of
from .proof import Proof, StandsForProof, proof_in
from .proof_formats import names_a_proof, stated_format
from .report import Report

# The most requests at which each LP is solved, unless the caller says otherwise
FULL_LP_LIMIT = 14
LAMINAR_LP_LIMIT = 500

SOLVERS = Solvers(explicit.solve_full, explicit.solve_listed, laminar.solve_laminar)

Checkable = Certificate | Proof | StandsForProof | FilePath


@as_a_task("checking")
def check(
    certificate: Checkable,
    *,
    lp: bool = True,
    full_lp_limit: int = FULL_LP_LIMIT,
    laminar_lp_limit: int = LAMINAR_LP_LIMIT,
    all_pairs: bool = False,
    claims: Iterable[str] | None = None,
    work_limit: int | None = 1,
) -> Any:
    """Judge every claim of a certificate in exact arithmetic.

    `mpmd_lp.check` does the same, and can also hold a proof to code.

    Parameters
    ----------
    certificate
        A `Certificate`, a `Proof` or a `Game`; or the path of a certificate or a proof.
    lp
        False leaves out the LPs and OPT. Every other claim is still checked.
    full_lp_limit, laminar_lp_limit
        The most requests at which the LP over all subsets (18 at most), and the LP over the
        recorded family, are solved.
    all_pairs
        Compute the slack of each edge, even where a bound could rule out many at once.
    claims
        Names from `CLAIMS`. The others are reported as skipped. Each that is named must hold:
        if it has to be skipped, the report fails. By default all, or for a rival's run those
        that are not about Greedy Dual.
    work_limit
        Allow this many times the default budget of work and memory; None allows any.

    Returns
    -------
    Report, ProofReport or GameReport
        For a certificate, a proof or a game. Each has a `verdict`.

    Raises
    ------
    InputError
        If the certificate is malformed. A well-formed forgery gives a report that fails.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> check(mp.run(mp.Instance(times=[0, 1], positions=[0, 4]))).verdict
    'certified'
    """
    limits.require_at_most(
        whole(full_lp_limit, "full_lp_limit"), limits.FULL_LP_REQUESTS, "requests for the full LP"
    )
    whole(laminar_lp_limit, "laminar_lp_limit")
    named = None if claims is None else _claim_names(claims)
    subject = _certificate_or_proof(certificate, work_limit)
    if isinstance(subject, Proof):
        if named is not None:
            raise InputError("a proof file has no named claims; it is checked whole")
        return subject.check(work_limit=work_limit)
    duality = Duality(bool(lp), SOLVERS, full_lp_limit, laminar_lp_limit)
    with budgeted(work_limit):
        facts = Evidence(record_of(subject), all_pairs)
        chosen, required = _claims_to_judge(facts.record, named)
        findings = judge(facts, duality, chosen, required)
    return Report(certificate=subject, **vars(findings))


def _claim_names(claims: Iterable[str]) -> tuple[str, ...]:
    """The names that the caller gave, each of them known. One name may stand alone."""
    names = (claims,) if isinstance(claims, str) else tuple(claims)
    for name in names:
        if name not in CLAIMS:
            raise InputError(f"no claim is named {quote(name)}; choose from {', '.join(CLAIMS)}")
    return names


def _claims_to_judge(
    record: Record, named: tuple[str, ...] | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The claims to judge, and those among them that fail the report if they are skipped."""
    if named is not None:
        return named, named
    if record.algorithm is None:  # the run is Greedy Dual's
        return CLAIMS, ()
    # Weak duality needs an LP or OPT, which may be out of reach.
    return ANY_ALGORITHM, tuple(name for name in ANY_ALGORITHM if name != "weak-duality")


def _certificate_or_proof(given: Checkable, work_limit: int | None) -> Certificate | Proof:
    """What the argument of `check` stands for."""
    if isinstance(given, str | os.PathLike):
        with budgeted(work_limit):
            data = read_bytes(given)
        return either_from_json(data, str(given), work_limit)
    if isinstance(given, Proof):
        return given
    if isinstance(given, StandsForProof):
        return given.proof
    return as_certificate(given, "check")


def either_from_json(text: bytes, source: str, work_limit: int | None) -> Certificate | Proof:
    """The certificate or the proof in a file's text. Any complaint begins with `source`."""
    with budgeted(work_limit), naming(source):
        document = parse(text)
        if names_a_proof(stated_format(document)):
            return proof_in(document)
        return Certificate(well_formed(decode_record(document)))
