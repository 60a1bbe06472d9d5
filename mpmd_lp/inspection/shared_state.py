"""What several pieces of code have in common, so that each can find it as it was."""

import operator
import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, MutableMapping, Sequence
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np

from ..errors import UnfitError
from .fingerprints import CACHE, GENERATORS, Fingerprint, fingerprint
from .user_code import is_users

Item = TypeVar("Item")
Result = TypeVar("Result")
_ABSENT = object()


class SharedState:
    """Of the variables and objects that two or more of the pieces reach, as they are now."""

    def __init__(self, pieces: Sequence[Any]) -> None:
        found = [fingerprint(piece) for piece in pieces]
        words = set().union(*(each.words for each in found))
        self._restorers: list[Callable[[], Any]] = []
        self._closed: list[Any] = []  # objects that may hold more than can be put back
        for names, key in _in_several([each.variables for each in found]):
            self._keep_names(names, [key])
        own = {id(definition) for each in found for definition in each.definitions}
        for value in _in_several([each.objects for each in found]):
            if id(value) in own or not isinstance(value, type | FunctionType):
                self._keep(value, words)
        self._inside: Fingerprint = fingerprint(*self._closed)

    def in_turn(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Each call finds the state as it was, and so does whatever comes after the last."""
        results = []
        self.restore()
        for item in items:
            try:
                results.append(function(item))
            finally:
                self.restore()
            if self._closed and fingerprint(*self._closed).change_since(self._inside) is not None:
                kinds = ", ".join(sorted({type(each).__name__ for each in self._closed}))
                raise UnfitError(
                    f"the parts of the mixture share an object that one of them changes ({kinds}). "
                    "Only one part ever runs, so give each an object of its own, made in start()"
                )
        return results

    def restore(self) -> None:
        """Put it all back as it was at first."""
        for restore in self._restorers:
            restore()

    def _keep_names(self, names: MutableMapping[str, Any], keys: Iterable[str]) -> None:
        for key in keys:
            self._restorers.append(partial(_put_back, names, key, names.get(key, _ABSENT)))

    def _keep(self, value: Any, words: set[str]) -> None:
        add = self._restorers.append
        if isinstance(value, dict | set):
            add(partial(_refill, value, value.copy()))
        elif isinstance(value, list | deque | bytearray):
            add(partial(_refill, value, list(value)))
        elif isinstance(value, np.ndarray):
            if value.flags.writeable:
                add(partial(np.copyto, value, value.copy()))
        elif isinstance(value, CellType):
            add(partial(setattr, value, "cell_contents", value.cell_contents))
        elif type(value) is CACHE:
            add(value.cache_clear)
        elif value is os.environ or value is os:
            self._keep_names(os.environ, words if words & {"environ", "getenv"} else ())
        elif isinstance(value, ModuleType):
            self._keep_names(vars(value), words if is_users(vars(value)) else ())
        elif isinstance(value, type):
            add(partial(_reset_class, value, dict(vars(value))))
        elif not isinstance(value, GENERATORS):  # each part must seed those itself
            if isinstance(attributes := getattr(value, "__dict__", None), dict):
                add(partial(_refill, attributes, dict(attributes)))
            if not isinstance(value, FunctionType):
                self._closed.append(value)


def state_of(piece: Any) -> SharedState:
    """All that one piece of code reaches, which is what it shares with itself."""
    return SharedState([piece, piece])


def _in_several(found: list[dict[Any, Any]]) -> list[Any]:
    counts = Counter(key for each in found for key in each)
    merged = {key: value for each in found for key, value in each.items()}
    return [merged[key] for key, count in counts.items() if count > 1]


def _put_back(names: MutableMapping[str, Any], key: str, value: Any) -> None:
    if value is not _ABSENT:
        names[key] = value
    elif key in names:
        del names[key]


def _refill(container: Any, contents: Any) -> None:
    if _holds_the_same(container, contents):  # then no other thread finds it empty meanwhile
        return
    container.clear()
    (container.update if isinstance(container, dict | set) else container.extend)(contents)


def _holds_the_same(container: Any, contents: Any) -> bool:
    """The very same objects, in the same order. Equality could be asked of an unknown number."""
    if len(container) != len(contents) or not all(map(operator.is_, container, contents)):
        return False
    is_a_dict = isinstance(container, dict)
    return not is_a_dict or all(map(operator.is_, container.values(), contents.values()))


def _reset_class(kind: type, members: dict[str, Any]) -> None:
    for key in vars(kind).keys() - members.keys():
        delattr(kind, key)
    for key, member in members.items():
        if vars(kind).get(key, _ABSENT) is not member:
            setattr(kind, key, member)
