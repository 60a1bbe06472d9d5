"""Judge a certificate, claim by claim."""

from collections.abc import Callable, Collection

from .claims import algorithm, correctness, cost
from .claims.duality import Duality
from .claims.evidence import Evidence
from .claims.verdict import Outcome, Skipped, Verdict, Witness
from .findings import Cost, Findings

Claim = Callable[[Evidence], Outcome]


def _claims(duality: Duality) -> list[tuple[str, str, Claim]]:
    """Each claim's name, its number in the paper, and its function, in the order of a report."""
    return [
        ("greedy-dual-run", "Algorithm 1", algorithm.greedy_dual_run),
        ("laminar-family", "Observation 2", algorithm.laminar_family),
        ("request-load", "Lemma 3", correctness.request_load),
        ("dual-feasible", "Lemma 4", correctness.dual_feasible),
        ("perfect-matching", "Lemma 5", correctness.perfect_matching),
        ("waiting-equals-dual", "Lemma 6", cost.waiting_equals_dual),
        ("marked-boundary", "Observation 7", cost.marked_boundary),
        ("spanning-trees", "Lemma 8", cost.spanning_trees),
        ("connection-bound", "Lemma 9", cost.connection_bound),
        ("weak-duality", "Lemma 1", duality.weak_duality),
        ("competitive-ratio", "Theorem 10", cost.competitive_ratio),
        ("sharp-ratio", "beyond the paper", cost.sharp_ratio),
        ("exact-ratio", "beyond the paper", cost.exact_ratio),
    ]


PAPER_NUMBERS = {name: paper for name, paper, _ in _claims(Duality(wanted=False))}
CLAIMS = tuple(PAPER_NUMBERS)
ANY_ALGORITHM = ("dual-feasible", "perfect-matching", "weak-duality")  # the rest need Greedy Dual


def judge(
    facts: Evidence, duality: Duality, chosen: Collection[str], required: Collection[str]
) -> Findings:
    """Judge the `chosen` claims. A `required` one fails the whole unless it holds."""
    verdicts = tuple(
        _judge(name, paper, claim, facts)
        if name in chosen
        else Verdict(name, paper, "skipped", reason="it was not asked for")
        for name, paper, claim in _claims(duality)
    )
    has_a_dual = not facts.has_run or not facts.tree_fault  # faulty merges define no sets
    return Findings(
        claims=verdicts,
        dual=facts.value(facts.dual) if has_a_dual else None,
        cost=Cost(facts.value(facts.waiting), facts.value(facts.connection)),
        optimum=duality.optimum,
        restricted_lp=duality.restricted,
        full_lp=duality.full,
        omitted=duality.omitted,
        required=tuple(required),
        offline_cost=duality.optimum or facts.offline_cost(facts.matches.u, facts.matches.v),
    )


def _judge(name: str, paper: str, claim: Claim, facts: Evidence) -> Verdict:
    """Run one claim, and turn what it returns or raises into its verdict."""
    try:
        outcome = claim(facts)
    except Skipped as reason:
        return Verdict(name, paper, "skipped", reason=str(reason))
    if isinstance(outcome, Witness):
        return Verdict(name, paper, "fails", witness=outcome)
    return Verdict(name, paper, "holds", outcome.covered, outcome.slack)
