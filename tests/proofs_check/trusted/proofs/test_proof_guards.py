"""Each guard of the proof checker, with a forgery that only it stops.

The proofs are written by hand. On one pair the coordinates are (unit, first arrival, gap, distance).
"""

import gzip
import json
from fractions import Fraction
from pathlib import Path

import pytest

import mpmd_lp as mp
from proofs_check import CertificateError, LimitError
from proofs_check.trusted.base import budget, limits
from proofs_check.trusted.proofs import lines, order_bounds, pair_rules, runs, trees, verifying
from proofs_check.trusted.proofs.files import decode_proof

HEAD = {"format": "mpmd-lp/proof", "version": 1, "algorithm": "greedy-dual"}
HEAD |= {"pairs": 1, "bipartite": False, "space": "any"}

# The match comes d + gap/2 after the later arrival. The total is 3d + 2·gap, and OPT is d + gap.
RUN = ["match 0 1 2 0 2 3 2", "empty 1 1"]
TIME = ["time 2 0 2 3 2", "empty 1 1"]
ALONG_D = {"case": 0, "point": [1, 0, 0, 0], "ray": [0, 0, 0, 1]}
ALONG_GAP = ALONG_D | {"ray": [0, 0, 1, 0]}
STALLS = ["bound 0 1", "piece 0 1"]  # no piece of the edge says "never"


def tree(*part, **more):
    return HEAD | {"method": "tree", "ratio": "3", "limit": ALONG_D, "parts": [list(part)]} | more


def rule(*part, **more):
    return tree(*part, method="rule", **more)


def lemma(*part, **more):
    return HEAD | {"method": "tree", "statement": "it", "parts": [list(part)]} | more


def totals(*part):
    return lemma(*part, method="orders")


def run_on(times, positions, signs=None, algorithm="greedy-dual", **options):
    report = mp.certify(mp.Instance(times, positions, signs, **options), algorithm)
    return json.loads(report.certificate.to_json())


def programs(method, *part, **more):
    stated = {"ratio": "2", "run": run_on([0, 0], [0, 2]), "parts": [list(part)]}
    return HEAD | {"method": method} | stated | more


def stored(name):
    path = Path(__file__).parents[3] / "data" / "v1" / "proofs" / f"{name}.json.gz"
    return json.loads(gzip.decompress(path.read_bytes()))


def at_arrival(u, v, depth=0):
    """On two pairs in any metric, which has 13 rows."""
    form = [0, *[1] * (v + 1), *[0] * (9 - v)]
    return [f"match {u} {v} 1 {' '.join(map(str, form))}", f"empty {13 + depth} 1"]


# The order's variables are (t₀, t₁, the merge, d). Its rows: the edge is tight, t₀ ≤ t₁, and each
# t ≤ the merge. Tightness gives d = 2·(merge − t₁), so total ≤ 2·D.
DUAL = "dual 1 0 -1 1 1 5 2"
SHAPE = ["bound 2 1", "empty 2 1 3 1 4 2"]
OPTIMUM_BELOW_DUAL = ["atleast 0 -1 0 1", "fails", "end"]
OPTIMUM_ABOVE_DUAL = ["atleast 0 1 0 -1", "fails", "end"]
ABOVE_ONE = "atleast -1 0 0 1"

