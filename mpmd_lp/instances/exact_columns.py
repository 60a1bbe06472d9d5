"""A column of numbers as integers over one denominator."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check import InputError, LimitError
from proofs_check.toolkit import (
    Array,
    common_denominator,
    integers,
    limits,
    magnitude,
    quote,
    ratio,
    scaled,
)

from ..errors import InstanceError

Place = Callable[[int], str]  # names the cell at a position, for messages


class Column(NamedTuple):
    numerators: Array
    denominator: int

    def over(self, denominator: int) -> Array:
        """The numerators over a multiple of the present denominator."""
        return scaled(self.numerators, denominator // self.denominator)

    def times(self, factor: Fraction | int) -> "Column":
        top, bottom = factor.as_integer_ratio()
        return Column(scaled(self.numerators, top), self.denominator * bottom)

    def reduced(self) -> "Column":
        divisor = math.gcd(self.denominator, *self.numerators.ravel().tolist())
        if divisor == 1:
            return self
        return Column(
            integers(self.numerators.astype(object) // divisor), self.denominator // divisor
        )

    def rounded(self, resolution: Fraction, up: bool = False) -> "Column":
        """To a multiple of `resolution`. A column that is no finer than that stays as it is."""
        if self.denominator * resolution <= 1:
            return self
        top = self.numerators.astype(object) * resolution.denominator
        bottom = self.denominator * resolution.numerator
        steps = -(-top // bottom) if up else (2 * top + bottom) // (2 * bottom)
        return Column(integers(steps * resolution.numerator), resolution.denominator)

    def spread(self) -> Fraction:
        """The greatest difference along the last axis."""
        if not self.numerators.size:
            return Fraction(0)
        widest = np.max(self.numerators.max(axis=-1) - self.numerators.min(axis=-1))
        return Fraction(int(widest), self.denominator)


def listed(values: Any, name: str) -> Any:
    """A list or an array of the values, indexed by position."""
    if hasattr(values, "columns") and hasattr(values, "to_numpy"):
        # One array for all columns would turn integers into floats.
        parts = (
            values.iloc[:, at] if hasattr(values, "iloc") else values[key]
            for at, key in enumerate(values.columns)
        )
        columns = [listed(part, name) for part in parts]
        alike = len({column.dtype for column in columns}) == 1
        return np.stack(columns, axis=1) if alike else list(zip(*columns))
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if isinstance(values, np.ma.MaskedArray):
        values = (
            np.ma.filled(values.astype(object), np.nan) if np.ma.is_masked(values) else values.data
        )
    if isinstance(values, np.matrix):
        values = np.asarray(values)
    if isinstance(values, np.ndarray) and values.ndim:
        return values
    if isinstance(values, str | bytes | dict | set | np.ndarray) or not isinstance(
        values, Iterable
    ):
        raise InstanceError(f"{name} must be a sequence, not {quote(values)}")
    return list(values)


def exact_column(values: Any, place: Place, advice_on_a_word: str | None = None) -> Column:
    """The values as exact numbers. The advice ends the error for a cell that holds a word."""
    if isinstance(values, Column):
        return values
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iu":
        column = Column(integers(values.tolist() if values.dtype.kind == "u" else values), 1)
    elif set(map(type, values)) <= {int}:
        column = Column(integers(values), 1)
    else:
        parts = [_ratio(value, at, place, advice_on_a_word) for at, value in enumerate(values)]
        common = common_denominator(bottom for _, bottom in parts)
        column = Column(integers([top * (common // bottom) for top, bottom in parts]), common)
        column = column.reduced()
    if magnitude(column.numerators) >= limits.TOO_LONG:
        at = int(abs(column.numerators).argmax())
        raise LimitError(f"{place(at)}: exact arithmetic would need over {limits.DIGITS} digits")
    return column


def _ratio(value: Any, at: int, place: Place, advice_on_a_word: str | None) -> tuple[int, int]:
    try:
        return ratio(value, "")
    except ValueError:
        where = place(at)  # name the cell only now: naming costs more than reading
    try:
        return ratio(value, where)
    except InputError as error:
        if advice_on_a_word is None or isinstance(error, LimitError) or not _is_a_word(value):
            raise
        raise InputError(f"{error}. {advice_on_a_word}") from None


def _is_a_word(value: object) -> bool:
    """Whether it is text with a letter, and no spelling of infinity or of a missing number."""
    if not isinstance(value, str) or not any(character.isalpha() for character in value):
        return False
    return value.strip().lstrip("+-").lower() not in ("inf", "infinity", "nan")


def stacked(columns: list[Column]) -> Column:
    """The columns as the rows of one array."""
    common = common_denominator(column.denominator for column in columns)
    rows = [column.over(common) for column in columns]
    return Column(np.stack(rows) if rows else np.zeros((0, 0), np.int64), common)
