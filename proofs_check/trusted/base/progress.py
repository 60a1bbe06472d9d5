"""Progress of long work, in one line that is gone when the work ends.

Work says what it is doing with `working` for a block, `as_a_task` for a function, or `track` for a
loop. These only keep a list of the tasks in hand. A thread of its own, the *painter*, draws the
list as one line. So the line goes on during a single long call such as an LP solve, and short work
pays for no drawing.

The line appears once the list has been in use for `DELAY` seconds. The thread that ends the last
task erases it before it goes on, so nothing that it prints next can meet the line.
"""

import functools
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar, copy_context
from typing import Generic, ParamSpec, TypeVar

from .progress_line import ShownTask, is_watched, line_for, new_screen

Item = TypeVar("Item")
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

DELAY = 2.0  # seconds of work that show nothing
INTERVAL = 0.25  # seconds between the painter's looks at the tasks

_shown: ContextVar[bool] = ContextVar("progress", default=True)


@contextmanager
def show_progress(shown: bool = True) -> Iterator[None]:
    """Within this block, show or hide the progress of work that lasts over two seconds.

    By default it is shown in a terminal or a notebook, and never in a pipe or a log.

    Parameters
    ----------
    shown
        False hides the bar, and notices such as that of compiling.

    Returns
    -------
    context manager

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> with mp.show_progress(False):
    ...     mp.worst_case(1).supremum
    Fraction(2, 1)
    """
    token = _shown.set(bool(shown))
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def working(label: str) -> Iterator[None]:
    """The block is a task. No task that it starts outlasts it."""
    if not _is_wanted():
        yield
        return
    task = ShownTask(label, threading.get_ident())
    try:
        _board.add(task)
        yield
    finally:
        # A traceback can keep an unfinished loop alive, which would then never end its task.
        _board.remove(task, with_inner=True)


def as_a_task(label: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """A decorator that makes each call of a function a task."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @functools.wraps(function)
        def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
            with working(label):
                return function(*arguments, **options)

        return call

    return decorate


def without_its_task(function: Callable[..., object]) -> Callable[..., object]:
    """The function as it was before `as_a_task`. Any other is returned as it is."""
    # The wrapper of `as_a_task` is the only wrapper that this module defines.
    is_decorated = getattr(function, "__globals__", None) is globals()
    return getattr(function, "__wrapped__", function) if is_decorated else function


def progress_by_default() -> AbstractContextManager[None]:
    """A task with no label, around a whole question: all its steps then share one line."""
    return working("")


def track(items: Iterable[Item], label: str, length: int | None = None) -> Iterable[Item]:
    """The same items, counted in the bar while they are used, if someone can see it."""
    if not _is_wanted():
        return items
    if length is None and isinstance(items, Sized):
        length = len(items)
    return _Tracked(items, label, length)


def announce(text: str) -> None:
    """Say something on standard error, unless the user has turned progress off."""
    if _shown.get():
        with _board.making_room():
            print(text, file=sys.stderr, flush=True)


def _is_wanted() -> bool:
    return _shown.get() and is_watched()


class _Tracked(Generic[Item]):
    """Items whose loop is a task."""

    def __init__(self, items: Iterable[Item], label: str, length: int | None) -> None:
        self._items = items
        self._label = label
        self._length = length

    def __iter__(self) -> Iterator[Item]:
        task = ShownTask(self._label, threading.get_ident(), total=self._length)
        try:
            _board.add(task)
            for item in self._items:
                yield item
                task.done += 1
        finally:
            _board.remove(task, with_inner=False)


class _ProgressLine:
    """The line of one stretch of work, from its first task to its last."""

    def __init__(self) -> None:
        self._screen = new_screen()
        self._start = time.monotonic()
        self._context = copy_context()  # it tells a notebook which cell the line belongs to
        self._earlier: list[ShownTask] = []  # the tasks at the painter's last look
        self._text = ""

    def refresh(self, tasks: list[ShownTask]) -> None:
        """Draw the tasks that have lasted since the last look. Briefer ones would only flicker."""
        lasting = [task for task in tasks if task in self._earlier]
        self._earlier = tasks
        seconds = time.monotonic() - self._start
        if seconds < DELAY or _is_in_a_debugger(tasks[0].thread):
            return
        with suppress(OSError, ValueError):  # the terminal is gone, which must not stop the work
            text = line_for(lasting, seconds, self._screen.width())
            if text != self._text:
                self._text = text
                self._context.run(self._screen.draw, text)

    def erase(self) -> None:
        if self._text:
            self._text = ""
            with suppress(OSError, ValueError):
                self._screen.draw("")


class _TaskBoard:
    """The tasks in hand in this process, oldest first. There is a line just while there are any."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # re-entrant, as collecting garbage can end a loop's task
        self._tasks: list[ShownTask] = []
        self._line: _ProgressLine | None = None
        self._has_a_painter = False

    def add(self, task: ShownTask) -> None:
        with self._lock:
            self._tasks = [*self._tasks, task]
            self._line = self._line or _ProgressLine()
            if not self._has_a_painter:
                threading.Thread(target=self._paint, name="progress", daemon=True).start()
                self._has_a_painter = True

    def remove(self, task: ShownTask, with_inner: bool) -> None:
        """End a task; and `with_inner`, those that its thread has started since."""
        with self._lock:
            tasks = self._tasks
            if task not in tasks:
                return
            place = tasks.index(task)
            later = tasks[place + 1 :]
            if with_inner:
                later = [each for each in later if each.thread != task.thread]
            self._tasks = tasks[:place] + later
            if not self._tasks and self._line:
                ended = self._line
                self._line = None
                ended.erase()

    @contextmanager
    def making_room(self) -> Iterator[None]:
        """Within the block the line is off the screen. The painter then draws it again."""
        if not is_watched():  # a forked worker must not wait for its copy of the lock
            yield
            return
        with self._lock:
            if self._line:
                self._line.erase()
            yield

    def _paint(self) -> None:
        """The painter ends when it finds no work, so many short calls in a row share one."""
        while True:
            time.sleep(INTERVAL)
            with self._lock:
                tasks = self._tasks
                if not tasks or self._line is None:
                    self._has_a_painter = False
                    return
                # Of several threads that ask questions at once, the first is shown.
                self._line.refresh([each for each in tasks if each.thread == tasks[0].thread])


def _is_in_a_debugger(thread: int) -> bool:
    """Whether the thread has stopped at a breakpoint, whose prompt the line would overwrite."""
    frame = sys._current_frames().get(thread)  # noqa: SLF001
    while frame is not None and frame.f_globals.get("__name__") != "bdb":
        frame = frame.f_back
    return frame is not None


_board = _TaskBoard()
