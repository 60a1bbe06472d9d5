"""`least` and `greatest`: a minimum and a maximum that a proof can leave undecided."""

import math
from collections.abc import Iterable
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import Number, exact

from .exact import FLOAT_KINDS, Exact, as_constant
from .interface import Symbolic


def least(*numbers: Number | Iterable[Number]) -> Any:
    """As `min`, but much quicker in the proof of a `StateAlgorithm`.

    `min` makes a proof follow each outcome of each comparison. With `least`, it asks which number
    is the least only where that matters.

    Parameters
    ----------
    *numbers
        Several numbers, or one iterable of them. `math.inf` may be among them.

    Returns
    -------
    Fraction

    Raises
    ------
    InputError
        If there is no number, or something that is none.

    Examples
    --------
    >>> least(3, 0.5), least(x * x for x in (2, -1))
    (Fraction(1, 2), Fraction(1, 1))
    """
    return _least_of(_read(numbers, "least"))


def greatest(*numbers: Number | Iterable[Number]) -> Any:
    """As `max`, in the way that `least` is `min`.

    Parameters
    ----------
    *numbers
        Several numbers, or one iterable of them. `-math.inf` may be among them.

    Returns
    -------
    Fraction

    Raises
    ------
    InputError
        If there is no number, or something that is none.

    Examples
    --------
    >>> greatest(0, -2)
    Fraction(0, 1)
    """
    return -_least_of([-each for each in _read(numbers, "greatest")])


def is_infinite(value: object) -> bool:
    return isinstance(value, FLOAT_KINDS) and math.isinf(value)


def _read(given: tuple[Any, ...], function: str) -> list[Any]:
    """The arguments as exact numbers, so that a plain run computes on as a traced one does."""
    is_one_iterable = len(given) == 1 and isinstance(given[0], Iterable)
    listed = list(given[0]) if is_one_iterable and not isinstance(given[0], str) else list(given)
    if not listed:
        raise InputError(f"mp.{function} needs at least one number")
    return [
        each
        if isinstance(each, Exact) or is_infinite(each)
        else as_constant(exact(each, f"an argument of mp.{function}"))
        for each in listed
    ]


def _least_of(numbers: list[Any]) -> Any:
    infinite = [float(each) for each in numbers if is_infinite(each)]
    finite = [each for each in numbers if not is_infinite(each)]
    if not finite or -math.inf in infinite:
        return min(infinite)
    unknown = next((each for each in finite if isinstance(each, Symbolic)), None)
    return min(finite) if unknown is None else unknown.least_of(finite)
