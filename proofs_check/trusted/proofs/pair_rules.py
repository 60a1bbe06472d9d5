"""The method `rule`: verifies the ratio of a pair rule without listing its runs.

A pair rule gives each edge a time, or none. The earliest edge whose ends are still free is
matched, and a tie goes to the lower edge. The proof states the rule as linear *pieces*, which for
each edge cover the cone of instances.

The checker then lists every *scenario* that would break the bound: a run stalls after some sequence
of matches, or it makes a whole sequence and costs too much against some offline matching. The
proof refutes each. It may split on the piece of one edge at a time, and as late as it likes. The
invariant is that every instance which fits the scenario and the pieces chosen so far obeys the rows
in hand. So if each leaf's rows are empty, no instance fits the scenario.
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
    """A polyhedron on which the rule gives one edge the time of `match`; or no time, for None."""

    branch: Branch
    match: TimedPair | None
    skipped: int  # how many of the branch's first rows are the case's own

    @cached_property
    def rows(self) -> list[Row]:
        """The rows that cut this piece out of the case's cone."""
        return self.branch.rows()[self.skipped :]


Pieces = dict[Pair, list[Piece]]  # a whole rule: all the pieces of each edge
Chosen = dict[Pair, Piece]  # one piece for each edge on which a proof has split so far


def edges(case: Case) -> list[Pair]:
    """The pairs u < v that may be matched, in lexicographic order."""
    pairs = itertools.combinations(range(case.count), 2)
    return [(u, v) for u, v in pairs if is_edge(case.signs, u, v)]


def read_rule(case: Case, lines: Lines) -> Pieces:
    """Read the rule: a tree for each edge in turn, so that the edge's pieces cover the cone."""
    rule: Pieces = {edge: [] for edge in edges(case)}
    for edge, pieces in rule.items():
        for tip in tips(lines, case.rows, "time", "never"):
            match = None
            if tip.word == "time":
                match = read_match(case, lines, tip.rows, [*edge, *tip.numbers])
            pieces.append(Piece(tip.branch, match, len(case.rows)))
    return rule


def _apart(edge: Pair, pairs: Sequence[Pair]) -> bool:
    """Whether the edge shares no request with any of the pairs."""
    return all(set(edge).isdisjoint(pair) for pair in pairs)


@dataclass(frozen=True)
class Scenario:
    """A way for a run to break the bound. It makes the matches of `sequence`, in that order.

    If they are too few, it then stalls. Otherwise its total exceeds a bound times `against`, the
    cost of one offline matching.
    """

    case: Case
    sequence: tuple[Pair, ...]
    against: Form | None = None

    def left_over(self, edge: Pair) -> bool:
        """Whether both ends of the edge are still free after the whole sequence."""
        return _apart(edge, self.sequence)

    def pieces(self, rule: Pieces, edge: Pair) -> list[Piece]:
        """The edge's pieces that can occur in this scenario.

        A pair of the sequence has a time. One that is left over has none, or it would be matched.
        """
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
        """What the newly chosen piece of `edge` adds: its own rows, and its place in the order.

        A match came before each of its rivals. That becomes a row once both have a known time.
        """
        rows = list(chosen[edge].rows)
        for pair, rival in self.rivals:
            if edge in (pair, rival) and pair in chosen and rival in chosen:
                first = chosen[pair].match
                other = chosen[rival].match
                if first is not None and other is not None:
                    rows.append(precedes(first, other))
        return rows

    def total(self, chosen: Chosen) -> Total | None:
        """The run's cost; or None, unless it is a whole run and all its times are known."""
        matches = [chosen[pair].match for pair in self.sequence if pair in chosen]
        known = [match for match in matches if match is not None]
        is_whole = 2 * len(known) == self.case.count
        return total_cost(self.case, known) if is_whole else None

    def too_costly(self, chosen: Chosen, bound: Fraction) -> list[Row]:
        """The row total > bound·offline cost, once there is a total."""
        total = self.total(chosen)
        if total is None or self.against is None:
            return []
        return [exceeding(total, bound, self.against)]


