"""Exact numbers, and integer arrays that cannot wrap.

An array is int64 only while every entry is below `WORD` in size, so a sum of sixteen entries
still fits. Otherwise it holds Python integers. Longer sums go through `total` and `dot`.
"""

import math
import operator
import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from . import limits
from .errors import InputError, LimitError

Array: TypeAlias = npt.NDArray[Any]
Number: TypeAlias = int | float | str | Fraction | Decimal

WORD = 2**59  # sixteen numbers below it add up to less than 2⁶³

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+)\s*/\s*(0*[1-9]\d*)", re.ASCII)


def exact(value: Any, where: str = "value") -> Fraction:
    """The rational that a value means. A float means its shortest decimal form.

    >>> exact(0.1), exact("1/3"), exact("2e3")
    (Fraction(1, 10), Fraction(1, 3), Fraction(2000, 1))
    """
    return value if type(value) is Fraction else Fraction(*ratio(value, where))


def ratio(value: Any, where: str) -> tuple[int, int]:
    """`exact` as a numerator and a denominator, not reduced, which is quicker in bulk."""
    if not isinstance(value, str):
        if isinstance(value, Rational) and not isinstance(value, bool):
            return int(value.numerator), int(value.denominator)
        if value is None:
            raise InputError(f"{where} is empty")
        if not isinstance(value, float | np.floating | Decimal):
            raise InputError(f"{where}: {quote(value)} is not a number")
    text = str(value).strip()
    if len(text) > 2 * limits.DIGITS + 2:
        raise LimitError(f"{where}: a number may have at most {limits.DIGITS} digits")
    if found := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = found.groups("")
        power = int(exponent or 0) - len(decimals)
        if abs(power) > limits.DIGITS:
            raise LimitError(f"{where}: the exponent of {quote(text)} is past ±{limits.DIGITS}")
        digits = int(sign + whole + decimals)
        return (digits * 10**power, 1) if power >= 0 else (digits, 10**-power)
    if found := _FRACTION.fullmatch(text):
        return int(found[1]), int(found[2])
    raise InputError(
        f"{where}: {quote(text)} is not a finite number" if text else f"{where} is empty"
    )


def positive(value: Any, where: str) -> Fraction:
    """The rational that a value means, which must be above 0."""
    number = exact(value, where)
    if number <= 0:
        raise InputError(f"{where} must be positive, not {number}")
    return number


def whole(value: Any, where: str, least: int = 0) -> int:
    """The value as an int. It must be of an integer type, and at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{where} must be a whole number of at least {least}, not {quote(value)}")
    return int(value)


def divide(top: Any, bottom: Any) -> Any:
    """The exact quotient, kept an int where it is one: ints are many times quicker."""
    if type(top) is int and type(bottom) is int:
        quotient, rest = divmod(top, bottom)
        return Fraction(top, bottom) if rest else quotient
    quotient = top / bottom
    return quotient.numerator if type(quotient) is Fraction and quotient % 1 == 0 else quotient


def common_denominator(denominators: Iterable[int]) -> int:
    """The least common multiple, which is refused as soon as it has too many digits."""
    common = 1
    for denominator in set(denominators):
        common = math.lcm(common, denominator)
        if common >= limits.TOO_LONG:
            raise LimitError(f"the values' common denominator has over {limits.DIGITS} digits")
    return common


def integers(values: Any) -> Array:
    """A new array of these integers: int64 where that is safe, else Python integers."""
    try:
        array = np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)
    return array if magnitude(array) < WORD else array.astype(object)


class Rationals(NamedTuple):
    """An array of fractions over one denominator."""

    numerators: Array
    denominator: int

    @classmethod
    def of(cls, values: Sequence[int | Fraction]) -> "Rationals":
        common = math.lcm(*{value.denominator for value in values})
        return cls(integers([v.numerator * (common // v.denominator) for v in values]), common)


def magnitude(array: Array) -> int:
    """The greatest absolute value."""
    if array.size <= 64:  # numpy's reductions cost more than they save here
        return int(max(map(abs, array.ravel().tolist()), default=0))
    return max(int(array.max()), -int(array.min()))


def scaled(array: Array, factor: int) -> Array:
    """`array * factor`, widened to Python integers if it has to be. It may be `array` itself."""
    if factor == 1:
        return array
    if array.dtype != object and (magnitude(array) + 1) * abs(factor) < WORD:
        return array * factor
    return integers(array.astype(object) * factor)


def shifted(array: Array, origin: int) -> Array:
    """`array - origin`, narrowed to int64 if the shift makes that possible."""
    return integers((array if abs(origin) < WORD else array.astype(object)) - origin)


def total(array: Array) -> int:
    """The sum of an array, in Python integers, so that it cannot wrap."""
    return int(sum(array.tolist()))


def dot(left: Array, right: Array) -> int:
    """The inner product of two arrays, in Python integers, so that it cannot wrap."""
    return int(sum(map(operator.mul, left.tolist(), right.tolist())))


def first(mask: Array) -> int | None:
    """The position of the first true entry, or None if there is none."""
    if not mask.size:
        return None
    position = int(mask.argmax())
    return position if mask[position] else None


def readable(value: Fraction | int, digits: int = 9) -> str:
    """For people: exact where that is short, otherwise rounded and marked with ≈."""
    top = abs(value.numerator)
    bottom = value.denominator
    if (top < 1000 and bottom <= 100) or (bottom == 1 and top < 10**24):
        return str(value)
    decimal = Context(prec=16).divide(Decimal(value.numerator), Decimal(bottom))
    return f"{decimal:g}" if decimal == value else f"≈{decimal:.{digits}g}"


def quote(value: Any) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, int) and abs(value) >= limits.TOO_LONG:
        return "a huge integer"
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 50 else text[:47] + "..."
