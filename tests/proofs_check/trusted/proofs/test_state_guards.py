"""Each guard and each condition of the checker for inductions, with a forgery that only it stops.

The table is written by hand. There are two points, d apart, and u is the unit. While both are held,
the algorithm first runs a debt z down to 0, and then a timer x up to d, where it fires. It never
fires if its third number, w, is negative. So long as z and w stay 0, its ratio is 3. V is 4x + 2z
where OPT holds what the algorithm does, and 3d − 2x + 2z elsewhere.

The prover writes the tree of each true claim, and a false one gets a wrong line in its place. So a
forgery passes as soon as its own condition is dropped or weakened, and the tests try that too.
"""

import gzip
import json
import math
import re
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest

import mpmd_lp as mp
from mpmd_lp.analysis.induction.refuting import PartProver
from mpmd_lp.analysis.induction.work import Workload
from mpmd_lp.analysis.symbolic.simplex import Region
from proofs_check import CertificateError
from proofs_check.trusted.proofs import induction, state_plays, state_tables
from proofs_check.trusted.proofs.conditions import (
    Conditions,
    Demand,
    StepKind,
    Topic,
    Witnesses,
    all_topics,
)
from proofs_check.trusted.proofs.forms import Row, negated
from proofs_check.trusted.proofs.lines import Gap, require
from proofs_check.trusted.proofs.state_files import decode_state_proof
from proofs_check.trusted.proofs.sums import form_of

STORED = Path(__file__).parents[3] / "data" / "v1" / "proofs" / "induction.json.gz"

# Writing functions. A sum is a text such as "d - 1/2x", and a result's minima are m and n.
# A tree is a `Leaf`, a list of lines, or a tuple of its word, its sum and its subtrees.

OPEN = ["open"]


class Leaf(NamedTuple):
    values: str = ""
    labels: tuple = ()
    minima: tuple = ()


def go(to, values="x, z, w", ends=(), minima=()):
    return Leaf(values, (to, *ends), minima)


def line(word, *numbers):
    return " ".join(map(str, [word, *numbers]))


def integers(text, names, distance):
    """A sum's denominator, and then its coefficients. A given `distance` is so many units."""
    terms = dict.fromkeys(names, Fraction(0))
    for sign, factor, name in re.findall(r"(-?) ?([\d/]*)([a-z])", text):
        coefficient = Fraction(sign + (factor or "1"))
        if name == "d" and distance:
            terms["u"] += coefficient * distance
        else:
            terms[name] += coefficient
    common = math.lcm(*(each.denominator for each in terms.values()))
    return [common, *(int(each * common) for each in terms.values())]


def lines_of(tree, names, distance=None):
    if isinstance(tree, list):
        return tree
    if not isinstance(tree, Leaf):
        word, compared, *subtrees = tree
        head = line(word, *integers(compared, names, distance)[1:])
        return [head, *(each for sub in subtrees for each in lines_of(sub, names, distance))]
    values = tree.values.split(",") if tree.values else []
    lines = [line("result", len(tree.minima), len(values), *tree.labels)]
    for name, candidates in zip("mn", tree.minima):
        lines.append(line("least", len(candidates.split(","))))
        lines += [line("value", *integers(each, names, distance)) for each in candidates.split(",")]
        names += name
    return lines + [line("value", *integers(each, names, distance)) for each in values]


def unless_w_is_negative(left):
    return "atleast", "w", Leaf(), Leaf(left)


def play(places, gaps, offline, ratio, nudge=None, unit=1):
    nudge = nudge or [0] * (1 + len(gaps))
    return {"places": places, "limit": [unit, *gaps], "nudge": nudge, "offline": offline, "ratio": ratio}  # fmt: skip


ACROSS = play([0, 1], [0, 0], [[0, 1]], "3")
AT_ONE_POINT = play([1, 1], [0, 1], [[0, 1]], "1")  # it meets only the modes 0 and 2
BOTH = 3  # a mode's number is the bit mask of those that wait
WAITING = [[], [0], [1], [0, 1]]
FUNCTIONS = {
    "first": go(0, "0, 0, 0"),
    "wait3": go(BOTH, "x + t - m, z - m, w", minima=("z, t",)),
    "left3": unless_w_is_negative("d - x + z"),
    "fire3": go(0, "0, z, w", ends=(0, 1)),
    "invariant": Leaf("d - x"),
    "same": Leaf("4x + 2z"),
    "other": Leaf("3d - 2x + 2z"),
}


def written(ratio="3", lower=AT_ONE_POINT, distance=None, waiting=WAITING, **changes):
    """A file with no parts yet. A function is named as in `FUNCTIONS`, or like `request1at0`."""
    functions = FUNCTIONS | changes
    metric = "u" if distance else "ud"

    def text(name, default=None, more="xzw"):
        return lines_of(functions.get(name, default), metric + more, distance)

    modes = []
    potentials = []
    for number, held in enumerate(waiting):
        mask = sum(1 << point for point in set(held)) % 4
        requests = [text(f"request{number}at{p}", go(mask ^ 1 << p)) for p in (0, 1)]
        modes.append(
            {
                "waiting": held,
                "memory": "",
                "numbers": list("xzw"),
                "after_request": requests,
                "after_waiting": text(f"wait{number}", go(number), "xzwt"),
                "time_left": text(f"left{number}", Leaf()),
                "fire": text(f"fire{number}", OPEN),
            }
        )
        sets = (1, 2) if mask in (1, 2) else (0, 3)
        potentials.append([text("same" if each == mask else "other") for each in sets])
    invariants = [text(f"invariant{at}", functions["invariant"]) for at in range(len(modes))]
    distances = [["0", str(distance or 1)], [str(distance or 1), "0"]]
    table = {"points": 2, "first_state": text("first", more=""), "modes": modes}
    return {
        "format": "mpmd-lp/induction",
        "version": 1,
        "algorithm": "threshold",
        "table": table | {"distances": distance and distances},
        "upper": {"ratio": ratio, "invariants": invariants, "potentials": potentials, "parts": []},
        "lower": {"distances": distances} | lower,
    }


