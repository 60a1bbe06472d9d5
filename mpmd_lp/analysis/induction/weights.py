"""The least ratio, and weights for V's terms, that a list of counterexamples allows.

A step at one state is a linear condition on the weights w and the ratio c:

    Σ wⱼ·(the rise of term j) + what the algorithm pays ≤ c · what OPT pays.

Divided by c, it is linear in the *share* s = 1/c and in the weights s·w, and all zeros obey it. So
the greatest share is an LP that always has a solution, and a share of 0 means that no ratio will
do. HiGHS proposes. The vertex is computed in rationals, and its multipliers are verified here.

Each condition comes from an extreme ray of a cone on which the step is linear. There are finitely
many of those, so adding conditions until none is broken comes to an end.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.proof_language import Sum, state_tables
from proofs_check.toolkit import Rationals, Solver, SolverError, integers

from ..symbolic.simplex import Region
from .refuting import FalseClaim
from .witnesses import FIXED


class WeightRow(NamedTuple):
    """Σ coefficient·variable ≤ limit, in integers.

    Variable j is s·wⱼ. The weight numbered `FIXED` is 1, so that variable is the share s itself.
    """

    coefficients: dict[int, int]
    limit: int


class Proposal(NamedTuple):
    """A ratio, and each weight. `is_least` says that no lower ratio obeys the rows."""

    ratio: Fraction
    weights: list[Fraction]
    is_least: bool = True


class Contradiction(NamedTuple):
    """The numbers of some rows that together leave no ratio, in rising order."""

    rows: list[int]


def row_from(false: FalseClaim) -> WeightRow:
    """A condition that all good weights obey, and that the present ones break."""
    payment = false.obligation.payment
    assert payment is not None
    ray = Region(false.cone).ray(false.excess).point
    assert ray is not None

    def at_the_ray(number: Sum) -> Fraction:
        return Fraction(sum(coefficient * ray[at] for at, coefficient in number.items()))

    def terms_of(result: state_tables.Result) -> Iterable[tuple[int, Fraction]]:
        return zip(result.labels, map(at_the_ray, result.values[1:]))

    rises = {FIXED: at_the_ray(payment.online)}
    for sign, result in ((1, payment.after), (-1, payment.before)):
        for weight, term in terms_of(result):
            rises[weight] = rises.get(weight, 0) + sign * term
    limit = at_the_ray(payment.offline)
    numbers = [*rises.values(), limit]
    scale = Fraction(
        math.lcm(*(x.denominator for x in numbers)), math.gcd(*(x.numerator for x in numbers))
    )
    return WeightRow({at: int(x * scale) for at, x in rises.items() if x}, int(limit * scale))


def best_under(rows: Sequence[WeightRow], count: int) -> Proposal | Contradiction:
    """The least ratio with `count` weights, the fixed one included, and small weights for it."""
    if count == 1:
        return _without_free_weights(rows)
    at_most_one = WeightRow({FIXED: 1}, 1)  # no ratio is below 1
    vertex, multipliers, is_optimal = _maximised({FIXED: 1}, [*rows, at_most_one])
    share = vertex[FIXED]
    if share == 0:
        if not is_optimal:
            raise SolverError("HiGHS found no weights, and no exact reason why there are none")
        return Contradiction([number for number in range(len(rows)) if multipliers[number]])
    try:
        weights = _smallest_weights(rows, share, count)
    except SolverError:  # the best weights lie on a face that floats can miss; the vertex is on it
        weights = [vertex.get(at, Fraction(0)) / share for at in range(count)]
    return Proposal(1 / share, weights, is_optimal)


def _without_free_weights(rows: Sequence[WeightRow]) -> Proposal | Contradiction:
    ratio = Fraction(1)
    for number, (coefficients, limit) in enumerate(rows):
        if limit == 0:
            return Contradiction([number])
        ratio = max(ratio, Fraction(coefficients[FIXED], limit))
    return Proposal(ratio, [Fraction(1)])


def _smallest_weights(rows: Sequence[WeightRow], share: Fraction, count: int) -> list[Fraction]:
    """The weights of least total size at this share. They are easy to read, and quick to prove.

    The variables are the weights times the share's numerator, and then a size for each.
    """
    program = []
    used: set[int] = set()
    for coefficients, limit in rows:
        free = {at: each for at, each in coefficients.items() if at != FIXED}
        room = limit * share.denominator - coefficients.get(FIXED, 0) * share.numerator
        if free:
            program.append(WeightRow(free, room))
            used |= free.keys()
    for at in sorted(used):
        program += [WeightRow({at: sign, count + at: -1}, 0) for sign in (1, -1)]
    scaled = _maximised({count + at: -1 for at in used}, program)[0] if used else {}
    free_weights = (scaled.get(at, Fraction(0)) / share.numerator for at in range(1, count))
    return [Fraction(1), *free_weights]


def _maximised(
    gain: dict[int, int], rows: Sequence[WeightRow]
) -> tuple[dict[int, Fraction], list[Fraction], bool]:
    """A vertex that obeys the rows, each row's multiplier, and whether those prove it optimal."""
    variables = sorted({at for row in rows for at in row.coefficients})
    columns = {at: column for column, at in enumerate(variables)}
    cells = [
        (number, columns[at], coefficient)
        for number, row in enumerate(rows)
        for at, coefficient in row.coefficients.items()
    ]
    gains = integers([gain.get(at, 0) for at in variables])
    solver = Solver(gains, np.zeros(len(variables), np.int64))
    cell_rows, cell_columns, entries = map(integers, zip(*cells))
    solver.add_rows(cell_rows, cell_columns, entries, integers([row.limit for row in rows]))
    solver.estimate(1)
    solution, duals = solver.vertex()
    if not solver.is_feasible():
        raise SolverError("HiGHS gave no weights that are exactly feasible")
    vertex = dict(zip(variables, _fractions(solution)))
    multipliers = _fractions(duals)

    # Weak duality: the multipliers add the rows up to the gain, with the vertex's value as limit.
    combined = dict.fromkeys(variables, Fraction(0))
    for number, column, coefficient in cells:
        if multipliers[number]:
            combined[variables[column]] += multipliers[number] * coefficient
    bound = sum(multiplier * row.limit for multiplier, row in zip(multipliers, rows))
    is_optimal = (
        min(multipliers) >= 0
        and all(combined[at] == gain.get(at, 0) for at in variables)
        and bound == sum(each * vertex[at] for at, each in gain.items())
    )
    return vertex, multipliers, is_optimal


def _fractions(numbers: Rationals) -> list[Fraction]:
    return [Fraction(each, numbers.denominator) for each in numbers.numerators.tolist()]
