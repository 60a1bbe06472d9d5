"""Kernels that start in plain Python, and go on in compiled code once that pays.

What a request costs depends on the input, by a factor of a hundred and more, and that shows only
on the way. So the plain work is timed, and the kernels are compiled once it has cost as much as
compiling does. That takes at most twice as long as the better of compiling at once and never.
Where the pace shows that much more is to come, they are compiled at half of that cost.
Both forms compute the same, so no result depends on the clock.

A faster machine also compiles faster. Times are therefore in *standard seconds*: those of a machine
on which `_probe` takes `PROBE_SECONDS`.
"""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from proofs_check.toolkit import can_compile, pays, prepared

State = TypeVar("State", bound=NamedTuple)

PROBE_SECONDS = 2e-4
PROBE_FROM = 0.02  # seconds of work between probes, which then cost next to nothing
LONG_HAUL = 3  # compilations that the whole must be worth, at its pace, to compile early


class Engine:
    """Runs the kernels of one computation, a stint at a time. `fast` says in which form.

    `main` is the kernel that stands for all in the cache. Unless the values `fit` 64 bits, nothing
    is compiled. `pays` adds up the seconds that plain Python has cost; `prepaid` are those that
    the caller foresaw and has added already.
    """

    def __init__(
        self,
        main: Callable[..., object],
        compile_seconds: float,
        *,
        fit: bool,
        compile_now: bool,
        prepaid: float,
    ) -> None:
        self.fit = fit
        self.fast = fit and compile_now and can_compile()
        self._main = main
        self._compile_seconds = compile_seconds
        self._prepaid = prepaid
        self._uncounted = 0.0  # seconds of this machine's
        self._counted = 0.0  # standard seconds

    def fitted(self, state: State) -> State:
        """The state in the form that the next stint takes. Use it in place of the old one."""
        if not self.fast:
            return state
        parts = (np.array(part, np.int64) if isinstance(part, list) else part for part in state)
        return state._make(parts)

    def run(self, function: Callable[..., object], *arguments: object, done: float = 1) -> None:
        """One stint. After it, `fast` may have turned true.

        `done` is an upper bound on the share of the computation that is complete.
        """
        start = time.thread_time()
        prepared(function, self.fast)(*arguments)
        if self.fit and not self.fast:
            self._uncounted += time.thread_time() - start
            self.fast = self._compiling_pays(done)

    def _compiling_pays(self, done: float) -> bool:
        if self._uncounted < PROBE_FROM:
            return False
        seconds = self._uncounted * PROBE_SECONDS / min(_probe() for _ in range(3))
        self._uncounted = 0
        self._counted += seconds
        unforeseen = max(0, seconds - self._prepaid)
        self._prepaid = max(0, self._prepaid - seconds)
        is_a_long_haul = self._counted > done * LONG_HAUL * self._compile_seconds
        return pays(self._main, unforeseen, self._compile_seconds / (2 if is_a_long_haul else 1))


def _probe() -> float:
    """The seconds that a fixed loop, much like a kernel's, takes here and now."""
    values = list(range(1000))
    start = time.perf_counter()
    for at in range(1, len(values)):
        values[at] = max(values[at - 1], values[at] * at)
    return time.perf_counter() - start
