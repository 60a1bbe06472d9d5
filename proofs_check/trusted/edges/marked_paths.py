"""Paths along the edges that a run has marked. These are plain loops, for small graphs."""

from collections.abc import Iterable

Pair = tuple[int, int]


def has_cycle(count: int, edges: Iterable[Pair]) -> bool:
    """Whether these edges on `count` requests hold a cycle."""
    component = list(range(count))  # of each request, under the edges so far
    for u, v in edges:
        kept = component[u]
        dropped = component[v]
        if kept == dropped:
            return True
        component = [kept if each == dropped else each for each in component]
    return False


def path_between(edges: Iterable[Pair], start: int, end: int) -> list[int] | None:
    """The requests on a path of fewest edges, or None if there is no path."""
    neighbours: dict[int, list[int]] = {}
    for u, v in edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    towards_end = {end: end}
    reached = [end]
    for u in reached:  # breadth first: the list grows on the way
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
