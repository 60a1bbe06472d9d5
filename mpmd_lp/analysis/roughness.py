"""Whether bounds for every m are wanted in a hurry, as they are for each trial of a tuning."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_rough: ContextVar[bool] = ContextVar("rough bounds", default=False)


@contextmanager
def rough_bounds() -> Iterator[None]:
    """Within the block, nothing is spent on closing a gap or on tidying. The bounds still hold."""
    token = _is_rough.set(True)
    try:
        yield
    finally:
        _is_rough.reset(token)


def is_rough() -> bool:
    return _is_rough.get()
