"""A record from plain sets and values, for algorithms implemented elsewhere.

It only converts: numbers become whole ticks, and marked edges become a tree of merges. Whether
the record is a legal run is for the checker to say.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ..trusted.base.errors import CertificateError
from ..trusted.base.numbers import Array, common_denominator, exact, integers, quote, whole
from ..trusted.record.parts import ListedDuals, Matches, Record, Requests, Run

Timed = list[tuple[int, int, Fraction]]  # (u, v, time) for each match, or for each merge
SetValues = list[tuple[list[int], Fraction]]  # the members and the y of each set


def assemble(
    requests: Requests, matches: Iterable[Any], duals: Any, merges: Iterable[Any] | None
) -> Record:
    """The record for the arguments of `Certificate.from_sets`. With merges, it holds a run."""
    count = len(requests)
    pairs = _timed(matches, "match", count)
    marked = _timed(merges or (), "merge", count)
    values = _set_values(duals, count)

    # Refine the instance's ticks until every given number is a whole number of them.
    numbers = [time for _, _, time in pairs + marked] + [y for _, y in values]
    scale = common_denominator([requests.scale, *(number.denominator for number in numbers)])
    requests = requests.refined(scale // requests.scale)

    family: Run | ListedDuals
    if merges is None:
        sets = tuple(integers(members) for members, _ in values)
        family = ListedDuals(sets, _in_ticks((y for _, y in values), scale))
    else:
        left, right, y = _tree_of_merges(count, marked, values)
        u, v, time = _columns(marked, scale)
        family = Run(integers(left), integers(right), time, u, v, _in_ticks(y, scale))
    return Record(requests, Matches(*_columns(pairs, scale)), family)


def _in_ticks(numbers: Iterable[Fraction], scale: int) -> Array:
    return integers([number.numerator * (scale // number.denominator) for number in numbers])


def _columns(rows: Timed, scale: int) -> tuple[Array, Array, Array]:
    """All u, all v, and all times in ticks."""
    return (
        integers([u for u, _, _ in rows]),
        integers([v for _, v, _ in rows]),
        _in_ticks((time for _, _, time in rows), scale),
    )


def _request(value: Any, where: str, count: int) -> int:
    """The number of a request, which must exist."""
    if whole(value, f"a request in {where}") >= count:
        raise CertificateError(f"{where} names request {quote(value)}, but there are {count}")
    return int(value)


def _timed(rows: Iterable[Any], name: str, count: int) -> Timed:
    """The given matches or merges, made exact. A complaint calls a row by `name`."""
    timed = []
    for position, row in enumerate(rows):
        where = f"{name} {position}"
        try:
            u, v, time = row
        except (TypeError, ValueError):
            raise CertificateError(f"{where} must be (u, v, time), not {quote(row)}") from None
        timed.append((_request(u, where, count), _request(v, where, count), exact(time, where)))
    return timed


def _set_values(duals: Any, count: int) -> SetValues:
    """The given duals, a mapping or pairs, made exact."""
    values = []
    for position, row in enumerate(duals.items() if isinstance(duals, Mapping) else duals):
        where = f"dual {position}"
        try:
            members, y = row
            members = list(members)
        except (TypeError, ValueError):
            raise CertificateError(f"{where} must be (members, y), not {quote(row)}") from None
        values.append((sorted(_request(u, where, count) for u in members), exact(y, where)))
    return values


def _tree_of_merges(
    count: int, marked: Timed, values: SetValues
) -> tuple[list[int], list[int], list[Fraction]]:
    """Each merge's left and right child, and each set's y, by replaying the marked edges.

    Set i < n is {i}, and set n + k comes from merge k.
    """
    unplaced: dict[frozenset[int], Fraction] = {}  # a set that is given twice gets the sum
    for members, value in values:
        key = frozenset(members)
        unplaced[key] = unplaced.get(key, Fraction(0)) + value
    sizes = {len(members) for members in unplaced}

    def take_y(members: list[int]) -> Fraction:
        if len(members) not in sizes:  # this spares hashing a large set that cannot have one
            return Fraction(0)
        return unplaced.pop(frozenset(members), Fraction(0))

    y = [take_y([u]) for u in range(count)]
    # All members of an active set share one list. The set's number is kept at the first of them.
    active_set = [[u] for u in range(count)]
    number_at = list(range(count))
    left = []
    right = []
    for position, (u, v, _) in enumerate(marked):
        if active_set[u] is active_set[v]:
            raise CertificateError(f"merge {position}: {u} and {v} are already in one set")
        left.append(number_at[active_set[u][0]])
        right.append(number_at[active_set[v][0]])
        # The smaller set moves, so that no request moves more than log n times.
        small, large = sorted((active_set[u], active_set[v]), key=len)
        for member in small:
            active_set[member] = large
        large += small
        number_at[large[0]] = count + position
        y.append(take_y(large))
    for stray, value in unplaced.items():
        if value:
            raise CertificateError(f"the set {quote(sorted(stray))} has a y, but no merge forms it")
    return left, right, y
