"""A state apart from its numbers, seen in three ways.

Its *shape* is the set that waits, with the state's entries in their order and the numbers left out.
Its *mode* forgets the order, and whatever else Python's == ignores. Its *look* keeps all that code
could tell it by. A table has a row for each mode, where the algorithm allows that (`tabulating`).
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import NamedTuple

from ...algorithms.counter_tables import braces, look_of, memory_text
from ...algorithms.state_calls import Length, StateDict, Waiting, is_a_number
from ...errors import UnfitError
from ...online.interface import Symbolic

_A_NUMBER = object()  # stands in the place of one


class StateShape(NamedTuple):
    """Who waits, and the state's entries in the order of its dict, with the numbers left out."""

    waiting: Waiting
    entries: tuple[tuple[Hashable, Hashable], ...]

    @classmethod
    def of(cls, state: StateDict, waiting: Waiting) -> "StateShape":
        entries = tuple((key, _A_NUMBER if is_a_number(x) else x) for key, x in state.items())
        for key, value in entries:
            _require_fit_for_a_mode(key, value)
        return cls(waiting, entries)

    @property
    def mode(self) -> Hashable:
        """Equal for states that Python calls equal, once their numbers are."""
        return self.waiting, frozenset(self.entries)

    @property
    def kept(self) -> tuple[tuple[Hashable, ...], ...]:
        """Each key, with its value unless that is a number."""
        return tuple((key,) if x is _A_NUMBER else (key, x) for key, x in self.entries)

    @property
    def look(self) -> Hashable:
        """What code could tell it by, short of `is`: also its keys' order, and False from 0."""
        return self, look_of(self.kept)

    @property
    def keys_of_numbers(self) -> list[Hashable]:
        """In the order of their text, which is that of the table's coordinates."""
        return sorted((key for key, value in self.entries if value is _A_NUMBER), key=text_of)

    def filled(self, keys: Sequence[Hashable], numbers: Iterable[Length]) -> StateDict:
        """The state with these numbers under these keys."""
        by_key = dict(zip(keys, numbers))
        return {key: by_key[key] if value is _A_NUMBER else value for key, value in self.entries}

    @property
    def memory(self) -> str:
        """The entries that are no numbers, as text for people."""
        kept = (f"{text_of(key)}: {text_of(x)}" for key, x in self.entries if x is not _A_NUMBER)
        return ", ".join(sorted(kept))

    def __str__(self) -> str:
        waiting = f"waiting = {braces(self.waiting)}"
        return f"{waiting}, {self.memory}" if self.memory else waiting


def text_of(part: Hashable) -> str:
    """A key or a value of a state as text, which is the same in each process."""
    if type(part).__repr__ is object.__repr__:  # that would show its address
        return type(part).__name__
    return memory_text(part)


def _require_fit_for_a_mode(key: Hashable, value: object) -> None:
    place = f"the state's value under {text_of(key)}"
    if _holds_a_length(value):
        raise UnfitError(
            f"{place} is a {type(value).__name__} with a time or a distance in it. For a proof, "
            "keep each number under a key of its own"
        )
    try:
        hash(value)
    except TypeError:
        raise UnfitError(
            f"{place} is a {type(value).__name__}, which is not hashable. For a proof, keep each "
            "number under a key of its own, and anything else in a tuple or a frozenset"
        ) from None


def _holds_a_length(value: object) -> bool:
    if isinstance(value, Mapping):
        return any(map(_holds_a_length, value.values()))
    if is_dataclass(value):
        return any(_holds_a_length(getattr(value, each.name, None)) for each in fields(value))
    if isinstance(value, tuple | list):
        return any(map(_holds_a_length, value))
    return isinstance(value, Symbolic)
