"""Watch the steps that the user's code takes."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

from . import monitoring
from .bytecode import line_of
from .fingerprints import Fingerprint
from .user_code import Location, is_users, package_of

Instructions = list[tuple[CodeType, int]]  # each instruction that was run


class Recording:
    """Within the block, add each bytecode instruction of the user's that this thread runs.

    Before Python 3.12 it takes the place of a debugger's or coverage's tracer meanwhile. It is no
    generator, since that tracer would see one return from it more than it saw calls, and lose its
    place.
    """

    def __init__(self, steps: Instructions, code: Fingerprint) -> None:
        self._steps = steps
        self._code = code
        self._is_wanted: dict[str, bool] = {}  # by file

    def __enter__(self) -> None:
        self._was_collecting = gc.isenabled()
        gc.disable()  # it would finalise the user's old generators at any moment
        if not monitoring.IS_AVAILABLE:
            self._earlier = sys.gettrace()
            sys.settrace(self._on_call)
            return
        try:
            monitoring.MONITOR.start(monitoring.Listener(self._wants, self._steps, set()))
        except BaseException:
            if self._was_collecting:
                gc.enable()
            raise

    def __exit__(self, *_: Any) -> None:
        if monitoring.IS_AVAILABLE:
            monitoring.MONITOR.stop()
        else:
            sys.settrace(self._earlier)  # no call of Python may follow, or coverage loses its place
        if self._was_collecting:
            gc.enable()

    def _wants(self, frame: FrameType) -> bool:
        """Whether the frame runs the user's code."""
        file = frame.f_code.co_filename
        is_wanted = self._is_wanted.get(file)
        if is_wanted is not None:
            return is_wanted
        if file.startswith("<"):  # from a prompt or `exec`, which libraries use too
            return id(frame.f_code) in self._code.code_ids
        names = frame.f_globals
        self._is_wanted[file] = is_users(names) or package_of(names) in self._code.packages
        return self._is_wanted[file]

    def _on_call(self, frame: FrameType, event: str, argument: Any) -> Any:
        # Most calls are the toolkit's, from a file that is known already.
        if self._is_wanted.get(frame.f_code.co_filename) is False or not self._wants(frame):
            return None
        frame.f_trace = self._on_step
        frame.f_trace_lines = False
        frame.f_trace_opcodes = True
        return self._on_step

    def _on_step(self, frame: FrameType, event: str, argument: Any) -> Any:
        if event == "opcode":
            self._steps.append((frame.f_code, frame.f_lasti))
        return self._on_step


def is_watched_by_another() -> bool:
    """By coverage or a debugger, which before Python 3.12 see nothing of a recorded run."""
    return sys.gettrace() is not None


def parting(one: Instructions, other: Instructions) -> Location | None:
    """The last line that two different paths share."""
    shared = next((at for at, (a, b) in enumerate(zip(one, other)) if a != b), None)
    shared = min(len(one), len(other)) if shared is None else shared
    steps = one[:shared] or one[:1] or other[:1]
    return line_of(*steps[-1]) if steps else None


@contextmanager
def profiling(hook: Callable[[FrameType, Any, Any], None]) -> Iterator[None]:
    earlier: Any = sys.getprofile()
    sys.setprofile(hook)
    try:
        yield
    finally:
        sys.setprofile(earlier if callable(earlier) else None)
        if hasattr(earlier, "enable"):  # cProfile
            earlier.enable()