HONEST = {
    "tree": tree(*RUN, "bound 3 1", "empty 1 1"),
    "tree, with a lower bound in one leaf": tree(
        "sign 0 0 0 1", "empty 1 1", *RUN[:1], "empty 3 1", "bound 2 1", "empty 3 1 2 2",
        *RUN[:1], "empty 2 1", "bound 3 1", "empty 2 1",
        limit=ALONG_D | {"point": [1, 0, 0, 1]},
    ),
    "unbounded": tree(
        "atleast 0 0 0 -1", "open", "match 0 1 1 1 1 1 0", "empty 2 1",
        ratio="inf", limit=ALONG_D | {"ray": [1, 0, 0, 0]},
    ),
    "rule": rule(*TIME, *STALLS, "bound 3 1", "piece 0 1", "empty 1 1"),
    "unbounded rule": rule(
        "time 1 1 1 1 0", "empty 1 1", ratio="inf", limit=ALONG_D | {"ray": [1, 0, 0, 0]}
    ),
    "lemma": lemma(*RUN, "claim 0 0 1 1", "empty 1 1", "claim 1 0 0 0", "empty 1 1", "end"),
    "two pairs": lemma(*at_arrival(0, 1), *at_arrival(2, 3), "end", pairs=2),
    "orders": programs("orders", DUAL),
    "orders, on a line": programs("orders", DUAL, space="line"),
    "orders, on two points": programs("orders", DUAL, space="two-points"),
    "orders, by matchings": programs("orders", DUAL, "dual 1 0 1 1 1 5 2", floor="1"),
    "orders, by places": programs(
        "orders", DUAL, *["dual 1 0 1 1 1 5 2"] * 3, floor="1", space="two-points"
    ),
    "orders, with signs": programs(
        "orders", DUAL, bipartite=True, run=run_on([0, 0], [0, 2], [1, -1])
    ),
    "orders, in large numbers": programs("orders", f"dual {2**62} 0 {-2**62} 1 {2**62} 5 {2**63}"),
    "shapes": programs("shapes", *SHAPE),
    "totals": totals(*OPTIMUM_BELOW_DUAL, "empty 6 1 8 1"),
    "totals, at the optimum": totals("atleast 0 0 -1 1", "fails", "end", "split", "empty 8 1 9 1 1 1"),
    "totals, split": totals(*OPTIMUM_ABOVE_DUAL, "split", "empty 8 1 5 1 4 1"),
}  # fmt: skip

MULTIPLIERS = "the multipliers do not show that the case is empty"
LIMIT = "the limit does not reach the ratio"
TOO_HIGH = "the bound exceeds the claimed ratio"
NO_DUAL = "a dual solution fails verification, for Order(signs=(0, 0), steps=(OrderStep(u=0, v=1, "
NO_DUAL += "pairs=((0, 1),)),))"
RATIO_ONE = {"ratio": "1", "run": run_on([0, 1], [0, 0])}
THREE_POINTS = run_on([0, 0, 9, 9], [0, 2, 4, 4])
BY_ORDERS = stored("orders")


def limited(**limit):
    return tree(*RUN, "bound 3 1", "empty 1 1", limit=ALONG_D | limit)


def split_at_one(**limit):
    """Below d = 1 and from there on, with the same run."""
    leaf = [RUN[0], "empty 2 1", "bound 3 1", "empty 2 1"]
    return tree(ABOVE_ONE, *leaf, *leaf, limit=ALONG_D | limit)


