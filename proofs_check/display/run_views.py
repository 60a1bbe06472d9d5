"""Questions that a lemma asks of a run: its events, loads, paths and graphs.

The two classes are mixed into `Certificate` and `Report`. They use only sums and comparisons of a
run's values, so they also serve the runs on unknown numbers with which `mpmd_lp.prove` covers all
instances. That is why `self` and the numbers have no fixed type here.
"""

from collections.abc import Sequence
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
    """Graphs, for anything with `duals`, `matches`, `marked_edges` and `has_run`."""

    _unmarked: Any = False  # what a graph says of an edge that is not among the marked ones

    def to_networkx(self: Any) -> "nx.Graph":
        """The requests, joined by edges with the attributes `marked` and `matched`."""
        import networkx as nx

        graph = nx.empty_graph(self._count)
        graph.add_edges_from(self.marked_edges if self.has_run else (), marked=True, matched=False)
        for u, v, time in self.matches:
            marked = graph.get_edge_data(u, v, {}).get("marked", self._unmarked)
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
    """For anything with a `certificate`, an `instance` and a number of `requests`."""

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
        births = [each.born for each in sets if each.children]
        matched = [match.time for match in self.certificate.matches]
        times = sorted([*self.instance.times, *births, *matched])
        # Repeats are dropped by comparing neighbours, which unknown numbers allow.
        return [time for at, time in enumerate(times) if at == 0 or time != times[at - 1]]

    def load(self: Any, u: int, v: int | None = None, *, time: Any = None) -> Any:
        """The load of the edge (u, v): the sum of y_S over the sets that hold exactly one end.

        Without v it is Y_u, the sum over the sets that hold u. By default it is the final value.
        """
        ends = {self._request(each) for each in (u, v) if each is not None}
        crossed = [each for each, inside in self._members if len(ends & inside) == 1 and u != v]
        return sum(each.y if time is None else each.y_at(time) for each in crossed)

    def marked_path(self: Any, u: int, v: int | None = None) -> list[int]:
        """The requests on the path of marked edges from u to v, by default u's partner."""
        u = self._request(u)
        if v is None:
            partners = (b if a == u else a for a, b, _ in self.certificate.matches if u in (a, b))
            v = next(partners, u)
        if not self.certificate.has_run:
            raise CertificateError("a marked path needs a recorded run")
        path = path_between(self.certificate.marked_edges, u, self._request(v))
        if path is None:
            raise InputError(f"no marked path joins {u} and {v}")
        return path

    @cached_property
    def _members(self: Any) -> list[tuple[Any, set[int]]]:
        """Each `DualSet`, with its members."""
        return [(each, set(each.members)) for each in self.certificate.duals]

    def _request(self: Any, u: Any) -> int:
        """The number of a request, which must exist."""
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
