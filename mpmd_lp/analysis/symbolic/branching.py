"""Visit every path of a computation on unknown numbers, and write down its tree.

Python cannot fork a running function, so the computation is run once for each path, from its
start. The comparisons on the way are answered as before, and a new one becomes a node: children
that no instance can reach get multipliers that show it, the first of the others is followed, and
the rest wait. The lines come out depth first, in the order in which the checker reads them
(`proofs_check/trusted/proofs/trees.py`).

A node is `sign` with the children form < 0, = 0 and > 0, or `atleast` with form < 0 and ≥ 0.

Two things hold throughout. The region of the present path is not empty, since only a reachable
child is entered. And the computation asks the same questions whenever it gets the same answers:
if it does not, `Unrepeatable` is raised.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from proofs_check.proof_language import Form, Row, negated, refutes, trees
from proofs_check.toolkit import Array

from .linear import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Oracle
from .simplex import Region

MOST_SPLITS = 150  # on one path; more are taken for a loop that runs longer on larger values
Result = TypeVar("Result")


class Unrepeatable(BaseException):
    """The same answers led to another question. No `except Exception` in a user's code sees it."""


class _Deferred(BaseException):
    """The path has split as often as it may, and the rest of it is left to someone else."""


class Turn(NamedTuple):
    """A node, and the child that was taken. It is `forced` if the other children are empty."""

    word: str
    form: Form
    child: int
    forced: bool


class _Sibling(NamedTuple):
    """A reachable child that is still to be explored, with its node's place on the path."""

    depth: int
    turn: Turn


def proof_line(word: str, numbers: Sequence[int] = ()) -> str:
    """A line of a proof."""
    return " ".join([word, *map(str, numbers)])


class Explorer(Oracle):
    """The oracle that gives every possible answer in turn, and writes the tree into `lines`.

    It explores the cone `root`, below the path `start`. `region` holds the rows of the present
    path. With `splits`, a path that would split more often is cut off, and its result is None.
    """

    def __init__(
        self,
        root: Sequence[Row],
        requests: int,
        start: Sequence[Turn] = (),
        splits: int | None = None,
    ) -> None:
        super().__init__(len(root[0].form), object, requests)
        self.region = Region(root)
        self._splits = splits
        self.lines: list[str] = []
        self.path: list[Turn] = []
        self._depths: list[int] = []  # the number of rows before each turn
        self._waiting: list[str | _Sibling] = []  # a stack; an empty child waits as its line
        self._given: dict[Form, int] = {}  # the signs that a form can have anywhere
        self._known: dict[Form, int] = {}  # and on this path
        self._cursor = 0  # how many turns of the path the present run has passed
        for turn in start:
            self._take(turn)

    def paths(self, computation: Callable[[], Result]) -> Iterator[Result | None]:
        """Each path's result. The caller then adds that leaf's lines, while `region` is its own."""
        while True:
            yield self._follow(computation)
            sibling = self._next_sibling()
            if sibling is None:
                return
            self.region.truncate(self._depths[sibling.depth])
            del self.path[sibling.depth :]
            del self._depths[sibling.depth :]
            self._take(sibling.turn)

    def _next_sibling(self) -> _Sibling | None:
        """The next child to explore, if any. The empty ones before it get their lines."""
        while self._waiting:
            waiting = self._waiting.pop()
            if not isinstance(waiting, str):
                return waiting
            self.lines.append(waiting)
        return None

    def rewind(self) -> None:
        """Go back to the start of the present path, so that a run can be asked it all again."""
        self._cursor = 0
        self._known = dict(self._given)

    def _follow(self, computation: Callable[[], Result]) -> Result | None:
        """One run, along the present path and on to a leaf."""
        self.rewind()
        try:
            result = computation()
        except _Deferred:
            return None
        if self._cursor < len(self.path):  # it ended before a question that it asked last time
            raise Unrepeatable
        return result

    def only_this_path(self, leaf: list[str]) -> list[str]:
        """A whole tree in which every other branch is left open."""
        before = []
        after = 0  # open branches that follow the leaf
        for word, form, child, _ in self.path:
            before += [proof_line(word, form), *["open"] * child]
            after += len(trees.children(word, form)) - 1 - child
        return [*before, *leaf, *["open"] * after]

    def has_sign(self, vector: Array, signs: int) -> bool:
        """Answer from what is known of this form; or else take a turn, which settles it."""
        self.count()
        entries = vector.tolist()
        if not any(entries):
            return bool(signs & ZERO)
        form, signs = _normalised(entries, signs)
        possible = self._known.get(form) or _by_coefficients(form)
        is_open = possible & signs and possible & ~signs
        if is_open:
            # The node with the fewest children that decides it, and each child's signs.
            if signs in (ZERO, NEGATIVE | POSITIVE):
                possible &= (NEGATIVE, ZERO, POSITIVE)[self._child("sign", form)]
            elif signs in (NEGATIVE, ZERO | POSITIVE):
                possible &= (NEGATIVE, ZERO | POSITIVE)[self._child("atleast", form)]
            else:
                possible &= (POSITIVE, ZERO | NEGATIVE)[self._child("atleast", negated(form))]
            self._known[form] = possible
        return bool(possible & signs)

    def _child(self, word: str, form: Form) -> int:
        """The child that the path takes at its next node, which is made if it is new."""
        at = self._cursor
        self._cursor += 1
        if at == len(self.path):
            self._branch(word, form)
        turn = self.path[at]
        if turn.word != word or turn.form != form:
            self.fault = Unrepeatable()
            raise self.fault
        return turn.child

    def _branch(self, word: str, form: Form) -> None:
        """Write a new node, enter its first reachable child, and let the later ones wait."""
        empty = self._empty_children(word, form)
        reachable = [child for child, multipliers in enumerate(empty) if not multipliers]
        forced = len(reachable) == 1
        if not forced:
            self._require_room_to_split()
        first = self._first_of(reachable)
        self.lines.append(proof_line(word, form))
        self.lines += [proof_line("empty", multipliers) for multipliers in empty[:first]]
        for child in reversed(range(first + 1, len(empty))):  # the last to wait is the first out
            if empty[child]:
                self._waiting.append(proof_line("empty", empty[child]))
            else:
                self._waiting.append(_Sibling(len(self.path), Turn(word, form, child, forced)))
        self._take(Turn(word, form, first, forced))

    def _require_room_to_split(self) -> None:
        """Cut the path off, or refuse the code, if the path has split too often."""
        splits = sum(not turn.forced for turn in self.path)
        if self._splits is not None and splits >= self._splits:
            self.fault = _Deferred()
            raise self.fault
        if splits > MOST_SPLITS:
            self.refuse("it takes more steps the larger the values are, so its paths never end")

    def _first_of(self, reachable: list[int]) -> int:
        return reachable[0]

    def _empty_children(self, word: str, form: Form) -> list[list[int]]:
        """For each child, multipliers if it is empty, and [] if it is reachable.

        The region is not empty, so it has a point with form < 0 as soon as its closure has one;
        and with points on both sides, it has one between. With points on neither side, the form is
        0 throughout. So the child that holds form = 0 is in doubt only if just one side is empty.
        """
        region = self.region
        below = region.ray(negated(form)).multipliers
        if below and word == "atleast":
            return [below, []]
        above = region.ray(form).multipliers
        level: list[int] = []
        if bool(below) != bool(above):
            # The empty side's multipliers also refute form = 0, if they use a strict row. There
            # form ≥ 0 is the next row, as the goal was, and −form ≥ 0 is the one after it.
            level = above or [*below[:-2], len(region.rows) + 1, below[-1]]
            if not any(region.rows[number].strict for number in level[:-2:2]):
                level = region.interior(*trees.children(word, form)[1]).multipliers
        return [below, level, above] if word == "sign" else [below, level]

    def _take(self, turn: Turn) -> None:
        """Go down to a child. A forced turn cuts nothing off, so the LPs do without its rows."""
        self.path.append(turn)
        self._depths.append(len(self.region.rows))
        self.region.extend(trees.children(turn.word, turn.form)[turn.child], implied=turn.forced)


