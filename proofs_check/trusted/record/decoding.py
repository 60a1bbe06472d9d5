"""From JSON to parts. Reading is strict: a float, a repeated key or an unknown key is an error.

A *reader* takes a parsed value and its place in the file, such as "instance.space". It returns the
value in its type, or raises an error that names the place. `reader_of` and `list_of` make readers
from smaller ones, and the tables at the end of this file put a certificate together from them.

Decoding takes the parsed document apart as it goes, so that a large file is not held twice.
"""

import json
import re
from collections.abc import Callable
from dataclasses import MISSING, fields
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from ..base import budget, limits
from ..base.errors import CertificateError, LimitError
from ..base.numbers import Array, exact, integers, quote
from .parts import (
    ListedDuals,
    Matches,
    OptimumProof,
    Record,
    Requests,
    Run,
    StoredDelay,
    StoredSpace,
)
from .printing import spend_on_texts
from .unpacking import parsing_cost

VERSION = 1
RIVAL_VERSION = 2  # of a certificate that names another algorithm than Greedy Dual
DELAY_VERSIONS = {"certificate": 3, "instance": 2}  # of the files that hold a delay, and no others


def decode_record(document: Any) -> Record:
    """A parsed certificate's parts. Their shape is not yet checked."""
    version, body = contents(document, "certificate", DELAY_VERSIONS["certificate"])
    readers = _PARTS
    required = {"instance", "matches"}
    if version == RIVAL_VERSION:
        required.add("algorithm")
    if version >= RIVAL_VERSION:
        readers = _PARTS | {"algorithm": text}
    parts = _entries(body, "certificate", readers, required, "")
    _require_its_version(parts["instance"], "certificate", version)
    if ("run" in parts) == ("duals" in parts):
        raise CertificateError('a certificate holds exactly one of "run" and "duals"')
    spend_on_texts([parts.get("algorithm")])
    family = parts["run"] if "run" in parts else parts["duals"]
    return Record(
        parts["instance"], parts["matches"], family, parts.get("optimum"), parts.get("algorithm")
    )


def decode_requests(document: Any) -> Requests:
    """A parsed instance file's requests. Their shape is not yet checked."""
    version, body = contents(document, "instance", DELAY_VERSIONS["instance"])
    requests: Requests = _entries(body, "instance", _INSTANCE, {"instance"}, "")["instance"]
    _require_its_version(requests, "instance", version)
    return requests


def _require_its_version(requests: Requests, kind: str, version: int) -> None:
    if (requests.delay is not None) != (version == DELAY_VERSIONS[kind]):
        raise CertificateError(
            f"instance.delay goes with version {DELAY_VERSIONS[kind]}, and only with it"
        )


def contents(document: Any, kind: str, newest: int) -> tuple[int, dict[str, Any]]:
    """A parsed document's version, and its other keys, once its format is right."""
    if not isinstance(document, dict) or document.pop("format", None) != f"mpmd-lp/{kind}":
        raise CertificateError(f'not an mpmd-lp {kind}: "format" must be "mpmd-lp/{kind}"')
    version = document.pop("version", None)
    if type(version) is not int or version < 1:
        raise CertificateError('"version" must be a positive integer')
    if version > newest:
        raise CertificateError(
            f"format version {quote(version)} is newer than this release reads ({newest}); "
            "upgrade mpmd-lp"
        )
    return version, document


