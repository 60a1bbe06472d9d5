"""The least ratio, and weights for V's terms, that a list of counterexamples allows.

A step at one state is a linear condition on the weights w and the ratio c:

    Σ wⱼ·(the rise of term j) + what the algorithm pays ≤ c · what OPT pays.

Divided by c, it is linear in the *share* s = 1/c and in the weights s·w, and all zeros obey it. So
the greatest share is an LP that always has a solution, and a share of 0 means that no ratio will
do. HiGHS proposes. The vertex is computed in rationals, and its multipliers are verified here.
Where floats fail, an exact simplex method takes over.

Each condition comes from an extreme ray of a cone on which the step is linear. There are finitely
many of those, so adding conditions until none is broken comes to an end.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.proof_language import Row, Sum, state_tables
from proofs_check.toolkit import Rationals, Solver, SolverError, integers

from ..symbolic.simplex import Region
from .refuting import FalseClaim
from .witnesses import FIXED

_LARGEST_FOR_FLOATS = 10**12


class WeightRow(NamedTuple):
    """Σ coefficient·variable ≤ limit, in integers.

    Variable j is s·wⱼ. The weight numbered `FIXED` is 1, so that variable is the share s itself.
    """

    coefficients: dict[int, int]
    limit: int


class Proposal(NamedTuple):
    """A ratio, and each weight."""

    ratio: Fraction
    weights: list[Fraction]


class _Optimum(NamedTuple):
    """An optimal value for each variable that occurs, and the rows whose multipliers prove that."""

    values: dict[int, Fraction]
    binding: list[int]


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
    program = [*rows, WeightRow({FIXED: 1}, 1)]  # no ratio is below 1
    optimum = None
    if count > 1:
        with suppress(SolverError):
            optimum = _maximised({FIXED: 1}, program)
    values, binding = optimum or _greatest_share_without_floats(program)
    share = values[FIXED]
    if share == 0:
        return Contradiction([number for number in binding if number < len(rows)])
    try:
        weights = _smallest_weights(rows, share, count)
    except SolverError:  # the best weights lie on a face that floats can miss
        weights = [values.get(at, Fraction(0)) / share for at in range(count)]
    return Proposal(1 / share, weights)


def _greatest_share_without_floats(rows: Sequence[WeightRow]) -> _Optimum:
    """By the exact simplex method, which is slow if there are many weights.

    It works on a cone of coordinates ≥ 0: a unit, and then for each variable two whose difference
    it is. A ray with a greater share gives the next share, until there is none.
    """
    variables = sorted({at for row in rows for at in row.coefficients})

    def form_of(coefficients: dict[int, int], constant: int) -> tuple[int, ...]:
        signed = (sign * coefficients.get(at, 0) for at in variables for sign in (1, -1))
        return constant, *signed

    room = [form_of({at: -x for at, x in row.coefficients.items()}, row.limit) for row in rows]
    region = Region([Row(each) for each in room])
    values = dict.fromkeys(variables, Fraction(0))
    while True:
        share = values[FIXED]
        ray, multipliers = region.ray(form_of({FIXED: share.denominator}, -share.numerator))
        if ray is None:
            return _Optimum(values, sorted(multipliers[:-2:2]))  # the last is the goal's own
        unit, *parts = ray  # the unit is at least the share, and so positive
        differences = (plus - minus for plus, minus in zip(parts[::2], parts[1::2]))
        values = {at: Fraction(each, unit) for at, each in zip(variables, differences)}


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
    scaled = _maximised({count + at: -1 for at in used}, program).values if used else {}
    free_weights = (scaled.get(at, Fraction(0)) / share.numerator for at in range(1, count))
    return [Fraction(1), *free_weights]


def _maximised(gain: dict[int, int], rows: Sequence[WeightRow]) -> _Optimum:
    """By HiGHS. It raises `SolverError` unless the vertex is exactly feasible and optimal."""
    variables = sorted({at for row in rows for at in row.coefficients})
    columns = {at: column for column, at in enumerate(variables)}
    cells = [
        (number, columns[at], coefficient)
        for number, row in enumerate(rows)
        for at, coefficient in row.coefficients.items()
    ]
    gains = integers([gain.get(at, 0) for at in variables])
    solver = Solver(gains, np.zeros(len(variables), np.int64))
    if max(abs(coefficient) for *_, coefficient in cells) > _LARGEST_FOR_FLOATS:
        raise SolverError("the coefficients are too large for floats")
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
    if not is_optimal:
        raise SolverError("HiGHS gave no weights that are exactly optimal")
    return _Optimum(vertex, [number for number, each in enumerate(multipliers) if each])


def _fractions(numbers: Rationals) -> list[Fraction]:
    return [Fraction(each, numbers.denominator) for each in numbers.numerators.tolist()]
