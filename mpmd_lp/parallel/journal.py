"""Finished tasks, one JSON line each, so that a killed job resumes where it stopped."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath

FORMAT, VERSION = "mpmd-lp/journal", 1


def _line(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


class Journal:
    def __init__(self, stream: IO[bytes], name: str, job: dict[str, Any]) -> None:
        self._stream = stream
        self.results: dict[int, Any] = {}
        header = _line({"format": FORMAT, "version": VERSION, "job": job})
        stream.seek(0)
        opening = stream.readline(len(header) + 2**20)
        if opening != header and header.startswith(opening):  # new, or killed in its first line
            stream.truncate(0)
            self._append(header)
            return
        _require_same_job(opening, name, json.loads(header)["job"])
        end = stream.tell()
        for number, line in enumerate(stream, 2):
            if not line.endswith(b"\n"):  # cut short by a kill: its task is done again
                break
            try:
                entry = json.loads(line)
                if type(entry["task"]) is not int or entry["task"] < 0:
                    raise ValueError
                self.results.setdefault(entry["task"], entry["result"])
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError(
                    f"{name}, line {number}: damaged; delete it to redo its task"
                ) from None
            end += len(line)
        stream.truncate(end)

    def add(self, task: int, result: Any) -> None:
        self._append(_line({"task": task, "result": result}))

    def _append(self, line: bytes) -> None:
        self._stream.write(line)
        self._stream.flush()
        os.fsync(self._stream.fileno())


def _require_same_job(opening: bytes, name: str, job: dict[str, Any]) -> None:
    try:
        header = json.loads(opening)
        version, stored = header["version"], dict(header["job"])
        ours = header["format"] == FORMAT and opening.endswith(b"\n")
        ours = ours and type(version) is int and version >= 1
    except (ValueError, KeyError, TypeError, RecursionError):
        ours = False
    if not ours:
        raise InputError(f"{name} exists and is not a journal of mpmd-lp; choose another name")
    if version > VERSION:
        raise InputError(f"{name} has format version {version}; this release reads {VERSION}")
    for key in {**job, **stored}:
        if _line(stored.get(key)) != _line(job.get(key)):
            raise InputError(
                f"{name} belongs to another job: its {key} is {stored.get(key)}, not "
                f"{job.get(key)}. Choose another name, or delete it"
            )


def stored_job(path: FilePath | None) -> dict[str, Any]:
    """What an existing journal says that it is for. Opening it decides whether that is right."""
    try:
        with open(path or "", "rb") as stream:
            return dict(json.loads(stream.readline(2**20))["job"])
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return {}


@contextmanager
def open_journal(path: FilePath, job: dict[str, Any]) -> Iterator[Journal]:
    from filelock import FileLock, Timeout

    try:
        with open(path, "a+b") as stream, FileLock(f"{path}.lock", blocking=False):
            yield Journal(stream, str(path), job)
    except Timeout:
        raise InputError(f"{path} is in use by a job that is still running") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
