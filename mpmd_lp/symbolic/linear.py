"""Numbers that are linear forms in the coordinates of an instance.

Sums and constant multiples stay linear, and a comparison is put to an `Oracle`. Anything else
stops the run with a message that names the user's line.
"""

import dis
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn

import numpy as np

from proofs_check.toolkit import Array, Form, exact

from ..errors import NotLinearError
from ..online.interface import Symbolic
from ..study.user_code import user_frame, where

NEGATIVE, ZERO, POSITIVE = 1, 2, 4  # a set of signs is a sum of these
MOST_COMPARISONS = 2000  # in one run, for each request squared
FLOATS = "float constants were read as exact decimals, though a real run rounds their products"
SETS = "a set holds times or distances; its order is taken not to matter, nor to hold constants"


class Oracle:
    """Answers comparisons. `fault` outlives an `except:` in the code that is being run."""

    def __init__(self, width: int, dtype: type, requests: int) -> None:
        self._dtype, self._most = dtype, MOST_COMPARISONS * requests**2
        self.unit: Array = np.array([1] + [0] * (width - 1), dtype=dtype)
        self.remarks: set[str] = set()
        self.fault: BaseException | None = None
        self.comparisons = 0
        self.unknowns: dict[Any, Any] = {}

    def number(self, form: Form) -> "Linear":
        return Linear(np.array(form, dtype=self._dtype), 1, self)

    def has_sign(self, vector: Array, signs: int) -> bool:
        raise NotImplementedError

    def count(self) -> None:
        self.comparisons += 1
        if self.fault:
            raise self.fault
        if self.comparisons > self._most:
            self.refuse("it does not stop, or takes more steps the larger the values are")

    def refuse(self, what: str) -> NoReturn:
        self.fault = NotLinearError(f"{where(user_frame(sys._getframe()))}: {what}")  # noqa: SLF001
        raise self.fault


def _refusing(what: str) -> Callable[..., NoReturn]:
    def method(self: "Traced", *_: Any, **__: Any) -> NoReturn:
        self.oracle.refuse(f"{what} is not piecewise linear")

    return method


def _comparing(signs: int) -> Callable[["Traced", Any], Any]:
    return lambda self, other: self.compare(other, signs)


