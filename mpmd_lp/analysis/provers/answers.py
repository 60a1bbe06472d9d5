"""What provers return, and the steps that they all take: journal, assemble, have it checked."""

import math
from typing import Any, NamedTuple

from proofs_check import InputError, Proof, Report
from proofs_check.proof_language import Predictions, ProofFile, Tally, verify

from ...errors import NotLinearError
from ...instances.instance import Instance
from ...instances.small_instances import SmallInstance
from ...parallel.journal import Task
from ...study.checked_runs import checked_run
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..symbolic.peaks import NO_PEAK, Peak, Way, witness_of


class Settled(NamedTuple):
    """No instance has a ratio above `bound`, and runs come as near to `reached` as one likes.

    `covered` counts Greedy Dual's orders or shapes, and `programs` their verified duals.
    `predictions` are the runs that the proof states, if it states any.
    """

    bound: Any  # a Fraction, or math.inf
    reached: Any
    witness: Instance
    report: Report
    proof: Proof | None = None
    notes: tuple[str, ...] = ()
    covered: int = 0
    programs: int = 0
    way: Way | None = None
    predictions: Predictions | None = None


class Decided(NamedTuple):
    """A proof of a statement, or an instance on which it fails, or neither."""

    proof: Proof | None
    counterexample: SmallInstance | None
    notes: tuple[str, ...] = ()
    predictions: Predictions | None = None


def proposed_lines(_: Task, result: dict[str, Any]) -> dict[str, Any] | None:
    """A stored task only proposes lines and a peak, which the checker will judge. One that found
    a statement to fail, or a ratio to be unbounded, is done again.
    """
    findings = result.get("findings", result)
    peak = Peak.from_json(findings.get("peak", NO_PEAK))
    if "doubt" in findings or peak.ratio == math.inf:
        return None
    return {**result, "lines": list(map(str, result["lines"])), "is_stored": True}


def verified_tally(file: ProofFile) -> Tally:
    tally = verify(file)
    if tally.fault is not None:
        raise InputError(f"the checker rejects the proof; is a journal damaged? {tally.fault}")
    return tally


def ratio_file(
    studied: StudiedCode, scope: Scope, method: str, parts: list[list[str]], case: int, peak: Peak
) -> ProofFile:
    limit = {"case": case, "point": list(peak.point), "ray": list(peak.ray)}
    about = scope.fields | studied.description(scope.bipartite)
    return ProofFile(**about, method=method, parts=parts, ratio=str(peak.ratio), limit=limit)


def settled_at(
    studied: StudiedCode, scope: Scope, case: int, peak: Peak, file: ProofFile, tally: Tally
) -> Settled:
    """With a witness on the way to the peak. The file has been verified, and tied to the code."""
    way = Way(scope.cases()[case], peak.point, peak.ray)
    sample = witness_of(studied.runner, way.case, peak)
    if sample is None:
        raise NotLinearError(f"no real run of {file.algorithm} comes near its traced ratio")
    witness = sample.instance()
    report, remarks = checked_run(witness, studied.runner)
    notes = (*(file.notes or ()), *remarks)
    return Settled(
        peak.ratio,
        peak.ratio,
        witness,
        report,
        Proof(file, _is_tied=True),
        notes,
        way=way,
        predictions=Predictions(file, tally),
    )
