"""The method `rule`. A pair rule gives each two requests a time, and the earliest pair that is
still free is matched, ties by index.

The proof states the rule, as linear *pieces* for each edge, and nothing about its runs. For each
sequence of matches and each offline matching, it refutes that the sequence happens and costs too
much. It may split on the piece of one edge at a time, and as late as it likes.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..base import budget
from ..edges.marked_paths import Pair
from .cases import Case, is_edge, matchings
from .forms import Form, Row, combined, contains
from .lines import Lines, require
from .long_numbers import CHECKING
from .runs import Limit, TimedPair, Total, exceeding, reaches, read_match, total_cost
from .trees import Branch, branch_at, tips


@dataclass(frozen=True, eq=False)
class Piece:
    """On its branch the rule says `match`; None means never."""

    branch: Branch
    match: TimedPair | None
    skipped: int  # the case's own rows

    @cached_property
    def rows(self) -> list[Row]:
        return self.branch.rows()[self.skipped :]


Pieces = dict[Pair, list[Piece]]
Chosen = dict[Pair, Piece]


def edges(case: Case) -> list[Pair]:
    pairs = itertools.combinations(range(case.count), 2)
    return [(u, v) for u, v in pairs if is_edge(case.signs, u, v)]


def read_rule(case: Case, lines: Lines) -> Pieces:
    """A tree for each edge in turn, so that its pieces cover the cone."""
    rule: Pieces = {edge: [] for edge in edges(case)}
    for edge, pieces in rule.items():
        for tip in tips(lines, case.rows, "time", "never"):
            match = None
            if tip.word == "time":
                match = read_match(case, lines, tip.rows, [*edge, *tip.numbers])
            pieces.append(Piece(tip.branch, match, len(case.rows)))
    return rule


def _apart(edge: Pair, pairs: Sequence[Pair]) -> bool:
    return all(set(edge).isdisjoint(pair) for pair in pairs)


@dataclass(frozen=True)
class Scenario:
    """The run makes these matches in this order. If they are too few, it then stalls; otherwise
    its total exceeds a bound times the cost of the offline matching `against`.
    """

    case: Case
    sequence: tuple[Pair, ...]
    against: Form | None = None

    def left_over(self, edge: Pair) -> bool:
        return _apart(edge, self.sequence)

    def pieces(self, rule: Pieces, edge: Pair) -> list[Piece]:
        """A pair of the sequence has a time, and one that is left over has none."""
        if edge in self.sequence:
            return [piece for piece in rule[edge] if piece.match is not None]
        if self.left_over(edge):
            return [piece for piece in rule[edge] if piece.match is None]
        return rule[edge]

    @cached_property
    def rivals(self) -> list[tuple[Pair, Pair]]:
        """Each match, with each other edge that is still free when it is made."""
        return [
            (pair, edge)
            for turn, pair in enumerate(self.sequence)
            for edge in edges(self.case)
            if edge != pair and _apart(edge, self.sequence[:turn])
        ]

    def rows_of_choice(self, chosen: Chosen, edge: Pair) -> list[Row]:
        """What the newly chosen piece of `edge` adds: its own rows, and its place in the order."""
        rows = list(chosen[edge].rows)
        for pair, rival in self.rivals:
            if edge in (pair, rival) and pair in chosen and rival in chosen:
                first, other = chosen[pair].match, chosen[rival].match
                if first is not None and other is not None:
                    rows.append(precedes(first, other))
        return rows

    def total(self, chosen: Chosen) -> Total | None:
        """None unless the times of a whole run are known."""
        matches = [chosen[pair].match for pair in self.sequence if pair in chosen]
        known = [match for match in matches if match is not None]
        return total_cost(self.case, known) if 2 * len(known) == self.case.count else None

    def too_costly(self, chosen: Chosen, bound: Fraction) -> list[Row]:
        """The row total > bound·offline cost, once there is a total."""
        total = self.total(chosen)
        if total is None or self.against is None:
            return []
        return [exceeding(total, bound, self.against)]


def precedes(first: TimedPair, other: TimedPair) -> Row:
    """The first is no later; and is earlier, if the other would win a tie."""
    later = combined((first.denominator, other.form), (-other.denominator, first.form))
    other_wins_a_tie = (other.u, other.v) < (first.u, first.v)
    return Row(later, strict=other_wins_a_tie)


def scenarios(case: Case) -> list[Scenario]:
    """Every way for a run to go, whole or stalled, against every offline matching."""
    whole = [order for each in matchings(case.signs) for order in itertools.permutations(each)]
    stalled = sorted({order[:length] for order in whole for length in range(len(order))})
    return [
        *(Scenario(case, sequence) for sequence in stalled),
        *(Scenario(case, sequence, cost) for sequence in whole for cost in case.offline_costs),
    ]


def refute(scenario: Scenario, rule: Pieces, lines: Lines, ratio: Fraction) -> None:
    bound, rows = lines.take_bound(ratio), list(scenario.case.rows)

    def subtree(chosen: Chosen) -> None:
        """Each level chooses a new edge, so there are no more levels than edges."""
        word, numbers = lines.take("piece", "empty")
        if word == "empty":
            rows.extend(scenario.too_costly(chosen, bound))
            lines.require_empty(rows, numbers)
            return
        require(tuple(numbers) in rule, "the line names no edge")
        edge, length = (numbers[0], numbers[1]), len(rows)
        require(edge not in chosen, "the edge already has a piece")
        budget.spend(budget.PYTHON_STEP * len(rule[edge]), CHECKING)
        for piece in scenario.pieces(rule, edge):
            budget.spend(budget.PYTHON_STEP * len(piece.rows), CHECKING)
            more = {**chosen, edge: piece}
            rows[length:] = scenario.rows_of_choice(more, edge)
            subtree(more)

    subtree({})


def verify_ratio(case: Case, lines: Lines, ratio: Fraction | None) -> Pieces:
    """total ≤ ratio·OPT on the whole cone. An unbounded ratio, None, needs only the rule."""
    rule = read_rule(case, lines)
    if ratio is not None:
        for scenario in scenarios(case):
            refute(scenario, rule, lines, ratio)
    return rule


def piece_at(pieces: list[Piece], point: Sequence[int]) -> Piece:
    number = branch_at([piece.branch for piece in pieces], point)
    assert number is not None  # they cover the cone
    return pieces[number]


def run_at(case: Case, rule: Pieces, point: Sequence[int]) -> tuple[Scenario, Chosen, list[Row]]:
    """The run on one instance, and the rows within which it stays the same."""
    chosen = {edge: piece_at(pieces, point) for edge, pieces in rule.items()}
    due = [(piece.match.time_at(point), edge) for edge, piece in chosen.items() if piece.match]
    sequence: list[Pair] = []
    for _, edge in sorted(due):
        if _apart(edge, sequence):
            sequence.append(edge)
    scenario, so_far, rows = Scenario(case, tuple(sequence)), {}, list(case.rows)
    for edge, piece in chosen.items():
        so_far[edge] = piece
        rows += scenario.rows_of_choice(so_far, edge)
    return scenario, chosen, rows


def approached(case: Case, rule: Pieces, limit: Limit, ratio: Fraction | None) -> bool:
    if not contains(case.rows, limit.point):
        return False
    scenario, chosen, rows = run_at(case, rule, limit.point)
    total = scenario.total(chosen)
    return total is not None and reaches(case, rows, total, limit.ray, ratio)