def edited(document, *changes):
    """Each change is a path with dots, and then the value."""
    document = json.loads(json.dumps(document))
    for path, value in zip(changes[::2], changes[1::2]):
        *way, last = [int(key) if key.isdigit() else key for key in path.split(".")]
        owner = document
        for key in way:
            owner = owner[key]
        owner[last] = value
    return document


def decoded(document):
    return decode_state_proof(edited(document))


def fault(file):
    return induction.verify_state_proof(file).fault


# Writing trees


def a_wrong_line(scene, opposite):
    return ["empty 0 1"]


class Forger(PartProver):
    """It notes each false claim, and writes what `lie` gives in the place of its tree."""

    def __init__(self, topic, lie):
        self._found = []
        super().__init__(topic, Workload(1), self._found.append)
        self._lie = lie
        self.false = set()

    def require(self, scene, obligation):
        start = len(self.lines)
        super().require(scene, obligation)
        if self._found:
            self._found.clear()
            self.false.add((obligation.demand, obligation.occurrence.kind))
            opposite = Row(form_of(obligation.excess, scene.width), strict=True)
            self.lines[start:] = self._lie(scene, opposite)


def proven(document, lie=a_wrong_line, only_the_start=False):
    """The file with its parts, and the kinds of claim in it that are false."""
    file = decoded(document)
    rules = state_tables.StateRules(file.table)
    witnesses = induction._read_witnesses(rules, file.upper)
    parts = []
    false = set()
    for number, topic in enumerate(all_topics(rules)):
        if only_the_start and topic.mode is not None:
            parts.append(file.upper.parts[number])
            continue
        forger = Forger(topic, lie)
        Conditions(rules, witnesses, topic, forger).require_all()
        parts.append(tuple(forger.lines))
        false |= forger.false
    return with_parts(file, parts), false


def with_parts(file, parts):
    return replace(file, upper=replace(file.upper, parts=tuple(parts)))


@contextmanager
def without_the_conditions(dropped):
    """A checker that lets these kinds of claim fail."""
    strictly = induction._Reader.require

    def leniently(reader, scene, obligation):
        is_dropped = (obligation.demand, obligation.occurrence.kind) in dropped
        with suppress(*[Gap] * is_dropped):
            strictly(reader, scene, obligation)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(induction._Reader, "require", leniently)
        yield


