"""Costs against time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check.toolkit import Array

from ..online.delay import require_linear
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
    """The waiting and connection costs of any run, over time.

    For a run that grows sets it adds D, which by Lemma 6 rises with Greedy Dual's waiting cost.

    Parameters
    ----------
    run
        A report, a certificate, a worst case or a counterexample.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        Under a nonlinear delay.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.random_instance(pairs=3, seed=1))
    >>> ax = mp.plots.cost_growth(report)
    """
    facts, ax = canvas.facts_of(run), canvas.axes(ax)
    require_linear(
        facts.requests.delay, "cost_growth", "its curves would be straight between events"
    )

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
