"""Numbers that are linear forms in the coordinates of an instance.

Sums and constant multiples stay linear, and a comparison is put to an `Oracle`. Anything else is
recorded there as it is tried, so catching the exception changes nothing. The numbers are
`Fraction`s by descent, so `isinstance`, `match` and `singledispatch` treat them as plain ones.

So code can learn about an instance only through the oracle's answers. That is why one run stands
for all instances that give the same answers, and why every other way to look inside a number,
such as its hash, its text or its numerator, is refused.

`Linear` is a form, and `Quotient` the ratio of two. An operand is whatever the user's code
offers, and a result may be a form, an infinity or `NotImplemented`; hence `Any` in the operators.
"""

import math
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn

import numpy as np

from proofs_check.proof_language import Form, value
from proofs_check.toolkit import Array, exact

from ...errors import NotLinearError
from ...inspection.user_code import calling_user, where
from ...online.exact import FLOAT_KINDS, Exact
from ...online.interface import Symbolic, TimeFirst
from .rewritings import FOR_FLOATS, FOR_NUMERATORS, Rewritings, advice

# A set of signs is a union of these bits: `a <= b` asks whether a − b is NEGATIVE | ZERO.
NEGATIVE = 1
ZERO = 2
POSITIVE = 4
ANY_SIGN = NEGATIVE | ZERO | POSITIVE
MOST_COMPARISONS = 2000  # in one run, for each request squared
FLOATS = "float constants were read as exact decimals"  # a remark


class Oracle:
    """What answers the comparisons of unknown numbers. A subclass says how, in `has_sign`.

    Its forms have `width` coefficients of the type `dtype`. `remarks` become notes of the result.
    `fault` is what has spoilt the present run, and outlives an `except:` in the user's code.
    """

    splits_on_ties = False  # as the trees in older journals do

    def __init__(self, width: int, dtype: type, requests: int) -> None:
        self._dtype = dtype
        self._most = MOST_COMPARISONS * requests**2
        self.unit: Array = np.array([1] + [0] * (width - 1), dtype=dtype)
        self.remarks: set[str] = set()
        self.fault: BaseException | None = None
        self.is_running = False
        # The arrival times and the distances that `unknowns` has made, by geometry and places.
        self.unknowns: dict[Hashable, tuple[list[Linear], list[list[Linear]]]] = {}
        self._comparisons = 0

    def number(self, form: Form) -> "Linear":
        """The unknown number form·x."""
        return _linear(np.array(form, dtype=self._dtype), 1, self)

    def lifted(self, number: Any) -> "Linear":
        """A time or a cost as a form, even if it is a constant."""
        if type(number) is not Linear:
            number = _linear(0 * self.unit, 1, self) + number
        if type(number) is not Linear:
            self.refuse("the result is not a linear function of times and distances")
        return number

    def has_sign(self, vector: Array, signs: int) -> bool:
        """Whether vector·x has one of these signs. It must call `count`."""
        raise NotImplementedError

    def least_of(self, numbers: list[Any]) -> Any:
        """For `mp.least`. By default the numbers are compared."""
        return min(numbers)

    @contextmanager
    def running(self) -> Iterator[None]:
        """One run. A fault within it is raised at its end, whatever the code made of it."""
        self._comparisons = 0
        self.fault = None
        self.is_running = True
        try:
            yield
        finally:
            self.is_running = False
            if self.fault:
                raise self.fault

    def count(self) -> None:
        """Count a comparison. It is refused outside a run, after a fault, or as one too many."""
        self._comparisons += 1
        if not self.is_running:
            self.refuse("it uses a number that it kept from an earlier run; reset that in start()")
        if self.fault:
            raise self.fault
        if self._comparisons > self._most:
            self.refuse("it does not stop, or takes more steps the larger the values are")

    def refuse(self, what: str) -> NoReturn:
        """Stop the run because the code is not linear, and name the user's line."""
        location = calling_user(sys._getframe())  # noqa: SLF001
        self.stop_with(NotLinearError(f"{where(location)}: {what}"))

    def stop_with(self, error: Exception) -> NoReturn:
        """Raise it now, and again at the end of the run in case the code catches it."""
        self.fault = self.fault or error
        raise error


def _refusing(what: str, rewritings: Rewritings | None = None) -> Any:
    """A method that refuses for this reason, with the advice that fits the user's line."""

    def method(self: "Traced", *_: Any, **__: Any) -> NoReturn:
        frame = sys._getframe(1)  # noqa: SLF001
        self.oracle.refuse(what if rewritings is None else f"{what}; {advice(rewritings, frame)}")

    return method


def as_text(self: Any, *_: Any) -> str:
    """The `str` of anything that stands for many runs at once, which is refused during a run.

    A debugger may look once the run is over.
    """
    if self.oracle.is_running:
        self.oracle.refuse(
            "an unknown number has no text, so it cannot be printed or be part of a key; compare "
            "the number itself, and remove the print"
        )
    return "<unknown>"


