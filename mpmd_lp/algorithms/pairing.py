"""Who is paired with whom, and when, once free requests share an active set.

A *pairing* is told of each singleton (`arrive`) and each merge (`merge`). It matches at the merge,
as `OldestFirst` and `LeastFirst` do, or later through `next_time` and `due`, as `Delayed` does.
A set is only a key here: a `Moat` from the plain engine, or a number from the indexed one.

Two requests can be paired if sign[u] == -sign[v]. Without signs all are 0, so any two can.
"""

import heapq
from collections.abc import Callable, Hashable, Iterator
from typing import Any

from proofs_check.toolkit import Pair

from ..online.interface import Time, TimeFirst, entry_kind


class OldestFirst:
    """Pair at each merge, oldest free requests first. It is also the base of the other pairings.

    Each merge makes as many pairs as it can. So the free requests of a set all have one sign, and
    without signs there is at most one.
    """

    def __init__(self, sign: list[int]) -> None:
        self._sign = sign
        self._free: dict[Hashable, list[int]] = {}  # a heap for each set that has any

    def arrive(self, singleton: Hashable, u: int) -> None:
        """Request u has arrived, as this set."""
        self._free[singleton] = [u]

    def merge(self, left: Hashable, right: Hashable, merged: Hashable, now: Time) -> list[Pair]:
        """Two sets have merged. Return the pairs to match at once."""
        few = self._free.pop(left, None)
        many = self._free.pop(right, None)
        pairs = []
        if few and many:
            if len(few) > len(many):
                few, many = many, few
            if self._sign[few[0]] == -self._sign[many[0]]:
                pairs = self._pair(few, many)
            else:  # all have one sign, so the smaller heap goes into the larger
                for u in few:
                    heapq.heappush(many, u)
                few = None
        still_free = few or many  # at most one of the two has any left
        if still_free:
            self._free[merged] = still_free
        return pairs

    def _pair(self, few: list[int], many: list[int]) -> list[Pair]:
        """Pair each of `few` with one of `many`. That empties `few`, and leaves `many` a heap."""
        return [(heapq.heappop(few), heapq.heappop(many)) for _ in range(len(few))]

    def next_time(self) -> Time | None:
        """When a match that was put off is next due. Here none ever is."""
        return None

    def due(self, now: Time) -> Iterator[Pair]:
        """The matches that were put off until now."""
        return iter(())


class LeastFirst(OldestFirst):
    """Pair at each merge, least `key(u, v)` first, for u < v."""

    def __init__(self, sign: list[int], key: Callable[[int, int], Any]) -> None:
        super().__init__(sign)
        self._key = key

    def _pair(self, few: list[int], many: list[int]) -> list[Pair]:
        options = [(min(u, v), max(u, v)) for u in few for v in many]
        pairs: list[Pair] = []
        taken: set[int] = set()
        for pair in sorted(options, key=lambda pair: (self._key(*pair), pair)):
            if taken.isdisjoint(pair):
                pairs.append(pair)
                taken.update(pair)
        few.clear()
        many[:] = sorted(set(many) - taken)  # a sorted list is a heap
        return pairs


class Appointments:
    """Pairs with a time each. The earliest pair that is still free goes first, ties by index.

    Numbers are kept in a heap. The unknown times of a proof are kept in a plain list, since a heap
    would order pairs that are never matched, and each such order would be one more case.
    """

    _is_a_heap = True  # until the first unknown time is added

    def __init__(self) -> None:
        self._heap: list[tuple[Time, int, int]] = []
        self.matched: set[int] = set()

    def add(self, time: Time, u: int, v: int) -> None:
        """Match u and v at this time, if both are still free then."""
        if self._is_a_heap and entry_kind(time) is tuple:  # the time is a plain number
            heapq.heappush(self._heap, (time, u, v))
        else:
            self._is_a_heap = False
            self._heap.append((time, u, v))

    def next_time(self) -> Time | None:
        """The time of the earliest pair that is still free."""
        first = self._first()
        return None if first is None else first[0]

    def _first(self) -> tuple[Time, int, int] | None:
        """The earliest (time, u, v) of which neither request has been matched."""
        heap = self._heap
        matched = self.matched
        if not self._is_a_heap:
            free = (TimeFirst(each) for each in heap if matched.isdisjoint(each[1:]))
            return min(free, default=None)
        while heap and (heap[0][1] in matched or heap[0][2] in matched):
            heapq.heappop(heap)
        return heap[0] if heap else None

    def due(self, now: Time) -> Iterator[Pair]:
        """The pairs whose time has come. Each counts as matched once it is yielded."""
        while (first := self._first()) is not None and first[0] <= now:
            _, u, v = first
            self.matched.update((u, v))
            yield u, v


class Delayed(OldestFirst):
    """Pair two free requests of one set at the time `ready(u, v)`, for u < v.

    Each pair gets its appointment at the merge that first puts both in one set. Here a set's
    entry in `_free` is a plain list of any signs, from which the matched are dropped at a merge.
    """

    def __init__(self, sign: list[int], ready: Callable[[int, int], Time]) -> None:
        super().__init__(sign)
        self._ready = ready
        self._appointments = Appointments()

    def merge(self, left: Hashable, right: Hashable, merged: Hashable, now: Time) -> list[Pair]:
        matched = self._appointments.matched
        on_the_left = [u for u in self._free.pop(left) if u not in matched]
        on_the_right = [u for u in self._free.pop(right) if u not in matched]
        for a in on_the_left:
            for b in on_the_right:
                if self._sign[a] == -self._sign[b]:
                    u, v = min(a, b), max(a, b)
                    self._appointments.add(max(now, self._ready(u, v)), u, v)
        self._free[merged] = on_the_left + on_the_right
        return []

    def next_time(self) -> Time | None:
        return self._appointments.next_time()

    def due(self, now: Time) -> Iterator[Pair]:
        return self._appointments.due(now)
