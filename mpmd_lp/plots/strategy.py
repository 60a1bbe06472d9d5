"""The adversary's strategy in a game, with a row for each of its stages."""

from typing import TYPE_CHECKING, Any

from proofs_check import InputError

from ..analysis.game.script import Option, Script, Stage
from ..analysis.questions.best_ratios import Game, heading_of_game
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 70
WAITS: dict[str, Any] = {"color": "0.72", "linewidth": 3.5, "solid_capstyle": "butt"}
MATCHES: dict[str, Any] = {"color": "black", "linewidth": 0.9, "marker": "|", "markersize": 4}
BESIDE: dict[str, Any] = {"ha": "left", "va": "center"}


def strategy(game: Game, ax: "Axes | None" = None) -> "Axes":
    """The adversary's strategy, as `game.strategy` tells it.

    Each stage is a row, along which the algorithm waits. Under it, a bar spans the ticks in which
    a match leads to another stage. Of a long strategy, the title says which stages are left out.

    Parameters
    ----------
    game
        From `best_ratio`.
    ax
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    LimitError
        If the strategy has over 30,000 positions.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> mp.plots.strategy(mp.best_ratio([0, 4], pairs=2, tick=1)).get_xlabel()
    'time within the stage'
    """
    if not isinstance(game, Game):
        raise InputError("strategy needs the game that best_ratio returns")
    script, tick, rows, y = game.strategy, float(game.tick), dict[str, float](), 0.0
    is_new, ax = ax is None, canvas.axes(ax)
    for stage in script.stages:
        if rows and y + len(stage.branches) > MOST_LINES:
            break
        rows[stage.name] = y
        _draw_stage(ax, script, stage, y, tick)
        y += 2 + len(stage.branches)
    if is_new:
        ax.figure.set_figheight(2.1 + 0.14 * y)  # type: ignore[union-attr]
    span = max(1, *(stage.length for stage in script.stages[: len(rows)])) * tick
    ax.set(xlabel="time within the stage", xlim=(-0.04 * span, 1.45 * span), ylim=(y - 0.5, -1.5))
    ax.set_xticks([x for x in ax.get_xticks() if 0 <= x <= span])
    ax.set_yticks(list(rows.values()), list(rows), fontweight="bold")
    ax.spines[["left", "right", "top"]].set_visible(False)
    heading = heading_of_game(game)
    title = [heading.text, *heading.lines_on_the_points]
    title.append(f"How the adversary forces the ratio {game.lower_bound}")
    if rest := script.stages[len(rows) :]:
        title.append(
            f"stages {rest[0].name} to {rest[-1].name} are left out; game.strategy has all"
        )
    canvas.title(ax, *title)
    entries = {"requests, at these points": canvas.dot("white"), "the algorithm waits": WAITS}
    canvas.legend(ax, entries | {"it matches": MATCHES, "stop": canvas.dot("black", "s")})
    return ax


def _draw_stage(ax: "Axes", script: Script, stage: Stage, y: float, tick: float) -> None:
    end = stage.length * tick
    ax.plot([0, end], [y, y], gid=f"stage {stage.name}", **WAITS)
    for now, points in stage.requests.items():
        ax.plot(now * tick, y, markersize=7, zorder=4, **canvas.dot("white"))
        names = ", ".join(map(canvas.literal, script.names(points)))
        canvas.label(ax, names, (now * tick, y), (0, 4))
    if stage.then is None:
        ax.plot(end, y, markersize=3, zorder=5, **canvas.dot("black", "s"))
    else:
        canvas.label(ax, f"→ {script.place(stage.then, stage.then)}", (end, y), (6, 0), **BESIDE)
    for below, branch in enumerate(stage.branches, 1):
        _draw_branch(ax, script, branch, y + below, tick)


def _draw_branch(ax: "Axes", script: Script, branch: Option, y: float, tick: float) -> None:
    end = (branch.last + 1) * tick
    ax.plot([branch.first * tick, end], [y, y], gid="branch", **MATCHES)
    matched = "–".join(map(canvas.literal, script.names(branch.matched)))
    text = f"{matched} → {script.place(branch.start, branch.end)}"
    canvas.label(ax, text, (end, y), (4, 0), **BESIDE)
