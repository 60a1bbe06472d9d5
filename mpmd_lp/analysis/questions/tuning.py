"""`tune`: a good value for an algorithm's one parameter.

Trials are ranked by their proven upper bounds. For every m, a trial gets only rough bounds, which
may differ. Finer grids and a tidy potential cost many times as much, so only the best value gets
those. That can only lower its upper bound, so it stays the best.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from proofs_check import InputError
from proofs_check.toolkit import (
    Number,
    exact,
    progress_by_default,
    quote,
    track,
    whole,
    working,
)

from ...algorithms.registry import AlgorithmLike
from ...inspection.door import made_without_chance
from ...inspection.user_code import failure
from ..game.ratios import simplest_between
from ..roughness import rough_bounds
from ..symbolic.peaks import Ratio
from .headings import HeadedTable, KnownRatio
from .results import WorstCase, bound_of, caveats_on, heading_of
from .tabulating import require_one_result_only
from .worst_cases import worst_case

_COLUMNS = "parameter", "ratio"
_FIRST_FEW = 4  # refusals, after which the family is given up
_FINEST = 100  # parts of the interval; finer gaps would hold no simple fractions


class Curve(dict[Fraction, Any]):
    """The proven upper bound at each parameter that was tried, in rising order."""


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(HeadedTable):
    """What `tune` returns. It prints as a table, and goes into `to_latex` and `plots.ratios`.

    Attributes
    ----------
    best
        The parameter with the least proven ratio of those tried, and the simplest of several.
        Others may be better.
    ratio
        The proven ratio there: a `Fraction`, or `math.inf`.
    worst
        The `WorstCase` there, with its proof.
    curve
        A dict from each parameter that was tried to its proven ratio. That is exact, except at the
        parameters in `lower_bounds`, where it is an upper bound.
    refusals
        The message for each that had no proven ratio.
    lower_bounds
        The lower bound at each parameter whose bounds differ, as they can for every m.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> found = mp.tune(lambda theta: mp.TwoSources(theta=theta), "1/2", 2, pairs=None, trials=4)
    >>> found.curve[found.best] == found.ratio == found.worst.supremum
    True
    """

    best: Fraction
    ratio: Any
    worst: WorstCase
    curve: Curve
    refusals: dict[Fraction, str]
    lower_bounds: dict[Fraction, Ratio] = field(default_factory=dict)

    @property
    def columns(self) -> Sequence[str]:  # type: ignore[override]
        """The headers of `to_frame()`. It has both bounds, if they differ anywhere."""
        return (*_COLUMNS, "lower bound") if self.lower_bounds else _COLUMNS

    def __len__(self) -> int:
        return len(self.curve)

    def _row(self, position: int) -> Sequence[Any]:
        parameter = list(self.curve)[position]
        lower, upper = self._known_at(parameter)
        return (parameter, upper, lower) if self.lower_bounds else (parameter, upper)

    def _for_people(self, count: int) -> tuple[Sequence[str], list[Sequence[Any]]]:
        rows = ((str(each), self._known_at(each).in_short()) for each in self.curve)
        return _COLUMNS, list(itertools.islice(rows, count))

    def _known_at(self, parameter: Fraction) -> KnownRatio:
        upper = self.curve[parameter]
        return KnownRatio(self.lower_bounds.get(parameter, upper), upper)

    def _remarks(self) -> list[str]:
        heading = heading_of(self.worst)
        return [
            f"{heading.text}: at {self.best}, the worst ratio {bound_of(self.worst).predicate()}",
            *heading.lines_on_the_points,
        ]

    def _caveats(self) -> list[str]:
        least = "least upper bound" if self.lower_bounds else "least"
        return [
            f"that is the {least} of {len(self.curve)} values tried; others may be better",
            *self._caveats_on_differing_bounds(),
            *caveats_on(self.worst),
            *(f"at {parameter}: {text}" for parameter, text in self.refusals.items()),
        ]

    def _caveats_on_differing_bounds(self) -> list[str]:
        if not self.lower_bounds:
            return []
        parameters = ", ".join(map(str, self.lower_bounds))
        return [
            f"at {parameters} the bounds differ, so the true ratio there may be lower. Only at the "
            "best value was more done to close the gap"
        ]


def tune(
    family: Callable[[Fraction], AlgorithmLike],
    low: Number,
    high: Number,
    pairs: int | None = 2,
    *,
    trials: int = 24,
    **scope: Any,
) -> Tuning:
    """Look for the parameter at which an algorithm's proven worst ratio is least.

    Half of the trials are spread over the interval, and the rest close in on the best so far. Each
    is the simplest fraction in its gap. Nothing is claimed about values that were not tried.

    For every m, only the best value gets finer grids, a simplified potential and a lower bound
    from more pairs than one. Where a trial's bounds differ, its upper bound counts.

    Parameters
    ----------
    family
        A function from a number to an algorithm.
    low, high
        The interval, with its ends.
    pairs
        m; or None, for the ratio for every m of a state algorithm or a counter algorithm.
    trials
        The most parameters to try.
    **scope
        As for `worst_case`, but without `proof` and `journal`.

    Returns
    -------
    Tuning

    Raises
    ------
    InputError
        If `low` exceeds `high`, or if no ratio can be proven at the first few parameters.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> found = mp.tune(lambda theta: mp.TwoSources(theta=theta), "1/4", 2, pairs=None)
    >>> found.best, found.ratio
    (Fraction(1, 1), Fraction(3, 1))
    """
    if not callable(family):
        raise InputError(
            f"`family` is a function from a number to an algorithm, not {quote(family)}"
        )
    left = exact(low, "low")
    right = exact(high, "high")
    if left > right:
        raise InputError(f"`low` must not exceed `high`, but {left} > {right}")
    require_one_result_only(scope)
    scope = {"mode": "exhaustive", **scope}
    trials = whole(trials, "trials", 2)

    def proven_at(parameter: Fraction) -> WorstCase:
        return _proven(family, parameter, pairs, scope)

    with progress_by_default():
        with rough_bounds():
            proven, refusals = _run_trials(proven_at, (left, right), trials)
        best = _best_of(proven)
        if pairs is None:
            with working(f"finishing the best value, {best}"):
                proven[best] = proven_at(best)
    known = {parameter: bound_of(proven[parameter]) for parameter in sorted(proven)}
    curve = Curve((parameter, each.upper) for parameter, each in known.items())
    lower_bounds = {parameter: each.lower for parameter, each in known.items() if not each.is_exact}
    return Tuning(best, curve[best], proven[best], curve, refusals, lower_bounds)


def _run_trials(
    proven_at: Callable[[Fraction], WorstCase], ends: tuple[Fraction, Fraction], trials: int
) -> tuple[dict[Fraction, WorstCase], dict[Fraction, str]]:
    """By parameter: the results, of which there is at least one, and the reasons for refusals."""
    proven: dict[Fraction, WorstCase] = {}
    errors: dict[Fraction, InputError] = {}
    for trial in track(range(trials), "tuning"):
        is_closing_in = bool(proven) and 2 * trial >= trials
        focus = _best_of(proven) if is_closing_in else None
        parameter = _next_trial(ends, sorted([*proven, *errors]), focus)
        if parameter is None:
            break
        try:
            proven[parameter] = proven_at(parameter)
        except InputError as error:
            errors[parameter] = error
        if not proven and len(errors) == _FIRST_FEW:
            break
    if not proven:
        parameter, last = [*errors.items()][-1]
        raise type(last)(f"at the parameter {parameter}: {last}")
    return proven, {parameter: str(error) for parameter, error in errors.items()}


def _proven(
    family: Any, parameter: Fraction, pairs: int | None, scope: dict[str, Any]
) -> WorstCase:
    """The worst case at a parameter, if it has an upper bound or is shown to be unbounded."""
    try:
        algorithm = made_without_chance(lambda: family(parameter))
    except (ArithmeticError, TypeError) as error:
        raise InputError(f"`family` {failure(error)}") from error
    found = worst_case(pairs, algorithm, **scope)
    if bound_of(found).is_only_from_below:
        cause = f". {found.failure.headline.rstrip('.')}" if found.failure else ""
        raise InputError(f"no ratio is proven, only that it is at least {found.lower_bound}{cause}")
    return found


def _best_of(proven: dict[Fraction, WorstCase]) -> Fraction:
    """The parameter with the least upper bound; of several, the simplest."""
    return min(proven, key=lambda each: (bound_of(proven[each]).upper, each.denominator, abs(each)))


def _next_trial(
    ends: tuple[Fraction, Fraction], tried: list[Fraction], focus: Fraction | None
) -> Fraction | None:
    """The next parameter, or None if there is no room for one. The two ends come first.

    Then it lies well inside the widest gap between those tried, or the wider beside the `focus`.
    """
    for end in ends:
        if end not in tried:
            return end
    narrowest = (ends[1] - ends[0]) / _FINEST
    gaps = [(a, b) for a, b in itertools.pairwise(tried) if b - a > narrowest]
    if focus is not None:
        gaps = [gap for gap in gaps if focus in gap]
    if not gaps:
        return None
    left, right = max(gaps, key=lambda gap: gap[1] - gap[0])
    margin = (right - left) / 8
    return simplest_between(left + margin, right - margin)
