"""The method `tree`: each leaf holds a whole run, and bounds its ratio or shows a statement.

The leaves of a tree cover a case's cone. In each, the file gives the algorithm's matches, with
times that are linear forms. The checker requires them to be a legal run, and writes their cost.

The upper bound: in each leaf, and for each offline matching, the proof refutes that the total
exceeds the ratio times that matching's cost. One of the matchings is optimal.

The lower bound: a `Limit` is a half-line of instances in one leaf, along which total / OPT tends to
the ratio. A limit is needed since strict rows can keep the supremum from being attained.

That the matches are those of the real algorithm is no matter of arithmetic. The leaves are handed
back, for the caller to hold against the code.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..base import budget
from ..edges.marked_paths import Pair
from .cases import Case, is_edge, matchings
from .forms import Form, Row, closure, combined, contains, negated, value
from .lines import Lines, require
from .long_numbers import CHECKING, spend_on_products, words_in
from .pieces import Bill, Total, Within, linear_parts, part_at, weighted_sum
from .trees import Branch, Tip, branch_at, tips

Weights = Sequence[int]  # one for each algorithm of a mixture
ALONE = (1,)  # the weights of an algorithm that is no mixture
BYTES_A_WORD = 16  # of a common denominator, in the four terms of one match


class TimedPair(NamedTuple):
    """A match: the requests u < v are matched at the time form·x / denominator."""

    u: int
    v: int
    denominator: int
    form: Form

    def time_at(self, point: Sequence[int]) -> Fraction:
        """The time of the match in one instance, whose unit is `point[0]`."""
        return Fraction(value(self.form, point), self.denominator * point[0])


class Leaf(NamedTuple):
    """A polyhedron, and the matches that the algorithm is said to make on all its instances.

    For a mixture they are those of each of its algorithms in turn.
    """

    branch: Branch
    matches: list[TimedPair]


class Limit(NamedTuple):
    """The instances point + t·ray, which stay in one leaf, and whose ratio tends to the claim."""

    point: Sequence[int]
    ray: Sequence[int]


def total_cost(case: Case, matches: Sequence[TimedPair], weights: Weights = ALONE) -> Total:
    """Waiting plus distance, under linear waiting. For a mixture, it is the weighted mean."""
    assert case.delay is None
    common = _common_denominator(matches)
    terms = []
    for at, (u, v, denominator, form) in enumerate(matches):
        part = 2 * at // case.count  # each algorithm of a mixture makes count / 2 matches
        factor = common * weights[part]
        # A match costs 2·time + distance − both arrivals.
        terms += [(2 * factor // denominator, form), (factor, case.distance(u, v))]
        terms += [(-factor, case.arrival(u)), (-factor, case.arrival(v))]
    return Total(combined(*terms), common * sum(weights))


def _common_denominator(matches: Sequence[TimedPair]) -> int:
    """The least common denominator of the matches' times, charged to the budget beforehand.

    It can be as long as all the denominators together, and each match gets a multiple of it.
    """
    denominators = tuple({match.denominator for match in matches})
    words = sum(each.bit_length() for each in denominators) // budget.WORD_BITS
    budget.reserve(BYTES_A_WORD * words * len(matches), CHECKING)
    spend_on_products(2 * len(matches), words, words_in([denominators]))
    return math.lcm(*denominators)


def online_bill(case: Case, matches: Sequence[TimedPair], weights: Weights = ALONE) -> Bill:
    """What the matches cost under a delay. For a mixture, it is the weighted mean."""
    distances = []
    waits = []
    for at, (u, v, denominator, form) in enumerate(matches):
        part = 2 * at // case.count
        share = Fraction(weights[part], sum(weights))
        distances.append((share, Total(case.distance(u, v), 1)))
        for end in (u, v):
            wait = combined((1, form), (-denominator, case.arrival(end)))
            waits.append((share, Total(wait, denominator)))
    return Bill(weighted_sum(*distances), waits)


def offline_bill(case: Case, pairs: Iterable[Pair]) -> Bill:
    """What pairs u < v cost offline under a delay: each u waits until its v arrives."""
    distances = []
    waits = []
    for u, v in pairs:
        distances.append((1, case.distance(u, v)))
        wait = combined((1, case.arrival(v)), (-1, case.arrival(u)))
        waits.append((Fraction(1), Total(wait, 1)))
    return Bill(Total(combined(*distances), 1), waits)


def optimum_at(case: Case, point: Sequence[int]) -> Fraction | int:
    """OPT at a point, over every matching. Like a form's value, it is not divided by the unit."""
    if case.delay is None:
        return min(value(each, point) for each in case.offline_costs)
    costs = (part_at(case, offline_bill(case, each), point)[0] for each in matchings(case.signs))
    return min(Fraction(value(each.form, point), each.denominator) for each in costs)


def contests(
    case: Case, matches: Sequence[TimedPair], weights: Weights, within: Within
) -> Iterator[tuple[Total, Sequence[Form]]]:
    """The comparisons that bound a leaf's ratio: each a total, and offline costs to set against it.

    Between them, they set each offline matching against all of the leaf. Under linear waiting one
    is enough. Under a delay there is one for each matching and each part on which both costs are
    linear, and the total is scaled by the offline cost's denominator.
    """
    if case.delay is None:
        yield total_cost(case, matches, weights), case.offline_costs
        return
    for total in linear_parts(case, online_bill(case, matches, weights), within):
        for pairs in matchings(case.signs):
            for cost in linear_parts(case, offline_bill(case, pairs), within):
                yield weighted_sum((cost.denominator, total)), [cost.form]


