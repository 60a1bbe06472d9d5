"""The lines in which a proof file writes a play. docs/proof-files.md says what each does."""

from collections.abc import Iterable
from typing import NamedTuple

from ..amounts import epsilons_in, pack, ticks_in

REQUEST = "request"  # at a point
MOVE = "move"  # OPT pays for the way between two points, and its set changes at both
WAIT = "wait"  # for so many ticks and so many ε


class Line(NamedTuple):
    """One step of a play, such as "request 0", "move 0 1" or "wait 2 -1"."""

    word: str
    numbers: tuple[int, ...]

    @classmethod
    def request(cls, point: int) -> "Line":
        return cls(REQUEST, (point,))

    @classmethod
    def move(cls, one: int, other: int) -> "Line":
        return cls(MOVE, (one, other))

    @classmethod
    def wait(cls, duration: int) -> "Line":
        """A wait for this packed time."""
        return cls(WAIT, (ticks_in(duration), epsilons_in(duration)))

    @property
    def duration(self) -> int:
        """How long a wait lasts, as a packed time."""
        return pack(*self.numbers)


def write_lines(lines: Iterable[Line]) -> tuple[str, ...]:
    return tuple(" ".join([word, *map(str, numbers)]) for word, numbers in lines)


def read_lines(texts: Iterable[str]) -> list[Line]:
    return [Line(word, tuple(map(int, numbers))) for word, *numbers in map(str.split, texts)]
