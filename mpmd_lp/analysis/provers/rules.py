"""The method `rule`: the exact ratio of a pair rule, without tracing whole runs.

The rule alone is traced, one edge at a time, into *pieces*: polyhedra on which its time for that
edge is linear. A *scenario* is a sequence of matches, which either stalls or is set against one
offline matching. Every run follows some scenario, so it is enough to refute that any of them
stalls or costs more than the bound.

For each scenario, an LP looks for an instance that is too costly, at first with no regard for the
edges that are not matched. If its solution breaks the rule on such an edge, the search splits on
that edge's pieces. If it breaks none, it is a worse instance than any so far, and the bound rises.
An edge that never gets in the way is never split, so this reaches further than `trees`.

`proofs_check/trusted/proofs/pair_rules.py` lists the scenarios and verifies the lines, and
`symbolic/traced_rules.py` ties the pieces to the code.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from proofs_check.proof_language import Case, Lines, contains, pair_rules, value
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
from ..symbolic.simplex import LONG_WORK, Region, warm_up
from ..symbolic.tracer import Tracer, notes_from
from .answers import (
    Settled,
    bound_line,
    digest_of,
    not_early_line,
    proposed_lines,
    ratio_file,
    settled_at,
    verified_tally,
)
from .methods import RULE
from .work import Resources

RULE_KIND = "pair rule"  # what a journal calls the job
SCENARIOS_A_TASK = 30
CLIMBING_STEPS = {1: 4, 2: 40, 3: 400}  # by pairs
PLAIN_SECONDS = 0.005  # for one scenario, uncompiled
FEW_SCENARIOS = 1200  # are done before other processes would have started
_FRESH_EVERY = 4  # steps of the climb, of which the others nudge the best instance so far
_LENGTHS = 100, 200  # none is more than twice another, so any such lengths are a metric
_FAR_ALONG = 10**4  # a nudged instance is so far along the ray that those lengths are small


def settle(studied: StudiedCode, scope: Scope, resources: Resources) -> Settled:
    """The exact worst ratio: trace the pieces, guess a bad instance, and refute all that is worse.

    The rule is traced afresh each time, and the checker holds a journal's lines to it.
    """
    cases = scope.cases()
    scenarios = sum(len(pair_rules.scenarios(case)) for case in cases)
    warm_up(PLAIN_SECONDS * scenarios)

    remarks: set[str] = set()
    tracer = Tracer(studied, scope.bipartite, scope.space.delay)
    with tracer.guarded():
        pieces = [_rule_lines(tracer, case, remarks) for case in cases]
    rules = [pair_rules.read_rule(case, Lines(lines)) for case, lines in zip(cases, pieces)]
    number, peak = _first_guess(studied.runner, cases, rules)

    parts = [list(lines) for lines in pieces]
    if peak.ratio != math.inf:
        pool = resources.pool.alone() if scenarios <= FEW_SCENARIOS else resources.pool
        for at, lines, found in _refute_all(studied, scope, pool, pieces, peak):
            parts[at] += lines
            if found.ratio > peak.ratio:
                number = at
                peak = found
    if peak.ratio == math.inf:  # there is no bound to prove, so the rule alone is stated
        parts = pieces

    file = ratio_file(studied, scope, RULE.name, parts, number, peak)
    file = replace(file, notes=notes_from(remarks, studied))
    return settled_at(studied, scope, number, peak, file, verified_tally(file))


def _refute_all(
    studied: StudiedCode, scope: Scope, pool: Pool, pieces: list[list[str]], floor: Peak
) -> list[tuple[int, list[str], Peak]]:
    """For each task, up to the first with an unbounded ratio: its case's number, lines and peak."""
    tasks = [
        (number, case, pieces[number], str(floor.ratio), start)
        for number, case in enumerate(scope.cases())
        for start in range(0, len(pair_rules.scenarios(case)), SCENARIOS_A_TASK)
    ]
    job = job_about(studied, scope, RULE_KIND, proposed_lines, rule=digest_of(pieces))

    def is_unbounded(result: dict[str, Any]) -> bool:
        return Peak.from_json(result["peak"]).ratio == math.inf

    results = pool.map(_refute_scenarios, studied.runner, tasks, job, is_unbounded)
    return [
        (number, result["lines"], Peak.from_json(result["peak"]))
        for (number, *_), result in zip(tasks, results)
    ]


def _rule_lines(tracer: Tracer, case: Case, remarks: set[str]) -> list[str]:
    """The tree of each edge's pieces, one after another. The runs' remarks go into `remarks`."""
    lines = []
    for edge in pair_rules.edges(case):
        explorer = Explorer(case.rows, case.count)
        for match, _ in traced_rules.pieces(tracer, case, edge, explorer):
            if match is None:
                explorer.lines.append("never")
                continue
            explorer.lines.append(proof_line("time", (match.denominator, *match.form)))
            explorer.lines.append(not_early_line(explorer.region, case, match))
        lines += explorer.lines
        remarks |= explorer.remarks
    return lines


