"""The prover's side of one part of the proof: a tree for each claim, or a point where it fails.

To prove a claim, its opposite is added to the scene, and an LP is solved. If there is no solution,
the multipliers are the proof. A solution may have a minimum below all its arguments, and is then
no real state. If it fails the claim even with the true minima, it is a counterexample. Otherwise
the scene is split by which argument one such minimum equals, and each case is tried in turn.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from proofs_check.proof_language import Form, Row, Scene, conditions, contains, negated, sums, value

from ..symbolic.branching import proof_line
from ..symbolic.simplex import Region
from .work import Workload


class FalseClaim(NamedTuple):
    """A claim that fails at `point`.

    Throughout `cone`, each minimum equals the same argument as it does at that point. So within the
    cone, the claim fails just where `excess` is positive.
    """

    topic: conditions.Topic
    obligation: conditions.Obligation
    cone: list[Row]
    excess: Form
    point: list[int]
    minima: int  # how many of the last coordinates are those of minima


class PartProver:
    """A `Judge` that writes the `lines` of one part. It hands each false claim to `on_false`."""

    def __init__(
        self, topic: conditions.Topic, workload: Workload, on_false: Callable[[FalseClaim], None]
    ) -> None:
        self._topic = topic
        self._workload = workload
        self._on_false = on_false
        self._regions: dict[int, tuple[Region, list[Row]]] = {}  # by width, with the scene's rows
        self.lines: list[str] = []

    def enters(self, scene: Scene) -> bool:
        point, multipliers = self._solve(self._region_of(scene))
        self.lines.append("enter" if point else proof_line("empty", multipliers))
        return bool(point)

    def require(self, scene: Scene, obligation: conditions.Obligation) -> None:
        excess = sums.form_of(obligation.excess, scene.width)
        multipliers = _evident_multipliers(scene, excess)
        if multipliers:
            self.lines.append(proof_line("empty", multipliers))
            return
        region = self._region_of(scene)
        region.extend([Row(excess, strict=True)])
        minima = _Minima(scene)
        point = self._counterexample(region, minima, len(scene.rows))
        if point is not None:
            cone = [*scene.full_rows(), *minima.rows_that_fix(point)]
            self._on_false(
                FalseClaim(self._topic, obligation, cone, excess, point, len(minima.gaps))
            )

    def _counterexample(self, region: Region, minima: "_Minima", opposite: int) -> list[int] | None:
        """A point, with true minima, that obeys the scene's rows and the opposite of the claim.

        None if there is none in the region, which the lines then show. The region has the scene's
        rows, then the row numbered `opposite`, and then those of the splits so far.
        """
        point, multipliers = self._solve(region)
        if not point:
            self.lines.append(proof_line("empty", multipliers))
            return None
        real = minima.made_true(point)
        # The splits do not matter to a counterexample. The opposite of the claim is tried first.
        required = reversed(region.rows[: opposite + 1])
        broken = next((row for row in required if not contains([row], real)), None)
        if broken is None:
            return real

        number = minima.to_split(point, broken.form)
        gaps = list(dict.fromkeys(minima.gaps[number]))
        # A chain of nodes: each argument in turn is above the minimum, or else equals it. The tree
        # lists the first child first, so the cases come up from the last argument to the first.
        size = len(region.rows)
        self.lines += [proof_line("atleast", negated(gap)) for gap in gaps]
        self.lines.append(proof_line("below", [number]))
        region.extend([Row(gap, strict=True) for gap in gaps])
        for earlier in reversed(range(len(gaps))):
            region.truncate(size + earlier)
            region.extend([Row(negated(gaps[earlier]))])
            found = self._counterexample(region, minima, opposite)
            if found is not None:
                return found
        return None

    def _solve(self, region: Region) -> tuple[list[int] | None, list[int]]:
        self._workload.count_an_lp(len(region.rows), len(region.rows[0].form))
        return region.interior()

    def _region_of(self, scene: Scene) -> Region:
        """The scene as a region. Most of its rows are usually in the last one of this width."""
        if scene.width not in self._regions:
            self._regions[scene.width] = Region(scene.full_rows()), list(scene.rows)
        region, known = self._regions[scene.width]
        pairs = enumerate(zip(known, scene.rows))
        shared = next((at for at, (a, b) in pairs if a is not b), min(len(known), len(scene.rows)))
        region.truncate(shared)
        region.extend([Row(scene.widened(row.form), row.strict) for row in scene.rows[shared:]])
        known[shared:] = scene.rows[shared:]
        return region


def _evident_multipliers(scene: Scene, excess: Form) -> list[int]:
    """Multipliers that need no LP, where the claim is a row already or has no positive term."""
    opposite = len(scene.rows)
    if max(excess) <= 0:
        return [opposite, 1]
    claimed = negated(excess)
    for number, (form, _) in enumerate(scene.rows):
        if form == claimed[: len(form)] and not any(claimed[len(form) :]):
            return [number, 1, opposite, 1]
    return []


class _Minima:
    """The minima of a scene. A gap is an argument less its minimum, times a positive number."""

    def __init__(self, scene: Scene) -> None:
        self.gaps = [list(map(scene.widened, each.gaps)) for each in scene.minima]
        self._first = scene.width - len(self.gaps)  # the coordinate of minimum 0

    def _least_gap(self, number: int, point: Sequence[int]) -> tuple[Fraction, Form]:
        """By how much a minimum is too small at the point, and the gap that shows it."""
        at = self._first + number
        return min((Fraction(value(gap, point), gap[at]), gap) for gap in self.gaps[number])

    def made_true(self, point: list[int]) -> list[int]:
        """A multiple of the point, with each minimum raised to its true value."""
        for number in range(len(self.gaps)):
            shortfall, _ = self._least_gap(number, point)
            point = [each * shortfall.denominator for each in point]
            point[self._first + number] -= shortfall.numerator
        shared = math.gcd(*point)
        return [each // shared for each in point]

    def rows_that_fix(self, real: list[int]) -> list[Row]:
        """Rows that hold each minimum to an argument which it equals at this real point."""
        return [Row(negated(self._least_gap(at, real)[1])) for at in range(len(self.gaps))]

    def to_split(self, point: list[int], broken: Form) -> int:
        """A minimum that is too small at the point, and is a cause of the form's being too large.

        The latest come first, since they are made of the earlier ones. One that is no cause is
        replaced by its least argument, which shows what the form asks of the earlier ones. Floats
        do for that, since any minimum that is too small would be a valid choice.
        """
        slopes = _as_floats(broken)
        too_small = []
        for number in reversed(range(len(self.gaps))):
            at = self._first + number
            shortfall, gap = self._least_gap(number, point)
            if shortfall > 0:
                if slopes[at] > 1e-9:  # its coordinate says how far it lies below an argument
                    return number
                too_small.append(number)
            direction = _as_floats(gap)
            factor = slopes[at] / direction[at] if direction[at] else 0
            slopes = [slope - factor * step for slope, step in zip(slopes, direction)]
        return too_small[0]


def _as_floats(form: Form) -> list[float]:
    largest = max(map(abs, form)) or 1
    return [entry / largest for entry in form]
