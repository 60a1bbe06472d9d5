"""The report on a proof for m pairs, as text and as JSON. Nothing here decides anything."""

from fractions import Fraction
from typing import Any

from ..trusted.proofs.files import ProofFile
from ..trusted.proofs.verifying import Tally
from .spelling import delay_json, distance_lines, note_lines, quoted_lines, scope_text

Roles = tuple[str, ...]  # the code that a proof describes: of "algorithm" and "statement"

# What the branches of each method are
_BRANCHES = {
    "tree": "paths of its code",
    "rule": "sequences of matches, each against one offline matching",
    "orders": "event orders",
    "shapes": "shapes",
}


def scope_of(file: ProofFile) -> str:
    return scope_text(
        file.algorithm, file.pairs, file.bipartite, file.space, file.metric, file.delay_function()
    )


def claim(file: ProofFile) -> str:
    if file.ratio is None:
        return "the statement holds"
    if file.ratio == "inf":
        return "the ratio is unbounded"
    return f"the worst ratio is exactly {file.ratio}"


def title(file: ProofFile) -> str:
    return f"{scope_of(file)}: {claim(file)}"


def _trusted(file: ProofFile, confirmed: Roles) -> list[str]:
    """What the verdict rests on, besides the checker."""
    trusted = []
    if file.method in ("orders", "shapes"):
        trusted.append("that the programs describe Greedy Dual, under any ties")
    if confirmed:
        trusted.append("the tracer, which followed the code through every leaf (docs/trust.md)")
    return trusted


def _not_checked(unchecked: Roles) -> str:
    return f"that they describe the {' and the '.join(unchecked)}"


def _how_to_check(file: ProofFile, unchecked: Roles) -> str | None:
    """The command that would complete the verdict. A built-in algorithm need not be given."""
    if not unchecked:
        return None
    to_give = [role for role in unchecked if role != "algorithm" or not file.built_in]
    return " ".join(["mpmd-lp check FILE", *(f"--{role} FILE.py:NAME" for role in to_give)])


def _verdict_line(file: ProofFile, tally: Tally, unchecked: Roles) -> str:
    if tally.fault is not None:
        return f"NOT PROVED: {' '.join(tally.fault.split())}"
    if unchecked:
        return (
            f"CHECKED IN PART: the inequalities hold. Not checked: {_not_checked(unchecked)}; "
            f"if they do, {claim(file)}. To check that: {_how_to_check(file, unchecked)}"
        )
    return f"PROVED: {claim(file)}"


def as_text(file: ProofFile, tally: Tally, confirmed: Roles, unchecked: Roles) -> str:
    lines = [scope_of(file)]
    metric = file.metric
    if metric is not None:
        lines += distance_lines(metric["labels"], metric["table"], Fraction(1, metric["scale"]))
    if file.weights is not None:
        whole = sum(file.weights)
        shares = ", ".join(str(Fraction(each, whole)) for each in file.weights)
        lines.append(f"a mixture with the weights {shares}; its total is the expected one")
    if file.built_in is False:
        lines += ["the algorithm, which is not a built-in:", *quoted_lines(file.source or "")]
    if file.statement is not None:
        lines += ["the statement:", *quoted_lines(file.statement)]
    lines += [text for note in file.notes or () for text in note_lines(note)]
    if tally.fault is None:
        counted = f"{tally.branches:,} {_BRANCHES[file.method]}"
        lines.append(f"verified: {counted}, by {tally.refutations:,} sets of multipliers")
        lines += [f"held to the code of: the {role}" for role in confirmed]
        lines += [f"trusted: {each}" for each in _trusted(file, confirmed)]
    return "\n".join([*lines, _verdict_line(file, tally, unchecked)])


def as_dict(file: ProofFile, tally: Tally, confirmed: Roles, unchecked: Roles) -> dict[str, Any]:
    stated = "algorithm", "built_in", "source", "pairs", "bipartite", "method", "statement"
    return {
        "metric": file.metric,
        "weights": file.weights,
        **delay_json(file.delay_function()),
        **{key: getattr(file, key) for key in stated},
        "two_points": file.space == "two-points",
        "line": file.space == "line",
        "claim": claim(file),
        "fault": tally.fault,
        "branches": tally.branches,
        "refutations": tally.refutations,
        "held_to_code": list(confirmed),
        "unchecked": list(unchecked),
        "how_to_check": _how_to_check(file, unchecked),
        "trusted": _trusted(file, confirmed),
        "notes": file.notes or [],
        "summary": _verdict_line(file, tally, unchecked),
    }