def exceeding(total: Total, bound: Fraction, cost: Form) -> Row:
    """The row total > bound·cost, with denominators cleared."""
    excess = combined((bound.denominator, total.form), (-bound.numerator * total.denominator, cost))
    return Row(excess, strict=True)


def early(case: Case, match: TimedPair) -> Row:
    """The row that says that the match comes before its later request arrives."""
    lead = combined((match.denominator, case.arrival(match.v)), (-1, match.form))
    return Row(lead, strict=True)


def reaches(
    case: Case, rows: Sequence[Row], total: Total, ray: Sequence[int], ratio: Fraction | None
) -> bool:
    """Whether the ray stays within the rows, and total / OPT tends to `ratio` along it.

    None stands for infinity. If a point obeys the rows, and the ray obeys them with ≥ for >, then
    so does point + t·ray for all t ≥ 0. As t grows, each cost over t tends to its value on the ray.
    """
    cost = Fraction(value(total.form, ray), total.denominator)
    if cost == 0 or not contains(closure(rows), ray):
        return False
    optimum = optimum_at(case, ray)
    return optimum == 0 if ratio is None else cost == ratio * optimum


def read_match(case: Case, lines: Lines, rows: list[Row], numbers: list[int]) -> TimedPair:
    """The match that `numbers` give: u, v, a denominator and a form. It must be legal.

    The next line must show that nowhere within the rows it comes before v arrives.
    """
    require(len(numbers) == 3 + case.width, "a time needs a denominator and a form")
    u, v, denominator, *form = numbers
    require(0 <= u < v < case.count and denominator > 0, "the match is out of range")
    require(is_edge(case.signs, u, v), "the match is not on an edge")
    match = TimedPair(u, v, denominator, tuple(form))
    lines.refute(rows, early(case, match))
    return match


def _read_run(case: Case, lines: Lines, tip: Tip, parts: int = 1) -> Leaf:
    """Read a leaf's matches: a legal perfect matching for each of a mixture's `parts`."""
    matches = [read_match(case, lines, tip.rows, tip.numbers)]
    while 2 * len(matches) < parts * case.count:
        _, numbers = lines.take("match")
        matches.append(read_match(case, lines, tip.rows, numbers))
    for run in by_part(case, matches):
        served = {end for match in run for end in (match.u, match.v)}
        require(len(served) == case.count, "a request is matched twice")
    return Leaf(tip.branch, matches)


def by_part(case: Case, matches: Sequence[TimedPair]) -> list[Sequence[TimedPair]]:
    """A leaf's matches, as a run for each algorithm of the mixture."""
    pairs = case.count // 2
    return [matches[start : start + pairs] for start in range(0, len(matches), pairs)]


def verify_ratio(case: Case, lines: Lines, ratio: Fraction | None, weights: Weights) -> list[Leaf]:
    """Require total ≤ ratio·OPT on the whole cone, and return the leaves that hold a run.

    An unbounded ratio, None, has no upper bound to prove, and may leave leaves `open`.
    """
    if ratio is None:
        found = tips(lines, case.rows, "match", "open")
        return [_read_run(case, lines, tip, len(weights)) for tip in found if tip.word == "match"]
    leaves = []
    for tip in tips(lines, case.rows, "match"):
        leaf = _read_run(case, lines, tip, len(weights))
        leaves.append(leaf)
        within = partial(_within, lines, tip.rows)
        for total, costs in contests(case, leaf.matches, weights, within):
            bound = lines.take_bound(ratio)
            for cost in costs:
                lines.refute(tip.rows, exceeding(total, bound, cost))
    return leaves


def _within(lines: Lines, rows: list[Row], sides: list[Row]) -> Iterator[None]:
    """The `Within` of a proof: the next line enters the part, or else shows it to be empty."""
    length = len(rows)
    rows += sides
    word, numbers = lines.take("piece", "empty")
    if word == "piece":
        yield
    else:
        lines.require_empty(rows, numbers)
    del rows[length:]


def verify_statement(case: Case, lines: Lines) -> list[Leaf]:
    """Require that each form which a leaf claims to be ≥ 0 is so, and return the leaves."""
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
    """The leaf that holds the point, or None."""
    number = branch_at([leaf.branch for leaf in leaves], point)
    return None if number is None else leaves[number]


def approached(
    case: Case, leaves: Sequence[Leaf], limit: Limit, ratio: Fraction | None, weights: Weights
) -> bool:
    """Whether total / OPT tends to `ratio` along the limit, which is the lower bound."""
    leaf = leaf_at(leaves, limit.point)
    if leaf is None or min(limit.ray) < 0:  # no part would hold such a ray
        return False
    if case.delay is None:
        total = total_cost(case, leaf.matches, weights)
    else:
        total, _ = part_at(case, online_bill(case, leaf.matches, weights), limit.ray)
    return reaches(case, leaf.branch.rows(), total, limit.ray, ratio)
