"""The table of proof formats: how each is read, verified, written and reported.

`Proof`, `check`, the command line and `read_instance` know the formats only through this table.
To add one, put its decoder and its verifier in `trusted/proofs/`, the rest in a module beside
`game_proof.py`, and a row here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..display import every_m_text, game_text, proof_text
from ..display.rows import Match
from ..trusted.base.errors import CertificateError, InputError
from ..trusted.proofs import counter_files, files, game_files, induction, state_files, verifying
from . import every_m_proof, game_proof, one_size_proof
from .certificate import HoldsRequests
from .game_proof import GameReport
from .proof_report import ProofReport

DecodedFile = TypeVar("DecodedFile")
Walk = Callable[[HoldsRequests], list[Match]]  # from an instance to the run that a proof states


@dataclass(frozen=True)
class ProofFormat(Generic[DecodedFile]):
    """One kind of proof file.

    Attributes
    ----------
    name
        The value of the file's key "format".
    file_type
        The class of a decoded file. No two formats share one.
    read
        From parsed JSON to a file that is well formed. It refuses any other.
    verify
        Whether the file shows what it claims. A verdict rests on this and on `read`.
    write
        The text that `read` takes back.
    report
        What `check` returns, from the file, its tally, and whether it is tied to the code.
    title
        The scope and the claim, in one line.
    prepare_walk
        What `Proof.walk` calls; or a refusal, if the file lists no runs.
    """

    name: str
    file_type: type[DecodedFile]
    read: Callable[[dict[str, Any]], DecodedFile]
    verify: Callable[[DecodedFile], verifying.Tally]
    write: Callable[[DecodedFile], str]
    report: Callable[[DecodedFile, verifying.Tally, bool], ProofReport | GameReport]
    title: Callable[[DecodedFile], str]
    prepare_walk: Callable[[DecodedFile], Walk]


PROOF_FORMATS: tuple[ProofFormat[Any], ...] = (
    # A ratio or a lemma, for all instances of m pairs
    ProofFormat[files.ProofFile](
        name="mpmd-lp/proof",
        file_type=files.ProofFile,
        read=files.decode_proof,
        verify=verifying.verify,
        write=one_size_proof.to_json,
        report=one_size_proof.report_on,
        title=proof_text.title,
        prepare_walk=one_size_proof.Walker,
    ),
    # A counter algorithm's ratio, for every m
    ProofFormat[counter_files.CounterFile](
        name="mpmd-lp/potential",
        file_type=counter_files.CounterFile,
        read=counter_files.decode_counter_proof,
        verify=every_m_proof.verify_counters,
        write=every_m_proof.counters_to_json,
        report=every_m_proof.report_on,
        title=every_m_text.title,
        prepare_walk=every_m_proof.refuse_walk,
    ),
    # A state algorithm's ratio, for every m
    ProofFormat[state_files.StateFile](
        name="mpmd-lp/induction",
        file_type=state_files.StateFile,
        read=state_files.decode_state_proof,
        verify=induction.verify_state_proof,
        write=every_m_proof.states_to_json,
        report=every_m_proof.report_on,
        title=every_m_text.title,
        prepare_walk=every_m_proof.refuse_walk,
    ),
    # The best ratio of any algorithm, on a few points
    ProofFormat[game_files.GameFile](
        name="mpmd-lp/game",
        file_type=game_files.GameFile,
        read=game_files.decode_game,
        verify=game_proof.verify,
        write=game_proof.to_json,
        report=game_proof.report_on,
        title=game_text.title,
        prepare_walk=game_proof.refuse_walk,
    ),
)


def names_a_proof(name: object) -> bool:
    """Whether this value of the key "format" is that of a proof."""
    return any(name == each.name for each in PROOF_FORMATS)


def stated_format(document: object) -> object:
    """The value of the key "format" in parsed JSON, which may be anything; or None."""
    return document.get("format") if isinstance(document, dict) else None


def format_of_document(document: object) -> ProofFormat[Any]:
    """The row that parsed JSON names."""
    for each in PROOF_FORMATS:
        if stated_format(document) == each.name:
            return each
    *others, last = (f'"{each.name}"' for each in PROOF_FORMATS)
    raise CertificateError(f'not an mpmd-lp proof: "format" must be {", ".join(others)} or {last}')


def format_of_file(file: object) -> ProofFormat[Any]:
    """The row of a decoded file."""
    for each in PROOF_FORMATS:
        if isinstance(file, each.file_type):
            return each
    raise InputError(
        f"a Proof is not made from a {type(file).__name__}; Proof.load(path) reads one from a file"
    )
