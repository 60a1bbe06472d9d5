"""The notes in stored files that a program reads back, and the one way in which it does.

A file holds its notes as plain strings, with no field for their kind. So a note that matters to a
program opens with a *tag*. Like a key of the JSON, a tag is part of the file format
(docs/certificate.md) and never changes. The rest of the note is for people, or is a value.
"""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class NoteTag:
    """One kind of stored note. It writes such notes, and finds them again."""

    _opening: str

    def note(self, rest: str) -> str:
        """A note of this kind."""
        return f"{self._opening} {rest}"

    def notes_among(self, notes: Iterable[str]) -> list[str]:
        """Those that are of this kind."""
        return [note for note in notes if note.startswith(self.note(""))]

    def value_in(self, notes: Iterable[str]) -> str | None:
        """What follows the tag in the first note of this kind. None if there is none."""
        found = self.notes_among(notes)
        return found[0].removeprefix(self.note("")) if found else None


# On a certificate that was made from floats: what was snapped, or would have to be.
ABOUT_FLOATS = NoteTag("float values")

# On an instance that the command line saved. Its value is the algorithm, as it was named there.
WITNESS_FOR = NoteTag("a witness for --algorithm")
