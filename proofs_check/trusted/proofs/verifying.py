"""Verifies a proof file for one number of pairs, by handing its parts to its method.

An exact ratio needs two bounds, and a statement only the first of them:

    method            on every instance                   the ratio is reached
    tree, rule        a part for each case                along the file's `limit`
    orders, shapes    lines for each order or shape       by the file's certified `run`

The checker lists the cases, orders and shapes itself, and every line must be used.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..base import budget
from ..base.progress import track
from ..claims.duality import Duality
from ..claims.evidence import Evidence
from ..judging import CLAIMS, judge
from ..record.decoding import decode_record
from . import order_bounds, pair_rules, runs, shapes, totals
from .cases import Case, count_cases
from .files import ProofFile
from .lines import Gap, Lines, require
from .long_numbers import CHECKING
from .order_program import Program
from .orders import all_orders

STEPS_A_LINE = 5000  # with the arithmetic on ordinary numbers that it causes
RUN_LEVELS = 3  # of objects in a certificate


@dataclass(frozen=True)
class Tally:
    """The outcome of verifying a proof. `fault` says where it fails, or is None if it holds.

    `described` is what the proof says about code, which its arithmetic cannot confirm: for each
    case the leaves of a tree or the pieces of a rule; or the totals on which a statement is true.
    """

    fault: str | None
    branches: int = 0
    refutations: int = 0
    described: list[Any] = field(default_factory=list)


def verify(file: ProofFile) -> Tally:
    """Verify a well-formed proof. A gap in it is reported in the tally, and not raised."""
    parts = [Lines(part) for part in file.parts]
    budget.spend(STEPS_A_LINE * sum(map(len, file.parts)), CHECKING)
    try:
        if file.method in ("tree", "rule"):
            branches, described = _verify_cases(file, parts)
        else:
            branches, described = _verify_greedy_dual(file, parts)
        for lines in parts:
            lines.require_end()
    except Gap as gap:
        return Tally(f"{_place_reached(parts)}{gap}")
    return Tally(None, branches, sum(lines.refutations for lines in parts), described)


def _place_reached(parts: list[Lines]) -> str:
    """The last line that was read, as the start of a message; or nothing, if none was."""
    for number, lines in reversed(list(enumerate(parts))):
        if lines.position:
            return f"part {number}, after line {lines.position}: "
    return ""


def _verify_cases(file: ProofFile, parts: list[Lines]) -> tuple[int, list[Any]]:
    """Verify a `tree` or a `rule`. Return the tally's `branches` and `described`."""
    # Counting comes first, so that a short file cannot make the checker list a vast number.
    count = count_cases(file.pairs, file.bipartite, file.geometry())
    require(len(parts) == count, f"it needs a part for each of {count} cases")
    cases = file.cases()
    work = zip(cases, track(parts, "checking"))
    if file.ratio is None:
        require(file.method == "tree", "this method proves only ratios")
        leaves = [runs.verify_statement(case, lines) for case, lines in work]
        return sum(map(len, leaves)), leaves
    number, limit = _read_limit(file.limit or {}, cases)
    ratio = None if file.ratio == "inf" else Fraction(file.ratio)
    described: list[Any]
    if file.method == "tree":
        weights = file.weights or runs.ALONE
        described = [runs.verify_ratio(case, lines, ratio, weights) for case, lines in work]
        reached = runs.approached(cases[number], described[number], limit, ratio, weights)
        branches = sum(map(len, described))
    else:
        described = [pair_rules.verify_ratio(case, lines, ratio) for case, lines in work]
        reached = pair_rules.approached(cases[number], described[number], limit, ratio)
        branches = 0 if ratio is None else sum(len(pair_rules.scenarios(case)) for case in cases)
    require(reached, "the limit does not reach the ratio")
    return branches, described


