"""Loops written once and run two ways: by Python on lists, or by numba on int64 arrays.

Python's integers are exact at any size, but slow. Compiled code is fast, but its integers wrap in
silence, and compiling takes seconds. A *kernel* is a function that serves both ways: it computes
on integers and flat arrays of them, allocates nothing, and writes its results into its arguments.

    @kernel
    def _double(values: Cells) -> None:
        for at in range(len(values)):
            values[at] *= 2

    fast = magnitude(array) < WORD and pays(_double, plain_seconds, compile_seconds)
    values = cells(array, fast)
    prepared(_double, fast)(values)

Both ways give the same result only if no value overflows. **Nothing here checks that.** The caller
must have shown it before it sets `fast`. `pays` decides only the speed.

Callers need only the first half of this file. The second half compiles, and looks after numba's
cache on disk. A verdict rests on two things there: `_source_digest`, so that machine code is that
of the present source, and `_teach_isqrt`.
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

Kernel: TypeAlias = Callable[..., Any]
Function = TypeVar("Function", bound=Kernel)
Cells: TypeAlias = Any  # a list of Python integers, or an int64 array
Dispatcher: TypeAlias = Any  # numba's wrapper of a function, which compiles it when it is called

LOAD_SECONDS = 0.3  # to import numba, and read machine code from its cache
DIGEST_DIGITS = 12  # 48 bits tell versions of the source apart, and keep a file's name short

# For each kernel, the estimated seconds that all its work so far would take uncompiled.
_forgone: defaultdict[Kernel, float] = defaultdict(float)
_kernels: list[Kernel] = []  # of all modules that have been imported
_apart: set[Kernel] = set()  # those of them that are not inlined

_say_once = functools.cache(announce)  # a message that was given before is a hit of this cache


# Writing and calling kernels


def kernel(function: Function) -> Function:
    """Mark a function as a kernel. It stays a plain function.

    Compiled kernels may then call it, and it is inlined there. Even so, a new call in a hot loop
    can cost time, so measure it.
    """
    _kernels.append(function)
    return function


def apart(function: Function) -> Function:
    """Mark a kernel that is not to be inlined. With many callers, that compiles sooner."""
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
    """Whether numba is installed, and not switched off by NUMBA_DISABLE_JIT=1."""
    try:
        return not importlib.import_module("numba").config.DISABLE_JIT
    except ImportError:
        return False


def pays(function: Kernel, plain_seconds: float, compile_seconds: float) -> bool:
    """Whether to compile a kernel, for work that is estimated to take `plain_seconds` without.

    Each call adds that work to the kernel's account, so many small jobs count as one large one.
    The answer is yes once the account has reached the price: `compile_seconds`, or `LOAD_SECONDS`
    if the kernel is cached. As with renting skis until the rent equals their price, that costs at
    most about twice the better of compiling at once and never.
    """
    _forgone[function] += plain_seconds
    if _forgone[function] < LOAD_SECONDS:  # tested first, so that small jobs never import numba
        return False
    if not can_compile():
        return False
    return _forgone[function] >= compile_seconds or _is_cached(_compiled(function))


def prepared(function: Function, fast: bool) -> Function:
    """The kernel to call: compiled if `fast` is set and numba is there, and else as it is."""
    return _compiled(function) if fast and can_compile() else function


# Compiling, and numba's cache


def _is_cached(compiled: Dispatcher) -> bool:
    """Whether this process, or numba's cache on disk, already has machine code for a kernel."""
    if compiled.signatures:  # the types of arguments for which this process has it
        return True
    stats = getattr(compiled, "stats", None)  # another version of numba may have none
    folder = getattr(stats, "cache_path", None)
    if not folder:
        return False
    # numba names a file of machine code module.function-line.python.number.nbc.
    python = f"py{sys.version_info.major}{sys.version_info.minor}"
    pattern = f"*.{compiled.py_func.__qualname__}-*.{python}*.nbc"
    return any(Path(folder).glob(pattern))


