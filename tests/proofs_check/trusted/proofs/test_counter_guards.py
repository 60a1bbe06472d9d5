"""Each guard of the checker for every m, with a forgery that only it stops.

The proof is written by hand: two points 1 apart, and a counter x with the limit 1 that runs while
both are held. V is 4x where OPT holds what the algorithm does, and 3 − 2x elsewhere. The ratio is 3.
"""

import gzip
import json
from fractions import Fraction

import pytest

import mpmd_lp as mp
from proofs_check import CertificateError, LimitError
from proofs_check.trusted.base import budget
from proofs_check.trusted.proofs.counter_files import decode_counter_proof
from proofs_check.trusted.proofs.potentials import fault_in_counter_proof


def go(to, pairs=(), reset=()):
    return {"pairs": list(map(list, pairs)), "reset": list(reset), "next": to}


def mode(waiting, on_request, running=(), on_full=()):
    reactions = {"on_request": [go(to) for to in on_request], "on_full": list(on_full)}
    return {"waiting": waiting, "memory": "None", "running": list(running), **reactions}


SAME, OTHER = [0, 4], [3, 1]
MODES = [
    mode([], [1, 2]),
    mode([0], [0, 3]),
    mode([1], [3, 0]),
    mode([0, 1], [2, 1], [0], [go(0, [(0, 1)])]),
]
VALUES = [SAME + OTHER, SAME + OTHER, OTHER + SAME, OTHER + SAME]
PLAY = ["request 0", "request 1", "move 0 1", "wait 1 1"]
PROOF = {
    "format": "mpmd-lp/potential",
    "version": 1,
    "algorithm": "threshold",
    "labels": ["a", "b"],
    "table": {"distances": [["0", "1"], ["1", "0"]], "limits": ["1"], "modes": MODES},
    "lower": {"tick": "1", "prefix": [], "period": PLAY, "ratio": "3"},
    "upper": {"ratio": "3", "step": "1", "axes": [[0]] * 4, "denominator": 1, "values": VALUES},
}


def edited(*changes, proof=PROOF):
    """Each change is a path with dots, and then the value."""
    document = json.loads(json.dumps(proof))
    for path, value in zip(changes[::2], changes[1::2]):
        *way, last = [int(key) if key.isdigit() else key for key in path.split(".")]
        owner = document
        for key in way:
            owner = owner[key]
        owner[last] = value
    return document


def fault(document):
    return fault_in_counter_proof(decode_counter_proof(json.loads(json.dumps(document))))


def valued(same, other):
    return "upper.values", [same + other, same + other, other + same, other + same]


def played(lines, ratio, part="period"):
    return "lower", {"tick": "1/2", "prefix": [], "period": [], part: lines, "ratio": ratio}


ALONE = edited("upper", None)
# Counter 1 runs beside counter 0, and is reset with it. V must not depend on it too much.
TWO = edited(
    *("table.limits", ["1", "1"], "upper.axes", [[0, 1]] * 4, "upper.ratio", "5"),
    *("table.modes.3.running", [0, 1], "table.modes.3.on_full", [go(0, [(0, 1)], [1]), go(3)]),
    *valued([0, 0, 4, 4], [3, 3, 1, 1]),
)
# Counter 1 has an axis and does not run, so a cell has two staircases that differ.
IDLE = edited(
    *("table.limits", ["1", "1"], "upper.axes", [[0, 1]] * 4, "upper.ratio", "9"),
    *valued([0, 0, 4, 4], [3, 3, 1, 1]),
)
# Every arrival resets the counter.
RESETTING = edited("table.modes.3.on_request", [go(2, reset=[0]), go(1, reset=[0])], proof=ALONE)
# The same proof at half the scale.
HALF = edited(
    *("table.distances", [["0", "1/2"], ["1/2", "0"]], "table.limits", ["1/2"]),
    *("lower.tick", "1/2", "upper.step", "1/2", "upper.denominator", 2),
)
STALLING = ["wait 1 0", "request 0", "request 0"]


