"""The active sets at one moment, in the manner of the paper's Figure 1."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check.toolkit import Array, Evidence, Number, exact

from . import canvas
from .canvas import MARKED, MATCHED, OMITTED, Drawable
from .moment import STYLES, Moment, SetToDraw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

IN_PLACE_UP_TO = 16
CLEARANCE = 0.125  # twice the widest outline, in a picture 1 wide
ROW = 20  # requests, unless one set has more


def active_sets(run: Drawable, time: Number | None = None, ax: Axes | None = None) -> Axes:
    """The active sets just after the events at one time.

    Outlines show who belongs to a set; their width is not y_S. Requests in the plane keep their
    places if no outlines would touch. Otherwise they stand in rows, in the order of the laminar
    tree. Three levels of inactive sets are drawn, without the singletons. Of over 28 requests, the
    free and the latest are drawn, and each set counts the rest of its members.

    Parameters
    ----------
    run
        A report, a certificate, a worst case or a counterexample.
    time
        By default, that of the middle merge.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the certificate has no run that grows sets.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.random_instance(pairs=3, seed=1))
    >>> ax = mp.plots.active_sets(report, time=40)
    """
    facts = canvas.facts_of(run, history_for="active_sets (--kind sets)")
    ax = canvas.axes(ax)
    middle = facts.born[(facts.count + facts.forest.root - 1) // 2]
    when = facts.value(middle) if time is None else exact(time, "the time")
    moment, places = Moment(facts, math.floor(when * facts.requests.scale)), _untangled(facts)
    at = _in_rows(ax, moment) if places is None else _in_place(ax, moment, places)
    canvas.draw_requests(ax, facts, moment.shown, at, moment.is_free[moment.shown])
    ax.set(xticks=[], yticks=[], aspect="equal", frame_on=False)
    title, entries = (
        f"Active sets at τ = {canvas.short(when)}",
        {**STYLES, "marked edge": MARKED, "matching edge": MATCHED},
    )
    if len(moment.shown) < moment.arrived:
        title += f": {len(moment.shown)} of {moment.arrived:,} requests so far"
        if moment.hidden_sets:
            title += f"\n{moment.hidden_sets:,} more active set(s) are not shown"
        entries["edge to a request not shown"] = OMITTED
    ax.set_title(title, fontsize=10)
    entries |= {
        "free": canvas.dot("white"),
        "matched": canvas.dot("black"),
        **canvas.request_key(facts),
    }
    canvas.legend(ax, entries, drop=0.3)
    return ax


def _untangled(facts: Evidence) -> Array | None:
    """True places, about 1 wide, if all marked edges keep clear of the other requests and of each
    other. It looks at the whole run, so that its pictures at different times line up.
    """
    if not canvas.is_planar(facts) or facts.count > IN_PLACE_UP_TO:
        return None
    points = canvas.layout(facts, np.arange(facts.count))
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    edges = [
        *zip(facts.run.u.tolist(), facts.run.v.tolist()),
        *((u, u) for u in range(facts.count)),
    ]
    along = np.linspace(0, 1, 25)[:, None]
    for (a, b), (u, v) in itertools.permutations(edges, 2):
        nearest = _from_segment(
            points[a] + along * (points[b] - points[a]), points[u], points[v]
        ).min()
        if {a, b}.isdisjoint((u, v)) and nearest < CLEARANCE:
            return None
    return points


def _in_place(ax: Axes, moment: Moment, places: Array) -> Array:
    """Each outline keeps one distance from its set's marked tree, wider for outer sets."""
    low, high = places.min(axis=0) - 0.12, places.max(axis=0) + 0.12
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 220).T), axis=2)
    pieces = [*moment.marked, *((u, u) for u in moment.shown.tolist())]
    fields = {(u, v): _from_segment(grid, places[u], places[v]) for u, v in pieces}
    for each in moment.sets:
        members = set(moment.shown[each.low : each.high].tolist())
        field = np.min(
            [field for ends, field in fields.items() if members.issuperset(ends)], axis=0
        )
        style: dict[str, Any] = {f"{name}s": [value] for name, value in STYLES[each.kind].items()}
        outline = ax.contour(
            *grid.transpose(2, 0, 1), field, [0.038 + 0.008 * each.level], zorder=2, **style
        )
        outline.set_gid(f"{each.kind} {each.number}")
    for u, v in moment.marked:
        ax.plot(*places[[u, v]].T, zorder=3, gid=f"marked {u} {v}", **MARKED)
    for u, v in moment.matched:
        chord = places[v] - places[u]
        bulge = chord[::-1] * [1, -1] * 0.024 / np.linalg.norm(chord)
        ax.plot(*canvas.arc(places[u], places[v], bulge), zorder=4, gid=f"match {u} {v}", **MATCHED)
    for u in moment.shown.tolist():
        away = sum(
            (places[u] - places[sum(edge) - u] for edge in moment.marked if u in edge),
            np.array([0, 1e-3]),
        )
        canvas.label(
            ax, str(u), places[u], tuple(7.5 * away / np.linalg.norm(away)), va="center", zorder=6
        )
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return places[moment.shown]


