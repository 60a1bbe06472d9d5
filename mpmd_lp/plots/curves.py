"""Costs against time, and ratios against m."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check.toolkit import Array

from ..instances.families import best_links, chain_limit
from . import canvas
from .canvas import Subject, floats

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


def cost_growth(run: Subject, ax: "Axes | None" = None) -> "Axes":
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
    """Ratio against m, between the known bounds.

    `found` maps a label to {m: ratio}. A sweep's DataFrame gives its worst ratio at each m.
    """
    from matplotlib.ticker import MaxNLocator

    if hasattr(found, "groupby"):
        found = {
            "worst in the sweep": found.dropna(subset="ratio")
            .groupby("pairs")["ratio"]
            .max()
            .to_dict()
        }
    ax, series = canvas.axes(ax), dict(found or {})
    largest = max([8, *(m for points in series.values() for m in points)])
    m = np.unique(np.linspace(1, largest, 200).astype(int))
    ax.plot(m, 2 * m + 1, color="black", label="2m + 1 (Theorem 10)")
    ax.plot(m, 2 * m, color="black", linestyle="dashed", label="2m")
    chain = [float(chain_limit(each, best_links(each))) for each in m.tolist()]
    ax.plot(m, chain, color="0.5", linestyle="dashdot", label="chain family")
    even = np.unique(m[m > 1] // 2 * 2)
    ax.plot(
        even,
        1 + even**2 / (2 * even - 1),
        color="0.5",
        linestyle="dotted",
        label="Theorem 11, ε = 1/m",
    )
    for (label, points), (marker, fill) in zip(
        series.items(), itertools.cycle(zip("os^Dv", itertools.cycle(("black", "white"))))
    ):
        text = str(label).replace("$", r"\$")
        ax.plot(
            list(points), list(map(float, points.values())), label=text, **canvas.dot(fill, marker)
        )
    ax.set(xlabel="pairs m", ylabel="total / OPT", ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False, fontsize=8)
    return ax
