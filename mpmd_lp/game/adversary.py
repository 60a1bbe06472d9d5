"""The adversary's strategy, played against a real algorithm in continuous time."""

from fractions import Fraction

from proofs_check import Certificate

from ..algorithms.registry import AlgorithmLike
from ..session import Session, run_up_to
from .algorithm import Setting
from .arena import flipped, members
from .ratios import Strategy

SHORTFALL = Fraction(1, 2000)  # at which a play that would never end is cut off


def play(setting: Setting, lower: Strategy, algorithm: AlgorithmLike) -> Certificate:
    """Within a tick the algorithm passes through several sets. The adversary goes on from the
    smallest, for which the algorithm has paid at least what the game charges.
    """
    points, tick, _, arena = setting
    live, places = Session(algorithm, metric=points.matrix), list[int]()
    node, held, really_held, now = arena.start, 0, 0, Fraction(0)
    paid_online = paid_offline = 0
    visited = set()

    def request(point: int) -> None:
        nonlocal really_held
        places.append(point)
        really_held ^= 1 << point
        live.add(now, points.labels[point])

    while (move := int(lower.values.move[node, held])) != arena.points + 1:
        parity, *work = arena.work[arena.row[node]].tolist()
        offline = paid_offline + work[0]  # a request at point 0 ends an odd play, at any index
        is_enough = paid_online + arena.join[held] >= (lower.ratio - SHORTFALL) * offline
        if (node, held) in visited and is_enough:
            if parity:
                request(0)
            break
        visited.add((node, held))
        if move < arena.points:
            request(move)
            node, held = int(arena.after_request[node, move]), int(flipped(held, move))
            continue
        passed = [really_held]
        for u, v, _ in run_up_to(live, now := now + tick):
            passed.append(really_held := really_held ^ 1 << places[u] ^ 1 << places[v])
        reply = min(reversed(passed), key=int.bit_count) >> 1
        paid_online += int(arena.join[held ^ reply]) + len(members(reply, parity))
        paid_offline += int(arena.paid[node])
        node, held = int(arena.after_tick[node]), reply
    live.finish()
    return live.certificate()
