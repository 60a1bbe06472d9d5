"""What to do about code that gets no exact answer."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import NotLinearError

_WAYS_OUT = (
    "Exact answers need sums, constant multiples and comparisons only. "
    'refute, and worst_case with mode="search" (--mode search), also work on plain numbers'
)


@contextmanager
def advising() -> Iterator[None]:
    try:
        yield
    except NotLinearError as error:
        raise NotLinearError(f"{error}. {_WAYS_OUT}") from error.__cause__