# Without its guard, each of these is accepted. The number is that of the last line read.
FALSE = {
    "a claim's multipliers": (lemma(*RUN, "claim 0 0 0 -1", "empty 1 1", "end"), 4, MULTIPLIERS),
    "a second claim's": (
        lemma(*RUN, "claim 1 0 0 0", "empty 1 1", "claim 0 0 0 -1", "empty 1 1", "end"),
        6, MULTIPLIERS,
    ),
    "the totals' multipliers": (totals("fails", "empty 6 1"), 2, MULTIPLIERS),
    "those after a split": (totals("fails", "split", "empty 7 1"), 3, MULTIPLIERS),
    "a ratio's multipliers": (
        tree(*RUN, "bound 2 1", "empty 1 1", ratio="2", limit=ALONG_GAP), 4, MULTIPLIERS
    ),
    "a rule's multipliers": (
        rule(*TIME, *STALLS, "bound 2 1", "piece 0 1", "empty 1 1", ratio="2", limit=ALONG_GAP),
        7, MULTIPLIERS,
    ),
    "a rule that stalls": (
        rule(ABOVE_ONE, "never", TIME[0], "empty 2 1", *STALLS, "empty 1 1", "bound 3 1",
             "piece 0 1", "empty 2 1", limit=ALONG_D | {"point": [1, 0, 0, 1]}),
        7, MULTIPLIERS,
    ),
    "a shape's multipliers": (programs("shapes", "bound 1 1", SHAPE[1], **RATIO_ONE), 2, MULTIPLIERS),
    "a match before its request": (lemma("match 0 1 1 0 1 0 0", "empty 1 1", "end"), 2, MULTIPLIERS),
    "a time before its request": (
        rule("time 1 1 1 0 0", "empty 1 1", ratio="inf", limit=ALONG_D | {"ray": [1, 0, 0, 0]}),
        2, MULTIPLIERS,
    ),
    "no strict row": (lemma("atleast 0 0 0 0", "empty 1 1", "empty 1 1"), 3, MULTIPLIERS),
    "a level called empty": (
        lemma("sign 0 0 0 0", "empty 1 1", "empty 1 1 2 1", "empty 1 1"), 3, MULTIPLIERS
    ),
    "a weight of 0": (lemma("empty 0 0"), 1, MULTIPLIERS),
    "a negative weight": (lemma("empty 0 -1"), 1, MULTIPLIERS),
    "a positive sum": (lemma("empty 0 1"), 1, MULTIPLIERS),
    "no weights": (lemma("empty"), 1, MULTIPLIERS),
    "a row without a weight": (lemma("atleast 0 0 0 0", "empty 1 1 0", *RUN[:1], "empty 2 1", "end"), 2, MULTIPLIERS),
    "a row from the end": (lemma(RUN[0], "empty -1 1", "end"), 2, MULTIPLIERS),
    "a row past the end": (lemma(RUN[0], "empty 2 1", "end"), 2, MULTIPLIERS),
    "a leaf's bound": (tree(*RUN, "bound 3 1", "empty 1 1", ratio="2", limit=ALONG_GAP), 3, TOO_HIGH),
    "a scenario's bound": (
        rule(*TIME, *STALLS, "bound 3 1", "piece 0 1", "empty 1 1", ratio="2", limit=ALONG_GAP),
        5, TOO_HIGH,
    ),
    "a shape's bound": (programs("shapes", *SHAPE, **RATIO_ONE), 1, TOO_HIGH),
    "an order's bound": (
        programs("orders", DUAL, floor="2", **RATIO_ONE), 1, "a program's bound exceeds the claim"
    ),
    "matched twice": (
        lemma(*at_arrival(0, 1), *at_arrival(1, 2), "end", pairs=2), 4, "a request is matched twice"
    ),
    "not on an edge": (
        lemma(pairs=2, bipartite=True, parts=[[*at_arrival(0, 1), *at_arrival(2, 3), "end"]] * 6),
        1, "the match is not on an edge",
    ),
    "the later request first": (
        lemma("match 1 0 1 0 1 0 0", "empty 1 1", "end"), 1, "the match is out of range"
    ),
    "a negative denominator": (
        lemma("match 0 1 -1 0 0 0 0", "empty 1 1", "end"), 1, "the match is out of range"
    ),
    "a short time": (
        lemma("match 0 1 1 0 1", "empty 1 1", "end"), 1, "a time needs a denominator and a form"
    ),
    "a short claim": (
        lemma(*RUN, "claim 1", "empty 1 1", "end"), 3, "a form needs 4 coefficients"
    ),
    "a short comparison": (
        lemma("atleast 1", "empty 1 1", RUN[0], "empty 2 1", "end"), 1, "a form needs 4 coefficients"
    ),
    "a ray that leaves its leaf": (split_at_one(), 9, LIMIT),
    "a ray that leaves the cone": (limited(ray=[0, -1, 0, 1]), 4, LIMIT),
    "a ray that costs nothing": (limited(ray=[1, 0, 0, 0]), 4, LIMIT),
    "a ray of a lower ratio": (limited(ray=[0, 0, 1, 0]), 4, LIMIT),
    "a point without a unit": (limited(point=[0, 0, 0, 1]), 4, LIMIT),
    "a point outside the cone": (limited(point=[1, -1, 0, 0]), 4, LIMIT),
    "a bounded ray": (tree(*RUN, ratio="inf"), 2, LIMIT),
    "a limit in an open leaf": (HONEST["unbounded"] | {"limit": ALONG_D | {"point": [1, 0, 0, 1]}}, 4, LIMIT),
    "a rule's point outside": (HONEST["rule"] | {"limit": ALONG_D | {"point": [0] * 4}}, 7, LIMIT),
    "a rule's ray": (HONEST["rule"] | {"limit": ALONG_GAP}, 7, LIMIT),
    "a rule's limit that stalls": (rule("never", ratio="inf"), 1, LIMIT),
    "a short ray": (limited(ray=[0, 0, 0, 1, 0]), 0, "the limit is not in the cone"),
    "a ray of truth values": (limited(ray=[0, 0, 0, True]), 0, "the limit is not in the cone"),
    "a case from the end": (limited(case=-1), 0, "the limit names no case"),
    "a case that is no number": (limited(case=False), 0, "the limit names no case"),
    "a limit with more to it": (limited(more=1), 0, "it needs a limit: case, point and ray"),
    "a case left out": (
        lemma(*RUN, "end", bipartite=True), 0, "it needs a part for each of 2 cases"
    ),
    "a lemma by a rule": (lemma(*RUN, "end", method="rule"), 0, "this method proves only ratios"),
    "a lemma by shapes": (lemma("end", method="shapes"), 0, "this method proves only ratios"),
    "lines left over": (lemma(*RUN, "end", "end"), 3, "more lines follow the last branch"),
    "a second part": (
        programs("orders", parts=[[DUAL], []]), 0, "it needs one part"
    ),
    "shapes with signs": (
        programs("shapes", *SHAPE, bipartite=True, run=run_on([0, 0], [0, 2], [1, -1])),
        0, "shapes have no signs",
    ),
    "programs of another algorithm": (
        programs("orders", DUAL, algorithm="mine"), 0, "this method is about greedy-dual alone"
    ),
    "programs of a namesake": (
        programs("orders", DUAL, version=2, built_in=False, source="def …"),
        0, "this method is about greedy-dual alone",
    ),
    "a run that falls short": (programs("orders", DUAL, ratio="3"), 0, "its run does not attain it"),
    "another algorithm's run": (
        programs("orders", DUAL, ratio="3", run=run_on([0, 0], [0, 2], None, "hemisphere")),
        0, "its run is not certified",
    ),
    "a run of two pairs": (
        programs("orders", DUAL, run=THREE_POINTS), 0, "its run is of another size"
    ),
    "a run without signs": (
        programs("orders", DUAL, bipartite=True), 0, "its run is of the other variant"
    ),
    "a run in the plane": (
        programs("orders", DUAL, space="line", run=run_on([0, 0], [(0, 0), (1, 1)], metric="manhattan")),
        0, "its run is on no line",
    ),
    "a run on a ring": (
        programs("orders", DUAL, space="line", run=run_on([0, 0], [0, 2], metric="ring", circumference=9)),
        0, "its run is on no line",
    ),
    "a run on three points": (
        BY_ORDERS | {"space": "two-points", "run": run_on([0, 0, 0, 1], [2, 0, 4, 0])},
        0, "its run is on more than two points",
    ),
    "an edge split twice": (
        rule(*TIME, *STALLS, "bound 3 1", "piece 0 1", "piece 0 1", "empty 1 1"),
        7, "the edge already has a piece",
    ),
    "a dual row from the end": (
        programs("orders", "dual 1 0 -1 1 1 -1 2"), 1, "the program has no such row"
    ),
    "a dual row without a value": (
        programs("orders", f"{DUAL} 0"), 1, "a dual solution is a denominator and pairs of integers"
    ),
}  # fmt: skip

