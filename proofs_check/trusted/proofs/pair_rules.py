"""A pair rule, which gives each two requests a time. The earliest pair that is still free is
matched, ties by index.

The proof states the rule, as linear *pieces* for each edge, and nothing about its runs. For each
sequence of matches and each offline matching, it refutes that the sequence happens and costs too
much. It may split on the piece of one edge at a time, and as late as it likes.
"""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..base import budget
from .cases import Case, Form, Pair, Row, combined, matchings
from .lines import Lines, contains, require, value
from .trees import Limit, Match, early, exceeding, leaves, reaches, total_cost


class Piece(NamedTuple):
    """Where the rows hold, the rule says `match`; None means never."""

    rows: tuple[Row, ...]
    match: Match | None


Rule = dict[Pair, list[Piece]]
Chosen = dict[Pair, Piece]


def edges(case: Case) -> list[Pair]:
    pairs = itertools.combinations(range(len(case.signs)), 2)
    return [(u, v) for u, v in pairs if case.signs[u] == -case.signs[v]]


def read_rule(case: Case, lines: Lines) -> Rule:
    """A tree for each edge in turn, so that its pieces cover the cone."""
    rule: Rule = {}
    for u, v in edges(case):
        rule[u, v] = []
        for rows, word, numbers in leaves(lines, case.rows, "time", "never"):
            match = None
            if word == "time":
                require(len(numbers) == 1 + case.width and numbers[0] > 0, "the time is no form")
                match = Match(u, v, numbers[0], tuple(numbers[1:]))
                lines.require_empty([*rows, early(case, match)])
            rule[u, v].append(Piece(tuple(rows[len(case.rows) :]), match))
    return rule


class Scenario(NamedTuple):
    """The run makes these matches in this order. If they are too few, it then stalls; otherwise
    its total exceeds `bound` times the cost of the offline matching `against`.
    """

    case: Case
    sequence: tuple[Pair, ...]
    against: Form | None

    def left_over(self, edge: Pair) -> bool:
        return all(set(edge).isdisjoint(pair) for pair in self.sequence)

    def pieces(self, rule: Rule, edge: Pair) -> list[Piece]:
        """A pair of the sequence has a time, and one that is left over has none."""
        if edge in self.sequence or self.left_over(edge):
            return [each for each in rule[edge] if (each.match is None) == self.left_over(edge)]
        return rule[edge]

    def rivals(self) -> Iterator[tuple[Pair, Pair]]:
        """Each match, with each other edge that is still free when it is made."""
        free = edges(self.case)
        for pair in self.sequence:
            yield from ((pair, edge) for edge in free if edge != pair)
            free = [edge for edge in free if set(edge).isdisjoint(pair)]

    def total(self, chosen: Chosen) -> tuple[Form, int] | None:
        matches = [chosen[pair].match for pair in self.sequence if pair in chosen]
        known = [match for match in matches if match]
        return total_cost(self.case, known) if 2 * len(known) == len(self.case.signs) else None


def precedes(first: Match, other: Match) -> Row:
    """The first is no later; and is earlier, if the other would win a tie."""
    later = combined((first.denominator, other.form), (-other.denominator, first.form))
    return Row(later, strict=other[:2] < first[:2])


def rows_of_choice(rivals: Sequence[tuple[Pair, Pair]], chosen: Chosen, edge: Pair) -> list[Row]:
    """What the newly chosen piece of `edge` adds: its own rows, and its place in the order."""
    rows = list(chosen[edge].rows)
    for a, b in rivals:
        if edge in (a, b) and a in chosen and b in chosen:
            first, other = chosen[a].match, chosen[b].match
            rows += [precedes(first, other)] if first and other else []
    return rows


def scenarios(case: Case) -> list[Scenario]:
    """Every way for a run to go, whole or stalled, against every offline matching."""
    whole = [order for each in matchings(case.signs) for order in itertools.permutations(each)]
    stalled = sorted({order[:length] for order in whole for length in range(len(order))})
    return [
        *(Scenario(case, sequence, None) for sequence in stalled),
        *(Scenario(case, sequence, cost) for sequence in whole for cost in case.offline_costs),
    ]


def refute(scenario: Scenario, rule: Rule, lines: Lines, ratio: Fraction) -> None:
    bound = lines.take_bound(ratio)
    rivals = list(scenario.rivals())
    pending: list[tuple[list[Row], Chosen]] = [(list(scenario.case.rows), {})]
    while pending:
        rows, chosen = pending.pop()
        word, numbers = lines.take("piece", "empty")
        if word == "empty":
            total, against = scenario.total(chosen), scenario.against
            goal = [exceeding(total, bound, against)] if total and against else []
            lines.require_empty(rows + goal, numbers)
            continue
        edge = (numbers[0], numbers[1]) if len(numbers) == 2 else (0, 0)
        require(edge in rule and edge not in chosen, "the line names no new edge")
        for piece in reversed(scenario.pieces(rule, edge)):
            budget.spend(20_000 + 500 * len(piece.rows), "checking the proof")
            more = {**chosen, edge: piece}
            pending.append((rows + rows_of_choice(rivals, more, edge), more))


def run_at(case: Case, rule: Rule, point: Sequence[int]) -> tuple[Scenario, Chosen, list[Row]]:
    """The run on one instance, and the rows within which it stays the same."""
    chosen = {e: next(p for p in rule[e] if contains(p.rows, point)) for e in rule}
    timed = [piece.match for piece in chosen.values() if piece.match]
    sequence: list[Pair] = []
    for u, v, _, _ in sorted(timed, key=lambda match: (time_at(match, point), match[:2])):
        sequence += [(u, v)] * all({u, v}.isdisjoint(pair) for pair in sequence)
    scenario, so_far, rows = Scenario(case, tuple(sequence), None), {}, list(case.rows)
    for edge, piece in chosen.items():
        so_far[edge] = piece
        rows += rows_of_choice(list(scenario.rivals()), so_far, edge)
    return scenario, chosen, rows


def time_at(match: Match, point: Sequence[int]) -> Fraction:
    return Fraction(value(match.form, point), match.denominator * point[0])


def verify_ratio(
    case: Case, lines: Lines, ratio: Fraction | None, limit: Limit | None
) -> tuple[int, bool]:
    """As for a tree. The count is of scenarios."""
    rule, count = read_rule(case, lines), 0
    if ratio is not None:
        for scenario in scenarios(case):
            refute(scenario, rule, lines, ratio)
            count += 1
    if limit is None or not contains(case.rows, limit.point):
        return count, False
    scenario, chosen, rows = run_at(case, rule, limit.point)
    total = scenario.total(chosen)
    return count, bool(total and reaches(case, rows, total, limit, ratio))
