"""The exact ratio of a pair rule, without tracing whole runs.

The rule alone is traced into linear pieces. For each sequence of matches and offline matching, an
LP looks for an instance that is too costly. If its solution breaks the rule on some edge, the
search splits on that edge's pieces; if it breaks none, it is a worse instance than any so far.
"""

import hashlib
import math
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from proofs_check.toolkit import Case, Lines, Pair, contains, pair_rules, trees, value

from ..algorithms.greedy_dual import as_time
from ..algorithms.registry import resolve
from ..algorithms.rules import rule_of
from ..errors import NotLinearError
from ..instances.sketches import Sketch
from ..online.interface import OnlineAlgorithm, Past, ledger_of
from ..parallel.tasks import Pool, Task
from ..study.contender import Contender, unknowns
from ..study.user_code import Pulse
from ..symbolic.branching import Explorer, line
from ..symbolic.linear import as_form
from ..symbolic.peaks import Peak, highest
from ..symbolic.simplex import Region, warm_up
from .forests import Forest, Scope

SCENARIOS_A_TASK = 30
SAMPLES = 400


class _Arrivals(Past):
    """All that a rule may see here. Who is free depends on the run, which is not traced."""

    oracle: Explorer

    def can_pair(self, *_: Any) -> NoReturn:
        self.oracle.refuse("a rule that asks who is free is exact only up to 2 pairs")

    free = property(can_pair)


def _piece(algorithm: OnlineAlgorithm, case: Case, edge: Pair, explorer: Explorer) -> Any:
    Pulse.beats += 1
    (times, table), (u, v), rule = unknowns(case, explorer), edge, rule_of(algorithm)
    algorithm.past = past = _Arrivals(any(case.signs), lambda a, b: table[a][b])
    past.oracle, past.now, ledger = explorer, times[v], ledger_of(past)
    ledger.arrival += times[: v + 1]
    ledger.sign += case.signs[: v + 1]
    assert rule is not None
    if (time := rule(u, v, past)) is None:
        return ()
    return trees.Match(u, v, *as_form(max(past.now, as_time(time, u, v)), explorer))


def _rule_lines(contender: Contender, case: Case, remarks: set[str]) -> list[str]:
    """Each edge's tree. They are traced again backwards, which shows a rule with a memory."""
    algorithm, edges = resolve(contender.algorithm), pair_rules.edges(case)
    found: dict[Pair, list[str]] = {}
    for edge in (*edges, *reversed(edges)):
        explorer = Explorer(case.rows, len(case.signs))
        with contender.explained(case, explorer):
            for match in explorer.paths(lambda: _piece(algorithm, case, edge, explorer)):  # noqa: B023
                if not match:
                    explorer.lines.append("never")
                    continue
                legal = explorer.region.ray(trees.early(case, match).form).multipliers
                explorer.lines += [line("time", (match[2], *match.form)), line("empty", legal)]
        if found.setdefault(edge, explorer.lines) != explorer.lines:
            raise NotLinearError("a rule that remembers its calls is exact only up to 2 pairs")
        remarks |= explorer.remarks
    return [text for edge in edges for text in found[edge]]


def _raised(
    contender: Contender, case: Case, rule: pair_rules.Rule, point: list[int], peak: Peak
) -> Peak:
    """`peak`, or that of the polyhedron around this instance."""
    scenario, chosen, rows = pair_rules.run_at(case, rule, point)
    if (total := scenario.total(chosen)) is None:
        contender.play(Sketch.at(case, point))  # it stalls, and this says so
        raise NotLinearError(f"{contender.name} runs differently on plain and on unknown numbers")
    return highest(case, Region(rows), total, peak)[0]


def _first_guess(
    contender: Contender, cases: list[Case], rules: list[pair_rules.Rule]
) -> tuple[int, Peak]:
    """A high floor prunes most scenarios at once. Climb by nudging the best instance so far."""
    draw, number, peak = np.random.default_rng(0), 0, Peak(Fraction(0))
    for step in range(SAMPLES):
        at = number if step % 4 else int(draw.integers(len(cases)))
        case = cases[at]
        point = draw.integers(100, 200, case.width).tolist()  # any such lengths are a metric
        if step % 4:
            scale = 10**4 // max(peak.ray) + 1
            point = [x + scale * y for x, y in zip(point, peak.ray)]
        if (higher := _raised(contender, case, rules[at], point, peak)) is not peak:
            number, peak = at, higher
    return number, peak


