"""`worst_case`: an exact ratio where a prover serves, and otherwise a search."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath, limits, progress_by_default, quote, whole

from ...algorithms.registry import AlgorithmLike
from ...algorithms.running import run
from ...algorithms.states import is_on_any_metric
from ...errors import AlgorithmError, NotLinearError
from ...files.destinations import reserve
from ...online.delay import AGES_MATTER, Delay, require_linear, stored
from ...parallel.journal import stored_job
from ...parallel.journal_versions import FIRST_SEARCH_KIND
from ...parallel.tasks import Pool
from ...study.checked_runs import require_no_run_above
from ...study.posing import pose, prepare
from ...study.scope import MOST_PAIRS, Scope
from ...study.studied_code import StudiedCode
from ..provers.answers import Settled
from ..provers.methods import Method
from ..provers.table import RATIO_PROVERS, exact_answer, serving
from ..provers.work import Resources, WorkLimitError
from ..search.limit_instances import limit_instance_of
from ..search.lower_bounds import SEARCH_KIND
from .advice import advising
from .every_m import for_every_m
from .results import WorstCase, method_of
from .searching import searched

MODES = ("auto", "exhaustive", "trace", "search")


def worst_case(
    pairs: int | None,
    algorithm: AlgorithmLike = "greedy-dual",
    *,
    bipartite: bool = False,
    metric: Any = None,
    two_points: bool = False,
    line: bool = False,
    delay: Delay | None = None,
    mode: str = "auto",
    budget: int | None = None,
    seed: int = 0,
    proof: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
    work_limit: int = 1,
) -> WorstCase:
    """An algorithm's worst ratio on m pairs, over every metric and all arrival times from 0 on.

    The answer is exact for piecewise linear code up to 2 pairs, and beyond as far as the work
    allows; for a pair rule at 3; and for Greedy Dual, under any ties, up to 1,000. Otherwise it is
    a lower bound from a search. The ratio has no additive constant.

    Parameters
    ----------
    pairs
        m; or None for every m, which needs a `StateAlgorithm` or a `CounterAlgorithm`.
    algorithm
        A name from `ALGORITHMS`, an `OnlineAlgorithm` or its class, or a rule for `PairRule`. A
        `Mixture` gets its worst expected ratio.
    bipartite
        Requests have signs, and only opposite ones are paired.
    metric
        Allow only the points of a matrix, a graph, a list of positions on a line, or a list of
        tuples of coordinates. For every m, a state algorithm's class also takes `AnyMetric`.
    two_points, line
        Allow only metrics of two points, or only points on a line.
    delay
        A `Delay`: what a wait costs, if that is not its length.
    mode
        "exhaustive" insists on a proof file, and "trace" on one that follows the code. "search" (m
        ≤ 20) finds a lower bound, also for code that is not piecewise linear. "auto" is exact where
        it can be, unless there are over 2 pairs and a `budget`.
    budget, seed
        The search's number of trial runs at each size, and its seed.
    proof
        Where to save the proof, which `check` verifies. It implies "exhaustive".
    workers, scheduler, journal
        As for `sweep`. Nothing in a journal is believed: resuming verifies it again.
    work_limit
        Allow an exact answer this many times the usual work.

    Returns
    -------
    WorstCase
        Its `supremum` is the proven ratio, or None if there is only a `lower_bound`.

    Raises
    ------
    NotLinearError
        If the code cannot be traced. The message gives the line, and a rewriting.
    AlgorithmError
        If it breaks the rules, or draws on chance.
    LimitError
        If a proof is insisted on past the limit of work.

    Examples
    --------
    >>> worst_case(1, "hemisphere").supremum
    Fraction(3, 1)
    """
    if mode not in MODES:
        raise InputError(f"the mode {quote(mode)} is none of {', '.join(MODES)}")
    if proof is not None and mode == "search":
        raise InputError("a search proves no upper bound, so it has no proof to save")
    proof, journal = reserve({"proof": proof, "journal": journal}, [algorithm]).values()
    resources = Resources(Pool(workers, scheduler, journal), work_limit)
    budget = budget and whole(budget, "the budget", 1)
    seed = whole(seed, "the seed")
    if proof is not None and mode == "auto":
        mode = "exhaustive"
    found: WorstCase
    with progress_by_default():
        if pairs is None:
            require_linear(stored(delay), "a ratio for every m", AGES_MATTER)
            is_another_mode = mode in ("trace", "search")
            _require_unset(
                bipartite=bipartite, two_points=two_points, line=line, mode=is_another_mode
            )
            studied = prepare(algorithm, metric)
            found = for_every_m(studied.runner, metric, work_limit)
        else:
            studied, scope = pose(
                algorithm,
                pairs=pairs,
                bipartite=bipartite,
                metric=metric,
                two_points=two_points,
                line=line,
                delay=delay,
            )
            with advising():
                found = _at_one_size(studied, scope, mode, budget, seed, resources)
    if proof is not None and found.proof:
        found.proof.save(proof)
    unused = _notes_on_unused(
        method_of(found), budget=budget, seed=seed, journal=journal, scheduler=scheduler
    )
    if proof is not None and found.failure:
        unused.append("no proof was saved, since there is none")
    notes = dict.fromkeys(
        (*found.notes, *studied.notes, *_notes_on_the_witness(algorithm, found), *unused)
    )
    runner = studied.runner
    return replace(
        found, notes=tuple(notes), _identity=runner.identity, _parameters=runner.parameters
    )


def _at_one_size(
    studied: StudiedCode,
    scope: Scope,
    mode: str,
    budget: int | None,
    seed: int,
    resources: Resources,
) -> WorstCase:
    """An exact answer; or a search, if that is asked for, or allowed and the exact one fails."""
    pool = resources.pool
    kind = stored_job(pool.journal).get("kind")  # a journal goes on in the way that it began
    may_search = mode == "auto" and not resources.allowance(scope).is_small
    wants_search = budget is not None or kind in (SEARCH_KIND, FIRST_SEARCH_KIND)
    why_not_exact = []
    if mode != "search" and not (may_search and wants_search):
        rows = serving(RATIO_PROVERS, studied, scope, mode, kind)
        try:
            return _exact(studied, scope, *exact_answer(rows, studied, scope, resources))
        except (NotLinearError, WorkLimitError) as error:
            if not may_search:
                raise
            why_not_exact = [f"not exact: {error}"]
        if stored_job(pool.journal):  # it keeps what was traced, for a higher limit
            pool = replace(pool, journal=None)
    limits.require_at_most(scope.pairs, MOST_PAIRS, "pairs for a search")
    found = searched(studied, scope, budget, seed, pool)
    return replace(found, notes=(*found.notes, *why_not_exact))


def _notes_on_the_witness(given: AlgorithmLike, found: WorstCase) -> list[str]:
    """A run on `AnyMetric` is told only of the points that have requests, which may change it."""
    if not is_on_any_metric(given) or found.witness is None:
        return []
    with suppress(AlgorithmError):
        if list(run(found.witness, given).matches) == list(found.certificate.matches):
            return []
    return [
        "to run the witness again, make the algorithm on the whole metric of the lower bound. On "
        "AnyMetric it is told only of the points that have requests, and numbers them by name"
    ]


def _notes_on_unused(method: Method, **arguments: object) -> list[str]:
    """A note for each argument that was given, though the method has no use for it."""
    given = [name for name in method.unused if arguments[name]]
    return [f"{name} was not used, as this answer needs none" for name in given]


def _require_unset(**given: bool) -> None:
    """Refuse the arguments that do not go with a ratio for every m."""
    reasons = {
        "bipartite": "state algorithms and counter algorithms do not cover signs",
        "mode": "it always comes from programs, and needs neither tracing nor a search",
    }
    for name, is_set in given.items():
        if is_set:
            reason = reasons.get(name, "the algorithm brings its own metric")
            raise InputError(f"`{name}` does not go with a ratio for every m: {reason}")


def _exact(studied: StudiedCode, scope: Scope, method: Method, settled: Settled) -> WorstCase:
    require_no_run_above(settled.bound, settled.report, studied.runner)
    return WorstCase(
        settled.report,
        settled.bound,
        settled.covered,
        settled.programs,
        algorithm=studied.runner.name,
        witness=settled.witness,
        method=method.name,
        proof=settled.proof,
        notes=(*scope.space.notes, *settled.notes),
        _limit=settled.reached,
        _in_limit=limit_instance_of(studied.runner, scope.space, settled.way),
        _parts=studied.runner.names_of_parts,
        **scope.space.arguments,
    )
