"""Progress bars for long loops. They are off unless a caller asks for them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_shown = ContextVar("progress", default=False)


@contextmanager
def show_progress(shown: bool = True) -> Iterator[None]:
    """Within this block, work that lasts over two seconds draws a bar on standard error."""
    token = _shown.set(shown)
    try:
        yield
    finally:
        _shown.reset(token)


def track(items: Iterable[Item], label: str, length: int | None = None) -> Iterable[Item]:
    if not _shown.get():
        return items
    try:
        from tqdm import tqdm
    except ImportError:  # the checker also runs with numpy alone
        return items

    return tqdm(items, desc=label, total=length, delay=2, mininterval=0.5, leave=False)
