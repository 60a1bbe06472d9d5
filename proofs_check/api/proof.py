"""`Proof`: a proof file of any format. What differs between formats is in `proof_formats.py`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..display.rows import Match
from ..display.spelling import printable
from ..trusted.base.budget import budgeted
from ..trusted.base.progress import as_a_task
from ..trusted.record.decoding import parse
from ..trusted.record.unpacking import FilePath, read_bytes
from .certificate import HoldsRequests, naming
from .proof_formats import Walk, format_of_document, format_of_file
from .saving import write_text


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """A worst case, a lemma or a game's bounds, with all that `check` needs to verify it.

    Get one from a result's `proof`, or from `load`. docs/proof-files.md has the formats.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> proof = mp.worst_case(1, "greedy").proof
    >>> proof.walk(mp.Instance(times=[0, 1], positions=[0, 4]))
    [Match(u=0, v=1, time=Fraction(5, 2))]
    """

    _file: object  # of the `file_type` of some format, whose functions alone look inside it
    _is_tied: bool = False  # whether this process made it from the code, and held it to that

    @classmethod
    @as_a_task("reading")
    def load(cls, path: FilePath, *, work_limit: int | None = 1) -> "Proof":
        """Read a .json or .json.gz file of any format. `work_limit` is as for `check`."""
        with budgeted(work_limit):
            data = read_bytes(path)
            with naming(path):
                return proof_in(parse(data))

    def to_json(self) -> str:
        """The text that `save` writes."""
        return format_of_file(self._file).write(self._file)

    @as_a_task("saving")
    def save(self, path: FilePath) -> None:
        """Write one JSON file, packed if the name ends in .gz."""
        write_text(path, self.to_json())

    @as_a_task("checking")
    def check(self, *, work_limit: int | None = 1) -> Any:
        """Verify it in integers, with no solver. `mpmd_lp.check` also holds it to code.

        It returns a `GameReport` for the proof of a game, and otherwise a `ProofReport`.
        """
        proof_format = format_of_file(self._file)
        with budgeted(work_limit):
            tally = proof_format.verify(self._file)
        return proof_format.report(self._file, tally, self._is_tied)

    def walk(self, instance: HoldsRequests) -> list[Match]:
        """The matches that the proof says the algorithm makes on an `mpmd_lp.Instance`.

        For a mixture, they are those of each part in turn. An instance outside the proof's scope
        is refused, and so is a proof that lists no runs.
        """
        return self._walk(instance)

    @cached_property
    def _walk(self) -> Walk:
        """It is kept, since preparing it verifies the whole proof."""
        return format_of_file(self._file).prepare_walk(self._file)

    @printable
    def __repr__(self) -> str:
        return f"Proof({format_of_file(self._file).title(self._file)})"


class StandsForProof:
    """A base for a result that says no more than its proof does, so that `check` can take it."""

    @property
    def proof(self) -> Proof:
        raise NotImplementedError


def proof_in(document: Any) -> Proof:
    """The proof in parsed JSON: well formed, but not yet verified."""
    return Proof(format_of_document(document).read(document))
