"""A proof file, well formed but not yet verified."""

import re
from dataclasses import MISSING, dataclass, fields
from typing import Any

from ..base.errors import CertificateError
from ..base.numbers import quote
from ..record.decoding import contents
from .cases import GEOMETRIES, Case, all_cases

VERSION = 2
MOST_PAIRS = {"tree": 3, "rule": 3, "orders": 3, "shapes": 5}
_FRACTION = re.compile(r"[0-9]{1,1000}(/[1-9][0-9]{0,1000})?")
_KINDS = {"pairs": int, "bipartite": bool, "built_in": bool, "parts": list, "notes": list}
_KINDS |= {"limit": dict, "run": dict}  # all other keys hold text
_SINCE_VERSION_2 = {"built_in", "source"}


@dataclass(frozen=True, eq=False)
class ProofFile:
    """Field for field as in docs/proof-files.md. `built_in` is None only in version 1."""

    pairs: int
    bipartite: bool
    space: str
    algorithm: str
    method: str
    parts: list[list[str]]
    built_in: bool | None = None
    source: str | None = None
    ratio: str | None = None
    statement: str | None = None
    floor: str | None = None
    limit: dict[str, Any] | None = None
    run: dict[str, Any] | None = None
    notes: list[str] | None = None

    def cases(self) -> list[Case]:
        return all_cases(self.pairs, self.bipartite, GEOMETRIES[self.space]())


def decode_proof(document: dict[str, Any]) -> ProofFile:
    version, stated = contents(document, "proof", VERSION)
    body = {key: value for key, value in stated.items() if value is not None}
    known = {field.name for field in fields(ProofFile)}
    required = {field.name for field in fields(ProofFile) if field.default is MISSING}
    if version == 1:
        known -= _SINCE_VERSION_2
    else:
        required.add("built_in")
    if unknown := body.keys() - known:
        raise CertificateError(f"the proof has the unknown key {quote(min(unknown))}")
    for key in sorted(required | body.keys()):
        kind = _KINDS.get(key, str)
        if type(body.get(key)) is not kind:
            raise CertificateError(f"the proof needs {key!r}, as {kind.__name__}")
    file = ProofFile(**body)
    _require_valid(all(map(_is_list_of_text, file.parts)), "lines")
    _require_valid(_is_list_of_text(file.notes or []), "notes")
    _require_valid(file.space in GEOMETRIES, "space")
    _require_valid(file.method in MOST_PAIRS, "method")
    _require_valid(1 <= file.pairs <= MOST_PAIRS[file.method], "number of pairs")
    has_one_claim = (file.ratio is None) != (file.statement is None)
    _require_valid(has_one_claim, "claim: a ratio or a statement")
    if file.ratio is not None:
        _require_valid(file.ratio == "inf" or _FRACTION.fullmatch(file.ratio), "ratio")
    if file.floor is not None:
        _require_valid(_FRACTION.fullmatch(file.floor), "floor")
    return file


def _is_list_of_text(value: Any) -> bool:
    return type(value) is list and set(map(type, value)) <= {str}


def _require_valid(condition: object, what: str) -> None:
    if not condition:
        raise CertificateError(f"the proof has no valid {what}")
