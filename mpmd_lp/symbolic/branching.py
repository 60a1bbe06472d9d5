"""Visit every path of a computation on unknown numbers, and write down its tree.

The computation is run once for each path. A new comparison becomes a node: children that no
instance can reach get multipliers that show it, the first of the others is followed, and the
rest wait. The lines come out in the order in which the checker reads them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from proofs_check.toolkit import Array, Form, Row, negated, trees

from .linear import NEGATIVE, POSITIVE, ZERO, Oracle
from .simplex import Region

MOST_SPLITS = 150  # on one path
Result = TypeVar("Result")


class Unrepeatable(BaseException):
    """The same answers led to another question."""


class _Deferred(BaseException):
    pass


class Turn(NamedTuple):
    """A node, and the child that was taken. It is `forced` if the other children are empty."""

    word: str
    form: Form
    child: int
    forced: bool


def line(word: str, numbers: Sequence[int] = ()) -> str:
    return " ".join([word, *map(str, numbers)])


class Explorer(Oracle):
    """Explores below the path `start`. `region` holds the rows of the present path.

    With `splits`, a path that would split more often is cut off, and its result is None. When
    `replaying`, the computation must end exactly where `start` does.
    """

    def __init__(
        self,
        root: Sequence[Row],
        requests: int,
        start: Sequence[Turn] = (),
        splits: int | None = None,
        replaying: bool = False,
    ) -> None:
        super().__init__(len(root[0].form), object, requests)
        self.region, self._splits = Region(root), splits
        self.lines: list[str] = []
        self.path: list[Turn] = []
        self._depths: list[int] = []  # the number of rows before each turn
        self._waiting: list[str | tuple[int, Turn]] = []
        self._known: dict[Form, int] = {}
        self._cursor = 0
        self._replaying = replaying
        for turn in start:
            (self.path.append if replaying else self._take)(turn)

    def paths(self, computation: Callable[[], Result]) -> Iterator[Result | None]:
        """Each path's result. The caller then adds that leaf's lines."""
        while True:
            yield self.replay(computation)
            while isinstance(waiting := self._waiting.pop() if self._waiting else None, str):
                self.lines.append(waiting)
            if waiting is None:
                return
            depth, turn = waiting
            self.region.truncate(self._depths[depth])
            del self.path[depth:], self._depths[depth:]
            self._take(turn)

    def replay(self, computation: Callable[[], Result]) -> Result | None:
        self._cursor, self._known, self.comparisons, self.fault = 0, {}, 0, None
        try:
            result = computation()
            if self.fault:
                raise self.fault
        except _Deferred:
            return None
        if self._cursor < len(self.path):
            raise Unrepeatable
        return result

    def abandon(self) -> None:
        """Leave all branches that still wait open."""
        self.lines += [
            each if isinstance(each, str) else "open" for each in reversed(self._waiting)
        ]

    def has_sign(self, vector: Array, signs: int) -> bool:
        self.count()
        entries = vector.tolist()
        if not (shared := math.gcd(*entries)):
            return bool(signs & ZERO)
        if next(filter(None, entries)) < 0:
            shared, signs = -shared, _mirrored(signs)
        form = tuple(entries) if shared == 1 else tuple([entry // shared for entry in entries])
        if (possible := self._known.get(form)) is None:
            possible = POSITIVE | (NEGATIVE | ZERO if min(form) < 0 else 0 if form[0] else ZERO)
        if possible & signs and possible & ~signs:
            if signs in (ZERO, NEGATIVE | POSITIVE):
                possible &= (NEGATIVE, ZERO, POSITIVE)[self._child("sign", form)]
            elif signs in (NEGATIVE, ZERO | POSITIVE):
                possible &= (NEGATIVE, ZERO | POSITIVE)[self._child("atleast", form)]
            else:
                possible &= (POSITIVE, ZERO | NEGATIVE)[self._child("atleast", negated(form))]
            self._known[form] = possible
        return bool(possible & signs)

    def _child(self, word: str, form: Form) -> int:
        at, self._cursor = self._cursor, self._cursor + 1
        if at == len(self.path) and not self._replaying:
            self._branch(word, form)
        if at == len(self.path) or self.path[at][:2] != (word, form):
            self.fault = Unrepeatable()
            raise self.fault
        return self.path[at].child

    def _branch(self, word: str, form: Form) -> None:
        empty = self._empty_children(word, form)
        reachable = [child for child, multipliers in enumerate(empty) if not multipliers]
        if not (forced := len(reachable) == 1):
            splits = sum(not turn.forced for turn in self.path)
            if self._splits is not None and splits >= self._splits:
                self.fault = _Deferred()
                raise self.fault
            if splits > MOST_SPLITS:
                self.refuse("it takes more steps the larger the values are, so its paths never end")
        depth, first = len(self.path), reachable[0]
        self.lines += [line(word, form), *(line("empty", each) for each in empty[:first])]
        for child in range(len(empty) - 1, first, -1):
            other = depth, Turn(word, form, child, forced)
            self._waiting.append(line("empty", empty[child]) if empty[child] else other)
        self._take(Turn(word, form, first, forced))

    def _empty_children(self, word: str, form: Form) -> list[list[int]]:
        """For each child, multipliers if it is empty.

        The region is not empty, so it has a point with form < 0 as soon as its closure has one;
        and with points on both sides, it has one between.
        """
        region, own = self.region, len(self.region.rows)
        below = region.ray(negated(form)).multipliers
        if below and word == "atleast":
            return [below, []]
        above, level = region.ray(form).multipliers, []
        if bool(below) != bool(above):
            level = above or [*below[:-2], own + 1, below[-1]]
            if not any(region.rows[number].strict for number in level[:-2:2]):
                level = region.interior(*trees.children(word, form)[1]).multipliers
        return [below, level, above] if word == "sign" else [below, level]

    def _take(self, turn: Turn) -> None:
        self.path.append(turn)
        self._depths.append(len(self.region.rows))
        self.region.extend(trees.children(turn.word, turn.form)[turn.child], implied=turn.forced)


def _mirrored(signs: int) -> int:
    return (
        signs & ZERO | (POSITIVE if signs & NEGATIVE else 0) | (NEGATIVE if signs & POSITIVE else 0)
    )
