"""From an instance to a verdict: run, add a proof of OPT, and hand over to the checker."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from proofs_check import Certificate, Report, check
from proofs_check.toolkit import (
    FULL_LP_LIMIT,
    LAMINAR_LP_LIMIT,
    Evidence,
    OptimumProof,
    Record,
    Requests,
    as_a_task,
    record_of,
    whole,
)

from .algorithms.greedy_dual import is_greedy_dual
from .algorithms.registry import AlgorithmLike, resolve
from .algorithms.running import run
from .instances.instance import AFRESH, Instance, noted
from .offline.optimum import can_be_compiled, improved_matching, prove_optimum
from .online.interface import name_of

OPTIMUM_LIMIT = 200_000
BIPARTITE_LIMIT = 50_000  # a backlog makes the optimum use far edges
UNCOMPILED_LIMIT = 5_000  # for values beyond 64 bits, and for a nonlinear delay
MOST_WORK = 2 * 10**9


@as_a_task("certifying")
def certify(
    instance: Instance | Certificate | Report,
    algorithm: AlgorithmLike | None = None,
    *,
    lp: bool = True,
    optimum_limit: int | None = None,
    full_lp_limit: int = FULL_LP_LIMIT,
    laminar_lp_limit: int = LAMINAR_LP_LIMIT,
    all_pairs: bool = False,
    engine: str = "auto",
    claims: Iterable[str] | None = None,
) -> Report:
    """Run an algorithm, Greedy Dual by default, and have the independent checker judge each claim.

    Parameters
    ----------
    instance
        An instance; or a certificate, which gains a proof of OPT and is checked as it is.
    algorithm
        Any other algorithm is checked, by default, on the claims that are not about Greedy
        Dual: its matching, its duals, and weak duality. Given a certificate, it runs afresh on
        that certificate's instance.
    lp
        False leaves out the LPs and OPT.
    optimum_limit
        The most requests at which OPT is computed: by default 200,000, or 50,000 with signs.
        Beyond, `optimum_bounds` has an interval.
    full_lp_limit, laminar_lp_limit, all_pairs, claims
        As for `check`.
    engine
        As for `run`.

    Returns
    -------
    Report
        Its `verdict` is "certified", "partial" or "failed". A claim that fails raises nothing.

    Raises
    ------
    AlgorithmError
        If the algorithm breaks the rules, or does not serve this variant.

    References
    ----------
    The claims are the lemmas of Bienkowski, Kraska, Liu and Schmidt, arXiv:1804.08097.
    docs/claims.md lists them.

    Examples
    --------
    >>> report = certify(Instance(times=[0, 1], positions=[0, 4]))
    >>> report.certified, report.total, report.optimum
    (True, Fraction(9, 1), Fraction(5, 1))
    """
    given = instance.certificate if isinstance(instance, Report) else instance
    chosen = resolve("greedy-dual" if algorithm is None else algorithm)
    is_rival = not is_greedy_dual(chosen)
    if isinstance(given, Certificate):
        again = Instance.from_certificate(given)  # refuses requests that cannot all be paired
        if is_rival or engine != "auto":
            given = noted(again, AFRESH)
    record = record_of(
        given if isinstance(given, Certificate) else run(given, chosen, engine=engine)
    )
    if is_rival and claims is None:
        record = replace(record, algorithm=name_of(chosen))
    elif algorithm is not None and not is_rival:
        record = replace(record, algorithm=None)
    certificate = Certificate(record)
    reason = None
    if lp and record.optimum is None:
        proof, reason = _optimum(record.requests, optimum_limit)
        certificate = Certificate(replace(record, optimum=proof))
    report = check(
        certificate,
        lp=lp,
        full_lp_limit=full_lp_limit,
        laminar_lp_limit=laminar_lp_limit,
        all_pairs=all_pairs,
        claims=claims,
        work_limit=None,  # the budget is for files from elsewhere
    )
    if reason:
        report = replace(report, omitted={**report.omitted, "optimum": reason})
        is_small = len(record.requests) <= 4 * UNCOMPILED_LIMIT and record.requests.delay is None
        quick = is_small or _is_quick(record.requests)
        if report.optimum_bounds and len(set(report.optimum_bounds)) > 1 and quick:
            report = _with_a_better_matching(report, record)
    return report


def _with_a_better_matching(report: Report, record: Record) -> Report:
    """It lowers the top of the interval for OPT. The checker works out what the matching costs."""
    improved = Evidence(record).offline_cost(*improved_matching(record.requests, record.matches))
    costs = [each for each in (report.offline_cost, improved) if each is not None]
    return replace(report, offline_cost=min(costs, default=None))


def _is_quick(requests: Requests) -> bool:
    return requests.delay is None and can_be_compiled(requests)


def _optimum(requests: Requests, limit: int | None) -> tuple[OptimumProof | None, str | None]:
    """The proof, or why there is none. A limit of the user's own also lifts that on the work."""
    most_work = MOST_WORK if limit is None else math.inf
    if limit is None:
        limit = OPTIMUM_LIMIT if requests.sign is None else BIPARTITE_LIMIT
        if len(requests) > UNCOMPILED_LIMIT and not _is_quick(requests):
            limit = UNCOMPILED_LIMIT
    if len(requests) > whole(limit, "optimum_limit"):
        return None, f"over the limit of {limit:,} requests"
    proof = prove_optimum(requests, most_work)
    return proof, None if proof else "it takes unusually long here; --optimum-limit insists on it"
