"""What a statement may return, and what that comes to on one run."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check import InputError, Report
from proofs_check.toolkit import Number, exact, printable, quote, readable

from ..instances.instance import Instance
from ..instances.sketches import Sketch
from ..online.interface import Symbolic
from .user_code import raised_at, where

Statement = Callable[[Report], Any]


@dataclass(frozen=True)
class Sides:
    """The two sides of a statement on one run. It is true or false like the statement itself."""

    left: Fraction
    relation: str
    right: Fraction

    def __bool__(self) -> bool:
        return self.left <= self.right if self.relation == "≤" else self.left == self.right

    @printable
    def __str__(self) -> str:
        left, right = map(readable, (self.left, self.right))
        if left == right and self.left != self.right:
            left, right = str(self.left), str(self.right)
        return f"{left} {self.relation} {right}"


def _side(value: Any, where: str) -> Any:
    return value if isinstance(value, Symbolic) else exact(value, where)


def at_most(left: Number, right: Number) -> Sides:
    """left ≤ right, in a form that has a slack: it guides `refute`, and a sweep reports it."""
    return Sides(_side(left, "the left side"), "≤", _side(right, "the right side"))


def equal(left: Number, right: Number) -> Sides:
    """left = right, in a form that lets a counterexample show both sides."""
    return Sides(_side(left, "the left side"), "=", _side(right, "the right side"))


class ConjectureError(InputError):
    """The statement raised, or returned neither truth values nor sides, on `instance`."""

    def __init__(self, cause: str, instance: Instance) -> None:
        shown = Sketch.of(instance).code() if 0 < len(instance) <= 20 else "; ".join(instance.notes)
        super().__init__(f"the conjecture {cause} on this instance:\n{shown}")
        self.instance, self._cause = instance, cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._cause, self.instance)


class _NoOutcome(TypeError):
    pass


def outcomes(statement: Statement, run: Any) -> list[bool | Sides]:
    """All that the statement asserts: one thing, or any nesting of lists and dicts of them."""
    found, pending = [], [statement(run)]
    while pending:
        if isinstance(each := pending.pop(), bool | np.bool_ | Sides):
            found.append(each if isinstance(each, Sides) else bool(each))
        elif isinstance(each, Iterable) and not isinstance(each, str | bytes):
            pending += reversed(list(each.values() if isinstance(each, Mapping) else each))
        else:
            raise _NoOutcome(f"returned {quote(each)}, not a truth value,")
    return found


class Judgement(NamedTuple):
    """On one real run: how many things were asserted, and the nearest to failing."""

    holds: bool
    asserted: int
    sides: Sides | None

    @property
    def slack(self) -> Fraction | None:
        return None if self.sides is None else _slack(self.sides)

    @property
    def strain(self) -> Fraction | None:
        """How near the statement is to failing, whatever the instance's scale."""
        if (sides := self.sides) is None:
            return None
        return -_slack(sides) / (abs(sides.left) + abs(sides.right) or 1)


def _slack(sides: Sides) -> Fraction:
    room = sides.right - sides.left
    return room if sides.relation == "≤" else -abs(room)


def judged(statement: Statement, report: Report) -> Judgement:
    try:
        found = outcomes(statement, report)
    except _NoOutcome as error:
        raise ConjectureError(str(error), report.instance) from None
    except Exception as error:
        cause = f"raised {error!r} at {where(raised_at(error))}"
        if "None" in str(error) and report.full_lp is None:
            cause += " (run.full_lp and run.restricted_lp are None unless you pass lp=True)"
        raise ConjectureError(cause, report.instance) from error
    sides = min((each for each in found if isinstance(each, Sides)), key=_slack, default=None)
    holds = all(found)
    return Judgement(
        holds, len(found), sides if holds or (sides is not None and not sides) else None
    )


def require_statement(statement: Any) -> Statement:
    if not callable(statement):
        raise InputError(f"a statement is a function of a run, not {quote(statement)}")
    return statement


def by_name(statements: Any) -> dict[str, Statement]:
    """From a dict, a list or one function."""
    if not isinstance(statements, Mapping):
        listed = (
            statements
            if isinstance(statements, list | tuple)
            else [statements] * (statements is not None)
        )
        names = [getattr(each, "__name__", "statement").strip("<>") for each in listed]
        unique = (
            name if names.count(name) == 1 else f"{name}{at}" for at, name in enumerate(names, 1)
        )
        statements = dict(zip(unique, listed))
    return {str(name): require_statement(each) for name, each in statements.items()}