def _comparing(signs: int) -> Callable[[Any, Any], Any]:
    """The method for one comparison operator."""
    return lambda self, other: self.compare(other, signs)


class Traced(Exact, Symbolic):
    """What linear forms and their quotients share: they compare, and refuse the rest."""

    __slots__ = ("oracle",)
    oracle: Oracle

    @property
    def entry_kind(self) -> Any:
        """The type for tuples that start with this number and are to be sorted."""
        return tuple if self.oracle.splits_on_ties else TimeFirst

    def least_of(self, numbers: list[Any]) -> Any:
        return self.oracle.least_of(numbers)

    def compare(self, other: Any, signs: int) -> Any:
        """Whether self − other has one of these signs."""
        raise NotImplementedError

    def at(self, point: Sequence[int]) -> Fraction:
        """The plain value on one instance."""
        raise NotImplementedError

    def constant(self, number: Any) -> Fraction | int | float | None:
        """A plain number exactly; a float only if it is infinite; None for anything else."""
        if type(number) is int or type(number) is Fraction:
            return number
        if isinstance(number, Rational) and not isinstance(number, Traced):
            return Fraction(int(number.numerator), int(number.denominator))
        if not isinstance(number, FLOAT_KINDS):
            if isinstance(number, complex):
                self.oracle.refuse("a complex number is not a time or a distance")
            return None
        if math.isnan(number):
            self.oracle.refuse("NaN is not a number; use None")
        if math.isinf(number):
            return float(number)
        self.oracle.remarks.add(FLOATS)
        return exact(number)

    __lt__ = _comparing(NEGATIVE)
    __le__ = _comparing(NEGATIVE | ZERO)
    __gt__ = _comparing(POSITIVE)
    __ge__ = _comparing(POSITIVE | ZERO)
    __eq__ = _comparing(ZERO)
    __ne__ = _comparing(NEGATIVE | POSITIVE)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def _itself(self, *_: Any) -> Any:
        return self

    __copy__ = __deepcopy__ = conjugate = _itself  # type: ignore[assignment]
    real = property(_itself)
    imag = property(lambda self: 0)

    # All that a plain fraction offers and that would show its value.
    __str__ = __repr__ = __format__ = as_text
    __hash__ = _refusing(
        "a time or a distance cannot be a key, an argument of a cached function or a member of a "
        "set; keep it in a list and compare it, take the cache off, or use the requests' numbers"
    )
    __float__ = __complex__ = _refusing("a conversion to float is not piecewise linear", FOR_FLOATS)
    __int__ = __index__ = __round__ = __floor__ = __ceil__ = __trunc__ = _refusing(
        "rounding is not piecewise linear; leave it out, since the numbers are exact, or compare "
        "with each threshold"
    )
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = __rdivmod__ = __int__
    limit_denominator = is_integer = __int__
    __rpow__ = _refusing("a power or a root is not piecewise linear")
    as_integer_ratio = __reduce__ = _refusing(
        "an unknown number has no numerator or denominator", FOR_NUMERATORS
    )
    numerator = denominator = property(as_integer_ratio)
    _numerator = _denominator = numerator

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, Traced) or self.constant(exponent) not in (0, 1):
            self.oracle.refuse("a power or a root is not piecewise linear")
        return self if exponent else 1

    def __getattr__(self, name: str) -> NoReturn:
        """Refuse a function such as `sqrt`, which numpy looks for as a method.

        numpy also asks for `dtype` and the like, and does without those as it does for a plain
        fraction.
        """
        is_a_function = isinstance(vars(np).get(name), np.ufunc) or hasattr(float, name)
        if is_a_function and not name.startswith("_"):
            self.oracle.refuse(f"{name} is not piecewise linear")
        raise AttributeError(f"'Fraction' object has no attribute {name!r}")


