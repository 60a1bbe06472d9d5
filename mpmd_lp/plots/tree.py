"""The laminar family as a tree that grows from left to right."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check.toolkit import Evidence, ListedDuals

from . import canvas
from .canvas import Drawable
from .listed_tree import draw_listed_tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHOWN = 20
STEP = 0.22  # between events, where a bar with a label is at least 1 long
GROWING: dict[str, Any] = {"color": "black", "linewidth": 3, "solid_capstyle": "butt"}
RESTING: dict[str, Any] = {"color": "0.5", "linewidth": 0.8}
GOES_ON: dict[str, Any] = {"color": "0.35", "marker": ">", "markersize": 5, "linestyle": ""}


def laminar_tree(run: Drawable, ax: "Axes | None" = None) -> "Axes":
    """Each set over its lifetime, with its y_S.

    Time keeps its order but not its scale, so that merges at one instant, which share a shaded
    band, stay apart. Of over 20 requests, the sets within the first 20 are drawn.

    Listed duals have no lifetimes. Their sets with y ≠ 0 are drawn by inclusion instead.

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
        If the certificate has no sets, or two with y ≠ 0 cross.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.random_instance(pairs=3, seed=1))
    >>> ax = mp.plots.laminar_tree(report)
    """
    facts = canvas.facts_of(run)
    if isinstance(facts.family, ListedDuals):
        return draw_listed_tree(facts, facts.family, ax)
    ax = canvas.axes(ax)
    forest, shown = facts.forest, np.arange(min(SHOWN, facts.count))
    counts = forest.gathered((np.arange(forest.root + 1) < len(shown)).astype(np.int64))
    sets = np.flatnonzero((counts == forest.size)[:-1]).tolist()
    height = {u: float(at) for at, u in enumerate(shown[forest.start[shown].argsort()].tolist())}
    for index in sets[len(shown) :]:
        height[index] = float(
            np.mean([height[each] for each in sets if forest.parent[each] == index])
        )
    start, end, width = _columns(ax, facts, sets)
    for index in sets:
        grows, parent = forest.y[index] > 0, int(forest.parent[index])
        bar = [start[index], end[index]]
        ax.plot(bar, [height[index]] * 2, gid=f"set {index}", **(GROWING if grows else RESTING))
        if parent in height:
            ax.plot([bar[1]] * 2, [height[index], height[parent]], **RESTING)
        elif parent != forest.root:
            ax.plot(bar[1], height[index], gid=f"omitted {index}", **GOES_ON)
        if grows:
            text, middle = (
                canvas.short(facts.value(forest.y[index]), 3),
                (np.mean(bar), height[index]),
            )
            canvas.label(
                ax,
                text,
                middle,
                (0, 2),
                fontsize=min(7 if len(shown) < 16 else 6, 125 / width),
                gid=f"y {index}",
            )
    canvas.draw_requests(
        ax, facts, shown, np.array([(start[u], height[u]) for u in shown.tolist()])
    )
    ax.set_yticks([height[u] for u in shown.tolist()], list(map(str, shown)), fontsize=8)
    ax.set(
        xlabel="time (not to scale; a shaded band is one instant)",
        ylabel="request",
        ylim=(-0.7, len(shown) - 0.2),
    )
    ax.set_title("The laminar family" + canvas.window(shown, facts), fontsize=10)
    entries = {
        **canvas.request_key(facts, "arrival"),
        "growing, with its $y_S$": GROWING,
        "resting": RESTING,
    }
    canvas.legend(
        ax, entries | ({"joins a set not shown": GOES_ON} if len(shown) < facts.count else {})
    )
    return ax


def _columns(
    ax: "Axes", facts: Evidence, sets: list[int]
) -> tuple[dict[int, float], dict[int, float], float]:
    """Where each set starts and ends. This also marks the instants on the axis."""
    forest, known = facts.forest, set(sets)
    times = sorted({int(each) for index in sets for each in (facts.born[index], facts.died[index])})
    start, end, bands, x = dict[int, float](), dict[int, float](), [], 0.0
    for before, time in itertools.pairwise([times[0], *times]):
        dying = [index for index in sets if facts.died[index] == time]
        x += STEP + 4 * ((time - before) / (times[-1] - times[0] or 1))
        x = max(
            [x, *(start[index] + 1 for index in dying if forest.y[index] > 0 and index in start)]
        )
        for index in (each for each in sets if facts.born[each] == time):
            children = [each for each in dying if forest.parent[each] == index]
            start[index] = max(
                [x, *(start[each] + STEP for each in children if facts.born[each] == time)]
            )
            end |= dict.fromkeys(children, start[index])
        for index in (each for each in dying if forest.parent[each] not in known):
            end[index] = max(x, start[index] + STEP)
        bands.append((x, x := max([x, *(end[index] for index in dying)])))
    ticks: list[tuple[float, int]] = []
    for (left, right), time in zip(bands, times):
        if right > left:
            ax.axvspan(left, right, color="0.93", linewidth=0, zorder=0)
        if not ticks or (left + right) / 2 - ticks[-1][0] > x / 13:
            ticks.append(((left + right) / 2, time))
    ax.set_xticks(
        [at for at, _ in ticks],
        canvas.distinct([facts.value(time) for _, time in ticks]),
        fontsize=8,
    )
    return start, end, max(x, 1)
