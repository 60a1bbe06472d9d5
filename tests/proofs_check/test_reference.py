"""The checker against the plain one, and against certificates damaged at random."""

import json
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_optimum, edges, forged, varied_instance

import mpmd_lp as mp
from mpmd_lp.testing import instances
from proofs_check import Certificate, CertificateError, InputError, check, reference
from proofs_check.toolkit import record_of
from proofs_check.trusted.claims import evidence


def agreed(certificate):
    """The fast checker's report, once the plain checker has judged each claim alike."""
    report = check(certificate, full_lp_limit=0, laminar_lp_limit=0)
    plain = {name: s for name, (s, _) in reference.judge(certificate.to_json().encode()).items()}
    fast = {claim.name: claim.status for claim in report.claims}
    if fast["spanning-trees"] == "fails" and plain["connection-bound"] == "skipped":
        fast["connection-bound"] = "skipped"  # only the fast one walks a misplaced forest
    if not report.requests and plain["weak-duality"] == "skipped":
        fast["weak-duality"] = "skipped"  # the LP of no requests needs no solver
    assert fast == plain, certificate.to_json()
    return report


@pytest.mark.parametrize("seed", range(72))
def test_both_checkers_accept_honest_certificates(seed):
    certificate = mp.certify(varied_instance(seed, seed % 13), full_lp_limit=0).certificate
    assert {claim.status for claim in agreed(certificate).claims} == {"holds"}


def tamper(document, draw):
    """A small change that keeps the file well formed, and often keeps most claims true."""
    run, instance = document["run"], document["instance"]
    count, merges = len(instance["arrival"]), len(run["time"])
    at, move = draw.randrange(merges), draw.randrange(7)
    if move == 0:
        run[draw.choice("uv")][at] = draw.randrange(count)
    elif move == 1:
        for column in run.values():
            column.pop()
    elif move == 2:
        run["time"][draw.choice([at, -1])] += draw.choice([-1, 1, 2])
    elif move == 3:
        instance["space"]["points"][0][draw.randrange(count)] += draw.choice([-1, 1])
    elif move == 4:
        ends, other = document["matches"]["v"], draw.randrange(count // 2)
        ends[0], ends[other] = ends[other], ends[0]
    elif move == 5:
        run["y"][draw.randrange(count + merges)] += draw.choice([-1, 1])
    else:
        one, other = draw.randrange(merges), draw.choice(["left", "right"])
        run["left"][at], run[other][one] = run[other][one], run["left"][at]


@pytest.mark.parametrize("boxes", [False, True])
def test_a_run_is_accepted_exactly_when_it_is_legal(boxes, monkeypatch):
    monkeypatch.setattr(evidence, "BOXES_FROM", 0 if boxes else 10**9)
    seen = Counter()
    for seed in range(1200):
        draw = random.Random(seed)
        instance = mp.random_instance(
            1 + seed % 5, seed, generator="ties", bipartite=seed % 2, side=4
        )
        run = mp.run(instance, mp.GreedyDual(tie_seed=seed))
        certificate = forged(run, lambda document, draw=draw: tamper(document, draw))
        report = agreed(certificate)
        legal = report["greedy-dual-run"].status == "holds"
        assert legal == report.certified, seed
        seen[legal] += 1
        seen["late"] += "turned tight" in str(report)
    assert min(seen[True], seen[False], seen["late"]) > 20


def _places(node, found):
    for key in node if isinstance(node, dict) else range(len(node)):
        found.append((node, key))
        if isinstance(node[key], dict | list):
            _places(node[key], found)
    return found


JUNK = [
    None,
    True,
    1.5,
    "x",
    "1/0",
    [],
    {},
    [[]],
    [0],
    -1,
    0,
    1,
    2,
    7,
    2**59,
    2**63,
    -(2**63),
    10**999,
]


@pytest.mark.long
@settings(max_examples=1200)
@given(instances(max_pairs=3), st.integers(0, 2**32))
def test_damage_gives_an_error_or_a_true_verdict(instance, seed):
    draw = random.Random(seed)
    original = mp.certify(instance, full_lp_limit=0, laminar_lp_limit=0).certificate
    if draw.random() < 0.2:
        duals = [(each.members, each.y) for each in original.duals]
        original = Certificate.from_sets(instance, original.matches, duals)
    document = json.loads(original.to_json())
    for _ in range(draw.choice([1, 1, 2, 3])):
        node, key = draw.choice(_places(document, []))
        if type(node[key]) is int and draw.random() < 0.7:
            node[key] = draw.choice([node[key] + 1, node[key] - 1, *JUNK[9:]])
        elif draw.random() < 0.3:
            del node[key]
        else:
            node[key] = json.loads(json.dumps(draw.choice(JUNK)))
    try:
        report = check(Certificate.from_json(json.dumps(document)))
    except InputError:
        with pytest.raises(reference.Malformed):
            reference.judge(json.dumps(document).encode())
        return
    agreed(report.certificate)
    assert str(report) and report._repr_html_() and json.dumps(report.to_dict())
    if report.certified:
        stated = mp.Instance.from_certificate(report.certificate)
        assert report.dual <= brute_optimum(stated)
        assert report.optimum in (None, brute_optimum(stated))
        for (u, v), cost in edges(stated).items():
            assert (
                sum(s.y for s in report.certificate.duals if (u in s.members) != (v in s.members))
                <= cost
            )


@pytest.mark.parametrize(
    "y",
    [np.array([6.0, 4.0, 0.0]), np.array([2**62, 4, 0]), [6, 4, 0], np.array([6, 4, 0], np.int8)],
)
def test_a_certificate_in_memory_is_held_to_the_same_shape(y):
    record = record_of(mp.run(mp.Instance([0, 1], [0, 4])))
    with pytest.raises(CertificateError, match=r"run\.y"):
        check(Certificate(replace(record, family=replace(record.family, y=y))))


def test_a_matrix_changed_after_its_check_is_checked_again():
    run = mp.run(mp.Instance([0] * 4, [0, 1, 2, 2], metric=[[0, 1, 1], [1, 0, 1], [1, 1, 0]]))
    assert check(run)
    run._requests.space.matrix[[0, 1], [1, 0]] = 9
    with pytest.raises(mp.MetricError):
        check(run)
