"""Each guard of the game's checker, with a forgery that only it stops.

The game is written by hand: two points, 1 apart, and one pair. Its ratio is 1. The adversary asks
for both points and stops, and the algorithm matches two requests at once.
"""

import copy
import json
from fractions import Fraction

import numpy as np
import pytest

import mpmd_lp as mp
from proofs_check import CertificateError, LimitError
from proofs_check.trusted.base import budget
from proofs_check.trusted.proofs import games, lines
from proofs_check.trusted.proofs.game_files import decode_game, fault_in

# Work functions, as (parity, w(∅) or w({0}), w({0, 1}) or w({1})).
REST, AT_0, AT_1, BOTH, STEEP = WORK = (0, 0, 1), (1, 0, 1), (1, 1, 0), (0, 1, 0), (0, 5, 0)
TICK, STOP = 2, 3


def bound(ratio, positions, pairs=1):
    """From {(work function, held index, requests left): (potential, perhaps a move)}."""
    numbered = sorted(
        ((WORK.index(work) * 2 + held) * (2 * pairs + 1) + left, *rest)
        for (work, held, left), rest in positions.items()
    )
    columns = dict(zip(("positions", "potentials", "moves"), map(list, zip(*numbered))))
    return {"ratio": ratio, "work": list(map(list, zip(*WORK))), **columns}


LOWER = {(REST, 0, 2): (0, 0), (AT_0, 0, 1): (0, 1), (BOTH, 1, 0): (0, STOP)}
UPPER = {(REST, 0, 2): (0,), (AT_0, 0, 1): (0,), (AT_1, 1, 1): (0,), (BOTH, 1, 0): (0,)}
UPPER |= {(REST, 0, 0): (0,)}
HEAD = {"format": "mpmd-lp/game", "version": 1, "labels": ["a", "b"], "tick": "1"}
HEAD |= {"distances": [[0, 1], [1, 0]], "pairs": 1}


def game(lower=LOWER, upper=UPPER, low="1", high="1", **more):
    return HEAD | {"lower": bound(low, lower), "upper": bound(high, upper)} | more


def without(positions, *gone):
    return {key: value for key, value in positions.items() if key not in gone}


def edited(side, **columns):
    document = game()
    document[side] |= columns
    return document


def solved(metric, pairs, path):
    mp.best_ratio(metric, pairs, 1, proof=path)
    return json.loads(path.read_text())


WAITING = {(REST, 0, 2): (0, 0), (AT_0, 0, 1): (0, TICK), (AT_0, 1, 1): (0, TICK)}
WORK_COLUMNS = game()["lower"]["work"]
L, U, M = "the lower bound: ", "the upper bound: ", "the metric: "
FALSE = {
    "a stop at once": (game({(REST, 0, 2): (0, STOP)}, low="9"), L + "a play stops at no cost"),
    "a stop after a free pair": (
        game({(REST, 0, 2): (0, 0), (AT_0, 0, 1): (0, 0), (REST, 0, 0): (0, STOP)}, low="9"),
        L + "a play stops at no cost",
    ),
    "idling for ever, in a corner": (
        game(LOWER | {(REST, 0, 0): (0, STOP), (REST, 0, 1): (0, TICK), (REST, 1, 1): (0, STOP)}),
        L + "a play loops at no cost",
    ),
    "a stop that gains too little": (game(low="2"), L + "a stop gains too little"),
    "a request that does": (
        game(LOWER | {(BOTH, 1, 0): (-1, STOP)}, low="2"), L + "a request gains too little"
    ),
    "a request to nowhere": (
        game(without(LOWER, (AT_0, 0, 1))), L + "a request gains too little"
    ),
    "a tick that does": (game(WAITING, low="2"), L + "a tick gains too little"),
    "a reply left out": (game(without(WAITING, (AT_0, 1, 1))), L + "a tick gains too little"),
    "a negative start": (
        game({key: (-1, move) for key, (_, move) in LOWER.items()}, low="2"),
        L + "the first potential is negative",
    ),
    "an odd stop": (
        game({(REST, 0, 2): (0, 0), (AT_0, 0, 1): (0, STOP)}, low="9"),
        L + "it stops at an odd count",
    ),
    "a request too many": (  # it lands on the number of another position
        game(LOWER | {(AT_0, 1, 0): (0, 0), (REST, 0, 2): (0, 0)}), L + "it makes too many requests"
    ),
    "a positive start": (
        game(upper=dict.fromkeys(UPPER, (1,))), U + "the first potential is positive"
    ),
    "a dear stop": (
        game(upper=UPPER | {(REST, 0, 0): (-1,)}), U + "stopping costs more than a potential"
    ),
    "a request without an answer": (
        game(upper=without(UPPER, (AT_1, 1, 1))), U + "a request has no answer"
    ),
    "a dear request": (
        game(upper=UPPER | {(BOTH, 1, 0): (1,)}), U + "a request has no answer"
    ),
    "a tick without an answer": (
        game(upper=UPPER | {(STEEP, 0, 0): (-5,)}),
        U + "a tick has no answer",
    ),
    "an upper bound without its start": (
        game(upper={(REST, 0, 0): (0,)}, high="1/2"), U + "the first position is not listed"
    ),
    "one-way distances": (game(distances=[[0, 1], [2, 0]]), M + "the distances are not symmetric"),
    "a diagonal": (game(distances=[[1, 1], [1, 0]]), M + "a distance is out of range"),
}  # fmt: skip
MALFORMED = {
    "no distance": (game(distances=[[0, 0], [0, 0]]), M + "a distance is out of range"),
    "a vast one": (game(distances=[[0, 2**24], [2**24, 0]]), M + "a distance is out of range"),
    "no metric": (
        game(labels=list("abc"), distances=[[0, 1, 3], [1, 0, 1], [3, 1, 0]]), M + "they are no metric"
    ),
    "one point": (game(labels=["a"], distances=[[0]]), M + "the game needs from 2 to 6 points"),
    "seven": (
        game(labels=list("abcdefg"), distances=(1 - np.eye(7, dtype=int)).tolist()),
        M + "the game needs from 2 to 6 points",
    ),
    "no pairs": (game(pairs=0), M + "the number of pairs is out of range"),
    "too many": (game(pairs=1001), M + "the number of pairs is out of range"),
    "a ratio that could wrap": (game(low=f"1/{2**24}"), L + "the ratio's terms are too large"),
    "a short work function": (
        edited("lower", work=WORK_COLUMNS[:2]), L + "a work function has the wrong length"
    ),
    "a third parity": (
        edited("lower", work=[[0, 1, 2, 0, 0], *WORK_COLUMNS[1:]]), L + "a parity is neither 0 nor 1"
    ),
    "a value that could wrap": (
        edited("lower", work=[*WORK_COLUMNS[:2], [1, 1, -(2**24), 0, 0]]),
        L + "a work function is out of range",
    ),
    "a potential short": (edited("upper", potentials=[0]), U + "each position needs a potential"),
    "a move short": (edited("lower", moves=[0]), L + "each position needs a move"),
    "an unknown move": (edited("lower", moves=[0, 1, 4]), L + "a move is out of range"),
    "a negative move": (edited("lower", moves=[0, 1, -1]), L + "a move is out of range"),
    "a position twice": (edited("lower", positions=[2, 7, 7]), L + "the positions do not increase"),
    "a position past the end": (
        edited("lower", positions=[2, 7, 30]), L + "a position has no work function"
    ),
    "a negative position": (
        edited("lower", positions=[-1, 2, 7]), L + "a position has no work function"
    ),
}  # fmt: skip


