"""Kuo's VRM, which matches along augmenting paths of an auxiliary matching M.

M covers just the requests that have been matched, though it may pair them otherwise. So an
augmenting path leads from one free request to another, along edges that are in turn outside and
inside M. It is *due* once γ times the wait of its first request reaches its net cost.

To keep integers whole, γ is held as the fraction `_outside` / `_inside`, and every net cost is
multiplied by `_inside`. An edge outside M then adds `_outside` times its opt-cost, and one inside
M takes off `_inside` times its own. A *scaled time* is a time multiplied by `_outside`. A path
is due at the scaled time of its first request's arrival, plus its net cost.

While there are few requests, this module lists every path. After that, `vrm_search` takes over.
"""

from __future__ import annotations

from collections.abc import Iterator

from proofs_check.toolkit import Number, Pair, divide, positive

from ..errors import AlgorithmError
from ..online.interface import OnlineAlgorithm, Time, describe
from .vrm_search import PathSearch

LISTED_UP_TO = 6  # requests. Listing every path makes far fewer comparisons for a proof to follow


class VRM(OnlineAlgorithm):
    """Virtual request matching, which keeps an auxiliary matching M beside its output.

    An M-augmenting path P has the net cost γ·c(P ∖ M) − c(P ∩ M). Once γ times a free request's
    waiting reaches the least net cost of a path from it, it is matched with that path's far end,
    and M becomes M △ P. With signs, only positive requests start paths.

    Parameters
    ----------
    gamma
        γ.
    name
        For reports and tables.

    References
    ----------
    Tung-Wei Kuo, "A Deterministic O(log m)-Competitive Algorithm for Online Minimum Cost Bipartite
    Matching with Delays" (manuscript, 2026), which allows any fixed rule for ties.
    docs/extending.md says how far the rule is confirmed.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.certify(mp.Instance(times=[0, 1], positions=[0, 4]), mp.VRM()).total
    Fraction(13, 1)
    """

    name = "vrm"

    def __init__(self, gamma: Number = 2, *, name: str | None = None) -> None:
        factor = positive(gamma, "gamma")
        if factor <= 1:
            raise AlgorithmError(f"gamma must exceed 1, not {factor}")
        self._outside, self._inside = factor.as_integer_ratio()
        describe(self, name, gamma=(factor, 2))

    def start(self) -> None:
        self._partner: dict[int, int] = {}  # M, with each edge in both directions
        self._search: PathSearch | None = None  # None while paths are listed

    def on_arrival(self, u: int) -> None:
        if self._search:
            self._search.arrive(u)
        elif u >= LISTED_UP_TO:
            self._search = PathSearch(self.past, self._partner, self._outside, self._inside)

    def next_time(self) -> Time | None:
        if self._search:
            scaled_time = self._search.soonest()
        else:
            scaled_time, _ = self._soonest_listed()
        if scaled_time is None:
            return None
        return max(self.past.now, divide(scaled_time, self._outside))

    def act(self) -> Iterator[Pair]:
        while path := self._due_path():
            # M becomes M △ P: the first, third, … edges replace those between them.
            for a, b in zip(path[::2], path[1::2]):
                self._partner[a] = b
                self._partner[b] = a
            yield path[0], path[-1]

    def _due_path(self) -> list[int] | None:
        """The requests along a path that is due now, if there is one."""
        if self._search:
            return self._search.take_due()
        scaled_time, path = self._soonest_listed()
        if scaled_time is not None and scaled_time <= self._outside * self.past.now:
            return path
        return None

    def _soonest_listed(self) -> tuple[Time | None, list[int]]:
        """Of all paths, the one that is due first, after its scaled time; or (None, [])."""
        past = self.past
        starts = (u for u in past.free if past.sign(u) >= 0)
        paths = (
            each for u in starts for each in self._completions([u], self._outside * past.arrival(u))
        )
        return min(paths, key=lambda each: each[0], default=(None, []))

    def _completions(self, path: list[int], so_far: Time) -> Iterator[tuple[Time, list[int]]]:
        """Each way to finish a path, after the scaled time at which it is due.

        `so_far` is the scaled arrival of its first request, plus the net cost of its edges.
        """
        past = self.past
        here = path[-1]
        for v in range(len(past)):
            if v in path or past.sign(v) != -past.sign(here):
                continue
            up_to_v = so_far + self._outside * past.cost(here, v)
            partner = self._partner.get(v)
            if partner is not None:  # the path must go on along v's edge in M
                up_to_partner = up_to_v - self._inside * past.cost(v, partner)
                yield from self._completions([*path, v, partner], up_to_partner)
            elif past.bipartite or v > path[0]:
                # Without signs either end could start, but from the older one it is due first.
                yield up_to_v, [*path, v]
