"""The method `tree`: each leaf holds a whole run, and bounds its ratio or shows a statement."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .cases import Case, is_edge
from .forms import Form, Row, closure, combined, contains, negated, value
from .lines import Lines, require
from .trees import Branch, Tip, branch_at, tips

Weights = Sequence[int]
ALONE = (1,)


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
    """On all instances of the branch, the algorithm is said to make these matches. For a mixture
    they are those of each part in turn.
    """

    branch: Branch
    matches: list[TimedPair]


class Limit(NamedTuple):
    """The instances point + t·ray, which stay in one leaf, and whose ratio tends to the claim."""

    point: Sequence[int]
    ray: Sequence[int]


def total_cost(case: Case, matches: Sequence[TimedPair], weights: Weights = ALONE) -> Total:
    """Waiting plus distance; or its mean over a mixture's parts, with these weights."""
    common = math.lcm(*(match.denominator for match in matches))
    terms = []
    for at, (u, v, denominator, form) in enumerate(matches):
        factor = common * weights[2 * at // case.count]
        terms += [(2 * factor // denominator, form), (factor, case.distance(u, v))]
        terms += [(-factor, case.arrival(u)), (-factor, case.arrival(v))]
    return Total(combined(*terms), common * sum(weights))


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


def _read_run(case: Case, lines: Lines, tip: Tip, parts: int = 1) -> Leaf:
    """A legal perfect matching for each part."""
    matches = [read_match(case, lines, tip.rows, tip.numbers)]
    while 2 * len(matches) < parts * case.count:
        matches.append(read_match(case, lines, tip.rows, lines.take("match")[1]))
    for run in by_part(case, matches):
        served = {end for match in run for end in (match.u, match.v)}
        require(len(served) == case.count, "a request is matched twice")
    return Leaf(tip.branch, matches)


def by_part(case: Case, matches: Sequence[TimedPair]) -> list[Sequence[TimedPair]]:
    pairs = case.count // 2
    return [matches[start : start + pairs] for start in range(0, len(matches), pairs)]


def verify_ratio(case: Case, lines: Lines, ratio: Fraction | None, weights: Weights) -> list[Leaf]:
    """total ≤ ratio·OPT on the whole cone. An unbounded ratio, None, may leave leaves open."""
    if ratio is None:
        found = tips(lines, case.rows, "match", "open")
        return [_read_run(case, lines, tip, len(weights)) for tip in found if tip.word == "match"]
    leaves = []
    for tip in tips(lines, case.rows, "match"):
        leaves.append(leaf := _read_run(case, lines, tip, len(weights)))
        total, bound = total_cost(case, leaf.matches, weights), lines.take_bound(ratio)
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


def approached(
    case: Case, leaves: Sequence[Leaf], limit: Limit, ratio: Fraction | None, weights: Weights
) -> bool:
    leaf = leaf_at(leaves, limit.point)
    if leaf is None:
        return False
    total = total_cost(case, leaf.matches, weights)
    return reaches(case, leaf.branch.rows(), total, limit.ray, ratio)
