"""An algorithm's exact ratio, with its proof and a witness."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from proofs_check import Proof

from ..errors import NotLinearError
from ..instances.sketches import Sketch
from ..parallel.tasks import Pool
from ..study.contender import Contender
from ..symbolic.peaks import Peak, witness_of
from . import forests, rule_proofs
from .forests import Question, Scope

TRACE_UP_TO = 2  # pairs; with 3 there are millions of paths


class ExactRatio(NamedTuple):
    ratio: Any  # a Fraction, or math.inf
    witness: Sketch
    proof: Proof
    method: str
    notes: list[str]


def exact_ratio(contender: Contender, scope: Scope, pool: Pool, method: str) -> ExactRatio:
    """By the method "tree", which traces whole runs, or "rule", which traces a pair rule."""
    if method == "tree":
        job = scope.job("traced worst case", algorithm=contender.name)
        forest = forests.grow(Question(contender), scope, pool, job)
    else:
        forest = rule_proofs.grow(contender, scope, pool)
    peaks = [(at, Peak.from_json(found["peak"])) for at, found in forest.findings if found]
    number, peak = max(peaks, key=lambda each: each[1].ratio)
    limit = {"case": number, "point": list(peak.point), "ray": list(peak.ray)}
    if peak.ratio == math.inf and method == "tree":  # all that matters is the way to one leaf
        forest = replace(forest, parts=[_without_bounds(part, scope) for part in forest.parts])
    theorem = scope.theorem(
        contender.name,
        method,
        forest.parts,
        ratio=str(peak.ratio),
        limit=limit,
        notes=forest.remarks,
    )
    proof = forests.checked(theorem, contender)
    if (witness := witness_of(contender, scope.cases()[number], peak)) is None:
        raise NotLinearError(f"{contender.name} runs differently on plain and on unknown numbers")
    return ExactRatio(peak.ratio, witness, proof, method, forest.remarks)


def _without_bounds(lines: list[str], scope: Scope) -> list[str]:
    kept, skip, matchings = [], 0, len(scope.cases()[0].offline_costs)
    for text in lines:
        skip = 1 + matchings if text.startswith("bound") else max(0, skip - 1)
        kept += [] if skip else [text]
    return kept
