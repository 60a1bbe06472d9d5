"""The greatest ratio within one polyhedron, and an instance that comes near it.

Within the polyhedron the total is linear, and OPT is the least of some linear offline costs. So
total ≤ ρ·OPT holds there if no offline cost has a ray with total > ρ·cost, which is one LP each.

The greatest ratio is found on the polyhedron's closure, where a tie may turn the algorithm another
way. So it is a limit: from a point inside, real runs approach it along the ray.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from proofs_check.proof_language import Case, Form, Total, runs, value

from ...instances.small_instances import SmallInstance
from ...study.runner import Runner, ratio_of
from .simplex import Region

CLOSE = Fraction(9995, 10_000)  # a witness reaches this share of the value
HUGE = 10**6  # or this ratio, if the value is infinite
_MOST_DIGITS = 40  # of the factor by which a witness is sought along the ray

Ratio: TypeAlias = Fraction | float  # a float only if it is math.inf
PeakJson: TypeAlias = Sequence[Any]  # the ratio as text, the point and the ray
NO_PEAK: PeakJson = "0", (), ()


class Peak(NamedTuple):
    """On the instances point + t·ray, the ratio tends to `ratio`."""

    ratio: Ratio
    point: Sequence[int] = ()
    ray: Sequence[int] = ()

    def to_json(self) -> PeakJson:
        return [str(self.ratio), list(self.point), list(self.ray)]

    @classmethod
    def from_json(cls, data: PeakJson) -> "Peak":
        text, point, ray = data
        top, _, bottom = text.partition("/")
        ratio = math.inf if top == "inf" else Fraction(int(top), int(bottom or 1))
        return cls(ratio, list(point), list(ray))


class Way(NamedTuple):
    """The instances point + t·ray of one cone, on which the run stays the same."""

    case: Case
    point: Sequence[int]
    ray: Sequence[int]


def highest_peak(
    region: Region, total: Total, peak: Peak, costs: Sequence[Form]
) -> tuple[Peak, list[list[int]]]:
    """`peak`, or the region's own if that is higher; and multipliers for each offline cost
    that show nothing here to be higher still.

    A ray that beats the ratio so far gives the next ratio. Rays are finitely many, so this ends.
    """
    refutations: list[list[int]] = []
    while len(refutations) < len(costs) and peak.ratio != math.inf:
        assert isinstance(peak.ratio, Fraction)
        goal = runs.exceeding(total, peak.ratio, costs[len(refutations)])
        ray, multipliers = region.ray(goal.form)
        if ray is None:
            refutations.append(multipliers)
            continue
        optimum = min(value(cost, ray) for cost in costs)
        ratio = ratio_of(Fraction(value(total.form, ray), total.denominator), optimum)
        peak = Peak(ratio, region.interior().point or (), ray)
        refutations = []  # they were for the old ratio's goals
    return peak, refutations


def is_close(ratio: Ratio, limit: Ratio) -> bool:
    """Whether a run with this ratio is good enough as a witness of the limit."""
    return bool(ratio >= (HUGE if limit == math.inf else CLOSE * limit))


def witness_of(runner: Runner, case: Case, peak: Peak) -> SmallInstance | None:
    """An instance on which a real run comes close to the peak, if one is found."""
    inner = SmallInstance.at(case, peak.point)
    outer = SmallInstance.at(case, peak.ray)
    return approach(runner, inner, outer, peak.ratio, peak.ray[0])


def approach(
    runner: Runner,
    inner: SmallInstance,
    outer: SmallInstance,
    limit: Ratio,
    outer_unit: int = 0,
) -> SmallInstance | None:
    """The simplest of inner + 10ᵏ·outer on which a real run comes close to the limit.

    `outer` itself is tried first, though its ties often turn the algorithm another way. Whole
    numbers are tried before the true unit, which only matters to an algorithm with constants.
    """
    candidates = [outer] if outer.times.any() or outer.distances.any() else []
    for factor in (10**power for power in range(_MOST_DIGITS)):
        candidates.append(replace(inner.plus(factor, outer), unit=inner.unit + factor * outer_unit))
    for candidate in candidates:
        # The first arrival is moved to time 0, unless the algorithm minds.
        early = replace(candidate, times=candidate.times - candidate.times[0])
        for sample in (replace(early, unit=1), early, candidate):
            if sample.is_in_its_metric and is_close(runner.ratio(sample), limit):
                return sample
    return None
