"""From a statement on unknown numbers to linear forms, and from a failing form to a real run."""

from dataclasses import replace
from typing import Any

from proofs_check.toolkit import Form, negated

from ..instances.sketches import Sketch
from ..questions.refuting import Tester
from ..study.statements import Sides, Statement, outcomes
from .linear import Oracle, Quotient, as_form


def claims_of(statement: Statement, run: Any, oracle: Oracle) -> list[Form]:
    """The statement holds on this path exactly where none of these forms is negative."""
    forms = []
    for each in outcomes(statement, run):
        if isinstance(each, Sides) and Quotient not in (type(each.left), type(each.right)):
            form = as_form(each.right - each.left, oracle)[1]
            forms += [form, negated(form)] if each.relation == "=" else [form]
        elif not each:
            forms.append(as_form(-1, oracle)[1])
    return list(dict.fromkeys(forms))


def failing(tester: Tester, sketch: Sketch) -> Sketch | None:
    """The sketch, in whole numbers if those will do, if the statement fails on a fresh run."""
    return next(
        (each for each in (replace(sketch, unit=1), sketch) if not tester(each).holds), None
    )
