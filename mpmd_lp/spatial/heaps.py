"""Priority queues in flat integer arrays, for compiled code."""

from proofs_check.toolkit import Cells, kernel


@kernel
def push(heap: Cells, value: int) -> None:
    """A binary min-heap whose cell 0 holds its size."""
    heap[0] += 1
    at = heap[0]
    while at > 1 and heap[at // 2] > value:
        heap[at] = heap[at // 2]
        at //= 2
    heap[at] = value


@kernel
def pop(heap: Cells) -> None:
    value = heap[heap[0]]
    heap[0] -= 1
    at = 1
    while 2 * at <= heap[0]:
        child = 2 * at
        if child < heap[0] and heap[child + 1] < heap[child]:
            child += 1
        if value <= heap[child]:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = value


@kernel
def replay(winner: Cells, time: Cells, rank: Cells, changed: int) -> None:
    """Mend a tournament after one key changed. winner[1] has the least (time, rank, index)."""
    at = (len(winner) // 2 + changed) // 2
    while at:
        a, b = winner[2 * at], winner[2 * at + 1]
        best = b if time[b] < time[a] or (time[b] == time[a] and rank[b] < rank[a]) else a
        if best == winner[at] and best != changed:
            break
        winner[at] = best
        at //= 2
