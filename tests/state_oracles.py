"""What state algorithms are held to: a simulator, OPT by brute force, and a judge of failures.

They call the user's methods on plain fractions, and share nothing with the product. Even
`distance`, `join`, `least`, `greatest` and `at_most` are replaced while they do.
"""

import contextlib
import itertools
import operator
from fractions import Fraction
from unittest import mock

import mpmd_lp as mp

NONE = frozenset()


def cheapest(items, cost):
    """The cost of the cheapest perfect matching, by trying them all."""
    if not items:
        return Fraction(0)
    first, *others = items
    return min(
        cost(first, partner) + cheapest([each for each in others if each != partner], cost)
        for partner in others
    )


@contextlib.contextmanager
def plainly(algorithm, matrix):
    """A copy of the algorithm on this metric, whose methods reach no code of the product."""

    class Plain(type(algorithm)):
        def distance(self, a, b):
            return Fraction(matrix[a][b])

        def join(self, points):
            return cheapest(list(points), self.distance)

    plain = object.__new__(Plain)
    vars(plain).update(vars(algorithm))
    with mock.patch.multiple(mp, least=min, greatest=max, at_most=operator.le):
        yield plain


def exactly(state):
    """The state with a Fraction for each number."""
    return {key: Fraction(x) if is_a_number(x) else x for key, x in state.items()}


def is_a_number(value):
    return isinstance(value, int | Fraction) and not isinstance(value, bool)


def simulated(algorithm, matrix, times, points):
    """The sorted matches (u, v, time) of a run, as the manual defines it. `times` is sorted."""
    coming = list(enumerate(zip(map(Fraction, times), points)))
    held = {}
    matches = []
    now = min(Fraction(0), Fraction(times[0]))
    with plainly(algorithm, matrix) as plain:
        state = exactly(plain.first_state())
        while coming or held:
            left = plain.time_left(state, frozenset(held))
            is_an_arrival = bool(coming) and (left is None or coming[0][1][0] <= now + left)
            passed = coming[0][1][0] - now if is_an_arrival else Fraction(left)
            state = exactly(plain.after_waiting(state, frozenset(held), passed))
            now += passed
            if is_an_arrival:
                u, (_, point) = coming.pop(0)
                if point in held:
                    matches.append((held.pop(point), u, now))
                else:
                    held[point] = u
                state = plain.after_request(state, frozenset(held), point)
            else:
                pairs, state = plain.fire(state, frozenset(held))
                matches += [(*sorted((held.pop(a), held.pop(b))), now) for a, b in pairs]
            state = exactly(state)
    return sorted(matches)


def total_of(matrix, times, points, matches):
    return sum(2 * t - times[u] - times[v] + matrix[points[u]][points[v]] for u, v, t in matches)


def optimum_of(matrix, times, points):
    def cost(u, v):
        return abs(times[u] - times[v]) + matrix[points[u]][points[v]]

    return cheapest(list(range(len(times))), cost)


def ratio_on(algorithm, matrix, instance):
    """Of an instance whose positions are the numbers of the matrix's points."""
    times = list(instance.times)
    points = list(map(int, instance.positions))
    total = total_of(matrix, times, points, simulated(algorithm, matrix, times, points))
    return total / optimum_of(matrix, times, points)


def line(*positions):
    return [[abs(a - b) for b in positions] for a in positions]


def drawn_metric(draw, count):
    """Shortest paths over random lengths, so that many triangles are flat."""
    matrix = [[0] * count for _ in range(count)]
    for a, b in itertools.combinations(range(count), 2):
        matrix[a][b] = matrix[b][a] = draw.choice([1, 1, 2, 3, 7])
    for via, a, b in itertools.product(range(count), repeat=3):
        matrix[a][b] = min(matrix[a][b], matrix[a][via] + matrix[via][b])
    return matrix


def drawn_requests(draw, matrix, pairs):
    """Times and points. Many requests come together, or just as a timer runs out."""
    gaps = draw.choices([0, 0, 0, 1, 2, 2, 4, 4, 5, 8, 12], k=2 * pairs)
    times = [Fraction(each, 4) for each in itertools.accumulate(gaps)]
    return times, draw.choices(range(len(matrix)), k=2 * pairs)


def as_told(matrix, points):
    """The metric and the points of a run on `AnyMetric`, which is told only of those in use."""
    used = sorted(set(points))
    far = max(matrix[a][b] for a in used for b in used) or 1
    told = [[far * (a != b) for b in range(len(matrix))] for a in range(len(matrix))]
    for a, b in itertools.product(range(len(used)), repeat=2):
        told[a][b] = matrix[used[a]][used[b]]
    return told, [used.index(point) for point in points]