class Linear(Traced):
    """The unknown number vector·x / (below·x₀), where x₀ is the unit and `below` is positive.

    So a constant c is the form c·x₀. `below` is not called `denominator`, since that is refused.
    """

    __slots__ = ("below", "vector")
    vector: Array
    below: int

    def anew(self) -> "Linear":
        """An equal number that is another object, as code is shown in a plain run too."""
        return _linear(self.vector, self.below, self.oracle)

    def is_positive_multiple_of(self, other: Any) -> bool:
        if type(other) is not Linear:
            return False
        ours = math.gcd(*self.vector.tolist()) or 1
        theirs = math.gcd(*other.vector.tolist()) or 1
        return bool((self.vector * theirs == other.vector * ours).all())

    def _plus(self, other: Any, sign: int) -> Any:
        """self + sign·other, where the sign is 1 or −1."""
        if type(other) is Linear:
            vector = other.vector
            below = other.below
        else:
            number = self.constant(other)
            if number is None:
                return NotImplemented
            if isinstance(number, float):  # an infinity, which no finite number changes
                return sign * number
            if number == 0:
                return self
            vector = self.oracle.unit * number.numerator
            below = number.denominator
        own = self.vector
        common = self.below
        if below != common:
            common = math.lcm(common, below)
            own = own * (common // self.below)
            vector = vector * (common // below)
        return _linear(own + vector if sign > 0 else own - vector, common, self.oracle)

    def __add__(self, other: Any) -> Any:
        return self._plus(other, 1)

    def __sub__(self, other: Any) -> Any:
        return self._plus(other, -1)

    def __rsub__(self, other: Any) -> Any:
        return (-self)._plus(other, 1)

    def __neg__(self) -> "Linear":
        return _linear(-self.vector, self.below, self.oracle)

    def __mul__(self, other: Any) -> Any:
        if type(other) is Linear:
            self.oracle.refuse("a product of two times or distances is not piecewise linear")
        number = self.constant(other)
        if number is None:
            return NotImplemented
        if isinstance(number, float):
            self.oracle.refuse("a product with infinity is not piecewise linear")
        shared = math.gcd(number.numerator, self.below)
        factor = number.numerator // shared
        below = self.below // shared * number.denominator
        return _linear(self.vector if factor == 1 else self.vector * factor, below, self.oracle)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Linear:
            return _quotient(self, other)
        number = self.constant(other)
        if number is None:
            return NotImplemented
        if isinstance(number, float):  # an infinity
            return 0.0
        return self * Fraction(number.denominator, number.numerator)

    def __rtruediv__(self, other: Any) -> Any:
        return NotImplemented if self.constant(other) is None else self.oracle.lifted(other) / self

    def compare(self, other: Any, signs: int) -> Any:
        if other is self:
            return bool(signs & ZERO)
        difference = self._plus(other, -1)
        if type(difference) is Linear:
            return self.oracle.has_sign(difference.vector, signs)
        if difference is NotImplemented:
            return difference
        return bool(signs & (POSITIVE if difference > 0 else NEGATIVE))  # it is infinite

    def at(self, point: Sequence[int]) -> Fraction:
        return Fraction(value(self.vector.tolist(), point), self.below * point[0])

    def lowest_terms(self) -> tuple[int, Form]:
        """A denominator and a form, with no common factor."""
        form = [int(entry) for entry in self.vector.tolist()]
        shared = math.gcd(self.below, *form)
        return self.below // shared, tuple([entry // shared for entry in form])


def _linear(vector: Array, below: int, oracle: Oracle) -> Linear:
    """A new form. It passes by `Fraction`'s constructor, which would want a value."""
    made = object.__new__(Linear)
    made.vector = vector
    made.below = below
    made.oracle = oracle
    return made


class Quotient(Traced):
    """The ratio of two forms, of which `bottom` is positive on the present path.

    Its comparison with a constant is linear again, as in `run.ratio <= 3`.
    """

    __slots__ = ("bottom", "top")
    top: Linear
    bottom: Linear

    def _factor(self, other: Any) -> Any:
        """A finite constant; or None for what is no number, and then Python asks the other."""
        number = self.constant(other)
        if isinstance(other, Traced) or isinstance(number, float):
            self.oracle.refuse(
                "a quotient of times or distances is piecewise linear only against a constant; "
                "multiply the comparison out"
            )
        return number

    def compare(self, other: Any, signs: int) -> Any:
        constant = self.constant(other)
        if isinstance(constant, float):  # all finite numbers compare alike with an infinity
            return self.top.compare(constant, signs)
        number = self._factor(other)
        if number is None:
            return NotImplemented
        return self.top.compare(self.bottom * number, signs)

    def at(self, point: Sequence[int]) -> Fraction:
        return self.top.at(point) / self.bottom.at(point)

    def __add__(self, other: Any) -> Any:
        number = self._factor(other)
        if number is None:
            return NotImplemented
        return _quotient(self.top + self.bottom * number, self.bottom)

    def __mul__(self, other: Any) -> Any:
        number = self._factor(other)
        if number is None:
            return NotImplemented
        return _quotient(self.top * number, self.bottom)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return -(-self + other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        number = self._factor(other)
        if number is None:
            return NotImplemented
        return _quotient(self.top / number, self.bottom)

    def __rtruediv__(self, other: Any) -> Any:
        number = self._factor(other)
        if number is None:
            return NotImplemented
        return _quotient(self.bottom * number, self.top)


def _quotient(top: Linear, bottom: Linear) -> Quotient:
    """top / bottom. The comparisons of the bottom with 0 may split the path."""
    if bottom == 0:
        raise ZeroDivisionError("division by zero")
    made = object.__new__(Quotient)
    made.oracle = top.oracle
    made.top, made.bottom = (top, bottom) if bottom > 0 else (-top, -bottom)
    return made
