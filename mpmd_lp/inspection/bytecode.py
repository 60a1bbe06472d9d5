"""What a function's bytecode is and mentions, whatever its file and line numbers."""

import dis
import functools
import hashlib
import itertools
from collections.abc import Iterable, Iterator
from types import CodeType
from typing import Any, NamedTuple

from .user_code import Location


class Import(NamedTuple):
    """An import inside a function: `from module import names`, or a plain one without names."""

    module: str | None  # with its leading dots; None if the code computes it
    names: tuple[str, ...] = ()


class Outline(NamedTuple):
    """Of a code object and those nested in it. `words` are its names and its texts."""

    digest: str
    globals: tuple[str, ...]
    imports: tuple[Import, ...]
    words: frozenset[str]


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


@functools.lru_cache(maxsize=4096)
def outline(code: CodeType) -> Outline:
    digest, names, imports, words = hashlib.sha256(), set(), [], set[str]()
    for each in nested(code):
        signature = each.co_argcount, each.co_posonlyargcount, each.co_kwonlyargcount
        variables = each.co_names, each.co_varnames, each.co_freevars
        constants = list(map(_spelled, each.co_consts))
        body = each.co_code, each.co_exceptiontable, each.co_flags & ~_NESTED
        digest.update(repr((signature, variables, constants, body)).encode())
        words.update(each.co_names, _texts(each.co_consts))
        steps = [step for step in dis.get_instructions(each) if step.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            if step.opname.endswith("_GLOBAL") or step.opname == "LOAD_NAME":
                names.add(step.argval)
            elif step.opname == "IMPORT_NAME":
                dots = steps[at - 2].argval
                imports.append(Import("." * dots + step.argval, steps[at - 1].argval or ()))
            if step.argval == "import_module" and step.opname.startswith(_LOOKING_UP):
                imports.append(Import(_only_argument(steps[at + 1 :])))
    return Outline(digest.hexdigest(), tuple(sorted(names)), tuple(imports), frozenset(words))


_NESTED = 0x10  # the flag of a function that is defined inside another
_SINGLETONS = type(None), bool
_LOOKING_UP = "LOAD_GLOBAL", "LOAD_NAME", "LOAD_ATTR", "LOAD_METHOD", "LOAD_FAST", "LOAD_DEREF"
_CALLS_ON_A_CONSTANT = ["LOAD_CONST", "PRECALL"], ["LOAD_CONST", "CALL"]  # Python 3.11, and later


def _only_argument(steps: list[dis.Instruction]) -> str | None:
    """If these steps call a function on one constant text, that text."""
    call = [step for step in steps[:3] if step.opname != "PUSH_NULL"][:2]
    is_one_constant = [step.opname for step in call] in _CALLS_ON_A_CONSTANT
    return call[0].argval if is_one_constant and isinstance(call[0].argval, str) else None


def _spelled(constant: Any) -> Any:
    """A set's order differs from one process to the next."""
    if isinstance(constant, frozenset):
        return sorted(map(repr, constant))
    return "code" if isinstance(constant, CodeType) else repr(constant)


def _texts(constants: Iterable[Any]) -> Iterator[str]:
    for constant in constants:
        if isinstance(constant, str):
            yield constant
        elif isinstance(constant, tuple | frozenset):
            yield from _texts(constant)


@functools.lru_cache(maxsize=4096)
def compares_identities(code: CodeType) -> bool:
    """Whether it uses `id`, or `is` with anything but a literal None, True or False."""
    for each in nested(code):
        for before, step in itertools.pairwise(dis.get_instructions(each)):
            is_a_singleton = before.opname == "LOAD_CONST" and type(before.argval) in _SINGLETONS
            if step.opname == "IS_OP" and not is_a_singleton:
                return True
    return not outline(code).words.isdisjoint(("id", "is_", "is_not"))


def is_generated(code: CodeType) -> bool:
    """Whether `dataclass` wrote it."""
    return code.co_filename == "<string>" and code.co_name.startswith("__")


def line_of(code: CodeType, offset: int) -> Location:
    lines = (line for start, end, line in code.co_lines() if start <= offset < end)
    return Location(code.co_filename, next(lines, None) or code.co_firstlineno)


def mention(codes: Iterable[CodeType], name: str) -> Location | None:
    """A line that uses the name. One that sets it comes first, unless that is in set-up."""
    found = [
        (each.co_name in ("__init__", "start"), not step.opname.startswith("STORE"), each, step)
        for code in codes
        for each in nested(code)
        for step in dis.get_instructions(each)
        if step.argval == name and step.opname not in ("LOAD_CONST", "COPY_FREE_VARS")
    ]
    if not found:
        return None
    *_, code, step = min(found, key=lambda each: each[:2])
    return line_of(code, step.offset)
