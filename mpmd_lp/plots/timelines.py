"""Pictures along a line: space against time, the laminar tree, and one pair's marked path."""

from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import InputError
from proofs_check.toolkit import Number, exact, whole

from . import canvas
from .canvas import MARKED, MATCHED, Subject, floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WAITING: dict[str, Any] = {"color": "0.6", "linewidth": 2.2, "solid_capstyle": "butt"}
GROWING: dict[str, Any] = {"color": "black", "linewidth": 3, "solid_capstyle": "butt"}
RESTING: dict[str, Any] = {"color": "0.5", "linewidth": 0.8}


def space_time(run: Subject, time: Number | None = None, ax: "Axes | None" = None) -> "Axes":
    """Each request waits from its arrival to its match. At most 40 are drawn, from `time` on."""
    facts, ax = canvas.facts_of(run, needs_sets=False), canvas.axes(ax)
    arrival, matches = floats(facts, facts.requests.arrival), facts.matches
    begin = (
        0
        if time is None
        else min(int(arrival.searchsorted(float(exact(time, "the time")))), facts.count - 1)
    )
    shown = np.arange(begin, min(begin + 40, facts.count))
    place = dict(zip(shown.tolist(), canvas.layout(facts, shown)[:, 0]))
    near = np.isin(matches.u, shown) | np.isin(matches.v, shown)
    for u, v, when in zip(matches.u[near], matches.v[near], floats(facts, matches.time[near])):
        for w in {u, v} & place.keys():
            ax.plot([arrival[w], when], [place[w]] * 2, **WAITING)
        if u in place and v in place:
            ax.plot([when] * 2, [place[u], place[v]], marker="_", **MATCHED)
    at = np.stack((arrival[shown], list(place.values())), axis=1)
    canvas.draw_requests(ax, facts, shown, at, shown < 0)
    side = "point" if facts.costs.kind == "uniform" else "position along the main axis"
    window = (
        f", requests {begin:,} to {shown[-1]:,} of {facts.count:,}"
        if len(shown) < facts.count
        else ""
    )
    ax.set(xlabel="time", ylabel="x" if canvas.is_planar(facts) else side)
    ax.set_title(f"Waiting and matching{window}", fontsize=10)
    canvas.legend(
        ax,
        {
            "arrival": canvas.dot("white"),
            "waiting": WAITING,
            "match": MATCHED,
            **canvas.sign_key(facts),
        },
    )
    return ax


def laminar_tree(run: Subject, ax: "Axes | None" = None) -> "Axes":
    """Each set over its lifetime, with y_S. Of over 24 requests, the largest set within 24."""
    facts, ax = canvas.facts_of(run), canvas.axes(ax)
    forest = facts.forest
    top = int(np.where(forest.size <= 24, forest.size, 0)[::-1].argmax())
    top = forest.root - top
    offset = forest.start - forest.start[top]
    inside = np.flatnonzero(((offset >= 0) & (offset + forest.size <= forest.size[top]))[:-1])
    height = offset + (forest.size - 1) / 2
    for index in inside.tolist():
        born, died = floats(facts, [facts.born[index], facts.died[index]])
        grows, parent = forest.y[index] > 0, forest.parent[index]
        ax.plot([born, died], [height[index]] * 2, **(GROWING if grows else RESTING))
        if index != top and parent != forest.root:
            ax.plot([died] * 2, height[[index, parent]], **RESTING)
        if grows:
            label, middle = (
                canvas.short(facts.value(forest.y[index])),
                ((born + died) / 2, height[index]),
            )
            ax.annotate(label, middle, (0, 3), textcoords="offset points", ha="center", fontsize=7)
    leaves = forest.members(top)
    at = np.stack((floats(facts, facts.born[leaves]), height[leaves]), axis=1)
    canvas.draw_requests(ax, facts, leaves, at, leaves < 0)
    window = (
        f" below set {top:,}: {len(leaves)} of {facts.count:,} requests"
        if len(leaves) < facts.count
        else ""
    )
    ax.set(
        xlabel="time",
        ylabel="request",
        yticks=height[leaves],
        yticklabels=leaves,
        ylim=(-0.7, len(leaves)),
    )
    ax.tick_params(axis="y", labelsize=8)
    ax.set_title(f"The laminar family{window}", fontsize=10)
    canvas.legend(
        ax, {"growing, with its $y_S$": GROWING, "resting": RESTING, **canvas.sign_key(facts)}
    )
    return ax


