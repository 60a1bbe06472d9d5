"""Costs against time, and ratios against m."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from proofs_check import InputError
from proofs_check.toolkit import Array, record_of, whole, worst_ratio

from ..questions.results import WorstCase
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
    """The waiting and connection costs of any run. For one that grows sets, also the dual, which by
    Lemma 6 rises with Greedy Dual's waiting cost.
    """
    facts, ax = canvas.facts_of(run, needs_sets=False), canvas.axes(ax)

    def since_the_start(ticks: Array) -> Array:
        return floats(facts, ticks.astype(object) - facts.costs.origin)

    arrivals, matched = map(since_the_start, (facts.requests.arrival, facts.matches.time))
    born = since_the_start(facts.born) if facts.has_run else arrivals
    times = np.unique(np.concatenate((born, matched)))
    times = times[np.unique(np.linspace(0, len(times) - 1, 1000).astype(int))]
    clock = times + floats(facts, facts.costs.origin)
    waiting = _ramps(times, arrivals, np.ones(facts.count))
    waiting -= _ramps(times, matched, np.full(len(matched), 2))
    one_instant: dict[str, Any] = {"marker": "o"} if len(times) == 1 else {}
    ax.plot(clock, waiting, color="0.7", linewidth=5, label="waiting cost", **one_instant)
    if facts.has_run:
        died = since_the_start(facts.died)
        lifetimes = np.where(died > born, died - born, 1)
        slopes = facts.forest.surplus * floats(facts, facts.forest.y) / lifetimes
        dual = _ramps(times, born, slopes) - _ramps(times, died, slopes)
        name = r"dual value $\sum_S \mathrm{sur}(S)\, y_S$"
        ax.plot(clock, dual, color="black", linewidth=1.2, label=name)
    order = matched.argsort()
    paid = np.concatenate(([0], floats(facts, facts.distances)[order].cumsum()))
    connection = paid[matched[order].searchsorted(times, side="right")]
    dotted: dict[str, Any] = {"color": "black", "linestyle": "dotted", **one_instant}
    ax.step(clock, connection, where="post", label="connection cost", **dotted)
    ax.set(xlabel="time", ylabel="cost so far")
    ax.set_title("Waiting cost and the dual" if facts.has_run else "Costs over time", fontsize=10)
    ax.legend(frameon=False, fontsize=8)
    return ax


def ratios(found: Any = None, ax: "Axes | None" = None) -> "Axes":
    """Ratio against m, beside Greedy Dual's exact ratio ρ(m) and the paper's two bounds.

    `found` is {m: ratio}, or a label for each of several of those. It may also be a sweep's
    DataFrame, which gives its worst ratio at each m, or a list of worst cases or reports. Each
    algorithm is a series, moved a little sideways. A search's lower bound has a hollow marker.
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
    for number, (label, points) in enumerate(series.items()):
        _draw_series(ax, str(label), points, number, len(series))
    ax.margins(x=0.07)
    ax.set(xlabel="pairs m", ylabel="total / OPT", ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


class _Found(NamedTuple):
    ratio: float
    is_from_a_search: bool = False


Series = dict[int, _Found]


def _draw_series(ax: "Axes", label: str, points: Series, number: int, count: int) -> None:
    from matplotlib.transforms import ScaledTranslation

    marker, fill = "os^DvP<X"[number % 8], ("black", "0.55")[number // 8 % 2]
    shift = (number - (count - 1) / 2) * min(5, 18 / count) / 72  # inches
    moved = ax.transData + ScaledTranslation(shift, 0, ax.figure.dpi_scale_trans)
    name = label.replace("$", r"\$").lstrip("_")
    for from_a_search in sorted({each.is_from_a_search for each in points.values()}):
        own = {
            m: each.ratio for m, each in points.items() if each.is_from_a_search == from_a_search
        }
        finite = {size: ratio for size, ratio in own.items() if ratio < math.inf}
        text = f"{name}: at least, by search" if from_a_search else name
        if endless := sorted(own.keys() - finite.keys()):
            text += f" (unbounded at m = {', '.join(map(str, endless))})"
        style = canvas.dot("white" if from_a_search else fill, marker)
        (drawn,) = ax.plot(
            list(finite), list(finite.values()), label=textwrap.fill(text, 34), **style
        )
        drawn.set_transform(moved)  # only now, so that the axes are scaled to hold it


def _series(found: Any) -> dict[Any, Series]:
    series: dict[Any, Series] = {}
    try:
        for label, size, point in _labelled_points(found):
            own = series.setdefault(label, {})
            own[size] = max(point, own.get(whole(size, "m"), point), key=_standing)
    except (TypeError, ValueError, LookupError, AttributeError):
        raise InputError(
            "ratios takes {m: ratio}, {label: {m: ratio}}, a sweep's DataFrame, or a list of worst "
            "cases or of reports that have OPT"
        ) from None
    return series


def _standing(point: _Found) -> tuple[float, bool]:
    return point.ratio, not point.is_from_a_search


def _labelled_points(found: Any) -> Iterator[tuple[Any, int, _Found]]:
    if found is None:
        return
    if hasattr(found, "groupby"):
        for row in found.dropna(subset="ratio").to_dict("records"):
            label = f"{row.get('algorithm', '')} worst in the sweep".strip()
            yield label, row["pairs"], _point(row["ratio"])
    elif isinstance(found, Mapping) and not all(isinstance(key, Integral) for key in found):
        for label, points in found.items():
            yield from ((label, size, point) for _, size, point in _labelled_points(points))
    elif isinstance(found, Mapping):
        yield from (("found", size, _point(each)) for size, each in found.items())
    else:
        for each in found if isinstance(found, list | tuple) else [found]:
            if isinstance(each, tuple):
                yield "found", each[0], _point(each[1])
            else:
                report = each.report if isinstance(each, WorstCase) else each
                yield _label_of(each), report.pairs, _point(each)


def _label_of(result: Any) -> str:
    if isinstance(result, WorstCase):
        restriction = {
            "two points": result.two_points,
            "a line": result.line,
            "given points": result.metric,
        }
        parts = [result.algorithm, *(f"on {name}" for name, holds in restriction.items() if holds)]
        return ", ".join([*parts, "with signs"] if result.report.bipartite else parts)
    return record_of(result.certificate).algorithm or "found"


def _point(given: Any) -> _Found:
    if isinstance(given, WorstCase):
        return _Found(float(given.lower_bound), not given.exhaustive)
    ratio = getattr(given, "ratio", given)
    return _Found(float(Fraction(ratio) if isinstance(ratio, str) else ratio))