@contextmanager
def without_the_guard(cause):
    """A checker that lacks the `require` with this message."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (induction, state_plays, state_tables):
            patch.setattr(module, "require", lambda holds, why: require(holds or why == cause, why))
        yield


@pytest.fixture(scope="module")
def honest():
    return proven(written(lower=ACROSS))[0]


@pytest.fixture(scope="module")
def stored():
    return json.loads(gzip.decompress(STORED.read_bytes()))


# Honest files

# With the limit 2d, one pair across costs 5 times OPT. With the limit d/2, two pairs that OPT
# matches in place cost 4 times OPT, if the second comes just after the firing.
SLOW = {"left3": Leaf("2d - x + z"), "invariant": Leaf("2d - x"), "same": Leaf("3x + 2z"), "other": Leaf("5d - 2x + 2z")}  # fmt: skip
QUICK = {"left3": Leaf("1/2d - x + z"), "invariant": Leaf("1/2d - x"), "same": Leaf("6x + 2z"), "other": Leaf("2d - 2x + 2z")}  # fmt: skip
JUST_AFTER = [0, 0, 0, 1, 0]
IN_PLACE = [[0, 2], [1, 3]]
THREE_HALVES = Fraction(3, 2)
START = go(0, "0, 0, 0")

HONEST = {
    "the ratio is attained": written(lower=ACROSS),
    "the bounds differ": written("4"),
    "a given metric": written(lower=ACROSS, distance=THREE_HALVES),
    "a move is just paid": written("5", ACROSS | {"ratio": "5"}, **SLOW),
    "time is just paid": written("4", play([0, 1, 0, 1], [0, 0, 1, 0], IN_PLACE, "4", JUST_AFTER, unit=2), **QUICK),
    "the distance and the unit are positive": written(first=("sign", "d", OPEN, OPEN, ("sign", "u", OPEN, OPEN, START))),
    "no result outside the invariant": written(request3at0=("atleast", "d - x", OPEN, go(2)), same=("atleast", "d - x", OPEN, Leaf("4x + 2z"))),
    "no result once the time is over": written(wait3=("atleast", "d - x + z - t", OPEN, FUNCTIONS["wait3"])),
    "a firing only when it is due": written(fire3=("sign", "d - x + z", OPEN, FUNCTIONS["fire3"], OPEN)),
    "a mode that no state is in": written(waiting=[*WAITING, [0, 1]], invariant4=Leaf("-u"), wait4=OPEN),
    "an invariant with a minimum": written(invariant=Leaf("m", minima=("d - x, -z",)), same=Leaf("4x"), other=Leaf("3d - 2x")),
    "a minimum of a minimum": written(first=go(0, "0, 0, n", minima=("d, u", "2d, m - 1/2m"))),
    "a negative minimum": written(first=go(0, "0, 0, -m", minima=("-d, u",))),
}  # fmt: skip


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_proof_holds(name):
    file, false = proven(HONEST[name])
    assert not false and fault(file) is None


def test_the_tally_counts_the_parts_and_their_refutations(honest):
    """There are two parts for the start, and in each of four modes one and then two."""
    refutations = sum(each.startswith("empty") for part in honest.upper.parts for each in part)
    tally = induction.verify_state_proof(honest)
    assert (tally.fault, tally.branches, tally.refutations) == (None, 14, refutations)


def test_equal_minima_cancel(honest):
    """The scene has u > 0, d > 0, and the two rows of one minimum. So row 4 is the opposite."""
    file = decoded(written(first=go(0, "0, 0, m - n", minima=("d, u + 2d", "2d + u, d, d"))))
    parts = list(honest.upper.parts)
    parts[0] = ("empty 4 1",) * 4
    parts[5] = ("empty 4 1",)
    assert fault(with_parts(file, parts)) is None


# The conditions

NO_POTENTIAL = {"same": Leaf("0"), "other": Leaf("0")}
NO_DEBT = {"invariant": Leaf("d - x, -z"), "same": Leaf("4x"), "other": Leaf("3d - 2x")}
NEVER = Leaf("-u")
IN_DEBT = go(0, "0, d, 0")  # one pair across then costs 5 times OPT
STUCK = go(0, "0, 0, -d")


def claims(demand, *kinds):
    return {(Demand[demand], StepKind[kind]) for kind in kinds}


def stuck_by(first, second):
    """At the start, w is one minimum less another."""
    return written(first=go(0, "0, 0, m - n", minima=(first, second)))


# Each claims a ratio that its table does not have, or its table does not serve every instance.
FORGERIES = {
    "V starts above 0": (written(first=IN_DEBT), claims("PAID", "START")),
    "V ends below 0": (written(first=IN_DEBT, same=Leaf("4x + 2z - 2d"), other=Leaf("d - 2x + 2z")), claims("PAID", "END")),
    "a request at 0 adds a debt": (written(request2at0=go(BOTH, "x, z + d, w")), claims("PAID", "REQUEST")),
    "a request at 1 adds a debt": (written(request1at1=go(BOTH, "x, z + d, w")), claims("PAID", "REQUEST")),
    "a request that is matched at once adds a debt": (written(request1at0=go(0, "x, z + 1/100d, w")), claims("PAID", "REQUEST")),
    "a firing adds a debt": (written(fire3=go(0, "0, 1/100d, w", ends=(0, 1))), claims("PAID", "FIRING")),
    "the distance is not paid": (written("100", left3=Leaf("0"), **NO_POTENTIAL), claims("PAID", "FIRING")),
    "a move is not quite paid": (written("499/100", **SLOW), claims("PAID", "MOVE")),
    "a move in a given metric is not quite paid": (written("499/100", distance=THREE_HALVES, **SLOW), claims("PAID", "MOVE")),
    "OPT's time does not quite pay": (written("399/100", **QUICK), claims("PAID", "TIME")),
    "the algorithm's time is not quite paid": (written("4", **SLOW | {"same": Leaf("5/2x + 2z"), "other": Leaf("4d - 3/2x + 2z")}), claims("PAID", "TIME")),
    "a debt grows while one waits": (written(wait1=go(1, "x, z + 101/100t, w")), claims("PAID", "TIME")),
    "a debt grows while none waits": (written(wait0=go(0, "x, z + 1/100t, w")), claims("PAID", "TIME")),
    "nothing obeys the invariant": (written("1/2", invariant=NEVER, **NO_POTENTIAL), claims("INVARIANT", "START")),
    "the start breaks the invariant": (written(first=IN_DEBT, **NO_DEBT), claims("INVARIANT", "START")),
    "a request breaks the invariant": (written("1", invariant3=NEVER, **NO_POTENTIAL), claims("INVARIANT", "REQUEST")),
    "a firing breaks the invariant": (written(fire3=go(0, "0, d, w", ends=(0, 1)), **NO_DEBT), claims("INVARIANT", "FIRING")),
    "waiting breaks the invariant": (written("1", invariant=Leaf("-x, -z"), same=Leaf("-2x"), other=Leaf("-2x")), claims("INVARIANT", "TIME")),
    "waiting alone breaks the invariant": (written(wait1=go(1, "x, z + 2t, w"), **NO_DEBT), claims("INVARIANT", "TIME")),
    "the first number starts negative": (written(first=go(0, "-d, 0, 0")), claims("NOT_NEGATIVE", "START")),
    "the last number starts negative": (written(first=STUCK), claims("NOT_NEGATIVE", "START")),
    "a request makes a number negative": (written(request1at1=go(BOTH, "x, z, -d")), claims("NOT_NEGATIVE", "REQUEST")),
    "a firing makes a number negative": (written(fire3=go(0, "0, z, -d", ends=(0, 1))), claims("NOT_NEGATIVE", "FIRING")),
    "waiting makes a number negative": (written(wait1=go(1, "x, z, w - t")), claims("NOT_NEGATIVE", "TIME")),
    "time_left is negative": (written("1", left3=NEVER, **NO_POTENTIAL), claims("TIME_NOT_NEGATIVE", "ANY_STATE")),
    "time_left is negative while one waits": (written(left1=NEVER), claims("TIME_NOT_NEGATIVE", "ANY_STATE")),
    "it fires at half time": (written(left3=Leaf("1/2d - 1/2x + 1/2z")), claims("TIME_RUNS_OUT", "TIME")),
    "time_left turns into None": (written(waiting=[*WAITING, [0]], left1=Leaf("u"), wait1=go(4)), claims("TIME_RUNS_OUT", "TIME")),
    "no first state in some metrics": (written(first=("atleast", "2u - d", OPEN, START)), claims("DEFINED", "START")),
    "no first state in others": (written(first=("atleast", "2d - u", OPEN, START)), claims("DEFINED", "START")),
    "no first state in one metric": (written(first=("sign", "d - 2u", START, OPEN, START)), claims("DEFINED", "START")),
    "no result of a request": (written(request3at1=OPEN), claims("DEFINED", "REQUEST")),
    "no result of a request as the firing is due": (written(request3at1=("atleast", "x - d", go(1), OPEN)), claims("DEFINED", "REQUEST")),
    "no result of a firing": (written(fire3=OPEN), claims("DEFINED", "FIRING")),
    "no result of a firing while one waits": (written(left1=Leaf("0")), claims("DEFINED", "FIRING")),
    "no result of waiting": (written(wait1=OPEN), claims("DEFINED", "TIME")),
    "no result of waiting no time": (written(wait1=("sign", "t", OPEN, OPEN, go(1))), claims("DEFINED", "TIME")),
    "no result of waiting the full time": (written(wait3=("atleast", "t - d + x - z", FUNCTIONS["wait3"], OPEN)), claims("DEFINED", "TIME")),
    "no time_left": (written("1", left3=OPEN, **NO_POTENTIAL), claims("DEFINED", "ANY_STATE")),
    "no time_left once the time is over": (written(left3=("atleast", "x - d", Leaf("d - x + z"), OPEN)), claims("DEFINED", "ANY_STATE", "TIME")),
    "no invariant": (written("1/2", invariant=OPEN, **NO_POTENTIAL), claims("DEFINED", "START", "ANY_STATE")),
    "no potential": (written("1/2", same=OPEN, other=OPEN), claims("DEFINED", "START", "ANY_STATE")),
    "no potential where OPT differs": (written("1", same=Leaf("0"), other=OPEN, left3=Leaf("0")), claims("DEFINED", "ANY_STATE", "MOVE", "FIRING")),
    "a fault below 0": (written(first=("sign", "d - 2u", STUCK, START, START)), claims("NOT_NEGATIVE", "START")),
    "a fault at 0": (written(first=("sign", "d - 2u", START, STUCK, START)), claims("NOT_NEGATIVE", "START")),
    "a fault above 0": (written(first=("sign", "d - 2u", START, START, STUCK)), claims("NOT_NEGATIVE", "START")),
    "a fault after a sibling's minimum": (written(first=("atleast", "d - 2u", go(0, "0, 0, m", minima=("d, u",)), go(0, "0, 0, m - d", minima=("d, u",)))), claims("NOT_NEGATIVE", "START")),
    "minima that differ in a later argument": (stuck_by("d, u", "d, 2u"), claims("NOT_NEGATIVE", "START")),
    "minima that differ in their number of arguments": (stuck_by("d, u", "d"), claims("NOT_NEGATIVE", "START")),
    "minima that differ in a coordinate": (stuck_by("d", "u"), claims("NOT_NEGATIVE", "START")),
    "minima that differ in a denominator": (stuck_by("1/3d", "1/2d"), claims("NOT_NEGATIVE", "START")),
    "minima that differ in a sign": (stuck_by("-d", "d"), claims("NOT_NEGATIVE", "START")),
    "minima with one hash": (stuck_by("-2d", "-d"), claims("NOT_NEGATIVE", "START")),
    "a minimum is not a sum": (stuck_by("d, u", "d + u"), claims("NOT_NEGATIVE", "START")),
}  # fmt: skip


@pytest.mark.parametrize("name", FORGERIES)
def test_a_false_claim_is_stopped_by_its_condition_alone(name):
    document, expected = FORGERIES[name]
    file, false = proven(document)
    assert false == expected
    places = "|".join(re.escape(f"{demand.value} ({kind.value})") for demand, kind in expected)
    assert re.match(rf"part \d+: after line \d+, where ({places}): the multipliers", fault(file))
    with without_the_conditions(expected):
        assert fault(file) is None


def test_requests_that_wait_for_ever_are_stopped_twice():
    """No V can pay for them, since two requests and a move lead from there to an end."""
    file, false = proven(written(left3=Leaf(), wait3=go(BOTH)))
    assert false == claims("SERVED", "ANY_STATE") | claims("PAID", "TIME")
    assert "where requests that wait are served" in fault(file)


# The rows of a metric, in the stored file. Its distances are a = d(0,1), b = d(0,2) and c = d(1,2).


def started_only_if(stored, *tests):
    """The first state is `open` unless each sum is ≥ 0, or > 0 if its word is `sign`."""
    tree = stored["table"]["first_state"]
    for word, compared in tests:
        tree = (word, compared, *[OPEN] * (2 if word == "sign" else 1), tree)
    document = edited(stored, "table.first_state", lines_of(tree, "uabc"))
    return proven(document, only_the_start=True)


TRIANGLES = ["a + b - c", "a + c - b", "b + c - a"]


def test_a_proof_may_rest_on_all_that_a_metric_obeys(stored):
    tests = [*(("sign", each) for each in "uabc"), *(("atleast", each) for each in TRIANGLES)]
    file, false = started_only_if(stored, *tests)
    assert not false and fault(file) is None


@pytest.mark.parametrize(
    "test", [*(("sign", each) for each in TRIANGLES), ("atleast", "9a - b"), ("atleast", "9u - c")]
)
def test_a_proof_may_rest_on_no_more(stored, test):
    file, false = started_only_if(stored, test)
    assert false == claims("DEFINED", "START")
    assert fault(file).startswith("part 0: ")


def test_a_given_metric_adds_no_rows():
    """The start's scene has only u > 0. So the opposite of its invariant u ≥ 0 is row 1."""
    mode = {"waiting": [], "memory": "", "numbers": [], "after_request": [OPEN] * 3}
    mode |= dict.fromkeys(("after_waiting", "time_left", "fire"), OPEN)
    table = {"points": 3, "distances": uniform(3), "first_state": ["result 0 0 0"], "modes": [mode]}
    file = decoded(edited(written(), "table", table, "lower.distances", uniform(3)))
    invariant = state_tables.read_function(("result 0 1", "value 1 1"), 1)
    start = Topic(None, None)
    forger = Forger(start, a_wrong_line)
    witnesses = Witnesses(Fraction(1), [invariant], [])
    Conditions(state_tables.StateRules(file.table), witnesses, start, forger).require_all()
    assert forger.lines == ["empty 1 1"]