def _in_rows(ax: Axes, moment: Moment) -> Array:
    """Marked edges arch over the row and matching edges under it, inside their set's box."""
    active = sorted(
        (each for each in moment.sets if each.kind != "inactive set"), key=lambda s: s.low
    )
    at, rows, x = np.zeros((len(moment.shown), 2)), list[list[SetToDraw]](), math.inf
    for each in active:
        if x + each.high - each.low > ROW:
            rows.append([])
            x = 0
        rows[-1].append(each)
        if each.hidden:
            x += 2.2
        for place in range(each.low, each.high):
            x += 0.16 * sum(other.low == place for other in moment.sets)
            at[place, 0] = x
            x += 1 + 0.16 * sum(other.high == place + 1 for other in moment.sets)
        x += 0.1
    width, top = max(8, at[:, 0].max(initial=0) + 1), 0.0
    tall = min(
        1.6, 0.075 * width / max(1, len(rows)) ** 0.8
    )  # of an arc between neighbours, doubled
    for row in rows:
        reach = max(_reach(each, tall) for each in row)
        at[row[0].low : row[-1].high, 1] = top - reach
        for place in range(row[0].low, row[-1].high):
            canvas.label(
                ax,
                str(moment.shown[place]),
                (at[place, 0], top - 2 * reach),
                (0, -3),
                va="top",
                fontsize=7 if width < 24 or moment.arrived < 100 else 5.5,
                rotation=90 if moment.arrived > 999 and width > 16 else 0,
            )
        top -= 2 * reach + 0.06 * width
    for each in moment.sets:
        _row_box(ax, moment, each, at, tall)
    ax.set(xlim=(-0.9, width), ylim=(min(top, -1), 0.3))
    return at


def _height(span: float, tall: float) -> float:
    return tall * 0.45 * span**0.55


def _reach(each: SetToDraw, tall: float) -> float:
    return _height(each.high - each.low - 1 + bool(each.hidden), tall) + 0.34 + 0.16 * each.level


def _row_box(ax: Axes, moment: Moment, each: SetToDraw, at: Array, tall: float) -> None:
    (left, y), right = at[each.low], at[each.high - 1, 0]
    pad, reach, rest = 0.34 + 0.14 * each.level, _reach(each, tall), left - 1.6
    room_for_hidden = 2.1 if each.hidden else 0
    corners = left - pad - room_for_hidden, y - reach, right + pad, y + reach
    canvas.box(ax, corners, 0.3, f"{each.kind} {each.number}", STYLES[each.kind])
    if each.kind == "inactive set":
        return
    if each.hidden:
        text = f"{each.hidden:,}\nmore"
        if each.hidden_free:
            text += f"\n({each.hidden_free:,} free)"
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
        canvas.label(
            ax,
            text,
            (rest, y),
            (0, 0),
            va="center",
            fontsize=6,
            bbox=backing,
            zorder=5,
            gid=f"omitted {each.number}",
        )
    place = {
        u: spot for spot, u in enumerate(moment.shown.tolist()) if each.low <= spot < each.high
    }
    for kind, edges, side, style in (
        ("marked", moment.marked, 1, MARKED),
        ("match", moment.matched, -1, MATCHED),
    ):
        for u, v in (edge for edge in edges if not place.keys().isdisjoint(edge)):
            a, b = (place.get(w, each.low - 1) for w in (u, v))
            ends = [(at[spot, 0] if spot >= each.low else rest, y) for spot in (a, b)]
            whole = min(a, b) >= each.low
            curve = canvas.arc(ends[0], ends[1], (0, side * _height(abs(a - b), tall)))
            ax.plot(
                *curve,
                zorder=3,
                gid=f"{kind if whole else 'omitted edge'} {u} {v}",
                **(style if whole else OMITTED),
            )


def _from_segment(points: Array, start: Array, end: Array) -> Array:
    """The distance from a segment to each point."""
    chord = end - start
    along = ((points - start) @ chord / (chord @ chord or 1)).clip(0, 1)
    return np.linalg.norm(points - start - along[..., None] * chord, axis=-1)
