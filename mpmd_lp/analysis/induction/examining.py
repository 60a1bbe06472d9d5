"""Hold a state algorithm's table to real runs, on seeded instances that are rich in ties.

The real runs call the user's methods as the events come, and the table is run by the checker. So
this rests on no fingerprint and on no tracing. It can only refuse.
"""

import itertools
import random
from fractions import Fraction

from proofs_check.proof_language import Sum, state_plays, state_tables
from proofs_check.toolkit import integers

from ...algorithms.live_counters import INSTANCES_FOR_BUILT_INS, INSTANCES_FOR_USERS_CODE
from ...instances.named_points import shortest_paths
from ...instances.point_sets import PointSet
from ...instances.small_instances import SmallInstance
from ...study.cross_examination import Example, TimedMatches, require_stated_matches
from ...study.runner import Runner
from ...study.spaces import GivenSpace

MOST_PAIRS_DRAWN = 5
_LENGTHS = (1, 1, 2, 3, 5, 20)  # of the edges whose shortest paths make a random metric
_PARTS = 4  # of a distance, in which gaps are counted
_GAPS = (0, 0, 0, 1, 2, 2, 3, 4, 4, 6, 8, 20)


def require_runs_like_the_table(
    runner: Runner, rules: state_tables.StateRules, given: PointSet | None
) -> None:
    """The table must have been proven, so that its runs are defined. `given` is its metric."""
    draw = random.Random(0)
    count = INSTANCES_FOR_USERS_CODE if runner.has_own_code else INSTANCES_FOR_BUILT_INS
    samples = (_drawn_sample(given or _drawn_metric(rules, draw), draw) for _ in range(count))
    require_stated_matches(runner, [Example(each, _matches(rules, each)) for each in samples])


def _drawn_metric(rules: state_tables.StateRules, draw: random.Random) -> PointSet:
    edges = [[0] * len(rules.points) for _ in rules.points]
    for a, b in rules.free_pairs:
        edges[a][b] = edges[b][a] = draw.choice(_LENGTHS)
    table = tuple(tuple(map(Fraction, row)) for row in shortest_paths(integers(edges)).tolist())
    return PointSet(tuple(map(str, rules.points)), table)


def _drawn_sample(points: PointSet, draw: random.Random) -> SmallInstance:
    geometry = GivenSpace.of(points).given
    count = 2 * draw.randint(1, MOST_PAIRS_DRAWN)
    places = tuple(draw.randrange(len(points)) for _ in range(count))
    lengths = [length for row in geometry.table for length in row if length]
    times = itertools.accumulate(draw.choice(lengths) * draw.choice(_GAPS) for _ in places)
    return SmallInstance.on(geometry, places, (0,) * count, integers(list(times)), _PARTS, None)


def _matches(rules: state_tables.StateRules, sample: SmallInstance) -> TimedMatches:
    """The table's run. It speaks of points, which are put back into requests here."""
    geometry = sample.given
    assert geometry is not None
    free = (Fraction(geometry.table[a][b], geometry.scale) for a, b in rules.free_pairs)
    run = state_plays.TableRun(rules, list(map(_as_sum, (Fraction(1), *free))))
    waiting_at: dict[int, int] = {}
    matches: TimedMatches = []

    def take_the_firings() -> None:
        for time, pairs in run.firings:
            for pair in pairs:
                u, v = sorted(map(waiting_at.pop, pair))
                matches.append((u, v, Fraction(time.get(0, 0))))
        run.firings.clear()

    for u, (ticks, point) in enumerate(zip(sample.times.tolist(), sample.places)):
        now = Fraction(ticks, sample.unit)
        run.arrive(_as_sum(now), point)
        take_the_firings()
        if point in waiting_at:
            matches.append((waiting_at.pop(point), u, now))
        else:
            waiting_at[point] = u
    run.finish()
    take_the_firings()
    return sorted(matches)


def _as_sum(number: Fraction) -> Sum:
    return {0: number} if number else {}
