"""Hear each bytecode instruction through `sys.monitoring`, which Python has from 3.12 on.

There `sys.settrace` will not do: once a profiler's hook has been set as well, it silently stops
reporting instructions. Monitoring is for the whole process, so one monitor serves all threads.
"""

import sys
import threading
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any, NamedTuple

from ..errors import UnfitError

_monitoring: Any = getattr(sys, "monitoring", None)
IS_AVAILABLE = _monitoring is not None
_UNRESERVED_TOOLS = (3, 4)  # the other numbers are for debuggers, coverage and profilers


class Listener(NamedTuple):
    """It adds to `steps` each instruction of the frames that it `wants`."""

    wants: Callable[[FrameType], bool]
    steps: list[tuple[CodeType, int]]
    wanted: set[int]  # the ids of the code objects that it has asked for so far


class _Monitor:
    """It holds a tool's number for as long as any thread listens."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._listeners: dict[int, list[Listener]] = {}  # by thread; the last is the one in force
        self._instrumented: dict[int, CodeType] = {}  # by id, since code objects compare by content
        self._tool = 0

    def start(self, listener: Listener) -> None:
        with self._lock:
            if not self._listeners:
                self._switch_on()
            self._listeners.setdefault(threading.get_ident(), []).append(listener)

    def stop(self) -> None:
        """For the listener that this thread started last."""
        with self._lock:
            thread = threading.get_ident()
            self._listeners[thread].pop()
            if not self._listeners[thread]:
                del self._listeners[thread]
            if not self._listeners:
                self._switch_off()

    def _switch_on(self) -> None:
        free = [tool for tool in _UNRESERVED_TOOLS if _monitoring.get_tool(tool) is None]
        if not free:
            raise UnfitError("the code cannot be followed while other tools hold sys.monitoring")
        self._tool = free[0]
        events = _monitoring.events
        _monitoring.use_tool_id(self._tool, "mpmd-lp")
        for event in (events.PY_START, events.PY_RESUME, events.PY_THROW):
            _monitoring.register_callback(self._tool, event, self._on_entry)
        _monitoring.register_callback(self._tool, events.INSTRUCTION, self._on_instruction)
        _monitoring.set_events(self._tool, events.PY_START | events.PY_RESUME | events.PY_THROW)

    def _switch_off(self) -> None:
        _monitoring.set_events(self._tool, 0)
        while self._instrumented:
            _, code = self._instrumented.popitem()
            _monitoring.set_local_events(self._tool, code, 0)
        _monitoring.free_tool_id(self._tool)

    def _on_entry(self, code: CodeType, *_: object) -> None:
        """A function is called, or a generator goes on."""
        listeners = self._listeners.get(threading.get_ident())
        if not listeners or id(code) in listeners[-1].wanted:
            return
        if listeners[-1].wants(sys._getframe(1)):  # noqa: SLF001 (the frame that is entered)
            listeners[-1].wanted.add(id(code))
            self._instrumented[id(code)] = code
            _monitoring.set_local_events(self._tool, code, _monitoring.events.INSTRUCTION)

    def _on_instruction(self, code: CodeType, offset: int) -> None:
        listeners = self._listeners.get(threading.get_ident())
        if listeners and id(code) in listeners[-1].wanted:
            listeners[-1].steps.append((code, offset))


MONITOR = _Monitor()
