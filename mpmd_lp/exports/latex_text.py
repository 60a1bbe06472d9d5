"""Text, numbers and tables in LaTeX. Whatever a user has written stays text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import cell_text, one_line

from ..analysis.potentials.formulas import Formula

_SYMBOLS = {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "·": r"\cdot", "−": "-"}
_SYMBOLS |= {"→": r"\to", "…": r"\ldots", "△": r"\triangle", "×": r"\times", "ε": r"\varepsilon"}
_SYMBOLS |= {"∞": r"\infty", "|": "|", "<": "<", ">": ">", "λ": r"\lambda", "Λ": r"\Lambda"}
_SYMBOLS |= {"′": "'"}
_SYMBOLS |= {
    char: "\\" + (name.title() if char.isupper() else name.lower())
    for char in "αβγδζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
    for name in unicodedata.name(char).split()[-1:]
}
_ESCAPES = {char: "\\" + char for char in "#$%&_{}"} | {"^": r"\^{}", "~": r"\textasciitilde{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", '"': r"\texttt{\char34}", "`": r"\`{}"}
_IN_TEXT = str.maketrans(_ESCAPES | {char: f"${name}$" for char, name in _SYMBOLS.items()})
_IN_MATHS = str.maketrans({char: f"{name} " for char, name in _SYMBOLS.items()})
_EM_A_CHARACTER = 0.4


class Latex(str):
    """What is set already."""


def escaped(text: str) -> str:
    return re.sub(r"-(?=-)", "-{}", one_line(text).translate(_IN_TEXT))


def name(text: str) -> str:
    return rf"\texttt{{{escaped(text)}}}"


def maths(value: Any) -> Latex:
    """A number or one of our own formulas."""
    text = re.sub(r"(\d+)/(\d+)·", r"\\frac{\1}{\2} ", str(value).replace("inf", "∞")).replace(
        "·", ""
    )
    text = re.sub(r"x(\d+)", r"x_{\1}", re.sub(r"\b(min|max)", r"\\\1", text))
    return Latex(f"${' '.join(text.translate(_IN_MATHS).split())}$")


def _cell(value: Any) -> str:
    if isinstance(value, Latex):
        return value
    if isinstance(value, Formula):
        return maths(value)
    text = escaped(cell_text(value))
    return text.replace("-", "$-$") if isinstance(value, Fraction | int) else text


def tabular(
    header: Sequence[Any], rows: Iterable[Sequence[Any]], wrap_from: int | None = None
) -> str:
    """A table. If a cell of the last column has over `wrap_from` characters, that column is set
    as paragraphs of about that width.
    """

    def line(cells: Sequence[Any]) -> str:
        text = " & ".join(map(_cell, cells))
        guard = "{}" if text.startswith(("[", "*")) else ""  # else an argument of the last \\
        return f" {guard}{text} \\\\\n"

    rows = list(rows)
    columns = "l" * len(header)
    if wrap_from is not None and any(len(cell_text(row[-1])) > wrap_from for row in rows):
        columns = f"{columns[:-1]}p{{{wrap_from * _EM_A_CHARACTER:g}em}}"
    body = "".join(map(line, rows))
    start = f"\\begin{{tabular}}{{{columns}}}\n\\hline\n"
    return f"{start}{line(header)}\\hline\n{body}\\hline\n\\end{{tabular}}\n"


def listing(source: str) -> str:
    """Code as text, with its indentation."""
    rows = []
    for line in source.splitlines():
        indent = "~" * (len(line) - len(line.lstrip(" ")))
        rows.append(f"\\texttt{{{indent}{escaped(line.strip())}}} \\\\\n")
    return f"\\begin{{tabular}}{{l}}\n{''.join(rows)}\\end{{tabular}}\n"
