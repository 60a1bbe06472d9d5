"""Rows that show themselves in a terminal, a notebook and a paper."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING, Any

from ..trusted.base.numbers import readable
from .spelling import one_line, printable

if TYPE_CHECKING:
    import pandas as pd

SHOWN_ROWS = 30


def render(header: Sequence[str], rows: Iterable[Sequence[Any]], style: str = "simple") -> str:
    """A table in a style of `tabulate`, which escapes the cells for HTML and LaTeX."""
    from tabulate import tabulate

    body = [[cell_text(value) for value in row] for row in rows]
    return str(tabulate(body, header, tablefmt=style, disable_numparse=True))


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """Plain columns. A report is printed with these, so that it needs no library."""
    body = list(rows)
    widths = [max(map(len, column)) for column in zip(*body)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in body)


def cell_text(value: object) -> str:
    """A value as one line, and None as an empty cell."""
    if isinstance(value, tuple):
        return f"({', '.join(map(cell_text, value))})"
    if isinstance(value, Fraction):
        return readable(value)
    return "" if value is None else one_line(str(value))


def html(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A table for a notebook."""
    # The classes keep Jupyter from reading a user's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{render(header, rows, "html")}</div>'


class Table:
    """A base for anything with `columns`, a length and a `_row` for each position."""

    columns: Sequence[str]

    def __len__(self) -> int:
        raise NotImplementedError

    def _row(self, position: int) -> Sequence[Any]:
        raise NotImplementedError

    def _rows(self) -> Iterable[Sequence[Any]]:
        return map(self._row, range(len(self)))

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame whose values are exact."""
        import pandas as pd

        return pd.DataFrame(list(self._rows()), columns=list(self.columns))

    def _for_people(self, count: int) -> tuple[Sequence[str], list[Sequence[Any]]]:
        """The header and the first so many rows, as they are printed."""
        return self.columns, [self._row(position) for position in range(count)]

    def _head(self) -> tuple[Sequence[str], list[Sequence[Any]]]:
        """The header and the rows that are shown, with one that counts the rest."""
        header, rows = self._for_people(min(len(self), SHOWN_ROWS))
        if len(self) > SHOWN_ROWS:
            rows.append([f"… {len(self) - SHOWN_ROWS:,} more"] + [""] * (len(header) - 1))
        return header, rows

    def _remarks(self) -> list[str]:
        """Sentences without which the table would be misread."""
        return []

    @printable
    def __repr__(self) -> str:
        return "\n".join([*self._remarks(), render(*self._head())])

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(each)}</p>" for each in self._remarks()) + html(*self._head())


def rows_of(table: Table) -> Iterable[Sequence[Any]]:
    """Every row, with its exact values."""
    return table._rows()


def remarks_of(table: Table) -> list[str]:
    """The sentences that must go with the table."""
    return table._remarks()


def for_people(table: Table) -> tuple[Sequence[str], list[Sequence[Any]]]:
    """The header and every row, as they are printed."""
    return table._for_people(len(table))
