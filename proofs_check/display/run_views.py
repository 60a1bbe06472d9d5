"""Questions that a lemma asks of a run: its events, loads, paths and graphs.

No verdict on a certificate reads this file. But a user's lemma does, and `mpmd_lp.prove` proves
that lemma with the meaning that these methods give it.

Each of the two classes is a mixin with two kinds of host: `Certificate` or `Report`, and the
stand-in for it with which `mpmd_lp.prove` covers all instances. So a lemma gets the same answers
on one run as in a proof. A stand-in's numbers are unknowns, which sets the rule for this file: only
add and compare a run's values, and never hash, round or convert them. Each comparison can be a
branch of a proof, so their order is part of the proof files.

The checker may not import the stand-ins. That is why `self` and the numbers have no fixed type.
Each class lists what it needs of its host.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..trusted.base.errors import CertificateError, InputError
from ..trusted.base.numbers import quote
from ..trusted.edges.marked_paths import path_between
from .nesting import laminar_parents

if TYPE_CHECKING:
    import networkx as nx

    from .rows import DualSet


class CertificateViews:
    """A certificate's two graphs. networkx is imported only when one is asked for.

    The host has:

    - `_count`, the number of requests, and `matches`, each as (u, v, time);
    - `duals`, the sets, each like a `DualSet`;
    - `has_run`: whether the sets come from a recorded run, and are not just listed. Only then have
      they children and times, and only then are there `marked_edges`.
    """

    # The `marked` of an edge that is not among the marked ones. Without a recorded run, a host may
    # put a value here that refuses to be read, so that no lemma holds merely for want of a record.
    _unmarked: Any = False

    def to_networkx(self: Any) -> "nx.Graph":
        """The requests, joined by edges with the attributes `marked` and `matched`."""
        import networkx as nx

        graph = nx.empty_graph(self._count)
        if self.has_run:
            graph.add_edges_from(self.marked_edges, marked=True, matched=False)
        for u, v, time in self.matches:
            so_far = graph.get_edge_data(u, v, default={})  # a pair may be a marked edge too
            marked = so_far.get("marked", self._unmarked)
            graph.add_edge(u, v, marked=marked, matched=True, time=time)
        return graph

    def laminar_tree(self: Any) -> "nx.DiGraph":
        """Each set, pointing to its children, with `y`, `surplus`, `born` and `died`.

        Of listed duals it has the sets with y ≠ 0, each also with its `members`, and their times
        are None. If two of them cross, it is refused.
        """
        import networkx as nx

        if not self.has_run:
            return _tree_of_listed(self.duals)
        tree = nx.DiGraph()
        for each in self.duals:
            tree.add_node(
                each.index, y=each.y, surplus=each.surplus, born=each.born, died=each.died
            )
            tree.add_edges_from((each.index, child) for child in each.children or ())
        return tree


def _tree_of_listed(duals: Sequence["DualSet"]) -> "nx.DiGraph":
    """The laminar tree of sets that are only listed, so that their members must tell the nesting.

    Sets with y = 0 are left out, since they bear on no load and may well cross the others.
    """
    import networkx as nx

    if not len(duals):
        raise CertificateError("the laminar tree needs sets, and this run states no duals")
    support = {number: each for number, each in enumerate(duals) if each.y != 0}
    members = {number: each.members for number, each in support.items()}
    parents = laminar_parents(members)
    tree = nx.DiGraph()
    for number, each in support.items():
        tree.add_node(
            number, y=each.y, surplus=each.surplus, born=None, died=None, members=members[number]
        )
    tree.add_edges_from((parent, child) for child, parent in parents.items() if parent is not None)
    return tree


class RunViews:
    """A run's events, loads, marked paths and graph.

    The host has:

    - `certificate`, which is a host of `CertificateViews`;
    - `instance`, with its arrival `times` and its `delay`;
    - `requests`, their number, and `optimal_matching`, which is None if none is proven.
    """

    @cached_property
    def events(self: Any) -> list[Any]:
        """The distinct times of arrivals, merges and matches, in order.

        Every y_S and load is linear between them, so a linear inequality that holds at each
        event holds at all times between. Under a delay that is not so, and this is refused.
        """
        if self.instance.delay is not None:
            raise CertificateError(
                "events does not cover a nonlinear delay: loads bend between them"
            )
        sets = self.certificate.duals if self.certificate.has_run else ()
        merge_times = [each.born for each in sets if each.children]
        match_times = [match.time for match in self.certificate.matches]
        times = sorted([*self.instance.times, *merge_times, *match_times])
        # Repeats are dropped by comparing neighbours, since a set would hash the times.
        return [time for at, time in enumerate(times) if at == 0 or time != times[at - 1]]

    def load(self: Any, u: int, v: int | None = None, *, time: Any = None) -> Any:
        """The load of the edge (u, v): the sum of y_S over the sets that hold exactly one end.

        Without v it is Y_u, the sum over the sets that hold u. By default it is the final value.
        """
        ends = {self._request(each) for each in (u, v) if each is not None}
        is_loop = u == v  # it has one end here, like a request alone, but it crosses no set
        crossed = [
            each for each, members in self._members if len(ends & members) == 1 and not is_loop
        ]
        return sum(each.y if time is None else each.y_at(time) for each in crossed)

    def marked_path(self: Any, u: int, v: int | None = None) -> list[int]:
        """The requests on the path of marked edges from u to v, by default u's partner."""
        u = self._request(u)
        if v is None:
            v = _partner_of(u, self.certificate.matches)
        if not self.certificate.has_run:
            raise CertificateError("a marked path needs a recorded run")
        path = path_between(self.certificate.marked_edges, u, self._request(v))
        if path is None:
            raise InputError(f"no marked path joins {u} and {v}")
        return path

    @cached_property
    def _members(self: Any) -> list[tuple[Any, set[int]]]:
        """Each `DualSet`, with its members as a set. It is kept, as lemmas ask for many loads."""
        return [(each, set(each.members)) for each in self.certificate.duals]

    def _request(self: Any, u: Any) -> int:
        """A user's number for a request, as an int. One that names no request is refused."""
        if u not in range(self.requests):
            raise InputError(f"there is no request {quote(u)}: the last is {self.requests - 1}")
        return int(u)

    def to_networkx(self: Any) -> "nx.Graph":
        """The certificate's graph, where the edges of a proven optimum have `optimal=True`."""
        graph = self.certificate.to_networkx()
        for u, v in self.optimal_matching or ():
            if not graph.has_edge(u, v):
                graph.add_edge(u, v, marked=self.certificate._unmarked, matched=False)  # noqa: SLF001
            graph[u][v]["optimal"] = True
        return graph


def _partner_of(u: int, matches: Iterable[tuple[int, int, object]]) -> int:
    """The request that is matched with u; or u itself, if a faulty run leaves it unmatched."""
    for a, b, _time in matches:
        if u == a:
            return b
        if u == b:
            return a
    return u
