"""A worst case as the limit itself: small whole numbers, and a few steps of ε.

A prover or a search ends with a *way*: the instances steps + t·ray, on which the run stays the same
and the ratio tends to the worst as t grows. Divided by t, they are ray + ε·steps. Both vectors are
in the coordinates of a `Case`, of which the first is the unit that all others are divided by.

The steps that come out of a linear program are large and arbitrary. Any others will do under which
the ratio has the same limit, so they are made as small as can be, for people to read.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from proofs_check.proof_language import Case, Form, contains, runs
from proofs_check.toolkit import Pair

from ...errors import AlgorithmError
from ...instances.small_instances import SmallInstance
from ...study.runner import Runner, optimum
from ...study.spaces import Space
from ..amounts import Amount
from ..symbolic.peaks import Way
from .cells import exact_limit, traced

MOST_PAIRS_SHOWN = 6
_NEAR = 10**4  # how many times the largest step t is, to count as near the limit
_ROUNDINGS = (0, 1, 2, 3, 6)  # what the largest step is scaled down to, in turn
_VISIBLE = (8, 12, 20, 50, 200, 1000)  # how many times a step the ray is in the sample, in turn


@dataclass(frozen=True)
class LimitInstance:
    """An instance in terms of ε, which has the same run for every small ε > 0.

    Where the worst instances grow without end, the symbol is N, and is large. `sample` is one such
    instance, in which the steps can be seen.
    """

    symbol: str
    times: list[Amount]
    distances: list[list[Amount]]
    runs: list[list[tuple[int, int, Amount]]]  # one for each part of a mixture
    total: Amount
    optimal: list[Pair]
    optimum: Amount
    sample: SmallInstance
    step: Fraction  # the symbol's value in the sample

    @property
    def has_steps(self) -> bool:
        return any(each.steps for each in itertools.chain(self.times, *self.distances))

    def request_rows(self) -> tuple[list[str], list[list[str]]]:
        """A header, and for each request its time, sign and point, and its distance to each."""
        sample = self.sample
        everyone = range(len(self.times))
        columns = {"request": list(map(str, everyone)), "time": self._texts(self.times)}
        if any(sample.signs):
            columns["sign"] = ["+" if sign > 0 else "−" for sign in sample.signs]
        if sample.given is not None:
            columns["point"] = [sample.given.labels[place] for place in sample.places]
        columns |= {f"to {v}": self._texts(self.distances[v]) for v in everyone}
        return list(columns), [list(row) for row in zip(*columns.values())]

    def cost_rows(self, names: Sequence[str]) -> list[list[str]]:
        """Who matches whom, at what cost. `names` has one for each run."""
        rows = []
        for name, run in zip(names, self.runs):
            made = (f"({u}, {v}) at {time.text(self.symbol)}" for u, v, time in run)
            rows.append([name, ", ".join(made), ""])
        if len(rows) > 1:
            rows.append(["expected", "", ""])
        rows[-1][2] = self.total.text(self.symbol)  # of the one run, or else the expectation
        return [*rows, ["OPT", ", ".join(map(str, self.optimal)), self.optimum.text(self.symbol)]]

    @property
    def heading(self) -> str:
        if not self.has_steps:
            return "the worst instance"
        return "the limit, as " + ("ε → 0" if self.symbol == "ε" else "N grows")

    def _texts(self, amounts: Sequence[Amount]) -> list[str]:
        return [each.text(self.symbol) for each in amounts]


def limit_instance_of(runner: Runner, space: Space, way: Way | None) -> LimitInstance | None:
    """The limit of a way. No answer rests on it.

    None if it is too large to show, has a delay, or cannot be traced.
    """
    if way is not None and space.delay is None and way.case.count <= 2 * MOST_PAIRS_SHOWN:
        with contextlib.suppress(AlgorithmError):
            return _Simplifier(runner, space, way.case, list(way.ray)).in_limit(list(way.point))
    return None


class _Expansion(NamedTuple):
    """The coordinates of a way's instances, in the unit 1, as whole + slope·symbol."""

    symbol: str
    whole: list[Fraction]
    slope: list[Fraction]
    sample: list[int]  # the coordinates of one instance
    value: Fraction  # of the symbol there

    def amount(self, form: Form, denominator: int = 1) -> Amount:
        """The value of form / denominator."""
        whole = sum(factor * x for factor, x in zip(form, self.whole))
        steps = sum(factor * x for factor, x in zip(form, self.slope))
        return Amount(Fraction(whole, denominator), Fraction(steps, denominator))


