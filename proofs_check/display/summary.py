"""A report as one screen of text, as HTML and as JSON. Nothing here decides anything."""

from collections.abc import Iterator
from html import escape
from typing import Any

from ..trusted.base.numbers import readable
from ..trusted.claims.cost import worst_ratio
from ..trusted.claims.evidence import NEEDS_LINEAR_WAITING
from ..trusted.claims.verdict import Verdict
from ..trusted.findings import Findings
from ..trusted.judging import ANY_ALGORITHM
from ..trusted.lp.value import LPValue
from ..trusted.record.parts import ListedDuals, Record, Requests, Run
from . import tables
from .nesting import Crossing, nest, support_of
from .spelling import delay_json, delay_text, json_text, note_lines

CLAIM_COLUMNS = ("claim", "paper", "status", "what")
ClaimRow = tuple[str, str, str, str]  # in the order of those columns
ValueRow = tuple[str, str]  # a name, and its value in words

# What is said of each claim that holds
_STATEMENTS = {
    "greedy-dual-run": "the record is a legal run",
    "laminar-family": "active sets nest and hold sur(S) free requests",
    "request-load": "Y_u ≤ τ − atime(u), equal while u is free",
    "dual-feasible": "y ≥ 0 and load ≤ cost on all {count:,} edges",
    "perfect-matching": "each request is matched once, after arrival",
    "waiting-equals-dual": "waiting cost = D",
    "marked-boundary": "no marked edge leaves an active set",
    "spanning-trees": "marked edges span each set",
    "connection-bound": "dist ≤ 2D; a path crosses a set at most twice",
    "weak-duality": "{chain}",
    "competitive-ratio": "total ≤ (2m+1)·D",
    "sharp-ratio": "total ≤ 2m·D",
    "exact-ratio": "total ≤ ρ(m)·D, where ρ(m) = {rho}",
}
_RATIOS_OVER_D = ("competitive-ratio", "sharp-ratio", "exact-ratio")


def _relevant(report: Findings, record: Record) -> list[Verdict]:
    """The claims to show. Those about Greedy Dual are left out for a rival, unless asked for."""
    if record.algorithm is None:
        return list(report.claims)
    return [claim for claim in report.claims if claim.name in (*ANY_ALGORITHM, *report.required)]


def _is_a_rival_without_duals(record: Record) -> bool:
    return record.algorithm is not None and len(record.family.y) == 0


def _duals_are_feasible(report: Findings) -> bool | None:
    """Whether they are, or None if unchecked. Weak duality holds only of feasible duals."""
    status = report["dual-feasible"].status
    if status != "skipped":
        return status == "holds"
    return True if report["weak-duality"].status == "holds" else None


def headline(report: Findings, record: Record) -> str:
    """The verdict in one line."""
    counts = _claim_counts(report, record)
    is_a_matching = report["perfect-matching"].status == "holds"
    if is_a_matching and _duals_are_feasible(report) is False:
        return f"NOT CERTIFIED: the matching is valid, but the duals are infeasible; {counts}"
    if report.verdict == "failed":
        return f"NOT CERTIFIED: {counts}"
    if report.verdict == "certified":
        return f"CERTIFIED: {counts}"

    # The verdict is partial, so say which part holds.
    if report["greedy-dual-run"].status == "holds":
        moot = [claim for claim in report.claims if claim.reason == NEEDS_LINEAR_WAITING]
        if moot:
            counts += f" ({len(moot)} do not apply under this delay)"
        return f"CERTIFIED IN PART: {counts}"
    if record.algorithm is not None and is_a_matching:
        if report.ratio is None:
            return f"VALID RUN: {counts}"
        return f"VALID RUN, certified with total/OPT = {readable(report.ratio)}: {counts}"
    return f"CERTIFIED IN PART, not as a run of Greedy Dual: {counts}"


def _claim_counts(report: Findings, record: Record) -> str:
    """Such as "12 of 13 claims hold, 1 skipped"."""
    statuses = [claim.status for claim in _relevant(report, record)]
    counts = f"{statuses.count('holds')} of {len(statuses)} claims hold"
    for status, word in (("fails", "failed"), ("skipped", "skipped")):
        if status in statuses:
            counts += f", {statuses.count(status)} {word}"
    unmet = [name for name in report.required if report[name].status == "skipped"]
    if unmet:
        counts += f"; asked for by name but skipped: {', '.join(unmet)}"
    return counts


