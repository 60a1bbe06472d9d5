"""Tables for a paper. They need no package."""

import re
from typing import Any

from proofs_check import Certificate, InputError, Report
from proofs_check.toolkit import Table, render, report_tables, rows_of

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
    """A `tabular` for a report, an instance, duals, matches, a comparison or a DataFrame."""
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
        f"a {type(table).__name__} is not a table; pass a report, an instance, a comparison or a "
        "DataFrame"
    )


def tabular(header: Any, rows: Any) -> str:
    text = render(header, rows, "latex")
    text = re.sub(r"(?m)^ ([\[*])", r" {}\1", text)  # these would be arguments of the last \\
    return text.translate({ord(char): f"${name}$" for char, name in _SYMBOLS.items()}) + "\n"
