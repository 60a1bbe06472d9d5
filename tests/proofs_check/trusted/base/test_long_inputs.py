"""Long numbers, waits, lists and texts are charged to the budget, wherever a file can hold them.

Each forgery is made from a size. At its small size it gets a verdict, and at its large one it is
refused, by a guard that no other stands in for. The budget is a hundredth of the default.
"""

import json
import random
from fractions import Fraction

import pytest

from proofs_check import LimitError, check
from proofs_check.trusted.base import budget


def long(digits, seed=0):
    return random.Random(seed).randrange(10 ** (digits - 1), 10**digits)


def fraction(digits, seed=0):
    return str(Fraction(long(digits, seed), long(digits, seed + 10**6)))


# Proofs for one pair. The coordinates are (unit, first arrival, gap, distance).

AT_ONCE = ["match 0 1 1 0 1 1 0", "empty 1 1"]
ALONG_D = {"case": 0, "point": [1, 0, 0, 0], "ray": [0, 0, 0, 1]}


def proof(*lines, **more):
    head = {"format": "mpmd-lp/proof", "version": 3, "algorithm": "a", "built_in": False}
    scope = {"pairs": 1, "bipartite": False, "space": "any", "method": "tree"}
    return head | scope | {"ratio": "1", "limit": ALONG_D, "parts": [list(lines)]} | more


def lemma(*lines, **more):
    return proof(*lines, **{"ratio": None, "limit": None, "statement": "it"} | more)


def many_lines(count):
    return lemma(*AT_ONCE, *["claim 0 0 0 0", "empty 1 1"] * count, "end")


def a_long_row_reused(digits):
    """Each short line multiplies the row −long·unit > 0 of its branch again."""
    claims = ["claim 0 0 0 0", "empty " + " ".join(["1 1"] * 20)] * 4000
    return lemma(f"atleast {long(digits)} 0 0 0", *AT_ONCE, *claims, "end", *AT_ONCE, "end")


def long_time_reused(digits):
    """Each of the 945 offline matchings multiplies the total by the bound."""
    lines = []
    for u in range(0, 10, 2):
        lines += [f"match {u} {u + 1} 1 {long(digits)} {' '.join(['1'] * 55)}", "empty 361 1"]
    lines += [f"bound {long(300)} {long(301)}", *["empty 361 1"] * 945]
    limit = {"case": 0, "point": [1] * 56, "ray": [1] * 56}
    nowhere = "atleast " + " ".join(["0"] * 56)
    return proof(nowhere, *lines, pairs=5, limit=limit)


def a_long_limit(digits):
    """The point is tested against each row of a deep branch."""
    lines = [f"atleast 0 0 0 {long(220)}", "open"] * 1500
    limit = ALONG_D | {"point": [long(digits)] * 4}
    return proof(*lines, *AT_ONCE[:1], "empty 1501 1", ratio="inf", limit=limit)


def many_denominators(count, digits=500):
    """On an empty branch, each part of a mixture has its time over another denominator."""
    lines = ["atleast 0 0 0 0"]
    for part in range(count):
        lines += [f"match 0 1 {long(digits, part)} 0 0 0 0", "empty 1 1"]
    return proof(*lines, weights=[1] * count)


def delayed(slopes, breaks, *lines, **more):
    delay = {"slopes": list(map(str, slopes)), "breaks": list(map(str, breaks))}
    return proof(*lines, delay=delay, **more)


def long_offsets(digits):
    slopes = [long(digits, seed) for seed in range(400)]
    return delayed(slopes, [long(digits) + at for at in range(399)], *AT_ONCE)


def long_waits_under_a_delay(digits):
    """On an empty branch, each piece of the first wait is set against its long denominator."""
    match = f"match 0 1 {long(digits)} 0 1 1 0", "empty 1 1"
    return delayed([1] * 200, range(1, 200), "atleast 0 0 0 0", *match, *["empty 1 1"] * 200)


def many_pieces_at_the_limit(count):
    """No line is read while OPT is found along the ray, for each of 15 matchings."""
    lines = []
    for u in (0, 2, 4):
        lines += [f"match {u} {u + 1} 1 {' '.join(['1'] * 22)}", "empty 61 1"]
    limit = {"case": 0, "point": [1] * 22, "ray": [0, *[1] * 21]}
    return delayed([1] * count, range(1, count), *lines, pairs=3, ratio="inf", limit=limit)


def deep_regions(depth):
    """Each region of totals is written out again, with all the rows of its branch."""
    regions = ["atleast 0 0 0 0", "fails"] * depth + ["end"]
    refuted = [f"empty {7 + level + 1} 1" for level in range(depth)]
    return lemma(*regions, *refuted, method="orders", algorithm="greedy-dual")


def on_points(count, scale=1, label="p"):
    table = [[int(a != b) for b in range(count)] for a in range(count)]
    metric = {"labels": [f"{label}{at}" for at in range(count)], "table": table, "scale": scale}
    return proof(space="given", metric=metric)


