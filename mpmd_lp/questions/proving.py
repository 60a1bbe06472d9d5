"""`prove`: decide a statement for all instances of one size."""

from __future__ import annotations

from typing import Any

from proofs_check.toolkit import FilePath, progress_by_default

from ..algorithms.registry import AlgorithmLike
from ..files.destinations import reserve
from ..online.delay import Delay
from ..parallel.tasks import Pool
from ..study.posing import pose
from ..study.statements import Statement, require_statement
from .lemmas import Lemma, decide


def prove(
    statement: Statement,
    pairs: int = 2,
    algorithm: AlgorithmLike = "greedy-dual",
    *,
    bipartite: bool = False,
    metric: Any = None,
    two_points: bool = False,
    line: bool = False,
    delay: Delay | None = None,
    proof: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: FilePath | None = None,
    work_limit: int = 1,
) -> Lemma:
    """Prove a statement for every instance of m pairs, or find a small counterexample.

    Parameters
    ----------
    statement
        A function of a run, as for `refute` and `sweep`. It may add, compare and take constant
        multiples of the run's values.
    pairs
        m. One or two are always decided on up to five points, and more as far as the work allows.
        For Greedy Dual, three are decided under every tie order, in minutes, if the statement uses
        only `total`, `cost`, `dual`, `optimum` and the ratios.
    proof
        Where to save the proof, if there is one.
    algorithm, bipartite, metric, two_points, line, delay
        As for `worst_case`.
    workers, scheduler, journal, work_limit
        As for `worst_case`.

    Returns
    -------
    Lemma
        With a `proof` or a `counterexample`.

    Raises
    ------
    NotLinearError
        If the code is not piecewise linear. The message gives the line, and a rewriting.
    LimitError
        Past the limit of work.
    ConjectureError
        If the statement raises, or returns neither truth values nor sides.

    Examples
    --------
    >>> prove(lambda run: run.total <= 2 * run.optimum, pairs=1).proved
    True
    """
    proof, journal = reserve({"proof": proof, "journal": journal}, [algorithm, statement]).values()
    pool = Pool(workers, scheduler, journal, work_limit)
    studied, scope = pose(
        algorithm,
        require_statement(statement),
        pairs=pairs,
        bipartite=bipartite,
        metric=metric,
        two_points=two_points,
        line=line,
        delay=delay,
    )
    with progress_by_default():
        lemma = decide(studied, scope, pool)
    if lemma.proof is not None and proof is not None:
        lemma.proof.save(proof)
    return lemma
