"""The two halves of a ratio for every m: the potential, and the worst play."""

import itertools
from typing import TYPE_CHECKING, Any

from proofs_check import InputError

from ..analysis.potentials.formulas import Potential, profiles
from ..analysis.potentials.replaying import Happening, Play
from . import canvas
from .spacetime import OPTIMAL, WAITING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CURVES = 8
_DASHES = "solid", "dashed", "dotted", "dashdot"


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
    if not isinstance(given := getattr(found, "potential", found), Potential):
        raise InputError("this picture needs a worst case for every m that has an upper bound")
    curves, ax = profiles(given, counter), canvas.axes(ax)
    for number, (points, states) in enumerate(list(curves.items())[:MOST_CURVES]):
        more = f", and {len(states) - 1} more" if len(states) > 1 else ""
        ax.plot(
            *zip(*((float(x), float(y)) for x, y in points)),
            color=("black", "0.6")[number // 4],
            linestyle=_DASHES[number % 4],
            marker=".",
            label=states[0].replace("$", r"\$") + more,
        )
    left_out = f"; {MOST_CURVES} of {len(curves)} curves" if len(curves) > MOST_CURVES else ""
    ax.set_title(f"The potential along counter {counter}{left_out}", fontsize=10)
    ax.set(xlabel=f"$x_{{{counter}}}$", ylabel="V")
    ax.legend(frameon=False, fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.14))
    return ax


def play(found: Any, ax: "Axes | None" = None) -> "Axes":
    """The worst play: a lane for each point, with the prefix and then one cycle, which is shaded.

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
    if not isinstance(given := getattr(found, "play", found), Play):
        raise InputError("this picture needs a worst case for every m, from worst_case(None, …)")
    ax, places = canvas.axes(ax), _places(given.happenings)
    end, since = max(places) + 1, dict[int, float]()
    for x, (_, _, who, points) in zip(places, given.happenings):
        if who == "request":
            ax.plot(x, points[0], markersize=6, zorder=4, **canvas.dot("0.55"))
        else:
            style = canvas.MATCHED if who == "algorithm" else OPTIMAL
            ax.plot(*canvas.arc((x, points[0]), (x, points[1]), (0.012 * end, 0)), gid=who, **style)
        for point in () if who == "OPT" else points:
            if point in since:
                ax.plot([since.pop(point), x], [point] * 2, **WAITING)
            else:
                since[point] = x
    for point, x in since.items():
        ax.plot([x, end], [point] * 2, **WAITING)
    repeated = [x for x, each in zip(places, given.happenings) if each.is_repeated]
    title = f"The algorithm pays {given.online_cost}, and OPT {given.offline_cost}"
    if given.period is not None:
        ax.axvspan(
            min(repeated, default=end - 0.35) - 0.15, end, color="0.94", linewidth=0, zorder=0
        )
        title += f", for each cycle of {given.period.text('ε')}"
    ticks = {each.time.text("ε"): x for x, each in reversed([*zip(places, given.happenings)])}
    ax.set_xticks(
        list(ticks.values()), list(ticks), rotation=45 if len(ticks) > 8 else 0, fontsize=8
    )
    lanes = range(1 + max(point for each in given.happenings for point in each.points))
    ax.set(
        xlabel="time (not to scale)", ylabel="point", yticks=lanes, ylim=(-0.4, len(lanes) - 0.6)
    )
    ax.set_title(title, fontsize=10)
    entries = {"request": canvas.dot("0.55"), "waiting": WAITING}
    canvas.legend(ax, entries | {"the algorithm's match": canvas.MATCHED, "OPT's": OPTIMAL}, 5)
    return ax


def _places(happenings: list[Happening]) -> list[float]:
    places = [0.0]
    for before, each in itertools.pairwise(happenings):
        places.append(places[-1] + (0.3 if each.time == before.time else 1))
    return places
