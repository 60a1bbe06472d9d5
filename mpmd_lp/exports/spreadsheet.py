"""CSV in which numbers stay exact and users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from proofs_check.toolkit import exact_text


def _cell(value: Any) -> Any:
    if isinstance(value, Fraction):
        return exact_text(value)  # a spreadsheet reads 7/2 as a date
    if (
        isinstance(value, str)
        and re.match(r"\s*[=+\-@]|[\t\r]", value)
        and not re.fullmatch(r"-?\d+(\.\d+)?", value)
    ):
        return "'" + value  # a spreadsheet would run it as a formula
    return value


def csv_text(header: Sequence[str] | None, rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    if header is not None:
        writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()
