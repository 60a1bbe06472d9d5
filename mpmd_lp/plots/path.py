"""One pair's marked path, and the sets that it crosses."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import InputError
from proofs_check.toolkit import Array, Evidence, path_between, whole

from . import canvas
from .canvas import MARKED, OMITTED, Drawable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AT_EACH_END = 6
SIDE = 0.11
LEAST_WIDTH, LEAST_HEIGHT = 3.5, 3  # so that the boxes of a short path stay boxes
SHORT_PATH = 4
ONCE: dict[str, Any] = {"color": "black", "linewidth": 1.5}
TWICE: dict[str, Any] = {"color": "0.45", "linewidth": 1}


def marked_path(run: Drawable, request: int | None = None, ax: "Axes | None" = None) -> "Axes":
    """Lemma 9: the marked path between a pair, and the sets with y > 0 that it crosses.

    Sets that cut the path alike share one box, with the sum of their y. The middle of a long path
    is left out, with the sets that end there.

    Parameters
    ----------
    run
        A report, a certificate, a worst case or a counterexample.
    request
        One end of the pair. By default, the most distant pair.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the certificate has no run that grows sets, or no such request.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.random_instance(pairs=3, seed=1))
    >>> ax = mp.plots.marked_path(report, request=0)
    """
    facts = canvas.facts_of(run, history_for="marked_path (--kind path)")
    matches = facts.matches
    if request is not None and whole(request, "the request") >= facts.count:
        raise InputError(f"there is no request {request}: the last is {facts.count - 1}")
    pair = int(
        (
            facts.distances if request is None else (matches.u == request) | (matches.v == request)
        ).argmax()
    )
    ends = int(matches.u[pair]), int(matches.v[pair])
    if (path := path_between(zip(facts.run.u.tolist(), facts.run.v.tolist()), *ends)) is None:
        raise InputError(f"no marked path joins the pair {ends}")
    ax, hidden = (
        canvas.axes(ax),
        len(path) - 2 * AT_EACH_END if len(path) > 2 * AT_EACH_END + 2 else 0,
    )
    shown = np.array(path[:AT_EACH_END] + path[AT_EACH_END + hidden :])
    boxes = _boxes(facts, shown, bool(hidden))
    # Each side of a box takes a little room between two requests.
    sides = [
        sum(a == at for a, _ in boxes) + sum(b == at - 1 for _, b in boxes)
        for at in range(len(shown))
    ]
    widths = 0.8 + SIDE * np.array(sides, float)
    if hidden:
        widths[AT_EACH_END] += 1  # room for the gap
    x = np.cumsum(widths)
    for at, (u, v) in enumerate(itertools.pairwise(shown.tolist())):
        if hidden and at == AT_EACH_END - 1:
            ax.plot(x[at : at + 2], [0, 0], gid="omitted", **OMITTED)
            canvas.label(
                ax, f"{hidden:,} more", (x[at : at + 2].mean(), 0), (0, -2), va="top", fontsize=6
            )
        else:
            ax.plot(x[at : at + 2], [0, 0], gid=f"marked {u} {v}", **MARKED)
        if len(path) == 2:
            length = canvas.short(facts.value(facts.distances[pair]), 3)
            canvas.label(ax, f"d = {length}", (x.mean(), 0), (0, 3), fontsize=10, gid="length")
    depth = _draw(ax, facts, shown, x, boxes)
    canvas.draw_requests(ax, facts, shown, np.stack((x, 0 * x), axis=1))
    spare = max(0, LEAST_WIDTH - x[-1]) / 2
    height = max(depth, LEAST_HEIGHT)
    ax.set(
        xlim=(0.2 - spare, x[-1] + 0.5 + SIDE * depth + spare),
        ylim=(-height - 0.3, height + 0.8),
        yticks=[],
        frame_on=False,
    )
    ax.set_xticks(x, list(map(str, shown)), fontsize=10 if len(path) <= SHORT_PATH else 7)
    ax.tick_params(length=0)
    ax.set_xlabel("requests on the path")
    distance, limit = (
        canvas.short(facts.value(each)) for each in (facts.distances[pair], 2 * facts.dual)
    )
    ax.set_title(f"Marked path of the pair {ends}: distance {distance}, 2D = {limit}", fontsize=10)
    entries = {**canvas.request_key(facts, "request"), "marked edge": MARKED}
    entries |= {"crossed once, with $y_S$": ONCE}
    entries |= {"crossed twice": TWICE} if len(path) > 2 else {}
    canvas.legend(
        ax, entries | ({"left out, with the sets that end there": OMITTED} if hidden else {})
    )
    return ax


def _boxes(facts: Evidence, shown: Array, has_gap: bool) -> dict[tuple[int, int], int]:
    """For each stretch of the path, the y of the sets that hold exactly that stretch."""
    forest = facts.forest
    sets = np.flatnonzero(forest.y > 0)
    offset = forest.start[shown][:, None] - forest.start[sets]
    holds = (offset >= 0) & (offset < forest.size[sets])
    crossed = holds.any(axis=0) & ~holds.all(axis=0)
    if has_gap:
        crossed &= holds[AT_EACH_END - 1] == holds[AT_EACH_END]
    boxes: dict[tuple[int, int], int] = {}
    for column in np.flatnonzero(crossed):
        a, b = np.flatnonzero(holds[:, column])[[0, -1]].tolist()
        boxes[a, b] = boxes.get((a, b), 0) + int(forest.y[sets[column]])
    return boxes


def _draw(
    ax: "Axes", facts: Evidence, shown: Array, x: Array, boxes: dict[tuple[int, int], int]
) -> int:
    """Return how deeply the boxes nest."""
    level = canvas.nesting(boxes)
    size = 10 if len(shown) <= SHORT_PATH else 7 if x[-1] < 12 else 5.5
    for (a, b), y in boxes.items():
        left = x[a] - 0.3 - SIDE * sum(c == a and d < b for c, d in boxes)
        right = x[b] + 0.3 + SIDE * sum(d == b and c > a for c, d in boxes)
        reach, style = 1 + level[a, b], ONCE if a == 0 or b == len(shown) - 1 else TWICE
        canvas.box(ax, (left, -reach, right, reach), 0.1, f"box {shown[a]} {shown[b]}", style)
        at, gid = ((left + right) / 2, reach), f"y {shown[a]} {shown[b]}"
        canvas.label(ax, canvas.short(facts.value(y), 3), at, (0, 1.5), gid=gid, fontsize=size)
    return 1 + max(level.values(), default=0)