# Proofs for every m, on two points. A counter with the limit 1 runs while nothing waits.


def every_m(*prefix, limit="1", modes=1, upper=None, **more):
    def go(to, pairs=()):
        return {"pairs": list(pairs), "reset": [], "next": to}

    def mode(waiting, *on_request):
        return {"waiting": waiting, "memory": "", "on_request": on_request} | IDLE

    ticking = mode([], go(1), go(2)) | {"running": [0], "on_full": [go(0)]}
    table = [ticking, mode([0], go(0), go(0, [[0, 1]])), mode([1], go(0, [[0, 1]]), go(0))]
    table += [mode([], go(1), go(2))] * modes
    play = [*prefix, "request 0", "request 1", "move 0 1"]
    return {
        "format": "mpmd-lp/potential",
        "version": 1,
        "algorithm": "a",
        "labels": ["a", "b"],
        "table": {"distances": [["0", "1"], ["1", "0"]], "limits": [limit], "modes": table},
        "lower": {"tick": "1", "prefix": play, "period": [], "ratio": "1"},
        "upper": upper,
    } | more


IDLE = {"running": [], "on_full": []}


def a_long_ratio(digits):
    upper = {"ratio": fraction(digits), "step": "1", "denominator": 1}
    return every_m(modes=20, upper=upper | {"axes": [[]] * 23, "values": [[0, 0]] * 23})


# Games


def game(points=2, rows=1, label="p"):
    work = [[0] * rows] * 3
    bound = {"ratio": "1", "work": work, "positions": [0], "potentials": [0], "moves": [0]}
    return {
        "format": "mpmd-lp/game",
        "version": 1,
        "labels": [f"{label}{at}" for at in range(points)],
        "tick": "1",
        "distances": [[int(a != b) for b in range(points)] for a in range(points)],
        "lower": bound,
        "upper": bound,
    }


# Certificates of two requests


def certificate(matches=1, arrival=0, instance=(), **more):
    space = {"kind": "manhattan", "points": [[0, 0]]}
    return {
        "format": "mpmd-lp/certificate",
        "version": 1,
        "instance": {"scale": 1, "arrival": [arrival] * 2, "space": space} | dict(instance),
        "matches": {"u": [0] * matches, "v": [1] * matches, "time": [0] * matches},
        "duals": {"sets": [], "y": []},
    } | more


def steep_waits(matches, digits):
    delay = {"slopes": [str(long(digits)), "1"], "breaks": ["1"]}
    document = certificate(matches, instance={"delay": delay}, version=3)
    document["instance"]["arrival"] = [-long(digits)] * 2
    return document


def sets_in_the_optimum(count):
    return certificate(optimum={"u": [0], "v": [1], "parent": [-1] * count, "y": [0] * count})


def listed(count, size):
    return certificate(duals={"sets": [[0] * size] * count, "y": [-1] * count})


PROOF = "checking the proof would take more work"
PRINTING = "printing the file's"

# Each with its small size, its large size, and the refusal.
FORGERIES = {
    "many lines": (many_lines, 100, 25_000, PROOF),
    "a long row, reused": (a_long_row_reused, 5, 4000, PROOF),
    "a long time, reused": (long_time_reused, 5, 1000, PROOF),
    "a long limit": (a_long_limit, 5, 4000, PROOF),
    "many denominators": (many_denominators, 10, 140, PROOF),
    "long offsets of a delay": (long_offsets, 5, 900, PROOF),
    "a long denominator of a wait": (long_waits_under_a_delay, 5, 1500, PROOF),
    "many pieces at the limit": (many_pieces_at_the_limit, 5, 200, PROOF),
    "deep regions of totals": (deep_regions, 10, 300, PROOF),
    "a long wait": (lambda digits: every_m(f"wait {long(digits)} 0"), 2, 4, PROOF),
    "a long limit of a counter": (
        lambda digits: every_m("wait 50 0", limit=fraction(digits)), 5, 900, PROOF,
    ),
    "a long ratio for many modes": (a_long_ratio, 5, 900, PROOF),
    "many work functions": (lambda rows: game(rows=rows), 100, 50_000, "checking the game"),
    "long slopes": (
        lambda digits: delayed([fraction(digits, seed) for seed in range(9)], range(1, 9)),
        5, 900, "common denominator",
    ),
    "long breaks": (
        lambda digits: delayed([1] * 9, [at + Fraction(1, long(digits, at)) for at in range(8)]),
        5, 400, "common denominator",
    ),
    "a long weight": (lambda digits: proof(weights=[long(digits)]), 5, 4300, "a weight has more"),
    "many weights": (lambda count: proof(weights=[1] * count), 10, 20_000, PRINTING),
    "a proof's note": (lambda size: proof(notes=["A" * size]), 10, 50_000, PRINTING),
    "a proof's source": (lambda size: proof(source="\n" * size), 10, 50_000, PRINTING),
    "a proof's name": (lambda size: proof(algorithm="A" * size), 10, 50_000, PRINTING),
    "a statement": (lambda size: lemma(statement="A" * size), 10, 50_000, PRINTING),
    "long labels": (lambda size: on_points(30, label="A" * size), 1, 100, PRINTING),
    "a long scale": (lambda digits: on_points(30, scale=2 ** (3 * digits)), 1, 1400, PRINTING),
    "a table's source": (lambda size: every_m(source="\n" * size), 10, 50_000, PRINTING),
    "a table's labels": (lambda size: every_m(labels=["a", "A" * size]), 10, 50_000, PRINTING),
    "a game on many points": (game, 7, 200, PRINTING),
    "a certificate's notes": (
        lambda count: certificate(instance={"notes": [""] * count}), 10, 50_000, PRINTING,
    ),
    "a rival's name": (
        lambda size: certificate(version=2, algorithm="A" * size), 10, 50_000, PRINTING,
    ),
    "many matches at a long time": (
        lambda digits: certificate(20_000, long(digits)), 5, 999, "waits would take more memory",
    ),
    "many matches under a steep delay": (
        lambda digits: steep_waits(500, digits), 5, 900, "the waits would take more work",
    ),
    "many sets in the optimum": (sets_in_the_optimum, 100, 100_000, "the sums over the sets"),
    "many listed sets": (lambda count: listed(count, 0), 100, 8000, "checking the listed sets"),
}  # fmt: skip


