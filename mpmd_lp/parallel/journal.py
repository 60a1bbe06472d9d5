"""Finished tasks, one JSON line each, so that a killed job resumes where it stopped.

There is one policy. A journal resumes only the same job on the same code, and each stored result
goes through the job's `revive` before it is used.
"""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from proofs_check import InputError
from proofs_check.toolkit import FilePath, target_of

from ..files.destinations import lock_of
from ..inspection.fingerprints import Fingerprint
from ..study.scope import Scope
from ..study.studied_code import StudiedCode
from .journal_versions import FORMAT, VERSION, has_had_digest, version_1_name, version_for

Task = tuple[Any, ...]
_MALFORMED = (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError)
_START_AFRESH = ". Choose another name, or delete it"


class JournalError(InputError):
    """A journal's file cannot serve this job.

    The message is the `cause` and then any `advice`, which is only for whoever named the file.
    """

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause + advice)
        self.cause = cause


@dataclass(frozen=True)
class Job:
    """What a list of tasks is for.

    `fields`, which include a `kind`, and the user's `code` tell one job from another. `revive`
    takes a task and its stored result. It returns the result to use, or None to have the task done
    again, and raises if the result is malformed. Version 1 has no fingerprints: there the job went
    by `released_fields`, and `unchecked` says what a change of the code would then spoil.
    """

    fields: dict[str, Any]
    revive: Callable[[Task, Any], Any]
    code: dict[str, Fingerprint] = field(default_factory=dict)
    released_fields: dict[str, Any] = field(default_factory=dict)
    unchecked: str = "Its results are verified again on the code as it is now"
    is_kept: Callable[[Any], bool] = lambda result: True  # any other is worked out again


def job_about(
    studied: StudiedCode, scope: Scope, kind: str, revive: Callable[[Task, Any], Any], **more: Any
) -> Job:
    fields = {"kind": kind, **scope.fields, "algorithm": studied.runner.name, **more}
    return Job(fields, revive, studied.own_code(scope.bipartite), version_1_name(studied.runner))


def _line(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


class Journal:
    """`offsets` says where each task's result is. Results are read only when they are needed."""

    def __init__(self, stream: IO[bytes], name: str, job: Job) -> None:
        self._stream, self._name, self._job = stream, name, job
        self.offsets: dict[int, int] = {}
        version = version_for(job.fields, bool(job.code))
        header = {"format": FORMAT, "version": version, "job": job.fields}
        if version > 1:
            header["code"] = _digests(job)
        first_line = _line(header)
        stream.seek(0)
        opening = stream.readline(len(first_line) + 2**20)
        if opening != first_line and first_line.startswith(opening):  # new, or killed at once
            stream.truncate(0)
            self._append(first_line)
            return
        stored, end = _header(opening, name), stream.tell()
        if not stream.readline().endswith(b"\n"):  # it holds no result, so nothing is lost
            stream.truncate(0)
            self._append(first_line)
            return
        self._require_same_job(stored)
        stream.seek(end)
        for number, line in enumerate(stream, 2):
            if not line.endswith(b"\n"):  # cut short by a kill: its task is done again
                break
            try:
                task = (entry := json.loads(line))["task"]
                if type(task) is not int or task < 0 or "result" not in entry:
                    raise ValueError
            except _MALFORMED:
                raise JournalError(
                    f"{name}, line {number}: damaged", advice="; delete it to redo its task"
                ) from None
            self.offsets.setdefault(task, end)
            end += len(line)
        stream.truncate(end)

    def _require_same_job(self, header: dict[str, Any]) -> None:
        job, is_released = self._job, header["version"] == 1
        fields = job.fields | job.released_fields if is_released and job.code else job.fields
        changed = [] if is_released else _changed_roles(job, header["code"])
        for key in {**fields, **header["job"]}:
            if key == "rule" and changed:  # other code also changes a rule's pieces
                continue
            if _line(stored := header["job"].get(key)) != _line(fields.get(key)):
                raise self._another_job(f"its {key} is {stored}, not {fields.get(key)}")
        if is_released:
            if job.code:
                _warn_once(f"{self._name} has no fingerprint of the code. {job.unchecked}")
            return
        for role, found in job.code.items():
            if found.obstacle:
                raise JournalError(
                    f"{self._name} cannot be resumed: the {role} reaches `{found.obstacle[0]}`, "
                    f"{found.obstacle[1]}, so a change of the code would go unseen",
                    advice=_START_AFRESH,
                )
        if changed:
            raise self._another_job(
                f"the code changed since it was written ({', '.join(changed)}), or Python did"
            )

    def _another_job(self, difference: str) -> JournalError:
        return JournalError(
            f"{self._name} belongs to another job: {difference}", advice=_START_AFRESH
        )

    def revived(self, number: int, task: Task | None) -> Any:
        self._stream.seek(self.offsets[number])
        try:
            if task is None:
                raise ValueError("the job has no such task")
            return self._job.revive(task, json.loads(self._stream.readline())["result"])
        except _MALFORMED as error:
            raise JournalError(f"{self._name}: task {number} is damaged: {error}") from None

    def add(self, task: int, result: Any) -> None:
        if self._job.is_kept(result):
            self._append(_line({"task": task, "result": result}))

    def _append(self, line: bytes) -> None:
        self._stream.write(line)
        self._stream.flush()
        os.fsync(self._stream.fileno())


_warned: list[str] = []


def _warn_once(text: str) -> None:
    """A search opens its journal once for each size."""
    if _warned[-1:] != [text]:
        print(f"note: {text}", file=sys.stderr)
    _warned[:] = [text]


def _digests(job: Job) -> dict[str, str | None]:
    return {role: found.digest for role, found in job.code.items()}


def _changed_roles(job: Job, stored: dict[str, object]) -> list[str]:
    """The roles, such as "statement", whose code is not that of these stored digests."""
    return [
        role
        for role in {**job.code, **stored}
        if role not in job.code or not has_had_digest(job.code[role], stored.get(role))
    ]


def _header(opening: bytes, name: str) -> dict[str, Any]:
    try:
        header = json.loads(opening)
        version, header["job"] = header["version"], dict(header["job"])
        is_ours = header["format"] == FORMAT and type(version) is int and version >= 1
    except _MALFORMED:
        is_ours = False
    if not is_ours or not opening.endswith(b"\n"):
        raise JournalError(
            f"{name} exists and is not a journal of mpmd-lp", advice="; choose another name"
        )
    if version > VERSION:
        raise JournalError(f"{name} has format version {version}; this release reads {VERSION}")
    if version > 1 and not isinstance(header.get("code"), dict):
        raise JournalError(
            f"{name} is damaged: version {version} needs the fingerprints of the code"
        )
    return dict(header)


def stored_job(path: FilePath | None) -> dict[str, Any]:
    """What an existing journal says that it is for. Opening it decides whether that is right."""
    if not path:
        return {}
    try:
        with open(target_of(path), "rb") as stream:
            return dict(json.loads(stream.readline(2**20))["job"])
    except (OSError, *_MALFORMED):
        return {}


@contextmanager
def open_journal(path: FilePath, job: Job) -> Iterator[Journal]:
    from filelock import FileLock, Timeout

    try:
        with open(target_of(path), "a+b") as stream, FileLock(lock_of(path), blocking=False):
            yield Journal(stream, str(path), job)
    except Timeout:
        raise JournalError(f"{path} is in use by a job that is still running") from None
    except OSError as error:
        raise JournalError(f"cannot write {path}: {error.strerror or error}") from None
