"""The active sets at one moment, in the manner of the paper's Figure 1."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check.toolkit import Array, Evidence, Number, exact

from . import canvas
from .canvas import MARKED, MATCHED, Subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHOWN = 20
NESTING = 3  # levels of inactive sets
STYLES: dict[str, dict[str, Any]] = {
    "growing set": {"color": "black", "linewidth": 2.4, "linestyle": "solid"},
    "resting set": {"color": "black", "linewidth": 0.8, "linestyle": "solid"},
    "inactive set": {"color": "0.55", "linewidth": 0.8, "linestyle": "dashed"},
}


def active_sets(run: Subject, time: Number | None = None, ax: "Axes | None" = None) -> "Axes":
    """The state just after the events at `time`: by default, at the middle merge.

    Outlines show who belongs to a set; their width is not y_S. Of the inactive sets, the
    three levels above the singletons are drawn. Of over 20 requests, the latest 20 are drawn.
    Requests in the plane keep their places, but for nudges; others follow the marked edges.
    """
    facts, ax = canvas.facts_of(run), canvas.axes(ax)
    merges, matches = facts.run, facts.matches
    middle = facts.born[(facts.count + facts.forest.root - 1) // 2]
    moment = facts.value(middle) if time is None else exact(time, "the time")
    now = math.floor(moment * facts.requests.scale)
    arrived = int(np.count_nonzero(facts.requests.arrival.astype(object) <= now))
    begin = max(0, max(arrived, min(facts.count, SHOWN)) - SHOWN)
    # A small run keeps one layout at all times, so that its pictures line up.
    frame = np.arange(begin, max(arrived, min(facts.count, SHOWN)))
    at = _arranged(facts, frame)
    shown = frame[frame < arrived]

    def present(u: Array, v: Array, when: Array) -> list[tuple[int, int]]:
        keep = (
            (when.astype(object) <= now)
            & (np.minimum(u, v) >= begin)
            & (np.maximum(u, v) < arrived)
        )
        return list(zip((u[keep] - begin).tolist(), (v[keep] - begin).tolist()))

    marked = present(merges.u, merges.v, merges.time)
    _outlines(ax, facts, shown, at, marked, now)
    for u, v in marked:
        ax.plot(*at[[u, v]].T, zorder=3, **MARKED)
    along = np.linspace(0, 1, 30)[:, None]
    for u, v in present(matches.u, matches.v, matches.time):
        chord = at[v] - at[u]
        ax.plot(
            *(at[u] + along * chord + along * (1 - along) * 0.5 * chord[::-1] * [1, -1]).T,
            zorder=4,
            **MATCHED,
        )
    served = matches.time.astype(object) <= now
    canvas.draw_requests(
        ax, facts, shown, at[: len(shown)], np.isin(shown, (matches.u[served], matches.v[served]))
    )
    for u, point in zip(shown.tolist(), at):
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.4}
        ax.annotate(
            str(u), point, (5, 4), textcoords="offset points", fontsize=7, zorder=6, bbox=box
        )
    low, high = at.min(axis=0) - 0.13, at.max(axis=0) + 0.13
    window = f", requests {begin:,} to {arrived - 1:,} of {facts.count:,}" if begin else ""
    ax.set(
        xlim=(low[0], high[0]),
        ylim=(low[1], high[1]),
        xticks=[],
        yticks=[],
        aspect="equal",
        frame_on=False,
    )
    ax.set_title(f"Active sets at τ = {canvas.short(moment)}{window}", fontsize=10)
    requests = {
        "free": canvas.dot("white"),
        "matched": canvas.dot("black"),
        **canvas.sign_key(facts),
    }
    canvas.legend(
        ax, {**STYLES, "marked edge": MARKED, "matching edge": MATCHED, **requests}, drop=0.3
    )
    return ax


def _arranged(facts: Evidence, frame: Array) -> Array:
    """Places in about the unit square, clear of each other and of other requests' marked edges."""
    import networkx as nx

    ends = np.stack((facts.run.u, facts.run.v), axis=1) - frame[0]
    edges = ends[((ends >= 0) & (ends < len(frame))).all(axis=1)].tolist()
    if canvas.is_planar(facts) and len(frame) == facts.count:
        points = canvas.layout(facts, frame)
    else:
        tree = nx.empty_graph(len(frame))
        tree.add_edges_from(edges)
        hops = nx.floyd_warshall_numpy(tree)
        hops[np.isinf(hops)] = 2 + hops[np.isfinite(hops)].max() / 2
        lengths = {u: dict(enumerate(row)) for u, row in enumerate(hops)}
        points = np.array(list(nx.kamada_kawai_layout(tree, lengths).values()))
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    turns = 2.4 * np.arange(len(points))
    points = points + 1e-2 * np.stack((np.cos(turns), np.sin(turns)), axis=1)
    for _ in range(80):
        for u, v in [*edges, *((u, u) for u in range(len(points)))]:
            apart = _from_segment(points, points[u], points[v])
            apart[[u, v]] = 0
            length = np.linalg.norm(apart, axis=1, keepdims=True) + 1e-12
            points = points + 0.2 * apart / length * (0.135 - length).clip(0)
    return points


def _outlines(
    ax: "Axes", facts: Evidence, shown: Array, at: Array, marked: list[tuple[int, int]], now: int
) -> None:
    """Each outline keeps one distance from its set's marked tree, wider for outer sets."""
    forest = facts.forest
    order = forest.start[shown].argsort()
    places = forest.start[shown][order]
    low, high = places.searchsorted(forest.start), places.searchsorted(forest.start + forest.size)
    active = (forest.parent == forest.root) | (facts.died.astype(object) > now)
    lived = (facts.lifetime > 0) & (high - low > 1)
    drawn = np.flatnonzero(
        ((facts.born.astype(object) <= now) & (high > low) & (active | lived))[:-1]
    )
    sets = dict(
        zip(zip(low[drawn].tolist(), high[drawn].tolist()), drawn.tolist())
    )  # the latest of equals
    height: dict[tuple[int, int], int] = {}
    for a, b in sorted(sets, key=lambda span: span[1] - span[0]):
        height[a, b] = max(
            (level + 1 for (c, d), level in height.items() if a <= c and d <= b), default=0
        )
    sets = {span: index for span, index in sets.items() if active[index] or height[span] < NESTING}
    grid = np.stack(
        np.meshgrid(*np.linspace(at.min(axis=0) - 0.15, at.max(axis=0) + 0.15, 220).T), axis=2
    )
    fields = {
        (u, v): np.linalg.norm(_from_segment(grid, at[u], at[v]), axis=2)
        for u, v in [*marked, *((u, u) for u in order.tolist())]
    }
    for (a, b), index in sets.items():
        members = set(order[a:b].tolist())
        field = np.min([each for ends, each in fields.items() if members.issuperset(ends)], axis=0)
        kind = (
            "inactive" if not active[index] else "growing" if forest.surplus[index] else "resting"
        )
        style: dict[str, Any] = {
            f"{name}s": [value] for name, value in STYLES[f"{kind} set"].items()
        }
        radius = 0.036 + 0.014 * min(height[a, b], NESTING)
        ax.contour(*grid.transpose(2, 0, 1), field, [radius], zorder=2, **style)


def _from_segment(points: Array, start: Array, end: Array) -> Array:
    """The shortest vector from a segment to each point."""
    chord = end - start
    along = ((points - start) @ chord / (chord @ chord or 1)).clip(0, 1)
    return points - start - along[..., None] * chord