# Without its guard, each of these would crash, or be caught by a later one.
MALFORMED = {
    "no lines": (lemma(), 0, "it ends while a branch is missing"),
    "an open leaf": (tree("open"), 1, "a line that starts with sign or atleast or empty or match is due"),
    "a fraction": (lemma("empty 0 1/2"), 1, "the line holds something other than integers"),
    "two spaces": (lemma(RUN[0], "empty 1  1", "end"), 2, "the line holds something other than integers"),
    "a bound over 0": (tree(*RUN, "bound 3 0"), 3, "a bound is a fraction"),
    "a bound alone": (tree(*RUN, "bound 3"), 3, "a bound is a fraction"),
    "a denominator of 0": (lemma("match 0 1 0 0 0 0 0"), 1, "the match is out of range"),
    "a request with itself": (lemma("match 1 1 1 0 1 1 0"), 1, "the match is out of range"),
    "a third request": (lemma("match 0 2 1 0 1 1 0"), 1, "the match is out of range"),
    "a request from the end": (lemma("match -1 1 1 0 1 1 0"), 1, "the match is out of range"),
    "no edge": (rule(*TIME, "bound 0 1", "piece 1 0"), 4, "the line names no edge"),
    "no limit": (tree(limit=None), 0, "it needs a limit: case, point and ray"),
    "a case past the end": (limited(case=1), 0, "the limit names no case"),
    "a ray that is no list": (limited(ray=5), 0, "the limit is not in the cone"),
    "no run": (programs("orders", DUAL, run=None), 0, "it needs a run that attains the ratio"),
    "unbounded programs": (programs("orders", ratio="inf"), 0, "this method proves only finite ratios"),
    "a dual row past the end": (programs("orders", "dual 1 6 1"), 1, "the program has no such row"),
    "a dual that falls short": (programs("orders", "dual 1 0 -1 1 1 5 1"), 1, NO_DUAL),
    "a dual that wraps in 64 bits": (programs("orders", f"dual {2**62} 5 0"), 1, NO_DUAL),
    "a negative multiplier": (programs("orders", "dual 1 0 -1 1 1 4 -1 5 2"), 1, NO_DUAL),
    "one on the first inequality": (programs("orders", "dual 1 1 -1 2 1 3 -1 0 -1 5 2"), 1, NO_DUAL),
    "a dual over 0": (programs("orders", "dual 0"), 1, NO_DUAL),
    "a dual over −1": (programs("orders", "dual -1 0 1"), 1, NO_DUAL),
}  # fmt: skip