class _Simplifier:
    """Seeks small steps for one ray, and describes the instances steps + t·ray."""

    def __init__(self, runner: Runner, space: Space, case: Case, ray: list[int]) -> None:
        self._runner = runner
        self._space = space
        self._case = case
        self._ray = ray

    def in_limit(self, steps: list[int]) -> LimitInstance | None:
        """The instance with simpler steps than these. None if these show no limit."""
        near = _NEAR * max(map(abs, steps))
        limit = self._limit(steps, near)
        if not limit:
            return None
        steps = self._simplest(steps, near, limit)
        # The sample has as low a t as leads to the same limit, so that a picture shows the steps.
        step_to_ray = max(1, max(map(abs, steps[1:])) // max(1, *self._ray[1:]))
        candidates = (step_to_ray * factor for factor in _VISIBLE)
        visible = next((t for t in candidates if self._limit(steps, t) == limit), near)
        return self._describe(steps, visible, near)

    def _point(self, steps: list[int], t: int) -> list[int]:
        return [step + t * along for step, along in zip(steps, self._ray)]

    def _limit(self, steps: list[int], t: int) -> Fraction | float:
        """The limit of the ratio, if the run stays the same from this t on; or else 0."""
        point = self._point(steps, t)
        if not contains(self._case.rows, point):
            return 0
        return exact_limit(self._runner, self._space, self._case, point, self._ray)

    def _simplest(self, steps: list[int], t: int, limit: Fraction | float) -> list[int]:
        """Take the first smaller steps that have this limit, for as long as there are any."""
        while True:
            for candidate in _variations(steps):
                if _size(candidate) < _size(steps) and self._limit(candidate, t) == limit:
                    steps = candidate
                    break
            else:
                return steps

    def _describe(self, steps: list[int], visible: int, near: int) -> LimitInstance:
        """The run is traced at t = `visible`, and OPT's matching is that at t = `near`."""
        case = self._case
        walls, total, matches = traced(self._runner, case, self._point(steps, visible), object)
        uses_the_unit = walls[:, 0].any() or total.form[0]
        expansion = self._expand(steps, visible, self._space.is_scale_free and not uses_the_unit)
        amount = expansion.amount
        optimal, _ = optimum(SmallInstance.at(case, self._point(steps, near)))
        everyone = range(case.count)
        return LimitInstance(
            symbol=expansion.symbol,
            times=[amount(case.arrival(u)) for u in everyone],
            distances=[[amount(case.distance(u, v)) for v in everyone] for u in everyone],
            runs=[
                [(each.u, each.v, amount(each.form, each.denominator)) for each in run]
                for run in runs.by_part(case, matches)
            ],
            total=amount(*total),
            optimal=optimal,
            optimum=amount(case.offline_cost(optimal)),
            sample=SmallInstance.at(case, expansion.sample),
            step=expansion.value,
        )

    def _expand(self, steps: list[int], t: int, is_scale_free: bool) -> _Expansion:
        """Divide steps + t·ray by its unit, and write that as linear in one symbol."""
        ray = self._ray
        point = self._point(steps, t)
        if is_scale_free:
            # Any unit will do. This one puts the ray in lowest terms.
            shared = math.gcd(*ray[1:]) or 1
            unit = t * shared
            whole = [Fraction(along, shared) for along in ray]
            slope = [Fraction(step) for step in steps]
            return _Expansion("ε", whole, slope, [unit, *point[1:]], Fraction(1, unit))
        if ray[0] > 0:
            # The unit grows with t, and ε is its inverse.
            whole = [Fraction(along, ray[0]) for along in ray]
            slope = [step - steps[0] * limit for step, limit in zip(steps, whole)]
            return _Expansion("ε", whole, slope, point, Fraction(1, point[0]))
        # The unit stays, so the instances grow without end.
        whole = [Fraction(step, steps[0]) for step in steps]
        slope = [Fraction(along) for along in ray]
        return _Expansion("N", whole, slope, point, Fraction(t, steps[0]))


def _size(steps: list[int]) -> int:
    return sum(map(abs, steps))


def _variations(steps: list[int]) -> Iterator[list[int]]:
    """Steps that may be simpler: all but the unit's scaled down together, or one made smaller."""
    unit, *others = steps
    largest = max(1, *map(abs, others))
    for most in _ROUNDINGS:
        yield [unit, *(round(Fraction(step * most, largest)) for step in others)]
    for at, step in enumerate(steps):
        for smaller in (0, 1, -1, step // 2):
            yield [*steps[:at], smaller, *steps[at + 1 :]]
