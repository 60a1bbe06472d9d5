"""Space against time: who waited how long, for whom; and whom OPT would have chosen."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import Certificate, InputError
from proofs_check.toolkit import Array, Evidence, Number, as_certificate, exact

from ..analysis.questions.refuting import Counterexample, refutation_of
from ..analysis.questions.results import WorstCase, heading_of, limit_instance_in
from ..analysis.search.limit_instances import LimitInstance
from ..certification import certify
from . import canvas
from .canvas import MATCHED, Drawable, floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Arc = tuple[int, int, tuple[float, float]]  # two requests, and the times of the arc's ends
SHOWN, LISTED_POINTS = 40, 6
HAIR = 0.004  # of the picture's width
BAND = "0.94"
WAITING: dict[str, Any] = {"color": "0.72", "linewidth": 2.6, "solid_capstyle": "butt"}
OPTIMAL: dict[str, Any] = {"color": "black", "linewidth": 1.3, "linestyle": (0, (1, 1.2))}
LEAVES: dict[str, Any] = {"color": "0.35", "marker": ">", "markersize": 4, "linestyle": ""}


def space_time(
    run: Drawable, time: Number | None = None, ax: Axes | None = None, *, optimum: bool = False
) -> Axes:
    """Each request waits in a lane of its own, from its arrival to its match.

    Lanes are in order of position, and spread so that none coincide. A match is an arc, whose ends
    are at its time. A worst case is drawn with an ε that is large enough to see, and labelled in
    terms of it. In any other run, "+ε" marks an arrival that comes too soon after another event to
    see.

    Parameters
    ----------
    run
        A report, a certificate, a worst case or a counterexample.
    time
        At most 40 requests are drawn, from this time on. A partner that is not among them is given
        by its number.
    ax
        Where to draw. By default, a new figure.
    optimum
        Also join OPT's pairs, at their arrivals.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the run is not a legal matching, or `optimum` is asked for where OPT is out of reach.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.random_instance(pairs=3, seed=1))
    >>> ax = mp.plots.space_time(report, optimum=True)
    """
    heading = _heading_lines(run)
    in_limit = limit_instance_in(run)
    if in_limit is not None and len(in_limit.runs) == 1:
        run = _sample_run(in_limit)
    facts = canvas.facts_of(run)
    best = [] if not optimum else _optimal_pairs(run) if in_limit is None else in_limit.optimal
    ax, arrival, matches = canvas.axes(ax), floats(facts, facts.requests.arrival), facts.matches
    begin = 0
    if time is not None:
        start = exact(time, "the time") * facts.requests.scale
        begin = int((facts.requests.arrival.astype(object) < start).sum())
    shown = np.arange(begin := min(begin, facts.count - 1), min(begin + SHOWN, facts.count))
    lane, has_bands = _lanes(ax, facts, shown, in_limit)
    near = np.isin(matches.u, shown) | np.isin(matches.v, shown)
    times = floats(facts, matches.time[near])
    made, wanted = list[Arc](), list[Arc]()
    for u, v, when in zip(matches.u[near].tolist(), matches.v[near].tolist(), times):
        for own, other in ((u, v), (v, u)):
            if own in lane:
                ax.plot([arrival[own], when], [lane[own]] * 2, gid=f"waiting {own}", **WAITING)
            if own in lane and other not in lane:
                ax.plot(when, lane[own], gid=f"omitted {own} {other}", **LEAVES)
                canvas.label(ax, f"with {other}", (when, lane[own]), (5, 0), ha="left", va="center")
        if u in lane and v in lane:
            made.append((u, v, (when, when)))
    for u, v in best:
        if u in lane and v in lane:
            wanted.append((u, v, (arrival[u], arrival[v])))
        elif own := [w for w in (u, v) if w in lane]:
            canvas.label(
                ax,
                f"OPT: {u + v - own[0]}",
                (arrival[own[0]], lane[own[0]]),
                (-5, 0),
                ha="right",
                va="center",
            )
    span = (times.max() - arrival[begin]) or 1
    _draw_arcs(ax, made, lane, span, "match", MATCHED)
    _draw_arcs(ax, wanted, lane, -span, "optimal", OPTIMAL)
    canvas.draw_requests(
        ax, facts, shown, np.array([(arrival[u], lane[u]) for u in shown.tolist()])
    )
    ax.margins(x=0.12 if len(shown) < facts.count else 0.06, y=0.08)
    ax.set(xlabel="time", ylabel="request")
    ax.locator_params(axis="x", nbins=6)
    if times.max() == arrival[begin]:
        ax.set_xticks(times[:1])
    title = "Waiting and matching"
    if best:
        u, v = np.array(best).T
        total, least = facts.waiting + facts.connection, sum(facts.costs.cost(u, v).tolist())
        costs = [canvas.short(facts.value(each)) for each in (total, least)]
        if in_limit is not None:
            costs = [each.text(in_limit.symbol) for each in (in_limit.total, in_limit.optimum)]
        title = f"The run costs {costs[0]}, and OPT {costs[1]}"
    if in_limit is None:
        _mark_hairs(ax, facts, lane, span)
    else:
        _label_in_steps(ax, in_limit, lane)
    if facts.requests.space.kind == "matrix":
        _show_distances(ax, facts, lane, in_limit, [*made, *wanted])
    canvas.title(ax, *heading, title + canvas.window(shown, facts))
    entries = {
        **canvas.request_key(facts, "arrival"),
        "waiting": WAITING,
        "the run's match": MATCHED,
    }
    entries |= {"OPT's match": OPTIMAL} if best else {}
    entries |= {"one point": {"color": BAND, "linewidth": 8}} if has_bands else {}
    canvas.legend(ax, entries | ({"partner not shown": LEAVES} if len(shown) < facts.count else {}))
    return ax


def _draw_arcs(
    ax: Axes, arcs: list[Arc], lane: dict[int, float], span: float, kind: str, style: Any
) -> None:
    """Each bulges further than the shorter ones beside it, so that no two run together."""
    height, drawn = max(*lane.values(), 1), list[tuple[float, float, float, float]]()
    for u, v, at in sorted(arcs, key=lambda arc: abs(lane[arc[0]] - lane[arc[1]])):
        low, high = sorted((lane[u], lane[v]))
        bulge = 0.012 + 0.1 * (high - low) / height
        if at[0] == at[1]:
            beside = (
                size + min(0.035, 0.25 / len(arcs))
                for time, bottom, top, size in drawn
                if abs((time - at[0]) / span) < 0.01 and bottom < high and low < top
            )
            drawn.append((at[0], low, high, bulge := max([bulge, *beside])))
        else:
            bulge *= 0.4
        curve = canvas.arc((at[0], lane[u]), (at[1], lane[v]), (bulge * span, 0))
        ax.plot(*curve, gid=f"{kind} {u} {v}", zorder=3, **style)


def _optimal_pairs(run: Drawable) -> list[tuple[int, int]]:
    certificate, claims = as_certificate(run, "a picture"), ["weak-duality"]
    if (
        pairs := certify(
            certificate, claims=claims, full_lp_limit=0, laminar_lp_limit=0
        ).optimal_matching
    ) is None:
        raise InputError("OPT is not proven for this run; certify it with a higher --optimum-limit")
    return pairs


def _sample_run(in_limit: LimitInstance) -> Certificate:
    matches = [(u, v, time.whole + time.steps * in_limit.step) for u, v, time in in_limit.runs[0]]
    return Certificate.from_sets(in_limit.sample.instance(), matches, {})


def _label_in_steps(ax: Axes, in_limit: LimitInstance, lane: dict[int, float]) -> None:
    """The axis has the times of the limit, and an event that is off them says by how much."""
    arrivals = [(time, u) for u, time in enumerate(in_limit.times)]
    matches = [(time, min(u, v, key=lambda w: lane.get(w, 0))) for u, v, time in in_limit.runs[0]]
    above, below = ((0, 4), "bottom"), ((0, -5), "top")
    for events, (offset, side) in ((arrivals, above), (matches, below)):
        for time, u in events:
            is_said_already = events is matches and time in in_limit.times
            if time.steps and u in lane and not is_said_already:
                at = float(time.whole + time.steps * in_limit.step), lane[u]
                canvas.label(ax, time.text(in_limit.symbol), at, offset, va=side, gid=f"time {u}")
    if in_limit.symbol == "ε":
        wholes = sorted({time.whole for time, _ in arrivals + matches})
        ax.set_xticks(list(map(float, wholes)), list(map(str, wholes)))
    if in_limit.has_steps:
        ax.set_xlabel(f"time, drawn with {in_limit.symbol} = {in_limit.step}")


def _mark_hairs(ax: Axes, facts: Evidence, lane: dict[int, float], span: float) -> None:
    arrival, ticks = facts.requests.arrival.tolist(), facts.matches.time.tolist()
    hairs = []
    for u in lane if len(lane) == facts.count else ():
        earlier = [time for time in (*arrival, *ticks) if time < arrival[u]]
        if earlier and floats(facts, gap := arrival[u] - max(earlier)) < HAIR * span:
            hairs.append(facts.value(gap))
            canvas.label(ax, "+ε", (floats(facts, arrival[u]), lane[u]), (0, 4), gid=f"time {u}")
    if hairs:
        ax.set_xlabel(f"time; +ε is at most {canvas.short(max(hairs), 2)} after the event before")


def _show_distances(
    ax: Axes,
    facts: Evidence,
    lane: dict[int, float],
    in_limit: LimitInstance | None,
    arcs: list[Arc],
) -> None:
    """Between all points, if they are few; or else between the two requests of each arc."""

    def text(u: int, v: int) -> str:
        if in_limit is not None:
            return in_limit.distances[u][v].text(in_limit.symbol)
        return canvas.short(facts.value(facts.costs.distance(np.array([u]), np.array([v]))[0]))

    space = facts.requests.space
    point_of = {int(space.points[0, u]): u for u in sorted(lane, reverse=True)}
    if len(point_of) > LISTED_POINTS:
        for u, v, at in arcs:
            middle = sum(at) / 2, (lane[u] + lane[v]) / 2
            canvas.label(
                ax, text(u, v), middle, (0, 0), va="center", fontsize=6, gid=f"distance {u} {v}"
            )
        return
    names = {u: _name_of_point(facts, u, in_limit) for u in point_of.values()}
    pairs = itertools.combinations(sorted(names), 2)
    listed = "\n".join(f"d({names[u]}, {names[v]}) = {text(u, v)}" for u, v in pairs)
    beside = {"xycoords": "axes fraction", "ha": "left", "va": "top", "gid": "distances"}
    canvas.label(ax, listed, (1, 1), (30 + 4 * max(map(len, names.values())), 0), **beside)


def _name_of_point(facts: Evidence, u: int, in_limit: LimitInstance | None) -> str:
    """A worst case's own points have no names, and its table lists distances between requests. So
    each goes by its first request, which is u.
    """
    if in_limit is not None and in_limit.sample.given is None:
        return str(u)
    space = facts.requests.space
    point = int(space.points[0, u])
    return canvas.literal(space.labels[point] if space.labels else str(point))


def _lanes(
    ax: Axes, facts: Evidence, shown: Array, in_limit: LimitInstance | None
) -> tuple[dict[int, float], bool]:
    """Requests at one point are neighbours, on one shaded band that names its position. Also
    return whether there is any band.
    """
    along = canvas.layout(facts, shown)[:, 0]
    place = (facts.costs.distance(shown[:, None], shown) == 0).argmax(axis=1)
    along = along[place]
    outward = np.where(2 * along < along.min() + along.max(), -shown, shown)  # so that arcs nest
    order = np.lexsort((outward, place, along))
    stretch = (0.5 if len(shown) <= 20 else 0.1) * len(shown) / (np.ptp(along) or 1)
    heights = np.arange(len(shown)) + (along[order] - along.min()) * stretch
    size = 8 if len(shown) <= 20 else 6
    ax.set_yticks(heights, [str(u) for u in shown[order]], fontsize=size)
    space, middles, names = facts.requests.space, [], []
    for first in dict.fromkeys(place[order].tolist()):
        band = heights[place[order] == first]
        if len(band) > 1:
            ax.axhspan(band[0] - 0.4, band[-1] + 0.4, color=BAND, linewidth=0, zorder=0)
        point = space.points[:, shown[first]].tolist()
        middles.append(band.mean())
        if space.kind in ("matrix", "uniform"):
            names.append(_name_of_point(facts, int(shown[first]), in_limit))
        elif in_limit is not None:  # its sample lies on a line, measured from one end
            end = int(shown[space.points[0, shown].argmin()])
            names.append(in_limit.distances[end][shown[first]].text(in_limit.symbol))
        elif space.kind != "geographic" and len(point) <= 2:
            names.append(", ".join(canvas.short(x * space.unit).replace(",", "") for x in point))
    if names:
        side = ax.secondary_yaxis("right")
        side.set_ticks(middles, names, fontsize=size)
        side.set_ylabel(
            "point" if space.kind in ("matrix", "uniform") else "position (not to scale)"
        )
    return dict(zip(shown[order].tolist(), heights.tolist())), len(middles) < len(shown)


def _heading_lines(run: object) -> list[str]:
    """What a result is about. A plain run has no heading."""
    if isinstance(run, WorstCase):
        return [heading_of(run).text]
    if isinstance(run, Counterexample):
        return [f"a counterexample for {refutation_of(run).heading.text}"]
    return []
