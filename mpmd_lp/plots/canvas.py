"""What the pictures share: a run's arrays as floats, a layout, markers and a legend."""

import textwrap
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import Array, Evidence, as_certificate, record_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawable: TypeAlias = Report | Certificate  # or any result that holds a certificate
MARKED: dict[str, Any] = {"color": "0.25", "linestyle": (0, (4, 2)), "linewidth": 1}
MATCHED: dict[str, Any] = {"color": "black", "linewidth": 1.4}
OMITTED: dict[str, Any] = {"color": "0.6", "linestyle": (0, (1, 1.5)), "linewidth": 1}
_CHARACTERS_AN_INCH = 13  # of a title


def facts_of(run: Drawable, history_for: str | None = None) -> Evidence:
    """What a picture draws from. `history_for` names one that needs merges and marked edges."""
    certificate = as_certificate(run, "a picture")
    facts = Evidence(record_of(certificate))
    if not facts.count:
        raise InputError("there are no requests to draw")
    if history_for and not certificate.has_run:
        instead = "space_time (--kind space-time) draws its matching"
        if len(certificate.duals):
            instead += ", and laminar_tree (--kind tree) its sets, if they are laminar"
        raise InputError(
            f"{history_for} needs a recorded run, with merges and marked edges, and the "
            f"certificate has none. {instead}"
        )
    if fault := facts.pairing_fault or (certificate.has_run and facts.tree_fault):
        raise InputError(f"the certificate cannot be drawn: {fault}")
    return facts


def floats(facts: Evidence, ticks: Any) -> Array:
    try:
        return np.array(np.asarray(ticks, dtype=object) / facts.requests.scale, dtype=float)
    except OverflowError:
        raise InputError("the values are too large to draw") from None


def short(value: Fraction, digits: int = 4) -> str:
    """Every number in a picture is a decimal, without needless zeros."""
    if 10 ** (digits - 1) <= abs(value) < 10**9:
        return f"{round(value):,}"
    rounded = Context(prec=digits).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{rounded.normalize():{'f' if 1e-4 <= abs(value) < 10**9 else 'g'}}".replace("-", "−")


def distinct(values: list[Fraction]) -> list[str]:
    """With as many digits as it takes to tell them apart."""
    for digits in range(4, 13):
        if len(set(texts := [short(value, digits) for value in values])) == len(values):
            break
    return texts


def literal(text: str) -> str:
    """A user's text, short, and safe from being read as mathematics."""
    return (text if len(text) <= 24 else text[:23] + "…").replace("$", r"\$")


def title(ax: "Axes", *lines: str) -> None:
    """Each line is wrapped to the width of the axes, and stays text whatever a user has named."""
    characters = max(30, int(ax.bbox.width / ax.figure.dpi * _CHARACTERS_AN_INCH))
    wrapped = (textwrap.fill(line, characters) for line in lines)
    ax.set_title("\n".join(wrapped).replace("$", r"\$"), fontsize=10)


def window(shown: Array, facts: Evidence) -> str:
    whole = len(shown) == facts.count
    return "" if whole else f"; requests {shown[0]:,} to {shown[-1]:,} of {facts.count:,}"


def axes(ax: "Axes | None") -> "Axes":
    import matplotlib

    for key in ("pdf.fonttype", "ps.fonttype"):  # publishers refuse Type 3, the default
        matplotlib.rcParams[key] = 42
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(7, 4.6), layout="constrained")[1]


def is_planar(facts: Evidence) -> bool:
    space = facts.requests.space
    return space.kind in ("euclidean", "manhattan", "chebyshev") and len(space.points) <= 2


def layout(facts: Evidence, shown: Array) -> Array:
    """Plane coordinates: the requests' own, or else classical scaling of their distances."""
    space = facts.requests.space
    if space.kind == "uniform":  # scaling would heap its points together
        return np.unique(space.points[0, shown], return_inverse=True)[1][:, None] * [1.0, 0.0]
    if is_planar(facts):
        points = floats(
            facts, space.points[:, shown].astype(object) * space.unit * facts.requests.scale
        )
        return np.vstack((points, np.zeros(len(shown))))[:2].T
    distances = floats(facts, facts.costs.distance(shown[:, None], shown))
    size = distances.max() or 1
    centring = np.eye(len(shown)) - 1 / len(shown)
    values, vectors = np.linalg.eigh(-centring @ (distances / size) ** 2 @ centring / 2)
    plane = (vectors * np.sqrt(values.clip(0)))[:, ::-1] * size
    return np.hstack((plane, np.zeros((len(shown), 1))))[:, :2]


def draw_requests(
    ax: "Axes", facts: Evidence, shown: Array, at: Array, free: Array | None = None
) -> None:
    """Discs, or squares for negative requests. Hollow means free and black means matched; where
    a picture is not about one moment they are grey.
    """
    for place, u in enumerate(shown.tolist()):
        fill = "0.55" if free is None else "white" if free[place] else "black"
        style = dot(fill, "s" if facts.costs.sign[u] < 0 else "o")
        ax.plot(
            *at[place],
            markersize=5.5 if len(shown) <= 20 else 4.2,
            zorder=5,
            gid=f"request {u}",
            **style,
        )


def arc(start: Any, end: Any, bulge: Any) -> Array:
    """The x and y of a curve whose middle is moved by `bulge`."""
    angle = np.linspace(0, np.pi, 41)[:, None]
    line = np.asarray(start) + (1 - np.cos(angle)) / 2 * (np.asarray(end) - start)
    return np.asarray(line + np.sin(angle) * bulge).T


def box(ax: "Axes", corners: tuple[float, ...], rounding: float, gid: str, style: Any) -> None:
    from matplotlib.patches import FancyBboxPatch

    left, bottom, right, top = corners
    shape = f"round,pad=0,rounding_size={rounding}"
    ax.add_patch(
        FancyBboxPatch(
            (left, bottom), right - left, top - bottom, shape, fill=False, gid=gid, **style
        )
    )


def label(ax: "Axes", text: str, at: Any, offset: tuple[float, float], **style: Any) -> None:
    style = {"ha": "center", "va": "bottom", "fontsize": 7, **style}
    ax.annotate(text, tuple(at), offset, textcoords="offset points", **style)


def nesting(spans: Iterable[tuple[int, int]]) -> dict[tuple[int, int], int]:
    """For each of some nested spans, how many levels lie inside it."""
    level: dict[tuple[int, int], int] = {}
    for a, b in sorted(spans, key=lambda span: span[1] - span[0]):
        level[a, b] = max(
            (each + 1 for (c, d), each in level.items() if a <= c and d <= b), default=0
        )
    return level


def dot(fill: str, marker: str = "o") -> dict[str, Any]:
    return {"linestyle": "", "marker": marker, "markerfacecolor": fill, "color": "black"}


def request_key(facts: Evidence, name: str | None = None) -> dict[str, dict[str, Any]]:
    if facts.costs.bipartite:
        return {"positive": dot("0.55"), "negative": dot("0.55", "s")}
    return {name: dot("0.55")} if name else {}


def legend(
    ax: "Axes", entries: dict[str, dict[str, Any]], drop: float = 4.2, columns: int | None = None
) -> None:
    """Below the axes, `drop` lines down, where it hides nothing."""
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], label=label, **style) for label, style in entries.items()]
    if columns is None:
        columns = 4 if ax.bbox.width / ax.figure.dpi > 4.8 else 3
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=drop,
        ncols=columns,
        frameon=False,
        fontsize=8,
    )
