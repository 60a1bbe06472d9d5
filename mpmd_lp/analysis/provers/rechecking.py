"""Hold a finished proof to code: trace the code again inside each of the proof's polyhedra.

The checker has verified that the polyhedra cover all instances, and that what is stated of each
implies the result. It remains to show that the code does what is stated. Within one polyhedron it
may still take several paths, and each must come to the stated matches and satisfy the statement.
So the order in which the code compares things does not matter, only what it does.

A *departure* is a sentence that says where the code does something else, with an instance.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from proofs_check.proof_language import (
    Case,
    ProofFile,
    Row,
    Tally,
    TimedPair,
    pair_rules,
    runs,
    trees,
)
from proofs_check.toolkit import Pair, foresee, grant

from ...errors import AlgorithmError
from ...instances.small_instances import SmallInstance
from ...parallel.journal import Job
from ...parallel.tasks import Pool
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..symbolic import traced_rules, traced_totals
from ..symbolic.branching import LeafExplorer, require_refuted
from ..symbolic.simplex import warm_up
from ..symbolic.tracer import Trace, Tracer, tracer_for

CELLS_A_TASK = 250
WHOLE_RUNS_UP_TO = 2  # pairs, at which a rule's proof can be held to whole runs of any code
STEPS_A_ROW = 20_000  # of the checker's budget, for each row of a polyhedron
USUAL_ROWS = 400  # are granted for each polyhedron, so only far deeper trees exhaust the budget
_PLAIN_SECONDS = 0.002  # for the programs of one polyhedron, uncompiled


class Stated(NamedTuple):
    """What a proof says of one polyhedron: a run's matches, an edge's time, or nothing but that
    the statement holds.
    """

    place: str  # where in the proof, for a message
    case: Case | None  # None for a region of totals
    rows: Any  # a `Branch`, until the budget has allowed for listing its rows; then that list
    matches: Sequence[TimedPair] = ()  # for an edge, its one match or none
    edge: Pair | None = None
    rule: pair_rules.Pieces | None = None  # in place of matches, which follow from it


Recheck = Callable[[ProofFile, Tally, StudiedCode, Pool], tuple[str | None, set[str]]]


def recheck_tree(
    file: ProofFile, tally: Tally, studied: StudiedCode, pool: Pool
) -> tuple[str | None, set[str]]:
    """Hold whole runs of the code, and any statement, to each leaf of the proof's trees."""
    stated = [
        Stated(f"part {part}, leaf {number}", case, leaf.branch, leaf.matches)
        for part, (case, leaves) in enumerate(zip(file.cases(), tally.described))
        for number, leaf in enumerate(leaves)
    ]
    return _recheck(file, stated, studied, pool)


def recheck_totals(
    file: ProofFile, tally: Tally, studied: StudiedCode, pool: Pool
) -> tuple[str | None, set[str]]:
    """Hold the statement to each region of totals in which the proof says that it holds."""
    stated = [Stated(f"leaf {number}", None, each) for number, each in enumerate(tally.described)]
    return _recheck(file, stated, studied, pool)


def recheck_rule(
    file: ProofFile, tally: Tally, studied: StudiedCode, pool: Pool
) -> tuple[str | None, set[str]]:
    """Hold the code to the proof's pair rule: edge by edge, or else in whole runs."""
    if file.pairs > WHOLE_RUNS_UP_TO:
        return _recheck(file, list(_stated_edges(file, tally)), studied, pool)
    if studied.runner.is_a_pair_rule:
        with contextlib.suppress(AlgorithmError):
            fault, remarks = _recheck(file, list(_stated_edges(file, tally)), studied, pool)
            if fault is None:
                return None, remarks
    # A class, or a rule with other times for pairs that are never matched, may have the same runs.
    whole = [
        Stated(f"part {part}", case, trees.Branch(None, case.rows, len(case.rows)), rule=rule)
        for part, (case, rule) in enumerate(zip(file.cases(), tally.described))
    ]
    return _recheck(file, whole, studied, pool)


def _recheck(
    file: ProofFile, branches: list[Stated], studied: StudiedCode, pool: Pool
) -> tuple[str | None, set[str]]:
    """The first departure within these polyhedra, if any; and the remarks of the runs."""
    grant(STEPS_A_ROW * USUAL_ROWS * len(branches))
    foresee(STEPS_A_ROW * sum(each.rows.size for each in branches), "tracing the code again")
    cells = [each._replace(rows=each.rows.rows()) for each in branches]
    scope = Scope.stated_in(file)
    tasks = [(scope, cells[at : at + CELLS_A_TASK]) for at in range(0, len(cells), CELLS_A_TASK)]
    job = Job({"kind": "tracing the code again"}, lambda task, result: None)
    results = pool.map(_recheck_cells, studied, tasks, job, until=lambda each: each["fault"])
    remarks = {remark for result in results for remark in result["remarks"]}
    fault = results[-1]["fault"] if results else None
    return fault, remarks


def _stated_edges(file: ProofFile, tally: Tally) -> Iterator[Stated]:
    """Each piece of each edge's time, with a `Branch` for its rows."""
    for part, (case, described) in enumerate(zip(file.cases(), tally.described)):
        for edge, pieces in described.items():
            for number, piece in enumerate(pieces):
                place = f"part {part}, edge {edge}, piece {number}"
                yield Stated(place, case, piece.branch, _listed(piece.match), edge)