class Traced(Symbolic):
    """What linear forms and their quotients share: they compare, and refuse the rest."""

    __slots__ = ("oracle",)
    oracle: Oracle

    def compare(self, other: Any, signs: int) -> Any:
        """Whether self − other has one of these signs."""
        raise NotImplementedError

    def constant(self, value: Any) -> Fraction | int | float | None:
        """A plain number exactly; a float only if it is infinite; None for anything else."""
        if type(value) is int or type(value) is Fraction:
            return value
        if isinstance(value, Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if not isinstance(value, float | np.floating | Decimal):
            return None
        if math.isnan(value):
            self.oracle.refuse("NaN is not a number")
        if math.isinf(value):
            return float(value)
        self.oracle.remarks.add(FLOATS)
        return exact(value)

    __lt__, __le__ = _comparing(NEGATIVE), _comparing(NEGATIVE | ZERO)
    __gt__, __ge__ = _comparing(POSITIVE), _comparing(POSITIVE | ZERO)
    __eq__, __ne__ = _comparing(ZERO), _comparing(NEGATIVE | POSITIVE)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        """All hash alike, so a set falls back on `==`. A look-up among plain keys would miss
        them without asking, so only the building of a set is allowed.
        """
        frame = sys._getframe(1)  # noqa: SLF001
        operation = dis.opname[frame.f_code.co_code[frame.f_lasti]]
        names = set(frame.f_code.co_names)
        making = "CALL" in operation and "set" in names and not names & {"get", "pop", "setdefault"}
        if not making and operation not in ("SET_ADD", "SET_UPDATE", "BUILD_SET"):
            self.oracle.refuse("a time or a distance cannot be looked up as a key; compare it")
        self.oracle.remarks.add(SETS)
        return 0

    def __deepcopy__(self, _: Any) -> "Traced":
        return self

    __float__ = __complex__ = _refusing("a conversion to float, as in float() or math.sqrt(),")
    __int__ = __index__ = __round__ = _refusing("rounding")
    __floor__ = __ceil__ = __trunc__ = __floordiv__ = __rfloordiv__ = _refusing("rounding")
    __mod__ = __rmod__ = __divmod__ = __rdivmod__ = _refusing("a remainder")
    __pow__ = __rpow__ = _refusing("a power or a root")
    sqrt = log = exp = _refusing("a root, a logarithm or an exponential")  # numpy looks for these


class Linear(Traced):
    """vector·x / below, where x₀ is the unit."""

    __slots__ = ("below", "vector")

    def __init__(self, vector: Array, denominator: int, oracle: Oracle) -> None:
        self.vector, self.below, self.oracle = vector, denominator, oracle

    def _plus(self, other: Any, sign: int) -> Any:
        if type(other) is Linear:
            vector, below = other.vector, other.below
        elif (value := self.constant(other)) is None:
            return NotImplemented
        elif isinstance(value, float) or not value:
            return sign * value or self
        else:
            vector, below = self.oracle.unit * value.numerator, value.denominator
        own, common = self.vector, self.below
        if below != common:
            common = math.lcm(common, below)
            own, vector = own * (common // self.below), vector * (common // below)
        return Linear(own + vector if sign > 0 else own - vector, common, self.oracle)

    def __add__(self, other: Any) -> Any:
        return self._plus(other, 1)

    def __sub__(self, other: Any) -> Any:
        return self._plus(other, -1)

    def __rsub__(self, other: Any) -> Any:
        return (-self)._plus(other, 1)

    def __neg__(self) -> "Linear":
        return Linear(-self.vector, self.below, self.oracle)

    def __pos__(self) -> "Linear":
        return self

    def __abs__(self) -> "Linear":
        return -self if self < 0 else self

    def fixed(self) -> Fraction | None:
        """Its value, if that is the same on every instance."""
        if self.vector[1:].any():
            return None
        return Fraction(int(self.vector[0]), self.below)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Linear:
            if (mine := self.fixed()) is None and other.fixed() is None:
                self.oracle.refuse("a product of two times or distances is not piecewise linear")
            return self * other.fixed() if mine is None else other * mine
        if (value := self.constant(other)) is None:
            return NotImplemented
        if isinstance(value, float):
            self.oracle.refuse("a product with infinity is not piecewise linear")
        shared = math.gcd(value.numerator, self.below)
        factor, below = value.numerator // shared, self.below // shared * value.denominator
        return Linear(self.vector if factor == 1 else self.vector * factor, below, self.oracle)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Linear:
            return Quotient(self, other) if (fixed := other.fixed()) is None else self / fixed
        if (value := self.constant(other)) is None:
            return NotImplemented
        return (
            0 if isinstance(value, float) else self * Fraction(value.denominator, value.numerator)
        )

    def __rtruediv__(self, other: Any) -> Any:
        return NotImplemented if self.constant(other) is None else (self * 0 + other) / self

    def compare(self, other: Any, signs: int) -> Any:
        if other is self:
            return bool(signs & ZERO)
        if type(difference := self._plus(other, -1)) is Linear:
            return self.oracle.has_sign(difference.vector, signs)
        if difference is NotImplemented:
            return difference
        return bool(signs & (POSITIVE if difference > 0 else NEGATIVE))

    def __repr__(self) -> str:
        return "<a time or a distance>"


class Quotient(Traced):
    """Of two forms. Its comparison with a constant is linear again, as in `run.ratio <= 3`."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Linear, bottom: Linear) -> None:
        if bottom == 0:
            raise ZeroDivisionError("division by zero")
        self.oracle = top.oracle
        self.top, self.bottom = (top, bottom) if bottom > 0 else (-top, -bottom)

    def _plain(self, other: Any) -> Any:
        if isinstance(other, Traced):
            self.oracle.refuse("a quotient of times or distances is not piecewise linear")
        return other

    def compare(self, other: Any, signs: int) -> Any:
        if (value := self.constant(self._plain(other))) is None:
            return NotImplemented
        return self.top.compare(value if isinstance(value, float) else self.bottom * value, signs)

    def __add__(self, other: Any) -> "Quotient":
        return Quotient(self.top + self.bottom * self._plain(other), self.bottom)

    def __mul__(self, other: Any) -> "Quotient":
        return Quotient(self.top * self._plain(other), self.bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Quotient":
        return self * -1

    def __sub__(self, other: Any) -> "Quotient":
        return self + -other

    def __rsub__(self, other: Any) -> "Quotient":
        return -self + other

    def __truediv__(self, other: Any) -> "Quotient":
        return Quotient(self.top / self._plain(other), self.bottom)

    def __repr__(self) -> str:
        return "<a quotient of times or distances>"


def as_form(value: Any, oracle: Oracle) -> tuple[int, Form]:
    """A time or a cost as (denominator, form), in lowest terms."""
    if type(number := Linear(0 * oracle.unit, 1, oracle) + value) is not Linear:
        oracle.refuse("the result is not a linear function of times and distances")
    form = [int(entry) for entry in number.vector.tolist()]
    shared = math.gcd(number.below, *form)
    return number.below // shared, tuple([entry // shared for entry in form])
