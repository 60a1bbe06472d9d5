"""Hold a finished proof to code: trace the code again inside each of the proof's polyhedra.

The checker has verified that the polyhedra cover all instances, and that what is stated of each
implies the result. It remains to show that the code does what is stated. Within one polyhedron it
may still take several paths, and each must come to the stated matches and satisfy the statement.
So the order in which the code compares things does not matter, only what it does.

A *departure* is a sentence that says where the code does something else, with an instance.

A proof makes one of four kinds of *assertion* about a polyhedron, each with its own test:

    _ListedRun      a run makes these matches               a leaf of the method `tree`
    _EdgeTime       the rule gives one edge this time       a piece of the method `rule`
    _RunOfARule     a run makes the matches of this rule    a whole case of the method `rule`
    _TrueOfTotals   the statement holds on these totals     a leaf of a lemma by `orders`

`recheck_tree`, `recheck_rule` and `recheck_totals` list the assertions of a file, and
`_first_departure` has them tested in tasks.
"""

import contextlib
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypedDict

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
from ..symbolic.traced_mixtures import tracer_for
from ..symbolic.tracer import Trace, Tracer

POLYHEDRA_A_TASK = 250
WHOLE_RUNS_UP_TO = 2  # pairs, at which a rule's proof can be held to whole runs of any code
STEPS_A_ROW = 20_000  # of the checker's budget, for each row of a polyhedron
USUAL_ROWS = 400  # are granted for each polyhedron, so only far deeper trees exhaust the budget
_PLAIN_SECONDS = 0.002  # for the programs of one polyhedron, uncompiled
_WORK = "tracing the code again"  # as the progress and a refusal name it


class Rechecked(NamedTuple):
    """The first departure, or None if the code does all that the proof states; and the remarks
    that the tracer made on the runs so far.
    """

    departure: str | None
    remarks: set[str]


Recheck = Callable[[ProofFile, Tally, StudiedCode, Pool], Rechecked]


class _ListedRun(NamedTuple):
    """Each run makes these matches, and satisfies the statement if there is one."""

    case: Case
    matches: Sequence[TimedPair]

    def departure(self, tracer: Tracer, scope: Scope, explorer: LeafExplorer) -> str | None:
        return _departure_of_runs(tracer, self.case, explorer, lambda: self.matches)


class _RunOfARule(NamedTuple):
    """Each run makes the matches that follow from this rule."""

    case: Case
    rule: pair_rules.Pieces

    def departure(self, tracer: Tracer, scope: Scope, explorer: LeafExplorer) -> str | None:
        def stated_matches() -> list[TimedPair]:
            return _matches_under(self.rule, explorer)

        return _departure_of_runs(tracer, self.case, explorer, stated_matches)


class _EdgeTime(NamedTuple):
    """The code's rule gives the edge the time of `match`; or if that is None, no time."""

    case: Case
    edge: Pair
    match: TimedPair | None

    def departure(self, tracer: Tracer, scope: Scope, explorer: LeafExplorer) -> str | None:
        stated = _as_a_list(self.match)

        def is_as_stated(match: TimedPair | None) -> bool:
            return _agree(explorer, stated, _as_a_list(match))

        pieces = traced_rules.pieces(tracer, self.case, self.edge, explorer, is_as_stated)
        for match, agrees in pieces:
            if not agrees:
                point = explorer.region.typical_point()
                return _difference(self.case, point, _as_a_list(match), stated)
        return None


class _TrueOfTotals:
    """The statement holds. The polyhedron is one of totals, and not of instances."""

    def departure(self, tracer: Tracer, scope: Scope, explorer: LeafExplorer) -> str | None:
        if all(traced_totals.verdicts(tracer, scope, explorer)):
            return None
        run = traced_totals.totals_text(explorer.region.typical_point())
        return f"the statement is false of {run}, which the proof does not rule out"


_Assertion = _ListedRun | _RunOfARule | _EdgeTime | _TrueOfTotals


