"""What a statement is told when it reads something that the run does not have.

Such a value is never 0, empty or "skipped" to a statement, since a lemma would then hold, or fail,
of nothing.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any, NoReturn

from proofs_check.toolkit import CertificateViews

from ..errors import AbsentError
from ..inspection.user_code import calling_user, where

Refuse = Callable[[AbsentError], NoReturn]
_LIFETIME = "when a set was born, or died"


def no_duals(what: str) -> AbsentError:
    """For D, a load or the sets."""
    return _absent(
        f"{what}, but the algorithm records no duals. To record your own, subclass "
        "mp.PrimalDual, and grow them in self.y"
    )


def no_history(what: str) -> AbsentError:
    """For the marked edges, and all else that only the merges of moats give."""
    return _absent(
        f"{what}, but the algorithm records no history of merges. Only Greedy Dual and "
        "mp.MoatGrowth do; an mp.PrimalDual records the final y_S"
    )


def no_events() -> AbsentError:
    """For a primal-dual algorithm, whose y_S change their rates at times that are not recorded."""
    return no_history("the times of the events")


def no_verdict(claim: str, reason: str | None) -> AbsentError:
    """For a claim that the checker has to skip."""
    return _absent(f"the claim {claim}, which cannot be judged on this run: {reason}")


class WithoutHistory:
    """A base for a listed set, of which only the members and the final y are recorded."""

    def _refuse(self, error: AbsentError) -> NoReturn:
        raise NotImplementedError

    def _lifetime(self) -> NoReturn:
        self._refuse(no_history(_LIFETIME))

    def _origin(self) -> NoReturn:
        self._refuse(no_history("the children or the marked edge of a set"))

    born = died = property(_lifetime)
    children = marked_edge = property(_origin)

    def y_at(self, time: object) -> NoReturn:
        self._refuse(no_history("a y_S or a load at an earlier time"))


class Unrecorded:
    """Stands in a graph for a value that the run does not have. It is neither true nor false."""

    def __init__(self, what: str, refuse: Refuse) -> None:
        self._what = what
        self._refuse = refuse

    def read(self, *_: object) -> NoReturn:
        self._refuse(no_history(self._what))

    __bool__ = __eq__ = __ne__ = __hash__ = __index__ = __add__ = __radd__ = read
    __mul__ = __rmul__ = __sub__ = __rsub__ = __lt__ = __le__ = __gt__ = __ge__ = read

    def __repr__(self) -> str:
        return "not recorded"


class _Attributes(dict[str, Any]):
    """Of a node or an edge. Looking up what is unrecorded is refused, as `is None` cannot be."""

    def __getitem__(self, key: str) -> Any:
        value = super().__getitem__(key)
        return value.read() if isinstance(value, Unrecorded) else value

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self:
            return default
        return self[key]

    def items(self) -> Any:
        return {key: self[key] for key in self}.items()

    def values(self) -> Any:
        return dict(self.items()).values()


@functools.cache
def _guarded_kind(kind: type) -> type:
    """A class of graphs with `_Attributes`, which their copies and subgraphs therefore have too."""
    factories = dict.fromkeys(("node_attr_dict_factory", "edge_attr_dict_factory"), _Attributes)
    return type(kind.__name__, (kind,), factories)


class GuardedGraphs(CertificateViews):
    """A base for the certificate that a statement is shown, whose graphs refuse what is absent."""

    has_run: bool

    def _refuse(self, error: AbsentError) -> NoReturn:
        raise NotImplementedError

    @property
    def _unmarked(self) -> Any:
        return False if self.has_run else Unrecorded("whether an edge is marked", self._refuse)

    def to_networkx(self) -> Any:
        return self._guarded(super().to_networkx())

    def laminar_tree(self) -> Any:
        tree = super().laminar_tree()
        if not self.has_run:
            lifetime = Unrecorded(_LIFETIME, self._refuse)
            tree.add_nodes_from(list(tree), born=lifetime, died=lifetime)
        return self._guarded(tree)

    def _guarded(self, graph: Any) -> Any:
        if self.has_run:
            return graph
        guarded = _guarded_kind(graph.__class__)()
        guarded.update(graph)
        return guarded


def _absent(what: str) -> AbsentError:
    location = calling_user(sys._getframe())  # noqa: SLF001
    place = "" if location is None else f"{where(location)}: "
    return AbsentError(f"{place}the statement reads {what}")
