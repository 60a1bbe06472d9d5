"""The sets of a run of moat growth as a tree, read from what any statement can see."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

RecordedSet = Any  # a `DualSet`, or its stand-in with unknown numbers


class MergeTree:
    """Ancestors, lifetimes and loads of a run's sets.

    It rests on how a certificate numbers them: set u is {u}, and each set comes after its children.
    So it finds its way by numbers and not by times, and adds no case to a proof.
    """

    def __init__(self, run: Any) -> None:
        self.sets: list[RecordedSet] = list(run.certificate.duals)
        self.merged = [each for each in self.sets if each.children]  # in the order of the merges
        self.matches = list(run.certificate.matches)
        self._count = run.requests
        self._parent = {child: each.index for each in self.merged for child in each.children}
        self._members = [frozenset(each.members) for each in self.sets]

    def chain(self, u: int) -> Iterator[RecordedSet]:
        """The sets that hold u, from {u} upwards."""
        index: int | None = u
        while index is not None:
            yield self.sets[index]
            index = self._parent.get(index)

    def holds(self, recorded: RecordedSet, u: int) -> bool:
        return u in self._members[recorded.index]

    def meeting(self, u: int, v: int) -> RecordedSet | None:
        """The first set that holds both, if any does."""
        return next((each for each in self.chain(u) if self.holds(each, v)), None)

    def free_in(self, recorded: RecordedSet) -> int:
        """How many of its members are not matched inside it."""
        inside = sum(
            self.holds(recorded, u) and self.holds(recorded, v) for u, v, _ in self.matches
        )
        return int(recorded.size - 2 * inside)

    def died(self, recorded: RecordedSet) -> Any:
        """For a set that never merges, the end of the record."""
        return self._end if recorded.died is None else recorded.died

    def lifetime(self, recorded: RecordedSet) -> Any:
        return self.died(recorded) - recorded.born

    @cached_property
    def _end(self) -> Any:
        """The last merge; or the last arrival, if its request never merges and came later."""
        last_arrival = self.sets[self._count - 1]
        if last_arrival.died is not None:
            return self.sets[-1].born
        return max(self.sets[-1].born, last_arrival.born)

    def loads_within(self, recorded: RecordedSet) -> Iterator[tuple[int, Any]]:
        """Each member u, with Y_u when the set dies."""
        for u in recorded.members:
            below = (each.y for each in self.chain(u) if each.index <= recorded.index)
            yield u, sum(below)

    def name(self, recorded: RecordedSet) -> str:
        return f"the set {{{', '.join(map(str, recorded.members))}}}"
