"""The one line that shows progress: its text, and how a terminal or a notebook draws and erases it.

    0:42 [###-------] tuning 3/10 > looking for the worst play

It has the time so far, a bar, and the tasks in hand from the outermost in. No verdict reads it.
"""

import importlib
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TextIO

BAR_CELLS = 10
USUAL_WIDTH = 80  # of a terminal that does not tell its own
NOTEBOOK_WIDTH = 100
SWITCH = "TQDM_DISABLE"  # the variable by which people turn off the bars of most Python programs


@dataclass(eq=False)
class ShownTask:
    """Some work in hand. If it is a loop, `done` counts its rounds, of `total` if that is known."""

    label: str
    thread: int
    done: int = 0
    total: int | None = None

    @property
    def text(self) -> str:
        if self.total:
            return f"{self.label} {self.done:,}/{self.total:,}"
        return f"{self.label} {self.done:,}" if self.done else self.label


def line_for(tasks: Sequence[ShownTask], seconds: float, width: int) -> str:
    """At most `width` characters. Where that is too few, tasks in the middle are left out."""
    minutes, rest = divmod(int(seconds), 60)
    start = f"{minutes}:{rest:02} [{_bar(tasks, seconds)}] "
    # Of nested tasks with one label, the innermost says most.
    by_label = {task.label: task.text for task in tasks if task.label}
    texts = list(by_label.values()) or ["working"]
    while len(texts) > 2 and len(start + " > ".join(texts)) > width:
        del texts[1]
    return (start + " > ".join(texts))[:width]


def _bar(tasks: Sequence[ShownTask], seconds: float) -> str:
    """It fills with the outermost loop of known length. If there is none, a mark goes round."""
    for task in tasks:
        if task.total:
            filled = BAR_CELLS * min(task.done, task.total) // task.total
            return ("#" * filled).ljust(BAR_CELLS, "-")
    return ("-" * (int(seconds) % BAR_CELLS) + "#").ljust(BAR_CELLS, "-")


class Screen(Protocol):
    """A place for one line."""

    def width(self) -> int: ...

    def draw(self, line: str) -> None:
        """Put this in place of the last line. An empty one erases it."""


class Terminal:
    """It draws with carriage returns and spaces, which every terminal knows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._drawn = 0  # characters

    def width(self) -> int:
        columns = os.get_terminal_size(self._stream.fileno()).columns or USUAL_WIDTH
        return columns - 1  # a character in the last column may wrap the line

    def draw(self, line: str) -> None:
        # The cursor is left at the start, so that what the user prints begins there.
        self._stream.write(f"\r{line.ljust(self._drawn)}\r")
        self._stream.flush()
        self._drawn = len(line)


class Notebook:
    """It updates one output in place, since a notebook would store all that goes to a stream.

    Jupyter cannot delete an output without the cell's others, so an erased one stays, empty.
    """

    def __init__(self) -> None:
        self._output_id: str | None = None

    def width(self) -> int:
        return NOTEBOOK_WIDTH

    def draw(self, line: str) -> None:
        display = importlib.import_module("IPython.display").display
        content = {"text/plain": line}
        if self._output_id is None:
            self._output_id = display(content, raw=True, display_id=True).display_id
        else:
            display(content, raw=True, display_id=self._output_id, update=True)


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and not a log or a pipe."""
    try:
        is_on_a_screen = _is_a_notebook() or sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is no standard error, or it is closed
        return False
    return is_on_a_screen and not _is_a_worker() and not os.environ.get(SWITCH)


def new_screen() -> Screen:
    """For standard error, if it `is_watched`."""
    return Notebook() if _is_a_notebook() else Terminal(sys.stderr)


def _is_a_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


def _is_a_worker() -> bool:
    """A worker process shares its parent's terminal, where the parent draws the line."""
    processes = sys.modules.get("multiprocessing.process")  # every worker has imported it
    return processes is not None and processes.parent_process() is not None