def verified(proof):
    return verifying.verify(decode_proof(json.loads(json.dumps(proof))))


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_proof_is_accepted(name):
    assert verified(HONEST[name]).fault is None


@pytest.mark.parametrize("name", [*FALSE, *MALFORMED])
def test_a_forgery_is_stopped_where_it_departs(name):
    proof, position, fault = (FALSE | MALFORMED)[name]
    place = f"part 0, after line {position}: " if position else ""
    assert verified(proof).fault == place + fault


@pytest.mark.parametrize("name", FALSE)
def test_no_other_guard_stops_it(name, monkeypatch):
    proof, _, fault = FALSE[name]
    real = lines.require
    for module in (lines, order_bounds, pair_rules, runs, trees, verifying):
        monkeypatch.setattr(module, "require", lambda holds, why: why == fault or real(holds, why))
    assert verified(proof).fault is None


@pytest.mark.parametrize(
    ("name", "counts"),
    [("tree", (1, 2)), ("rule", (2, 2)), ("unbounded rule", (0, 1)), ("lemma", (1, 3)),
     ("orders", (1, 1)), ("orders, by places", (1, 4)), ("shapes", (1, 1)), ("totals", (1, 1))],
)  # fmt: skip
def test_branches_and_refutations_are_counted(name, counts):
    tally = verified(HONEST[name])
    assert (tally.branches, tally.refutations) == counts


def test_a_fault_names_the_last_part_that_was_begun():
    forged = lemma(bipartite=True, parts=[[*RUN, "end"], ["empty 0 1"]])
    assert verified(forged).fault == f"part 1, after line 1: {MULTIPLIERS}"


def test_a_limit_may_lie_in_any_case_and_leaf():
    part = split_at_one()["parts"][0]
    limit = {"case": 1, "point": [1, 0, 0, 1], "ray": [1, 0, 0, 1]}
    assert verified(tree(bipartite=True, parts=[part, part], limit=limit)).fault is None


def test_a_tie_between_edges_goes_to_the_first():
    one, other = runs.TimedPair(0, 1, 2, (0, 4)), runs.TimedPair(1, 2, 3, (3, 6))
    assert pair_rules.precedes(one, other) == ((6, 0), False)
    assert pair_rules.precedes(other, one) == ((-6, 0), True)
    assert other.time_at((2, 5)) == Fraction(6)


