"""What provers return, and the steps that they all take: journal, assemble, have it checked."""

import hashlib
import math
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check import InputError, Proof, Report
from proofs_check.proof_language import Case, Predictions, ProofFile, Tally, TimedPair, runs, verify

from ...errors import NotLinearError
from ...instances.instance import Instance
from ...instances.small_instances import SmallInstance
from ...parallel.journal import Task
from ...study.checked_runs import checked_run
from ...study.scope import Scope
from ...study.studied_code import StudiedCode
from ..symbolic.branching import proof_line
from ..symbolic.peaks import NO_PEAK, Peak, Way, witness_of
from ..symbolic.simplex import Region


class Settled(NamedTuple):
    """A prover's answer about a ratio: no instance has one above `bound`, and runs come as near to
    `reached` as one likes. It is exact if the two are equal.

    `witness` is an instance that comes near, and `way` leads to the limit. `covered` counts Greedy
    Dual's orders or shapes, and `programs` their verified duals. `predictions` are the runs that
    the proof states, if it states any.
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
    """A prover's answer about a statement: a proof, an instance on which it fails, or neither."""

    proof: Proof | None
    counterexample: SmallInstance | None
    notes: tuple[str, ...] = ()
    predictions: Predictions | None = None


def bound_line(ratio: Fraction) -> str:
    """The line that states the bound which the next lines prove."""
    return proof_line("bound", ratio.as_integer_ratio())


def not_early_line(region: Region, case: Case, match: TimedPair) -> str:
    """The line that shows that nowhere in the region the match comes before its later request."""
    return proof_line("empty", region.ray(runs.early(case, match).form).multipliers)


def digest_of(lines: list[str] | list[list[str]]) -> str:
    """A short name for traced lines, by which a journal knows its job. Journals hold it, so it
    must not change.
    """
    return hashlib.sha256(repr(lines).encode()).hexdigest()[:16]


def proposed_lines(_: Task, result: dict[str, Any]) -> dict[str, Any] | None:
    """A journal's result as it may be used, or None if its task must be done again.

    A stored task only proposes lines and a peak, which the checker will judge. One that found a
    statement to fail, or a ratio to be unbounded, is done again.
    """
    findings = result.get("findings", result)
    peak = Peak.from_json(findings.get("peak", NO_PEAK))
    if "doubt" in findings or peak.ratio == math.inf:
        return None
    return {**result, "lines": list(map(str, result["lines"])), "is_stored": True}


def verified_tally(file: ProofFile) -> Tally:
    """What the checker has read from the file. A file that it rejects is an error."""
    tally = verify(file)
    if tally.fault is not None:
        raise InputError(f"the checker rejects the proof; is a journal damaged? {tally.fault}")
    return tally


def ratio_file(
    studied: StudiedCode, scope: Scope, method: str, parts: list[list[str]], case: int, peak: Peak
) -> ProofFile:
    """The proof of a ratio: `parts` bound each case, and `peak` approaches the bound in `case`."""
    limit = {"case": case, "point": list(peak.point), "ray": list(peak.ray)}
    about = scope.fields | studied.description(scope.bipartite)
    return ProofFile(**about, method=method, parts=parts, ratio=str(peak.ratio), limit=limit)


def settled_at(
    studied: StudiedCode, scope: Scope, case: int, peak: Peak, file: ProofFile, tally: Tally
) -> Settled:
    """The exact answer, with a witness on the way to the peak.

    The file must have been verified, and tied to the code.
    """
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
