"""Reads the proof file for one number of pairs. docs/proof-files.md has the format.

What comes out is well formed, but not yet verified: that is for `verifying.py`.
"""

import re
from dataclasses import MISSING, dataclass, fields
from fractions import Fraction
from typing import Any

from ..base import limits
from ..base.errors import CertificateError, LimitError
from ..base.numbers import integers, quote
from ..record.decoding import DELAY, contents
from ..record.parts import StoredDelay
from ..record.printing import spend_on_distances, spend_on_numbers, spend_on_texts
from ..record.shape import require_delay, require_metric
from .cases import GEOMETRIES, Case, Geometry, GivenGeometry, all_cases

VERSION = 3
MOST_TRACED_PAIRS = 6
MOST_GIVEN_POINTS = 200
MOST_DELAYED_PARTS = 30  # of a mixture
MOST_PAIRS = {"tree": MOST_TRACED_PAIRS, "rule": 3, "orders": 3, "shapes": 5}
_FRACTION = re.compile(r"[0-9]{1,1000}(/[1-9][0-9]{0,1000})?")
# The type of each key's value. All other keys hold text.
_KINDS = {
    "pairs": int,
    "bipartite": bool,
    "built_in": bool,
    "parts": list,
    "notes": list,
    "limit": dict,
    "run": dict,
    "metric": dict,
    "weights": list,
    "delay": dict,
}
_SINCE_VERSION_2 = {"built_in", "source", "metric", "weights"}


@dataclass(frozen=True, eq=False)
class ProofFile:
    """A proof, field for field as in docs/proof-files.md. `built_in` is None only in version 1."""

    pairs: int
    bipartite: bool
    space: str
    algorithm: str
    method: str
    parts: list[list[str]]
    built_in: bool | None = None
    source: str | None = None
    metric: dict[str, Any] | None = None
    weights: list[int] | None = None
    ratio: str | None = None
    statement: str | None = None
    floor: str | None = None
    limit: dict[str, Any] | None = None
    run: dict[str, Any] | None = None
    notes: list[str] | None = None
    delay: dict[str, Any] | None = None

    @property
    def version(self) -> int:
        """The earliest version of the format that can hold this proof."""
        if self.metric is not None:
            is_large = self.pairs > 2 or len(self.metric["labels"]) > 5
        else:
            is_large = self.method == "tree" and self.pairs > 3
        if is_large or self.delay is not None:
            return 3
        return 1 if self.built_in is None else 2

    def geometry(self) -> Geometry:
        if self.metric is None:
            return GEOMETRIES[self.space]()
        labels, table, scale = (self.metric[key] for key in ("labels", "table", "scale"))
        return GivenGeometry(tuple(labels), tuple(map(tuple, table)), scale)

    def delay_function(self) -> StoredDelay | None:
        return None if self.delay is None else DELAY(dict(self.delay), "delay")

    def cases(self) -> list[Case]:
        return all_cases(self.pairs, self.bipartite, self.geometry(), self.delay_function())


def decode_proof(document: dict[str, Any]) -> ProofFile:
    """The proof in a parsed JSON document, well formed but not yet verified."""
    version, stated = contents(document, "proof", VERSION)
    body = {key: value for key, value in stated.items() if value is not None}
    _require_keys(body, version)
    file = ProofFile(**body)
    _require_valid(all(map(_is_list_of_text, file.parts)), "lines")
    _require_valid(_is_list_of_text(file.notes or []), "notes")
    spend_on_texts([file.algorithm, file.source, file.statement, *(file.notes or ())])
    _require_valid(file.space in (GEOMETRIES if file.metric is None else ["given"]), "space")
    _require_valid(file.method in MOST_PAIRS, "method")
    _require_valid(1 <= file.pairs <= MOST_PAIRS[file.method], "number of pairs")
    has_one_claim = (file.ratio is None) != (file.statement is None)
    _require_valid(has_one_claim, "claim: a ratio or a statement")
    if file.metric is not None:
        _require_valid(file.method == "tree", "method for a given metric")
        _require_metric(file.metric)
    if file.weights is not None:
        _require_valid(file.method == "tree" and file.ratio is not None, "method for a mixture")
        _require_weights(file.weights)
    delay = file.delay_function()
    if delay is not None:
        _require_valid(file.method == "tree", "method for a delay")
        parts = len(file.weights or ())
        _require_valid(parts <= MOST_DELAYED_PARTS, "number of weights for a delay")
        require_delay(delay)
    if file.ratio is not None:
        _require_valid(file.ratio == "inf" or _FRACTION.fullmatch(file.ratio), "ratio")
    if file.floor is not None:
        _require_valid(_FRACTION.fullmatch(file.floor), "floor")
    _require_valid(file.version <= version, f"size or delay for version {version}")
    return file


def _require_keys(body: dict[str, Any], version: int) -> None:
    """Require the keys of this version and no others, each with a value of its type."""
    known = {field.name for field in fields(ProofFile)}
    required = {field.name for field in fields(ProofFile) if field.default is MISSING}
    if version == 1:
        known -= _SINCE_VERSION_2
    else:
        required.add("built_in")
    unknown = body.keys() - known
    if unknown:
        raise CertificateError(f"the proof has the unknown key {quote(min(unknown))}")
    for key in sorted(required | body.keys()):
        kind = _KINDS.get(key, str)
        if type(body.get(key)) is not kind:
            raise CertificateError(f"the proof needs {key!r}, as {kind.__name__}")


def _require_weights(weights: list[int]) -> None:
    _require_valid(_is_list_of_integers(weights) and min(weights) > 0, "weights")
    if max(weights) >= limits.TOO_LONG:
        raise LimitError(f"a weight has more than {limits.DIGITS} digits")
    spend_on_numbers(len(weights), max(weights), sum(weights))


def _require_metric(metric: dict[str, Any]) -> None:
    _require_valid(metric.keys() == {"labels", "table", "scale"}, "metric")
    labels = metric["labels"]
    table = metric["table"]
    scale = metric["scale"]
    _require_valid(_is_list_of_text(labels) and len(set(labels)) == len(labels), "labels")
    _require_valid(1 <= len(labels) <= MOST_GIVEN_POINTS, "number of points")
    _require_valid(type(scale) is int and scale > 0, "scale")
    _require_valid(type(table) is list and all(map(_is_list_of_integers, table)), "table")
    _require_valid(list(map(len, table)) == [len(labels)] * len(labels), "table")
    spend_on_distances(labels, max(map(max, table)), scale)
    require_metric(integers(table), Fraction(1, scale))


def _is_list_of_integers(value: object) -> bool:
    """Whether it is a list of one or more integers. True and False are none."""
    return type(value) is list and set(map(type, value)) == {int}


def _is_list_of_text(value: object) -> bool:
    return type(value) is list and set(map(type, value)) <= {str}


def _require_valid(condition: object, what: str) -> None:
    if not condition:
        raise CertificateError(f"the proof has no valid {what}")