class Probe(Explorer):
    """An explorer that follows one path at random, to estimate the size of the tree.

    `weight` is the product of the numbers of choices on the way. A path is taken with probability
    1 / weight, so the mean of `weight` is the number of paths (Knuth's estimate).
    """

    def __init__(self, root: Sequence[Row], requests: int, draw: random.Random) -> None:
        super().__init__(root, requests)
        self._draw = draw
        self.weight = 1

    def _first_of(self, reachable: list[int]) -> int:
        self.weight *= len(reachable)
        return self._draw.choice(reachable)


class LeafExplorer(Explorer):
    """An explorer within a leaf of a finished proof.

    No checker will read its lines, so it verifies each child that it passes over.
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
    """Apply the checker's own test to multipliers, for a caller that relies on them now."""
    if not refutes(rows, multipliers):
        raise SystemError("the simplex method gave multipliers that the checker rejects")


def _normalised(entries: Sequence[int], signs: int) -> tuple[Form, int]:
    """The form in lowest terms and with a positive first coefficient, and the signs to match."""
    shared = math.gcd(*entries)
    if next(filter(None, entries)) < 0:
        shared = -shared
        signs = _MIRRORED[signs]
    return tuple(entries if shared == 1 else [entry // shared for entry in entries]), signs


def _by_coefficients(form: Form) -> int:
    """The signs that a normalised form can have where x ≥ 0 and x₀ > 0."""
    if min(form) < 0:
        return ANY_SIGN
    return POSITIVE if form[0] else POSITIVE | ZERO


# The signs of −form, by those of the form.
_MIRRORED = {
    NEGATIVE: POSITIVE,
    POSITIVE: NEGATIVE,
    NEGATIVE | ZERO: POSITIVE | ZERO,
    POSITIVE | ZERO: NEGATIVE | ZERO,
    ZERO: ZERO,
    NEGATIVE | POSITIVE: NEGATIVE | POSITIVE,
}