def parse(content: str | bytes) -> Any:
    """Parse JSON within the budget, and refuse a float or a repeated key."""

    def refuse(token: str) -> NoReturn:
        raise CertificateError(f"{quote(token)} is not an integer; the format holds no floats")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for key, value in pairs:
            if key in entries:
                raise CertificateError(f"the key {quote(key)} appears twice")
            entries[key] = value
        return entries

    steps, size = parsing_cost(
        content.encode(errors="replace") if isinstance(content, str) else content
    )
    budget.reserve(size, "parsing the JSON")
    budget.spend(steps, "parsing the JSON")
    try:
        return json.loads(
            content, parse_float=refuse, parse_constant=refuse, object_pairs_hook=unique
        )
    except json.JSONDecodeError as error:
        raise CertificateError(
            f"truncated or invalid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        ) from None
    except UnicodeDecodeError as error:
        raise CertificateError(f"not JSON text: byte {error.start} is not UTF-8") from None
    except RecursionError:
        raise LimitError("the JSON is nested deeper than the format's 5 levels") from None
    except CertificateError:
        raise
    except ValueError:  # Python's own guard on the length of an integer
        raise LimitError(f"a number has more than {limits.DIGITS} digits") from None


Reader = Callable[[Any, str], Any]  # given a parsed value, and its place for messages


def _entries(
    value: Any, where: str, readers: dict[str, Reader], required: set[str], prefix: str
) -> dict[str, Any]:
    """Read each entry of an object by its key's reader. A null counts as a missing key.

    `where` names the object in messages, and `prefix` goes before the names of its entries.
    """
    if not isinstance(value, dict):
        raise CertificateError(f"{where} must be an object")
    if unknown := value.keys() - readers.keys():
        raise CertificateError(f"{where} has the unknown key {quote(min(unknown))}")
    present = [key for key in value if value[key] is not None]
    if missing := sorted(required - set(present)):
        raise CertificateError(f"{where} lacks the key {missing[0]!r}")
    return {key: readers[key](value.pop(key), prefix + key) for key in present}


def reader_of(part: Any, **readers: Reader) -> Reader:
    """A reader for one dataclass. Fields that `readers` leaves out are lists of integers."""
    readers = {field.name: readers.get(field.name, _integers) for field in fields(part)}
    required = {field.name for field in fields(part) if field.default is MISSING}
    return lambda value, where: part(**_entries(value, where, readers, required, where + "."))


def list_of(read: Reader) -> Reader:
    """A reader for a list, from the reader of one entry. It returns a tuple."""

    def read_each(value: Any, where: str) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise CertificateError(f"{where} must be a list")
        budget.spend(40 * budget.PYTHON_STEP * len(value), "reading the file")
        return tuple(read(each, f"{where}[{at}]") for at, each in enumerate(value))

    return read_each


def _list(value: Any, where: str, entry: type, name: str) -> list[Any]:
    """The value, if it is a list of exactly this type. So `true` is no integer."""
    if not isinstance(value, list) or set(map(type, value)) - {entry}:
        raise CertificateError(f"{where} must be a list of {name}")
    return value


def _integers(value: Any, where: str) -> Array:
    return integers(_list(value, where, int, "integers"))


def integer_lists(value: Any, where: str) -> tuple[Array, ...]:
    """Read lists of integers, which may differ in length."""
    rows = _list(value, where, list, "lists")
    return tuple(_integers(row, f"{where}[{at}]") for at, row in enumerate(rows))


def grid(value: Any, where: str) -> Array:
    """Read a table of integers that is stored by rows."""
    rows = integer_lists(value, where)
    if len({len(row) for row in rows}) > 1:
        raise CertificateError(f"the rows of {where} differ in length")
    return np.stack(rows) if rows else np.zeros((0, 0), dtype=np.int64)


def columns(value: Any, where: str) -> Array:
    """Read a table of integers that is stored by columns."""
    return np.ascontiguousarray(grid(value, where).T)


def strings(value: Any, where: str) -> tuple[str, ...]:
    return tuple(_list(value, where, str, "strings"))


def _notes(value: Any, where: str) -> tuple[str, ...]:
    notes = strings(value, where)
    spend_on_texts(notes)
    return notes


def text(value: Any, where: str) -> str:
    if not isinstance(value, str):
        raise CertificateError(f"{where} must be a string")
    return value


def rational(value: Any, where: str) -> Fraction:
    """Read a string "p" or "p/q". It has no sign, so the result is never negative."""
    if not isinstance(value, str) or not re.fullmatch(r"[0-9]+(/[1-9][0-9]*)?", value):
        raise CertificateError(f'{where} must be a string such as "3" or "1/10"')
    budget.spend(100 * budget.PYTHON_STEP + 100 * len(value), "reading the file")  # to reduce it
    return exact(value, where)


def as_is(value: Any, where: str) -> Any:
    """Pass a value on unread. Whoever uses this must check its type later."""
    return value


_SPACE = reader_of(
    StoredSpace,
    kind=as_is,
    points=grid,
    unit=rational,
    weight=rational,
    step=as_is,
    circumference=as_is,
    matrix=grid,
    labels=strings,
)
DELAY = reader_of(StoredDelay, slopes=list_of(rational), breaks=list_of(rational))
_INSTANCE = {
    "instance": reader_of(
        Requests, scale=as_is, space=_SPACE, ids=strings, notes=_notes, delay=DELAY
    )
}
_PARTS = {
    **_INSTANCE,
    "matches": reader_of(Matches),
    "run": reader_of(Run),
    "duals": reader_of(ListedDuals, sets=integer_lists),
    "optimum": reader_of(OptimumProof),
}
