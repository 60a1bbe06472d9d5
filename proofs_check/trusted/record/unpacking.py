"""A file's bytes, unpacked within the limits."""

import gzip
import io
import os
import zlib
from typing import IO, TypeAlias

from ..base import budget, limits
from ..base.errors import InputError, LimitError

FilePath: TypeAlias = str | os.PathLike[str]

_GZIP_MAGIC = b"\x1f\x8b"
_BLOCK_BYTES = 2**22  # read between looks at the limits

# Once every digit is a zero, a search for one string finds all long numbers.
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
    """A stream's content, unpacked if it is gzip. Messages call it `name`."""
    data = _bounded(stream, name)
    if not data.startswith(_GZIP_MAGIC):
        return data
    try:
        return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"{name} is truncated or damaged gzip: {error}") from None


def _bounded(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    """All of a stream. It is refused as soon as it is too long, or would be too large to parse."""
    content = io.BytesIO()
    bytes_once_parsed = 0
    while block := stream.read(_BLOCK_BYTES):
        content.write(block)
        if content.tell() > limits.FILE_BYTES:
            raise LimitError(f"{name} unpacks to more than {limits.FILE_BYTES:,} bytes")
        _, size = parsing_cost(block)
        bytes_once_parsed += size
        budget.reserve(bytes_once_parsed, f"reading {name}")
    return content.getvalue()


def parsing_cost(text: bytes) -> tuple[int, int]:
    """The steps and bytes that this much JSON takes once parsed, judged by its punctuation."""
    numbers = text.count(b",")
    quotes = text.count(b'"')
    lists = text.count(b"[") + text.count(b"{")
    long_runs = text.translate(_AS_ZEROS).count(_LONG_RUN)
    steps = 5 * len(text) + 100 * numbers + 15_000 * lists + 20_000 * long_runs
    size = 3 * len(text) + 45 * numbers + 30 * quotes + 300 * lists
    return steps, size