def precedes(first: TimedPair, other: TimedPair) -> Row:
    """The row that says `first` goes before `other`: no later, and earlier if it loses a tie."""
    lead = combined((first.denominator, other.form), (-other.denominator, first.form))
    other_wins_a_tie = (other.u, other.v) < (first.u, first.v)
    return Row(lead, strict=other_wins_a_tie)


def scenarios(case: Case) -> list[Scenario]:
    """Every way to stall, and then every whole run against every offline matching.

    Disjoint edges always extend to a perfect matching, so a stalled run begins some whole one.
    """
    whole = [order for each in matchings(case.signs) for order in itertools.permutations(each)]
    stalled = sorted({order[:length] for order in whole for length in range(len(order))})
    return [
        *(Scenario(case, sequence) for sequence in stalled),
        *(Scenario(case, sequence, cost) for sequence in whole for cost in case.offline_costs),
    ]


def refute(scenario: Scenario, rule: Pieces, lines: Lines, ratio: Fraction) -> None:
    """Require that the next lines show that no instance fits the scenario."""
    bound = lines.take_bound(ratio)
    rows = list(scenario.case.rows)  # one list for the whole tree, cut back before each sibling

    def verify_subtree(chosen: Chosen) -> None:
        """Each level chooses a new edge, so the recursion has no more levels than edges."""
        word, numbers = lines.take("piece", "empty")
        if word == "empty":
            rows.extend(scenario.too_costly(chosen, bound))
            lines.require_empty(rows, numbers)
            return
        require(tuple(numbers) in rule, "the line names no edge")
        edge = (numbers[0], numbers[1])
        require(edge not in chosen, "the edge already has a piece")
        budget.spend(budget.PYTHON_STEP * len(rule[edge]), CHECKING)
        inherited = len(rows)
        for piece in scenario.pieces(rule, edge):
            budget.spend(budget.PYTHON_STEP * len(piece.rows), CHECKING)
            with_piece = {**chosen, edge: piece}
            rows[inherited:] = scenario.rows_of_choice(with_piece, edge)
            verify_subtree(with_piece)

    verify_subtree({})


def verify_ratio(case: Case, lines: Lines, ratio: Fraction | None) -> Pieces:
    """Require total ≤ ratio·OPT on the whole cone, and return the rule that the proof states.

    An unbounded ratio, None, has no upper bound to prove. Then only the rule is read.
    """
    rule = read_rule(case, lines)
    if ratio is not None:
        for scenario in scenarios(case):
            refute(scenario, rule, lines, ratio)
    return rule


def piece_at(pieces: list[Piece], point: Sequence[int]) -> Piece:
    """The piece, among those of one edge, that holds this point of the cone."""
    number = branch_at([piece.branch for piece in pieces], point)
    assert number is not None  # they cover the cone
    return pieces[number]


def run_at(case: Case, rule: Pieces, point: Sequence[int]) -> tuple[Scenario, Chosen, list[Row]]:
    """The rule's run on one instance, its pieces, and the rows within which both stay the same."""
    chosen = {edge: piece_at(pieces, point) for edge, pieces in rule.items()}
    due = [(piece.match.time_at(point), edge) for edge, piece in chosen.items() if piece.match]
    sequence: list[Pair] = []
    for _, edge in sorted(due):  # by time, and at a tie by edge
        if _apart(edge, sequence):
            sequence.append(edge)
    scenario = Scenario(case, tuple(sequence))

    rows = list(case.rows)
    chosen_so_far: Chosen = {}
    for edge, piece in chosen.items():
        chosen_so_far[edge] = piece
        rows += scenario.rows_of_choice(chosen_so_far, edge)
    return scenario, chosen, rows


def approached(case: Case, rule: Pieces, limit: Limit, ratio: Fraction | None) -> bool:
    """Whether the rule's ratio tends to `ratio` along the limit, which is the lower bound."""
    if not contains(case.rows, limit.point):
        return False
    scenario, chosen, rows = run_at(case, rule, limit.point)
    total = scenario.total(chosen)
    return total is not None and reaches(case, rows, total, limit.ray, ratio)
