"""Loops written once and run two ways: by Python on lists, or by numba on int64 arrays.

A *kernel* allocates nothing and writes its results into its arguments. The caller chooses the
compiled form, by passing `fast`, only after it has shown that no value can overflow. It makes the
arguments with `cells` and `filled`, and calls `prepared(function, fast)`.

The rest of this file decides when compiling is worth its time, and looks after numba's cache.
"""

import contextlib
import functools
import hashlib
import importlib
import inspect
import math
import sys
import types
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .numbers import Array
from .progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])
Cells: TypeAlias = Any  # a list of Python integers, or an int64 array

LOAD_SECONDS = 0.3  # to import numba, and read machine code from its cache

# For each kernel, the estimated seconds that all its work so far would take uncompiled.
_forgone: defaultdict[Callable[..., Any], float] = defaultdict(float)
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
    """So many copies of a value, in the form that a kernel takes."""
    return np.full(length, value, dtype=np.int64) if fast else [value] * length


@functools.cache
def can_compile() -> bool:
    """Without numba, or with NUMBA_DISABLE_JIT=1, kernels run as plain Python."""
    try:
        return not importlib.import_module("numba").config.DISABLE_JIT
    except ImportError:
        return False


def pays(function: Callable[..., Any], plain_seconds: float, compile_seconds: float) -> bool:
    """Whether to compile a kernel for work that is estimated to take so long without.

    It waits until this process would have spent as long uncompiled as it takes to compile the
    kernel, or to load it from the cache. So no call takes much over twice the better choice.
    """
    _forgone[function] += plain_seconds
    if _forgone[function] < LOAD_SECONDS or not can_compile():
        return False
    return _forgone[function] >= compile_seconds or _is_cached(_compiled(function))


def prepared(function: Function, fast: bool) -> Function:
    """The kernel to call: compiled if `fast` is set and numba is there, and else as it is."""
    return _compiled(function) if fast and can_compile() else function


def _is_cached(compiled: Any) -> bool:
    """Whether this process, or numba's cache on disk, already has machine code for a kernel."""
    folder = getattr(getattr(compiled, "stats", None), "cache_path", None)
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    pattern = f"*.{compiled.py_func.__qualname__}-*.{python}*.nbc"
    return bool(compiled.signatures or (folder and any(Path(folder).glob(pattern))))


@functools.cache
def _compiled(function: Any) -> Any:
    """The numba function of a kernel. It compiles, or loads from the cache, at its first call."""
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
        _watch_cache(compiled._cache)  # noqa: SLF001
        _compile_in_turn(compiled)
    except RuntimeError:
        reason = "no cache can be written; see NUMBA_CACHE_DIR"
    except AttributeError:  # the hooks are private, so they may move
        reason = "the cache does not work with this version of numba"
    else:
        return compiled
    _say_once(f"compiling, up to half a minute on each run, as {reason}")
    return numba.njit(_nrt=False)(copy)


def _compile_in_turn(compiled: Any) -> None:
    """Of several processes that need a kernel, one compiles it and the others load the result."""
    compile_alone = compiled.compile
    lock_file = Path(compiled.stats.cache_path, "compiling.lock")

    def compile_in_turn(*arguments: Any, **options: Any) -> Any:
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(ImportError, OSError):  # then each compiles for itself
                lock = importlib.import_module("filelock").FileLock
                stack.enter_context(lock(lock_file))
            return compile_alone(*arguments, **options)

    compiled.compile = compile_in_turn


def _watch_cache(cache: Any) -> None:
    """A damaged file counts as a missing one. Either way, say why there is a pause."""
    load = cache.load_overload
    flush = cache.flush

    def load_overload(*arguments: Any, **options: Any) -> Any:
        try:
            found = load(*arguments, **options)
        except Exception:  # unpickling can raise anything
            found = flush()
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
    """Let compiled code call this kernel."""
    from numba.extending import register_jitable

    register_jitable(_nrt=False, forceinline=function not in _apart)(function)


@functools.cache
def _teach_isqrt() -> None:
    """Give numba an exact `math.isqrt`, so that kernels can call it either way."""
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
