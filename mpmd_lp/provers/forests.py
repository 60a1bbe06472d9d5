"""Grow the tree of every case, in parts that run in parallel and can be resumed."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check import InputError, Proof
from proofs_check.toolkit import Case, Form, Theorem, all_cases, trees, whole

from ..errors import NotLinearError
from ..instances.sketches import Sketch, random_sketch
from ..parallel.tasks import Pool, Task
from ..study.contender import Contender, matches_of
from ..symbolic.branching import Explorer, Turn, Unrepeatable, line
from ..symbolic.linear import FLOATS
from ..symbolic.peaks import Peak, highest
from ..symbolic.simplex import warm_up

SPOT_CHECKS = 300


@dataclass(frozen=True)
class Scope:
    """The instances that a result is about."""

    pairs: int
    bipartite: bool
    space: str

    @property
    def restriction(self) -> dict[str, Any]:
        """The arguments that `scope_of` made `space` from."""
        return {"two_points": self.space == "two-points", "line": self.space == "line"}

    def cases(self) -> list[Case]:
        return all_cases(self.pairs, self.bipartite, self.space)

    def job(self, kind: str, **more: Any) -> dict[str, Any]:
        """What tells one journal from another."""
        return {"kind": kind, **vars(self), **more}

    def theorem(self, algorithm: str, method: str, parts: list[list[str]], **claim: Any) -> Theorem:
        return Theorem(self.pairs, self.bipartite, self.space, algorithm, method, parts, **claim)


def scope_of(pairs: Any, bipartite: Any, two_points: Any, line: Any) -> Scope:
    """From a user's arguments. Two points lie on a line too."""
    space = "two-points" if two_points else "line" if line else "any"
    return Scope(whole(pairs, "pairs", 1), bool(bipartite), space)


@dataclass
class Question:
    """What is asked of each leaf: by default, its greatest ratio. A lemma asks something else."""

    contender: Contender
    findings: dict[str, Any] = field(default_factory=dict)  # of the present task, as JSON

    def compute(self, case: Case, explorer: Explorer) -> tuple[list[trees.Match], list[Any]]:
        """One path: its matches, and forms that must not be negative there."""
        return matches_of(self.contender.traced_run(case, explorer), explorer), []

    def afresh(self, sketch: Sketch) -> Any:
        return self.contender.play(sketch)

    def settle(
        self, case: Case, explorer: Explorer, matches: list[trees.Match], forms: list[Form]
    ) -> bool:
        """Add the leaf's last lines. False ends the search."""
        before = Peak.from_json(self.findings.get("peak", ["0", [], []]))
        peak, proofs = highest(case, explorer.region, trees.total_cost(case, matches), before)
        if peak is not before:
            self.findings["peak"] = peak.to_json()
        if peak.ratio != math.inf:
            explorer.lines.append(line("bound", Fraction(peak.ratio).as_integer_ratio()))
            explorer.lines += [line("empty", each) for each in proofs]
        return bool(peak.ratio != math.inf)


@dataclass(frozen=True)
class Forest:
    """`parts` has the lines of each case; `findings` those of each task, with its case's number."""

    parts: list[list[str]]
    findings: list[tuple[int, dict[str, Any]]]
    remarks: list[str]


def grow(question: Question, scope: Scope, pool: Pool, job: dict[str, Any]) -> Forest:
    """The top of each tree is grown here. Each path that leaves it is a task."""
    cases, tasks, tops = scope.cases(), [], []
    splits = max(0, 7 - 2 * math.ceil(math.log(len(cases), 4))) if scope.pairs > 1 else 0
    warm_up()
    for number, case in enumerate(cases):
        explorer = Explorer(case.rows, len(case.signs), splits=splits)
        with question.contender.explained(case, explorer, question.afresh):
            for _ in explorer.paths(lambda: question.compute(case, explorer)):  # noqa: B023
                tasks.append((number, case, list(explorer.path)))
                explorer.lines.append("")
        tops.append(explorer.lines)
    results = (pool if scope.pairs > 1 else pool.alone()).map(
        _subtree,
        tasks,
        job,
        lambda task, result: _confirmed(question, task, result),
        shared=question,
        until=lambda result: result["stopped"],
    )
    subtrees = iter([result["lines"] for result in results])
    parts = [
        [x for text in top for x in ([text] if text else next(subtrees, ["open"]))] for top in tops
    ]
    remarks = sorted({remark for result in results for remark in result["remarks"]})
    return Forest(
        parts, [(task[0], each["findings"]) for task, each in zip(tasks, results)], remarks
    )


