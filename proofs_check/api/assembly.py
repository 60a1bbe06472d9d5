"""Stored parts from plain sets and values, for algorithms implemented elsewhere."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ..trusted.base.errors import CertificateError
from ..trusted.base.numbers import Array, common_denominator, exact, integers, quote, whole
from ..trusted.record.parts import ListedDuals, Matches, Record, Requests, Run

Timed = list[tuple[int, int, Fraction]]


def assemble(
    requests: Requests, matches: Iterable[Any], duals: Any, merges: Iterable[Any] | None
) -> Record:
    pairs = _timed(matches, "match", len(requests))
    marked = _timed(merges or (), "merge", len(requests))
    values = _values(duals, len(requests))
    numbers = [time for _, _, time in pairs + marked] + [y for _, y in values]
    scale = common_denominator([requests.scale, *(number.denominator for number in numbers)])
    requests = requests.refined(scale // requests.scale)

    def ticks(column: Iterable[Fraction]) -> Array:
        return integers([number.numerator * (scale // number.denominator) for number in column])

    def columns(rows: Timed) -> tuple[Array, Array, Array]:
        u, v = (integers([row[end] for row in rows]) for end in (0, 1))
        return u, v, ticks(row[2] for row in rows)

    family: Run | ListedDuals
    if merges is None:
        sets = tuple(integers(members) for members, _ in values)
        family = ListedDuals(sets, ticks(y for _, y in values))
    else:
        left, right, y = _tree(len(requests), marked, values)
        u, v, time = columns(marked)
        family = Run(integers(left), integers(right), time, u, v, ticks(y))
    return Record(requests, Matches(*columns(pairs)), family)


def _request(value: Any, where: str, count: int) -> int:
    if whole(value, f"a request in {where}") >= count:
        raise CertificateError(f"{where} names request {quote(value)}, but there are {count}")
    return int(value)


def _timed(rows: Iterable[Any], name: str, count: int) -> Timed:
    timed = []
    for position, row in enumerate(rows):
        where = f"{name} {position}"
        try:
            u, v, time = row
        except (TypeError, ValueError):
            raise CertificateError(f"{where} must be (u, v, time), not {quote(row)}") from None
        timed.append((_request(u, where, count), _request(v, where, count), exact(time, where)))
    return timed


def _values(duals: Any, count: int) -> list[tuple[list[int], Fraction]]:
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


def _tree(
    count: int, marked: Timed, values: list[tuple[list[int], Fraction]]
) -> tuple[list[int], list[int], list[Fraction]]:
    """Replay the marked edges to find each merge's children, and place each y on its set."""
    wanted: dict[frozenset[int], Fraction] = {}
    for members, value in values:
        wanted[frozenset(members)] = wanted.get(frozenset(members), Fraction(0)) + value
    sizes = {len(members) for members in wanted}
    y = [wanted.pop(frozenset([u]), Fraction(0)) for u in range(count)]
    group, node = [[u] for u in range(count)], list(range(count))
    left, right = [], []
    for position, (u, v, _) in enumerate(marked):
        if group[u] is group[v]:
            raise CertificateError(f"merge {position}: {u} and {v} are already in one set")
        left.append(node[group[u][0]])
        right.append(node[group[v][0]])
        small, large = sorted((group[u], group[v]), key=len)
        for member in small:
            group[member] = large
        large += small
        node[large[0]] = count + position
        y.append(wanted.pop(frozenset(large), Fraction(0)) if len(large) in sizes else Fraction(0))
    for stray, value in wanted.items():
        if value:
            raise CertificateError(f"the set {quote(sorted(stray))} has a y, but no merge forms it")
    return left, right, y
