"""Tables for a paper. They need no package."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import Table, render, report_tables, rows_of

from ..questions.best_ratios import Game
from ..questions.proving import Lemma, statement_of
from ..questions.results import WorstCase, limit_tables

_APART, _LINE_LENGTH = "\n\\medskip\n", 72
_SYMBOLS = {
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "≈": r"\approx",
    "·": r"\cdot",
    "−": "-",
    "→": r"\to",
}
_SYMBOLS |= {
    "τ": r"\tau",
    "ρ": r"\rho",
    "ε": r"\varepsilon",
    "δ": r"\delta",
    "…": r"\ldots",
    "|": "|",
}


def to_latex(table: Any) -> str:
    """A `tabular` for a report, an instance, duals, matches, a comparison or a DataFrame; or a
    few for a worst case, a lemma or a game.
    """
    if isinstance(table, WorstCase):
        return _worst_case(table)
    if isinstance(table, Lemma):
        return _lemma(table)
    if isinstance(table, Game):
        return _game(table)
    if isinstance(table, Report):
        value_rows, claim_rows = report_tables(table)
        claims = [row if row[2] != "holds" else (*row[:3], "") for row in claim_rows]
        values = tabular(("quantity", "value"), value_rows)
        return f"{values}\n{tabular(('claim', 'paper', 'status', 'remark'), claims)}"
    if isinstance(table, Certificate):
        return f"{to_latex(table.duals)}\n{to_latex(table.matches)}"
    if isinstance(table, Table):
        return tabular(table.columns, rows_of(table))
    if hasattr(table, "itertuples"):
        return tabular(list(map(str, table.columns)), table.itertuples(index=False))
    raise InputError(
        f"a {type(table).__name__} is not a table; pass a report, an instance, a comparison, a "
        "DataFrame, a worst case, a lemma or a game"
    )


def _worst_case(worst: WorstCase) -> str:
    """Its claim and what that rests on, and then the limit; or else the witness."""
    parts = [_paragraphs(repr(worst).partition("\n\n")[0].splitlines())]
    if tables := limit_tables(worst):
        header, rows = tables.costs
        parts += [tabular(*tables.requests), tabular([tables.heading, *header[1:]], rows)]
    elif worst.witness is not None:
        parts.append(to_latex(worst.witness))
    return _APART.join(parts)


def _paragraphs(texts: list[str]) -> str:
    """One column, with lines that fit a page."""
    lines = [line for text in texts for line in textwrap.wrap(text, _LINE_LENGTH)]
    return _column(map(_escaped, lines))


def _column(cells: Iterable[str]) -> str:
    rows = "".join(f"{{}}{cell} \\\\\n" for cell in cells)
    return f"\\begin{{tabular}}{{l}}\n{rows}\\end{{tabular}}\n"


def _lemma(lemma: Lemma) -> str:
    verdict = repr(lemma).partition("\n")[0]
    parts = [_paragraphs([verdict, *lemma.notes]), _listing(statement_of(lemma))]
    if found := lemma.counterexample:
        instance, everyone = found.instance, range(len(found.instance))
        rows = (
            (
                u,
                instance.times[u],
                *(instance.signs or ())[u : u + 1],
                *(instance.distance(u, v) for v in everyone),
            )
            for u in everyone
        )
        sign = ["sign"] if instance.bipartite else []
        parts.append(tabular(["request", "time", *sign, *(f"to {v}" for v in everyone)], rows))
        costs = [("total", found.report.total), ("OPT", found.report.optimum)]
        false = [] if found.sides is None else [("false", str(found.sides))]
        parts.append(tabular(("counterexample", ""), [*costs, *false]))
    return _APART.join(parts)


def _listing(source: str) -> str:
    """Code as text, with its indentation. Nothing in it can end the table."""
    rows = []
    for line in source.splitlines():
        indent = "~" * (len(line) - len(line.lstrip(" ")))
        rows.append(f"\\texttt{{{indent}{_escaped(line.strip())}}}")
    return _column(rows)


def _game(game: Game) -> str:
    bounds = [
        ("pairs", "any number" if game.pairs is None else f"at most {game.pairs}"),
        ("tick", game.tick),
        ("lower bound, for every deterministic algorithm", str(game.lower_bound)),
        ("upper bound, for arrivals at whole ticks", str(game.upper_bound_on_ticks)),
    ]
    distances = [(point, *row.values()) for point, row in game.metric.items()]
    parts = tabular(("the best ratio", ""), bounds), tabular(("point", *game.metric), distances)
    return _APART.join(parts)


def _escaped(text: str) -> str:
    only_cell = tabular((), [[text]]).split("\\hline\n")[1]
    return only_cell.removesuffix("\\\\\n").strip()


def tabular(header: Any, rows: Any) -> str:
    text = render(header, rows, "latex")
    text = re.sub(r"(?m)^ ([\[*])", r" {}\1", text)  # these would be arguments of the last \\
    return text.translate({ord(char): f"${name}$" for char, name in _SYMBOLS.items()}) + "\n"
