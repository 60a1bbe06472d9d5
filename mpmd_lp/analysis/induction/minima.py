"""The oracle under which `mp.least` makes a new coordinate, and compares nothing.

Only when the code itself compares such a number are its arguments compared, as `min` would have
done. So the tree of a method's paths is over the method's own arguments alone, and the minima that
are still open go into the leaves.

The explorer that it extends (`symbolic/branching.py`) follows the paths: its `has_sign` is asked
about a linear form, and answers as the present path does. This class only takes the minima out of a
form first. Its numbers are wider than that explorer's forms, by some spare coordinates.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from proofs_check.proof_language import Row, Sum, state_tables, sums
from proofs_check.toolkit import Array

from ..symbolic.branching import LeafExplorer
from ..symbolic.linear import NEGATIVE, Linear

_AS_FOR_REQUESTS = 4  # a call may compare as often as a whole run on so many requests


class TooNarrow(BaseException):
    """The call makes more minima than there are spare coordinates, and must be traced again.

    It is no `Exception`, so that the user's `except Exception` does not catch it.
    """


class MinimaExplorer(LeafExplorer):
    """An explorer of the cone `root`, whose numbers have `spare` more coordinates for minima."""

    def __init__(self, root: Sequence[Row], spare: int) -> None:
        super().__init__(root, _AS_FOR_REQUESTS)
        self._arguments = len(root[0].form)
        self._spare = spare
        self.unit = np.array([1] + [0] * (self._arguments + spare - 1), dtype=object)
        self.start_over()

    def start_over(self) -> None:
        """Before each call. The door may make a call twice, to see whether it draws on chance."""
        self.rewind()
        self._candidates: dict[int, list[Sum]] = {}  # of each minimum, by its coordinate
        self._coordinates: dict[frozenset[object], int] = {}  # by the set of candidates
        self._winners: dict[int, Sum] = {}  # of those that have been compared

    def coordinate(self, at: int) -> Linear:
        form = [0] * len(self.unit)
        form[at] = 1
        return self.number(tuple(form))

    def sum_of(self, number: Any) -> Sum:
        linear = self.lifted(number)
        return sums.sum_of(linear.vector.tolist(), linear.below)

    def least_of(self, numbers: list[Any]) -> Any:
        self.count()  # as for a comparison: it refuses a number that is left from another call
        distinct = {_key_of(each): each for each in map(self.sum_of, numbers)}
        if len(distinct) == 1:
            return self.lifted(numbers[0]).anew()
        key: frozenset[object] = frozenset(distinct)
        if key not in self._coordinates:
            if len(self._candidates) == self._spare:
                self.fault = TooNarrow()  # which is raised again at the call's end, if it is caught
                raise self.fault
            self._coordinates[key] = self._arguments + len(self._candidates)
            self._candidates[self._coordinates[key]] = list(distinct.values())
        return self.coordinate(self._coordinates[key])

    def has_sign(self, vector: Array, signs: int) -> bool:
        return self._has_sign(sums.sum_of(vector.tolist()), signs)

    def _has_sign(self, number: Sum, signs: int) -> bool:
        # A minimum's candidates hold only earlier minima, so the latest coordinate keeps falling.
        while (latest := max(number, default=0)) >= self._arguments:
            number = _replaced(number, latest, self._winner(latest))
        form = sums.form_of(number, self._arguments)
        return super().has_sign(np.array(form, dtype=object), signs)

    def _winner(self, minimum: int) -> Sum:
        """The least candidate on the present path."""
        if minimum not in self._winners:
            winner, *others = sorted(self._candidates[minimum], key=_key_of)
            for other in others:
                if self._has_sign(sums.difference(other, winner), NEGATIVE):
                    winner = other
            self._winners[minimum] = winner
        return self._winners[minimum]

    def result_of(self, values: Iterable[Sum], labels: list[int]) -> state_tables.Result:
        """A leaf with these values, and just the open minima that they need.

        Those are put in an order that does not depend on when the code made them. So two calls that
        compute the same in another order give equal leaves.
        """
        settled = [self._settled(each) for each in values]
        needed = self._needed_by(settled)
        numbers = {at: at for at in range(self._arguments)}  # from old coordinates to new ones
        minima: list[list[Sum]] = []

        def renumbered(number: Sum) -> Sum:
            return {numbers[at]: coefficient for at, coefficient in number.items()}

        while needed:
            ready = {
                minimum: sorted(map(renumbered, candidates), key=_key_of)
                for minimum, candidates in needed.items()
                if all(each.keys() <= numbers.keys() for each in candidates)
            }
            for minimum in sorted(ready, key=lambda each: list(map(_key_of, ready[each]))):
                numbers[minimum] = self._arguments + len(minima)
                minima.append(ready[minimum])
                del needed[minimum]
        return state_tables.Result(minima, list(map(renumbered, settled)), labels)

    def _settled(self, number: Sum) -> Sum:
        """With the winner in the place of each minimum that has one."""
        for minimum in sorted(self._winners, reverse=True):
            if minimum in number:
                number = _replaced(number, minimum, self._winners[minimum])
        return number

    def _needed_by(self, values: list[Sum]) -> dict[int, list[Sum]]:
        """The settled candidates of each minimum that occurs in the values, however deep."""
        needed: dict[int, list[Sum]] = {}
        pending = list(values)
        while pending:
            for at in pending.pop():
                if at >= self._arguments and at not in needed:
                    needed[at] = list(map(self._settled, self._candidates[at]))
                    pending += needed[at]
        return needed


def _key_of(number: Sum) -> tuple[tuple[int, Any], ...]:
    """By which sums are sorted, and known to be equal."""
    return tuple(sorted(number.items()))


def _replaced(number: Sum, coordinate: int, replacement: Sum) -> Sum:
    factor = number[coordinate]
    return sums.added((1, number), (-factor, {coordinate: 1}), (factor, replacement))
