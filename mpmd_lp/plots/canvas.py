"""What the pictures share: a run's arrays as floats, a layout, markers and a legend."""

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import Array, Evidence, readable, record_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Subject: TypeAlias = Report | Certificate
MARKED: dict[str, Any] = {"color": "0.25", "linestyle": (0, (4, 2)), "linewidth": 1}
MATCHED: dict[str, Any] = {"color": "black", "linewidth": 1.4}


def facts_of(run: Subject, needs_sets: bool = True) -> Evidence:
    certificate = run.certificate if isinstance(run, Report) else run
    if not isinstance(certificate, Certificate):
        raise InputError(f"a picture needs a Report or a Certificate, not a {type(run).__name__}")
    facts = Evidence(record_of(certificate))
    if not facts.count:
        raise InputError("there are no requests to draw")
    if needs_sets and not certificate.has_run:
        raise InputError("this picture needs a recorded run, and the certificate has none")
    if fault := facts.pairing_fault or (certificate.has_run and facts.tree_fault):
        raise InputError(f"the certificate cannot be drawn: {fault}")
    return facts


def floats(facts: Evidence, ticks: Any) -> Array:
    try:
        return np.array(np.asarray(ticks, dtype=object) / facts.requests.scale, dtype=float)
    except OverflowError:
        raise InputError("the values are too large to draw") from None


def short(value: Fraction) -> str:
    if len(text := readable(value)) <= 6:
        return text
    return (
        f"{round(value):,}"
        if 1000 <= abs(value) < 10**12
        else f"{Decimal(value.numerator) / value.denominator:.4g}"
    )


def axes(ax: "Axes | None") -> "Axes":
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


def draw_requests(ax: "Axes", facts: Evidence, shown: Array, at: Array, matched: Array) -> None:
    """Discs, or squares for negative requests; empty while free."""
    for marker, chosen in (("o", facts.costs.sign[shown] >= 0), ("s", facts.costs.sign[shown] < 0)):
        fills = np.where(matched[chosen], "black", "white").tolist()
        if fills:
            x, y = at[chosen].T
            ax.scatter(x, y, s=32, marker=marker, c=fills, edgecolors="black", zorder=5)


def dot(fill: str, marker: str = "o") -> dict[str, Any]:
    return {"linestyle": "", "marker": marker, "markerfacecolor": fill, "color": "black"}


def sign_key(facts: Evidence) -> dict[str, dict[str, Any]]:
    return {"positive": dot("0.6"), "negative": dot("0.6", "s")} if facts.costs.bipartite else {}


def legend(ax: "Axes", entries: dict[str, dict[str, Any]], drop: float = 4.2) -> None:
    """Below the axes, `drop` lines down, where it hides nothing."""
    from matplotlib.lines import Line2D

    handles = [Line2D([], [], label=label, **style) for label, style in entries.items()]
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
