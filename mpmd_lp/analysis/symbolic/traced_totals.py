"""A statement on unknown totals of Greedy Dual, tied to the code as a whole run is.

There is no instance here. The coordinates are the unit, the waiting cost, the connection cost and
OPT, so the cone also holds totals that no run has. A path on which the statement holds is
confirmed on plain numbers. One on which it is taken to fail needs no confirming: the programs in
`provers/totals.py` must then show that no run lies there.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from proofs_check import Cost

from ...errors import NotLinearError
from ...inspection.observing import Instructions
from ...inspection.user_code import FAILURES
from ...study.scope import Scope
from ...study.statements import Assertion
from .branching import Explorer
from .stand_ins import TracedTotals
from .tracer import Tracer, is_rounding, values_at
from .unknowns import claims_of

_WAITING = 0, 1, 0, 0
_CONNECTION = 0, 0, 1, 0
_OPTIMUM = 0, 0, 0, 1


def verdicts(tracer: Tracer, scope: Scope, explorer: Explorer) -> Iterator[bool]:
    """For each path of the statement, whether it holds there."""

    def read(totals: Sequence[Fraction]) -> tuple[list[Assertion] | None, Instructions]:
        """What the statement asserts of these totals, plain or unknown, and by which steps.

        It is None where it raises on totals that occur in no run, such as OPT = 0 < total.
        """
        waiting, connection, optimum = totals
        tracer.runs.started()
        run = TracedTotals(explorer, scope.pairs, scope.bipartite, Cost(waiting, connection))
        run.optimum = optimum
        try:
            return tracer.read(run, explorer)
        except NotLinearError:
            raise
        except FAILURES as error:
            has_ratios = run.ratio is not None and run.certified_ratio is not None
            if has_ratios and not isinstance(error, ZeroDivisionError):
                raise
            return None, []

    def one_path() -> tuple[list[Assertion] | None, Instructions, bool]:
        asserted, steps = read(list(map(explorer.number, (_WAITING, _CONNECTION, _OPTIMUM))))
        claims = claims_of(asserted or (), explorer)
        holds = asserted is not None and all(explorer.number(form) >= 0 for form in claims)
        return asserted, steps, holds

    def confirm(point: list[int], asserted: list[Assertion], steps: Instructions) -> None:
        """On the plain totals at this point, it takes the same steps to the same assertions."""
        for number in tracer.numbers:
            totals = [number(Fraction(each, point[0])) for each in point[1:]]
            real, real_steps = tracer.door.call(partial(read, totals))
            is_same = real is not None and (
                values_at(asserted, point) == values_at(real, point)
                or is_rounding(number, explorer.remarks)
            )
            tracer.require_alike(steps, real_steps, is_same, lambda: totals_text(point))

    for found in explorer.paths(lambda: tracer.attempt(explorer, one_path, lambda point: None)):
        assert found is not None
        asserted, steps, holds = found
        if holds:
            confirm(explorer.region.typical_point(), asserted or [], steps)
        yield holds


def totals_text(point: Sequence[int]) -> str:
    """The totals at a point, for a message."""
    waiting, connection, optimum = (Fraction(each, point[0]) for each in point[1:])
    return f"a run with waiting cost {waiting}, connection cost {connection} and OPT {optimum}"