def _read_limit(stated: dict[str, Any], cases: list[Case]) -> tuple[int, runs.Limit]:
    """The number of the case in which the ratio is approached, and the limit in its cone."""
    require(stated.keys() == {"case", "point", "ray"}, "it needs a limit: case, point and ray")
    number = stated["case"]
    require(type(number) is int and 0 <= number < len(cases), "the limit names no case")
    for vector in (stated["point"], stated["ray"]):
        integral = type(vector) is list and set(map(type, vector)) == {int}
        require(integral and len(vector) == cases[number].width, "the limit is not in the cone")
    return number, runs.Limit(stated["point"], stated["ray"])


def _verify_greedy_dual(file: ProofFile, parts: list[Lines]) -> tuple[int, list[Any]]:
    """Verify `orders` or `shapes`. Return the tally's `branches` and `described`."""
    is_greedy_dual = file.algorithm == "greedy-dual" and file.source is None
    require(is_greedy_dual, "this method is about greedy-dual alone")
    require(len(parts) == 1, "it needs one part")
    if file.ratio is None:
        require(file.method == "orders", "this method proves only ratios")
        return _verify_totals(file, parts[0])
    require(file.ratio != "inf", "this method proves only finite ratios")
    ratio = Fraction(file.ratio)
    _require_attained(file, ratio)
    method = _verify_shapes if file.method == "shapes" else _verify_orders
    return method(file, parts[0], ratio), []


def _verify_totals(file: ProofFile, lines: Lines) -> tuple[int, list[Any]]:
    """Verify a statement. Return the number of orders, and the regions where it is said to hold."""
    holding, failing = totals.read_regions(lines)
    orders = all_orders(file.pairs, file.bipartite)
    for order in track(orders, "checking"):
        totals.verify_totals(order, failing, lines)
    return len(orders), holding


def _verify_shapes(file: ProofFile, lines: Lines, ratio: Fraction) -> int:
    """Require total ≤ ratio·D for every shape, and return how many there are."""
    require(not file.bipartite, "shapes have no signs")
    count = 0
    for shape in track(shapes.all_shapes(file.pairs), "checking"):
        shapes.verify_shape(shape, lines, ratio)
        count += 1
    return count


def _verify_orders(file: ProofFile, lines: Lines, ratio: Fraction) -> int:
    """Require total ≤ ratio·OPT for every order, and return how many there are."""
    floor = Fraction(file.floor or ratio)
    two_points = file.space == "two-points"
    orders = all_orders(file.pairs, file.bipartite)
    for order in track(orders, "checking"):
        program = Program(order)
        stated = order_bounds.reading(program, lines)
        for bound in order_bounds.bounds(order, program, stated, floor, two_points):
            require(bound <= ratio, "a program's bound exceeds the claim")
    return len(orders)


def _copied(value: Any, levels: int) -> Any:
    """Parsed JSON with its objects copied to this depth, since decoding takes them apart.

    Lists are shared with the original.
    """
    if not levels or not isinstance(value, dict):
        return value
    return {key: _copied(each, levels - 1) for key, each in value.items()}


def _require_attained(file: ProofFile, ratio: Fraction) -> None:
    """Require the lower bound: a certified run, of the proof's size and kind, with this ratio."""
    require(file.run, "it needs a run that attains the ratio")
    record = decode_record(_copied(file.run, RUN_LEVELS))
    require(len(record.requests) == 2 * file.pairs, "its run is of another size")
    facts = Evidence(record)
    found = judge(facts, Duality(wanted=True), CLAIMS, CLAIMS)
    require(found.verdict == "certified", "its run is not certified")
    require(found.ratio == ratio, "its run does not attain it")
    require(facts.costs.bipartite == file.bipartite, "its run is of the other variant")
    space = facts.requests.space
    if file.space == "line":
        require(space.formula == "manhattan" and len(space.points) == 1, "its run is on no line")
    if file.space == "two-points":
        places = set(map(tuple, space.points.T.tolist()))
        require(len(places) <= 2, "its run is on more than two points")