# The trees of the parts


def split_on(gap):
    """Its first child has gap > 0, and its second gap ≤ 0."""
    return line("atleast", *negated(gap))


def only_the_case(number):
    """It refutes the opposite where the minimum is this argument, and calls the rest `below`."""

    def lie(scene, opposite):
        gap = scene.minima[0].gaps[number]
        point, multipliers = Region([*scene.full_rows(), opposite, Row(negated(gap))]).interior()
        assert not point
        return [split_on(gap), "below 0", line("empty", *multipliers)]

    return lie


def weakly_below(scene, opposite):
    """The rows gap ≥ 0 hold everywhere. They are rows 2 and 3 of the scene, and 4 is the opposite."""
    first, second = scene.minima[0].gaps
    return [line("atleast", *first), "empty 2 1 5 1", line("atleast", *second), "empty 3 1 6 1", "below 0"]  # fmt: skip


def below_another(scene, opposite):
    """Minimum 0 has one argument, and is not the one that the claim is about."""
    gap = scene.widened(scene.minima[0].gaps[0])
    return [split_on(gap), "below 1", "below 1"]


@pytest.mark.parametrize(
    ("minima", "lie"),
    [
        (("d, -d",), only_the_case(0)),
        (("-d, d",), only_the_case(1)),
        (("d, -d",), lambda scene, opposite: ["below 0"]),
        (("d, -d",), weakly_below),
        (("d", "-d"), below_another),
    ],
)
def test_below_needs_every_argument_strictly(minima, lie):
    first = go(0, f"0, 0, {'mn'[len(minima) - 1]}", minima=minima)
    file, false = proven(written(first=first), lie)
    assert false == claims("NOT_NEGATIVE", "START")
    cause = "an argument of a minimum is left out"
    assert fault(file).endswith(cause)
    with without_the_guard(cause):
        assert fault(file) is None


