"""A tree of comparisons. Its leaves cover the cone by construction, and each must be settled."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from .cases import Case, Form, Row, combined, negated
from .lines import Lines, contains, require, value


class Match(NamedTuple):
    """u < v are matched at the time form·x / denominator."""

    u: int
    v: int
    denominator: int
    form: Form


class Limit(NamedTuple):
    """The instances point + t·ray, which stay in one leaf, and whose ratio tends to the claim."""

    point: Sequence[int]
    ray: Sequence[int]


def children(word: str, form: Form) -> list[list[Row]]:
    """The rows that each child adds: <, = and > for `sign`; < and ≥ for `atleast`."""
    below = [Row(negated(form), strict=True)]
    if word == "atleast":
        return [below, [Row(form)]]
    return [below, [Row(form), Row(negated(form))], [Row(form, strict=True)]]


def leaves(
    lines: Lines, root: Sequence[Row], *words: str
) -> Iterator[tuple[list[Row], str, list[int]]]:
    """The rows and the first line of each leaf that is not shown to be empty."""
    rows, width = list(root), len(root[0].form)
    pending: list[tuple[int, list[Row]]] = [(len(rows), [])]
    while pending:
        depth, added = pending.pop()
        rows[depth:] = added
        word, numbers = lines.take("sign", "atleast", "empty", *words)
        if word == "empty":
            lines.require_empty(rows, numbers)
        elif word in words:
            yield rows, word, numbers
        else:
            require(len(numbers) == width, f"a form needs {width} coefficients")
            pending += ((len(rows), each) for each in reversed(children(word, tuple(numbers))))


def total_cost(case: Case, matches: Sequence[Match]) -> tuple[Form, int]:
    """Waiting plus distance, as a form and its denominator."""
    common = math.lcm(*(match.denominator for match in matches))
    terms = []
    for u, v, denominator, form in matches:
        terms += [(2 * common // denominator, form), (common, case.distance(u, v))]
        terms += [(-common, case.arrival(u)), (-common, case.arrival(v))]
    return combined(*terms), common


def exceeding(total: tuple[Form, int], bound: Fraction, cost: Form) -> Row:
    """total > bound·cost."""
    form, denominator = total
    return Row(combined((bound.denominator, form), (-bound.numerator * denominator, cost)), True)


def early(case: Case, match: Match) -> Row:
    """The match comes before its later request."""
    return Row(combined((match.denominator, case.arrival(match.v)), (-1, match.form)), True)


def reaches(
    case: Case, rows: Sequence[Row], total: tuple[Form, int], limit: Limit, ratio: Fraction | None
) -> bool:
    """Whether total / OPT tends to `ratio`, or to infinity for None, within these rows."""
    if not (contains(rows, limit.point) and contains(rows, limit.ray, closed=True)):
        return False
    cost = Fraction(value(total[0], limit.ray), total[1])
    optimum = min(value(each, limit.ray) for each in case.offline_costs)
    return cost > 0 and (optimum == 0 if ratio is None else cost == ratio * optimum)


def runs(case: Case, lines: Lines, *others: str) -> Iterator[tuple[list[Row], list[Match]]]:
    """Each leaf that holds a run: a legal perfect matching. A leaf in `others` is passed over."""
    count = len(case.signs)
    for rows, word, numbers in leaves(lines, case.rows, "match", *others):
        matches: list[Match] = []
        while word == "match" and 2 * len(matches) < count:
            numbers = lines.take("match")[1] if matches else numbers
            require(len(numbers) == 3 + case.width, "a match needs u, v, a denominator and a form")
            u, v, denominator, *form = numbers
            require(0 <= u < v < count and denominator > 0, "the match is out of range")
            require(case.signs[u] == -case.signs[v], "the match is not on an edge")
            require(all({u, v}.isdisjoint(m[:2]) for m in matches), "a request is matched twice")
            matches.append(Match(u, v, denominator, tuple(form)))
            lines.require_empty([*rows, early(case, matches[-1])])
        if matches:
            yield rows, matches


def verify_ratio(
    case: Case, lines: Lines, ratio: Fraction | None, limit: Limit | None
) -> tuple[int, bool]:
    """total ≤ ratio·OPT on the whole cone. Return the number of runs, and whether `limit` shows
    the ratio to be no lower. An unbounded ratio, None, needs only the limit's leaf.
    """
    count, reached = 0, False
    for rows, matches in runs(case, lines, *["open"] * (ratio is None)):
        count, total = count + 1, total_cost(case, matches)
        reached = reached or bool(limit and reaches(case, rows, total, limit, ratio))
        if ratio is not None:
            bound = lines.take_bound(ratio)
            for cost in case.offline_costs:
                lines.require_empty([*rows, exceeding(total, bound, cost)])
    return count, reached


def verify_statement(case: Case, lines: Lines) -> int:
    """In each leaf, every form that the statement claims to be ≥ 0 is so. Count the runs."""
    count = 0
    for rows, _ in runs(case, lines):
        count += 1
        while (line := lines.take("claim", "end"))[0] == "claim":
            require(len(line[1]) == case.width, f"a form needs {case.width} coefficients")
            lines.require_empty([*rows, Row(negated(tuple(line[1])), strict=True)])
    return count