@pytest.mark.parametrize(
    "name", ["tree", "rule", "orders", "shapes", "lemma", "totals", "unbounded"]
)
def test_released_proofs_of_two_and_three_pairs_hold(name):
    assert verified(stored(name)).fault is None


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"extra": 1, "more": 1}, "the proof has the unknown key 'extra'"),
        ({"built_in": True}, "the proof has the unknown key 'built_in'"),
        ({"version": 2}, "the proof needs 'built_in', as bool"),
        ({"version": 4}, "format version 4 is newer than this release reads (3); upgrade mpmd-lp"),
        ({"format": "other"}, 'not an mpmd-lp proof: "format" must be "mpmd-lp/proof"'),
        ({"space": None}, "the proof needs 'space', as str"),
        ({"pairs": True}, "the proof needs 'pairs', as int"),
        ({"floor": 1}, "the proof needs 'floor', as str"),
        ({"parts": [[1]]}, "the proof has no valid lines"),
        ({"parts": ["end"]}, "the proof has no valid lines"),
        ({"notes": [1]}, "the proof has no valid notes"),
        ({"space": "plane"}, "the proof has no valid space"),
        ({"method": "magic"}, "the proof has no valid method"),
        ({"pairs": 0}, "the proof has no valid number of pairs"),
        ({"pairs": 7}, "the proof has no valid number of pairs"),
        ({"pairs": 4}, "the proof has no valid size or delay for version 1"),
        ({"statement": "it"}, "the proof has no valid claim: a ratio or a statement"),
        ({"ratio": None}, "the proof has no valid claim: a ratio or a statement"),
        ({"ratio": "3e9"}, "the proof has no valid ratio"),
        ({"floor": "1/0"}, "the proof has no valid floor"),
    ],
)
def test_a_file_must_be_well_formed(change, complaint):
    assert decode_proof(HONEST["tree"] | {"pairs": 3}).pairs == 3
    with pytest.raises(CertificateError) as caught:
        verified(HONEST["tree"] | change)
    assert str(caught.value) == complaint


def deep(levels):
    """Each level has a leaf with a run. The limit is in the last."""
    part = []
    for level in range(levels):
        leaf = [RUN[0], f"empty {level + 2} 1", "bound 3 1", f"empty {level + 2} 1"]
        part += [f"atleast {-level - 1} 0 0 1", *leaf]
    return tree(*part, *leaf, limit=ALONG_D | {"point": [1, 0, 0, levels]})


def spent(proof):
    with budget.budgeted(1):
        assert verified(proof).fault is None
        return budget._account.get().spent


def test_work_is_linear_in_the_depth_and_is_charged(monkeypatch):
    tested = []
    monkeypatch.setattr(
        trees, "contains", lambda *a, real=trees.contains: tested.append(1) or real(*a)
    )
    assert 1.9 < spent(deep(400)) / spent(deep(200)) < 2.2
    assert len(tested) < 3 * 600
    monkeypatch.setattr(budget, "BYTES", 100_000)
    with pytest.raises(LimitError, match=r"^checking the proof would take more memory"):
        spent(deep(200))
    monkeypatch.setattr(limits, "BRANCH_ROWS", 50)
    with pytest.raises(LimitError, match=r"^51 rows on one branch of a tree exceed"):
        verified(deep(60))


def test_pieces_that_are_used_over_and_over_are_charged(monkeypatch):
    """A rule of 3,000 deep pieces, each of which a scenario must list."""
    pieces = ["atleast 0 0 0 0", "never"] * 3000 + ["never"]
    refuted = [f"empty {depth} 1" for depth in range(1, 3001)]
    monkeypatch.setattr(budget, "STEPS", 24 * 10**8)  # enough to list each piece's rows once
    with pytest.raises(LimitError, match="more work"):
        spent(rule(*pieces, *STALLS, *refuted))


NEW = {"version": 2, "built_in": False}
HALF_APART = {"labels": ["a", "b"], "table": [[0, 1], [1, 0]], "scale": 2}
# The coordinates are (unit, first arrival, gap, length), and rows 1 and 2 pin the length to 1/2.
AT_ONCE = ["match 0 1 1 0 1 1 0", "empty 3 1"]
APART = [*AT_ONCE, "claim 1 0 0 -2", "empty 2 1 3 1", "claim -1 0 0 2", "empty 1 1 3 1", "end"]
GIVEN = lemma(space="given", metric=HALF_APART, parts=[APART] * 4, **NEW)
# The second part matches at once, for a total of d + gap.
MIXED = [*RUN, "match 0 1 1 0 1 1 0", "empty 1 1", "bound 3 2", "empty 1 1"]
MIXTURE = tree(*MIXED, ratio="3/2", weights=[1, 3], **NEW)


def test_a_given_metric_pins_the_length_in_every_placement():
    assert verified(GIVEN).fault is None
    assert decode_proof(dict(GIVEN)).cases()[1].distance(0, 1) == (0, 0, 0, 1)
    assert verified(GIVEN | {"parts": [APART] * 2}).fault == "it needs a part for each of 4 cases"
    for scale in (1, 3):
        assert verified(GIVEN | {"metric": HALF_APART | {"scale": scale}}).fault.endswith(
            MULTIPLIERS
        )


