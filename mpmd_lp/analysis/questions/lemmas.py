"""One statement, decided for all instances of one size."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass

from proofs_check import InputError, LimitError, Proof
from proofs_check.toolkit import printable

from ...errors import NotLinearError, StateError
from ...parallel.tasks import Pool
from ...study.named_claims import text_of
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..provers.answers import Decided
from ..provers.table import LEMMA_PROVERS, exact_answer, serving
from ..provers.work import Resources, WorkLimitError
from ..search.counterexamples import hunt
from .advice import advising
from .headings import Heading
from .refuting import Counterexample, Ruling, shrunk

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
    _heading: Heading
    _statement: str = ""

    @property
    def proved(self) -> bool:
        """Whether the statement holds on every instance of the scope."""
        return self.proof is not None

    def __bool__(self) -> bool:
        return self.proved

    @printable
    def __repr__(self) -> str:
        return ruling_on(self).text


def ruling_on(lemma: Lemma) -> Ruling:
    """What the lemma says, and about what."""
    return Ruling(lemma._heading, lemma._statement, lemma.notes, lemma.counterexample, lemma.proved)


def decide(studied: StudiedCode, scope: Scope, resources: Resources) -> Lemma:
    """Prove the statement, or find a small counterexample."""
    assert studied.statement is not None
    with advising():
        proof, sample, notes, _ = _decided(studied, scope, resources)
        counterexample = shrunk(studied, sample, [scope.pairs], scope.space) if sample else None
    if not proof and not counterexample:
        notes = (*notes, _UNDECIDED)
    notes = tuple(dict.fromkeys((*scope.space.notes, *notes, *studied.notes)))
    text = text_of(studied.statement)
    return Lemma(proof, counterexample, notes, Heading(studied.runner.title, scope), text)


def _decided(studied: StudiedCode, scope: Scope, resources: Resources) -> Decided:
    """Code that cannot be traced is never proved, but one real run can still refute it."""
    try:
        rows = serving(LEMMA_PROVERS, studied, scope, "auto")
        return Decided(*exact_answer(rows, studied, scope, resources)[1])
    except WorkLimitError as error:
        raise LimitError(f"{error}. At any size, refute searches for a counterexample") from None
    except StateError:
        raise
    except NotLinearError:
        with contextlib.suppress(InputError):
            if sample := hunt(studied, [scope], LAST_RESORT, 0, Pool(1)).counterexample:
                return Decided(None, sample)
        raise
