"""How listed sets nest, or two of them that cross. No verdict reads this.

The work is linear in the total size of the sets, apart from one sort. Reading them costs as much,
so no file can make it outgrow the checker's budget.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..trusted.base.errors import CertificateError
from ..trusted.record.parts import ListedDuals, braces

Sets = Mapping[int, Sequence[int]]  # the members of each set, by its number


class Crossing(NamedTuple):
    """The numbers of two sets that meet, of which neither holds the other."""

    first: int
    second: int

    def text(self, sets: Sets) -> str:
        """Such as "set 0 = {0, 1} and set 2 = {1, 2} cross at request 1"."""
        names = [f"set {at} = {braces(iter(sets[at]), len(sets[at]))}" for at in self]
        shared = min(set(sets[self.first]).intersection(sets[self.second]))
        return f"{names[0]} and {names[1]} cross at request {shared}"


def support_of(duals: ListedDuals) -> Sets:
    """The sets with y ≠ 0."""
    return {at: duals.sets[at].tolist() for at in duals.y.nonzero()[0].tolist()}


def nest(sets: Sets) -> dict[int, int | None] | Crossing:
    """Each set's parent, with parents first; or two sets that cross.

    The parent is the smallest set that holds it, or None. A set that is listed again is the
    child of its earlier copy, and an empty set has no parent.

    >>> nest({0: [1], 1: [0, 1, 2], 2: [3]})
    {1: None, 0: 1, 2: None}
    >>> nest({0: [0, 1], 1: [1, 2]})
    Crossing(first=0, second=1)
    """
    largest_first = sorted(sets, key=lambda number: -len(sets[number]))
    parents: dict[int, int | None] = {}
    innermost: dict[int, int] = {}  # for each request, the turn of the last set that held it
    for turn, number in enumerate(largest_first):
        holders = {innermost.get(u, -1) for u in sets[number]}
        last = max(holders, default=-1)
        if len(holders) > 1:
            # The last holder is no smaller than this set, and has only some of its members.
            return Crossing(*sorted((largest_first[last], number)))
        parents[number] = None if last < 0 else largest_first[last]
        innermost.update(dict.fromkeys(sets[number], turn))
    return parents


def laminar_parents(sets: Sets) -> dict[int, int | None]:
    """Each set's parent, as from `nest`. Sets that cross are refused."""
    nested = nest(sets)
    if isinstance(nested, Crossing):
        raise CertificateError(
            f"the sets with y ≠ 0 are not laminar, so they form no tree: {nested.text(sets)}"
        )
    return nested
