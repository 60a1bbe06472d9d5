"""Visit every path of a computation on unknown numbers, and write down its tree.

The computation is run once for each path. A new comparison becomes a node: children that no
instance can reach get multipliers that show it, the first of the others is followed, and the
rest wait. The lines come out in the order in which the checker reads them.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from proofs_check.proof_language import Form, Row, negated, refutes, trees
from proofs_check.toolkit import Array

from .linear import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Oracle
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


def proof_line(word: str, numbers: Sequence[int] = ()) -> str:
    """A line of a proof."""
    return " ".join([word, *map(str, numbers)])


class Explorer(Oracle):
    """Explores below the path `start`. `region` holds the rows of the present path.

    With `splits`, a path that would split more often is cut off, and its result is None.
    """

    def __init__(
        self,
        root: Sequence[Row],
        requests: int,
        start: Sequence[Turn] = (),
        splits: int | None = None,
    ) -> None:
        super().__init__(len(root[0].form), object, requests)
        self.region, self._splits = Region(root), splits
        self.lines: list[str] = []
        self.path: list[Turn] = []
        self._depths: list[int] = []  # the number of rows before each turn
        self._waiting: list[str | tuple[int, Turn]] = []
        self._given: dict[Form, int] = {}  # the signs that a form can have anywhere
        self._known: dict[Form, int] = {}  # and on this path
        self._cursor = 0
        for turn in start:
            self._take(turn)

    def paths(self, computation: Callable[[], Result]) -> Iterator[Result | None]:
        """Each path's result. The caller then adds that leaf's lines."""
        while True:
            yield self._follow(computation)
            while isinstance(waiting := self._waiting.pop() if self._waiting else None, str):
                self.lines.append(waiting)
            if waiting is None:
                return
            depth, turn = waiting
            self.region.truncate(self._depths[depth])
            del self.path[depth:], self._depths[depth:]
            self._take(turn)

    def _follow(self, computation: Callable[[], Result]) -> Result | None:
        self._cursor, self._known = 0, dict(self._given)
        try:
            result = computation()
        except _Deferred:
            return None
        if self._cursor < len(self.path):
            raise Unrepeatable
        return result

    def only_this_path(self, leaf: list[str]) -> list[str]:
        """A whole tree in which every other branch is left open."""
        before, after = [], 0
        for word, form, child, _ in self.path:
            before += [proof_line(word, form), *["open"] * child]
            after += len(trees.children(word, form)) - 1 - child
        return [*before, *leaf, *["open"] * after]

    def has_sign(self, vector: Array, signs: int) -> bool:
        self.count()
        entries = vector.tolist()
        if not any(entries):
            return bool(signs & ZERO)
        form, signs = _normalised(entries, signs)
        possible = self._known.get(form) or _by_coefficients(form)
        is_open = possible & signs and possible & ~signs
        if is_open:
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
        if at == len(self.path):
            self._branch(word, form)
        if self.path[at][:2] != (word, form):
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
        depth, first = len(self.path), self._first_of(reachable)
        self.lines += [
            proof_line(word, form),
            *(proof_line("empty", each) for each in empty[:first]),
        ]
        for child in range(len(empty) - 1, first, -1):
            other = depth, Turn(word, form, child, forced)
            self._waiting.append(proof_line("empty", empty[child]) if empty[child] else other)
        self._take(Turn(word, form, first, forced))

    def _first_of(self, reachable: list[int]) -> int:
        return reachable[0]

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


class Probe(Explorer):
    """Follows one path at random. The mean of `weight` over many is the number of paths (Knuth)."""

    def __init__(self, root: Sequence[Row], requests: int, draw: random.Random) -> None:
        super().__init__(root, requests)
        self._draw, self.weight = draw, 1

    def _first_of(self, reachable: list[int]) -> int:
        self.weight *= len(reachable)
        return self._draw.choice(reachable)


class LeafExplorer(Explorer):
    """Explores within a leaf of a finished proof. No checker will read its lines, so it verifies
    each child that it passes over.
    """

    def __init__(self, rows: Sequence[Row], requests: int) -> None:
        super().__init__(rows, requests)
        for row in rows:  # most comparisons are the leaf's own, and need no LP
            if any(row.form):
                form, signs = _normalised(row.form, POSITIVE if row.strict else POSITIVE | ZERO)
                self._given[form] = signs & (self._given.get(form) or _by_coefficients(form))

    def _empty_children(self, word: str, form: Form) -> list[list[int]]:
        empty = super()._empty_children(word, form)
        for added, multipliers in zip(trees.children(word, form), empty):
            if multipliers:
                require_refuted([*self.region.rows, *added], multipliers)
        return empty


def require_refuted(rows: Sequence[Row], multipliers: list[int]) -> None:
    if not refutes(rows, multipliers):
        raise SystemError("the simplex method gave multipliers that the checker rejects")


def _normalised(entries: Sequence[int], signs: int) -> tuple[Form, int]:
    """The form in lowest terms and with a positive first coefficient, and the signs to match."""
    shared = math.gcd(*entries)
    if next(filter(None, entries)) < 0:
        shared, signs = -shared, _MIRRORED[signs]
    return tuple(entries if shared == 1 else [entry // shared for entry in entries]), signs


def _by_coefficients(form: Form) -> int:
    """The signs that a normalised form can have where x ≥ 0 and x₀ > 0."""
    if min(form) < 0:
        return ANY_SIGN
    return POSITIVE if form[0] else POSITIVE | ZERO


_MIRRORED = {
    NEGATIVE: POSITIVE,
    POSITIVE: NEGATIVE,
    NEGATIVE | ZERO: POSITIVE | ZERO,
    POSITIVE | ZERO: NEGATIVE | ZERO,
    ZERO: ZERO,
    NEGATIVE | POSITIVE: NEGATIVE | POSITIVE,
}
