"""What `is` can tell of a value that an algorithm keeps.

Two equal values may be two objects. Code can tell them apart only with `is` or `id`, against some
other object: one that the code reaches by itself, such as a global or a literal, or another part of
the same value. So it is enough to know which of those each part is.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import fields, is_dataclass

from .bytecode import compares_identities, nested
from .fingerprints import Fingerprint


class Identities:
    """The objects that some code reaches. It costs nothing if that code never compares any."""

    def __init__(self, code: Fingerprint) -> None:
        self._do_matter = any(map(compares_identities, code.codes))
        self._reached: dict[int, object] = {}  # by id; keeping them keeps their ids their own
        if self._do_matter:
            literals = [each.co_consts for function in code.codes for each in nested(function)]
            named = [value for _, value in code.values]
            for part in _parts_in([*literals, *named, *code.objects.values()], set()):
                self._reached[id(part)] = part

    def of(self, value: object) -> Hashable:
        """Equal for two equal values only if `is` cannot tell them apart."""
        if not self._do_matter:
            return None
        places: dict[int, int] = {}  # where each object first comes in the value
        return tuple(
            (id(part),) if id(part) in self._reached else places.setdefault(id(part), at)
            for at, part in enumerate(_parts_in([value], set()))
        )


def _parts_in(values: Iterable[object], opened: set[int]) -> Iterator[object]:
    """Each value, and what it holds. A container is opened only once."""
    for value in values:
        yield value
        if id(value) not in opened:
            opened.add(id(value))
            yield from _parts_in(_members_of(value), opened)


def _members_of(value: object) -> list[object]:
    if isinstance(value, dict):
        return [*value.keys(), *value.values()]
    if isinstance(value, tuple | list | set | frozenset):
        return list(value)
    if is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, each.name, None) for each in fields(value)]
    return []