@pytest.mark.parametrize(
    "document",
    [
        PROOF,
        ALONE,
        TWO,
        IDLE,
        HALF,
        edited("table.limits", ["1"] * 30, proof=ALONE),
        edited("upper.ratio", "4", "lower.ratio", "2"),
        edited("upper.denominator", 10**30, *valued([0, 4 * 10**30], [3 * 10**30, 10**30])),
        edited("upper.step", "1/2", *valued([0, 2, 4], [3, 2, 1])),
        edited(*played(["request 0", "request 1", "move 1 0", "wait 3 -1"], "3", "prefix")),
        edited(*played(["request 0", "request 1", "wait 3 0", "move 0 1"], "3/4")),
        edited(*played(["request 0", "request 1", "move 0 1", "wait 1 0", "request 0", "request 0", "wait 1 1"], "3")),
        edited(*played(STALLING, None), "lower.prefix", PLAY[:3], proof=RESETTING),
        # A request at the very instant at which the counter is full comes first.
        edited(*played(["wait 2 0", *STALLING[1:]], None), "lower.prefix", PLAY[:3], proof=RESETTING),
    ],
)  # fmt: skip
def test_an_honest_proof_holds(document):
    assert fault(document) is None


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (edited("table.limits", ["0"], proof=ALONE), "the table: a limit is not positive"),
        (edited("table.modes", []), "the table: it must start"),
        (edited("table.modes", [mode([0], [1, 3]), mode([], [0, 2]), mode([1], [3, 1]), mode([0, 1], [2, 0], [0], [go(1, [(0, 1)])])]), "the table: it must start"),
        (edited("table.modes", [*MODES, mode([1, 0], [2, 1])], proof=ALONE), "mode 4 does not list"),
        (edited("table.modes", [*MODES, mode([2], [2, 1])], proof=ALONE), "mode 4 does not list"),
        (edited("table.modes.3.running", [1]), "mode 3 does not list"),
        (edited("table.modes.3.running", [0, 0], "table.modes.3.on_full", [go(0, [(0, 1)])] * 2), "mode 3 does not list"),
        (edited("table.modes.3.on_request", [go(2)]), "mode 3 needs one reaction"),
        (edited("table.modes.2.running", [0]), "mode 2 needs one reaction"),
        (edited("table.modes.2.on_request.1.next", 4), "mode 2 leads out"),
        (edited("table.modes.2.on_request.1.reset", [1]), "mode 2 resets no set"),
        (edited("table.modes.3.on_full.0.pairs", [[0], [1]]), "mode 3 matches no pair"),
        (edited("table.modes.3.on_full.0.pairs", []), "mode 3 loses a request"),
        (edited("table.modes.3.on_full.0.pairs", [[0, 0]]), "mode 3 loses a request"),
        (edited("table.modes.2.on_request.1.pairs", [[0, 1]]), "mode 2 loses a request"),
        (edited("table.modes.2.on_request.1.next", 3), "mode 2 loses a request"),
        (edited("lower.period.0", "jump 0"), "the play: a line that starts"),
        (edited("lower.period.0", "request 0 0"), "the play: `request` has other numbers"),
        (edited("lower.period.3", "wait 2"), "the play: `wait` has other numbers"),
        (edited("lower.period.1", "request -1"), "the play: it names no point"),
        (edited("lower.period.2", "move 0 2"), "the play: it names no point"),
        (edited("lower.period", [*PLAY, "wait 0 0"]), "the play: a wait is not positive"),
        (edited("lower.period", [*PLAY, "wait 0 -1"]), "the play: a wait is not positive"),
        (edited("lower.period.3", "wait 1 0"), "the play: the state does not return"),
        (edited("lower.period", [*PLAY[:2], PLAY[3]], "lower.ratio", "1"), "the play: the state does not return"),
        (edited(*played(STALLING, None), "lower.prefix", PLAY[:3]), "the play: the state does not return"),
        (edited(*played(["wait 0 1", *PLAY[:3], "wait 2 1", *PLAY[:2], "wait 0 1", *PLAY[:2]], "1")), "the play: the state does not return"),
        (edited(*played([*PLAY[:3], "wait 1 0"], "1", "prefix")), "the play: it has no period"),
        (edited(*played([*PLAY[:2], "wait 2 1"], "1", "prefix")), "the play: it has no period"),
        # The counter stays short of its limit by the ε of an earlier wait.
        (edited(*played([*PLAY[:3], "wait 1 -1", "wait 1 0"], "3", "prefix")), "the play: it has no period"),
        (edited(*played(["request 0", "request 0"], "9")), "the play: the algorithm pays nothing"),
        (edited(*played(["wait 1 0"], None), "lower.prefix", [*PLAY[:3], "wait 3 0"]), "the play: the algorithm pays nothing"),
        (edited("lower.ratio", None), "the play: OPT pays too"),
        (edited("lower.ratio", "3001/1000"), "the play: it does not reach"),
        (edited(*played([*PLAY[:3], "wait 2 1"], "3001/1000", "prefix")), "the play: it does not reach"),
        (edited(*played(["request 0", "request 1", "wait 3 0", "move 0 1"], "751/1000")), "the play: it does not reach"),
        (edited("upper.step", "0"), "the potential: its step or its denominator is 0"),
        (edited("upper.denominator", 0, *valued([0, 0], [0, 0])), "the potential: its step or its denominator is 0"),
        (edited("upper.step", "2/3"), "the potential: its step divides no limit"),
        (edited("upper.axes", [[0]] * 3), "the potential: it needs axes and values"),
        (edited("upper.values", VALUES[:3]), "the potential: it needs axes and values"),
        (edited("upper.axes.1", [1]), "the potential: its axes are no counters"),
        (edited("table.limits", ["1"] * 13, "upper.axes.0", list(range(13))), "the potential: its axes are no counters"),
        (edited("upper.values.1", SAME), "the potential: it needs a value at each point"),
        (edited(*valued([1, 5], [4, 2])), "the potential: it is not 0 at the start"),
        (edited("table.modes", [*MODES, mode([], [1, 2], [0], [go(0)])], "upper.axes", [[0]] * 4 + [[]], "upper.values", [*VALUES, [4, 4]]), "in mode 4, a counter runs, but has no axis"),
        (edited("upper.axes.0", [], "upper.values.0", [0, 3]), "in mode 1, a counter loses its axis"),
        (edited("upper.ratio", "9", *valued([0, 4, 4, 4], [3, 3, 1, 1]), "upper.values.0.1", -1, proof=IDLE), "in mode 0, it is negative at an end"),
        (edited("upper.values.1", [1, 5, 4, 2]), "in mode 0, it does not pay for a request"),
        (edited("upper.ratio", "9", *valued([0, 3], [3, 1])), "in mode 3, it does not pay for a full counter"),
        (edited("upper.ratio", "9", *valued([0, 4], [2, 0])), "in mode 3, it does not pay for a full counter"),
        (edited(*valued([0, 5], [4, 2]), "upper.ratio", "7/2"), "in mode 0, it rises too much at a move"),
        (edited(*valued([0, 6], [3, 1]), "upper.ratio", "49/10"), "in mode 0, it rises too much at a move"),
        (edited(*valued([0, 5], [4, 2]), "upper.ratio", "7/2", proof=HALF), "in mode 0, it rises too much at a move"),
        (edited("upper.ratio", "9", *valued([0, 7], [6, 2]), "upper.denominator", 2), "in mode 3, it does not pay for a full counter"),
        (edited("upper.ratio", "9", *valued([0, 0, 5, 5], [4, 3, 2, 1]), proof=TWO), "in mode 3, it does not pay for a full counter"),
        (edited("upper.ratio", "9", *valued([0, 4], [3, 2])), "in mode 3, it does not pay for waiting"),
        (edited("upper.step", "1/2", *valued([0, 2, 4], [3, 3, 1]), "upper.ratio", "9"), "in mode 3, it does not pay for waiting"),
        (edited("upper.step", "1/2", *valued([0, 1, 4], [3, 2, 1])), "in mode 3, it does not pay for waiting"),
        (edited(*valued([0, 0, 4, 4], [3, 3, 2, 1]), proof=IDLE), "in mode 3, it does not pay for waiting"),
        (edited(*valued([0, 0, 4, 4], [3, 3, 1, 2]), proof=IDLE), "in mode 3, it does not pay for waiting"),
        (edited(*valued([0, 0, 4, 4], [3, 3, 2, 2]), proof=TWO), "in mode 3, it does not pay for waiting"),
    ],
)  # fmt: skip
def test_a_forgery_is_stopped_by_its_guard(document, cause):
    assert cause in (fault(document) or "")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("version", 2), "newer"),
        (("extra", 1), "unknown key"),
        (("labels", ["a"]), "2 to 6 labels"),
        (("labels", list("abcdefg"), "table.distances", [["0"] * 7] * 7), "2 to 6 labels"),
        (("table.distances.1", ["1"]), "2 to 6 labels"),
        (("table.distances.1.0", "2"), "symmetric"),
        (("labels", list("abc"), "table.distances", [["0", "1/9", "1/3"], ["1/9", "0", "1/9"], ["1/3", "1/9", "0"]]), "triangle"),
        (("table.limits", ["1"] * 31), "more than 30 counters"),
        (("table.limits", ["-1"]), r"limits\[0\] must be a string"),
        (("table.modes", {}), "must be a list"),
        (("table.modes.1.on_request.0.next", -1), r"modes\[1\].on_request\[0\].next must be an integer"),
        (("table.modes.1.waiting", [True]), "must be an integer"),
        (("upper.values.0.0", "0"), "list of integers"),
    ],
)  # fmt: skip
def test_a_malformed_file_is_refused(change, cause):
    with pytest.raises((CertificateError, mp.MetricError), match=cause):
        fault(edited(*change))


