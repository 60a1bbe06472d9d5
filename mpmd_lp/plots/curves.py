"""Costs against time, and ratios against m."""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import InputError
from proofs_check.toolkit import Array, whole, worst_ratio

from . import canvas
from .canvas import Drawable, floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _ramps(times: Array, starts: Array, slopes: Array) -> Array:
    """At each time, the sum of slope·(time − start) over the starts so far."""
    order = starts.argsort()
    starts, slopes = starts[order], slopes[order]
    passed = starts.searchsorted(times, side="right")
    slope, offset = (
        np.concatenate(([0], each.cumsum()))[passed] for each in (slopes, slopes * starts)
    )
    return slope * times - offset


def cost_growth(run: Drawable, ax: "Axes | None" = None) -> "Axes":
    """Lemma 6: the waiting cost, from the matches, and the dual, from the sets, rise together."""
    facts, ax = canvas.facts_of(run), canvas.axes(ax)
    origin = facts.costs.origin
    born, died, matched = (
        floats(facts, each.astype(object) - origin)
        for each in (facts.born, facts.died, facts.matches.time)
    )
    times = np.unique(np.concatenate((born, matched)))
    times = times[np.unique(np.linspace(0, len(times) - 1, 1000).astype(int))]
    arrivals = born[: facts.count]
    waiting = _ramps(times, arrivals, np.ones(facts.count)) - _ramps(
        times, matched, np.full(len(matched), 2)
    )
    slopes = (
        facts.forest.surplus * floats(facts, facts.forest.y) / np.where(died > born, died - born, 1)
    )
    dual = _ramps(times, born, slopes) - _ramps(times, died, slopes)
    order = matched.argsort()
    paid = np.concatenate(([0], floats(facts, facts.distances)[order].cumsum()))
    clock = times + floats(facts, origin)
    ax.plot(clock, waiting, color="0.7", linewidth=5, label="waiting cost")
    ax.plot(
        clock,
        dual,
        color="black",
        linewidth=1.2,
        label=r"dual value $\sum_S \mathrm{sur}(S)\, y_S$",
    )
    connection = paid[matched[order].searchsorted(times, side="right")]
    ax.step(
        clock, connection, where="post", color="black", linestyle="dotted", label="connection cost"
    )
    ax.set(xlabel="time", ylabel="cost so far")
    ax.set_title("Waiting cost and the dual", fontsize=10)
    ax.legend(frameon=False, fontsize=8)
    return ax


def ratios(found: Any = None, ax: "Axes | None" = None) -> "Axes":
    """Ratio against m, beside Greedy Dual's exact ratio ρ(m) and the paper's two bounds.

    `found` is {m: ratio}, or a label for each of several of those. It may also be a sweep's
    DataFrame, which gives its worst ratio at each m, or a list of worst cases or reports.
    """
    from matplotlib.ticker import MaxNLocator

    series, ax = _series(found), canvas.axes(ax)
    largest = max([8, *(m for points in series.values() for m in points)])
    m = np.unique(np.linspace(1, largest, 200).astype(int))
    exact = [float(worst_ratio(each)) for each in m.tolist()]
    ax.plot(m, 2 * m + 1, color="0.5", linestyle="dashed", label="2m + 1 (Theorem 10)")
    ax.plot(m, exact, color="black", label="ρ(m), Greedy Dual's exact ratio")
    even = np.unique(m[m > 1] // 2 * 2)
    ax.plot(
        even,
        1 + even**2 / (2 * even - 1),
        color="0.5",
        linestyle="dotted",
        label="Theorem 11, ε = 1/m",
    )
    styles = itertools.cycle(zip("os^DvP<X", itertools.cycle(("black", "0.7"))))
    for (label, points), (marker, fill) in zip(series.items(), styles):
        finite = {size: ratio for size, ratio in points.items() if ratio < math.inf}
        text = str(label).replace("$", r"\$").lstrip("_")
        if endless := sorted(points.keys() - finite.keys()):
            text += f" (unbounded at m = {', '.join(map(str, endless))})"
        ax.plot(list(finite), list(finite.values()), label=text, **canvas.dot(fill, marker))
    ax.set(xlabel="pairs m", ylabel="total / OPT", ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False, fontsize=8)
    return ax


def _series(found: Any) -> dict[Any, dict[int, float]]:
    try:
        if hasattr(found, "groupby"):
            rows = found.dropna(subset="ratio")
            found = {"worst in the sweep": list(zip(rows["pairs"], rows["ratio"]))}
        elif found is not None and not (
            isinstance(found, Mapping) and not all(isinstance(key, Integral) for key in found)
        ):
            found = {"found": found}
        return {label: points for label, each in (found or {}).items() if (points := _points(each))}
    except (TypeError, ValueError, LookupError, AttributeError):
        raise InputError(
            "ratios takes {m: ratio}, {label: {m: ratio}}, a sweep's DataFrame, or a list of worst "
            "cases or of reports that have OPT"
        ) from None


def _points(given: Any) -> dict[int, float]:
    """The greatest ratio at each m."""
    points: dict[int, float] = {}
    each: Any
    value: Any
    for each in (
        given.items()
        if isinstance(given, Mapping)
        else given
        if isinstance(given, list | tuple)
        else [given]
    ):
        size, value = (
            each if isinstance(each, tuple) else (getattr(each, "report", each).pairs, each)
        )
        value = getattr(value, "lower_bound", getattr(value, "ratio", value))
        ratio = float(Fraction(value) if isinstance(value, str) else value)
        points[whole(size, "m")] = max(ratio, points.get(size, 0))
    return points
