"""Ratios against m, or against a parameter."""

import math
import textwrap
from collections.abc import Iterator, Mapping
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from proofs_check import InputError
from proofs_check.toolkit import record_of, whole, worst_ratio

from ..analysis.questions.results import WorstCase, heading_of
from ..analysis.questions.tabulating import WorstCases, gathered, labels_of, shared_scope_of
from ..analysis.questions.tuning import Curve, Tuning
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAIRS_WITHOUT_DATA = 8


def ratios(found: Any = None, ax: "Axes | None" = None) -> "Axes":
    """Ratio against m, beside Greedy Dual's exact ratio ρ(m) and the paper's two bounds.

    Each algorithm is a series, moved a little sideways. A lower bound has a hollow marker, a ratio
    for every m is a level line, and an unbounded one is a marker on the top edge.

    Parameters
    ----------
    found
        A table or a list of worst cases, or a list of reports; {m: ratio}, or a label for each of
        several of those; or a sweep's DataFrame, which gives its worst ratio at each m. A tuning
        or its `curve` is drawn against the parameter.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `found` is none of those.

    Examples
    --------
    >>> ratios({1: 2, 2: 3}).get_xlabel()
    'pairs m'
    """
    if isinstance(found, Curve):
        return _against_a_parameter(found, canvas.axes(ax))
    if isinstance(found, Tuning):
        ax = canvas.axes(ax)
        _draw_gaps(found, ax)
        _against_a_parameter(found.curve, ax)
        heading = heading_of(found.worst)
        canvas.title(ax, f"The best found: {heading.text}", *heading.lines_on_the_points)
        return ax
    from matplotlib.ticker import MaxNLocator

    series = _series(found)
    ax = canvas.axes(ax)
    sizes = [m for points in series.values() for m in points if m is not None]
    largest = max(2, *sizes) if sizes else _PAIRS_WITHOUT_DATA
    if not _has_a_delay(found):
        _draw_known_bounds(ax, largest)
    for number, (label, points) in enumerate(series.items()):
        _draw_series(ax, str(label), points, number, len(series))
    table = _table_in(found)
    if table and (where := shared_scope_of(table)):
        canvas.title(ax, f"The worst ratios, {where}")
    ax.margins(x=0.07)
    ax.set(xlabel="pairs m", ylabel="total / OPT", ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


class _Found(NamedTuple):
    ratio: float
    is_from_a_search: bool = False


Series = dict[int | None, _Found]  # by m


def _draw_gaps(tuning: Tuning, ax: "Axes") -> None:
    """Where only an upper bound is proven, a line goes down from it to the lower bound."""
    parameters = list(tuning.lower_bounds)
    if parameters:
        lows = [float(tuning.lower_bounds[each]) for each in parameters]
        highs = [float(tuning.curve[each]) for each in parameters]
        places = list(map(float, parameters))
        ax.vlines(places, lows, highs, color="0.6", label="the ratio lies in this range")


def _against_a_parameter(curve: Curve, ax: "Axes") -> "Axes":
    finite = {float(x): float(y) for x, y in curve.items() if y < math.inf}
    ax.plot(
        list(finite),
        list(finite.values()),
        label="proven",
        markersize=4,
        **canvas.dot("black"),
    )
    if endless := [float(x) for x, y in curve.items() if y == math.inf]:
        _on_the_top_edge(ax, endless, label="unbounded", **canvas.dot("black", "^"))
    if finite:
        best = min(curve, key=lambda x: (curve[x], x.denominator))
        label = f"the least found: {curve[best]} at {best}"
        ax.plot(float(best), float(curve[best]), label=label, markersize=10, **canvas.dot("none"))
    ax.set(xlabel="parameter", ylabel="worst total / OPT")
    ax.legend(frameon=False, fontsize=8)
    return ax


def _on_the_top_edge(ax: "Axes", places: list[float], **style: Any) -> None:
    ax.update_datalim([(x, 0) for x in places], updatey=False)
    ax.plot(places, [1] * len(places), transform=ax.get_xaxis_transform(), clip_on=False, **style)


def _draw_series(ax: "Axes", label: str, points: Series, number: int, count: int) -> None:
    from matplotlib.transforms import ScaledTranslation

    marker, fill = "os^DvP<X"[number % 8], ("black", "0.55")[number // 8 % 2]
    shift = (number - (count - 1) / 2) * min(5, 18 / count) / 72  # inches
    moved = ax.transData + ScaledTranslation(shift, 0, ax.figure.dpi_scale_trans)
    name = label.replace("$", r"\$").lstrip("_")
    sized = {m: each for m, each in points.items() if m is not None}
    for from_a_search in sorted({each.is_from_a_search for each in sized.values()}):
        own = {m: x.ratio for m, x in sized.items() if x.is_from_a_search == from_a_search}
        finite = {size: ratio for size, ratio in own.items() if ratio < math.inf}
        text = f"{name}: at least, by search" if from_a_search else name
        style = canvas.dot("white" if from_a_search else fill, marker)
        endless = sorted(own.keys() - finite.keys())
        if endless:
            text += f" (unbounded at m = {', '.join(map(str, endless))})"
        (drawn,) = ax.plot(
            list(finite), list(finite.values()), label=textwrap.fill(text, 34), **style
        )
        drawn.set_transform(moved)  # only now, so that the axes are scaled to hold it
        if endless:
            _on_the_top_edge(ax, list(map(float, endless)), **style)
    if (level := points.get(None)) is not None:
        is_finite, at_least = level.ratio < math.inf, "at least " if level.is_from_a_search else ""
        text = f"{name}, every m: {f'{at_least}{level.ratio:.4g}' if is_finite else 'unbounded'}"
        style = {
            "color": "0.3",
            "linewidth": 0.8,
            "linestyle": (0, (6, 2) + (1, 2) * (1 + number % 4)),
        }
        heights = [level.ratio] * 2 if is_finite else [math.nan] * 2
        ax.plot(ax.dataLim.intervalx, heights, label=textwrap.fill(text, 34), **style)


def _draw_known_bounds(ax: "Axes", largest: int) -> None:
    """They are about linear waiting."""
    m = np.unique(np.linspace(1, largest, 200).astype(int))
    exact = [float(worst_ratio(each)) for each in m.tolist()]
    ax.plot(m, 2 * m + 1, color="0.5", linestyle="dashed", label="2m + 1 (Theorem 10)")
    ax.plot(m, exact, color="black", label="ρ(m), Greedy Dual's exact ratio")
    even = np.unique(m[m > 1] // 2 * 2)
    family = 1 + even**2 / (2 * even - 1)
    marker = "." if len(even) == 1 else ""  # a line needs two points
    ax.plot(
        even, family, marker=marker, color="0.5", linestyle="dotted", label="Theorem 11, ε = 1/m"
    )


def _has_a_delay(found: Any) -> bool:
    if hasattr(found, "itertuples"):
        return "delay" in found.columns
    if isinstance(found, Mapping | list | tuple | WorstCases):
        return any(map(_has_a_delay, found.values() if isinstance(found, Mapping) else found))
    return getattr(getattr(found, "instance", None), "delay", None) is not None


def _series(found: Any) -> dict[Any, Series]:
    series: dict[Any, Series] = {}
    try:
        for label, size, point in _labelled_points(found):
            own = series.setdefault(label, {})
            size = None if size is None else whole(size, "m")
            own[size] = max(point, own.get(size, point), key=_standing)
    except (TypeError, ValueError, LookupError, AttributeError):
        raise InputError(
            "ratios takes {m: ratio}, {label: {m: ratio}}, a sweep's DataFrame, or a list of worst "
            "cases or of reports that have OPT"
        ) from None
    return series


def _standing(point: _Found) -> tuple[float, bool]:
    return point.ratio, not point.is_from_a_search


def _labelled_points(found: Any) -> Iterator[tuple[Any, int | None, _Found]]:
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
        table = _table_in(found)
        labels = labels_of(table)
        for each in table:
            yield labels[each.algorithm], each.pairs, _point(each)
        listed = _listed(found)
        for each in listed:
            if isinstance(each, tuple):
                yield "found", each[0], _point(each[1])
            elif not isinstance(each, WorstCase):
                yield record_of(each.certificate).algorithm or "found", each.pairs, _point(each)


def _listed(found: Any) -> list[Any]:
    return list(found) if isinstance(found, list | tuple | WorstCases) else [found]


def _table_in(found: Any) -> WorstCases:
    """Of the worst cases that were given, which may be none."""
    if isinstance(found, WorstCases):
        return found
    return gathered(each for each in _listed(found) if isinstance(each, WorstCase))


def _point(given: Any) -> _Found:
    if isinstance(given, WorstCase):
        return _Found(float(given.lower_bound), not given.exhaustive)
    ratio = getattr(given, "ratio", given)
    return _Found(float(Fraction(ratio) if isinstance(ratio, str) else ratio))
