"""Watching code that we did not write: where it failed, and whether it has hung."""

import ctypes
import linecache
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from ..errors import AlgorithmError

PATIENCE = 15  # seconds for one run on a handful of requests
_LIBRARIES = {"mpmd_lp", "proofs_check", "numpy", "networkx", *sys.stdlib_module_names}
Place = tuple[str, int]


def _is_users(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] not in _LIBRARIES


def user_frame(frame: FrameType | None) -> Place | None:
    """The innermost line of the user's, if the toolkit has called it."""
    while frame is not None and frame.f_code.co_name not in ("traced_run", "outcomes", "_piece"):
        if _is_users(frame):
            return frame.f_code.co_filename, frame.f_lineno
        frame = frame.f_back
    return None


def raised_at(error: BaseException) -> Place | None:
    frames = [(f, line) for f, line in traceback.walk_tb(error.__traceback__) if _is_users(f)]
    return (frames[-1][0].f_code.co_filename, frames[-1][1]) if frames else None


def where(place: Place | None) -> str:
    if place is None:
        return "in the value that the code returned"
    source = linecache.getline(*place).strip()
    return f"{place[0]}, line {place[1]}" + (f", `{source}`" if source else "")


class _Hung(BaseException):
    pass


class Pulse:
    """Counts runs. A watcher takes a pulse that stands still for a run that never ends."""

    beats = 0


@contextmanager
def watched(name: str) -> Iterator[None]:
    """Interrupt the block if `Pulse.beats` stops rising, as it does in a `while True`."""
    target, over = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        seen, still = Pulse.beats, 0
        while not over.wait(0.25):
            seen, still = Pulse.beats, (still + 1) * (seen == Pulse.beats)
            if still >= 4 * PATIENCE:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(_Hung))
                still -= 4

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except _Hung as hung:
        raise AlgorithmError(
            f"{name} does not stop: one small run was still going after {PATIENCE} seconds, "
            f"at {where(raised_at(hung))}"
        ) from None
    finally:
        over.set()
