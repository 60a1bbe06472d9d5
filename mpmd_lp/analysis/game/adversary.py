"""The adversary's strategy, played against a real algorithm in continuous time."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

from proofs_check import Certificate

from ...algorithms.registry import AlgorithmLike
from ...algorithms.running import run
from ...instances.instance import Instance
from ...session import Session, run_up_to
from .algorithm import Setting
from .arena import flipped, members
from .ratios import Strategy

SHORTFALL = Fraction(1, 2000)  # at which a play that would never end is cut off
FIRST_LOOK, LONGEST_REPETITION = 32, 2**15  # requests


def plays(setting: Setting, lower: Strategy, algorithm: AlgorithmLike) -> Iterator[Certificate]:
    """Ever longer runs, of which the last reaches the bound.

    A play may need thousands of requests, which a session takes long to serve. So where it has
    begun to repeat itself, that pattern is also tried at length in a plain run.
    """
    requests, matrix, next_look = list[tuple[Fraction, str]](), setting.points.matrix, FIRST_LOOK
    live, tried = Session(algorithm, metric=matrix), set()
    for request in _requests(setting, lower, live):
        requests.append(request)
        if len(requests) < next_look:
            continue
        next_look *= 2
        yield run(Instance(*zip(*requests), metric=matrix), algorithm)
        if (pattern := _pattern_in(requests)) and frozenset(pattern) not in tried:
            tried.add(frozenset(pattern))
            longer = requests.copy()
            while len(longer) < LONGEST_REPETITION:
                for gap, point in itertools.islice(itertools.cycle(pattern), 3 * len(longer)):
                    longer.append((longer[-1][0] + gap, point))
                pattern = _pattern_in(longer) or pattern
                yield run(Instance(*zip(*longer), metric=matrix), algorithm)
    live.finish()
    yield live.certificate()


def _pattern_in(requests: list[tuple[Fraction, str]]) -> list[tuple[Fraction, str]] | None:
    """The gaps and points that come next, if the second half repeats them."""
    steps = [(b[0] - a[0], b[1]) for a, b in itertools.pairwise(requests[len(requests) // 2 :])]
    periods = (n for n in range(1, len(steps) // 2) if steps[n:] == steps[:-n])
    return next((steps[-period:] for period in periods), None)


def _requests(setting: Setting, lower: Strategy, live: Session) -> Iterator[tuple[Fraction, str]]:
    """Within a tick the algorithm passes through several sets. The adversary goes on from the
    smallest, for which the algorithm has paid at least what the game charges.
    """
    points, tick, _, arena = setting
    places = list[int]()
    node, held, really_held, now = arena.start, 0, 0, Fraction(0)
    paid_online = paid_offline = 0
    visited = set()

    def request(point: int) -> tuple[Fraction, str]:
        nonlocal really_held
        places.append(point)
        really_held ^= 1 << point
        live.add(now, points.labels[point])
        return now, points.labels[point]

    while (move := int(lower.values.move[node, held])) != arena.points + 1:
        parity, *work = arena.work[arena.row[node]].tolist()
        offline = paid_offline + work[0]  # a request at point 0 ends an odd play, at any index
        is_enough = paid_online + arena.join[held] >= (lower.ratio - SHORTFALL) * offline
        if (node, held) in visited and is_enough:
            if parity:
                yield request(0)
            break
        visited.add((node, held))
        if move < arena.points:
            yield request(move)
            node, held = int(arena.after_request[node, move]), int(flipped(held, move))
            continue
        passed = [really_held]
        for u, v, _ in run_up_to(live, now := now + tick):
            passed.append(really_held := really_held ^ 1 << places[u] ^ 1 << places[v])
        reply = min(reversed(passed), key=int.bit_count) >> 1
        paid_online += int(arena.join[held ^ reply]) + len(members(reply, parity))
        paid_offline += int(arena.paid[node])
        node, held = int(arena.after_tick[node]), reply
