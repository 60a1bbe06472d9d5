"""A certificate's arrays as rows of exact values, for people. No verdict reads these."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, overload

from ..trusted.base.errors import CertificateError
from ..trusted.base.numbers import Number, exact
from ..trusted.record.parts import ListedDuals, Matches, Requests, Run, braces, surplus_of
from .tables import Table

Row = TypeVar("Row")
UNEVEN_GROWTH = (
    "y_S within a set's lifetime is not recorded under a nonlinear delay; use its final y"
)


class Match(NamedTuple):
    """One pair of a run.

    Attributes
    ----------
    u, v
        The requests, numbered in order of arrival.
    time
        When they were paired.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.run(mp.Instance(times=[0, 1], positions=[0, 4])).matches[0]
    Match(u=0, v=1, time=Fraction(3, 1))
    """

    u: int
    v: int
    time: Fraction


@dataclass(frozen=True)
class DualSet:
    """One set S, from `certificate.duals`.

    Attributes
    ----------
    index, size
        Its number, and how many members it has. In a run, set i < n is {i}.
    y, surplus
        y_S, and how many members must be matched outside it.
    born, died
        `born` is None without a recorded run; `died` is None while S is active.
    children, marked_edge
        The numbers of the two sets that merged into it, and the edge on which they did.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> first = mp.run(mp.Instance(times=[0, 1], positions=[0, 4])).duals[0]
    >>> first.members, first.y, first.y_at(1)
    ((0,), Fraction(3, 1), Fraction(1, 1))
    """

    index: int
    y: Fraction
    surplus: int
    size: int
    born: Fraction | None
    died: Fraction | None
    children: tuple[int, int] | None
    marked_edge: tuple[int, int] | None
    _family: "DualTable" = field(repr=False, compare=False)

    @property
    def members(self) -> tuple[int, ...]:
        """The requests in S, in order."""
        return tuple(sorted(self._family.members(self.index)))

    def y_at(self, time: Number) -> Fraction:
        """y_S(τ), which rises evenly over the set's lifetime.

        Under a delay it does not, and only its values at the two ends are known.
        """
        if self.born is None:
            raise CertificateError("y_S(τ) needs a recorded run, and this has final values only")
        moment = exact(time, "the time")
        end = self._family.now if self.died is None else self.died
        if moment <= self.born:
            return 0 * self.y
        if end is None or moment >= end:
            return self.y
        if self.y and not self._family.grows_evenly:
            raise CertificateError(UNEVEN_GROWTH)
        return self.y * (moment - self.born) / (end - self.born)


class _Rows(Table, Sequence[Row]):
    """A table that is also a sequence. Its items are made only when they are asked for."""

    def _item(self, position: int) -> Row:
        raise NotImplementedError

    @overload
    def __getitem__(self, key: int) -> Row: ...
    @overload
    def __getitem__(self, key: slice) -> list[Row]: ...
    def __getitem__(self, key: int | slice) -> Row | list[Row]:
        chosen = range(len(self))[key]  # this gives negative indices, slices and IndexError
        return self._item(chosen) if isinstance(chosen, int) else list(map(self._item, chosen))


class MatchTable(_Rows[Match]):
    """The matches, in the order recorded."""

    columns = Match._fields

    def __init__(self, matches: Matches, scale: int) -> None:
        self._matches = matches
        self._scale = scale

    def __len__(self) -> int:
        return len(self._matches.time)

    def _item(self, position: int) -> Match:
        part = self._matches
        time = Fraction(int(part.time[position]), self._scale)
        return Match(int(part.u[position]), int(part.v[position]), time)

    def _row(self, position: int) -> Match:
        return self._item(position)


class _SetFacts(NamedTuple):
    """What a record does not store, as a list over its sets."""

    size: list[int]
    balance: list[int]  # the sum of the members' signs
    died: list[int | None]  # in ticks


class DualTable(_Rows[DualSet]):
    """Every recorded set. In a run, set i < n is {i}, and set n + k comes from merge k."""

    columns = ("set", "members", "y", "surplus", "born", "died", "children", "marked_edge")

    def __init__(
        self, requests: Requests, family: Run | ListedDuals, now: Fraction | None = None
    ) -> None:
        """`now` is the clock of a run that is still going on."""
        self._requests = requests
        self._family = family
        self.now = now
        self.grows_evenly = requests.delay is None

    def __len__(self) -> int:
        return len(self._family.y)

    def members(self, index: int) -> Iterator[int]:
        """The requests in a set, in no order. For a run, they are the leaves below it."""
        family = self._family
        count = len(self._requests)
        if isinstance(family, ListedDuals):
            yield from family.sets[index].tolist()
            return
        pending = [index]
        while pending:
            node = pending.pop()
            if node < count:
                yield node
            else:
                pending += int(family.left[node - count]), int(family.right[node - count])

    @cached_property
    def _facts(self) -> _SetFacts:
        family = self._family
        requests = self._requests
        sign = [0] * len(requests) if requests.sign is None else requests.sign.tolist()
        died: list[int | None] = [None] * len(self)
        if isinstance(family, ListedDuals):
            size = [len(members) for members in family.sets]
            balance = [sum(sign[u] for u in members) for members in family.sets]
            return _SetFacts(size, balance, died)
        # Start from the singletons. Each merge ends two sets, and adds one.
        size = [1] * len(requests)
        balance = sign
        for left, right, time in zip(family.left, family.right, family.time.tolist()):
            for child in (left, right):
                if child >= len(size) or died[child] is not None:
                    raise CertificateError(f"the run is not a tree: set {child} is not active")
                died[child] = time
            size.append(size[left] + size[right])
            balance.append(balance[left] + balance[right])
        return _SetFacts(size, balance, died)

    def _item(self, position: int) -> DualSet:
        family = self._family
        requests = self._requests
        size = self._facts.size[position]
        balance = self._facts.balance[position]
        death = self._facts.died[position]
        born = children = edge = None
        if isinstance(family, Run):
            merge = position - len(requests)  # negative for a singleton
            ticks = requests.arrival[position] if merge < 0 else family.time[merge]
            born = Fraction(int(ticks), requests.scale)
            if merge >= 0:
                children = int(family.left[merge]), int(family.right[merge])
                edge = int(family.u[merge]), int(family.v[merge])
        y = Fraction(int(family.y[position]), requests.scale)
        died = None if death is None else Fraction(death, requests.scale)
        surplus = surplus_of(size, balance, requests.sign is not None)
        return DualSet(position, y, surplus, size, born, died, children, edge, self)

    def _row(self, position: int) -> Sequence[Any]:
        item = self._item(position)
        if isinstance(self._family, ListedDuals):  # no children would tell who a large set holds
            members = "{" + ", ".join(map(str, item.members)) + "}"
        else:
            members = braces(self.members(position), item.size)
        return (position, members, *(getattr(item, name) for name in self.columns[2:]))

    def _for_people(self, count: int) -> tuple[Sequence[str], list[Sequence[Any]]]:
        """Listed sets have no history, so they are printed without its columns."""
        if not isinstance(self._family, ListedDuals):
            return super()._for_people(count)
        rows: list[Sequence[Any]] = [
            (each.index, braces(self.members(each.index), each.size), each.y, each.surplus)
            for each in self[:count]
        ]
        return self.columns[:4], rows
