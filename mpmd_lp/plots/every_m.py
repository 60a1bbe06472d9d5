"""The two halves of a ratio for every m: the potential, and the worst play."""

import itertools
import math
from typing import TYPE_CHECKING, Any, NamedTuple

from proofs_check import InputError

from ..analysis.potentials.formulas import Potential, Profile, profiles
from ..analysis.potentials.replaying import Happening, Play
from ..analysis.questions.results import WorstCase, heading_of
from . import canvas
from .spacetime import OPTIMAL, WAITING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CURVES = 8
_DASHES = "solid", "dashed", "dotted", "dashdot"
_MOST_TIMES = 20  # that get a label
_MOST_LEVEL_TIMES = 7  # beyond, the labels are slanted

PlacedEvent = tuple[float, Happening]  # with its place along the axis


class _Side(NamedTuple):
    """The algorithm or OPT: how far beside a point's lane it is drawn, and in which styles."""

    who: str
    offset: float
    waiting: dict[str, Any]
    matching: dict[str, Any]


_OPT_WAITS = {"color": "0.35", "linewidth": 2, "linestyle": (0, (1, 1))}
_AT_ONE_POINT: dict[str, Any] = {"color": "black", "linestyle": "", "marker": "x", "markersize": 4}
_SIDES = (
    _Side("algorithm", 0.1, WAITING, canvas.MATCHED),
    _Side("OPT", -0.1, _OPT_WAITS, OPTIMAL),
)
_KEY = {
    "request": canvas.dot("0.55"),
    "a match at one point": _AT_ONE_POINT,
    "the algorithm waits": WAITING,
    "the algorithm matches": canvas.MATCHED,
    "OPT waits": _OPT_WAITS,
    "OPT pays for the way": OPTIMAL,
}


def potential(found: Any, ax: "Axes | None" = None, *, counter: int = 0) -> "Axes":
    """V along one counter, with the others at 0. States on which it is the same share a curve.

    Parameters
    ----------
    found
        A worst case for every m, or its `potential`.
    ax
        Where to draw. By default, a new figure.
    counter
        The counter's number.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If there is no potential, as for an unbounded ratio, or no such counter.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> len(mp.plots.potential(mp.worst_case(None, mp.TwoSources())).lines)
    2
    """
    given = getattr(found, "potential", found)
    if not isinstance(given, Potential):
        raise InputError(
            "this picture needs a counter algorithm's worst case for every m, with an upper bound"
        )
    curves = profiles(given, counter)
    ax = canvas.axes(ax)
    title = f"The potential along counter {counter}"
    if len(curves) > MOST_CURVES:
        title += f" is too large to draw with names: it has {len(curves):,} curves"
        for points in curves:
            ax.plot(*_as_floats(points), color="0.6", linewidth=0.6)
    else:
        entries = {}
        for number, (points, rows) in enumerate(curves.items()):
            shade, dashes = divmod(number, len(_DASHES))
            style: dict[str, Any] = {"color": ("black", "0.6")[shade], "linestyle": _DASHES[dashes]}
            more = f", and {len(rows) - 1} more" if len(rows) > 1 else ""
            label = rows[0].replace("$", r"\$") + more
            ax.plot(*_as_floats(points), marker=".", label=label, **style)
            entries[label] = style
        canvas.legend(ax, entries, columns=1)
    canvas.title(ax, *_heading(found), title)
    ax.set(xlabel=f"$x_{{{counter}}}$", ylabel="V")
    return ax


def _as_floats(points: Profile) -> tuple[list[float], list[float]]:
    return [float(x) for x, _ in points], [float(y) for _, y in points]


def _heading(found: Any) -> list[str]:
    """A potential or a play alone does not know its algorithm."""
    return [heading_of(found).text] if isinstance(found, WorstCase) else []


def play(found: Any, ax: "Axes | None" = None) -> "Axes":
    """The worst play: a lane for each point in use, the prefix, and then one shaded cycle.

    What the algorithm does is just above each lane, and what OPT does just below it.
    Instants are evenly spaced, so that those ε apart can be seen. So are the events of an instant.

    Parameters
    ----------
    found
        A worst case for every m, or its `play`.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        For anything else.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.plots.play(mp.worst_case(None, mp.TwoSources())).get_ylabel()
    'point'
    """
    given = getattr(found, "play", found)
    if not isinstance(given, Play):
        raise InputError("this picture needs a worst case for every m, from worst_case(None, …)")
    ax = canvas.axes(ax)
    places = _places(given.happenings)
    events = list(zip(places, given.happenings))
    end = max(places) + 1
    for x, each in events:
        if each.who == "request":
            ax.plot(x, each.points[0], markersize=6, zorder=4, **canvas.dot("0.55"))
    for side in _SIDES:
        _draw_side(ax, side, events, end)

    title = f"The algorithm pays {given.online_cost}, and OPT {given.offline_cost}"
    if given.period is not None:
        start = min((x for x, each in events if each.is_repeated), default=end - 0.35)
        ax.axvspan(start - 0.15, end, color="0.94", linewidth=0, zorder=0)
        title += f", for each cycle of {given.period.text('ε')}"
    canvas.title(ax, *_heading(found), title)
    is_slanted = _label_axes(ax, events)
    canvas.legend(ax, _KEY, drop=8 if is_slanted else 4.2, columns=3)
    return ax


def _draw_side(ax: "Axes", side: _Side, events: list[PlacedEvent], end: float) -> None:
    """Where the algorithm or OPT holds a request, and how it gets rid of it."""
    held_since: dict[int, float] = {}
    for x, each in events:
        if each.who not in ("request", side.who):
            continue
        if each.who == side.who:
            one, other = ((x, point + side.offset) for point in each.points)
            bulge = math.copysign(0.012 * end, side.offset), 0
            ax.plot(*canvas.arc(one, other, bulge), gid=side.who, **side.matching)
        for point in each.points:
            height = point + side.offset
            if point not in held_since:
                held_since[point] = x
                continue
            ax.plot(
                [held_since.pop(point), x], [height] * 2, gid=f"{side.who} waits", **side.waiting
            )
            if each.who == "request":
                ax.plot(x, height, gid=f"{side.who} at one point", **_AT_ONE_POINT)
    for point, x in held_since.items():
        ax.plot([x, end], [point + side.offset] * 2, gid=f"{side.who} waits", **side.waiting)


def _label_axes(ax: "Axes", events: list[PlacedEvent]) -> bool:
    """Label each instant, or of very many only some. Return whether the labels are slanted."""
    first_places: dict[str, float] = {}
    for x, each in events:
        first_places.setdefault(each.time.text("ε"), x)
    stride = math.ceil(len(first_places) / _MOST_TIMES)
    texts = list(first_places)[::stride]
    is_slanted = len(texts) > _MOST_LEVEL_TIMES
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if is_slanted else {}
    ax.set_xticks([first_places[text] for text in texts], texts, fontsize=8, **slant)
    lanes = 1 + max(point for _, each in events for point in each.points)
    ax.set(xlabel="time (not to scale)", ylabel="point")
    ax.set(yticks=range(lanes), ylim=(-0.4, lanes - 0.6))
    return is_slanted


def _places(happenings: list[Happening]) -> list[float]:
    places = [0.0]
    for before, each in itertools.pairwise(happenings):
        places.append(places[-1] + (0.3 if each.time == before.time else 1))
    return places
