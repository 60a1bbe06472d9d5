"""`prove`: decide a statement for all instances of one size."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

from proofs_check import InputError, LimitError, Proof
from proofs_check.toolkit import FilePath, note_lines, printable, progress_by_default

from ..algorithms.registry import AlgorithmLike
from ..errors import NotLinearError, StateError
from ..files.destinations import reserve
from ..inspection.fingerprints import fingerprint
from ..inspection.sources import described
from ..online.delay import Delay
from ..parallel.tasks import Pool
from ..provers.answers import Decided
from ..provers.table import LEMMA_PROVERS, exact_answer, serving
from ..provers.work import TooMuchWork
from ..search.counterexamples import hunt
from ..study.posing import pose
from ..study.scope import Scope
from ..study.statements import Statement, require_statement
from ..study.studied_code import StudiedCode
from .advice import advising
from .refuting import Counterexample, shrunk

LAST_RESORT = 150  # plain instances, for a statement that cannot be traced
_UNDECIDED = "it fails only under ties, or an optimal matching, that a fresh run does not choose"


@dataclass(frozen=True, repr=False)
class Lemma:
    """What `prove` returns. It is true as a value only if it is `proved`.

    Very rarely there is neither a proof nor a counterexample: the statement then fails only under a
    tie order, or an optimal matching, that a fresh run does not choose.

    Attributes
    ----------
    proof
        A `Proof`, or None.
    counterexample
        A `Counterexample`, or None.
    notes
        What to know before you cite it.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> lemma = mp.prove(lambda run: run.dual == run.optimum, pairs=1)
    >>> lemma.proved, lemma.counterexample
    (True, None)
    """

    proof: Proof | None
    counterexample: Counterexample | None
    notes: tuple[str, ...]
    _algorithm: str
    _scope: Scope
    _statement: str = ""

    @property
    def proved(self) -> bool:
        """Whether the statement holds on every instance of the scope."""
        return self.proof is not None

    def __bool__(self) -> bool:
        return self.proved

    @printable
    def __repr__(self) -> str:
        notes = [text for note in self.notes for text in note_lines(note)]
        scope = self._scope.text(self._algorithm)
        if self.counterexample:
            return "\n".join([f"REFUTED for {scope}", *notes, repr(self.counterexample)])
        return "\n".join([f"{'PROVED' if self.proved else 'UNDECIDED'} for {scope}", *notes])


def about(lemma: Lemma) -> tuple[str, Scope, str]:
    """The algorithm's name, the instances, and the statement's source."""
    return lemma._algorithm, lemma._scope, lemma._statement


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
    with progress_by_default(), advising():
        found, sample, notes, _ = _decided(studied, scope, pool)
        counterexample = shrunk(studied, sample, [scope.pairs], scope.space) if sample else None
    text = described(fingerprint(statement))
    if found and proof is not None:
        found.save(proof)
    if not found and not counterexample:
        notes = (*notes, _UNDECIDED)
    notes = tuple(dict.fromkeys((*scope.space.notes, *notes, *studied.notes)))
    return Lemma(found, counterexample, notes, studied.runner.name, scope, text)


def _decided(studied: StudiedCode, scope: Scope, pool: Pool) -> Decided:
    """Code that cannot be traced is never proved, but one real run can still refute it."""
    try:
        rows = serving(LEMMA_PROVERS, studied, scope, "auto")
        return Decided(*exact_answer(rows, studied, scope, pool)[1])
    except TooMuchWork as error:
        raise LimitError(f"{error}. At any size, refute searches for a counterexample") from None
    except StateError:
        raise
    except NotLinearError:
        with contextlib.suppress(InputError):
            if sample := hunt(studied, [scope], LAST_RESORT, 0, Pool(1)).counterexample:
                return Decided(None, sample)
        raise
