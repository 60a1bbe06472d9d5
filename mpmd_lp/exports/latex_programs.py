"""A small linear program and its dual as displayed mathematics, with exact coefficients."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from proofs_check import InputError, LinearProgram
from proofs_check.toolkit import exact_text

MOST_NONZEROS = 500  # all subsets of six requests have 240
MOST_EDGES = 100
LINE_WIDTH = 39  # in digits of full size; with a label and a bound, that fits an article's page
LINES_A_DISPLAY = 36  # a longer one would run off the page


class Term(NamedTuple):
    """A variable, perhaps with a coefficient, and about how many digits wide it is set."""

    text: str
    width: float


def programs(program: LinearProgram) -> list[str]:
    """The primal and then the dual. Long sums are broken, and so are long displays."""
    if not program.edges or not program.sets:
        raise InputError("a linear program without edges, or without sets, has nothing to typeset")
    if program.crossing.nnz > MOST_NONZEROS or len(program.edges) > MOST_EDGES:
        raise InputError(
            f"to_latex takes a linear program of up to {MOST_EDGES} edges and {MOST_NONZEROS} "
            f"nonzeros, and this has {len(program.edges):,} and {program.crossing.nnz:,}. Choose "
            "fewer sets, as with sets='recorded', or export a .lp file"
        )
    x = [_variable("x", f"{u},{v}") for u, v in program.edges]
    y = [_variable("y", rf"\{{{','.join(map(str, members))}\}}") for members in program.sets]
    crossing = program.crossing.toarray()
    cuts = [
        _lines([x[at] for at in row.nonzero()[0]], rf"\ge {surplus}")
        for row, surplus in zip(crossing, program.surpluses)
    ]
    loads = [
        _lines([y[at] for at in column.nonzero()[0]], rf"\le {_number(cost)}")
        for column, cost in zip(crossing.T, program.costs)
        if column.any()  # an edge that leaves no set bounds no y
    ]
    return [
        *_displays("minimise", _lines(map(_times, program.costs, x)), [*cuts, [r"x & \ge 0"]]),
        *_displays("maximise", _lines(map(_times, program.surpluses, y)), [*loads, [r"y & \ge 0"]]),
    ]


def _variable(letter: str, index: str) -> Term:
    subscript_width = 0.65  # of a character, beside one of full size
    return Term(f"{letter}_{{{index}}}", 1 + subscript_width * len(index.replace("\\", "")))


def _number(value: Fraction | int) -> str:
    text = exact_text(Fraction(value))
    return rf"\frac{{{value.numerator}}}{{{value.denominator}}}" if "/" in text else text


def _times(factor: Fraction | int, variable: Term) -> Term:
    if factor == 1:
        return variable
    digits = max(map(len, exact_text(Fraction(factor)).split("/")))
    return Term(rf"{_number(factor)}\,{variable.text}", digits + 0.5 + variable.width)


def _lines(terms: Iterable[Term], bound: str = "") -> list[str]:
    """A sum in lines that fit the page, with its bound in a column of its own."""
    plus = 2.5  # the width of a sign, with its spaces
    lines: list[list[str]] = [[]]
    used = 0.0
    for term in terms:
        if lines[-1] and used + term.width > LINE_WIDTH:
            lines.append(["{}"])  # so the line starts with a plus
            used = plus
        lines[-1].append(term.text)
        used += term.width + plus
    sums = [" + ".join(line) or "0" for line in lines]
    return [*sums[:-1], f"{sums[-1]} & {bound}".rstrip()]


def _displays(goal: str, objective: list[str], constraints: Sequence[list[str]]) -> list[str]:
    """One program, in as many displays as it needs. No constraint is split between two."""
    labels = [goal, "subject to", *[""] * (len(constraints) - 1)]
    displays: list[list[str]] = [[]]
    for label, (first, *rest) in zip(labels, [objective, *constraints]):
        if displays[-1] and len(displays[-1]) + 1 + len(rest) > LINES_A_DISPLAY:
            displays.append([])
        lead = rf"\mbox{{{label}}} " if label else ""
        displays[-1] += [f"{lead}& {first}", *(rf"& \quad {line}" for line in rest)]
    bodies = (" \\\\\n ".join(lines) for lines in displays)
    return [f"\\[\n\\begin{{array}}{{lll}}\n {body}\n\\end{{array}}\n\\]\n" for body in bodies]