def with_a_line_changed(file, old, new):
    parts = [list(part) for part in file.upper.parts]
    part = next(part for part in parts if old in part)
    part[part.index(old)] = new
    return with_parts(file, parts)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("below 0", "below 1", "the line names no minimum"),
        ("below 0", "below -1", "the line names no minimum"),
        ("below 0", "below", "the line names no minimum"),
        ("below 0", "below 0 0", "the line names no minimum"),
        ("below 0", "enter", "a line that starts with sign or atleast or empty or below is due"),
        ("enter", "enter 0", "`enter` takes no numbers"),
        ("enter", "below 0", "a line that starts with enter or empty is due"),
    ],
)
def test_a_line_of_a_part_has_its_form(honest, old, new, cause):
    assert fault(with_a_line_changed(honest, old, new)).endswith(f": {cause}")


def test_a_case_is_passed_over_only_if_it_is_empty():
    file, _ = proven(written("1/2"))
    parts = [("empty 0 1",)] * 14
    parts[0] = file.upper.parts[0]
    parts[5] = file.upper.parts[5]
    refusal = "part 1: the multipliers do not show that the case is empty"
    assert fault(with_parts(file, parts)) == refusal


def test_no_part_and_no_line_is_missing_or_spare(honest):
    *others, last = honest.upper.parts
    miscounted = "the invariant and the potential: they need 14 parts"
    assert fault(with_parts(honest, others)) == miscounted
    assert fault(with_parts(honest, [*others, last, last])) == miscounted
    assert fault(with_parts(honest, [*others, last[:-1]])).endswith("a branch is missing")
    spare = "part 13: more lines follow the last branch"
    assert fault(with_parts(honest, [*others, (*last, "enter")])) == spare


# The table, the invariant and the potential

