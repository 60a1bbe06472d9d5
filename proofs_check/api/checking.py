"""`check`: from a certificate or its file to a report."""

from collections.abc import Iterable
from typing import Any

from ..solvers import explicit, laminar
from ..trusted.base import limits
from ..trusted.base.budget import budgeted
from ..trusted.base.errors import InputError
from ..trusted.base.numbers import quote, whole
from ..trusted.claims.duality import Duality, Solvers
from ..trusted.claims.evidence import Evidence
from ..trusted.judging import CLAIMS, judge
from ..trusted.record.unpacking import FilePath
from .certificate import Certificate, record_of
from .report import Report

FULL_LP_LIMIT = 14
LAMINAR_LP_LIMIT = 500
SOLVERS = Solvers(explicit.solve_full, explicit.solve_listed, laminar.solve_laminar)


def check(
    certificate: Certificate | FilePath,
    *,
    lp: bool = True,
    full_lp_limit: int = FULL_LP_LIMIT,
    laminar_lp_limit: int = LAMINAR_LP_LIMIT,
    all_pairs: bool = False,
    claims: Iterable[str] | None = None,
    work_limit: int | None = 1,
) -> Report:
    """Judge every claim of a certificate in exact arithmetic.

    Parameters
    ----------
    certificate
        A `Certificate`, or the path of one.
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

    Raises
    ------
    InputError
        If the certificate is malformed. A well-formed forgery gives a report that fails.
    """
    limits.require_at_most(
        whole(full_lp_limit, "full_lp_limit"), limits.FULL_LP_REQUESTS, "requests for the full LP"
    )
    whole(laminar_lp_limit, "laminar_lp_limit")
    named = [] if claims is None else [claims] if isinstance(claims, str) else list(claims)
    if unknown := [name for name in named if name not in CLAIMS]:
        raise InputError(f"no claim is named {quote(unknown[0])}; choose from {', '.join(CLAIMS)}")
    if not isinstance(certificate, Certificate):
        certificate = Certificate.load(_path(certificate), work_limit=work_limit)
    duality = Duality(SOLVERS if lp else None, full_lp_limit, laminar_lp_limit)
    with budgeted(work_limit):
        facts = Evidence(record_of(certificate), all_pairs)
        findings = judge(facts, duality, CLAIMS if claims is None else named, named)
    return Report(certificate=certificate, **vars(findings))


def _path(value: Any) -> FilePath:
    if not isinstance(value, str) and not hasattr(value, "__fspath__"):
        raise InputError(f"expected a Certificate or a path, not a {type(value).__name__}")
    return value
