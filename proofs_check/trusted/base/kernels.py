"""Loops written once and run two ways: by Python on lists, or by numba on int64 arrays.

A kernel allocates nothing and writes its results into its arguments. The caller chooses the
compiled form only after it has shown that no value can overflow.
"""

import functools
import hashlib
import importlib
import inspect
import math
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .numbers import Array
from .progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])
Cells: TypeAlias = Any  # a list of Python integers, or an int64 array

_kernels: list[Callable[..., Any]] = []
_apart: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    """Mark a function that compiled code may call. It stays a plain function."""
    _kernels.append(function)
    return function


def apart(function: Function) -> Function:
    """A kernel that is called and not inlined, which compiles sooner if it has many callers."""
    _apart.add(function)
    return kernel(function)


def cells(array: Array, fast: bool) -> Cells:
    """An array, flattened, in the form that a kernel takes."""
    return np.array(array, dtype=np.int64).ravel() if fast else array.ravel().tolist()


def filled(length: int, value: int, fast: bool) -> Cells:
    return np.full(length, value, dtype=np.int64) if fast else [value] * length


@functools.cache
def can_compile() -> bool:
    """Without numba, kernels run as plain Python."""
    try:
        importlib.import_module("numba")
    except ImportError:
        return False
    return True


def prepared(function: Function, fast: bool) -> Function:
    return _compiled(function) if fast else function


@functools.cache
def _compiled(function: Any) -> Any:
    import numba

    _teach_isqrt()
    for callee in _kernels:
        _register(callee)
    # numba's cache watches one file. Naming the copy after every file that holds a kernel of
    # this package keeps stale machine code from outliving a change to a callee.
    package = function.__module__.partition(".")[0]
    sources = {inspect.getfile(each) for each in _kernels if each.__module__.startswith(package)}
    digest = hashlib.sha256(
        b"".join(Path(name).read_bytes() for name in sorted({__file__, *sources}))
    )
    copy = types.FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    try:
        compiled = numba.njit(cache=True, _nrt=False)(copy)
    except RuntimeError:
        _say_once(
            "compiling, up to half a minute on each run, as no cache can be written; see "
            "NUMBA_CACHE_DIR"
        )
        return numba.njit(_nrt=False)(copy)
    _watch_cache(compiled._cache)  # noqa: SLF001
    return compiled


def _watch_cache(cache: Any) -> None:
    """A damaged file counts as a missing one. Either way, say why there is a pause."""
    load = cache.load_overload

    def load_overload(*arguments: Any) -> Any:
        try:
            found = load(*arguments)
        except Exception:  # unpickling can raise anything
            found = cache.flush()
        if found is None:
            _say_once(
                "compiling for speed, up to half a minute. This happens only once: the result is "
                "cached"
            )
        return found

    cache.load_overload = load_overload


_say_once = functools.cache(announce)


@functools.cache
def _register(function: Any) -> None:
    from numba.extending import register_jitable

    register_jitable(_nrt=False, forceinline=function not in _apart)(function)


@functools.cache
def _teach_isqrt() -> None:
    from numba.extending import overload

    def isqrt(square: int) -> int:
        root = int(math.sqrt(square))  # only a first guess: the loops make it exact
        while root * root > square:
            root -= 1
        while (root + 1) * (root + 1) <= square:
            root += 1
        return root

    def choose(square: int) -> Callable[[int], int]:
        return isqrt

    overload(math.isqrt)(choose)