def _subtree(question: Question, _: int, case: Case, start: list[Turn]) -> dict[str, Any]:
    warm_up()
    explorer, stopped = Explorer(case.rows, len(case.signs), start), False
    question.findings = {}
    with question.contender.explained(case, explorer, question.afresh):
        for leaf in explorer.paths(lambda: question.compute(case, explorer)):
            assert leaf is not None
            for match in leaf[0]:
                legal = explorer.region.ray(trees.early(case, match).form).multipliers
                explorer.lines += [_match_line(match), line("empty", legal)]
            if stopped := not question.settle(case, explorer, *leaf):
                explorer.abandon()
                break
    findings, remarks = question.findings, sorted(explorer.remarks)
    return {"lines": explorer.lines, "findings": findings, "stopped": stopped, "remarks": remarks}


def _match_line(match: trees.Match) -> str:
    return line("match", (*match[:3], *match.form))


def _confirmed(question: Question, task: Task, result: dict[str, Any]) -> dict[str, Any]:
    """The code may have changed since a journal was written, so each stored path is run again.

    The multipliers are the checker's business, later. A task that stopped is simply done again.
    """
    if result["stopped"] or result["findings"].keys() - {"peak"}:
        return _subtree(question, *task)
    _, case, start = task
    lines, at, remarks = list(result["lines"]), 0, set[str]()
    waiting = [start]
    while waiting:
        path, (word, *numbers) = waiting.pop(), lines[at].split()
        if word in ("sign", "atleast"):
            form, children = tuple(map(int, numbers)), range(3 if word == "sign" else 2)
            waiting += [[*path, Turn(word, form, child, True)] for child in reversed(children)]
        elif word != "empty":
            explorer = Explorer(case.rows, len(case.signs), path, replaying=True)
            try:
                leaf = explorer.replay(lambda: question.compute(case, explorer))  # noqa: B023
            except Unrepeatable:
                leaf = None
            end = at + 1
            while lines[end - 1] != "end" and not lines[end - 1].startswith("bound"):
                end += 1
            stated = [text for text in lines[at:end] if text.startswith(("match", "claim"))]
            if not leaf or stated != [
                *map(_match_line, leaf[0]),
                *(line("claim", f) for f in leaf[1]),
            ]:
                raise ValueError("the code does not take the stored path; has it changed?")
            at = end - 1 + len(case.offline_costs) * (lines[end - 1] != "end")
            remarks |= explorer.remarks
        at += 1
    Peak.from_json(result["findings"].get("peak", ["0", [], []]))
    return {**result, "remarks": sorted(remarks)}


def checked(theorem: Theorem, contender: Contender) -> Proof:
    """The proof, once the checker accepts it and random instances walk it as real runs do."""
    proof, notes = Proof(theorem), theorem.notes or ()
    if not (report := proof.check(work_limit=None)):
        raise InputError(f"the checker rejects the proof; is a journal damaged? {report.fault}")
    if theorem.ratio == "inf":
        return proof
    draw, rounding = np.random.default_rng(0), Fraction(1, 10**6) * (FLOATS in notes)
    misses = []
    for _ in range(SPOT_CHECKS):
        sketch = random_sketch(draw, theorem.pairs, theorem.bipartite, theorem.space)
        real, stated = contender.play(sketch).matches, proof.walk(sketch.instance())
        if any(
            a[:2] != b[:2] or abs(a[2] - b[2]) > rounding
            for a, b in zip(sorted(real), sorted(stated))
        ):
            misses.append(sketch)
    if len(misses) > SPOT_CHECKS // 4 * bool(rounding):  # rounding may turn a tie the other way
        raise NotLinearError(
            f"{contender.name} runs differently on plain and on unknown numbers, so nothing is "
            "proven. Does it ask for a number's type, use the order of a set, or keep something "
            f"between calls? It differs on:\n{misses[0].code()}"
        )
    return proof