def _metric(requests: Requests) -> str:
    space = requests.space
    text = f"{space.kind} metric"
    if space.formula == "euclidean":
        text += f" rounded up to {readable(space.step * space.unit)}"
    return text + (f", distance weight {readable(space.weight)}" if space.weight != 1 else "")


def _preamble(record: Record) -> list[str]:
    """The lines above the tables: the instance, and the notes on it."""
    requests = record.requests
    count = len(requests)
    variant = "non-bipartite" if requests.sign is None else "bipartite"
    lines = [f"{count:,} requests (m = {count // 2:,}), {variant}, {_metric(requests)}"]
    rival = [] if record.algorithm is None else [f"a run of {record.algorithm}"]
    return lines + [line for note in (*rival, *requests.notes) for line in note_lines(note)]


def value_rows(report: Findings, record: Record) -> list[ValueRow]:
    """The first table of a report: the costs, the bounds on OPT, and the ratios."""
    return [
        *_cost_rows(report, record),
        *_dual_rows(report, record),
        *_lp_rows(report, record),
        ("OPT", _optimum_text(report)),
        *_ratio_rows(report, record),
    ]


def _cost_rows(report: Findings, record: Record) -> Iterator[ValueRow]:
    delay = record.requests.delay
    if delay is not None:
        yield "delay f", delay_text(delay)
    cost = report.cost
    parts = f"waiting {readable(cost.waiting)} + connection {readable(cost.connection)}"
    yield "total cost", f"{readable(cost.total)} = {parts}"


def _dual_rows(report: Findings, record: Record) -> Iterator[ValueRow]:
    if report.dual is not None and not _is_a_rival_without_duals(record):
        caveat = {
            True: "",
            False: " (infeasible, so it is no bound on OPT)",
            None: " (not checked to be feasible)",
        }[_duals_are_feasible(report)]
        yield "dual value D", readable(report.dual) + caveat
    if isinstance(record.family, ListedDuals) and record.family.sets:
        yield "sets with y ≠ 0", _nesting_text(record.family)


def _lp_rows(report: Findings, record: Record) -> Iterator[ValueRow]:
    """A rival without duals has no family, so it shows only the full LP, if that was solved."""

    def text(lp: LPValue | None, key: str) -> str:
        return _lp_text(lp) if lp else f"not solved: {_why_omitted(report, key)}"

    has_duals = not _is_a_rival_without_duals(record)
    if has_duals:
        name = "laminar LP" if isinstance(record.family, Run) else "restricted LP"
        yield name, text(report.restricted_lp, "restricted_lp")
    if has_duals or report.full_lp:
        yield "full LP", text(report.full_lp, "full_lp")


def _optimum_text(report: Findings) -> str:
    if report.optimum is not None:
        return f"{readable(report.optimum)} (proven)"
    bounds = report.optimum_bounds
    known = f"between {readable(bounds[0])} and {readable(bounds[1])}; " if bounds else ""
    return f"{known}not proven: {_why_omitted(report, 'optimum')}"


def _why_omitted(report: Findings, key: str) -> str:
    return report.omitted.get(key) or report["weak-duality"].reason or "see weak-duality"


def _ratio_rows(report: Findings, record: Record) -> Iterator[ValueRow]:
    if report.ratio is not None:
        yield "true ratio", f"total/OPT = {readable(report.ratio)}"
    if report.certified_ratio is not None and not _is_a_rival_without_duals(record):
        ratio = f"total/D = {readable(report.certified_ratio)}"
        if record.algorithm is None and record.requests.delay is None:
            ratio += f"; the paper's bound is 2m+1 = {len(record.requests) + 1:,}"
        yield "certified ratio", ratio


def _nesting_text(duals: ListedDuals) -> str:
    sets = support_of(duals)
    nested = nest(sets)
    if isinstance(nested, Crossing):
        return f"{len(sets):,}, not laminar: {nested.text(sets)}"
    return f"{len(sets):,}, laminar" if sets else "none"


def _lp_text(lp: LPValue) -> str:
    if lp.exact:
        return f"{readable(lp.dual)} (exact, primal = dual)"
    return f"primal {readable(lp.primal)}, dual {readable(lp.dual)} (numerical; no verdict uses it)"