def _peak_around(
    runner: Runner, case: Case, rule: pair_rules.Pieces, point: list[int], peak: Peak
) -> Peak:
    """The peak of the polyhedron around this instance, or `peak` itself if that is no lower."""
    scenario, chosen, rows = pair_rules.run_at(case, rule, point)
    total = scenario.total(chosen)
    if total is None:
        runner.play(SmallInstance.at(case, point))  # it stalls, and this says so
        raise NotLinearError(f"{runner.name} runs differently on plain and on unknown numbers")
    return highest_peak(Region(rows), total, peak, case.offline_costs)[0]


def _first_guess(
    runner: Runner, cases: list[Case], rules: list[pair_rules.Pieces]
) -> tuple[int, Peak]:
    """A high peak and the number of its case, from a short seeded climb.

    The answer does not depend on it, but a high floor prunes most scenarios at once.
    """
    draw = np.random.default_rng(0)
    number = 0
    peak = Peak(Fraction(0))
    for step in range(CLIMBING_STEPS[cases[0].count // 2]):
        is_fresh = step % _FRESH_EVERY == 0
        at = int(draw.integers(len(cases))) if is_fresh else number
        case = cases[at]
        point = draw.integers(*_LENGTHS, size=case.width).tolist()
        if not is_fresh:
            scale = _FAR_ALONG // max(peak.ray) + 1
            point = [noise + scale * along for noise, along in zip(point, peak.ray)]
        higher = _peak_around(runner, case, rules[at], point, peak)
        if higher is not peak:
            number = at
            peak = higher
    return number, peak


class _Refutation:
    """A depth-first search through the pieces of one scenario, for an instance beyond a bound.

    If there is none, `lines` show that, in the order in which `pair_rules.refute` reads them.
    """

    def __init__(
        self, scenario: pair_rules.Scenario, rule: pair_rules.Pieces, bound: Fraction
    ) -> None:
        self._scenario = scenario
        self._rule = rule
        self._bound = bound
        self._region = Region(scenario.case.rows)
        self._options = {edge: scenario.pieces(rule, edge) for edge in rule}
        # Some edges get a piece before any LP: those that make up the total or the stall, and
        # those that cost no split. The fewest options come first, to keep the tree narrow.
        needed = [
            edge
            for edge, options in self._options.items()
            if len(options) < 2 or edge in scenario.sequence or scenario.left_over(edge)
        ]
        self._first_edges = sorted(needed, key=lambda edge: len(self._options[edge]))
        self.lines = [bound_line(bound)]

    def worse_instance(self, chosen: pair_rules.Chosen) -> list[int] | None:
        """A real instance within the chosen pieces that is beyond the bound, or stalls.

        None means that there is none, and that the lines which show so have been written.
        """
        if len(chosen) < len(self._first_edges):
            return self._split_on(self._first_edges[len(chosen)], chosen)
        goal = self._scenario.too_costly(chosen, self._bound)
        point, multipliers = self._region.interior(*goal)
        if point is None:
            self.lines.append(proof_line("empty", multipliers))
            return None
        broken = self._most_broken(chosen, point)
        return point if broken is None else self._split_on(broken, chosen)

    def _split_on(self, edge: Pair, chosen: pair_rules.Chosen) -> list[int] | None:
        """As `worse_instance`, by trying each piece of one more edge."""
        self.lines.append(proof_line("piece", edge))
        length = len(self._region.rows)
        for piece in self._options[edge]:
            more = {**chosen, edge: piece}
            self._region.extend(self._scenario.rows_of_choice(more, edge))
            point = self.worse_instance(more)
            if point is not None:
                return point
            self._region.truncate(length)
        return None

    def _most_broken(self, chosen: pair_rules.Chosen, point: list[int]) -> Pair | None:
        """The edge that the rule would match furthest ahead of the scenario's pair on this
        instance. None if the rule really follows the scenario there.
        """
        lags = []  # of a rival edge after the pair that should precede it; none is positive
        for pair, edge in self._scenario.rivals:
            if edge in chosen:  # the region's rows already keep it in its place
                continue
            planned = chosen[pair].match
            if planned is None:
                continue
            rival = next(piece.match for piece in self._rule[edge] if contains(piece.rows, point))
            if rival is None:
                continue
            in_order = pair_rules.precedes(planned, rival)
            if not contains([in_order], point):
                lag = value(in_order.form, point) // (planned.denominator * rival.denominator)
                lags.append((lag, edge))
        return min(lags)[1] if lags else None


def _refute_scenarios(
    runner: Runner, _: int, case: Case, rule_lines: list[str], floor: str, start: int
) -> dict[str, Any]:
    """One task: the scenarios of a case from number `start` on.

    A scenario that has a worse instance raises the peak, and is begun again. Earlier lines stay
    valid, since the bound that they prove is lower.
    """
    warm_up(LONG_WORK if case.count > 4 else 0)  # compiling pays from three pairs on
    rule = pair_rules.read_rule(case, Lines(rule_lines))
    lines = []
    peak = Peak(Fraction(floor))
    for scenario in pair_rules.scenarios(case)[start : start + SCENARIOS_A_TASK]:
        while peak.ratio != math.inf:
            refutation = _Refutation(scenario, rule, Fraction(peak.ratio))
            point = refutation.worse_instance({})
            if point is None:
                lines += refutation.lines
                break
            peak = _peak_around(runner, case, rule, point, peak)
    return {"lines": lines, "peak": peak.to_json()}
