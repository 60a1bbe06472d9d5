"""Notice when code takes a point's name for its coordinates.

On a given metric a position is text, such as "0". Code that was written for coordinates then runs
without an error, but `position == (0,)` is never true, and the answer is about another algorithm.
There are two ways to notice. A name that acts as text tells when the user's own line takes it apart
or compares it with a number. And where a library does that, the code decides otherwise when it is
shown real coordinates, though it does not care what the names are.
"""

import contextlib
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from .user_code import FAILURES, Location, is_users

Naming = Callable[[str], Any]  # from a point's name to what the code is shown in its place
Coordinates = tuple[Fraction, ...]
Disguise = Callable[[Coordinates], Any]

_DISGUISES: tuple[Disguise, ...] = (tuple, lambda place: place[0])  # all coordinates, or the one
_PRIVATE_LETTERS = 0xF0000  # the first of 65,534 characters that no text has
_FAILED = object()


class Misuse(NamedTuple):
    """What the code did with a name, and the user's line, if that is known."""

    explanation: str
    location: Location | None = None


def misuse_in(work: Callable[[Naming], object]) -> Misuse | None:
    """`work` runs the code with the names that it is given, and returns what the code decided."""
    names = _TellingNames()
    decided = _outcome(work, names.make)
    if names.misuse or not names.shown:
        return names.misuse
    if names.were_hashed:  # a lookup compares a name only with the keys that hash as it does
        for disguise in _DISGUISES:
            disguised = _TellingNames(disguise)
            _outcome(work, disguised.make)
            if disguised.misuse:
                return disguised.misuse
    if all(map(_coordinates_in, names.shown)) and _sees_only_coordinates(work, decided):
        deed = "decides otherwise when it is given coordinates"
        return Misuse(_explained(names.shown[0], deed))
    return None


def _outcome(work: Callable[[Naming], object], naming: Naming) -> object:
    with contextlib.suppress(*FAILURES):  # a real failure shows in the real run
        return work(naming)
    return _FAILED


def _sees_only_coordinates(work: Callable[[Naming], object], decided: object) -> bool:
    """Whether coordinates change what the code decides, while meaningless names do not.

    `np.array_equal(position, (0,))` is false of every name, and true of one point's coordinates.
    `position == "0"` passes, since a meaningless name in place of "0" changes it too.
    """

    def decides_otherwise(disguise: Disguise) -> bool:
        found = _outcome(work, lambda name: disguise(_coordinates_in(name) or ()))
        return found is not _FAILED and found != decided

    if decided is _FAILED or not any(map(decides_otherwise, _DISGUISES)):
        return False
    return _outcome(work, _meaningless) == decided


def _meaningless(name: str) -> str:
    """Text that sorts as the name does, and that no code can know."""
    return "".join(chr(_PRIVATE_LETTERS + ord(letter) % 0xFFFE) for letter in name)


class _TellingNames:
    """Hands out names that act as text does, so that the run goes on, and notes their misuse.

    With a disguise, each name hashes as its coordinates would.
    """

    def __init__(self, disguise: Disguise | None = None) -> None:
        self.disguise = disguise
        self.shown: list[str] = []
        self.were_hashed = False
        self.misuse: Misuse | None = None

    def make(self, text: str) -> str:
        self.shown.append(text)
        made = _Name(text)
        made.maker = self
        return made

    def note(self, name: str, deed: str) -> None:
        frame = sys._getframe(2)  # noqa: SLF001 (the caller of the name's method)
        if self.misuse is None and is_users(frame.f_globals):
            location = Location(frame.f_code.co_filename, frame.f_lineno)
            self.misuse = Misuse(_explained(str(name), deed), location)


def _explained(name: str, deed: str) -> str:
    coordinates = _coordinates_in(name)
    if coordinates is None:
        rewriting = "take str(position) for its letters"
    elif len(coordinates) == 1:
        rewriting = "take Fraction(position) for its place on the line"
    else:
        rewriting = 'take [Fraction(x) for x in position.strip("()").split(",")] for its place'
    return (
        f'on a given metric a position is the name of a point, such as "{name}", and no '
        f'coordinate, but the code {deed}. Write position == "{name}", or {rewriting}'
    )


def _coordinates_in(name: str) -> Coordinates | None:
    try:
        return tuple(map(Fraction, name.strip("()").split(",")))
    except (ValueError, ZeroDivisionError):
        return None


def _noting(method: str, deed: str) -> Any:
    def noted(self: "_Name", *arguments: Any) -> Any:
        self.maker.note(self, deed)
        return getattr(str, method)(self, *arguments)

    return noted


def _comparing(method: str, orders: bool) -> Any:
    def compared(self: "_Name", other: Any) -> Any:
        result = getattr(str, method)(self, other)
        if isinstance(other, tuple | list | np.ndarray | Number):
            self.maker.note(self, f"compares it with a {type(other).__name__}")
        elif orders and isinstance(other, str):
            ours, theirs = _coordinates_in(self), _coordinates_in(other)
            if ours and theirs and getattr(ours, method)(theirs) != result:
                self.maker.note(self, f'orders it and "{other}" as text')
        return result

    return compared


class _Name(str, Sequence[str]):  # as a Sequence, it is asked for its length by `case (x,)`
    maker: _TellingNames

    __getitem__ = _noting("__getitem__", "indexes it")
    __iter__ = _noting("__iter__", "takes it apart")
    __len__ = _noting("__len__", "takes it apart")
    __eq__, __ne__ = _comparing("__eq__", False), _comparing("__ne__", False)
    __lt__, __le__ = _comparing("__lt__", True), _comparing("__le__", True)
    __gt__, __ge__ = _comparing("__gt__", True), _comparing("__ge__", True)

    def __bool__(self) -> bool:
        return str(self) != ""

    def __hash__(self) -> int:
        self.maker.were_hashed = True
        disguise = self.maker.disguise
        coordinates = disguise and _coordinates_in(self)
        return hash(disguise(coordinates)) if disguise and coordinates else str.__hash__(self)
