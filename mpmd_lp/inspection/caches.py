"""Whether the caches of `functools` in a user's code are tables of constants, or a memory."""

import gc
from types import CodeType, FrameType
from typing import Any

import numpy as np

from ..online.exact import Exact
from .fingerprints import ATOMS, Fingerprint, fingerprint


class Caches:
    """The caches that some code reaches, just after `start`.

    A cache is a table of constants if it holds only constants, and if its function finds all that
    it reaches as it was then. Any other may carry something from one call to the next.
    """

    def __init__(self, code: Fingerprint) -> None:
        self._caches = code.caches
        self._at_the_start: dict[CodeType, list[tuple[Any, Fingerprint]]] = {}
        self._unwatchable: list[Any] = []  # what their functions read can change unseen
        self._impure: list[Any] = []  # their functions were called in another state
        for cache in code.caches:
            function = cache.__wrapped__
            reached = fingerprint(function)
            has_code = hasattr(function, "__code__")
            if reached.reaches_a_past or (reached.definitions and not has_code):
                self._unwatchable.append(cache)
            elif has_code:
                self._at_the_start.setdefault(function.__code__, []).append((cache, reached))

    def __bool__(self) -> bool:
        return bool(self._caches)

    def are_those_of(self, code: Fingerprint) -> bool:
        return list(map(id, code.caches)) == list(map(id, self._caches))

    def on_event(self, frame: FrameType, event: str, argument: Any) -> None:
        """For `sys.setprofile`."""
        for cache, then in self._at_the_start.get(frame.f_code, ()) if event == "call" else ():
            if fingerprint(cache.__wrapped__).change_since(then) is not None:
                self._impure.append(cache)

    def doubtful(self) -> str | None:
        """The name of one that may carry something from one call to the next."""
        keepers = [
            *self._impure,
            *(each for each in self._unwatchable if each.cache_info().currsize),
            *(each for each in self._caches if not _holds_constants(each)),
        ]
        return getattr(keepers[0], "__name__", "cache") if keepers else None


def _holds_constants(cache: Any) -> bool:
    held = []
    for part in gc.get_referents(cache):
        if part is not vars(cache) and part is not cache.__wrapped__:
            held += [*part, *part.values()] if type(part) is dict else [part]
    return all(map(_is_constant, held))


def _is_constant(value: Any) -> bool:
    """Whether it can never change, and holds no number of a run."""
    if isinstance(value, tuple | frozenset):
        return all(map(_is_constant, value))
    kind = type(value)
    is_a_caches_own = isinstance(value, type) or kind.__name__ in ("object", "_lru_list_elem")
    return kind in ATOMS - {Exact} or isinstance(value, np.generic) or is_a_caches_own