def marked_path(run: Subject, request: int | None = None, ax: "Axes | None" = None) -> "Axes":
    """Lemma 9: the marked path from `request` to its partner, and the sets with y > 0 that it
    crosses. The default is the most distant pair. Sets that cut the path alike share one box.
    Of over 14 requests on the path, the first and last 7 are drawn.
    """
    import networkx as nx
    from matplotlib.patches import FancyBboxPatch

    facts = canvas.facts_of(run)
    forest, matches = facts.forest, facts.matches
    if request is not None and whole(request, "the request") >= facts.count:
        raise InputError(f"there is no request {request}: the last is {facts.count - 1}")
    pair = int(
        (
            facts.distances if request is None else (matches.u == request) | (matches.v == request)
        ).argmax()
    )
    ends = int(matches.u[pair]), int(matches.v[pair])
    try:
        path = np.array(
            nx.shortest_path(nx.Graph(zip(facts.run.u.tolist(), facts.run.v.tolist())), *ends)
        )
    except nx.NetworkXException:
        raise InputError(f"no marked path joins the pair {ends}") from None
    ax, hidden = canvas.axes(ax), max(0, len(path) - 14)
    path = np.concatenate((path[:7], path[7 + hidden :]))
    sets = np.flatnonzero(forest.y > 0)
    holds = np.stack(
        [
            (gap := forest.start[u] - forest.start[sets]) * (forest.size[sets] - 1 - gap) >= 0
            for u in path
        ]
    )
    boxes: dict[tuple[int, int], int] = {}
    for column in np.flatnonzero(holds.any(axis=0) & ~holds.all(axis=0)):
        span = np.flatnonzero(holds[:, column])
        boxes[span[0], span[-1]] = boxes.get((span[0], span[-1]), 0) + int(forest.y[sets[column]])
    level: dict[tuple[int, int], int] = {}
    for a, b in sorted(boxes, key=lambda span: span[1] - span[0]):
        level[a, b] = max(
            (each + 1 for (c, d), each in level.items() if a <= c and d <= b), default=0
        )
    depth = 1 + max(level.values(), default=0)
    once, twice = (
        {"color": "black", "linewidth": 1.5},
        {"color": "0.45", "linewidth": 1, "linestyle": "dotted"},
    )
    for (a, b), y in boxes.items():
        reach, pad = 1 + level[a, b], 0.2 + 0.26 * level[a, b] / depth
        style: dict[str, Any] = once if a == 0 or b == len(path) - 1 else twice
        ax.add_patch(
            FancyBboxPatch(
                (a - pad, -reach),
                b - a + 2 * pad,
                2 * reach,
                "round,pad=0,rounding_size=0.1",
                fill=False,
                **style,
            )
        )
        ax.annotate(
            canvas.short(facts.value(y)),
            ((a + b) / 2, reach),
            (0, 2),
            textcoords="offset points",
            ha="center",
            fontsize=7,
        )
    at = np.stack((np.arange(len(path)), np.zeros(len(path))), axis=1)
    ax.plot(*at.T, **MARKED)
    canvas.draw_requests(ax, facts, path, at, np.isin(path, ends))
    ax.set(
        xticks=at[:, 0],
        xticklabels=path,
        yticks=[],
        xlim=(-0.6, len(path) - 0.4),
        ylim=(-depth - 0.3, depth + 0.8),
        frame_on=False,
    )
    ax.tick_params(labelsize=7, length=0)
    ax.set_xlabel(
        "requests on the path" + (f" ({hidden:,} in the middle left out)" if hidden else "")
    )
    distance, limit = (
        canvas.short(facts.value(each)) for each in (facts.distances[pair], 2 * facts.dual)
    )
    ax.set_title(f"Marked path of the pair {ends}: distance {distance}, 2D = {limit}", fontsize=10)
    canvas.legend(
        ax,
        {
            "marked edge": MARKED,
            "crossed once, with $y_S$": once,
            "crossed twice": twice,
            **canvas.sign_key(facts),
        },
    )
    return ax
