"""`prove`: decide a statement for all instances of one size."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath, progress_by_default

from ...algorithms.registry import AlgorithmLike
from ...files.destinations import reserve
from ...online.delay import Delay
from ...parallel.tasks import Pool
from ...study.named_claims import as_statement, by_name, is_several
from ...study.posing import pose
from ...study.statements import Statement
from ..provers.work import Resources
from .lemma_tables import decide_together
from .lemmas import decide


def prove(
    statement: Statement | str | Iterable[Statement | str],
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
) -> Any:
    """Prove a statement for every instance of m pairs, or find a small counterexample.

    Parameters
    ----------
    statement
        A function of a run, as for `refute` and `sweep`. It may add, compare and take constant
        multiples of the run's values. A name from `CLAIMS` stands for that lemma of the paper.
        A list or a dict of statements, such as `CLAIMS` itself, gives a table.
    pairs
        m. One or two are always decided on up to five points, and more as far as the work allows.
        For Greedy Dual, three are decided under every tie order, in minutes, if the statement uses
        only `total`, `cost`, `dual`, `optimum` and the ratios.
    proof
        Where to save the proof, if there is one. For a table it covers the rows that are proved.
    algorithm, bipartite, metric, two_points, line, delay
        As for `worst_case`.
    workers, scheduler, journal, work_limit
        As for `worst_case`.

    Returns
    -------
    Lemma or Lemmas
        With a `proof` or a `counterexample`; or for several statements, a row for each.

    Raises
    ------
    NotLinearError
        If the code is not piecewise linear. The message gives the line, and a rewriting.
    LimitError
        Past the limit of work.
    AlgorithmError
        If the statement needs what the algorithm does not record, such as duals.
    ConjectureError
        If the statement raises, or returns neither truth values nor sides.

    Examples
    --------
    >>> prove(lambda run: run.total <= 2 * run.optimum, pairs=1).proved
    True
    >>> prove("dual-feasible", pairs=1).proved
    True
    """
    proof, journal = reserve({"proof": proof, "journal": journal}, [algorithm, statement]).values()
    resources = Resources(Pool(workers, scheduler, journal), work_limit)
    rows = by_name(statement) if is_several(statement) else None
    if rows == {}:
        raise InputError("the list of statements is empty")
    if rows and journal is not None:
        raise InputError("`journal` is for one statement, and here there are several")
    question = pose(
        algorithm,
        as_statement(statement) if rows is None else None,
        pairs=pairs,
        bipartite=bipartite,
        metric=metric,
        two_points=two_points,
        line=line,
        delay=delay,
    )
    with progress_by_default():
        found = decide_together(rows, question, resources) if rows else decide(*question, resources)
    if found.proof is not None and proof is not None:
        found.proof.save(proof)
    return found