@functools.cache
def _compiled(function: Kernel) -> Dispatcher:
    """The numba function of a kernel. It compiles, or loads from the cache, at its first call.

    `_nrt=False` leaves out numba's runtime, which would count references to the arrays at each
    call. That runtime also allocates, which is why a kernel cannot.
    """
    import numba

    _teach_isqrt()
    for callee in _kernels:
        _register(callee)

    # numba files machine code under the function's name, so a copy gets the digest in its name.
    copy = types.FunctionType(function.__code__, function.__globals__)
    copy.__qualname__ = f"{function.__name__}_{_source_digest(function)}"
    try:
        compiled = numba.njit(cache=True, _nrt=False)(copy)
        _watch_cache(compiled)
        _compile_in_turn(compiled)
    except RuntimeError:  # numba found no folder to write in
        reason = "no cache can be written; see NUMBA_CACHE_DIR"
    except AttributeError:  # the two steps above use numba's private names, which may move
        reason = "the cache does not work with this version of numba"
    else:
        return compiled
    _say_once(f"compiling, up to half a minute on each run, as {reason}")
    return numba.njit(_nrt=False)(copy)


def _source_digest(function: Kernel) -> str:
    """A digest of this file, and of each imported file with a kernel of the function's package.

    numba drops cached code only when the function's own file changes. But that code includes the
    kernels that it calls, so it would outlive a change to one of them in another file.
    """
    package = function.__module__.partition(".")[0]
    files = {inspect.getfile(each) for each in _kernels if each.__module__.startswith(package)}
    files.add(__file__)
    source = b"".join(Path(name).read_bytes() for name in sorted(files))
    return hashlib.sha256(source).hexdigest()[:DIGEST_DIGITS]


def _compile_in_turn(compiled: Dispatcher) -> None:
    """Put a lock around a function's compiling, which all processes with this cache share.

    Of several that need a kernel at once, one then compiles it and the others load the result.
    """
    compile_alone = compiled.compile  # it looks in the cache first
    lock_file = Path(compiled.stats.cache_path, "compiling.lock")

    def compile_in_turn(*arguments: Any, **options: Any) -> Any:
        with contextlib.ExitStack() as stack:
            # Without filelock, or if the file cannot be locked, each compiles for itself.
            with contextlib.suppress(ImportError, OSError):
                filelock = importlib.import_module("filelock")
                stack.enter_context(filelock.FileLock(lock_file))
            return compile_alone(*arguments, **options)

    compiled.compile = compile_in_turn


def _watch_cache(compiled: Dispatcher) -> None:
    """Make a function's cache treat a damaged file as a missing one, and announce each miss.

    A miss means a pause for compiling, which would otherwise look like a hang.
    """
    cache = compiled._cache  # noqa: SLF001
    # Both are looked up now, so that `_compiled` learns at once if numba has moved them.
    load = cache.load_overload  # it gives None for a miss
    forget_all = cache.flush

    def load_overload(*arguments: Any, **options: Any) -> Any:
        try:
            machine_code = load(*arguments, **options)
        except Exception:  # unpickling can raise anything
            forget_all()
            machine_code = None
        if machine_code is None:
            _say_once(
                "compiling for speed, up to half a minute. This happens only once: the result is "
                "cached"
            )
        return machine_code

    cache.load_overload = load_overload


@functools.cache
def _register(function: Kernel) -> None:
    """Let compiled code call this kernel. The decorator sees to it that this is done only once."""
    from numba.extending import register_jitable

    register_jitable(_nrt=False, forceinline=function not in _apart)(function)


@functools.cache
def _teach_isqrt() -> None:
    """Give numba an exact `math.isqrt`, so that kernels can call it either way.

    The caller sees to it that the square of the next larger root fits 64 bits.
    """
    from numba.extending import overload

    def isqrt(square: int) -> int:
        root = int(math.sqrt(square))  # only a first guess: the loops make it exact
        while root * root > square:
            root -= 1
        while (root + 1) * (root + 1) <= square:
            root += 1
        return root

    # numba calls this with the argument's type, and compiles the function that comes back.
    def implementation_for(square: int) -> Callable[[int], int]:
        return isqrt

    overload(math.isqrt)(implementation_for)
