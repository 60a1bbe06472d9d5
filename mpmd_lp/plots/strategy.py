"""The adversary's strategy in a small game, as a tree of plays."""

import itertools
from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from proofs_check import InputError

from ..game.arena import flipped, members
from ..questions.best_ratios import Game, adversary_of
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PLAYS = 24
WAITS: dict[str, Any] = {"color": "0.72", "linewidth": 2.6, "solid_capstyle": "butt"}
MATCHES: dict[str, Any] = {"color": "black", "linewidth": 0.9}


@dataclass(eq=False)
class _Play:
    """A row of the picture. From `start` on, the algorithm only waits."""

    node: int
    held: int
    start: int
    online: int = 0
    offline: int = 0
    reply: str = ""
    parent: "_Play | None" = None
    end: int = 0
    outcome: str = ""
    requests: dict[int, list[str]] = field(default_factory=dict)  # by tick
    branches: list["_Play"] = field(default_factory=list)


def strategy(game: Game, ax: "Axes | None" = None) -> "Axes":
    """The adversary's strategy. Along a row the algorithm waits; where it matches, a row branches.

    Each row ends with the costs of the algorithm and of OPT, if what still waits is then matched at
    once. At most 24 rows are drawn, with one match a tick and the fewest matches first.
    One play against a real algorithm is `space_time(game.play(algorithm))`.
    """
    if not isinstance(game, Game):
        raise InputError("strategy needs the game that best_ratio returns")
    setting, _ = adversary_of(game)
    root = _Play(setting.arena.start, 0, 0)
    waiting, drawn = deque([root]), set[_Play]()
    while waiting and len(drawn) < MOST_PLAYS:
        _follow(game, play := waiting.popleft())
        drawn.add(play)
        waiting += play.branches
    ax, rows = canvas.axes(ax), _in_rows(root, drawn)
    for play, y in rows.items():
        _draw(ax, play, y, rows, float(game.tick))
    ax.margins(x=0.13, y=0.08)
    ax.invert_yaxis()
    ax.set(xlabel="time", yticks=[])
    ax.set_xticks([x for x in ax.get_xticks() if 0 <= x <= max(p.end for p in rows) * game.tick])
    ax.spines[["left", "right", "top"]].set_visible(False)
    left_out = f"; {len(waiting)} branches are left out" if waiting else ""
    ax.set_title(f"How the adversary forces the ratio {game.lower_bound}{left_out}", fontsize=10)
    entries = {"requests, at these points": canvas.dot("white"), "the algorithm waits": WAITS}
    canvas.legend(ax, entries | {"it matches": MATCHES, "ALG / OPT": canvas.dot("black", "s")})
    return ax


def _follow(game: Game, play: _Play) -> None:
    (points, tick, _, arena), lower = adversary_of(game)
    node, held, now, online, offline = play.node, play.held, play.start, play.online, play.offline
    names, visited = list(map(canvas.literal, points.labels)), set()
    must_wait = play.parent is not None  # its first tick is the one in which it matched
    while must_wait or (move := int(lower.values.move[node, held])) != arena.points + 1:
        if not must_wait and move < arena.points:
            play.requests.setdefault(now, []).append(names[move])
            node, held = int(arena.after_request[node, move]), flipped(held, move)
            continue
        if (node, held) in visited:
            play.end, play.outcome = now, "for ever"
            return
        visited.add((node, held))
        holding = members(held, int(arena.work[arena.row[node], 0]))
        for a, b in () if must_wait else itertools.combinations(holding, 2):
            rest = flipped(flipped(held, a), b)
            paid = online + int(arena.join[held ^ rest])
            play.branches.append(
                _Play(node, rest, now, paid, offline, f"{names[a]}–{names[b]}", play)
            )
        online, offline = online + len(holding), offline + int(arena.paid[node])
        node, now, must_wait = int(arena.after_tick[node]), now + 1, False
    costs = online + int(arena.join[held]), offline + int(arena.work[arena.row[node], 1])
    play.end, play.outcome = now, " / ".join(canvas.short(each * tick) for each in costs)


def _in_rows(root: _Play, drawn: set[_Play]) -> dict[_Play, int]:
    """Later branches come nearer to their parent, so that no two lines cross."""
    rows, pending = dict[_Play, int](), [root]
    while pending:
        rows[play := pending.pop()] = len(rows)
        pending += [each for each in play.branches if each in drawn]
    return rows


def _draw(ax: "Axes", play: _Play, y: int, rows: dict[_Play, int], tick: float) -> None:
    start, end, size = play.start * tick, play.end * tick, 7.5 if len(rows) <= 14 else 6
    ax.plot([start, end], [y, y], gid=f"play {y}", **WAITS)
    if play.parent is not None:
        ax.plot([start, start], [rows[play.parent], y], **MATCHES)
        canvas.label(ax, play.reply, (start, y), (-3, 0), ha="right", va="center", fontsize=size)
    ax.plot(end, y, markersize=3, zorder=5, **canvas.dot("black", "s"))
    for now, names in play.requests.items():
        ax.plot(now * tick, y, markersize=6, zorder=4, **canvas.dot("white"))
        canvas.label(ax, ", ".join(names), (now * tick, y), (3, 2), ha="left", fontsize=size)
    after = {"ha": "left", "va": "center", "fontsize": size, "fontweight": "bold"}
    margin = max(each.end for each in rows) * tick * 1.15
    canvas.label(ax, play.outcome, (margin, y), (3, 0), **after)
    ax.plot([end, margin], [y, y], color="0.9", linewidth=0.5)