class _Refutation:
    """The lines for one scenario, in the order in which `pair_rules.refute` reads them."""

    def __init__(
        self, scenario: pair_rules.Scenario, rule: pair_rules.Rule, bound: Fraction
    ) -> None:
        self._scenario, self._rule, self._bound = scenario, rule, bound
        self._region, self._rivals = Region(scenario.case.rows), list(scenario.rivals())
        self._options = {edge: scenario.pieces(rule, edge) for edge in rule}
        needed = [
            e
            for e, options in self._options.items()
            if len(options) < 2 or e in scenario.sequence or scenario.left_over(e)
        ]
        self._first = sorted(needed, key=lambda edge: len(self._options[edge]))
        self.lines = [line("bound", bound.as_integer_ratio())]

    def worse(self, chosen: pair_rules.Chosen) -> list[int] | None:
        """A real instance that is beyond the bound, or stalls; or None, and then it is refuted."""
        if len(chosen) < len(self._first):
            edge = self._first[len(chosen)]
        else:
            total, against = self._scenario.total(chosen), self._scenario.against
            goal = [trees.exceeding(total, self._bound, against)] if total and against else []
            point, multipliers = self._region.interior(*goal)
            if point is None:
                self.lines.append(line("empty", multipliers))
                return None
            if (broken := self._most_broken(chosen, point)) is None:
                return point
            edge = broken
        self.lines.append(line("piece", edge))
        length = len(self._region.rows)
        for piece in self._options[edge]:
            more = {**chosen, edge: piece}
            self._region.extend(pair_rules.rows_of_choice(self._rivals, more, edge))
            if point := self.worse(more):
                return point
            self._region.truncate(length)
        return None

    def _most_broken(self, chosen: pair_rules.Chosen, point: list[int]) -> Pair | None:
        """The edge that would be matched furthest ahead of its turn on this instance."""
        leads = []
        for pair, edge in self._rivals:
            if edge not in chosen and (first := chosen[pair].match):
                other = next(p.match for p in self._rule[edge] if contains(p.rows, point))
                if other and not contains([row := pair_rules.precedes(first, other)], point):
                    leads.append((value(row.form, point) // (first[2] * other[2]), edge))
        return min(leads)[1] if leads else None


def _settle(
    contender: Contender, _: int, case: Case, text: list[str], floor: str, start: int
) -> dict[str, Any]:
    rule, lines = pair_rules.read_rule(case, Lines(text)), []
    peak = Peak(Fraction(floor))
    for scenario in pair_rules.scenarios(case)[start : start + SCENARIOS_A_TASK]:
        while peak.ratio != math.inf:
            refutation = _Refutation(scenario, rule, peak.ratio)
            if (point := refutation.worse({})) is None:
                lines += refutation.lines
                break
            peak = _raised(contender, case, rule, point, peak)
    return {"lines": lines, "peak": peak.to_json()}


def _vetted(_: Task, result: dict[str, Any]) -> dict[str, Any]:
    """The checker will verify the lines against the rule as it is now."""
    Peak.from_json(result["peak"])
    return {**result, "lines": list(map(str, result["lines"]))}


def grow(contender: Contender, scope: Scope, pool: Pool) -> Forest:
    warm_up()
    cases, remarks = scope.cases(), set[str]()
    parts = [_rule_lines(contender, case, remarks) for case in cases]
    rules = [pair_rules.read_rule(case, Lines(text)) for case, text in zip(cases, parts)]
    best, floor = _first_guess(contender, cases, rules)
    findings = [(best, {"peak": floor.to_json()})]
    tasks = [
        (number, case, list(parts[number]), str(floor.ratio), start)
        for number, case in enumerate(cases * (floor.ratio != math.inf))
        for start in range(0, len(pair_rules.scenarios(case)), SCENARIOS_A_TASK)
    ]
    digest = hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
    job = scope.job("pair rule", algorithm=contender.name, rule=digest)
    results = pool.map(
        _settle, tasks, job, _vetted, shared=contender, until=lambda each: each["peak"][0] == "inf"
    )
    unbounded = any(result["peak"][0] == "inf" for result in results)
    for task, result in zip(tasks, results):
        parts[task[0]] += [] if unbounded else result["lines"]
        findings.append((task[0], {"peak": result["peak"]}))
    return Forest(parts, findings, sorted(remarks))
