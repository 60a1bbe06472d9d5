"""Progress bars for long loops. They are off unless a caller asks for them."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_shown: ContextVar[bool | None] = ContextVar("progress", default=None)


@contextmanager
def show_progress(shown: bool = True) -> Iterator[None]:
    """Within this block, work that lasts over two seconds draws a bar in a terminal or notebook.

    Parameters
    ----------
    shown
        False hides the bars that a long question draws by default.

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
    token = _shown.set(shown)
    try:
        yield
    finally:
        _shown.reset(token)


def progress_by_default() -> AbstractContextManager[None]:
    """For work that may take minutes: bars are on unless the user has turned them off."""
    return show_progress(_shown.get() is not False)


def announce(text: str) -> None:
    """Say something on standard error, unless the user has turned progress off."""
    if _shown.get() is not False:
        print(text, file=sys.stderr, flush=True)


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and not a log or a pipe."""
    return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()


def track(items: Iterable[Item], label: str, length: int | None = None) -> Iterable[Item]:
    """The same items, with a bar while they are used, if progress is on and someone can see it."""
    if not _shown.get() or not _is_watched():
        return items
    try:
        from tqdm import tqdm
    except ImportError:  # the checker also runs with numpy alone
        return items

    return tqdm(items, desc=label, total=length, delay=2, mininterval=0.5, leave=False)
