"""From an instance to a verdict: run, add a proof of OPT, and hand over to the checker."""

from collections.abc import Iterable
from dataclasses import replace

from proofs_check import Certificate, Report, check
from proofs_check.toolkit import FULL_LP_LIMIT, LAMINAR_LP_LIMIT, record_of, whole

from .algorithms.greedy_dual import is_greedy_dual
from .algorithms.registry import AlgorithmLike, resolve
from .algorithms.running import run
from .instances.instance import Instance
from .offline.optimum import prove_optimum

OPTIMUM_LIMIT = 2000
ANY_ALGORITHM = ("dual-feasible", "perfect-matching", "weak-duality")


def certify(
    instance: Instance | Certificate,
    algorithm: AlgorithmLike = "greedy-dual",
    *,
    lp: bool = True,
    optimum_limit: int = OPTIMUM_LIMIT,
    full_lp_limit: int = FULL_LP_LIMIT,
    laminar_lp_limit: int = LAMINAR_LP_LIMIT,
    all_pairs: bool = False,
    engine: str = "auto",
    claims: Iterable[str] | None = None,
) -> Report:
    """Run Greedy Dual, and have the independent checker judge every claim.

    Parameters
    ----------
    instance
        An instance; or a certificate, which gains a proof of OPT and is checked as it is.
    algorithm
        Any other algorithm is checked, by default, on the claims that are not about Greedy
        Dual: its matching, its duals, and weak duality.
    lp
        False leaves out the LPs and OPT.
    optimum_limit
        The most requests at which OPT is computed. The other options are those of `check`
        and `run`.

    Examples
    --------
    >>> report = certify(Instance(times=[0, 1], positions=[0, 4]))
    >>> report.certified, report.total, report.optimum
    (True, Fraction(9, 1), Fraction(5, 1))
    """
    whole(optimum_limit, "optimum_limit")
    is_rival = False
    if isinstance(instance, Certificate):
        certificate = instance
        Instance.from_certificate(certificate)  # refuses requests that cannot all be paired
    else:
        chosen = resolve(algorithm)
        certificate = run(instance, chosen, engine=engine)
        is_rival = claims is None and not is_greedy_dual(chosen)
    record = record_of(certificate)
    missing, in_reach = lp and record.optimum is None, len(record.requests) <= optimum_limit
    if missing and in_reach:
        certificate = Certificate(replace(record, optimum=prove_optimum(record.requests)))
    report = check(
        certificate,
        lp=lp,
        full_lp_limit=full_lp_limit,
        laminar_lp_limit=laminar_lp_limit,
        all_pairs=all_pairs,
        claims=ANY_ALGORITHM if is_rival else claims,
        work_limit=None,  # the budget is for files from elsewhere
    )
    if is_rival:  # the user named no claim, and weak duality may be out of reach
        report = replace(report, required=ANY_ALGORITHM[:2])
    if missing and not in_reach:
        reason = f"over the limit of {optimum_limit:,} requests"
        return replace(report, omitted={**report.omitted, "optimum": reason})
    return report
