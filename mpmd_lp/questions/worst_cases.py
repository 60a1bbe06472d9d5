"""`worst_case`: choose the strongest method that serves the algorithm and the size."""

from dataclasses import replace

from proofs_check import InputError, LimitError
from proofs_check.toolkit import FilePath, limits, progress_by_default, quote, whole

from ..algorithms.greedy_dual import MoatRules, rules_of
from ..algorithms.registry import AlgorithmLike, resolve
from ..algorithms.rules import rule_of
from ..errors import NotLinearError
from ..parallel.journal import stored_job
from ..parallel.tasks import Pool
from ..provers.exact_ratios import TRACE_UP_TO, exact_ratio
from ..provers.forests import Scope, scope_of
from ..provers.greedy_dual import ORDERS_UP_TO, SHAPES_UP_TO, THEOREM_UP_TO, exact_worst_case
from ..study.contender import Contender
from .results import WorstCase, checked_run
from .searching import FIRST_KIND, resumed_first_kind, searched

MODES = ("auto", "exhaustive", "trace", "search")
RULES_UP_TO = 3
SEARCH_UP_TO = 20


def worst_case(
    pairs: int,
    *,
    algorithm: AlgorithmLike = "greedy-dual",
    bipartite: bool = False,
    two_points: bool = False,
    line: bool = False,
    mode: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    proof: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
) -> WorstCase:
    """An algorithm's worst ratio on m pairs, over every metric and all arrival times from 0 on.

    The answer is exact for any algorithm up to 2 pairs, for a pair rule at 3, and for Greedy
    Dual, under any ties, up to 1,000. Otherwise it is a lower bound from a search.

    Parameters
    ----------
    algorithm
        A name from `ALGORITHMS`, an `OnlineAlgorithm` or its class, or a rule for `PairRule`.
    two_points, line
        Allow only metrics of two points, or only points on a line.
    mode
        "exhaustive" insists on a proof by programs, and "trace" on one that follows the code
        (m ≤ 2). "search" (m ≤ 20) finds a lower bound, also for code that is not piecewise
        linear. "auto" is exact where it can be, unless there are over 2 pairs and a `budget`.
    budget
        The search's number of trial runs at each size.
    proof
        Where to save the proof, which `check` verifies. It implies "exhaustive".
    workers, scheduler, journal
        As for `sweep`. Nothing in a journal is believed: resuming verifies it again.

    Examples
    --------
    >>> worst_case(1, algorithm="hemisphere").supremum
    Fraction(3, 1)
    """
    if mode not in MODES:
        raise InputError(f"the mode {quote(mode)} is none of {', '.join(MODES)}")
    if proof is not None and mode == "search":
        raise InputError("a search proves no upper bound, so it has no proof to save")
    scope, pool = scope_of(pairs, bipartite, two_points, line), Pool(workers, scheduler, journal)
    budget, seed = budget and whole(budget, "the budget", 1), whole(seed, "the seed")
    mode = "exhaustive" if proof is not None and mode == "auto" else mode
    contender, kind = Contender(algorithm), stored_job(journal).get("kind")
    is_default = rules_of(resolve(algorithm)) == MoatRules()
    asked_to_search = scope.pairs > 2 and (budget is not None or kind in ("search", FIRST_KIND))
    method = _method(
        contender, scope, "search" if mode == "auto" and asked_to_search else mode, is_default
    )
    with progress_by_default():
        if method in ("theorem", "orders", "shapes"):
            result = exact_worst_case(scope, method, pool)
        elif method == "search" and is_default and kind == FIRST_KIND:
            result = resumed_first_kind(scope, budget, seed, pool)
        else:
            contender.require_repeatable(min(scope.pairs, 3), scope.bipartite, scope.space)
            try:
                if method == "search":
                    result = searched(contender, scope, budget, seed, pool)
                else:
                    result = _traced(contender, scope, method, pool)
            except NotLinearError as error:
                if method != "rule" or mode != "auto":
                    raise
                result = searched(contender, scope, budget, seed, pool)
                result = replace(result, notes=result.notes or (f"not exact: {error}",))
    if proof is not None and result.proof:
        result.proof.save(proof)
    return result


def _method(contender: Contender, scope: Scope, mode: str, is_default: bool) -> str:
    pairs, is_rule = scope.pairs, rule_of(resolve(contender.algorithm)) is not None
    if mode == "trace":
        limits.require_at_most(pairs, TRACE_UP_TO, "pairs for tracing")
        return "tree"
    no_theorem = is_default and scope.space == "two-points"
    by_programs = ORDERS_UP_TO if no_theorem else TRACE_UP_TO
    if mode == "exhaustive" or (mode == "auto" and pairs <= by_programs):
        by_shapes = not scope.bipartite and scope.space != "two-points"
        most = RULES_UP_TO if is_rule else TRACE_UP_TO
        most = (SHAPES_UP_TO if by_shapes else ORDERS_UP_TO) if is_default else most
        if pairs > most:
            raise LimitError(
                f"{pairs:,} pairs exceed the limit of {most} for a proof by programs about "
                f"{contender.name} in this variant; the mode auto gives the best that is known"
            )
        if is_default:
            return "orders" if pairs <= ORDERS_UP_TO else "shapes"
        return "tree" if pairs <= TRACE_UP_TO else "rule"
    if mode == "auto" and is_default and not no_theorem:
        limits.require_at_most(pairs, THEOREM_UP_TO, "pairs")
        return "theorem"
    limits.require_at_most(pairs, SEARCH_UP_TO, "pairs for a search")
    return "rule" if mode == "auto" and is_rule and pairs <= RULES_UP_TO else "search"


def _traced(contender: Contender, scope: Scope, method: str, pool: Pool) -> WorstCase:
    found = exact_ratio(contender, scope, pool, method)
    witness = found.witness.instance()
    report, remarks = checked_run(witness, contender.algorithm)
    return WorstCase(
        report,
        found.ratio,
        **scope.restriction,
        algorithm=contender.name,
        witness=witness,
        method=method,
        proof=found.proof,
        notes=(*found.notes, *remarks),
        _limit=found.ratio,
    )
