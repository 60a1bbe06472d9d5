"""What a proof file claims, and whether its parts add up to that."""

import re
from dataclasses import MISSING, dataclass, fields
from fractions import Fraction
from typing import Any

from ..base import budget
from ..base.errors import CertificateError
from ..base.numbers import quote
from ..base.progress import track
from ..claims.duality import Duality
from ..claims.evidence import Evidence
from ..judging import CLAIMS, judge
from ..record.decoding import contents, decode_record
from . import order_bounds, pair_rules, shapes, trees
from .cases import SPACES, all_cases
from .lines import Gap, Lines, require
from .order_program import Program
from .orders import all_orders

MOST_PAIRS = {"tree": 3, "rule": 3, "orders": 3, "shapes": 5}
_FRACTION = re.compile(r"[0-9]{1,1000}(/[1-9][0-9]{0,1000})?")


@dataclass(frozen=True, eq=False)
class Theorem:
    """A proof file, field for field as in docs/proof-files.md."""

    pairs: int
    bipartite: bool
    space: str
    algorithm: str
    method: str
    parts: list[list[str]]
    ratio: str | None = None
    statement: str | None = None
    floor: str | None = None
    limit: dict[str, Any] | None = None
    run: dict[str, Any] | None = None
    notes: list[str] | None = None


@dataclass(frozen=True)
class Tally:
    """`fault` says where the proof fails, if it does."""

    fault: str | None
    branches: int = 0
    refutations: int = 0


def decode_theorem(document: Any) -> Theorem:
    body = {key: value for key, value in contents(document, "proof").items() if value is not None}
    kinds = {
        "pairs": int,
        "bipartite": bool,
        "parts": list,
        "notes": list,
        "limit": dict,
        "run": dict,
    }
    for key in sorted(body.keys() - {field.name for field in fields(Theorem)}):
        raise CertificateError(f"the proof has the unknown key {quote(key)}")
    for field in fields(Theorem):
        kind = kinds.get(field.name, str)
        if (field.name in body or field.default is MISSING) and type(
            body.get(field.name)
        ) is not kind:
            raise CertificateError(f"the proof needs {field.name!r}, as {kind.__name__}")
    theorem = Theorem(**body)
    texts = [*theorem.parts, theorem.notes or []]
    fractions = [
        x for x in (theorem.floor, theorem.ratio != "inf" and theorem.ratio) if x or x == ""
    ]
    for holds, fault in (
        (all(type(each) is list and {*map(type, each)} <= {str} for each in texts), "lines"),
        (theorem.space in SPACES, "space"),
        (1 <= theorem.pairs <= MOST_PAIRS.get(theorem.method, 0), "method or number of pairs"),
        ((theorem.ratio is None) != (theorem.statement is None), "claim: a ratio or a statement"),
        (all(map(_FRACTION.fullmatch, fractions)), "ratio or floor"),
    ):
        if not holds:
            raise CertificateError(f"the proof has no valid {fault}")
    return theorem


def verify(theorem: Theorem) -> Tally:
    parts = [Lines(part) for part in theorem.parts]
    budget.grant(300_000 * sum(map(len, theorem.parts)))  # honest work is linear in the lines
    try:
        by_cases = theorem.method in ("tree", "rule")
        branches = (_verify_cases if by_cases else _verify_greedy_dual)(theorem, parts)
        for lines in parts:
            lines.require_end()
    except Gap as gap:
        started = [(at, lines.position) for at, lines in enumerate(parts) if lines.position]
        place = "part {}, after line {}: ".format(*started[-1]) if started else ""
        return Tally(f"{place}{gap}")
    return Tally(None, branches, sum(lines.refutations for lines in parts))


def _verify_cases(theorem: Theorem, parts: list[Lines]) -> int:
    cases = all_cases(theorem.pairs, theorem.bipartite, theorem.space)
    require(len(parts) == len(cases), f"it needs a part for each of {len(cases)} cases")
    if theorem.ratio is None:
        require(theorem.method == "tree", "this method proves only ratios")
        return sum(map(trees.verify_statement, cases, track(parts, "checking")))
    stated = theorem.limit or {}
    require(stated.keys() == {"case", "point", "ray"}, "it needs a limit: case, point and ray")
    for each in (stated["point"], stated["ray"]):
        integral = type(each) is list and {*map(type, each)} == {int}
        require(integral and len(each) == cases[0].width, "the limit is not in the cone")
    limit, ratio = trees.Limit(stated["point"], stated["ray"]), _finite(theorem.ratio)
    method = trees if theorem.method == "tree" else pair_rules
    results = [
        method.verify_ratio(case, lines, ratio, limit if at == stated["case"] else None)
        for at, (case, lines) in enumerate(zip(cases, track(parts, "checking")))
    ]
    require(any(reached for _, reached in results), "the limit does not reach the ratio")
    return sum(count for count, _ in results)


def _finite(ratio: str) -> Fraction | None:
    return None if ratio == "inf" else Fraction(ratio)


def _verify_greedy_dual(theorem: Theorem, parts: list[Lines]) -> int:
    require(theorem.algorithm == "greedy-dual", "this method is about greedy-dual alone")
    require(len(parts) == 1, "it needs one part")
    lines, count = parts[0], 0
    if theorem.ratio is None:
        require(theorem.method == "orders", "this method proves only ratios")
        regions = order_bounds.failing_regions(lines)
        for order in track(orders := all_orders(theorem.pairs, theorem.bipartite), "checking"):
            order_bounds.verify_totals(order, regions, lines)
        return len(orders)
    require(theorem.ratio != "inf", "this method proves only finite ratios")
    _require_attained(theorem, ratio := Fraction(theorem.ratio))
    if theorem.method == "shapes":
        require(not theorem.bipartite, "shapes have no signs")
        for shape in track(shapes.all_shapes(theorem.pairs), "checking"):
            shapes.verify_shape(shape, lines, ratio)
            count += 1
        return count
    floor, two_points = Fraction(theorem.floor or ratio), theorem.space == "two-points"
    for order in track(orders := all_orders(theorem.pairs, theorem.bipartite), "checking"):
        prove = order_bounds.reading(program := Program(order), lines)
        for bound, _, _ in order_bounds.branches(order, program, prove, floor, two_points):
            require(bound <= ratio, "a program's bound exceeds the claim")
    return len(orders)


def _require_attained(theorem: Theorem, ratio: Fraction) -> None:
    """The stored run is certified, is of this size and kind, and has this ratio."""
    require(theorem.run, "it needs a run that attains the ratio")
    facts = Evidence(decode_record(_copied(theorem.run)))
    found = judge(facts, Duality(wanted=True), CLAIMS, CLAIMS)
    require(found.verdict == "certified" and found.ratio == ratio, "its run does not attain it")
    space = facts.requests.space
    fitting = {
        "any": True,
        "line": space.formula == "manhattan" and len(space.points) == 1,
        "two-points": len(set(map(tuple, space.points.T.tolist()))) <= 2,
    }
    same = (facts.count, facts.costs.bipartite) == (2 * theorem.pairs, theorem.bipartite)
    require(same and fitting[theorem.space], "its run is of another size, variant or space")


def _copied(value: Any) -> Any:
    """Decoding takes its objects apart."""
    return {key: _copied(each) for key, each in value.items()} if type(value) is dict else value
