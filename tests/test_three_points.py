"""Each step of "Fact 4" in docs/proofs.md, on seeded exact states. No code of the product runs."""

import itertools
import random
from fractions import Fraction
from typing import NamedTuple

import pytest

NONE = frozenset()
POINTS = range(3)
PAIRS = [frozenset(pair) for pair in itertools.combinations(POINTS, 2)]
EVEN = [NONE, *PAIRS]
ODD = [A ^ {0} for A in EVEN]


class State(NamedTuple):
    """J of each even set; the algorithm's numbers; and the sets that it and OPT hold."""

    J: dict
    w: dict
    W: frozenset
    X: frozenset

    def obeys_the_invariant(self):
        return all(self.w[A] <= self.w[B] + self.J[A ^ B] for A in self.w for B in self.w)

    def spreads(self):
        return {(A, B): self.w[A] + self.w[B] - self.J[A ^ B] for A in self.w for B in self.w}

    def S(self):
        return min(self.spreads().values())

    def V(self, weight=2):
        return 3 * self.w[self.X] + self.w[self.W] - weight * self.S()

    def is_capped(self, A):
        return self.w[A] == self.w[NONE] + self.J[A]

    def time_left(self):
        return (self.w[NONE] + self.J[self.W] - self.w[self.W]) / 2

    def after_request(self, p):
        return State(self.J, {A ^ {p}: x for A, x in self.w.items()}, self.W ^ {p}, self.X ^ {p})

    def after_waiting(self, t):
        if len(self.W) % 2:
            return self
        return self._replace(w={A: min(self.w[A] + 2 * t, self.w[NONE] + self.J[A]) for A in EVEN})


def drawn_state(draw):
    """Any numbers, lowered until they obey the invariant. Small ones make many ties."""
    top = draw.choice([2, 4, 30])
    a, b = draw.randint(1, top), draw.randint(1, top)
    c = draw.randint(max(abs(a - b), 1), a + b)
    J = dict(zip(EVEN, map(Fraction, [0, *draw.sample([a, b, c], 3)])))
    sets = draw.choice([EVEN, EVEN, ODD])
    raw = {A: Fraction(draw.randint(0, 3 * top), 2) for A in sets}
    w = {A: min(raw[B] + J[A ^ B] for B in sets) for A in sets}
    return State(J, w, draw.choice(sets), draw.choice(sets))


@pytest.fixture(scope="module")
def states():
    draw = random.Random(4)
    drawn = [drawn_state(draw) for _ in range(200)]
    assert all(state.obeys_the_invariant() for state in drawn)
    return drawn


@pytest.fixture(scope="module")
def waits(states):
    """Triples of an even state, a time that can pass in it, and the state after that."""
    return [
        (state, t, state.after_waiting(t))
        for state in states
        if len(state.W) % 2 == 0
        for t in ((state.time_left() / 3, state.time_left()) if state.W else (Fraction(1, 3), 40))
    ]


def test_the_sets_of_one_parity_form_a_metric(states):
    assert len(set(EVEN + ODD)) == 8
    for sets in (EVEN, ODD):
        assert all(len(A ^ B) == 2 for A, B in itertools.combinations(sets, 2))
        for state, (A, B, C) in itertools.product(states[:30], itertools.permutations(sets, 3)):
            assert 0 < state.J[A ^ B] <= state.J[A ^ C] + state.J[C ^ B]


def test_the_start(states):
    for state in states:
        first = State(state.J, state.J, NONE, NONE)
        assert first.obeys_the_invariant()
        assert first.S() == first.V() == 0


def test_the_end(states):
    for last in (state._replace(W=NONE, X=NONE) for state in states if NONE in state.w):
        assert last.S() <= 2 * last.w[NONE]
        assert last.V() == 4 * last.w[NONE] - 2 * last.S() >= 0


def test_a_request_keeps_the_invariant_and_the_potential(states):
    for state, p in zip(states, itertools.cycle(POINTS)):
        after = state.after_request(p)
        assert after.obeys_the_invariant() and after.V() == state.V()


def test_a_match_is_paid_by_the_fall_of_the_potential(waits):
    ready = [after for _, _, after in waits if after.W and after.is_capped(after.W)]
    assert len(ready) > 50
    for state in ready:
        assert state._replace(W=NONE).V() == state.V() - state.J[state.W]


def test_a_move_of_opt_raises_the_potential_by_at_most_three_times_its_length(states):
    for state, pair in zip(states, itertools.cycle(PAIRS)):
        assert state._replace(X=state.X ^ pair).V() - state.V() <= 3 * state.J[pair]


def test_while_an_odd_number_wait_opt_pays_a_third():
    assert all(len(W) <= 3 * len(X) for W, X in itertools.product(ODD, repeat=2))


def test_waiting_keeps_the_invariant_and_lowers_nothing(waits):
    for before, t, after in waits:
        assert after.obeys_the_invariant() and after.S() >= before.S()
        assert all(0 <= after.w[A] - before.w[A] <= len(A) * t for A in EVEN)


def test_a_pair_rises_at_rate_two_and_is_capped_just_when_its_time_is_up(waits):
    for before, t, after in waits:
        if before.W:
            assert t >= 0 and after.w[before.W] == before.w[before.W] + 2 * t
            assert after.is_capped(before.W) == (t == before.time_left())


def test_the_spread_rises_at_rate_two_in_both_cases_of_the_argument(waits):
    cases = set()
    for before, t, after in waits:
        if not before.W or not t:
            continue
        spreads = after.spreads()
        least = min(spreads.values())
        assert least >= before.S() + 2 * t
        for A, B in (sets for sets, spread in spreads.items() if spread == least):
            are_capped = after.is_capped(A) and after.is_capped(B)
            cases.add(are_capped)
            if are_capped:
                assert least >= 2 * before.w[NONE] >= before.spreads()[NONE, before.W] + 2 * t
            else:
                assert least >= before.spreads()[A, B] + 2 * t
    assert cases == {False, True}


@pytest.mark.parametrize(("weight", "holds"), [(2, True), (1, False)])
def test_opt_pays_for_the_time_that_passes_but_not_with_half_the_spread(waits, weight, holds):
    is_paid = (
        after.V(weight) - before.V(weight) + len(before.W) * t <= 3 * len(before.X) * t
        for before, t, after in waits
    )
    assert all(is_paid) == holds
