"""The JSON form, and writing that leaves either the whole file or the old one."""

import gzip
import io
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import IO, Any, Self

import numpy as np

from ..trusted.base.errors import InputError
from ..trusted.record.decoding import DELAY_VERSIONS, RIVAL_VERSION, VERSION
from ..trusted.record.parts import Record, Requests, Run
from ..trusted.record.unpacking import FilePath

GZIP_LEVEL = 3  # of 9: for speed


def record_json(record: Record) -> str:
    """A certificate's text, in the earliest version that can hold it."""
    family_key = "run" if isinstance(record.family, Run) else "duals"
    parts = {
        "instance": record.requests,
        "matches": record.matches,
        family_key: record.family,
        "optimum": record.optimum,
        "algorithm": record.algorithm,
    }
    if record.requests.delay is not None:
        return dumps("certificate", parts, DELAY_VERSIONS["certificate"])
    return dumps("certificate", parts, VERSION if record.algorithm is None else RIVAL_VERSION)


def requests_json(requests: Requests) -> str:
    """An instance's text, in the earliest version that can hold it."""
    version = VERSION if requests.delay is None else DELAY_VERSIONS["instance"]
    return dumps("instance", {"instance": requests}, version)


def dumps(kind: str, parts: dict[str, Any], version: int = VERSION) -> str:
    """The text of a file of the format "mpmd-lp/KIND". Parts that are None are left out."""
    present = {name: part for name, part in parts.items() if part is not None}
    document = {"format": f"mpmd-lp/{kind}", "version": version, **present}
    return json.dumps(document, default=_plain, separators=(",", ":")) + "\n"


def _plain(value: object) -> object:
    """What JSON holds in place of an array, a dataclass or a fraction."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if is_dataclass(value):
        entries = ((field.name, getattr(value, field.name)) for field in fields(value))
        return {name: entry for name, entry in entries if entry is not None}
    return str(value)


class Destination(str):
    """An output path that has been resolved, once. As text it is what the user typed.

    Whoever compares it with other files and whoever writes it both use `target`, so they mean the
    same file, even if the working folder changes in between.
    """

    target: Path

    def __new__(cls, path: FilePath) -> Self:
        made = super().__new__(cls, os.fspath(path))
        made.target = target_of(path)
        return made

    def require_free(self) -> None:
        """The last chance to refuse, just before the file is replaced."""


def target_of(path: FilePath) -> Path:
    """The file that writing to this path would change."""
    if isinstance(path, Destination):
        return path.target
    given = Path(path)
    return given if is_a_stream(given) else given.resolve()


def is_a_stream(path: Path) -> bool:
    """Whether it is a device or a pipe, which is written to and must not be replaced."""
    return path.exists() and not path.is_file()


def scratch_beside(target: Path) -> Path:
    """An unused name in the same folder, from which a file can be renamed in one step."""
    return target.with_name(f".{secrets.token_hex(4)}.{target.name}")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` if the block succeeds."""
    try:
        target = target_of(path)
        if is_a_stream(target):
            yield target
            return
        scratch = scratch_beside(target)
        try:
            yield scratch
            if isinstance(path, Destination):
                path.require_free()
            os.replace(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8, packed with gzip if the name ends in .gz."""
    write_from(path, io.BytesIO(text.encode(errors="backslashreplace")))


def write_from(path: FilePath, source: IO[bytes]) -> None:
    """Copy a stream to a file, packed with gzip if the name ends in .gz."""
    with replacing(path) as scratch, open(scratch, "wb") as target:
        if not str(path).endswith(".gz"):
            shutil.copyfileobj(source, target)
            return
        # With no name and no time in its header, equal content gives an equal file.
        with gzip.GzipFile("", "wb", compresslevel=GZIP_LEVEL, fileobj=target, mtime=0) as packed:
            shutil.copyfileobj(source, packed)
