"""A worst case as the limit itself: small whole numbers, and a few steps of ε."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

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
_NEAR = 10**4  # steps of ε that make a 1, while the steps are being simplified


@dataclass(frozen=True)
class LimitInstance:
    """The same run for every small ε > 0. Where the worst instances grow without end, the symbol
    is N and is large. `sample` is one such instance, in which the steps can be seen.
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
        sample, everyone = self.sample, range(len(self.times))
        columns = {"request": list(map(str, everyone)), "time": self._texts(self.times)}
        if any(sample.signs):
            columns["sign"] = ["+" if sign > 0 else "−" for sign in sample.signs]
        if sample.given is not None:
            columns["point"] = [sample.given.labels[place] for place in sample.places]
        columns |= {f"to {v}": self._texts(self.distances[v]) for v in everyone}
        return list(columns), [list(row) for row in zip(*columns.values())]

    def cost_rows(self, names: Sequence[str]) -> list[list[str]]:
        """Who matches whom, at what cost."""
        rows = []
        for name, run in zip(names, self.runs):
            made = (f"({u}, {v}) at {time.text(self.symbol)}" for u, v, time in run)
            rows.append([name, ", ".join(made), ""])
        if len(rows) > 1:
            rows.append(["expected", "", ""])
        rows[-1][2] = self.total.text(self.symbol)
        return [*rows, ["OPT", ", ".join(map(str, self.optimal)), self.optimum.text(self.symbol)]]

    @property
    def heading(self) -> str:
        if not self.has_steps:
            return "the worst instance"
        return "the limit, as " + ("ε → 0" if self.symbol == "ε" else "N grows")

    def _texts(self, amounts: Sequence[Amount]) -> list[str]:
        return [each.text(self.symbol) for each in amounts]


def limit_instance_of(runner: Runner, space: Space, way: Way | None) -> LimitInstance | None:
    """None if it is too large to show, has a delay, or cannot be traced. No answer rests on it."""
    if way is not None and space.delay is None and way.case.count <= 2 * MOST_PAIRS_SHOWN:
        with contextlib.suppress(AlgorithmError):
            return _Simplifier(runner, space, way.case, list(way.ray)).in_limit(list(way.point))
    return None


class _Simplifier:
    """Instances are ray + ε·steps. Any steps will do under which the ratio has the same limit."""

    def __init__(self, runner: Runner, space: Space, case: Case, ray: list[int]) -> None:
        self._runner, self._space, self._case, self._ray = runner, space, case, ray

    def _inner(self, steps: list[int], ones: int) -> list[int]:
        return [step + ones * along for step, along in zip(steps, self._ray)]

    def _limit(self, steps: list[int], ones: int) -> Any:
        inner = self._inner(steps, ones)
        if not contains(self._case.rows, inner):
            return 0
        return exact_limit(self._runner, self._space, self._case, inner, self._ray)

    def _simpler(self, steps: list[int]) -> Iterator[list[int]]:
        for most in (0, 1, 2, 3, 6):
            size = max(1, *map(abs, steps[1:]))
            yield [steps[0], *(round(Fraction(step * most, size)) for step in steps[1:])]
        for at, step in enumerate(steps):
            for smaller in (0, 1, -1, step // 2):
                yield [*steps[:at], smaller, *steps[at + 1 :]]

    def in_limit(self, steps: list[int]) -> LimitInstance | None:
        near = _NEAR * max(map(abs, steps))
        if not (limit := self._limit(steps, near)):
            return None
        while simpler := next(
            (
                each
                for each in self._simpler(steps)
                if sum(map(abs, each)) < sum(map(abs, steps)) and self._limit(each, near) == limit
            ),
            None,
        ):
            steps = simpler
        largest = max(1, max(map(abs, steps[1:])) // max(1, *self._ray[1:]))
        sizes = (largest * ones for ones in (8, 12, 20, 50, 200, 1000))
        visible = (ones for ones in sizes if self._limit(steps, ones) == limit)
        return self._described(steps, next(visible, near), near)

    def _described(self, steps: list[int], ones: int, near: int) -> LimitInstance:
        case, ray = self._case, self._ray
        sample = SmallInstance.at(case, self._inner(steps, ones))
        nearest = SmallInstance.at(case, self._inner(steps, near))
        walls, total, matches = traced(self._runner, case, self._inner(steps, ones), object)
        is_scale_free = self._space.is_scale_free and not (walls[:, 0].any() or total.form[0])
        symbol, step = "ε", Fraction(1, ones)
        if is_scale_free:
            shared = math.gcd(*ray[1:]) or 1
            whole, slope = [Fraction(x, shared) for x in ray], [Fraction(x) for x in steps]
            sample, step = (
                SmallInstance.at(case, [ones * shared, *self._inner(steps, ones)[1:]]),
                step / shared,
            )
        elif ray[0] > 0:  # all is divided by the unit, which ε changes too
            whole = [Fraction(x, ray[0]) for x in ray]
            slope = [x - steps[0] * along for x, along in zip(steps, whole)]
            step = Fraction(1, steps[0] + ones * ray[0])
        else:
            whole, slope = [Fraction(x, steps[0]) for x in steps], [Fraction(x) for x in ray]
            symbol, step = "N", Fraction(ones, steps[0])

        def amount(form: Form, denominator: int = 1) -> Amount:
            parts = (sum(a * x for a, x in zip(form, each)) for each in (whole, slope))
            return Amount(*(Fraction(part, denominator) for part in parts))

        everyone, optimal = range(case.count), optimum(nearest)[0]
        return LimitInstance(
            symbol,
            [amount(case.arrival(u)) for u in everyone],
            [[amount(case.distance(u, v)) for v in everyone] for u in everyone],
            [
                [(each.u, each.v, amount(each.form, each.denominator)) for each in run]
                for run in runs.by_part(case, matches)
            ],
            amount(*total),
            optimal,
            amount(case.offline_cost(optimal)),
            sample,
            step,
        )
