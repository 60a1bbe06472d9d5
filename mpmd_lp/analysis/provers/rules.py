"""The method `rule`: the exact ratio of a pair rule, without tracing whole runs.

The rule alone is traced into linear pieces. For each sequence of matches and offline matching, an
LP looks for an instance that is too costly. If its solution breaks the rule on some edge, the
search splits on that edge's pieces; if it breaks none, it is a worse instance than any so far.
"""

import hashlib
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check.proof_language import Case, Lines, contains, pair_rules, runs, value
from proofs_check.toolkit import Pair

from ...errors import NotLinearError
from ...instances.small_instances import SmallInstance
from ...parallel.journal import job_about
from ...parallel.tasks import Pool
from ...study.runner import Runner
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..symbolic import traced_rules
from ..symbolic.branching import Explorer, proof_line
from ..symbolic.peaks import Peak, highest_peak
from ..symbolic.simplex import Region, warm_up
from ..symbolic.tracer import Tracer, notes_from
from .answers import Settled, proposed_lines, ratio_file, settled_at, verified_tally

RULE_KIND = "pair rule"
SCENARIOS_A_TASK = 30
CLIMBING_STEPS = {1: 4, 2: 40, 3: 400}  # by pairs
PLAIN_SECONDS = 0.005  # for one scenario, uncompiled
FEW_SCENARIOS = 1200  # are done before other processes would have started


def settle(studied: StudiedCode, scope: Scope, pool: Pool) -> Settled:
    """The rule is traced afresh each time, and the checker holds a journal's lines to it."""
    cases, remarks, runner = scope.cases(), set[str](), studied.runner
    scenarios = sum(len(pair_rules.scenarios(case)) for case in cases)
    warm_up(PLAIN_SECONDS * scenarios)
    with (tracer := Tracer(studied, scope.bipartite, scope.space.delay)).guarded():
        pieces = [_rule_lines(tracer, case, remarks) for case in cases]
    rules = [pair_rules.read_rule(case, Lines(lines)) for case, lines in zip(cases, pieces)]
    number, peak = _first_guess(runner, cases, rules)
    parts = [list(lines) for lines in pieces]
    if peak.ratio != math.inf:
        tasks = [
            (at, case, pieces[at], str(peak.ratio), start)
            for at, case in enumerate(cases)
            for start in range(0, len(pair_rules.scenarios(case)), SCENARIOS_A_TASK)
        ]
        digest = hashlib.sha256(repr(pieces).encode()).hexdigest()[:16]
        job = job_about(studied, scope, RULE_KIND, proposed_lines, rule=digest)
        pool = pool if scenarios > FEW_SCENARIOS else pool.alone()
        results = pool.map(_settle, runner, tasks, job, lambda each: each["peak"][0] == "inf")
        for (at, *_), result in zip(tasks, results):
            parts[at] += result["lines"]
            if (found := Peak.from_json(result["peak"])).ratio > peak.ratio:
                number, peak = at, found
    parts = pieces if peak.ratio == math.inf else parts
    file = ratio_file(studied, scope, "rule", parts, number, peak)
    file = replace(file, notes=notes_from(remarks, studied))
    return settled_at(studied, scope, number, peak, file, verified_tally(file))


def _rule_lines(tracer: Tracer, case: Case, remarks: set[str]) -> list[str]:
    """Each edge's tree."""
    lines = []
    for edge in pair_rules.edges(case):
        explorer = Explorer(case.rows, case.count)
        for match, _ in traced_rules.pieces(tracer, case, edge, explorer):
            if match is None:
                explorer.lines.append("never")
                continue
            legal = explorer.region.ray(runs.early(case, match).form).multipliers
            explorer.lines.append(proof_line("time", (match.denominator, *match.form)))
            explorer.lines.append(proof_line("empty", legal))
        lines += explorer.lines
        remarks |= explorer.remarks
    return lines


def _raised(
    runner: Runner, case: Case, rule: pair_rules.Pieces, point: list[int], peak: Peak
) -> Peak:
    """`peak`, or that of the polyhedron around this instance."""
    scenario, chosen, rows = pair_rules.run_at(case, rule, point)
    if (total := scenario.total(chosen)) is None:
        runner.play(SmallInstance.at(case, point))  # it stalls, and this says so
        raise NotLinearError(f"{runner.name} runs differently on plain and on unknown numbers")
    return highest_peak(Region(rows), total, peak, case.offline_costs)[0]


def _first_guess(
    runner: Runner, cases: list[Case], rules: list[pair_rules.Pieces]
) -> tuple[int, Peak]:
    """A high floor prunes most scenarios at once. Climb by nudging the best instance so far."""
    draw, number, peak = np.random.default_rng(0), 0, Peak(Fraction(0))
    for step in range(CLIMBING_STEPS[cases[0].count // 2]):
        nudges = step % 4 != 0
        at = number if nudges else int(draw.integers(len(cases)))
        case = cases[at]
        point = draw.integers(100, 200, case.width).tolist()  # any such lengths are a metric
        if nudges:
            scale = 10**4 // max(peak.ray) + 1
            point = [x + scale * y for x, y in zip(point, peak.ray)]
        if (higher := _raised(runner, case, rules[at], point, peak)) is not peak:
            number, peak = at, higher
    return number, peak


class _Refutation:
    """The lines for one scenario, in the order in which `pair_rules.refute` reads them."""

    def __init__(
        self, scenario: pair_rules.Scenario, rule: pair_rules.Pieces, bound: Fraction
    ) -> None:
        self._scenario, self._rule, self._bound = scenario, rule, bound
        self._region, self._rivals = Region(scenario.case.rows), scenario.rivals
        self._options = {edge: scenario.pieces(rule, edge) for edge in rule}
        needed = [
            e
            for e, options in self._options.items()
            if len(options) < 2 or e in scenario.sequence or scenario.left_over(e)
        ]
        self._first = sorted(needed, key=lambda edge: len(self._options[edge]))
        self.lines = [proof_line("bound", bound.as_integer_ratio())]

    def worse(self, chosen: pair_rules.Chosen) -> list[int] | None:
        """A real instance that is beyond the bound, or stalls; or None, and then it is refuted."""
        if len(chosen) < len(self._first):
            edge = self._first[len(chosen)]
        else:
            goal = self._scenario.too_costly(chosen, self._bound)
            point, multipliers = self._region.interior(*goal)
            if point is None:
                self.lines.append(proof_line("empty", multipliers))
                return None
            if (broken := self._most_broken(chosen, point)) is None:
                return point
            edge = broken
        self.lines.append(proof_line("piece", edge))
        length = len(self._region.rows)
        for piece in self._options[edge]:
            more = {**chosen, edge: piece}
            self._region.extend(self._scenario.rows_of_choice(more, edge))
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
                    leads.append(
                        (value(row.form, point) // (first.denominator * other.denominator), edge)
                    )
        return min(leads)[1] if leads else None


def _settle(
    runner: Runner, _: int, case: Case, text: list[str], floor: str, start: int
) -> dict[str, Any]:
    warm_up(60 if case.count > 4 else 0)
    rule, lines = pair_rules.read_rule(case, Lines(text)), []
    peak = Peak(Fraction(floor))
    for scenario in pair_rules.scenarios(case)[start : start + SCENARIOS_A_TASK]:
        while peak.ratio != math.inf:
            refutation = _Refutation(scenario, rule, peak.ratio)
            if (point := refutation.worse({})) is None:
                lines += refutation.lines
                break
            peak = _raised(runner, case, rule, point, peak)
    return {"lines": lines, "peak": peak.to_json()}