def _listed(match: TimedPair | None) -> list[TimedPair]:
    return [] if match is None else [match]


def _recheck_cells(studied: StudiedCode, scope: Scope, cells: list[Stated]) -> dict[str, Any]:
    """One task: the first departure within these polyhedra, if any, and the runs' remarks."""
    warm_up(_PLAIN_SECONDS * len(cells))
    tracer = tracer_for(studied, scope.bipartite, scope.space.delay)
    remarks: set[str] = set()
    fault = None
    with tracer.guarded():
        for stated in cells:
            explorer = LeafExplorer(stated.rows, 2 * scope.pairs)
            point, multipliers = explorer.region.interior()
            if point is None:  # a proof may state a run where there is no instance
                require_refuted(stated.rows, multipliers)
                continue
            if stated.case is None:
                departure = _departure_of_totals(tracer, scope, explorer)
            elif stated.edge is None:
                departure = _departure_of_run(tracer, stated.case, stated, explorer)
            else:
                departure = _departure_of_rule(tracer, stated.case, stated, explorer)
            remarks |= explorer.remarks
            if departure is not None:
                fault = f"{stated.place}: {departure}"
                break
    return {"fault": fault, "remarks": sorted(remarks)}


def _agree(explorer: LeafExplorer, one: Sequence[TimedPair], other: Sequence[TimedPair]) -> bool:
    """Whether these are the same pairs at the same times, on the explorer's present path.

    Forms that differ may still agree on all of a thin polyhedron. So the times are compared as
    unknown numbers, and the explorer splits the polyhedron if they agree on only a part.
    """
    return len(one) == len(other) and all(
        (a.u, a.v) == (b.u, b.v)
        and explorer.number(a.form) * b.denominator == explorer.number(b.form) * a.denominator
        for a, b in zip(sorted(one), sorted(other))
    )


def _run_under(rule: pair_rules.Pieces, explorer: LeafExplorer) -> list[TimedPair]:
    """The matches that a proof's rule makes on the explorer's present path."""

    def obeys(row: Row) -> bool:
        side = explorer.number(row.form)
        return bool(side > 0 if row.strict else side >= 0)

    due = []
    for pieces in rule.values():
        piece = next(each for each in pieces if all(map(obeys, each.rows)))
        if piece.match is not None:
            due.append(piece.match)
    made = []
    while due:
        # The edges are in order and `min` takes the first, so ties go by index.
        first = min(due, key=lambda match: explorer.number(match.form) / match.denominator)
        made.append(first)
        due = [match for match in due if {match.u, match.v}.isdisjoint((first.u, first.v))]
    return made


def _departure_of_run(
    tracer: Tracer, case: Case, stated: Stated, explorer: LeafExplorer
) -> str | None:
    """Where a whole run makes other matches than the stated ones, or fails the statement."""

    # This runs as a part of the path, so that its own comparisons can split the polyhedron.
    def judge(trace: Trace) -> tuple[Trace, Sequence[TimedPair], bool, bool]:
        claimed = stated.matches if stated.rule is None else _run_under(stated.rule, explorer)
        parts = zip(runs.by_part(case, trace.matches), runs.by_part(case, claimed))
        agrees = len(claimed) == len(trace.matches) and all(
            _agree(explorer, *each) for each in parts
        )
        holds = agrees and all(explorer.number(form) >= 0 for form in trace.claims)
        return trace, claimed, agrees, holds

    for trace, claimed, agrees, holds in tracer.paths(case, explorer, judge):
        point = explorer.region.typical_point()
        tracer.confirm(case, point, trace)
        if not agrees:
            return _difference(case, point, trace.matches, claimed)
        if not holds:
            return f"the statement is false on {SmallInstance.at(case, point).code()}"
    return None


def _departure_of_rule(
    tracer: Tracer, case: Case, stated: Stated, explorer: LeafExplorer
) -> str | None:
    """Where the rule gives an edge another time than the stated one."""
    assert stated.edge is not None

    def is_as_stated(match: TimedPair | None) -> bool:
        return _agree(explorer, stated.matches, _listed(match))

    for match, agrees in traced_rules.pieces(tracer, case, stated.edge, explorer, is_as_stated):
        if not agrees:
            point = explorer.region.typical_point()
            return _difference(case, point, _listed(match), stated.matches)
    return None


def _departure_of_totals(tracer: Tracer, scope: Scope, explorer: LeafExplorer) -> str | None:
    """Where the statement is false, in a region of totals in which it is said to hold."""
    if all(traced_totals.verdicts(tracer, scope, explorer)):
        return None
    run = traced_totals.totals_text(explorer.region.typical_point())
    return f"the statement is false of {run}, which the proof does not rule out"


def _difference(
    case: Case, point: list[int], real: Sequence[TimedPair], stated: Sequence[TimedPair]
) -> str:
    """The sentence that sets the code's matches against the proof's, on one instance."""

    def told(matches: Sequence[TimedPair]) -> str:
        each = (f"{match[:2]} at {match.time_at(point)}" for match in matches)
        return " and ".join(each) or "never"

    instance = SmallInstance.at(case, point).code()
    return f"the code matches {told(real)}, and the proof says {told(stated)}, on {instance}"
