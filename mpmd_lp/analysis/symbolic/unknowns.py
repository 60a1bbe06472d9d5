"""An instance of unknown numbers, and the forms that a run on it comes to."""

import itertools
from collections.abc import Iterable

from proofs_check.proof_language import Case, Form, GivenGeometry, TimedPair, negated

from ...errors import NotLinearError
from ...inspection.user_code import raised_at, where
from ...instances.small_instances import naming
from ...online.arrivals import Arrivals
from ...online.clock import Clock
from ...online.delay import pace_of
from ...study.statements import Assertion, Sides
from .linear import Linear, Oracle, Quotient


def unknowns(case: Case, oracle: Oracle) -> Arrivals:
    """They are made once for each oracle."""
    if (key := (case.geometry, case.places)) not in oracle.unknowns:
        everyone = range(case.count)
        table = [[oracle.number(case.distance(u, v)) for v in range(u + 1)] for u in everyone]
        for u, v in itertools.combinations(everyone, 2):
            table[u].append(table[v][u])
        oracle.unknowns[key] = [oracle.number(case.arrival(u)) for u in everyone], table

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
    return [TimedPair(u, v, *oracle.lifted(time).lowest_terms()) for u, v, time in clock.matches]


def claims_of(asserted: Iterable[Assertion], oracle: Oracle) -> list[Form]:
    """The statement holds on this path exactly where none of these forms is negative."""
    forms = []
    for each, _ in asserted:
        if isinstance(each, Sides) and Quotient not in (type(each.left), type(each.right)):
            form = oracle.lifted(each.right - each.left).lowest_terms()[1]
            forms += [form, negated(form)] if each.relation == "=" else [form]
        elif not each:
            forms.append(oracle.lifted(-1).lowest_terms()[1])
    return list(dict.fromkeys(forms))


def needing_plain_numbers(error: BaseException) -> NotLinearError:
    """For an exception that a plain run does not raise."""
    if isinstance(error, NotLinearError):
        return error
    return NotLinearError(f"{where(raised_at(error))}: this needs a plain number ({error})")
