"""Notice when chance, or a clock, has a part in a run."""

import gc
import os
import random
import time
from types import FrameType
from typing import Any

import numpy as np

from ..errors import SEED_IT, RandomCodeError
from .fingerprints import GLOBAL_GENERATORS
from .user_code import Location, calling_user, is_users, package_of, where

_SEEDING = random.Random.seed.__code__
_CLOCKS = {"now", "today", "utcnow", *(name for name in dir(time) if "time" in name)}
_CLOCKS |= {"monotonic", "monotonic_ns", "perf_counter", "perf_counter_ns"}
_NO_SEED = "draws from a generator that has no seed"


def random_code(location: Location | None, deed: str) -> RandomCodeError:
    return RandomCodeError(f"{where(location)}: the code is random: {deed}. {SEED_IT}")


class Chance:
    """Notices a draw from a generator that the run has not seeded, and a look at a clock.

    It follows this thread's calls. The state of the global `random` would be no evidence, since
    other threads draw from it, Dask's among them.
    """

    def __init__(self) -> None:
        self._found: RandomCodeError | None = None
        self._unseeded: list[Any] = [GLOBAL_GENERATORS[0]]
        self._twisters: list[tuple[Any, Location | None]] = []

    def require_none(self) -> None:
        if self._found:
            raise self._found
        for twister, location in self._twisters:
            if twister.seed_seq is not None:  # a seed would have replaced the entropy
                raise random_code(location, f"it {_NO_SEED}")

    def on_event(self, frame: FrameType, event: str, called: Any) -> None:
        """For `sys.setprofile`."""
        if event == "call" and frame.f_code is _SEEDING:
            generator = frame.f_locals["self"]
            self._unseeded = [each for each in self._unseeded if each is not generator]
            if frame.f_locals["a"] is None:
                self._unseeded.append(generator)
        elif event != "c_call":
            return
        elif called is os.urandom:
            self._on_entropy(frame)
        elif called.__name__ in ("random", "getrandbits"):
            if any(called.__self__ is each for each in self._unseeded):
                self._blame(frame, "draws from a generator that `start` has not seeded")
        elif called.__name__ in _CLOCKS and is_users(frame.f_globals) and _is_a_clock(called):
            self._blame(frame, "reads a clock")

    def _on_entropy(self, frame: FrameType) -> None:
        """An import may ask for some. So does `RandomState(seed)`, which then throws it away."""
        if _is_importing(frame):
            return
        if (twister := _twister_being_made()) is None:
            self._blame(frame, _NO_SEED)
        else:
            self._twisters.append((twister, calling_user(frame)))

    def _blame(self, frame: FrameType, deed: str) -> None:
        self._found = self._found or random_code(calling_user(frame), f"it {deed}")


def _is_a_clock(called: Any) -> bool:
    return called.__self__ is time or getattr(called.__self__, "__module__", None) == "datetime"


def _is_importing(frame: FrameType | None) -> bool:
    while frame is not None and package_of(frame.f_globals) != "mpmd_lp":
        if frame.f_code.co_name == "<module>":
            return True
        frame = frame.f_back
    return False


def _twister_being_made() -> Any:
    """numpy makes it in compiled code, where no hook sees it. Its state is still all zeros."""
    for generation in (0, None):  # it is nearly always among the youngest objects
        for each in gc.get_objects(generation):
            if type(each) is np.random.MT19937 and not each.state["state"]["key"].any():
                return each
    return None


def numpy_global_state() -> tuple[bytes, int]:
    """A draw from it is compiled code, which no hook sees."""
    state: Any = np.random.get_state()
    return state[1].tobytes(), state[2]


class NumpysSeeding:
    """Within its block, it notices whether numpy's global generator is seeded before it is used.

    That generator ends in the same state each time even if the first draw came before the seed.
    Neither call can be heard, so a stand-in takes its place, which is told of each seed.
    """

    def __init__(self) -> None:
        self.came_first: bool | None = None  # None until there is a seed

    def __enter__(self) -> "NumpysSeeding":
        seeding = self
        at_first = numpy_global_state()

        class MT19937(np.random.MT19937):  # numpy takes a state only from a class of this name
            def _legacy_seeding(self, seed: Any) -> None:
                if seeding.came_first is None:
                    seeding.came_first = numpy_global_state() == at_first
                super()._legacy_seeding(seed)

        self._real = np.random.get_bit_generator()  # type: ignore[attr-defined]
        _draw_from(MT19937(0))
        return self

    def __exit__(self, *_: Any) -> None:
        _draw_from(self._real)


def _draw_from(source: Any) -> None:
    """Make it the source of numpy's global generator, in the state of the present one."""
    state = np.random.get_state()
    np.random.set_bit_generator(source)  # type: ignore[attr-defined]
    np.random.set_state(state)
