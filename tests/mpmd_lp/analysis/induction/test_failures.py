"""Each kind of failure, which must be true on plain numbers, and tell what needs work."""

import json
from fractions import Fraction

import pytest
from state_examples import Threshold, Work, WorkWithTerms, WrongWork, outcome_of
from state_oracles import is_a_number, require_true

import mpmd_lp as mp
from mpmd_lp.analysis.induction import attempts

ANY = mp.AnyMetric(2)


class WithAnIdleNumber(Threshold):
    """y is 0 in every run, but the invariant does not say so."""

    def first_state(self):
        return {"x": 0, "y": 0}


class HighAtFirst(Work):
    def potential(self, w, waiting, offline):
        return super().potential(w, waiting, offline) + self.distance(0, 1)


class LowAtLast(Work):
    def potential(self, w, waiting, offline):
        return super().potential(w, waiting, offline) - self.distance(0, 1)


class UnpaidRequest(Work):
    def potential(self, w, waiting, offline):
        return super().potential(w, waiting, offline) + len(waiting) % 2 * self.distance(0, 1)


class UnpaidFiring(Threshold):
    def potential(self, state, waiting, offline):
        return 0 if waiting == offline else 2 * self.limit() - 2 * state["x"]


class UnpaidMove(WithAnIdleNumber):
    """y has no bound, so no c pays for it."""

    def potential(self, state, waiting, offline):
        if waiting == offline:
            return 4 * state["x"]
        return 3 * self.limit() - 2 * state["x"] + state["y"]

    def fire(self, state, waiting):
        return [(0, 1)], {"x": 0, "y": 0}


class TooFewTerms(WorkWithTerms):
    def potential(self, w, waiting, offline):
        return {"OPT's": w[offline], "own": w[waiting]}


class Forgetful(Threshold):
    """Its ratio is unbounded, as each request resets the timer."""

    def after_request(self, state, waiting, point):
        return {"x": 0}


class FalseAtFirst(Threshold):
    def invariant(self, state, waiting):
        return [super().invariant(state, waiting), mp.at_most(self.limit(), state["x"])]


class NotKept(Threshold):
    def invariant(self, state, waiting):
        return mp.at_most(2 * state["x"], self.limit())


class Overdrawn(WithAnIdleNumber):
    def after_request(self, state, waiting, point):
        return {**state, "x": state["x"] - state["y"]}


class Asleep(WithAnIdleNumber):
    def time_left(self, state, waiting):
        return None if state["y"] > 0 else super().time_left(state, waiting)


class Unbounded(Threshold):
    def invariant(self, state, waiting):
        return True


class Early(Threshold):
    def time_left(self, state, waiting):
        return (self.limit() - state["x"]) / 2 if len(waiting) == 2 else None


class Raising(WithAnIdleNumber):
    def fire(self, state, waiting):
        if state["y"] > 0:
            raise ValueError("y is set")
        return super().fire(state, waiting)


class Counting(Threshold):
    def after_request(self, state, waiting, point):
        return {**state, "seen": (state.get("seen", (0,))[0] + 1,)}


FAILURES = [
    (HighAtFirst, "potential", "the start", "V ≤ 0 at the start"),
    (LowAtLast, "potential", "the end", "V ≥ 0 where nothing waits"),
    (UnpaidRequest, "potential", "a request", "a request arrives at"),
    (UnpaidFiring, "potential", None, "V′ − V + ALG ≤ c·OPT"),
    (UnpaidMove, "potential", "OPT moves", "OPT pays for the way between 0 and 1"),
    (WrongWork, "potential", "time passes", "whatever c is"),
    (TooFewTerms, "potential", None, "No other weights would do"),
    (Forgetful, "potential", None, "No other affine potential would do"),
    (FalseAtFirst, "invariant", "the start", "the invariant is false of this algorithm"),
    (NotKept, "invariant", "time passes", "test_failures.py"),
    (Overdrawn, "negative", "a request", "The state's number 'x' becomes negative"),
    (Asleep, "never served", "any state", "time_left is None while {0, 1} wait"),
    (Unbounded, "time_left", "any state", "time_left is negative"),
    (Early, "time_left", "time passes", "must be 0 once it has passed"),
    (Raising, "exception", "it fires", "y is set"),
]


