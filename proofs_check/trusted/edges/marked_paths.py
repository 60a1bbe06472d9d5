"""Paths along marked edges."""

from collections.abc import Iterable

Pair = tuple[int, int]


def has_cycle(count: int, edges: Iterable[Pair]) -> bool:
    part = list(range(count))
    for u, v in edges:
        kept, dropped = part[u], part[v]
        if kept == dropped:
            return True
        part = [kept if each == dropped else each for each in part]
    return False


def path_between(edges: Iterable[Pair], start: int, end: int) -> list[int] | None:
    """The requests on a path of fewest edges, or None if there is no path."""
    neighbours: dict[int, list[int]] = {}
    for u, v in edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    towards_end, reached = {end: end}, [end]
    for u in reached:
        for v in neighbours.get(u, ()):
            if v not in towards_end:
                towards_end[v] = u
                reached.append(v)
    if start not in towards_end:
        return None
    path = [start]
    while path[-1] != end:
        path.append(towards_end[path[-1]])
    return path