FREE = {"left3": Leaf("0"), **NO_POTENTIAL}  # it fires at once, so it has no finite ratio
LOSES = "an event loses a request, or matches one that does not wait"
MATCHES = "a firing matches nothing, or another event matches"


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        # Both requests are dropped as the second arrives.
        (written("1", request1at1=go(0), request2at0=go(0), invariant3=NEVER, **NO_POTENTIAL), LOSES),
        # A match at a request is not paid for.
        (written("1", request1at1=go(0, ends=(0, 1)), request2at0=go(0, ends=(0, 1)), invariant3=NEVER, **NO_POTENTIAL), MATCHES),
        # It fires for ever, and no time passes.
        (written("1", fire3=go(BOTH), **FREE), MATCHES),
    ],
)  # fmt: skip
def test_a_table_that_is_no_algorithm_is_stopped_by_its_guard_alone(document, cause):
    with without_the_guard(cause):
        file, false = proven(document)
        assert not false and fault(file) is None
    assert re.fullmatch(rf"the table: in mode \d, {cause}", fault(file))


HONEST_TABLE = written()
FIRST = "table.first_state"


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (written(first=go(1, "0, 0, 0")), LOSES),
        (written(first=go(0, "0, 0, 0", ends=(0, 1))), MATCHES),
        (written(first=go(4, "0, 0, 0")), "an event leads out of the table"),
        (written(first=Leaf("0, 0, 0")), "an event leads out of the table"),
        (edited(HONEST_TABLE, "table.modes", []), "an event leads out of the table"),
        (written(first=go(0, "0, 0")), "a state has too few or too many numbers"),
        (written(first=go(0, "0, 0, 0, 0")), "a state has too few or too many numbers"),
        (written(first=("atleast", "u", go(1, "0, 0, 0"), START)), LOSES),
        (written(request1at0=go(1)), f"in mode 1, {LOSES}"),
        (written(request0at0=go(2)), f"in mode 0, {LOSES}"),
        (written(wait3=go(0, ends=(0, 1))), f"in mode 3, {MATCHES}"),
        (written(wait1=go(2)), f"in mode 1, {LOSES}"),
        (written(fire3=go(0, ends=(0, 0))), f"in mode 3, {LOSES}"),
        (written(fire3=go(0, ends=(0, 1, 0, 1))), f"in mode 3, {LOSES}"),
        (written(fire3=go(BOTH, ends=(0, 1))), f"in mode 3, {LOSES}"),
        (written(fire0=go(0, ends=(0, 1))), f"in mode 0, {LOSES}"),
        (written(fire3=go(2, ends=(0,))), "in mode 3, a firing matches half a pair"),
        (written(waiting=[*WAITING, [1, 0]]), "in mode 4, the points are not listed in order"),
        (written(waiting=[*WAITING, [0, 0]]), "in mode 4, the points are not listed in order"),
        (written(waiting=[*WAITING, [2]]), "in mode 4, the points are not listed in order"),
        (edited(HONEST_TABLE, "table.modes.3.after_request", [OPEN]), "in mode 3, each point needs its request"),
        (edited(HONEST_TABLE, "table.modes.3.after_request", [OPEN] * 3), "in mode 3, each point needs its request"),
        (written(left3=Leaf("d, u")), "in mode 3, time_left has two values"),
        (written(left3=Leaf("d", labels=(0,))), "in mode 3, only an event has labels"),
        (written(first=[]), "it ends while a branch is missing"),
        (written(first=["atleast 0 1", "open"]), "it ends while a branch is missing"),
        (written(first=["open", "open"]), "more lines follow the last branch"),
        (written(first=["open 0"]), "`open` takes no numbers"),
        (written(first=["atleast 1 0", "empty 0 1 1 1", "open"]), "a function has no `empty` leaves"),
        (written(first=["atleast 1", "open", "open"]), "a form needs 2 coefficients"),
        (written(first=["result 0"]), "a result counts its minima and its values"),
        (written(first=["result -1 0 0"]), "a result counts its minima and its values"),
        (written(first=["result 0 0 -1"]), "a result counts its minima and its values"),
        (written(first=["result 501 0 0"]), "a result has too many minima"),
        (written(first=["result 500 0 0"]), "it ends while a branch is missing"),
        (written(first=[f"result 0 {10**30} 0"]), "it ends while a branch is missing"),
        (written(first=["result 1 0 0", "least 0"]), "a minimum needs an argument"),
        (written(first=["result 1 0 0", "least"]), "a minimum needs an argument"),
        (written(first=["result 1 0 0", "least 1 1", "value 1 0 0"]), "a minimum needs an argument"),
        (written(first=["result 1 0 0", "least 1", "value 1 0 0 1"]), "a value needs a denominator and 2 coefficients"),
        (written(first=["result 1 1 0", "least 1", "value 1 0 0", "value 1 0 0"]), "a value needs a denominator and 3 coefficients"),
        (written(first=["result 0 1 0", "value 0 0 1"]), "a denominator is not positive"),
        (written(first=["result 0 1 0", "value -1 0 1"]), "a denominator is not positive"),
    ],
)  # fmt: skip
def test_a_malformed_table_fails(document, cause):
    assert fault(decoded(document)) == f"the table: {cause}"


INVARIANTS = HONEST_TABLE["upper"]["invariants"]
POTENTIALS = HONEST_TABLE["upper"]["potentials"]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (edited(HONEST_TABLE, "upper.invariants", INVARIANTS[:3]), "each mode needs its own"),
        (edited(HONEST_TABLE, "upper.potentials", POTENTIALS[:3]), "each mode needs its own"),
        (edited(HONEST_TABLE, "upper.invariants", INVARIANTS[:3], "upper.potentials", POTENTIALS[:3]), "each mode needs its own"),
        (edited(HONEST_TABLE, "upper.potentials.3", POTENTIALS[3][:1]), "each set of OPT's needs its potential"),
        (edited(HONEST_TABLE, "upper.potentials.3", POTENTIALS[3] * 2), "each set of OPT's needs its potential"),
        (written(other=Leaf()), "a potential is one number"),
        (written(other=("atleast", "x", Leaf("d"), Leaf("d, u"))), "a potential is one number"),
        (written(other=Leaf("d", labels=(0,))), "only an event has labels"),
        (written(invariant=Leaf("d", labels=(0,))), "only an event has labels"),
    ],
)  # fmt: skip
def test_a_malformed_invariant_or_potential_fails(document, cause):
    assert fault(decoded(document)) == f"the invariant and the potential: {cause}"