# Failures


def require_true(failure, algorithm):
    """Assert that the reported example is a legal step, and that it fails as it says."""
    matrix = failure.metric
    _require_a_metric(matrix, len(algorithm.points))
    with plainly(algorithm, matrix) as plain:
        if failure.state is not None:
            assert all(x >= 0 for x in failure.state.values() if is_a_number(x))
            assert _obeys(plain, failure.state, failure.waiting)
        if failure.kind == "exception":
            assert _raises(plain, failure)
            return
        step = _Step(plain, failure)
        assert step.after == failure.after
        _JUDGES[failure.kind](plain, failure, step)


def _require_a_metric(matrix, count):
    assert len(matrix) == count
    for a, b, c in itertools.product(range(count), repeat=3):
        assert matrix[a][b] == matrix[b][a] <= matrix[a][c] + matrix[c][b]
        assert (matrix[a][b] > 0) == (a != b)


def _obeys(plain, state, waiting):
    answer = plain.invariant(exactly(state), waiting)
    return all(answer) if isinstance(answer, list) else bool(answer)


class _Step:
    """The step of a failure, taken again. `after` is None if the algorithm has no part in it."""

    def __init__(self, plain, failure):
        self.after = None
        self.waiting = failure.waiting or NONE
        self.online_cost = self.offline_cost = 0
        state = exactly(failure.state or {})
        if failure.step == "the start":
            assert failure.state is None and not failure.offline
            self.after = plain.first_state()
        elif failure.step == "a request":
            (point,) = failure.points
            self.waiting ^= {point}
            self.after = plain.after_request(state, self.waiting, point)
        elif failure.step == "it fires":
            assert plain.time_left(state, self.waiting) == 0
            pairs, self.after = plain.fire(state, self.waiting)
            self.waiting = self.waiting.difference(*pairs)
            self.online_cost = sum(plain.distance(a, b) for a, b in pairs)
        elif failure.step == "time passes":
            time = Fraction(failure.time)
            left = plain.time_left(state, self.waiting)
            assert time >= 0 and (left is None or time <= left)
            self.after = plain.after_waiting(state, self.waiting, time)
            self.online_cost = len(self.waiting) * time
            self.offline_cost = len(failure.offline or ()) * time
        elif failure.step == "OPT moves":
            self.offline_cost = plain.distance(*failure.points)
        elif failure.step == "the end":
            assert failure.waiting == failure.offline == NONE
        else:
            assert failure.step == "any state"


def _raises(plain, failure):
    """Whether the step, or a method that reads a state at either end of it, raises."""
    try:
        step = _Step(plain, failure)
        for state, waiting in (failure.state, failure.waiting), (step.after, step.waiting):
            if state is not None:
                plain.time_left(exactly(state), waiting)
        if failure.offline is not None:
            plain.potential(exactly(failure.state), failure.waiting, failure.offline)
    except (ArithmeticError, LookupError, ValueError):
        return True
    return False


def _judge_the_potential(plain, failure, step):
    assert len(failure.offline) % 2 == len(failure.waiting or NONE) % 2
    assert failure.left > failure.right == failure.ratio * step.offline_cost
    if type(plain).potential is mp.StateAlgorithm.potential:
        return  # the failure does not say which affine potential was tried

    def value(state, waiting, offline):
        terms = plain.potential(exactly(state), waiting, offline)
        if isinstance(terms, dict):
            return sum(failure.weights[name] * term for name, term in terms.items())
        return terms

    before = after = 0
    if failure.step != "the start":
        before = value(failure.state, failure.waiting, failure.offline)
    if failure.step != "the end":
        state = failure.state if step.after is None else step.after
        after = value(state, step.waiting, failure.offline ^ set(failure.points))
    assert failure.left == after - before + step.online_cost


def _judge_the_invariant(plain, failure, step):
    assert not _obeys(plain, step.after, step.waiting)


def _judge_the_signs(plain, failure, step):
    assert failure.right < 0 and failure.right in step.after.values()


def _judge_the_service(plain, failure, step):
    assert failure.waiting and len(failure.waiting) % 2 == 0
    assert plain.time_left(exactly(failure.state), failure.waiting) is None


def _judge_the_time_left(plain, failure, step):
    left = plain.time_left(exactly(failure.state), failure.waiting)
    if failure.step == "time passes":
        assert failure.time == left
        assert plain.time_left(exactly(step.after), step.waiting) != 0
    else:
        assert failure.right == left < 0


_JUDGES = {
    "potential": _judge_the_potential,
    "invariant": _judge_the_invariant,
    "negative": _judge_the_signs,
    "never served": _judge_the_service,
    "time_left": _judge_the_time_left,
}