def test_a_short_file_cannot_ask_for_endless_work(monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 10**8)
    ticking = edited(
        "table.modes.0", mode([], [1, 2], [0], [go(0)]), "lower.prefix", [f"wait {10**12} 0"]
    )
    wide = edited(
        "table.limits",
        ["1"] * 12,
        "upper.axes",
        [list(range(12))] * 4,
        "upper.values",
        [[0] * 2**13] * 4,
    )
    with budget.budgeted(1):
        assert fault(PROOF) is None
    for document in (ticking, wide):
        with pytest.raises(LimitError, match="budget"), budget.budgeted(1):
            fault(document)


def test_version_1_opens(data):
    report = mp.check(data / "v1" / "proofs" / "every-m.json", algorithm=mp.TwoSources())
    assert (report.verdict, report.supremum) == ("certified", Fraction(3))


def test_a_proof_on_four_points_holds_at_its_ratio_and_no_lower(data):
    """`TreeCounters` on 0, 2, 4, 6, rooted at the second. Its 7 is from an independent prototype."""
    packed = (data / "v1" / "proofs" / "every-m-four-points.json.gz").read_bytes()
    proof = json.loads(gzip.decompress(packed))
    assert proof["upper"]["ratio"] == "7" and fault(proof) is None
    assert "the potential: " in fault(edited("upper.ratio", "6999/1000", proof=proof))