# The play

TWICE_ACROSS = [0, 1, 0, 1]


def fault_of_the_play(document):
    file = decoded(document)
    try:
        state_plays.verify_state_play(state_tables.StateRules(file.table), file.lower)
    except Gap as gap:
        return str(gap)
    return None


def by_the_gap(word):
    """It has a debt of 0, d or 2d, by how the second request's gap compares with d."""
    debts = ("0", "d", "2d") if word == "sign" else ("0", "d")
    return {"wait1": (word, "t - d", *(go(1, f"x, {debt}, w") for debt in debts))}


GAP_OF_D = play([0, 1], [0, 1], [[0, 1]], "2")  # it pays 1 + 3 and twice its debt, and OPT pays 2


@pytest.mark.parametrize(
    "document",
    [
        written(lower=ACROSS),
        written(lower=play([1, 0], [5, 2], [[1, 0]], "5/3")),
        written(lower=play([0, 1], [0, 1], [[0, 1]], "7/3", unit=2)),
        written(lower=play([0, 1], [0, 1], [[0, 1]], "11/5"), distance=THREE_HALVES),
        written(lower=play([0, 1], [0, 1], [[0, 1]], "5/2") | {"distances": [["0", "3"], ["3", "0"]]}),
        # The second pair comes as the firing is due, and so first. Or it comes just after.
        written(lower=play(TWICE_ACROSS, [0, 0, 1, 0], IN_PLACE, "1")),
        written(lower=play(TWICE_ACROSS, [0, 0, 1, 0], IN_PLACE, "3", JUST_AFTER)),
        written(lower=play(TWICE_ACROSS, [0, 0, 1, 0], IN_PLACE, "1", [2, 0, 0, 1, 0])),
        # The offline solution need not be the best.
        written(lower=play(TWICE_ACROSS, [0, 0, 5, 0], IN_PLACE, "3/5")),
        # The unit tends to 0.
        written(lower=play([0, 1], [0, 1], [[0, 1]], "1", [1, 0, 0], unit=0)),
        # Half of the debt is run down before two requests at 0 come, and the rest after.
        written(lower=play([0, 1, 0, 0], [0, 0, 1, 0], [[0, 1], [2, 3]], "5", unit=2), first=IN_DEBT),
        written(lower=GAP_OF_D | {"nudge": [1, 0, 0]}, **by_the_gap("sign")),
        written(lower=GAP_OF_D | {"ratio": "3"}, **by_the_gap("sign")),
        written(lower=GAP_OF_D | {"ratio": "4", "nudge": [0, 0, 1]}, **by_the_gap("sign")),
        written(lower=GAP_OF_D | {"nudge": [1, 0, 0]}, **by_the_gap("atleast")),
        written(lower=GAP_OF_D | {"ratio": "3"}, **by_the_gap("atleast")),
        # The minimum of d and the gap, which is less by ε. The run goes on only if it is the gap.
        written(lower=GAP_OF_D | {"nudge": [1, 0, 0]}, wait1=go(1, "x, 0, m - d", minima=("d, t",)), left3=("atleast", "w", Leaf("d - x"), OPEN)),
    ],
)  # fmt: skip
def test_a_play_has_the_ratio_worked_out_by_hand_and_no_other(document):
    assert fault_of_the_play(document) is None
    for change in (Fraction(1, 1000), Fraction(-1, 1000)):
        ratio = str(Fraction(document["lower"]["ratio"]) + change)
        assert fault_of_the_play(edited(document, "lower.ratio", ratio)) == "it has another ratio"


NO_MATCHING = "its offline solution is no perfect matching"


@pytest.mark.parametrize(
    ("lower", "cause"),
    [
        (ACROSS | {"ratio": "4"}, "it has another ratio"),
        (play(TWICE_ACROSS, [0, 0, 5, 0], [[0, 1]], "6"), NO_MATCHING),
        (play(TWICE_ACROSS, [0, 0, 5, 0], [[0, 1], [2, 2], [3, 3]], "6"), NO_MATCHING),
        (play([0, 1, 0, 1], [0, 0, 5, 0], [[0, 1], [2, 2]], "6"), NO_MATCHING),
        (play([0, 1], [0, 1], [[0, 1]], "1", unit=0), "its unit is 0"),
    ],
)
def test_a_forged_play_is_stopped_by_its_guard_alone(honest, lower, cause):
    file = replace(honest, lower=decoded(written(lower=lower)).lower)
    assert fault(file) == f"the play: {cause}"
    with without_the_guard(cause):
        assert fault(file) is None


