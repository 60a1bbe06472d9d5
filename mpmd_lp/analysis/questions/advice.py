"""What to do about code that gets no exact answer."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import NotLinearError, StateError

_WHAT_IS_LINEAR = "Exact answers need sums, constant multiples and comparisons only"
_WAYS_OUT = 'refute, and worst_case with mode="search" (--mode search), also work on plain numbers'


@contextmanager
def advising() -> Iterator[None]:
    """Add to a refusal within the block what the user can still do."""
    try:
        yield
    except NotLinearError as error:
        is_about_state = isinstance(error, StateError)
        advice = _WAYS_OUT if is_about_state else f"{_WHAT_IS_LINEAR}. {_WAYS_OUT}"
        raise NotLinearError(f"{error}. {advice}") from error.__cause__
