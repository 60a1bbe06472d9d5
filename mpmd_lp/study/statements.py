"""What a statement may return, and what that comes to on one run."""

from __future__ import annotations

import linecache
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check import InputError, Report
from proofs_check.toolkit import quote

from ..errors import AbsentError
from ..inspection.sides import Sides, site_in
from ..inspection.sites import first_false, site_of
from ..inspection.user_code import FAILURES, failure, raised_at
from ..instances.instance import Instance
from ..instances.small_instances import SmallInstance
from .exact_reports import ShownReport, refusal_in
from .scope import MOST_PAIRS

Statement = Callable[[Report], Any]


class ConjectureError(InputError):
    """The statement raised, or returned neither truth values nor sides, on `instance`."""

    def __init__(self, cause: str, instance: Instance) -> None:
        is_small = 0 < instance.pairs <= MOST_PAIRS
        code = SmallInstance.of(instance).code() if is_small else "; ".join(instance.notes)
        super().__init__(f"the conjecture {cause} on this instance:\n{code}")
        self.instance = instance
        self._cause = cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._cause, self.instance)


class _NoAssertion(TypeError):
    """A statement returned something that is neither true nor false."""


class Assertion(NamedTuple):
    """One thing that a statement asserts. `site` says where a false one was made, if known."""

    content: bool | Sides
    site: str | None = None


def assertions(result: Any, frame: Any = None) -> Iterator[Assertion]:
    """All that a statement's result asserts: one thing, or any nesting of lists, dicts and
    generators of them. What a generator returns counts like what it yields.
    """
    if isinstance(result, Assertion):
        yield result
    elif isinstance(result, Sides):
        yield Assertion(result, site_in(result))
    elif isinstance(result, bool | np.bool_):
        yield Assertion(bool(result), None if result else site_of(frame))
    elif isinstance(result, Generator):
        yield from _generated(result)
    elif isinstance(result, Iterable) and not isinstance(result, str | bytes):
        for item in list(result.values() if isinstance(result, Mapping) else result):
            yield from assertions(item, frame)
    else:
        raise _NoAssertion(f"returned {quote(result)}, not a truth value,")


def _generated(generator: Generator[Any, None, Any]) -> Iterator[Assertion]:
    """It is stepped by hand, to get what it returns, and its frame while that is at the yield."""
    while True:
        try:
            item = next(generator)
        except StopIteration as end:
            if end.value is not None:
                yield from assertions(end.value)
            return
        yield from assertions(item, getattr(generator, "gi_frame", None))


def asserted_on(statement: Statement, report: Report) -> list[Assertion]:
    """Call the statement on a plain run. Whatever goes wrong in it is a `ConjectureError`."""
    try:
        return list(assertions(statement(report)))
    except AbsentError:
        raise
    except _NoAssertion as error:
        raise ConjectureError(str(error), report.instance) from None
    except FAILURES as error:
        raise ConjectureError(failure(error) + _why_none(error), report.instance) from error
    finally:
        if refusal := refusal_in(report):  # whatever the statement made of it
            raise refusal from None


_MAY_BE_NONE = {
    "_lp": "an LP is None unless `refute` or `stress` is given lp=True, and `prove` has none",
    "died": "`died` is None for a set that never merges; run.events[-1] is the end of the run",
    "children": "`children` is None for a set of one request",
    "marked_edge": "`marked_edge` is None for a set of one request",
    "certified_ratio": "`certified_ratio` is None where the duals are infeasible",
    "ratio": "a ratio is None where only its denominator is 0",
}


def _why_none(error: BaseException) -> str:
    """A hint, if the line that failed on a None reads something that may be None."""
    location = raised_at(error)
    if location is None or "None" not in str(error):
        return ""
    source = linecache.getline(*location)
    return "".join(f" ({why})" for name, why in _MAY_BE_NONE.items() if name in source)


class Judgement(NamedTuple):
    """On one real run: how many things were asserted, and the nearest to failing."""

    holds: bool
    asserted: int
    sides: Sides | None
    site: str | None = None

    @property
    def slack(self) -> Fraction | None:
        return None if self.sides is None else _slack(self.sides)

    @property
    def share(self) -> Fraction | None:
        """The slack as a share of the two sides, which does not depend on the instance's scale."""
        sides = self.sides
        if sides is None:
            return None
        return _slack(sides) / (abs(sides.left) + abs(sides.right) or 1)

    @property
    def detail(self) -> str:
        """Of a failure, to follow the word that announces it."""
        sides = "" if self.sides is None else f": {self.sides} is false"
        return sides if self.site is None else f"{sides}\nasserted at {self.site}"


def _slack(sides: Sides) -> Fraction:
    room = sides.right - sides.left
    return room if sides.relation == "≤" else -abs(room)


def judged(statement: Statement, report: Report) -> Judgement:
    """What the statement comes to on a plain run."""
    asserted = asserted_on(statement, ShownReport(report))
    false = [each for each in asserted if not each.content]
    holds = not false
    # Those that have a slack: among the false ones, if there are any.
    measured = [(sides, site) for sides, site in false or asserted if isinstance(sides, Sides)]
    if not measured:
        return Judgement(holds, len(asserted), None, false[0].site if false else None)
    sides, site = min(measured, key=lambda each: _slack(each[0]))
    return Judgement(holds, len(asserted), sides, site)


def explained(statement: Statement, report: Report) -> Judgement:
    """`judged`, and for a plain False also where it came from. That takes a slower run."""
    found = judged(statement, report)
    if found.holds or found.sides is not None:
        return found
    with first_false() as sites:
        asserted_on(statement, ShownReport(report))
    return found._replace(site=sites[0] if sites else found.site)
