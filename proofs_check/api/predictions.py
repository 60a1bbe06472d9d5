"""The run that a verified proof states for one instance. No verdict of the checker reads this.

A proof splits all instances into cases, each a cone of points (`trusted/proofs/cases.py`). To
read off a run, `locate` finds the instance's case and point, and `matches_at` follows the proof's
branches to the one that holds that point. The toolkit compares these runs with real ones.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..trusted.proofs import pair_rules
from ..trusted.proofs.cases import Case, GivenGeometry
from ..trusted.proofs.files import ProofFile
from ..trusted.proofs.forms import contains, value
from ..trusted.proofs.runs import Leaf, TimedPair
from ..trusted.proofs.trees import Branch
from ..trusted.proofs.verifying import Tally

ConePoint = Sequence[int]  # an instance's coordinates in the cone of one case


def names_its_runs(file: ProofFile) -> bool:
    """Whether the proof follows one algorithm. Greedy Dual's programs cover every tie order."""
    return file.method in ("tree", "rule")


class Predictions:
    """The matches that a proof of the method `tree` or `rule` states, instance by instance."""

    def __init__(self, file: ProofFile, tally: Tally) -> None:
        self.cases = file.cases()
        self._described = tally.described
        self._is_a_rule = file.method == "rule"
        self._trees: dict[int, _Tree] = {}

    def matches_at(self, number: int, point: ConePoint) -> list[TimedPair] | None:
        """The matches at a point of the case with this number.

        None where the proof of an unbounded ratio says nothing.
        """
        if self._is_a_rule:
            return _earliest_first(self._described[number], point)
        if number not in self._trees:
            self._trees[number] = _Tree(self._described[number])
        leaf = self._trees[number].leaf_at(point)
        return None if leaf is None else leaf.matches

    def locate(self, instance: Any) -> tuple[int, ConePoint] | None:
        """The number of a case that holds this `mpmd_lp.Instance`, and its coordinates there."""
        for number, case in enumerate(self.cases):
            point = _coordinates(case, instance)
            if point is not None:
                return number, point
        return None


class _Tree:
    """A case's tree, with the way down. The proof's own leaves know only their ancestors."""

    def __init__(self, leaves: Sequence[Leaf]) -> None:
        self._leaves = {leaf.branch: leaf for leaf in leaves}
        # The children of None are the topmost branches.
        self._children: dict[Branch | None, list[Branch]] = defaultdict(list)
        for leaf in leaves:
            node: Branch | None = leaf.branch
            while node is not None:
                siblings = self._children[node.parent]
                siblings.append(node)
                if len(siblings) > 1:  # an earlier leaf has entered all that lies above
                    break
                node = node.parent

    def leaf_at(self, point: ConePoint) -> Leaf | None:
        """Go down, each time to the child whose added rows the point obeys."""
        node = None
        while node not in self._leaves:
            holding = (child for child in self._children[node] if contains(child.added, point))
            node = next(holding, None)
            if node is None:
                return None
        return self._leaves[node]


def _earliest_first(rule: pair_rules.Pieces, point: ConePoint) -> list[TimedPair]:
    """A pair rule's matches: the earliest edge whose ends are free goes first, ties by index."""
    pieces = (pair_rules.piece_at(each, point) for each in rule.values())
    due = [piece.match for piece in pieces if piece.match is not None]
    due.sort(key=lambda match: (match.time_at(point), match.u, match.v))
    made: list[TimedPair] = []
    matched: set[int] = set()
    for match in due:
        if matched.isdisjoint((match.u, match.v)):
            made.append(match)
            matched.update((match.u, match.v))
    return made


def _coordinates(case: Case, instance: Any) -> list[int] | None:
    """The instance's coordinates in this cone, if it lies there."""
    times = instance.times
    if (instance.signs or (0,) * len(times)) != case.signs:
        return None
    edges = [(u, v) for v in range(case.count) for u in range(v)]

    # Each length is read off a distance that consists of it alone.
    lengths = {}
    given = case.geometry
    if isinstance(given, GivenGeometry):
        if instance.positions != tuple(given.labels[place] for place in case.places):
            return None
        lengths[case.width - 1] = Fraction(1, given.scale)
    for u, v in edges:
        form = case.distance(u, v)
        if sum(form) == 1:
            lengths[form.index(1)] = instance.distance(u, v)

    # The coordinates are the unit, the gaps between arrivals, and the lengths, made whole.
    gaps = [later - earlier for earlier, later in zip((0, *times), times)]
    values = [Fraction(1), *gaps]
    values += [lengths.get(at, Fraction(0)) for at in range(len(values), case.width)]
    unit = math.lcm(*(each.denominator for each in values))
    point = [int(each * unit) for each in values]

    # The other distances follow from the lengths, and may not be the instance's.
    has_these_distances = all(
        value(case.distance(*edge), point) == instance.distance(*edge) * unit for edge in edges
    )
    is_in_the_cone = min(point) >= 0 and contains(case.rows, point)
    return point if has_these_distances and is_in_the_cone else None
