"""Tell the user's code from libraries, and say where in it something happened."""

import functools
import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Mapping
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

import proofs_check

OURS = ("mpmd_lp", "proofs_check")
FAILURES = (Exception, SystemExit)  # all that a user's code can end with, short of Ctrl-C
_LIBRARY_FOLDERS: tuple[str | Path, ...] = (
    *(sysconfig.get_paths()[key] for key in ("stdlib", "platstdlib", "purelib", "platlib")),
    Path(os.__file__).parent,  # where the standard library was really loaded from
    Path(__file__).parents[1],
    Path(proofs_check.__file__).parent,
)
_INSTALLED = {"site-packages", "dist-packages"}


class Location(NamedTuple):
    file: str
    line: int


@functools.cache
def is_library_file(path: str) -> bool:
    """The file, or a library's folder, may be reached through a symbolic link."""
    folders = [each for folder in _LIBRARY_FOLDERS for each in _spellings(folder)]
    return any(
        any(map(file.is_relative_to, folders)) or not _INSTALLED.isdisjoint(file.parts)
        for file in _spellings(path)
    )


def _spellings(path: str | Path) -> set[Path]:
    return {Path(path), Path(os.path.realpath(path))}


def is_users(names: Mapping[str, Any]) -> bool:
    """Whether a module with these globals is the user's: a file, a notebook or a prompt."""
    if isinstance(file := names.get("__file__"), str):
        return not is_library_file(file)
    is_built_in = getattr(names.get("__spec__"), "origin", None) in ("built-in", "frozen")
    return not is_built_in and not str(names.get("__name__")).startswith("namedtuple_")


def package_of(names: Mapping[str, Any]) -> str:
    return str(names.get("__name__")).partition(".")[0]


def calling_user(frame: FrameType | None) -> Location | None:
    """The innermost line of the user's, if the toolkit has called it and not the reverse."""
    found = None
    while frame is not None:
        if found is None and is_users(frame.f_globals):
            found = Location(frame.f_code.co_filename, frame.f_lineno)
        elif found is not None and package_of(frame.f_globals) in OURS:
            return found
        frame = frame.f_back
    return None


files_read: set[str] = set()  # by the user's code, since `note_files_that_are_read`


@functools.cache
def note_files_that_are_read() -> None:
    """From now on. An audit hook cannot be taken away, so only the command line asks for this."""

    def on_event(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not isinstance(arguments[0], str | os.PathLike):
            return
        path, _, flags = arguments
        is_only_read = flags & (os.O_WRONLY | os.O_RDWR) == 0
        if is_only_read and calling_user(sys._getframe(1)) is not None:  # noqa: SLF001
            files_read.add(os.path.abspath(path))

    sys.addaudithook(on_event)


def raised_at(error: BaseException) -> Location | None:
    found = None
    for frame, line in traceback.walk_tb(error.__traceback__):
        if is_users(frame.f_globals):
            found = Location(frame.f_code.co_filename, line)
    return found


def where(location: Location | None) -> str:
    if location is None:
        return "in the value that the code returned"
    source = linecache.getline(*location).strip()
    is_a_cell = "ipykernel_" in location.file or location.file.startswith("<ipython-input")
    place = f"{'a cell' if is_a_cell else location.file}, line {location.line}"
    return f"{place}, `{source}`" if source else place


def failure(error: BaseException) -> str:
    """What the user's code did, and where."""
    deed = f"called sys.exit({error.code!r})" if isinstance(error, SystemExit) else None
    return f"{deed or f'raised {error!r}'} at {where(raised_at(error))}"