class _Stated(NamedTuple):
    """An assertion about the polyhedron of a branch. `place` says where in the proof it is."""

    place: str
    branch: trees.Branch
    assertion: _Assertion


class _Polyhedron(NamedTuple):
    """A `_Stated` as a task takes it, with the rows of its branch listed."""

    place: str
    rows: list[Row]
    assertion: _Assertion


class _Tested(TypedDict):
    """A `Rechecked`, as JSON data."""

    departure: str | None
    remarks: list[str]


def recheck_tree(file: ProofFile, tally: Tally, studied: StudiedCode, pool: Pool) -> Rechecked:
    """Hold whole runs of the code, and any statement, to each leaf of the proof's trees."""
    stated = [
        _Stated(f"part {part}, leaf {number}", leaf.branch, _ListedRun(case, leaf.matches))
        for part, (case, leaves) in enumerate(zip(file.cases(), tally.described))
        for number, leaf in enumerate(leaves)
    ]
    return _first_departure(file, stated, studied, pool)


def recheck_totals(file: ProofFile, tally: Tally, studied: StudiedCode, pool: Pool) -> Rechecked:
    """Hold the statement to each region of totals in which the proof says that it holds."""
    stated = [
        _Stated(f"leaf {number}", branch, _TrueOfTotals())
        for number, branch in enumerate(tally.described)
    ]
    return _first_departure(file, stated, studied, pool)


def recheck_rule(file: ProofFile, tally: Tally, studied: StudiedCode, pool: Pool) -> Rechecked:
    """Hold the code to the proof's pair rule: edge by edge, or else in whole runs.

    Edge by edge is far quicker, but asks for more than the result needs. A class may have the
    rule's runs, and so may a rule with other times for pairs that are never matched. On few pairs,
    whole runs therefore have the last word.
    """
    if file.pairs > WHOLE_RUNS_UP_TO:
        return _first_departure(file, _stated_edges(file, tally), studied, pool)
    if studied.runner.is_a_pair_rule:
        with contextlib.suppress(AlgorithmError):
            by_edges = _first_departure(file, _stated_edges(file, tally), studied, pool)
            if by_edges.departure is None:
                return by_edges
    return _first_departure(file, _stated_cases(file, tally), studied, pool)


def _stated_edges(file: ProofFile, tally: Tally) -> list[_Stated]:
    """A rule's proof, as an assertion for each piece of each edge's time."""
    stated = []
    for part, (case, rule) in enumerate(zip(file.cases(), tally.described)):
        for edge, pieces in rule.items():
            for number, piece in enumerate(pieces):
                place = f"part {part}, edge {edge}, piece {number}"
                stated.append(_Stated(place, piece.branch, _EdgeTime(case, edge, piece.match)))
    return stated


def _stated_cases(file: ProofFile, tally: Tally) -> list[_Stated]:
    """A rule's proof, as one assertion for the whole of each case."""
    stated = []
    for part, (case, rule) in enumerate(zip(file.cases(), tally.described)):
        whole_case = trees.Branch(parent=None, added=case.rows, size=len(case.rows))
        stated.append(_Stated(f"part {part}", whole_case, _RunOfARule(case, rule)))
    return stated


def _first_departure(
    file: ProofFile, stated: list[_Stated], studied: StudiedCode, pool: Pool
) -> Rechecked:
    """Test the assertions in order, up to the first that is false of the code."""
    # A short file can hold a very deep tree, so the budget is asked before any rows are listed.
    # It first grows by what an honest tree of so many leaves needs.
    grant(STEPS_A_ROW * USUAL_ROWS * len(stated))
    foresee(STEPS_A_ROW * sum(each.branch.size for each in stated), _WORK)
    polyhedra = [_Polyhedron(each.place, each.branch.rows(), each.assertion) for each in stated]

    scope = Scope.stated_in(file)
    starts = range(0, len(polyhedra), POLYHEDRA_A_TASK)
    tasks = [(scope, polyhedra[start : start + POLYHEDRA_A_TASK]) for start in starts]
    job = Job({"kind": _WORK}, revive=lambda task, result: None)  # no stored result is believed
    results: list[_Tested] = pool.map(
        _test_polyhedra, studied, tasks, job, until=lambda result: result["departure"] is not None
    )

    departure = results[-1]["departure"] if results else None
    remarks = {remark for result in results for remark in result["remarks"]}
    return Rechecked(departure, remarks)