def words_of(failure):
    return " ".join(repr(failure).split())


@pytest.mark.parametrize(("algorithm", "kind", "step", "message"), FAILURES)
def test_a_failure_is_true_and_in_small_whole_numbers(algorithm, kind, step, message):
    failure = outcome_of(algorithm(ANY))
    assert failure.kind == kind and step in (None, failure.step)
    require_true(failure, algorithm(ANY))
    assert message in words_of(failure)
    assert ("may never occur" in words_of(failure)) == (failure.step != "the start")
    numbers = [failure.metric[0][1], failure.time or 0, *(failure.state or {}).values()]
    assert all(x in range(10) for x in numbers if is_a_number(x))

    stated = json.loads(json.dumps(failure.to_dict()))
    assert (stated["kind"], stated["step"]) == (kind, failure.step)
    assert [list(map(Fraction, row)) for row in stated["metric"]] == failure.metric
    for name in ("left", "right", "time"):
        assert (stated[name] and Fraction(stated[name])) == getattr(failure, name)


def test_an_illegal_answer_in_a_state_that_no_run_reaches_is_a_failure():
    class Idle(WithAnIdleNumber):
        def fire(self, state, waiting):
            return ([] if state["y"] > 0 else [(0, 1)]), {**state, "x": 0}

    found = mp.worst_case(None, Idle())
    assert (found.upper_bound, found.failure.kind) == (None, "exception")
    assert found.failure.state["y"] > 0 and "at least one pair" in repr(found)


def test_what_rules_the_state_out_mends_the_proof():
    class Mended(Raising):
        def invariant(self, state, waiting):
            return [super().invariant(state, waiting), mp.equal(state["y"], 0)]

    assert outcome_of(Mended(ANY)) == 3


def test_modes_that_do_not_close(monkeypatch):
    monkeypatch.setattr(attempts, "MOST_MODES", 20)  # so that it gives up soon
    failure = outcome_of(Counting())
    assert (failure.kind, failure.step) == ("modes", None)
    assert "The modes do not close" in repr(failure) and "'seen'" in repr(failure)
    assert json.loads(json.dumps(failure.to_dict()))["state"] is None


@pytest.mark.parametrize(
    ("method", "written", "cause"),
    [
        ("time_left", lambda self, state, waiting: None, "never served"),
        (
            "time_left",
            lambda self, state, waiting: -1 if len(waiting) == 2 else None,
            "but the clock is at",
        ),
        ("fire", lambda self, state, waiting: state["z"], "KeyError"),
        ("fire", lambda self, state, waiting: ([], state), "at least one pair"),
    ],
)
def test_a_fault_of_a_real_run_is_raised_with_its_instance(method, written, cause):
    with pytest.raises(mp.AlgorithmError, match=rf"(?s){cause}.*Instance\("):
        mp.worst_case(None, type("Faulty", (Threshold,), {method: written})(ANY))


@pytest.mark.parametrize(
    ("method", "written", "cause"),
    [
        ("invariant", lambda self, state, waiting: state["z"], "KeyError"),
        ("potential", lambda self, state, waiting, offline: None, "must be a number"),
        ("potential", lambda self, state, waiting, offline: {"a": "b"}, "the term 'a'"),
    ],
)
def test_a_witness_that_never_answers_is_raised(method, written, cause):
    with pytest.raises(mp.AlgorithmError, match=f"{method} of Faulty.*{cause}"):
        outcome_of(type("Faulty", (Threshold,), {method: written})(ANY))
