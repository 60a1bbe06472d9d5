"""The state of a run at one moment, and the part of it that a picture has room for."""

from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import Array, Evidence, Pair

SHOWN = 28
FREE_SHOWN = 18
NESTING = 3  # levels of inactive sets
STYLES: dict[str, dict[str, Any]] = {
    "growing set": {"color": "black", "linewidth": 2.4, "linestyle": "solid"},
    "resting set": {"color": "black", "linewidth": 0.8, "linestyle": "solid"},
    "inactive set": {"color": "0.6", "linewidth": 0.8, "linestyle": "solid"},
}


class SetToDraw(NamedTuple):
    """A set. Its members that are shown are `Moment.shown[low:high]`."""

    number: int
    kind: str
    low: int
    high: int
    level: int  # of the drawn sets inside it
    hidden: int
    hidden_free: int


class Moment:
    """Just after the events at `now`. Free requests are shown first, and then the latest."""

    def __init__(self, facts: Evidence, now: int) -> None:
        forest, matches, run = facts.forest, facts.matches, facts.run
        self.arrived = int((facts.requests.arrival.astype(object) <= now).sum())
        served = matches.time.astype(object) <= now
        self.is_free = np.arange(forest.root + 1) < self.arrived
        self.is_free[matches.u[served]] = self.is_free[matches.v[served]] = False
        free, latest = (
            np.flatnonzero(self.is_free)[::-1][:FREE_SHOWN].tolist(),
            range(self.arrived - 1, -1, -1)[:SHOWN],
        )
        chosen = np.array(list(dict.fromkeys([*free, *latest]))[:SHOWN], dtype=np.int64)
        self.shown: Array = chosen[forest.start[chosen].argsort()]  # each set is a stretch of it
        self.marked = self._touching(run.u, run.v, run.time.astype(object) <= now)
        self.matched = self._touching(matches.u, matches.v, served)
        places, exists = forest.start[self.shown], (facts.born.astype(object) <= now)[:-1]
        low, high = (
            places.searchsorted(each[:-1]) for each in (forest.start, forest.start + forest.size)
        )
        active = exists & ((forest.parent == forest.root) | (facts.died.astype(object) > now))[:-1]
        whole = (
            exists & (high - low == forest.size[:-1]) & (high - low > 1) & (facts.lifetime[:-1] > 0)
        )
        numbers = (
            np.flatnonzero(whole & ~active).tolist()
            + np.flatnonzero(active & (high > low)).tolist()
        )
        self.hidden_sets = int((active & (high == low)).sum())
        all_free, self.sets = forest.gathered(self.is_free.astype(np.int64)), list[SetToDraw]()
        for number in numbers:
            a, b = int(low[number]), int(high[number])
            level = max(
                (each.level + 1 for each in self.sets if a <= each.low and each.high <= b),
                default=0,
            )
            kind = (
                "inactive"
                if not active[number]
                else "growing"
                if forest.surplus[number]
                else "resting"
            )
            hidden = (
                int(forest.size[number]) - (b - a),
                int(all_free[number] - self.is_free[self.shown[a:b]].sum()),
            )
            if active[number] or level < NESTING:
                self.sets.append(SetToDraw(number, f"{kind} set", a, b, level, *hidden))

    def _touching(self, u: Array, v: Array, present: Array) -> list[Pair]:
        keep = present & (np.isin(u, self.shown) | np.isin(v, self.shown))
        return list(zip(u[keep].tolist(), v[keep].tolist()))