def fault(document):
    return fault_in(decode_game(copy.deepcopy(document)))


def test_the_honest_game_is_accepted():
    assert fault(game()) is None and fault(game(WAITING)) is None


@pytest.mark.parametrize("name", [*FALSE, *MALFORMED])
def test_a_forgery_is_stopped(name):
    document, why = (FALSE | MALFORMED)[name]
    assert fault(document) == why


@pytest.mark.parametrize("name", FALSE)
def test_no_other_guard_stops_it(name, monkeypatch):
    document, stated = FALSE[name]
    skipped = stated.partition(": ")[2]
    monkeypatch.setattr(
        games, "require", lambda holds, why: why == skipped or lines.require(holds, why)
    )
    assert fault(document) is None


@pytest.mark.parametrize(("metric", "pairs"), [([0, 2, 4, 6], 3), ([0, 1, 3], None), ([0, 5], 2)])
def test_neither_ratio_of_a_solved_game_can_be_moved(metric, pairs, tmp_path):
    document = solved(metric, pairs, tmp_path / "game.json")
    assert fault(document) is None
    for side, change in (("lower", 1), ("upper", -1)):
        moved = copy.deepcopy(document)
        ratio = Fraction(document[side]["ratio"])
        moved[side]["ratio"] = str(ratio + Fraction(change, 1000))
        moved[side]["potentials"] = [1000 * x for x in document[side]["potentials"]]
        assert fault(moved).startswith(f"the {side} bound")


@pytest.mark.parametrize(
    ("document", "complaint"),
    [
        (game(tick="0"), "a positive tick"),
        (game(labels=["a"]), "a distance for each two labels"),
        (game(pairs="1"), "pairs must be an integer"),
        (game(version=2), "newer than this release"),
        (edited("lower", potentials=[0, 0, 2**59]), "too large"),
        (edited("lower", moves=None), "their moves"),
        (edited("upper", positions=[]), "needs positions"),
        (edited("lower", positions=[]), "needs positions"),
    ],
)
def test_a_file_must_be_well_formed(document, complaint):
    with pytest.raises(CertificateError, match=complaint):
        fault(document)


@pytest.mark.parametrize("resource", ["STEPS", "BYTES"])
def test_checking_is_charged_to_the_budget(resource, monkeypatch):
    file = decode_game(json.loads(json.dumps(game())))
    monkeypatch.setattr(budget, resource, 1000)
    with budget.budgeted(1), pytest.raises(LimitError, match=r"^checking the game"):
        fault_in(file)


def test_the_largest_game_is_allowed_and_charged_by_its_size():
    rules = games.Rules(1 - np.eye(6, dtype=np.int64), 1000)
    work, positions = np.zeros((50, 33), np.int64), np.arange(1000)
    with budget.budgeted(1):
        games.Positions(rules, games.GameBound(Fraction(1), work, positions, positions))
        assert budget._account.get().spent > 50 * 32 * (1000 + 10 * 50)


def test_a_version_1_game_opens(data):
    assert mp.check(data / "v1" / "game.json").lower_bound == Fraction(16, 7)
