"""Each result has a place of its own, and that place can be written.

A path is resolved once, before any work. The resolved path is what is compared with the inputs and
the other outputs, and what is written. A user's code can load further modules while it runs, so
its files are compared once more, just before a file is replaced.
"""

import os
from collections.abc import Iterable, Mapping

from proofs_check import InputError
from proofs_check.toolkit import (
    Destination,
    FilePath,
    is_a_stream,
    quote,
    scratch_beside,
    target_of,
)

from ..inspection.fingerprints import users_files

Source = FilePath | int  # a path, or an open file's descriptor
Identity = object  # the same for all names of one file


class _Reserved(Destination):
    """A destination that knows the argument that gave it, and spares the user's modules."""

    argument: str

    def require_free(self) -> None:
        _require_no_input(self, users_files())


def reserve(
    outputs: Mapping[str, FilePath | None],
    code: Iterable[object] = (),
    inputs: Iterable[Source] = (),
    spelling: str = "`{}`",
) -> dict[str, Destination | None]:
    """The destination to write for each output, or an error if a file would be lost.

    `outputs` go by the names of their arguments, which a message shows in this `spelling`. `code`
    is the user's, whose files are inputs too. The output named "journal" also needs a lock file.
    """
    reserved = {
        name: _resolved(spelling.format(name), path)
        for name, path in outputs.items()
        if path is not None
    }
    written = list(reserved.values())
    if "journal" in reserved and not is_a_stream(reserved["journal"].target):
        written.append(_resolved("the journal's lock", lock_of(reserved["journal"])))
    files = [each for each in written if not is_a_stream(each.target)]
    if files:
        sources = [*inputs, *users_files(*code)]
        for destination in files:
            _require_no_input(destination, sources)
        _require_distinct(files)
    return {name: reserved.get(name) for name in outputs}


def lock_of(journal: FilePath) -> str:
    """The file that shows a journal to be in use."""
    return f"{target_of(journal)}.lock"


def _require_no_input(destination: _Reserved, sources: Iterable[Source]) -> None:
    written = _identity(destination.target)
    for source in sources:
        if _identity(source) == written:
            shown = "standard input" if isinstance(source, int) else source
            raise InputError(
                f"{destination.argument} would overwrite the input, {shown}; choose another name"
            )


def _require_distinct(destinations: Iterable[_Reserved]) -> None:
    earlier: dict[Identity, _Reserved] = {}
    for destination in destinations:
        first = earlier.setdefault(_identity(destination.target), destination)
        if first is not destination:
            raise InputError(
                f"{first.argument} and {destination.argument} both name {destination}, so one "
                "would overwrite the other"
            )


def _identity(source: Source) -> Identity:
    """Files are compared, and not their spellings, so links are seen through."""
    try:
        found = os.stat(source)
    except (OSError, ValueError):  # it is yet to be made
        return source if isinstance(source, int) else os.path.normcase(os.path.realpath(source))
    return found.st_dev, found.st_ino


def _resolved(argument: str, path: FilePath) -> _Reserved:
    """The destination of one path. The test makes a file like the one that saving starts with."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"{argument} must be the path of a file, not {quote(path)}")
    try:
        destination = _Reserved(path)
        destination.argument = argument
        is_a_folder = destination.target.is_dir() or destination.endswith(os.sep)
        if not is_a_folder and not is_a_stream(destination.target):
            scratch = scratch_beside(destination.target)
            scratch.touch(exist_ok=False)
            scratch.unlink()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{argument}: cannot write {path}, whose folder does not exist") from None
    except (OSError, RuntimeError, ValueError) as error:  # the last two: a loop of links, a NUL
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{argument}: cannot write {path}: {cause}") from None
    if is_a_folder:
        raise InputError(f"{argument}: cannot write {path}, which is a folder")
    return destination