MISCOUNTED = "it needs a unit, and a gap for each request"


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (written(lower=ACROSS | {"limit": [1, 0]}), MISCOUNTED),
        (written(lower=ACROSS | {"nudge": [0, 0]}), MISCOUNTED),
        (written(lower=play([0, 1], [0, 0, 0], [[0, 1]], "3")), MISCOUNTED),
        (written(lower=ACROSS | {"places": [0, 2]}), "a request is at no point"),
        (written(lower=ACROSS | {"distances": [["0", "1"], ["1", "0"]]}, distance=2), "it is on another metric"),
        (written(lower=ACROSS | {"offline": [[0], [1]]}), NO_MATCHING),
        (written(lower=ACROSS | {"offline": [[0, 2]]}), NO_MATCHING),
        (written(lower=ACROSS | {"offline": [[0, 1], []]}), NO_MATCHING),
        (written(lower=play([0, 1, 0], [0, 0, 0], [[0, 1, 2]], "3")), NO_MATCHING),
        (written(lower=play([], [], [], "3")), "its offline cost tends to 0"),
        (written(lower=play([0, 0], [0, 0], [[0, 1]], "1", [0, 0, 1])), "its offline cost tends to 0"),
        (written(lower=ACROSS, first=STUCK), "it ends while a request waits"),
        (written(lower=ACROSS, fire3=OPEN), "the run comes where a function has no result"),
    ],
)  # fmt: skip
def test_a_malformed_play_fails(document, cause):
    assert fault_of_the_play(document) == cause


@pytest.mark.parametrize(("places", "ratio"), [([0, 1], "7/3"), ([2, 0], "5/2"), ([1, 2], "13/5")])
def test_a_play_in_any_metric_has_each_distance_in_its_place(stored, places, ratio):
    """A pair at the distance d and with the gap 1 costs the work function 1 + 3d, and OPT 1 + d."""
    distances = [["0", "2", "3"], ["2", "0", "4"], ["3", "4", "0"]]
    lower = play(places, [0, 1], [[0, 1]], ratio) | {"distances": distances}
    assert fault_of_the_play(edited(stored, "lower", lower)) is None


def test_a_run_lists_its_firings():
    run = state_plays.TableRun(state_tables.StateRules(decoded(written()).table), [{0: 1}, {0: 2}])
    run.arrive({0: 5}, 0)
    run.arrive({0: 6}, 1)
    run.finish()
    assert run.firings == [({0: 8}, [(0, 1)])] and run.cost == {0: 7}


# Decoding

NO_TRIANGLE = [["0", "1/9", "1/3"], ["1/9", "0", "1/9"], ["1/3", "1/9", "0"]]


def uniform(points):
    return [[str(int(a != b)) for b in range(points)] for a in range(points)]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("version", 2), "newer"),
        (("format", "mpmd-lp/potential"), "not an mpmd-lp induction"),
        (("extra", 1), "^proof has the unknown key"),
        (("upper", None), "lacks the key 'upper'"),
        (("lower", None), "lacks the key 'lower'"),
        (("table.points", 1, "lower.distances", uniform(1)), "^the proof needs 2 to 6 points$"),
        (("table.points", 7, "lower.distances", uniform(7)), "^the proof needs 2 to 6 points$"),
        (("table.modes.3.numbers", [""] * 201), "^a state of the proof has more than 200 numbers$"),
        (("table.distances", uniform(3)), "^the proof needs a distance for each two points$"),
        (("table.distances", []), "a distance for each two points"),
        (("lower.distances.1", ["1"]), "a distance for each two points"),
        (("lower.distances.1.0", "2"), "symmetric"),
        (("table.distances", [["0", "0"], ["0", "0"]]), "^two points of the proof are 0 apart$"),
        (("lower.distances", [["0", "0"], ["0", "0"]]), "0 apart"),
        (("table.points", 3, "lower.distances", NO_TRIANGLE), "triangle"),
        (("table.points", 3, "lower.distances", uniform(3), "table.distances", NO_TRIANGLE), "triangle"),
        (("upper.ratio", "-1"), "upper.ratio must be a string"),
        (("upper.ratio", "1/0"), "upper.ratio must be a string"),
        (("lower.limit.1", -1), r"limit\[1\] must be an integer, and not negative"),
        (("lower.nudge.1", -1), r"nudge\[1\] must be an integer, and not negative"),
        (("lower.places.1", -1), r"places\[1\] must be an integer, and not negative"),
        (("lower.offline.0.1", -1), r"offline\[0\]\[1\] must be an integer, and not negative"),
        (("table.modes.1.waiting", [-1]), r"waiting\[0\] must be an integer, and not negative"),
        (("table.modes.1.fire", [0]), "fire must be a list of strings"),
    ],
)  # fmt: skip
def test_a_malformed_file_is_refused(change, cause):
    with pytest.raises((CertificateError, mp.MetricError), match=cause):
        decoded(edited(HONEST_TABLE, *change))


def test_the_largest_file_is_read():
    largest = (
        "table.points",
        6,
        "lower.distances",
        uniform(6),
        "table.modes.3.numbers",
        [""] * 200,
    )
    assert decoded(edited(HONEST_TABLE, *largest)).table.points == 6


# The stored file


class Guarded(mp.WorkFunction):
    """The work function, whose `after_waiting` has minima, with a comparison in `time_left`."""

    def time_left(self, w, waiting):
        left = super().time_left(w, waiting)
        return None if left is None else max(left, 0)


def test_version_1_holds(stored):
    assert fault(decoded(stored)) is None
    assert "the potential pays" in fault(decoded(edited(stored, "upper.ratio", "2999/1000")))


def test_version_1_opens_and_is_held_to_its_code():
    report = mp.check(STORED, algorithm=Guarded(mp.AnyMetric(3)))
    assert (report.verdict, report.supremum) == ("certified", Fraction(3))
    assert mp.Proof.load(STORED).to_json() == gzip.decompress(STORED.read_bytes()).decode()
