"""The work budget: time and memory are estimated before they are spent, and refused past a limit.

A small packed file can describe hours of work. Time is counted in *steps*. A step is about one
operation on 64-bit numbers in an array, a nanosecond or so. Steps add up over a whole check, while
memory, in bytes, is judged for each allocation alone.

A budget is in force only within `budgeted`. Outside it, nothing is charged or refused. The
estimates decide whether a verdict is reached, never which.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .errors import LimitError
from .numbers import whole

STEPS = 20 * 10**9  # the default budget, of about twenty seconds
STEPS_A_REQUEST = 100_000  # on top, so that honest work, which is near-linear, always fits
BYTES = 2_500 * 10**6
PYTHON_STEP = 50  # one operation on a short Python integer
WORD_BITS = 30  # Python computes with long integers a word at a time


class BudgetError(LimitError):
    """Work that only the budget forbids."""


@dataclass
class _Account:
    """The budget in force. It allows factor·steps, of which `spent` are used."""

    factor: int  # the user's work limit
    steps: int  # STEPS, and all that has been granted since
    spent: int = 0


_account: ContextVar[_Account | None] = ContextVar("budget", default=None)


@contextmanager
def budgeted(factor: int | None) -> Iterator[None]:
    """Within the block, allow `factor` times the default budget; or any amount, for None."""
    account = None if factor is None else _Account(whole(factor, "work_limit", 1), STEPS)
    token = _account.set(account)
    try:
        yield
    finally:
        _account.reset(token)


def is_in_force() -> bool:
    """Whether there is a budget at all. Without one, a costly estimate can be left out."""
    return _account.get() is not None


def grant(steps: int) -> None:
    """Enlarge the budget, for work that an honest input of this size needs."""
    if account := _account.get():
        account.steps += steps


def foresee(steps: int, what: str) -> None:
    """Refuse now if so many further steps would not fit, but charge none. `what` names the work."""
    if account := _account.get():
        _require(account.spent + steps, account.steps, account.factor, what, "work")


def spend(steps: int, what: str) -> None:
    """Charge so many steps, or refuse if they do not fit. `what` names the work."""
    if account := _account.get():
        foresee(steps, what)
        account.spent += steps


def reserve(size: int, what: str) -> None:
    """Refuse to hold this many bytes at once, if they would not fit."""
    if account := _account.get():
        _require(size, BYTES, account.factor, what, "memory")


def _require(need: int, default: int, factor: int, what: str, resource: str) -> None:
    if need > default * factor:
        enough = -(-need // default)  # the quotient, rounded up
        suggested = 2 * enough  # since more work may follow
        raise BudgetError(
            f"{what} would take more {resource} than the budget allows. If you trust the file, "
            f"raise it with --work-limit {suggested} or more (work_limit= in Python)"
        )


def operation_steps(largest: int, product: bool = False) -> int:
    """The steps of one sum, or one product or root, of Python integers up to this size."""
    words = largest.bit_length() // WORD_BITS + 1
    return PYTHON_STEP + (words * words if product else 2 * words)