def claim_rows(report: Findings, record: Record) -> list[ClaimRow]:
    """The second table of a report: each claim with its statement, its witness, or its excuse."""
    statements = _statements_for(report, record)
    chain = _duality_chain(report)
    rho = readable(worst_ratio(len(record.requests) // 2))

    def row(claim: Verdict) -> ClaimRow:
        if claim.status == "holds":
            what = statements[claim.name].format(count=claim.count, chain=chain, rho=rho)
            if claim.name in _RATIOS_OVER_D and _duals_are_feasible(report) is False:
                what += "; but D is infeasible"
            return claim.name, claim.paper, "holds", what
        if claim.status == "fails":
            return claim.name, claim.paper, "FAILS", str(claim.witness)
        return claim.name, claim.paper, "skipped", str(claim.reason)

    return [row(claim) for claim in _relevant(report, record)]


def _statements_for(report: Findings, record: Record) -> dict[str, str]:
    """`_STATEMENTS`, reworded where this run would make one misleading."""
    statements = dict(_STATEMENTS)
    if _is_a_rival_without_duals(record):
        statements["dual-feasible"] = "it states no duals"
        statements["weak-duality"] = (
            "the bounds on OPT hold" if report.optimum is None else "OPT is proven"
        )
    if record.requests.delay is not None:
        statements["greedy-dual-run"] = "the record is a legal run, at the delay's pace"
    return statements


def _duality_chain(report: Findings) -> str:
    """Such as "D ≤ laminar LP ≤ full LP ≤ OPT", with only the values that are proven."""
    links = ["D"]
    for lp in (report.restricted_lp, report.full_lp):
        if lp and lp.exact:
            links.append("full LP" if lp.sets == "all" else f"{lp.sets} LP")
    if report.optimum is not None:
        links.append("OPT")
    return " ≤ ".join(links)


def as_text(report: Findings, record: Record) -> str:
    values = tables.aligned(value_rows(report, record))
    claims = tables.aligned(claim_rows(report, record))
    return "\n\n".join(("\n".join(_preamble(record)), values, claims, headline(report, record)))


def as_html(report: Findings, record: Record) -> str:
    preamble = "<br>".join(map(escape, _preamble(record)))
    verdict = headline(report, record)
    return (
        f'<p class="tex2jax_ignore mathjax_ignore"><b>{verdict}</b><br>{preamble}</p>'
        + tables.html((), value_rows(report, record))
        + tables.html(CLAIM_COLUMNS, claim_rows(report, record))
    )


def _lp_dict(lp: LPValue | None) -> dict[str, str] | None:
    if lp is None:
        return None
    quality = "exact" if lp.exact else "numerical"
    return {"sets": lp.sets, "primal": str(lp.primal), "dual": str(lp.dual), "quality": quality}


def _claim_dict(claim: Verdict) -> dict[str, Any]:
    witness = claim.witness and {key: str(value) for key, value in vars(claim.witness).items()}
    return {**vars(claim), "slack": json_text(claim.slack), "witness": witness}


def _nesting_dict(report: Findings, record: Record) -> dict[str, bool | list[list[int]] | None]:
    """`laminar` is None where there is no family: no set is listed, or the merges form no tree."""
    family = record.family
    if isinstance(family, Run):
        return {"laminar": None if report.dual is None else True, "crossing_sets": None}
    sets = support_of(family)
    nested = nest(sets)
    if isinstance(nested, Crossing):
        return {"laminar": False, "crossing_sets": [sorted(sets[number]) for number in nested]}
    return {"laminar": True if family.sets else None, "crossing_sets": None}


def as_dict(report: Findings, record: Record) -> dict[str, Any]:
    bounds = report.optimum_bounds
    cost = report.cost
    return {
        "certified": report.certified,
        "verdict": report.verdict,
        "algorithm": record.algorithm,
        "requests": len(record.requests),
        "bipartite": record.requests.sign is not None,
        "metric": _metric(record.requests),
        **delay_json(record.requests.delay),
        "dual": json_text(report.dual),
        "dual_feasible": _duals_are_feasible(report),
        **_nesting_dict(report, record),
        "optimum": json_text(report.optimum),
        "optimum_bounds": bounds and [str(bound) for bound in bounds],
        "cost": {name: str(getattr(cost, name)) for name in ("waiting", "connection", "total")},
        "ratio": json_text(report.ratio),
        "certified_ratio": json_text(report.certified_ratio),
        "lp": _lp_dict(report.full_lp or report.restricted_lp),
        "restricted_lp": _lp_dict(report.restricted_lp),
        "omitted": dict(report.omitted),
        "claims": [_claim_dict(claim) for claim in report.claims],
        "notes": list(record.requests.notes),
    }
