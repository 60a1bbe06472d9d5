"""Algorithms, statements and generators from the user's own Python file."""

import contextlib
import os
import re
import sys
import traceback
import types
from pathlib import Path
from typing import Any

from proofs_check import InputError

from ..algorithms.registry import split_call, with_parameters
from ..inspection.user_code import note_files_that_are_read, raised_at, where
from ..online.interface import OnlineAlgorithm, Randomized

_RUN_NAME = "user_file_"


def split_list(text: str) -> list[str]:
    """At the commas that are outside brackets and do not lead to another `key=value`."""
    if "," in (path := text.partition(".py")[0] + ".py") and os.path.isfile(path):
        return [text]
    return [part.strip() for part in re.split(r",(?![^()]*\))(?!\s*[\w-]+\s*=)", text)]


def named(text: str) -> Any:
    """The object that "FILE.py:NAME" or "FILE.py:NAME(parameters)" means; other text as it is."""
    if not (found := re.fullmatch(r"(.+?\.py)(?::+(.*))?", text.strip())):
        return text
    path, (name, parameters) = found[1], split_call(found[2] or "")
    names = _names_in(path)
    own = [key for key, each in names.items() if not key.startswith("_") and _is_own(each)]
    name = name or (own[0] if len(own) == 1 else "")
    if name not in names:
        raise InputError(
            f"{text}: name one of the file's objects, as in {path}:NAME. It has "
            f"{', '.join(own) or 'none'}"
        )
    return (
        with_parameters(names[name], name, parameters)
        if "(" in (found[2] or "") or parameters
        else names[name]
    )


def _is_own(value: Any) -> bool:
    return isinstance(value, OnlineAlgorithm | Randomized) or str(
        getattr(value, "__module__", "")
    ).startswith(_RUN_NAME)


def _names_in(path: str) -> dict[str, Any]:
    """Run the file as a module that can import its neighbours. What it prints is no result."""
    if not Path(path).is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    note_files_that_are_read()  # so that no output overwrites one
    sys.path.insert(0, str(Path(path).resolve().parent))
    module = types.ModuleType(f"{_RUN_NAME}{len(sys.modules)}")
    sys.modules[module.__name__] = module
    module.__file__ = path
    try:
        with contextlib.redirect_stdout(sys.stderr):
            exec(compile(Path(path).read_bytes(), path, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{where(raised_at(error))}: {error!r}") from None
    return vars(module)


def is_users_fault(error: BaseException) -> bool:
    modules = (
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__)
    )
    return any(str(name).startswith(_RUN_NAME) for name in modules)
