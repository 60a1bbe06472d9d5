"""A file's bytes, unpacked within the limits."""

import gzip
import io
import os
import zlib
from typing import IO, TypeAlias

from ..base import budget, limits
from ..base.errors import InputError, LimitError

FilePath: TypeAlias = str | os.PathLike[str]

_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_LONG_RUN = b"0" * 500  # digits; converting a number is quadratic, up to Python's limit of 4,300


def read_bytes(path: FilePath) -> bytes:
    """A file's content, unpacked if it is gzip."""
    try:
        with open(path, "rb") as stream:
            limits.require_at_most(
                os.fstat(stream.fileno()).st_size, limits.FILE_BYTES, f"bytes in {path}"
            )
            return read_stream(stream, str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def read_stream(stream: IO[bytes], name: str) -> bytes:
    data = _bounded(stream, name)
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"{name} is truncated or damaged gzip: {error}") from None


def _bounded(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    content, size = io.BytesIO(), 0
    while block := stream.read(2**22):
        content.write(block)
        if content.tell() > limits.FILE_BYTES:
            raise LimitError(f"{name} unpacks to more than {limits.FILE_BYTES:,} bytes")
        size += parsing_cost(block)[1]
        budget.reserve(size, f"reading {name}")
    return content.getvalue()


def parsing_cost(text: bytes) -> tuple[int, int]:
    """The steps and bytes that this much JSON takes once parsed, judged by its punctuation."""
    numbers, quotes = text.count(b","), text.count(b'"')
    lists = text.count(b"[") + text.count(b"{")
    steps = 5 * len(text) + 100 * numbers + 15_000 * lists
    steps += 20_000 * text.translate(_AS_ZEROS).count(_LONG_RUN)
    return steps, 3 * len(text) + 45 * numbers + 30 * quotes + 300 * lists