def test_a_mixture_is_held_to_its_weights_and_to_a_whole_run_of_each_part():
    assert verified(MIXTURE).fault is None
    assert verified(MIXTURE | {"weights": [1, 2]}).fault.endswith(MULTIPLIERS)
    assert verified(MIXTURE | {"weights": [1, 4]}).fault.endswith(LIMIT)
    assert verified(MIXTURE | {"weights": [1, 3, 1]}).fault.endswith("starts with match is due")
    twice = [*at_arrival(0, 1), *at_arrival(2, 3), *at_arrival(0, 1), *at_arrival(0, 1)]
    limit = {"case": 0, "point": [0] * 11, "ray": [0] * 11}
    for ratio in ("3", "inf"):
        forged = tree(*twice, pairs=2, ratio=ratio, weights=[1, 1], limit=limit, **NEW)
        assert verified(forged).fault.endswith("a request is matched twice")


def metric(**change):
    return GIVEN | {"metric": HALF_APART | change}


@pytest.mark.parametrize(
    ("forged", "complaint"),
    [
        (GIVEN | {"space": "any"}, "space"),
        (GIVEN | {"metric": None}, "space"),
        (GIVEN | {"method": "orders"}, "method for a given metric"),
        (GIVEN | {"pairs": 3}, "size or delay for version 2"),
        (metric(more=1), "metric"),
        (metric(labels=["a", "a"]), "labels"),
        (metric(labels=[1, 2]), "labels"),
        (metric(labels=[]), "number of points"),
        (metric(labels=list(map(str, range(201)))), "number of points"),
        (metric(scale=0), "scale"),
        (metric(scale=True), "scale"),
        (metric(table=[[0, 1], [1, "0"]]), "table"),
        (metric(table=[[0, 1], [1]]), "table"),
        (MIXTURE | {"method": "rule"}, "method for a mixture"),
        (GIVEN | {"weights": [1]}, "method for a mixture"),
        (MIXTURE | {"weights": [1, 0]}, "weights"),
        (MIXTURE | {"weights": [1.5]}, "weights"),
    ],
)
def test_a_metric_and_weights_must_be_well_formed(forged, complaint):
    assert decode_proof(metric(labels=["a"], table=[[0]], scale=1) | {"pairs": 2}).pairs == 2
    assert decode_proof(metric(labels=list("abcde"), table=[[0] * 5] * 5)).pairs == 1
    with pytest.raises(CertificateError) as caught:
        verified(forged)
    assert str(caught.value) == f"the proof has no valid {complaint}"


def test_a_given_table_must_be_a_metric():
    with pytest.raises(mp.InputError, match=r"7/2|3\.5"):
        verified(metric(labels=list("abc"), table=[[0, 1, 7], [1, 0, 1], [7, 1, 0]]))


def test_a_proof_about_orders_needs_those_with_signs():
    """Without signs two pairs have other orders, and more of them."""
    signed = run_on([0, 0, 9, 9], [0, 2, 0, 2], [1, -1, 1, -1])
    forged = programs("orders", "dual 1", pairs=2, bipartite=True, run=signed)
    assert "signs=(1, 1, -1, -1)" in verified(forged).fault
    counts = [
        verified(totals("end") | {"pairs": 2, "bipartite": b}).branches for b in (False, True)
    ]
    assert counts[0] != counts[1]


def test_what_a_proof_says_of_code_is_handed_on():
    ((leaf,),) = verified(HONEST["tree"]).described
    assert leaf.matches == [(0, 1, 2, (0, 2, 3, 2))]
    assert verified(stored("shapes")).branches == sum(
        line.startswith("bound") for line in stored("shapes")["parts"][0]
    )


def test_long_lines_are_charged_by_the_square():
    short, long = (lemma(*RUN, f"claim 0 0 {10**k} 0", "empty 1 1", "end") for k in (2000, 4000))
    assert 3.5 < spent(long) / spent(short) < 4


def test_finding_a_leaf_tests_no_node_twice(monkeypatch):
    """Each leaf's own rows hold at the point, and the root's do not."""
    branch, tested = trees.Branch(None, "outside", 1), []
    spine = [branch := trees.Branch(branch, "inside", 1) for _ in range(50)]
    monkeypatch.setattr(trees, "contains", lambda rows, _: tested.append(1) or rows == "inside")
    assert trees.branch_at(spine, ()) is None and len(tested) == 51
