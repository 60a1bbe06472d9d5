"""Each claim as a statement says what the checker's claim of that name says."""

import random
from collections import Counter

import pytest
from oracles import forged
from primal_duals import Crossing, Forgetful, Merging, Negative, Slow

import mpmd_lp as mp
from mpmd_lp.errors import AbsentError
from mpmd_lp.study import claim_statements

CONCAVE = mp.Delay([1, "1/4"], [2])


class Impatient(mp.MoatGrowth):
    """It also matches the two oldest free requests at each merge, wherever they are."""

    serves_bipartite = False

    def act(self):
        list(super().act())
        return [self.past.free[:2]] if len(self.past.free) > 1 else []

    def next_time(self):
        return self.past.now if (due := super().next_time()) is None and self.can_match else due

    @property
    def can_match(self):
        return len(self.past.free) > 1


ALGORITHMS = [
    "greedy-dual",
    "delayed-dual",
    mp.GreedyDual(tie_seed=3, pairing="nearest"),
    mp.MoatGrowth(rate="1/2"),
    mp.MoatGrowth(rate=lambda size, surplus: size),
    Impatient,
    Merging,
    Forgetful,
    Slow,
    Negative,
    Crossing,
]


def compare(certificate, seen):
    """Every claim that the checker can judge. `seen` counts its verdicts."""
    report = mp.check(certificate, claims=mp.CLAIMS)
    for claim in report.claims:
        if claim.status != "skipped":
            statement = getattr(claim_statements, claim.name.replace("-", "_"))
            if claim.name == "connection-bound" and not certificate.has_run:
                continue  # the checker can fail half of it, but as a statement it does not apply
            holds = all(each.content for each in statement(report))
            assert holds == (claim.status == "holds"), (claim, certificate.to_json())
            seen[claim.name, claim.status] += 1
    return report


def drawn(seed, **options):
    generator = "ties" if seed % 2 else "uniform"
    return mp.random_instance(1 + seed % 5, seed, generator=generator, side=5, **options)


@pytest.mark.parametrize("delay", [None, CONCAVE])
def test_on_honest_and_on_faulty_algorithms(delay):
    seen = Counter()
    for seed in range(20):
        for algorithm in ALGORITHMS:
            is_signed = seed % 3 == 0 and algorithm not in ("delayed-dual", Impatient, Crossing)
            instance = drawn(seed, bipartite=is_signed, delay=delay)
            compare(mp.certify(instance, algorithm).certificate, seen)
    failed = {name for name, status in seen if status == "fails"}
    assert failed >= {"greedy-dual-run", "laminar-family", "dual-feasible", "weak-duality"}
    assert delay or failed >= {"request-load", "waiting-equals-dual", "sharp-ratio", "exact-ratio"}


def tamper(document, draw):
    """One small change, which leaves the sets a tree and the matching perfect."""
    run, matches = document["run"], document["matches"]
    column = draw.choice([run["y"], run["y"], run["time"], run["u"], run["v"], matches["time"]])
    at = draw.randrange(len(column))
    if column is run["u"] or column is run["v"]:
        column[at] = draw.randrange(len(document["instance"]["arrival"]))
    elif draw.random() < 0.1:
        column[:] = [0] * len(column) if column is run["y"] else column
    else:
        column[at] += draw.choice([-9, -1, 1, 2, 9])


@pytest.mark.long
def test_on_runs_that_no_algorithm_could_make():
    """Only those can break the claims about marked edges, the matching, and late merges."""
    seen, late = Counter(), 0
    for seed in range(500):
        draw = random.Random(seed)
        run = mp.certify(drawn(seed, bipartite=seed % 3 == 0), mp.GreedyDual(tie_seed=seed))
        certificate = forged(run.certificate, lambda document, draw=draw: tamper(document, draw))
        late += "turned tight" in str(compare(certificate, seen))
    assert late > 0
    assert all(seen[name, "holds"] and seen[name, "fails"] for name in mp.CLAIMS), seen


def test_a_run_whose_history_is_impossible_refuses_lemma_3_as_the_checker_does():
    report = mp.certify(mp.Instance([0, 9], [0, 0]), mp.MoatGrowth(ready=lambda u, v, past: 20))
    with pytest.raises(AbsentError, match="not a possible history"):
        list(claim_statements.request_load(report))


def test_a_statement_that_disagrees_with_the_checker_gives_no_answer(monkeypatch):
    monkeypatch.setattr(claim_statements, "_edges", lambda run: [])
    with pytest.raises(mp.InputError, match="disagree on dual-feasible"):
        mp.prove("dual-feasible", 2, Forgetful, two_points=True)
