"""The method `tree`: each leaf holds a whole run, and bounds its ratio or shows a statement."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .cases import Case, is_edge
from .forms import Form, Row, closure, combined, contains, negated, value
from .lines import Lines, require
from .trees import Branch, Tip, branch_at, tips


class TimedPair(NamedTuple):
    """u < v are matched at the time form·x / denominator."""

    u: int
    v: int
    denominator: int
    form: Form

    def time_at(self, point: Sequence[int]) -> Fraction:
        return Fraction(value(self.form, point), self.denominator * point[0])


class Total(NamedTuple):
    """The cost form·x / denominator."""

    form: Form
    denominator: int


class Leaf(NamedTuple):
    """On all instances of the branch, the algorithm is said to make these matches."""

    branch: Branch
    matches: list[TimedPair]


class Limit(NamedTuple):
    """The instances point + t·ray, which stay in one leaf, and whose ratio tends to the claim."""

    point: Sequence[int]
    ray: Sequence[int]


def total_cost(case: Case, matches: Sequence[TimedPair]) -> Total:
    """Waiting plus distance."""
    common = math.lcm(*(match.denominator for match in matches))
    terms = []
    for u, v, denominator, form in matches:
        terms += [(2 * common // denominator, form), (common, case.distance(u, v))]
        terms += [(-common, case.arrival(u)), (-common, case.arrival(v))]
    return Total(combined(*terms), common)


def exceeding(total: Total, bound: Fraction, cost: Form) -> Row:
    """total > bound·cost."""
    excess = combined((bound.denominator, total.form), (-bound.numerator * total.denominator, cost))
    return Row(excess, strict=True)


def early(case: Case, match: TimedPair) -> Row:
    """The match comes before its later request."""
    lead = combined((match.denominator, case.arrival(match.v)), (-1, match.form))
    return Row(lead, strict=True)


def reaches(
    case: Case, rows: Sequence[Row], total: Total, ray: Sequence[int], ratio: Fraction | None
) -> bool:
    """Whether the ray stays within the rows, and total / OPT tends to `ratio` along it.

    None stands for infinity.
    """
    cost = Fraction(value(total.form, ray), total.denominator)
    optimum = min(value(each, ray) for each in case.offline_costs)
    if cost == 0 or not contains(closure(rows), ray):
        return False
    return optimum == 0 if ratio is None else cost == ratio * optimum


def read_match(case: Case, lines: Lines, rows: list[Row], numbers: list[int]) -> TimedPair:
    """From u, v, a denominator and a form. The next line shows that it is not too early."""
    require(len(numbers) == 3 + case.width, "a time needs a denominator and a form")
    u, v, denominator, *form = numbers
    require(0 <= u < v < case.count and denominator > 0, "the match is out of range")
    require(is_edge(case.signs, u, v), "the match is not on an edge")
    match = TimedPair(u, v, denominator, tuple(form))
    lines.refute(rows, early(case, match))
    return match


def _read_run(case: Case, lines: Lines, tip: Tip) -> Leaf:
    """A legal perfect matching."""
    matches = [read_match(case, lines, tip.rows, tip.numbers)]
    while 2 * len(matches) < case.count:
        matches.append(read_match(case, lines, tip.rows, lines.take("match")[1]))
    served = {end for match in matches for end in (match.u, match.v)}
    require(len(served) == case.count, "a request is matched twice")
    return Leaf(tip.branch, matches)


def verify_ratio(case: Case, lines: Lines, ratio: Fraction | None) -> list[Leaf]:
    """total ≤ ratio·OPT on the whole cone. An unbounded ratio, None, may leave leaves open."""
    if ratio is None:
        found = tips(lines, case.rows, "match", "open")
        return [_read_run(case, lines, tip) for tip in found if tip.word == "match"]
    leaves = []
    for tip in tips(lines, case.rows, "match"):
        leaves.append(leaf := _read_run(case, lines, tip))
        total, bound = total_cost(case, leaf.matches), lines.take_bound(ratio)
        for cost in case.offline_costs:
            lines.refute(tip.rows, exceeding(total, bound, cost))
    return leaves


def verify_statement(case: Case, lines: Lines) -> list[Leaf]:
    """In each leaf, every form that the statement claims to be ≥ 0 is so."""
    leaves = []
    for tip in tips(lines, case.rows, "match"):
        leaves.append(_read_run(case, lines, tip))
        word, form = lines.take("claim", "end")
        while word == "claim":
            require(len(form) == case.width, f"a form needs {case.width} coefficients")
            lines.refute(tip.rows, Row(negated(tuple(form)), strict=True))
            word, form = lines.take("claim", "end")
    return leaves


def leaf_at(leaves: Sequence[Leaf], point: Sequence[int]) -> Leaf | None:
    number = branch_at([leaf.branch for leaf in leaves], point)
    return None if number is None else leaves[number]


def approached(case: Case, leaves: Sequence[Leaf], limit: Limit, ratio: Fraction | None) -> bool:
    leaf = leaf_at(leaves, limit.point)
    if leaf is None:
        return False
    return reaches(case, leaf.branch.rows(), total_cost(case, leaf.matches), limit.ray, ratio)
