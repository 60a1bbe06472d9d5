"""A proof about all instances of one size, and the checker's report on it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from ..display.rows import Match
from ..display.spelling import note_lines, printable, scope
from ..trusted.base.budget import budgeted
from ..trusted.base.errors import InputError
from ..trusted.proofs import pair_rules, trees
from ..trusted.proofs.cases import Case, all_cases
from ..trusted.proofs.lines import Gap, Lines, contains
from ..trusted.proofs.theorem import Tally, Theorem, decode_theorem, verify
from ..trusted.record.decoding import parse
from ..trusted.record.unpacking import FilePath, read_bytes
from .certificate import naming
from .saving import dumps, write_text

_METHODS = {
    "tree": ("paths of its code", "that the tree is this algorithm's"),
    "rule": (
        "sequences of matches, each against one offline matching",
        "that the pieces are this rule's",
    ),
    "orders": ("event orders", "that the programs describe Greedy Dual, under any ties"),
    "shapes": ("shapes", "that the programs describe Greedy Dual, under any ties"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """An exact worst case or a lemma, with all that `check` needs to verify it."""

    _theorem: Theorem

    @classmethod
    def load(cls, path: FilePath, *, work_limit: int | None = 1) -> "Proof":
        """Read a .json or .json.gz file. `work_limit` is as for `check`."""
        with budgeted(work_limit):
            data = read_bytes(path)
            with naming(path):
                return cls(decode_theorem(parse(data)))

    def to_json(self) -> str:
        return dumps("proof", vars(self._theorem))

    def save(self, path: FilePath) -> None:
        """Write one JSON file, packed if the name ends in .gz."""
        write_text(path, self.to_json())

    def check(self, *, work_limit: int | None = 1) -> "ProofReport":
        """Verify it in integers, with no solver."""
        with budgeted(work_limit):
            return ProofReport(self._theorem, verify(self._theorem))

    def walk(self, instance: Any) -> list[Match]:
        """The matches that the proof says the algorithm makes on an `mpmd_lp.Instance`.

        Comparing them with a real run tests the one thing that `check` cannot: that the proof is
        about this algorithm.
        """
        theorem = self._theorem
        if theorem.method not in ("tree", "rule"):
            raise InputError("this proof covers every tie order, so it names no one run")
        cases = all_cases(theorem.pairs, theorem.bipartite, theorem.space)
        for case, part in zip(cases, theorem.parts):
            if (point := _point(case, instance)) is None:
                continue
            try:
                found = (_down_tree if theorem.method == "tree" else _by_rule)(case, part, point)
            except (Gap, LookupError, ValueError):
                raise InputError("the proof has no run for this instance") from None
            return [Match(each.u, each.v, pair_rules.time_at(each, point)) for each in found]
        raise InputError(f"the proof is about other instances: {_scope(theorem)}")

    @printable
    def __repr__(self) -> str:
        return f"Proof({_scope(self._theorem)}: {_claim(self._theorem)})"


def _point(case: Case, instance: Any) -> list[int] | None:
    """The instance's coordinates in this cone, if it lies there."""
    count, times = len(case.signs), instance.times
    if (instance.signs or (0,) * len(times)) != case.signs:
        return None
    values = [Fraction(1), *(b - a for a, b in zip((0, *times), times))]
    lengths = {case.distance(u, v): instance.distance(u, v) for v in range(count) for u in range(v)}
    singles = {form.index(1): length for form, length in lengths.items() if sum(form) == 1}
    values += [singles.get(at, Fraction(0)) for at in range(len(values), case.width)]
    if min(values) < 0 or any(
        sum(a * x for a, x in zip(case.distance(u, v), values)) != instance.distance(u, v)
        for v in range(count)
        for u in range(v)
    ):
        return None
    unit = math.lcm(*(each.denominator for each in values))
    return [int(each * unit) for each in values]


def _by_rule(case: Case, part: list[str], point: list[int]) -> list[trees.Match]:
    scenario, chosen, _ = pair_rules.run_at(case, pair_rules.read_rule(case, Lines(part)), point)
    return [match for pair in scenario.sequence if (match := chosen[pair].match)]


def _down_tree(case: Case, part: list[str], point: list[int]) -> list[trees.Match]:
    at = 0
    while not part[at].startswith("match"):
        word, *form = part[at].split()
        options = trees.children(word, tuple(map(int, form))) if word in ("sign", "atleast") else []
        at = _after(part, at + 1, [contains(rows, point) for rows in options].index(True), case)
    rows = [list(map(int, part[at + 2 * k].split()[1:])) for k in range(len(case.signs) // 2)]
    return [trees.Match(u, v, denominator, tuple(form)) for u, v, denominator, *form in rows]


def _after(part: list[str], at: int, subtrees: int, case: Case) -> int:
    """The line that follows so many subtrees."""
    while subtrees:
        word = part[at][:5]
        subtrees += 2 if word == "sign " else 1 if word == "atlea" else -1
        at += len(case.signs) if word == "match" else 1
        if word == "match" and part[at].startswith("bound"):
            at += 1 + len(case.offline_costs)
        elif word == "match" and part[at].startswith(("claim", "end")):
            at = part.index("end", at) + 1
    return at


def _scope(theorem: Theorem) -> str:
    return scope(theorem.algorithm, theorem.pairs, theorem.bipartite, theorem.space)


def _claim(theorem: Theorem) -> str:
    if theorem.ratio is None:
        return f"the statement {note_lines(str(theorem.statement))[0][6:]!r} holds"
    return (
        "the ratio is unbounded"
        if theorem.ratio == "inf"
        else f"the worst ratio is exactly {theorem.ratio}"
    )


@dataclass(frozen=True, eq=False, repr=False)
class ProofReport:
    """Whether a proof file shows what it claims. `fault` says where it does not."""

    _theorem: Theorem
    _tally: Tally

    @property
    def fault(self) -> str | None:
        return self._tally.fault

    @property
    def certified(self) -> bool:
        return self.fault is None

    @property
    def verdict(self) -> Literal["certified", "failed"]:
        return "certified" if self.certified else "failed"

    def __bool__(self) -> bool:
        return self.certified

    @property
    def supremum(self) -> Fraction | float | None:
        """The proven worst ratio, or `math.inf`. None for a lemma, and for a proof that fails."""
        if not self.certified or (ratio := self._theorem.ratio) is None:
            return None
        return math.inf if ratio == "inf" else Fraction(ratio)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        theorem, keys = self._theorem, ("algorithm", "pairs", "bipartite", "method", "statement")
        return {
            "verdict": self.verdict,
            "certified": self.certified,
            "supremum": None if self.supremum is None else str(self.supremum),
            **{key: getattr(theorem, key) for key in keys},
            "two_points": theorem.space == "two-points",
            "line": theorem.space == "line",
            **vars(self._tally),
            "notes": theorem.notes or [],
        }

    @printable
    def __repr__(self) -> str:
        theorem, tally = self._theorem, self._tally
        lines = [_scope(theorem), *(x for note in theorem.notes or () for x in note_lines(note))]
        if not self.certified:
            return "\n".join([*lines, f"NOT PROVED: {self.fault}"])
        what, trusted = _METHODS[theorem.method]
        trusted += ", and that the inequalities are the statement's" * (theorem.ratio is None)
        lines += [
            f"verified: {tally.branches:,} {what}, by {tally.refutations:,} sets of multipliers",
            f"trusted: {trusted}",
        ]
        return "\n".join([*lines, f"PROVED: {_claim(theorem)}"])
