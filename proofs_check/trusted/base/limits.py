"""Hard limits, set above real use so that absurd input is refused before it costs anything."""

from .errors import LimitError

REQUESTS = 10_000_000
MATRIX_POINTS = 5_000
DIMENSIONS = 1_000
DIGITS = 1_000
FILE_BYTES = 2**31
DELAY_PIECES = 1_000
DELAY_REQUESTS = 10_000
FULL_LP_REQUESTS = 18
BRANCH_ROWS = 65_000  # an honest tree has a few hundred
LP_NONZEROS = 20_000_000

TOO_LONG = 10**DIGITS  # the least number with more than DIGITS digits


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"{count:,} {what} exceed the limit of {limit:,}")
