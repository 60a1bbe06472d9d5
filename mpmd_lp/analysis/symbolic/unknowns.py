"""An instance of unknown numbers, and the forms that a run on it comes to."""

import itertools
from collections.abc import Iterable

from proofs_check.proof_language import Case, Form, GivenGeometry, TimedPair, negated

from ...errors import NotLinearError
from ...inspection.sides import Sides
from ...inspection.user_code import raised_at, where
from ...instances.small_instances import naming
from ...online.arrivals import Arrivals
from ...online.clock import Clock
from ...online.delay import pace_of
from ...study.statements import Assertion
from .linear import Linear, Oracle, Quotient


def unknowns(case: Case, oracle: Oracle) -> Arrivals:
    """The requests of a case, with unknown times and distances, ready to be fed to an algorithm.

    The numbers are made once for each oracle.
    """
    key = case.geometry, case.places
    if key not in oracle.unknowns:
        everyone = range(case.count)
        table = [[oracle.number(case.distance(u, v)) for v in range(u + 1)] for u in everyone]
        for u, v in itertools.combinations(everyone, 2):  # mirror the lower triangle
            table[u].append(table[v][u])
        times = [oracle.number(case.arrival(u)) for u in everyone]
        oracle.unknowns[key] = times, table

    def position(u: int) -> str:
        if not isinstance(case.geometry, GivenGeometry):
            oracle.refuse(
                "a position is known only on a given metric, since the other scopes leave out "
                "mirror images; pass metric= (--points, --matrix or --graph), or use distances"
            )
        return case.geometry.labels[case.places[u]]

    times, table = oracle.unknowns[key]
    return Arrivals(
        any(case.signs),
        times,
        case.signs,
        lambda u, v: table[u][v],
        position,
        Linear.anew,
        named_points=naming(case.geometry),
        pace=pace_of(case.delay),
    )


def matches_of(clock: Clock, oracle: Oracle) -> list[TimedPair]:
    """A finished run's matches, with their times as forms."""
    return [TimedPair(u, v, *oracle.lifted(time).lowest_terms()) for u, v, time in clock.matches]


def claims_of(asserted: Iterable[Assertion], oracle: Oracle) -> list[Form]:
    """Forms such that the statement holds on this path exactly where none is negative.

    `at_most` and `equal` give their slack, and cost no split. Anything else is decided by the
    oracle, and if it is false it gives the constant −1.
    """
    forms = []
    for each, _ in asserted:
        if isinstance(each, Sides) and Quotient not in (type(each.left), type(each.right)):
            form = oracle.lifted(each.right - each.left).lowest_terms()[1]
            forms += [form, negated(form)] if each.relation == "=" else [form]
        elif not each:
            forms.append(oracle.lifted(-1).lowest_terms()[1])
    return list(dict.fromkeys(forms))


def needing_plain_numbers(error: BaseException) -> NotLinearError:
    """The refusal for an exception that the code raises only on unknown numbers."""
    if isinstance(error, NotLinearError):
        return error
    return NotLinearError(f"{where(raised_at(error))}: this needs a plain number ({error})")
