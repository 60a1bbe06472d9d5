"""What a statement is told when it reads something that the run does not have.

Such a value is never 0, empty or "skipped" to a statement, since a lemma would then hold, or fail,
of nothing.
"""

import sys
from collections.abc import Callable
from typing import NoReturn

from ..errors import AbsentError
from ..inspection.user_code import calling_user, where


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


def no_verdict(claim: str, reason: str | None) -> AbsentError:
    """For a claim that the checker has to skip."""
    return _absent(f"the claim {claim}, which cannot be judged on this run: {reason}")


class WithoutHistory:
    """A base for a listed set, of which only the members and the final y are recorded."""

    def _refuse(self, error: AbsentError) -> NoReturn:
        raise NotImplementedError

    def _lifetime(self) -> NoReturn:
        self._refuse(no_history("when a set was born, or died"))

    def _origin(self) -> NoReturn:
        self._refuse(no_history("the children or the marked edge of a set"))

    born = died = property(_lifetime)
    children = marked_edge = property(_origin)

    def y_at(self, time: object) -> NoReturn:
        self._refuse(no_history("a y_S or a load at an earlier time"))


class NoMark:
    """Stands in a graph for `marked`, where no edges are recorded. It is neither true nor false."""

    def __init__(self, refuse: Callable[[AbsentError], NoReturn]) -> None:
        self._refuse = refuse

    def _read(self, *_: object) -> NoReturn:
        self._refuse(no_history("whether an edge is marked"))

    __bool__ = __eq__ = __ne__ = __hash__ = __index__ = __add__ = __radd__ = _read
    __mul__ = __rmul__ = _read

    def __repr__(self) -> str:
        return "not recorded"


def _absent(what: str) -> AbsentError:
    location = calling_user(sys._getframe())  # noqa: SLF001
    place = "" if location is None else f"{where(location)}: "
    return AbsentError(f"{place}the statement reads {what}")
