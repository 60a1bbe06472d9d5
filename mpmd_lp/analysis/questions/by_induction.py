"""A state algorithm's ratio for every m: from above by induction, and from below at small m."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from proofs_check import Proof
from proofs_check.proof_language import state_files
from proofs_check.toolkit import note_lines, printable, readable, render

from ...algorithms.own_points import metric_of
from ...algorithms.states import StateAlgorithm
from ...instances.any_metric import AnyMetric
from ...instances.point_sets import PointSet
from ...study.checked_runs import require_no_run_above
from ...study.runner import Runner
from ..induction.attempts import Proven, attempt
from ..induction.examining import require_runs_like_the_table
from ..induction.failures import Failure
from ..provers.methods import INDUCTION
from ..roughness import is_rough
from ..search.limit_instances import limit_instance_of
from .headings import points_in_words
from .results import WorstCase, bound_of, caveats_on, heading_of, limit_tables
from .small_sizes import MOST_PAIRS_TRIED, SmallBound, best_of, play_of, scopes_up_to


@dataclass(frozen=True, repr=False)
class ByInduction(WorstCase):
    """A state algorithm's `WorstCase`, whose `pairs` is None."""

    _witness_points: PointSet | None = None  # the metric of the lower bound

    @property
    def pairs(self) -> None:
        return None

    def to_dict(self) -> dict[str, Any]:
        stated = super().to_dict()
        potential = None
        if self.potential is not None:
            potential = self.potential.to_frame().astype(str).to_dict("records")
        return {
            **stated,
            "rests_on": None if self.failure else stated["rests_on"],
            "any_metric": None if self.any_metric is None else len(self.any_metric),
            "potential": potential,
            "play": None,
            "failure": None if self.failure is None else self.failure.to_dict(),
        }

    @printable
    def __repr__(self) -> str:
        heading = heading_of(self)
        upper = f"{self.upper_bound}, {INDUCTION.basis}"
        lines = [
            f"{heading.text}: the ratio {bound_of(self).predicate()}",
            *heading.lines_on_the_points,
            f"lower bound: {self._lower_bound_text}",
            f"upper bound: {'none, since the proof fails' if self.failure else upper}",
            *(text for note in caveats_on(self) for text in note_lines(note)),
        ]
        if self.failure is not None:
            return "\n".join([*lines, "", repr(self.failure)])
        lines += ["", repr(self.potential)]
        if tables := limit_tables(self):
            lines += ["", f"{tables.heading}:", render(*tables.requests), "", render(*tables.costs)]
        return "\n".join(lines)

    @property
    def _lower_bound_text(self) -> str:
        report = self.report
        assert self._witness_points is not None
        where = f", on {points_in_words(self._witness_points.matrix)}" if self.any_metric else ""
        costs = f"total {readable(report.total)} and OPT {readable(report.optimum or Fraction(0))}"
        nearing = "" if self.ratio == self.lower_bound else ", on the way to that limit"
        return f"at m = {report.pairs}{where}; a certified run with {costs}{nearing}"


def by_induction(
    runner: Runner, algorithm: StateAlgorithm, source: str | None, work_limit: int
) -> ByInduction:
    """Both bounds. The search for the lower one ends as soon as it meets the upper."""
    # One pair comes first. It is quick, and its real runs show plain mistakes in plain terms.
    lower = best_of(algorithm, scopes_up_to(1, algorithm)[:1])
    outcome = attempt(algorithm, work_limit)
    if isinstance(outcome, Failure):
        # This answer must come soon. On two points, two pairs are quick too, and they often show
        # that no potential could have done.
        if len(algorithm.points) == 2 and not is_rough():
            lower = best_of(algorithm, scopes_up_to(2, algorithm)[1:], lower)
        return replace(_with_the_lower_bound(runner, algorithm, lower), failure=outcome)

    own = metric_of(algorithm)
    require_runs_like_the_table(runner, outcome.rules, own if isinstance(own, PointSet) else None)
    upper_bound = outcome.induction.ratio
    most_pairs = 1 if is_rough() else MOST_PAIRS_TRIED
    lower = best_of(algorithm, scopes_up_to(most_pairs, algorithm)[1:], lower, enough=upper_bound)
    require_no_run_above(upper_bound, lower.report, runner)
    found = _with_the_lower_bound(runner, algorithm, lower)
    return replace(
        found,
        upper_bound=upper_bound,
        potential=outcome.potential,
        proof=_checked_proof(runner.name, source, outcome, lower),
        notes=(*found.notes, *outcome.notes),
    )


def _with_the_lower_bound(
    runner: Runner, algorithm: StateAlgorithm, lower: SmallBound
) -> ByInduction:
    own = metric_of(algorithm)
    studied, scope = lower.question
    return ByInduction(
        lower.report,
        algorithm=runner.name,
        witness=lower.witness,
        method=INDUCTION.name,
        notes=(*lower.points.notes, *lower.notes),
        metric=own.matrix if isinstance(own, PointSet) else None,
        any_metric=own if isinstance(own, AnyMetric) else None,
        _limit=lower.ratio,
        _in_limit=limit_instance_of(studied.runner, scope.space, lower.way),
        _parts=runner.names_of_parts,
        _witness_points=lower.points,
    )


def _checked_proof(name: str, source: str | None, upper: Proven, lower: SmallBound) -> Proof:
    file = state_files.StateFile(name, upper.rules.table, upper.induction, play_of(lower), source)
    proof = Proof(file, _is_tied=True)
    checked = proof.check(work_limit=None)
    if not checked:
        raise SystemError(f"the checker rejects the proof for every m: {checked.fault}")
    return proof
