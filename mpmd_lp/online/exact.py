"""The numbers that a user's code is given: fractions that a float constant does not spoil."""

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from proofs_check.toolkit import exact

FLOAT_KINDS = (float, np.floating, Decimal)
# What went into a number:
FROM_FLOAT = 1
CURVED = 2  # a product or quotient of two times or distances
FROM_A_CONSTANT = 4  # such as a given distance. A product with one is linear, so a proof follows it
BEYOND_PROOF = FROM_FLOAT | CURVED
LONGEST = 10**200  # denominator, which `0.9 * average` would pass in a long run


def _arithmetic(plain: Callable[[Any, Any], Any], curves: type | None = None) -> Any:
    """`curves` is the kind of operand with which the operation is not linear."""

    def method(self: "Exact", other: Any) -> Any:
        origin = self._origin
        if type(other) is Exact:
            if BEYOND_PROOF in (origin, other._origin):
                return plain(Fraction(self), float(other))
            origin |= other._origin
        elif type(other) is not int and type(other) is not Fraction:
            if isinstance(other, FLOAT_KINDS) and math.isfinite(other):
                other, origin = exact(other), origin | FROM_FLOAT
            elif isinstance(other, np.integer):
                other = int(other)
        result = plain(self, other)
        if type(result) is not Fraction:
            return result
        if curves is not None and isinstance(other, curves) and not origin & FROM_A_CONSTANT:
            origin |= CURVED
        if origin & FROM_FLOAT and result.denominator > LONGEST:
            return float(result)
        return as_given(result, origin)

    return method


def _comparison(relation: Callable[[Any, Any], bool], plain: Callable[[Any, Any], Any]) -> Any:
    def method(self: "Exact", other: Any) -> Any:
        if type(other) is Exact:
            left, right = self._numerator * other._denominator, other._numerator * self._denominator
            return relation(left, right)
        if isinstance(other, FLOAT_KINDS) and math.isfinite(other):
            other = exact(other)
        return plain(self, other)

    return method


class Exact(Fraction):
    """A time, a distance or a cost. A float that meets it counts as the decimal that it prints as.

    Unknown numbers read floats in the same way, so a proof and a real run agree to the last digit.
    Where no proof can follow, as in `now + 0.5 * d / (1 + d)`, floats round as they usually do:
    exact values would grow without end there.

    >>> third = Exact(1, 3)
    >>> third * 0.3, third + 0.0 == third
    (Fraction(1, 10), True)
    """

    __slots__ = ("_origin",)
    _numerator: int
    _denominator: int
    _origin: int

    def __new__(cls, *arguments: Any) -> "Exact":
        return as_given(Fraction(*arguments))

    def __neg__(self) -> "Exact":
        return as_given(Fraction.__neg__(self), self._origin)

    def __pos__(self) -> "Exact":
        return self

    def __abs__(self) -> "Exact":
        return -self if self < 0 else self

    def __pow__(self, exponent: Any) -> Any:
        """The two powers that are linear stay exact."""
        if isinstance(exponent, Exact) or np.ndim(exponent) or exponent not in (0, 1):
            return Fraction.__pow__(self, exponent)
        return self if exponent else 1

    __hash__ = Fraction.__hash__
    __eq__ = _comparison(operator.eq, Fraction.__eq__)
    __lt__ = _comparison(operator.lt, Fraction.__lt__)
    __le__ = _comparison(operator.le, Fraction.__le__)
    __gt__ = _comparison(operator.gt, Fraction.__gt__)
    __ge__ = _comparison(operator.ge, Fraction.__ge__)

    def __repr__(self) -> str:
        return repr(Fraction(self))

    def __format__(self, spec: str, /) -> str:
        """Code that multiplies by 1.0 expects a float's formats, and numpy's functions below."""
        return format(float(self) if spec and self._origin & FROM_FLOAT else Fraction(self), spec)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and self._origin & FROM_FLOAT:
            if isinstance(function := vars(np).get(name), np.ufunc):
                return partial(function, float(self))
            return getattr(float(self), name)
        raise AttributeError(f"'Fraction' object has no attribute {name!r}")


for _name, _curves in (("add", None), ("sub", None), ("mul", Exact), ("truediv", Exact)):
    setattr(Exact, f"__{_name}__", _arithmetic(getattr(Fraction, f"__{_name}__"), _curves))
for _name, _divisor in (("radd", None), ("rsub", None), ("rmul", None), ("rtruediv", object)):
    setattr(Exact, f"__{_name}__", _arithmetic(getattr(Fraction, f"__{_name}__"), _divisor))


def as_given(value: Fraction | int, origin: int = 0) -> Exact:
    made = object.__new__(Exact)
    made._numerator, made._denominator = value.as_integer_ratio()
    made._origin = origin
    return made


def as_constant(value: Fraction | int) -> Exact:
    """A number that is the same on every instance. No float rounds what is made from it."""
    return as_given(value, FROM_A_CONSTANT)
