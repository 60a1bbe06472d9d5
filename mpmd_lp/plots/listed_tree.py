"""Listed sets as a tree of inclusion: the requests on the left, and larger sets to their right."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from proofs_check import InputError
from proofs_check.toolkit import Evidence, ListedDuals, laminar_parents, support_of

from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SHOWN = 20
BAR = 0.8  # a set's length, where levels are 1 apart
POSITIVE = "a set, with its $y_S$"
NO_SURPLUS = "surplus 0: adds nothing to D"
NEGATIVE = "$y_S < 0$: infeasible"
BARS: dict[str, dict[str, Any]] = {
    POSITIVE: {"color": "black", "linewidth": 3, "solid_capstyle": "butt"},
    NO_SURPLUS: {"color": "0.6", "linewidth": 3, "solid_capstyle": "butt"},
    NEGATIVE: {"color": "black", "linewidth": 3, "linestyle": (0, (0.6, 0.6))},
}
INSIDE: dict[str, Any] = {"color": "0.5", "linewidth": 0.8}
GOES_ON: dict[str, Any] = {"color": "0.35", "marker": ">", "markersize": 5, "linestyle": ""}


@dataclass(eq=False)
class Node:
    """A request, or a set with every entry that lists it."""

    members: frozenset[int]
    entries: list[int] = field(default_factory=list)  # a request has none
    children: list["Node"] = field(default_factory=list)
    left: float = 0
    right: float = 0
    height: float = 0


def draw_listed_tree(facts: Evidence, duals: ListedDuals, ax: "Axes | None") -> "Axes":
    """The sets with y ≠ 0 that lie within the first requests. The title counts the others."""
    if not duals.sets:
        raise InputError("laminar_tree (--kind tree) needs sets, and this run states no duals")
    sets = support_of(duals)
    smallest_first = reversed(laminar_parents(sets))
    shown = np.arange(min(SHOWN, facts.count))
    nodes: dict[frozenset[int], Node] = {}
    in_hidden_sets: set[int] = set()
    for number in smallest_first:
        members = frozenset(sets[number])
        if members and max(members) < len(shown):
            nodes.setdefault(members, Node(members)).entries.append(number)
        else:
            in_hidden_sets |= members
    requests = [Node(frozenset([u])) for u in shown.tolist()]
    roots = _joined(requests, list(nodes.values()))
    row = 0
    for root in roots:
        row = _place(root, row)
    width = max(4, *(root.right for root in roots))

    ax = canvas.axes(ax)
    kinds = {_draw_set(ax, facts, duals, node, width) for node in nodes.values()}
    key = canvas.request_key(facts, "request") | {k: BARS[k] for k in BARS if k in kinds}
    for root in roots:
        if root.members <= in_hidden_sets:
            ax.plot([root.right, root.right + 1 - BAR], [root.height] * 2, **INSIDE)
            gid = f"omitted {min(root.members)}"
            ax.plot(root.right + 1 - BAR, root.height, gid=gid, **GOES_ON)
            key["lies in a set not shown"] = GOES_ON
    heights = [each.height for each in requests]
    canvas.draw_requests(ax, facts, shown, np.array([(0, height) for height in heights]))
    ax.set_yticks(heights, list(map(str, shown)), fontsize=8)
    ax.set(xticks=[], xlim=(-0.03 * width, width + 0.5), ylim=(-0.7, len(shown) - 0.2))
    ax.set(xlabel="inclusion: a set holds all that joins it from the left", ylabel="request")
    title = "The sets with y ≠ 0" if sets else "No set has y ≠ 0"
    title += canvas.window(shown, facts)
    if hidden := len(sets) - sum(len(node.entries) for node in nodes.values()):
        title += f"\n{hidden:,} of {len(sets):,} sets not shown"
    ax.set_title(title, fontsize=10)
    canvas.legend(ax, key, drop=2.4)
    return ax


def _joined(requests: list[Node], smallest_first: list[Node]) -> list[Node]:
    """Give each set its children, and return what lies in no set."""
    roots = requests
    for node in smallest_first:
        node.children = [each for each in roots if each.members <= node.members]
        others = [each for each in roots if each not in node.children]
        roots = sorted([*others, node], key=lambda each: min(each.members))
    return roots


def _place(node: Node, row: int) -> int:
    """Lay out a subtree with its requests from this row up, and return the next free row."""
    if not node.children:
        node.height = row
        return row + 1
    for child in node.children:
        row = _place(child, row)
    node.height = (node.children[0].height + node.children[-1].height) / 2
    node.left = max(child.right for child in node.children) + 1 - BAR
    node.right = node.left + BAR
    return row


def _draw_set(ax: "Axes", facts: Evidence, duals: ListedDuals, node: Node, width: float) -> str:
    """Draw a set's bar and the lines from its children. Return its entry in the legend."""
    values = [facts.value(duals.y[number]) for number in node.entries]
    balance = int(facts.costs.sign[list(node.members)].sum())
    has_surplus = balance != 0 if facts.costs.bipartite else len(node.members) % 2 == 1
    kind = NEGATIVE if min(values) < 0 else POSITIVE if has_surplus else NO_SURPLUS
    for child in node.children:
        corner = [child.right, node.left, node.left], [child.height, child.height, node.height]
        ax.plot(*corner, **INSIDE)
    number = min(node.entries)
    ax.plot([node.left, node.right], [node.height] * 2, gid=f"set {number}", **BARS[kind])
    text = canvas.short(sum(values, Fraction(0)), 3)
    if len(values) > 1:
        text += f" (sum of {len(values):,})"
    middle = node.left + BAR / 2, node.height
    size = min(8 if facts.count < 16 else 6, 125 / width)
    canvas.label(ax, text, middle, (0, 2), fontsize=size, gid=f"y {number}")
    return kind