def _test_polyhedra(studied: StudiedCode, scope: Scope, polyhedra: list[_Polyhedron]) -> _Tested:
    """One task: the first departure within these polyhedra, if any, and the runs' remarks."""
    warm_up(_PLAIN_SECONDS * len(polyhedra))
    tracer = tracer_for(studied, scope.bipartite, scope.space.delay)
    remarks: set[str] = set()
    with tracer.guarded():
        for place, rows, assertion in polyhedra:
            explorer = LeafExplorer(rows, requests=2 * scope.pairs)
            point, multipliers = explorer.region.interior()
            if point is None:  # a proof may state a run where there is no instance
                require_refuted(rows, multipliers)
                continue
            departure = assertion.departure(tracer, scope, explorer)
            remarks |= explorer.remarks
            if departure is not None:
                return {"departure": f"{place}: {departure}", "remarks": sorted(remarks)}
    return {"departure": None, "remarks": sorted(remarks)}


class _JudgedPath(NamedTuple):
    """One path of a whole run, beside the matches that the proof states for it."""

    trace: Trace
    stated: Sequence[TimedPair]
    has_the_stated_matches: bool
    satisfies_the_statement: bool  # looked at only if the matches are the stated ones


def _departure_of_runs(
    tracer: Tracer,
    case: Case,
    explorer: LeafExplorer,
    stated_matches: Callable[[], Sequence[TimedPair]],
) -> str | None:
    """Where a whole run makes other matches than the stated ones, or fails the statement."""

    # This runs as a part of the path, so that its own comparisons can split the polyhedron.
    def judge(trace: Trace) -> _JudgedPath:
        stated = stated_matches()
        # A mixture has a run for each of its parts, and each is held to its own matches.
        parts = zip(runs.by_part(case, trace.matches), runs.by_part(case, stated))
        agrees = len(stated) == len(trace.matches) and all(
            _agree(explorer, real_part, stated_part) for real_part, stated_part in parts
        )
        holds = agrees and all(explorer.number(form) >= 0 for form in trace.claims)
        return _JudgedPath(trace, stated, agrees, holds)

    for path in tracer.paths(case, explorer, judge):
        point = explorer.region.typical_point()
        tracer.confirm(case, point, path.trace)
        if not path.has_the_stated_matches:
            return _difference(case, point, path.trace.matches, path.stated)
        if not path.satisfies_the_statement:
            return f"the statement is false on {SmallInstance.at(case, point).code()}"
    return None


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


def _matches_under(rule: pair_rules.Pieces, explorer: LeafExplorer) -> list[TimedPair]:
    """The matches that a proof's rule makes on the explorer's present path.

    Each edge gets its time from the piece that holds the path. Then the earliest edge whose ends
    are both free is matched, again and again.
    """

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


def _as_a_list(match: TimedPair | None) -> list[TimedPair]:
    return [] if match is None else [match]


def _difference(
    case: Case, point: list[int], real: Sequence[TimedPair], stated: Sequence[TimedPair]
) -> str:
    """The sentence that sets the code's matches against the proof's, on one instance."""

    def in_words(matches: Sequence[TimedPair]) -> str:
        each = (f"{(match.u, match.v)} at {match.time_at(point)}" for match in matches)
        return " and ".join(each) or "never"

    instance = SmallInstance.at(case, point).code()
    return (
        f"the code matches {in_words(real)}, and the proof says {in_words(stated)}, on {instance}"
    )