@pytest.fixture
def verdict_on(tmp_path, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", budget.STEPS // 100)
    monkeypatch.setattr(budget, "BYTES", budget.BYTES // 100)

    def verdict_on(document):
        (tmp_path / "file.json").write_text(json.dumps(document))
        report = check(tmp_path / "file.json")
        assert repr(report) and json.dumps(report.to_dict())
        return report.verdict

    return verdict_on


@pytest.mark.parametrize("name", FORGERIES)
def test_the_large_one_is_refused(name, verdict_on):
    forge, small, large, refusal = FORGERIES[name]
    assert verdict_on(forge(small)) in ("certified", "partial", "failed")
    with pytest.raises(LimitError, match=refusal):
        verdict_on(forge(large))


def test_a_common_denominator_is_held_once_for_each_match(verdict_on, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 10**12)
    with pytest.raises(LimitError, match="the proof would take more memory"):
        verdict_on(many_denominators(1000, 25))


def test_what_steep_waits_cost_must_fit_in_memory(verdict_on, monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 10**12)
    document = steep_waits(17_000, 900)
    document["instance"]["arrival"] = [0, 0]
    with pytest.raises(LimitError, match="the waits would take more memory"):
        verdict_on(document)


def test_long_numbers_are_charged_for_being_read(verdict_on):
    with pytest.raises(LimitError, match="parsing the JSON would take more work"):
        verdict_on(certificate(duals={"sets": [], "y": [long(4000)] * 1500}))
    with pytest.raises(LimitError, match="reading the file would take more work"):
        verdict_on(delayed([fraction(450)] * 2500, []))


def test_the_members_of_listed_sets_are_charged(verdict_on, monkeypatch):
    monkeypatch.setattr(budget, "BYTES", 10**9)
    with pytest.raises(LimitError, match="checking the listed sets"):
        verdict_on(listed(1, 1_100_000))


def test_a_matrix_earns_nothing_for_other_work(verdict_on, monkeypatch):
    """Its cubic test is free. Here that is more than the sets of the optimum take."""
    monkeypatch.setattr(budget, "STEPS_A_REQUEST", 0)
    monkeypatch.setattr(budget, "BYTES", 10**9)
    count = 600
    space = {"kind": "matrix", "points": [[*range(count)]], "matrix": [[0] * count] * count}
    pairs = {"u": [*range(0, count, 2)], "v": [*range(1, count, 2)]}
    document = certificate(
        instance={"arrival": [0] * count, "space": space},
        optimum=pairs | {"parent": [-1] * 80_000, "y": [0] * 80_000},
    )
    document["matches"] = pairs | {"time": [0] * (count // 2)}
    with pytest.raises(LimitError, match="the sums over the sets"):
        verdict_on(document)


def test_a_large_run_in_a_proof_is_not_judged(tmp_path):
    """Its requests would each add to the budget."""
    run = certificate(instance={"arrival": [1, 0, 0]})  # judging it would raise
    forged = proof(method="orders", algorithm="greedy-dual", built_in=True, limit=None, run=run)
    (tmp_path / "file.json").write_text(json.dumps(forged))
    assert check(tmp_path / "file.json").fault == "its run is of another size"


def test_a_distance_too_long_for_a_decimal_is_printed_as_a_fraction(verdict_on):
    assert verdict_on(game() | {"tick": f"1/{2**6000}"}) == "failed"
